"""How a search spends its budget.

A large instance, or a short limit, gets one long cooling. With time to spare, several short coolings each
give a plan to a population. Its plans are crossed region by region, and annealed again at the seams.
Several searches of a large instance share one long cooling, each in a region of the plan.
The last moments go to the tie-breaks.
"""

import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ....model.objective import Rank
from ...bounds import Bounds
from ...problem import Problem, VehicleSchedule
from ..annealer import Annealer
from ..bundles import Bundles
from ..parameters import TINY
from ..rows import to_rows, to_schedules
from ..state.allotment import Allotment
from ..state.layout import SAME_TRIP, Records
from .budget import Budget, Count
from .crossover import cross
from .pool import Pool
from .population import Population
from .rounds import Rounds, Seat

_LEAST_TIE_BREAKING = 3000  # iterations, after a search that has stalled


class Strategy:
    def __init__(
        self,
        problem: Problem,
        start: list[VehicleSchedule],
        budget: Budget,
        seed: list[int],
        should_stop: Callable[[], bool],
        seat: Seat | None = None,
    ) -> None:
        self.problem, self._budget, self._seed, self._should_stop = problem, budget, seed, should_stop
        self._bundles = Bundles(problem)
        self._annealer = Annealer(self._bundles.problem, self._bundles.bundled(start), seed)
        self._tuning, self._scale = self._annealer.parameters, self._annealer.cost_scale()
        self._end = 1 - self._tuning.tie_breaking  # of the budget, for all but the tie-breaks
        self._random = np.random.default_rng(seed)
        self._population, self._pool = Population(), Pool(self._annealer, self._random)
        self._immigrant: Records | None = None
        self._tie_breaker: Annealer | None = None
        self.has_stalled, self._is_confined = False, False
        # Bundles or locks may leave few orders of many. Their plans may be overloaded, and cannot be joined.
        self.seat = seat if self._annealer.orders > self._tuning.most_orders_overloaded else None
        self._admit()

    @property
    def best_rank(self) -> Rank:
        if self._tie_breaker:
            return self._tie_breaker.best_rank
        return self._annealer.best_rank if self._annealer_leads else self._population.best.rank

    def best(self) -> list[VehicleSchedule]:
        if self._tie_breaker:
            return to_schedules(self._tie_breaker.best())
        return self._bundles.dealt_out(
            self._annealer.best() if self._annealer_leads else self._population.best.rows
        )

    @property
    def _annealer_leads(self) -> bool:
        return not self._is_confined and self._annealer.best_rank < self._population.best.rank

    def welcome(self, schedules: list[VehicleSchedule]) -> None:
        """Take in a better plan from another search, at the next fitting moment."""
        self._immigrant = self._bundles.bundled(schedules)

    def steps(self) -> Iterator[None]:
        """Yields every few milliseconds, until the budget is spent or a tiny instance has stalled."""
        budget, orders = self._budget, self._annealer.orders
        patience = 5000 + 1500 * orders**2 if orders <= TINY and not isinstance(budget, Count) else math.inf
        best, improved_at = self.best_rank, 0
        for _ in self._cool_by_regions(self.seat) if self.seat else self._improve():
            yield
            if patience < math.inf and self.best_rank < best:
                best, improved_at = self.best_rank, budget.iterations
            if budget.iterations > improved_at + patience:
                self.has_stalled = True
                break
        yield from self._break_ties(budget.iterations + _LEAST_TIE_BREAKING if self.has_stalled else math.inf)

    def _improve(self) -> Iterator[None]:
        budget, tuning, orders = self._budget, self._tuning, self._annealer.orders
        resumed_at = budget.progress()
        yield from self._measure_speed()
        if budget.progress() >= self._end:
            return
        trips = (self._annealer.best()["begins"] != SAME_TRIP).sum()
        recombines = orders <= min(tuning.small_cluster * trips, tuning.most_orders_recombined)
        recombines &= budget.total_iterations() >= tuning.least_iterations_to_recombine
        self._annealer.remember_clusters(recombines)
        founders = round(
            math.sqrt(budget.total_iterations() * (1 - resumed_at) * tuning.founder_rate) / orders
        )
        self._population.size = min(max(founders, 2), tuning.most_founders)
        if founders > 1:
            yield from self._found(tuning.founding * (1 - resumed_at))
        else:
            yield from self._cool_once(resumed_at, tuning.single_cooling - tuning.recombining * recombines)
        recombine_at = 0.0 if recombines else math.inf
        while budget.progress() < self._end:
            self._admit_immigrant()
            if budget.progress() >= recombine_at:
                recombine_at = yield from self._recombine()
            yield from self._breed()

    def _measure_speed(self) -> Iterator[None]:
        for _ in range(4):
            if self._budget.progress() < self._end:
                count, _ = self._budget.next_slice(min(self._budget.progress() + 0.005, self._end))
                self._annealer.run(count, 0, 0)
                yield

    def _cool_once(self, resumed_at: float, until: float) -> Iterator[None]:
        hot, cold = self._long_cooling(self._budget.total_iterations() / self._annealer.orders)
        yield from self._cool(until, hot * (cold / hot) ** resumed_at, cold, follow=True)
        self._admit()

    def _cool_by_regions(self, seat: Seat) -> Iterator[None]:
        annealer, budget, began = self._annealer, self._budget, self._budget.progress()
        whole = Allotment.of_all(Bounds.of(annealer.problem))
        rounds = Rounds(seat, annealer.problem, budget, self._end, self._population.best.rows)
        self._is_confined = True
        while not rounds.are_over:
            if (region := rounds.own_region) == 0:  # one search is enough to publish
                annealer.confine(whole, rounds.current.rows)
                self._admit()
            if region is not None:
                annealer.confine(rounds.regions.allotment(region), rounds.regions.rows(region))
            if region is not None and annealer.orders:  # idle slices would pass for boundless speed
                each = budget.iterations / max(budget.progress() - began, seat.round_share)
                hot, cold = self._long_cooling(each * len(rounds.current.members) / len(whole.orders))
                shares = budget.progress() / self._end, rounds.ends / self._end
                yield from self._cool(rounds.ends, *(hot * (cold / hot) ** share for share in shares))
            yield from rounds.finish(None if region is None else annealer.current())
        annealer.confine(whole, rounds.current.rows)
        self._is_confined = False
        self._admit()

    def _long_cooling(self, sweeps: float) -> tuple[float, float]:
        """Its temperatures. With few iterations an order, heat undoes more than there is time to mend."""
        tuning = self._tuning
        affordable = tuning.start_temperature * math.sqrt((1 + sweeps) / tuning.shortest_from_start)
        hot = min(tuning.single_start_temperature, affordable)
        return hot, min(tuning.end_temperature, hot / 5)

    def _found(self, share: float) -> Iterator[None]:
        tuning, founders = self._tuning, self._population.size
        each = min(share / founders, self._share(tuning.longest_founding * self._annealer.orders))
        for founder in range(founders):
            if founder:
                # Heat does not change what a plan leaves out, and tends to send far orders a truck too many.
                self._annealer.load(to_rows([]))
            yield from self._cool(
                self._budget.progress() + each, tuning.start_temperature, tuning.end_temperature
            )
            self._admit()

    def _breed(self) -> Iterator[None]:
        tuning, members = self._tuning, self._population.individuals
        host, donor = members[0].rows, members[-1].rows
        if len(members) > 2:
            host, donor = (
                members[index].rows for index in self._random.choice(len(members), 2, replace=False)
            )
        problem = self._annealer.problem
        child, region = (
            cross(problem, host, donor, self._random) if len(host) and len(donor) else (host, None)
        )
        self._annealer.load(child)
        share = self._share(tuning.child_cooling * max(self._annealer.focus_on(region), 10))
        yield from self._cool(
            self._budget.progress() + share, tuning.child_temperature, tuning.end_temperature
        )
        self._annealer.focus_on(None)
        self._admit()

    def _recombine(self) -> Generator[None, None, float]:
        """Try for a cheaper plan among all clusters seen. Returns the progress at which to try again."""
        annealer, budget, tuning, began = self._annealer, self._budget, self._tuning, self._budget.progress()
        annealer.load(self._population.best.rows)
        keys, rows = annealer.clusters_of_loaded_plan(), None
        if 1 < len(keys) > annealer.orders / tuning.small_cluster:

            def should_stop() -> bool:
                return budget.progress() > min(began + tuning.recombining, self._end) or self._should_stop()

            width = int(min(max(budget.total_iterations() * tuning.beam_share, 200), tuning.widest_beam))
            rows = self._pool.propose(keys, width, should_stop)
        if rows is not None:
            annealer.load(rows)
            until = budget.progress() + self._share(tuning.recombined_cooling * annealer.orders)
            yield from self._cool(until, tuning.recombined_temperature, tuning.end_temperature)
            self._admit()
        now = budget.progress()
        took = now - began
        due, last = now + max(0.1, tuning.recombining_pause * took), self._end - 1.2 * took
        return min(due, last) if last > now + took else math.inf

    def _break_ties(self, last_iteration: float) -> Iterator[None]:
        """On the orders themselves, and without heat, which would drown what the tie-breaks weigh."""
        budget, annealer = self._budget, self._annealer
        if budget.progress() >= 1:
            return
        self._admit_immigrant()
        rows = to_rows(self.best())
        if annealer.problem is self.problem:
            annealer.remember_clusters(False)
            annealer.focus_on(None)
            annealer.load(rows)
        else:
            annealer = Annealer(self.problem, rows, self._seed)
        annealer.weigh_working_time()
        self._tie_breaker = annealer
        budget.forget_speed()
        while budget.progress() < 1 and budget.iterations < last_iteration:
            annealer.run(budget.next_slice(1)[0], 0, 0)
            yield

    def _cool(self, until: float, hot: float, cold: float, follow: bool = False) -> Iterator[None]:
        """Anneal until this much of the budget is spent. With `follow`, go over to a better search's plan."""
        until, began = min(until, self._end), self._budget.progress()

        def temperature(progress: float) -> float:
            return float(self._scale * hot * (cold / hot) ** min((progress - began) / (until - began), 1))

        while (progress := self._budget.progress()) < until:
            if follow and progress > 0.4 * until:
                self._admit_immigrant()
            count, reached = self._budget.next_slice(until)
            self._annealer.run(count, temperature(progress), temperature(reached))
            self._pool.make_room(lambda: self._budget.progress() > self._end or self._should_stop())
            yield

    def _share(self, iterations: float) -> float:
        return iterations / max(self._budget.total_iterations(), 1)

    def _admit(self) -> None:
        least_difference = self._tuning.least_difference * (1 - self._budget.progress())
        self._population.admit(self._annealer.best_rank, self._annealer.best(), least_difference)

    def _admit_immigrant(self) -> None:
        if self._immigrant is not None:
            self._admit()
            self._annealer.load(self._immigrant)
            self._immigrant = None
            self._admit()
