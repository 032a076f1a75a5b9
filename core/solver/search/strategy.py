"""How a search spends its budget.

A large instance, or a short limit, gets one long cooling. With time to spare, several short ones found a
population, whose plans are crossed region by region and annealed again where they were joined.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ..problem import Problem
from .annealer import Annealer, Rank
from .budget import Budget
from .crossover import cross
from .partition import propose
from .population import Population
from .state import SAME_TRIP, Records

# Temperatures, in units of `Annealer.cost_scale`.
_MOLTEN, _GLOWING, _HOT, _WARM, _MILD, _COLD = 4.0, 2.0, 0.6, 0.4, 0.12, 0.035
# Lengths of a cooling, in iterations for each customer concerned.
_LONGEST_FOUNDING, _BREEDING, _POLISHING, _SHORTEST_FROM_HOT = 1500, 150, 60, 50
# Shares of the budget.
_SINGLE_COOLING, _FOUNDING, _RECOMBINING = 0.92, 0.35, 0.3

_LARGE = 300  # customers, above which the layout of whole routes is settled at a higher temperature
_MOST_FOUNDERS = 24
_LEAST_DIFFERENCE = 0.2  # between members at first, as a share of their legs; it shrinks to nothing
# Recombining pays where plans fall into many small clusters, and the linear program stays quick.
_SMALL_CLUSTER, _MOST_CUSTOMERS_TO_RECOMBINE = 7, 500
_LEAST_ITERATIONS_TO_RECOMBINE = 60_000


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
        self._immigrant: Records | None = None
        self._admit()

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
        resumed_at = budget.progress()
        yield from self._measure_speed()
        if budget.progress() >= 1:
            return
        trips = (self.best()["begins"] != SAME_TRIP).sum()
        recombines = customers <= min(_SMALL_CLUSTER * trips, _MOST_CUSTOMERS_TO_RECOMBINE)
        recombines &= budget.total_iterations() >= _LEAST_ITERATIONS_TO_RECOMBINE
        self._annealer.remember_clusters(recombines)
        founders = round(math.sqrt(budget.total_iterations() * (1 - resumed_at) / 2) / customers)
        self._population.size = min(max(founders, 2), _MOST_FOUNDERS)
        if founders > 1:
            yield from self._found(_FOUNDING * (1 - resumed_at))
        else:
            yield from self._cool_once(resumed_at, _SINGLE_COOLING - _RECOMBINING * recombines)
        recombine_at = 0.0 if recombines else math.inf
        while budget.progress() < 1:
            self._admit_immigrant()
            if budget.progress() >= recombine_at:
                recombine_at = yield from self._recombine()
            yield from self._breed()

    def _measure_speed(self) -> Iterator[None]:
        for _ in range(4):
            if self._budget.progress() < 1:
                count, _ = self._budget.next_slice(self._budget.progress() + 0.005)
                self._annealer.run(count, 0, 0)
                yield

    def _cool_once(self, resumed_at: float, until: float) -> Iterator[None]:
        """With very few iterations, heat would undo more than there is time to mend."""
        sweeps = self._budget.total_iterations() / self._annealer.customers
        hottest = _GLOWING if self._annealer.customers > _LARGE else _HOT
        hot = min(hottest, _HOT * math.sqrt((1 + sweeps) / _SHORTEST_FROM_HOT))
        cold = min(_COLD, hot / 5)
        yield from self._cool(until, hot * (cold / hot) ** resumed_at, cold, follow=True)
        self._admit()

    def _found(self, share: float) -> Iterator[None]:
        founders = self._population.size
        each = min(share / founders, self._share(_LONGEST_FOUNDING * self._annealer.customers))
        for founder in range(founders):
            if founder:
                yield from self._cool(self._budget.progress() + each / 20, _MOLTEN, _HOT)
                self._annealer.forget_best()
            yield from self._cool(self._budget.progress() + each, _HOT, _COLD)
            self._admit()

    def _breed(self) -> Iterator[None]:
        members = self._population.members
        host, donor = members[0].rows, members[-1].rows
        if len(members) > 2:
            host, donor = (
                members[index].rows for index in self._random.choice(len(members), 2, replace=False)
            )
        child, region = (
            cross(self._problem, host, donor, self._random) if len(host) and len(donor) else (host, None)
        )
        self._annealer.load(child)
        customers = self._annealer.focus_on(region)
        yield from self._cool(
            self._budget.progress() + self._share(_BREEDING * max(customers, 10)), _WARM, _COLD
        )
        self._annealer.focus_on(None)
        self._admit()

    def _recombine(self) -> Generator[None, None, float]:
        """Try for a cheaper plan among all clusters seen. Returns the progress at which to try again."""
        annealer, budget, began = self._annealer, self._budget, self._budget.progress()
        annealer.load(self._population.members[0].rows)
        keys, rows = annealer.clusters_of_loaded_plan(), None
        if 1 < len(keys) > annealer.customers / _SMALL_CLUSTER:

            def should_stop() -> bool:
                return budget.progress() > min(began + _RECOMBINING, 1) or self._should_stop()

            rows = propose(self._problem, *annealer.clusters(), keys, self._random, should_stop)
        annealer.forget_clusters_if_full()
        if rows is not None:
            annealer.load(rows)
            yield from self._cool(
                budget.progress() + self._share(_POLISHING * annealer.customers), _MILD, _COLD
            )
            self._admit()
        return budget.progress() + max(0.1, 3 * (budget.progress() - began))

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
        least_difference = _LEAST_DIFFERENCE * (1 - self._budget.progress())
        self._population.admit(self._annealer.best_rank, self._annealer.best(), least_difference)

    def _admit_immigrant(self) -> None:
        if self._immigrant is not None:
            self._admit()
            self._annealer.load(self._immigrant)
            self._immigrant = None
            self._admit()
