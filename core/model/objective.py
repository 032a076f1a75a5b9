"""What makes one plan better than another."""

from collections.abc import Iterable

from .plan import Plan

Rank = tuple[float, ...]  # lower is better

_DIGITS = 12  # sums that differ only beyond these are the same sum, added up in another order
_UNKNOWN = 1e300


def rank(unserved: Iterable[float], cost: float, distance: float, stops: int, working_time: float) -> Rank:
    """`unserved` has a quantity for the pins, if any, and then for each priority from the highest down."""
    sums = (float(f"{figure:.{_DIGITS}g}") for figure in (cost, distance, stops, working_time))
    return *map(float, unserved), *sums


def rank_of(plan: Plan) -> Rank:
    """The rank that the solver gave the plan. One from before ranks were kept loses every tie."""
    return tuple(plan.stats.rank or (*plan.rank, _UNKNOWN))
