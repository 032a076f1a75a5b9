"""The stages of a job. The cluster runs each as a task, and `core.solve` calls them one after another.

What passes between stages is a pydantic model, so that it can be stored. Every plan returned here has passed
the check. With `Options.iterations` no stage looks at the clock, and the same input gives the same output.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

from pydantic import BaseModel

from ..model import Options, Plan, StageReport
from .problem import Problem


class Allocation(BaseModel):
    """What each used vehicle carries, before its stops are put in order."""


class TourRequest(BaseModel):
    """All that one tour task needs: it reads neither the instance nor the allocation."""


class Tour(BaseModel):
    """The answer to a TourRequest."""


class SearchResult(BaseModel):
    plan: Plan
    report: StageReport
    iterations: int


class Link(Protocol):
    """A search's line to its job. The search calls it from its own thread."""

    def should_stop(self) -> bool:
        """Asked every few tens of milliseconds, so it must be cheap."""

    def offer(self, plan: Plan, progress: float) -> None:
        """Take the search's best plan so far, and the share of its budget that it has used."""

    def better_than(self, rank: tuple[float, float]) -> Plan | None:
        """The job's best plan, if its `Plan.rank` is lower than this one."""


def warm_up(on_compile: Callable[[], None] = lambda: None) -> None:
    """Load every kernel, so that no job's time is spent on it. Calls `on_compile` once if it must compile."""


def allocate(problem: Problem, options: Options) -> tuple[Allocation, list[TourRequest]]:
    """Share the orders among vehicles. Raises InputError for what the chosen method cannot do."""
    raise NotImplementedError


def solve_tour(request: TourRequest) -> Tour:
    raise NotImplementedError


def assemble(problem: Problem, options: Options, allocation: Allocation, tours: Sequence[Tour]) -> Plan:
    """The first plan. `tours` answer the allocation's requests, in their order."""
    raise NotImplementedError


def search(
    problem: Problem,
    options: Options,
    start: Plan,
    index: int,
    seconds: float,
    link: Link,
    progress: float = 0,
) -> SearchResult:
    """Improve `start` as search number `index`, whose whole budget is `seconds` or `Options.iterations`.

    To resume, pass the best plan and the `progress` last offered: the search uses the rest of its budget.
    """
    raise NotImplementedError


def finish(first: Plan, results: Sequence[SearchResult], seconds: float) -> Plan:
    """The best of the plans, the earliest among equals, with the statistics of the whole job."""
    best = min([*(result.plan for result in results), first], key=lambda plan: plan.rank)
    stages = dict(first.stats.stages)
    if results:
        stages["search"] = next((r.report for r in results if r.report.ended == "failed"), results[0].report)
    stats = best.stats.model_copy(
        update={
            "first_plan_cost": first.cost,
            "seconds": round(seconds, 3),
            "iterations": sum(result.iterations for result in results),
            "stages": stages,
        }
    )
    return best.model_copy(update={"stats": stats})
