"""A table's cells as a file holds them, before any has a meaning, and as they are stored."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import msgpack
from pydantic import BaseModel

from ...model import limits
from ...model.findings import Finding, Where
from ..files import refusal

Position = tuple[int, int]  # row and column, from 0


class Merge(NamedTuple):
    """A merged cell: its first and last row and column, from 0, and what it holds."""

    top: int
    left: int
    bottom: int
    right: int
    cell: object


class Piece(NamedTuple):
    """A table whose cells are in another sheet. By that sheet's column, `columns` has its own and header."""

    table: str
    columns: dict[int, tuple[int, str]]
    rows: Sequence[list[object]] = ()  # its own, unless it is the first piece


@dataclass
class Assembly:
    """How a sheet was put together from several. It is never stored: the pieces are."""

    pairs: dict[str, str] = field(default_factory=dict)  # lines that are added to the table's mapping
    english: dict[str, str] = field(default_factory=dict)  # each header as its own table translates it
    settled: set[str] = field(default_factory=set)  # the pieces' headers, squeezed
    pieces: dict[str, Piece] = field(default_factory=dict)  # by source
    # By a row's number, the source and the row from which it has the cells of some columns.
    borrowed: dict[int, tuple[str, int, set[int]]] = field(default_factory=dict)
    faults: dict[int, tuple[int, str]] = field(
        default_factory=dict
    )  # by a row's number, a column and a cause

    def place(self, sheet: "Sheet", column: int | None, row: int | None) -> Where | None:
        """Where a column, a row or a cell is in its own table. None for a late row."""
        source, number = sheet.origins.get(row or 0, (sheet.source, row))
        if row is None:
            source = next((name for name, piece in self.pieces.items() if column in piece.columns), source)
        elif row in self.borrowed and column in self.borrowed[row][2]:
            source, number, _ = self.borrowed[row]
        if not (piece := self.pieces.get(source)):
            return None
        where = Where(table=piece.table, source=source, row=number)
        if column not in piece.columns:
            return where
        index, header = piece.columns[column]
        return where.model_copy(update={"column": index + 1, "header": header})


@dataclass
class Sheet:
    source: str
    rows: list[list[object]]  # with the empty ones, so that an index gives the row's number
    delimiter: str = ""  # of a text file
    flaws: dict[int, str] = field(default_factory=dict)  # why a row could not be split, by index
    merged: list[Merge] = field(default_factory=list)
    # A matrix whose file could not be parsed has no rows, and the errors here.
    warnings: list[Finding] = field(default_factory=list)
    # By a row's number, the source and the row that it came from, if that is not this sheet's file.
    origins: dict[int, tuple[str, int]] = field(default_factory=dict)
    assembly: Assembly | None = None
    hidden_rows: list[int] = field(default_factory=list)  # by index
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)  # ranges of indices
    mended: dict[int, list[int]] = field(default_factory=dict)  # the columns that were edited, by row index
    unread_rows: int = 0  # of a table that was refused for its size, and is only shown
    # By index, what the file has in the rows that `write` has changed. It is not stored.
    originals: dict[int, list[object]] = field(default_factory=dict, compare=False)
    # By id, date and number, the rows that were emptied for their date. It is not stored.
    set_aside: dict[str, dict[datetime.date, dict[int, list[object]]]] = field(
        default_factory=dict, compare=False
    )

    def write(self, number: int, line: list[object]) -> None:
        """Replace a row. How a column is read still follows from the file's own cells alone."""
        self.originals.setdefault(number - 1, self.rows[number - 1])
        self.rows[number - 1] = line

    def mend(self, row: int, column: int, cell: str) -> None:
        """Write one cell, by its indices. Who does so has seen how the row was split, so its flaw ends."""
        line = [*self.rows[row], *[""] * (column + 1 - len(self.rows[row]))]
        line[column] = cell
        self.write(row + 1, line)
        self.flaws.pop(row, None)
        self.mended.setdefault(row, []).append(column)

    def take_origin(self, number: int, other: "Sheet", its_number: int) -> None:
        """Record that a row, by its number, came from another sheet. It is hidden if it was so there."""
        self.origins[number] = other.source, its_number
        if number - 1 in self.hidden_rows:
            self.hidden_rows.remove(number - 1)
        if its_number - 1 in other.hidden_rows:
            self.hidden_rows.append(number - 1)

    def is_late(self, row: int) -> bool:
        """Whether a late row has written the row of that number."""
        return row in self.origins and not (self.assembly and self.origins[row][0] in self.assembly.pieces)


class Unreadable(str):
    """A cell with no value to use, such as #N/A. The text says why."""


def check_size(rows: int, cells: int) -> None:
    if rows > limits.MAX_TABLE_ROWS:
        raise refusal(f"has {rows:,} rows; the limit is {limits.MAX_TABLE_ROWS:,}")
    if cells > limits.MAX_TABLE_CELLS:
        raise refusal(f"spans {cells:,} cells; the limit is {limits.MAX_TABLE_CELLS:,}")


_MICROSECOND = datetime.timedelta(microseconds=1)
# The cells that msgpack has no type for, to and from text. A position here is a stored code, and must stay.
_EXTENSIONS: list[tuple[type, Callable[[Any], str], Callable[[str], object]]] = [
    (Unreadable, str, Unreadable),
    (datetime.datetime, datetime.datetime.isoformat, datetime.datetime.fromisoformat),
    (datetime.date, datetime.date.isoformat, datetime.date.fromisoformat),
    (datetime.time, datetime.time.isoformat, datetime.time.fromisoformat),
    (datetime.timedelta, lambda span: str(span // _MICROSECOND), lambda text: int(text) * _MICROSECOND),
    (int, lambda number: str(int(number)), int),  # beyond 64 bits
]
_PLAIN_TYPES: list[type] = [list, dict, str, float]
_CELL_TYPES = {str, float, bool, type(None), *(kind for kind, _, _ in _EXTENSIONS)}


class _StoredSheet(BaseModel):
    """All of a sheet but its rows, which are too many for a model to check."""

    source: str
    delimiter: str
    flaws: dict[int, str]
    merged: list[tuple[int, int, int, int]]  # what they hold is kept with the rows
    warnings: list[Finding]
    origins: dict[int, tuple[str, int]]
    hidden_rows: list[int] = []
    hidden_columns: list[tuple[int, int]] = []
    mended: dict[int, list[int]] = {}


def pack_cells(data: list[Any]) -> bytes:
    """Nested lists and dictionaries with any kind of cell in them, as bytes. Tuples come back as lists."""
    return bytes(msgpack.packb(data, default=_packable, strict_types=True, unicode_errors="surrogatepass"))


def unpack_cells(packed: bytes) -> Any:
    """What `pack_cells` was given. Raises ValueError for other bytes."""
    try:
        return msgpack.unpackb(packed, ext_hook=_cell, strict_map_key=False, unicode_errors="surrogatepass")
    except (ValueError, TypeError, IndexError, OverflowError, msgpack.UnpackException) as error:
        raise ValueError("the stored cells are damaged") from error


def pack_sheet(sheet: Sheet) -> bytes:
    stored = _StoredSheet(**vars(sheet) | {"merged": [merge[:4] for merge in sheet.merged]})
    return pack_cells([stored.model_dump(), sheet.rows, [merge.cell for merge in sheet.merged]])


def unpack_sheet(packed: bytes) -> Sheet:
    """What `pack_sheet` was given. Raises ValueError for other bytes."""
    match unpack_cells(packed):
        case [dict(fields), list(rows), list(cells)] if _are_rows(rows) and _are_rows([cells]):
            stored = _StoredSheet.model_validate(fields)
            merged = [Merge(*corners, cell) for corners, cell in zip(stored.merged, cells, strict=True)]
            indices = [
                *stored.hidden_rows,
                *stored.mended,
                *(row for each in merged for row in (each.top, each.bottom)),
            ]
            if all(0 <= index < len(rows) for index in indices):
                return replace(Sheet(rows=rows, **dict(stored)), merged=merged)
    raise ValueError("the stored table is damaged")


def _are_rows(rows: list[Any]) -> bool:
    return set(map(type, rows)) <= {list} and set(map(type, chain.from_iterable(rows))) <= _CELL_TYPES


def _packable(value: object) -> object:
    for code, (kind, to_text, _) in enumerate(_EXTENSIONS):
        if isinstance(value, kind):
            return msgpack.ExtType(code, to_text(value).encode(errors="surrogatepass"))
    if isinstance(value, tuple):
        return list(value)
    for plain in _PLAIN_TYPES:  # of which it may be a subclass
        if isinstance(value, plain):
            return plain(value)
    raise TypeError(f"a {type(value).__name__} is neither a cell nor plain data")


def _cell(code: int, data: bytes) -> object:
    _, _, from_text = _EXTENSIONS[code]
    return from_text(data.decode(errors="surrogatepass"))
