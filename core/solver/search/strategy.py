"""How a search spends its budget.

A large instance, or a short limit, gets one long cooling. With time to spare, several short ones found a
population, whose plans are crossed region by region and annealed again where they were joined.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..problem import Problem
from .annealer import Annealer, Rank
from .budget import Budget
from .crossover import cross
from .partition import Partition
from .population import Population
from .state import Records

T = dict(
    hot=0.6,
    cold=0.035,
    warm=0.3,
    pop=2.0,
    found=0.35,
    alone=0.9,
    edu=150,
    diff=0.12,
    sp=0.08,
    small=8,
    spsmall=0.3,
    focus=1,
    melt=3,
    hs=50,
)


class Strategy:
    def __init__(
        self,
        problem: Problem,
        annealer: Annealer,
        budget: Budget,
        seed: list[int],
        should_stop: Callable[[], bool],
    ) -> None:
        self._problem, self._annealer, self._budget = problem, annealer, budget
        self._should_stop = should_stop
        self._random = np.random.default_rng(seed)
        self._scale = annealer.cost_scale()
        self._population = Population()
        self._admit()
        self._immigrant: Records | None = None

    @property
    def best_rank(self) -> Rank:
        return min(self._annealer.best_rank, self._population.members[0].rank)

    def best(self) -> Records:
        leader = self._population.members[0]
        return leader.rows if leader.rank <= self._annealer.best_rank else self._annealer.best()

    def welcome(self, rows: Records) -> None:
        """Take in a better plan from another search, at the next fitting moment."""
        self._immigrant = rows

    def steps(self) -> Iterator[None]:
        """Yields every few milliseconds, until the budget is spent."""
        budget, customers = self._budget, self._annealer.customers
        began = budget.progress()
        yield from self._measure_speed(began)
        iterations = budget.total_iterations() * (1 - began)
        founders = min(24, max(1, round(math.sqrt(iterations / T["pop"]) / customers)))
        self._population.size = max(founders, 2)
        self._annealer.remember_clusters(customers <= 1200)
        if founders == 1:
            hot = T["hot"] * min(1, math.sqrt(budget.total_iterations() / customers / T["hs"]))
            cold = min(T["cold"], hot / 5)
            yield from self._cool(T["alone"], hot * (cold / hot) ** began, cold, follow=True)
            self._admit()
        else:
            yield from self._found(
                founders, min((1 - began) * T["found"] / founders, self._share(1500 * customers))
            )
        recombine_at = 0.0
        while budget.progress() < 1:
            self._admit_immigrant()
            if budget.progress() >= recombine_at:
                recombine_at = self._recombine()
            yield from self._breed()

    def _measure_speed(self, began: float) -> Iterator[None]:
        for _ in range(4):
            if self._budget.progress() < 1:
                count, _ = self._budget.next_slice(self._budget.progress() + 0.005)
                self._annealer.run(count, 0, 0)
                yield

    def _found(self, founders: int, share: float) -> Iterator[None]:
        for founder in range(founders):
            if founder:
                melted = self._budget.progress() + 0.05 * share
                yield from self._cool(melted, T["melt"], T["hot"])
                self._annealer.forget_best()
            yield from self._cool(self._budget.progress() + share, T["hot"], T["cold"])
            self._admit()

    def _breed(self) -> Iterator[None]:
        members = self._population.members
        pair = self._random.choice(len(members), 2, replace=len(members) < 2)
        host, donor = (members[index].rows for index in pair)
        if self._population.size == 2:
            host, donor = members[0].rows, members[-1].rows
        region = None
        if len(host) and len(donor):
            host, region = cross(self._problem, host, donor, self._random)
        self._annealer.load(host)
        customers = self._annealer.focus_on(region if T["focus"] else None)
        share = self._share(T["edu"] * max(customers, 10))
        yield from self._cool(self._budget.progress() + share, T["warm"], T["cold"])
        self._annealer.focus_on(None)
        self._admit()

    def _recombine(self) -> float:
        """Look for a cheaper plan among all clusters seen. Returns the progress at which to look again."""
        annealer, budget, began = self._annealer, self._budget, self._budget.progress()
        annealer.load(self._population.members[0].rows)
        keys = annealer.clusters_of_loaded_plan()
        share = T["spsmall"] if annealer.customers < T["small"] * len(keys) else T["sp"]
        seconds = min(share * budget.total_seconds(), 1.5)
        if len(keys) > 1 and seconds > 0.1:
            partition = Partition(self._problem, *annealer.clusters())
            rows = partition.improve(keys, budget.deadline(seconds), self._should_stop)
            if rows is not None:
                annealer.load(rows)
                self._admit()
        annealer.forget_clusters_if_full()
        return budget.progress() + max(0.15, 5 * (budget.progress() - began))

    def _cool(self, until: float, hot: float, cold: float, follow: bool = False) -> Iterator[None]:
        """Anneal until this much of the budget is spent. With `follow`, go over to a better search's plan."""
        until, began = min(until, 1), self._budget.progress()

        def temperature(progress: float) -> float:
            return float(self._scale * hot * (cold / hot) ** min((progress - began) / (until - began), 1))

        while (progress := self._budget.progress()) < until:
            if follow and progress > 0.4 * until:
                self._admit_immigrant()
            count, reached = self._budget.next_slice(until)
            self._annealer.run(count, temperature(progress), temperature(reached))
            yield

    def _share(self, iterations: float) -> float:
        return iterations / max(self._budget.total_iterations(), 1)

    def _admit(self) -> None:
        least_difference = T["diff"] * (1 - self._budget.progress())
        self._population.admit(self._annealer.best_rank, self._annealer.best(), least_difference)

    def _admit_immigrant(self) -> None:
        if self._immigrant is not None:
            self._admit()
            self._annealer.load(self._immigrant)
            self._immigrant = None
            self._admit()
