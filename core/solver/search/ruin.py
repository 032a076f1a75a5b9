"""Taking out strings of visits around a random customer, after Christiaens and Vanden Berghe (2020)."""

from ..compiled import inlined, kernel
from .chance import below, uniform
from .edits import drop_visit
from .state import DEPOT, NONE, NOW, State

# An order of many truckloads is not taken out whole: one iteration stays small.
_MOST_VISITS_OF_A_CUSTOMER = 6
_MOST_VISITS_TO_CHOOSE_FROM = 1000
_MOST_SHORT_ORDERS = 8
_MEAN_REMOVED = 6.5  # visits
_LONGEST_STRING = 6.0
_SPARING, _SPARING_ENDS = 0.4, 0.2  # the chances that a stretch is spared, and that it ends at each visit


@kernel
def ruin(state: State, centre: int) -> None:
    setup, totals, work = state.setup[0], state.totals[NOW], state.work[0]
    work.round += 1
    longest = min(_LONGEST_STRING, totals.stops / max(totals.routes, 1))
    strings = 1 + int(uniform(state) * (4 * _MEAN_REMOVED / (1 + longest) - 1))
    for rank in range(setup.neighbour_count):
        order = state.orders[state.neighbours[centre * setup.neighbour_count + rank]]
        if order.visits == 0:
            continue
        visit = order.first_visit
        for _ in range(below(state, min(order.visits, _MOST_VISITS_TO_CHOOSE_FROM))):
            visit = state.visits[visit].sibling
        marks = state.marks[state.visits[visit].route]
        if marks.ruined != work.round:
            marks.ruined = work.round
            _remove_string(state, visit, longest)
            strings -= 1
            if strings == 0:
                break
    # A small order is seldom worth splitting, so its other visits usually go too, and a large one's stay.
    for index in range(work.edited_orders):
        order = state.orders[state.order_log[index].number]
        if order.visits > 0 and uniform(state) < max(0.1, 1 - 3 * state.customers[order.number].bulk):
            for _ in range(min(order.visits, _MOST_VISITS_OF_A_CUSTOMER)):
                drop_visit(state, order.first_visit)


@inlined
def _remove_string(state: State, visit: int, longest: float) -> None:
    """Remove consecutive visits around this one, at times sparing a stretch in their middle."""
    stops = state.routes[state.visits[visit].route].stops
    length = min(stops, 1 + int(uniform(state) * min(float(stops), longest)))
    spared = 0
    if 1 < length < stops and uniform(state) < _SPARING:
        spared = 1
        while length + spared < stops and uniform(state) > _SPARING_ENDS:
            spared += 1
    # The route is a ring, so a string may take in both its ends, and the depot between them.
    for _ in range(below(state, length + spared)):
        visit = state.visits[visit].previous
        if state.visits[visit].place == DEPOT:
            visit = state.visits[visit].previous
    gap_at = 1 + below(state, length - 1)
    for position in range(length + spared):
        if state.visits[visit].place == DEPOT:
            visit = state.visits[visit].next
        following = state.visits[visit].next
        if not gap_at <= position < gap_at + spared:
            drop_visit(state, visit)
        visit = following


@kernel
def list_pending(state: State, centre: int, short: int) -> None:
    """List the customers to serve: those just robbed, and some whose orders were already short."""
    setup, work = state.setup[0], state.work[0]
    work.pending = 0
    for index in range(work.edited_orders):
        _add_pending(state, state.order_log[index].number)
    if short == NONE:
        return
    for around in (short, centre):
        room = work.pending + _MOST_SHORT_ORDERS
        for rank in range(setup.neighbour_count):
            place = state.neighbours[around * setup.neighbour_count + rank]
            if work.pending < room and not state.orders[place].edited:
                _add_pending(state, place)
        if short == centre:
            break


@inlined
def _add_pending(state: State, place: int) -> None:
    if state.orders[place].missing > 0:
        work = state.work[0]
        state.pending[work.pending].place = place
        work.pending += 1


@inlined
def find_short_order(state: State) -> int:
    """A customer who has not got everything, each in turn; NONE if there is none."""
    setup, work = state.setup[0], state.work[0]
    for _ in range(setup.active_count if state.totals[NOW].missing > 0 else 0):
        work.next_short = (work.next_short + 1) % setup.active_count
        if state.orders[state.active[work.next_short]].missing > 0:
            return int(state.active[work.next_short])
    return NONE
