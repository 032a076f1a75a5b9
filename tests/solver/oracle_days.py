"""Every day that one vehicle of a tiny instance can drive, for the oracle."""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations, product
from operator import add, le
from typing import NamedTuple

import numpy as np

from tests.solver import oracle_clocks as clocks
from tests.solver.oracle_clocks import bounds


def rounded(figures):
    """So that sums which differ only by the order of adding compare as equal."""
    return tuple(round(figure, 7) for figure in figures)


class Orders:
    """Quantities in whole units, and the tallies that count them."""

    def __init__(self, instance):
        self.customers = instance.customers
        numbers = [vehicle.capacity for vehicle in instance.vehicles]
        numbers += [depot.stock or 0 for depot in instance.all_depots]
        for customer in self.customers:
            numbers += [customer.demand, customer.min_delivery or 0, customer.lot_size or 0]
        self.scale = next(10**n for n in range(7) if all(round(number, n) == number for number in numbers))
        self.demands = [self.units(customer.demand) for customer in self.customers]
        self.lots = [self.units(customer.lot_size or 0) or 1 for customer in self.customers]
        self.counted = [index for index, customer in enumerate(self.customers) if customer.max_visits]
        self.uneven = [index for index, lot in enumerate(self.lots) if self.demands[index] % lot]
        visits = [self.customers[index].max_visits for index in self.counted]
        self.pins = defaultdict(dict)  # by order and vehicle; a tally ends with what these orders' pins lack
        for pin in instance.pins:
            index = [customer.id for customer in self.customers].index(pin.customer)
            self.pins[index][pin.vehicle, pin.unit] = self.units(pin.quantity or 0) or self.demands[index]
        pinned = [sum(pins.values()) for pins in self.pins.values()]
        self.limits = [*self.demands, *visits, *[1] * len(self.uneven), *pinned]
        self.nothing = (0,) * len(self.limits)

    def units(self, quantity):
        return round(quantity * self.scale)

    def drops(self, index):
        demand, lot = self.demands[index], self.lots[index]
        least = max(min(self.units(self.customers[index].min_delivery or 0), demand), 1)
        return [drop for drop in range(least, demand + 1) if drop % lot in (0, demand % lot)]

    def tally(self, drops):
        visits = [int(drops[index] > 0) for index in self.counted]
        remainders = [int(drops[index] % self.lots[index] > 0) for index in self.uneven]
        return (*drops, *visits, *remainders, *[0] * len(self.pins))

    def with_lacks(self, tally, vehicle):
        """The tally of this vehicle's whole day, with what it does not bring of its pins."""
        lacks = [max(pins.get(vehicle, 0) - tally[index], 0) for index, pins in self.pins.items()]
        return (*tally[: len(tally) - len(lacks)], *lacks)

    def sums(self, some, others):
        sums = {tuple(map(add, one, other)) for one in some for other in others}
        return frozenset(tally for tally in sums if all(map(le, tally, self.limits)))


class Trip(NamedTuple):
    stops: tuple[tuple[int, float], ...]  # each order's index, and the minutes that its quantity takes
    earliest: float  # that it may leave


class Kind(NamedTuple):
    """Days, or single trips, that can carry the same tallies and make the same stops."""

    tallies: frozenset[tuple[int, ...]]
    served: tuple[int, ...]  # the order of each stop, sorted


class Days:
    """Of one type of vehicle. A day's value is its cost, distance, stops and working time."""

    def __init__(self, instance, orders, vehicle, away_until=0):
        self.instance, self.orders, self.vehicle, self.away_until = instance, orders, vehicle, away_until
        self.depots = instance.all_depots
        ids = [depot.id for depot in self.depots]
        self.home = ids.index(vehicle.depot or ids[0])
        self.last_end = ids.index(vehicle.end_depot or ids[self.home]) if vehicle.return_to_depot else None
        self.lengths, self.minutes = _roads(instance, vehicle)
        self.timed = instance.has_times
        self.earlier = instance.earlier_plan
        self.trips = self._trips()
        self._after = cache(self._days_after)

    def by_tally(self, unit):
        """The best value of each tally. Unit None is any vehicle that the earlier plan does not name."""
        own, price, moved, withdrawn = [], 0, set(), False
        if earlier := self.earlier:
            own = [
                route for route in earlier.routes if (route.vehicle, route.unit) == (self.vehicle.id, unit)
            ]
            own.sort(key=lambda route: route.trip)
            price, moved = earlier.change_cost, self._served(earlier.routes) - self._served(own)
            withdrawn = any(
                (each.vehicle, each.unit) == (self.vehicle.id, unit) for each in earlier.withdrawn
            )
        locked = [route for route in own if earlier.is_locked(route)]
        assert locked == own[: len(locked)], "only leading trips may be locked"
        if locked:
            days = self._days_with(locked, is_whole_day=locked == own, withdrawn=withdrawn)
        else:
            days = {} if withdrawn else self._after()
        best = {} if locked else {self.orders.nothing: (0, 0, 0, 0)}
        values = [
            ((cost + price * sum(order in moved for order in kind.served), *ties), kind)
            for kind, (cost, *ties) in days.items()
        ]
        for value, kind in sorted(values, key=lambda entry: rounded(entry[0])):
            for tally in kind.tallies:
                best.setdefault(tally, value)
        return {self.orders.with_lacks(tally, (self.vehicle.id, unit)): best[tally] for tally in best}

    def _served(self, routes):
        ids = {stop.customer for route in routes for stop in route.stops if stop.quantity > 0}
        return {index for index, customer in enumerate(self.orders.customers) if customer.id in ids}

    def _trips(self):
        """Every trip that the vehicle has the room and the right for, by kind."""
        orders, vehicle, customers = self.orders, self.vehicle, self.orders.customers
        choices = [
            [0, *orders.drops(index)]
            if set(order.skills) <= set(vehicle.skills)
            and (order.depots is None or self.depots[self.home].id in order.depots)
            else [0]
            for index, order in enumerate(customers)
        ]
        now = max((self.earlier and self.earlier.now) or 0, self.away_until)
        tallies = defaultdict(set)
        for drops in product(*choices):
            served = [index for index, drop in enumerate(drops) if drop]
            pickups = [index for index in served if customers[index].kind == "pickup"]
            deliveries = [index for index in served if index not in pickups]
            if not (served and self._holds(drops, deliveries) and self._holds(drops, pickups)):
                continue
            for sequence in permutations(served):
                if not (pickups and deliveries) or all(
                    self._holds(drops, {*deliveries} ^ {*sequence[:done]}) for done in range(1, len(served))
                ):
                    tallies[self._trip(sequence, drops, now)].add(orders.tally(drops))
        trips = defaultdict(list)
        for trip, carried in tallies.items():
            trips[Kind(frozenset(carried), tuple(sorted(order for order, _ in trip.stops)))].append(trip)
        return trips

    def _trip(self, sequence, drops, now):
        customers, scale = self.orders.customers, self.orders.scale
        stops = tuple((i, customers[i].service_time_per_unit * drops[i] / scale) for i in sequence)
        return Trip(stops, max(now, *(customers[index].release_time for index in sequence)))

    def _holds(self, drops, on_board):
        orders = self.orders
        return sum(drops[index] for index in on_board) <= orders.units(self.vehicle.capacity) and all(
            sum(drops[index] * orders.customers[index].load_per_unit.get(name, 0) for index in on_board)
            <= limit * orders.scale + 1e-9
            for name, limit in self.vehicle.max_load.items()
        )

    def _days_with(self, locked, *, is_whole_day, withdrawn):
        """The days that begin with these trips. Each of them ends where it ended in the earlier plan."""
        rows = {customer.id: index for index, customer in enumerate(self.orders.customers)}
        kind, distance = Kind(frozenset([self.orders.nothing]), ()), 0
        lengths = _roads(self.instance, self.vehicle, shortcuts=False)[0]
        for route in locked:
            given = {rows[s.customer]: self.orders.units(s.quantity) for s in route.stops if s.quantity}
            drops = [given.get(index, 0) for index in range(len(rows))]
            end = self.last_end if is_whole_day and route is locked[-1] else self.home
            kind = self._joined(kind, Kind(frozenset([self.orders.tally(drops)]), tuple(given)))
            path = [self.home, *(len(self.depots) + rows[stop.customer] for stop in route.stops)]
            path += [] if end is None else [end]
            distance += sum(lengths[origin][target] for origin, target in pairwise(path))
        states = clocks.as_stated(self.vehicle, locked) if self.timed else None
        days = {kind: self._value(kind, distance, states)}
        if not withdrawn and end == self.home:
            days |= self._days_after(kind, [(distance, states)], len(locked))
        return days

    def _joined(self, day, trip):
        return Kind(self.orders.sums(day.tallies, trip.tallies), tuple(sorted(day.served + trip.served)))

    def _days_after(self, kind=None, ways=None, trips_done=0):
        """The best value of each kind of day that adds trips to a beginning, which ended at the depot."""
        vehicle, best = self.vehicle, {}
        dawn = clocks.at_dawn(vehicle) if self.timed else None
        beginnings = {kind or Kind(frozenset([self.orders.nothing]), ()): ways or [(0, dawn)]}
        for number in range(trips_done + 1, vehicle.max_trips + 1):
            longer = defaultdict(list)
            for (day, ways), (added, trips) in product(beginnings.items(), self.trips.items()):
                if len(day.served) + len(added.served) > (vehicle.max_stops or math.inf):
                    continue
                if not (kind := self._joined(day, added)).tallies:
                    continue
                for (distance, states), trip in product(ways, trips):
                    if not (served := self._serve(trip, distance, states, is_first=number == 1)):
                        continue
                    if (done := self._return(*served, self.last_end)) and (value := self._value(kind, *done)):
                        best[kind] = min(best.get(kind, value), value, key=rounded)
                    if number < vehicle.max_trips and (back := self._return(*served, self.home)):
                        longer[kind].append(back)
            beginnings = {kind: _worth_going_on(ways) for kind, ways in longer.items()}
        return best

    def _serve(self, trip, distance, states, *, is_first):
        """The place, the distance and the clocks after the trip's last stop, or None."""
        if self.timed:
            opens, closes = bounds(self.depots[self.home].time_window)
            window = max(opens, trip.earliest, bounds(self.vehicle.shift)[0]), closes
            states = states if is_first else clocks.spend(states, self.vehicle.reload_time)
            states = clocks.serve(states, [window], 0)
        here = self.home
        for index, unit_minutes in trip.stops:
            order, place = self.orders.customers[index], len(self.depots) + index
            if (length := self.lengths[here][place]) == math.inf:
                return None
            if self.timed:
                setup = order.setup_time if here == self.home or length > 0 else 0
                windows = [bounds(window) for window in order.time_windows or [order.time_window]]
                states = clocks.spend(states, self.minutes[here][place])
                if not (states := clocks.serve(states, windows, setup + order.service_time + unit_minutes)):
                    return None
            here, distance = place, distance + length
        return here, distance, states

    def _return(self, here, distance, states, depot):
        """The distance and the clocks at the trip's end, or None. Depot None is an open end."""
        vehicle, latest = self.vehicle, bounds(self.vehicle.shift)[1]
        distance += 0 if depot is None else self.lengths[here][depot]
        if distance == math.inf or (
            vehicle.max_distance is not None and distance > vehicle.max_distance + 1e-9
        ):
            return None
        if not self.timed:
            return distance, None
        if depot is not None:
            states = clocks.spend(states, self.minutes[here][depot])
            latest = min(latest, bounds(self.depots[depot].time_window)[1])
        states = clocks.within(clocks.serve(states, [(0, latest)], 0), vehicle.max_duration)
        return (distance, states) if states else None

    def _value(self, kind, distance, states):
        vehicle = self.vehicle
        if (minutes := clocks.working_time(states, vehicle.max_duration) if self.timed else 0) is None:
            return None
        cost = (
            vehicle.fixed_cost + vehicle.cost_per_distance * distance + vehicle.cost_per_hour * minutes / 60
        )
        return cost, distance, len(kind.served), minutes


def _worth_going_on(ways):
    """Of (distance, clocks), those that no shorter way outdoes."""
    ways.sort(key=lambda way: way[0])
    if ways[0][1] is None:
        return ways[:1]
    kept, seen = [], []
    for distance, states in ways:
        if states := [state for state in states if not any(clocks.outdoes(other, state) for other in seen)]:
            kept.append((distance, states))
            seen += states
    return kept


def _roads(instance, vehicle, *, shortcuts=True):
    places = [*instance.all_depots, *instance.customers]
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
    if instance.pass_through and shortcuts:
        assert not durations, "the shortest way need not be the quickest"
        for via in range(len(instance.all_depots), len(places)):
            lengths = np.minimum(lengths, lengths[:, [via]] + lengths[[via], :])
    return lengths.tolist(), (minutes if durations else lengths * 60 / (vehicle.speed or 60)).tolist()
