"""Orders at one place that the search can treat as one.

Thirty parcels for one door are thirty stops to move, where a single order of thirty is one. So orders that
differ in nothing but their size, and whose stops take no time of their own, are searched as a bundle. What a
route brings to a bundle is then dealt out to its orders, cutting as few of them as can be seen.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..bounds import Bounds
from ..problem import UNLIMITED, Delivery, Problem, Trip, VehicleSchedule
from .parameters import TINY
from .rows import to_rows, to_schedules
from .state.layout import Records

_LEAST_SPARED = 0.05  # of the orders; for less, bundling is not worth its setting up
_MOST_SUMS = 2**16  # beyond this quantity, no exact fit is looked for
_BLIND_TO_STOPS = {"max_distance"}  # the limits to which a bundle is the same as its orders


class Bundles:
    def __init__(self, problem: Problem) -> None:
        self._whole = problem
        self._members = {group[0]: group for group in _alike(problem) if len(group) > 1}
        self._bundle_of = np.arange(problem.size)
        for leader, group in self._members.items():
            self._bundle_of[group] = leader
        self.problem = self._bundled() if self._members else problem

    def bundled(self, schedules: list[VehicleSchedule]) -> Records:
        """Loading the rows joins the stops of a trip at one bundle."""
        rows = to_rows(schedules)
        rows["order"] = self._bundle_of[rows["order"]]
        return rows

    def dealt_out(self, rows: Records) -> list[VehicleSchedule]:
        schedules = to_schedules(rows)
        if not self._members:
            return schedules
        demand = self._whole.demand.tolist()
        left = {leader: {order: demand[order] for order in group} for leader, group in self._members.items()}
        for schedule in schedules:
            for trip in schedule.trips:
                trip[:] = [
                    part
                    for stop in trip
                    for part in (_deal(left[stop.order], stop.quantity) if stop.order in left else [stop])
                ]
        return schedules

    def _bundled(self) -> Problem:
        whole, leaders = self._whole, np.array(list(self._members))
        demand = np.zeros_like(whole.demand)
        np.add.at(demand, self._bundle_of, whole.demand)
        lot_size, min_delivery, max_visits = (
            it.copy() for it in (whole.lot_size, whole.min_delivery, whole.max_visits)
        )
        service_time, unit_time = whole.service_time.copy(), whole.unit_time.copy()
        lot_size[leaders] = np.where(_is_fluid(whole), 1, whole.demand)[leaders]
        min_delivery[leaders], max_visits[leaders] = 1, UNLIMITED
        unit_time[leaders] += service_time[leaders] / lot_size[leaders]
        service_time[leaders] = 0
        return replace(
            whole,
            demand=demand,
            lot_size=lot_size,
            min_delivery=min_delivery,
            max_visits=max_visits,
            service_time=service_time,
            unit_time=unit_time,
        )


def _is_fluid(problem: Problem) -> np.ndarray:
    """An order that may be cut anywhere, at no cost in time."""
    uncut = (problem.min_delivery == 1) & (problem.lot_size == 1) & (problem.max_visits >= problem.demand)
    return np.asarray(uncut & (problem.service_time == 0))


def _is_parcel(problem: Problem) -> np.ndarray:
    """An order that comes in one piece."""
    whole = np.maximum(problem.min_delivery, problem.lot_size) >= problem.demand
    return np.asarray(whole | (problem.max_visits == 1))


def _alike(problem: Problem) -> list[list[int]]:
    """Parcels of one size, and orders of any size that may be cut anywhere."""
    orders, fleet = np.flatnonzero(problem.demand), problem.usable_fleet
    counts_stops = problem.commitments.served_by or any(it.limits - _BLIND_TO_STOPS for it in fleet)
    if (
        len(orders) <= TINY
        or counts_stops
        or len(np.unique(problem.place_of[orders])) > (1 - _LEAST_SPARED) * len(orders)
    ):
        return []
    parcel = _is_parcel(problem) & (problem.max_visits > 0) & (problem.min_delivery <= problem.demand)
    fluid = _is_fluid(problem)
    # A bundle's time is spent in one piece, of which only the start must lie in a window.
    takes_time = (problem.service_time > 0) | (problem.unit_time > 0) | (problem.setup_time > 0)
    unhurried = np.isinf(problem.windows.closes[problem.windows.first[:-1]]) & (
        not any(vehicle.breaks for vehicle in fleet)
    )
    # Part of a parcel may still be better than none, so none is bundled where something must stay behind.
    bounds = Bounds.of(problem)
    parcel &= (bounds.by_order == problem.demand) & (
        (problem.max_visits > 1) | (bounds.in_total == bounds.wanted)
    )
    fits = (parcel | fluid) & (unhurried | ~takes_time) & ~problem.pinned
    rules = (problem.place_of, problem.pickup, problem.level, problem.penalty, problem.access_class)
    times = (problem.service_time, problem.unit_time, problem.setup_time, problem.release_time)
    traits = np.column_stack(
        [*rules, *times, problem.unit_loads, np.where(fluid, 1, problem.demand)]
    ).tolist()
    groups = defaultdict(list)
    for order in orders[fits[orders]].tolist():
        groups[*traits[order], *problem.windows.of(order)].append(order)
    return list(groups.values())


def _deal(left: dict[int, int], quantity: int) -> Trip:
    """Take whole orders that come as near to the quantity as any do, and cut one more for the rest."""
    chosen = _nearest_sum(list(left.items()), quantity)
    stops = [Delivery(order, left.pop(order)) for order in chosen]
    if rest := quantity - sum(stop.quantity for stop in stops):
        order = min(left, key=left.__getitem__)
        left[order] -= rest
        stops.append(Delivery(order, rest))
    return sorted(stops)


def _nearest_sum(sizes: list[tuple[int, int]], quantity: int) -> list[int]:
    """Large orders first, as small ones fit more easily into what later stops bring."""
    sizes.sort(key=lambda entry: -entry[1])
    exact = quantity <= _MOST_SUMS and sizes[0][1] != sizes[-1][1]
    sums = [1]  # as bits, those that the orders from each one on can make
    for _, size in reversed(sizes if exact else []):
        sums.append((sums[-1] | sums[-1] << min(size, quantity + 1)) & ((2 << quantity) - 1))
    room, chosen = sums[-1].bit_length() - 1 if exact else quantity, []
    for position, (order, size) in enumerate(sizes):
        if size <= room and (not exact or sums[-2 - position] >> (room - size) & 1):
            chosen.append(order)
            room -= size
    return chosen
