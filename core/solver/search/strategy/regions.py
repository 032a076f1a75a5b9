"""A plan cut into regions that can be changed independently, and put together again whatever becomes of each.

A region is a set of whole vehicles, with the quantities that they deliver. What the plan leaves over is dealt
out, so that no two regions count on the same thing: unserved quantities, spare visits, vehicles and stock.
"""

import numpy as np

from ...arrays import Floats, Ints
from ...bounds import Bounds
from ...problem import UNLIMITED, Problem
from ..rows import to_schedules, vehicle_of_rows
from ..state.allotment import Allotment
from ..state.layout import NEW_VEHICLE, Records

_FAR_SHARE = 0.2  # of the stops, among the farthest of which the second pole is drawn


class Regions:
    """The same seed gives the same regions in every process."""

    def __init__(self, problem: Problem, rows: Records, count: int, seed: list[int]) -> None:
        self._problem, self._rows, self._count = problem, rows, count
        self._whole, self._random = Allotment.of_all(Bounds.of(problem)), np.random.default_rng(seed)
        # An order that nobody visits is placed as if a vehicle of its own did.
        unvisited = self._whole.orders[np.isin(self._whole.orders, rows["order"], invert=True)]
        vehicles = vehicle_of_rows(rows)
        orders = np.concatenate([rows["order"], unvisited])
        groups = np.concatenate([vehicles, vehicles.max(initial=-1) + 1 + np.arange(len(unvisited))])
        regions = self._bisected(orders, groups, count)
        self._of_row = regions[: len(rows)]
        self._owner = np.full(problem.size, -1)  # the region that gets what an order has left over
        shuffled = self._random.permutation(len(orders))
        self._owner[orders[shuffled]] = regions[shuffled]
        self._turns = self._random.integers(count, size=len(problem.fleet) + problem.depot_count)
        self._pin_orders = np.array([pin.order for pin in problem.pins], dtype=np.int64)
        self._pin_shortfalls = np.array(
            problem.pin_shortfalls(to_schedules(rows) if problem.pins else []), dtype=np.int64
        )
        self._of_pin = self._regions_of_pins()
        hopeful = self._pin_shortfalls > self._whole.pinned - self._whole.attainable
        self._owner[self._pin_orders[hopeful]] = self._of_pin[hopeful]

    def rows(self, region: int) -> Records:
        return self._rows.compress(self._of_row == region)

    def allotment(self, region: int) -> Allotment:
        whole, owned, types = self._whole, self._owner == region, len(self._problem.fleet)
        used, own = self._use(self._rows), self._use(self.rows(region))
        turns = (self._turns + region) % self._count
        # What a pin's vehicle brings stays pinned in its region, and what it lacks where the leftover is.
        has_vehicle, lacking = self._of_pin == region, self._pin_shortfalls
        pinned = has_vehicle * (whole.pinned - lacking) + owned[self._pin_orders] * lacking
        return Allotment(
            demand=own.demand + owned * (whole.demand - used.demand),
            unavoidable=owned * whole.unavoidable,
            max_visits=np.where(
                whole.max_visits == UNLIMITED,
                UNLIMITED,
                own.max_visits + owned * (whole.max_visits - used.max_visits),
            ),
            vehicles=own.vehicles + (whole.vehicles - used.vehicles + turns[:types]) // self._count,
            stock=own.stock + (whole.stock - used.stock + turns[types:]) // self._count,
            pinned=pinned,
            attainable=has_vehicle * np.minimum(pinned, whole.attainable),
        )

    def _regions_of_pins(self) -> Ints:
        """The region that has each pin's vehicle, in use or to spare, or -1."""
        of_type = (-1 - self._turns) % self._count
        of_type[self._rows["vehicle_type"]] = self._of_row
        types = (pin.vehicle_type for pin in self._problem.pins)
        return np.array([-1 if kind is None else of_type[kind] for kind in types], dtype=np.int64)

    def _use(self, rows: Records) -> Allotment:
        """What these rows take up."""
        problem, orders, types = self._problem, rows["order"], rows["vehicle_type"]
        demand, stock = np.zeros_like(problem.demand), np.zeros_like(problem.stock)
        np.add.at(demand, orders, rows["quantity"])
        depots = np.array([vehicle.start for vehicle in problem.fleet])
        np.add.at(stock, depots[types], rows["quantity"] * ~problem.pickup[orders])
        vehicles = np.bincount(types[rows["begins"] == NEW_VEHICLE], minlength=len(problem.fleet))
        visits = np.bincount(orders, minlength=problem.size)
        return self._whole._replace(demand=demand, max_visits=visits, vehicles=vehicles, stock=stock)

    def _bisected(self, orders: Ints, groups: Ints, count: int) -> Ints:
        """The region of each stop. They get about as many stops each, and a group stays together."""
        regions = np.zeros(len(orders), dtype=np.int64)
        if count == 1 or not len(orders):
            return regions
        _, groups, sizes = np.unique(groups, return_inverse=True, return_counts=True)
        along = np.argsort(np.bincount(groups, self._leaning(orders)) / sizes, kind="stable")
        is_beyond, half = np.zeros(len(sizes), dtype=np.bool_), count // 2
        is_beyond[along] = np.cumsum(sizes[along]) - sizes[along] / 2 > len(orders) * half / count
        near, far = ~is_beyond[groups], is_beyond[groups]
        regions[near] = self._bisected(orders[near], groups[near], half)
        regions[far] = half + self._bisected(orders[far], groups[far], count - half)
        return regions

    def _leaning(self, orders: Ints) -> Floats:
        """How much nearer each is to one pole than to another. That needs no coordinates."""
        away = self._away(self._random.choice(orders), orders)
        rank = int(len(orders) * (1 - _FAR_SHARE * self._random.random())) - 1
        return away - self._away(orders[np.argsort(away, kind="stable")[rank]], orders)

    def _away(self, pole: int, orders: Ints) -> Floats:
        """Behind a closed road counts as farthest."""
        distances = self._problem.main_type.roads.real_distances(pole, orders)
        return np.asarray(np.fmin(distances, distances.max(where=np.isfinite(distances), initial=0)))
