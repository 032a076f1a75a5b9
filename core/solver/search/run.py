"""One search of a job, from a plan to a better plan."""

import time
from typing import Protocol

from pydantic import BaseModel

from ...model import Options, Plan, StageReport
from ..plans import build_plan, shifts_of
from ..problem import Problem
from .annealer import Annealer, to_rows, to_shifts
from .budget import Budget, Clock, Count
from .strategy import improve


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
    budget: Budget = Clock(seconds, progress) if options.iterations is None else Count(options.iterations)
    annealer = Annealer(problem, to_rows(shifts_of(problem, start)), [options.seed, index])
    ending, offered = budget.ending, time.monotonic()
    for _ in improve(annealer, budget) if annealer.customers else ():
        if link.should_stop():
            ending = "cancelled"
            break
        if annealer.customers < 12 and budget.iterations > 30000 and options.iterations is None:
            ending = "stalled"
            break
        if time.monotonic() > offered + 1:
            link.offer(build_plan(problem, options, to_shifts(annealer.best())), budget.progress())
            offered = time.monotonic()
    plan = build_plan(problem, options, to_shifts(annealer.best()))
    return SearchResult(plan=plan, report=StageReport(ended=ending), iterations=budget.iterations)
