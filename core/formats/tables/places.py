"""The kind of coordinates that the tables have, and their unit."""

import math
from contextlib import suppress
from itertools import islice

from ...model.findings import note
from ...model.geometry import great_circle
from . import notation
from .headers.fields import POINTS, Value
from .headers.units import unit_in_header
from .headers.words import LENGTH
from .points import Point, as_point
from .sentences import refused
from .table import Row, Table

_PLANE, _GLOBE = "x and y", "lat and lon"
_MOST_JUDGED = 300  # rows
_FAR_KM = 200
_DISTANCES = (Value.DISTANCE, Value.SPEED, Value.PRICE_OF_DISTANCE)

Pair = tuple[float, float]


def settle_coordinates(depots: Table, orders: Table, vehicles: Table) -> None:
    """A cell of two coordinates is of the other table's kind or, failing that, degrees if it looks so."""
    tables = depots, orders
    vague = [table for table in tables if "coordinates" in table.used]
    if vague:
        known = _kinds(depots) | _kinds(orders)
        on_globe = _GLOBE in known if known else _look_like_degrees(vague)
        for table in vague:
            table.used["lat_lon" if on_globe else "x_y"] = table.used.pop("coordinates")
        key = _order_of_axes(vague, [table for table in tables if table not in vague]) if on_globe else "x_y"
        for table in vague:
            column = table.used[key] = table.used.pop("lat_lon" if on_globe else "x_y")
            table.notes.append(
                note("coordinates_read_as", table.at(column.index), axes=key.replace("_", ", "))
            )
    axes = [table.used[axis] for table in tables for axis in "xy" if axis in table.used]
    lengths = [it.unit for it in vehicles.used.values() if it.value in _DISTANCES and it.unit]
    units = {axis.unit for axis in axes if axis.unit}
    # A mapping that adds a unit to a bare header does so to have it converted.
    is_told = any(axis.unit and not unit_in_header(axis.header, LENGTH) for axis in axes)
    if units and (lengths or len(units) > 1 or is_told):
        for axis in axes:
            axis.unit = axis.unit or min(units)
            axis.scale = axis.unit.size
    elif axes and any(unit.size != 1 for unit in lengths):
        orders.notes.append(note("plane_in_km"))


def _order_of_axes(vague: list[Table], others: list[Table]) -> str:
    """The latitude comes first, unless it cannot be one or the other table's places are near only if not."""
    pairs = [pair for table in vague for pair in pairs_in(table.original(), ("lat", "lon"))]
    known = [pair for table in others for pair in pairs_in(table.original(), ("lat", "lon"))]
    if exceed_latitudes(pairs) or are_swapped(pairs, known):
        return "lon_lat"
    for table in vague:
        table.has_open_axes = not (known or exceed_latitudes([(lon, lat) for lat, lon in pairs]))
    return "lat_lon"


def pairs_in(table: Table, axes: tuple[str, str]) -> list[Pair]:
    """The places of its first rows, as they are read, less any that cannot be."""
    pairs = []
    key = next((key for key in POINTS if key in table.used), None)
    keys = axes if set(axes) <= table.used.keys() else [key] if key else []
    indices = [table.used[each].index for each in keys]
    for line in islice(
        filter(None, islice(table.sheet.rows, table.header_row, None)), _MOST_JUDGED if keys else 0
    ):
        with suppress(ValueError, IndexError):
            if len(indices) == 2:
                first, second = (notation.as_number(line[index], below_thousand=True) for index in indices)
            else:
                first, second, east_first = as_point(line[indices[0]])
                if key == "lon_lat" if east_first is None else east_first:
                    first, second = second, first
            if math.isfinite(first + second):
                pairs.append((first, second))
    return pairs


def exceed_latitudes(pairs: list[Pair]) -> bool:
    """Whether most are places on the globe only with their two degrees swapped."""
    return 2 * sum(abs(second) <= 90 < abs(first) <= 180 for first, second in pairs) > len(pairs)


def are_swapped(pairs: list[Pair], others: list[Pair]) -> bool:
    """Whether nearly all lie far from the others, and would be near with their two degrees swapped."""

    def gap(pair: Pair) -> float:
        return min(great_circle(pair, other) for other in others[:: len(others) // 20 + 1])

    some = pairs[:: len(pairs) // 20 + 1] if others else []
    nearer = sum(gap((lat, lon)) > max(_FAR_KM, 5 * gap((lon, lat))) for lat, lon in some)
    return 5 * nearer > 4 * len(some)


def refuse_mixed_coordinates(depots: Table, orders: Table) -> None:
    ours, theirs = _kinds(orders), _kinds(depots)
    if ours and theirs and ours.isdisjoint(theirs):
        where = orders.at(row=orders.header_row)
        raise refused("mixed_coordinates", where, ours=min(ours), depots=depots.source, theirs=min(theirs))


def _kinds(table: Table) -> set[str]:
    used = table.used.keys()
    on_plane = {"x", "y"} <= used or "x_y" in used
    on_globe = {"lat", "lon"} <= used or "lat_lon" in used or "lon_lat" in used
    return {kind for kind, present in ((_PLANE, on_plane), (_GLOBE, on_globe)) if present}


def _look_like_degrees(tables: list[Table]) -> bool:
    points: list[Point] = []
    for table in tables:
        for cell in table.original_sample(table.used["coordinates"].index):
            with suppress(ValueError):
                points.append(as_point(cell))
    fitting = sum(abs(it.first) <= 180 and abs(it.second) <= 180 for it in points)
    return 2 * fitting > len(points) and any(it.first % 1 or it.second % 1 for it in points)


def located(table: Table) -> list[Row]:
    """The table's rows, with a cell of two coordinates taken apart."""
    rows = table.rows()
    for key in table.used.keys() & POINTS:
        for row in rows:
            if point := row.values.pop(key, None):
                east_first = key == "lon_lat" if point.east_first is None else point.east_first
                axes = ("x", "y") if key == "x_y" else ("lon", "lat") if east_first else ("lat", "lon")
                row.values.update(zip(axes, point[:2], strict=True))
    return rows
