"""The rules that bind a route as a whole: time, roads, and loads beside the capacity."""

import math

from ..compiled import inlined, kernel
from .edits import first_trip
from .legs import distance, duration
from .state import DEPOT, NONE, Record, State

# Both are far inside what the plan check allows, and far outside rounding noise.
_MINUTES_SLACK = 1e-8
_LOAD_SLACK = 1 + 1e-11


@kernel
def audit(state: State, trip: int) -> int:
    """Work out the times and loads of this trip's vehicle. Returns a visit that breaks a rule, or NONE."""
    trip = first_trip(state, trip)
    vehicle = state.fleet[state.routes[trip].vehicle_type]
    clock, culprit = vehicle.earliest, NONE
    while True:
        fault, clock = _drive(state, state.routes[trip], clock)
        overload = _weigh(state, state.routes[trip])
        if culprit == NONE:
            culprit = overload if fault == NONE else fault
        if state.routes[trip].next_trip == NONE:
            break
        trip = state.routes[trip].next_trip
        clock += vehicle.reload_time
    if state.setup[0].timed:
        _set_deadlines(state, trip)
    return culprit


@inlined
def _drive(state: State, route: Record, clock: float) -> tuple[int, float]:
    """Follow a trip that leaves at `clock`. Returns its first visit that fails, and when it is over."""
    vehicle, visit = state.fleet[route.vehicle_type], state.visits[route.number]
    no_road, culprit = state.setup[0].no_road, NONE
    for _ in range(route.stops):
        state.timings[visit.number].departure = clock
        following = state.visits[visit.next]
        customer = state.customers[following.place]
        clock += duration(state, vehicle, visit.place, following.place, visit.leg)
        if culprit == NONE and (visit.leg >= no_road or clock > customer.latest + _MINUTES_SLACK):
            culprit = following.number
        clock = max(clock, customer.earliest) + customer.service_time
        visit = following
    state.timings[visit.number].departure = clock
    if not route.open_ended:
        clock += duration(state, vehicle, visit.place, DEPOT, visit.leg)
    if culprit == NONE and (visit.leg >= no_road or clock > vehicle.latest + _MINUTES_SLACK):
        culprit = visit.number
    return culprit, clock


@inlined
def _weigh(state: State, route: Record) -> int:
    """Add up a trip's loads. Returns its last visit if one of them is too much."""
    load_count, culprit = state.setup[0].load_count, NONE
    for load in range(load_count):
        total, visit = 0.0, state.visits[route.number]
        for _ in range(route.stops):
            visit = state.visits[visit.next]
            total += visit.quantity * state.unit_loads[visit.place * load_count + load]
        state.loads[route.number * load_count + load] = total
        if total > state.max_loads[route.vehicle_type * load_count + load] * _LOAD_SLACK**2:
            culprit = visit.number
    return culprit


@inlined
def _set_deadlines(state: State, trip: int) -> None:
    """From a vehicle's last trip backwards. The deadline of a trip's head is for its end."""
    vehicle = state.fleet[state.routes[trip].vehicle_type]
    clock = vehicle.latest
    while trip != NONE:
        route, visit = state.routes[trip], state.visits[trip]
        for _ in range(route.stops + 1):
            state.timings[visit.number].deadline = clock
            before = state.visits[visit.previous]
            if not (route.open_ended and visit.place == DEPOT):
                clock -= duration(state, vehicle, before.place, visit.place, before.leg)
            customer = state.customers[before.place]
            clock = min(clock - customer.service_time, customer.latest)
            visit = before
        clock -= vehicle.reload_time
        trip = route.previous_trip


@inlined
def _served_by(state: State, place: int, arrival: float) -> float:
    """When a vehicle that arrives then can leave again; infinity if it is too late."""
    customer = state.customers[place]
    if arrival > customer.latest + _MINUTES_SLACK:
        return math.inf
    return float(max(arrival, customer.earliest) + customer.service_time)


@inlined
def visit_is_in_time(state: State, before: Record, place: int, inward: float, onward: float) -> bool:
    """Whether `place` fits in after the visit `before`, given the lengths of the two new legs."""
    route, following = state.routes[before.route], state.visits[before.next]
    vehicle = state.fleet[route.vehicle_type]
    arrival = state.timings[before.number].departure + duration(state, vehicle, before.place, place, inward)
    clock = _served_by(state, place, arrival)
    if not (route.open_ended and following.place == DEPOT):
        clock += duration(state, vehicle, place, following.place, onward)
    return bool(clock - _MINUTES_SLACK < state.timings[following.number].deadline)


@kernel
def trip_is_in_time(state: State, vehicle: Record, place: int, previous_trip: int, next_trip: int) -> bool:
    """Whether a new trip to `place` alone fits between two of a vehicle's trips."""
    clock, deadline = vehicle.earliest, vehicle.latest
    if previous_trip != NONE:
        last = state.visits[state.visits[previous_trip].previous]
        clock = state.timings[last.number].departure + _drive_time(state, vehicle, last.place, DEPOT)
        clock += vehicle.reload_time
    if next_trip != NONE:
        first = state.visits[state.visits[next_trip].next]
        deadline = state.timings[first.number].deadline - _drive_time(state, vehicle, DEPOT, first.place)
        deadline -= vehicle.reload_time
    clock = _served_by(state, place, clock + _drive_time(state, vehicle, DEPOT, place))
    if next_trip != NONE or vehicle.returns:
        clock += _drive_time(state, vehicle, place, DEPOT)
    return bool(clock - _MINUTES_SLACK < deadline)


@inlined
def _drive_time(state: State, vehicle: Record, origin: int, target: int) -> float:
    return duration(state, vehicle, origin, target, distance(state, vehicle, origin, target))


@inlined
def room_within_loads(state: State, vehicle_type: int, route: int, place: int, room: int) -> int:
    """How much of `room` the other loads leave for this customer's goods. Route NONE is an empty one."""
    load_count = state.setup[0].load_count
    for load in range(load_count):
        each = state.unit_loads[place * load_count + load]
        free = state.max_loads[vehicle_type * load_count + load] * _LOAD_SLACK
        if route != NONE:
            free -= state.loads[route * load_count + load]
        if each > 0 and each * room > free:
            room = int(free / each) if free > 0 else 0
    return room


@kernel
def audit_edited(state: State) -> bool:
    """Audit every vehicle that this iteration has changed, and say whether all obey the rules."""
    sound = True
    for index in range(state.work[0].edited_routes):
        route = state.routes[state.route_log[index].number]
        if route.vehicle_type != NONE and audit(state, route.number) != NONE:
            sound = False
    return sound
