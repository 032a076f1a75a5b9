"""The compiled search as a Python object."""

from functools import cache

import numpy as np

from ...model import Options, parse_instance
from ..addresses import by_address
from ..problem import Delivery, Ints, Problem, Shift, prepare
from .anneal import anneal
from .loading import load_plan, read_plan
from .neighbours import scan_along_axis
from .setup import empty_state, typical
from .state import BEST, NEW_TRIP, NEW_VEHICLE, SAME_TRIP, STOP_ROW, Records

Rank = tuple[int, float]  # the quantity missing, then the cost

_SCALE_RANK = 5
_HOTTER_WITH_OVERLOADS = 1.5


def is_better(rank: Rank, than: Rank) -> bool:
    """By more than the rounding noise in a running sum."""
    return rank < (than[0], than[1] * (1 - 1e-9))


class Annealer:
    """Holds a current plan and the best one since the last `load`."""

    def __init__(self, problem: Problem, start: Records, seed: list[int]) -> None:
        self._problem = problem
        self._state = empty_state(problem, len(start), int(np.random.SeedSequence(seed).generate_state(1)[0]))
        self._address = by_address(self._state)
        self._rows = np.zeros(len(self._state.visits), dtype=STOP_ROW)
        self.customers = len(self._state.active)
        self.load(start)

    def load(self, rows: Records) -> None:
        load_plan(self._address, rows)

    def run(self, iterations: int, hot: float, cold: float) -> None:
        if self.customers and iterations:
            anneal(self._address, iterations, float(hot), (cold / hot) ** (1 / iterations) if hot else 1.0)

    @property
    def best_rank(self) -> Rank:
        totals = self._state.totals[BEST]
        return int(totals["missing"]), float(totals["cost"])

    @property
    def delivers_all_it_can(self) -> bool:
        return self.best_rank[0] <= int(self._state.setup[0]["least_missing"])

    def best(self) -> Records:
        return self._rows[: read_plan(self._state.best_routes, self._state.best_visits, self._rows)].copy()

    def forget_best(self) -> None:
        """Load the current plan, so that the best from now on is one of its descendants."""
        self.load(self._rows[: read_plan(self._state.routes, self._state.visits, self._rows)].copy())

    def focus_on(self, places: Ints | None) -> int:
        """Ruin only around these customers, or around all. Returns their number."""
        state = self._state
        chosen = state.active if places is None else places
        state.focus[: len(chosen)] = chosen
        state.work["focus_count"] = len(chosen)
        return len(chosen)

    def remember_clusters(self, wanted: bool) -> None:
        self._state.work["pooling"] = wanted

    def clusters(self) -> tuple[Records, Records]:
        """The clusters that have been remembered, and the rows that they point into."""
        state = self._state
        return state.pool[state.pool["stops"] > 0], state.pool_rows[: state.work["pool_rows"][0]]

    def forget_clusters_if_full(self) -> None:
        state = self._state
        # The table takes clusters until it is half full.
        fullness = (
            2 * state.work["pooled"][0] / len(state.pool),
            state.work["pool_rows"][0] / len(state.pool_rows),
        )
        if max(fullness) > 2 / 3:
            state.pool["stops"] = state.work["pooled"] = state.work["pool_rows"] = 0

    def clusters_of_loaded_plan(self) -> Ints:
        """Their keys."""
        state = self._state
        return state.loaded_keys[: state.work["loaded_clusters"][0]].copy()

    def cost_scale(self) -> float:
        """What a typical step between neighbours costs: the unit of temperature."""
        state, fleet = self._state, self._problem.fleet
        neighbours = state.neighbours.reshape(self._problem.size, -1)[state.active]
        near = neighbours[:, min(_SCALE_RANK, neighbours.shape[1] - 1)]
        rate = float(np.mean([vehicle.cost_per_distance for vehicle in fleet]))
        step = typical(fleet[0].roads.distances(state.active, near)) * rate
        step *= _HOTTER_WITH_OVERLOADS if state.setup["overloadable"][0] else 1
        return step or 0.01 * self.best_rank[1] / self.customers or 1.0


@cache
def warm_up() -> None:
    """Load the kernels, or compile them."""
    place = {"id": "", "x": 0, "y": 0}
    customer, vehicle = place | {"id": "customer", "demand": 1}, {"id": "vehicle", "capacity": 1}
    instance = parse_instance(
        {"depot": place | {"id": "depot"}, "customers": [customer], "vehicles": [vehicle]}
    )
    annealer = Annealer(prepare(instance, Options()), to_rows([]), [0])
    annealer.run(1, 0, 0)
    annealer.best()
    scan_along_axis(np.zeros((1, 2)), 0, np.zeros((1, 1), dtype=np.int64), np.zeros(1))


def to_rows(shifts: list[Shift]) -> Records:
    rows = [
        (quantity, place, shift.vehicle_type, SAME_TRIP if position else NEW_TRIP if number else NEW_VEHICLE)
        for shift in shifts
        for number, trip in enumerate(filter(None, shift.trips))
        for position, (place, quantity) in enumerate(trip)
    ]
    return np.array(rows, dtype=STOP_ROW)


def to_shifts(rows: Records) -> list[Shift]:
    shifts: list[Shift] = []
    for quantity, place, vehicle_type, begins in rows.tolist():
        if begins == NEW_VEHICLE:
            shifts.append(Shift(vehicle_type, []))
        if begins != SAME_TRIP:
            shifts[-1].trips.append([])
        shifts[-1].trips[-1].append(Delivery(place, quantity))
    return shifts
