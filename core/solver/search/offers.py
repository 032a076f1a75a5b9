"""Where a customer could be visited: the cheapest position on each route nearby, and new trips."""

import math

from ..compiled import inlined, kernel, pick
from .chance import below, uniform
from .edits import count_trips
from .legs import distance
from .portions import portion
from .schedule import room_within_loads, trip_is_in_time, visit_is_in_time
from .shifting import shift_for_room
from .state import DEPOT, FORBIDDEN, NONE, NOW, Record, State

MOST_OFFERS = 256
_NEAR_CUSTOMERS = 7  # whose routes are looked at
_OTHER_ROUTES = 8  # drawn at random
_BLINK, _RECKLESS_BLINK = 0.01, 0.4  # the chance of overlooking a position
_MOST_VEHICLES_ASKED = 64  # for one more trip


@kernel
def gather_offers(state: State, place: int) -> None:
    """Fill `state.offers`, leaving out most that cost more than one that takes the whole rest."""
    work, setup, order = state.work[0], state.setup[0], state.orders[place]
    work.offers, work.whole_cost = 0, work.allowance
    if state.totals[NOW].unused_visit == NONE:
        return
    if order.visits > 0:
        work.whole_cost = min(work.whole_cost, work.price * order.missing)
    _offer_new_vehicles(state, place)
    may_split = work.last_resort or order.visits + 1 < state.customers[place].max_visits
    least = 1 if may_split else order.missing
    near, listed = _list_routes(state, place, least)
    for index in range(listed):
        route, shifting = state.routes[state.shortlist[index]], work.shifting and index < near
        if route.room >= least or shifting or (order.missing - route.room) * work.price < work.whole_cost:
            _offer_route(state, route, place, least, shifting)
    if setup.multi_trip:
        route_end = state.totals[NOW].route_end
        first = below(state, route_end)
        for step in range(min(route_end, _MOST_VEHICLES_ASKED)):
            _offer_further_trips(state, state.routes[(first + step) % route_end], place)


@inlined
def _list_routes(state: State, place: int, least: int) -> tuple[int, int]:
    """List the routes worth a look that do not stop here. Returns how many are near, and how many in all."""
    work, setup, route_end = state.work[0], state.setup[0], state.totals[NOW].route_end
    work.round += 1
    visit, listed = state.orders[place].first_visit, 0
    while visit != NONE:
        state.marks[state.visits[visit].route].listed = work.round
        visit = state.visits[visit].sibling
    for rank in range(1, min(_NEAR_CUSTOMERS, setup.neighbour_count)):
        visit = state.orders[state.neighbours[place * setup.neighbour_count + rank]].first_visit
        while visit != NONE:
            listed = _list(state, state.visits[visit].route, listed, True)
            visit = state.visits[visit].sibling
    for index in range(work.edited_routes):
        route = state.routes[state.route_log[index].number]
        listed = _list(state, route.number, listed, (route.stops > 0) & (route.room > 0))
    near = listed
    # Any other route may pass by on a long leg.
    others = min(route_end, _OTHER_ROUTES)
    first = below(state, route_end - others + 1)
    for number in range(first, first + others):
        roomy = state.routes[number].room >= max(least, state.orders[place].missing // 2)
        listed = _list(state, number, listed, roomy)
    return near, listed


@inlined
def _list(state: State, route: int, listed: int, wanted: bool) -> int:
    """Written without a branch, which the processor would guess wrongly half the time."""
    marks, this_round = state.marks[route], state.work[0].round
    state.shortlist[listed] = route
    is_new = marks.listed != this_round
    marks.listed = this_round
    return int(listed + (is_new & wanted))


@inlined
def _offer_route(state: State, route: Record, place: int, least: int, shifting: bool) -> None:
    work = state.work[0]
    if state.setup[0].plain_roads and not work.reckless:
        cost, after = _cheapest_plain_position(state, route, place)
    else:
        cost, after = _cheapest_position(state, route, place)
    if after == NONE or cost >= work.whole_cost:
        return
    missing = state.orders[place].missing
    room = room_within_loads(state, route.vehicle_type, route.number, place, route.room)
    if shifting and room < missing:
        room = shift_for_room(state, route.number, place, missing, False)
    if room >= least or cost + (missing - room) * work.price < work.whole_cost:
        offer = state.offers[work.offers]
        offer.route, offer.after, offer.vehicle_type = route.number, after, route.vehicle_type
        _make_offer(state, place, cost, max(room, 0))


@inlined
def _cheapest_plain_position(state: State, route: Record, place: int) -> tuple[float, int]:
    """The same as `_cheapest_position` on a symmetric table where every position is allowed, but quicker."""
    vehicle, before = state.fleet[route.vehicle_type], route.number
    row = vehicle.distances_at + place * state.setup[0].size
    overlooked = int(uniform(state) * (1 / _BLINK))
    inward, cheapest, after = state.tables[row], math.inf, NONE
    for position in range(route.stops + 1):
        following = state.visits[before].next
        onward = state.tables[row + state.visits[following].place]
        detour = inward + onward - state.visits[before].leg
        if position != overlooked:
            after = pick(detour < cheapest, before, after)
            cheapest = pick(detour < cheapest, detour, cheapest)
        inward, before = onward, following
    return cheapest * vehicle.cost_per_distance, after


@kernel
def _cheapest_position(state: State, route: Record, place: int) -> tuple[float, int]:
    """What a visit adds to the route's cost at least, and the visit that it would follow."""
    setup, vehicle = state.setup[0], state.fleet[route.vehicle_type]
    before = state.visits[route.number]
    inward = distance(state, vehicle, DEPOT, place)
    cheapest, after = math.inf, NONE
    for _ in range(route.stops + 1):
        following = state.visits[before.next]
        onward = distance(state, vehicle, place, following.place)
        if route.open_ended and following.place == DEPOT:
            onward = 0.0
        detour = inward + onward - before.leg
        if detour < cheapest and _is_allowed(state, before, place, inward, onward):
            cheapest, after = detour, before.number
        inward = onward if setup.symmetric else distance(state, vehicle, following.place, place)
        before = following
    return cheapest * vehicle.cost_per_distance, after


@inlined
def _is_allowed(state: State, before: Record, place: int, inward: float, onward: float) -> bool:
    """Positions are overlooked now and then, which varies the rebuilding."""
    setup = state.setup[0]
    if state.work[0].reckless:
        return uniform(state) >= _RECKLESS_BLINK
    if setup.audited:
        if max(inward, onward) >= setup.no_road:
            return False
        if setup.timed and not visit_is_in_time(state, before, place, inward, onward):
            return False
    return uniform(state) >= _BLINK


@inlined
def _offer_new_vehicles(state: State, place: int) -> None:
    favoured = state.work[0].favoured_type
    if favoured != NONE and state.fleet[favoured].available > 0:
        _offer_trip(state, favoured, place, NONE, NONE)
    if state.work[0].offers == 0:
        for vehicle_type in range(state.setup[0].type_count):
            if state.fleet[vehicle_type].available > 0:
                _offer_trip(state, vehicle_type, place, NONE, NONE)


@kernel
def _offer_further_trips(state: State, route: Record, place: int) -> None:
    """If `route` begins a vehicle's day, offer a new trip before, between and after its trips."""
    if route.vehicle_type == NONE or route.previous_trip != NONE:
        return
    if count_trips(state, route.number) >= state.fleet[route.vehicle_type].max_trips:
        return
    earlier, later = NONE, route.number
    while True:
        _offer_trip(state, route.vehicle_type, place, earlier, later)
        if later == NONE:
            break
        earlier, later = later, state.routes[later].next_trip


@kernel
def _offer_trip(state: State, vehicle_type: int, place: int, previous_trip: int, next_trip: int) -> None:
    setup, work, vehicle = state.setup[0], state.work[0], state.fleet[vehicle_type]
    length = distance(state, vehicle, DEPOT, place)
    if next_trip != NONE or vehicle.returns:
        length += distance(state, vehicle, place, DEPOT)
    if previous_trip != NONE and state.routes[previous_trip].open_ended:
        length += distance(state, vehicle, state.visits[state.visits[previous_trip].previous].place, DEPOT)
    cost = length * vehicle.cost_per_distance
    if previous_trip == NONE and next_trip == NONE:
        cost += vehicle.fixed_cost
    else:
        # Among equal choices any may be the one that leaves time for the rest.
        cost *= 1 - 1e-9 * uniform(state)
    if cost >= work.whole_cost or state.totals[NOW].unused_route == NONE:
        return
    if setup.audited and not work.reckless:
        if length >= setup.no_road:
            return
        if setup.timed and not trip_is_in_time(state, vehicle, place, previous_trip, next_trip):
            return
    offer = state.offers[work.offers]
    offer.route, offer.vehicle_type = NONE, vehicle_type
    offer.previous_trip, offer.next_trip = previous_trip, next_trip
    _make_offer(state, place, cost, room_within_loads(state, vehicle_type, NONE, place, vehicle.capacity))


@inlined
def _make_offer(state: State, place: int, cost: float, room: int) -> None:
    """Complete the offer that is being written, and count it if it can take anything."""
    work = state.work[0]
    offer = state.offers[work.offers]
    offer.cost, offer.room, offer.taken = cost, portion(state, place, room, True), False
    if (offer.room > 0 or work.price < FORBIDDEN) and work.offers < MOST_OFFERS:
        work.offers += 1
        whole_cost = cost + (state.orders[place].missing - offer.room) * work.price
        if whole_cost < work.whole_cost and not work.reckless:
            work.whole_cost = whole_cost
