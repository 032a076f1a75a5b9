"""The night's tables of distances and durations, and the matrices that they give for a set of places."""

import math
from collections.abc import Mapping, Sequence

from ....model import Customer, Place, limits
from ....model.findings import Finding, note, warning
from ....model.wording import quoted
from ...views.wording import listed
from .. import cells
from ..info import carried_columns
from ..matrix import Legs
from ..table import Table
from .depot_names import DEPOT, is_called_depot
from .lines import PICKUP_SUFFIX

_MOST_NAMED = 5


class Roads:
    """`legs` and their `sources` are by the instance's field: `distances` or `durations`."""

    def __init__(self, legs: dict[str, Legs], sources: dict[str, str], depots: Table, orders: Table) -> None:
        self._legs = legs
        self.source = " and ".join(dict.fromkeys(sources.values()))
        self._ids = set.intersection(*map(set, legs.values()))
        self._depot_column, self._order_column = self._column_of(depots), self._column_of(orders)
        self._sole_depot = self._name_of_sole_depot(depots, orders)

    def _name_of_sole_depot(self, depots: Table, orders: Table) -> str | None:
        """The matrix may call the only depot just `Depot`, or 0."""
        own = [cells.as_shown(cell) for cell in depots.sample(depots.used["id"].index)]
        if len(own) != 1 or own[0] in self._ids or self._depot_column:
            return None
        columns = {name: index for index, name in carried_columns(orders.header, orders.unused()).items()}
        column = columns.get(self._order_column or "", orders.used["id"].index)
        spare = self._ids - set(map(cells.as_shown, orders.cells(column)))
        called = [name for name in spare if is_called_depot(name) or name == "0"]
        called = called or ([*spare] if own[0] == DEPOT else [])
        if len(called) != 1:
            return None
        depots.notes.append(note("depot_in_matrix", matrix=self.source, name=own[0], other=called[0]))
        return called[0]

    def _column_of(self, table: Table) -> str | None:
        """The ids may also be those of another column, such as the customer's. None: the table's own."""
        columns: dict[int, str | None] = {table.used["id"].index: None}
        columns |= carried_columns(table.header, table.unused())
        found = {
            name: sum(cells.as_shown(cell) in self._ids for cell in table.cells(index))
            for index, name in columns.items()
        }
        best = max(found, key=lambda name: found[name])
        if best and found[best] > 2 * found[None]:
            table.notes.append(note("matrix_keys", matrix=self.source, column=best))
            return best
        return None

    def key(self, name: str, info: Mapping[str, str], *, is_order: bool) -> str:
        if self._sole_depot and not is_order:
            return self._sole_depot
        if column := self._order_column if is_order else self._depot_column:
            return info.get(column, "")
        return name if name in self._ids else name.removesuffix(PICKUP_SUFFIX)

    def key_of(self, place: Place) -> str:
        return self.key(place.id, place.info, is_order=isinstance(place, Customer))

    def length(self, origin: str, target: str) -> float:
        """The distance or else the duration between two keys. Infinity if there is no road."""
        leg = _leg(self._legs.get("distances") or self._legs["durations"], origin, target)
        return math.inf if leg is None else leg

    def obstacle(self, places: Sequence[Place]) -> str:
        """Why these places get no matrices. Empty if they do."""
        if len(places) > limits.MAX_MATRIX_PLACES:
            return f"with a matrix the limit is {limits.MAX_MATRIX_PLACES:,} places, not {len(places):,}"
        if absent := [place.id for place in places if self.key_of(place) not in self._ids]:
            return f"{self.source} lacks {listed(absent, _MOST_NAMED, quoted)}"
        depots = {self.key_of(place) for place in places if not isinstance(place, Customer)}
        twins = (place.id for place in places if isinstance(place, Customer) and place.id in depots)
        if not self._order_column and (twin := next(twins, None)):
            return f"in {self.source}, {quoted(twin)} could be the depot or the order"
        return ""

    def matrices(self, places: Sequence[Place]) -> dict[str, list[list[float | None]]]:
        keys = [self.key_of(place) for place in places]
        return {
            field: [[_leg(legs, origin, target) for target in keys] for origin in keys]
            for field, legs in self._legs.items()
        }

    def gaps(self, places: Sequence[Place]) -> Finding | None:
        """A warning of the pairs that are given in neither direction, if there are any."""
        keys = list(dict.fromkeys(map(self.key_of, places)))
        gaps = (
            (origin, target)
            for legs in self._legs.values()
            for index, origin in enumerate(keys)
            for target in keys[:index]
            if target not in legs[origin] and origin not in legs[target]
        )
        if (first := next(gaps, None)) is None:
            return None
        return warning("gap_in_matrix", matrix=self.source, origin=first[1], target=first[0])


def _leg(legs: Legs, origin: str, target: str) -> float | None:
    """A pair that is given one way only is the same both ways."""
    if origin == target:
        return 0
    row = legs.get(origin, {})
    return row[target] if target in row else legs.get(target, {}).get(origin)
