"""When a trip leaves, calls and ends."""

import math
from typing import NamedTuple

from .problem import Delivery, Problem

_DECIMALS = 8


class Timetable(NamedTuple):
    start: float | None
    stops: list[tuple[float | None, float | None, float | None]]  # arrival, start of service, departure
    end: float | None


class _Call(NamedTuple):
    drive: float  # minutes from the place before
    earliest: float
    latest: float
    service_time: float


def timetable(problem: Problem, stops: list[Delivery], minutes: list[float], ready: float) -> Timetable:
    """End as early as can be, and leave as late as that allows. `minutes` are the legs' driving times."""
    calls = [
        _Call(drive, problem.earliest[place], problem.latest[place], problem.service_time[place])
        if quantity
        else _Call(drive, 0, math.inf, 0)
        for (place, quantity), drive in zip(stops, minutes, strict=False)
    ]
    clock = ready
    for call in calls:
        clock = max(clock + call.drive, call.earliest) + call.service_time
    for call in reversed(calls):
        clock = min(clock - call.service_time, call.latest) - call.drive

    start = clock = max(clock, ready)
    times: list[tuple[float | None, float | None, float | None]] = []
    for call in calls:
        arrival = clock + call.drive
        begins = max(arrival, call.earliest)
        clock = begins + call.service_time
        times.append((_tidy(arrival), _tidy(begins), _tidy(clock)))
    return Timetable(_tidy(start), times, _tidy(clock + sum(minutes[len(calls) :])))


def _tidy(minutes: float) -> float:
    return round(float(minutes), _DECIMALS)
