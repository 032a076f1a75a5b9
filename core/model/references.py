"""The ids by which one part of an instance names another: depots, customers and vehicles."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence

from .check.figures import Exact, shown
from .check.locks import Unit
from .check.pins import Pins
from .columns import Columns
from .earlier_plan import Away, EarlierPlan, Pin, Withdrawn
from .outline import Outline
from .wording import Objections, quoted, suggestion

_MOST_SUGGESTIONS = 20  # each is a search through every id
_PINS = "earlier_plan", "pins"


def broken_references(instance: Outline, orders: Columns) -> Objections:
    yield from _depots(instance, orders)
    yield from _seeds(instance)
    earlier = instance.earlier_plan
    if earlier:
        yield from _resting(instance, earlier)
    if earlier and earlier.pins:
        # Each of these takes for granted that those before it have found nothing.
        yield from (
            list(_unknown_in_pins(instance))
            or list(_rival_pins(instance))
            or _pins_against_locks(instance, earlier)
        )


def _depots(instance: Outline, orders: Columns) -> Objections:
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


def _seeds(instance: Outline) -> Objections:
    if instance.seed_customers:
        known = {customer.id for customer in instance.customers}
        for index, seed in enumerate(instance.seed_customers):
            if seed not in known:
                yield ("seed_customers", index), f"there is no customer {seed!r}"


def _resting(instance: Outline, earlier: EarlierPlan) -> Objections:
    """A misspelt one would go on driving. One that the earlier plan knows may have left the fleet since."""
    drove = {(route.vehicle, route.unit) for route in earlier.routes}
    yield from _unknown_vehicles(instance, "withdrawn", earlier.withdrawn, drove)
    yield from _unknown_vehicles(instance, "away", earlier.away, drove)


def _unknown_vehicles(
    instance: Outline, field: str, entries: Sequence[Withdrawn | Away | Pin], excused: Container[Unit] = ()
) -> Objections:
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicles}
    for index, entry in enumerate(entries):
        where = "earlier_plan", field, index
        if (entry.vehicle, entry.unit) in excused:
            continue
        if entry.vehicle not in counts:
            hint = suggestion(entry.vehicle, counts) if index < _MOST_SUGGESTIONS else ""
            yield (*where, "vehicle"), f"there is no vehicle {quoted(entry.vehicle)}{hint}"
        elif (count := counts[entry.vehicle]) is not None and entry.unit > count:
            yield (*where, "unit"), f"is {entry.unit}, but the count of {quoted(entry.vehicle)} is {count}"


def _unknown_in_pins(instance: Outline) -> Objections:
    known = {customer.id for customer in instance.customers}
    strangers = [(index, pin) for index, pin in enumerate(instance.pins) if pin.customer not in known]
    for count, (index, pin) in enumerate(strangers):
        hint = suggestion(pin.customer, known) if count < _MOST_SUGGESTIONS else ""
        yield (*_PINS, index, "customer"), f"there is no customer {quoted(pin.customer)}{hint}"
    yield from _unknown_vehicles(instance, "pins", instance.pins)


def _rival_pins(instance: Outline) -> Objections:
    pins = Pins(instance)
    first_use: dict[tuple[str, str, int], int] = {}
    totals: dict[str, Exact] = defaultdict(int)
    for index, pin in enumerate(instance.pins):
        order, demand = quoted(pin.customer), pins.demands[pin.customer]
        first = first_use.setdefault((pin.customer, pin.vehicle, pin.unit), index)
        if first != index:
            yield (*_PINS, index), f"{order} is already pinned to {_vehicle(pin)} by pins[{first}]"
            continue
        totals[pin.customer] += pins.quantity(pin)
        if totals[pin.customer] > demand:
            total = _amount(totals[pin.customer])
            yield (*_PINS, index), f"the pins of {order} come to {total}, but its demand is {_amount(demand)}"


def _pins_against_locks(instance: Outline, earlier: EarlierPlan) -> Objections:
    withdrawn = {(entry.vehicle, entry.unit) for entry in earlier.withdrawn}
    for short in Pins(instance).short(route for route in earlier.routes if earlier.is_locked(route)):
        pin, where = short.pin, (*_PINS, short.position)
        owed = f"{_vehicle(pin)} has yet to bring {_amount(short.lacking)} of {quoted(pin.customer)}"
        if (pin.vehicle, pin.unit) in withdrawn:
            yield where, f"{owed}, but it is withdrawn"
        elif short.is_crowded_out:
            yield where, f"{owed}, but the locked trips of other vehicles leave it only {_amount(short.left)}"


def _vehicle(pin: Pin) -> str:
    return f"{quoted(pin.vehicle)} unit {pin.unit}"


def _amount(quantity: Exact) -> str:
    return shown(float(quantity))
