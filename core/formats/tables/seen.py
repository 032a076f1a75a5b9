"""A sheet as its user sees it, before its columns have a meaning."""

from dataclasses import replace
from typing import NamedTuple

from . import cells, merged
from .headers.header import best_row, header_likeness
from .headers.mapping import ColumnMapping
from .sheet import Merge, Sheet


class Seen(NamedTuple):
    sheet: Sheet
    merged: list[tuple[Merge, list[int]]]  # each merged cell below the header, and the rows that show it


def as_seen(kind: str, sheet: Sheet, mapping: ColumnMapping) -> Seen:
    """Merged cells are filled in, mended rows are whole, and hidden rows go if the mapping says so.

    The sheet that is given stays as it is.
    """
    if not (sheet.rows and (sheet.merged or sheet.hidden_rows or sheet.hidden_columns or sheet.mended)):
        return Seen(sheet, [])
    rows, likeness = [*sheet.rows], header_likeness(mapping)
    if sheet.merged:  # filling them in writes into the rows
        rows = [line and [*line] for line in rows]
    header = merged.join_header(rows, sheet.merged, best_row(rows, likeness)[1], likeness)
    hidden = [row for row in sheet.hidden_rows if row > header]
    for row in hidden if mapping.hidden_rows_of(kind) == "ignore" else ():
        rows[row] = []
    width = len(rows[header])
    for row, columns in sheet.mended.items() if sheet.delimiter else ():
        # Who has written the last column has moved the cells that had spilt beyond it.
        if row > header and (width - 1 in columns or not any(map(cells.as_shown, rows[row][width:]))):
            rows[row] = rows[row][:width]
    filled = merged.fill_down(rows, sheet.merged, header)
    return Seen(replace(sheet, rows=rows, merged=[], hidden_rows=hidden, mended={}), filled)
