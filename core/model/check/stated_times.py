"""Whether the times and breaks that a plan states are a schedule that keeps the rules."""

from collections import deque
from itertools import combinations

from ..findings import Finding
from ..plan import TakenBreak
from .days import Day, day_fault
from .events import BreakRule, Event, break_fault
from .figures import NOISE
from .figures import WRITTEN_TOLERANCE as TOLERANCE


def listed_breaks(day: Day) -> list[TakenBreak]:
    return [pause for trip in day for pause in sorted(trip.route.breaks, key=lambda b: (b.start, b.end))]


def fits(pause: TakenBreak, rule: BreakRule) -> bool:
    earliest, latest, duration = rule
    in_window = earliest - TOLERANCE <= pause.start <= latest + TOLERANCE
    return in_window and abs(pause.end - pause.start - duration) <= TOLERANCE


def stated_faults(day: Day, events: list[Event]) -> list[Finding]:
    """Times may be missing, unless the vehicle has breaks."""
    listed, rules = listed_breaks(day), day[0].vehicle.ordered_breaks
    taken: list[BreakRule] = []
    if listed or rules:
        due = [rule for rule in rules if not _is_excused(rule, day)]
        for chosen in combinations(rules, len(listed)):
            if all(map(fits, listed, chosen)) and all(chosen.count(rule) >= due.count(rule) for rule in due):
                taken = list(chosen)
                break
        else:
            return _break_faults(day, listed, rules, due)
    clock = _Clock(deque(zip(listed, taken, strict=True)))
    for event in events:
        clock.follow(event, is_first=event is events[0])
    return clock.faults


def _is_excused(rule: BreakRule, day: Day) -> bool:
    earliest, latest, duration = rule
    start, end = day[0].route.start, day[-1].route.end
    return (start is not None and earliest + duration <= start + TOLERANCE) or (
        end is not None and end <= latest + TOLERANCE
    )


def _break_faults(
    day: Day, listed: list[TakenBreak], rules: list[BreakRule], due: list[BreakRule]
) -> list[Finding]:
    faults = [
        day_fault(day, "unknown_break", start=pause.start, end=pause.end)
        for pause in listed
        if not any(fits(pause, rule) for rule in rules)
    ]
    faults += [
        break_fault(day, "break_not_taken", rule)
        for rule in due
        if not any(fits(pause, rule) for pause in listed)
    ]
    return faults or [day_fault(day, "breaks_out_of_order")]


class _Clock:
    """The time that the plan says a vehicle has got to, and the soonest that it truly can have.

    Each stated time may be rounded. `soonest` never gains by that, so the roundings cannot add up.
    """

    def __init__(self, breaks: deque[tuple[TakenBreak, BreakRule]]) -> None:
        self.faults: list[Finding] = []
        self._now = self._soonest = 0.0
        self._pinned = False  # whether `now` follows from a stated time with no chance to wait since
        self._breaks = breaks
        self._listed_here = 0  # how many of `breaks` belong to the trip under way

    def follow(self, event: Event, *, is_first: bool) -> None:
        route = event.trip.route
        if event.kind == "stop":
            stop = route.stops[event.stop]
            self._spend(event, event.approach, stop.arrival, may_wait=False)
            self._meet(event, stop.arrival, "the arrival")
            if self._listed_here:
                self._spend(event, 0, stop.start, may_wait=True)
            self._begin(event, stop.start, "the start of service")
            self._now += event.minutes
            self._soonest += event.minutes
            self._meet(event, stop.departure, "the departure")
        elif event.kind == "departure":
            self._listed_here = len(route.breaks)
            self._spend(event, event.approach, None if is_first else route.start, may_wait=True)
            self._begin(event, route.start, "the start")
        else:
            self._spend(event, event.approach, route.end, may_wait=False)
            self._meet(event, route.end, "the end")
            self._begin(event, None, "the end")
            for _ in range(self._listed_here):
                self.faults.append(event.fault("break_after_end", start=self._breaks.popleft()[0].start))

    def _spend(self, event: Event, minutes: float, until: float | None, *, may_wait: bool) -> None:
        """Drive or reload, and take the breaks that the plan puts before `until`."""
        free, truly_free = self._now, self._soonest
        self._now += minutes
        self._soonest += minutes
        while self._listed_here and until is not None:
            pause, (earliest, latest, duration) = self._breaks[0]
            is_later = pause.start >= until - TOLERANCE and pause.end > until + TOLERANCE
            if is_later or (not may_wait and pause.start > self._now + TOLERANCE):
                return
            self._breaks.popleft()
            self._listed_here -= 1
            begins = max(truly_free, earliest, pause.start - TOLERANCE)
            if pause.start < max(free, begins) - TOLERANCE - NOISE or begins > latest + NOISE:
                self.faults.append(
                    event.trip.fault("break_too_soon", start=pause.start, free=max(free, begins))
                )
            free, truly_free = pause.end, begins + duration
            self._now = max(self._now, pause.start) + duration
            self._soonest = max(self._soonest, begins) + duration

    def _begin(self, event: Event, stated: float | None, what: str) -> None:
        """Wait for the window that the event begins in."""
        soonest = self._soonest
        if stated is not None and stated - TOLERANCE > soonest:
            soonest = stated - TOLERANCE
        for opens, closes in event.windows:
            if soonest <= closes + NOISE and opens <= closes + NOISE:
                break
        else:
            self.faults.append(event.too_late(max(self._now, opens, soonest if stated is None else stated)))
        if opens > self._now:
            self._now = opens
        if opens > self._soonest:
            self._soonest = opens
        self._pinned = False
        self._meet(event, stated, what)

    def _meet(self, event: Event, stated: float | None, what: str) -> None:
        if stated is None:
            return
        if stated < self._now - TOLERANCE or stated < self._soonest - TOLERANCE:
            earliest = max(self._now, self._soonest)
            self.faults.append(event.fault("time_too_soon", what=what, stated=stated, earliest=earliest))
            self._soonest = stated  # one slip is one fault, and not another at each later stop
        elif self._pinned and stated > self._now + TOLERANCE:
            self.faults.append(event.fault("time_misstated", what=what, stated=stated, true=self._now))
        self._now, self._pinned = stated, True
        if stated - TOLERANCE > self._soonest:
            self._soonest = stated - TOLERANCE
