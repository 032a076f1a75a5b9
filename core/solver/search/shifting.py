"""Making room on a route without changing any visit's position.

A route can hand part of a shared customer's quantity to another route that stops there, which may have to
hand something on in turn. With the visits fixed this is a flow, and it is followed breadth first.
"""

from ..compiled import inlined, kernel
from .edits import add_quantity, drop_visit
from .schedule import audit_edited
from .state import NONE, Record, State

LONGEST_CHAIN = 10  # routes


@kernel
def shift_for_room(state: State, route: int, place: int, wanted: int, apply: bool) -> int:
    """The room, up to `wanted`, that `route` can have for `place`. Only with `apply` is it really made."""
    work = state.work[0]
    work.round += 1
    state.marks[route].reached = work.round
    state.chain[0].route = route
    room, links, parent = state.routes[route].room, 1, 0
    while parent < links:
        giver = state.visits[state.chain[parent].route]
        for _ in range(state.routes[giver.route].stops):
            giver = state.visits[giver.next]
            order = state.orders[giver.place]
            if order.visits == 1 or giver.place == place or not state.customers[giver.place].divisible:
                continue
            sibling = order.first_visit
            while sibling != NONE:
                taker = state.visits[sibling]
                sibling = taker.sibling
                if state.marks[taker.route].reached == work.round:
                    continue
                state.marks[taker.route].reached = work.round
                link = state.chain[links]
                link.route, link.parent = taker.route, parent
                link.giver, link.taker = giver.number, taker.number
                link.spare = giver.quantity - work.playful
                if state.routes[taker.route].room > 0:
                    room += _push(state, links, min(wanted - room, state.routes[taker.route].room), apply)
                links += 1
                if room >= wanted or links == LONGEST_CHAIN:
                    return int(room)
        parent += 1
    return int(room)


@inlined
def _push(state: State, last: int, quantity: int, apply: bool) -> int:
    """Move as much of `quantity` as the chain carries, from its first route to link `last`."""
    index = last
    while index > 0:
        link = state.chain[index]
        quantity = min(quantity, min(link.spare, state.visits[link.giver].quantity))
        index = link.parent
    index = last if quantity > 0 else 0
    while index > 0:
        link = state.chain[index]
        link.spare -= quantity
        if apply:
            _hand_over(state, link, quantity)
        index = link.parent
    return max(quantity, 0)


@inlined
def _hand_over(state: State, link: Record, quantity: int) -> None:
    add_quantity(state, link.giver, -quantity)
    add_quantity(state, link.taker, quantity)
    if state.visits[link.giver].quantity == 0:
        state.work[0].drained = True


@kernel
def drop_drained_visits(state: State) -> None:
    """Remove the visits that shifting has left with nothing to deliver."""
    work = state.work[0]
    work.drained = False
    for index in range(work.edited_visits):
        visit = state.visits[state.visit_log[index].number]
        if visit.quantity == 0 and visit.route != NONE and visit.route != visit.number:
            drop_visit(state, visit.number)
    if state.setup[0].audited:
        audit_edited(state)
