"""The kind of coordinates that the tables have, and their unit."""

from contextlib import suppress

from ...model.findings import note
from .headers.fields import POINTS, Value
from .points import Point, as_point
from .sentences import refused
from .table import Row, Table

_PLANE, _GLOBE = "x and y", "lat and lon"
_DISTANCES = (Value.DISTANCE, Value.SPEED, Value.PRICE_OF_DISTANCE)


def settle_coordinates(depots: Table, orders: Table, vehicles: Table) -> None:
    """A cell of two coordinates is of the other table's kind or, failing that, degrees if it looks so."""
    tables = depots, orders
    vague = [table for table in tables if "coordinates" in table.used]
    if vague:
        known = _kinds(depots) | _kinds(orders)
        on_globe = _GLOBE in known if known else _look_like_degrees(vague)
        for table in vague:
            column = table.used["lat_lon" if on_globe else "x_y"] = table.used.pop("coordinates")
            table.notes.append(
                note("coordinates_read_as", table.at(column.index), axes="lat, lon" if on_globe else "x, y")
            )
    axes = [table.used[axis] for table in tables for axis in "xy" if axis in table.used]
    lengths = [it.unit for it in vehicles.used.values() if it.value in _DISTANCES and it.unit]
    units = {axis.unit for axis in axes if axis.unit}
    if units and (lengths or len(units) > 1):
        for axis in axes:
            axis.unit = axis.unit or min(units)
            axis.scale = axis.unit.size
    elif axes and any(unit.size != 1 for unit in lengths):
        orders.notes.append(note("plane_in_km"))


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
