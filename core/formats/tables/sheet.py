"""A table's cells as a file holds them, before any has a meaning, and as they are stored."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import msgpack
from pydantic import BaseModel

from ...model import limits
from ...model.findings import Finding
from ..files import refusal


@dataclass
class Sheet:
    source: str
    rows: list[list[object]]  # with the empty ones, so that an index gives the row's number
    delimiter: str = ""  # of a text file
    flaws: dict[int, str] = field(default_factory=dict)  # why a row could not be split, by index
    merged: list[tuple[int, range]] = field(default_factory=list)  # a column, and rows that share a cell
    # A matrix whose file could not be parsed has no rows, and the errors here.
    warnings: list[Finding] = field(default_factory=list)
    # By a row's number, the source and the row that it came from, if that is not this sheet's file.
    origins: dict[int, tuple[str, int]] = field(default_factory=dict)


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
    merged: list[tuple[int, int, int]]
    warnings: list[Finding]
    origins: dict[int, tuple[str, int]]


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
    merged = [(column, span.start, span.stop) for column, span in sheet.merged]
    return pack_cells([_StoredSheet(**vars(sheet) | {"merged": merged}).model_dump(), sheet.rows])


def unpack_sheet(packed: bytes) -> Sheet:
    """What `pack_sheet` was given. Raises ValueError for other bytes."""
    match unpack_cells(packed):
        case [dict(fields), list(rows)] if _are_rows(rows):
            stored = _StoredSheet.model_validate(fields)
            merged = [(column, range(start, stop)) for column, start, stop in stored.merged]
            return Sheet(
                stored.source, rows, stored.delimiter, stored.flaws, merged, stored.warnings, stored.origins
            )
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
