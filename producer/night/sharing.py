"""Sharing the night's time out again when workers join or leave."""

import time
from collections import deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Protocol

from ...core.jobs.errors import JobNotFoundError, UnavailableError
from ...core.jobs.record import JobState, JobStatus, Stage, WorkerStatus
from ..client import Client
from .deadline import Deadline

_COUNT_EVERY_SECONDS = 1.0
_TURN_SECONDS = 0.3
# A search that gets another limit starts again from its best plan, which a few more seconds do not repay.
_LEAST_GAIN = 1.1
_LEAST_CUT = 0.98


class Share(Protocol):
    """A depot's part of the night."""

    time_limit: float

    @property
    def size(self) -> int: ...

    @property
    def most(self) -> float: ...


def lanes_of(workers: Sequence[WorkerStatus], searches: int) -> int:
    """Count the jobs that these workers can search at once, which may be 0."""
    searchers = [worker for worker in workers if Stage.SEARCH in worker.stages and not worker.compiling]
    ready = sum(worker.concurrency for worker in searchers)
    return max(ready // searches, 1) if ready else 0


class TimeSharing:
    """All jobs are queued from the start, since pools scale on the queue's length. So their limits change."""

    def __init__(self, client: Client, deadline: Deadline, searches: int, lanes: int) -> None:
        self._client, self._deadline, self._searches = client, deadline, searches
        self.lanes = max(lanes, 1)
        self._counted = lanes
        self._count_at = 0.0
        self._changes: deque[tuple[str, float]] = deque()

    def follow_workers(self, sent: Mapping[str, Share], unsent: Sequence[Share]) -> None:
        """Take one short turn. `sent` is by job, in the order of the queue."""
        if time.monotonic() >= self._count_at:
            lanes = lanes_of(self._client.overview().workers, self._searches)
            if lanes and lanes != self._counted:
                self._share(lanes, sent, unsent)
            self._counted, self._count_at = lanes, time.monotonic() + _COUNT_EVERY_SECONDS
        until = time.monotonic() + _TURN_SECONDS
        # A service of the first release has no such request. Then the limits stay, and the night goes on.
        with suppress(UnavailableError):
            while self._changes and time.monotonic() < until:
                with suppress(JobNotFoundError):
                    self._client.job(self._changes[0][0]).set_time_limit(self._changes[0][1])
                self._changes.popleft()

    def _share(self, lanes: int, sent: Mapping[str, Share], unsent: Sequence[Share]) -> None:
        jobs = [job for job in map(self._status, sent) if job and not job.state.finished]
        shares = [*(sent[job.id] for job in jobs), *unsent]
        begun = {index: job.seconds for index, job in enumerate(jobs) if job.state is JobState.RUNNING}
        sizes, most = [share.size for share in shares], [share.most for share in shares]
        limits = self._deadline.time_limits(sizes, lanes, most, begun)
        for share, limit in zip(shares, limits, strict=True):
            share.time_limit = limit
        self.lanes = lanes
        self._changes = deque(
            (job.id, limit)
            for job, limit in zip(jobs, limits, strict=False)
            if not _LEAST_CUT <= limit / job.options.time_limit <= _LEAST_GAIN
        )

    def _status(self, job_id: str) -> JobStatus | None:
        try:
            return self._client.job(job_id).status()
        except JobNotFoundError:
            return None
