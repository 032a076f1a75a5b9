"""Putting back what is missing, one order after another."""

from ...compiler import inlined, kernel
from .. import rules
from ..solution.chance import below, uniform
from ..solution.slots import new_round, still_wanted
from ..solution.value import added_value, penalty_for
from ..state.layout import FORBIDDEN, NONE, Record, State
from .perturbation import insert_at_random
from .pinning import serve_pins
from .serving import follow, serve
from .style import (
    LAST_RESORT,
    PERTURBED,
    RANDOM_INSERTION,
    SEEKING,
    TOGETHER,
    Style,
    uses,
    with_option,
    without_option,
)

_PINS_FIRST = 0.85  # otherwise they take their turn, as some only fit after another stop


@kernel
def recreate(state: State, style: Style, most_added: float) -> bool:
    """Serve the orders in the journal. Returns False once the value is sure to rise by more than allowed."""
    if state.setup[0].pinned and uniform(state) < _PINS_FIRST:
        serve_pins(state, style)
    orders = state.lengths[0].balance_log
    groups, most_added = _form_groups(state, style), most_added + _penalties_before(state)
    if uses(style, RANDOM_INSERTION):
        for _ in range(1 + below(state, 2 * orders)):
            insert_at_random(state, style, state.balance_log[below(state, orders)].number, False)
        rules.update_edited_routes(state)
        style = style if uniform(state) < 0.1 else without_option(style, RANDOM_INSERTION)
    # A later stop may open a road, or leave no better way than one that was passed over.
    may_catch_up, is_short = uses(style, SEEKING | PERTURBED) or state.setup[0].closed_roads, False
    for index in range(groups):
        order, leader, behind = state.groups[index].first, NONE, state.groups[index].quantity
        while order != NONE:
            behind = 0 if state.next_in_group[order] == NONE else behind - still_wanted(state, order)
            if leader != NONE:
                follow(state, style, order, leader)
            while uses(style, PERTURBED) and insert_at_random(state, style, order, True):
                pass
            if still_wanted(state, order) > 0:
                allowance = min(most_added - added_value(state, style.overload_price), FORBIDDEN)
                serve(state, style, order, behind, allowance)
            most_added -= penalty_for(state.orders[order], state.balances[order].missing)
            is_short |= still_wanted(state, order) > 0 and state.orders[order].penalty >= FORBIDDEN
            if added_value(state, style.overload_price) > most_added or (is_short and not may_catch_up):
                return False
            order, leader = state.next_in_group[order], order
    for index in range(orders if is_short else 0):
        if still_wanted(state, state.balance_log[index].number) > 0:
            serve(state, with_option(style, LAST_RESORT), state.balance_log[index].number, 0, FORBIDDEN)
    rules.update_edited_routes(state)
    return True


@inlined
def _penalties_before(state: State) -> float:
    total = 0.0
    for index in range(state.lengths[0].balance_log if state.setup[0].penalties else 0):
        total += penalty_for(state.orders[state.balance_log[index].number], state.balance_log[index].missing)
    return total


@inlined
def _form_groups(state: State, style: Style) -> int:
    """Say what is wanted of each order, and line them up alone or by place. Returns the number of groups."""
    this_round, count, by_level = new_round(state), 0, uses(style, SEEKING) and uniform(state) < 0.9
    for index in range(state.lengths[0].balance_log):
        number = state.balance_log[index].number
        order, balance = state.orders[number], state.balances[number]
        # Unless more is sought, an order with a priority gets back just what it had.
        tries_all = uses(style, SEEKING) or order.penalty < FORBIDDEN
        balance.forgone = order.unavoidable if tries_all else state.balance_log[index].missing
        balance.forgone = min(balance.forgone, balance.missing)  # a pin may have got it more already
        level = 0 if not by_level else state.setup[0].level_count if order.level == NONE else order.level
        marks = state.place_marks[order.place]
        if not (
            uses(style, TOGETHER) and marks.queued == this_round and state.groups[marks.group].level == level
        ):
            marks.queued, marks.group = this_round, count
            state.groups[count].first, state.groups[count].quantity, state.groups[count].level = (
                NONE,
                0,
                level,
            )
            count += 1
        group = state.groups[marks.group]
        state.next_in_group[number], group.first = group.first, number
        group.quantity += still_wanted(state, number)
    _sort_groups(state, count)
    return count


@inlined
def _sort_groups(state: State, count: int) -> None:
    """By level, and within it by one criterion, which is drawn anew each time."""
    draw = uniform(state)
    by_window = state.setup[0].windowed and uniform(state) < state.parameters[0].by_window
    for index in range(count):
        group, slot = state.groups[index], index
        key, level, first, quantity = (
            _sort_key(state, group, draw, by_window),
            group.level,
            group.first,
            group.quantity,
        )
        while slot > 0 and _comes_after(state.groups[slot - 1], level, key):
            state.groups[slot] = state.groups[slot - 1]
            slot -= 1
        group = state.groups[slot]
        group.key, group.level, group.first, group.quantity = key, level, first, quantity


@inlined
def _comes_after(group: Record, level: int, key: float) -> bool:
    return bool((group.level > level) | ((group.level == level) & (group.key > key)))


@inlined
def _sort_key(state: State, group: Record, draw: float, by_window: bool) -> float:
    """The narrowest window first, the largest first, the farthest first, the nearest first, or at random."""
    order, parameters = state.orders[group.first], state.parameters[0]
    if by_window:
        return float(min(order.latest - order.earliest, FORBIDDEN))
    if draw < parameters.largest_first:
        return float(-group.quantity - uniform(state))
    draw -= parameters.largest_first
    if draw < parameters.farthest_first + parameters.nearest_first:
        return float(-order.remoteness if draw < parameters.farthest_first else order.remoteness)
    return uniform(state)
