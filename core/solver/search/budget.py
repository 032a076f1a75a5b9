"""What a search may spend: seconds or, so that it repeats exactly, iterations."""

import time
from typing import Protocol

from ...model.plan import Ending

# Python gets its turn this often, to look at the deadline, cancellation and the lease.
_SLICE_SECONDS = 0.01
_FIRST_SLICE = 20
_COUNTED_SLICE = 1000


class Budget(Protocol):
    ending: Ending
    iterations: int

    def progress(self) -> float:
        """The share that is spent, from 0 to 1."""

    def next_slice(self, until: float) -> tuple[int, float]:
        """Iterations to run now on the way to progress `until`, and the progress expected after them."""

    def iterations_left(self) -> float:
        """About how many more iterations there will be."""


class Clock:
    ending: Ending = "time_limit"

    def __init__(self, seconds: float, progress: float) -> None:
        self.iterations = 0
        self._seconds = max(seconds, 1e-9)
        self._began = time.monotonic() - progress * self._seconds
        self._first_slice_at = 0.0

    def progress(self) -> float:
        return (time.monotonic() - self._began) / self._seconds

    def next_slice(self, until: float) -> tuple[int, float]:
        progress = self.progress()
        share = min(until - progress, _SLICE_SECONDS / self._seconds)
        if self.iterations:
            count = min(self.iterations * 4, max(1, int(self._rate() * share * self._seconds)))
        else:
            count, self._first_slice_at = _FIRST_SLICE, time.monotonic()
        self.iterations += count
        return count, progress + share

    def iterations_left(self) -> float:
        return self._rate() * self._seconds * (1 - self.progress())

    def _rate(self) -> float:
        return self.iterations / max(time.monotonic() - self._first_slice_at, 1e-6)


class Count:
    ending: Ending = "iteration_limit"

    def __init__(self, limit: int) -> None:
        self.iterations = 0
        self._limit = limit

    def progress(self) -> float:
        return self.iterations / self._limit if self._limit else 1.0

    def next_slice(self, until: float) -> tuple[int, float]:
        count = max(1, min(_COUNTED_SLICE, round(until * self._limit) - self.iterations))
        self.iterations += count
        return count, self.progress()

    def iterations_left(self) -> float:
        return self._limit - self.iterations
