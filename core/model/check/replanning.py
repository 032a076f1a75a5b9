"""The rules of a re-plan: locked trips and pins stay, withdrawn vehicles rest, and changes are counted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ..earlier_plan import EarlierPlan
from ..outline import Outline
from ..plan import Route
from .days import Day
from .figures import shown
from .locks import Unit, kept_trips, locked_by_vehicle
from .pins import Pins


def replanning_faults(earlier: EarlierPlan, days: list[Day]) -> Iterator[str]:
    routes = {(day[0].route.vehicle, day[0].route.unit): [trip.route for trip in day] for day in days}
    for (vehicle, unit), locks in locked_by_vehicle(earlier).items():
        kept = {id(lock) for lock in kept_trips(locks, routes.get((vehicle, unit), [])).values()}
        for lock in locks:
            if id(lock) not in kept:
                yield f"vehicle {vehicle!r} unit {unit}: its locked trip {lock.route.trip} is changed or gone"
    withdrawn = {(entry.vehicle, entry.unit) for entry in earlier.withdrawn}
    for day in days:
        for trip in day:
            if not trip.locked and (trip.route.vehicle, trip.route.unit) in withdrawn:
                yield f"{trip.label}: is not locked, and its vehicle is withdrawn"


def pin_faults(instance: Outline, routes: Sequence[Route]) -> Iterator[str]:
    """A pinned quantity may stay unserved, but no other vehicle may bring it."""
    for short in Pins(instance).short(routes):
        if short.is_crowded_out:
            pin, lacking, left = short.pin, shown(float(short.lacking)), shown(float(short.left))
            yield (
                f"customer {pin.customer!r}: vehicle {pin.vehicle!r} unit {pin.unit} brings {lacking} less "
                f"than is pinned to it, and other vehicles leave it only {left}"
            )


def moved_stops(earlier: EarlierPlan, routes: Sequence[Route]) -> int:
    """How many stops are at an order that the earlier plan served, by a vehicle that did not."""
    servers: dict[str, set[Unit]] = defaultdict(set)
    for before in earlier.routes:
        for stop in before.stops:
            if stop.quantity > 0:
                servers[stop.customer].add((before.vehicle, before.unit))
    return sum(
        (route.vehicle, route.unit) not in servers[stop.customer]
        for route in routes
        for stop in route.stops
        if stop.quantity > 0 and stop.customer in servers
    )
