"""A table of distances or durations by id: a square, or a row for each pair."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from ...model import limits
from ...model.findings import Finding, FindingsError, Where, error
from ...model.wording import quoted
from ..files import naming, refusal
from . import cells, times
from .columns import Column
from .headers.fields import Value
from .headers.header import HEADER_WITHIN_ROWS
from .headers.mapping import ColumnMapping
from .headers.names import squeezed
from .headers.phrases import parts_of
from .headers.translation import in_english
from .headers.words import LENGTH, TIME, Unit
from .numerals import Numerals
from .sentences import SENTENCES
from .sheet import Sheet, Unreadable

Legs = dict[str, dict[str, float | None]]  # from, to; None closes the road

_FROM = {"from", "origin", "source", "src", "start", "orig", "i"}
_TO = {"to", "destination", "dest", "target", "dst", "end", "j"}
_ABOUT = {
    "distances": ({"distance", "distances", "dist", "length"}, LENGTH),
    "durations": ({"duration", "durations", "time", "times"}, TIME),
}
_CLOSED = {"x", "inf", "infinity", "closed", "∞"}
_MOST_FAULTS = 20
_WIDEST_LIST = 6  # columns, of a list of pairs whose headers are translated


def subject_of(name: str) -> str | None:
    """`distances` or `durations`, if a header or a file's name says which."""
    parts = set(parts_of(name))
    by_word = [subject for subject, (words, _) in _ABOUT.items() if parts & words]
    by_unit = [subject for subject, (_, units) in _ABOUT.items() if parts & units.keys()]
    return next(iter(by_word or by_unit), None)


def width(row: Sequence[object]) -> int:
    """How like a matrix's header a row is."""
    return sum(bool(str(cell).strip()) for cell in row)


def read_legs(sheet: Sheet, name: str, mapping: ColumnMapping, remarks: list[Finding]) -> dict[str, Legs]:
    """The legs of `distances`, of `durations` or of both. `name` is the file's or the sheet's."""
    with naming(sheet.source):
        if unparsed := [finding for finding in sheet.warnings if finding.severity == "error"]:
            raise FindingsError(unparsed, SENTENCES)
        widths = [width(row) for row in sheet.rows[:HEADER_WITHIN_ROWS]]
        # A square's corner may be empty, and a title has fewer cells still.
        top = next((k for k, it in enumerate(widths) if it > 1 and it >= max(widths) - 1), None)
        if top is None:
            raise refusal(
                "must be a square with ids above and beside it, or have the columns from, to and value"
            )
        header = [cells.trimmed(cells.as_text(cell)) for cell in sheet.rows[top]]
        reader = _Reader(sheet, top, remarks)
        own = {
            squeezed(key): it for subject in _ABOUT for key, it in mapping.headers.get(subject, {}).items()
        }
        is_foreign = len(header) <= _WIDEST_LIST and _FROM.isdisjoint(parts_of(" ".join(header)))
        english = in_english("orders", header, is_complete=False) if is_foreign else header
        names = [own.get(squeezed(text), name) for text, name in zip(header, english, strict=True)]
        ends = [
            next((k for k, it in enumerate(names[:20]) if side & set(parts_of(it))), None)
            for side in (_FROM, _TO)
        ]
        if ends[0] is None or ends[1] is None or ends[0] == ends[1] or reader.is_square(header):
            subject = subject_of(name) or subject_of(header[0]) or "distances"
            legs = {subject: reader.square(header, subject, _unit(subject, header[0], name))}
        else:
            legs = {
                subject: reader.pairs(ends[0], ends[1], column, subject, _unit(subject, names[column], name))
                for subject, column in _value_columns(names, ends, name).items()
            }
        if reader.faults:
            raise FindingsError(reader.faults, SENTENCES)
        return legs


def _value_columns(header: list[str], ends: list[int | None], name: str) -> dict[str, int]:
    others = [index for index, text in enumerate(header) if text and index not in ends]
    columns = {subject: index for index in reversed(others) if (subject := subject_of(header[index]))}
    if not columns and len(others) != 1:
        raise refusal("needs a column for the distance or the duration, beside from and to")
    return columns or {subject_of(name) or "distances": others[0]}


def _unit(subject: str, *names: str) -> Unit | None:
    units = _ABOUT[subject][1]
    return next((units[part] for name in names for part in reversed(parts_of(name)) if part in units), None)


class _Reader:
    def __init__(self, sheet: Sheet, top: int, remarks: list[Finding]) -> None:
        self._rows = [(k, row) for k, row in enumerate(sheet.rows[top + 1 :], top + 2) if width(row[:20])]
        self._sheet, self._remarks = sheet, remarks
        self.faults: list[Finding] = []
        for index, flaw in sheet.flaws.items():
            self._fail(index + 1, "", flaw)

    def is_square(self, header: list[str]) -> bool:
        """Places may well be called `Start` and `End`."""
        return len(header) > 2 and {_id(row, 0) for _, row in self._rows} >= set(filter(None, header[1:]))

    def square(self, header: list[str], subject: str, unit: Unit | None) -> Legs:
        if width(header) > limits.MAX_MATRIX_PLACES + 1:
            raise refusal(f"has {width(header) - 1:,} columns; the limit is {limits.MAX_MATRIX_PLACES:,}")
        side = min(
            (next(k for k, it in enumerate(row) if str(it).strip()) for _, row in self._rows), default=0
        )
        if self._rows and all(len(row) == len(header) + 1 for _, row in self._rows) and header[0]:
            header = ["", *header]  # written without a corner
        targets = [(index, name) for index, name in enumerate(header) if name and index > side]
        read = self._reader(subject, unit, [index for index, _ in targets])
        legs: Legs = {}
        if len(dict.fromkeys(name for _, name in targets)) < len(targets):
            self._fail(self._rows[0][0] - 1 if self._rows else 1, "", "has an id twice")
        for number, row in self._rows:
            if (origin := _id(row, side)) in legs:
                self._fail(number, "", f"{quoted(origin)} has a row already")
            legs[origin] = dict(self._cells(number, row, [it for it in targets if it[1] != origin], read))
        # Only a triangle is the same both ways. Otherwise an empty cell is a road that is closed.
        if any(origin in legs.get(target, ()) for origin, row in legs.items() for target in row):
            for origin, given in legs.items():
                given |= {target: None for _, target in targets if target not in given and target != origin}
        for _, target in targets:
            legs.setdefault(target, {})
        return legs

    def pairs(self, start: int, end: int, column: int, subject: str, unit: Unit | None) -> Legs:
        read = self._reader(subject, unit, [column])
        legs: Legs = {}
        for number, row in self._rows:
            origin, target = _id(row, start), _id(row, end)
            if not (origin and target):
                self._fail(number, "", "needs the ids of both ends")
            elif (
                self._sheet.delimiter == ","
                and width(row) > width(self._sheet.rows[self._rows[0][0] - 2]) > 2
            ):
                self._fail(
                    number, "", "has more cells than the header; a decimal comma needs quotation marks"
                )
            elif origin != target:
                value = dict(self._cells(number, row, [(column, subject)], read)).get(subject)
                if legs.setdefault(origin, {}).setdefault(target, value) != value:
                    self._fail(number, "", f"gives another value from {quoted(origin)} to {quoted(target)}")
                legs.setdefault(target, {})
        return legs

    def _cells(
        self,
        number: int,
        row: list[object],
        columns: list[tuple[int, str]],
        read: Callable[[object], float | None],
    ) -> Iterator[tuple[str, float | None]]:
        for index, name in columns:
            if index < len(row) and str(cell := row[index]).strip():
                try:
                    yield name, read(cell)
                except ValueError as cause:
                    self._fail(number, name, str(cause))

    def _reader(
        self, subject: str, unit: Unit | None, columns: list[int]
    ) -> Callable[[object], float | None]:
        def values(_: int) -> Iterator[object]:
            return (row[index] for _, row in self._rows for index in columns if index < len(row))

        numerals = Numerals(values, self._sheet.delimiter, self._remarks)
        column = numerals.columns[subject] = Column(0, subject, Value.NUMBER, strict=True)

        @lru_cache(maxsize=2**16, typed=True)
        def read(cell: object) -> float | None:
            if type(cell) is Unreadable:
                raise ValueError(cell)
            cell = cells.trimmed(cell) if isinstance(cell, str) else cell
            if cells.says_nothing(cell) or str(cell).casefold() in _CLOSED:
                return None
            value = times.written_duration(cell) if subject == "durations" else None
            if value is None:
                value = round(numerals.number(column, cell) * (unit.size if unit else 1), 9)
            if not (math.isfinite(value) and 0 <= value <= limits.MAX_MAGNITUDE):
                raise ValueError(f"cannot be {quoted(cell)}; write x where there is no road")
            return value

        return read

    def _fail(self, number: int, header: str, cause: str) -> None:
        if len(self.faults) < _MOST_FAULTS:
            self.faults.append(error("bad_row", Where(row=number, header=header), cause=cause))


def _id(row: list[object], column: int) -> str:
    return cells.trimmed(cells.as_text(row[column])) if column < len(row) else ""
