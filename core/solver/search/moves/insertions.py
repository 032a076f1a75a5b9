"""Where an order could be served: the cheapest position on each route nearby, and new trips."""

from ...compiler import inlined, kernel, pick
from .. import rules
from ..edits import close_trip, open_trip
from ..rules import Fit
from ..solution.chance import below, uniform
from ..solution.legs import distance, duration
from ..solution.pinned import vehicle_of
from ..solution.slots import departure_of, next_trip, still_wanted
from ..solution.value import distance_value, stop_value, vehicle_cost
from ..state.layout import ACCEPTED, FORBIDDEN, MOST_INSERTIONS, NONE, NOW, UNBOUNDED, Record, State
from .candidates import list_near_routes, list_other_routes, list_positions, mark_own_routes
from .positions import Request, cheapest_among, cheapest_position
from .shifting import shift_for_room
from .style import (
    EAGER,
    GRANULAR,
    LAST_RESORT,
    PACKING,
    RANDOM_INSERTION,
    REOPENING,
    SEEKING,
    SHIFTING,
    TRUSTING,
    Style,
    uses,
)

_MOST_TYPES_ASKED = 32  # for a new vehicle, unless an order is short
_MOST_VEHICLES_ASKED, _ENOUGH_TRIPS = 64, 3  # for one more trip


@inlined
def make_request(state: State, style: Style, order: int, behind: int) -> Request:
    wanted = still_wanted(state, order)
    may_split = uses(style, LAST_RESORT) or rules.splitting.visits_left(state, order) > 1
    price = FORBIDDEN if uses(style, EAGER) else state.orders[order].penalty
    return Request(order, wanted + behind, 1 if may_split else wanted, price)


@kernel
def find_insertions(state: State, style: Style, request: Request, allowance: float) -> None:
    """Fill `state.insertions`, leaving out most that cost more than one that takes the whole quantity."""
    setup, found, order = state.setup[0], state.insertion_list[0], request.order
    found.count, found.bound = 0, min(allowance, request.leaving_price * request.quantity)
    if state.totals[NOW].unused_visit == NONE:
        return
    if setup.pinned and state.memory[0].pin_in_hand != NONE:
        _try_pinned_vehicle(state, style, request, state.pins[state.memory[0].pin_in_hand])
        return
    if state.balances[order].visits > 0 and uses(style, TRUSTING) and not setup.stocked:
        found.bound = min(found.bound, style.overload_price * request.quantity)
    # Where a new vehicle is quick to weigh it comes first, as its cost rules out most routes.
    for turn in range(2):
        if turn != _needs_no_trial(state, style):
            _try_new_vehicles(state, style, request)
            continue
        if uses(style, GRANULAR):
            _try_near_positions(state, style, request)
        else:
            _try_near_routes(state, style, request)
        if setup.multi_trip and not (setup.type_count == 1 and _is_needless(state, style, 0)):
            _try_further_trips(state, style, request)


@kernel
def _try_pinned_vehicle(state: State, style: Style, request: Request, pin: Record) -> None:
    """Each of its trips, however far away, and a further trip at every point of its day."""
    vehicle, this_round = vehicle_of(state, pin), mark_own_routes(state, request.order)
    earlier, later, may_add = NONE, NONE, state.available[pin.vehicle_type] > 0
    if vehicle != NONE:
        later = state.vehicles[vehicle].first_trip
        may_add = rules.limits.has_a_trip_left(state, state.vehicles[vehicle])
    while True:
        if may_add:
            _try_trip(state, style, request, pin.vehicle_type, vehicle, earlier)
        if later == NONE:
            break
        if state.marks[later].listed != this_round:
            count, bound = state.routes[later].stops + 1, state.insertion_list[0].bound
            after, fit = cheapest_among(state, style, request, departure_of(later), count, bound)
            if after != NONE:
                _add_position(state, style, request, after, fit, uses(style, SHIFTING))
        earlier, later = later, next_trip(state, later)


@inlined
def _try_near_routes(state: State, style: Style, request: Request) -> None:
    found = state.insertion_list[0]
    this_round = mark_own_routes(state, request.order)
    index, near = 0, list_near_routes(state, request.order, this_round)
    listed, good_enough = near, state.parameters[0].good_enough * state.setup[0].step
    while True:
        if index == near and found.bound > good_enough:
            listed = list_other_routes(state, style, request, this_round, near)
        if index == listed:
            break
        route, shifting = state.routes[state.shortlist[index]], uses(style, SHIFTING) and index < near
        index += 1
        if shifting or _may_have_room(state, style, request, route):
            after, fit = cheapest_position(state, style, request, route, found.bound)
            if after != NONE:
                _add_position(state, style, request, after, fit, shifting)


@inlined
def _may_have_room(state: State, style: Style, request: Request, route: Record) -> bool:
    room = rules.load.rough_room(state, route, request.order)
    return bool(
        room >= request.least
        or (request.quantity - room) * style.overload_price < state.insertion_list[0].bound
    )


@kernel
def _try_near_positions(state: State, style: Style, request: Request) -> None:
    """The cheapest first. A route gets one insertion at most, or a cover would count its room twice."""
    found, shifting = state.insertion_list[0], uses(style, SHIFTING)
    least_room = min(request.least, request.quantity - found.bound / style.overload_price)
    any_room = shifting or state.orders[request.order].pickup
    count = list_positions(state, request, -FORBIDDEN if any_room else least_room, found.bound)
    this_round = mark_own_routes(state, request.order)
    while count > 0:
        cheapest, cost = 0, FORBIDDEN
        for index in range(count):
            cheapest = pick(state.candidates[index].cost < cost, index, cheapest)
            cost = pick(state.candidates[index].cost < cost, state.candidates[index].cost, cost)
        if cost >= found.bound:
            break
        after, count, listed = state.candidates[cheapest].after, count - 1, found.count
        state.candidates[cheapest] = state.candidates[count]
        marks = state.marks[state.visits[after].route]
        if marks.listed != this_round:
            after, fit = cheapest_among(state, style, request, after, 1, found.bound)
            if after != NONE:
                _add_position(state, style, request, after, fit, shifting)
            if found.count > listed:
                marks.listed = this_round


@inlined
def _add_position(state: State, style: Style, request: Request, after: int, fit: Fit, shifting: bool) -> None:
    (cost, room, most), route = fit, state.visits[after].route
    lacking = min(request.quantity, most) - room
    if shifting and lacking > 0:
        room += shift_for_room(state, style, route, request.order, lacking, False)
    insertion = state.insertions[state.insertion_list[0].count]
    insertion.route, insertion.after = route, after
    _add_insertion(state, style, request, (cost, min(room, most), most))


@inlined
def _try_new_vehicles(state: State, style: Style, request: Request) -> None:
    """The favoured type, if it will do, and otherwise several."""
    types, count = state.setup[0].type_count, state.insertion_list[0].count
    asked = types if uses(style, SEEKING) else _MOST_TYPES_ASKED
    vehicle_type = style.favoured_type
    if vehicle_type == NONE:
        vehicle_type = below(state, types) if types > asked else 0
    for _ in range(types):
        if state.available[vehicle_type] > 0:
            _try_trip(state, style, request, vehicle_type, NONE, NONE)
            asked -= 1
            if asked == 0 or (vehicle_type == style.favoured_type and state.insertion_list[0].count > count):
                break
        vehicle_type = vehicle_type + 1 if vehicle_type + 1 < types else 0


@kernel
def _try_further_trips(state: State, style: Style, request: Request) -> None:
    """Before, between and after the trips of some vehicles."""
    found, vehicle_end = state.insertion_list[0], state.totals[NOW].vehicle_end
    number, enough, hopeless = below(state, vehicle_end), found.count + _ENOUGH_TRIPS, NONE
    for _ in range(min(vehicle_end, _MOST_VEHICLES_ASKED)):
        number = number + 1 if number + 1 < vehicle_end else 0
        vehicle = state.vehicles[number]
        if vehicle.vehicle_type in (NONE, hopeless) or not rules.limits.has_a_trip_left(state, vehicle):
            continue
        kind = state.fleet[vehicle.vehicle_type]
        if (
            _is_needless(state, style, vehicle.vehicle_type)
            or _trip_value(state, request, vehicle.vehicle_type, False) >= found.bound
        ):
            hopeless = vehicle.vehicle_type
            if state.setup[0].type_count == 1:
                break
            continue
        if kind.end == kind.start and not rules.time.has_time_for(
            state, vehicle, _trip_minutes(state, request, kind)
        ):
            continue
        earlier, later = NONE, vehicle.first_trip
        while found.count < enough:
            _try_trip(state, style, request, vehicle.vehicle_type, number, earlier)
            if later == NONE:
                break
            earlier, later = later, next_trip(state, later)
        if found.count >= enough:
            break


@inlined
def _trip_minutes(state: State, request: Request, kind: Record) -> float:
    """The least that a further trip for this order alone adds to a day."""
    order = state.orders[request.order]
    out = duration(state, kind, kind.start, order.place, distance(state, kind, kind.start, order.place))
    home = duration(state, kind, order.place, kind.start, distance(state, kind, order.place, kind.start))
    return float(kind.reload_time + out + order.setup_time + order.service_time + home)


@inlined
def _is_needless(state: State, style: Style, vehicle_type: int) -> bool:
    """A further trip is no better than one on a new vehicle that costs nothing, while those are plenty."""
    kind = state.fleet[vehicle_type]
    free = (
        vehicle_cost(kind) == 0
        and state.available[vehicle_type] > state.totals[NOW].routes
        and kind.end == kind.start
    )
    return bool(free and not uses(style, RANDOM_INSERTION))


@inlined
def _trip_value(state: State, request: Request, vehicle_type: int, new_vehicle: bool) -> float:
    """Of a trip for this order alone, times aside. If it is a further one, it may be dearer than that."""
    kind, place = state.fleet[vehicle_type], state.orders[request.order].place
    length = distance(state, kind, kind.start, place)
    if new_vehicle or kind.end == kind.start:
        length += distance(state, kind, place, kind.end)
    value = distance_value(state, kind, length) + stop_value(state, vehicle_type, request.order)
    return value + vehicle_cost(kind) if new_vehicle else value


@inlined
def _try_trip(
    state: State, style: Style, request: Request, vehicle_type: int, vehicle: int, after: int
) -> None:
    found, cost = state.insertion_list[0], _trip_value(state, request, vehicle_type, vehicle == NONE)
    if cost >= found.bound or state.totals[NOW].unused_route == NONE:
        return
    room, most = state.fleet[vehicle_type].capacity, UNBOUNDED
    if vehicle != NONE or not _needs_no_trial(state, style):
        cost, room, most = _fit_on_trial_trip(state, style, request, vehicle_type, vehicle, after)
    elif state.setup[0].load_count > 0:
        room = rules.load.room_when_empty(state, vehicle_type, request.order)
    # Or the orders would first be spread over scraps of room, and the trip be opened for whatever is left.
    if uses(style, REOPENING) and state.totals[NOW].routes < state.totals[ACCEPTED].routes:
        cost = 0.0
    if most > 0:
        insertion = state.insertions[found.count]
        insertion.route, insertion.after = NONE, after
        insertion.vehicle, insertion.vehicle_type = vehicle, vehicle_type
        _add_insertion(state, style, request, (cost, room, most))


@inlined
def _needs_no_trial(state: State, style: Style) -> bool:
    """Whether only its loads limit what a new vehicle can take."""
    setup = state.setup[0]
    return bool(uses(style, TRUSTING) and not (setup.restricted or setup.stocked or setup.pinned))


@kernel
def _fit_on_trial_trip(
    state: State, style: Style, request: Request, vehicle_type: int, vehicle: int, after: int
) -> Fit:
    """The rules are asked about a real trip, which is then taken away again."""
    added = state.totals[NOW].added
    route = open_trip(state, vehicle_type, vehicle, after)
    opening = state.totals[NOW].added - added
    bound = state.insertion_list[0].bound - opening
    _, (cost, room, most) = cheapest_among(state, style, request, departure_of(route), 1, bound)
    close_trip(state, route)
    # Among equal choices any may be the one that leaves time for the rest.
    return (opening + cost) * (1 - 1e-9 * uniform(state)), room, most


@inlined
def _add_insertion(state: State, style: Style, request: Request, fit: Fit) -> None:
    """Complete the insertion that is being written, and count it if it is of any use."""
    (cost, room, most), found = fit, state.insertion_list[0]
    insertion, wanted = state.insertions[found.count], still_wanted(state, request.order)
    if room < request.least:
        room = 0
    elif room < wanted:
        room = rules.splitting.portion(state, request.order, room, True, uses(style, LAST_RESORT))
    room, price = min(room, request.quantity), request.leaving_price
    if most >= request.quantity:
        price = min(price, style.overload_price)
    # A split that is nearly free gathers the spare room of many routes in one, where it can be of use.
    if uses(style, PACKING) and room < wanted and insertion.route != NONE:
        cost -= state.parameters[0].packing_bonus * state.setup[0].step
    whole_cost = cost + (request.quantity - room) * price
    if (room > 0 or whole_cost < found.bound) and found.count < MOST_INSERTIONS:
        insertion.cost, insertion.room, insertion.rest_price, insertion.taken = cost, room, price, False
        found.count += 1
        if whole_cost < found.bound and not uses(style, RANDOM_INSERTION):
            found.bound = whole_cost
