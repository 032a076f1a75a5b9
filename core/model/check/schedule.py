"""The rules of time: that a vehicle can keep its windows, shift, breaks and hours, and how long it works."""

from itertools import chain
from operator import attrgetter
from typing import NamedTuple

from ..findings import Finding
from ..plan import Route
from .days import Day, day_fault
from .events import ANY_TIME, BreakRule, Event, break_fault, events_of
from .figures import NOISE, WRITTEN_TOLERANCE, rounding_error
from .stated_times import fits, listed_breaks, stated_faults
from .timetable import Timing, shortest_schedule, without_lateness

_TIMES_OF_A_STOP = attrgetter("arrival", "start", "departure")


class Hours(NamedTuple):
    faults: list[Finding]
    working_time: float
    rounding: float = 0  # how far the working time may be off, as it is reckoned from rounded times


def states_all_times(day: Day) -> bool:
    return not any(
        None in (trip.route.start, trip.route.end)
        or None in chain.from_iterable(map(_TIMES_OF_A_STOP, trip.route.stops))
        for trip in day
    )


def states_times(route: Route) -> bool:
    return (
        (route.start, route.end) != (None, None)
        or bool(route.breaks)
        or not set(map(_TIMES_OF_A_STOP, route.stops)) <= {(None, None, None)}
    )


def judge_times(day: Day, now: float) -> Hours:
    """By the times that the plan states, and where it states none by the best schedule that there is."""
    events = events_of(day, now)
    start, end = day[0].route.start, day[-1].route.end
    if start is None or end is None or not states_all_times(day):
        timings, faults = best_effort(day, events)
        if not faults and any(states_times(trip.route) for trip in day):
            return _judge_some_times(day, events, _working_time(timings))
        return Hours(faults, _working_time(timings), NOISE)
    faults = stated_faults(day, events) + _overtime(day, end - start, WRITTEN_TOLERANCE)
    if faults or (_is_close_call(day, start, end) and not _holds_exactly(day, events)):
        faults = best_effort(day, events)[1] or faults
    rounding = sum(min(rounding_error(time), WRITTEN_TOLERANCE / 2) for time in (start, end))
    return Hours(faults, end - start, rounding)


def best_effort(day: Day, events: list[Event]) -> tuple[list[Timing], list[Finding]]:
    """The shortest schedule, or if there is none, one that disregards the rules that the faults name."""
    events, faults = without_lateness(events)
    breaks = day[0].vehicle.ordered_breaks
    if (timings := shortest_schedule(events, breaks)) is None:
        possible: list[BreakRule] = []
        for rule in breaks:
            if shortest_schedule(events, [*possible, rule]):
                possible.append(rule)
            else:
                faults.append(break_fault(day, "no_room_for_break", rule))
        timings = shortest_schedule(events, possible)
        assert timings is not None
    return timings, faults + _overtime(day, _working_time(timings), NOISE)


def _working_time(timings: list[Timing]) -> float:
    return timings[-1].start - timings[0].start


def _overtime(day: Day, working_time: float, tolerance: float) -> list[Finding]:
    longest = day[0].vehicle.max_duration
    if longest is None or working_time <= longest + tolerance:
        return []
    return [day_fault(day, "max_duration", value=working_time, limit=longest)]


def _is_close_call(day: Day, start: float, end: float) -> bool:
    """Whether rounding the day's first or last time could hide overtime, or a break that was due."""
    vehicle = day[0].vehicle
    margins = [] if vehicle.max_duration is None else [vehicle.max_duration - (end - start)]
    for earliest, latest, duration in vehicle.ordered_breaks:
        margins.append(max(start - earliest - duration, latest - end))
    return any(abs(margin) <= 2 * WRITTEN_TOLERANCE for margin in margins)


def _holds_exactly(day: Day, events: list[Event]) -> bool:
    timings = schedule_with_stated(day, events)
    return timings is not None and not _overtime(day, _working_time(timings), NOISE)


def _judge_some_times(day: Day, events: list[Event], least: float) -> Hours:
    """A day that states only some of its times is reckoned by the best schedule that has those."""
    if not day[0].vehicle.breaks and (faults := stated_faults(day, events)):
        return Hours(faults, least)
    if (timings := schedule_with_stated(day, events)) is None:
        return Hours([day_fault(day, "no_schedule")], least)
    start, end = day[0].route.start, day[-1].route.end
    working_time = (timings[-1].start if end is None else end) - (
        timings[0].start if start is None else start
    )
    return Hours(_overtime(day, working_time, WRITTEN_TOLERANCE), working_time, WRITTEN_TOLERANCE)


def schedule_with_stated(day: Day, events: list[Event]) -> list[Timing] | None:
    """The shortest schedule that has the times and breaks that the day states, rounded as they may be."""
    for tolerance in 0, WRITTEN_TOLERANCE / 2:
        if timings := _schedule_within(day, events, tolerance):
            return timings
    return None


def _schedule_within(day: Day, events: list[Event], tolerance: float) -> list[Timing] | None:
    def pinned(event: Event, *times: float | None) -> Event:
        windows = event.windows
        for time in times:
            if time is not None:
                windows = [(max(a, time - tolerance), min(b, time + tolerance)) for a, b in windows]
        # A locked trip gains no break, save at the depot after a trip that may change.
        number = event.trip.route.trip
        sealed = number in settled and (event.kind != "departure" or number - 1 in settled)
        return event._replace(windows=windows, sealed=sealed)

    settled = {trip.route.trip for trip in day if trip.locked and states_all_times([trip])}
    narrowed = []
    for event in events:
        route = event.trip.route
        if event.kind != "stop":
            narrowed.append(pinned(event, route.start if event.kind == "departure" else route.end))
            continue
        stop = route.stops[event.stop]
        begins = None if stop.departure is None else stop.departure - event.minutes
        narrowed.append(pinned(event._replace(windows=ANY_TIME, minutes=0), stop.arrival))
        narrowed.append(pinned(event._replace(approach=0), stop.start, begins))
    breaks, compulsory = day[0].vehicle.ordered_breaks, [-1]
    for pause in listed_breaks(day):
        index = next((i for i in range(compulsory[-1] + 1, len(breaks)) if fits(pause, breaks[i])), None)
        if index is None:
            return None
        earliest, latest, duration = breaks[index]
        breaks[index] = max(earliest, pause.start - tolerance), min(latest, pause.start + tolerance), duration
        compulsory.append(index)
    if (timings := shortest_schedule(narrowed, breaks, frozenset(compulsory))) is None:
        return None
    merged, rest = [], iter(timings)
    for event, timing in zip(events, rest, strict=True):
        service = next(rest) if event.kind == "stop" else None
        merged.append(
            Timing(timing.arrival, service.start, timing.breaks + service.breaks) if service else timing
        )
    return merged
