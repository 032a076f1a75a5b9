"""One search of a job, from a plan to a better plan."""

from pydantic import BaseModel

from ...model import Options, Plan, StageReport
from ..bounds import Bounds
from ..plans import schedules_of
from ..problem import Problem
from .exchange import CLOSING_IN_WRITINGS, IncumbentExchange, Publisher, writing_seconds
from .parameters import most_regions, round_seconds
from .strategy.budget import Budget, Clock, Count
from .strategy.phases import Strategy
from .strategy.rounds import Meeting, Seat

_SETTING_UP_IN_WRITINGS = 2


class SearchEffort(BaseModel):
    report: StageReport
    iterations: int


class SearchResult(SearchEffort):
    plan: Plan


def search(
    problem: Problem,
    options: Options,
    start: Plan,
    index: int,
    seconds: float,
    job: IncumbentExchange,
    progress: float = 0,
) -> SearchResult:
    """Improve `start` as search number `index`, whose whole budget is `seconds` or `Options.iterations`.

    To resume, pass the best plan and as `progress` the share of the budget that is already spent.
    """
    budget: Budget = Clock(seconds, progress) if options.iterations is None else Count(options.iterations)
    writing = writing_seconds(start)
    budget.keep_back(CLOSING_IN_WRITINGS * writing)
    if budget.progress() >= 1 or budget.seconds_left() < _SETTING_UP_IN_WRITINGS * writing:
        return SearchResult(plan=start, report=StageReport(ended=budget.ending), iterations=0)
    if not Bounds.of(problem).by_order.any():
        report = StageReport(
            ended="optimal",
            note="nothing is left to plan" if problem.commitments.standing else "nothing can be delivered",
        )
        return SearchResult(plan=start, report=report, iterations=0)

    seed, seat = [options.seed, index], _seat(problem, options, start, index, seconds, job)
    strategy = Strategy(problem, schedules_of(problem, start), budget, seed, job.should_stop, seat)
    publisher = Publisher(options, strategy, start, job, budget)
    for _ in strategy.steps():
        if job.should_stop():
            break
        publisher.exchange_if_due()
    ending = "cancelled" if job.should_stop() else "stalled" if strategy.has_stalled else budget.ending
    return SearchResult(
        plan=publisher.final_plan(), report=StageReport(ended=ending), iterations=budget.iterations
    )


def _seat(
    problem: Problem, options: Options, start: Plan, index: int, seconds: float, meeting: Meeting
) -> Seat | None:
    """Where the plan is large enough to be cut into regions. Any searches beyond those work on all of it."""
    regions = most_regions(len(problem.instance.customers), start.stats.vehicles or 0, seconds)
    if options.iterations is None and index < min(regions, options.searches) > 1:
        return Seat(meeting, index, round_seconds(seconds) / seconds)
    return None
