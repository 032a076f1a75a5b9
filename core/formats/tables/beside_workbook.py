"""A workbook with several of a night's tables, and single files that add to them or take their place."""

from collections.abc import Collection, Mapping
from functools import partial

from ...model import InputError
from ...model.findings import note
from . import sources
from .headers.mapping import ColumnMapping
from .shapes.keys import CUSTOMERS, kind_of
from .sheet import Sheet
from .sources import SheetReader, Sources, has_list_for_orders


def main_workbook(
    files: Mapping[str, bytes], workbooks: list[str], named: dict[str, str], mapping: ColumnMapping
) -> tuple[str, Sources] | None:
    """The one workbook that holds tables, and not just the one that it is `named` for."""
    holders = []
    for name in workbooks:
        try:
            book = sources.of_workbook(files, name, mapping)
        except InputError:
            if len(workbooks) == 1 and not named.keys() >= {"orders", "vehicles"}:
                raise
            continue
        kinds = {*map(kind_of, book.tables)}
        if name in named.values():
            has_all_orders = named.get("orders") == name and "orders 2" not in named
            is_holder = len(kinds) > 1 or ("orders 2" in book.tables and has_all_orders)
        else:
            is_holder = bool(kinds) or (len(workbooks) == 1 and not named)
        holders += [(name, book)] if is_holder else []
    return holders[0] if len(holders) == 1 else None


def single_files(
    book: Sources, names: list[str], plain: Collection[str], mapping: ColumnMapping
) -> dict[str, str]:
    """The files to read, by key. Only a `plain` name takes a sheet's place, and no stray `stops.csv`."""
    singles = sources.table_files(names, mapping)
    if has_list_for_orders(singles) and "orders" in book.names and not has_list_for_orders(book.names):
        singles[CUSTOMERS] = singles.pop("orders")
    replaced = {kind_of(key) for key, name in singles.items() if name in plain}
    return {
        key: name
        for key, name in singles.items()
        if kind_of(key) in replaced or kind_of(key) not in book.tables
    }


def overlaid(book: Sources, singles: Sources) -> Sources:
    """The workbook's tables, but for those that have a file of their own."""

    def telling(read: SheetReader, kind: str) -> Sheet:
        sheet = read()
        sheet.warnings.append(note("table_from_file", table=kind, workbook=book.workbook))
        return sheet

    kinds, sheets = {*map(kind_of, singles.tables)}, dict(book.tables)
    if has_list_for_orders(book.names) and "orders" in kinds and not has_list_for_orders(singles.names):
        sheets[CUSTOMERS] = sheets.pop("orders")
    own = {
        key: partial(telling, read, key) if key in sheets else read for key, read in singles.tables.items()
    }
    kept = {key: read for key, read in sheets.items() if kind_of(key) not in kinds}
    return book._replace(tables=kept | own, matrices=book.matrices | singles.matrices)
