"""Which routes, or which single positions, are worth a look for an order.

This is written with few branches, which the processor would guess wrongly half the time.
"""

from ...compiler import inlined, kernel
from .. import rules
from ..solution.chance import below
from ..solution.legs import distance
from ..solution.slots import departure_of, end_of, is_end, neighbour, new_round
from ..solution.value import distance_value
from ..state.layout import MOST_CHANGED_LEGS, NONE, NOW, Record, State
from .positions import Request
from .style import SEEKING, Style, uses


@inlined
def list_near_routes(state: State, order: int, this_round: int) -> int:
    """Shortlist those not yet listed in this round. Returns their number."""
    parameters, listed = state.parameters[0], 0
    for rank in range(1, min(parameters.near_orders, state.setup[0].neighbour_count)):
        visit = state.balances[neighbour(state, order, rank)].first_visit
        while visit != NONE:
            listed = _list(state, this_round, state.visits[visit].route, listed, True)
            visit = state.visits[visit].next_of_order
    pickup = state.orders[order].pickup
    for index in range(state.lengths[0].route_log):
        route = state.routes[state.route_log[index].number]
        listed = _list(
            state, this_round, route.number, listed, (route.stops > 0) & ((route.room > 0) | pickup)
        )
    return listed


@inlined
def list_other_routes(state: State, style: Style, request: Request, this_round: int, listed: int) -> int:
    """Add some at random, since any route may pass by on a long leg."""
    parameters, route_end, pickup = (
        state.parameters[0],
        state.totals[NOW].route_end,
        state.orders[request.order].pickup,
    )
    others = min(route_end, parameters.other_routes * (4 if uses(style, SEEKING) else 1))
    first, ample = below(state, route_end - others + 1), max(request.least, request.quantity // 2)
    for number in range(first, first + others):
        route = state.routes[number]
        listed = _list(
            state, this_round, number, listed, (route.room >= ample) | (pickup & (route.stops > 0))
        )
    return listed


@kernel
def list_positions(state: State, request: Request, least_room: float, bound: float) -> int:
    """Those beside near orders, at both ends of their routes, and where this iteration has changed a leg.

    They go into `state.candidates` if they cost less than `bound`. Returns their number.
    """
    order, this_round, count, routes = state.orders[request.order], new_round(state), 0, 0
    for rank in range(1, min(state.parameters[0].granular_neighbours, state.setup[0].neighbour_count)):
        number = state.balances[neighbour(state, request.order, rank)].first_visit
        if number != NONE and state.routes[state.visits[number].route].room >= least_room:
            visit = state.visits[number]
            count = _note(state, order, state.visits[visit.previous], count, bound)
            count = _note(state, order, visit, count, bound)
            routes = _list(state, this_round, visit.route, routes, True)
    for index in range(routes):
        route = state.shortlist[index]
        count = _note(state, order, state.visits[departure_of(route)], count, bound)
        count = _note(state, order, state.visits[state.visits[end_of(route)].previous], count, bound)
    logged = state.lengths[0].visit_log
    for index in range(max(logged - MOST_CHANGED_LEGS, 0), logged):
        visit = state.visits[state.visit_log[index].number]
        if (visit.route != NONE) & (not is_end(visit)):
            count = _note(state, order, visit, count, bound)
    return count


@inlined
def mark_own_routes(state: State, order: int) -> int:
    """Mark those that serve the order as listed, in a new round. Returns the round."""
    this_round, visit = new_round(state), state.balances[order].first_visit
    while visit != NONE:
        state.marks[state.visits[visit].route].listed = this_round
        visit = state.visits[visit].next_of_order
    return this_round


@inlined
def _list(state: State, this_round: int, route: int, listed: int, wanted: bool) -> int:
    marks = state.marks[route]
    state.shortlist[listed] = route
    is_new = marks.listed != this_round
    marks.listed = this_round
    return int(listed + (is_new & wanted))


@inlined
def _note(state: State, order: Record, before: Record, count: int, bound: float) -> int:
    kind, following = state.fleet[state.routes[before.route].vehicle_type], state.visits[before.next]
    # A table's row is in the cache, and its column is not.
    origin, target = (order.place, before.place) if state.setup[0].symmetric else (before.place, order.place)
    inward, onward = (
        distance(state, kind, origin, target),
        distance(state, kind, order.place, following.place),
    )
    cost = distance_value(state, kind, inward + onward - before.leg)
    state.candidates[count].cost, state.candidates[count].after = cost, before.number
    return int(
        count + ((cost < bound) & rules.time.windows_agree(kind, before, order, following, inward, onward))
    )
