"""The column that tells the rows apart, where no header says which, or the one that does is a mere name."""

import re
from collections.abc import Callable, Iterator
from operator import itemgetter

from . import cells, notation
from .columns import Columns
from .headers.fields import AXES, POINTS
from .headers.measures import measure_of
from .headers.phrases import parts_of
from .headers.words import words

_MOST_COLUMNS = 200
_SAMPLE_ROWS = 200
_NUMBERING = {"id", "no", "nr", "num", "number", "ref", "reference", "code", "key", "uuid", "label", "alias"}
_NAMING = {"name", "title"}
_OF_A_PLACE = {"customer", "client", "cust", "recipient", "consignee", "name", "address", "location", "site"}
_OF_A_PLACE |= {"store", "shop", "outlet", "account"}
_OF_OTHERS = {
    *("phone", "telephone", "tel", "mobile", "fax", "email", "zip", "postal", "post", "postcode", "house"),
    *("street", "door", "gate", "access", "line", "item", "product", "article", "sku", "batch", "lot", "vat"),
    *("tax", "date", "time", "depot", "warehouse", "hub", "route", "trip", "zone", "area", "country"),
    *("status", "type", "notes", "of"),
}
_OF_THE_FLEET = {"vehicle", "truck", "van", "driver", "plate"}
_CODE = re.compile(r"#?[^\W\d_]{1,10}[-_/#]?[0-9][-_/0-9]*")  # such as J1 and SO-2031-17
_SAME_IN_EVERY_LINE = {*AXES, *POINTS, "window_start", "window_end", "time_window"}

Lines = list[list[object]]


def better_id(columns: Columns, read_lines: Callable[[], Lines]) -> int | None:
    """None if the id stays as it is: a customer's name does, unless it stands for two places or windows."""
    if used := columns.used.get("id"):
        is_name = not _OF_A_PLACE.isdisjoint(parts_of(columns.english[used.index]))
        if columns.kind != "orders" or used.index in columns.mapped or not is_name:
            return None
    lines = read_lines()
    candidates = sorted(_candidates(columns, lines[:_SAMPLE_ROWS]))
    if used and not (candidates and clashes(columns, lines, used.index)):
        return None
    has_lines = columns.kind == "orders" and columns.has_coordinates
    for _, index in candidates:
        ids = _texts(lines, index)
        # One row, such as a total, may lack it.
        if any(ids) and ids.count("") <= max(len(ids) // 10, len(ids) > 2):
            is_unique = len(set(ids)) + max(ids.count("") - 1, 0) == len(ids)
            if is_unique or (has_lines and not clashes(columns, lines, index)):
                return index
    return None


def _candidates(columns: Columns, sample: Lines) -> Iterator[tuple[int, int]]:
    """Each spare column that may be an id, after its rank."""
    others = _OF_OTHERS | (_OF_THE_FLEET if columns.kind == "orders" else set())
    for index, name in columns.spare().items():
        parts = {*words(name), *parts_of(name)}
        if index in columns.mapped or index >= _MOST_COLUMNS or not name:
            continue
        if parts & others or measure_of(name).is_usual:
            continue
        if parts & _NUMBERING:
            yield int(bool(parts & _OF_A_PLACE)), index
        elif any(_texts(sample, index)) and all(
            _CODE.fullmatch(text) for text in _texts(sample, index) if text
        ):
            yield 2, index
        elif parts & _NAMING and "id" not in columns.used:
            yield 3, index


def clashes(columns: Columns, lines: Lines, column: int) -> bool:
    """Whether rows with one id and depot cannot be lines of one order. A line may leave cells empty."""
    naming = column, columns.used["depot"].index if "depot" in columns.used else column
    fixed = [used.index for key, used in columns.used.items() if key in _SAME_IN_EVERY_LINE]
    width = max([*naming, *fixed])
    if min(map(len, lines), default=0) <= width:
        lines = [[*line, *[""] * (width + 1 - len(line))] for line in lines]
    orders = len(set(map(itemgetter(*naming), lines)))
    if orders == len(lines) or orders == len(set(map(itemgetter(*naming, *fixed), lines))):
        return False
    for index in fixed:
        pairs = set(map(itemgetter(*naming, index), lines))
        shown = {(name, depot, _value(cell)) for name, depot, cell in pairs if name and cells.as_shown(cell)}
        if len(shown) > len({(name, depot) for name, depot, _ in shown}):
            return True
    return False


def _texts(lines: Lines, column: int) -> list[str]:
    return [cells.as_shown(line[column]) if column < len(line) else "" for line in lines]


def _value(cell: object) -> object:
    """`10` and `10.0` are alike, and so are `8:00` and `08:00`."""
    number = notation.plain_number(cell)
    return cells.as_shown(cell).lstrip("0") if number is None else number
