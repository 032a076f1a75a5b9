"""The rules, a module for each family, and the hooks through which the search asks them all.

| hook | asks |
|---|---|
| `room_on_route` | how much of an order a route can take, wherever on it |
| `fit_at`, `confirm_at` | how much fits at one position and what that costs: by the summaries, then exactly |
| `note_vehicle`, `note_quantity` | nothing: they keep running sums in step with an edit |
| `update_route` | nothing: it works out what a series of edits has come to |
| `violation` | which visit of a vehicle breaks a rule |

`room` is what fits. `most` is what fits if the vehicle may be overloaded for a while.
"""

from ...compiler import inlined, kernel
from ..solution.slots import departure_of, end_of, is_end
from ..solution.summaries import forget_around
from ..state.layout import NONE, UNBOUNDED, Record, State
from . import compatibility, limits, load, pins, splitting, stock, time
from .gap import Gap

__all__ = ["compatibility", "limits", "load", "pins", "splitting", "stock", "time"]

Fit = tuple[float, int, int]  # the value added beside that of the distance and the stop, `room` and `most`


@inlined
def room_on_route(state: State, route: Record, order: int, new_stop: bool) -> tuple[int, int]:
    """`room` and `most`."""
    if state.setup[0].ruled:
        return _ruled_room(state, route, order, new_stop)
    return route.room, UNBOUNDED


@kernel
def _ruled_room(state: State, route: Record, order: int, new_stop: bool) -> tuple[int, int]:
    setup = state.setup[0]
    if setup.restricted and not compatibility.allows(state, route.vehicle_type, order):
        return 0, 0
    if setup.limited and new_stop and not limits.has_a_stop_left(state, route):
        return 0, 0
    most = stock.room(state, route, order) if setup.stocked else UNBOUNDED
    if setup.pinned:
        most = min(most, pins.room(state, route.vehicle_type, order))
    return min(load.room(state, route, order, NONE), most), most


@kernel
def fit_at(state: State, route: Record, gap: Gap, wanted: int, room: int, most: int) -> Fit:
    """Narrow down the route's `room` and `most` for a stop in this gap. Nothing fits if `most` is 0."""
    setup, cost = state.setup[0], 0.0
    if setup.closed_roads and not compatibility.has_roads(state, gap):
        return 0.0, 0, 0
    if setup.limited and gap.held == 0 and not limits.allows_detour(state, route, gap):
        return 0.0, 0, 0
    if setup.pickups:
        room = min(room, load.room_in_gap(state, route, gap))
    if setup.timed or setup.paid_time:
        cost, in_time = time.fit(state, route, gap, min(wanted, room if room > 0 else most))
        most = min(most, in_time)
    return cost, min(room, most), most


@inlined
def confirm_at(state: State, route: Record, gap: Gap, wanted: int, fit: Fit) -> Fit:
    cost, room, most = fit
    if state.setup[0].exact_times and most > 0:
        cost, in_time = time.confirm(state, route, gap, min(wanted, room if room > 0 else most))
        most = min(most, in_time)
    return cost, min(room, most), most


@inlined
def note_vehicle(state: State, route: Record) -> None:
    """The route has got a vehicle, and is to be loaded from nothing."""
    load.empty(state, route)


@inlined
def note_quantity(state: State, route: Record, visit: Record, change: int) -> None:
    """The visit's quantity has changed by so much."""
    if state.setup[0].ruled:
        _note_ruled_quantity(state, route, visit, change)
    else:
        route.room -= change


@kernel
def _note_ruled_quantity(state: State, route: Record, visit: Record, change: int) -> None:
    setup = state.setup[0]
    note_load(state, route, visit, change)
    if setup.release_times:
        time.note_release(state, route, visit)
    if setup.pickups or setup.timed_quantities:
        forget_around(state, visit.number)


@inlined
def note_load(state: State, route: Record, visit: Record, change: int) -> None:
    load.note_quantity(state, route, visit, change)
    if not state.orders[visit.order].pickup:
        stock.note_deliveries(state, route, change)


@inlined
def update_route(state: State, route: Record) -> None:
    route.stale = False
    load.update(state, route)
    if state.setup[0].paid_time:
        time.update(state, route.vehicle)


@kernel
def update_edited_routes(state: State) -> None:
    for index in range(state.lengths[0].route_log):
        route = state.routes[state.route_log[index].number]
        if route.stale:
            update_route(state, route)


@kernel
def violation(state: State, vehicle: Record) -> int:
    """A stop of this vehicle that breaks a rule, overloads aside, or NONE. It updates the working time."""
    setup, found = state.setup[0], NONE
    if setup.restricted or setup.closed_roads:
        found = compatibility.violation(state, vehicle)
    if found == NONE and (setup.limited or vehicle.trips > 1):
        found = limits.violation(state, vehicle)
    if found == NONE and setup.stocked:
        found = stock.violation(state, vehicle)
    if found == NONE and setup.pinned:
        found = pins.violation(state, vehicle)
    if found == NONE and setup.has_times:
        found = time.violation(state, vehicle)
    return NONE if found == NONE else _nearest_stop(state, state.visits[found])


@inlined
def _nearest_stop(state: State, visit: Record) -> int:
    if visit.order != NONE:
        return int(visit.number)
    if is_end(visit):
        return int(state.visits[end_of(visit.route)].previous)
    return int(state.visits[departure_of(visit.route)].next)
