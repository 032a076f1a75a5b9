"""Making room on a route without changing any stop's position.

A route can hand part of a shared order's quantity to another route that stops there, which may have to hand
something on in turn. With the stops fixed this is a flow, and it is followed breadth first.
"""

from ...compiler import inlined, kernel
from .. import rules
from ..edits import add_quantity, drop_visit
from ..rules.gap import gap_of
from ..solution.pinned import is_pinned
from ..solution.slots import departure_of, new_round
from ..state.layout import LONGEST_CHAIN, NONE, Record, State
from .style import PERTURBED, Style, uses


@kernel
def shift_for_room(state: State, style: Style, route: int, order: int, lacking: int, apply: bool) -> int:
    """The room, of what it is `lacking`, that `route` can gain for `order`. Only with `apply` is it made."""
    this_round, pickup = new_round(state), state.orders[order].pickup
    state.marks[route].reached = this_round
    state.chain[0].route = route
    gained, links, parent = 0, 1, 0
    while parent < links:
        giver = state.visits[departure_of(state.chain[parent].route)]
        for _ in range(state.routes[giver.route].stops):
            giver = state.visits[giver.next]
            balance = state.balances[giver.order]
            if (balance.visits == 1) | (giver.order == order):
                continue
            if is_pinned(state, giver.order):
                continue
            if state.setup[0].pickups and state.orders[giver.order].pickup != pickup:
                continue
            number = balance.first_visit
            while number != NONE:
                taker = state.visits[number]
                number = taker.next_of_order
                if state.marks[taker.route].reached == this_round:
                    continue
                state.marks[taker.route].reached = this_round
                link = state.chain[links]
                link.route, link.parent = taker.route, parent
                link.giver, link.taker = giver.number, taker.number
                link.spare = rules.splitting.spare_at(state, giver, uses(style, PERTURBED))
                if pickup or state.routes[taker.route].room > 0:
                    gained += _push(state, links, lacking - gained, apply)
                links += 1
                if gained >= lacking or links == LONGEST_CHAIN:
                    return gained
        parent += 1
    return gained


@inlined
def _push(state: State, last: int, lacking: int, apply: bool) -> int:
    """Move as much as the chain carries, of what is lacking, from its first route to link `last`."""
    end = state.chain[last]
    lot = state.orders[state.visits[end.taker].order].lot_size
    quantity = lacking if lot == 1 else lacking + -lacking % lot
    quantity = min(
        quantity, rules.load.rough_room(state, state.routes[end.route], state.visits[end.taker].order)
    )
    index, in_lots = last, False
    while index > 0:
        link = state.chain[index]
        quantity = min(quantity, min(link.spare, state.visits[link.giver].quantity))
        in_lots |= state.orders[state.visits[link.giver].order].lot_size > 1
        index = link.parent
    if quantity > 0 and (in_lots or state.setup[0].ruled):
        quantity = _allowed(state, last, quantity)
    index = last if quantity > 0 else 0
    while index > 0:
        link = state.chain[index]
        link.spare -= quantity
        if apply:
            _hand_over(state, link, quantity)
        index = link.parent
    return max(quantity, 0)


@kernel
def _allowed(state: State, last: int, quantity: int) -> int:
    """How much of `quantity` the rules let each route of the chain take."""
    index, given, step = last, NONE, 1
    while index > 0 and quantity > 0:
        link = state.chain[index]
        route, taker = state.routes[link.route], state.visits[link.taker]
        room, most = rules.room_on_route(state, route, taker.order, False)
        if state.setup[0].pickups or state.setup[0].timed_quantities:
            _, room, most = rules.fit_at(state, route, gap_of(state, taker), quantity, room, most)
        if given != NONE:
            room = min(rules.load.room_to_exchange(state, route.number, taker.order, given, quantity), most)
        lot = state.orders[taker.order].lot_size
        if lot > 1:
            if max(lot, step) % min(lot, step) != 0:
                return 0
            step = max(lot, step)
        quantity, index, given = min(quantity, room), link.parent, taker.order
    return quantity if step == 1 else quantity - quantity % step


@kernel
def _hand_over(state: State, link: Record, quantity: int) -> None:
    add_quantity(state, link.giver, -quantity)
    add_quantity(state, link.taker, quantity)
    if state.visits[link.giver].quantity == 0:
        state.drained[state.lengths[0].drained] = link.giver
        state.lengths[0].drained += 1


@inlined
def drop_drained_visits(state: State) -> None:
    """Remove the stops that shifting has left with nothing to deliver."""
    for index in range(state.lengths[0].drained):
        visit = state.visits[state.drained[index]]
        if visit.quantity == 0 and visit.route != NONE:
            drop_visit(state, visit.number)
    state.lengths[0].drained = 0
