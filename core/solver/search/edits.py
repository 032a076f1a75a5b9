"""The changes that can be made to a plan. Each keeps the totals right and can be undone."""

from ..compiled import inlined, kernel
from .journal import edit_order, edit_route, edit_visit
from .legs import route_leg
from .state import DEPOT, NONE, NOW, Record, State


@inlined
def add_quantity(state: State, number: int, quantity: int) -> None:
    """Deliver more at a visit or, with a negative quantity, less."""
    visit = edit_visit(state, number)
    visit.quantity += quantity
    add_room(state, edit_route(state, visit.route), -quantity)
    edit_order(state, visit.place).missing -= quantity
    state.totals[NOW].missing -= quantity


@inlined
def add_room(state: State, route: Record, room: int) -> None:
    before = route.room
    route.room = before + room
    state.totals[NOW].overload += (before if before < 0 else 0) - (route.room if route.room < 0 else 0)


@inlined
def _lengthen(state: State, route: Record, extra: float) -> None:
    route.distance += extra
    state.totals[NOW].cost += extra * state.fleet[route.vehicle_type].cost_per_distance


@kernel
def add_visit(state: State, place: int, quantity: int, after: int) -> int:
    totals = state.totals[NOW]
    visit, before = edit_visit(state, totals.unused_visit), edit_visit(state, after)
    following = edit_visit(state, before.next)
    route, order = edit_route(state, before.route), edit_order(state, place)
    totals.unused_visit = visit.next
    visit.place, visit.route, visit.quantity = place, route.number, 0
    visit.previous, visit.next = before.number, following.number
    before.next = following.previous = visit.number
    if order.first_visit != NONE:
        edit_visit(state, order.first_visit).elder = visit.number
    visit.elder, visit.sibling, order.first_visit = NONE, order.first_visit, visit.number
    order.visits += 1
    route.stops += 1
    totals.stops += 1
    bypass = before.leg
    before.leg = route_leg(state, route, before.place, place)
    visit.leg = route_leg(state, route, place, following.place)
    _lengthen(state, route, before.leg + visit.leg - bypass)
    add_quantity(state, visit.number, quantity)
    return int(visit.number)


@kernel
def remove_visit(state: State, number: int) -> None:
    """Take a visit out. Its route, even if it is now empty, stays until `close_route`."""
    totals, visit = state.totals[NOW], state.visits[number]
    add_quantity(state, number, -visit.quantity)
    route, order = state.routes[visit.route], state.orders[visit.place]
    before, following = edit_visit(state, visit.previous), edit_visit(state, visit.next)
    before.next, following.previous = following.number, before.number
    detour = before.leg + visit.leg
    before.leg = route_leg(state, route, before.place, following.place)
    _lengthen(state, route, before.leg - detour)
    if visit.elder == NONE:
        order.first_visit = visit.sibling
    else:
        edit_visit(state, visit.elder).sibling = visit.sibling
    if visit.sibling != NONE:
        edit_visit(state, visit.sibling).elder = visit.elder
    order.visits -= 1
    route.stops -= 1
    totals.stops -= 1
    visit.route, visit.next, totals.unused_visit = NONE, totals.unused_visit, number


@inlined
def drop_visit(state: State, number: int) -> None:
    """Take a visit out, and with the last one its route."""
    route = state.routes[state.visits[number].route]
    remove_visit(state, number)
    if route.stops == 0:
        close_route(state, route.number)


@kernel
def open_route(state: State, vehicle_type: int, previous_trip: int, next_trip: int) -> int:
    """Add an empty trip between two of a vehicle's. With neither of them, it takes a new vehicle."""
    totals, vehicle = state.totals[NOW], state.fleet[vehicle_type]
    route = edit_route(state, totals.unused_route)
    totals.unused_route = route.next_trip
    totals.routes += 1
    if route.number >= totals.route_end:
        totals.route_end = route.number + 1
    route.vehicle_type, route.room, route.distance = vehicle_type, vehicle.capacity, 0.0
    route.previous_trip, route.next_trip = previous_trip, next_trip
    route.open_ended = next_trip == NONE and not vehicle.returns
    if previous_trip == NONE and next_trip == NONE:
        vehicle.available -= 1
        totals.cost += vehicle.fixed_cost
    else:
        _chain_trips(state, previous_trip, route.number)
        _chain_trips(state, route.number, next_trip)
    return int(route.number)


@kernel
def close_route(state: State, number: int) -> None:
    """Give up an empty trip, and with its only one the vehicle."""
    totals, route = state.totals[NOW], edit_route(state, number)
    if route.previous_trip == NONE and route.next_trip == NONE:
        state.fleet[route.vehicle_type].available += 1
        totals.cost -= state.fleet[route.vehicle_type].fixed_cost
    else:
        _chain_trips(state, route.previous_trip, route.next_trip)
    route.vehicle_type, route.room = NONE, 0
    route.next_trip, totals.unused_route = totals.unused_route, number
    totals.routes -= 1


@kernel
def _chain_trips(state: State, earlier: int, later: int) -> None:
    if later != NONE:
        edit_route(state, later).previous_trip = earlier
    if earlier != NONE:
        edit_route(state, earlier).next_trip = later
        remeasure(state, earlier)


@kernel
def remeasure(state: State, number: int) -> None:
    """Measure a trip anew, after its vehicle or its place in the vehicle's day has changed."""
    route = edit_route(state, number)
    route.open_ended = route.next_trip == NONE and not state.fleet[route.vehicle_type].returns
    length = 0.0
    while True:
        visit = edit_visit(state, number)
        number = visit.next
        target = state.visits[number].place
        visit.leg = route_leg(state, route, visit.place, target)
        length += visit.leg
        if target == DEPOT:
            break
    _lengthen(state, route, length - route.distance)


@inlined
def first_trip(state: State, number: int) -> int:
    while state.routes[number].previous_trip != NONE:
        number = state.routes[number].previous_trip
    return number


@inlined
def count_trips(state: State, first: int) -> int:
    trips = 0
    while first != NONE:
        trips += 1
        first = state.routes[first].next_trip
    return trips
