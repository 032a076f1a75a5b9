"""Putting back what is missing, one customer after another, each as cheaply as can be seen."""

import math

from ..compiled import inlined, kernel
from .chance import below, uniform
from .edits import add_quantity, add_visit, open_route
from .offers import gather_offers
from .portions import portion
from .schedule import audit, room_within_loads
from .shifting import drop_drained_visits, shift_for_room
from .state import ACCEPTED, FORBIDDEN, NONE, NOW, Record, State

# How many partial deliveries are looked ahead when a split is weighed against a single visit.
_LONGEST_COVER = 4


@inlined
def priced(state: State, which: int) -> float:
    """The cost of a plan with the price of its overload."""
    totals = state.totals[which]
    return float(totals.cost + totals.overload * state.work[0].price)


@kernel
def recreate(state: State, give_up_above: float) -> bool:
    """Serve the pending customers. Returns False as soon as the result is sure to be turned down."""
    work, setup = state.work[0], state.setup[0]
    _sort_pending(state)
    work.allowance = FORBIDDEN
    if work.reckless:
        for _ in range(1 + below(state, 2 * work.pending)):
            _deliver_at_random(state, state.pending[below(state, work.pending)].place)
        work.reckless = uniform(state) < 0.1
    for index in range(work.pending):
        place = state.pending[index].place
        work.allowance = min(give_up_above - priced(state, NOW), FORBIDDEN)
        if work.playful:
            _take_shortcuts(state, place)
        _serve(state, place)
        if priced(state, NOW) > give_up_above:
            return False
        if state.orders[place].missing > 0 and state.totals[ACCEPTED].missing == 0 and not setup.audited:
            return False
    if state.totals[NOW].missing > 0:
        work.last_resort, work.allowance = True, FORBIDDEN
        for index in range(work.pending):
            _serve(state, state.pending[index].place)
    return True


@inlined
def _sort_pending(state: State) -> None:
    """At random, largest first, farthest first or nearest first; under time rules also narrowest first."""
    draw = uniform(state)
    by_window = state.setup[0].timed and uniform(state) < 0.3
    for index in range(state.work[0].pending):
        place = state.pending[index].place
        customer = state.customers[place]
        if by_window:
            key = customer.latest - customer.earliest
        elif draw < 0.4:
            key = uniform(state)
        elif draw < 0.65:
            key = -state.orders[place].missing - uniform(state)
        elif draw < 0.87:
            key = -customer.remoteness
        else:
            key = customer.remoteness
        slot = index
        while slot > 0 and state.pending[slot - 1].key > key:
            state.pending[slot] = state.pending[slot - 1]
            slot -= 1
        state.pending[slot].key, state.pending[slot].place = key, place


@kernel
def _serve(state: State, place: int) -> None:
    work, order = state.work[0], state.orders[place]
    _top_up(state, place)
    fresh = False
    while order.missing > 0 and order.visits < state.customers[place].max_visits:
        if not fresh:
            gather_offers(state, place)
        chosen, closes = _choose_offer(state, place)
        if chosen == NONE:
            break
        offer = state.offers[chosen]
        if not _accept(state, offer, place, closes and work.price < FORBIDDEN):
            # The room was counted twice along chains that meet. Without chains the offers are sure.
            if not work.shifting:
                break
            work.shifting = fresh = False
            continue
        # The other offers stand as they are, unless a rule ties them to this one.
        plain = state.customers[place].divisible and not (state.setup[0].audited or state.setup[0].multi_trip)
        fresh = plain and offer.route != NONE
    if order.missing > 0 and order.visits > 0 and work.price < FORBIDDEN:
        add_quantity(state, order.first_visit, order.missing)
    if work.drained:
        drop_drained_visits(state)


@inlined
def _top_up(state: State, place: int) -> None:
    """Deliver more on routes that stop here anyway."""
    order = state.orders[place]
    visit = order.first_visit
    while visit != NONE and order.missing > 0:
        route = state.visits[visit].route
        quantity = portion(state, place, _make_room(state, route, place, order.missing), False)
        if quantity > 0:
            add_quantity(state, visit, quantity)
            if state.setup[0].load_count > 0:
                audit(state, route)
        visit = state.visits[visit].sibling


@inlined
def _make_room(state: State, number: int, place: int, wanted: int) -> int:
    route = state.routes[number]
    if state.work[0].shifting and route.room < wanted:
        return shift_for_room(state, number, place, wanted, True)
    return room_within_loads(state, route.vehicle_type, number, place, route.room)


@inlined
def _choose_offer(state: State, place: int) -> tuple[int, bool]:
    """The first offer of the cheapest cover that is found, and whether it is also the last.

    A cover takes offers by their cost for a unit of room, and is closed by the cheapest that takes the rest,
    overloaded if need be. Where there is no cover, the offer is the best start on a partial one.
    """
    order, work = state.orders[place], state.work[0]
    rest, visits_left = order.missing, state.customers[place].max_visits - order.visits
    chosen, closes, opener, spent = NONE, False, NONE, 0.0
    cheapest = min(rest * work.price, FORBIDDEN) if order.visits > 0 else FORBIDDEN
    for _ in range(min(visits_left, _LONGEST_COVER)):
        partial, unit_cost = NONE, math.inf
        for index in range(work.offers):
            offer = state.offers[index]
            if offer.taken or spent + offer.cost >= cheapest:
                continue
            cost = spent + offer.cost + max(rest - offer.room, 0) * work.price
            if cost < cheapest:
                cheapest, closes, chosen = cost, opener == NONE, index if opener == NONE else opener
            if 0 < offer.room < rest and offer.cost < unit_cost * offer.room and offer.cost < work.whole_cost:
                partial, unit_cost = index, offer.cost / offer.room
        if partial == NONE:
            break
        offer = state.offers[partial]
        opener = partial if opener == NONE else opener
        rest, spent = rest - offer.room, spent + offer.cost
        offer.taken = offer.route != NONE
    roomiest = opener
    for index in range(work.offers):
        state.offers[index].taken = False
        if roomiest != NONE and state.offers[index].room > state.offers[roomiest].room:
            roomiest = index
    if cheapest < FORBIDDEN:
        return chosen, closes
    return roomiest if visits_left <= _LONGEST_COVER else opener, False


@kernel
def _accept(state: State, offer: Record, place: int, regardless: bool) -> bool:
    """Deliver as much as the offer can take, if that is still anything, or `regardless` the whole rest."""
    missing, route, after = state.orders[place].missing, offer.route, offer.after
    room = min(offer.room, missing)
    offer.room, offer.cost = 0, FORBIDDEN
    if route != NONE:
        room = min(room, _make_room(state, route, place, room))
    quantity = portion(state, place, missing if regardless else max(room, 0), True)
    if quantity == 0 or state.totals[NOW].unused_visit == NONE:
        return False
    if route == NONE:
        route = after = open_route(state, offer.vehicle_type, offer.previous_trip, offer.next_trip)
    add_visit(state, place, quantity, after)
    if state.setup[0].audited:
        audit(state, route)
    return True


@kernel
def _deliver_at_random(state: State, place: int) -> None:
    """Make a delivery that no greedy choice would: small ones, and odd places, can be what the rules need."""
    work, order, customer = state.work[0], state.orders[place], state.customers[place]
    if order.missing == 0 or order.visits >= customer.max_visits:
        return
    work.last_resort = True
    gather_offers(state, place)
    if work.offers > 0:
        offer = state.offers[below(state, work.offers)]
        draw = uniform(state)
        if draw < 0.4:
            offer.room = min(offer.room, customer.min_delivery + customer.lot_size - 1)
        elif draw < 0.7:
            offer.room = 1 + below(state, offer.room)
        _accept(state, offer, place, False)
    work.last_resort = False


@kernel
def _take_shortcuts(state: State, place: int) -> None:
    """Where a way through this customer beats the direct one, go that way with a token delivery."""
    work, order, customer = state.work[0], state.orders[place], state.customers[place]
    while order.missing > 0 and order.visits + 1 < customer.max_visits:
        work.allowance = 0.0
        gather_offers(state, place)
        work.allowance = FORBIDDEN
        if work.offers == 0:
            break
        offer = state.offers[below(state, work.offers)]
        offer.room = min(offer.room, customer.min_delivery + customer.lot_size - 1)
        if not _accept(state, offer, place, False):
            break
