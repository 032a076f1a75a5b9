"""Comparing a plan's figures with the true ones."""

import math
from decimal import Decimal
from functools import lru_cache

from ..values import decimal_places, whole, without_noise

Exact = int | Decimal

NOISE = 1e-6  # what binary arithmetic may add to a distance, a cost or a number of minutes
WRITTEN_TOLERANCE = 0.011  # between two times that are each rounded to two decimals
_LAST_CLOCK_MINUTE = 100 * 60


@lru_cache(maxsize=4096)
def exact(quantity: float) -> Exact:
    """A quantity as the decimal number that it stands for."""
    try:
        number = whole(without_noise(quantity))
    except ValueError:
        number = quantity
    return number if isinstance(number, int) else Decimal(repr(number))


def rounding_error(stated: float) -> float:
    """How far a figure may be off, by the decimals that it shows. A whole one counts as x.00."""
    return 0.5 / 10.0 ** (decimal_places(stated) or 2)


def agrees(stated: float, true: float, slack: float = 0) -> bool:
    """Whether a figure is the true one, give or take `slack`, rounded to the decimals that it shows."""
    error = abs(stated - true) - slack - NOISE - 1e-12 * abs(true)
    return error <= 0 or error <= rounding_error(stated)


def plain(quantity: Exact) -> int | str:
    """A quantity as a finding's value, with every digit that it has."""
    return quantity if isinstance(quantity, int) else str(quantity)


def shown(figure: float) -> str:
    return f"{figure:.12g}"


def brief(figure: float, other: float = math.nan) -> str:
    """With two decimals, unless it would then look like the figure that it is held against."""
    return shown(figure if round(figure, 2) == round(other, 2) else round(figure, 2))


def moment(minute: float, other: float = math.nan) -> str:
    """Such as `437.54 (07:18)`: the minute as plans have it, and the clock as people know it."""
    if not 60 <= minute < _LAST_CLOCK_MINUTE:
        return brief(minute, other)
    hours, minutes = divmod(round(minute), 60)
    return f"{brief(minute, other)} ({hours:02}:{minutes:02})"


def written(figure: float) -> float:
    return whole(round(figure, 6))
