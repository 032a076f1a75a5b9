"""The paper's last step: the order of each vehicle's stops."""

import time
from math import isqrt

import numpy as np
from pydantic import BaseModel, ConfigDict

from ...model.plan import Ending
from ..problem import Ints, Problem, Shift
from ..roads import Roads
from ..shortcuts import Floats
from .shortest import shortest_tour

# A longer trip is cut into stretches with fixed ends, which keeps its request linear in size.
MOST_STOPS_AT_ONCE = 400
_STOPS_IN_A_STRETCH = 100


class Stretch(BaseModel):
    """Consecutive stops to put in order, from the position `first` of their trip's order on."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    first: int
    costs: bytes  # a square matrix of doubles; row 0 leaves the stop before, column 0 reaches the stop after

    @property
    def size(self) -> int:
        return isqrt(len(self.costs) // 8)


class TripRequest(BaseModel):
    order: list[int]
    stretches: list[Stretch]


class TourRequest(BaseModel):
    """All that one vehicle's tour task needs. Without `seconds`, a fixed number of nodes is the budget."""

    trips: list[TripRequest]
    seconds: float | None = None


class Tour(BaseModel):
    """For each trip, the positions of its stops in driving order."""

    orders: list[list[int]]
    ended: Ending


def has_choice(problem: Problem, shift: Shift) -> bool:
    """Whether the order of the stops can change the cost."""
    roads = problem.fleet[shift.vehicle_type].roads
    for places, returns in _trips(problem, shift):
        if len(places) > 2:
            return True
        if len(places) == 2:
            costs = _costs(roads, 0, places, 0 if returns else None)
            if (costs != costs.T).any():
                return True
    return False


def tour_request(problem: Problem, shift: Shift, seconds: float | None) -> TourRequest:
    roads = problem.fleet[shift.vehicle_type].roads
    trips = [_trip_request(roads, places, returns) for places, returns in _trips(problem, shift)]
    return TourRequest(trips=trips, seconds=seconds)


def solve_tour(request: TourRequest) -> Tour:
    """The stretches share the time by their sizes, and each leaves to the others what it does not need."""
    end = None if request.seconds is None else time.monotonic() + request.seconds
    orders = [list(trip.order) for trip in request.trips]
    work = [
        (stretch, order)
        for trip, order in zip(request.trips, orders, strict=True)
        for stretch in trip.stretches
    ]
    places_left, all_proved = sum(stretch.size for stretch, _ in work), True
    for stretch, order in sorted(work, key=lambda item: item[0].size):
        size, first, now = stretch.size, stretch.first, time.monotonic()
        deadline = None if end is None else now + (end - now) * size / places_left
        places_left -= size
        tour, proved = shortest_tour(np.frombuffer(stretch.costs, dtype="<f8").reshape(size, size), deadline)
        order[first : first + size - 1] = [order[first + place - 1] for place in tour]
        all_proved &= proved
    if len(work) > len(orders):
        return Tour(orders=orders, ended="heuristic")
    if all_proved:
        return Tour(orders=orders, ended="optimal")
    return Tour(orders=orders, ended="iteration_limit" if end is None else "time_limit")


def warm_up() -> None:
    """Load the kernels, or compile them."""
    shortest_tour(np.ones((3, 3)), None)


def _trips(problem: Problem, shift: Shift) -> list[tuple[Ints, bool]]:
    """Each trip's places, and whether it ends at the depot."""
    returns = problem.fleet[shift.vehicle_type].returns
    return [
        (np.array([stop.place for stop in trip], dtype=np.int64), returns or number < len(shift.trips))
        for number, trip in enumerate(shift.trips, 1)
    ]


def _trip_request(roads: Roads, places: Ints, returns: bool) -> TripRequest:
    whole = len(places) <= MOST_STOPS_AT_ONCE
    order = np.arange(len(places)) if whole else _nearest_next(roads, places)
    width = MOST_STOPS_AT_ONCE if whole else _STOPS_IN_A_STRETCH
    places, stretches = places[order], []
    for first in range(0, len(places), width + 1):
        before = int(places[first - 1]) if first else 0
        after = int(places[first + width]) if first + width < len(places) else 0 if returns else None
        costs = _costs(roads, before, places[first : first + width], after)
        stretches.append(Stretch(first=first, costs=costs.astype("<f8").tobytes()))
    return TripRequest(order=order.tolist(), stretches=stretches)


def _costs(roads: Roads, before: int, places: Ints, after: int | None) -> Floats:
    """The matrix in which a tour from place 0 is a path from `before` to `after`, or to anywhere."""
    costs = roads.distances(np.append(before, places)[:, None], np.append(after or 0, places))
    if after is None:
        costs[:, 0] = 0
    costs[0, 0] = 0
    return costs


def _nearest_next(roads: Roads, places: Ints) -> Ints:
    """The order that always drives on to the nearest stop left."""
    order, here = np.arange(len(places)), 0
    for done in range(len(places)):
        nearest = done + int(roads.distances(here, places[order[done:]]).argmin())
        order[[done, nearest]] = order[[nearest, done]]
        here = places[order[done]]
    return order
