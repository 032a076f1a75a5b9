"""What exports and pages need that a plan does not say outright."""

from collections import Counter
from collections.abc import Iterable

from ...model import Depot, Instance, Place, Plan, Route, Unserved

Position = tuple[float, float]
VehicleKey = tuple[str, int]  # the type's id, and the unit


def position(place: Place) -> Position | None:
    """East, then north."""
    if place.lon is not None and place.lat is not None:
        return place.lon, place.lat
    if place.x is not None and place.y is not None:
        return place.x, place.y
    return None


def has_positions(instance: Instance) -> bool:
    return all(map(position, [*instance.all_depots, *instance.customers]))


def distance_unit(instance: Instance, plan: Plan) -> str:
    """Great circles and the road server's distances are kilometres. A user's matrix may hold anything."""
    has_matrix = instance.distances or any(vehicle.distances for vehicle in instance.vehicles)
    is_known = not has_matrix or plan.distance_source == "osrm"
    return "km" if instance.all_depots[0].lat is not None and is_known else ""


def has_several_depots(instance: Instance) -> bool:
    return len(instance.all_depots) > 1


def start_depots(instance: Instance) -> dict[str, Depot]:
    """By the id of the vehicle's type."""
    depots = {depot.id: depot for depot in instance.all_depots}
    return {it.id: depots[it.depot] if it.depot else instance.all_depots[0] for it in instance.vehicles}


def pickup_orders(instance: Instance) -> set[str]:
    return {customer.id for customer in instance.customers if customer.kind == "pickup"}


def total(quantities: Iterable[float]) -> float:
    """A sum without the noise of binary arithmetic."""
    return round(sum(quantities), 6)


def delivered_and_collected(instance: Instance, plan: Plan) -> tuple[float, float]:
    pickups = pickup_orders(instance)
    stops = [stop for route in plan.routes for stop in route.stops]
    return (
        total(stop.quantity for stop in stops if stop.customer not in pickups),
        total(stop.quantity for stop in stops if stop.customer in pickups),
    )


def split_orders(routes: Iterable[Route]) -> set[str]:
    """The orders that these routes serve at more than one stop."""
    visits = Counter(stop.customer for route in routes for stop in route.stops if stop.quantity)
    return {name for name, count in visits.items() if count > 1}


def days(routes: Iterable[Route]) -> dict[VehicleKey, list[Route]]:
    """Each vehicle's trips, in the order that it drives them."""
    by_vehicle: dict[VehicleKey, list[Route]] = {}
    for route in routes:
        by_vehicle.setdefault((route.vehicle, route.unit), []).append(route)
    return {key: sorted(day, key=lambda route: route.trip) for key, day in by_vehicle.items()}


def cargo_of(route: Route) -> tuple[object, ...]:
    """What tells a trip from any other, whatever its number and its times."""
    return route.vehicle, route.unit, *((stop.customer, stop.quantity) for stop in route.stops)


def working_time(routes: Iterable[Route]) -> float | None:
    """The minutes from each vehicle's first departure to its end, added up. None without times."""
    spans = [(day[0].start, day[-1].end) for day in days(routes).values()]
    known = [end - start for start, end in spans if start is not None and end is not None]
    return total(known) if known and len(known) == len(spans) else None


def shortfalls(plan: Plan) -> dict[str, Unserved]:
    """By customer. A plan from elsewhere may have several entries for one."""
    merged: dict[str, Unserved] = {}
    for entry in plan.unserved:
        if first := merged.get(entry.customer):
            quantity, reason = total([first.quantity, entry.quantity]), f"{first.reason}; {entry.reason}"
            entry = first.model_copy(update={"quantity": quantity, "reason": reason})
        merged[entry.customer] = entry
    return merged
