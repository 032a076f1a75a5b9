"""The kernels that Python calls: load a plan, anneal it for a while, and read the best one back."""

import math

from ..compiled import entry, inlined
from .chance import below, uniform
from .edits import add_visit, drop_visit, open_route
from .journal import begins_a_shift, clear_logs, keep_changes, save_as_best, undo_changes
from .recreate import recreate
from .ruin import find_short_order, list_pending, ruin
from .schedule import audit_edited
from .state import ACCEPTED, BEST, NEW_TRIP, NEW_VEHICLE, NONE, NOW, SAME_TRIP, Records, State
from .vehicles import change_a_vehicle, trim, use_cheaper_vehicles

# Costs are summed as changes are made, so they carry rounding noise that must not pass for a gain.
_CLEARLY_CHEAPER = 1 - 1e-11


@entry
def anneal(state: State, iterations: int, temperature: float, cooling: float) -> None:
    """Ruin and recreate `iterations` times, multiplying the temperature by `cooling` after each."""
    setup, now, accepted, best = state.setup[0], state.totals[NOW], state.totals[ACCEPTED], state.totals[BEST]
    for _ in range(iterations):
        threshold = accepted.cost - temperature * math.log(1 - uniform(state))
        temperature *= cooling
        clear_logs(state)
        if _try_a_change(state, threshold):
            keep_changes(state)
            if now.missing < best.missing or (
                now.missing == best.missing and now.cost < best.cost * _CLEARLY_CHEAPER
            ):
                save_as_best(state)
        else:
            undo_changes(state)
            if setup.audited:
                audit_edited(state)


@inlined
def _try_a_change(state: State, threshold: float) -> bool:
    setup, work, now, accepted = state.setup[0], state.work[0], state.totals[NOW], state.totals[ACCEPTED]
    mixed = setup.type_count > 1
    work.reckless = uniform(state) < setup.mischief
    work.shifting = setup.splittable and setup.load_count == 0 and uniform(state) < state.knobs[13]
    work.splitting = uniform(state) < state.knobs[16]
    work.favoured_type = below(state, setup.type_count) if mixed and uniform(state) < 0.5 else NONE
    work.last_resort = work.drained = False
    # Costs only rise while a plan is rebuilt, save in these cases, so a dear start can be given up.
    may_recover = mixed or work.reckless or accepted.missing > setup.least_missing

    short = find_short_order(state)
    centre = state.active[below(state, setup.active_count)]
    if short != NONE and uniform(state) < 0.5:
        centre = short
    ruin(state, centre)
    if mixed and uniform(state) < state.knobs[17]:
        change_a_vehicle(state, centre)
    if setup.audited:
        audit_edited(state)
    list_pending(state, centre, short)
    if work.pending == 0 or not recreate(state, math.inf if may_recover else threshold):
        return False
    if mixed:
        use_cheaper_vehicles(state)
    if now.missing > accepted.missing or (now.missing == accepted.missing and now.cost > threshold):
        return False
    return not setup.audited or audit_edited(state)


@entry
def load_plan(state: State, rows: Records) -> None:
    """Make this the current and the best plan, less any visit that breaks a rule."""
    totals = state.totals[NOW]
    clear_logs(state)
    for number in range(totals.route_end):
        while state.routes[number].stops > 0:
            drop_visit(state, state.visits[number].next)
    totals.cost = 0.0
    route = after = NONE
    for index in range(len(rows)):
        row = rows[index]
        if row.begins != SAME_TRIP:
            route = after = open_route(
                state, row.vehicle_type, route if row.begins == NEW_TRIP else NONE, NONE
            )
        after = add_visit(state, row.place, row.quantity, after)
    for number in range(totals.route_end):
        if begins_a_shift(state.routes[number]):
            trim(state, number)
    keep_changes(state)
    save_as_best(state)


@entry
def read_plan(routes: Records, visits: Records, rows: Records) -> int:
    """Write a plan's stops into `rows`, and return their number."""
    count = 0
    for first in range(len(routes)):
        trip = first if begins_a_shift(routes[first]) else NONE
        while trip != NONE:
            visit = visits[trip]
            for position in range(routes[trip].stops):
                visit, row = visits[visit.next], rows[count]
                row.place, row.quantity, row.vehicle_type = (
                    visit.place,
                    visit.quantity,
                    routes[trip].vehicle_type,
                )
                row.begins = SAME_TRIP if position else NEW_VEHICLE if trip == first else NEW_TRIP
                count += 1
            trip = routes[trip].next_trip
    return count
