"""The sweep: cut the plane into sectors that each fill one trip, and give each its seed."""

import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from ...model.limits import MAX_TRIPS
from ..cargo import LOAD_SLACK
from ..problem import Ints, Problem, VehicleType
from ..roads import Roads
from ..shortcuts import Floats
from ..shortfall import Limits
from .bearings import Bearings
from .estimates import estimates, round_trips

# A sector closes after passing over this many orders that may not be cut to fit it.
_MOST_PASSED_OVER = 8
# The limit on trips is checked against an estimate, which cannot know that large vehicles will be of no use.
_MOST_SECTORS = 2 * MAX_TRIPS
_NO_ROAD = 1e15  # what a missing road counts as where sweeps are compared
# How many turns are worth a try, the likeliest first.
_TURNS_BY_ROOT_OF_TRIPS = (0.6, 0.42, 0.85, 0.3, 1.2)


class Sector(NamedTuple):
    """One trip. Its cargo is the quantity for each place."""

    vehicle_type: int
    seed: int
    cargo: dict[int, int]


def best_sweep(
    limits: Limits, bearings: Bearings, types: Sequence[int], deadline: float | None
) -> list[Sector]:
    """The paper's single turn around the depot or, where that has lower estimates, several turns inwards.

    With many vehicles one turn cuts slivers, and sends nearly every vehicle to the rim.
    """
    best = sweep(limits, bearings.order(1), types)
    if limits.problem.instance.seed_customers:
        return best
    best_rank = _rank(limits.problem, best)
    choices = dict.fromkeys(round(share * len(best) ** 0.5) for share in _TURNS_BY_ROOT_OF_TRIPS)
    for turns in (turns for turns in choices if turns > 1):
        sectors = sweep(limits, bearings.order(turns), types)
        if (rank := _rank(limits.problem, sectors)) < best_rank:
            best, best_rank = sectors, rank
        if deadline and time.monotonic() > deadline:
            break
    return best


def _way_of_driving(vehicle: VehicleType) -> tuple[Roads, bool]:
    """All that a type's estimates depend on."""
    return vehicle.roads, vehicle.returns


def _rank(problem: Problem, sectors: list[Sector]) -> tuple[int, float]:
    """Lower is better: minus the quantity carried, then the estimated cost."""
    cost = 0.0
    for _, run in groupby(sectors, key=lambda sector: _way_of_driving(problem.fleet[sector.vehicle_type])):
        trips = list(run)
        vehicles = [problem.fleet[sector.vehicle_type] for sector in trips]
        seeds, stops = np.array([sector.seed for sector in trips]), [len(sector.cargo) for sector in trips]
        added = estimates(
            vehicles[0], seeds.repeat(stops), [place for sector in trips for place in sector.cargo]
        )
        rates = np.array([vehicle.cost_per_distance for vehicle in vehicles])
        lengths = np.append(round_trips(vehicles[0], seeds), added)
        cost += np.append(rates, rates.repeat(stops)) @ np.nan_to_num(lengths, posinf=_NO_ROAD)
        cost += sum(vehicle.fixed_cost / vehicle.max_trips for vehicle in vehicles)
    return -sum(sum(sector.cargo.values()) for sector in sectors), cost


def sweep(limits: Limits, order: Ints, types: Sequence[int]) -> list[Sector]:
    """Fill trips with the orders as they come, cutting an order on a sector's border where it may be cut.

    The given seeds come first; then the `types` in their order, and no more trips than needed.
    """
    loader = _Loader(limits)
    sectors = list(islice(_around_given_seeds(loader, order), _MOST_SECTORS))
    # The second round delivers what it can of orders that the first could not see to their end.
    for to_the_end in (True, False):
        for index in types:
            order = order[loader.left[order] > 0]
            sectors.extend(
                islice(_sweep_with(loader, index, order, to_the_end), _MOST_SECTORS - len(sectors))
            )
    return sectors


class _Loader:
    """Keeps count of what is left of each order and of the fleet."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.problem = problem = limits.problem
        self.left = limits.by_place.copy()
        self.trips_left = [vehicle.count * vehicle.max_trips for vehicle in problem.fleet]
        self._visits_left = problem.max_visits.copy()
        self._round_trips: dict[tuple[Roads, bool], Floats] = {}

    def farthest(self, vehicle: VehicleType, cargo: dict[int, int]) -> int:
        """Places without a road there and back come last."""
        if (key := _way_of_driving(vehicle)) not in self._round_trips:
            self._round_trips[key] = np.nan_to_num(
                round_trips(vehicle, np.arange(self.problem.size)), posinf=-1
            )
        return max(cargo, key=self._round_trips[key].__getitem__)

    def waiting(self, vehicle: VehicleType, order: Ints) -> Ints:
        """The places in `order` that still lack something and that this type might serve."""
        return order[(self.left[order] > 0) & (self.limits.drops(vehicle)[order] > 0)]

    def load(self, vehicle: VehicleType, queue: deque[int], to_the_end: bool) -> dict[int, int]:
        """Fill one trip from the front of the queue. Orders that an empty trip cannot take leave it."""
        cargo: dict[int, int] = {}
        passed_over: list[int] = []
        room, load_room = vehicle.capacity, vehicle.max_loads * LOAD_SLACK
        while queue and room and len(passed_over) < _MOST_PASSED_OVER:
            place = queue.popleft()
            fits = room
            if len(load_room):
                limited = zip(load_room.tolist(), self.problem.unit_loads[place].tolist(), strict=True)
                fits = int(min([room, *(free / unit for free, unit in limited if unit)]))
            if quantity := self._portion(place, fits, to_the_end):
                cargo[place] = quantity
                room -= quantity
                if len(load_room):
                    load_room = load_room - quantity * self.problem.unit_loads[place]
                self._visits_left[place] -= 1
                self.left[place] = self.left[place] - quantity if self._visits_left[place] else 0
            if cargo and self.left[place]:
                passed_over.append(place)
        queue.extendleft(reversed(passed_over))
        return cargo

    def _portion(self, place: int, room: int, to_the_end: bool) -> int:
        """The largest drop that the rules allow; with `to_the_end`, one whose rest can be delivered too."""
        left, lot = int(self.left[place]), int(self.problem.lot_size[place])
        smallest = int(self.problem.min_delivery[place])
        if left <= room:
            return left if left >= smallest else 0
        largest = int(self.limits.largest_drop[place])
        if to_the_end:
            room = min(room, left - smallest * -((room - left) // largest))
        quantity = max(room - room % lot, room - (room - left) % lot)
        if to_the_end and left - quantity > (int(self._visits_left[place]) - 1) * largest:
            return 0
        return quantity if quantity >= smallest else 0


def _sweep_with(loader: _Loader, index: int, order: Ints, to_the_end: bool) -> Iterator[Sector]:
    if not loader.trips_left[index] or not len(order):
        return
    vehicle = loader.problem.fleet[index]
    queue = deque(loader.waiting(vehicle, order).tolist())
    while loader.trips_left[index] and (cargo := loader.load(vehicle, queue, to_the_end)):
        loader.trips_left[index] -= 1
        yield Sector(index, loader.farthest(vehicle, cargo), cargo)


def _around_given_seeds(loader: _Loader, order: Ints) -> Iterator[Sector]:
    """Give the instance's seeds to the vehicles in turn, and fill each trip with the lowest estimates."""
    problem = loader.problem
    if not problem.instance.seed_customers:
        return
    places = {customer.id: place for place, customer in enumerate(problem.instance.customers, 1)}
    seeds = [places[name] for name in problem.instance.seed_customers]
    types = (index for index, vehicle in enumerate(problem.fleet) for _ in range(vehicle.count))
    seeded = list(zip(islice(types, len(seeds)), seeds, strict=False))
    trip = 0
    while seeded:
        trip += 1
        going_on = []
        for index, seed in seeded:
            vehicle = problem.fleet[index]
            waiting = loader.waiting(vehicle, order)
            nearest = waiting[np.argsort(estimates(vehicle, seed, waiting), kind="stable")]
            cargo = loader.load(vehicle, deque(nearest.tolist()), to_the_end=True)
            if cargo or trip == 1:
                loader.trips_left[index] -= 1
                yield Sector(index, seed, cargo)
            if cargo and trip < vehicle.max_trips:
                going_on.append((index, seed))
        seeded = going_on
