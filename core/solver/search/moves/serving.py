"""Serving one order as cheaply as can be seen: at stops that it has, and at one new stop or several."""

import math

from ...compiler import inlined, kernel
from .. import rules
from ..edits import add_quantity, add_visit, close_trip, open_trip
from ..rules import Fit
from ..rules.gap import gap_after, gap_of
from ..rules.splitting import portion, visits_left
from ..solution.slots import departure_of, still_wanted
from ..solution.value import stop_value
from ..state.layout import FORBIDDEN, NONE, NOW, Record, State
from .insertions import find_insertions, make_request
from .positions import Request, exact_fit
from .shifting import drop_drained_visits, shift_for_room
from .style import EAGER, LAST_RESORT, RANDOM_INSERTION, SHIFTING, TRUSTING, Style, uses, without_option

# How many partial deliveries are looked ahead when a split is weighed against a single stop.
_LONGEST_COVER = 4


@kernel
def serve(state: State, style: Style, order: int, behind: int, allowance: float) -> None:
    """`behind` is what the orders want that are to follow it at its place."""
    balance, listed = state.balances[order], False
    if balance.visits > 0:
        _top_up(state, style, order)
    while still_wanted(state, order) > 0 and visits_left(state, order) > 0:
        request = make_request(state, style, order, behind)
        if not listed:
            find_insertions(state, style, request, allowance)
        chosen, overloads = _choose(state, style, request)
        if chosen == NONE:
            break
        insertion = state.insertions[chosen]
        if insert(state, style, insertion, order, overloads, listed):
            # The other insertions stand, though what fits at each must be asked again.
            listed = insertion.route != NONE and state.orders[order].divisible
        elif listed or uses(style, SHIFTING):
            # The room was counted twice along chains that meet. Without chains a fresh list is sure.
            style, listed = without_option(style, SHIFTING), False
        else:
            break
    if style.overload_price < FORBIDDEN and still_wanted(state, order) > 0 and balance.visits > 0:
        _overload(state, style, state.visits[balance.first_visit])
    drop_drained_visits(state)
    if style.overload_price < FORBIDDEN or state.totals[NOW].overloaded > 0 or state.setup[0].paid_time:
        rules.update_edited_routes(state)


@kernel
def follow(state: State, style: Style, order: int, leader: int) -> None:
    """Serve an order right after the latest stop of another at its place, if all of it fits there."""
    after, wanted = state.balances[leader].first_visit, still_wanted(state, order)
    if after == NONE or state.balances[order].visits > 0 or state.totals[NOW].unused_visit == NONE:
        return
    route = state.routes[state.visits[after].route]
    cost, room, _ = _fit_new_stop(state, style, route, order, after, wanted)
    cost += stop_value(state, route.vehicle_type, order)
    if 0 < wanted == portion(state, order, room, True, False) and cost < state.orders[order].penalty * wanted:
        add_visit(state, order, wanted, after)
        rules.update_route(state, route)


@inlined
def _fit_new_stop(state: State, style: Style, route: Record, order: int, after: int, wanted: int) -> Fit:
    room, most = rules.room_on_route(state, route, order, True)
    if not uses(style, TRUSTING) and most > 0:
        return exact_fit(state, route, gap_after(state, route, order, after), wanted, room, most)
    return 0.0, room, most


@inlined
def _fit_more(state: State, visit: Record, wanted: int) -> Fit:
    route = state.routes[visit.route]
    room, most = rules.room_on_route(state, route, visit.order, False)
    if (state.setup[0].pickups or state.orders[visit.order].unit_time > 0) and most > 0:
        return exact_fit(state, route, gap_of(state, visit), wanted, room, most)
    return 0.0, room, most


@kernel
def _top_up(state: State, style: Style, order: int) -> None:
    """Deliver more on routes that stop here anyway."""
    number = state.balances[order].first_visit
    while number != NONE and still_wanted(state, order) > 0:
        visit, wanted = state.visits[number], still_wanted(state, order)
        cost, room, most = _fit_more(state, visit, wanted)
        lacking = min(wanted, most) - room if uses(style, SHIFTING) else 0
        if lacking > 0 and shift_for_room(state, style, visit.route, order, lacking, True) > 0:
            cost, room, most = _fit_more(state, visit, wanted)
        quantity = portion(state, order, room, False, uses(style, LAST_RESORT))
        if quantity > 0 and (uses(style, EAGER) or cost <= state.orders[order].penalty * quantity):
            add_quantity(state, number, quantity)
            if state.setup[0].paid_time:
                rules.update_edited_routes(state)
        number = visit.next_of_order


@kernel
def _overload(state: State, style: Style, visit: Record) -> None:
    wanted = still_wanted(state, visit.order)
    if (
        style.overload_price < state.orders[visit.order].penalty
        and _fit_more(state, visit, wanted)[2] >= wanted
    ):
        add_quantity(state, visit.number, portion(state, visit.order, wanted, False, True))


@inlined
def _choose(state: State, style: Style, request: Request) -> tuple[int, bool]:
    """The first insertion of the cheapest cover that is found, and whether it is to take all by overloading.

    A cover takes insertions by their cost for a unit of room. It is closed by the cheapest that deals with
    the rest: by taking it, by overloading, or by leaving it at its penalty. Where there is no cover, the
    insertion is the best start on a partial one.
    """
    found, rest, depth = state.insertion_list[0], request.quantity, visits_left(state, request.order)
    if rest > still_wanted(state, request.order):
        depth = _LONGEST_COVER
    chosen, closes, opener, spent, price = NONE, False, NONE, 0.0, request.leaving_price
    if state.balances[request.order].visits > 0 and uses(style, TRUSTING):
        price = min(price, style.overload_price)
    cheapest = min(rest * price, FORBIDDEN)
    for _ in range(min(depth, _LONGEST_COVER)):
        partial, unit_cost = NONE, math.inf
        for index in range(found.count):
            insertion = state.insertions[index]
            if insertion.taken or spent + insertion.cost >= cheapest:
                continue
            cost = spent + insertion.cost + max(rest - insertion.room, 0) * insertion.rest_price
            if cost < cheapest:
                cheapest, closes, chosen = cost, opener == NONE, index if opener == NONE else opener
            if 0 < insertion.room < rest and insertion.cost < min(unit_cost * insertion.room, found.bound):
                partial, unit_cost = index, insertion.cost / insertion.room
        if partial == NONE:
            break
        insertion = state.insertions[partial]
        opener = partial if opener == NONE else opener
        rest, spent = rest - insertion.room, spent + insertion.cost
        insertion.taken = insertion.route != NONE
    roomiest = opener
    for index in range(found.count):
        state.insertions[index].taken = False
        if roomiest != NONE and state.insertions[index].room > state.insertions[roomiest].room:
            roomiest = index
    if cheapest < FORBIDDEN:
        return chosen, closes and state.insertions[chosen].rest_price < request.leaving_price
    return roomiest if depth <= _LONGEST_COVER else opener, False


@kernel
def insert(state: State, style: Style, insertion: Record, order: int, overloads: bool, dated: bool) -> bool:
    """Deliver what the insertion can take, if that is still anything, or with `overloads` all that is wanted.

    It is `dated` if the plan has changed since it was found.
    """
    wanted, number, after = still_wanted(state, order), insertion.route, insertion.after
    promised = wanted if overloads else min(insertion.room, wanted)
    insertion.room, insertion.cost = 0, FORBIDDEN
    if state.totals[NOW].unused_visit == NONE:
        return False
    if number == NONE:
        number = open_trip(state, insertion.vehicle_type, insertion.vehicle, after)
        after = departure_of(number)
    route, room, most = state.routes[number], promised, promised
    if (dated or uses(style, SHIFTING)) and not uses(style, RANDOM_INSERTION):
        _, room, most = _fit_new_stop(state, style, route, order, after, promised)
        lacking = min(promised, most) - room if uses(style, SHIFTING) else 0
        if lacking > 0 and shift_for_room(state, style, number, order, lacking, True) > 0:
            _, room, most = _fit_new_stop(state, style, route, order, after, promised)
    room = min(promised, most if overloads else room)
    quantity = portion(state, order, room, True, uses(style, LAST_RESORT))
    if quantity > 0:
        add_visit(state, order, quantity, after)
    elif route.stops == 0:
        close_trip(state, number)
    if state.setup[0].paid_time:
        rules.update_edited_routes(state)
    return quantity > 0
