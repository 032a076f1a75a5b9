"""Remembering the clusters that the search passes through.

A cluster is a set of vehicles, linked by shared orders, that serves no order together with another vehicle.
Any clusters that have no order in common make a plan.
"""

from ...compiler import inlined, kernel
from ..state.layout import FORBIDDEN, NONE, NOW, Record, State
from .rows import write_vehicle
from .slots import departure_of, new_round, next_trip
from .value import penalty_for

SHORTFALL_IN_TRIPS = 10  # what the pool charges for an order with a priority that is not served in full


@kernel
def remember_edited_clusters(state: State) -> None:
    new_round(state)
    for index in range(state.lengths[0].route_log):
        route = state.routes[state.route_log[index].number]
        if route.stops > 0:
            _remember_cluster(state, route.vehicle, state.parameters[0].largest_cluster)


@inlined
def remember_all_clusters(state: State) -> None:
    """And list their keys."""
    lengths, totals = state.lengths[0], state.totals[NOW]
    new_round(state)
    lengths.loaded_keys = 0
    for number in range(totals.vehicle_end if state.memory[0].pooling else 0):
        if state.vehicles[number].vehicle_type != NONE:
            key = _remember_cluster(state, number, totals.routes)
            state.loaded_keys[lengths.loaded_keys] = key
            lengths.loaded_keys += key != NONE


@kernel
def _remember_cluster(state: State, first: int, most_vehicles: int) -> int:
    """Add this vehicle's cluster to the pool, unless its orders have a cheaper one there already.

    Returns its key, or NONE. Vehicles that are marked as reached in this round are passed over.
    """
    setup, vehicles = state.setup[0], _reach(state, first, 0)
    key, cost, stops, done, sound = 0, 0.0, 0, 0, vehicles > 0
    while done < vehicles <= most_vehicles:
        vehicle = state.vehicles[state.shortlist[done]]
        figures, trip = state.figures[vehicle.number], vehicle.first_trip
        done += 1
        key += state.fleet[vehicle.vehicle_type].key
        cost += figures.cost + figures.distance * setup.distance_weight + figures.stops * setup.stop_weight
        stops += figures.stops
        while trip != NONE:
            visit = state.visits[departure_of(trip)]
            sound = sound and state.routes[trip].overload == 0
            for _ in range(state.routes[trip].stops):
                visit = state.visits[visit.next]
                if visit.previous_of_order == NONE:
                    key += state.orders[visit.order].key
                    cost += _shortfall_cost(state, visit)
                for other in (visit.previous_of_order, visit.next_of_order):
                    if other != NONE:
                        vehicles = _reach(state, state.routes[state.visits[other].route].vehicle, vehicles)
            trip = next_trip(state, trip)
    if done < vehicles:
        new_round(state)  # or the rest of this cluster would pass for a whole one
    elif sound and state.lengths[0].pool_rows + stops <= setup.pool_rows:
        _store(state, key, cost, vehicles)
        return key
    return NONE


@inlined
def _shortfall_cost(state: State, visit: Record) -> float:
    order = state.orders[visit.order]
    short = state.balances[visit.order].missing - order.unavoidable
    is_ranked = short > 0 and order.penalty >= FORBIDDEN
    if state.setup[0].pinned:
        for index in range(state.first_pin[visit.order], state.first_pin[visit.order + 1]):
            is_ranked |= state.pins[index].shortfall > 0
    if is_ranked:
        return float(SHORTFALL_IN_TRIPS * state.setup[0].trip_cost)
    return penalty_for(order, short)


@inlined
def _reach(state: State, vehicle: int, vehicles: int) -> int:
    if state.marks[vehicle].reached == state.memory[0].round:
        return vehicles
    state.marks[vehicle].reached = state.memory[0].round
    state.shortlist[vehicles] = vehicle
    return vehicles + 1


@inlined
def _store(state: State, key: int, cost: float, vehicles: int) -> None:
    """The pool is a hash table that is never more than half full."""
    lengths, slots = state.lengths[0], state.setup[0].pool_slots
    slot = key % slots
    while state.pool[slot].stops > 0 and state.pool[slot].key != key:
        slot = (slot + 1) % slots
    cluster = state.pool[slot]
    if cluster.stops == 0:
        if 2 * lengths.pool >= slots:
            return
        lengths.pool += 1
    elif cluster.cost * (1 - 1e-11) <= cost:
        return
    cluster.key, cluster.cost, cluster.first_row = key, cost, lengths.pool_rows
    for index in range(vehicles):
        vehicle = state.vehicles[state.shortlist[index]]
        lengths.pool_rows = write_vehicle(vehicle, state.visits, state.pool_rows, lengths.pool_rows)
    cluster.stops = lengths.pool_rows - cluster.first_row
