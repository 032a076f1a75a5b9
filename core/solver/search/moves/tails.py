"""Cutting two routes where they come close and joining the halves the other way round, or cutting one in two.

Strings of a few stops cannot do this, and the ruin that follows mends the seams.
"""

import math

from ...compiler import inlined, kernel
from .. import rules
from ..edits import add_visit, close_trip, open_trip, remove_visit
from ..solution.chance import below, uniform
from ..solution.legs import distance
from ..solution.slots import departure_of, neighbour, next_trip
from ..solution.value import distance_value
from ..state.layout import NONE, NOW, Record, State
from .mending import mend
from .style import TOGETHER, Style, uses


@kernel
def exchange_tails(state: State, style: Style, centre: int) -> None:
    setup, parameters = state.setup[0], state.parameters[0]
    if state.balances[centre].visits == 0:
        return
    # A cut lies after the visit that names it. Either way the two orders end up side by side.
    crossed = setup.symmetric and not setup.windowed and uniform(state) < 0.5
    before = uniform(state) < 0.5
    own = best = _cut_at(state, style, centre, before)
    cheapest = parameters.dearest_seams * setup.step
    for _ in range(parameters.tail_tries):
        near = neighbour(state, centre, below(state, min(setup.neighbour_count, parameters.tail_neighbours)))
        if state.balances[near].visits > 0:
            other = _cut_at(state, style, near, before == crossed)
            cut, other_cut = (other, own) if before else (own, other)
            cost = _seams(state, cut, other_cut, crossed) if own.route != other.route else math.inf
            if cost < cheapest and (not setup.windowed or _is_nearly_in_time(state, cut, other_cut)):
                cheapest, best = cost, other
    if best.route != own.route and not _share_an_order(state, own.route, best.route):
        cut, other_cut = (best, own) if before else (own, best)
        _exchange(state, cut, other_cut, crossed)


@inlined
def _seams(state: State, cut: Record, other_cut: Record, crossed: bool) -> float:
    """What the two new legs add, against the two that are cut."""
    kind = state.fleet[state.routes[cut.route].vehicle_type]
    one, two = other_cut.place, state.visits[other_cut.next].place
    length = distance(state, kind, cut.place, one if crossed else two)
    length += distance(state, kind, two if crossed else one, state.visits[cut.next].place)
    return distance_value(state, kind, length - cut.leg - other_cut.leg)


@inlined
def _cheapest_to_cut(state: State, visit: Record) -> Record:
    """Of this visit and some after it, the one after which a way by the depot is the smallest detour."""
    kind, best, shortest = state.fleet[state.routes[visit.route].vehicle_type], visit, math.inf
    for _ in range(state.parameters[0].tail_tries):
        following = state.visits[visit.next]
        if following.order == NONE:
            break
        detour = distance(state, kind, visit.place, kind.end) + distance(
            state, kind, kind.start, following.place
        )
        if visit.order != NONE and detour - visit.leg < shortest:
            best, shortest = visit, detour - visit.leg
        visit = following
    return best


@kernel
def split_trip(state: State, style: Style, centre: int) -> None:
    """Give the rest of a trip, or all of it, to a new vehicle or to a further trip."""
    totals = state.totals[NOW]
    if state.balances[centre].visits == 0 or totals.unused_route == NONE:
        return
    cut = _cheapest_to_cut(state, _cut_at(state, style, centre, True))
    route = state.routes[cut.route]
    vehicle_type, vehicle, after = route.vehicle_type, NONE, NONE
    if state.setup[0].multi_trip and uniform(state) < 0.7:
        vehicle, after = route.vehicle, route.number
        if uniform(state) < 0.6:
            vehicle, after = _any_pause(state, state.vehicles[below(state, totals.vehicle_end)])
            cut = state.visits[departure_of(route.number)] if uniform(state) < 0.5 else cut
        if vehicle == NONE or not rules.limits.has_a_trip_left(state, state.vehicles[vehicle]):
            return
        vehicle_type = state.vehicles[vehicle].vehicle_type
    elif state.available[vehicle_type] == 0:
        return
    _exchange(state, cut, state.visits[departure_of(open_trip(state, vehicle_type, vehicle, after))], False)


@inlined
def _any_pause(state: State, vehicle: Record) -> tuple[int, int]:
    """The vehicle, if it drives, and one of its trips or NONE for the time before them."""
    if vehicle.vehicle_type == NONE:
        return NONE, NONE
    earlier, later = NONE, vehicle.first_trip
    for _ in range(below(state, vehicle.trips + 1)):
        earlier, later = later, next_trip(state, later)
    return vehicle.number, earlier


@kernel
def _cut_at(state: State, style: Style, order: int, before: bool) -> Record:
    """Before or after an order's stop, and the stops beside it at the same place."""
    visit = state.visits[state.balances[order].first_visit]
    while True:
        beside = state.visits[visit.previous if before else visit.next]
        if not (uses(style, TOGETHER) and beside.place == visit.place):
            return beside if before else visit
        visit = beside


@inlined
def _is_nearly_in_time(state: State, cut: Record, other_cut: Record) -> bool:
    """The first seam must hold. The second may lose a stop on either side."""
    if not rules.time.can_follow(state, cut, state.visits[other_cut.next]):
        return False
    following = state.visits[cut.next]
    before = other_cut if other_cut.order == NONE else state.visits[other_cut.previous]
    return rules.time.can_follow(
        state, before, following if following.order == NONE else state.visits[following.next]
    )


@kernel
def _exchange(state: State, cut: Record, other_cut: Record, crossed: bool) -> None:
    route, other = state.routes[cut.route], state.routes[other_cut.route]
    given_from, taken_from = cut.next, other_cut.number if crossed else other_cut.next
    given, given_load = _stretch(state, given_from, False)
    taken, taken_load = _stretch(state, taken_from, crossed)
    tolerance = state.parameters[0].tail_overload * state.fleet[route.vehicle_type].capacity
    vehicles = route.vehicle, other.vehicle
    if max(taken_load - given_load - route.room, given_load - taken_load - other.room) <= tolerance:
        frays = state.setup[0].windowed and not rules.time.can_follow(
            state, other_cut, state.visits[given_from]
        )
        _move(state, taken_from, taken, crossed, cut.number, True)
        _move(
            state,
            given_from,
            given,
            False,
            departure_of(other.number) if crossed else other_cut.number,
            not crossed,
        )
        for seam in (other_cut.next, other_cut.number):
            if frays and state.visits[seam].order != NONE:
                remove_visit(state, seam)
    for trip in (route, other):
        if trip.stops == 0:
            close_trip(state, trip.number)
    for vehicle in vehicles:
        if state.setup[0].ruled:
            mend(state, vehicle, False)


@inlined
def _share_an_order(state: State, route: int, other: int) -> bool:
    visit = state.visits[departure_of(route)]
    for _ in range(state.routes[route].stops if state.setup[0].shiftable else 0):
        visit = state.visits[visit.next]
        number = state.balances[visit.order].first_visit
        while number != NONE:
            if state.visits[number].route == other:
                return True
            number = state.visits[number].next_of_order
    return False


@kernel
def _stretch(state: State, number: int, backwards: bool) -> tuple[int, int]:
    """The count and the deliveries of the stops from this one to the depot."""
    count = load = 0
    while state.visits[number].order != NONE:
        visit = state.visits[number]
        count, load = count + 1, load + (0 if state.orders[visit.order].pickup else visit.quantity)
        number = visit.previous if backwards else visit.next
    return count, load


@kernel
def _move(state: State, number: int, count: int, backwards: bool, after: int, in_order: bool) -> None:
    for _ in range(count):
        visit = state.visits[number]
        order, quantity, number = visit.order, visit.quantity, visit.previous if backwards else visit.next
        remove_visit(state, visit.number)
        moved = add_visit(state, order, quantity, after)
        after = moved if in_order else after
