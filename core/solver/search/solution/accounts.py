"""The accepted plan's true figures, and how it compares with the best.

What an iteration adds up as it goes only decides whether it is accepted. Its vehicles are then measured
afresh, so that rounding does not build up, even where a huge number has come and gone.
"""

from ...compiler import inlined, kernel
from ..state.layout import BEST, FORBIDDEN, NONE, NOW, PIN_LEVEL, Record, State
from .pinned import is_pinned, pin_shortfall
from .slots import departure_of, new_round, next_trip
from .value import change_cost, distance_cost, penalty_for, time_cost, vehicle_cost

_NOISE = 1e-12  # relative, in a sum
_CANCELLATION = 1e3  # a sum that falls to this small a part has lost too many digits


@kernel
def list_edited_vehicles(state: State) -> int:
    """Put them into `state.shortlist`, and return their number."""
    lengths, this_round, count = state.lengths[0], new_round(state), 0
    for index in range(lengths.route_log + lengths.vehicle_log):
        if index < lengths.route_log:
            route = state.routes[state.route_log[index].number]
            if route.vehicle_type == NONE:
                continue
            number = route.vehicle
        else:
            number = state.vehicle_log[index - lengths.route_log].number
        if state.marks[number].counted != this_round:
            state.marks[number].counted = this_round
            state.shortlist[count] = number
            count += 1
    return count


@kernel
def shortfall_change(state: State) -> int:
    """How much more this iteration leaves unserved, at the highest priority that it changes."""
    count, top, change = state.lengths[0].balance_log, state.setup[0].level_count, 0
    for index in range(count if state.setup[0].pinned else 0):
        order = state.balance_log[index].number
        for number in range(state.first_pin[order], state.first_pin[order + 1]):
            change += pin_shortfall(state, state.pins[number]) - state.pins[number].shortfall
    if change != 0:
        return change
    for index in range(count):
        before = state.balance_log[index]
        level = state.orders[before.number].level
        if level != NONE:
            state.level_changes[level] += state.balances[before.number].missing - before.missing
    for index in range(count):
        level = state.orders[state.balance_log[index].number].level
        if level != NONE:
            if level < top and state.level_changes[level] != 0:
                top, change = level, state.level_changes[level]
            state.level_changes[level] = 0
    return change


@kernel
def settle(state: State, vehicles: int) -> None:
    """Book this iteration, whose vehicles are the first so many of the shortlist."""
    now, lengths = state.standings[NOW], state.lengths[0]
    earlier = now.cost + now.distance + now.minutes
    for index in range(vehicles):
        number = state.shortlist[index]
        _book(now, state.figures[number], -1)
        _measure(state, state.vehicles[number])
        _book(now, state.figures[number], 1)
        if not state.marks[number].unsaved:
            state.marks[number].unsaved = True
            state.unsaved[lengths.unsaved] = number
            lengths.unsaved += 1
    for index in range(lengths.balance_log):
        before = state.balance_log[index]
        change = state.balances[before.number].missing - before.missing
        if change != 0:
            _book_shortfall(state, before.number, change)
        if is_pinned(state, before.number):
            _book_pins(state, before.number)
    if earlier > _CANCELLATION * (now.cost + now.distance + now.minutes):
        recount(state)


@kernel
def recount(state: State) -> None:
    now = state.standings[NOW]
    now.cost = now.distance = now.minutes = 0.0
    now.stops = 0
    for number in range(state.totals[NOW].vehicle_end):
        _book(now, state.figures[number], 1)
    for number in range(state.setup[0].order_count if state.setup[0].penalties else 0):
        now.cost += penalty_for(state.orders[number], state.balances[number].missing)


@inlined
def _book(standing: Record, figures: Record, sign: int) -> None:
    standing.cost += sign * figures.cost
    standing.distance += sign * figures.distance
    standing.minutes += sign * figures.minutes
    standing.stops += sign * figures.stops


@inlined
def _measure(state: State, vehicle: Record) -> None:
    figures = state.figures[vehicle.number]
    figures.cost = figures.distance = figures.minutes = 0.0
    figures.stops = 0
    if vehicle.vehicle_type == NONE:
        return
    kind, trip = state.fleet[vehicle.vehicle_type], vehicle.first_trip
    while trip != NONE:
        route, visit = state.routes[trip], state.visits[departure_of(trip)]
        length = visit.leg
        for _ in range(route.stops):
            visit = state.visits[visit.next]
            length += visit.leg
            figures.cost += change_cost(state, vehicle.vehicle_type, visit.order)
        route.distance = length
        figures.distance += length
        figures.stops += route.stops
        trip = next_trip(state, trip)
    figures.cost += (
        vehicle_cost(kind) + distance_cost(kind, figures.distance) + time_cost(kind, vehicle.minutes)
    )
    figures.minutes = vehicle.minutes - (kind.ended - kind.began)


@inlined
def _book_shortfall(state: State, number: int, change: int) -> None:
    order, now = state.orders[number], state.standings[NOW]
    if order.penalty < FORBIDDEN:
        now.cost += penalty_for(order, change)
        return
    now.shortfall += change
    state.shortfalls[order.level] += change
    _list_as_short(state, number, state.balances[number].missing > order.unavoidable)


@kernel
def _book_pins(state: State, number: int) -> None:
    order = state.orders[number]
    is_short = order.penalty >= FORBIDDEN and state.balances[number].missing > order.unavoidable
    for index in range(state.first_pin[number], state.first_pin[number + 1]):
        pin = state.pins[index]
        change = pin_shortfall(state, pin) - pin.shortfall
        pin.shortfall += change
        state.shortfalls[PIN_LEVEL] += change
        state.standings[NOW].shortfall += change
        is_short |= pin.shortfall > 0
    _list_as_short(state, number, is_short)


@inlined
def _list_as_short(state: State, number: int, is_short: bool) -> None:
    position, lengths = state.position_in_short[number], state.lengths[0]
    if position != NONE and not is_short:
        lengths.short -= 1
        state.short[position] = state.short[lengths.short]
        state.position_in_short[state.short[position]] = position
        state.position_in_short[number] = NONE
    elif position == NONE and is_short:
        state.short[lengths.short], state.position_in_short[number] = number, lengths.short
        lengths.short += 1


@inlined
def beats_the_best(state: State) -> bool:
    """The comparison of `model.objective.rank`."""
    now, best = state.standings[NOW], state.standings[BEST]
    for level in range(state.setup[0].level_count if now.shortfall + best.shortfall > 0 else 0):
        if state.shortfalls[level] != state.best_shortfalls[level]:
            return bool(state.shortfalls[level] < state.best_shortfalls[level])
    if _differ(now.cost, best.cost):
        return bool(now.cost < best.cost)
    if _differ(now.distance, best.distance):
        return bool(now.distance < best.distance)
    if now.stops != best.stops:
        return bool(now.stops < best.stops)
    return bool(_differ(now.minutes, best.minutes) and now.minutes < best.minutes)


@inlined
def _differ(one: float, other: float) -> bool:
    return abs(one - other) > _NOISE * (abs(other) + 1)


@kernel
def save_as_best(state: State) -> None:
    lengths = state.lengths[0]
    for index in range(lengths.unsaved):
        vehicle = state.vehicles[state.unsaved[index]]
        state.marks[vehicle.number].unsaved = False
        state.best_vehicles[vehicle.number] = vehicle
        visit = NONE if vehicle.vehicle_type == NONE else departure_of(vehicle.first_trip)
        while visit != NONE:
            state.best_visits[visit] = state.visits[visit]
            visit = state.visits[visit].next
    lengths.unsaved = 0
    if state.standings[NOW].shortfall + state.standings[BEST].shortfall > 0:
        for level in range(state.setup[0].level_count):
            state.best_shortfalls[level] = state.shortfalls[level]
    state.standings[BEST] = state.standings[NOW]
