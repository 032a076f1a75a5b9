"""The paper's first three steps: seeds, estimates, and the allocation of orders to vehicles."""

import time

import numpy as np
from pydantic import BaseModel

from ...model import Options, StageReport
from ..problem import Problem, Shift
from ..shortfall import Limits
from .bearings import Bearings
from .fleet import assign_vehicles, cheapest_types, trips_of
from .improve import improve
from .seeds import best_sweep


class Allocation(BaseModel):
    """What each used vehicle carries on each of its trips."""

    shifts: list[Shift]
    report: StageReport


def allocate(problem: Problem, options: Options, seconds: float) -> Allocation:
    """Share out as much as the linear rules allow. Times and missing roads are only partly heeded.

    With `Options.iterations`, sizes and node limits take the place of `seconds`.
    """
    deadline = None if options.iterations is not None else time.monotonic() + seconds
    limits = Limits(problem)
    if not limits.by_place.any():
        return Allocation(shifts=[], report=StageReport(ended="optimal", note="nothing can be delivered"))
    bearings = Bearings(problem, np.flatnonzero(limits.by_place))
    types = cheapest_types(limits)
    sectors = best_sweep(limits, bearings, types, deadline)
    sectors, report = improve(limits, sectors, types, deadline, thorough=options.method == "paper")
    trips = trips_of(problem, sectors, bearings.order(1))
    return Allocation(shifts=assign_vehicles(problem, trips), report=report)
