"""The linear relaxation of choosing clusters, which gives every order a price."""

from collections.abc import Callable
from typing import NamedTuple

import highspy
import numpy as np

from ...arrays import Floats, Ints
from .columns import Columns


class Relaxed(NamedTuple):
    cost: float
    prices: Floats  # by row


def relax(columns: Columns, start: Ints, leaving: Floats, should_stop: Callable[[], bool]) -> Relaxed | None:
    """The linear program, into which columns are brought as they pay. Covering gives it steadier prices.

    PuLP would take longer to build it than HiGHS takes to solve it.
    """
    highs, nothing = highspy.Highs(), np.zeros(0, dtype=np.int32)
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        highs.setOptionValue(name, value)
    lower, upper = np.zeros(len(columns.limits)), columns.limits.copy()
    lower[columns.orders], upper[columns.orders] = 1, np.inf
    highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
    entering = np.concatenate([start, len(columns.costs) + np.arange(len(leaving))])
    columns = columns.with_skipping(leaving)
    outside, lengths = np.ones(len(columns.costs), dtype=np.bool_), np.diff(columns.starts)
    while not should_stop():
        part, outside[entering] = columns.only(entering), False
        bounds = np.zeros(len(entering)), np.full(len(entering), np.inf)
        cells = part.starts[:-1].astype(np.int32), part.rows.astype(np.int32), part.values
        highs.addCols(len(entering), part.costs, *bounds, len(part.rows), *cells)
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        prices = np.array(highs.getSolution().row_dual)
        gains = columns.reduced_costs(prices)
        if not len(entering := np.flatnonzero((gains < -1e-5) & outside)):
            return Relaxed(float(highs.getObjectiveValue()), prices)
        entering = entering[
            np.argsort(gains[entering] / lengths[entering], kind="stable")[: 2 * len(leaving)]
        ]
    return None
