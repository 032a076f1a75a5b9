"""Why each shortfall is there. "Impossible" is said only of what is proved."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model.wording import quoted
from ..arrays import Flags, Ints
from ..problem import LIMITS, NO_PRIORITY, UNLIMITED, OpenPin, Problem, VehicleType
from .quantities import Bounds

_DAY = 24 * 60
_PIN_OBSTACLES = {
    "access": "lacks its skills or is not from one of its depots",
    "no_road": "has no road there and back",
    "max_distance": "cannot get there and back within its max_distance",
    "max_duration": "cannot serve it within its max_duration",
    "time": "cannot serve it in time",
}


class Reason(NamedTuple):
    code: str
    text: str


def reasons(problem: Problem, missing: Ints, pin_shortfalls: Sequence[int] = ()) -> dict[int, Reason]:
    """For each order with a missing quantity. `pin_shortfalls` go with the problem's pins."""
    if not missing.any():
        return {}
    bounds, unpinned = Bounds.of(problem), missing.copy()
    explainer = _Explainer(bounds, missing)
    of_pins = defaultdict(list)
    for pin, lacking, most in zip(problem.pins, pin_shortfalls, bounds.by_pin, strict=True):
        if lacking:
            of_pins[pin.order].append(explainer.of_pin(pin, lacking, most))
            unpinned[pin.order] -= lacking
    found = {order: explainer.reason(order) for order in np.flatnonzero(unpinned).tolist()}
    for order, texts in of_pins.items():
        rest = [f"the rest: {found[order].text}"] if order in found else []
        found[order] = Reason("pin", "; ".join(texts + rest))
    return dict(sorted(found.items()))


class _Explainer:
    def __init__(self, bounds: Bounds, missing: Ints) -> None:
        self._bounds, self._problem, self._missing = bounds, bounds.problem, missing
        delivered = self._problem.demand - missing
        self._is_spent = sum(delivered.tolist()) >= bounds.in_total
        levels = self._problem.level[(delivered > 0) & (self._problem.level != NO_PRIORITY)]
        self._highest_served = int(levels.min(initial=self._problem.level_count))

    def reason(self, order: int) -> Reason:
        problem, bounds = self._problem, self._bounds
        if self._missing[order] <= problem.demand[order] - bounds.by_order[order]:
            code, cause = self._own_obstacle(order)
            return Reason(code, f"impossible, because {cause}")
        if problem.level[order] == NO_PRIORITY:
            crowded = ", with the room that other orders leave" * bounds.is_counted
            return Reason(
                "penalty", f"no way was found to serve it for less than its unserved_penalty{crowded}"
            )
        outranked = self._highest_served < problem.level[order]
        first = "orders of a higher priority go first, and " * int(outranked)
        if self._is_spent:
            code, cause = self._common_obstacle
            return Reason("priority" if outranked else code, f"impossible, because {first}{cause}")
        code = "priority" if outranked else "not_found"
        return Reason(code, f"not found in the time: {first}{self._likely_obstacle(order)}")

    def of_pin(self, pin: OpenPin, lacking: int, most: int) -> str:
        """Why its vehicle brings so much less than is pinned to it, when `most` is all that it could."""
        vehicle, unit = self._problem.instance.vehicles[pin.vehicle[0]], pin.vehicle[1]
        label = quoted(vehicle.id if vehicle.count == 1 else f"{vehicle.id} #{unit}")
        subject = f"{self._shown(lacking)} of it is pinned to {label}"
        if lacking > pin.quantity - most:
            return f"{subject}, and no way was found for that vehicle to bring it"
        if pin.vehicle_type is None:
            return f"{subject}, which can make no further trip"
        kind = self._problem.fleet[pin.vehicle_type]
        for name, clears in self._tests().items():
            if not clears(kind)[pin.order]:
                return f"{subject}, which {_PIN_OBSTACLES[name]}"
        if most == self._bounds.by_order[pin.order]:
            return f"{subject}, but {self._own_obstacle(pin.order).text}"
        return f"{subject}, which has no room or time for it, even with no other stop"

    @cached_property
    def _common_obstacle(self) -> Reason:
        bounds, ordered = self._bounds, self._shown(sum(self._problem.demand.tolist()))
        limit = min(bounds.totals, key=bounds.totals.__getitem__)
        if bounds.in_stock < bounds.totals[limit]:
            return Reason(
                "stock", f"the stock allows at most {self._shown(bounds.in_stock)} of the {ordered} ordered"
            )
        most = self._shown(bounds.totals[limit])
        return Reason("fleet", f"the fleet is too small: {limit} at most {most} of the {ordered} ordered")

    def _tests(self) -> dict[str, Callable[[VehicleType], Flags]]:
        """For each hurdle, a function that gives the orders for which a type clears it."""
        problem, reach = self._problem, self._bounds.reach
        return {
            "access": lambda vehicle: vehicle.access[problem.access_class],
            "no_road": lambda vehicle: reach(vehicle).by_road,
            "max_distance": lambda vehicle: reach(vehicle).within_distance,
            "max_duration": lambda vehicle: reach(vehicle).within_duration,
            "time": lambda vehicle: reach(vehicle).in_time,
        }

    @cached_property
    def _hurdles(self) -> dict[str, Flags]:
        """For each in turn, the orders for which some type clears it and all before it."""
        problem, tests = self._problem, self._tests()
        cleared = {name: np.zeros(problem.size, dtype=np.bool_) for name in tests}
        for vehicle in self._bounds.fleet:
            so_far = np.ones(problem.size, dtype=np.bool_)
            for name, test in tests.items():
                so_far = so_far & test(vehicle)
                cleared[name] |= so_far
        return cleared

    def _own_obstacle(self, order: int) -> Reason:
        """What keeps this order from being met in full, even if it were the only one."""
        if not self._bounds.fleet:
            free = " that is free" * bool(self._problem.commitments.reserved)
            return Reason("no_vehicle", f"the fleet has no vehicle{free}")
        match next((name for name, cleared in self._hurdles.items() if not cleared[order]), None):
            case "access":
                return self._lack_of_access(order)
            case "no_road":
                return Reason("no_road", "no road leads from the depot to this customer and back")
            case "max_distance":
                return Reason("max_distance", "the way there and back is longer than any max_distance allows")
            case "max_duration":
                return Reason("max_duration", "serving it takes longer than any max_duration allows")
            case "time":
                return self._lack_of_time(order)
        return self._lack_of_room(order)

    def _lack_of_access(self, order: int) -> Reason:
        instance = self._problem.instance
        needed = set(instance.customers[order - self._problem.depot_count].skills)
        if any(needed <= set(instance.vehicles[vehicle.vehicle].skills) for vehicle in self._bounds.fleet):
            return Reason("depots", f"its depots have no vehicle{' with its skills' * bool(needed)}")
        return Reason(
            "skills", f"no vehicle has the skills that it needs: {', '.join(map(repr, sorted(needed)))}"
        )

    def _lack_of_time(self, order: int) -> Reason:
        problem = self._problem
        opens, closes = problem.earliest[order], problem.latest[order]
        released = " after its release_time" * bool(problem.release_time[order])
        hours = self._hours
        if np.isinf(closes) and not opens:
            return Reason("shift", f"no vehicle can serve it{released} within {hours}")
        cause = f"no vehicle can meet its time window{released} within {hours}"
        if any(closes < it.earliest and opens + _DAY <= it.latest > _DAY for it in self._bounds.fleet):
            later = f"{_clock(opens + _DAY)} to {_clock(closes + _DAY)}"
            cause += f"; if it means the night after, write it as {later}"
        return Reason("time_window", cause)

    @cached_property
    def _hours(self) -> str:
        instance = self._problem.instance
        if not any(depot.time_window for depot in instance.all_depots):
            return "a shift"
        return "a shift and " * any(it.shift for it in instance.vehicles) + "the depot's hours"

    def _lack_of_room(self, order: int) -> Reason:
        problem, bounds = self._problem, self._bounds
        largest, visits, demand = bounds.largest_drop[order], bounds.visits[order], problem.demand[order]
        if not visits:
            return Reason("max_visits", "locked trips make all the visits that max_visits allows")
        if demand < problem.min_delivery[order]:
            return Reason("min_delivery", "locked trips leave less of it than its min_delivery")
        if largest < max(problem.min_delivery[order], min(problem.lot_size[order], demand)) and self._is_slow(
            order
        ):
            code = "shift" if any(it.latest < np.inf for it in bounds.fleet) else "max_duration"
            return Reason(code, "its service_time_per_unit leaves no vehicle the time for a delivery")
        if not largest:
            rules = " and ".join(self._cutting_rules(order))
            smallest = f"the smallest delivery allowed by {rules}" if rules else "a single unit"
            limit = "capacity and max_load" if problem.unit_loads[order].any() else "capacity"
            return Reason("capacity", f"{smallest} exceeds the {limit} of every vehicle that can get there")
        most = self._shown(bounds.by_order[order])
        if bounds.by_stock[order] < min(bounds.by_fleet[order], bounds.by_visits[order], demand):
            return Reason("stock", f"the stock allows at most {most} here")
        if bounds.by_visits[order] >= demand:
            return Reason("fleet", f"the fleet is too small: its trips can bring at most {most} here")
        if largest < problem.lot_size[order]:
            return Reason("lot_size", "one lot (lot_size) is too much for every vehicle that can get there")
        rule = "max_visits" if visits == problem.max_visits[order] else "min_delivery"
        allowed = f"{visits} visit{'s' * int(visits > 1)}"
        return Reason(rule, f"{rule} allows {allowed}, and a visit brings at most {self._shown(largest)}")

    def _is_slow(self, order: int) -> bool:
        """Whether time, and not room, is what limits a stop on every vehicle."""
        bounds, demand = self._bounds, self._problem.demand[order]
        return all(bounds.reach(it).most_units[order] < min(it.capacity, demand) for it in bounds.fleet)

    def _likely_obstacle(self, order: int) -> str:
        problem, bounds = self._problem, self._bounds
        if bounds.by_order[order] < problem.demand[order]:
            most = self._shown(bounds.by_order[order])
            return f"up to {most} might be delivered, but not all, because {self._own_obstacle(order).text}"
        if bounds.in_total < bounds.wanted:
            return f"more might fit, but {self._common_obstacle.text}"
        vehicle = problem.main_type
        off_road = bool(np.isinf(vehicle.roads.distances([vehicle.start, order], [order, vehicle.end])).any())
        own = {
            "max_visits": problem.max_visits[order] < UNLIMITED,
            "max_load": problem.unit_loads[order].any(),
        }
        rules = [*["missing roads"] * off_road, *self._cutting_rules(order)]
        rules += [name for name, applies in (own | self._fleet_rules).items() if applies]
        likely = f"the likely limit is {' or '.join(rules or ['the roads of the vehicles that it fits'])}"
        if off_road and not problem.instance.pass_through:
            likely += "; with pass_through, a route may drive by other customers to get there and back"
        return likely

    @cached_property
    def _fleet_rules(self) -> dict[str, bool]:
        problem, fleet = self._problem, self._bounds.fleet
        return {
            "time windows and shifts": min(problem.windows.closes.min(), *(it.latest for it in fleet))
            < np.inf,
            "release_time": problem.timed and bool(problem.release_time.any()),
            "breaks": any(vehicle.breaks for vehicle in fleet),
            "max_duration": any(vehicle.max_duration < np.inf for vehicle in fleet),
            **{name: any(name in vehicle.limits for vehicle in fleet) for name in LIMITS},
            "the stock": self._problem.has_stock,
            "pins": bool(problem.pins),
            "the number of vehicles": self._bounds.is_counted,
        }

    def _cutting_rules(self, order: int) -> list[str]:
        rules = {"min_delivery": self._problem.min_delivery, "lot_size": self._problem.lot_size}
        return [name for name, values in rules.items() if values[order] > 1]

    def _shown(self, quantity: int) -> str:
        return f"{quantity / self._problem.scale:.6f}".rstrip("0").rstrip(".")


def _clock(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
