"""The optimum of a tiny instance by enumeration. It shares no code with the solver or the check.

Every day that one vehicle can drive is listed with what it uses up: units of each order, visits where they
are limited, and the one drop that may carry a remainder of lots. A knapsack over those tallies then combines
the days. As in the paper's model, a trip delivers to a customer at most once.
"""

import math
from itertools import permutations, product
from operator import add, le
from typing import NamedTuple

import numpy as np


class Optimum(NamedTuple):
    unserved: float
    cost: float
    most_for: dict[str, float]  # by customer: the most that any plan delivers there


def optimum(instance):
    orders = _Orders(instance)
    cheapest = np.full([limit + 1 for limit in orders.limits], np.inf)
    cheapest.flat[0] = 0
    for vehicle in instance.vehicles:
        days = _days(instance, orders, vehicle)
        for _ in range(sum(orders.demands) if vehicle.count is None else vehicle.count):
            before, cheapest = cheapest, _with_one_more_vehicle(cheapest, days)
            if np.array_equal(before, cheapest):
                break
    reached = np.argwhere(np.isfinite(cheapest))
    delivered = reached[:, : len(orders.demands)]
    totals = delivered.sum(axis=1)
    return Optimum(
        unserved=(sum(orders.demands) - int(totals.max())) / orders.scale,
        cost=float(cheapest[tuple(reached[totals == totals.max()].T)].min()),
        most_for={
            customer.id: int(most) / orders.scale
            for customer, most in zip(instance.customers, delivered.max(axis=0), strict=True)
        },
    )


def _with_one_more_vehicle(cheapest, days):
    after = cheapest.copy()
    for tally, cost in days.items():
        target = after[tuple(slice(used, None) for used in tally)]
        np.minimum(target, cheapest[tuple(map(slice, target.shape))] + cost, out=target)
    return after


class _Orders:
    def __init__(self, instance):
        self.customers = instance.customers
        numbers = [vehicle.capacity for vehicle in instance.vehicles]
        for customer in self.customers:
            numbers += [customer.demand, customer.min_delivery or 0, customer.lot_size or 0]
        self.scale = next(10**n for n in range(7) if all(round(number, n) == number for number in numbers))
        self.demands = [self.units(customer.demand) for customer in self.customers]
        self.lots = [self.units(customer.lot_size or 0) or 1 for customer in self.customers]
        self.counted = [index for index, customer in enumerate(self.customers) if customer.max_visits]
        self.uneven = [index for index, lot in enumerate(self.lots) if self.demands[index] % lot]
        visits = [self.customers[index].max_visits for index in self.counted]
        self.limits = [*self.demands, *visits, *[1] * len(self.uneven)]

    def units(self, quantity):
        return round(quantity * self.scale)

    def drops(self, index):
        demand, lot = self.demands[index], self.lots[index]
        least = max(min(self.units(self.customers[index].min_delivery or 0), demand), 1)
        return [drop for drop in range(least, demand + 1) if drop % lot in (0, demand % lot)]

    def loadings(self, vehicle):
        """The tallies that one trip can carry, by the places that it then visits."""
        found = {}
        for drops in product(*([0, *self.drops(index)] for index in range(len(self.customers)))):
            if 0 < sum(drops) <= self.units(vehicle.capacity) and self.is_light_enough(vehicle, drops):
                visits = [int(drops[index] > 0) for index in self.counted]
                remainders = [int(drops[index] % self.lots[index] > 0) for index in self.uneven]
                places = tuple(place for place, drop in enumerate(drops, 1) if drop)
                found.setdefault(places, []).append((*drops, *visits, *remainders))
        return found

    def is_light_enough(self, vehicle, drops):
        return all(
            sum(drop * c.load_per_unit.get(name, 0) for drop, c in zip(drops, self.customers, strict=True))
            <= limit * self.scale + 1e-9
            for name, limit in vehicle.max_load.items()
        )


def _days(instance, orders, vehicle):
    """The least cost of each tally that one vehicle of this type can deliver in a day."""
    loadings, days = orders.loadings(vehicle), {}
    for trips, distance in _shortest_days(instance, vehicle, loadings).items():
        tallies = loadings[trips[0]]
        for places in trips[1:]:
            tallies = {tuple(map(add, one, other)) for one in tallies for other in loadings[places]}
        cost = vehicle.fixed_cost + vehicle.cost_per_distance * distance
        for tally in tallies:
            if cost < days.get(tally, math.inf) and all(map(le, tally, orders.limits)):
                days[tally] = cost
    return days


def _shortest_days(instance, vehicle, visit_sets):
    """The least distance, within the times, for each choice of which places each trip visits."""
    lengths, minutes = _roads(instance, vehicle)
    starts, ends = vehicle.shift or (0, math.inf)
    shortest = {}

    def drive_on(trips, clock, distance):
        for places in visit_sets:
            for stops in permutations(places):
                here, now, driven = 0, clock, distance
                for place in stops:
                    customer = instance.customers[place - 1]
                    opens, closes = customer.time_window or (0, math.inf)
                    now = max(now + minutes[here][place], opens)
                    driven += lengths[here][place] if now <= closes + 1e-9 else math.inf
                    here, now = place, now + customer.service_time
                day = tuple(sorted([*trips, places]))
                home, all_the_way = now + minutes[here][0], driven + lengths[here][0]
                end, total = (home, all_the_way) if vehicle.return_to_depot else (now, driven)
                if end <= ends + 1e-9 and total < shortest.get(day, math.inf):
                    shortest[day] = total
                if len(day) < vehicle.max_trips and home <= ends and all_the_way < math.inf:
                    drive_on(day, home + vehicle.reload_time, all_the_way)

    drive_on((), starts, 0)
    return shortest


def _roads(instance, vehicle):
    places = [instance.depot, *instance.customers]
    durations = vehicle.durations or instance.durations
    if given := vehicle.distances or instance.distances:
        lengths = np.array(given, dtype=float)
    else:
        lengths = np.array([[math.dist((a.x, a.y), (b.x, b.y)) for b in places] for a in places])
        assert instance.rounding in ("none", "nearest")
        lengths = np.floor(lengths + 0.5) if instance.rounding == "nearest" else lengths
    minutes = np.array(durations, dtype=float) if durations else np.zeros_like(lengths)
    closed = np.isnan(lengths) | np.isnan(minutes)
    lengths[closed] = minutes[closed] = np.inf
    if instance.pass_through:
        assert not durations, "the shortest way need not be the quickest"
        for via in range(1, len(places)):
            lengths = np.minimum(lengths, lengths[:, [via]] + lengths[[via], :])
    return lengths.tolist(), (minutes if durations else lengths * 60 / (vehicle.speed or 60)).tolist()
