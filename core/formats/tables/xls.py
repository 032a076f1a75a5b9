"""A look inside an .xls file before the Excel reader unpacks every sheet of it into a full grid."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field

from ..files import refusal

_HARMLESS_CELLS = 3_000_000  # that the grids may span, however few are filled
_MOST_CELLS_PER_FILLED = 10
_LARGEST_SHEET = 2**16 * 2**8
_END_OF_CHAIN = 0xFFFFFFFA
_ENTRY_BYTES, _SMALL_SECTOR_BYTES, _LARGEST_SMALL_STREAM = 128, 64, 4095
# The kinds of record, as [MS-XLS] numbers them.
_END, _PASSWORD, _SHEET, _SIZE, _ROW, _COLUMNS, _NUMBERS = 0x0A, 0x2F, 0x85, 0x200, 0x208, 0x7D, 0xBD
_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _NUMBERS}


@dataclass
class Hidden:
    rows: list[int] = field(default_factory=list)
    columns: list[tuple[int, int]] = field(default_factory=list)


def inspect(data: bytes) -> list[Hidden]:
    """What each sheet hides. Raises InputError if the cells lie so far apart that they would fill memory."""
    stream = _workbook_stream(data)
    records = list(_records(stream, 0))
    if any(kind == _PASSWORD for kind, _, _ in records):
        return []  # the reader refuses it
    starts = [struct.unpack_from("<I", stream, at)[0] for kind, at, _ in records if kind == _SHEET]
    sheets, span, filled, unread = [], 0, 0, len(stream)
    for start in starts:
        hidden, height, width = Hidden(), 0, 0
        for kind, at, size in _records(stream, start):
            unread -= 4 + size
            if kind in _CELLS:
                row, column = struct.unpack_from("<HH", stream, at)
                count = size // 6 - 1 if kind == _NUMBERS else 1
                height, width, filled = max(height, row + 1), max(width, column + count), filled + count
            elif kind == _ROW and stream[at + 12] & 0x20:
                hidden.rows += struct.unpack_from("<H", stream, at)
            elif kind == _COLUMNS and stream[at + 8] & 1:
                first, last = struct.unpack_from("<HH", stream, at)
                hidden.columns.append((first, last + 1))
            elif kind == _SIZE and size == 14:
                rows, columns = struct.unpack_from("<4xI2xH", stream, at)
                if rows * columns > 2 * _LARGEST_SHEET:
                    raise ValueError("a sheet claims more cells than it can have")
        if unread < 0:
            raise ValueError("two sheets are stored in one place")
        sheets.append(hidden)
        span += height * width
    if span > (most := max(_HARMLESS_CELLS, _MOST_CELLS_PER_FILLED * filled)):
        raise refusal(
            f"spans {span:,} cells, past the limit of {most:,}; delete stray ones, or save it as .xlsx"
        )
    return sheets


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int, int]]:
    """Each one's kind, where its content begins, and its size, up to the end of a sheet."""
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, at + 4, size
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    """The file is a small file system, as [MS-CFB] describes it. Empty if that holds no workbook."""
    shift, directory, small_table, more = struct.unpack_from("<30xH16xI8xI4xI", data)
    if shift not in (9, 12):
        raise ValueError("its sectors have no known size")
    size = 2**shift
    sectors = [data[at : at + size] for at in range(size, len(data), size)]
    listed = _numbers(data[76:512])
    while more < _END_OF_CHAIN and len(listed) <= len(sectors):
        *further, more = _numbers(sectors[more])
        listed += further
    table = _numbers(b"".join(sectors[each] for each in listed[: len(sectors)] if each < len(sectors)))
    entries = _chain(sectors, table, directory)
    for wanted in "Workbook\0", "Book\0":
        for at in range(0, len(entries), _ENTRY_BYTES):
            if entries.startswith(wanted.encode("utf-16-le"), at):
                start, length = struct.unpack_from("<II", entries, at + 116)
                if length > _LARGEST_SMALL_STREAM:
                    return _chain(sectors, table, start)[:length]
                small = _chain(sectors, table, *struct.unpack_from("<I", entries, 116))
                pieces = [
                    small[at : at + _SMALL_SECTOR_BYTES] for at in range(0, len(small), _SMALL_SECTOR_BYTES)
                ]
                return _chain(pieces, _numbers(_chain(sectors, table, small_table)), start)[:length]
    return b""


def _chain(sectors: list[bytes], table: list[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector < min(len(sectors), len(table)):
        if len(pieces) == len(sectors):
            raise ValueError("its sectors form a loop")
        pieces.append(sectors[sector])
        sector = table[sector]
    return b"".join(pieces)


def _numbers(data: bytes) -> list[int]:
    return list(struct.unpack_from(f"<{len(data) // 4}I", data))
