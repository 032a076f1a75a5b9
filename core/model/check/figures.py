"""Comparing a plan's figures with the true ones."""

from decimal import Decimal
from functools import lru_cache

from ..values import decimal_places, whole, without_noise


@lru_cache(maxsize=4096)
def exact(quantity: float) -> Decimal:
    """A quantity as the decimal number that it stands for."""
    try:
        return Decimal(repr(whole(without_noise(quantity))))
    except ValueError:
        return Decimal(repr(quantity))


def agrees(stated: float, true: float) -> bool:
    """Whether a figure is the true one, rounded to the decimals that it shows. A whole one counts as x.00."""
    error = abs(stated - true) - 1e-6 - 1e-12 * abs(true)
    return error <= 0 or error <= 0.5 / 10 ** (decimal_places(stated) or 2)


def shown(figure: float) -> str:
    return f"{figure:.12g}"
