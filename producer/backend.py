"""What the Client needs of a cluster, whether it reaches it through Redis or over HTTP."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ..core.jobs.limits import MAX_KEY_LENGTH as MAX_KEY_LENGTH
from ..core.jobs.limits import MAX_PAGE_LENGTH as MAX_PAGE_LENGTH
from ..core.jobs.record import BatchStatus, JobPage, JobStatus, Overview
from ..core.model import Instance, Options, Plan

LONGEST_OUTAGE_SECONDS = 120.0  # that a wait for a job sits out


@dataclass(frozen=True)
class Submission:
    """An entry for `Client.submit_batch` that has its own `options`, and perhaps its own `key`."""

    instance: Instance
    options: Options = field(default_factory=Options)
    key: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.instance, Instance):
            raise TypeError(
                f"a job needs an Instance, not a {type(self.instance).__name__}; "
                "make one with parse_instance or read_instance"
            )


class Backend(Protocol):
    """Safe to share among threads. Any call may raise UnavailableError, and one that names a job or a batch
    JobNotFoundError.
    """

    def submit(self, submission: Submission) -> JobStatus:
        """Store and queue a job. Raises KeyConflictError or QueueFullError."""

    def submit_batch(self, submissions: Sequence[Submission], key: str | None = None) -> BatchStatus:
        """Store and queue all of the jobs or, with an error as for `submit`, none of them."""

    def status(self, job_id: str, wait: float = 0) -> JobStatus:
        """The job's status once it has finished, or after `wait` seconds at the latest."""

    def find(self, key: str) -> JobStatus | None:
        """The job that was submitted under this key, if there is one."""

    def batch_status(self, batch_id: str) -> BatchStatus: ...

    def jobs(self, limit: int, after: str | None = None) -> JobPage: ...

    def plan(self, job_id: str) -> Plan:
        """The best plan so far. Raises NoPlanYetError."""

    def instance(self, job_id: str) -> Instance:
        """The instance as it is solved, with any road distances that were fetched for it."""

    def cancel(self, job_id: str) -> JobStatus:
        """Cancel a job, unless it has finished."""

    def retry(self, job_id: str) -> JobStatus:
        """Continue a failed or cancelled job. Raises JobStateError if it is done."""

    def set_time_limit(self, job_id: str, seconds: float) -> JobStatus:
        """Give a job another time limit, unless it has finished."""

    def delete(self, job_id: str) -> None: ...

    def overview(self) -> Overview: ...

    def close(self) -> None: ...
