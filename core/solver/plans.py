"""From the solver's shifts to a checked Plan, and back."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..model import Options, Plan, Route, Stats, Stop, Unserved, WrongPlanError, check_plan
from .problem import Delivery, Problem, Shift, VehicleType
from .shortfall import reasons
from .timetable import Timetable, timetable

_DECIMALS = 9  # of distances, costs and times: enough to hide rounding noise and nothing else


def build_plan(problem: Problem, options: Options, shifts: list[Shift]) -> Plan:
    """Write the shifts out with their figures. Raises WrongPlanError rather than return a wrong plan."""
    instance, timed = problem.instance, problem.instance.has_times
    routes: list[Route] = []
    units: Counter[int] = Counter()
    costs: list[float] = []
    capacity = 0
    for shift in sorted(shifts):
        vehicle = problem.fleet[shift.vehicle_type]
        units[shift.vehicle_type] += 1
        trips = list(_routes(problem, shift, units[shift.vehicle_type], timed))
        routes += trips
        costs += [vehicle.fixed_cost, *(vehicle.cost_per_distance * trip.distance for trip in trips)]
        capacity += vehicle.capacity * len(trips)

    deliveries = np.array([d for shift in shifts for trip in shift.trips for d in trip], dtype=np.int64)
    places, quantities = deliveries.reshape(-1, 2).T
    missing = problem.demand.copy()
    np.subtract.at(missing, places, quantities)
    unserved = [
        Unserved(
            customer=instance.customers[place - 1].id, quantity=_units(problem, missing[place]), reason=why
        )
        for place, why in (sorted(reasons(problem, missing).items()) if missing.any() else [])
    ]
    plan = Plan(
        name=instance.name,
        status="partial" if unserved else "complete",
        cost=round(math.fsum(costs), _DECIMALS),
        distance=round(math.fsum(route.distance for route in routes), _DECIMALS),
        routes=routes,
        unserved=unserved,
        stats=Stats(
            vehicles=len(shifts),
            utilisation=round(int(quantities.sum()) / capacity, 4) if capacity else 0,
            split_customers=int((np.bincount(places) > 1).sum()),
            method=options.method,
        ),
    )
    if faults := check_plan(instance, plan, options.max_visits).faults:
        raise WrongPlanError(f"the solver made a plan that fails the check: {'; '.join(faults[:3])}")
    return plan


def shifts_of(problem: Problem, plan: Plan) -> list[Shift]:
    """The inverse of `build_plan`."""
    places = {customer.id: place for place, customer in enumerate(problem.instance.customers, 1)}
    types = {vehicle.id: index for index, vehicle in enumerate(problem.instance.vehicles)}
    shifts: dict[tuple[str, int], Shift] = {}
    for route in plan.routes:
        shift = shifts.setdefault((route.vehicle, route.unit), Shift(types[route.vehicle], []))
        stops = [stop for stop in route.stops if stop.quantity]
        shift.trips.append([Delivery(places[s.customer], round(s.quantity * problem.scale)) for s in stops])
    return list(shifts.values())


def _routes(problem: Problem, shift: Shift, unit: int, timed: bool) -> Iterator[Route]:
    vehicle, customers = problem.fleet[shift.vehicle_type], problem.instance.customers
    ready = vehicle.earliest
    for number, deliveries in enumerate(shift.trips, 1):
        returns = vehicle.returns or number < len(shift.trips)
        calls = _with_passed_customers(vehicle, deliveries, returns)
        path = np.array([0, *(call.place for call in calls), *([0] if returns else [])])
        times = Timetable(None, [(None, None, None)] * len(calls), None)
        if timed:
            minutes = vehicle.roads.durations(path[:-1], path[1:], vehicle.speed).tolist()
            times = timetable(problem, calls, minutes, ready)
            ready = (times.end or 0) + vehicle.reload_time
        yield Route(
            vehicle=problem.instance.vehicles[shift.vehicle_type].id,
            unit=unit,
            trip=number,
            distance=round(float(vehicle.roads.distances(path[:-1], path[1:]).sum()), _DECIMALS),
            load=_units(problem, sum(call.quantity for call in calls)),
            stops=[
                Stop(
                    customer=customers[call.place - 1].id,
                    quantity=_units(problem, call.quantity),
                    arrival=arrival,
                    start=start,
                    departure=departure,
                )
                for call, (arrival, start, departure) in zip(calls, times.stops, strict=True)
            ],
            start=times.start,
            end=times.end,
        )


def _with_passed_customers(vehicle: VehicleType, deliveries: list[Delivery], returns: bool) -> list[Delivery]:
    depot = Delivery(0, 0)
    calls: list[Delivery] = []
    for origin, target in pairwise([depot, *deliveries, *([depot] if returns else [])]):
        calls += [Delivery(place, 0) for place in vehicle.roads.passed(origin.place, target.place)]
        calls.append(target)
    return calls[:-1] if returns else calls


def _units(problem: Problem, quantity: int | np.int64) -> float:
    return int(quantity) / problem.scale
