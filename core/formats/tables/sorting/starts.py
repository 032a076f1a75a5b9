"""Vehicles that say by coordinates where they start."""

import math
from collections.abc import Iterator
from dataclasses import replace

from ....model import Depot
from ....model.findings import Answer, Finding, note
from ..columns import INFO, START
from ..headers.fields import AXES, POINTS
from ..headers.mapping import ColumnMapping
from ..headers.names import named
from ..headers.phrases import meanings, parts_of
from ..places import located, settle_coordinates
from ..points import is_point
from ..questions import about_column
from ..sheet import Assembly
from ..table import Row, Table
from .nearest import Nearest

_OF_THE_START = {"start", "starting", "home", "depot", "origin", "base", "garage", "from", "departure"}
_IDLE = {"vehicle", "truck", "location", "of"}
_MOST_COLUMNS = 200
_SAME_DEGREES = 0.002  # about 200 m
_SAME_ON_PLANE = 1e-3


def start_columns(vehicles: Table) -> dict[int, str]:
    """For each column that has the start's coordinates, the depots' field that it is."""
    roles = vehicles.columns.roles
    if mapped := {index: role.removeprefix(START) for index, role in roles.items() if START in role}:
        return mapped
    found: dict[str, tuple[bool, int]] = {}
    for index in vehicles.unused():
        parts = parts_of(vehicles.english[index])
        rest = " ".join(part for part in parts if part not in _OF_THE_START | _IDLE)
        rest = rest or ("coordinates" if parts else "")
        match = named("depots", rest) or next(iter(meanings("depots", rest)), None)
        if not match or index in vehicles.columns.mapped:
            continue
        if match.field in AXES or (match.field in POINTS and any(map(is_point, vehicles.sample(index)))):
            claim = _OF_THE_START.isdisjoint(parts), index
            found[match.field] = min(claim, found.get(match.field, claim))
    for fields in ("lat", "lon"), ("x", "y"), *((point,) for point in POINTS):
        if found.keys() >= set(fields):
            return {found[field][1]: field for field in fields}
    return {}


def start_table(vehicles: Table, orders: Table) -> Table | None:
    """The vehicles' rows read as places, if they have such columns."""
    if not (columns := start_columns(vehicles)):
        return None
    header = [columns.get(index, "") for index in range(len(vehicles.header))]
    rows = [[] for _ in range(vehicles.header_row - 1)] + [
        header,
        *vehicles.sheet.rows[vehicles.header_row :],
    ]
    assembly = Assembly(pairs={field: field for field in columns.values()})
    table = Table("depots", replace(vehicles.sheet, rows=rows, assembly=assembly), ColumnMapping())  # type: ignore[arg-type]
    table.numerals.siblings = vehicles.numerals.siblings
    if "coordinates" in table.used:
        settle_coordinates(table, orders, vehicles)
    return table


def send_home(vehicles: Table, rows: list[Row], orders: Table, depots: list[Depot]) -> Iterator[Finding]:
    """Give each row that names no depot the one at which it starts. It is asked if some start at none."""
    if not (table := start_table(vehicles, orders)):
        return
    columns, nearest = start_columns(vehicles), Nearest(depots, None)
    by_id, places = {depot.id: depot for depot in depots}, {row.number: row for row in located(table)}
    homes, elsewhere = {}, []
    for row in rows:
        place = places.get(row.number)
        if not place or "depot" in row.values or "depot" in row.faults:
            continue
        if name := nearest.to(place):
            homes[row.number] = name
        if place.faults or (place.values and not (name and _is_at(place, by_id[name]))):
            elsewhere.append(row.number)
    first, is_mapped = min(columns), min(columns) in vehicles.columns.roles
    for index, field in columns.items():
        vehicles.columns.roles[index] = START + field
        for other in vehicles.unused()[:_MOST_COLUMNS]:  # an end that is the start says nothing new
            if "end" in parts_of(vehicles.english[other]) and [*vehicles.cells(other)] == [
                *vehicles.cells(index)
            ]:
                vehicles.columns.roles[other] = INFO
    for row in rows if is_mapped or not elsewhere else ():
        if row.number in homes:
            row.values["depot"] = homes[row.number]
    if elsewhere and not is_mapped:
        as_start = {vehicles.header[index]: START + field for index, field in columns.items()}
        answers = [
            Answer(code="answer_nearest_start", columns={"vehicles": as_start}),
            Answer(
                code="answer_ignore", columns={"vehicles": dict.fromkeys(as_start, INFO)}, is_assumed=True
            ),
        ]
        yield about_column("starts_at_no_depot", vehicles, first, answers, row=elsewhere[0])
    elif homes and len(depots) > 1:
        yield note("vehicles_by_start", vehicles.at(first))


def _is_at(place: Row, depot: Depot) -> bool:
    axes, tolerance = (AXES[2:], _SAME_DEGREES) if "lat" in place.values else (AXES[:2], _SAME_ON_PLANE)
    ours, theirs = [place.values.get(axis) for axis in axes], [getattr(depot, axis) for axis in axes]
    return None not in (*ours, *theirs) and math.dist(ours, theirs) <= tolerance  # type: ignore[arg-type]
