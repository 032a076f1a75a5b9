"""The schedule with the least working time for a day whose stops are given.

A label stands for the schedules of the day so far that first depart between `earliest` and `latest`, and
have worked for `worked` minutes since. Each window of a stop, and each number of breaks taken on the way to
it, makes a label of its own. Labels that another outdoes are dropped.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..findings import Finding
from .events import BreakRule, Event, Window
from .figures import NOISE


class Timing(NamedTuple):
    """Of one event. `breaks` has the beginning and end of those taken on the way to it, or while waiting."""

    arrival: float
    start: float
    breaks: list[tuple[float, float]]


class _Label(NamedTuple):
    earliest: float
    latest: float
    worked: float
    taken: tuple[int, ...]  # for each break so far, the event that it comes before

    def within(self, opens: float, closes: float, then: float = 0) -> "_Label | None":
        """After beginning something in a window and going on for `then` minutes."""
        earliest, latest, worked, taken = self
        if max(earliest + worked, opens) > closes + NOISE:
            return None
        latest = max(earliest, min(latest, closes - worked))
        if latest + worked < opens:
            return _Label(latest, latest, opens - latest + then, taken)
        return _Label(max(earliest, opens - worked), latest, worked + then, taken)

    def outdoes(self, other: "_Label") -> bool:
        """Whether it can match each of the other's schedules, departing no sooner and done no later."""
        return (
            len(self.taken) == len(other.taken)
            and self.latest >= other.latest
            and self.worked <= other.worked
            and self.earliest + self.worked <= other.earliest + other.worked
        )


def without_lateness(events: list[Event]) -> tuple[list[Event], list[Finding]]:
    """A fault for each event that is late even with no break taken, and the events with that allowed."""
    allowed, faults, now = [], [], 0.0
    for event in events:
        now += event.approach
        if (start := _first_chance(event.windows, now)) is None:
            start = max(now, event.windows[-1][0])
            faults.append(event.too_late(start))
            allowed.append(event._replace(windows=[(event.windows[-1][0], math.inf)]))
        else:
            allowed.append(event)
        now = start + event.minutes
    return allowed, faults


def shortest_schedule(
    events: list[Event], breaks: list[BreakRule], compulsory: frozenset[int] = frozenset()
) -> list[Timing] | None:
    """None if there is none. `compulsory` has the indexes of breaks that may not be left out."""
    best: tuple[tuple[float, int, float], _Label, list[BreakRule]] | None = None
    listed = [rule for index, rule in enumerate(breaks) if index in compulsory]
    busy = sum(event.approach + event.minutes for event in events)
    for due, departure, end in sorted(_spans(events, breaks, compulsory), key=lambda span: len(span[0])):
        if best and (round(busy + sum(rule[2] for rule in due), 9), len(due), departure) >= best[0]:
            continue
        for label in _finished(events, due, listed, departure, end):
            merit = round(label.worked, 9), len(due), label.earliest
            if best is None or merit < best[0]:
                best = merit, label, due
    return None if best is None else list(_timings(events, best[1], best[2]))


def _spans(
    events: list[Event], breaks: list[BreakRule], compulsory: frozenset[int]
) -> Iterator[tuple[list[BreakRule], float, float]]:
    """The breaks that are due if a day departs no sooner and ends no later than two times, and those times.

    A day is spared the breaks that can be over before it departs, and those that may begin after its end.
    """
    for departure in sorted({0, *(earliest + duration for earliest, _, duration in breaks)}):
        if (soonest_end := _soonest_end(events, departure) if breaks else 0) is None:
            return
        for end in sorted({math.inf, *(latest for _, latest, _ in breaks if soonest_end <= latest + NOISE)}):
            due = [
                rule
                for index, rule in enumerate(breaks)
                if index in compulsory or (rule[0] + rule[2] > departure and rule[1] < end)
            ]
            yield due, departure, end


def _soonest_end(events: list[Event], now: float) -> float | None:
    """With no break taken."""
    for event in events:
        if (start := _first_chance(event.windows, now + event.approach)) is None:
            return None
        now = start + event.minutes
    return now


def _finished(
    events: list[Event], due: list[BreakRule], listed: list[BreakRule], departure: float, end: float
) -> list[_Label]:
    """The labels of whole days between `departure` and `end` that take every break in `due`."""
    first = _Label(departure, math.inf, 0, ()).within(*events[0].windows[0])
    labels = [first] if first else []
    for index, event in enumerate(events[1:], 1):
        reached = [
            served
            for label in labels
            for arrived in _approaches(label, index, event.approach, due, listed if event.sealed else due)
            for opens, closes in _worth_trying(event.windows, arrived)
            if (served := arrived.within(opens, min(closes, end), event.minutes))
        ]
        if not reached:
            return []
        labels = _undominated(reached) if len(reached) > 1 else reached
    return [label for label in labels if len(label.taken) == len(due)]


def _approaches(
    label: _Label, index: int, minutes: float, due: list[BreakRule], allowed: list[BreakRule]
) -> Iterator[_Label]:
    """After driving or reloading for `minutes`, with none, one or more of the next breaks on the way."""
    taken, paused, free = label.taken, 0.0, 0.0
    ready: _Label | None = label
    while ready is not None:
        waiting = due[len(taken)] if len(taken) < len(due) else None
        if waiting and ready.earliest + ready.worked + paused > waiting[1] + NOISE:
            return
        arrived = _Label(ready.earliest, ready.latest, ready.worked + minutes + paused, taken)
        yield (arrived.within(free, math.inf) or arrived) if free else arrived
        if waiting is None or waiting not in allowed or free > waiting[1] + NOISE:
            return
        earliest, latest, duration = waiting
        ready = ready.within(-math.inf, latest - paused)
        taken, paused, free = (*taken, index), paused + duration, max(free, earliest) + duration


def _worth_trying(windows: list[Window], label: _Label) -> Iterator[Window]:
    """Up to the first that is still open for the label's latest departure: a later one only adds waiting."""
    for opens, closes in windows:
        if label.earliest + label.worked <= closes + NOISE and opens <= closes + NOISE:
            yield opens, closes
            if label.latest + label.worked <= closes:
                return


def _undominated(labels: list[_Label]) -> list[_Label]:
    kept: list[_Label] = []
    for label in sorted(labels, key=lambda label: (label.worked, -label.latest, label.earliest)):
        if not any(other.outdoes(label) for other in kept):
            kept.append(label)
    return kept


def _first_chance(windows: list[Window], now: float) -> float | None:
    for opens, closes in windows:
        if (start := max(now, opens)) <= closes + NOISE:
            return start
    return None


def _timings(events: list[Event], label: _Label, due: list[BreakRule]) -> Iterator[Timing]:
    """Once the first departure and the breaks' legs are settled, everything is done as soon as it can be."""
    now, taken = label.earliest, 0
    for index, event in enumerate(events):
        arrival, breaks = now + event.approach, []
        while taken < len(due) and label.taken[taken] <= index:
            begins, duration = max(now, due[taken][0]), due[taken][2]
            if begins < arrival:
                arrival += duration
            elif event.kind == "end":
                break  # the trip is over by then
            now, taken = begins + duration, taken + 1
            breaks.append((begins, now))
        now = max(now, arrival)
        start = _first_chance(event.windows, now) or now
        yield Timing(arrival, start, breaks)
        now = start + event.minutes
