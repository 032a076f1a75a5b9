"""A night's uploaded input, read as `splitroute batch` reads a folder."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from pydantic import BaseModel

from ....core.formats.files import naming
from ....core.formats.night import Night, NightFiles, interpret, parse_files
from ....core.formats.tables.cells import as_shown
from ....core.formats.tables.folder import choose
from ....core.formats.tables.headers.header import header_likeness
from ....core.formats.tables.headers.mapping import ColumnMapping, parse_mapping
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.sorting.depots import Sorting
from ....core.formats.tables.sources import sheet_in
from ....core.model import Fault, InputError
from ....core.model.findings import TEXT, warning
from ....core.model.parsing import quoted
from .forms import CellEdit, Files, Form, NightOptions, parsed
from .late_orders import LateOrders


class Upload(BaseModel):
    """All that is needed to read the night again."""

    files: Files
    options: NightOptions
    columns: dict[str, Any] = {}
    edits: list[CellEdit] = []
    replacements: dict[str, tuple[str, bytes]] = {}  # by table, a file that has taken its place
    late_orders: list[tuple[str, bytes]] = []  # files, in the order that they came

    @property
    def mapping(self) -> ColumnMapping:
        return parse_mapping(self.columns, "columns")


def upload_of(form: Form, caps: Mapping[str, int]) -> Upload:
    given = form.data("options")
    options = parsed(NightOptions, {} if given is None else given, "options", caps)
    if not (files := form.files("files")):
        raise InputError([Fault("files", "is missing: send the tables of depots, orders and vehicles")])
    return Upload(files=files, options=options, columns=form.columns() or {}, edits=form.edits())


class UploadReader:
    def __init__(self, upload: Upload) -> None:
        self._upload = upload

    def read(self, stations: Mapping[str, Mapping[str, int]] | None = None) -> Night:
        """Raises InputError only for what concerns every depot, or the late orders."""
        upload = self._upload
        try:
            return self.revised(parse_files(upload.files, upload.options.encoding, upload.mapping), stations)[
                1
            ]
        except InputError as error:
            raise located(error) from None

    def revised(
        self, files: NightFiles, stations: Mapping[str, Mapping[str, int]] | None = None
    ) -> tuple[NightFiles, Night]:
        """The files with their replacements and edits, and what they mean together with the late orders."""
        upload = self._upload
        if upload.late_orders and not files.tables:
            raise InputError([Fault("late_orders", "can be added only to tables, not to instance files")])
        files.tables |= {kind: read() for kind, read in _replacements(upload).items()}
        for index, edit in enumerate(upload.edits):
            if edit.table in files.tables:
                _apply(edit, files.tables[edit.table], f"edits[{index}].row")
        sorting = Sorting(upload.options.fleet, upload.options.joint, stations or {})
        read = partial(interpret, mapping=upload.mapping, sorting=sorting)
        late = LateOrders(upload.late_orders, upload.options.encoding, upload.mapping, read)
        night = read(late.added_to(files))
        night.notes += late.notes
        night.warnings += late.warnings
        return files, night


@contextmanager
def tables_of(upload: Upload) -> Iterator[dict[str, Callable[[], Sheet]]]:
    """What reads each table as its file has it, within the block. Empty if the three are not all there."""
    found = None
    with suppress(InputError):  # reading it for the plan tells of that
        _, found = choose(upload.files, upload.options.encoding, upload.mapping)
    yield found.tables | _replacements(upload) if found else {}


def _replacements(upload: Upload) -> dict[str, Callable[[], Sheet]]:
    def read(kind: str) -> Sheet:
        name, content = upload.replacements[kind]
        with naming(name):
            return sheet_in(content, name, kind, upload.options.encoding, header_likeness(upload.mapping))

    return {kind: partial(read, kind) for kind in upload.replacements}


def located(*errors: InputError) -> InputError:
    """One error whose every fault names its file, as a reply's `faults` have no other place for that."""
    return InputError(
        Fault(": ".join(filter(None, (error.source, place))) or "files", cause)
        for error in errors
        for place, cause in error.faults
    )


def _apply(edit: CellEdit, sheet: Sheet, place: str) -> None:
    if edit.row > len(sheet.rows):
        raise InputError([Fault(place, f"{sheet.source} has only {len(sheet.rows):,} rows")])
    cells = sheet.rows[edit.row - 1]
    if edit.column is None:
        beginning = ", ".join(map(quoted, [*filter(None, map(as_shown, cells))][:2]))
        cells[:] = [""] * len(cells)
        sheet.flaws.pop(edit.row - 1, None)
        sheet.warnings.append(warning(TEXT, text=f"row {edit.row} was left out by hand: {beginning}"))
    else:
        cells += [""] * (edit.column - len(cells))
        cells[edit.column - 1] = edit.value
        sheet.warnings.append(
            warning(TEXT, text=f"row {edit.row} was mended by hand with {quoted(edit.value)}")
        )
