"""What a search has to plan, and with what: the whole problem, or a region's part of it."""

from typing import NamedTuple

import numpy as np

from ...arrays import Ints
from ...bounds import Bounds
from ...problem import NO_PRIORITY
from .layout import NONE, PIN_LEVEL, State


class Allotment(NamedTuple):
    demand: Ints  # by order
    unavoidable: Ints  # the part of it that no plan delivers
    max_visits: Ints
    vehicles: Ints  # by type
    stock: Ints  # by depot
    pinned: Ints  # by pin, what is kept for its vehicle
    attainable: Ints  # the part of it that this vehicle may be able to bring
    least_shortfall: int = 0

    @staticmethod
    def of_all(bounds: Bounds) -> "Allotment":
        problem = bounds.problem
        vehicles = np.array([vehicle.count for vehicle in problem.fleet], dtype=np.int64)
        unavoidable = problem.demand - bounds.by_order
        return Allotment(
            demand=problem.demand,
            unavoidable=unavoidable,
            max_visits=problem.max_visits,
            vehicles=vehicles,
            stock=problem.stock,
            pinned=np.array([pin.quantity for pin in problem.pins], dtype=np.int64),
            attainable=np.array(bounds.by_pin, dtype=np.int64),
            least_shortfall=bounds.least_shortfall,
        )

    @property
    def orders(self) -> Ints:
        """Those of which anything can be delivered."""
        return np.flatnonzero(self.demand > self.unavoidable)


def allot(state: State, allotment: Allotment) -> None:
    """Set the accounts of a state in which nothing is delivered."""
    state.orders["unavoidable"], state.orders["max_visits"] = allotment.unavoidable, allotment.max_visits
    state.balances["missing"] = allotment.demand
    state.available[:], state.stock[:] = allotment.vehicles, allotment.stock
    state.setup["least_shortfall"] = allotment.least_shortfall
    levels, orders = state.orders["level"], allotment.orders
    state.pins["quantity"] = allotment.pinned
    state.pins["attainable"] = state.pins["shortfall"] = allotment.attainable
    ranked = orders[levels[orders] != NO_PRIORITY]
    short = np.union1d(ranked, state.pins["order"][allotment.attainable > 0])
    state.short[: len(short)], state.lengths["short"] = short, len(short)
    state.position_in_short[:] = NONE
    state.position_in_short[short] = np.arange(len(short))
    state.shortfalls[:] = 0
    np.add.at(state.shortfalls, levels[ranked], (allotment.demand - allotment.unavoidable)[ranked])
    state.shortfalls[PIN_LEVEL] += allotment.attainable.sum()
    state.best_shortfalls[:], state.standings["shortfall"] = state.shortfalls, state.shortfalls.sum()
