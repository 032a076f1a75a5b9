"""The Client's way to a cluster through its Redis."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from pydantic import BaseModel

from ..core.jobs.codec import Dump, fingerprint
from ..core.jobs.connection import Connection
from ..core.jobs.errors import JobNotFoundError
from ..core.jobs.limits import check_count, check_key, check_page
from ..core.jobs.nights import NewRevision, NightStore
from ..core.jobs.record import BatchStatus, JobPage, JobStatus, Overview
from ..core.jobs.risks import risks_of
from ..core.jobs.settings import Settings
from ..core.jobs.store import JobStore, NewJob
from ..core.model import Instance, Plan, parse_instance
from ..core.model.standing import standing_routes
from .backend import Submission

_SECONDS_FOR_A_FIRST_PLAN = 0.5


class RedisBackend:
    """A `Backend`. It connects on first use, to a `server` that may be given by its URL."""

    def __init__(self, server: str | Connection, settings: Settings) -> None:
        self._settings = settings
        self._connection = Connection(server, settings) if isinstance(server, str) else server
        self._store = JobStore(self._connection)
        self.nights = NightStore(self._connection, settings.max_queued)

    def submit(self, submission: Submission) -> JobStatus:
        check_key(submission.key)
        return self._store.submit(self.new_job(submission), self._settings.max_queued)

    def submit_batch(self, submissions: Sequence[Submission], key: str | None = None) -> BatchStatus:
        check_count(len(submissions), self._settings.max_queued)
        for given in (key, *(submission.key for submission in submissions)):
            check_key(given)
        jobs = (self.new_job(submission, in_keyed_batch=key is not None) for submission in submissions)
        return self._store.submit_batch(jobs, self._settings.max_queued, key)

    def submit_revision(self, jobs: Sequence[NewJob], revision: NewRevision) -> BatchStatus:
        """A night's revision, with jobs that `new_job` has made."""
        return self.nights.submit(jobs, revision)

    def with_roads(self, instance: Instance) -> Instance:
        """The instance on the road server's distances, if one is named."""
        if not self._settings.osrm_url:
            return instance
        from .osrm import with_roads  # loads an HTTP client

        return with_roads(instance, self._settings)[0]

    def attachment(self, batch_id: str, name: str) -> tuple[list[str], bytes | None]:
        """The ids of all the jobs that the batch was submitted with, and one attachment if it has that."""
        return self._store.attachment(batch_id, name)

    def stop_batch(self, batch_id: str) -> BatchStatus:
        """End the searches. Cancelling would leave the jobs that still wait without any plan."""
        self._store.mark_stopped(batch_id)
        for job in self.batch_status(batch_id).jobs:
            with suppress(JobNotFoundError):
                if job.cost is not None and job.options.iterations is not None:
                    self.cancel(job.id)  # a search that counts its steps never looks at the clock
                elif not job.state.finished:
                    seconds = min(job.options.time_limit, _SECONDS_FOR_A_FIRST_PLAN)
                    self._store.set_time_limit(job.id, seconds, by_clock=True)
        return self.batch_status(batch_id)

    def status(self, job_id: str, wait: float = 0) -> JobStatus:
        return self._store.status(job_id, wait)

    def find(self, key: str) -> JobStatus | None:
        check_key(key)
        return self._store.find(key)

    def unfinished(self, job_ids: Iterable[str]) -> set[str]:
        """Those of the jobs that are queued or running, from one round trip."""
        return self._store.unfinished(job_ids)

    def batch_status(self, batch_id: str) -> BatchStatus:
        return self._store.batch_status(batch_id)

    def jobs(self, limit: int, after: str | None = None) -> JobPage:
        check_page(limit, after)
        return self._store.page(limit, None if after is None else int(after))

    def plan(self, job_id: str) -> Plan:
        return self._store.plan(job_id)

    def instance(self, job_id: str, *, with_matrices: bool = True) -> Instance:
        return self._store.instance(job_id, with_matrices=with_matrices)

    def cancel(self, job_id: str) -> JobStatus:
        return self._store.cancel(job_id)

    def retry(self, job_id: str) -> JobStatus:
        return self._store.retry(job_id)

    def set_time_limit(self, job_id: str, seconds: float) -> JobStatus:
        return self._store.set_time_limit(job_id, seconds)

    def delete(self, job_id: str) -> None:
        self._store.delete(job_id)

    def overview(self) -> Overview:
        return self._store.overview()

    def ping(self) -> None:
        """Raise what a submission would, if the store cannot be used."""
        self._store.ping()

    def risks(self) -> list[str]:
        return risks_of(self._connection)

    def close(self) -> None:
        self._connection.close()

    def new_job(self, submission: Submission, in_keyed_batch: bool = False) -> NewJob:
        """The job as it will be stored, with its roads. Raises InputError."""
        instance, options, key = submission.instance, submission.options, submission.key
        given = None
        if _has_plain_parts(instance):
            instance = parse_instance(given := instance.model_dump(exclude_defaults=True, warnings=False))
        dump = Dump(instance)
        # A key stands for what was asked, not for the roads, which may change between two submissions.
        asked = fingerprint(given or dump, options) if key or in_keyed_batch else None
        job = NewJob(dump, options, key, asked)
        if self._settings.osrm_url:
            if earlier := key and self._store.find(key):
                return job._replace(repeat_of=earlier.id)
            from .osrm import with_roads  # loads an HTTP client

            instance, warnings = with_roads(instance, self._settings)
            job = job._replace(warnings=warnings)
            if instance is not dump.instance:
                job = job._replace(dump=Dump(instance), distance_source="osrm")
        standing_routes(instance, options.max_visits)  # refuses a locked trip that does not fit
        return job


def _has_plain_parts(instance: Instance) -> bool:
    """`model_copy` checks nothing, and programs put in customers or vehicles as a file would have them."""
    customers, vehicles = instance.customers, instance.vehicles
    if type(customers) is not list or type(vehicles) is not list:
        return True
    return not all(issubclass(kind, BaseModel) for kind in {*map(type, customers), *map(type, vehicles)})
