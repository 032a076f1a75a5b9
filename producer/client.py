"""Submit jobs to a cluster and follow them."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Self, TypeVar

from ..core.jobs.errors import JobFailedError, JobTimeoutError, UnavailableError
from ..core.jobs.record import BatchStatus, JobPage, JobState, JobStatus, Overview
from ..core.jobs.settings import Settings
from ..core.model import Fault, InputError, Instance, Plan, parse_options
from .backend import LONGEST_OUTAGE_SECONDS, Backend, Submission
from .embedded import find_running_url

Status = TypeVar("Status", JobStatus, BatchStatus)

_log = logging.getLogger(__name__)

_LONGEST_ASK_SECONDS = 5.0
_BATCH_POLL_SECONDS = 0.2
_OUTAGE_POLL_SECONDS = 0.5


class Client:
    """A cluster, by the URL of its Redis or of its HTTP service. Threads may share it.

    Without a URL it is `SPLITROUTE_REDIS_URL`, or else the `splitroute up` that runs on this machine.
    `token` is the service's, by default `SPLITROUTE_API_TOKEN`. It connects on first use, and any call may
    raise UnavailableError. Use it in a `with` block, or close it.
    """

    def __init__(self, url: str | None = None, *, token: str | None = None) -> None:
        self._backend = _connect(url, token)

    def submit(self, instance: Instance, *, key: str | None = None, **options: Any) -> "Job":
        """Store and queue a job. `options` are the fields of `Options`.

        The same `key` with the same instance and options gives the same job, so a submission can be repeated.
        Raises InputError, KeyConflictError or QueueFullError.
        """
        status = self._backend.submit(Submission(instance, parse_options(options), key))
        return Job(self._backend, status.id)

    def submit_batch(
        self, entries: Iterable[Instance | Submission], *, key: str | None = None, **options: Any
    ) -> "Batch":
        """Store and queue all of the jobs, or none. `options` are for the entries that are bare instances."""
        shared = parse_options(options)
        submissions = [it if isinstance(it, Submission) else Submission(it, shared) for it in entries]
        return Batch(self._backend, self._backend.submit_batch(submissions, key))

    def job(self, job_id: str) -> "Job":
        """A job that was submitted earlier. If there is none, its methods raise JobNotFoundError."""
        return Job(self._backend, job_id)

    def find(self, key: str) -> "Job | None":
        """The job that was submitted under this key, if there is one."""
        status = self._backend.find(key)
        return None if status is None else Job(self._backend, status.id)

    def batch(self, batch_id: str) -> "Batch":
        """A batch that was submitted earlier. Raises JobNotFoundError."""
        return Batch(self._backend, self._backend.batch_status(batch_id))

    def jobs(self, limit: int = 50, after: str | None = None) -> JobPage:
        """The newest jobs, 1,000 at most. For the next page, pass this one's `next` as `after`."""
        return self._backend.jobs(limit, after)

    def overview(self) -> Overview:
        """The live workers, the queues, and how many jobs are in each state."""
        return self._backend.overview()

    def close(self) -> None:
        """Close the connections. The jobs go on."""
        self._backend.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()


class Job:
    """A job, as a Client gives it. Its `id` is 20 hexadecimal digits."""

    def __init__(self, backend: Backend, job_id: str) -> None:
        self._backend = backend
        self.id = job_id

    def __repr__(self) -> str:
        return f"Job({self.id!r})"

    def status(self, wait: float = 0) -> JobStatus:
        """How the job stands now or, with `wait`, once it has finished or that many seconds have passed."""
        return self._backend.status(self.id, wait)

    def result(self, timeout: float | None = None) -> Plan:
        """Wait for the job to end and give its plan; of a cancelled job, the best that it had.

        `timeout` is in seconds. Once the cluster has answered, the wait sits out an outage of up to two
        minutes. If no worker is alive, it logs a warning and goes on.

        Raises InputError if the job's method refused the instance, JobFailedError, or JobTimeoutError.
        """
        warned = False
        for looks, status in enumerate(_follow(self.status, timeout)):
            if status.state.finished:
                return self._outcome(status)
            # The first look does not wait, and workers may be starting.
            if status.unattended and looks > 0 and not warned:
                _log.warning("job %s is waiting: %s", self.id, lacking_worker(status))
                warned = True
        cause = f": {lacking_worker(status)}" if status.unattended else ""
        raise JobTimeoutError(f"job {self.id} is still {status.state} after {timeout:g} s{cause}")

    def plan(self) -> Plan:
        """The best plan so far. Raises NoPlanYetError."""
        return self._backend.plan(self.id)

    def instance(self) -> Instance:
        """The instance as it is solved, with any road distances. Check the plan against this one."""
        return self._backend.instance(self.id)

    def cancel(self) -> JobStatus:
        """Stop the job at once and keep its best stored plan. A finished job stays as it is."""
        return self._backend.cancel(self.id)

    def retry(self) -> JobStatus:
        """Continue a failed or cancelled job from its last stored stage, with the time that it has left.

        Raises JobStateError if the job is done.
        """
        return self._backend.retry(self.id)

    def set_time_limit(self, seconds: float) -> JobStatus:
        """Give the job that much time in all, whether it waits or runs.

        A running search goes on from its best plan. A finished job stays as it is.
        """
        return self._backend.set_time_limit(self.id, parse_options({"time_limit": seconds}).time_limit)

    def delete(self) -> None:
        """Stop the job, and forget it with its plan and its key."""
        self._backend.delete(self.id)

    def _outcome(self, status: JobStatus) -> Plan:
        if status.bad_input:
            raise InputError(Fault("", line) for line in str(status.error).splitlines())
        if status.state is JobState.FAILED:
            raise JobFailedError(f"job {self.id} has failed: {status.error}")
        if status.cost is None:
            raise JobFailedError(f"job {self.id} was cancelled before it had a plan")
        return self.plan()


class Batch:
    """Jobs that were submitted together, as a Client gives them. It has an `id`, and its `jobs` in order."""

    def __init__(self, backend: Backend, status: BatchStatus) -> None:
        self._backend = backend
        self.id = status.id
        self.jobs = [Job(backend, job.id) for job in status.jobs]

    def __repr__(self) -> str:
        return f"Batch({self.id!r})"

    def status(self) -> BatchStatus:
        """How every job stands, from one request."""
        return self._backend.batch_status(self.id)

    def follow(self, timeout: float | None = None) -> Iterator[BatchStatus]:
        """The status a few times a second, until every job has finished. Raises JobTimeoutError."""

        def after_a_pause(seconds: float) -> BatchStatus:
            time.sleep(min(seconds, _BATCH_POLL_SECONDS))
            return self.status()

        for status in _follow(after_a_pause, timeout):
            yield status
            if status.finished:
                return
        left = [job for job in status.jobs if not job.state.finished]
        cause = f": {lacking_worker(left[0])}" if left[0].unattended else ""
        raise JobTimeoutError(f"batch {self.id} has {len(left)} unfinished after {timeout:g} s{cause}")

    def wait(self, timeout: float | None = None) -> BatchStatus:
        """The status once every job has finished, well or badly. Raises JobTimeoutError."""
        return next(status for status in self.follow(timeout) if status.finished)


def cluster_url(url: str | None, settings: Settings) -> str:
    """The URL given, or else the configured one, or else that of a running `splitroute up`."""
    url = url or settings.redis_url or find_running_url()
    if not url:
        advice = "start one with `splitroute up`, or give its URL (--redis, SPLITROUTE_REDIS_URL)"
        raise InputError([Fault("", f"there is no cluster to talk to: {advice}")])
    return url


def _connect(url: str | None, token: str | None) -> Backend:
    settings = Settings()
    url = cluster_url(url, settings)
    # Each backend loads libraries that the other does without.
    if url.lower().startswith(("http://", "https://")):
        from .http_backend import HttpBackend

        if token is None and settings.api_token:
            token = settings.api_token.get_secret_value()
        return HttpBackend(url, token)
    from .redis_backend import RedisBackend

    return RedisBackend(url, settings)


def _follow(ask: Callable[[float], Status], timeout: float | None) -> Iterator[Status]:
    """Ask again and again until `timeout`. Once the cluster has answered, sit out its restarts."""
    answered = time.monotonic()
    deadline = math.inf if timeout is None else answered + timeout
    yield ask(0)
    while (left := deadline - time.monotonic()) > 0:
        try:
            yield ask(min(left, _LONGEST_ASK_SECONDS))
            answered = time.monotonic()
        except UnavailableError:
            if time.monotonic() + _OUTAGE_POLL_SECONDS >= min(deadline, answered + LONGEST_OUTAGE_SECONDS):
                raise
            time.sleep(_OUTAGE_POLL_SECONDS)


def lacking_worker(status: JobStatus) -> str:
    return f"no worker is alive for the {status.stage} stage; start one with `splitroute worker`"
