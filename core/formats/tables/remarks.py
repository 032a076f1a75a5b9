"""What the planner is told of a table's columns: how each was understood, and which may have been missed."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...model.findings import Finding, error, note, sentence
from .columns import IGNORE, INFO, UNIT, Column
from .headers.fields import Value
from .headers.mapping import as_toml
from .headers.phrases import parts_of
from .info import carried_columns
from .loads import MOST, PER_UNIT, TOTAL
from .sentences import SENTENCES
from .statuses import CALLED_OFF
from .table import Table
from .unused.asking import about_bad_cells

_MOST_NAMED = 50
_NEEDED = {"depots": ["id"], "orders": ["id", "demand"], "vehicles": ["id", "capacity"]}
_MODEL_UNITS = {
    **dict.fromkeys((Value.DISTANCE, Value.COORDINATE, Value.PRICE_OF_DISTANCE), "km"),
    Value.SPEED: "km/h",
    Value.PRICE_OF_TIME: "hours",
}


class ColumnReading(NamedTuple):
    """How one column was understood. `field`, given as that header's mapping, reads it the same way."""

    table: str
    header: str
    field: str  # such as `demand`, `service_time (hours)`, `total_kg`, `info` or `ignore`
    by: Literal["mapping", "header"]
    warning: str  # why it may deserve a look


def column_readings(table: Table) -> list[ColumnReading]:
    fields = dict.fromkeys(carried_columns(table.header, table.unused()), INFO)
    # The vehicles' ids may also serve as skills, and are still their ids.
    fields |= {column.index: target_of(key, column) for key, column in reversed(table.used.items())}
    fields |= {index: role for index, role in table.columns.roles.items() if fields.get(index, INFO) == INFO}
    fields |= dict.fromkeys(table.columns.holding_units, UNIT)
    doubts = table.doubts
    return [
        ColumnReading(
            table.kind,
            header,
            fields.get(index, IGNORE),
            "mapping" if table.columns.holding_units.get(index, index in table.columns.mapped) else "header",
            sentence(doubts[index], SENTENCES, "page") if index in doubts else "",
        )
        for index, header in enumerate(table.header)
        if header
    ]


def target_of(key: str, column: Column) -> str:
    prefix, _, load = key.rpartition(" ")
    if prefix:
        name = column.unit.name if column.unit else load
        return {PER_UNIT: f"{name}_per_unit", TOTAL: f"total_{name}", MOST: f"max_{name}"}[f"{prefix} "]
    field, _, number = key.partition("#")
    if column.value is Value.NAME_AS_SKILL:
        return "assigned_vehicle"
    if column.detail or field in CALLED_OFF.values():
        name = key.replace("#", "_") if field.startswith("break") else field
        return f"{name} ({column.detail})" if column.detail else field
    name = f"{field}_{number}" if number and not field.startswith("max_") else field
    return f"{name} ({column.unit.name})" if column.unit and column.value is not Value.PRICE else name


def header_faults(table: Table, *, has_matrix: bool) -> list[Finding]:
    """Why the table cannot be read at all."""
    where = table.at(row=table.header_row)
    faults = [error("bad_header", where, cause=cause) for cause in table.columns.faults]
    missing = [field for field in _NEEDED[table.kind] if field not in table.used]
    if table.has_open_capacity and "capacity" in missing:
        missing.remove("capacity")
    if table.kind != "vehicles" and not (table.columns.has_coordinates or has_matrix):
        missing.append("coordinates (x and y, or lat and lon)")
    headers = [name for name in table.header[:_MOST_NAMED] if name]
    for need in missing:
        toml, has_addresses = "", False
        if need == missing[-1]:
            readings = column_readings(table)[:_MOST_NAMED]
            toml = as_toml(
                table.kind, {header: "" if field == INFO else field for _, header, field, *_ in readings}
            )
        if "coordinates" in need:
            has_addresses = any("address" in parts_of(name) for name in table.english[:200])
        faults.append(
            error("no_column", where, need=need, headers=headers, addresses=has_addresses, toml=toml)
        )
    return faults


def warnings_of(table: Table) -> Iterator[Finding]:
    yield from table.warnings
    yield from (table.doubts[index] for index in sorted(table.doubts))
    yield from about_bad_cells(table)


def notes_of(table: Table) -> Iterator[Finding]:
    yield from table.notes
    for column in table.used.values():
        if column.unit and column.scale != 1 and column.value is not Value.NUMBER:
            unit = _MODEL_UNITS.get(column.value, "minutes")
            yield note("unit_converted", table.at(column.index), unit=column.unit.name, to=unit)
        if units := table.columns.unit_columns.get(column.index):
            to = column.unit.name if column.unit else _MODEL_UNITS.get(column.value, "minutes")
            yield note("units_by_row", table.at(column.index), units=table.header[units.index], to=to)
    carried = carried_columns(table.header, table.unused())
    if carried:
        yield note("columns_carried", names=[*carried.values()])
    if left := [i for i in table.unused() if i not in carried and table.header[i]]:
        yield note("too_many_columns", first=table.header[left[0]])
