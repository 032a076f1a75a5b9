"""How a search gives its best plan to the job, and takes a better one from the other searches."""

from time import monotonic
from typing import Protocol

from ...model import Options, Plan
from ...model.objective import Rank, rank_of
from ..plans import build_plan, schedules_of
from .steadiness import steadied
from .strategy.budget import Budget
from .strategy.phases import Strategy
from .strategy.rounds import Meeting

SECONDS_BETWEEN_EXCHANGES = 0.3
_SHARE_FOR_EXCHANGES = 0.03
_WRITING_SECONDS_A_STOP = 2.5e-5
_FIRST_IN_WRITINGS = 3
_HICCUP_SECONDS = 0.25  # on a small plan, one slow writing says nothing about the next
# The last plan must be written, stored, and read again to finish the job.
CLOSING_IN_WRITINGS = 3.5


def writing_seconds(plan: Plan) -> float:
    """About how long it takes to write such a plan out and check it."""
    with_times = 1 if plan.stats.working_time is None else 2.5
    return with_times * _WRITING_SECONDS_A_STOP * sum(1 + len(route.stops) for route in plan.routes)


class IncumbentExchange(Meeting, Protocol):
    """A search's line to its job. The search calls it from its own thread."""

    def should_stop(self) -> bool:
        """Asked every few tens of milliseconds, so it must be cheap."""

    def publish(self, plan: Plan) -> None:
        """Take the search's best plan so far."""

    def better_than(self, rank: Rank) -> Plan | None:
        """The job's best plan, if its rank is lower than this one."""


class Publisher:
    def __init__(
        self, options: Options, strategy: Strategy, start: Plan, job: IncumbentExchange, budget: Budget
    ) -> None:
        self._options, self._strategy, self._job, self._budget = options, strategy, job, budget
        self._plan, self._written = self._outset = start, strategy.best_rank
        self._known = rank_of(start)  # the best that the job is known to have
        self._writing = writing_seconds(start)
        self._due = monotonic() + max(SECONDS_BETWEEN_EXCHANGES, _FIRST_IN_WRITINGS * self._writing)
        self._is_measured = False

    def best_plan(self) -> Plan:
        if self._strategy.best_rank != self._written:
            problem, self._written = self._strategy.problem, self._strategy.best_rank
            began = monotonic()
            plan = build_plan(problem, self._options, steadied(problem, self._strategy.best()))
            self._plan = min(self._plan, plan, key=rank_of)
            if not self._is_measured:  # this machine may be slower than most
                self._writing, self._is_measured = monotonic() - began, True
                self._budget.keep_back(CLOSING_IN_WRITINGS * self._writing - _HICCUP_SECONDS)
        return self._plan

    def final_plan(self) -> Plan:
        """The clock chose which plans were written on the way, so none may end a search that must repeat."""
        if self._options.iterations is not None:
            self._plan, self._written = self._outset
        return self.best_plan()

    def exchange_if_due(self) -> None:
        began = monotonic()
        if began < self._due or self._budget.seconds_left() < 2 * self._writing:
            return
        if rank_of(plan := self.best_plan()) < self._known:
            self._job.publish(plan)
            self._known = rank_of(plan)
        shares = self._options.searches > 1 and self._options.iterations is None and not self._strategy.seat
        if shares and (better := self._job.better_than(self._known)):
            self._strategy.welcome(schedules_of(self._strategy.problem, better))
            self._known = rank_of(better)
        # Writing out and checking a large plan is slow, so it is done less often.
        self._due = began + max(SECONDS_BETWEEN_EXCHANGES, (monotonic() - began) / _SHARE_FOR_EXCHANGES)
