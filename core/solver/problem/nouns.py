"""The solver's nouns.

Depots and orders are numbered as the instance's matrices are, with the depots first. An order is at a place,
and many may be. A vehicle has a type, which says where it starts and ends, and a number.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import chain
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ...model import Instance, Route
from ..arrays import Flags, Floats, Ints
from ..objective import driving_cost
from .breaks import BreakPlan, BreakRule, break_plans
from .roads import Network, Roads

UNLIMITED = 2**31 - 1
UNLIMITED_STOCK = 2**62
NO_PRIORITY = -1  # the level of an order that has a penalty instead


class Delivery(NamedTuple):
    """What a stop unloads or, at a pickup, collects."""

    order: int
    quantity: int


Trip = list[Delivery]


class VehicleSchedule(NamedTuple):
    """All that one vehicle does."""

    vehicle_type: int  # an index into the fleet
    trips: list[Trip]
    unit: int = 0  # its number, or 0 while it has none


class DaySoFar(NamedTuple):
    """Of a vehicle whose first trips are locked."""

    began: float
    ended: float


def _limit(unset: float) -> Any:
    """A field that is filled from the vehicle's of the same name, and is `unset` where that is left out."""
    return field(default=unset, metadata={"limit": True})


@dataclass(frozen=True, eq=False, kw_only=True)
class VehicleType:
    """Vehicles that can take each other's place. Limits that the instance does not set are infinite."""

    vehicle: int  # an index into the instance's vehicles
    count: int  # or UNLIMITED
    capacity: int
    max_loads: Floats  # by `Problem.load_names`
    fixed_cost: float
    cost_per_distance: float
    cost_per_minute: float
    roads: Roads
    speed: float
    start: int  # a depot
    end: int  # the depot of the last trip's end, if it `returns`
    returns: bool
    earliest: float  # departure
    latest_at_start: float  # leaving its own depot, or coming back to reload
    latest: float  # end of the day
    max_trips: int
    reload_time: float
    max_duration: float
    max_distance: float = _limit(inf)
    max_stops: int = _limit(UNLIMITED)
    breaks: tuple[BreakRule, ...]  # in the order that they are taken
    access: Flags  # by `Problem.access_class`: whether it may serve such orders
    unit: int = 0  # in a re-plan, the number of the one vehicle that this type stands for
    so_far: DaySoFar | None = None

    @cached_property
    def limits(self) -> set[str]:
        """The names of the `LIMITS` that it has."""
        return {name for name, unset in LIMITS.items() if getattr(self, name) != unset}

    @cached_property
    def break_plans(self) -> list[BreakPlan]:
        return break_plans(self.breaks, may_begin_later=self.so_far is None)

    @property
    def pace(self) -> float:
        """The minutes for a unit of distance, on average."""
        return self.roads.pace(self.speed)


# Those that `search.rules.limits` keeps, each with the value that stands for no limit.
LIMITS = {it.name: it.default for it in fields(VehicleType) if "limit" in it.metadata}


class Windows(NamedTuple):
    """All windows end to end. Those of an order are disjoint and ascending, from `first[order]` on."""

    first: Ints  # with one more entry, for the end of the last
    opens: Floats
    closes: Floats

    def of(self, order: int) -> list[tuple[float, float]]:
        own = slice(self.first[order], self.first[order + 1])
        return list(zip(self.opens[own].tolist(), self.closes[own].tolist(), strict=True))


class OpenPin(NamedTuple):
    """What is left of a pin after its vehicle's locked trips."""

    order: int
    quantity: int
    vehicle: tuple[int, int]  # its index and its number
    vehicle_type: int | None  # the type that stands for it, unless it can make no further trip


@dataclass(frozen=True)
class Commitments:
    """What a re-plan owes to the earlier plan. A vehicle is named by its index and its number."""

    standing: dict[tuple[int, int], list[Route]] = field(default_factory=dict)
    reserved: frozenset[tuple[int, int]] = frozenset()  # numbers that no other vehicle may take
    served_by: dict[int, set[tuple[int, int]]] = field(default_factory=dict)  # by order
    change_cost: float = 0


@dataclass(frozen=True, eq=False)
class Problem:
    """Arrays are indexed by order, and have neutral entries for the depots."""

    instance: Instance
    scale: int  # solver units in one unit of demand
    depot_count: int
    stock: Ints  # by depot, or UNLIMITED_STOCK
    network: Network
    fleet: tuple[VehicleType, ...]
    demand: Ints  # less what locked trips serve
    pickup: Flags
    max_visits: Ints  # or UNLIMITED
    min_delivery: Ints  # at least 1
    lot_size: Ints  # at least 1
    load_names: tuple[str, ...]  # the loads that some vehicle limits
    unit_loads: Floats  # [order, load], for one solver unit
    level: Ints  # 0 for the highest priority, 1 for the next, and so on; or NO_PRIORITY
    level_count: int
    penalty: Floats  # for one solver unit; 0 where there is a level
    access_class: Ints  # orders of a class need the same skills and depots
    service_time: Floats
    unit_time: Floats  # for one solver unit
    setup_time: Floats
    release_time: Floats
    windows: Windows
    has_times: bool
    commitments: Commitments = field(default_factory=Commitments)
    pins: tuple[OpenPin, ...] = ()  # sorted by order
    derived: dict[type, Any] = field(default_factory=dict, init=False)  # what is costly to work out again

    @property
    def size(self) -> int:
        """The number of depots and orders."""
        return len(self.demand)

    @property
    def place_of(self) -> Ints:
        return self.network.place_of

    @cached_property
    def earliest(self) -> Floats:
        return self.windows.opens[self.windows.first[:-1]]

    @cached_property
    def latest(self) -> Floats:
        return self.windows.closes[self.windows.first[1:] - 1]

    @cached_property
    def timed(self) -> bool:
        """Whether a time can rule a route out."""
        ends = (min(it.latest, it.latest_at_start, it.max_duration) for it in self.fleet)
        return min(self.windows.closes.min(), *ends) < inf or any(it.breaks for it in self.fleet)

    @property
    def has_stock(self) -> bool:
        """Whether a depot can run out."""
        return bool((self.stock < UNLIMITED_STOCK // 2).any())

    @cached_property
    def draws_on_stock(self) -> Flags:
        """By vehicle type, whether its depot can run out."""
        return self.stock[[vehicle.start for vehicle in self.fleet]] < UNLIMITED_STOCK // 2

    @cached_property
    def usable_fleet(self) -> list[VehicleType]:
        return [vehicle for vehicle in self.fleet if vehicle.count]

    @cached_property
    def main_type(self) -> VehicleType:
        """The cheapest type that can carry most of the work. Things are near or far by its roads."""
        work = float(self.demand.sum(dtype=float))

        def merit(kind: VehicleType) -> tuple[float, float]:
            cost = driving_cost(kind, 1.0, kind.pace) / max(min(kind.capacity, work), 1)
            return min(kind.capacity * kind.count * kind.max_trips, work), -cost

        return max(self.fleet, key=merit)

    @cached_property
    def pinned(self) -> Flags:
        """By order, whether it has an open pin."""
        return np.isin(np.arange(self.size), [pin.order for pin in self.pins])

    def pin_shortfalls(self, schedules: Iterable[VehicleSchedule]) -> list[int]:
        """For each of the pins, how much of it these schedules do not bring."""
        brought: Counter[tuple[int, int | None]] = Counter()
        for schedule in schedules if self.pins else ():
            for order, quantity in chain.from_iterable(schedule.trips):
                brought[order, schedule.vehicle_type] += quantity
        return [max(pin.quantity - brought[pin.order, pin.vehicle_type], 0) for pin in self.pins]

    def numbers(self) -> dict[str, int]:
        """The orders' numbers, by the customers' ids."""
        return {it.id: order for order, it in enumerate(self.instance.customers, self.depot_count)}
