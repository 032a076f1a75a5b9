"""Which places a vehicle type might serve, as far as roads and times go. A "no" is proved; a "yes" is not."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .problem import Problem, VehicleType
from .shortcuts import Floats

Flags = NDArray[np.bool_]

_SLACK_MINUTES = 1e-5
_END_OF_TIME = 1e15  # stands in for infinity where that would be subtracted from itself
_MOST_LOST_BY_ROUNDING = {"none": 0.0, "nearest": 0.5, "tenth_down": 0.1}


class Reach:
    """Answers for each type, and works once for all types that drive alike."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[tuple[object, ...], Flags] = {}

    def by_road(self, vehicle: VehicleType) -> Flags:
        return self._places(vehicle, timed=False)

    def in_time(self, vehicle: VehicleType) -> Flags:
        return self._places(vehicle, timed=self._problem.timed)

    def _places(self, vehicle: VehicleType, timed: bool) -> Flags:
        hours = (vehicle.speed, vehicle.earliest, vehicle.latest) if timed else None
        key = vehicle.roads, vehicle.returns, hours
        if key not in self._known:
            self._known[key] = _reachable(self._problem, vehicle, timed)
        return self._known[key]


def _reachable(problem: Problem, vehicle: VehicleType, timed: bool) -> Flags:
    roads, speed, everywhere = vehicle.roads, vehicle.speed, np.arange(problem.size)
    service, opens = problem.service_time, problem.earliest
    closes = np.minimum(problem.latest if timed else np.full(problem.size, np.inf), _END_OF_TIME)
    shift_end = min(vehicle.latest, _END_OF_TIME) if timed else _END_OF_TIME

    def served(out: Floats, home: Floats) -> Flags:
        """`out` is the earliest arrival, and `home` is minus the latest departure."""
        return np.asarray(np.maximum(out, opens) <= np.minimum(closes, -home - service) + _SLACK_MINUTES)

    out = vehicle.earliest + roads.durations(0, everywhere, speed)
    home = (roads.durations(everywhere, 0, speed) if vehicle.returns else np.zeros(problem.size)) - shift_end
    wanted = problem.demand > 0
    if served(out, home)[wanted].all():
        return wanted
    if roads.table is None:
        # Straight lines have no shortcuts but what rounding takes off each leg, less the stop between two.
        lost = _MOST_LOST_BY_ROUNDING[roads.rounding] * 60 / speed
        stop = 0 if problem.instance.pass_through else service[wanted].min()
        gain = 2 * lost + problem.size * max(lost - stop, 0)
        return wanted & served(out - gain, home - gain * vehicle.returns)

    # The quickest way may lead by other customers. The way home is the same search, with time reversed.
    if problem.instance.pass_through:
        ways, stay = everywhere > 0, np.zeros(problem.size)
        first, last = np.full(problem.size, -_END_OF_TIME), np.full(problem.size, _END_OF_TIME)
    else:
        ways, stay, first, last = wanted, service, opens, closes
    out = _arrivals(out, lambda place: roads.durations(place, everywhere, speed), ways, first, last, stay)
    home = _arrivals(
        home, lambda place: roads.durations(everywhere, place, speed), ways, -last - stay, -first - stay, stay
    )
    return wanted & served(out, home)


def _arrivals(
    direct: Floats, legs: Callable[[int], Floats], ways: Flags, opens: Floats, closes: Floats, stay: Floats
) -> Floats:
    """Dijkstra's earliest arrivals, by way of the places in `ways`, each of which must be met while open."""
    arrivals, unsettled = direct.copy(), ways.copy()
    while True:
        usable = unsettled & (arrivals <= closes + _SLACK_MINUTES)
        departures = np.where(usable, np.maximum(arrivals, opens) + stay, np.inf)
        place = int(departures.argmin())
        if not usable[place]:
            return arrivals
        unsettled[place] = False
        np.minimum(arrivals, departures[place] + legs(place), out=arrivals)
