"""Simulated annealing: change the plan a little, and keep the change unless it is too much worse."""

import math

from ..compiler import inlined
from . import rules
from .moves.pinning import any_short_pin, make_way
from .moves.recreate import recreate
from .moves.ruin import add_unserved, ruin
from .moves.style import (
    EAGER,
    FILLING,
    GRANULAR,
    LARGE,
    PACKING,
    PERTURBED,
    RANDOM_INSERTION,
    REOPENING,
    SEEKING,
    SHIFTING,
    TOGETHER,
    TRUSTING,
    Style,
    make_style,
    uses,
)
from .moves.tails import exchange_tails, split_trip
from .moves.vehicles import change_a_vehicle, use_cheaper_vehicles
from .solution.accounts import (
    beats_the_best,
    list_edited_vehicles,
    recount,
    save_as_best,
    settle,
    shortfall_change,
)
from .solution.chance import below, uniform
from .solution.clusters import remember_edited_clusters
from .solution.journal import begin_changes, edit_balance, keep_changes, undo_changes
from .solution.slots import neighbour
from .solution.value import added_value, penalty_for
from .state.layout import ACCEPTED, FORBIDDEN, NONE, NOW, PIN_LEVEL, State

_LINGERING_NEAR = 24  # neighbours
_SEEKING_PINS = 0.5  # of the iterations that seek more, while a pin is short
_EQUAL = 1e-6  # of a stop's weight: so small a rise is rounding noise


@inlined
def anneal(state: State, iterations: int, temperature: float, cooling: float) -> None:
    """Ruin and recreate `iterations` times, multiplying the temperature by `cooling` after each."""
    setup, now = state.setup[0], state.totals[NOW]
    recount(state)
    for _ in range(iterations):
        style = _draw_style(state)
        most_added = setup.stop_weight * _EQUAL - temperature * math.log(1 - uniform(state))
        temperature *= cooling
        begin_changes(state)
        vehicles = _judge(state, style, most_added) if _change(state, style, most_added) else NONE
        if vehicles == NONE:
            undo_changes(state)
            continue
        is_new = abs(now.added) > setup.stop_weight * _EQUAL
        settle(state, vehicles)
        keep_changes(state)
        if is_new and state.memory[0].pooling:
            remember_edited_clusters(state)
        if now.overloaded == 0 and beats_the_best(state):
            save_as_best(state)


@inlined
def _draw_style(state: State) -> Style:
    setup, parameters, memory = state.setup[0], state.parameters[0], state.memory[0]
    options, short, now = 0, state.lengths[0].short, state.totals[NOW]
    overloaded = now.overloaded > 0
    # Orders that stay short, try as one may, get a smaller and smaller share of the iterations.
    hope = parameters.patience_with_short * short / (1 + memory.fruitless)
    if short > 0 and memory.fruitless < parameters.patience_when_filling and not overloaded:
        memory.fruitless += 1
        long_routes = now.stops > parameters.longest_scanned * now.routes and memory.fruitless == 1
        return make_style(
            SEEKING | FILLING | LARGE | TOGETHER | (GRANULAR if long_routes else 0), FORBIDDEN, NONE
        )
    if short > 0 and not overloaded and uniform(state) < min(max(hope, parameters.least_seeking), 0.9):
        options |= SEEKING
        memory.fruitless += 1
    if uniform(state) < parameters.perturbation_rate:
        options |= PERTURBED | (RANDOM_INSERTION if uniform(state) < 0.5 else 0)
    if setup.shiftable and (options & PERTURBED or uniform(state) < parameters.shifting):
        options |= SHIFTING
    if parameters.packing > 0:
        options |= PACKING if uniform(state) < parameters.packing else 0
        options |= REOPENING if uniform(state) < parameters.reopening else 0
    if setup.shared_places and uniform(state) < parameters.together:
        options |= TOGETHER
    # With wages, the shortest detour of a route is often not its cheapest.
    long_routes = now.stops > parameters.longest_scanned * now.routes * (2 if setup.paid_time else 1)
    if long_routes and not options & (SEEKING | PERTURBED) and uniform(state) < parameters.granular:
        options |= GRANULAR
    memory.calm += 1
    only_forbids = not (setup.paid_time or setup.timed_quantities or setup.pickups)
    # A closed road is dear in any case, and one stop on it may be opened by the next.
    only_roads = only_forbids and not (setup.timed or setup.limited or options & SEEKING)
    if not setup.positional or only_roads or (only_forbids and memory.calm > parameters.calm_before_trust):
        options |= TRUSTING
    if uniform(state) < parameters.large_ruin:
        options |= LARGE
    if setup.penalties and uniform(state) < parameters.eager:
        options |= EAGER
    favoured_type = below(state, setup.type_count) if setup.type_count > 1 and uniform(state) < 0.5 else NONE
    may_overload = overloaded or (setup.overloadable and hope < 1 and not options & SEEKING)
    return make_style(options, _next_overload_price(state) if may_overload else FORBIDDEN, favoured_type)


@inlined
def _next_overload_price(state: State) -> float:
    """Overloads open ways between full routes. Their price keeps the plan free of them part of the time."""
    parameters, memory, unit_cost = state.parameters[0], state.memory[0], state.setup[0].unit_cost
    is_sound = state.totals[NOW].overloaded == 0
    price = memory.overload_price * (
        1 + parameters.price_step * (parameters.share_without_overload - is_sound)
    )
    memory.overload_price = min(max(price, unit_cost * 1e-3), unit_cost * 1e12)
    return float(memory.overload_price)


@inlined
def _change(state: State, style: Style, most_added: float) -> bool:
    setup, parameters, lengths = state.setup[0], state.parameters[0], state.lengths[0]
    centre = short = _next_centre(state)
    if uses(style, SEEKING):
        short = state.short[below(state, lengths.short)]
        if setup.pinned and state.shortfalls[PIN_LEVEL] > 0 and uniform(state) < _SEEKING_PINS:
            short = _seek_a_pin(state, style)
        centre = short if uniform(state) < 0.6 else centre
    if uses(style, FILLING):
        add_unserved(state, style, short)
        return recreate(state, style, math.inf)
    draw = uniform(state)
    if draw < parameters.tail_exchange:
        exchange_tails(state, style, centre)
    elif draw < parameters.tail_exchange + parameters.trip_split:
        split_trip(state, style, centre)
    if lengths.route_log > 0 and _is_good_as_it_is(state, style, most_added):
        return True
    ruin(state, style, centre)
    if setup.type_count > 1 and uniform(state) < parameters.vehicle_change:
        change_a_vehicle(state, centre)
    if setup.penalties or uses(style, SEEKING):
        add_unserved(state, style, short)
    if short != centre:
        add_unserved(state, style, centre)
    rules.update_edited_routes(state)
    # The value only rises while a plan is rebuilt, save in these cases, so a dear start can be given up.
    may_gain = setup.level_count > 1 or state.standings[NOW].shortfall > setup.least_shortfall
    may_recover = (
        (setup.unequal_fleet and uniform(state) < parameters.dear_start)
        or uses(style, PERTURBED)
        or (uses(style, SEEKING) and may_gain)
    )
    # The ruin has left a closed road, or another leg that is longer than the way round.
    may_recover |= state.totals[NOW].added > most_added + setup.trip_cost
    if lengths.balance_log == 0 or not recreate(state, style, math.inf if may_recover else most_added):
        return False
    if setup.unequal_fleet:
        use_cheaper_vehicles(state)
        rules.update_edited_routes(state)
    return True


@inlined
def _seek_a_pin(state: State, style: Style) -> int:
    """Have this iteration try for a pin that is short. Returns its order."""
    pin = any_short_pin(state)
    edit_balance(state, pin.order)
    if not uses(style, FILLING):
        make_way(state, pin)
    return int(pin.order)


@inlined
def _next_centre(state: State) -> int:
    """Mostly near the last, whose surroundings are still in the processor's cache."""
    memory, parameters = state.memory[0], state.parameters[0]
    if memory.centre != NONE and uniform(state) < parameters.lingering:
        return neighbour(
            state, memory.centre, below(state, min(state.setup[0].neighbour_count, _LINGERING_NEAR))
        )
    memory.centre = state.focus[below(state, state.lengths[0].focus)]
    return int(memory.centre)


@inlined
def _is_good_as_it_is(state: State, style: Style, most_added: float) -> bool:
    """Whether whole tails have moved so well that a ruin could only spoil it."""
    rules.update_edited_routes(state)
    is_whole = state.totals[NOW].stops == state.totals[ACCEPTED].stops
    return bool(
        is_whole and not uses(style, SEEKING) and added_value(state, style.overload_price) < most_added
    )


@inlined
def _judge(state: State, style: Style, most_added: float) -> int:
    """If the change is to be kept, the number of its vehicles, which are then in the shortlist; else NONE."""
    setup, change = state.setup[0], shortfall_change(state)
    if change > 0 or (state.totals[NOW].overloaded > 0 and (change < 0 or style.overload_price >= FORBIDDEN)):
        return NONE
    for index in range(state.lengths[0].balance_log if setup.penalties else 0):
        before = state.balance_log[index]
        most_added -= penalty_for(
            state.orders[before.number], state.balances[before.number].missing - before.missing
        )
    if change == 0 and added_value(state, style.overload_price) > most_added:
        return NONE
    vehicles = list_edited_vehicles(state)
    for index in range(vehicles if setup.ruled else 0):
        vehicle = state.vehicles[state.shortlist[index]]
        if vehicle.vehicle_type != NONE and rules.violation(state, vehicle) != NONE:
            state.memory[0].calm = 0
            return NONE
    if change < 0:
        state.memory[0].fruitless = 0
    return vehicles
