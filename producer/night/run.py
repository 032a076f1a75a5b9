"""The night's jobs on a cluster: finding those of an earlier run, submitting the rest, collecting plans."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from ...core.jobs.errors import (
    JobNotFoundError,
    JobStateError,
    JobTimeoutError,
    QueueFullError,
    UnavailableError,
)
from ...core.jobs.record import JobState, JobStatus, Stage
from ...core.jobs.settings import Settings
from ...core.model import InputError, Options, SplitrouteError
from ...core.model.findings import TEXT, error, findings_of
from ..backend import LONGEST_OUTAGE_SECONDS
from ..client import Client, Job
from .deadline import Deadline
from .jobs import NightJob, State
from .keys import job_keys
from .revision import Revision
from .sharing import TimeSharing, lanes_of

_SUBMITTING_SECONDS = 0.3  # of one turn, so that plans are collected while roads are still being fetched
_QUEUED_TO_ASK_ABOUT = 4
_FULL_QUEUE_SECONDS = 2.0
_WORKER_START_SECONDS = 3.0
_LONGEST_WITHOUT_WORKER_SECONDS = 20.0


@dataclass(eq=False)
class _Task:
    job: NightJob
    keys: list[str]
    time_limit: float
    most: float  # that a deadline may give it
    earlier: Job | None = None
    refused: bool = False
    cut: bool = False

    @property
    def size(self) -> int:
        return max(sum(customer.demand > 0 for customer in self.job.instance.customers), 1)

    def is_done(self) -> bool:
        return self.earlier is not None and self.earlier.status().state == JobState.DONE


class NightRun:
    """Call `advance` until `finished`. `on_end` is given each waiting job once, when its fate is known.

    A job gets the night's `time_limit` for each of its depots. Under a deadline, it may get less.
    """

    def __init__(
        self,
        client: Client,
        revision: Revision,
        deadline: Deadline | None,
        on_end: Callable[[NightJob], None],
        *,
        worker_is_starting: bool = False,
    ) -> None:
        self._client, self._revision, self._deadline, self._on_end = client, revision, deadline, on_end
        self._options = Options(**revision.night.options.model_dump(include=set(Options.model_fields)))
        osrm_url, stems = Settings().osrm_url, {depot.key: depot.stem for depot in revision.night.depots}
        tasks = []
        for job in (job for job in revision.jobs if not job.failure):
            options = self._options if job.searches_again else job.options()
            keys = job_keys(stems[job.group.depots[0]], job.instance, options, osrm_url, deadline)
            tasks.append(_Task(job, keys, time_limit=job.options().time_limit, most=job.options().time_limit))
        for task in tasks:
            task.earlier = self._find(task)
        self.picked_up = sum(task.earlier is not None for task in tasks)
        # Earlier jobs go first, since a full queue may hold them. Then the largest, so that all end together.
        self._unsent = deque(sorted(tasks, key=lambda task: (task.earlier is None, -task.size)))
        self._sent: dict[str, _Task] = {}
        self._lanes = 0
        self._sharing: TimeSharing | None = None
        self._answered = self._attended = time.monotonic()
        self._workers_due = math.inf if worker_is_starting else time.monotonic() + _WORKER_START_SECONDS
        self._queue_full_until = 0.0
        self.hindrance = ""

    @property
    def finished(self) -> bool:
        return not self._unsent and not self._sent

    def advance(self) -> None:
        """Take one short turn. A restart of the cluster is sat out; a long outage raises UnavailableError."""
        try:
            self._collect()
            if self._lanes or self._share_time():
                self._send_some()
            if self._sharing:
                self._sharing.follow_workers(self._sent, self._unsent)
                self._lanes = self._sharing.lanes
        except UnavailableError as outage:
            if time.monotonic() - self._answered > LONGEST_OUTAGE_SECONDS:
                raise
            self.hindrance = str(outage)
        else:
            self._answered = time.monotonic()
            self.hindrance = "the queue is full; waiting for room" if self._queue_full_until else ""

    def settle(self) -> None:
        """Finish the revision with the best plans so far. The jobs go on, for a later run to pick up."""
        with suppress(UnavailableError):
            for status in self._statuses(most_queued=len(self._sent)):
                if status.state.finished or status.cost is not None:
                    self._conclude(status.id, status)
        for task in (*self._unsent, *self._sent.values()):
            task.job.give_up(State.INTERRUPTED, error("run_ended"))
            self._revision.stopped = True
        self._revision.is_finished = True

    def _share_time(self) -> bool:
        """Set each job's time limit. False while it is worth waiting to learn how many workers there are."""
        if self._deadline is None:
            return True
        workers = [worker for worker in self._client.overview().workers if Stage.SEARCH in worker.stages]
        ready = lanes_of(workers, self._options.searches)
        if not ready and (workers or time.monotonic() < self._workers_due):
            return False
        # With no worker, go ahead: a pool that scales on the queue's length starts none before it sees jobs.
        lanes = max(ready, 1)
        self._deadline = replace(self._deadline, orders=sum(task.size for task in self._unsent))
        open_tasks = [task for task in self._unsent if not task.is_done()]
        sizes, most = [task.size for task in open_tasks], [task.most for task in open_tasks]
        limits = self._deadline.time_limits(sizes, lanes, most)
        for task, limit in zip(open_tasks, limits, strict=True):
            task.time_limit = limit
        self._lanes = lanes
        self._sharing = TimeSharing(self._client, self._deadline, self._options.searches, ready)
        return True

    def _send_some(self) -> None:
        until = time.monotonic() + _SUBMITTING_SECONDS
        while self._unsent and self._queue_full_until <= time.monotonic() < until:
            task = self._unsent[0]
            try:
                job = self._send(task)
            except QueueFullError:
                self._queue_full_until = time.monotonic() + _FULL_QUEUE_SECONDS
                return
            except SplitrouteError as refusal:
                self._note_refusal(task, refusal)
            else:
                task.job.id = job.id
                self._sent[job.id] = self._unsent.popleft()
            self._queue_full_until = 0

    def _note_refusal(self, task: _Task, refusal: SplitrouteError) -> None:
        """Give up on the depot only if the cluster is there, and it is refused again."""
        task.earlier = self._find(task)
        if task.refused or isinstance(refusal, InputError):
            job = self._unsent.popleft().job
            if isinstance(refusal, InputError):
                job.give_up(State.INVALID, *findings_of(refusal))
            else:
                job.give_up(State.FAILED, error(TEXT, text=str(refusal)))
            self._on_end(job)
        task.refused = True

    def _find(self, task: _Task) -> Job | None:
        return next(filter(None, map(self._client.find, task.keys)), None)

    def _send(self, task: _Task) -> Job:
        if task.earlier is None:
            options = task.job.options().model_dump()
            options["time_limit"] = task.time_limit
            return self._client.submit(task.job.instance, key=task.keys[0], **options)
        if task.earlier.status().state in (JobState.FAILED, JobState.CANCELLED):
            with suppress(JobStateError):  # another run has retried it meanwhile
                task.earlier.retry()
        return task.earlier

    def _statuses(self, most_queued: int) -> Iterator[JobStatus]:
        """Jobs begin in the order they were sent, so the tail of the queue need not be asked about."""
        for job_id in list(self._sent):
            try:
                status = self._client.job(job_id).status()
            except JobNotFoundError:
                self._conclude(job_id, None)
                continue
            yield status
            most_queued -= status.state is JobState.QUEUED
            if most_queued == 0:
                return

    def _collect(self) -> None:
        unfinished = []
        for status in self._statuses(_QUEUED_TO_ASK_ABOUT):
            if status.state.finished:
                self._conclude(status.id, status)
            else:
                unfinished.append(status)
        if not unfinished or not all(status.unattended for status in unfinished):
            self._attended = time.monotonic()
        if self._deadline and self._lanes:
            self._keep(self._deadline, [status.id for status in unfinished if status.cost is not None])

    def _keep(self, deadline: Deadline, improving: list[str]) -> None:
        """Stop the searches when workers were slower or fewer than was counted on, so that all get a plan."""
        without_plan = len(self._unsent) + len(self._sent) - len(improving)
        if deadline.is_pressing(without_plan, self._lanes):
            for job_id in improving:
                self._sent[job_id].cut = True
                with suppress(JobNotFoundError):
                    self._client.job(job_id).cancel()
        if deadline.seconds_left < 0 and time.monotonic() - self._attended > _LONGEST_WITHOUT_WORKER_SECONDS:
            raise JobTimeoutError("the deadline has passed, and no worker is alive to plan the rest")

    def _conclude(self, job_id: str, status: JobStatus | None) -> None:
        """Take a job's end or, if it has not ended, its best plan so far."""
        task, plan = self._sent[job_id], None
        try:
            plan = self._client.job(job_id).plan() if status and status.cost is not None else None
        except JobNotFoundError:
            status = None
        task.job.conclude(
            status, plan, "stopped_for_deadline" if task.cut else "job_cancelled", "run_interrupted"
        )
        self._revision.stopped |= bool(status and task.job.plan and status.state is not JobState.DONE)
        self._answered, self._queue_full_until = time.monotonic(), 0
        self._on_end(self._sent.pop(job_id).job)
