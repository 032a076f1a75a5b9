"""Which vehicle types to use first, and which vehicle makes which trip."""

import heapq
from collections import defaultdict

import numpy as np

from ...model.limits import MAX_TRIPS
from ..problem import Delivery, Ints, Problem, Shift, VehicleType
from ..shortfall import Limits
from .estimates import round_trips
from .seeds import Sector

Trip = list[Delivery]


def cheapest_types(limits: Limits) -> list[int]:
    """The types that can deliver anything, by what a unit costs on a full trip to a typical place.

    Those so small that they would make too many trips come last.
    """
    ranks = {}
    for index, vehicle in enumerate(limits.problem.fleet):
        drops = limits.drops(vehicle)
        if not vehicle.count or not len(places := np.flatnonzero(drops)):
            continue
        ordered = limits.by_place[places]
        full_load = min(vehicle.capacity, ordered.sum(dtype=np.float64))
        trips = min(vehicle.max_trips, np.ceil(ordered.sum(dtype=np.float64) / full_load))
        lengths = round_trips(vehicle, places[:: len(places) // 100 + 1])
        typical = lengths[np.isfinite(lengths)].sum() / max(np.isfinite(lengths).sum(), 1)
        cost = vehicle.fixed_cost / trips + vehicle.cost_per_distance * typical
        visits = min((ordered / drops[places]).sum(), vehicle.count * vehicle.max_trips)
        ranks[index] = max(visits, MAX_TRIPS), cost / full_load
    return sorted(ranks, key=ranks.__getitem__)


def trips_of(problem: Problem, sectors: list[Sector], order: Ints) -> dict[int, list[Trip]]:
    """The trips by vehicle type. Stops come by their time windows, and otherwise in the sweep's order."""
    by_window = order[np.argsort((problem.earliest + problem.latest)[order], kind="stable")]
    rank = {place: position for position, place in enumerate(by_window.tolist())}
    trips: dict[int, list[Trip]] = defaultdict(list)
    for index, _, cargo in sectors:
        if cargo:
            trips[index].append(
                [Delivery(place, cargo[place]) for place in sorted(cargo, key=rank.__getitem__)]
            )
    return trips


def assign_vehicles(problem: Problem, trips: dict[int, list[Trip]]) -> list[Shift]:
    return [
        Shift(index, sorted(own, key=lambda trip: problem.latest[trip[0].place]))
        for index in sorted(trips)
        for own in _share_out(problem, problem.fleet[index], trips[index])
    ]


def _share_out(problem: Problem, vehicle: VehicleType, trips: list[Trip]) -> list[list[Trip]]:
    """Use as few vehicles as the trips' number and rough length need, each trip going to the least busy."""
    if vehicle.max_trips == 1 or not trips:
        return [[trip] for trip in trips]
    minutes = [_minutes(problem, vehicle, trip) + vehicle.reload_time for trip in trips]
    working_day = vehicle.latest - vehicle.earliest + vehicle.reload_time
    by_time = sum(min(length / working_day, 1) for length in minutes) if working_day else len(trips)
    count = min(int(np.ceil(max(len(trips) / vehicle.max_trips, by_time))), vehicle.count)
    shared: list[list[Trip]] = [[] for _ in range(count)]
    free = [(0.0, 0, unit) for unit in range(count)]
    for position in np.argsort(minutes, kind="stable")[::-1]:
        busy, made, unit = heapq.heappop(free)
        shared[unit].append(trips[position])
        if made + 1 < vehicle.max_trips:
            heapq.heappush(free, (busy + minutes[position], made + 1, unit))
    return shared


def _minutes(problem: Problem, vehicle: VehicleType, trip: Trip) -> float:
    places = [0, *(stop.place for stop in trip), 0]
    legs = vehicle.roads.durations(places[:-1], places[1:], vehicle.speed)
    return float(legs[np.isfinite(legs)].sum() + problem.service_time[places].sum())
