"""A table's numbers, with the decimal mark that its cells show where one cell leaves doubt."""

from collections.abc import Callable, Iterator

from ...model.findings import Finding, warning
from . import notation
from .columns import Column
from .headers.fields import Value

_TEXTS = {Value.NAME, Value.NAMES, Value.PERIODS, Value.BREAKS, Value.POINT}


class Numerals:
    def __init__(
        self, cells_of: Callable[[int], Iterator[object]], delimiter: str, warnings: list[Finding]
    ) -> None:
        self.columns: dict[str, Column] = {}
        self.siblings: list[Numerals] = []  # saved the same way, so their decimal mark is this table's too
        self._cells_of, self._delimiter, self._warnings = cells_of, delimiter, warnings
        self._marks: dict[int, set[str]] = {}

    def number(self, column: Column, cell: object) -> float:
        try:
            return notation.as_number(cell, below_thousand=column.value is Value.DEGREES)
        except notation.DoubtfulNumberError as doubt:
            if not self.columns:  # they are still being chosen, and it is a number either way
                return min(doubt.fits.values())
            if column.index not in self._marks:
                self._marks[column.index] = self._decimal_marks(column, str(cell))
            if len(marks := self._marks[column.index]) != 1:
                raise
            return doubt.fits[min(marks)]

    def _decimal_marks(self, column: Column, doubtful: str) -> set[str]:
        """The nearest evidence decides: the column, then the table, then the other tables."""
        marks = self._shown([column]) or self._shown_anywhere(strict=True)
        if not marks and self._delimiter == ",":
            if "," in doubtful:
                self._warnings.append(warning("thousands_separator", number=doubtful))
            return {"."}
        for strict in True, False:
            marks = marks or {
                mark for table in self.siblings for mark in table._shown_anywhere(strict=strict)
            }
        return marks

    def _shown_anywhere(self, *, strict: bool) -> set[str]:
        return self._shown([column for column in self.columns.values() if column.strict == strict])

    def _shown(self, columns: list[Column]) -> set[str]:
        return {
            mark
            for column in columns
            if column.value not in _TEXTS
            for mark in notation.marks_shown(
                self._cells_of(column.index), below_thousand=column.value is Value.DEGREES
            )
        }
