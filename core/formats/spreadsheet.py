"""CSV that spreadsheets open rightly, and in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

Cell = str | int | float | None

# A spreadsheet set to another list separator starts a new cell at a semicolon, tab or line end too.
_BEFORE_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@\uff1d\uff0b\uff0d\uff20])")


def csv_bytes(columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel assumes the system's code page."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_cell_text, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", errors="replace")


def _cell_text(cell: Cell) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _BEFORE_FORMULA.sub("'", cell)
    return f"{cell:.7f}".rstrip("0").rstrip(".")
