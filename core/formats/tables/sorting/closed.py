"""Depots that cannot be planned. Their orders go to other depots only with a question."""

from collections.abc import Collection, Iterator, Mapping

from ....model import Depot
from ....model.findings import Answer, Finding, Where, warning
from ....model.wording import quoted
from ..headers.mapping import NIGHT, STRANDED_ORDERS, ColumnMapping
from ..questions import question
from ..table import Row
from .nearest import Nearest
from .roads import Roads
from .share import Share


class Closed:
    """`left_out` has the first cells of each row of depots that was left out by hand."""

    def __init__(self, mapping: ColumnMapping, left_out: list[list[str]]) -> None:
        self._choice, self._left_out = mapping.choices.get(STRANDED_ORDERS), left_out
        self._unplaced: list[str] = []  # any order may be theirs
        self._idle: Collection[str] = ()
        self._nearest = Nearest([], None)
        self._concerned: dict[str, None] = {}

    def survey(
        self, shares: Mapping[str, Share], places: list[Depot], idle: Collection[str], roads: Roads | None
    ) -> None:
        """Of the `places` that may get orders, the `idle` ones have no vehicles."""
        bad = [name for name, share in shares.items() if not share.entries["depots"] and len(shares) > 1]
        gone = [cells[0] for cells in self._left_out if cells and shares.keys().isdisjoint(cells)]
        self._unplaced, self._idle = [*bad, *gone], idle
        self._nearest = Nearest(places if idle else [], roads)

    def home(self, row: Row, among: Collection[str] | None, nearest: str | None) -> str | None:
        """The depot of an order that names none, given the `nearest` one that can serve it."""
        if nearest is None:
            return None
        closed = [name for name in self._unplaced if among is None or name in among]
        own = self._nearest.to(row, among) if self._idle else None
        if own and own in self._idle and own != nearest:
            if self._choice == "unplanned":
                return own
            closed.append(own)
        if closed and self._choice == "unplanned":
            row.faults = row.faults or {"": f"names no depot, and may be an order of {quoted(closed[0])}"}
            return None
        self._concerned.update(dict.fromkeys(closed))
        return nearest

    def findings(self) -> Iterator[Finding]:
        if self._concerned and self._choice:
            yield warning("nearest_good_depot", names=[*self._concerned])
        elif self._concerned:
            answers = [
                Answer(
                    code=code, columns={NIGHT: {STRANDED_ORDERS: choice}}, is_assumed=choice != "unplanned"
                )
                for choice, code in (
                    ("nearest depot", "answer_other_depots"),
                    ("unplanned", "answer_unplanned"),
                )
            ]
            yield question("stranded_orders", Where(), answers, names=[*self._concerned])
