"""The rules for each trip by itself: its stops, its roads and what it carries."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

from ..findings import Finding
from .days import CheckedTrip
from .figures import Exact, agrees, exact, plain, shown

_Load = TypeVar("_Load", Exact, float)

_LOAD_TOLERANCE = 1e-9  # relative


def trip_faults(trip: CheckedTrip, pass_through: bool) -> Iterator[Finding]:
    """The rules that it breaks."""
    yield from _stops(trip, pass_through)
    yield from _suitability(trip)
    yield from _roads(trip)
    yield from _loads(trip)


def misstatements(trip: CheckedTrip) -> Iterator[str]:
    """What it says of itself that is not so."""
    route, load = trip.route, peak_load(trip)
    if math.isfinite(trip.distance) and not agrees(route.distance, trip.distance):
        yield f"its distance is {shown(trip.distance)}, not {shown(route.distance)}"
    if load != exact(route.load) and not math.isclose(load, route.load, rel_tol=1e-12):
        yield f"its load is {load}, not {shown(route.load)}"


def peak_load(trip: CheckedTrip) -> Exact:
    return _peak(trip, [exact(stop.quantity) for stop in trip.route.stops])


def _peak(trip: CheckedTrip, amounts: Sequence[_Load]) -> _Load:
    """Deliveries are on board from the start to their stop, and pickups from their stop to the end."""
    collected = [customer.kind == "pickup" for customer in trip.customers]
    if not any(collected):
        return sum(amounts)
    on_board = peak = sum(amount for amount, pickup in zip(amounts, collected, strict=True) if not pickup)
    for amount, pickup in zip(amounts, collected, strict=True):
        on_board = on_board + amount if pickup else on_board - amount
        peak = max(peak, on_board)
    return peak


def _stops(trip: CheckedTrip, pass_through: bool) -> Iterator[Finding]:
    stops = trip.route.stops
    served = [stop.customer for stop in stops if stop.quantity > 0]
    if len(set(served)) == len(stops) > 0:
        return
    if not any(stop.quantity for stop in stops):
        yield trip.fault("empty_trip")
    for customer, visits in Counter(served).items():
        if visits > 1:
            yield trip.fault("served_twice", customer=customer, visits=visits)
    for stop in stops:
        if stop.quantity < 0:
            yield trip.fault("negative_quantity", customer=stop.customer, quantity=stop.quantity)
        elif stop.quantity == 0 and not pass_through:
            yield trip.fault("pass_through", customer=stop.customer)


def _suitability(trip: CheckedTrip) -> Iterator[Finding]:
    for stop, customer in zip(trip.route.stops, trip.customers, strict=True):
        if customer.skills and stop.quantity > 0:
            for skill in sorted(set(customer.skills).difference(trip.vehicle.skills)):
                yield trip.fault("skills", customer=customer.id, skill=skill)
        if customer.depots is not None and stop.quantity > 0 and trip.depot.id not in customer.depots:
            yield trip.fault("depots", customer=customer.id, depot=trip.depot.id)


def _roads(trip: CheckedTrip) -> Iterator[Finding]:
    route = trip.route
    if route.depot not in (None, trip.depot.id):
        yield trip.fault("wrong_depot", depot=trip.depot.id, stated=route.depot)
    if route.end_depot is not None and trip.end_depot is None:
        yield trip.fault("no_end_depot", stated=route.end_depot)
    elif trip.end_depot is not None and route.end_depot not in (None, trip.end_depot.id):
        yield trip.fault("wrong_end_depot", depot=trip.end_depot.id, stated=route.end_depot)
    if math.isinf(trip.distance):
        for (origin, target), leg in zip(pairwise(trip.places), trip.legs, strict=True):
            if math.isinf(leg):
                yield trip.fault("no_road", origin=origin.id, target=target.id)


def _loads(trip: CheckedTrip) -> Iterator[Finding]:
    if (load := peak_load(trip)) > exact(trip.vehicle.capacity):
        yield trip.fault("capacity", value=plain(load), limit=trip.vehicle.capacity)
    for name, most in trip.vehicle.max_load.items():
        amounts = [
            stop.quantity * customer.load_per_unit.get(name, 0)
            for stop, customer in zip(trip.route.stops, trip.customers, strict=True)
        ]
        if (carried := _peak(trip, amounts)) > most * (1 + _LOAD_TOLERANCE):
            yield trip.fault("max_load", load=name, value=carried, limit=most)
