"""Cutting two routes where they come close and joining the halves the other way round.

Strings of a few visits cannot do this, and the ruin that follows mends the seams.
"""

from ..compiled import inlined, kernel
from .chance import below, uniform
from .edits import add_visit, close_route, remove_visit
from .state import DEPOT, NONE, State

_NEAR = 12  # neighbours
_MOST_OVERLOAD = 0.3  # of a vehicle; the ruin is unlikely to take out more


@kernel
def exchange_tails(state: State, centre: int) -> None:
    setup = state.setup[0]
    near = state.neighbours[centre * setup.neighbour_count + below(state, min(setup.neighbour_count, _NEAR))]
    if state.orders[centre].visits == 0 or state.orders[near].visits == 0:
        return
    cut, other_cut = state.orders[centre].first_visit, state.orders[near].first_visit
    route, other = state.routes[state.visits[cut].route], state.routes[state.visits[other_cut].route]
    if _share_a_customer(state, route.number, other.number):
        return
    # A cut lies after the visit that names it. Either way the two customers end up side by side.
    crossed = setup.symmetric and not setup.timed and uniform(state) < 0.5
    if not crossed:
        other_cut = state.visits[other_cut].previous
    elif uniform(state) < 0.5:
        cut, other_cut = state.visits[cut].previous, state.visits[other_cut].previous
    taken_from = other_cut if crossed else state.visits[other_cut].next
    given, given_load = _stretch(state, state.visits[cut].next, False)
    taken, taken_load = _stretch(state, taken_from, crossed)
    tolerance = _MOST_OVERLOAD * state.fleet[route.vehicle_type].capacity
    if max(taken_load - given_load - route.room, given_load - taken_load - other.room) > tolerance:
        return
    given_from = state.visits[cut].next
    _move(state, taken_from, taken, crossed, cut, True)
    _move(state, given_from, given, False, other.number if crossed else other_cut, not crossed)
    if route.stops == 0:
        close_route(state, route.number)
    if other.stops == 0:
        close_route(state, other.number)


@inlined
def _share_a_customer(state: State, route: int, other: int) -> bool:
    visit = state.visits[route]
    for _ in range(state.routes[route].stops):
        visit = state.visits[visit.next]
        sibling = state.orders[visit.place].first_visit
        while sibling != NONE:
            if state.visits[sibling].route == other:
                return True
            sibling = state.visits[sibling].sibling
    return False


@kernel
def _stretch(state: State, number: int, backwards: bool) -> tuple[int, int]:
    """The count and the load of the visits from this one to the depot."""
    count = load = 0
    while state.visits[number].place != DEPOT:
        visit = state.visits[number]
        count, load = count + 1, load + visit.quantity
        number = visit.previous if backwards else visit.next
    return count, load


@kernel
def _move(state: State, number: int, count: int, backwards: bool, after: int, in_order: bool) -> None:
    for _ in range(count):
        visit = state.visits[number]
        place, quantity, number = visit.place, visit.quantity, visit.previous if backwards else visit.next
        remove_visit(state, visit.number)
        moved = add_visit(state, place, quantity, after)
        after = moved if in_order else after
