"""Filling the search's arrays from a problem."""

from dataclasses import astuple, fields
from typing import NamedTuple

import numpy as np

from ....model.limits import MAX_TRIPS
from ...bounds import Bounds
from ...problem import Problem
from .. import parameters as tuning
from ..parameters import Parameters
from . import layout
from .allotment import Allotment, allot
from .layout import NONE, Records, State
from .neighbours import neighbours_of
from .records import (
    break_records,
    fleet_records,
    load_tables,
    order_records,
    pin_records,
    point_records,
    records,
)
from .scales import Scales, scales_of
from .switches import share_barred_nearby, switches

_NEIGHBOURS, _MANY_ORDERS = 64, 5000  # with more, half as many are found in less than half the time
_POOL_SLOTS = 2**17
_POOL_ROWS = 2**20
_ROUNDINGS = {"none": layout.EXACT, "nearest": layout.NEAREST, "tenth_down": layout.TENTH_DOWN}
# Slots for the trips that the smallest vehicles would need, unless those are absurdly many.
_LEAST_SPARE_ROUTES, _MOST_SPARE_ROUTES = 32, 20_000


class Outset(NamedTuple):
    state: State  # in which nothing is delivered yet
    parameters: Parameters
    scales: Scales


def outset(problem: Problem, stops_to_hold: int, seed: int) -> Outset:
    """With space for a first plan of so many stops."""
    bounds = Bounds.of(problem)
    active = np.flatnonzero(bounds.by_order)
    neighbours = np.zeros(
        (problem.size, min(_NEIGHBOURS // (1 + (len(active) > _MANY_ORDERS)), len(active))), dtype=np.int32
    )
    if len(active):
        neighbours[active] = neighbours_of(problem, active, neighbours.shape[1])
    unit_loads, max_loads = load_tables(problem)
    has, scales = switches(problem, active, unit_loads.shape[1]), scales_of(problem, active, neighbours)
    parameters = tuning.parameters_for(
        len(active),
        len(np.unique(problem.place_of[active])),
        share_barred_nearby(problem, active, neighbours) if has["restricted"] else 0.0,
        **{name: has[name] for name in ("closed_roads", "shiftable", "windowed", "penalties")},
    )
    trips = _route_slots(bounds, stops_to_hold)
    stops = 4 * trips + 2 * problem.size + stops_to_hold
    loads, (orders, former_types) = unit_loads.shape[1], order_records(problem)
    pins, first_pin = pin_records(problem)
    levels = problem.level_count + bool(problem.pins)
    setup = records(
        layout.SETUP,
        1,
        order_count=problem.size,
        active_count=len(active),
        neighbour_count=neighbours.shape[1],
        type_count=len(problem.fleet),
        load_count=loads,
        level_count=levels,
        nowhere=problem.network.nowhere,
        trial_visit=stops - 1,
        pool_slots=_POOL_SLOTS,
        pool_rows=_POOL_ROWS,
        rounding=_ROUNDINGS[problem.instance.rounding],
        no_road=problem.network.no_road,
        change_cost=problem.commitments.change_cost,
        overloadable=_suits_overloads(bounds, parameters, has["shiftable"]),
        **{
            name: getattr(scales, name)
            for name in ("step", "unit_cost", "trip_cost", "distance_weight", "stop_weight")
        },
        **has,
    )
    visits, routes, vehicles = _unused_slots(stops, trips)
    break_plans, breaks = break_records(problem)
    state = State(
        setup=setup,
        parameters=_parameter_record(parameters),
        orders=orders,
        windows=records(
            layout.WINDOW,
            len(problem.windows.opens),
            opens=problem.windows.opens,
            closes=problem.windows.closes,
        ),
        former_types=former_types,
        pins=pins,
        first_pin=first_pin,
        active=active.astype(np.int32),
        neighbours=neighbours.ravel(),
        points=point_records(problem),
        tables=problem.network.tables.ravel(),
        fleet=fleet_records(problem),
        break_plans=break_plans,
        breaks=breaks,
        access=np.concatenate([vehicle.access for vehicle in problem.fleet]),
        unit_loads=unit_loads.ravel(),
        max_loads=max_loads.ravel(),
        usual_loads=unit_loads.sum(axis=0) / np.maximum(np.count_nonzero(unit_loads, axis=0), 1),
        visits=visits,
        routes=routes,
        vehicles=vehicles,
        balances=records(layout.BALANCE, problem.size, number=np.arange(problem.size), first_visit=NONE),
        totals=records(layout.TOTALS, 2, unused_visit=2 * trips),
        spares=records(layout.SPARE, trips * loads),
        available=np.zeros(len(problem.fleet), dtype=np.int64),
        stock=np.zeros_like(problem.stock),
        summaries=records(layout.SUMMARY, stops),
        load_summaries=records(layout.LOAD_SUMMARY, stops * loads * has["pickups"]),
        visit_log=records(layout.VISIT, stops),
        route_log=records(layout.ROUTE, trips),
        vehicle_log=records(layout.VEHICLE, trips),
        balance_log=records(layout.BALANCE, problem.size),
        spare_log=records(layout.SPARE, trips * loads),
        figures=records(layout.FIGURES, trips),
        standings=records(layout.STANDING, 2),
        shortfalls=np.zeros(levels, dtype=np.int64),
        short=np.zeros(problem.size, dtype=np.int32),
        position_in_short=np.zeros(problem.size, dtype=np.int32),
        best_visits=records(layout.VISIT, stops),
        best_vehicles=vehicles.copy(),
        best_shortfalls=np.zeros(levels, dtype=np.int64),
        unsaved=np.zeros(trips, dtype=np.int32),
        pool=records(layout.CLUSTER, _POOL_SLOTS),
        pool_rows=records(layout.STOP_ROW, _POOL_ROWS),
        loaded_keys=np.zeros(trips + 1, dtype=np.int64),
        memory=records(
            layout.MEMORY, 1, random=seed, centre=NONE, pin_in_hand=NONE, overload_price=scales.unit_cost
        ),
        lengths=records(layout.LENGTHS, 1, focus=len(active)),
        focus=active.astype(np.int32),
        marks=records(layout.MARKS, trips),
        place_marks=records(layout.PLACE_MARKS, problem.network.nowhere),
        shortlist=np.zeros(trips + 1, dtype=np.int32),
        candidates=records(layout.CANDIDATE, 4 * _NEIGHBOURS + layout.MOST_CHANGED_LEGS + 1),
        insertions=records(layout.INSERTION, layout.MOST_INSERTIONS + 1),
        insertion_list=records(layout.INSERTION_LIST, 1),
        chain=records(layout.CHAIN_LINK, layout.LONGEST_CHAIN),
        drained=np.zeros(stops, dtype=np.int32),
        groups=records(layout.GROUP, problem.size),
        next_in_group=np.zeros(problem.size, dtype=np.int32),
        labels=records(layout.LABEL, 2 * layout.MOST_LABELS),
        level_changes=np.zeros(levels, dtype=np.int64),
    )
    allot(state, Allotment.of_all(bounds))
    return Outset(state, parameters, scales)


def _parameter_record(parameters: Parameters) -> Records:
    kinds = [(field.name, np.int64 if field.type is int else np.float64) for field in fields(parameters)]
    return np.array([astuple(parameters)], dtype=np.dtype(kinds, align=True))


def _suits_overloads(bounds: Bounds, parameters: Parameters, splittable: bool) -> bool:
    orders, largest = np.count_nonzero(bounds.by_order), max(it.capacity for it in bounds.problem.fleet)
    splits_freely = splittable and bounds.wanted > parameters.small_order * largest * orders
    return bool(not splits_freely and orders <= parameters.most_orders_overloaded)


def _route_slots(bounds: Bounds, stops_to_hold: int) -> int:
    """Enough for every order to go alone in the vehicles that suit it best, twice over, and some to spare."""
    fleet = bounds.problem.fleet
    fewest = np.ceil(bounds.by_order / np.maximum(bounds.largest_drop, 1)).sum()
    most = np.ceil(bounds.by_order / min(vehicle.capacity for vehicle in fleet)).sum()
    wanted = int(2 * fewest + min(most, _MOST_SPARE_ROUTES)) + stops_to_hold + _LEAST_SPARE_ROUTES
    in_the_fleet = sum(vehicle.count * vehicle.max_trips for vehicle in fleet)
    return 1 + min(wanted, in_the_fleet, max(2 * MAX_TRIPS, stops_to_hold))


def _unused_slots(stops: int, trips: int) -> tuple[Records, Records, Records]:
    numbers = np.arange(stops)
    visits = records(
        layout.VISIT, stops, number=numbers, order=NONE, route=NONE, next=numbers + 1, previous=numbers - 1
    )
    visits["due"] = np.inf
    visits["previous"][: 2 * trips : 2] = visits["next"][1 : 2 * trips : 2] = NONE
    routes = records(
        layout.ROUTE, trips, number=numbers[:trips], vehicle=numbers[1 : trips + 1], vehicle_type=NONE
    )
    vehicles = records(
        layout.VEHICLE, trips, number=numbers[:trips], first_trip=numbers[1 : trips + 1], vehicle_type=NONE
    )
    visits["next"][-2] = routes["vehicle"][-1] = vehicles["first_trip"][-1] = NONE
    return visits, routes, vehicles
