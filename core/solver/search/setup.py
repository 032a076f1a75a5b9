"""Filling the search's arrays from a problem."""

from typing import Any

import numpy as np

from ...model.limits import MAX_TRIPS
from ..problem import UNLIMITED, Ints, Problem
from ..roads import Roads
from ..shortcuts import Floats
from ..shortfall import Limits
from . import state as layout
from .neighbours import nearest_customers
from .offers import MOST_OFFERS
from .shifting import LONGEST_CHAIN
from .state import DEPOT, NONE, Records, State

_NEIGHBOURS = 64
_POOL_SLOTS = 2**17
_POOL_ROWS = 2**20
_ROUNDINGS = {"none": layout.EXACT, "nearest": layout.NEAREST, "tenth_down": layout.TENTH_DOWN}
# Slots for the trips that the smallest vehicles would need, unless those are absurdly many.
_LEAST_SPARE_ROUTES, _MOST_SPARE_ROUTES = 32, 20_000

_SMALL_ORDER = 0.15  # of a vehicle
# With more, some route is always overloaded unless the price is so high that it only misleads.
_MOST_CUSTOMERS_OVERLOADED = 300


def empty_state(problem: Problem, stops_to_hold: int, seed: int) -> State:
    """A state in which nothing is delivered yet, with space for a first plan of so many stops."""
    limits = Limits(problem)
    active = np.flatnonzero(limits.by_place)
    missing = np.where(limits.by_place > 0, problem.demand, 0)
    networks = list({id(vehicle.roads): vehicle.roads for vehicle in problem.fleet}.values())
    tables, offsets, no_road = _tables(networks)
    neighbours = np.zeros((problem.size, min(_NEIGHBOURS, len(active))), dtype=np.int32)
    if len(active):
        neighbours[active] = nearest_customers(networks[0], active, neighbours.shape[1])
    route_slots = _route_slots(problem, limits, stops_to_hold)
    visit_slots = 3 * route_slots + 2 * problem.size + stops_to_hold
    setup = _records(
        layout.SETUP,
        1,
        size=problem.size,
        active_count=len(active),
        neighbour_count=neighbours.shape[1],
        type_count=len(problem.fleet),
        load_count=len(problem.load_names),
        pool_slots=_POOL_SLOTS,
        pool_rows=_POOL_ROWS,
        least_missing=int(missing.sum()) - limits.in_total,
        no_road=no_road,
        unit_cost=_unit_cost(problem, active),
        **_switches(problem, active, networks, has_closed_roads=bool((tables >= no_road).any())),
    )
    visits, routes = _unused_slots(visit_slots, route_slots)
    return State(
        setup=setup,
        customers=_customers(problem),
        points=_points(networks[0]),
        active=active.astype(np.int32),
        neighbours=neighbours.ravel(),
        tables=tables,
        unit_loads=problem.unit_loads.ravel(),
        max_loads=np.concatenate([vehicle.max_loads for vehicle in problem.fleet]),
        fleet=_fleet(problem, offsets),
        visits=visits,
        routes=routes,
        orders=_records(
            layout.ORDER, problem.size, missing=missing, number=np.arange(problem.size), first_visit=NONE
        ),
        totals=_records(layout.TOTALS, 3, missing=missing.sum(), unused_visit=route_slots),
        timings=_records(layout.TIMING, visit_slots),
        loads=np.zeros(route_slots * len(problem.load_names)),
        visit_log=_records(layout.VISIT, visit_slots),
        route_log=_records(layout.ROUTE, route_slots),
        order_log=_records(layout.ORDER, problem.size),
        best_visits=visits.copy(),
        best_routes=routes.copy(),
        unsaved=np.zeros(route_slots, dtype=np.int32),
        pool=_records(layout.CLUSTER, _POOL_SLOTS),
        loaded_keys=np.zeros(route_slots, dtype=np.int64),
        pool_rows=_records(layout.STOP_ROW, _POOL_ROWS),
        focus=active.astype(np.int32),
        work=_records(
            layout.WORK, 1, random=seed, focus_count=len(active), overload_price=setup["unit_cost"]
        ),
        marks=_records(layout.MARKS, route_slots),
        shortlist=np.zeros(route_slots + 1, dtype=np.int32),
        offers=_records(layout.OFFER, MOST_OFFERS + 1),
        chain=_records(layout.CHAIN_LINK, LONGEST_CHAIN),
        pending=_records(layout.PENDING, 2 * problem.size),
    )


def _records(dtype: np.dtype[Any], count: int, **fields: Any) -> Records:
    records = np.zeros(count, dtype=dtype)
    for name, values in fields.items():
        records[name] = values
    return records


def _switches(
    problem: Problem, active: Ints, networks: list[Roads], has_closed_roads: bool
) -> dict[str, Any]:
    """Which rules the instance has, and which means of the search suit it."""
    fleet, tabled = problem.fleet, networks[0].table is not None
    symmetric = all(roads.table is None or np.array_equal(roads.table, roads.table.T) for roads in networks)
    any_position = not (problem.timed or has_closed_roads)
    splittable = bool((problem.max_visits[active] > 1).any())
    small_orders = _SMALL_ORDER * max(vehicle.capacity for vehicle in fleet) * len(active)
    # Where large orders can be split, that packs vehicles better than a passing overload does.
    splits_freely = splittable and problem.demand[active].sum() > small_orders
    return {
        "rounding": _ROUNDINGS[problem.instance.rounding],
        "tabled": tabled,
        "spherical": networks[0].spherical,
        "symmetric": symmetric,
        "plain_roads": tabled and symmetric and any_position and all(vehicle.returns for vehicle in fleet),
        "timed": problem.timed,
        "audited": not any_position or bool(problem.load_names),
        "multi_trip": any(vehicle.max_trips > 1 for vehicle in fleet),
        "shiftable": splittable and not problem.load_names,
        "overloadable": not (splits_freely or problem.load_names or len(active) > _MOST_CUSTOMERS_OVERLOADED),
        "mischief": _mischief(len(active), has_closed_roads),
    }


def _unit_cost(problem: Problem, active: Ints) -> float:
    """Roughly what it costs to carry one unit."""
    vehicle = max(problem.fleet, key=lambda vehicle: vehicle.capacity)
    there_and_back = 2 * typical(vehicle.roads.distances(DEPOT, active))
    trip = vehicle.fixed_cost + there_and_back * vehicle.cost_per_distance
    return (trip or 1.0) / vehicle.capacity


def typical(lengths: Floats) -> float:
    """The mean of the lengths of those roads that exist."""
    existing = lengths[np.isfinite(lengths)]
    return float(existing.mean()) if len(existing) else 0.0


def _keys(kind: int, count: int) -> Ints:
    return np.random.default_rng(kind).integers(2**44, size=count)


def _mischief(customers: int, has_closed_roads: bool) -> float:
    """Random deliveries find the odd optimum of a tiny instance; on a large one they only cost time."""
    return max(min(0.7, (5 / max(customers, 1)) ** 2), 0.01 if has_closed_roads else 0.0)


def _route_slots(problem: Problem, limits: Limits, stops_to_hold: int) -> int:
    """Enough for every order to go alone in the vehicles that suit it best, twice over, and some to spare."""
    fewest = np.ceil(limits.by_place / np.maximum(limits.largest_drop, 1)).sum()
    most = np.ceil(limits.by_place / min(vehicle.capacity for vehicle in problem.fleet)).sum()
    wanted = int(2 * fewest + min(most, _MOST_SPARE_ROUTES)) + stops_to_hold + _LEAST_SPARE_ROUTES
    in_the_fleet = sum(vehicle.count * vehicle.max_trips for vehicle in problem.fleet)
    return 1 + min(wanted, in_the_fleet, max(2 * MAX_TRIPS, stops_to_hold))


def _unused_slots(visit_slots: int, route_slots: int) -> tuple[Records, Records]:
    numbers = np.arange(visit_slots)
    is_head = numbers < route_slots
    visits = _records(
        layout.VISIT,
        visit_slots,
        number=numbers,
        route=np.where(is_head, numbers, NONE),
        next=np.where(is_head, numbers, numbers + 1),
        previous=numbers,
    )
    heads = numbers[:route_slots]
    routes = _records(layout.ROUTE, route_slots, number=heads, vehicle_type=NONE, next_trip=heads + 1)
    visits["next"][-1] = routes["next_trip"][-1] = NONE
    return visits, routes


def _tables(networks: list[Roads]) -> tuple[Floats, dict[int, int], float]:
    """All tables end to end, where each begins, and the finite length that replaces infinity in them."""
    tables = [t for roads in networks for t in (roads.table, roads.duration_table) if t is not None]
    if not tables:
        return np.zeros(0), {}, np.inf
    joined = np.concatenate([table.ravel() for table in tables])
    no_road = 10 * float(joined.max(where=np.isfinite(joined), initial=1))
    offsets = {id(table): index * table.size for index, table in enumerate(tables)}
    return np.minimum(joined, no_road, out=joined), offsets, no_road


def _points(roads: Roads) -> Records:
    if roads.points is None:
        return _records(layout.POINT, 0)
    return _records(layout.POINT, roads.size, **dict(zip("xyz", roads.points.T, strict=False)))


def _customers(problem: Problem) -> Records:
    return _records(
        layout.CUSTOMER,
        problem.size,
        min_delivery=problem.min_delivery,
        lot_size=problem.lot_size,
        max_visits=problem.max_visits,
        remoteness=problem.fleet[0].roads.distances(DEPOT, np.arange(problem.size)),
        key=_keys(0, problem.size),
        bulk=problem.demand / max(vehicle.capacity for vehicle in problem.fleet),
        service_time=problem.service_time,
        earliest=problem.earliest,
        latest=problem.latest,
        divisible=(problem.min_delivery == 1) & (problem.lot_size == 1),
    )


def _fleet(problem: Problem, offsets: dict[int, int]) -> Records:
    fleet = problem.fleet
    same = ("capacity", "max_trips", "fixed_cost", "cost_per_distance", "earliest", "latest", "reload_time")
    return _records(
        layout.VEHICLE_TYPE,
        len(fleet),
        available=[vehicle.count for vehicle in fleet],
        distances_at=[offsets.get(id(vehicle.roads.table), NONE) for vehicle in fleet],
        durations_at=[offsets.get(id(vehicle.roads.duration_table), NONE) for vehicle in fleet],
        key=_keys(1, len(fleet)) * [vehicle.count < UNLIMITED for vehicle in fleet],
        pace=[60 / vehicle.speed for vehicle in fleet],
        **{name: [getattr(vehicle, name) for vehicle in fleet] for name in (*same, "returns")},
    )
