"""A plan's routes as each vehicle's day: the ids looked up, and the legs measured."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from ..findings import Finding, error
from ..geometry import great_circle, point_of
from ..outline import Outline
from ..parts import DEFAULT_SPEED, Customer, Depot, Place, Vehicle
from ..plan import Route
from .figures import agrees
from .locks import Unit, kept_trips, locked_by_vehicle

# A distance that is exactly on a border of rounding may be computed a hair below it.
_SLACK = 1e-9


class CheckedTrip(NamedTuple):
    """A route with a leg to each stop, and one more if it ends at a depot."""

    number: int  # among the plan's routes, from 1
    route: Route
    vehicle: Vehicle
    depot: Depot
    end_depot: Depot | None
    customers: list[Customer]
    legs: list[float]  # infinite where there is no road
    minutes: list[float]
    distance: float
    locked: bool
    away_until: float  # unless it is locked, it leaves no sooner

    @property
    def label(self) -> str:
        return label_of(self.number, self.route)

    def fault(self, code: str, /, **values: object) -> Finding:
        """A finding about this trip."""
        route = self.route
        return error(
            code, route=self.number, vehicle=route.vehicle, unit=route.unit, trip=route.trip, **values
        )

    @property
    def places(self) -> list[Place]:
        return [self.depot, *self.customers, *filter(None, [self.end_depot])]


Day = list[CheckedTrip]  # one vehicle's trips in order


def label_of(number: int, route: Route) -> str:
    return f"route {number} ({route.vehicle!r} unit {route.unit}, trip {route.trip})"


def vehicle_label(day: Day) -> str:
    return f"vehicle {day[0].vehicle.id!r} unit {day[0].route.unit}"


def day_fault(day: Day, code: str, /, **values: object) -> Finding:
    """A finding about the vehicle's whole day."""
    return error(code, vehicle=day[0].vehicle.id, unit=day[0].route.unit, **values)


def is_drivable(day: Day) -> bool:
    return all(math.isfinite(trip.distance) for trip in day)


class Network:
    """An instance's places, counted as the matrices count them, and the roads between them."""

    def __init__(self, instance: Outline) -> None:
        self.instance = instance
        self.depots = instance.all_depots
        self.places: list[Place] = [*self.depots, *instance.customers]
        self.customer_rows = {each.id: row for row, each in enumerate(instance.customers, len(self.depots))}
        self.vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
        self._depot_rows: dict[str | None, int] = {depot.id: row for row, depot in enumerate(self.depots)}
        self._away = instance.earlier_plan.away_until() if instance.earlier_plan else {}

    def strangers(self, route: Route) -> list[str]:
        """What a route names that the instance does not have."""
        unknown = [f"customer {s.customer!r}" for s in route.stops if s.customer not in self.customer_rows]
        return unknown if route.vehicle in self.vehicles else [*unknown, f"vehicle {route.vehicle!r}"]

    def trip(self, number: int, route: Route, *, is_last: bool, locked: bool = False) -> CheckedTrip:
        vehicle = self.vehicles[route.vehicle]
        home = self._depot_rows.get(vehicle.depot, 0)
        end: int | None = home
        if is_last:
            end = self._depot_rows.get(vehicle.end_depot, home) if vehicle.return_to_depot else None
        rows = [self.customer_rows[stop.customer] for stop in route.stops]
        customers = [self.instance.customers[row - len(self.depots)] for row in rows]
        legs, minutes = self._measure(vehicle, [home, *rows] if end is None else [home, *rows, end])
        depot, end_depot = self.depots[home], None if end is None else self.depots[end]
        away = self._away.get((route.vehicle, route.unit), 0)
        return CheckedTrip(
            number, route, vehicle, depot, end_depot, customers, legs, minutes, math.fsum(legs), locked, away
        )

    def ends_the_day(self, earlier: Route, *, was_last: bool) -> bool:
        """Whether a locked trip ends as a last trip does. The earlier plan may leave out those after it."""
        if not was_last:
            return False
        last, back = (self.trip(0, earlier, is_last=is_last) for is_last in (True, False))
        if last.end_depot is back.end_depot:
            return True
        if earlier.end_depot is not None:
            return earlier.end_depot != back.depot.id
        return agrees(earlier.distance, last.distance) or not agrees(earlier.distance, back.distance)

    def _measure(self, vehicle: Vehicle, path: list[int]) -> tuple[list[float], list[float]]:
        distances = self.instance.distances_for(vehicle)
        durations = vehicle.durations or self.instance.durations
        if distances:
            legs = _without_gaps([distances[origin][target] for origin, target in pairwise(path)])
        else:
            legs = self._beelines(path)
        if not durations:
            speed = vehicle.speed or DEFAULT_SPEED
            return legs, [leg * 60 / speed for leg in legs]
        minutes = _without_gaps([durations[origin][target] for origin, target in pairwise(path)])
        return [
            math.inf if time == math.inf else leg for leg, time in zip(legs, minutes, strict=True)
        ], minutes

    def _beelines(self, path: list[int]) -> list[float]:
        points = [point for row in path if (point := point_of(self.places[row]))]
        measure = math.dist if self.depots[0].lat is None else great_circle
        legs = list(map(measure, points, points[1:]))
        if self.instance.rounding == "nearest":
            return [math.floor(leg + 0.5 + _SLACK) for leg in legs]
        if self.instance.rounding == "tenth_down":
            return [math.floor(leg * 10 + _SLACK) / 10 for leg in legs]
        return legs


def _without_gaps(cells: list[float | None]) -> list[float]:
    return [math.inf if cell is None else cell for cell in cells]


def look_up(network: Network, routes: Sequence[Route]) -> tuple[list[Day], list[str]]:
    """Each vehicle's day, and a fault for each id that the instance does not have."""
    numbered: dict[Unit, list[tuple[int, Route]]] = defaultdict(list)
    for number, route in enumerate(routes, 1):
        numbered[route.vehicle, route.unit].append((number, route))
    locks = locked_by_vehicle(network.instance.earlier_plan)
    days, faults = [], []
    for unit, trips in numbered.items():
        trips.sort(key=lambda entry: entry[1].trip)
        kept = kept_trips(locks[unit], [route for _, route in trips]) if unit in locks else {}
        day = []
        for position, (number, route) in enumerate(trips):
            if strangers := network.strangers(route):
                faults += [f"{label_of(number, route)}: unknown {stranger}" for stranger in strangers]
                continue
            is_last = route.trip == trips[-1][1].trip
            if lock := kept.get(position):
                is_last = network.ends_the_day(lock.route, was_last=lock.was_last)
            day.append(network.trip(number, route, is_last=is_last, locked=lock is not None))
        if day:
            days.append(day)
    return days, faults
