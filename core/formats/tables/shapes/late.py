"""Late rows for orders that were gathered from several files, or chosen from several dates."""

from collections.abc import Collection
from dataclasses import replace

from ..headers.names import squeezed
from ..places import located
from ..sheet import Sheet
from ..table import Table
from .dates import date_column, plain_dates
from .orders import Understand, copier_of
from .rows import filled_rows, shown, without_rows
from .whole import Whole


def in_own_columns(late: Sheet, orders: Table, understand: Understand) -> Table:
    """A late table with a further file's headers is given the first file's columns and units, as that was."""
    night = understand(late)
    table, pieces = night["orders"], orders.sheet.assembly.pieces.values() if orders.sheet.assembly else ()
    foreign = {squeezed(column.header) for key, column in table.used.items() if key in orders.used}
    foreign -= {*map(squeezed, orders.header)}
    headers = ({squeezed(header) for _, header in piece.columns.values()} for piece in pieces)
    if not (foreign and any(foreign <= each for each in headers)):
        return table
    whole = Whole(orders, replace(orders.sheet))
    copier = copier_of(whole, night, understand(orders.sheet))
    dates, sheet = plain_dates(table), without_rows(table, [], may_have_total=True)
    copied = {row.number: copier.cells_of(row, dates) for row in located(table) if sheet.rows[row.number - 1]}
    columns = sorted({*copier.columns}.union(*copied.values()))
    rows: list[list[object]] = [[] for _ in sheet.rows]
    rows[table.header_row - 1] = [whole.header[column] for column in columns]
    for number, cells in copied.items():
        surplus = sheet.rows[number - 1][len(table.header) :]  # for which the row is refused
        rows[number - 1] = [*(cells.get(column, "") for column in columns), *surplus]
    own = Sheet(late.source, rows, late.delimiter, sheet.flaws, hidden_rows=late.hidden_rows)
    return understand(replace(own, warnings=sheet.warnings))["orders"]


def bring_back(orders: Table, late: Table, present: Collection[str]) -> set[str]:
    """Restore the rows of each order of one other date that a late row gives a date. Returns their ids."""
    if not (orders.sheet.set_aside and (column := date_column(late))):
        return set()
    dated = {late.text(number, "id") for number, line in filled_rows(late) if shown(line, column.number)}
    names = {name for name in dated if name not in present and len(orders.sheet.set_aside.get(name, ())) == 1}
    for name in names:
        [lines] = orders.sheet.set_aside[name].values()
        for number, line in lines.items():
            orders.sheet.write(number, line)
    return names
