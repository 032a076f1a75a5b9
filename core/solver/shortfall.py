"""What can be proved about how much is deliverable, and the reason for each shortfall."""

from functools import cached_property

import numpy as np

from .cargo import LOAD_SLACK, Order, in_lots, largest_drops
from .problem import UNLIMITED, Ints, Problem, VehicleType
from .reach import Reach
from .shortcuts import Floats


def reasons(problem: Problem, missing: Ints) -> dict[int, str]:
    """Say why each place with a missing quantity lacks it. "Impossible" is said only of what is proved."""
    if not missing.any():
        return {}
    limits = Limits(problem)
    unavoidable = problem.demand - limits.by_place
    fleet_is_spent = sum((problem.demand - missing).tolist()) >= limits.in_total
    found = {}
    for place in np.flatnonzero(missing).tolist():
        if missing[place] <= unavoidable[place]:
            found[place] = f"impossible, because {_own_obstacle(limits, place)}"
        elif fleet_is_spent:
            found[place] = f"impossible, because {limits.fleet_obstacle}"
        else:
            found[place] = f"not found in the time: {_likely_obstacle(limits, place)}"
    return found


class Limits:
    """Upper bounds on what any plan delivers."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.reach = Reach(problem)
        self.fleet = [vehicle for vehicle in problem.fleet if vehicle.count]
        self.largest_drop = np.zeros(problem.size, dtype=np.int64)
        self.on_a_road = np.zeros(problem.size, dtype=np.bool_)
        self.in_time = np.zeros(problem.size, dtype=np.bool_)
        self._fleet_room = 0
        self._load_rooms = np.zeros(len(problem.load_names))
        room_by_place = np.zeros(problem.size)
        for vehicle in self.fleet:
            drops, trips = self.drops(vehicle), vehicle.count * self._most_trips(vehicle)
            self.on_a_road |= self.reach.by_road(vehicle)
            self.in_time |= self.reach.in_time(vehicle)
            self.largest_drop = np.maximum(self.largest_drop, drops)
            room_by_place += drops * float(trips)
            if trips and drops.any():
                self._fleet_room += trips * int(min(vehicle.capacity, drops.sum(dtype=np.float64)))
                self._load_rooms += trips * vehicle.max_loads * LOAD_SLACK
        # Only one drop can carry the remainder of the lots. All others are whole lots.
        demand, least, lot = problem.demand, problem.min_delivery, problem.lot_size
        after_smallest_drop = np.maximum(demand - least, 0) // lot * lot
        self.visits = np.minimum(problem.max_visits, 1 + after_smallest_drop // (least + -least % lot))
        in_whole_lots = self.largest_drop - self.largest_drop % lot
        self.by_visits = self.largest_drop + (self.visits - 1.0) * in_whole_lots
        room = np.minimum(np.minimum(self.by_visits, room_by_place), demand).astype(np.int64)
        self.by_place = in_lots(room, demand, lot)
        self.wanted: int = sum(self.by_place.tolist())
        self.is_counted = any(vehicle.count < UNLIMITED for vehicle in self.fleet)

    def orders(self) -> dict[int, Order]:
        """All that might be delivered, by place."""
        problem, places = self.problem, np.flatnonzero(self.by_place)
        figures = np.column_stack([self.by_place, problem.max_visits, problem.demand % problem.lot_size])
        return {place: Order(*figures[place].tolist()) for place in places.tolist()}

    def drops(self, vehicle: VehicleType) -> Ints:
        """For each place, the most that this type can deliver in one visit."""
        return largest_drops(self.problem, vehicle) * self.reach.in_time(vehicle)

    def _most_trips(self, vehicle: VehicleType) -> int:
        """Each trip takes at least the shortest leg out, the shortest service and the shortest leg home."""
        places = np.flatnonzero(self.reach.in_time(vehicle))
        if vehicle.max_trips == 1 or np.isinf(vehicle.latest) or not len(places):
            return vehicle.max_trips
        ends = np.arange(1, self.problem.size) if self.problem.instance.pass_through else places
        out = vehicle.roads.durations(0, ends, vehicle.speed).min() + self.problem.service_time[places].min()
        home = vehicle.roads.durations(ends, 0, vehicle.speed).min()
        spare = vehicle.latest - vehicle.earliest - out - (home if vehicle.returns else 0) + 1e-5
        further_trip = home + vehicle.reload_time + out
        if spare >= further_trip * vehicle.max_trips:
            return vehicle.max_trips
        return 1 + int(spare / further_trip) if spare > 0 else 1

    @cached_property
    def _totals(self) -> dict[str, int]:
        """Bounds on the total, by what each says of the fleet."""
        totals = {"its trips hold": self._fleet_room}
        for name, unit_loads, room in zip(
            self.problem.load_names, self.problem.unit_loads.T, self._load_rooms, strict=True
        ):
            totals[f"its max_load of {name} allows"] = _lightest_first(self.by_place, unit_loads, room)
        return totals

    @cached_property
    def in_total(self) -> int:
        return int(min(self.wanted, *self._totals.values()))

    @cached_property
    def fleet_obstacle(self) -> str:
        limit = min(self._totals, key=self._totals.__getitem__)
        ordered = sum(self.problem.demand.tolist())
        return (
            f"the fleet is too small: {limit} at most {self.shown(self._totals[limit])} "
            f"of the {self.shown(ordered)} ordered"
        )

    def shown(self, quantity: int) -> str:
        return f"{quantity / self.problem.scale:.6f}".rstrip("0").rstrip(".")


def _lightest_first(quantities: Ints, unit_loads: Floats, room: float) -> int:
    """The most units whose load is within `room`."""
    order = np.argsort(unit_loads)
    loads = np.cumsum(quantities[order] * unit_loads[order])
    whole = int(np.searchsorted(loads, room, side="right"))
    units: int = sum(quantities[order[:whole]].tolist())
    if whole == len(order):
        return units
    return units + int((room - loads[whole]) / unit_loads[order[whole]] + quantities[order[whole]] + 1e-6)


def _own_obstacle(limits: Limits, place: int) -> str:
    """What keeps this order from being met in full, even if it were the only one."""
    problem, shown = limits.problem, limits.shown
    largest, visits = limits.largest_drop[place], limits.visits[place]
    if not limits.fleet:
        return "the fleet has no vehicle"
    if not limits.on_a_road[place]:
        return "no road leads from the depot to this customer and back"
    if not limits.in_time[place]:
        if np.isfinite(problem.latest[place]):
            return "no vehicle can meet its time window within a shift"
        return "no vehicle can serve it within a shift"
    if not largest:
        rules = " and ".join(_cutting_rules(problem, place))
        smallest = f"the smallest delivery allowed by {rules}" if rules else "a single unit"
        limit = "capacity and max_load" if problem.unit_loads[place].any() else "capacity"
        return f"{smallest} exceeds the {limit} of every vehicle that can get there"
    if limits.by_visits[place] >= problem.demand[place]:
        return f"the fleet is too small: its trips can bring at most {shown(limits.by_place[place])} here"
    if largest < problem.lot_size[place]:
        return "one lot (lot_size) is too much for every vehicle that can get there"
    rule = "max_visits" if visits == problem.max_visits[place] else "min_delivery"
    return f"{rule} allows {visits} visit{'s' * int(visits > 1)}, and a visit brings at most {shown(largest)}"


def _likely_obstacle(limits: Limits, place: int) -> str:
    problem = limits.problem
    if limits.by_place[place] < problem.demand[place]:
        most = limits.shown(limits.by_place[place])
        return f"up to {most} might be delivered, but not all, because {_own_obstacle(limits, place)}"
    if limits.in_total < limits.wanted:
        return f"more might fit, but {limits.fleet_obstacle}"
    rules = _cutting_rules(problem, place)
    if np.isinf(limits.fleet[0].roads.distances([0, place], [place, 0])).any():
        rules.insert(0, "missing roads")
    if problem.max_visits[place] < UNLIMITED:
        rules.append("max_visits")
    if problem.unit_loads[place].any():
        rules.append("max_load")
    if problem.timed:
        rules.append("time windows and shifts")
    if limits.is_counted:
        rules.append("the number of vehicles")
    return f"the likely limit is {' or '.join(rules or ['the roads of the vehicles that it fits'])}"


def _cutting_rules(problem: Problem, place: int) -> list[str]:
    rules = {"min_delivery": problem.min_delivery, "lot_size": problem.lot_size}
    return [name for name, values in rules.items() if values[place] > 1]
