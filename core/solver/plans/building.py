"""A whole plan, with its figures and its rank."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...collector import collector_paused
from ...model import Costs, Options, Plan, Route, Stats, Unserved, WrongPlanError, check_plan
from ...model.objective import rank
from ..arrays import Ints
from ..bounds import reasons
from ..objective import distance_cost, time_cost, unserved_cost, vehicle_cost
from ..problem import NO_PRIORITY, Problem, VehicleSchedule
from . import warnings
from .numbering import numbered
from .routes import DECIMALS, RouteWriter

_Days = dict[tuple[int, int], list[Route]]


@collector_paused()
def build_plan(problem: Problem, options: Options, schedules: Sequence[VehicleSchedule]) -> Plan:
    """Write the schedules out. Raises WrongPlanError rather than return a wrong plan."""
    instance = problem.instance
    writer = RouteWriter(problem, numbered(problem, schedules))
    days = writer.days()
    routes = [route for day in days.values() for route in day]
    missing = problem.demand.copy()
    deliveries = [it for schedule in schedules for trip in schedule.trips for stop in trip for it in stop]
    np.subtract.at(missing, *np.array(deliveries, dtype=np.int64).reshape(-1, 2).T)
    pin_shortfalls = problem.pin_shortfalls(schedules)
    unserved = [
        Unserved(
            customer=instance.customers[order - problem.depot_count].id,
            quantity=int(missing[order]) / problem.scale,
            reason=reason.text,
            code=reason.code,
        )
        for order, reason in reasons(problem, missing, pin_shortfalls).items()
    ]
    costs = _costs(problem, days, missing)
    cost, distance = _total(list(dict(costs).values())), _total([route.distance for route in routes])
    working_time = _total([_working_time(day) for day in days.values()])
    served = [stop.customer for route in routes for stop in route.stops if stop.quantity]
    room = sum(instance.vehicles[vehicle].capacity * len(day) for (vehicle, _), day in days.items())
    shortfalls = [sum(pin_shortfalls) / problem.scale] if instance.pins else []
    shortfalls += _by_priority(problem, missing)
    plan = Plan(
        name=instance.name,
        status="partial" if unserved else "complete",
        cost=cost,
        penalty=_total([costs.unserved, costs.changes]),
        distance=distance,
        routes=routes,
        unserved=unserved,
        warnings=[*warnings.of_huge_legs(writer.huge_legs), *warnings.of_withdrawn_vehicles(instance)],
        stats=Stats(
            vehicles=len(days),
            utilisation=round(sum(route.load for route in routes) / room, 4) if room else 0,
            split_customers=sum(visits > 1 for visits in Counter(served).values()),
            working_time=working_time if problem.has_times else None,
            costs=costs,
            method=options.method,
            rank=list(rank(shortfalls, cost, distance, len(served), working_time)),
        ),
    )
    if faults := check_plan(instance, plan, options.max_visits).faults:
        raise WrongPlanError(f"the solver made a plan that fails the check: {'; '.join(faults[:3])}")
    return plan


def _costs(problem: Problem, days: _Days, missing: Ints) -> Costs:
    """The instance's own types come first in the fleet, and have the rates of a whole day."""
    priced = [(problem.fleet[vehicle], day) for (vehicle, _), day in days.items()]
    short = np.flatnonzero(missing * (problem.level == NO_PRIORITY)).tolist()
    return Costs(
        fixed=_total([vehicle_cost(kind) for kind, _ in priced]),
        distance=_total([distance_cost(kind, route.distance) for kind, day in priced for route in day]),
        hours=_total([time_cost(kind, _working_time(day)) for kind, day in priced]),
        unserved=_total([unserved_cost(float(problem.penalty[it]), int(missing[it])) for it in short]),
        changes=_total([problem.commitments.change_cost * _moved_stops(problem, days)]),
    )


def _moved_stops(problem: Problem, days: _Days) -> int:
    if not problem.commitments.change_cost:
        return 0
    numbers, served_by = problem.numbers(), problem.commitments.served_by
    stops = ((name, stop) for name, day in days.items() for route in day for stop in route.stops)
    return sum(name not in served_by.get(numbers[it.customer], [name]) for name, it in stops if it.quantity)


def _by_priority(problem: Problem, missing: Ints) -> list[float]:
    totals, ranked = np.zeros(problem.level_count, dtype=np.int64), problem.level != NO_PRIORITY
    np.add.at(totals, problem.level[ranked], missing[ranked])
    return [total / problem.scale for total in totals.tolist()] if ranked[problem.depot_count :].any() else []


def _working_time(day: list[Route]) -> float:
    return (day[-1].end or 0) - (day[0].start or 0)


def _total(figures: list[float]) -> float:
    return round(math.fsum(figures), DECIMALS)
