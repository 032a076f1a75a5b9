"""Dropping stops from a vehicle until it obeys the rules."""

from ...compiler import kernel
from .. import rules
from ..edits import drop_visit
from ..solution.chance import uniform
from ..solution.journal import edit_route
from ..solution.slots import departure_of, end_of, next_trip
from ..state.layout import NONE, Record, State


@kernel
def mend(state: State, number: int, unloads: bool) -> None:
    """Only if it `unloads` does an overload count as a broken rule."""
    vehicle = state.vehicles[number]
    while vehicle.vehicle_type != NONE:
        found = violation(state, vehicle, unloads)
        if found == NONE:
            break
        drop_visit(state, found)


@kernel
def violation(state: State, vehicle: Record, of_loads: bool) -> int:
    """A stop that must go, or NONE."""
    trip = vehicle.first_trip if of_loads else NONE
    while trip != NONE:
        route = edit_route(state, trip)
        rules.load.update(state, route)
        if route.overload > 0:
            first = uniform(state) < 0.5
            return int(
                state.visits[departure_of(trip)].next if first else state.visits[end_of(trip)].previous
            )
        trip = next_trip(state, trip)
    return rules.violation(state, vehicle)
