"""A sheet with its header found, whose rows can be read by field."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

from ...model import Fault
from ...model.parsing import quoted, suggestion
from ..files import naming, refusal
from . import cells, notation
from .columns import HEADER_WITHIN_ROWS, fields_of, likeness_to_header, match_columns
from .sheet import Sheet, Unreadable

_TEXTS = {"id", "depot", "time_window", "shift"}
_DEGREES = {"lat", "lon"}
_TIMES_OF_DAY = {"window_start", "window_end", "shift_start", "shift_end"}
_DURATIONS = {"service_time", "reload_time"}
_COORDINATES = {"x", "y", *_DEGREES}
_SMALL_TIMES = "a time such as 8 was read as minutes after midnight; eight o'clock is written 8:00"
_MOST_UNUSED_NAMED = 50

_Reader = Callable[[object], object]


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]  # by field, of the cells that could be read
    faults: dict[str, str]  # by field; "" is the row as a whole


class Table:
    def __init__(self, kind: str, sheet: Sheet) -> None:
        self.kind = kind
        self.source = sheet.source
        self.sheet = sheet
        self.warnings = list(sheet.warnings)
        self.siblings: list[Table] = []  # saved the same way, so their decimal mark is this table's too
        self._marks: dict[str, set[str]] = {}
        with naming(sheet.source):
            self._header_index = _header_index(sheet, kind)
            self.header = [cells.trimmed(cells.as_text(cell)) for cell in sheet.rows[self._header_index]]
            self.columns = match_columns(kind, self.header, f"row {self._header_index + 1}")
        self._fill_merged_depots()

    def spare_columns(self) -> dict[int, str]:
        used = set(self.columns.values())
        return {column: name for column, name in enumerate(self.header) if column not in used}

    def unused_columns(self) -> list[str]:
        absent = [name for name in fields_of(self.kind) if name not in self.columns]
        filled = [
            (column, name)
            for column, name in list(self.spare_columns().items())[:_MOST_UNUSED_NAMED]
            if name or any(self._column(column))
        ]
        return [
            f"{quoted(name)} ({hint[2:]})"
            if (hint := suggestion(name, absent))
            else quoted(name or f"column {column + 1}")
            for column, name in filled
        ]

    def fault(self, number: int, name: str, cause: str) -> Fault:
        column = f", column {quoted(self.header[self.columns[name]])}" if name in self.columns else ""
        return Fault(f"row {number}{column}", cause)

    def rows(self) -> Iterator[Row]:
        lines, header = self.sheet.rows, self.sheet.rows[self._header_index]
        [(usual_width, _)] = Counter(map(len, filter(any, lines[self._header_index :]))).most_common(1)
        readers = [(name, column, self._reader(name)) for name, column in self.columns.items()]
        for index in range(self._header_index + 1, len(lines)):
            if (line := lines[index]) == header:
                continue
            row = _read_row(index + 1, line, readers)
            if not (row.values or row.faults or any(cells.trimmed(str(cell)) for cell in line)):
                continue
            if index in self.sheet.flaws:
                row.faults = {"": self.sheet.flaws[index]}
            elif len(line) > len(header) and self._overflows(line, usual_width):
                row.faults = {
                    "": f"has {len(line)} cells, but the header has {len(header)}; "
                    f"a cell that holds {quoted(self.sheet.delimiter)} needs quotation marks"
                }
            yield row

    def _overflows(self, line: list[object], usual_width: int) -> bool:
        """An unquoted decimal comma shifts the cells after it, even if just an empty one drops off."""
        if not self.sheet.delimiter:
            return False
        spilt = any(str(cell).strip() for cell in line[len(self.header) :])
        return spilt or (self.sheet.delimiter == "," and len(line) > usual_width)

    def _reader(self, name: str) -> _Reader:
        """`_value` for one column, with a short cut for its usual cells."""
        read = partial(self._value, name)
        if name in _COORDINATES:
            return lambda cell: notation.plain_number(cell) or read(cell)
        if name == "id":
            return lambda cell: (
                cell if type(cell) is str and cell.isascii() and cell.isalnum() else read(cell)
            )
        # The other columns repeat a few values over and over.
        return lru_cache(maxsize=4096, typed=True)(read)

    def _value(self, name: str, cell: object) -> object:
        """None for an empty cell."""
        if isinstance(cell, str):
            if type(cell) is Unreadable:
                raise ValueError(cell)
            if not (cell := cells.trimmed(cell)):
                return None
        if name in ("id", "depot"):
            return cells.as_text(cell)
        if name == "return_to_depot":
            return cells.as_flag(cell)
        if name in ("time_window", "shift"):
            return tuple(self._time_of_day(name, end) for end in cells.ends_of_period(cell))
        if name in _TIMES_OF_DAY:
            return self._time_of_day(name, cell)
        if name in _DURATIONS:
            minutes = cells.clock_minutes(cell)
            return self._number(name, cells.without_minutes_word(cell)) if minutes is None else minutes
        return self._number(name, cell)

    def _time_of_day(self, name: str, cell: object) -> float:
        if (minutes := cells.clock_minutes(cell)) is not None:
            return minutes
        cells.refuse_doubtful_clock(cell)
        if isinstance(cell, str) and not notation.readings(cell):
            raise ValueError(f"must be a time such as 8:30, not {quoted(cell)}")
        minutes = self._number(name, cell)
        if 0 < minutes <= 24 and _SMALL_TIMES not in self.warnings:
            self.warnings.append(_SMALL_TIMES)
        return minutes

    def _number(self, name: str, cell: object) -> float:
        try:
            return notation.as_number(cell, below_thousand=name in _DEGREES)
        except notation.DoubtfulNumberError as doubt:
            if name not in self._marks:
                self._marks[name] = self._decimal_marks(name, str(cell))
            if len(marks := self._marks[name]) != 1:
                raise
            return doubt.fits[min(marks)]

    def _decimal_marks(self, name: str, doubtful: str) -> set[str]:
        """The nearest evidence decides: the column, then the table, then the other tables."""
        marks = self._marks_shown([name]) or self._marks_shown(list(self.columns))
        if not marks and self.sheet.delimiter == ",":
            if "," in doubtful:
                self.warnings.append(f"the comma in {quoted(doubtful)} was read as a thousands separator")
            return {"."}
        return marks or {mark for table in self.siblings for mark in table._marks_shown(list(table.columns))}

    def _marks_shown(self, names: list[str]) -> set[str]:
        return {
            mark
            for name in names
            if name not in _TEXTS
            for mark in notation.marks_shown(
                self._column(self.columns[name]), below_thousand=name in _DEGREES
            )
        }

    def _column(self, column: int) -> Iterator[object]:
        return (line[column] for line in self.sheet.rows[self._header_index + 1 :] if column < len(line))

    def _fill_merged_depots(self) -> None:
        """A depot's name that is merged down over its rows belongs to each, not to the first alone."""
        rows = self.sheet.rows
        for column, span in self.sheet.merged:
            if column == self.columns.get("depot") and span.start > self._header_index:
                for line in rows[span.start + 1 : span.stop]:
                    if any(line):
                        line[column] = rows[span.start][column]


def _read_row(number: int, line: list[object], readers: list[tuple[str, int, _Reader]]) -> Row:
    values, faults, width = {}, {}, len(line)
    for name, column, read in readers:
        try:
            if column < width and (value := read(line[column])) is not None:
                values[name] = value
        except ValueError as error:
            faults[name] = str(error)
    return Row(number, values, faults)


def _header_index(sheet: Sheet, kind: str) -> int:
    likeness = [likeness_to_header(line) for line in sheet.rows[:HEADER_WITHIN_ROWS]]
    if not any(likeness):
        found = "has no header row" if any(map(any, sheet.rows)) else "is empty"
        raise refusal(f"{found}; the columns of {kind} are {', '.join(fields_of(kind))}")
    return likeness.index(max(likeness))
