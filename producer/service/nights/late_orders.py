"""Orders that come after the night was planned, as further rows of its table of orders."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from ....core.formats.files import naming, refusal
from ....core.formats.night import Night, NightFiles, parse_late_orders
from ....core.formats.tables import cells, reading
from ....core.formats.tables.headers.fields import Value
from ....core.formats.tables.headers.mapping import ColumnMapping
from ....core.formats.tables.headers.names import squeezed
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.sorting.lines import without_total
from ....core.formats.tables.table import Table
from ....core.formats.views.wording import listed
from ....core.model.parsing import quoted

Reader = Callable[[NightFiles], Night]

_MOST_NAMED = 20
_NUMBERS = (Value.NUMBER, Value.COORDINATE, Value.DEGREES, Value.DURATION, Value.PRICE)


class LateOrders:
    """A late row replaces the rows that have its id, so the same file twice doubles no order."""

    def __init__(
        self, files: Sequence[tuple[str, bytes]], encoding: str | None, mapping: ColumnMapping, read: Reader
    ) -> None:
        self._files, self._encoding, self._mapping, self._read = files, encoding, mapping, read
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def added_to(self, found: NightFiles) -> NightFiles:
        """Raises InputError for a bad late row, which would cost a planned depot its plan."""
        for name, content in self._files:
            late = parse_late_orders(name, content, self._encoding, self._mapping)
            found = _with_orders(found, found.tables["orders"])
            ours, theirs = (
                reading.understood(it.tables, self._mapping, bool(it.matrices))["orders"]
                for it in (found, _with_orders(found, late))
            )
            with naming(theirs.source):
                _refuse_other_headers(ours, theirs)
            self._refuse_bad_rows(_with_orders(found, late), theirs.source)
            sheet = self._merged(ours, theirs)
            found = _with_orders(found, sheet)
        return found

    def _refuse_bad_rows(self, alone: NightFiles, source: str) -> None:
        """They are read by themselves for that, so that a fault has its own file's row."""
        night = self._read(alone)
        for error in [*night.faults, *(error for depot in night.depots for error in depot.errors)]:
            if error.source == source:
                raise error

    def _merged(self, ours: Table, theirs: Table) -> Sheet:
        _clear_totals(ours)
        _clear_totals(theirs)
        sheet, known = ours.sheet, [*map(_spelling, ours.header)]
        header = sheet.rows[ours.header_row - 1] = [*sheet.rows[ours.header_row - 1]]
        positions: dict[int, int] = {}
        for index, name in enumerate(theirs.header):
            if name and _spelling(name) not in known:
                known.append(_spelling(name))
                header.append(name)
            if name:
                positions.setdefault(known.index(_spelling(name)), index)
        rows = [
            [
                line[positions[at]] if positions.get(at, len(line)) < len(line) else ""
                for at in range(len(known))
            ]
            for line in _plain_lines(theirs)
        ]
        late: dict[str, set[str]] = {}
        for row in rows:
            late.setdefault(_cell(ours, row, "id"), set()).add(_cell(ours, row, "depot"))
        replaced: dict[str, None] = {}
        for number, row in enumerate(sheet.rows[ours.header_row :], ours.header_row):
            depots, depot = late.get(_cell(ours, row, "id"), set()), _cell(ours, row, "depot")
            if depots and (depot in depots or not depot or "" in depots):
                sheet.rows[number], replaced[_cell(ours, row, "id")] = [], None
                sheet.flaws.pop(number, None)
            elif any(row):
                sheet.rows[number] = [*row, *[""] * (len(known) - len(ours.header))]
        first = len(sheet.rows) + 1
        sheet.rows += rows
        self.notes.append(f"{theirs.source}: read as rows {first:,} to {len(sheet.rows):,} of {sheet.source}")
        if replaced:
            names = listed([*replaced], _MOST_NAMED, quoted)
            self.warnings.append(f"{theirs.source}: its rows replace all earlier rows of the orders {names}")
        return sheet


def _with_orders(found: NightFiles, orders: Sheet) -> NightFiles:
    copy = replace(orders, rows=[*orders.rows], flaws={**orders.flaws})
    return replace(found, tables=found.tables | {"orders": copy})


def _spelling(header: str) -> str:
    return squeezed(header) or header


def _refuse_other_headers(ours: Table, theirs: Table) -> None:
    """Another header may mean another unit, and one column cannot have two."""
    for key, column in ours.used.items():
        other = theirs.used.get(key)
        if _spelling(other.header) != _spelling(column.header) if other else key in ("id", "demand"):
            raise refusal(f"needs the column {quoted(column.header)}, named as in {ours.source}")


def _clear_totals(table: Table) -> None:
    """Among other rows it would no longer be their sum, and would be taken for an order."""
    rows = table.rows()
    for number in {row.number for row in rows} - {it.number for it in without_total(table, rows, "demand")}:
        table.sheet.rows[number - 1] = []


def _plain_lines(table: Table) -> list[list[object]]:
    """With numbers as such, since the two files may differ in their decimal marks."""
    lines = [[*line] for line in table.sheet.rows[table.header_row :] if any(map(cells.as_shown, line))]
    if not lines:
        raise refusal("has no orders", table.source)
    for column in table.used.values():
        for line in lines if column.value in _NUMBERS else ():
            with suppress(ValueError, IndexError):  # not a bare number, so it is read as it is written
                line[column.index] = table.numerals.number(column, line[column.index])
    return lines


def _cell(table: Table, row: list[object], key: str) -> str:
    column = table.used.get(key)
    text = cells.as_shown(row[column.index]) if column and column.index < len(row) else ""
    return text.casefold() if key == "depot" else text
