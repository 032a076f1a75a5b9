"""Upper bounds on what any plan delivers, to each order and in all."""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..problem import NO_PRIORITY, UNLIMITED, Problem, VehicleType
from ..problem.quantities import LOAD_SLACK, in_lots, largest_portions
from .reach import Reach


class Bounds:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.fleet = problem.usable_fleet
        self._reaches: dict[tuple[object, ...], Reach] = {}
        self._ways: dict[object, tuple[Floats, Floats]] = {}
        self.largest_drop = np.zeros(problem.size, dtype=np.int64)
        self._fleet_room = 0
        self._load_rooms = np.zeros(len(problem.load_names))
        self._kinds = [kind for kind in (~problem.pickup, problem.pickup) if problem.demand[kind].any()]
        self.by_fleet, self.by_stock = np.zeros(problem.size), np.zeros(problem.size)
        for depot in sorted({vehicle.start for vehicle in self.fleet}):
            room = sum(self._add_type(vehicle) for vehicle in self.fleet if vehicle.start == depot)
            self.by_fleet += room
            self.by_stock += np.where(problem.pickup, room, np.minimum(room, problem.stock[depot]))
        # Only one drop can carry the remainder of the lots. All others are whole lots.
        demand, least, lot = problem.demand, problem.min_delivery, problem.lot_size
        after_smallest_drop = np.maximum(demand - least, 0) // lot * lot
        self.visits = np.minimum(problem.max_visits, 1 + after_smallest_drop // (least + -least % lot))
        in_whole_lots = self.largest_drop - self.largest_drop % lot
        self.by_visits = (self.largest_drop + (self.visits - 1.0) * in_whole_lots) * (self.visits > 0)
        room = np.minimum(np.minimum(self.by_visits, self.by_stock), demand).astype(np.int64)
        self.by_order = np.where((most := in_lots(room, demand, lot)) >= least, most, 0)
        self.wanted: int = sum(self.by_order.tolist())
        self.is_counted = any(vehicle.count < UNLIMITED for vehicle in self.fleet)

    @staticmethod
    def of(problem: Problem) -> "Bounds":
        """Worked out once for a problem, and kept as long as it is."""
        if Bounds not in problem.derived:
            problem.derived[Bounds] = Bounds(problem)
        known: Bounds = problem.derived[Bounds]
        return known

    def reach(self, vehicle: VehicleType) -> Reach:
        if (key := Reach.key(vehicle)) not in self._reaches:
            self._reaches[key] = Reach(self.problem, vehicle, self._ways)
        return self._reaches[key]

    def drops(self, vehicle: VehicleType) -> Ints:
        """For each order, the most that this type can deliver in one visit."""
        problem, reach = self.problem, self.reach(vehicle)
        room = np.minimum(np.minimum(problem.demand, vehicle.capacity), reach.most_units).astype(np.int64)
        for unit_load, limit in zip(problem.unit_loads.T, vehicle.max_loads * LOAD_SLACK, strict=True):
            heavy = room * unit_load > limit
            room[heavy] = limit / unit_load[heavy]
        allowed = reach.in_all_respects & vehicle.access[problem.access_class]
        return largest_portions(room * allowed, problem.demand, problem.lot_size, problem.min_delivery)

    @cached_property
    def by_pin(self) -> list[int]:
        """For each of the problem's pins, the most of it that its vehicle can bring."""
        problem = self.problem
        rooms = {}
        for index in {pin.vehicle_type for pin in problem.pins if pin.vehicle_type is not None}:
            vehicle = problem.fleet[index]
            rooms[index] = np.minimum(self.drops(vehicle) * float(self._most_trips(vehicle)), self.by_order)
        return [
            0 if pin.vehicle_type is None else min(pin.quantity, int(rooms[pin.vehicle_type][pin.order]))
            for pin in problem.pins
        ]

    @cached_property
    def totals(self) -> dict[str, int]:
        """Bounds on the total, by what each says of the fleet."""
        problem = self.problem
        totals = {"its trips hold": self._fleet_room}
        for name, unit_loads, room in zip(
            problem.load_names, problem.unit_loads.T, self._load_rooms, strict=True
        ):
            totals[f"its max_load of {name} allows"] = sum(
                _lightest_first(self.by_order[kind], unit_loads[kind], room) for kind in self._kinds
            )
        return totals

    @cached_property
    def in_stock(self) -> int:
        """The stock of the depots that have vehicles, and all that is to be picked up."""
        stocks = [int(self.problem.stock[depot]) for depot in {vehicle.start for vehicle in self.fleet}]
        return sum(stocks) + sum(self.by_order[self.problem.pickup].tolist())

    @cached_property
    def in_total(self) -> int:
        return int(min(self.wanted, self.in_stock, *self.totals.values()))

    @property
    def least_shortfall(self) -> int:
        """How much of `by_order` no plan delivers, of the orders that have no penalty."""
        return max(sum(self.by_order[self.problem.level != NO_PRIORITY].tolist()) - self.in_total, 0)

    def _add_type(self, vehicle: VehicleType) -> Floats:
        """Count the type's room, and return what it can bring to each order."""
        drops, trips = self.drops(vehicle), vehicle.count * self._most_trips(vehicle)
        self.largest_drop = np.maximum(self.largest_drop, drops)
        if trips and drops.any():
            loads = (min(vehicle.capacity, drops[kind].sum(dtype=np.float64)) for kind in self._kinds)
            by_stops = vehicle.count * vehicle.max_stops * int(drops.max())
            self._fleet_room += min(trips * int(sum(loads)), by_stops)
            self._load_rooms += trips * vehicle.max_loads * LOAD_SLACK
        return drops.astype(np.float64) * trips

    def _most_trips(self, vehicle: VehicleType) -> int:
        """Each trip takes at least the shortest leg out, the shortest service and the shortest leg home."""
        problem, most = self.problem, min(vehicle.max_trips, vehicle.max_stops)
        day = min(vehicle.latest - vehicle.earliest, vehicle.max_duration)
        if most == 1 or np.isinf(day) or not len(orders := np.flatnonzero(self.reach(vehicle).in_time)):
            return most
        ends = np.arange(problem.depot_count, problem.size) if problem.instance.pass_through else orders
        out = vehicle.roads.durations(vehicle.start, ends, vehicle.speed).min()
        out += problem.service_time[orders].min()
        home, last = (
            vehicle.roads.durations(ends, it, vehicle.speed).min() for it in (vehicle.start, vehicle.end)
        )
        spare = day - out - (last if vehicle.returns else 0) + 1e-5
        further_trip = home + vehicle.reload_time + out
        if spare >= further_trip * most:
            return most
        return 1 + int(spare / further_trip) if spare > 0 else 1


def _lightest_first(quantities: Ints, unit_loads: Floats, room: float) -> int:
    """The most units whose load is within `room`."""
    order = np.argsort(unit_loads)
    loads = np.cumsum(quantities[order] * unit_loads[order])
    whole = int(np.searchsorted(loads, room, side="right"))
    units: int = sum(quantities[order[:whole]].tolist())
    if whole == len(order):
        return units
    return units + int((room - loads[whole]) / unit_loads[order[whole]] + quantities[order[whole]] + 1e-6)
