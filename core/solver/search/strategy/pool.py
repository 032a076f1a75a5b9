"""The clusters that a search has passed through, and the cheapest plan that can be put together from them.

That is a set partitioning problem. Its linear relaxation gives every order a price. Only the clusters that
cost least above their orders' prices are kept, and `beam` looks for whole solutions among them. HiGHS's own
branch and bound takes many times as long.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, Ints
from ...bounds import Bounds
from ...problem import NO_PRIORITY
from ..annealer import Annealer
from ..solution.clusters import SHORTFALL_IN_TRIPS
from ..state.layout import CLUSTER, STOP_ROW, Records
from .beam import partition
from .columns import Columns, spans
from .relaxation import Relaxed, relax

MOST_STOPS = 2**21  # some 50 MB, and several times that while the best are picked
_FAVOURITES_AN_ORDER = 3


class Pool:
    def __init__(self, annealer: Annealer, random: np.random.Generator) -> None:
        self._annealer, self._random = annealer, random
        self._clusters, self._stops = np.zeros(0, dtype=CLUSTER), np.zeros(0, dtype=STOP_ROW)
        self._favourites: Ints = np.zeros(0, dtype=np.int64)  # keys, with which the next relaxation starts

    def make_room(self, should_stop: Callable[[], bool]) -> None:
        """Call it after each slice of annealing, so that no new cluster is turned away."""
        if self._annealer.has_many_clusters:
            self._gather()
            if len(self._stops) > MOST_STOPS:
                columns = Columns.of(self._annealer.problem, self._clusters, self._stops)
                leaving = np.minimum(*self._leaving_costs(columns))
                self._keep_the_best(columns, np.zeros(0, dtype=np.int64), leaving, should_stop)

    def propose(self, known_keys: Ints, width: int, should_stop: Callable[[], bool]) -> Records | None:
        """The rows of a plan that may beat the one made of the known clusters.

        If no whole one is found, it may leave a few orders out, for the annealing to find a place for.
        """
        self._gather()
        known = np.flatnonzero(np.isin(self._clusters["key"], known_keys))
        columns = Columns.of(self._annealer.problem, self._clusters, self._stops)
        leaving, dear = self._leaving_costs(columns)
        left_out = columns.use(known.tolist())[columns.orders] == 0
        to_beat = columns.costs[known].sum() + np.minimum(leaving, dear)[left_out].sum()
        leaving = np.minimum(leaving, np.where(left_out, dear, to_beat))
        to_beat *= 1 - 1e-6
        columns, relaxed = self._keep_the_best(columns, known, leaving, should_stop)
        if relaxed is None or (bound := to_beat - relaxed.cost) <= 0:
            return None
        prices, surcharge = relaxed.prices[columns.orders], self._annealer.parameters.skipping_surcharge
        for skipping in leaving, prices + surcharge * (prices + prices.mean()):
            choice = columns.with_skipping(np.minimum(skipping, leaving))
            scores = np.maximum(choice.reduced_costs(relaxed.prices), 0)
            hopeful = np.flatnonzero(scores < bound)
            found = len(hopeful) and partition(
                choice.only(hopeful), scores[hopeful], bound, width, self._random, should_stop
            )
            if found and choice.costs[chosen := hopeful[found]].sum() <= to_beat:
                return self._rows_of(chosen[chosen < len(self._clusters)])
        return None

    def _leaving_costs(self, columns: Columns) -> tuple[Floats, float]:
        """Each order's penalty, or infinity for a priority or a pin; and what stands in for infinity."""
        problem = self._annealer.problem
        optional = (problem.level == NO_PRIORITY) & ~problem.pinned
        penalties = np.where(optional, problem.penalty * Bounds.of(problem).by_order, np.inf)
        dear = SHORTFALL_IN_TRIPS * self._annealer.scales.trip_cost
        return penalties[columns.orders] / columns.unit, dear / columns.unit

    def _keep_the_best(
        self, columns: Columns, known: Ints, leaving: Floats, should_stop: Callable[[], bool]
    ) -> tuple[Columns, Relaxed | None]:
        """And the known ones. Returns the columns of those that are kept."""
        keys = self._clusters["key"]
        start = np.union1d(known, np.flatnonzero(np.isin(keys, self._favourites)))
        relaxed = relax(columns, start, leaving, should_stop)
        # Without prices, as when time is up, the choice is poor but still bounds the memory.
        prices = relaxed.prices if relaxed else np.zeros(len(columns.limits))
        best_first = np.argsort(columns.reduced_costs(prices), kind="stable")
        self._favourites = keys[best_first[: _FAVOURITES_AN_ORDER * len(columns.orders)]]
        kept = np.union1d(best_first[: self._annealer.parameters.most_columns], known)
        self._keep(kept)
        return columns.only(kept), relaxed

    def _gather(self) -> None:
        """Take the annealer's clusters. Of two with the same orders and vehicles, the cheaper one stays."""
        clusters, stops = self._annealer.take_clusters()
        clusters["first_row"] += len(self._stops)
        self._clusters = np.concatenate([self._clusters, clusters])
        self._stops = np.concatenate([self._stops, stops])
        by_cost = np.argsort(self._clusters["cost"], kind="stable")
        self._keep(by_cost[np.unique(self._clusters["key"][by_cost], return_index=True)[1]])

    def _keep(self, kept: Ints) -> None:
        self._stops, self._clusters = self._rows_of(kept), self._clusters[kept]
        self._clusters["first_row"] = np.cumsum(self._clusters["stops"]) - self._clusters["stops"]

    def _rows_of(self, chosen: Ints) -> Records:
        clusters = self._clusters[chosen]
        return self._stops.take(spans(clusters["first_row"], clusters["stops"])[1])
