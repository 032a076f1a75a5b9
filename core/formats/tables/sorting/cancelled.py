"""The rows that a column calls off."""

from itertools import chain

from ....model.findings import note
from ..headers.fields import AXES, POINTS, Value
from ..headers.words import words
from ..loads import PER_UNIT, TOTAL
from ..table import Row, Table

_MOST_NAMED = 20
_PLACE = ("depot", *AXES, *POINTS)
_OF_THE_GOODS = ("demand", "pickup_quantity", "info", TOTAL, PER_UNIT)
_OF_A_LINE = {"line", "lineitem", "item", "position"}


def without_cancelled(table: Table, lines: list[Row]) -> list[Row]:
    """The lines that are still to be delivered. What is wrong in the others does not matter."""
    if not (keys := _status_keys(table)):
        return lines
    struck = {row.values.get("id") for row in lines if any(map(row.values.get, keys))}
    orders: dict[object, list[list[Row]]] = {}  # by id, as one may stand for several places
    for row in lines:
        if (name := row.values.get("id")) in struck:
            alike = orders.setdefault(name, [])
            if name is not None and alike and _continues(row, alike[-1][0]):
                alike[-1].append(row)
            else:
                alike.append([row])
    of_lines = {key for key in keys if _OF_A_LINE.intersection(words(table.english[table.used[key].index]))}
    names: dict[int, str] = {}  # by the row that is left out
    for order in chain.from_iterable(orders.values()):
        gone = _cancelled_lines(order, keys, of_lines)
        left = [row for row in order if row.number not in gone]
        if left and order[0].number in gone:
            _hand_on(order[0], left[0])
        name = "" if left else order[0].values.get("id")
        names |= {number: name or table.row_name(number) for number in gone}
    for row in lines:
        for key in keys:
            row.values.pop(key, None)
        if row.number in names:
            table.forget(row)
    _tell(table, [names[number] for number in sorted(names)])
    return [row for row in lines if row.number not in names]


def _continues(row: Row, first: Row) -> bool:
    return all(row.values[key] == first.values.get(key) for key in _PLACE if key in row.values)


def _cancelled_lines(order: list[Row], keys: list[str], of_lines: set[str]) -> set[int]:
    """Shops give an order's status once, in its first line. It is that line's alone if others have one."""
    first, *further = order
    gone = {row.number for row in order if any(map(row.values.get, keys))}
    for key in filter(first.values.get, keys):
        silent = [row for row in further if key not in row.values]
        if key not in of_lines:
            is_given_once = len(silent) == len(further)
            gone |= {row.number for row in silent if is_given_once or _width(row) < _width(first) - 1}
    return gone


def _hand_on(first: Row, heir: Row) -> None:
    """The place, the hours and the address are the order's, although only its first line may have them."""
    if heir.values.keys().isdisjoint(_PLACE) and "info" in first.values:
        heir.values["info"] = first.values["info"] | heir.values.get("info", {})
    for key, value in first.values.items():
        if not key.startswith(_OF_THE_GOODS):
            heir.values.setdefault(key, value)


def keep_unavailable_at_home(table: Table, rows: list[Row]) -> None:
    keys, unavailable = _status_keys(table), []
    for row in rows if keys else ():
        said = [row.values.pop(key, False) for key in keys]
        if any(said):
            row.values["available"] = False
            unavailable.append(row.values.get("id") or table.row_name(row.number))
    _tell(table, unavailable)


def _status_keys(table: Table) -> list[str]:
    return [
        key
        for key, column in table.used.items()
        if column.value in (Value.ORDER_STATUS, Value.VEHICLE_STATUS)
    ]


def _width(row: Row) -> int:
    return len(row.values) + len(row.values.get("info", ()))


def _tell(table: Table, called_off: list[str]) -> None:
    if names := list(dict.fromkeys(called_off)):
        shown, more = names[:_MOST_NAMED], len(names[_MOST_NAMED:])
        table.notes.append(note("rows_cancelled", names=shown, more=more, are_orders=table.kind == "orders"))
