"""What the planner is told of a table's columns: how each was understood, and which may have been missed."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ...model.findings import Finding, error, note, sentence, warning
from . import cells
from .columns import IGNORE, INFO, Column
from .headers.fields import AXES, POINTS, Value
from .headers.mapping import as_toml
from .headers.measures import measure_of
from .headers.phrases import meanings, parts_of
from .headers.typos import corrected
from .info import carried_columns
from .loads import MOST, PER_UNIT, TOTAL
from .sentences import SENTENCES
from .table import Table

_MOST_NAMED = 50
_MOST_ROWS_NAMED = 5
_NEEDED = {"depots": ["id"], "orders": ["id", "demand"], "vehicles": ["id", "capacity"]}
_RULE_WORD = re.compile(
    "max|maximum|min|minimum|limit|capacity|demand|window|tw|deadline|due|earliest|latest|opening|closing"
    "|shift|breaks?|duration|hours|overtime|speed|cost|penalty|priority|stock|available|availability|pickup"
    "|skills?|required|requires|must|only|allowed|forbidden|restrictions?|restricted|assigned|sequence"
    "|refrigerated|reefer|chilled|frozen|cold|temperature|hazmat|hazardous|adr|liftgate|taillift"
)
_CALLED_OFF = re.compile(r"\b(?:cancell?ed|void|voided|on hold|deleted)\b", re.IGNORECASE)
_TIME_WORDS = frozenset(("time", "minutes", "minute", "mins", "seconds", "secs", "hour", "hrs"))
_PAST_DATES = frozenset(("order", "created", "invoice", "purchase", "booking", "updated", "last"))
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
    fields |= {column.index: _target(key, column) for key, column in table.used.items()}
    doubts = dict(_doubts(table))
    return [
        ColumnReading(
            table.kind,
            header,
            fields.get(index, IGNORE),
            "mapping" if index in table.columns.mapped else "header",
            sentence(doubts[index], SENTENCES, "page") if index in doubts else "",
        )
        for index, header in enumerate(table.header)
        if header
    ]


def _target(key: str, column: Column) -> str:
    prefix, _, load = key.rpartition(" ")
    if prefix:
        name = column.unit.name if column.unit else load
        return {PER_UNIT: f"{name}_per_unit", TOTAL: f"total_{name}", MOST: f"max_{name}"}[f"{prefix} "]
    field, _, number = key.partition("#")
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
            has_addresses = any("address" in parts_of(name) for name in table.header[:200])
        faults.append(
            error("no_column", where, need=need, headers=headers, addresses=has_addresses, toml=toml)
        )
    return faults


def warnings_of(table: Table) -> Iterator[Finding]:
    yield from table.warnings
    for index, doubt in _doubts(table):
        yield doubt.at(**dict(table.at(index)))
    for index, causes in table.skipped.items():
        rows = sorted(causes)
        for row in rows[:_MOST_ROWS_NAMED]:
            yield warning("cell_left_out", table.at(index, row), cause=causes[row])
        if rest := rows[_MOST_ROWS_NAMED:]:
            yield warning(
                "more_cells_left_out", table.at(index), count=len(rest), last=table.row_name(rest[-1])
            )


def notes_of(table: Table) -> Iterator[Finding]:
    yield from table.notes
    for column in table.used.values():
        if column.unit and column.scale != 1 and column.value is not Value.NUMBER:
            unit = _MODEL_UNITS.get(column.value, "minutes")
            yield note("unit_converted", table.at(column.index), unit=column.unit.name, to=unit)
    carried = carried_columns(table.header, table.unused())
    if carried:
        yield note("columns_carried", names=[*carried.values()])
    if left := [i for i in table.unused() if i not in carried and table.header[i]]:
        yield note("too_many_columns", first=table.header[left[0]])


def _doubts(table: Table) -> Iterator[tuple[int, Finding]]:
    """The unused columns that the planner may think are planned with."""
    for index in table.unused()[: 4 * _MOST_NAMED]:
        header = table.header[index]
        name = table.columns.mapped.get(index, header)
        if name == INFO or not any(map(cells.as_shown, table.cells(index))):
            continue
        if not header:
            yield index, warning("column_without_header")
        elif field := corrected(table.kind, name):
            yield (
                index,
                warning("column_not_used")
                if field in table.used
                else warning("column_misspelt", field=field),
            )
        elif index in table.columns.mapped or _looks_like_rule(table, name):
            yield index, table.unused_because.get(index, warning("column_like_rule"))
        elif _has_several_days(table, index):
            yield index, warning("column_of_several_dates")
        elif word := _calls_off_orders(table, index):
            yield index, warning("orders_called_off", word=word)


def _looks_like_rule(table: Table, name: str) -> bool:
    parts = parts_of(name)
    harmless = ("id", "kind", "depot", *AXES, *POINTS)
    if any(meaning.field not in harmless for meaning in meanings(table.kind, name)):
        return True
    if table.kind == "vehicles" and "status" in parts:
        return True
    if not _TIME_WORDS.isdisjoint(parts) and _PAST_DATES.isdisjoint(parts):
        return True
    return any(map(_RULE_WORD.fullmatch, parts)) or (table.kind != "depots" and measure_of(name).is_usual)


def _has_several_days(table: Table, index: int) -> bool:
    parts = set(parts_of(table.header[index]))
    if table.kind != "orders" or parts.isdisjoint(("date", "day")) or not parts.isdisjoint(_PAST_DATES):
        return False
    return len({cells.as_shown(cell)[:10] for cell in table.sample(index)}) > 1


def _calls_off_orders(table: Table, index: int) -> str | None:
    if table.kind != "orders" or "status" not in parts_of(table.header[index]):
        return None
    texts = dict.fromkeys(map(cells.as_shown, table.cells(index)))
    return next(filter(_CALLED_OFF.search, texts), None)
