"""Refusing a text file with far too many orders for a depot, before its rows are built.

A depot that is only somewhat past the limit is found when its instance is made, and costs no other its plan.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from ...model import Fault, InputError, limits
from ...model.wording import quoted
from . import cells, delimited
from .headers.header import header_likeness
from .headers.mapping import ColumnMapping
from .headers.phrases import parts_of
from .sheet import Sheet
from .table import Table
from .times import days_in

_TIMES_THE_LIMIT = 2
_FIRST_CHARACTERS = 200_000
_SAMPLE_LINES = 1000

_Group = tuple[str, ...]  # what a row has as its depot and its days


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


def _day_columns(table: Table) -> list[int]:
    """The rows of one day may be chosen later, so each day counts by itself."""
    days = []
    for index in table.unused()[:200]:
        sample = table.sample(index)
        if (
            sample
            and all(map(days_in, sample[:5]))
            and {"created", "updated"}.isdisjoint(parts_of(table.english[index]))
        ):
            days.append(index)
    return days


def _grouper(table: Table) -> Callable[[list[str]], _Group]:
    depot, days = table.used["depot"].index if "depot" in table.used else None, _day_columns(table)

    def group_of(row: list[str]) -> _Group:
        name = row[depot] if depot is not None and depot < len(row) else ""
        return (name, *(row[day][:10] for day in days if day < len(row))) if days else (name,)

    return group_of


def _crowd(
    rows: Iterable[list[str]],
    ids: int,
    group_of: Callable[[list[str]], _Group],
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
