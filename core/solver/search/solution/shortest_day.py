"""The exact length of a day under breaks and several windows.

Each choice of windows, and of the legs on which the breaks fall, gives a time segment of its own. They are
carried along the day as labels, of which only those are kept that no other beats in all three numbers.
"""

import math

from ...compiler import inlined, kernel
from ..state.layout import MOST_LABELS, NONE, Record, State
from .slots import departure_of
from .time_segments import MINUTES_SLACK, Segment, minutes_between, opening_segment, visit_segment


@kernel
def shortest_day(state: State, vehicle: Record) -> tuple[float, int]:
    """The least working time and NONE, or infinity and the first visit that cannot be made."""
    kind, shortest, failure = state.fleet[vehicle.vehicle_type], math.inf, NONE
    for index in range(kind.first_break_plan, kind.first_break_plan + kind.break_plan_count):
        minutes, visit = _shortest_by_plan(state, vehicle, state.break_plans[index])
        shortest, failure = min(shortest, minutes), visit if failure == NONE else failure
    return shortest, failure if shortest == math.inf else NONE


@inlined
def _shortest_by_plan(state: State, vehicle: Record, plan: Record) -> tuple[float, int]:
    kind, visit = state.fleet[vehicle.vehicle_type], state.visits[departure_of(vehicle.first_trip)]
    side, count, drive = 0, 1 if kind.resumes else 1 + plan.break_count, 0.0
    for skipped in range(count):
        label = state.labels[skipped]
        label.busy, label.earliest, label.latest = opening_segment(kind)
        label.breaks = skipped
        if skipped > 0:
            pause = state.breaks[plan.first_break + skipped - 1]
            label.earliest = pause.earliest + pause.duration
        label.earliest = max(label.earliest, plan.begins_after)
    if kind.resumes:
        # Its reloading is a leg like any other, which a break may interrupt.
        drive = kind.reload_time
        state.labels[0].busy -= drive
        state.labels[0].earliest -= drive
    while True:
        count = _step(state, kind, plan, visit, drive, side, count)
        side = MOST_LABELS - side
        if count == 0:
            return math.inf, int(visit.number)
        if visit.next == NONE:
            break
        drive = minutes_between(state, kind, visit, state.visits[visit.next])
        visit = state.visits[visit.next]
    shortest = math.inf
    for index in range(side, side + count):
        label = state.labels[index]
        shortest = min(shortest, max(label.busy, label.earliest - label.latest))
    return shortest, NONE


@inlined
def _step(
    state: State, kind: Record, plan: Record, visit: Record, drive: float, side: int, count: int
) -> int:
    """Carry the labels from one half of `state.labels` through a visit into the other. Returns how many."""
    minutes, ready, closes = visit_segment(state, kind, visit)
    opens, first_window, windows, kept = ready - minutes, 0, 1, 0
    if visit.order != NONE:
        first_window, windows = state.orders[visit.order].first_window, state.orders[visit.order].window_count
    may_rest = kind.resumes or visit.previous != NONE
    for index in range(side, side + count):
        label = state.labels[index]
        busy, arrival, breaks = label.busy + drive, label.earliest + drive, label.breaks
        while True:
            # The next break must still be able to begin, or the day to end before it must.
            pause = state.breaks[plan.first_break + breaks]
            due = min(plan.ends_by, pause.latest if breaks < plan.break_count else math.inf) - minutes
            for window in range(first_window, first_window + windows):
                if windows > 1:
                    opens, closes = state.windows[window].opens, state.windows[window].closes
                start, last = max(arrival, opens), min(closes, due)
                segment = busy + minutes, start + minutes, min(label.latest, last - busy)
                in_time = max(segment[0], segment[1] - segment[2]) <= kind.max_duration + MINUTES_SLACK
                if start <= last + MINUTES_SLACK and in_time:
                    kept = _keep(state, MOST_LABELS - side, kept, segment, breaks)
            if breaks == plan.break_count or not may_rest:
                break
            busy, arrival = busy + pause.duration, max(arrival, pause.earliest) + pause.duration
            breaks += 1
    return kept


@inlined
def _keep(state: State, side: int, count: int, segment: Segment, breaks: int) -> int:
    """Add a label unless another beats it, in the place of one that it beats. Returns their number."""
    slot, slowest = side + count, side
    for index in range(side, side + count):
        other = state.labels[index]
        if other.breaks == breaks:
            if (other.busy <= segment[0]) & (other.earliest <= segment[1]) & (other.latest >= segment[2]):
                return count
            if (other.busy >= segment[0]) & (other.earliest >= segment[1]) & (other.latest <= segment[2]):
                slot = index
        if other.earliest > state.labels[slowest].earliest:
            slowest = index
    if slot == side + MOST_LABELS:
        if state.labels[slowest].earliest <= segment[1]:
            return count
        slot = slowest
    label = state.labels[slot]
    label.busy, label.earliest, label.latest = segment
    label.breaks = breaks
    return max(count, slot - side + 1)
