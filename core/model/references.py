"""The ids by which one part of an instance names another: depots, customers and vehicles."""

from collections.abc import Iterator

from .columns import Columns
from .outline import Outline
from .wording import Findings, quoted, suggestion

_MOST_SUGGESTIONS = 20  # each is a search through every id


def broken_references(instance: Outline, orders: Columns) -> Findings:
    yield from _depots(instance, orders)
    yield from _seeds(instance)
    yield from _withdrawn(instance)


def _depots(instance: Outline, orders: Columns) -> Findings:
    known = {depot.id for depot in instance.all_depots}
    for count, (where, name) in enumerate(
        entry for entry in _named_depots(instance, orders) if entry[1] not in known
    ):
        hint = suggestion(name, known) if count < _MOST_SUGGESTIONS else ""
        yield where, f"there is no depot {quoted(name)}{hint}"
    for index, vehicle in enumerate(instance.vehicles):
        if vehicle.depot is None and len(known) > 1:
            yield ("vehicles", index, "depot"), "is missing, and is needed with several depots"
        if vehicle.end_depot is not None and not vehicle.return_to_depot:
            yield ("vehicles", index, "end_depot"), "cannot be given with return_to_depot false"


def _named_depots(instance: Outline, orders: Columns) -> Iterator[tuple[tuple[str | int, ...], str]]:
    for index, vehicle in enumerate(instance.vehicles):
        for field, name in ("depot", vehicle.depot), ("end_depot", vehicle.end_depot):
            if name is not None:
                yield ("vehicles", index, field), name
    if any(orders["depots"]):
        for index, names in enumerate(orders["depots"]):
            for position, name in enumerate(names or ()):
                yield ("customers", index, "depots", position), name


def _seeds(instance: Outline) -> Findings:
    if instance.seed_customers:
        known = {customer.id for customer in instance.customers}
        for index, seed in enumerate(instance.seed_customers):
            if seed not in known:
                yield ("seed_customers", index), f"there is no customer {seed!r}"


def _withdrawn(instance: Outline) -> Findings:
    """A misspelt one would go on driving. One that the earlier plan knows may have left the fleet since."""
    if not (earlier := instance.earlier_plan):
        return
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicles}
    drove = {(route.vehicle, route.unit) for route in earlier.routes}
    for index, entry in enumerate(earlier.withdrawn):
        where = "earlier_plan", "withdrawn", index
        if (entry.vehicle, entry.unit) in drove:
            continue
        if entry.vehicle not in counts:
            hint = suggestion(entry.vehicle, counts) if index < _MOST_SUGGESTIONS else ""
            yield (*where, "vehicle"), f"there is no vehicle {quoted(entry.vehicle)}{hint}"
        elif (count := counts[entry.vehicle]) is not None and entry.unit > count:
            yield (*where, "unit"), f"is {entry.unit}, but the count of {quoted(entry.vehicle)} is {count}"
