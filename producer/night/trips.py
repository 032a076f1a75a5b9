"""The changes that alter a night's trips before any search: a move, a struck-out stop and a breakdown."""

from collections.abc import Callable
from functools import partial
from typing import NoReturn

from ...core.formats.views.derived import total
from ...core.formats.views.wording import vehicle_label
from ...core.model import Instance, Stop
from ...core.model.check.orders import supply_findings
from ...core.model.earlier_plan import EarlierRoute
from ...core.model.findings import error, note
from .days import BrokenRuleError, VehicleDay
from .jobs import as_in_job, as_in_tables, routes_in_job
from .model import Absence, Night, OrderPin, Unit
from .parts import Key

Measure = Callable[[Instance], Instance]
_Edit = Callable[[VehicleDay], list[EarlierRoute]]


def label_of(night: Night, vehicle: Unit) -> str:
    kind = night.vehicles.get(vehicle.type)
    return vehicle_label(vehicle.vehicle, vehicle.unit, kind.count if kind else None)


def moved(night: Night, order: Key, to: Unit, off: Unit | None, measure: Measure) -> Night:
    """Give the night with the order, or `off`'s share of it, pinned to a vehicle. Raises BrokenRuleError."""
    if to in dict(night.withdrawn):
        _refuse("vehicle_is_withdrawn")
    shares = [
        (vehicle, trip, stop.quantity)
        for vehicle, day in night.days.items()
        if off is None or vehicle in (off, to)
        for trip in day
        for stop in trip.stops
        if stop.customer == order.id and stop.quantity and night.order_at(vehicle.depot, order.id) == order
    ]
    givers = dict.fromkeys(vehicle for vehicle, _, _ in shares)
    if off is not None and off not in givers:
        _refuse("vehicle_lacks_order", vehicle=label_of(night, off))
    for vehicle, trip, _ in shares:
        if night.is_fixed(trip):
            code = "order_has_left" if night.has_left(trip) else "order_is_locked"
            _refuse(code, trip=trip.trip, vehicle=label_of(night, vehicle))
    group, demand = night.group_of[to.depot], night.orders[order].demand
    name = group.order_ids[order]
    stop = Stop(customer=name, quantity=min(total(share for *_, share in shares), demand) if off else demand)
    for giver in givers:
        night = night.with_days({giver: _edited(night, night, giver, lambda day: day.without(name), measure)})
    night = night.with_days({to: _edited(night, night, to, lambda day: day.with_stop(stop), measure)})
    if findings := supply_findings(
        group.instance, routes_in_job(night, group), name, night.options.max_visits
    ):
        raise BrokenRuleError(findings)
    pins = [pin for pin in night.pins if pin.order != order or (off and pin.vehicle not in (off, to))]
    quantity = None if stop.quantity == demand else stop.quantity
    return night.replace(pins=[*pins, OrderPin(order, to, quantity)])


def broken_down(night: Night, earlier: Night, vehicle: Unit, stops_done: int, measure: Measure) -> Night:
    """Give the night with the vehicle's day ended after so many stops of its trip. Raises BrokenRuleError.

    That trip is the last that has left, or else the last that is locked, or else its first.
    """
    if not (day := night.days.get(vehicle)):
        _refuse("vehicle_lacks_trip", vehicle=label_of(night, vehicle))
    under_way = [trip for trip in day if night.has_left(trip)] or [trip for trip in day if trip.locked]
    trip = under_way[-1] if under_way else day[0]
    undone = [stop for stop in trip.stops if stop.quantity][stops_done:]
    planned = earlier if earlier.has(vehicle) else night
    cut = _edited(night, planned, vehicle, lambda day: day.cut(trip.trip, stops_done), measure)
    absence = _absence(planned, vehicle, trip, undone)
    return night.with_days({vehicle: cut}).replace(absences=[*night.absences, absence])


def struck_out(night: Night, earlier: Night, measure: Measure) -> Night:
    """Strike the stops of orders that are cancelled, gone from the tables or at another depot.

    `earlier` is the night that the trips were planned for. Raises BrokenRuleError.
    """
    if night.groups is earlier.groups and night.cancelled == earlier.cancelled:
        return night
    days, absences, notices = {}, [*night.absences], []
    for vehicle, day in night.days.items():
        if vehicle.depot not in night.group_of or not (gone := _orders_gone(night, earlier, vehicle)):
            continue
        if earlier.has(vehicle) and all(earlier.order_at(vehicle.depot, order) for order in gone):
            ids = earlier.group_of[vehicle.depot].order_ids
            names = {ids.get(Key(vehicle.depot, order), order) for order in gone}
            days[vehicle] = _edited(
                night, earlier, vehicle, partial(VehicleDay.struck, orders=names), measure
            )
        else:
            shortened = (_without_stops(trip, gone) for trip in day)
            days[vehicle] = [trip for trip in shortened if trip.stops]
        for trip in filter(night.is_fixed, day):
            if stops := [stop for stop in trip.stops if stop.customer in gone and stop.quantity]:
                orders, label = [stop.customer for stop in stops], label_of(night, vehicle)
                notices.append(note("struck_out", orders=orders, vehicle=label).at(depot=vehicle.depot))
                if night.has_left(trip):
                    absences.append(_absence(earlier, vehicle, trip, stops))
    return night.with_days(days).replace(absences=absences).telling(*notices)


def _orders_gone(night: Night, earlier: Night, vehicle: Unit) -> set[str]:
    """Give the ids to strike from the vehicle's trips. A stop that must stay is the job's to refuse."""
    gone, locked_before = set(), {trip.trip for trip in earlier.days.get(vehicle, []) if trip.locked}
    for trip in night.days[vehicle]:
        for stop in trip.stops:
            was = earlier.order_at(vehicle.depot, stop.customer) or Key(vehicle.depot, stop.customer)
            key = night.successor(was, earlier)
            if key is None or key not in night.orders or (stop.quantity and not night.orders[key].demand):
                # A row that cannot be read is no cancellation, and a new lock asks for the trip as it is.
                is_doubtful = key is None and night.bad_rows > earlier.bad_rows
                is_newly_locked = trip.locked and not (night.has_left(trip) or trip.trip in locked_before)
                if (key or was) in night.cancelled or not (is_doubtful or is_newly_locked):
                    gone.add(stop.customer)
            elif key not in night.group_of[vehicle.depot].order_ids:
                if not night.is_fixed(trip):
                    gone.add(stop.customer)
                elif key != was:
                    _refuse(
                        "fixed_order_moved", order=key.id, depot=key.depot, vehicle=label_of(night, vehicle)
                    )
    return gone


def _edited(night: Night, planned: Night, vehicle: Unit, edit: _Edit, measure: Measure) -> list[EarlierRoute]:
    """Give the vehicle's trips after an edit, which is measured on the orders and the fleet of `planned`."""
    if not planned.has(vehicle):
        return []
    group = planned.group_of[vehicle.depot]
    day = VehicleDay(
        group.instance,
        group.vehicle_ids[vehicle.type],
        vehicle.unit,
        as_in_job(group, vehicle.depot, night.days.get(vehicle, [])),
        night.now,
        not_before=max((away.until for away in night.absences if away.vehicle == vehicle), default=None),
        measure=measure,
    )
    return as_in_tables(group, edit(day))


def _absence(planned: Night, vehicle: Unit, trip: EarlierRoute, stops: list[Stop]) -> Absence:
    keys = (planned.order_at(vehicle.depot, stop.customer) for stop in stops)
    pairs = zip(stops, keys, strict=True)
    goods = total(stop.quantity for stop, key in pairs if key and planned.all_orders[key].kind == "delivery")
    return Absence(vehicle, trip.end or 0, goods)


def _without_stops(trip: EarlierRoute, orders: set[str]) -> EarlierRoute:
    """Take the orders off a trip that can no longer be measured. It keeps no time but its departure."""
    kept = [stop for stop in trip.stops if stop.customer not in orders]
    if len(kept) == len(trip.stops):
        return trip
    stops = [Stop(customer=stop.customer, quantity=stop.quantity) for stop in kept]
    return trip.model_copy(update={"stops": stops, "end": None, "breaks": []})


def _refuse(code: str, **values: object) -> NoReturn:
    raise BrokenRuleError([error(code, **values)])
