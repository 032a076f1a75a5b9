"""One trip by itself, for a driver's sheet on paper. Points are complex numbers here: x + y * 1j."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .drawing import Canvas, Points

_WIDTH_MM, _RADIUS_MM = 178, 2.1
_LOW_MM, _HIGH_MM, _MOST_STOPS_IF_LOW = 40, 66, 6
_MOST_MOVED_ASIDE = 100  # stops; more cannot be made readable
_MOST_ARROW_SPOTS = 300
# Where a stop's number may stand, in radii and nearest first.
_ASIDE = [0, *(ring * 2.2 * 1j ** (step / ring / 1.5) for ring in range(1, 5) for step in range(6 * ring))]


class Sketch(NamedTuple):
    view_box: str
    millimetres: int  # its height
    radius: int  # of a stop's number
    line: str
    arrows: str
    depots: list[str]
    stops: list[tuple[str, str]]  # where each is, and where its number stands


def sketch_of(canvas: Canvas, line: Points, depots: Points, stops: Points) -> Sketch:
    millimetres = _LOW_MM if len(stops) <= _MOST_STOPS_IF_LOW else _HIGH_MM
    scale = max(canvas.height / (millimetres - 2 * _RADIUS_MM), canvas.width / _WIDTH_MM)
    width, height, radius = _WIDTH_MM * scale, millimetres * scale, max(round(_RADIUS_MM * scale), 1)
    corner = complex(canvas.width - width, canvas.height - height) / 2
    course, ends, spots = ([complex(x, y) for x, y in it.tolist()] for it in (line, depots, stops))

    def is_free(label: complex) -> bool:
        at = label - corner
        is_inside = radius < at.real < width - radius and radius < at.imag < height - radius
        return is_inside and all(abs(label - other) > 2.1 * radius for other in taken)

    taken = [*ends]
    for spot in spots:
        choices = (spot + step * radius for step in _ASIDE if len(spots) <= _MOST_MOVED_ASIDE)
        taken.append(next(filter(is_free, choices), spot))
    return Sketch(
        view_box=f"{corner.real:.0f} {corner.imag:.0f} {width:.0f} {height:.0f}",
        millimetres=millimetres,
        radius=radius,
        line=" ".join(map(_written, course)),
        arrows="".join(_arrows(course, taken[:_MOST_MOVED_ASIDE], radius * 0.75)),
        depots=list(dict.fromkeys(map(_written, ends))),
        stops=[
            (_written(spot), _written(label)) for spot, label in zip(spots, taken[len(ends) :], strict=True)
        ],
    )


def _arrows(course: list[complex], marks: list[complex], size: float) -> Iterator[str]:
    """Arrowheads along the course, clear of the marks and of each other."""
    steps = np.diff(course)
    lengths = abs(steps)
    ends, total = lengths.cumsum(), float(lengths.sum())
    driven = np.arange(size, total, max(2 * size, total / _MOST_ARROW_SPOTS))
    on = np.minimum(ends.searchsorted(driven), len(steps) - 1)
    headings = steps[on] / np.where(lengths[on] > 0, lengths[on], 1)
    spots = np.array(course)[on + 1] - headings * (ends[on] - driven)
    clear = (abs(spots[:, None] - np.array(marks)) > 2.4 * size).all(axis=1)
    heads: list[complex] = []
    for at, heading in zip(spots[clear].tolist(), headings[clear].tolist(), strict=True):
        if all(abs(at - it) > 9 * size for it in reversed(heads)):  # the last is most often in the way
            heads.append(at)
            corners = (at + heading * size * corner for corner in (0.8, -0.6 + 0.6j, -0.6 - 0.6j))
            yield f"M{' '.join(map(_written, corners))}Z"


def _written(point: complex) -> str:
    return f"{point.real:.0f},{point.imag:.0f}"
