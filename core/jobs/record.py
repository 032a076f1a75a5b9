"""What is known of jobs, batches and workers."""

from datetime import datetime
from enum import StrEnum

from pydantic import BaseModel, ConfigDict, Field

from ..model import Options


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def finished(self) -> bool:
        return self not in (JobState.QUEUED, JobState.RUNNING)


class Stage(StrEnum):
    """The stages of a job in their order. Each is one kind of task, with a queue of its own."""

    ALLOCATE = "allocate"
    TOUR = "tour"
    ASSEMBLE = "assemble"
    SEARCH = "search"
    FINISH = "finish"


class _Report(BaseModel):
    model_config = ConfigDict(frozen=True)


class JobStatus(_Report):
    id: str
    name: str = Field(description="The instance's name.")
    state: JobState
    stage: Stage = Field(description="The stage that runs or is waited for; the last one of a finished job.")
    cost: int | float | None = Field(default=None, description="Of the best plan, once there is one.")
    unserved: int | float | None = Field(default=None, description="The quantity that it leaves unserved.")
    error: str | None = Field(default=None, description="Why the job, or only its search, has failed.")
    bad_input: bool = Field(default=False, description="Whether the job failed because of its input.")
    warnings: list[str] = []
    unattended: bool = Field(default=False, description="Whether no live worker takes the stage it is at.")
    options: Options
    customers: int
    seconds: float = Field(default=0, description="Solving time so far, without queueing.")
    recoveries: int = Field(default=0, description="How often lost work of this job was sent again.")
    submitted_at: datetime
    started_at: datetime | None = None
    finished_at: datetime | None = None


class JobPage(_Report):
    jobs: list[JobStatus] = Field(description="Newest first.")
    next: str | None = Field(default=None, description="Pass it as `after` for the next page, if any.")


class BatchStatus(_Report):
    id: str
    finished: bool = Field(description="Whether every job has ended, well or badly.")
    jobs: list[JobStatus] = Field(description="As submitted, less those that were deleted or have expired.")


class WorkerStatus(_Report):
    name: str
    stages: list[Stage]
    concurrency: int
    compiling: bool = Field(default=False, description="Whether it is still compiling, and takes no work.")
    seen_at: datetime


class QueueStatus(_Report):
    length: int = Field(description="Tasks that wait.")
    age: float = Field(description="Seconds that the next in line has waited.")


class Durations(_Report):
    """A histogram of the solving time of one stage of a job, since the store was made."""

    buckets: list[tuple[float, int]] = Field(description="Seconds, and how many took at most that long.")
    count: int
    seconds: float


class Overview(_Report):
    workers: list[WorkerStatus]
    queues: dict[Stage, QueueStatus]
    jobs: dict[JobState, int]
    durations: dict[Stage, Durations]
    recoveries: int
