"""The optimum of a tiny instance by enumeration. It shares no code with the solver or the check.

`oracle_days` lists every day that one vehicle can drive, with a tally of what it uses up: units of each
order, visits where they are limited, and the one drop that may carry a remainder of lots. A knapsack over
those tallies then combines the days. Only a vehicle's leading trips may be locked, with their times stated.
"""

from functools import cache, reduce
from operator import add, sub
from typing import NamedTuple

import numpy as np

from tests.solver.oracle_days import Days, Orders, rounded

_SAME_COST = 1e-7


class Optimum(NamedTuple):
    unserved: float  # in all; with penalties, equally good plans may differ in it
    cost: float
    most_for: dict[str, float]  # by customer: the most that any plan delivers there
    by_priority: tuple[float, ...]  # unserved of the pins, if any, and at each priority from the highest
    distance: float
    stops: int
    working_time: float  # 0 if the instance has no times

    @property
    def rank(self):
        """As `stats.rank` lists them."""
        return *self.by_priority, self.cost, self.distance, self.stops, self.working_time


def optimum(instance):
    orders, customers = Orders(instance), instance.customers
    fleet = reduce(_together, (_depots_fleet(instance, orders, depot) for depot in instance.all_depots))
    reached = np.argwhere(np.isfinite(fleet.costs))
    first_lack = len(orders.limits) - len(orders.pins)
    for axis, index in enumerate(orders.pins, first_lack):
        reached = reached[reached[:, index] + reached[:, axis] <= orders.demands[index]]
    delivered = reached[:, : len(customers)]
    missing = orders.demands - delivered
    costs = (
        fleet.costs[tuple(reached.T)] + missing @ [c.unserved_penalty or 0 for c in customers] / orders.scale
    )
    best, by_priority = np.ones(len(reached), dtype=bool), []
    shortfalls = [reached[:, first_lack:].sum(axis=1)] if orders.pins else []
    for priority in sorted({c.priority for c in customers if c.unserved_penalty is None}, reverse=True):
        shortfalls.append(
            missing @ [c.unserved_penalty is None and c.priority == priority for c in customers]
        )
    for short in shortfalls:
        best &= short == short[best].min()
        by_priority.append(int(short[best][0]) / orders.scale)
    cheapest = np.flatnonzero(best & (costs <= costs[best].min() + _SAME_COST))
    winner = min(cheapest, key=lambda index: rounded(fleet.ties(tuple(reached[index]))))
    most = delivered.max(axis=0) / orders.scale
    return Optimum(
        int(missing[winner].sum()) / orders.scale,
        float(costs[winner]),
        {customer.id: float(quantity) for customer, quantity in zip(customers, most, strict=True)},
        tuple(by_priority),
        *fleet.ties(tuple(reached[winner])),
    )


class _Fleet:
    """Some vehicles: the least cost of each tally, and on demand the least tie-breaks at that cost."""

    def __init__(self, costs, ties):
        self.costs, self.ties = costs, cache(ties)


def _depots_fleet(instance, orders, depot):
    fleet = _one_vehicle(orders, {orders.nothing: (0, 0, 0, 0)})
    earlier = instance.earlier_plan
    entries = earlier.routes + earlier.withdrawn + earlier.pins + earlier.away if earlier else ()
    named = {(each.vehicle, each.unit) for each in entries}
    away = {(each.vehicle, each.unit): each.until for each in (earlier.away if earlier else ())}
    for vehicle in instance.vehicles:
        if vehicle.depot not in (None, depot.id):
            continue
        days = Days(instance, orders, vehicle)
        count = np.inf if vehicle.count is None else vehicle.count
        units = sorted(unit for kind, unit in named if kind == vehicle.id and 1 <= unit <= count)
        for unit in units:
            until = away.get((vehicle.id, unit))
            own = Days(instance, orders, vehicle, until) if until else days
            fleet = _together(fleet, _one_vehicle(orders, own.by_tally(unit)))
        if count > len(units):
            other = _one_vehicle(orders, days.by_tally(None))
            for part in [_any_number(other)] if vehicle.count is None else [other] * (count - len(units)):
                fleet = _together(fleet, part)
    if depot.stock is None:
        return fleet
    axes = np.indices(fleet.costs.shape, sparse=True)
    sent = sum(
        axis for axis, order in zip(axes, instance.customers, strict=False) if order.kind == "delivery"
    )
    return _Fleet(np.where(sent <= orders.units(depot.stock), fleet.costs, np.inf), fleet.ties)


def _one_vehicle(orders, days):
    costs = np.full([limit + 1 for limit in orders.limits], np.inf)
    for tally, (cost, *_) in days.items():
        costs[tally] = cost
    return _Fleet(costs, lambda tally: days[tally][1:])


def _together(one, other):
    def ties(tally):
        return min(_ties_of_cheapest_shares(one, other, tally, costs[tally]), key=rounded)

    costs = _cheapest_sums(one.costs, other.costs)
    return _Fleet(costs, ties)


def _any_number(vehicle):
    def ties(tally):
        if not any(tally):
            return 0, 0, 0
        return min(_ties_of_cheapest_shares(fleet, driving, tally, costs[tally]), key=rounded)

    before, costs = None, vehicle.costs
    while before is None or not np.allclose(before, costs, rtol=0, atol=1e-12):
        before, costs = costs, _cheapest_sums(costs, vehicle.costs)
    driving = _Fleet(vehicle.costs.copy(), vehicle.ties)
    driving.costs.flat[0] = np.inf
    fleet = _Fleet(costs, ties)
    return fleet


def _cheapest_sums(one, other):
    dense, sparse = sorted((one, other), key=lambda costs: -np.isfinite(costs).sum())
    sums = np.full_like(dense, np.inf)
    for tally in np.argwhere(np.isfinite(sparse)).tolist():
        target = sums[tuple(slice(used, None) for used in tally)]
        np.minimum(target, dense[tuple(map(slice, target.shape))] + sparse[tuple(tally)], out=target)
    return sums


def _ties_of_cheapest_shares(one, other, tally, cost):
    """For each way in which two fleets can share a tally at this cost."""
    box = tuple(slice(used + 1) for used in tally)
    for share in np.argwhere(np.flip(one.costs[box]) + other.costs[box] <= cost + _SAME_COST).tolist():
        yield tuple(map(add, one.ties(tuple(map(sub, tally, share))), other.ties(tuple(share))))
