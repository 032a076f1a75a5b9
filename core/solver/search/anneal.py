"""Simulated annealing: change the plan a little, and keep the change unless it is too much worse."""

import math

from ..compiled import entry, inlined
from .chance import below, uniform
from .clusters import remember_cluster
from .journal import clear_logs, keep_changes, save_as_best, undo_changes
from .recreate import priced, recreate
from .ruin import find_short_order, list_pending, ruin
from .schedule import audit_edited
from .state import ACCEPTED, BEST, FORBIDDEN, NONE, NOW, State
from .tails import exchange_tails
from .vehicles import change_a_vehicle, use_cheaper_vehicles

# Costs are summed as changes are made, so they carry rounding noise that must not pass for a gain.
_CLEARLY_CHEAPER = 1 - 1e-11
# The shares of iterations that use each of these.
_SHIFTING, _TAIL_EXCHANGE, _VEHICLE_CHANGE = 0.3, 0.15, 0.2
_SHARE_WITHOUT_OVERLOAD, _PRICE_STEP = 0.25, 0.005
_LARGEST_CLUSTER = 16  # vehicles; a larger one is too particular to be of use in another plan


@entry
def anneal(state: State, iterations: int, temperature: float, cooling: float) -> None:
    """Ruin and recreate `iterations` times, multiplying the temperature by `cooling` after each."""
    setup, now, best = state.setup[0], state.totals[NOW], state.totals[BEST]
    for _ in range(iterations):
        _set_price(state)
        threshold = priced(state, ACCEPTED) - temperature * math.log(1 - uniform(state))
        temperature *= cooling
        clear_logs(state)
        if _try_a_change(state, threshold):
            _remember_edited_clusters(state)
            keep_changes(state)
            cheaper = now.missing == best.missing and now.cost < best.cost * _CLEARLY_CHEAPER
            if now.overload == 0 and (now.missing < best.missing or cheaper):
                save_as_best(state)
        else:
            undo_changes(state)
            if setup.audited:
                audit_edited(state)


@inlined
def _remember_edited_clusters(state: State) -> None:
    work, now = state.work[0], state.totals[NOW]
    if not work.pooling or now.missing > 0 or abs(now.cost - state.totals[ACCEPTED].cost) < 1e-9:
        return
    work.round += 1
    for index in range(work.edited_routes):
        route = state.routes[state.route_log[index].number]
        if route.stops > 0:
            remember_cluster(state, route.number, _LARGEST_CLUSTER)


@inlined
def _set_price(state: State) -> None:
    """Overloads open ways between full routes. Their price keeps the plan free of them part of the time."""
    work, accepted = state.work[0], state.totals[ACCEPTED]
    if accepted.missing > 0 or not state.setup[0].overloadable:
        work.price = FORBIDDEN
        return
    unit_cost = state.setup[0].unit_cost
    work.overload_price *= 1 + _PRICE_STEP * (_SHARE_WITHOUT_OVERLOAD - (accepted.overload == 0))
    work.overload_price = min(max(work.overload_price, unit_cost * 1e-3), unit_cost * 1e12)
    work.price = work.overload_price


@inlined
def _try_a_change(state: State, threshold: float) -> bool:
    setup, work, now, accepted = state.setup[0], state.work[0], state.totals[NOW], state.totals[ACCEPTED]
    mixed = setup.type_count > 1
    work.playful = uniform(state) < setup.mischief
    work.reckless = work.playful and uniform(state) < 0.5
    work.shifting = setup.shiftable and (work.playful or uniform(state) < _SHIFTING)
    work.favoured_type = below(state, setup.type_count) if mixed and uniform(state) < 0.5 else NONE
    work.last_resort = work.drained = False
    # Costs only rise while a plan is rebuilt, save in these cases, so a dear start can be given up.
    may_recover = mixed or work.playful or accepted.missing > setup.least_missing

    short = find_short_order(state)
    centre = state.focus[below(state, work.focus_count)]
    if short != NONE and uniform(state) < 0.5:
        centre = short
    if uniform(state) < _TAIL_EXCHANGE:
        exchange_tails(state, centre)
    ruin(state, centre)
    if mixed and uniform(state) < _VEHICLE_CHANGE:
        change_a_vehicle(state, centre)
    if setup.audited:
        audit_edited(state)
    list_pending(state, centre, short)
    if work.pending == 0 or not recreate(state, math.inf if may_recover else threshold):
        return False
    if mixed:
        use_cheaper_vehicles(state)
    if now.missing > accepted.missing or (now.overload > 0 and work.price == FORBIDDEN):
        return False
    if now.missing == accepted.missing and priced(state, NOW) > threshold:
        return False
    return not setup.audited or audit_edited(state)
