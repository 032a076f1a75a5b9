"""A sheet with its header found, whose rows can be read by field."""

import datetime
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, dropwhile, islice, repeat
from operator import itemgetter
from typing import Any

from ...model.findings import Finding, Where, error, note, warning
from ...model.wording import quoted
from ..files import naming, refusal
from . import cells, notation
from .columns import IGNORE, Column, Columns
from .headers.fields import FIELDS, Value
from .headers.header import best_row, header_likeness
from .headers.language import Glossary, cell_in_english, marks_under
from .headers.mapping import ColumnMapping
from .headers.names import named
from .headers.phrases import meanings
from .headers.units import unit_in_cell
from .ids import better_id
from .info import carried_columns, infos_of
from .numerals import Numerals
from .points import is_point
from .readers import BadCell, Readers
from .seen import as_seen
from .sentences import refused
from .sheet import Sheet, check_size
from .times import Calendar, are_clocks
from .unit_row import with_units_in_header

_SAMPLE_CELLS = 200
MOST_BAD_ROWS = 10_000


@dataclass(slots=True)
class Row:
    number: int
    values: dict[str, Any]  # by key, of the cells that could be read
    faults: dict[str, str]  # by key; "" is the row as a whole
    is_further_line: bool = False  # of an order whose id an earlier row has


class Table:
    def __init__(self, kind: str, sheet: Sheet, mapping: ColumnMapping) -> None:
        sheet, self.merged = as_seen(kind, sheet, mapping)
        self.kind, self.source, self.sheet = kind, sheet.source, sheet
        self.warnings = list(sheet.warnings)
        self.faulty: dict[int, tuple[int, str]] = {}  # by row, a column that is no field's, and its fault
        if sheet.assembly:
            mapping = mapping.extended(kind, sheet.assembly.pairs, sheet.assembly.settled)
            self.faulty |= sheet.assembly.faults
        self.notes: list[Finding] = []
        self.first_day: datetime.date | None = None  # of the night's calendar
        self.has_open_capacity = False
        self.has_open_axes = False  # nothing says whether a cell of two degrees begins with the latitude
        self.is_far_as_a_whole = False  # its degrees look swapped, but the mapping confirms them
        self.quantity_unit = ""  # of its demands or capacities, such as kg or pallets
        self.unused_because: dict[int, Finding] = {}  # by column
        self.doubts: dict[int, Finding] = {}  # by column, what is asked about it or warned of
        self.skipped: dict[int, dict[int, str]] = {}  # why a cell was left out, by column and row
        self.numerals = Numerals(self.original_cells, sheet.delimiter, self.warnings)
        self._readers = Readers(self.numerals, self.warnings, self._has_clocks, self.as_word)
        with naming(sheet.source):
            self.header_row = _header_index(sheet, kind, mapping) + 1
            sheet = self.sheet = with_units_in_header(sheet, self.header_row - 1)
            self.header = [cells.trimmed(cells.as_text(cell)) for cell in sheet.rows[self.header_row - 1]]
            self.columns = Columns(kind, self.header, mapping)
            self.english = self.columns.english
            if sheet.assembly:
                self.english[:] = map(sheet.assembly.english.get, self.header, self.english)
            self.columns.match(self._fits, self._repeats)
        self.used = self.numerals.columns = self.columns.used
        self.warnings += self.columns.warnings
        if kind != "depots":
            self._settle_id()

    def _settle_id(self) -> None:
        if (index := better_id(self.columns, self.original_lines)) is not None:
            self.used["id"] = Column(index, self.header[index], Value.NAME, strict=True)
            self.notes.append(note("id_by_values", self.at(index)))

    def as_word(self, column: int, cell: object) -> object:
        """`yes` or `no` for a sign that says so in the table's language, as `X` says no in Korean."""
        marks = marks_under(self.header[column]) or self._usual_marks
        return marks.get(cell.casefold(), cell) if marks and isinstance(cell, str) else cell

    @cached_property
    def _usual_marks(self) -> Glossary:
        """Those under most of the file's headers."""
        header = self.sheet.originals.get(self.header_row - 1, self.header)[:_SAMPLE_CELLS]
        marks = [marks_under(str(name)) for name in header if name]
        return max(marks, key=marks.count, default={})

    def original_lines(self) -> list[list[object]]:
        """The rows under the header that hold anything, as they were before any mend or late row."""
        return list(filter(any, self._original_rows()[self.header_row :]))

    def cells(self, column: int) -> Iterator[object]:
        lines = filter(None, islice(self.sheet.rows, self.header_row, None))
        return (line[column] for line in lines if column < len(line))

    def original_cells(self, column: int) -> Iterator[object]:
        """As they were before any mend or late row. Whatever is inferred from a column goes by these."""
        if not self.sheet.originals or column >= len(self._original_rows()[self.header_row - 1]):
            return self.cells(column)
        return (line[column] for line in self._original_rows()[self.header_row :] if column < len(line))

    def original(self) -> "Table":
        """The table with the same columns, as it was before any mend or late row."""
        table = copy(self)
        table.sheet, table.skipped = replace(self.sheet, rows=self._original_rows(), originals={}), {}
        return table

    def _original_rows(self) -> list[list[object]]:
        rows = [*self.sheet.rows]
        for index, line in self.sheet.originals.items():
            rows[index] = line
        while len(rows) - 1 in self.sheet.originals and not rows[-1]:  # late rows, which would shift a sample
            rows.pop()
        return rows

    def text(self, row: int, key: str) -> str:
        """What a row shows for a field. It is empty if the table has no column for that field."""
        line, column = self.sheet.rows[row - 1], self.used.get(key)
        return cells.as_shown(line[column.index]) if column and column.index < len(line) else ""

    def shown_row(self, where: Where) -> list[str]:
        """The first cells of the row that `at` has named, as its own table shows them."""
        piece = self.sheet.assembly.pieces.get(where.source) if self.sheet.assembly else None
        rows = {place: row for row, place in self.sheet.origins.items()}
        number = where.row or 0
        if piece and piece.rows:
            line = piece.rows[number - 1]
        else:
            line = self.sheet.rows[rows.get((where.source, number), number) - 1]
        return [cells.as_shown(cell) for cell in line[:_SAMPLE_CELLS]]

    def sample(self, column: int, rows: int | None = None) -> list[object]:
        """The first different cells that are not empty, among so many rows or all."""
        return self._sample_of(islice(self.cells(column), rows), column)

    def original_sample(self, column: int) -> list[object]:
        return self._sample_of(self.original_cells(column), column)

    def _sample_of(self, column_cells: Iterable[object], column: int) -> list[object]:
        distinct = dict.fromkeys(column_cells)
        filled = (cell for cell in distinct if cells.as_shown(cell) not in ("", self.header[column]))
        return list(islice(filled, _SAMPLE_CELLS))

    def largest(self, column: int) -> float:
        numbers = (notation.readings(cells.as_shown(cell)).values() for cell in self.original_sample(column))
        return max((max(each) for each in numbers if each), default=0)

    def explain(self, column: int, why_unused: Finding) -> None:
        self.unused_because[column] = why_unused

    def unused(self) -> list[int]:
        """The columns that are not planned with, but for those that the planner wants ignored."""
        used = {column.index for column in self.used.values()}
        ignored = {index for index, target in self.columns.mapped.items() if target == IGNORE}
        return sorted(set(range(len(self.header))) - used - ignored)

    def use_calendar(self, calendar: Calendar) -> None:
        self._readers.calendar = calendar
        self.first_day = min(calendar.days, default=None)
        self._readers.dated = {
            column.index
            for column in self.used.values()
            if calendar.days
            and column.value is Value.TIME_OF_DAY
            and any(isinstance(cell, datetime.datetime) for cell in self.original_cells(column.index))
        }

    def at(self, column: int | None = None, row: int | None = None, depot: str = "") -> Where:
        """The place of a column by its index, and of a row by its number. A late row is in its own file."""
        header = "" if column is None else self.header[column]
        if self.sheet.assembly and (place := self.sheet.assembly.place(self.sheet, column, row)):
            return place.model_copy(update={"depot": depot, "header": place.header or header})
        if row in self.sheet.origins:
            source, row = self.sheet.origins[row]
            return Where(depot=depot, table=self.kind, source=source, row=row, header=header)
        number = None if column is None else column + 1
        return Where(depot=depot, table=self.kind, source=self.source, row=row, column=number, header=header)

    def row_name(self, row: int, seen_from: int = 0) -> str:
        """Such as `row 7`, with its file if that is not the file of the row whose finding mentions it."""
        source, number = self.sheet.origins.get(row, (self.source, row))
        home, _ = self.sheet.origins.get(seen_from, (self.source, seen_from))
        return f"row {number}" if source == home else f"row {number} of {source}"

    def fault(self, depot: str, number: int, key: str, cause: str) -> Finding:
        column = self.used[key].index if key in self.used else None
        if number in self.faulty and self.faulty[number][1] == cause:
            column = self.faulty[number][0]
        return error("bad_row", self.at(column, number, depot), cause=cause)

    def reject(self, row: Row, key: str, cause: str) -> bool:
        """A bad cell is a fault or, in a column that is not strict, is left out. True if it is left out."""
        column = self.used.get(key)
        if column is None or column.strict:
            row.faults.setdefault(key, cause)
            return False
        row.values.pop(key, None)
        self.skipped.setdefault(column.index, {})[row.number] = cause
        # The driver may understand what we do not.
        line = [*self.sheet.rows[row.number - 1], *[""] * len(self.header)]
        [info] = infos_of([line], carried_columns(self.header, [column.index]))
        row.values["info"] = row.values.get("info", {}) | info
        return True

    def forget(self, row: Row) -> None:
        """Of a row that is left out, no cell is worth a warning."""
        for causes in self.skipped.values():
            causes.pop(row.number, None)

    def rows(self) -> list[Row]:
        """Read a column at a time, which takes half as long as a row at a time."""
        header, width = self.sheet.rows[self.header_row - 1], len(self.sheet.rows[self.header_row - 1])
        numbered = compress(enumerate(self.sheet.rows, 1), self.sheet.rows)
        below = dropwhile(lambda each: each[0] <= self.header_row, numbered)
        lines = {number: line for number, line in below if line != header and _is_filled(line)}
        carried = carried_columns(self.header, self.unused())
        needed = 1 + max(
            [*carried, *self.columns.holding_units, *(column.index for column in self.used.values())]
        )
        with naming(self.source):  # short rows are filled up, so a wide header alone could exhaust memory
            check_size(len(lines), len(lines) * needed)
        full = [it if len(it) >= needed else [*it, *[""] * (needed - len(it))] for it in lines.values()]
        columns = {key: self._values(key, column, full) for key, column in self.used.items()}
        self._refuse_masses_of_bad_rows(columns, lines)
        values = map(dict, map(zip, repeat(list(columns)), zip(*columns.values(), strict=True)))
        rows = [Row(number, each, {}) for number, each in zip(lines, values, strict=True)]
        if carried:
            for row, info in zip(rows, infos_of(full, carried), strict=True):
                if info:
                    row.values["info"] = info
            self._show_converted_units(rows, carried)
        for key, column in columns.items():
            if not {type(None), BadCell}.isdisjoint(map(type, column)):
                self._leave_out(rows, key, column)
        for row in rows if self.faulty else ():
            if row.number in self.faulty:
                row.faults[""] = self.faulty[row.number][1]
        if self.sheet.flaws or max(map(len, lines.values()), default=0) > width:
            self._mark_broken(rows, width)
        return rows

    def _refuse_masses_of_bad_rows(self, columns: dict[str, list[object]], numbers: Collection[int]) -> None:
        """Telling of each would take far longer than reading them, and they have one cause."""
        most = max(MOST_BAD_ROWS, len(numbers) // 2)
        needed = ("id",) if "pickup_quantity" in self.used else ("id", "demand")
        for key, column in columns.items() if len(numbers) > most else ():
            bad = {BadCell, type(None)} if key in needed else {BadCell}
            if self.used[key].strict and sum(map(bad.__contains__, map(type, column))) > most:
                row, cause = next(each for each in zip(numbers, column, strict=True) if type(each[1]) in bad)
                raise refused(
                    "too_many_bad_rows",
                    self.at(self.used[key].index, row),
                    cause=str(cause or "is empty"),
                    most=MOST_BAD_ROWS,
                )

    def _values(self, key: str, column: Column, lines: list[list[object]]) -> list[object]:
        own = list(map(itemgetter(column.index), lines))
        if (units := self.columns.unit_columns.get(column.index)) is None:
            return self._readers.values(key, column, own)
        unit_cells = list(map(itemgetter(units.index), lines))
        return self._readers.values_in_units(key, column, own, unit_cells, needs_unit=units.is_needed)

    def _show_converted_units(self, rows: list[Row], carried: dict[int, str]) -> None:
        """A sheet must not show `t` beside a quantity that is now in kg."""
        for column in self.used.values():
            units = self.columns.unit_columns.get(column.index)
            if units and column.unit and (name := carried.get(units.index)):
                infos = [row.values["info"] for row in rows if name in row.values.get("info", ())]
                own = {text: unit_in_cell(text, column.value) for text in {info[name] for info in infos}}
                for info in infos:
                    if own[info[name]] not in (None, column.unit):
                        info[name] = column.unit.name

    def _leave_out(self, rows: list[Row], key: str, column: list[object]) -> None:
        for row, value in zip(rows, column, strict=True):
            if value is None:
                del row.values[key]
            elif type(value) is BadCell:
                del row.values[key]
                self.reject(row, key, value)

    def _mark_broken(self, rows: list[Row], width: int) -> None:
        lines = self.sheet.rows
        [(usual_width, _)] = Counter(map(len, filter(any, lines[self.header_row - 1 :]))).most_common(1)
        for row in rows:
            line = lines[row.number - 1]
            if flaw := self.sheet.flaws.get(row.number - 1):
                row.faults = {"": flaw}
            elif len(line) > width and self._overflows(line, usual_width):
                row.faults = {
                    "": f"has {len(line)} cells, but the header has {width}; "
                    f"a cell that holds {quoted(self.sheet.delimiter)} needs quotation marks"
                }

    def _overflows(self, line: list[object], usual_width: int) -> bool:
        """An unquoted decimal comma shifts the cells after it, even if just an empty one drops off."""
        if not self.sheet.delimiter:
            return False
        spilt = any(str(cell).strip() for cell in line[len(self.header) :])
        return spilt or (self.sheet.delimiter == "," and len(line) > usual_width)

    def _fits(self, key: str, column: Column) -> bool:
        """A header such as `location` or `type` says little, so its cells must bear it out."""
        sample = [cell for cell in self.original_sample(column.index) if not cells.says_nothing(cell)]
        causes = self._misfits(key, column, sample)
        needed = len(sample) / 2 if column.value in (Value.KIND, Value.POINT) else 1
        if not sample or len(sample) - len(causes) >= needed:
            return True
        if self.sheet.originals and len(causes) == len(sample):
            # A cell that was typed since is read, as long as that gives no other cell a meaning.
            typed = [cell for cell in self.sample(column.index) if not cells.says_nothing(cell)]
            if len(self._misfits(key, column, typed)) < len(typed) and not self._has_rival(key, column):
                return True
        self.unused_because.setdefault(column.index, warning("column_does_not_fit", cause=causes[0]))
        return False

    def _has_rival(self, key: str, column: Column) -> bool:
        """Whether another column may be that field, or this column another field."""
        readings = [
            (index, meaning)
            for index, name in enumerate(self.english[:_SAMPLE_CELLS])
            for meaning in meanings(self.kind, name)
        ]
        field, _, number = key.partition("#")
        return any(
            (index == column.index) != ((meaning.field, meaning.number) == (field, int(number or 1)))
            for index, meaning in readings
        )

    def _misfits(self, key: str, column: Column, sample: list[object]) -> list[str]:
        causes = []
        for cell in sample:
            try:
                value = self._readers.value(key, column, cell)
                if key == "end_depot" and cell_in_english("flag", str(value)).casefold() in (
                    "yes",
                    "no",
                    "true",
                    "false",
                ):
                    raise ValueError("must be a depot")
                if key == "depot" and is_point(cell):
                    raise ValueError("must be a depot")
            except ValueError as cause:
                causes.append(str(cause))
        return causes

    def _has_clocks(self, column: int) -> bool:
        """Whether `8` is eight o'clock there. Alone, a `deadline` of whole numbers may well be days."""
        sample = self.original_sample(column)
        fields = (
            meaning.field for name in self.english[:_SAMPLE_CELLS] for meaning in meanings(self.kind, name)
        )
        ends = {field.rpartition("_")[2] for field in fields}
        is_borne_out = {"start", "end"} <= ends or not all(cells.as_shown(cell).isdigit() for cell in sample)
        return is_borne_out and are_clocks(sample)

    def _repeats(self, column: int) -> bool:
        """Within a depot: each may have its own `truck`."""
        names = [
            index
            for index, name in enumerate(self.english)
            if (it := named(self.kind, name)) and it.field == "depot"
        ]
        lines = (
            line for line in self._original_rows()[self.header_row :] if column < len(line) and line[column]
        )
        keys = [(line[column], *(line[index] for index in names if index < len(line))) for line in lines]
        return len(set(keys)) < len(keys)


def _is_filled(line: list[object]) -> bool:
    return (bool(line) and str(line[0])[:1].isalnum()) or any(cells.trimmed(str(cell)) for cell in line)


def _header_index(sheet: Sheet, kind: str, mapping: ColumnMapping) -> int:
    score, index = best_row(sheet.rows, header_likeness(mapping))
    if not any(score):
        found = "has no header row" if any(map(any, sheet.rows)) else "is empty"
        raise refusal(f"{found}; the columns of {kind} are {', '.join(FIELDS[kind])}")
    return index
