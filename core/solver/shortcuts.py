"""Shortest ways between places, for instances whose routes may pass customers without delivering."""

import numpy as np
from numpy.typing import NDArray

from .compiled import entry

Floats = NDArray[np.float64]

# A detour must win by more than rounding noise, or places on one straight line would all be passed.
_CLEARLY_SHORTER = 1 - 1e-12


@entry
def shorten(distances: Floats, next_place: NDArray[np.int32]) -> None:
    """Floyd-Warshall in place, never by way of the depot."""
    size = len(distances)
    for via in range(1, size):
        onward = distances[via]
        for origin in range(size):
            known = distances[origin]
            lead = known[via]
            # Gains are rare, and counting them first is a loop that the compiler can vectorise.
            gains = 0
            for target in range(size):
                gains += lead + onward[target] < known[target] * _CLEARLY_SHORTER
            for target in range(size if gains else 0):
                if lead + onward[target] < known[target] * _CLEARLY_SHORTER:
                    known[target] = lead + onward[target]
                    next_place[origin, target] = next_place[origin, via]


def warm_up() -> None:
    shorten(np.zeros((1, 1)), np.zeros((1, 1), dtype=np.int32))
