"""The window of an order that gives one end of it, where the list of customers has the other."""

from functools import cached_property

from ....model.limits import MAX_MINUTES
from .. import cells
from ..sorting.periods import ContradictionError, Span, over_midnight, take_periods
from ..table import Row, Table
from ..times import DAY, Calendar
from .whole import Whole, clock

WINDOWS = ("time_window", "window_start", "window_end")
_SPAN = "time_window"


class Hours:
    """Writes such a window as one cell. It is made before the whole is widened, as it may add a column."""

    def __init__(self, whole: Whole, listed: Table) -> None:
        self._whole, self._orders, self._list = whole, whole.table, listed.source
        self._own = {key: column.index for key, column in whole.table.used.items() if _is_window(key)}
        theirs = [*filter(_is_window, listed.used)]
        self._suffixes = sorted({"".join(key.partition("#")[1:]) for key in theirs})
        if self._own and len(self._suffixes) > 1 and _SPAN not in whole.used:
            whole.add_span(_SPAN)

    def complete(self, number: int, customer: Row) -> None:
        """For a row that has taken none of its customer's hours."""
        if not (self._suffixes and _SPAN in self._whole.used) or number not in self._halves:
            return
        key, start, end = self._halves[number]
        line, column = self._whole.sheet.rows[number - 1], self._own[key]
        try:
            if cause := next((why for name, why in customer.faults.items() if _is_window(name)), ""):
                raise ContradictionError(cause)
            spans = take_periods(dict(customer.values), _SPAN, self._suffixes)
        except ContradictionError as error:
            self._whole.assembly.faults[number] = (
                column,
                f"needs the hours in {self._list}, whose cell {error}",
            )
            return
        if not spans:
            return
        kept = _within(spans, start, end)
        if not kept:
            hours = "; ".join(map("-".join, _texts(spans)))
            self._whole.assembly.faults[number] = column, f"is outside the hours {hours} in {self._list}"
            return
        texts = _texts(kept)
        if key != _SPAN and Calendar([line[column]]).days and (start == kept[0][0] or end == kept[-1][1]):
            place = 0 if end is None else -1
            texts[place][place] = cells.as_shown(line[column])  # the night's calendar needs the date
        line[column] = ""
        line[self._whole.used[_SPAN].index] = "; ".join(" - ".join(text).strip() for text in texts)

    @cached_property
    def _halves(self) -> dict[int, tuple[str, float | None, float | None]]:
        """By their numbers, the rows with one end alone: its key, the start and the end."""
        own_cells = {cell for index in self._own.values() for cell in self._orders.cells(index)}
        self._orders.use_calendar(Calendar(own_cells))
        halves = {}
        for row in self._orders.rows():
            given = [key for key in self._own if key in row.values]
            if len(given) == 1 and given[0] in WINDOWS and row.faults.keys().isdisjoint(self._own):
                ends = row.values.get("window_start"), row.values.get("window_end")
                periods = row.values.get(_SPAN, [ends])
                if len(periods) == 1 and periods[0].count(None) == 1:
                    halves[row.number] = given[0], periods[0][0], periods[0][1]
        return halves


def _is_window(key: str) -> bool:
    return key.partition("#")[0] in WINDOWS


def _texts(spans: list[Span]) -> list[list[str]]:
    return [[clock(first), clock(None if last >= MAX_MINUTES else last)] for first, last in spans]


def _within(spans: list[Span], start: float | None, end: float | None) -> list[Span]:
    """The spans with that first start or last end, and still closed between them. Empty if none is left."""
    if start is None:
        opening, closing = over_midnight(spans[0][0], end)
        spans = [*spans[:-1], (spans[-1][0], closing)]
    else:
        opening = start + DAY if start + DAY <= spans[-1][1] < MAX_MINUTES else start
        closing = spans[-1][1]
        spans = [(opening, spans[0][1]), *spans[1:]]
    cut = [(max(first, opening), min(last, closing)) for first, last in spans]
    return [(first, last) for first, last in cut if first < last] or [
        (first, last) for first, last in cut if first == last
    ]
