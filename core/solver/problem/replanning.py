"""An earlier plan as part of the problem.

What locked trips serve is taken off the orders. A vehicle that is not like the others of its type any more,
because it has such trips or a pin, is away, or because moving its stops has a price, becomes a type of its
own.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ...model import Options, Route, TakenBreak
from ...model.standing import may_continue, standing_routes
from ..objective import time_cost
from .breaks import BreakRule
from .nouns import UNLIMITED, Commitments, DaySoFar, OpenPin, Problem, VehicleType

_SLACK_MINUTES = 1e-6
_WRITTEN_SLACK = 0.011  # between two times that are each rounded to two decimals


def with_earlier_plan(problem: Problem, options: Options) -> Problem:
    commitments = _commitments(problem, options)
    demand, max_visits, stock = problem.demand.copy(), problem.max_visits.copy(), problem.stock.copy()
    numbers = problem.numbers()
    for (vehicle, _), routes in commitments.standing.items():
        for stop in (stop for route in routes for stop in route.stops if stop.quantity):
            order, quantity = numbers[stop.customer], round(stop.quantity * problem.scale)
            demand[order] -= quantity
            max_visits[order] -= max_visits[order] < UNLIMITED
            stock[problem.fleet[vehicle].start] -= 0 if problem.pickup[order] else quantity
    fleet = tuple(_fleet(problem, commitments))
    return replace(
        problem,
        fleet=fleet,
        demand=demand,
        max_visits=max_visits.clip(min=0),
        stock=stock,
        commitments=commitments,
        pins=tuple(sorted(_open_pins(problem, commitments, fleet))),
    )


def _commitments(problem: Problem, options: Options) -> Commitments:
    instance, numbers = problem.instance, problem.numbers()
    earlier = instance.earlier_plan
    assert earlier is not None
    indexes = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}
    standing: dict[tuple[int, int], list[Route]] = defaultdict(list)
    for route in standing_routes(instance, options.max_visits):
        standing[indexes[route.vehicle], route.unit].append(Route(**route.model_dump(exclude={"locked"})))
    served_by: dict[int, set[tuple[int, int]]] = defaultdict(set)
    for route in earlier.routes:
        for stop in route.stops:
            if stop.quantity > 0 and stop.customer in numbers:
                served_by[numbers[stop.customer]].add((indexes.get(route.vehicle, -1), route.unit))
    named = set(standing)
    for entries in earlier.withdrawn, earlier.away, earlier.pins:
        named.update((indexes.get(entry.vehicle, -1), entry.unit) for entry in entries)
    if earlier.change_cost:
        named.update(*served_by.values())
    reserved = (it for it in named if it[0] >= 0 and 1 <= it[1] <= problem.fleet[it[0]].count)
    return Commitments(dict(standing), frozenset(reserved), dict(served_by), earlier.change_cost)


def _fleet(problem: Problem, commitments: Commitments) -> Iterator[VehicleType]:
    """First the instance's types with the vehicles that are left to them, then those of their own."""
    instance = problem.instance
    assert instance.earlier_plan is not None
    now = instance.earlier_plan.now or 0
    withdrawn = {(it.vehicle, it.unit) for it in instance.earlier_plan.withdrawn}
    away = instance.earlier_plan.away_until()
    fleet = [replace(kind, earliest=max(kind.earliest, now)) for kind in problem.fleet]
    for kind in fleet:
        taken = sum(vehicle == kind.vehicle for vehicle, _ in commitments.reserved)
        yield replace(kind, count=kind.count - taken * (kind.count < UNLIMITED))
    for vehicle, unit in sorted(commitments.reserved):
        name = instance.vehicles[vehicle].id, unit
        if name not in withdrawn:
            earliest = max(fleet[vehicle].earliest, away.get(name, 0))
            own = replace(fleet[vehicle], count=1, unit=unit, earliest=earliest)
            if routes := commitments.standing.get((vehicle, unit)):
                own = _after(own, routes)
            if own.max_trips > 0 and own.max_stops > 0 and (not routes or may_continue(instance, routes[-1])):
                yield own


def _open_pins(problem: Problem, commitments: Commitments, fleet: Sequence[VehicleType]) -> Iterator[OpenPin]:
    instance, numbers = problem.instance, problem.numbers()
    indexes = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}
    own_types = {(kind.vehicle, kind.unit): index for index, kind in enumerate(fleet)}
    for pin in instance.pins:
        order, vehicle = numbers[pin.customer], (indexes[pin.vehicle], pin.unit)
        quantity = int(problem.demand[order]) if pin.quantity is None else round(pin.quantity * problem.scale)
        for route in commitments.standing.get(vehicle, ()):
            own = (stop for stop in route.stops if stop.customer == pin.customer)
            quantity -= sum(round(stop.quantity * problem.scale) for stop in own)
        if quantity > 0:
            yield OpenPin(order, quantity, vehicle, own_types.get(vehicle))


def _after(kind: VehicleType, routes: list[Route]) -> VehicleType:
    """What is left of a vehicle's day. Its costs are those that further trips add."""
    stops = sum(bool(stop.quantity) for route in routes for stop in route.stops)
    began, ended = routes[0].start or 0, routes[-1].end or 0
    ahead = [rule for rule in kind.breaks if rule.earliest + rule.duration > began + _SLACK_MINUTES]
    latest = kind.latest
    for pause in (pause for route in routes for pause in route.breaks):
        taken = next((at for at, rule in enumerate(ahead) if _is_taken_by(rule, pause)), None)
        if taken is not None:
            # One that was passed over can only be left for after the day.
            latest, ahead = min([latest, *(rule.latest for rule in ahead[:taken])]), ahead[taken + 1 :]
    return replace(
        kind,
        fixed_cost=-time_cost(kind, ended - began),
        max_trips=kind.max_trips - len(routes),
        max_distance=kind.max_distance - sum(route.distance for route in routes),
        max_stops=kind.max_stops - stops * (kind.max_stops < UNLIMITED),
        latest=latest,
        breaks=tuple(ahead),
        so_far=DaySoFar(began, ended),
    )


def _is_taken_by(rule: BreakRule, pause: TakenBreak) -> bool:
    in_window = rule.earliest - _WRITTEN_SLACK <= pause.start <= rule.latest + _WRITTEN_SLACK
    return in_window and abs(pause.end - pause.start - rule.duration) <= _WRITTEN_SLACK
