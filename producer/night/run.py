"""The night's jobs on a cluster: finding those of an earlier run, submitting the rest, collecting plans."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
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
from ...core.model import InputError, Instance, Options, SplitrouteError
from ..backend import LONGEST_OUTAGE_SECONDS
from ..client import Client, Job
from .deadline import Deadline
from .jobs import GONE, failure_of, job_options, notes_on
from .keys import job_keys
from .outcome import Outcome, State, jobs_of
from .sharing import TimeSharing, lanes_of

_SUBMITTING_SECONDS = 0.3  # of one turn, so that plans are collected while roads are still being fetched
_QUEUED_TO_ASK_ABOUT = 4
_FULL_QUEUE_SECONDS = 2.0
_WORKER_START_SECONDS = 3.0
_LONGEST_WITHOUT_WORKER_SECONDS = 20.0


@dataclass(eq=False)
class _Task:
    outcomes: list[Outcome]  # several in a joint job
    instance: Instance
    keys: list[str]
    time_limit: float
    most: float  # that a deadline may give it
    earlier: Job | None = None
    refused: bool = False
    cut: bool = False

    @property
    def size(self) -> int:
        return max(sum(customer.demand > 0 for customer in self.instance.customers), 1)


class NightRun:
    """Call `advance` until `finished`. `on_end` is given each depot once, when its fate is known.

    A job gets `options.time_limit` for each of its depots. Under a deadline, that is the most that it gets.
    """

    def __init__(
        self,
        client: Client,
        outcomes: Sequence[Outcome],
        options: Options,
        deadline: Deadline | None,
        on_end: Callable[[Outcome], None],
        *,
        worker_is_starting: bool = False,
    ) -> None:
        self._client, self._options, self._deadline, self._on_end = client, options, deadline, on_end
        osrm_url = Settings().osrm_url
        tasks = []
        for instance, depots in jobs_of(outcomes):
            keys = job_keys(depots[0].stem, instance, options, osrm_url, deadline)
            most = job_options(options, len(depots)).time_limit
            tasks.append(_Task(depots, instance, keys, time_limit=most, most=most))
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
        """One short turn. Sits out a restart of the cluster, and raises UnavailableError if it stays away."""
        try:
            self._collect()
            if self._lanes or self._share_time():
                self._send_some()
            if self._sharing:
                self._sharing.follow_workers(self._sent, self._unsent)
                self._lanes = self._sharing.lanes
        except UnavailableError as error:
            if time.monotonic() - self._answered > LONGEST_OUTAGE_SECONDS:
                raise
            self.hindrance = str(error)
        else:
            self._answered = time.monotonic()
            self.hindrance = "the queue is full; waiting for room" if self._queue_full_until else ""

    def settle(self) -> None:
        """Take the best plans so far. The jobs go on, for a later run to pick up."""
        with suppress(UnavailableError):
            for status in self._statuses(most_queued=len(self._sent)):
                if status.state.finished:
                    self._conclude(status)
                elif status.cost is not None:
                    self._take_plan(status.id, "the run was interrupted; this is the best plan until then")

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
        open_tasks = [
            it for it in self._unsent if not it.earlier or it.earlier.status().state != JobState.DONE
        ]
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
            except SplitrouteError as error:
                self._note_refusal(task, error)
            else:
                for outcome in task.outcomes:
                    outcome.job_id = job.id
                self._sent[job.id] = self._unsent.popleft()
            self._queue_full_until = 0

    def _note_refusal(self, task: _Task, error: SplitrouteError) -> None:
        """Give up on the depot only if the cluster is there, and it is refused again."""
        task.earlier = self._find(task)
        if task.refused or isinstance(error, InputError):
            for outcome in self._unsent.popleft().outcomes:
                outcome.give_up(State.INVALID if isinstance(error, InputError) else State.FAILED, str(error))
                self._on_end(outcome)
        task.refused = True

    def _find(self, task: _Task) -> Job | None:
        return next(filter(None, map(self._client.find, task.keys)), None)

    def _send(self, task: _Task) -> Job:
        if task.earlier is None:
            options = job_options(self._options, len(task.outcomes)).model_dump()
            options["time_limit"] = task.time_limit
            return self._client.submit(task.instance, key=task.keys[0], **options)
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
                self._fail(job_id, State.FAILED, GONE)
                continue
            yield status
            most_queued -= status.state is JobState.QUEUED
            if most_queued == 0:
                return

    def _collect(self) -> None:
        unfinished = []
        for status in self._statuses(_QUEUED_TO_ASK_ABOUT):
            if status.state.finished:
                self._conclude(status)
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

    def _conclude(self, status: JobStatus) -> None:
        if failure := failure_of(status):
            self._fail(status.id, *failure)
        else:
            self._take_plan(status.id, *notes_on(status, for_deadline=self._sent[status.id].cut))

    def _take_plan(self, job_id: str, *notes: str) -> None:
        try:
            plan = self._client.job(job_id).plan()
        except JobNotFoundError:
            self._fail(job_id, State.FAILED, GONE)
            return
        for outcome in self._sent[job_id].outcomes:
            outcome.accept(plan)
            outcome.notes += notes
        self._end(job_id)

    def _fail(self, job_id: str, state: State, cause: str) -> None:
        for outcome in self._sent[job_id].outcomes:
            outcome.give_up(state, cause)
        self._end(job_id)

    def _end(self, job_id: str) -> None:
        self._answered, self._queue_full_until = time.monotonic(), 0
        for outcome in self._sent.pop(job_id).outcomes:
            self._on_end(outcome)
