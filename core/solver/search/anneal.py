"""The kernels that Python calls: load a plan, anneal it for a while, and read the best one back."""

import math

from ..compiled import entry, inlined
from .chance import below, uniform
from .clusters import remember_cluster
from .edits import add_visit, drop_visit, open_route
from .journal import begins_a_shift, clear_logs, keep_changes, save_as_best, undo_changes
from .recreate import priced, recreate
from .rows import write_shift
from .ruin import find_short_order, list_pending, ruin
from .schedule import audit_edited
from .state import ACCEPTED, BEST, FORBIDDEN, NEW_TRIP, NEW_VEHICLE, NONE, NOW, SAME_TRIP, Records, State
from .tails import exchange_tails
from .vehicles import change_a_vehicle, trim, use_cheaper_vehicles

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
            if (
                state.work[0].pooling
                and now.missing == 0
                and abs(now.cost - state.totals[ACCEPTED].cost) > 1e-9
            ):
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
    state.work[0].round += 1
    for index in range(state.work[0].edited_routes):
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
    work.overload_price *= 1 + _PRICE_STEP * (_SHARE_WITHOUT_OVERLOAD - (accepted.overload == 0))
    work.overload_price = min(max(work.overload_price, 1e-30), 1e30)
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


@entry
def load_plan(state: State, rows: Records) -> None:
    """Make this the current and the best plan, less the vehicles that are too many and visits that break a rule."""
    totals = state.totals[NOW]
    clear_logs(state)
    for number in range(totals.route_end):
        while state.routes[number].stops > 0:
            drop_visit(state, state.visits[number].next)
    totals.cost = 0.0
    route, after, at_hand = NONE, NONE, False
    for index in range(len(rows)):
        row = rows[index]
        if row.begins == NEW_VEHICLE:
            at_hand = state.fleet[row.vehicle_type].available > 0
        if row.begins != SAME_TRIP and totals.unused_route == NONE or totals.unused_visit == NONE:
            break
        if not at_hand:
            continue
        if row.begins != SAME_TRIP:
            route = after = open_route(
                state, row.vehicle_type, route if row.begins == NEW_TRIP else NONE, NONE
            )
        after = add_visit(state, row.place, row.quantity, after)
    for number in range(totals.route_end):
        if begins_a_shift(state.routes[number]):
            trim(state, number)
    work = state.work[0]
    work.round += 1
    work.loaded_clusters = 0
    for number in range(totals.route_end if work.pooling and totals.missing == 0 else 0):
        key = remember_cluster(state, number, totals.routes) if state.routes[number].stops > 0 else NONE
        if key != NONE:
            state.loaded_keys[work.loaded_clusters] = key
            work.loaded_clusters += 1
    keep_changes(state)
    save_as_best(state)


@entry
def read_plan(routes: Records, visits: Records, rows: Records) -> int:
    """Write a plan's stops into `rows`, and return their number."""
    count = 0
    for first in range(len(routes)):
        if begins_a_shift(routes[first]):
            count = write_shift(routes, visits, first, rows, count)
    return count
