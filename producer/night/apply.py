"""The one function that applies changes to a night."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ...core.formats.tables.sorting.lines import PICKUP_SUFFIX
from ...core.model import Vehicle
from ...core.model.findings import Finding, FindingsError, Where, error, note, warning
from ...core.model.values import span
from .changes import Changes, NamedOrder, NamedTrip, NamedVehicle, OrderMove, WithdrawnVehicle
from .days import BrokenRuleError
from .model import Night, OrderPin, Unit, Withdrawal
from .parts import Key
from .reading import reread
from .sentences import SENTENCES
from .trips import Measure, broken_down, label_of, moved, struck_out

_DAY = 24 * 60
_PREPARING_MINUTES = 3 * 60  # how long before the first shift a dispatcher may be at work


def apply(night: Night, changes: Changes, measure: Measure = lambda instance: instance) -> Night:
    """Give the night with the changes made. Raises InputError, which names the change and what it breaks.

    `measure` gives an instance the distances of a road server. A bad row of a new table is not refused here:
    its depot cannot be planned, as on a first reading.
    """
    earlier = night = _without_idle_trips(night.replace(notices=[]))
    undone = set(_orders(night, changes.undo, "undo", known=night.cancelled))
    night = night.replace(
        cancelled=[order for order in night.cancelled if order not in undone],
        pins=[pin for pin in night.pins if pin.order not in undone],
        change_cost=changes.change_cost if "change_cost" in changes.model_fields_set else night.change_cost,
    )
    night = _following(reread(night, changes, undone), earlier)
    cancelled = _orders(night, changes.cancel, "cancel", known=earlier.all_orders if changes.cancel else [])
    night = night.replace(cancelled=list(dict.fromkeys([*night.cancelled, *cancelled])))
    if "now" in changes.model_fields_set:
        night = _at(night, changes.now, changes.rewind)
    if changes.lock is not None:
        night = _locking(night, earlier, changes.lock)
    if changes.withdraw is not None:
        night = _withdrawing(night, earlier, changes.withdraw, measure)
    with _blaming("changes"):
        night = _without_lapsed_pins(struck_out(night, earlier, measure), earlier)
    for index, move in enumerate(changes.moves):
        with _blaming(f"changes.moves[{index}]"):
            night = _moving(night, move, measure)
    return _without_gone_depots(night).telling(*_side_effects(night, earlier, undone, cancelled))


def _without_idle_trips(night: Night) -> Night:
    """Drop the open trips that a withdrawn vehicle keeps after a failed job, lest they count as left."""
    days = {vehicle: night.days.get(vehicle, []) for vehicle, _ in night.withdrawn}
    return night.with_days({vehicle: [*filter(night.is_fixed, day)] for vehicle, day in days.items()})


def _following(night: Night, earlier: Night) -> Night:
    """Cancellations, pins and withdrawals follow an order or a single vehicle to its new depot."""

    def order_now(order: Key) -> Key:
        return night.successor(order, earlier) or order

    return night.replace(
        cancelled=[*map(order_now, night.cancelled)],
        pins=[pin._replace(order=order_now(pin.order)) for pin in night.pins],
        withdrawn=[Withdrawal(_vehicle_now(night, earlier, unit), done) for unit, done in night.withdrawn],
    )


def _vehicle_now(night: Night, earlier: Night, vehicle: Unit) -> Unit:
    def homes(fleet: Mapping[Key, Vehicle]) -> list[Key]:
        return [key for key, kind in fleet.items() if key.id == vehicle.vehicle and kind.count != 0]

    before, after = homes(earlier.vehicles), homes(night.vehicles)
    respelled = [
        key for key in after if key not in before and key.depot.casefold() == vehicle.depot.casefold()
    ]
    if respelled and not night.has(vehicle):
        return Unit(*respelled[0], vehicle.unit)
    has_moved = set(before) <= {vehicle.type} and len(after) == 1 and night.vehicles[after[0]].count == 1
    return Unit(*after[0], vehicle.unit) if has_moved and not night.has(vehicle) else vehicle


def _at(night: Night, asked: float | None, may_rewind: bool) -> Night:
    now = asked
    if asked is not None:
        night, now = _on_own_clock(night, asked, 0 if may_rewind else night.now or 0)
    if night.now is not None and (now is None or now < night.now):
        if not may_rewind:
            code = "clock_unset" if now is None else "clock_runs_back"
            raise FindingsError([error(code, Where(field="changes.now"), now=now, was=night.now)], SENTENCES)
        night = night.replace(absences=[])
    return night.replace(now=now)


def _on_own_clock(night: Night, time: float, so_far: float) -> tuple[Night, float]:
    """Read a time of day as the next day's where the hours of the vehicles that drive show it to be that.

    A time shortly before those hours, or within them, could be either. It stays as it is, with a warning, as
    the next day's would take every trip to have left.
    """
    driving = {vehicle.type for vehicle in night.days} or night.vehicles.keys()
    hours = [span(kind.shift) for key, kind in night.vehicles.items() if key in driving and kind.shift]
    hours += [(trip.start or 0, trip.end) for day in night.days.values() for trip in day if trip.end]
    hours = [(start, end) for start, end in hours if end < math.inf]
    if time >= _DAY or not any(start < _DAY < end for start, end in hours):
        return night, time
    first, last, later = min(start for start, _ in hours), max(end for _, end in hours), time + _DAY
    if time < so_far <= later <= last + _DAY / 2 or (later <= last and time < first - _PREPARING_MINUTES):
        return night.telling(note("now_after_midnight", asked=time, now=later)), later
    if later <= last:
        night = night.telling(warning("now_in_doubt", now=time, later=later))
    return night, time


def _locking(night: Night, earlier: Night, trips: Sequence[NamedTrip]) -> Night:
    # The stops that a broken-down vehicle has made stay made.
    locked = set()
    for vehicle in _broken(night):
        locked |= {(vehicle, trip.trip) for trip in night.days.get(vehicle, []) if trip.locked}
    for index, named in enumerate(trips):
        with _blaming(f"changes.lock[{index}]"):
            vehicle = _vehicle(named, earlier, night)
            numbers = [trip.trip for trip in night.days.get(vehicle, []) if named.trip in (None, trip.trip)]
            if not numbers:
                raise BrokenRuleError([error("vehicle_lacks_trip", vehicle=label_of(night, vehicle))])
            locked.update((vehicle, number) for number in numbers)
    days = {
        vehicle: [trip.model_copy(update={"locked": (vehicle, trip.trip) in locked}) for trip in day]
        for vehicle, day in night.days.items()
    }
    return night.with_days(days)


def _broken(night: Night) -> set[Unit]:
    return {vehicle for vehicle, stops_done in night.withdrawn if stops_done is not None}


def _withdrawing(night: Night, earlier: Night, named: Sequence[WithdrawnVehicle], measure: Measure) -> Night:
    """The list replaces the night's, but a vehicle that the fleet lacks for now stays withdrawn."""
    before = dict(night.withdrawn)
    withdrawn = {vehicle: stops_done for vehicle, stops_done in before.items() if not night.has(vehicle)}
    for index, entry in enumerate(named):
        with _blaming(f"changes.withdraw[{index}]"):
            vehicle = _vehicle_now(night, earlier, _vehicle(entry, night, earlier, known=[*before]))
            if entry.stops_done not in (None, before.get(vehicle)):
                night = broken_down(night, earlier, vehicle, entry.stops_done, measure)
            withdrawn[vehicle] = before.get(vehicle) if entry.stops_done is None else entry.stops_done
    # A broken-down vehicle that is brought back is at its depot again, with its goods.
    repaired = _broken(night) - withdrawn.keys()
    return night.replace(
        withdrawn=[Withdrawal(*entry) for entry in sorted(withdrawn.items())],
        absences=[absence for absence in night.absences if absence.vehicle not in repaired],
    )


def _without_lapsed_pins(night: Night, earlier: Night) -> Night:
    kept, notices = [], []
    for pin in night.pins:
        if _holds(pin, night, earlier):
            kept.append(pin)
        elif pin.order in night.orders:
            notices.append(note("pin_lapsed", order=pin.order.id, vehicle=label_of(earlier, pin.vehicle)))
    return night.replace(pins=kept).telling(*notices)


def _holds(pin: OrderPin, night: Night, earlier: Night) -> bool:
    group = night.group_of.get(pin.vehicle.depot)
    if group is None:  # the pin waits while its depot has a bad row
        return any(depot.key == pin.vehicle.depot for depot in night.depots)
    if pin.order not in group.order_ids or not night.has(pin.vehicle) or pin.vehicle in dict(night.withdrawn):
        return False
    order = night.all_orders[pin.order]
    if pin.quantity is None:
        return order.demand > 0
    return order.demand >= earlier.all_orders.get(pin.order, order).demand


def _moving(night: Night, move: OrderMove, measure: Measure) -> Night:
    to = _vehicle(move.to, night)
    off = _vehicle(move.off, night) if move.off else None
    group = night.group_of[to.depot]
    order = group.order_keys.get(move.order, Key(to.depot, move.order))
    try:
        if order in night.cancelled:
            raise BrokenRuleError([error("order_is_cancelled")])
        if order not in group.order_ids and move.order not in night.namesakes:
            raise BrokenRuleError([error("no_such_order", order=move.order)])
        if order not in group.order_ids or not night.orders[order].demand:
            raise BrokenRuleError([error("order_of_another_depot")])
        return moved(night, order, to, off, measure)
    except BrokenRuleError as broken:
        rules = [finding.model_dump() for finding in broken.findings]
        refusal = error("move_refused", order=move.order, vehicle=label_of(night, to), rules=rules)
        raise BrokenRuleError([refusal]) from None


def _without_gone_depots(night: Night) -> Night:
    if not (gone := sorted(night.routes.keys() - {depot.key for depot in night.depots})):
        return night
    fixed = [depot for depot in gone if any(map(night.is_fixed, night.routes[depot]))]
    routes = {depot: trips for depot, trips in night.routes.items() if depot not in gone}
    return night.replace(routes=routes).telling(warning("depots_gone", depots=gone, fixed=fixed))


def _side_effects(night: Night, earlier: Night, undone: set[Key], cancelled: list[Key]) -> Iterator[Finding]:
    depots = {depot.key for depot in night.depots}
    for vehicle, _ in night.withdrawn:
        if vehicle.depot not in depots:
            yield warning("withdrawn_at_gone_depot", vehicle=label_of(night, vehicle), depot=vehicle.depot)
        elif vehicle.depot in night.group_of and not night.has(vehicle):
            yield note("withdrawn_not_in_fleet", Where(depot=vehicle.depot), vehicle=label_of(night, vehicle))
    if lost := [order.id for order in earlier.late_orders if order in undone]:
        yield warning("late_rows_undone", orders=lost)
    paired = [Key(order.depot, order.id + PICKUP_SUFFIX) for order in cancelled]
    if pickups := [pickup.id for pickup in paired if pickup in night.orders]:
        yield warning("pickup_stays", orders=pickups)
    if late := [order.id for order in night.late_orders if order in night.cancelled]:
        yield warning("late_row_of_cancelled", orders=late)


def _orders(night: Night, named: Sequence[NamedOrder], field: str, known: Collection[Key]) -> list[Key]:
    """Give the orders that a list of the changes names. One of `known` will do if the night lacks it."""
    keys = []
    for index, entry in enumerate(named):
        in_jobs = (group.order_keys[entry.order] for group in night.groups if entry.order in group.order_keys)
        found = {*night.namesakes.get(entry.order, []), *in_jobs}
        found = {key for key in found if _is_at(night, key.depot, entry.depot)}
        if not found:
            found = {key for key in known if key.id == entry.order and _is_at(night, key.depot, entry.depot)}
        if len(found) > 1 and entry.depot is not None:
            found = {key for key in found if key.depot == entry.depot} or found
        if len(found) != 1:
            code = "order_in_doubt" if found else "no_such_order"
            where = Where(field=f"changes.{field}[{index}]")
            refusal = error(code, where, order=entry.order, depots=sorted(key.depot for key in found))
            raise FindingsError([refusal] if found else [refusal, *_unreadable(night, where)], SENTENCES)
        keys.append(found.pop())
    return keys


def _vehicle(named: NamedVehicle, *nights: Night, known: Sequence[Unit] = ()) -> Unit:
    """Give the vehicle in the first of the nights that has it, by its id in the tables or in the plan."""
    for night in nights:
        types = [key for key, kind in night.vehicles.items() if named.vehicle in (key.id, kind.id)]
        types = [key for key in types if _is_at(night, key.depot, named.depot)]
        # A joint job may have renamed one depot's type and not another's.
        types = [key for key in types if night.vehicles[key].id == named.vehicle] or types
        if len(types) > 1:
            raise BrokenRuleError([error("vehicle_in_doubt", vehicle=named.vehicle, depots=len(types))])
        if types and night.has(vehicle := Unit(*types[0], named.unit)):
            return vehicle
    for vehicle in known:
        if vehicle[1:] == (named.vehicle, named.unit) and named.depot in (None, vehicle.depot):
            return vehicle
    raise BrokenRuleError(
        [error("no_such_vehicle", vehicle=named.vehicle, unit=named.unit), *_unreadable(nights[0], Where())]
    )


def _unreadable(night: Night, where: Where) -> list[Finding]:
    """Name the depots with bad rows, for which the night may lack what its tables have."""
    depots = [depot.name for depot in night.depots if depot.key not in night.group_of]
    return [error("depots_unreadable", where, depots=depots)] if depots else []


def _is_at(night: Night, depot: str, named: str | None) -> bool:
    return named in (None, depot) or any((each.key, each.name) == (depot, named) for each in night.depots)


@contextmanager
def _blaming(field: str) -> Iterator[None]:
    try:
        yield
    except BrokenRuleError as broken:
        raise FindingsError([finding.at(field=field) for finding in broken.findings], SENTENCES) from None
