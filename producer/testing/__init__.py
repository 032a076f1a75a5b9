"""A cluster in this process's memory, for the tests of programs that use the Client."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Self

from ...core import solve
from ...core.jobs.errors import JobStateError
from ...core.jobs.nights import NewRevision
from ...core.jobs.record import BatchStatus, JobStatus, Stage
from ...core.jobs.settings import Settings
from ...core.jobs.store import NewJob
from ...core.jobs.work import Ticket, WorkStore
from ...core.model import InputError, Plan
from ..backend import Submission
from ..client import Client
from ..redis_backend import RedisBackend
from .connection import FakeConnection, FakeServer

__all__ = ["FakeCluster"]

_QUICK_ITERATIONS = 200


class FakeCluster:
    """The real store on fakeredis, so keys, batches and errors are as on a cluster.

    Each job is solved as it is submitted or retried. With `hold`, jobs wait for `finish` or `fail`.
    `client` is its Client. Use it in a `with` block.
    """

    def __init__(
        self, *, hold: bool = False, max_queued: int = Settings.model_fields["max_queued"].default
    ) -> None:
        # The variables of the environment are meant for a real cluster, and for a real road server.
        settings = Settings.model_construct(max_queued=max_queued, max_attempts=1)
        self._server = FakeServer()
        connection = FakeConnection(self._server, settings)
        self._work = WorkStore(connection)
        self.client = _ClientOf(
            RedisBackend(connection, settings) if hold else _Solving(connection, self.finish)
        )

    def finish(self, job_id: str, plan: Plan | None = None) -> None:
        """End a job with this plan, unchecked, or else with a quick one from the real solver."""
        job, ticket = self.client.job(job_id), self._claim(job_id)
        if plan is None:
            options = job.status().options
            quick = options.model_dump() | {"iterations": options.iterations or _QUICK_ITERATIONS}
            try:
                plan = solve(job.instance(), **quick)
            except InputError as error:
                self._work.reject_input(ticket, str(error))
                return
        while self._work.complete(ticket, plan=plan) and ticket.stage is not Stage.FINISH:
            ticket = self._claim(job_id)

    def fail(self, job_id: str, cause: str = "a test has made it fail") -> None:
        """End a job as `failed`."""
        self._work.hand_back(self._claim(job_id), cause)

    @contextmanager
    def outage(self) -> Iterator[None]:
        """Every call of the client raises UnavailableError within the block."""
        self._server.connected = False
        try:
            yield
        finally:
            self._server.connected = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.client.close()

    def _claim(self, job_id: str) -> Ticket:
        status = self.client.job(job_id).status()
        ticket = Ticket(job_id, status.stage, 0, "fake/0")
        if self._work.claim(ticket) is None:
            raise JobStateError(f"job {job_id} is {status.state} already")
        return ticket


class _ClientOf(Client):
    def __init__(self, backend: RedisBackend) -> None:
        self._backend = backend


class _Solving(RedisBackend):
    def __init__(self, connection: FakeConnection, finish: Callable[[str], None]) -> None:
        super().__init__(connection, connection.settings)
        self._finish = finish
        self._turn = threading.Lock()

    def submit(self, submission: Submission) -> JobStatus:
        return self._solved(super().submit(submission))

    def submit_batch(self, submissions: Sequence[Submission], key: str | None = None) -> BatchStatus:
        return self._all_solved(super().submit_batch(submissions, key))

    def submit_revision(self, jobs: Sequence[NewJob], revision: NewRevision) -> BatchStatus:
        return self._all_solved(super().submit_revision(jobs, revision))

    def retry(self, job_id: str) -> JobStatus:
        return self._solved(super().retry(job_id))

    def _all_solved(self, batch: BatchStatus) -> BatchStatus:
        for job in batch.jobs:
            self._solved(job)
        return batch

    def _solved(self, job: JobStatus) -> JobStatus:
        with self._turn:
            if not self.status(job.id).state.finished:
                self._finish(job.id)
        return job
