"""Refusing a table with far too many orders for a depot, before its orders are built.

A depot that is only somewhat past the limit is found when its instance is made, and costs no other its plan.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from ...model import Fault, InputError, limits
from ...model.wording import quoted
from . import cells, delimited
from .headers.header import header_likeness
from .headers.mapping import ColumnMapping
from .shapes.dates import date_column
from .sheet import Sheet
from .table import Table

_TIMES_THE_LIMIT = 2
_FIRST_CHARACTERS = 200_000
_SAMPLE_LINES = 1000

_Group = tuple[str, str]  # what a row has as its depot and its day


class CrowdedError(InputError):
    """`head` has the table's first rows, so that it can still be described."""

    def __init__(self, cause: str, head: Sheet) -> None:
        super().__init__([Fault("", cause)], head.source)
        self.head = head

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, (self.faults, self.source)


def refuse(
    data: bytes, source: str, encoding: str | None, mapping: ColumnMapping, depots: Callable[[], int]
) -> None:
    """Raises CrowdedError. `depots` tells how many there are at most, for the orders that name none."""
    most = _TIMES_THE_LIMIT * limits.MAX_CUSTOMERS
    lines = max(data.count(b"\n"), data.count(b"\r"))
    if not most < lines <= limits.MAX_TABLE_ROWS:
        return
    try:
        text, delimiter, _ = delimited.text_of(data, encoding, header_likeness(mapping))
        head = Sheet(source, [*delimited.loose_rows(text[:_FIRST_CHARACTERS], delimiter)][:-1], delimiter)
        table = Table("orders", head, mapping)
    except InputError:
        return  # it is told when the table is read
    if "id" not in table.used:
        return
    group_of = _grouper(table)
    starts = (text.find("\n", at) + 1 for at in range(0, len(text), len(text) // _SAMPLE_LINES))
    sample = "\n".join(text[start : text.find("\n", start)] for start in starts)
    shares = Counter(map(group_of, delimited.loose_rows(sample, delimiter)))
    if max(shares.values(), default=0) * lines / _SAMPLE_LINES < 0.75 * most:
        return
    rows = delimited.loose_rows(text, delimiter)
    if cause := _crowd(rows, table.used["id"].index, group_of, most, depots):
        head.unread_rows = lines - len(head.rows) + (not text.endswith("\n"))
        raise CrowdedError(cause, head)


def unless_crowded(read: Callable[[], Sheet], mapping: ColumnMapping, depots: Callable[[], int]) -> Sheet:
    """A workbook's sheet of orders, which can be counted only once it is read. Raises CrowdedError."""
    sheet, most = read(), _TIMES_THE_LIMIT * limits.MAX_CUSTOMERS
    if len(sheet.rows) <= most:
        return sheet
    head = Sheet(sheet.source, sheet.rows[:_SAMPLE_LINES])
    try:
        table = Table("orders", head, mapping)
    except InputError:
        return sheet  # it is told when the table is read
    group_of, step = _grouper(table), len(sheet.rows) // _SAMPLE_LINES + 1
    shares = Counter(map(group_of, sheet.rows[::step]))
    if "id" not in table.used or max(shares.values()) * step < 0.75 * most:
        return sheet
    ignored = set(sheet.hidden_rows if mapping.hidden_rows_of("orders") == "ignore" else ())
    rows = (row for index, row in enumerate(sheet.rows) if index not in ignored)
    if cause := _crowd(rows, table.used["id"].index, group_of, most, depots):
        head.unread_rows = len(sheet.rows) - len(head.rows)
        raise CrowdedError(cause, head)
    return sheet


def most_depots(tables: Mapping[str, Callable[[], Sheet]]) -> int:
    """Without a table of depots, each row of the vehicles may start at one of its own."""
    read = tables.get("depots") or tables.get("vehicles")
    try:
        return max(sum(map(any, read().rows)) - 1, 1) if read else 1
    except InputError:
        return 1  # the night is refused anyway


def _grouper(table: Table) -> Callable[[Sequence[object]], _Group]:
    """The rows of one day may be chosen later, so each day counts by itself."""
    depot, dates = table.used.get("depot"), date_column(table)

    def group_of(row: Sequence[object]) -> _Group:
        name = str(row[depot.index]) if depot and depot.index < len(row) else ""
        return name, str(row[dates.number])[:10] if dates and dates.number < len(row) else ""

    return group_of


def _crowd(
    rows: Iterable[Sequence[object]],
    ids: int,
    group_of: Callable[[Sequence[object]], _Group],
    most: int,
    depots: Callable[[], int],
) -> str:
    """Why the rows are too many, if they are. Lines with one id are one order."""
    orders: dict[_Group, set[int]] = defaultdict(set)
    room: dict[_Group, int] = {}
    for row in rows:
        if len(row) <= ids:
            continue
        own = orders[group := group_of(row)]
        own.add(hash(row[ids]))
        if len(own) > most:
            if group not in room:
                serving = len(cells.as_names(group[0])) or depots()
                room[group] = max(most, serving * limits.MAX_CUSTOMERS)
            if len(own) > room[group]:
                whose = f" for the depot {quoted(group[0])}" if group[0].strip() else ""
                limit = f"the limit is {limits.MAX_CUSTOMERS:,} for a depot"
                return f"has more than {room[group]:,} orders{whose}; {limit}"
    return ""
