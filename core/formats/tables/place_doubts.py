"""Questions about coordinates: degrees under x and y, and which of two degrees is the latitude."""

import math
from collections.abc import Iterator
from statistics import median

from ...model.findings import Finding
from .headers.fields import POINTS, Value
from .places import Pair, are_swapped, exceed_latitudes, pairs_in
from .questions import about_column, meaning
from .table import Table

_Targets = list[tuple[Table, str, str]]

_AROUND_THE_EARTH = 40_000  # km
_DAYS_DRIVE = 1500  # km
_WIDEST_REGION = 3  # degrees from its middle
_WIDEST_COUNTRY = 15  # where four decimals show that they are degrees


def doubt_places(depots: Table, orders: Table, *, has_depots: bool, has_matrix: bool) -> None:
    """Add to the warnings of the orders. Beside a matrix, x and y are only for the map.

    Without `has_depots`, no file has that table, so that no answer may map it.
    """
    tables = [orders, depots] if has_depots else [orders]
    if all({"x", "y"} <= table.used.keys() for table in tables) and not has_matrix:
        orders.warnings += [*_degrees(tables)] or _metres(tables)
    elif all(_latitude_key(table) for table in tables):
        orders.warnings += [*_swapped(tables, depots)] or _brackets(tables)


def _degrees(tables: list[Table]) -> Iterator[Finding]:
    """Degrees have decimals, and lie close together but far from 0, 0."""
    if any(table.used[axis].unit for table in tables for axis in "xy"):
        return
    each = [pairs_in(table, ("x", "y")) for table in tables]
    pairs = [pair for own in each for pair in own]
    if not all(each) or not all(any(pair[axis] % 1 for pair in pairs) for axis in (0, 1)):
        return
    x, y = middle = _middle(pairs)
    gaps = sorted(math.dist(pair, middle) for pair in pairs)
    spread = max(gaps[len(gaps) * 4 // 5], *(math.dist(_middle(own), middle) for own in each))
    is_fine = 2 * sum(round(first, 3) != first for first, _ in pairs) > len(pairs)
    widest = _WIDEST_COUNTRY if is_fine else _WIDEST_REGION
    if spread > widest or math.hypot(x, y) < max(4 * spread, 5) or max(abs(x), abs(y)) > 180:
        return
    answers = [
        meaning(
            "answer_degrees",
            [(table, key, axis) for table in tables for key, axis in ((north, "lat"), (east, "lon"))],
            latitude=tables[0].used[north].header,
        )
        for north, east, latitude in (("y", "x", y), ("x", "y", x))
        if abs(latitude) <= 90
    ]
    plane = [(table, axis, f"{axis} (km)") for table in tables for axis in "xy"]
    if answers:
        answers.append(meaning("answer_plane", plane, assumed=True))
        yield about_column("degrees_as_plane", tables[0], tables[0].used["x"].index, answers)


def _metres(tables: list[Table]) -> list[Finding]:
    """A map's grid has numbers that no km reach, and no window can be kept thousands of km away."""
    each = [pairs_in(table.original(), ("x", "y")) for table in tables]
    if not all(each) or any(table.used[axis].unit for table in tables for axis in "xy"):
        return []
    gap = median(min(math.dist(pair, other) for other in each[-1][:20]) for pair in each[0])
    has_times = any(column.value in (Value.TIME_OF_DAY, Value.PERIODS) for column in tables[0].used.values())
    if math.hypot(*_middle(each[0])) < _AROUND_THE_EARTH and not (has_times and gap > _DAYS_DRIVE):
        return []
    answers = [
        meaning(
            "answer_unit",
            [(table, axis, f"{axis} ({unit})") for table in tables for axis in "xy"],
            assumed=unit == "km",
            unit=unit,
        )
        for unit in ("metres", "km")
    ]
    return [about_column("metres_as_km", tables[0], tables[0].used["x"].index, answers)]


def _middle(pairs: list[Pair]) -> Pair:
    return median(first for first, _ in pairs), median(second for _, second in pairs)


def _latitude_key(table: Table) -> str:
    keys = ["lat"] if {"lat", "lon"} <= table.used.keys() else [key for key in POINTS if key != "x_y"]
    return next((key for key in keys if key in table.used), "")


def _targets(table: Table, *, swap: bool) -> _Targets:
    if (key := _latitude_key(table)) != "lat":
        return [(table, key, "lat_lon" if (key == "lat_lon") != swap else "lon_lat")]
    axes = ("lon", "lat") if swap else ("lat", "lon")
    return [(table, own, f"{axis} (degrees)") for own, axis in zip(("lat", "lon"), axes, strict=True)]


def _is_confirmed(table: Table) -> bool:
    target = table.columns.mapped.get(table.used[_latitude_key(table)].index, "")
    return target in ("lat_lon", "lon_lat") or "(" in target


def _swapped(tables: list[Table], depots: Table) -> Iterator[Finding]:
    pairs = {table: pairs_in(table, ("lat", "lon")) for table in (tables[0], depots)}
    if all(map(_is_confirmed, tables)):
        tables[0].is_far_as_a_whole = are_swapped(*pairs.values())
        return
    impossible = [table for table in tables if exceed_latitudes(pairs[table])]
    if not impossible and not are_swapped(*pairs.values()):
        return
    answers = [
        meaning(
            "answer_swapped",
            [target for table in tables for target in _targets(table, swap=table in wrong)],
            tables=" and the ".join(table.kind for table in wrong),
        )
        for wrong in ([impossible] if impossible else [[table] for table in tables])
    ]
    as_they_are = [target for table in tables for target in _targets(table, swap=False)]
    answers.append(meaning("answer_as_they_are", as_they_are, assumed=True))
    table = (impossible or tables)[0]
    column = table.used[_latitude_key(table)].index
    if impossible:
        yield about_column("latitudes_too_large", table, column, answers)
    else:
        yield about_column("axes_swapped", table, column, answers)


def _brackets(tables: list[Table]) -> list[Finding]:
    """GeoJSON writes [lon, lat], and a program's list is as often [lat, lon]."""
    columns = [table.used.get("lat_lon") for table in tables]
    if not all(table.has_open_axes for table in tables) or not columns[0]:
        return []
    samples = (table.sample(it.index)[:1] for table, it in zip(tables, columns, strict=True) if it)
    if not any(str(cell).lstrip().startswith("[") for sample in samples for cell in sample):
        return []
    answers = [
        meaning(
            "answer_first_axis",
            [(table, "lat_lon", target) for table in tables],
            assumed=target == "lat_lon",
            axis=axis,
        )
        for target, axis in (("lon_lat", "longitude"), ("lat_lon", "latitude"))
    ]
    return [about_column("order_of_axes", tables[0], columns[0].index, answers)]
