"""Depots that cannot be planned. Their orders go to other depots only with a question."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

from ....model import Depot
from ....model.findings import Answer, Finding, Where, warning
from ....model.wording import quoted
from ..headers.fields import AXES, POINTS
from ..headers.mapping import NIGHT, STRANDED_ORDERS, ColumnMapping
from ..places import located
from ..questions import question
from ..table import Row, Table
from .nearest import Nearest
from .roads import Roads
from .share import Share


class Closed:
    """`left_out` has the first cells of each row of depots that was left out by hand."""

    def __init__(self, table: Table, mapping: ColumnMapping, left_out: list[list[str]]) -> None:
        self._table = table
        self._choice, self._left_out = mapping.choices.get(STRANDED_ORDERS), left_out
        self._unplaced: list[str] = []  # any order may be theirs
        self._placed: Collection[str] = ()  # only the orders that are nearest to them
        self._idle: Collection[str] = ()
        self._nearest = Nearest([], None)
        self._concerned: dict[str, None] = {}

    def survey(
        self, shares: Mapping[str, Share], places: list[Depot], idle: Collection[str], roads: Roads | None
    ) -> None:
        """Of the `places` that may get orders, the `idle` ones have no vehicles."""
        bad = [name for name, share in shares.items() if not share.entries["depots"] and len(shares) > 1]
        gone = [cells[0] for cells in self._left_out if cells and shares.keys().isdisjoint(cells)]
        # A table of distances may lack a depot's roads, and coordinates say nothing of those.
        sites = self._sites({*bad, *gone}) if (bad or gone) and not roads else {}
        self._unplaced = [name for name in (*bad, *gone) if name not in sites]
        self._placed, self._idle = sites.keys(), idle
        self._nearest = Nearest([*places, *sites.values()] if idle or sites else [], roads)

    def _sites(self, names: set[str]) -> dict[str, Depot]:
        """Those of these depots whose only row, be it bad or left out, still gives a place."""
        table, rows = self._table.original(), defaultdict[str, list[Row]](list)
        for row in located(table):
            rows[row.values.get("id", "")].append(row)
        own_columns = {column.index for key, column in table.used.items() if key in (*AXES, *POINTS)}
        sites = {}
        for name, (row, *others) in rows.items():
            is_mended = not own_columns.isdisjoint(table.sheet.mended.get(row.number - 1, ()))
            place = {axis: row.values[axis] for axis in AXES if axis in row.values}
            has_place = {"x", "y"} <= place.keys() or {"lat", "lon"} <= place.keys()
            if name in names and has_place and not (others or is_mended or "" in row.faults):
                with suppress(ValueError):
                    sites[name] = Depot.model_validate({"id": name, **place})
        return sites

    def home(self, row: Row, among: Collection[str] | None, nearest: str | None) -> str | None:
        """The depot of an order that names none, given the `nearest` one that can serve it."""
        if nearest is None:
            return None
        closed = [name for name in self._unplaced if among is None or name in among]
        own = self._nearest.to(row, among) if self._nearest.count else None
        if own and own in self._placed:
            closed.insert(0, own)
        elif own and own in self._idle and own != nearest:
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
