"""Putting a re-plan's vehicles back as they were, wherever the search has changed them for nothing.

Annealing drifts among plans of equal rank: it reverses a route, or shifts a share of an order. Each such
change would have a driver's sheet printed again.
"""

from collections import Counter

from ..plans import earlier_schedules, numbered
from ..problem import Problem, VehicleSchedule
from .annealer import Annealer
from .rows import to_rows

_Pair = tuple[VehicleSchedule, VehicleSchedule]  # a vehicle's day now, and before


def steadied(problem: Problem, schedules: list[VehicleSchedule]) -> list[VehicleSchedule]:
    if not problem.commitments.served_by:
        return schedules
    days = {(it.vehicle_type, it.unit): it for it in numbered(problem, schedules)}
    pairs = [
        (now, before)
        for before in earlier_schedules(problem)
        if (now := days.get((before.vehicle_type, before.unit)))
        and now != before
        and _orders(now) == _orders(before)
    ]
    if pairs:
        judge = Annealer(problem, to_rows(schedules), [0])
        for group in _linked(pairs):
            for part in (
                [group] if _can_go_back(judge, group) else ([it] for it in group if _can_go_back(judge, [it]))
            ):
                days.update(((before.vehicle_type, before.unit), before) for _, before in part)
    return list(days.values())


def _orders(schedule: VehicleSchedule) -> set[int]:
    return {stop.order for trip in schedule.trips for stop in trip}


def _linked(pairs: list[_Pair]) -> list[list[_Pair]]:
    """Groups of vehicles among which a quantity has moved."""
    groups: list[tuple[set[int], list[_Pair]]] = []
    for pair in pairs:
        now, before = (_quantities([day]) for day in pair)
        moved = {order for order in now if now[order] != before[order]}
        joined = [group for group in groups if group[0] & moved]
        groups = [group for group in groups if not group[0] & moved]
        groups.append(
            (moved.union(*(it for it, _ in joined)), [pair, *(it for _, own in joined for it in own)])
        )
    return [group for _, group in groups]


def _quantities(days: list[VehicleSchedule]) -> Counter[int]:
    quantities: Counter[int] = Counter()
    for order, quantity in (stop for day in days for trip in day.trips for stop in trip):
        quantities[order] += quantity
    return quantities


def _can_go_back(judge: Annealer, group: list[_Pair]) -> bool:
    """Whether the earlier days deliver alike as to stops, stock and pins, and rank no worse."""
    problem, (now, before) = judge.problem, map(list, zip(*group, strict=True))

    def account(days: list[VehicleSchedule]) -> list[object]:
        stops = [stop for day in days for trip in day.trips for stop in trip]
        cuts = sorted((order, quantity % problem.lot_size[order] > 0) for order, quantity in stops)
        depots = sorted({problem.fleet[day.vehicle_type].start for day in days}) if problem.has_stock else []
        drawn = [
            _quantities([it for it in days if problem.fleet[it.vehicle_type].start == d]) for d in depots
        ]
        return [_quantities(days), cuts, drawn, problem.pin_shortfalls(days)]

    if account(now) != account(before):
        return False
    judge.load(to_rows(now))
    to_match = judge.best_rank
    judge.load(rows := to_rows(before))
    return bool(
        judge.best_rank <= to_match
        and judge.best()["quantity"].sum() == rows["quantity"].sum()
        and len(judge.best()) == len(rows)
    )
