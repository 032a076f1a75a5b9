"""The cheapest plan that can be put together from remembered clusters: a set partitioning problem.

The model is a bare matrix of thousands of columns, so it goes to HiGHS directly; PuLP would take longer to
build it than HiGHS takes to solve it.
"""

from collections.abc import Callable
from time import monotonic
from typing import Any

import highspy
import numpy as np

from ..problem import UNLIMITED, Ints, Problem
from ..shortcuts import Floats
from .state import NEW_VEHICLE, Records

_MOST_COLUMNS = [2000]
_MOST_NODES = 50
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 1e-6,
    "mip_max_nodes": _MOST_NODES,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
}


class Partition:
    """Rows are the customers, then the vehicle types. Columns are the clusters."""

    def __init__(self, problem: Problem, clusters: Records, stops: Records) -> None:
        self._clusters, self._stops = clusters, stops
        self._costs = clusters["cost"] / max(clusters["cost"].mean(), 1e-9)
        column, at = _spans(clusters["first_row"], clusters["stops"])
        self._height = problem.size + len(problem.fleet)
        limited = np.array([vehicle.count < UNLIMITED for vehicle in problem.fleet])
        counted = (stops["begins"][at] == NEW_VEHICLE) & limited[stops["vehicle_type"][at]]
        cells, repeats = np.unique(
            np.concatenate(
                [
                    column * self._height + stops["place"][at],
                    (column * self._height + problem.size + stops["vehicle_type"][at])[counted],
                ]
            ),
            return_counts=True,
        )
        self._rows = (cells % self._height).astype(np.int32)
        self._values = np.where(self._rows < problem.size, 1.0, repeats)
        self._starts = np.searchsorted(cells, np.arange(len(clusters) + 1) * self._height)
        served = np.bincount(self._rows, minlength=problem.size)[: problem.size] > 0
        self._lower = np.concatenate([served, np.zeros(len(limited))])
        self._upper = np.concatenate([served, [vehicle.count for vehicle in problem.fleet]]).astype(
            np.float64
        )
        self._places = problem.size

    def improve(self, keys: Ints, deadline: float, should_stop: Callable[[], bool]) -> Records | None:
        """The rows of a plan that is cheaper than the one whose clusters have these keys, if one is found."""
        known = np.flatnonzero(np.isin(self._clusters["key"], keys))
        priced = self._reduced_costs(known, deadline, should_stop)
        if priced is None:
            return None
        reduced, bound = priced
        cost = self._costs[known].sum()
        hopeful = np.flatnonzero(reduced < cost * (1 - 1e-6) - bound)
        if not len(hopeful):
            return None
        columns = np.union1d(known, hopeful[np.argsort(reduced[hopeful], kind="stable")[: _MOST_COLUMNS[0]]])
        chosen = self._choose(columns, known, deadline, should_stop)
        if not len(chosen) or self._costs[chosen].sum() >= cost * (1 - 1e-9):
            return None
        return self._stops[_spans(self._clusters["first_row"][chosen], self._clusters["stops"][chosen])[1]]

    def _reduced_costs(
        self, known: Ints, deadline: float, should_stop: Callable[[], bool]
    ) -> tuple[Floats, float] | None:
        """Solve the relaxation, bringing in columns as they pay. Covering gives steadier prices."""
        upper = self._upper.copy()
        upper[: self._places] = np.inf
        highs = self._model(upper)
        highs.setOptionValue("presolve", "off")
        outside, entering = np.ones(len(self._costs), dtype=np.bool_), known
        while monotonic() < deadline and not should_stop():
            outside[entering] = False
            self._add(highs, entering)
            highs.setOptionValue("time_limit", highs.getRunTime() + max(deadline - monotonic(), 0.0))
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            prices = np.array(highs.getSolution().row_dual)
            reduced = self._costs - np.add.reduceat(prices[self._rows] * self._values, self._starts[:-1])
            paying = np.flatnonzero((reduced < -1e-5) & outside)
            if not len(paying):
                return reduced, highs.getObjectiveValue()
            gain = reduced[paying] / np.diff(self._starts)[paying]
            entering = paying[np.argsort(gain, kind="stable")[: 2 * self._places]]
        return None

    def _choose(self, columns: Ints, known: Ints, deadline: float, should_stop: Callable[[], bool]) -> Ints:
        highs, count = self._model(self._upper), len(columns)
        self._add(highs, columns)
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        start = highspy.HighsSolution()
        start.col_value = np.isin(columns, known).astype(np.float64)
        highs.setSolution(start)
        highs.setOptionValue("time_limit", max(deadline - monotonic(), 0.0))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(should_stop()))
        highs.run()
        solution = highs.getSolution()
        return columns[np.array(solution.col_value) > 0.5] if solution.value_valid else columns[:0]

    def _model(self, upper: Floats) -> Any:
        highs, nothing = highspy.Highs(), np.zeros(0, dtype=np.int32)
        for name, value in _OPTIONS.items():
            highs.setOptionValue(name, value)
        highs.addRows(self._height, self._lower, upper, 0, nothing, nothing, np.zeros(0))
        return highs

    def _add(self, highs: Any, columns: Ints) -> None:
        lengths, count = np.diff(self._starts)[columns], len(columns)
        starts, cells = (
            (np.cumsum(lengths) - lengths).astype(np.int32),
            _spans(self._starts[columns], lengths)[1],
        )
        bounds = np.zeros(count), np.full(count, np.inf)
        highs.addCols(
            count, self._costs[columns], *bounds, len(cells), starts, self._rows[cells], self._values[cells]
        )


def _spans(firsts: Ints, lengths: Ints) -> tuple[Ints, Ints]:
    """For ranges laid end to end, which range each item belongs to, and the item."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) + (firsts - np.cumsum(lengths) + lengths)[owner]
