"""The kernels that take a plan in, and give one out, as flat rows."""

from ..compiler import entry, inlined, kernel
from . import rules
from .edits import add_quantity, add_visit, drop_visit, open_trip
from .moves.mending import mend
from .solution.accounts import list_edited_vehicles, recount, save_as_best, settle
from .solution.clusters import remember_all_clusters
from .solution.journal import begin_changes, keep_changes
from .solution.rows import write_vehicle
from .solution.slots import departure_of, end_of
from .state.layout import NEW_VEHICLE, NONE, NOW, SAME_TRIP, Record, Records, State


@kernel
def load_plan(state: State, rows: Records) -> None:
    """Make this the current and the best plan, less whatever of it breaks a rule."""
    totals = state.totals[NOW]
    begin_changes(state)
    for number in range(totals.route_end):
        while state.routes[number].stops > 0:
            drop_visit(state, state.visits[departure_of(number)].next)
    for number in range(state.setup[0].order_count):
        state.balances[number].forgone = state.orders[number].unavoidable
    _add_rows(state, rows)
    for number in range(totals.vehicle_end):
        mend(state, number, True)
    rules.update_edited_routes(state)
    settle(state, list_edited_vehicles(state))
    keep_changes(state)
    recount(state)
    save_as_best(state)
    remember_all_clusters(state)
    state.memory[0].fruitless = 0


@inlined
def _add_rows(state: State, rows: Records) -> None:
    """A vehicle or a trip is taken only once it has a stop that may stay."""
    vehicle, route, last_trip = NONE, NONE, NONE
    for index in range(len(rows)):
        row = rows[index]
        if row.begins != SAME_TRIP:
            route = NONE
        if row.begins == NEW_VEHICLE:
            vehicle = last_trip = NONE
        latest = state.balances[row.order].first_visit
        again = latest != NONE and state.visits[latest].route == route
        room = min(row.quantity, rules.pins.room(state, row.vehicle_type, row.order))
        quantity = rules.splitting.portion(state, row.order, room, not again, True)
        if quantity > 0 and again:
            add_quantity(state, latest, quantity)
        elif quantity > 0 and _has_space(state, row, vehicle, route):
            if route == NONE:
                route = last_trip = open_trip(state, row.vehicle_type, vehicle, last_trip)
                vehicle = state.routes[route].vehicle
                state.vehicles[vehicle].unit = row.unit
            add_visit(state, row.order, quantity, state.visits[end_of(route)].previous)


@inlined
def _has_space(state: State, row: Record, vehicle: int, route: int) -> bool:
    totals = state.totals[NOW]
    if totals.unused_visit == NONE or rules.splitting.visits_left(state, row.order) <= 0:
        return False
    if route != NONE:
        return True
    if vehicle == NONE:
        return bool(totals.unused_route != NONE and state.available[row.vehicle_type] > 0)
    return bool(totals.unused_route != NONE and rules.limits.has_a_trip_left(state, state.vehicles[vehicle]))


@entry
def read_plan(vehicles: Records, visits: Records, rows: Records) -> int:
    """Write a plan's stops into `rows`, and return their number."""
    count = 0
    for number in range(len(vehicles)):
        if vehicles[number].vehicle_type != NONE:
            count = write_vehicle(vehicles[number], visits, rows, count)
    return count
