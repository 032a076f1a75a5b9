"""The table of depots of a night that has none, or one without ids."""

from collections.abc import Iterable
from dataclasses import replace

from ....model.findings import Where, note, warning
from .. import cells, notation
from ..columns import INFO
from ..headers.fields import AXES, FIELDS, POINTS
from ..headers.phrases import parts_of
from ..headers.words import words
from ..places import located
from ..remarks import target_of
from ..sentences import refused
from ..sheet import Assembly, Piece, Sheet
from ..sorting.depot_names import DEPOT, is_called_depot
from ..sorting.starts import start_columns, start_table
from ..table import Table
from .keys import CUSTOMERS
from .rows import filled_rows, shown, without_rows

_SOURCE = "the depot"
_MOST_COLUMNS = 200

Place = tuple[float, float]


def with_depots(tables: dict[str, Table], place: Place | None) -> dict[str, Sheet]:
    """The sheets that change, for a night without a table of depots. Empty if nothing gives a depot.

    The `place` that is given goes before rows among the orders, and those before the vehicles' starts.
    """
    orders, vehicles = tables["orders"], tables["vehicles"]
    names = _names_used(orders, vehicles)
    rows, is_certain = _depot_rows(orders, names)
    sheets = {"orders": without_rows(orders, rows)} if rows else {}
    if rows:
        tell = note if is_certain and not place else warning
        code = "depot_row_replaced" if place else "depot_among_orders"
        sheets["orders"].warnings.append(tell(code, orders.at(row=rows[0]), more=len(rows) - 1))
    if place:
        name = orders.text(rows[0], "id") if rows and not names else _sole(names)
        return sheets | {"depots": _at_place(place, name, orders)}
    if rows:
        return sheets | {"depots": _of_orders(orders, rows)}
    starts = _of_starts(vehicles, orders, _sole(names))
    return {"depots": starts} if starts else {}


def in_list(tables: dict[str, Table], listed: Table) -> Sheet | None:
    """The customers without orders that other tables name as depots, or else the only one called a depot."""
    orders = tables["orders"]
    if "id" not in listed.used:
        return None
    names = {name.casefold() for name in _names_used(orders, tables["vehicles"])}
    borrowed = orders.sheet.assembly.borrowed.values() if orders.sheet.assembly else ()
    served = {row for _, row, _ in borrowed}
    idle = {number: line for number, line in filled_rows(listed) if number not in served}
    labels = [listed.used[key].index for key in ("id", "kind") if key in listed.used]
    labels += listed.unused()[:_MOST_COLUMNS]
    rows = [number for number in idle if listed.text(number, "id").casefold() in names]
    if not rows:
        rows = [
            row for row, line in idle.items() if any(_may_name(listed, i, shown(line, i)) for i in labels)
        ]
        if len(rows) != 1:
            return None
    sheet = _of_orders(listed, rows)
    pieces = sheet.assembly.pieces if sheet.assembly else {}
    pieces[listed.source] = pieces[listed.source]._replace(table=CUSTOMERS)
    where = Where(table=CUSTOMERS, source=listed.source, row=rows[0])
    sheet.warnings.append(warning("depot_among_customers", where, more=len(rows) - 1))
    return sheet


def needed_depots(tables: dict[str, Table], leaving: set[int]) -> set[int]:
    """Of the rows that leave the orders for their date, those of the depots that the night would lack."""
    orders = tables["orders"]
    if tables["depots"].source:
        return set()
    names = _names_used(orders, tables["vehicles"])
    ids = {number: orders.text(number, "id").casefold() for number in _depot_rows(orders, names)[0]}
    staying = {name for number, name in ids.items() if number not in leaving}
    lacking = {*map(str.casefold, names)} - staying if staying else {*ids.values()}
    return {number for number, name in ids.items() if name in lacking}


def with_ids(tables: dict[str, Table]) -> Sheet | None:
    """The sheet of depots with an id for each, if it has no column of them, or one row that lacks it."""
    depots = tables["depots"]
    column = depots.used.get("id")
    if column and any(map(cells.as_shown, depots.cells(column.index))):
        return None
    lines = dict(filled_rows(depots))
    if not lines or not depots.columns.has_coordinates or (column and len(lines) > 1):
        return None
    names = _names_used(tables["orders"], tables["vehicles"])
    for index in [] if column else depots.unused()[:_MOST_COLUMNS]:
        own = {shown(line, index).casefold() for line in lines.values()} - {""}
        if depots.header[index] and len(own) == len(lines) and own & {name.casefold() for name in names}:
            told = note("depot_ids_from", depots.at(index))
            assembly = Assembly(pairs={depots.header[index]: "id"})
            return replace(depots.sheet, assembly=assembly, warnings=[*depots.sheet.warnings, told])
    if names and len(lines) > 1:
        return None  # nothing tells which of the names each row has
    ids = _ids(len(lines), _sole(names))
    rows, width = [*depots.sheet.rows], len(depots.header)
    for number, name in [(depots.header_row, "id"), *zip(lines, ids, strict=True)]:
        line = [*rows[number - 1], *[""] * (width - len(rows[number - 1]))]
        if not column:
            line.insert(width, name)
        elif number in lines:
            line[column.index] = name
        rows[number - 1] = line
    told = note("depots_named", names=ids)
    return replace(depots.sheet, rows=rows, warnings=[*depots.sheet.warnings, told])


def _names_used(orders: Table, vehicles: Table) -> list[str]:
    """What the other tables call their depots."""
    columns = [(table, table.used["depot"].index) for table in (vehicles, orders) if "depot" in table.used]
    texts = (cells.as_shown(cell) for table, index in columns for cell in table.sample(index))
    return list({text.casefold(): text for text in texts if not cells.says_nothing(text)}.values())


def _sole(names: list[str]) -> str:
    return names[0] if len(names) == 1 else DEPOT


def _ids(count: int, sole: str) -> list[str]:
    return [sole] if count == 1 else [f"{DEPOT} {number}" for number in range(1, count + 1)]


def _depot_rows(orders: Table, names: list[str]) -> tuple[list[int], bool]:
    """The rows without goods that are called a depot or, less certainly, a first one with the id 0 or 1."""
    if not {"id", "demand"} <= orders.used.keys():
        return [], False
    amounts = [column.index for key, column in orders.used.items() if key in ("demand", "pickup_quantity")]
    nothing = {cell for index in amounts for cell in set(orders.cells(index)) if _is_nothing(cell)}
    empty = {
        number: line
        for number, line in enumerate(orders.sheet.rows, 1)
        if all(index >= len(line) or line[index] in nothing for index in amounts)
        and number > orders.header_row
        and any(line)
    }
    used = {name.casefold() for name in names}
    labels = [orders.used[key].index for key in ("id", "kind") if key in orders.used]
    labels += orders.unused()[:_MOST_COLUMNS]
    flags = [index for index in range(len(orders.header)) if _asks_if_depot(orders.header[index])]
    called = [
        number
        for number, line in empty.items()
        if orders.text(number, "id").casefold() in used
        or any(_may_name(orders, index, shown(line, index)) for index in labels)
        or any(shown(line, index).casefold() in ("1", "yes", "true", "y", "x") for index in flags)
    ]
    if called:
        return called, True
    first = next(filled_rows(orders), (0, []))[0]
    return [first] if first in empty and orders.text(first, "id") in ("0", "1") else [], False


def _may_name(orders: Table, column: int, text: str) -> bool:
    """`Depot North` does. A note such as `ask at the warehouse` does not, nor the shop `Home Depot`."""
    is_remark = not {"note", "notes", "comment", "comments", "remark", "remarks", "address"}.isdisjoint(
        parts_of(orders.english[column])
    )
    return not is_remark and is_called_depot(text)


def _asks_if_depot(header: str) -> bool:
    return words(header) == ["is", "depot"]


def _is_nothing(cell: object) -> bool:
    text = cells.as_shown(cell)
    return not text or cells.says_nothing(text) or set(notation.readings(text).values()) == {0}


def _at_place(place: Place, name: str, orders: Table) -> Sheet:
    used = orders.used.keys()
    is_degrees = abs(place[0]) <= 90 and abs(place[1]) <= 180
    if {"lat", "lon"} <= used or {"lat_lon", "lon_lat"} & used:
        if not is_degrees:
            raise refused("depot_off_the_globe", Where(field="depot"), place=list(place))
        axes = ["lat", "lon"]
    elif {"x", "y"} <= used:
        axes = [target_of(axis, orders.used[axis]) for axis in "xy"]
    else:
        axes = ["lat", "lon"] if is_degrees and "x_y" not in used else ["x", "y"]
    return Sheet(_SOURCE, [["id", *axes], [name, *map(float, place)]])


def _of_orders(orders: Table, numbers: list[int]) -> Sheet:
    fields = {
        column.index: target_of(key, column) for key, column in orders.used.items() if key in FIELDS["depots"]
    }
    # Other tables may call it by its name.
    names = [index for index in orders.unused() if "name" in parts_of(orders.english[index])][:1]
    pairs = {target: target for target in fields.values()} | {orders.header[index]: INFO for index in names}
    sheet = _of_rows(orders, numbers, fields | {index: orders.header[index] for index in names}, pairs)
    column = [*fields].index(orders.used["id"].index)
    for line, name in zip(sheet.rows[1:], _ids(len(sheet.rows) - 1, DEPOT), strict=True):
        line[column] = cells.as_shown(line[column]) or name
    return sheet


def _of_starts(vehicles: Table, orders: Table, sole: str) -> Sheet | None:
    if not (table := start_table(vehicles, orders)):
        return None
    first_rows: dict[object, int] = {}
    for row in located(table):
        if row.faults or not row.values.keys().isdisjoint(AXES):
            place = tuple(map(row.values.get, AXES))
            first_rows.setdefault(vehicles.text(row.number, "depot").casefold() or place, row.number)
    if not first_rows:
        return None
    points = [key for key in table.used if key in POINTS]
    fields = {index: points[0] if points else field for index, field in start_columns(vehicles).items()}
    numbers = list(first_rows.values())
    sheet = _of_rows(vehicles, numbers, fields, {field: field for field in fields.values()}, distinct=False)
    ids = [
        vehicles.text(number, "depot") or name
        for number, name in zip(numbers, _ids(len(numbers), sole), strict=True)
    ]
    for line, name in zip(sheet.rows, ["id", *ids], strict=True):
        line.append(name)
    told = note("depots_from_starts", vehicles.at(min(fields)), names=ids)
    sheet.warnings.append(told)
    return sheet


def _of_rows(
    table: Table,
    numbers: Iterable[int],
    headers: dict[int, str],
    pairs: dict[str, str],
    distinct: bool = True,
) -> Sheet:
    """Some columns of some rows, under new `headers`. Each cell still names the place that it came from."""
    assembly = Assembly(pairs=pairs)
    sheet = Sheet(_SOURCE, [[*headers.values()]], table.sheet.delimiter, assembly=assembly)
    seen = set()
    for number in numbers:
        line = table.sheet.rows[number - 1]
        picked = [line[index] if index < len(line) else "" for index in headers]
        # Each of several files of orders may have the depot's row.
        key = tuple(
            min(notation.readings(text).values(), default=text) for text in map(cells.as_shown, picked)
        )
        if distinct and key in seen:
            continue
        seen.add(key)
        sheet.rows.append(picked)
        home = table.at(row=number)
        sheet.origins[len(sheet.rows)] = home.source, home.row or number
        places = {column: table.at(index, number) for column, index in enumerate(headers)}
        own = {
            column: (place.column - 1, place.header)
            for column, place in places.items()
            if place.column and place.source == home.source
        }
        piece = table.sheet.assembly.pieces.get(home.source) if table.sheet.assembly else None
        rows = piece.rows if piece and piece.rows else table.sheet.rows
        assembly.pieces[home.source] = Piece(home.table, own, () if table.sheet.is_late(number) else rows)
    return sheet
