"""Remembering the clusters that the search passes through.

A cluster is a set of vehicles, linked by shared customers, that serves its customers in full and nobody
else. Any clusters that between them serve each customer once make a plan.
"""

from ..compiled import inlined, kernel
from .edits import first_trip
from .rows import write_shift
from .state import NONE, State


@kernel
def remember_cluster(state: State, route: int, most_vehicles: int) -> int:
    """Add this route's cluster to the pool, unless its customers have a cheaper one there already.

    Returns its key, or NONE. Vehicles that are marked as reached in this round are passed over.
    """
    work = state.work[0]
    vehicles = _reach(state, route, 0)
    key, cost, stops, done, sound = 0, 0.0, 0, 0, vehicles > 0
    while done < vehicles <= most_vehicles:
        trip = state.shortlist[done]
        done += 1
        vehicle = state.fleet[state.routes[trip].vehicle_type]
        key, cost = key + vehicle.key, cost + vehicle.fixed_cost
        while trip != NONE:
            visit = state.visits[trip]
            cost += state.routes[trip].distance * vehicle.cost_per_distance
            stops += state.routes[trip].stops
            sound = sound and state.routes[trip].room >= 0
            for _ in range(state.routes[trip].stops):
                visit = state.visits[visit.next]
                if visit.elder == NONE:
                    key += state.customers[visit.place].key
                else:
                    vehicles = _reach(state, state.visits[visit.elder].route, vehicles)
                if visit.sibling != NONE:
                    vehicles = _reach(state, state.visits[visit.sibling].route, vehicles)
            trip = state.routes[trip].next_trip
    if done < vehicles:
        work.round += 1  # or the rest of this cluster would pass for a whole one
    elif sound and work.pool_rows + stops <= state.setup[0].pool_rows:
        _store(state, key, cost, vehicles)
        return key
    return NONE


@inlined
def _reach(state: State, route: int, vehicles: int) -> int:
    first = first_trip(state, route)
    if state.marks[first].reached == state.work[0].round:
        return vehicles
    state.marks[first].reached = state.work[0].round
    state.shortlist[vehicles] = first
    return vehicles + 1


@inlined
def _store(state: State, key: int, cost: float, vehicles: int) -> None:
    """The pool is a hash table that is never more than half full."""
    work, slots = state.work[0], state.setup[0].pool_slots
    slot = key % slots
    while state.pool[slot].stops > 0 and state.pool[slot].key != key:
        slot = (slot + 1) % slots
    cluster = state.pool[slot]
    if cluster.stops == 0:
        if 2 * work.pooled >= slots:
            return
        work.pooled += 1
    elif cluster.cost * (1 - 1e-11) <= cost:
        return
    cluster.key, cluster.cost, cluster.first_row = key, cost, work.pool_rows
    for index in range(vehicles):
        first = state.shortlist[index]
        work.pool_rows = write_shift(state.routes, state.visits, first, state.pool_rows, work.pool_rows)
    cluster.stops = work.pool_rows - cluster.first_row
