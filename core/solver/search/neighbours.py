"""Each customer's nearest customers."""

import numpy as np
from numpy.typing import NDArray

from ..compiled import entry, inlined
from ..problem import Ints
from ..roads import Roads
from ..shortcuts import Floats

_ROWS_AT_ONCE = 256


def nearest_customers(roads: Roads, active: Ints, count: int) -> Ints:
    """A row for each active customer: itself, and then the nearest of the others."""
    if roads.table is None:
        assert roads.points is not None
        points = roads.points[active]
        axis = int(np.ptp(points, axis=0).argmax())
        order = np.argsort(points[:, axis], kind="stable")
        found = np.empty((len(active), count), dtype=np.int64)
        scan_along_axis(np.ascontiguousarray(points[order]), axis, found, np.empty(count))
        nearest = np.empty_like(found)
        nearest[order] = order[found]
        return active[nearest]
    blocks = np.array_split(active, -(-len(active) // _ROWS_AT_ONCE))
    return np.concatenate([_nearest_by_table(roads, block[:, None], active, count) for block in blocks])


def _nearest_by_table(roads: Roads, block: Ints, active: Ints, count: int) -> Ints:
    apart = np.minimum(roads.distances(block, active), roads.distances(active, block))
    apart[block == active] = -1
    nearest = np.argpartition(apart, count - 1, axis=1)[:, :count]
    ranks = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
    return active[np.take_along_axis(nearest, ranks, axis=1)]


@entry
def scan_along_axis(points: Floats, axis: int, found: NDArray[np.int64], squares: Floats) -> None:
    """From each point look both ways along the axis they are sorted by, while a nearer one may lie there."""
    count = len(squares)
    for centre in range(len(points)):
        for rank in range(count):
            squares[rank] = np.inf
        found[centre, 0], squares[0] = centre, -1.0
        for reach in range(1, len(points)):
            hopeful = False
            for other in (centre - reach, centre + reach):
                if 0 <= other < len(points):
                    along = points[other, axis] - points[centre, axis]
                    if along * along < squares[count - 1]:
                        hopeful = True
                        _rank(points, centre, other, found, squares)
            if not hopeful:
                break


@inlined
def _rank(points: Floats, centre: int, other: int, found: NDArray[np.int64], squares: Floats) -> None:
    square = 0.0
    for axis in range(points.shape[1]):
        along = points[other, axis] - points[centre, axis]
        square += along * along
    rank = len(squares) - 1
    if square < squares[rank]:
        while squares[rank - 1] > square:
            found[centre, rank], squares[rank] = found[centre, rank - 1], squares[rank - 1]
            rank -= 1
        found[centre, rank], squares[rank] = other, square
