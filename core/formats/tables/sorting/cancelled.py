"""The rows that a column calls off."""

from ....model.findings import note
from ..headers.fields import Value
from ..table import Row, Table

_MOST_NAMED = 20


def without_cancelled(table: Table, lines: list[Row]) -> list[Row]:
    """The lines that are still to be delivered. What is wrong in the others does not matter."""
    if not (keys := _status_keys(table)):
        return lines
    kept, cancelled = [], []
    heads: dict[object, int] = {}  # the width of each order's first line, or 0 if that is not cancelled
    for row in lines:
        said = [row.values.pop(key) for key in keys if key in row.values]
        order, width = row.values.get("id"), _width(row)
        # Shops give the status once, and leave all but the goods empty in an order's further lines.
        follows = not said and width < heads.get(order, 0)
        heads.setdefault(order, width * any(said))
        if any(said) or follows:
            table.forget(row)
            cancelled.append(row)
        else:
            kept.append(row)
    _tell(table, cancelled)
    return kept


def keep_unavailable_at_home(table: Table, rows: list[Row]) -> None:
    keys, unavailable = _status_keys(table), []
    for row in rows if keys else ():
        said = [row.values.pop(key, False) for key in keys]
        if any(said):
            row.values["available"] = False
            unavailable.append(row)
    _tell(table, unavailable)


def _status_keys(table: Table) -> list[str]:
    return [
        key
        for key, column in table.used.items()
        if column.value in (Value.ORDER_STATUS, Value.VEHICLE_STATUS)
    ]


def _width(row: Row) -> int:
    return len(row.values) + len(row.values.get("info", ()))


def _tell(table: Table, rows: list[Row]) -> None:
    if names := list(dict.fromkeys(row.values.get("id") or table.row_name(row.number) for row in rows)):
        shown, more = names[:_MOST_NAMED], len(names[_MOST_NAMED:])
        table.notes.append(note("rows_cancelled", names=shown, more=more, are_orders=table.kind == "orders"))
