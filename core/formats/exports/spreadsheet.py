"""The cells of the tables that are written, and CSV that spreadsheets open rightly, with text as text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from ..views.wording import clock


class Time(float):
    """Minutes, to be shown as HH:MM."""


Cell = str | int | float | None

# A spreadsheet set to another list separator starts a new cell at a semicolon, tab or line end too.
_BEFORE_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def time_cell(minutes: float | None) -> Time | None:
    return None if minutes is None else Time(minutes)


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes the system's code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(cell_text, columns))
    writer.writerows(map(cell_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return cell if not cell or cell.isalnum() else _BEFORE_FORMULA.sub("'", cell)
    if type(cell) is int:
        return str(cell)
    if isinstance(cell, Time):
        return clock(cell)
    return f"{cell:.7f}".rstrip("0").rstrip(".")
