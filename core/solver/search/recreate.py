"""Putting back what is missing, one customer after another, each as cheaply as can be seen."""

import math

from ..compiled import inlined, kernel
from .chance import below, uniform
from .edits import add_quantity, add_visit, open_route
from .offers import gather_offers
from .portions import portion
from .schedule import audit, room_within_loads
from .shifting import drop_drained_visits, shift_for_room
from .state import ACCEPTED, NONE, NOW, Record, State

# How many partial deliveries are looked ahead when a split is weighed against a single visit.
_LONGEST_COVER = 4


@kernel
def recreate(state: State, give_up_above: float) -> bool:
    """Serve the pending customers. Returns False as soon as the result is sure to be turned down."""
    work, setup = state.work[0], state.setup[0]
    _sort_pending(state)
    if work.reckless:
        for _ in range(1 + below(state, 2 * work.pending)):
            _deliver_at_random(state, state.pending[below(state, work.pending)].place)
        work.reckless = uniform(state) < 0.1
    for index in range(work.pending):
        place = state.pending[index].place
        _serve(state, place)
        if state.totals[NOW].cost > give_up_above:
            return False
        if state.orders[place].missing > 0 and state.totals[ACCEPTED].missing == 0 and not setup.audited:
            return False
    if state.totals[NOW].missing > 0:
        work.last_resort = work.splitting = True
        for index in range(work.pending):
            _serve(state, state.pending[index].place)
    return True


@inlined
def _sort_pending(state: State) -> None:
    """At random, largest first, farthest first or nearest first; under time rules also by deadline."""
    draw = uniform(state) * (state.knobs[4] + state.knobs[5] + state.knobs[6] + state.knobs[7])
    by_deadline = state.setup[0].timed and uniform(state) < 0.3
    for index in range(state.work[0].pending):
        place = state.pending[index].place
        customer = state.customers[place]
        if by_deadline:
            key = customer.latest - customer.earliest
        elif draw < state.knobs[4]:
            key = uniform(state)
        elif draw < state.knobs[4] + state.knobs[5]:
            key = -state.orders[place].missing - uniform(state)
        elif draw < state.knobs[4] + state.knobs[5] + state.knobs[6]:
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
        chosen = _choose_offer(state, place)
        if chosen == NONE:
            break
        if not _accept(state, state.offers[chosen], place):
            # The room was counted twice along chains that meet. Without chains the offers are sure.
            if not work.shifting:
                break
            work.shifting = fresh = False
            continue
        # The other offers stand as they are, unless a rule ties them to this one.
        plain = state.customers[place].divisible and not (state.setup[0].audited or state.setup[0].multi_trip)
        fresh = plain and state.offers[chosen].route != NONE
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
def _choose_offer(state: State, place: int) -> int:
    """The first offer of the cheapest cover that is found, or else the best start on a partial one.

    A cover takes offers by their cost for a unit of room, and is closed by the cheapest that takes the rest.
    """
    rest, offers = state.orders[place].missing, state.work[0].offers
    visits_left = state.customers[place].max_visits - state.orders[place].visits
    chosen, cheapest, opener, spent = NONE, math.inf, NONE, 0.0
    for _ in range(min(visits_left, _LONGEST_COVER)):
        closer, closing_cost, partial, unit_cost = NONE, math.inf, NONE, math.inf
        for index in range(offers):
            offer = state.offers[index]
            if offer.room >= rest:
                if offer.cost < closing_cost and not offer.taken:
                    closer, closing_cost = index, offer.cost
            elif offer.room > 0 and offer.cost < unit_cost * offer.room and not offer.taken:
                if spent + offer.cost < min(cheapest, state.work[0].whole_cost):
                    partial, unit_cost = index, offer.cost / offer.room
        if spent + closing_cost < cheapest:
            chosen, cheapest = closer if opener == NONE else opener, spent + closing_cost
        if partial == NONE:
            break
        offer = state.offers[partial]
        opener = partial if opener == NONE else opener
        rest, spent = rest - offer.room, spent + offer.cost
        offer.taken = offer.route != NONE
    roomiest = opener
    for index in range(offers):
        state.offers[index].taken = False
        if roomiest != NONE and state.offers[index].room > state.offers[roomiest].room:
            roomiest = index
    if chosen == NONE:
        return roomiest if visits_left <= _LONGEST_COVER else opener
    return chosen


@kernel
def _accept(state: State, offer: Record, place: int) -> bool:
    """Deliver as much as the offer can take, if that is still anything."""
    room, route, after = min(offer.room, state.orders[place].missing), offer.route, offer.after
    offer.room = 0
    if route != NONE:
        room = min(room, _make_room(state, route, place, room))
    quantity = portion(state, place, room, True)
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
        _accept(state, offer, place)
    work.last_resort = False
