"""Rows that come after the night was planned. Each adds an order, or changes the columns that it has."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from ...core.formats.tables.cells import as_shown
from ...core.formats.tables.headers.fields import Value
from ...core.formats.tables.headers.names import squeezed
from ...core.formats.tables.loads import TOTAL
from ...core.formats.tables.notation import plain_number
from ...core.formats.tables.shapes.late import bring_back
from ...core.formats.tables.sorting.lines import without_total
from ...core.formats.tables.table import Table
from ...core.model.findings import FindingsError, Where, error, note
from .sentences import SENTENCES

_NUMBERS = (Value.NUMBER, Value.COORDINATE, Value.DEGREES, Value.DURATION, Value.PRICE)

# Among the warnings of a late file that release 0.2.0 stored, whose rows keep the meaning that they had.
WHOLE_ROWS = note("whole_rows")

RowTest = Callable[[str, str], bool]  # of a row's id and depot
_Cells = dict[int, object]  # by the column of the night's table


def keyed_like(orders: Table, late: Table) -> Table:
    """A few rows may suggest another column as the id than the whole table did."""
    own, spellings = orders.used.get("id"), [*map(_spelling, late.header)]
    if own and _spelling(own.header) in spellings and WHOLE_ROWS not in late.sheet.warnings:
        late.used["id"] = replace(own, index=spellings.index(_spelling(own.header)))
    return late


def admit(late: Table, orders: Table) -> None:
    """Make a late file ready to be kept with the night, or raise InputError.

    Its numbers become numbers, since the two files may differ in their decimal marks.
    """
    known = set(map(_spelling, orders.header))
    for key, column in orders.used.items():
        other = late.used.get(key)
        # Another header may mean another unit, and one column cannot have two.
        if _spelling(other.header) not in known if other else key == "id":
            _refuse(late, None, "late_header", header=column.header, file=orders.source)
    _clear_totals(late)
    if not (rows := _filled_rows(late)):
        _refuse(late, None, "late_file_is_empty")
    for column in late.used.values():
        for line in (late.sheet.rows[row - 1] for row in rows if column.value in _NUMBERS):
            with suppress(ValueError, IndexError):  # not a bare number, so it is read as it is written
                line[column.index] = late.numerals.number(column, line[column.index])


def drop_rows(late: Table, is_dropped: RowTest) -> list[str]:
    """Empty the rows whose id and depot `is_dropped` accepts, and give their ids."""
    rows = {row: late.text(row, "id") for row in _filled_rows(late)}
    dropped = {row: name for row, name in rows.items() if is_dropped(name, late.text(row, "depot"))}
    for row in dropped:
        late.sheet.rows[row - 1] = []
    return list(dropped.values())


def ids_in(table: Table) -> set[str]:
    return {table.text(row, "id") for row in _filled_rows(table)}


def gone_from(old: Table, new: Table) -> RowTest:
    """Make the test for orders that the new table has dropped. Those that share an id go by depot."""
    before, after = _by_order(old), _by_order(new)

    def is_gone(name: str, depot: str) -> bool:
        if len(before[name]) > 1 and depot:
            return depot.casefold() in before[name].keys() - after[name]
        return bool(before[name]) and not after[name]

    return is_gone


class LateRows:
    """Writes late files into the sheet of orders, in the order that they came."""

    def __init__(self, orders: Table) -> None:
        self.written: dict[str, set[str]] = defaultdict(set)  # by id, the depots that late rows have named
        _clear_totals(orders)
        self._orders, self._sheet = orders, orders.sheet
        self._header = [*map(_spelling, orders.header)]
        self._rows = _by_order(orders)

    def add(self, late: Table, namesakes: Callable[[str], int]) -> list[str]:
        """Write a late file, and give the ids that it changes. `namesakes` counts the orders of an id."""
        columns, changed = self._columns(late), []
        if WHOLE_ROWS in late.sheet.warnings:
            return self._replace(late, columns)
        if moved := bring_back(self._orders, late, self._rows):
            self._rows |= {name: rows for name, rows in _by_order(self._orders).items() if name in moved}
        for name, by_depot in _by_order(late).items():
            known = self._rows.setdefault(name, {}) if name else {}
            others, is_shared = dict(known), max(len(known), namesakes(name)) > 1
            for depot, rows in by_depot.items():
                if is_shared and not (depot and depot in others):
                    _refuse(late, rows[0], "late_row_in_doubt", order=name)
                unnamed = (other for other in others if other not in by_depot)
                home = depot if depot in others else next(unnamed, None)
                earlier = [] if home is None else others.pop(home)
                known.pop(home, None)  # type: ignore[arg-type]
                now = depot if "depot" in late.used else home or ""
                was = [*map(self._shown, earlier)]
                self.written[name].add(now)
                known[now] = self._write(late, rows, earlier, columns)
                if earlier and was != [*map(self._shown, known[now])]:
                    changed.append(name)
        return changed

    def _replace(self, late: Table, columns: dict[int, int]) -> list[str]:
        """Add a file of release 0.2.0: a row replaces its order's rows, or at another depot adds one."""
        given, replaced = late.used.get("depot"), []
        column = next((own for own, index in columns.items() if given and index == given.index), -1)
        for name, by_depot in _by_order(late).items():
            known = self._rows.setdefault(name, {})
            depots = {late.text(row, "depot").casefold() for rows in by_depot.values() for row in rows}
            for depot, rows in [*known.items()]:
                homes = {row: as_shown(self._cells(row).get(column, "")).casefold() for row in rows}
                gone = [row for row, home in homes.items() if not home or depots & {home, ""}]
                self._clear(gone)
                if gone:
                    replaced.append(name)
                known[depot] = [row for row in rows if row not in gone]
            self.written[name] |= depots
            self._rows[name] = {depot: rows for depot, rows in known.items() if rows}
            self._rows[name] |= {
                depot: self._write(late, rows, [], columns) for depot, rows in by_depot.items()
            }
        return replaced

    def _clear(self, rows: list[int]) -> None:
        for row in rows:
            self._sheet.write(row, [])
            self._sheet.flaws.pop(row - 1, None)

    def _columns(self, late: Table) -> dict[int, int]:
        """Map the night's columns to those of the late table, and add the columns that are new."""
        used = self._orders.used
        # A table that has replaced the night's may call a column otherwise.
        alike = {
            column.index: used[key].index
            for key, column in late.used.items()
            if key in used and used[key].unit == column.unit
        }
        columns: dict[int, int] = {}
        for index, name in enumerate(late.header):
            if name and _spelling(name) not in self._header and index not in alike:
                for row in filter(any, self._sheet.rows[self._orders.header_row :]):
                    row.append("")  # so that a row with too many cells still has
                header_row = self._orders.header_row
                self._sheet.write(header_row, [*self._sheet.rows[header_row - 1], name])
                self._header.append(_spelling(name))
            if name:
                is_known = _spelling(name) in self._header
                columns.setdefault(self._header.index(_spelling(name)) if is_known else alike[index], index)
        return columns

    def _write(self, late: Table, rows: list[int], earlier: list[int], columns: dict[int, int]) -> list[int]:
        """Put the late lines of an order over its `earlier` rows, and give the rows that it has now."""
        summed = {column.index for key, column in self._orders.used.items() if _is_summed(key)}
        if len(rows) == 1 and summed.isdisjoint(columns):
            rows = rows * max(len(earlier), 1)  # such as a new window, which holds for every line
        bases = [self._cells(row) for row in earlier]
        if len(rows) != len(earlier):
            bases = [self._common(late, rows[0], bases, columns, summed)] * len(rows)
        self._clear(earlier)
        added = range(len(self._sheet.rows) + 1, len(self._sheet.rows) + 1 + len(rows) - len(earlier))
        self._sheet.rows += ([] for _ in added)
        targets = [*earlier, *added][: len(rows)]
        for target, row, base in zip(targets, rows, bases, strict=True):
            line = late.sheet.rows[row - 1]
            if row - 1 in late.sheet.flaws or any(map(as_shown, line[len(late.header) :])):
                _refuse(late, row, "late_row_is_broken")
            cells = base | {own: line[index] if index < len(line) else "" for own, index in columns.items()}
            self._sheet.write(target, [cells.get(column, "") for column in range(len(self._header))])
            self._sheet.take_origin(target, late.sheet, row)
        return targets

    def _cells(self, row: int) -> _Cells:
        """Give the filled cells. A row that could not be split into its columns has none to build on."""
        line = self._sheet.rows[row - 1]
        cells: _Cells = {column: cell for column, cell in enumerate(line) if as_shown(cell)}
        return {} if row - 1 in self._sheet.flaws or max(cells, default=0) >= len(self._header) else cells

    def _shown(self, row: int) -> dict[int, object]:
        """Numbers are compared as they are read, since `admit` has made numbers of a late row's."""
        cells = self._cells(row)
        shown: _Cells = {column: plain_number(cell) or as_shown(cell) for column, cell in cells.items()}
        for column in (column for column in self._orders.used.values() if column.value in _NUMBERS):
            with suppress(ValueError, KeyError):
                shown[column.index] = self._orders.numerals.number(column, cells[column.index])
        return shown

    def _common(
        self, late: Table, row: int, lines: list[_Cells], given: dict[int, int], summed: set[int]
    ) -> _Cells:
        """Give what an order's lines pass on to late ones that replace them and are more or fewer."""
        common: _Cells = {}
        planned_with = {column.index for column in self._orders.used.values()}
        for column in {column for line in lines for column in line} - given.keys():
            cells = list(dict.fromkeys(line[column] for line in lines if column in line))
            if column in summed or (len(cells) > 1 and column in planned_with):
                _refuse(late, row, "late_lines_differ", lines=len(lines), header=self._orders.header[column])
            common[column] = cells[0] if len(cells) == 1 else "; ".join(map(as_shown, cells))
        return common


def _is_summed(key: str) -> bool:
    return key in ("demand", "pickup_quantity") or key.startswith(TOTAL)


def _by_order(table: Table) -> dict[str, dict[str, list[int]]]:
    """Give the rows by id and depot. A further line of an order may leave its depot empty."""
    rows: dict[str, dict[str, list[int]]] = defaultdict(dict)
    for row in _filled_rows(table):
        by_depot, depot = rows[table.text(row, "id")], table.text(row, "depot").casefold()
        by_depot.setdefault(depot or next(reversed(by_depot), ""), []).append(row)
    return rows


def _filled_rows(table: Table) -> list[int]:
    below = enumerate(table.sheet.rows[table.header_row :], table.header_row + 1)
    return [number for number, line in below if any(map(as_shown, line))]


def _clear_totals(table: Table) -> None:
    """Empty the rows of totals. Among other rows they would be taken for orders."""
    rows = table.rows()
    for number in {row.number for row in rows} - {row.number for row in without_total(table, rows, "demand")}:
        table.sheet.write(number, [])


def _spelling(header: str) -> str:
    return squeezed(header) or header


def _refuse(late: Table, row: int | None, code: str, **values: object) -> NoReturn:
    raise FindingsError(
        [error(code, Where(table="orders", source=late.source, row=row), **values)], SENTENCES
    )
