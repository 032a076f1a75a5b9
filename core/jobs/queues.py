"""The names of tasks and queues. Every task takes a job's id and its own index within the stage."""

from collections.abc import Collection

from .record import Stage

TASK_PREFIX = "splitroute."
# For `allocate` tasks that come before searches: those sent again, and those that a search gave way to.
AHEAD = "ahead"


def task_name(stage: Stage) -> str:
    return f"{TASK_PREFIX}{stage}"


def queues_for(stages: Collection[Stage]) -> list[str]:
    """The queues of a worker, in the order that it serves them: short stages first, new jobs last."""
    order = [Stage.FINISH, Stage.ASSEMBLE, Stage.TOUR, AHEAD, Stage.SEARCH, Stage.ALLOCATE]
    return [str(queue) for queue in order if (Stage.ALLOCATE if queue == AHEAD else queue) in stages]
