"""A night's tables as they stand in its files, to be shown also while the night is refused."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Literal

from pydantic import BaseModel, Field

from ...model import InputError
from ..files import printable
from . import cells, remarks, sources, workbook
from .columns import ROLES
from .crowded import CrowdedError
from .folder import choose, is_in_file
from .headers.fields import FIELDS
from .headers.header import best_row, header_likeness
from .headers.mapping import ColumnMapping
from .seen import as_seen
from .shapes.keys import CUSTOMERS, SPARE, kind_of
from .shapes.night import table_of, tables_apart
from .sheet import Sheet
from .table import Table

_MOST_COLUMNS = 200
_MOST_SOURCES = 20
_HEAD_BYTES = 2**16
_SAMPLES = 3
_LONGEST_SAMPLE = 80


class PreviewColumn(BaseModel):
    number: int = Field(description="From 1.")
    header: str
    field: str = Field(description="What it is read as, in the words of `columns`.")
    by: Literal["mapping", "header"]
    warning: str
    samples: list[str]


class PreviewTable(BaseModel):
    table: str = Field(description="depots, orders, vehicles or customers. Orders may have several.")
    source: str = Field(description="The file or sheet.")
    file: int | None = Field(default=None, description="Which of the files has it, from 0.")
    rows: int
    columns: list[PreviewColumn]
    fields: list[str] = Field(description="What its columns can be mapped to.")


def source_names(files: Mapping[str, bytes]) -> list[str]:
    """The files, and the one workbook's sheets, that may hold a table."""
    return [*_readers(files, None, ColumnMapping())]


def source_headers(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping
) -> dict[str, list[str]]:
    """The headers of the first sources, by which a table can be known again under another name."""
    headers = {}
    for name, read in islice(_readers(files, encoding, mapping).items(), _MOST_SOURCES):
        with suppress(InputError):
            headers[name] = [*filter(None, _header(read(), mapping)[1])][:_MOST_COLUMNS]
    return headers


def _readers(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping
) -> dict[str, sources.SheetReader]:
    """Each reads enough of a source to have its header."""

    def beginning(name: str) -> Sheet:
        data = files[name]
        # A line of UTF-16 does not end with that byte.
        if not workbook.recognises(data) and b"\0" not in data[:_HEAD_BYTES]:
            data = data[: data.find(b"\n", _HEAD_BYTES) + 1 or None]
        return sources.sheet_in(data, name, "", encoding, header_likeness(mapping))

    names = [name for name in files if sources.may_hold_table(name)]
    readers: dict[str, sources.SheetReader] = {name: partial(beginning, name) for name in names}
    books = [name for name in names if workbook.recognises(files[name])]
    if len(books) == 1:
        with suppress(InputError):
            book = workbook.Workbook(files[books[0]], books[0])
            if len(names) == 1 or len(book.sheet_names) > 1:
                del readers[books[0]]
                readers |= {name: partial(book.sheet, name) for name in book.sheet_names}
    return readers


def named_files(files: Mapping[str, bytes], mapping: ColumnMapping) -> dict[str, str]:
    """For each table, the file that is named for it. Empty if the names leave doubt."""
    with suppress(InputError):
        found = sources.table_files([*files], mapping)
        return {kind_of(key): name for key, name in reversed(found.items())}
    return {}


def readable_sheets(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping
) -> dict[str, Sheet]:
    """Those of the three tables that can be parsed, whatever is wrong with the others."""
    with suppress(InputError):
        _, found = choose(files, encoding, mapping)
        sheets = found.sheets(mapping) if found else {}
        sheets |= {kind: sheet.head for kind, sheet in sheets.items() if isinstance(sheet, CrowdedError)}
        return {kind: sheet for kind, sheet in sheets.items() if isinstance(sheet, Sheet)}
    return {}


def described(
    sheets: Mapping[str, Sheet], mapping: ColumnMapping, files: Sequence[str]
) -> list[PreviewTable]:
    """A table is described also if it is refused, since another mapping may mend that."""
    together: dict[str, Table] = {}
    with suppress(InputError):
        together = tables_apart(sheets, mapping, has_matrix=False)
    tables = []
    for key, sheet in sheets.items():
        if key.startswith(SPARE) and key not in together:
            continue
        kind, readings = kind_of(key), []
        with suppress(InputError):
            readings = remarks.column_readings(together.get(key) or table_of(key, sheet, mapping))
        tables.append(_table(kind, sheet, mapping, readings))
        holders = (index for index, name in enumerate(files) if is_in_file(sheet.source, printable(name)))
        tables[-1].file = next(holders, None)
    return tables


def shown_row(sheet: Sheet, number: int) -> list[str]:
    """A row's first cells as a spreadsheet shows them."""
    return [cells.as_shown(cell) for cell in sheet.rows[number - 1][:_MOST_COLUMNS]]


def _table(
    kind: str, sheet: Sheet, mapping: ColumnMapping, readings: list[remarks.ColumnReading]
) -> PreviewTable:
    sheet = as_seen(kind, sheet, mapping).sheet
    start, header = _header(sheet, mapping)
    lines = [*filter(any, sheet.rows[start + 1 :])]
    named = [(index, name) for index, name in enumerate(header) if name]
    pairs = mapping.pairs(kind)
    readings = readings or [
        remarks.ColumnReading(
            kind, name, pairs.get(name, "info"), "mapping" if name in pairs else "header", ""
        )
        for _, name in named
    ]
    columns = [
        PreviewColumn(
            number=index + 1,
            header=name,
            field=column.field,
            by=column.by,
            warning=column.warning,
            samples=_samples(lines, index),
        )
        for (index, name), column in zip(named[:_MOST_COLUMNS], readings, strict=False)
    ]
    return PreviewTable(
        table=kind,
        source=sheet.source,
        rows=len(lines) + sheet.unread_rows,
        columns=columns,
        fields=[*FIELDS["orders" if kind == CUSTOMERS else kind], *ROLES.get(kind, ())],
    )


def _header(sheet: Sheet, mapping: ColumnMapping) -> tuple[int, list[str]]:
    start = best_row(sheet.rows, header_likeness(mapping))[1]
    return start, [cells.trimmed(cells.as_text(cell)) for cell in sheet.rows[start]] if sheet.rows else []


def _samples(lines: list[list[object]], column: int) -> list[str]:
    shown = (cells.as_shown(line[column])[:_LONGEST_SAMPLE] for line in lines[:50] if column < len(line))
    return list(dict.fromkeys(filter(None, shown)))[:_SAMPLES]
