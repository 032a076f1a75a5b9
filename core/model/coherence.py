"""What must hold between the parts of an instance, once each part is valid by itself.

Most instances have no fault, so a check of the customers looks at whole columns before it goes through them.
"""

from collections.abc import Sequence
from itertools import compress

from . import limits
from .columns import Columns
from .outline import Outline
from .parts import Place, Vehicle
from .references import broken_references
from .wording import Location, Objections
from .workload import trips_past_limit

_AXES = ("x", "y", "lat", "lon")
_PAIRS = {(True, True, False, False): "x and y", (False, False, True, True): "lat and lon"}


def incoherences(instance: Outline) -> Objections:
    """Each contradiction, and each limit that the parts pass together, with its place."""
    if not instance.all_depots:
        yield ("depot",), "is missing"
        return
    if instance.depot and instance.depots:
        yield ("depots",), "cannot be given beside depot; list them all here"
        return
    orders = Columns(instance.customers)
    yield from _repeated_ids("depots", [depot.id for depot in instance.depots])
    yield from _repeated_ids("customers", orders["id"])
    yield from _repeated_ids("vehicles", [vehicle.id for vehicle in instance.vehicles])
    yield from _coordinates(instance, orders)
    yield from _matrices(instance)
    yield from broken_references(instance, orders)
    yield from _orders(instance, orders)
    yield from _breaks(instance)
    yield from _size(instance, orders)


def _repeated_ids(field: str, ids: list[str]) -> Objections:
    if len(set(ids)) == len(ids):
        return
    first_use: dict[str, int] = {}
    for index, name in enumerate(ids):
        if (first := first_use.setdefault(name, index)) != index:
            yield (field, index, "id"), f"{name!r} is already the id of {field}[{first}]"


def _depot_at(instance: Outline, index: int) -> Location:
    return ("depot",) if instance.depot else ("depots", index)


def _kinds(places: Sequence[Place]) -> list[tuple[bool, bool, bool, bool]]:
    return [(p.x is not None, p.y is not None, p.lat is not None, p.lon is not None) for p in places]


def _coordinates(instance: Outline, orders: Columns) -> Objections:
    depots = instance.all_depots
    kinds = _kinds(depots)
    # The customers need no look of their own if they all have the first depot's pair, and no other.
    lacking = [orders[axis].count(None) for axis in _AXES]
    if kinds[0] not in _PAIRS or lacking != [0 if given else len(instance.customers) for given in kinds[0]]:
        kinds += _kinds(instance.customers)
    needed = any(instance.distances_for(vehicle) is None for vehicle in instance.vehicles)
    usual = next((kind for kind in kinds if kind in _PAIRS), None)
    for index, kind in enumerate(kinds):
        if kind == usual:
            continue
        where = ("customers", index - len(depots)) if index >= len(depots) else _depot_at(instance, index)
        if usual and kind in _PAIRS:
            yield where, f"has {_PAIRS[kind]}, but the places before it have {_PAIRS[usual]}"
        elif any(kind):
            given = " and ".join(compress(_AXES, kind))
            yield where, f"has {given}; give either x and y, or lat and lon"
        elif needed:
            yield where, "needs x and y, or lat and lon, unless every vehicle has a matrix of distances"


def _matrices(instance: Outline) -> Objections:
    places = len(instance.customers) + len(instance.all_depots)
    owners: list[tuple[Location, Outline | Vehicle]] = [((), instance)]
    owners += [(("vehicles", index), vehicle) for index, vehicle in enumerate(instance.vehicles)]
    needs = "the depots and then the customers" if instance.depots else "the depot and customers"
    cells = 0
    for where, owner in owners:
        for field, matrix in ("distances", owner.distances), ("durations", owner.durations):
            if matrix is None:
                continue
            cells += len(matrix) ** 2
            if len(matrix) != places:
                yield (*where, field), f"has {len(matrix)} rows, but {needs} need {places}"
    if cells > limits.MAX_MATRIX_CELLS:
        yield ("vehicles",), f"the matrices have {cells:,} cells; the limit is {limits.MAX_MATRIX_CELLS:,}"


def _orders(instance: Outline, orders: Columns) -> Objections:
    if not any(orders["time_windows"]) and not any(orders["priority"]):
        return
    for index, order in enumerate(instance.customers):
        if order.time_windows and order.time_window:
            yield (
                ("customers", index, "time_windows"),
                "cannot be given beside time_window; list them all here",
            )
        if order.priority and order.unserved_penalty is not None:
            yield (
                ("customers", index, "unserved_penalty"),
                "cannot be given beside a priority: an order with a penalty is served only where that pays",
            )


def _breaks(instance: Outline) -> Objections:
    for index, vehicle in enumerate(instance.vehicles):
        free = 0.0
        for earliest, latest, duration in vehicle.ordered_breaks:
            if free > latest:
                yield (
                    ("vehicles", index, "breaks"),
                    f"one must begin by minute {latest:.12g}, but those before it last until {free:.12g}",
                )
                break
            free = max(free, earliest) + duration


def _size(instance: Outline, orders: Columns) -> Objections:
    loads = {name for vehicle in instance.vehicles for name in vehicle.max_load}
    priorities = set(orders["priority"])
    if len(priorities) > limits.MAX_PRIORITIES:
        yield (
            ("customers",),
            f"have {len(priorities):,} different priorities; the limit is {limits.MAX_PRIORITIES:,}",
        )
    demand = sum(orders["demand"])
    if len(loads) > limits.MAX_LOADS:
        yield ("vehicles",), f"max_load names {len(loads):,} kinds of load; the limit is {limits.MAX_LOADS}"
    elif demand > limits.MAX_TOTAL_DEMAND:
        yield ("customers",), f"the total demand is {demand:,.0f}; the limit is {limits.MAX_TOTAL_DEMAND:,}"
    elif excess := trips_past_limit(instance, orders):
        trips, largest = excess
        yield (
            ("customers", largest, "demand"),
            f"the orders, this one above all, need about {trips:,.0f} trips; the limit is "
            f"{limits.MAX_TRIPS:,}. Are demand, capacity and loads in matching units?",
        )
