"""Taking out strings of stops around a random order, after Christiaens and Vanden Berghe (2020)."""

from ...compiler import inlined, kernel
from ..edits import drop_visit
from ..solution.chance import below, uniform
from ..solution.journal import edit_balance
from ..solution.slots import departure_of, end_of, neighbour, new_round
from ..state.layout import FORBIDDEN, NONE, NOW, Record, State
from .style import LARGE, SEEKING, TOGETHER, Style, uses

# An order of many truckloads is not taken out whole: one iteration stays small.
_MOST_VISITS_OF_AN_ORDER = 6
_MOST_VISITS_TO_CHOOSE_FROM = 1000


@inlined
def _size(state: State, style: Style) -> float:
    return float(state.parameters[0].large_ruin_factor) if uses(style, LARGE) else 1.0


@kernel
def ruin(state: State, style: Style, centre: int) -> None:
    parameters, totals, this_round = state.parameters[0], state.totals[NOW], new_round(state)
    size = _size(state, style)
    longest = min(size * parameters.longest_string, size * totals.stops / max(totals.routes, 1))
    mean_strings, fewest = 2 * size * parameters.mean_removed / (1 + longest), parameters.fewest_strings
    strings = fewest + int(uniform(state) * max(2 * (mean_strings - fewest) + 1, 0.0))
    for rank in range(state.setup[0].neighbour_count):
        balance = state.balances[neighbour(state, centre, rank)]
        if balance.visits == 0:
            continue
        visit = state.visits[balance.first_visit]
        for _ in range(below(state, min(balance.visits, _MOST_VISITS_TO_CHOOSE_FROM))):
            visit = state.visits[visit.next_of_order]
        if state.marks[visit.route].ruined != this_round:
            state.marks[visit.route].ruined = this_round
            _remove_string(state, visit, longest, uses(style, TOGETHER))
            strings -= 1
            if strings == 0:
                break
    # A small order is seldom worth splitting, so its other visits usually go too, and a large one's stay.
    for index in range(state.lengths[0].balance_log):
        balance = state.balances[state.balance_log[index].number]
        if balance.visits == 0 or balance.missing == state.balance_log[index].missing:
            continue
        if uniform(state) < max(parameters.whole_order, 1 - 3 * state.orders[balance.number].bulk):
            for _ in range(min(balance.visits, _MOST_VISITS_OF_AN_ORDER)):
                drop_visit(state, balance.first_visit)


@inlined
def _remove_string(state: State, visit: Record, longest: float, by_place: bool) -> None:
    """Remove consecutive stops around this one, at times sparing a stretch in their middle.

    A string may run over the trip's end and on from its departure. `by_place`, the stops at a place are one.
    """
    parameters, stops = state.parameters[0], state.routes[visit.route].stops
    length, spared = min(stops, 1 + int(uniform(state) * min(float(stops), longest))), 0
    if 1 < length < stops and uniform(state) < parameters.sparing:
        spared = 1
        while length + spared < stops and uniform(state) > parameters.sparing_ends:
            spared += 1
    back = below(state, length + spared)
    for _ in range(stops - 1):
        before = state.visits[visit.previous]
        if before.order == NONE:
            before = state.visits[state.visits[end_of(visit.route)].previous]
        back -= not (by_place and before.place == visit.place)
        if back < 0:
            break
        visit = before
    gap_at, position = 1 + below(state, length - 1), 0
    for _ in range(stops):
        following = state.visits[visit.next]
        if following.order == NONE:
            following = state.visits[state.visits[departure_of(visit.route)].next]
        if not gap_at <= position < gap_at + spared:
            drop_visit(state, visit.number)
        position += not (by_place and following.place == visit.place)
        if position == length + spared:
            break
        visit = following


@kernel
def add_unserved(state: State, style: Style, centre: int) -> None:
    """Let some orders near `centre` that lacked something before the ruin be served too."""
    left = 1 + int(uniform(state) * 2 * state.parameters[0].unserved_tried * _size(state, style))
    for rank in range(state.setup[0].neighbour_count):
        number = neighbour(state, centre, rank)
        order, balance = state.orders[number], state.balances[number]
        if balance.missing > order.unavoidable and not balance.edited:
            if order.penalty < FORBIDDEN or uses(style, SEEKING):
                edit_balance(state, number)
                left -= 1
            if left == 0:
                break
