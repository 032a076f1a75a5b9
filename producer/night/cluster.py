"""Nights in Redis, where a revision is a batch: planning, changing and dispatching them."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import msgpack
from pydantic import Field

from ...core.formats.night import Depot, NightReading
from ...core.jobs.codec import fingerprint, pack, unpack
from ...core.jobs.errors import JobNotFoundError, JobStateError, KeyConflictError, OutdatedError
from ...core.jobs.nights import NewRevision, RevisionEntry
from ...core.jobs.record import BatchStatus, JobState, JobStatus
from ...core.model import Fault, InputError, Plan
from ...core.model.findings import Finding, FindingsError, error, findings_of
from ...core.model.wording import quoted
from ..backend import Submission
from ..redis_backend import RedisBackend
from . import migration
from .apply import apply
from .changes import Changes
from .jobs import HIGHEST_OPTIONS, NightJob, State
from .model import Night
from .planning import first_revision, next_revision, refuse_lost_plans
from .reading import with_reading
from .revision import Handout, Revision
from .sentences import SENTENCES, worded
from .storage import Storage, packed, unpacked

Caps = Mapping[str, int]

_NEW_NIGHT = NewRevision(b"", {})


class AcceptedNight(BatchStatus):
    errors: list[str] = Field(
        default=[],
        exclude_if=lambda errors: not errors,
        description="Why some rows or depots are in none of the jobs. Left out if all are planned.",
    )


class RedisStorage(Storage):
    """The revision of an id or, without one, the next that is saved."""

    def __init__(self, backend: RedisBackend, revision_id: str = "") -> None:
        self._backend, self._id = backend, revision_id

    def load(self) -> Revision:
        """Any batch loads as a night. Unless it has a record, it has a depot for each job."""
        migration.adopt_all(self._backend)  # a service of release 0.2.0 may have added a revision
        backend, entry = self._backend, self._backend.nights.entry(self._id)
        if entry.record:
            revision = unpacked(entry.record, backend.nights.part)
        else:
            revision = migration.from_redis(backend, entry) or self._of_plain_batch(entry)
        statuses = {status.id: status for status in entry.batch.jobs}
        job_ids = iter(entry.job_ids)
        for job in (job for job in revision.jobs if not job.failure):
            job.id = job.id or next(job_ids)
            job.conclude(*self._with_plan(statuses.get(job.id)), "job_cancelled", "job_running")
        revision.id, revision.number, revision.passed_over = entry.id, entry.number, entry.passed_over
        revision.newest, revision.newest_number = entry.newest, entry.newest_number
        revision.is_finished, revision.dispatched = entry.batch.finished, entry.dispatched_at is not None
        revision.stopped = entry.stopped or any(job.state is JobState.CANCELLED for job in statuses.values())
        if entry.handout:
            revision.handout = unpack(Handout, entry.handout[1])
        return revision

    def save(
        self,
        revision: Revision,
        terms: NewRevision = _NEW_NIGHT,
        caps: Caps = HIGHEST_OPTIONS,
        parent: Revision | None = None,
    ) -> AcceptedNight:
        """Store the revision and queue its jobs, in one step.

        Raises InputError if no job can be planned, or if the roads cost a depot of the `parent` its plan.
        """
        new_jobs = []
        for job in (job for job in revision.jobs if not job.failure):
            try:
                new_jobs.append(self._backend.new_job(Submission(job.instance, job.options(caps))))
            except InputError as refusal:
                job.give_up(State.INVALID, *findings_of(refusal))
        if parent:
            refuse_lost_plans(parent, revision)
        errors = [finding for finding in revision.findings if finding.severity == "error"]
        if errors and not new_jobs:
            raise FindingsError(errors, SENTENCES)
        if not new_jobs:
            raise InputError([Fault("files", "hold nothing to plan")])
        record, parts = packed(revision)
        contents = {digest: partial(getattr, part, "content") for digest, part in parts.items()}
        told = _by_depot(errors)
        terms = terms._replace(record=record, parts=contents, answer=pack(told))
        batch = self._backend.submit_revision(new_jobs, terms)
        self._id = batch.id
        return AcceptedNight(**dict(batch), errors=told)

    def _with_plan(self, status: JobStatus | None) -> tuple[JobStatus | None, Plan | None]:
        try:
            return status, self._backend.plan(status.id) if status and status.cost is not None else None
        except JobNotFoundError:
            return None, None

    def _of_plain_batch(self, entry: RevisionEntry) -> Revision:
        """Make a depot of each job. A road server's matrices can be huge, and are left in the store."""
        depots, statuses = [], {status.id: status for status in entry.batch.jobs}
        for job_id in entry.job_ids:
            try:
                plan = self._with_plan(statuses.get(job_id))[1]
                instance = self._backend.instance(job_id, with_matrices=not (plan and plan.distance_source))
                name = instance.name or (instance.depot.id if instance.depot and plan else job_id)
                depots.append(Depot(name, instance, []))
            except JobNotFoundError:
                depots.append(Depot(job_id, None, [], [error("job_gone")]))
        night = with_reading(Night(), NightReading(depots, [], []), {})
        job_ids = [job_id for job_id, depot in zip(entry.job_ids, depots, strict=True) if depot.instance]
        pairs = zip(night.groups, job_ids, strict=True)
        return Revision(night, [NightJob(night, group, id=job_id) for group, job_id in pairs])


def submit_night(
    backend: RedisBackend, night: Night, key: str | None, caps: Caps = HIGHEST_OPTIONS
) -> AcceptedNight:
    """Store and queue a night's first revision. If one depot cannot be planned, the others still are."""
    # What a later release might read otherwise is no part of the request.
    derived = {"findings", "depots", "groups"} if night.tables else {"findings", "depots"}
    given = night.model_dump(mode="json", exclude=derived)
    terms = _NEW_NIGHT._replace(key=key, request=key and fingerprint(given))
    answer = _repeated(backend, terms, partial(migration.repeats_night, night=night))
    return answer or RedisStorage(backend).save(first_revision(night), terms, caps)


def change_night(
    backend: RedisBackend, revision_id: str, changes: Changes, key: str | None, caps: Caps = HIGHEST_OPTIONS
) -> AcceptedNight:
    """Store and queue the next revision, unless it would cost a depot its plan or lose a locked trip."""
    request = key and fingerprint(revision_id, pack(_as_given(changes)))
    terms = NewRevision(b"", {}, revision_id, changes.expect_newest, key, request)
    is_same = partial(migration.repeats_change, parent_id=revision_id, changes=changes)
    if answer := _repeated(backend, terms, is_same):
        return answer
    parent, _, revision = drafted(backend, revision_id, changes)
    if not parent.night.files:
        raise JobStateError(
            f"batch {revision_id} was not made from uploaded files, so it cannot be re-planned"
        )
    return RedisStorage(backend).save(revision, terms, caps, parent)


def drafted(backend: RedisBackend, revision_id: str, changes: Changes) -> tuple[Revision, Night, Revision]:
    """Give a stored revision, its planned night, and the revision that the changes would make."""
    migration.adopt_all(backend)
    standing = repr(backend.nights.entry(revision_id)._replace(record=None))
    parent, before = _parent(backend, revision_id, standing)
    if changes.expect_newest and parent.newest != parent.id:
        raise OutdatedError(f"the night has a newer revision, {parent.newest}; make the changes to that one")
    _require_its_end(parent)
    night = apply(before, changes, backend.with_roads)
    revision = next_revision(parent, before, night, only_changed=changes.only_changed)
    refuse_lost_plans(parent, revision)
    return parent, before, revision


@lru_cache(maxsize=1)
def _parent(backend: RedisBackend, revision_id: str, _standing: str) -> tuple[Revision, Night]:
    """A dispatcher tries several drafts on a revision before planning it, so the last one is kept."""
    parent = RedisStorage(backend, revision_id).load()
    return parent, parent.planned_night()


def dispatch_night(backend: RedisBackend, revision_id: str) -> None:
    revision = RedisStorage(backend, revision_id).load()
    _require_its_end(revision)
    revision.dispatched = True
    backend.nights.dispatch(revision_id, pack(revision.handout_of(revision.outcomes())))


def _require_its_end(revision: Revision) -> None:
    if not revision.is_finished:
        raise JobStateError(f"night {revision.id} is still being planned; wait, or stop it")


def _repeated(
    backend: RedisBackend, terms: NewRevision, is_same: Callable[[RedisBackend, str], bool]
) -> AcceptedNight | None:
    """`is_same` judges the request against a night of release 0.2.0, which has no answer stored."""
    if terms.key is None or not (found := backend.nights.repeated(terms.key, terms.request or "")):
        return None
    batch, answer = found
    if not (answer or is_same(backend, batch.id)):
        raise KeyConflictError(f"this key belongs to batch {batch.id}, which has other jobs")
    errors = msgpack.unpackb(answer) if answer else migration.first_errors(backend, batch.id)
    return AcceptedNight(**dict(batch), errors=errors)


def _as_given(changes: Changes) -> dict[str, object]:
    """Give the changes as plain data, which tells a field that is left out from one at its default."""
    files = {"files": sorted(changes.files), "late_orders": changes.late_orders}  # type: ignore[arg-type]
    given = changes.model_dump(mode="json", exclude=set(files), exclude_defaults=True)
    return given | files | {"set": sorted(changes.model_fields_set & {"now", "change_cost"})}


def _by_depot(errors: list[Finding]) -> list[str]:
    """Give one text for each depot, and for each file that has rows of no depot."""
    texts: dict[tuple[str, str], str] = {}
    for finding in errors:
        depot = finding.where.depot
        place = depot, "" if depot else finding.where.source
        if place in texts:
            texts[place] += f"\n{worded(finding)}"
        else:
            texts[place] = f"depot {quoted(depot)}: {worded(finding)}" if depot else worded(finding)
    return list(texts.values())
