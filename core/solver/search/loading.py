"""The kernels that take a plan in, and give one out, as flat rows."""

from ..compiled import entry, inlined
from .clusters import remember_cluster
from .edits import add_visit, drop_visit, open_route
from .journal import begins_a_shift, clear_logs, keep_changes, save_as_best
from .rows import write_shift
from .state import NEW_TRIP, NEW_VEHICLE, NONE, NOW, SAME_TRIP, Records, State
from .vehicles import trim


@entry
def load_plan(state: State, rows: Records) -> None:
    """Make this the current and the best plan, less any vehicle too many and any visit that breaks a rule."""
    totals = state.totals[NOW]
    clear_logs(state)
    for number in range(totals.route_end):
        while state.routes[number].stops > 0:
            drop_visit(state, state.visits[number].next)
    totals.cost = 0.0
    _add_rows(state, rows)
    for number in range(totals.route_end):
        if begins_a_shift(state.routes[number]):
            trim(state, number)
    _remember_all_clusters(state)
    keep_changes(state)
    save_as_best(state)


@inlined
def _add_rows(state: State, rows: Records) -> None:
    totals = state.totals[NOW]
    route, after, at_hand = NONE, NONE, False
    for index in range(len(rows)):
        row = rows[index]
        if totals.unused_visit == NONE or (row.begins != SAME_TRIP and totals.unused_route == NONE):
            break
        if row.begins == NEW_VEHICLE:
            at_hand = state.fleet[row.vehicle_type].available > 0
        if at_hand:
            if row.begins != SAME_TRIP:
                previous_trip = route if row.begins == NEW_TRIP else NONE
                route = after = open_route(state, row.vehicle_type, previous_trip, NONE)
            after = add_visit(state, row.place, row.quantity, after)


@inlined
def _remember_all_clusters(state: State) -> None:
    totals, work = state.totals[NOW], state.work[0]
    work.round += 1
    work.loaded_clusters = 0
    for number in range(totals.route_end if work.pooling and totals.missing == 0 else 0):
        key = remember_cluster(state, number, totals.routes) if state.routes[number].stops > 0 else NONE
        if key != NONE:
            state.loaded_keys[work.loaded_clusters] = key
            work.loaded_clusters += 1


@entry
def read_plan(routes: Records, visits: Records, rows: Records) -> int:
    """Write a plan's stops into `rows`, and return their number."""
    count = 0
    for first in range(len(routes)):
        if begins_a_shift(routes[first]):
            count = write_shift(routes, visits, first, rows, count)
    return count
