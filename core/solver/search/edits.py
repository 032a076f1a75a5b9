"""The changes that can be made to a plan. Each keeps the running sums right and can be undone."""

from ..compiler import inlined, kernel
from . import rules
from .solution.journal import edit_balance, edit_route, edit_vehicle, edit_visit
from .solution.legs import distance
from .solution.pinned import is_pinned
from .solution.slots import departure_of, end_of, next_trip, previous_trip
from .solution.summaries import forget_around
from .solution.value import distance_value, stop_value, time_value, vehicle_cost
from .state.layout import NONE, NOW, Record, State


@inlined
def add_quantity(state: State, number: int, quantity: int) -> None:
    """Deliver more at a visit or, with a negative quantity, less."""
    visit = edit_visit(state, number)
    visit.quantity += quantity
    edit_balance(state, visit.order).missing -= quantity
    rules.note_quantity(state, edit_route(state, visit.route), visit, quantity)


@inlined
def _lengthen(state: State, route: Record, extra: float) -> None:
    route.distance += extra
    state.totals[NOW].added += distance_value(state, state.fleet[route.vehicle_type], extra)


@kernel
def add_visit(state: State, order: int, quantity: int, after: int) -> int:
    totals = state.totals[NOW]
    visit, before = edit_visit(state, totals.unused_visit), edit_visit(state, after)
    following = edit_visit(state, before.next)
    route, balance = edit_route(state, before.route), edit_balance(state, order)
    if state.setup[0].summarised:
        forget_around(state, following.number)
        state.summaries[visit.number].has_prefix = state.summaries[visit.number].has_suffix = False
    totals.unused_visit = visit.next
    visit.order, visit.place, visit.route, visit.quantity = (
        order,
        state.orders[order].place,
        route.number,
        quantity,
    )
    visit.ready, visit.due = state.orders[order].ready, state.orders[order].due
    visit.previous, visit.next = before.number, following.number
    before.next = following.previous = visit.number
    if balance.first_visit != NONE:
        edit_visit(state, balance.first_visit).previous_of_order = visit.number
    visit.previous_of_order, visit.next_of_order, balance.first_visit = (
        NONE,
        balance.first_visit,
        visit.number,
    )
    balance.visits += 1
    balance.missing -= quantity
    route.stops += 1
    totals.stops += 1
    kind, bypass = state.fleet[route.vehicle_type], before.leg
    before.leg = distance(state, kind, before.place, visit.place)
    visit.leg = distance(state, kind, visit.place, following.place)
    _lengthen(state, route, before.leg + visit.leg - bypass)
    totals.added += stop_value(state, route.vehicle_type, order)
    rules.note_quantity(state, route, visit, quantity)
    return int(visit.number)


@kernel
def remove_visit(state: State, number: int) -> None:
    """Take a visit out. Its trip, even if it is now empty, stays until `close_trip`."""
    totals, visit = state.totals[NOW], state.visits[number]
    add_quantity(state, number, -visit.quantity)
    route, balance = state.routes[visit.route], state.balances[visit.order]
    before, following = edit_visit(state, visit.previous), edit_visit(state, visit.next)
    if state.setup[0].summarised:
        forget_around(state, following.number)
    before.next, following.previous = following.number, before.number
    detour = before.leg + visit.leg
    before.leg = distance(state, state.fleet[route.vehicle_type], before.place, following.place)
    _lengthen(state, route, before.leg - detour)
    totals.added -= stop_value(state, route.vehicle_type, visit.order)
    if visit.previous_of_order == NONE:
        balance.first_visit = visit.next_of_order
    else:
        edit_visit(state, visit.previous_of_order).next_of_order = visit.next_of_order
    if visit.next_of_order != NONE:
        edit_visit(state, visit.next_of_order).previous_of_order = visit.previous_of_order
    balance.visits -= 1
    route.stops -= 1
    totals.stops -= 1
    visit.route, visit.next, totals.unused_visit = NONE, totals.unused_visit, number


@inlined
def drop_visit(state: State, number: int) -> None:
    """Take a visit out, and with the last one its trip."""
    route = state.routes[state.visits[number].route]
    remove_visit(state, number)
    if route.stops == 0:
        close_trip(state, route.number)


@kernel
def open_trip(state: State, vehicle_type: int, number: int, after: int) -> int:
    """Add an empty trip to vehicle `number`, or to a new one, `after` one of its trips or first of all."""
    totals, kind, later = state.totals[NOW], state.fleet[vehicle_type], NONE
    vehicle = edit_vehicle(state, totals.unused_vehicle if number == NONE else number)
    if number == NONE:
        totals.unused_vehicle = vehicle.first_trip
        totals.vehicle_end = max(totals.vehicle_end, vehicle.number + 1)
        vehicle.vehicle_type, vehicle.unit, vehicle.trips = vehicle_type, 0, 0
        vehicle.minutes = vehicle.busy = vehicle.rough_minutes = 0.0
        vehicle.late = False
        state.available[vehicle_type] -= 1
        totals.added += vehicle_cost(kind)
    else:
        later = vehicle.first_trip if after == NONE else next_trip(state, after)
    route = edit_route(state, totals.unused_route)
    totals.unused_route = route.vehicle
    totals.routes += 1
    totals.route_end = max(totals.route_end, route.number + 1)
    vehicle.trips += 1
    route.vehicle, route.vehicle_type, route.distance = vehicle.number, vehicle_type, 0.0
    rules.note_vehicle(state, route)
    for visit in (edit_visit(state, departure_of(route.number)), edit_visit(state, end_of(route.number))):
        visit.route, visit.place, visit.leg = route.number, kind.start, 0.0
        state.summaries[visit.number].has_prefix = state.summaries[visit.number].has_suffix = False
    _chain_trips(state, vehicle, route.number, later)
    _chain_trips(state, vehicle, after, route.number)
    return int(route.number)


@kernel
def close_trip(state: State, number: int) -> None:
    """Give up an empty trip, and with its only one the vehicle."""
    totals, route = state.totals[NOW], edit_route(state, number)
    vehicle, kind = edit_vehicle(state, route.vehicle), state.fleet[route.vehicle_type]
    _lengthen(state, route, -route.distance)
    rules.load.set_overload(state, route, 0.0)
    vehicle.trips -= 1
    if vehicle.trips == 0:
        state.available[route.vehicle_type] += 1
        totals.added -= vehicle_cost(kind) + time_value(state, kind, vehicle.minutes)
        vehicle.vehicle_type, vehicle.first_trip = NONE, totals.unused_vehicle
        totals.unused_vehicle = vehicle.number
    else:
        _chain_trips(state, vehicle, previous_trip(state, number), next_trip(state, number))
    departure, end = edit_visit(state, departure_of(number)), edit_visit(state, end_of(number))
    departure.route = end.route = departure.previous = end.next = NONE
    route.vehicle_type, route.room, route.stale = NONE, 0, False
    route.vehicle, totals.unused_route = totals.unused_route, number
    totals.routes -= 1


@kernel
def _chain_trips(state: State, vehicle: Record, earlier: int, later: int) -> None:
    """Let one trip follow another. Only a vehicle's last trip may end elsewhere than it began."""
    summarised, kind = state.setup[0].summarised, state.fleet[vehicle.vehicle_type]
    # Summaries are forgotten along the chain as it was.
    for number in (departure_of(later), end_of(earlier)):
        if number >= 0 and summarised:
            forget_around(state, number)
    if later != NONE:
        edit_route(state, later)
        edit_visit(state, departure_of(later)).previous = end_of(earlier)
    if earlier == NONE:
        vehicle.first_trip = later
        return
    route, end = edit_route(state, earlier), edit_visit(state, end_of(earlier))
    end.next = NONE if later == NONE else departure_of(later)
    place = kind.end if later == NONE else kind.start
    if place != end.place:
        last = edit_visit(state, end.previous)
        length = distance(state, kind, last.place, place)
        _lengthen(state, route, length - last.leg)
        end.place, last.leg = place, length


@kernel
def change_type(state: State, number: int, vehicle_type: int) -> None:
    """Have a vehicle of another type drive this one's trips."""
    vehicle, totals = edit_vehicle(state, number), state.totals[NOW]
    old, new = state.fleet[vehicle.vehicle_type], state.fleet[vehicle_type]
    state.available[vehicle.vehicle_type] += 1
    state.available[vehicle_type] -= 1
    totals.added += vehicle_cost(new) + time_value(state, new, vehicle.minutes)
    totals.added -= vehicle_cost(old) + time_value(state, old, vehicle.minutes)
    vehicle.vehicle_type, trip = vehicle_type, vehicle.first_trip
    while trip != NONE:
        _hand_over(state, edit_route(state, trip), vehicle_type)
        trip = next_trip(state, trip)


@inlined
def _hand_over(state: State, route: Record, vehicle_type: int) -> None:
    totals, new, old_type = state.totals[NOW], state.fleet[vehicle_type], route.vehicle_type
    _lengthen(state, route, -route.distance)
    rules.stock.note_deliveries(state, route, route.room - state.fleet[old_type].capacity)
    route.vehicle_type = vehicle_type
    rules.note_vehicle(state, route)
    before, end = edit_visit(state, departure_of(route.number)), edit_visit(state, end_of(route.number))
    before.place, end.place = new.start, new.end if end.next == NONE else new.start
    for _ in range(route.stops + 1):
        visit = edit_visit(state, before.next)
        before.leg = distance(state, new, before.place, visit.place)
        _lengthen(state, route, before.leg)
        if visit.order != NONE:
            totals.added += stop_value(state, vehicle_type, visit.order) - stop_value(
                state, old_type, visit.order
            )
            rules.note_load(state, route, visit, visit.quantity)
            if is_pinned(state, visit.order):
                edit_balance(state, visit.order)  # so that its pins are counted again
        before = visit
    if state.setup[0].summarised:
        forget_around(state, departure_of(route.number))
        forget_around(state, end.number)
