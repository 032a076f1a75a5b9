"""What release 0.2.0 stored beside a night's jobs in Redis, and the tables that its upload holds."""

from typing import Any

import msgpack
from pydantic import BaseModel

from ....core.formats.files import naming
from ....core.formats.night import parse_files, parse_late_orders
from ....core.formats.tables.headers.header import header_likeness
from ....core.formats.tables.headers.mapping import parse_mapping
from ....core.formats.tables.reading import understood
from ....core.formats.tables.sheet import Sheet, pack_sheet, unpack_sheet
from ....core.formats.tables.sources import sheet_in
from ....core.model.earlier_plan import EarlierRoute
from ...redis_backend import RedisBackend
from .. import late_rows, mends
from ..changes import Changes
from ..model import CellEdit, Night, NightOptions
from ..parts import Part
from ..reading import reread
from ..revision import EarlierVersion


class StoredDepot(BaseModel):
    name: str
    job: int | None  # its place in the batch; None if it was refused
    refusal: str = ""


class Record(BaseModel):
    """The attachment `night`. Its warnings and notes are passed over, as they may name flags."""

    depots: list[StoredDepot]
    files: list[str] = []
    faults: list[str] = []
    free_orders: dict[str, dict[str, Any]] = {}
    earlier: EarlierVersion | None = None
    # By job, if a move has changed the routes of its `earlier_plan`.
    routes_before_moves: dict[int, list[EarlierRoute]] = {}


class Upload(BaseModel):
    """The attachment `upload`."""

    files: dict[str, bytes]
    options: NightOptions
    columns: dict[str, Any] = {}
    edits: list[CellEdit] = []
    replacements: dict[str, tuple[str, bytes]] = {}  # by table, the file that has taken its place
    late_orders: list[tuple[str, bytes]] = []


def record_of(backend: RedisBackend, batch_id: str) -> Record | None:
    """None for any batch but a night of release 0.2.0. Raises JobNotFoundError."""
    content = _attachment(backend, batch_id, "night")
    return None if content is None else Record.model_validate(content)


def upload_of(backend: RedisBackend, batch_id: str) -> Upload:
    return Upload.model_validate(_attachment(backend, batch_id, "upload"))


def _attachment(backend: RedisBackend, batch_id: str, name: str) -> object:
    _, packed = backend.attachment(batch_id, name)
    return None if packed is None else msgpack.unpackb(packed, strict_map_key=False)[1]


def read_upload(night: Night, upload: Upload) -> Night:
    """The night with the upload's tables, mends and late rows, as they are read today. Raises InputError."""
    mapping, encoding = parse_mapping(upload.columns, "columns"), upload.options.encoding
    files = parse_files(upload.files, encoding, mapping)
    for kind, (name, content) in upload.replacements.items():
        with naming(name):
            files.tables[kind] = sheet_in(content, name, kind, encoding, header_likeness(mapping))
    tables = {kind: Part.holding(pack_sheet(sheet)) for kind, sheet in files.tables.items()}
    late_files = [
        Part.holding(pack_sheet(sheet)) for sheet in _late_sheets(upload, tables, bool(files.matrices))
    ]
    night = night.replace(
        options=upload.options, columns=upload.columns, tables=tables, late_files=late_files
    )
    return reread(night, Changes(files=files, edits=upload.edits))


def _late_sheets(upload: Upload, parts: dict[str, Part], has_matrix: bool) -> list[Sheet]:
    """The late files as a night keeps them, marked so that their rows keep the meaning that they had."""
    if not upload.late_orders:
        return []
    mapping, sheets = parse_mapping(upload.columns, "columns"), []
    tables = {kind: unpack_sheet(part.content) for kind, part in parts.items()}
    list(mends.mend_cells(tables, upload.edits))  # a mend may concern a header
    orders = understood(tables, mapping, has_matrix)["orders"]
    for name, content in upload.late_orders:
        sheet = parse_late_orders(name, content, upload.options.encoding, mapping)
        late = understood(tables | {"orders": sheet}, mapping, has_matrix)["orders"]
        late_rows.admit(late, orders)
        late.sheet.warnings.append(late_rows.WHOLE_ROWS)
        sheets.append(late.sheet)
    return sheets
