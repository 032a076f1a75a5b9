"""What one depot could do for another's orders, estimated before anything is planned."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.formats.tables.sorting.roads import Roads
from ...core.model import Customer, Depot, Instance, Place, Vehicle
from ...core.model.geometry import EARTH_RADIUS_KM
from ...core.model.parts import DEFAULT_SPEED
from ...core.model.values import span

# Another depot is of use to an order while it is less than this many times as far as the order's own.
_USEFUL_RATIO = 3
# To help out, a vehicle with no limits of its own goes half a day's drive, or this many times the usual way.
_FARTHEST_MINUTES = 12 * 60
_FARTHEST_RATIO = 20


@dataclass(eq=False)
class Region:
    """A depot with its fleet and orders. `free` has those that others may serve: these, or any if None."""

    name: str
    instance: Instance
    free: Mapping[str, list[str] | None]
    roads: Roads | None

    @property
    def depot(self) -> Depot:
        return self.instance.all_depots[0]

    @cached_property
    def free_orders(self) -> list[Customer]:
        return [order for order in self.instance.customers if order.demand and order.id in self.free]

    @cached_property
    def measure(self) -> str:
        """Only regions that are measured alike can be one instance."""
        return "matrix" if self.roads else "plane" if self.depot.lat is None else "globe"

    @cached_property
    def needs(self) -> dict[str, float]:
        """What its orders add up to: deliveries, pickups, stops and each load."""
        needs = {"stops": 0.0, "delivery": 0.0, "pickup": 0.0}
        for order in self.instance.customers:
            needs["stops"] += order.demand > 0
            needs[order.kind] += order.demand
            for load, amount in order.load_per_unit.items():
                key = f"{order.kind} {load}"
                needs[key] = needs.get(key, 0) + amount * order.demand
        return needs

    def room(self, need: str) -> float:
        room = sum(_room(vehicle, need) for vehicle in self.instance.vehicles if vehicle.count != 0)
        return min(room, self.depot.stock) if need == "delivery" and self.depot.stock is not None else room

    @cached_property
    def stranded(self) -> set[str]:
        """The free orders that none of its own vehicles can serve."""
        ways = zip(self.free_orders, self._own_ways, strict=True)
        return {order.id for order, way in ways if not self.can_serve(order, way)}

    def can_serve(self, order: Customer, way: float) -> bool:
        return any(_can_serve(vehicle, self.depot, order, way) for vehicle in self.instance.vehicles)

    def ways_from(self, depots: Sequence[Place], most: int | None = None) -> NDArray[np.float64]:
        """From each depot to each free order, or to `most` of them."""
        step = max(len(self.free_orders) // most, 1) if most else 1
        if roads := self.roads:
            keys = [roads.key_of(order) for order in self.free_orders[::step]]
            return np.array([[roads.length(roads.key_of(depot), key) for key in keys] for depot in depots])
        gaps = in_space(depots)[:, None] - self._points[None, ::step]
        ways: NDArray[np.float64] = np.linalg.norm(gaps, axis=2)
        return ways

    def overlap(self, other: "Region") -> float:
        """About how many of its orders lie so that the other depot might as well serve them."""
        usual = np.maximum(self._own_ways, self._usual_way)
        with np.errstate(all="ignore"):
            ratios = np.nan_to_num(self._ways_if_allowed(other) / usual, nan=math.inf, posinf=math.inf)
        return float((np.clip((_USEFUL_RATIO - ratios) / (_USEFUL_RATIO - 1), 0, 1) ** 4).sum())

    def helped_by(self, other: "Region") -> Iterator[str]:
        """Give the free orders that the other's vehicles could come for."""
        speed = max(vehicle.speed or DEFAULT_SPEED for vehicle in other.instance.vehicles)
        farthest = max(_FARTHEST_MINUTES / 60 * speed, _FARTHEST_RATIO * self._usual_way)
        for order, way in zip(self.free_orders, self._ways_if_allowed(other), strict=True):
            if way <= farthest and other.can_serve(order, way):
                yield order.id

    def _ways_if_allowed(self, other: "Region") -> NDArray[np.float64]:
        allowed = [other.name in (self.free[order.id] or [other.name]) for order in self.free_orders]
        return np.where(allowed, self.ways_from([other.depot])[0], math.inf)

    @cached_property
    def _points(self) -> NDArray[np.float64]:
        return in_space(self.free_orders)

    @cached_property
    def _own_ways(self) -> NDArray[np.float64]:
        return self.ways_from([self.depot])[0] if self.free_orders else np.zeros(0)

    @cached_property
    def _usual_way(self) -> float:
        finite = self._own_ways[np.isfinite(self._own_ways)]
        return max(float(np.median(finite)) if len(finite) else 0, 1e-9)


def in_space(places: Sequence[Place]) -> NDArray[np.float64]:
    """Give points whose straight distances are nearly the places' own."""
    if places[0].lat is None:
        return np.array([(place.x, place.y) for place in places], dtype=np.float64)
    north, east = np.radians(np.array([(place.lat, place.lon) for place in places], dtype=np.float64)).T
    axes = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return np.stack(axes, axis=1, dtype=np.float64) * np.float64(EARTH_RADIUS_KM)


def _room(vehicle: Vehicle, need: str) -> float:
    if need == "stops":
        each = vehicle.max_stops or math.inf
    else:
        load = need.partition(" ")[2]
        each = vehicle.max_trips * (vehicle.max_load.get(load, math.inf) if load else vehicle.capacity)
    return each and each * (vehicle.count or math.inf)


def _can_serve(vehicle: Vehicle, depot: Depot, order: Customer, way: float) -> bool:
    if vehicle.count == 0 or math.isinf(way) or not set(order.skills).issubset(vehicle.skills):
        return False
    there = way / (vehicle.speed or DEFAULT_SPEED) * 60
    rest = order.setup_time + order.service_time + there * vehicle.return_to_depot
    if vehicle.max_distance is not None and way * (1 + vehicle.return_to_depot) > vehicle.max_distance:
        return False
    if vehicle.max_duration is not None and there + rest > vehicle.max_duration:
        return False
    (begins, ends), (opens, closes) = span(vehicle.shift), span(depot.time_window)
    arrival = max(begins, opens, order.release_time) + there
    return any(
        arrival <= last and max(arrival, first) + rest <= min(ends, closes) for first, last in order.windows
    )
