"""Clusters as the columns of a sparse matrix, whose rows are the orders, the vehicle types and the depots."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints
from ...problem import UNLIMITED, Problem
from ..state.layout import NEW_VEHICLE, Records


class Columns(NamedTuple):
    costs: Floats  # scaled to be about 1
    starts: Ints  # where each column begins in `rows` and `values`, and where the last one ends
    rows: Ints
    values: Floats
    limits: Floats  # of each row: an order is served once, a type has so many vehicles, a depot its stock
    orders: Ints  # the rows that some column covers
    unit: float  # what the costs were divided by

    @staticmethod
    def of(problem: Problem, clusters: Records, stops: Records) -> "Columns":
        counts, homes = np.array([(vehicle.count, vehicle.start) for vehicle in problem.fleet]).T
        limits = np.concatenate([np.ones(problem.size), counts, np.maximum(problem.stock, 0)])
        height, first_depot = len(limits), problem.size + len(counts)
        column, at = spans(clusters["first_row"], clusters["stops"])
        orders, types, cell = stops["order"][at], stops["vehicle_type"][at], column * height
        counted = (stops["begins"][at] == NEW_VEHICLE) & (counts[types] < UNLIMITED)
        cells, amounts = np.unique(
            np.concatenate([cell + orders, (cell + problem.size + types)[counted]]), return_counts=True
        )
        if problem.has_stock:
            drawn = problem.draws_on_stock[types] & ~problem.pickup[orders]
            stocks, which = np.unique((cell + first_depot + homes[types])[drawn], return_inverse=True)
            places = np.searchsorted(cells, stocks)
            cells = np.insert(cells, places, stocks)
            amounts = np.insert(amounts, places, np.bincount(which, stops["quantity"][at][drawn]))
        rows = cells % height
        unit = max(float(np.median(clusters["cost"])), 1e-9)
        return Columns(
            unit=unit,
            costs=clusters["cost"] / unit,
            starts=np.searchsorted(cells, np.arange(len(clusters) + 1) * height),
            rows=rows,
            values=np.where(rows < problem.size, 1.0, amounts),
            limits=limits,
            orders=np.flatnonzero(np.bincount(rows, minlength=height)[: problem.size]),
        )

    def only(self, columns: Ints) -> "Columns":
        lengths = self.starts[columns + 1] - self.starts[columns]
        cells = spans(self.starts[columns], lengths)[1]
        starts = np.concatenate([[0], np.cumsum(lengths)])
        return self._replace(
            costs=self.costs[columns], starts=starts, rows=self.rows[cells], values=self.values[cells]
        )

    def with_skipping(self, costs: Floats) -> "Columns":
        """And after them a column for each order, which leaves it out at this cost."""
        return self._replace(
            costs=np.concatenate([self.costs, costs]),
            starts=np.concatenate([self.starts, self.starts[-1] + 1 + np.arange(len(costs))]),
            rows=np.concatenate([self.rows, self.orders]),
            values=np.concatenate([self.values, np.ones(len(costs))]),
        )

    def reduced_costs(self, prices: Floats) -> Floats:
        return np.asarray(self.costs - np.add.reduceat(prices[self.rows] * self.values, self.starts[:-1]))

    def use(self, chosen: list[int]) -> Floats:
        """How much of each row these columns take."""
        part = self.only(np.array(chosen, dtype=np.int64))
        return np.bincount(part.rows, part.values, len(self.limits)).astype(np.float64)


def spans(firsts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """For ranges laid end to end, which range each item belongs to, and the item."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (firsts - np.cumsum(lengths) + lengths)[owner]
