"""The steps from all of a night's sheets to its three tables."""

import datetime
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ....model import InputError
from ....model.findings import FindingsError, warning
from ..columns import DATE, START
from ..headers.mapping import FURTHER_ORDERS, ColumnMapping
from ..reading import understood
from ..sentences import SENTENCES
from ..sheet import Sheet
from ..sorting.starts import start_columns
from ..table import Table
from ..unused.asking import judge_columns
from .customers import joined, list_mapping
from .dates import date_column, of_date, remarks_on_dates
from .depots import Place, in_list, needed_depots, with_depots, with_ids
from .keys import CUSTOMERS, SPARE, kind_of
from .orders import as_one_sheet


def gathered(
    sheets: Mapping[str, Sheet], mapping: ColumnMapping, date: datetime.date | None, has_matrix: bool
) -> dict[str, Sheet]:
    """The sheets with one of orders, which has that date's. Late rows are written into that one."""
    understand = partial(_with_orders, sheets, mapping, has_matrix)
    orders = as_one_sheet(sheets, mapping, understand)
    if date:
        orders = _of_date(understand(orders), date) or orders
    return {key: sheet for key, sheet in sheets.items() if kind_of(key) != "orders"} | {"orders": orders}


def shaped(
    sheets: Mapping[str, Sheet],
    mapping: ColumnMapping,
    has_matrix: bool,
    date: datetime.date | None = None,
    depot: Place | None = None,
) -> dict[str, Table]:
    """The three tables. One that the night lacks has no source. `sheets` may have been `gathered`."""
    own = gathered(sheets, mapping, None, has_matrix)
    tables = understood(own, mapping, has_matrix)

    def change(**changed: Sheet | None) -> dict[str, Table]:
        own.update((kind, sheet) for kind, sheet in changed.items() if sheet)
        return understood(own, mapping, has_matrix) if any(changed.values()) else tables

    tables = change(orders=_of_date(tables, date))
    unjoined = tables["orders"]
    if CUSTOMERS in own:
        tables = change(orders=_with_customers(own, unjoined, mapping, has_matrix))
    if "depots" in own:
        tables = change(depots=with_ids(tables))
        tables["depots"].warnings += [warning("depot_not_used")] if depot else []
    else:
        tables = change(**with_depots(tables, depot))
    if "depots" not in own and CUSTOMERS in own:
        with suppress(InputError):  # a list that cannot be read has been told of
            listed = list_table(own[CUSTOMERS], list_mapping(mapping, unjoined))
            tables = change(depots=in_list(tables, listed))
    tables["orders"].warnings += remarks_on_dates(tables["orders"], date)
    return tables


def tables_apart(
    sheets: Mapping[str, Sheet | InputError], mapping: ColumnMapping, has_matrix: bool
) -> dict[str, Table]:
    """Each sheet as a table by itself, under its key. Spare ones that are not read are left out."""
    three = understood(sheets, mapping, has_matrix)
    tables = {kind: table for kind, table in three.items() if table.source}
    is_spare_read = mapping.choices.get(FURTHER_ORDERS, "ignore") != "ignore"
    for key, sheet in sheets.items():
        if key not in tables and isinstance(sheet, Sheet) and (is_spare_read or not key.startswith(SPARE)):
            with suppress(InputError):
                if key == CUSTOMERS:
                    tables[key] = list_table(sheet, list_mapping(mapping, tables.get("orders")))
                else:
                    tables[key] = _with_orders(sheets, mapping, has_matrix, sheet)["orders"]
    for key, table in tables.items():
        if kind_of(key) == "orders" and (column := date_column(table)) and column.is_certain:
            table.columns.roles.setdefault(column.number, DATE)
        if key not in three:
            judge_columns(three | {"orders": table})
    three["vehicles"].columns.roles |= {
        index: START + field for index, field in start_columns(three["vehicles"]).items()
    }
    judge_columns(three)
    return tables


def table_of(key: str, sheet: Sheet, mapping: ColumnMapping) -> Table:
    """One sheet, without regard to the others."""
    if key == CUSTOMERS:
        return Table("orders", sheet, list_mapping(mapping))
    return Table(kind_of(key), sheet, mapping)


def list_table(sheet: Sheet, mapping: ColumnMapping) -> Table:
    """The list of customers, read as a table of orders by a `list_mapping`."""
    if faults := [finding for finding in sheet.warnings if finding.severity == "error"]:
        raise FindingsError(faults, SENTENCES)
    return understood({"orders": sheet}, mapping, False)["orders"]


def _of_date(tables: dict[str, Table], date: datetime.date | None) -> Sheet | None:
    return of_date(tables["orders"], date, partial(needed_depots, tables))


def _with_customers(
    sheets: Mapping[str, Sheet], orders: Table, mapping: ColumnMapping, has_matrix: bool
) -> Sheet | None:
    try:
        listed = list_table(sheets[CUSTOMERS], list_mapping(mapping, orders))
    except InputError:
        if not (orders.columns.has_coordinates or has_matrix):
            raise
        unread = warning("files_not_read", names=[sheets[CUSTOMERS].source])
        return replace(orders.sheet, warnings=[*orders.sheet.warnings, unread])
    return joined(orders, listed, mapping, has_matrix=has_matrix)


def _with_orders(
    sheets: Mapping[str, Sheet | InputError], mapping: ColumnMapping, has_matrix: bool, orders: Sheet
) -> dict[str, Table]:
    return understood({**sheets, "orders": orders}, mapping, has_matrix)
