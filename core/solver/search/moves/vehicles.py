"""Changing which type of vehicle drives a day."""

from ...compiler import inlined, kernel
from ..edits import change_type
from ..solution.chance import below, uniform
from ..solution.legs import distance
from ..solution.slots import departure_of, end_of, neighbour, next_trip
from ..solution.value import distance_value, time_value, vehicle_cost
from ..state.layout import NONE, NOW, Record, State
from .mending import mend, violation

_NEAR = 8  # neighbours
_MOST_TYPES_WEIGHED = 16


@kernel
def change_a_vehicle(state: State, centre: int) -> None:
    """Give a vehicle near `centre` another type, swapping with one that has it if need be."""
    setup, vehicle_end = state.setup[0], state.totals[NOW].vehicle_end
    near = state.balances[neighbour(state, centre, below(state, min(setup.neighbour_count, _NEAR)))]
    if near.visits == 0:
        return
    number = state.routes[state.visits[near.first_visit].route].vehicle
    own = state.vehicles[number].vehicle_type
    other = (own + 1 + below(state, setup.type_count - 1)) % setup.type_count
    partner = NONE
    if state.available[other] == 0 or uniform(state) < 0.3:
        start = below(state, vehicle_end)
        for step in range(vehicle_end):
            if state.vehicles[(start + step) % vehicle_end].vehicle_type == other:
                partner = (start + step) % vehicle_end
                change_type(state, partner, own)
                break
    if state.available[other] > 0:
        change_type(state, number, other)
        mend(state, number, True)
    if partner != NONE:
        mend(state, partner, True)


@kernel
def use_cheaper_vehicles(state: State) -> None:
    """Put each changed day on the cheapest free vehicle that can drive it."""
    types, totals = state.setup[0].type_count, state.totals[NOW]
    for index in range(state.lengths[0].route_log):
        route = state.routes[state.route_log[index].number]
        if route.vehicle_type == NONE or state.vehicles[route.vehicle].first_trip != route.number:
            continue
        vehicle, first = state.vehicles[route.vehicle], below(state, types)
        for step in range(min(types, _MOST_TYPES_WEIGHED)):
            candidate = first + step if first + step < types else first + step - types
            if state.available[candidate] > 0 and _promises_to_save(state, vehicle, state.fleet[candidate]):
                own, added = vehicle.vehicle_type, totals.added
                change_type(state, vehicle.number, candidate)
                if violation(state, vehicle, True) != NONE or totals.added >= added:
                    change_type(state, vehicle.number, own)
                    violation(state, vehicle, True)


@inlined
def _promises_to_save(state: State, vehicle: Record, new: Record) -> bool:
    old, trip = state.fleet[vehicle.vehicle_type], vehicle.first_trip
    extra = vehicle_cost(new) + time_value(state, new, vehicle.minutes)
    extra -= vehicle_cost(old) + time_value(state, old, vehicle.minutes)
    while trip != NONE:
        route, following = state.routes[trip], next_trip(state, trip)
        if route.room + new.capacity < old.capacity:
            return False
        length = route.distance
        if new.start != old.start or new.end != old.end:
            departure, last = (
                state.visits[departure_of(trip)],
                state.visits[state.visits[end_of(trip)].previous],
            )
            length += distance(state, new, new.start, state.visits[departure.next].place) - departure.leg
            length += distance(state, new, last.place, new.end if following == NONE else new.start) - last.leg
        extra += distance_value(state, new, length) - distance_value(state, old, route.distance)
        trip = following
    return bool(extra < 0)
