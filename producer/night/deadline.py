"""When the night must be over, and how its time is shared among the depots."""

import heapq
import math
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from ...core.model import Fault, InputError

LONGEST_SECONDS = 7 * 86400
_LEAST_SECONDS = 0.1
_JOB_OVERHEAD_SECONDS = 0.5  # queueing, storing and fetching, beside a job's time limit
_CLOSING_SECONDS = 2.0  # the summary, and stopping an embedded cluster
_CLOSING_SECONDS_PER_ORDER = 0.0005  # the workbook
_SAFE_SHARE = 0.95  # solving may overrun its limit by 5%
_STILL_TONIGHT = timedelta(hours=6)

_NUMBER = r"([0-9]+(?:\.[0-9]+)?)"
_DURATION = re.compile(rf"(?:{_NUMBER} *h)? *(?:{_NUMBER} *m(?:in)?)? *(?:{_NUMBER} *s)?|{_NUMBER}")
_CLOCK = re.compile(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?")


@dataclass(frozen=True)
class Deadline:
    timestamp: float
    span: float  # seconds from the start of the run
    orders: int = 0  # of the whole night

    @property
    def seconds_left(self) -> float:
        return self.timestamp - time.time()

    @property
    def _closing_seconds(self) -> float:
        return _CLOSING_SECONDS + self.orders * _CLOSING_SECONDS_PER_ORDER

    def time_limits(
        self,
        sizes: Sequence[int],
        lanes: int,
        most: float | Sequence[float],
        begun: Mapping[int, float] | None = None,
    ) -> list[float]:
        """Share the seconds by size, so that `lanes` jobs at a time, the largest first, end in time.

        `most` is for all jobs, or for each. `begun` has the seconds that running jobs have had, by position.
        """
        available = self.seconds_left * _SAFE_SHARE - self._closing_seconds
        capped = list(zip(sizes, most if isinstance(most, Sequence) else [most] * len(sizes), strict=True))

        def at(seconds_per_order: float) -> list[float]:
            return [min(max(size * seconds_per_order, _LEAST_SECONDS), cap) for size, cap in capped]

        fitting, too_much = 0.0, max(available, 0)
        for _ in range(40):
            middle = (fitting + too_much) / 2
            if _time_to_run(at(middle), lanes, begun or {}) <= available:
                fitting = middle
            else:
                too_much = middle
        return [round(limit, 3) for limit in at(fitting)]

    def is_pressing(self, waiting: int, lanes: int) -> bool:
        """Tell whether the time left is all needed to give the jobs that still wait a first plan."""
        rounds = math.ceil(waiting / lanes)
        return self.seconds_left <= self._closing_seconds + rounds * (_LEAST_SECONDS + _JOB_OVERHEAD_SECONDS)


def _time_to_run(limits: list[float], lanes: int, begun: Mapping[int, float]) -> float:
    running = [max(limits[position] - spent, 0) for position, spent in begun.items()]
    waiting = [limit for position, limit in enumerate(limits) if position not in begun]
    free_at = [0.0] * lanes
    # Which of too many running jobs have to wait is not known, so the longest are taken to.
    for seconds in *sorted(running), *sorted(waiting, reverse=True):
        heapq.heapreplace(free_at, free_at[0] + seconds + _JOB_OVERHEAD_SECONDS)
    return max(free_at)


def parse_deadline(text: str, now: datetime) -> Deadline:
    """Parse a duration, a local time of day, or an ISO date and time. `now` is local and naive."""
    try:
        span = _seconds_until(text.strip(), now)
    except (ValueError, OverflowError):
        advice = "give a duration such as 90s, 45m or 1h30m, or a time such as 05:30"
        raise _refusal(f"cannot read {text!r}; {advice}") from None
    if span > LONGEST_SECONDS:
        raise _refusal(f"{text!r} is more than a week away")
    return Deadline(now.timestamp() + span, span)


def _seconds_until(text: str, now: datetime) -> float:
    if duration := _DURATION.fullmatch(text.lower()):
        parts = zip(duration.groups(), (3600, 60, 1, 1), strict=True)
        if not (seconds := sum(float(number or 0) * unit for number, unit in parts)):
            raise ValueError(text)
        return seconds
    return _moment(text, now).timestamp() - now.timestamp()


def _moment(text: str, now: datetime) -> datetime:
    if clock := _CLOCK.fullmatch(text):
        today = now.replace(
            hour=int(clock[1]), minute=int(clock[2]), second=int(clock[3] or 0), microsecond=0
        )
        # A run that starts late, or again, must hurry instead of taking until the same time tomorrow.
        moments = (today + timedelta(days=days) for days in (-1, 0, 1))
        return next(moment for moment in moments if moment > now - _STILL_TONIGHT)
    return datetime.fromisoformat(text)


def _refusal(cause: str) -> InputError:
    return InputError([Fault("--deadline", cause)])
