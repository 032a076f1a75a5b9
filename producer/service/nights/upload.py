"""A night's uploaded input, read as `splitroute batch` reads a folder."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pydantic import BaseModel

from ....core.formats.files import naming
from ....core.formats.night import Night, read_revised_night
from ....core.formats.tables.cells import as_shown
from ....core.formats.tables.folder import choose, files_at
from ....core.formats.tables.headers.header import header_likeness
from ....core.formats.tables.headers.mapping import ColumnMapping, parse_mapping
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.sorting.depots import Sorting
from ....core.formats.tables.sources import Sources, sheet_in
from ....core.model import Fault, InputError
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
    """`tables` are the sheets with their edits, once `read` has found them, whatever came of it after."""

    def __init__(self, upload: Upload) -> None:
        self._upload = upload
        self.tables: Sources | None = None

    def read(self, stations: Mapping[str, Mapping[str, int]] | None = None) -> Night:
        """Raises InputError only for what concerns every depot, or the late orders."""
        upload = self._upload
        sorting = Sorting(upload.options.fleet, upload.options.joint, stations or {})
        with _as_folder(upload.files) as folder:
            prefix = f"{folder}{os.sep}"
            read = partial(read_revised_night, folder, upload.options.encoding, upload.columns, sorting)
            late = LateOrders(upload.late_orders, upload.options.encoding, upload.mapping, read)
            try:
                night = read(lambda found: late.added_to(self._edited(found, prefix)))
            except InputError as error:
                raise located(_without(prefix, error)) from None
        if upload.late_orders and self.tables is None:
            raise InputError([Fault("late_orders", "can be added only to tables, not to instance files")])
        night.faults = [_without(prefix, error) for error in night.faults]
        for depot in night.depots:
            depot.errors[:] = [_without(prefix, error) for error in depot.errors]
        night.warnings = [text.replace(prefix, "") for text in night.warnings]
        night.notes += late.notes
        night.warnings += late.warnings
        return night

    def _edited(self, found: Sources, prefix: str) -> Sources:
        if self.tables is None:
            found = found._replace(tables=found.tables | _replacements(self._upload))

            @cache
            def sheet(name: str, is_matrix: bool) -> Sheet:
                read = (found.matrices if is_matrix else found.tables)[name]()
                read.source = read.source.replace(prefix, "")
                for index, edit in enumerate(self._upload.edits):
                    if edit.table == name and not is_matrix:
                        _apply(edit, read, f"edits[{index}].row")
                return read

            self.tables = Sources(
                {kind: lambda kind=kind: _copy(sheet(kind, False)) for kind in found.tables},  # type: ignore[misc]
                {name: lambda name=name: _copy(sheet(name, True)) for name in found.matrices},  # type: ignore[misc]
            )
        return self.tables


@contextmanager
def tables_of(upload: Upload) -> Iterator[dict[str, Callable[[], Sheet]]]:
    """What reads each table as its file has it, within the block. Empty if the three are not all there."""
    with _as_folder(upload.files) as folder:
        found = None
        with suppress(InputError):  # reading it for the plan tells of that
            _, found = choose(files_at(folder, None), upload.options.encoding, upload.mapping)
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


@contextmanager
def _as_folder(files: Files) -> Iterator[Path]:
    with TemporaryDirectory(prefix="splitroute-upload-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        yield Path(folder)


def _without(prefix: str, error: InputError) -> InputError:
    """The folder is ours, and means nothing to whoever has sent the files."""
    faults = [Fault(place.replace(prefix, ""), cause.replace(prefix, "")) for place, cause in error.faults]
    return InputError(faults, "" if error.source == prefix[:-1] else error.source.replace(prefix, ""))


def _copy(sheet: Sheet) -> Sheet:
    """Reading a table uses its sheet up."""
    return replace(sheet, rows=[*map(list, sheet.rows)], flaws={**sheet.flaws}, warnings=[*sheet.warnings])


def _apply(edit: CellEdit, sheet: Sheet, place: str) -> None:
    if edit.row > len(sheet.rows):
        raise InputError([Fault(place, f"{sheet.source} has only {len(sheet.rows):,} rows")])
    cells = sheet.rows[edit.row - 1]
    if edit.column is None:
        beginning = ", ".join(map(quoted, [*filter(None, map(as_shown, cells))][:2]))
        cells[:] = [""] * len(cells)
        sheet.flaws.pop(edit.row - 1, None)
        sheet.warnings.append(f"row {edit.row} was left out by hand: {beginning}")
    else:
        cells += [""] * (edit.column - len(cells))
        cells[edit.column - 1] = edit.value
        sheet.warnings.append(f"row {edit.row} was mended by hand with {quoted(edit.value)}")
