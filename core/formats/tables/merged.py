"""Merged cells. One that is merged down belongs to each of its rows, but a quantity is there only once."""

from collections.abc import Iterable, Mapping
from itertools import islice

from ...model.wording import quoted
from ..files import refusal
from . import cells, times
from .columns import Column
from .headers.fields import KINDS
from .headers.header import HEADER_WITHIN_ROWS, Likeness
from .headers.names import named
from .headers.phrases import meanings
from .headers.translation import header_in_english, is_known
from .headers.units import LOAD_UNITS, in_english
from .notation import readings
from .sheet import Merge, Position, Unreadable

_SAMPLE_ROWS = 50
_WIDEST = 200  # of a merged cell; what it covers beyond that is in no table

Rows = list[list[object]]


def merges_in(rows: Rows, corners: Iterable[tuple[Position, Position]]) -> list[Merge]:
    """The merged cells that hold something, cut to the rows. What they cover is unseen, and is emptied."""
    merges, room = [], 0
    for (top, left), (bottom, right) in corners:
        room = room or 2 * sum(map(len, rows)) + len(rows) + 1
        merge = Merge(top, left, min(bottom, len(rows) - 1), min(right, left + _WIDEST), _at(rows, top, left))
        for line in rows[top : merge.bottom + 1]:
            width = max(min(merge.right + 1, len(line)) - left, 0)
            if width:
                line[left : left + width] = [""] * width
            room -= 1 + width
        if room <= 0:
            raise refusal("is damaged: its merged cells overlap")
        if merge.cell != "":
            rows[top][left] = merge.cell
            merges.append(merge)
    return merges


def join_header(rows: Rows, merges: list[Merge], header: int, likeness: Likeness) -> int:
    """Make one row of a header that merged cells spread over several. Gives that row's index."""
    merges = [merge for merge in merges if merge.top < HEADER_WITHIN_ROWS and isinstance(merge.cell, str)]
    first, last = _header_rows(rows, merges, header, likeness)
    merges = [merge for merge in merges if first <= merge.top <= last]
    if not merges:
        return header
    width = max(map(len, rows[first : last + 1]))
    texts = [
        [cells.as_shown(_at(rows, row, column)) for column in range(width)] for row in range(first, last + 1)
    ]
    names = [_joined([line[column] for line in texts], likeness) for column in range(width)]
    for merge in (merge for merge in merges if merge.right > merge.left):
        group, lower = texts[merge.top - first][merge.left], texts[merge.bottom - first + 1 :]
        columns = range(merge.left, min(merge.right + 1, width))
        if any(line[column] for line in lower for column in columns):
            for column in columns:
                own = [line[column] for line in lower]
                names[column] = _joined([group, *own], likeness) if any(own) else names[column]
        else:
            _share_out(names, columns, list(islice(filter(any, rows[last + 1 :]), _SAMPLE_ROWS)))
    rows[first : last + 1] = [*([] for _ in range(first, last)), [*names]]
    return last


def fill_down(rows: Rows, merges: list[Merge], header: int) -> list[tuple[Merge, list[int]]]:
    """Copy each cell into the rows that it is merged over. Gives, with each, the rows that now show it."""
    filled = []
    for merge in (merge for merge in merges if merge.top > header):
        # Its first row may have been mended, or left out.
        cell = _at(rows, merge.top, merge.left) if rows[merge.top] else merge.cell
        below = range(merge.top + 1, merge.bottom + 1)
        empty = [row for row in below if any(rows[row]) and _at(rows, row, merge.left) == ""]
        for row in empty:
            _put(rows, row, merge.left, cell)
        filled.append((merge, [merge.top, *empty] if rows[merge.top] else empty))
    return filled


def count_once(rows: Rows, filled: list[tuple[Merge, list[int]]], amounts: set[int], ids: int | None) -> None:
    """The further lines of an order add nothing to a merged amount, and no other row can know its share."""
    for merge, own in (each for each in filled if each[0].left in amounts):
        for row in own[1:]:
            is_line = ids is not None and _at(rows, row, ids) == _at(rows, own[0], ids)
            shared = Unreadable(f"is merged with row {own[0] + 1}; give each row its own amount")
            _put(rows, row, merge.left, 0.0 if is_line else shared)


def fill_across(rows: Rows, filled: list[tuple[Merge, list[int]]], used: Mapping[str, Column]) -> None:
    """One cell is not the value of several fields, unless it is a period that lies over its two ends."""
    keys = {column.index: key for key, column in used.items()}
    for merge, own in (each for each in filled if each[0].left in keys):
        covered = [column for column in keys if merge.left < column <= merge.right]
        for row in own if covered else ():
            cell, empty = _at(rows, row, merge.left), [each for each in covered if _at(rows, row, each) == ""]
            if cell == "" or cells.says_nothing(cell) or not empty:
                continue
            is_period = keys[min(empty)] == keys[merge.left].replace("_start", "_end")
            if is_period and len(ends := _ends(cell)) == 2:
                _put(rows, row, merge.left, ends[0])
                _put(rows, row, empty.pop(empty.index(min(empty))), ends[1])
            cause = f"is merged with {quoted(used[keys[merge.left]].header)}; give each column its own cell"
            for column in empty:
                _put(rows, row, column, Unreadable(cause))


def _header_rows(rows: Rows, merges: list[Merge], header: int, likeness: Likeness) -> tuple[int, int]:
    """The first and the last. A title, which is alone in its row, is none of them."""

    def lies_under_groups(row: int) -> bool:
        groups = [merge for merge in merges if merge.top == merge.bottom == row - 1]
        grouped = {column for merge in groups for column in range(merge.left, merge.right + 1)}
        own = {column: cell for column, cell in enumerate(rows[row]) if cell != ""}
        above = {column for column, cell in enumerate(rows[row - 1]) if cell != ""}
        is_wordy = all(isinstance(cell, str) and not readings(cell) for cell in own.values())
        units = {column for column, cell in own.items() if in_english(str(cell)) in LOAD_UNITS}
        is_apart = above & own.keys() <= grouped | units
        return len(above) > 1 and bool(own.keys() & grouped) and is_wordy and is_apart

    first = last = header
    for merge in (merge for merge in merges if merge.top <= header <= merge.bottom < header + 4):
        # A note beside the table may be merged over the header and its first rows.
        is_header = likeness([merge.cell]) or _is_known_abroad(str(merge.cell)) or merge.bottom == header
        if is_header and not any(type(cell) is float for cell in rows[merge.bottom]):
            first, last = min(first, merge.top), max(last, merge.bottom)
    if first == last and 0 < header < len(rows) and lies_under_groups(header):
        return header - 1, header
    if first == last and header + 1 < len(rows) and lies_under_groups(header + 1):
        return header, header + 1
    return first, last


def _joined(texts: list[str], likeness: Likeness) -> str:
    """`Window` over `from` is `Window from`, but `Where` over `lat` is `lat`."""
    texts = list(dict.fromkeys(filter(None, texts)))
    whole = " ".join(texts)
    is_understood = likeness([whole]) or _is_known_abroad(whole)
    return texts[-1] if len(texts) > 1 and not is_understood and likeness(texts[-1:]) else whole


def _is_known_abroad(text: str) -> bool:
    return any(is_known(header_in_english(kind, text)) for kind in KINDS)


def _share_out(names: list[str], columns: range, sample: Rows) -> None:
    """Name each of the filled columns that lie under one header."""
    name = names[columns.start]
    filled = [
        column for column in columns if any(_at(sample, row, column) != "" for row in range(len(sample)))
    ]
    if not filled:
        return
    fields = {
        meaning.field for kind in KINDS for meaning in (*meanings(kind, name), named(kind, name)) if meaning
    }
    own = [name, *(f"{name} {number}" for number in range(2, len(filled) + 1))]
    holds_periods = any(_ends(_at(sample, row, filled[0])) for row in range(len(sample)))
    if len(filled) == 2 and not holds_periods and fields & {"time_window", "shift", "break_window"}:
        own = [f"{name} start", f"{name} end"]
    names[columns.start] = ""
    for column, text in zip(filled, own, strict=True):
        names[column] = text


def _ends(cell: object) -> list[str]:
    try:
        return times.ends_of_period(cell) if isinstance(cell, str) else []
    except ValueError:
        return []


def _at(rows: Rows, row: int, column: int) -> object:
    return rows[row][column] if row < len(rows) and column < len(rows[row]) else ""


def _put(rows: Rows, row: int, column: int, cell: object) -> None:
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = cell
