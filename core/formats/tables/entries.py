"""From a table's rows to the model's depots, customers and vehicles."""

import math
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel, ValidationError

from ...model import Customer, Place, Vehicle
from ...model.limits import MAX_MINUTES
from ...model.parsing import cause_of, quoted
from .loads import is_plainly_load, load_columns
from .table import Row, Table

_MODELS: dict[str, type[BaseModel]] = {"depots": Place, "orders": Customer, "vehicles": Vehicle}
# Loads are read as fields with these prefixes, such as "total kg".
_PER_UNIT, _TOTAL, _MOST = "per_unit ", "total ", "most "
_TOTAL_LABELS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "합계"}
_PERIODS = {"time_window": ("window_start", "window_end"), "shift": ("shift_start", "shift_end")}


def pair_loads(orders: Table, vehicles: Table) -> None:
    """Give both tables a field for each load that both have a column for."""
    limited = load_columns(vehicles.spare_columns())
    for load, columns in load_columns(orders.spare_columns()).items():
        carried = max(columns, key=lambda column: (column.per_unit, column.total))
        name = orders.header[carried.column]
        if load not in limited:
            if is_plainly_load(load):
                orders.warnings.append(f"{quoted(name)} limits nothing, as the vehicles have no max_{load}")
            continue
        # Of `weight` and `max_weight`, the first is the vehicle's own.
        most = max(limited[load], key=lambda column: is_plainly_load("", vehicles.header[column.column]))
        if is_plainly_load(load, name, vehicles.header[most.column]):
            orders.columns[(_PER_UNIT if carried.per_unit else _TOTAL) + load] = carried.column
            vehicles.columns[_MOST + load] = most.column
            if not (carried.per_unit or carried.total):
                orders.warnings.append(
                    f"{quoted(name)} was read as the whole order's; "
                    f"name it total_{load} to confirm that, or {load}_per_unit if it is one unit's"
                )


def without_total(orders: Table) -> Iterator[Row]:
    """A customer may be called Total, so a row of totals must also hold the sum of the demands above it."""
    above = 0.0
    for row in orders.rows():
        demand = row.values.get("demand", 0)
        label = "" if "depot" in row.values else row.values.get("id", "").casefold().rstrip(":")
        if label in _TOTAL_LABELS and math.isclose(demand, above):
            orders.warnings.append(f"row {row.number} was left out, as it is the total of the rows above")
        else:
            above += demand
            yield row


def entry_of(table: Table, row: Row) -> Any:
    """The row as a Place, Customer or Vehicle, or None, with everything that is wrong in `row.faults`."""
    if "" in row.faults:
        return None
    if table.kind != "vehicles":
        _require_coordinates(table, row)
    try:
        entry = _MODELS[table.kind].model_validate(_fields(row))
    except ValidationError as error:
        for detail in error.errors(include_url=False):
            cause = "is empty" if detail["type"] == "missing" else cause_of(detail)
            row.faults.setdefault(_field_at(detail["loc"], table), cause)
        return None
    return None if row.faults else entry


def _require_coordinates(table: Table, row: Row) -> None:
    values = row.values
    if ("x" in values and "y" in values) or ("lat" in values and "lon" in values):
        return
    on_globe = "lat" in table.columns and "lon" in table.columns and "x" not in values and "y" not in values
    for axis in ("lat", "lon") if on_globe else ("x", "y"):
        if axis not in values:
            row.faults.setdefault(axis, "is empty")


def _fields(row: Row) -> dict[str, Any]:
    fields = row.values.copy()
    fields.pop("depot", None)
    for name in row.values:
        if " " in name:
            units = abs(fields.get("demand") or 1) if name.startswith(_TOTAL) else 1
            loads = fields.setdefault("max_load" if name.startswith(_MOST) else "load_per_unit", {})
            loads[name.partition(" ")[2]] = fields.pop(name) / units
    for period, (start, end) in _PERIODS.items():
        if start in fields or end in fields:
            if period in fields:
                row.faults[period] = f"is given beside {start} or {end}; keep one of them"
            fields[period] = fields.pop(start, 0), fields.pop(end, MAX_MINUTES)
    return fields


def _field_at(where: tuple[str | int, ...], table: Table) -> str:
    """The field whose column a fault of the model lies in."""
    name, inner = str(where[0]), where[1:]
    if name in _PERIODS and name not in table.columns:
        return _PERIODS[name][inner != (0,)]
    loads = [f"{prefix}{load}" for load in inner[:1] for prefix in (_PER_UNIT, _TOTAL, _MOST)]
    return next((load for load in loads if load in table.columns), name)
