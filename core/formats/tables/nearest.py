"""The depot that is nearest to an order, as the crow flies."""

import math

import numpy as np

from ...model import Place
from .table import Row


class Nearest:
    def __init__(self, depots: list[Place]) -> None:
        self.count = len(depots)
        self._on_plane = _Index({d.id: (d.x, d.y) for d in depots if d.x is not None and d.y is not None})
        self._on_globe = _Index(
            {d.id: _in_space(d.lat, d.lon) for d in depots if d.lat is not None and d.lon is not None}
        )

    def to(self, row: Row) -> str | None:
        """The depot's id, the first of equals. None if the row's coordinates are bad or of another kind."""
        values = row.values
        if row.faults and not row.faults.keys().isdisjoint(("", "x", "y", "lat", "lon")):
            return None
        if "lat" in values and "lon" in values:
            return self._on_globe.nearest(_in_space(values["lat"], values["lon"]))
        return self._on_plane.nearest((values["x"], values["y"]))


class _Index:
    def __init__(self, points: dict[str, tuple[float, ...]]) -> None:
        self._ids = list(points)
        self._axes = np.array(list(points.values())).T.copy()

    def nearest(self, point: tuple[float, ...]) -> str | None:
        if not self._ids:
            return None
        gaps = self._axes - np.array(point)[:, None]
        return self._ids[int(np.einsum("ij,ij->j", gaps, gaps).argmin())]


def _in_space(lat: float, lon: float) -> tuple[float, ...]:
    """On a sphere, the nearest by a straight line through it is the nearest along its surface too."""
    north, east = math.radians(lat), math.radians(lon)
    return math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)
