"""The compiled search as a Python object."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...model import Options, parse_instance
from ...model.objective import Rank, rank
from ..arrays import Ints
from ..compiler import by_address
from ..problem import Problem, prepare
from .engine import load_or_anneal
from .loading import read_plan
from .parameters import TINY
from .rows import to_rows
from .state.allotment import Allotment, allot
from .state.layout import BEST, CONSTANT, NONE, STOP_ROW, Records
from .state.neighbours import only_among
from .state.setup import outset


class Annealer:
    """Holds a current plan and the best one since the last `load`."""

    def __init__(self, problem: Problem, start: Records, seed: list[int]) -> None:
        self.problem = problem
        first_random = int(np.random.SeedSequence(seed).generate_state(1)[0])
        self._state, self.parameters, self.scales = outset(problem, len(start), first_random)
        self._address = by_address(self._state, CONSTANT)
        self._rows = np.zeros(len(self._state.visits), dtype=STOP_ROW)
        self._all_neighbours: NDArray[np.int32] | None = None
        self.orders = len(self._state.active)
        if self.orders <= TINY:
            self.weigh_working_time()
        self.load(start)

    def load(self, rows: Records) -> None:
        load_or_anneal(self._address, rows, 0, 0.0, 0.0)

    def confine(self, allotment: Allotment, rows: Records) -> None:
        """Load these rows, and from now on plan only what is allotted."""
        state = self._state
        self.load(rows[:0])
        allot(state, allotment)
        if self._all_neighbours is None:
            self._all_neighbours = state.neighbours.reshape(self.problem.size, -1).copy()
        orders = allotment.orders
        state.neighbours.reshape(self.problem.size, -1)[orders] = only_among(self._all_neighbours, orders)
        self.orders = self.focus_on(orders)
        self.load(rows)

    def run(self, iterations: int, hot: float, cold: float) -> None:
        if self.orders and iterations:
            cooling = (cold / hot) ** (1 / iterations) if hot else 1.0
            load_or_anneal(self._address, self._rows, iterations, float(hot), float(cooling))

    @property
    def best_rank(self) -> Rank:
        """It leaves out what no plan can change, so it compares only with those of the same search."""
        cost, distance, minutes, stops, _ = self._state.standings[BEST].item()
        return rank(self._state.best_shortfalls.tolist(), cost, distance, stops, minutes)

    @property
    def best_shortfalls(self) -> list[int]:
        return list(self._state.best_shortfalls.tolist())

    @property
    def delivers_all_it_can(self) -> bool:
        shortfall, setup = self._state.standings[BEST]["shortfall"], self._state.setup[0]
        return bool(shortfall == 0 or (shortfall <= setup["least_shortfall"] and setup["level_count"] == 1))

    def best(self) -> Records:
        return self._rows[: read_plan(self._state.best_vehicles, self._state.best_visits, self._rows)].copy()

    def current(self) -> Records:
        """It may be overloaded."""
        return self._rows[: read_plan(self._state.vehicles, self._state.visits, self._rows)].copy()

    def weigh_working_time(self) -> None:
        """From now on, prefer the shorter of equal days at every step. That makes each step slower."""
        if self.problem.has_times:
            setup = self._state.setup
            setup["minute_weight"], setup["paid_time"], setup["positional"] = (
                self.scales.minute_weight,
                True,
                True,
            )

    def focus_on(self, orders: Ints | None) -> int:
        """Ruin only around these orders, or around all. Returns their number."""
        state = self._state
        chosen = state.active if orders is None else orders
        state.focus[: len(chosen)] = chosen
        state.lengths["focus"], state.memory["centre"] = len(chosen), NONE
        return len(chosen)

    def remember_clusters(self, wanted: bool) -> None:
        self._state.memory["pooling"] = wanted

    def take_clusters(self) -> tuple[Records, Records]:
        """Those remembered since the last call, and the rows that they point into."""
        state = self._state
        taken = state.pool[state.pool["stops"] > 0], state.pool_rows[: state.lengths["pool_rows"][0]].copy()
        state.pool["stops"] = state.lengths["pool"] = state.lengths["pool_rows"] = 0
        return taken

    @property
    def has_many_clusters(self) -> bool:
        """Whether to take them before the table, which is full at a half, turns new ones away."""
        state, lengths = self._state, self._state.lengths[0]
        used = max(2 * lengths["pool"] / len(state.pool), lengths["pool_rows"] / len(state.pool_rows))
        return bool(used > 2 / 3)

    def clusters_of_loaded_plan(self) -> Ints:
        """Their keys."""
        return self._state.loaded_keys[: self._state.lengths["loaded_keys"][0]].copy()

    def cost_scale(self) -> float:
        """The unit of temperature."""
        return self.scales.step * (
            self.parameters.heat_with_overloads if self._state.setup["overloadable"][0] else 1
        )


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
