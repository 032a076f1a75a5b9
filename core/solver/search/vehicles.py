"""Changing which type of vehicle drives a route."""

from ..compiled import inlined, kernel
from .chance import below, uniform
from .edits import add_room, count_trips, drop_visit, first_trip, remeasure
from .journal import begins_a_shift, edit_route
from .schedule import audit
from .state import NONE, NOW, State


@kernel
def change_a_vehicle(state: State, centre: int) -> None:
    """Give a route near `centre` another type, swapping with one that has it if need be."""
    setup, totals = state.setup[0], state.totals[NOW]
    near = state.neighbours[centre * setup.neighbour_count + below(state, min(setup.neighbour_count, 8))]
    if state.orders[near].visits == 0:
        return
    first = first_trip(state, state.visits[state.orders[near].first_visit].route)
    own = state.routes[first].vehicle_type
    other = (own + 1 + below(state, setup.type_count - 1)) % setup.type_count
    if state.fleet[other].available == 0 or uniform(state) < 0.3:
        start = below(state, totals.route_end)
        for step in range(totals.route_end):
            partner = state.routes[(start + step) % totals.route_end]
            if partner.vehicle_type == other and partner.previous_trip == NONE:
                _retype(state, partner.number, own)
                trim(state, partner.number)
                break
    if state.fleet[other].available > 0:
        _retype(state, first, other)
        trim(state, first)


@kernel
def _retype(state: State, trip: int, vehicle_type: int) -> None:
    old, new, totals = (
        state.fleet[state.routes[trip].vehicle_type],
        state.fleet[vehicle_type],
        state.totals[NOW],
    )
    old.available += 1
    new.available -= 1
    totals.cost += new.fixed_cost - old.fixed_cost
    while trip != NONE:
        route = edit_route(state, trip)
        route.vehicle_type = vehicle_type
        add_room(state, route, new.capacity - old.capacity)
        totals.cost += route.distance * (new.cost_per_distance - old.cost_per_distance)
        remeasure(state, trip)
        trip = route.next_trip


@kernel
def trim(state: State, first: int) -> None:
    """Drop visits from the vehicle whose first trip this is, until it obeys every rule."""
    while first != NONE:
        culprit = _find_culprit(state, first)
        if culprit == NONE:
            break
        second = state.routes[first].next_trip
        drop_visit(state, culprit)
        if state.routes[first].vehicle_type == NONE:
            first = second


@kernel
def _find_culprit(state: State, first: int) -> int:
    """A visit of this vehicle that must go, or NONE."""
    trip, surplus = first, count_trips(state, first) > state.fleet[state.routes[first].vehicle_type].max_trips
    while trip != NONE:
        route = state.routes[trip]
        if route.room < 0 or surplus:
            return int(state.visits[trip].next if uniform(state) < 0.5 else state.visits[trip].previous)
        trip = route.next_trip
    return audit(state, first) if state.setup[0].audited else NONE


@kernel
def use_cheaper_vehicles(state: State) -> None:
    """Put each changed route on the cheapest free vehicle that can drive it."""
    for index in range(state.work[0].edited_routes):
        route = state.routes[state.route_log[index].number]
        for candidate in range(state.setup[0].type_count if begins_a_shift(route) else 0):
            if _promises_to_save(state, route.number, candidate):
                own, cost = route.vehicle_type, state.totals[NOW].cost
                _retype(state, route.number, candidate)
                if state.totals[NOW].cost >= cost or _find_culprit(state, route.number) != NONE:
                    _retype(state, route.number, own)


@inlined
def _promises_to_save(state: State, trip: int, candidate: int) -> bool:
    old, new = state.fleet[state.routes[trip].vehicle_type], state.fleet[candidate]
    fits, extra = new.available > 0, new.fixed_cost - old.fixed_cost
    while fits and trip != NONE:
        route = state.routes[trip]
        fits = route.room + new.capacity >= old.capacity
        extra += route.distance * (new.cost_per_distance - old.cost_per_distance)
        trip = route.next_trip
    return bool(fits and extra < 0)
