"""Tables as the sheets of an Excel workbook: numbers and times as such, and text that stays text."""

import io
import math
import unicodedata
import zipfile
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from ...model.limits import MAX_TABLE_ROWS
from .spreadsheet import Cell, Time, cell_text

_AUTHOR = "splitroute"
_MINUTES_A_DAY = 24 * 60
_TEXT, _CLOCK = "@", "[hh]:mm"
# Excel's limits.
_LONGEST_TEXT = 32_767
_MOST_PAGE_BREAKS = 1023
_HIGHEST_ROW = 409  # points

_LINE_HEIGHT = 15  # points
_CAPTION_WIDTH, _CAPTION_LINE = 640, 22  # pixels
# In widths of a digit. Longer text is wrapped.
_WIDEST_TEXT = 60
_MARGINS = 3
_ROOM_FOR_FILTER = 2


class Sheet(NamedTuple):
    name: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    grouped_by: int = 0  # rows that agree in so many first cells belong together, and are ruled off
    page_each_group: bool = False
    has_total: bool = False  # in the last row
    formats: Mapping[str, str] = {}  # of numbers, by column, in Excel's notation
    caption: str = ""  # in a box under the table, where no program takes it for a row


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """A table that is too long for one sheet goes on in the next."""
    import xlsxwriter  # here, because commands that write no workbook import this module too

    file, room = io.BytesIO(), MAX_TABLE_ROWS - 1
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"author": _AUTHOR})
        for sheet in map(_without_empty_columns, sheets):
            for part, first in enumerate(range(0, len(sheet.rows) or 1, room), 1):
                name = sheet.name if part == 1 else f"{sheet.name} {part}"
                _write(book, sheet._replace(name=name, rows=sheet.rows[first : first + room]))
    return file.getvalue()


def is_foreign_workbook(path: Path) -> bool:
    """Whether the file is a workbook that was not first written here."""
    try:
        with zipfile.ZipFile(path) as package, package.open("docProps/core.xml") as properties:
            return f">{_AUTHOR}</dc:creator>".encode() not in properties.read(2**16)
    except KeyError:
        return True
    except (OSError, zipfile.BadZipFile):
        return False


def _without_empty_columns(sheet: Sheet) -> Sheet:
    if not sheet.rows:
        return sheet
    kept = [
        index
        for index in range(len(sheet.columns))
        if index < sheet.grouped_by or any(row[index] not in (None, "") for row in sheet.rows)
    ]
    rows = [[row[index] for index in kept] for row in sheet.rows]
    return sheet._replace(columns=[sheet.columns[index] for index in kept], rows=rows)


def _write(book: Any, sheet: Sheet) -> None:
    @cache
    def style(number_format: str, is_ruled: bool, is_bold: bool) -> Any:
        look = {"num_format": number_format, "top": int(is_ruled), "bold": is_bold}
        return book.add_format(look | _alignment(is_text=number_format == _TEXT))

    page = book.add_worksheet(sheet.name)
    _write_header(book, page, sheet)
    groups = _group_starts(sheet)
    formats = [sheet.formats.get(name, "General") for name in sheet.columns]
    for index, row in enumerate(sheet.rows, 1):
        is_total = sheet.has_total and index == len(sheet.rows)
        look, lines = (is_total or index in groups, is_total), 1
        for column, cell in enumerate(row):
            if isinstance(cell, Time):
                page.write_number(index, column, round(cell) / _MINUTES_A_DAY, style(_CLOCK, *look))
            elif isinstance(cell, int | float):
                page.write_number(index, column, cell, style(formats[column], *look))
            elif cell:
                page.write_string(index, column, _storable(cell), style(_TEXT, *look))
                lines = max(lines, _extent(cell)[1])
            elif look[0]:
                page.write_blank(index, column, None, style("General", *look))
        if lines > 1:  # LibreOffice does not make room by itself
            page.set_row(index, min(lines * _LINE_HEIGHT, _HIGHEST_ROW))
    if sheet.caption:
        lines = _extent(sheet.caption)[1] + 1
        box = {"width": _CAPTION_WIDTH, "height": lines * _CAPTION_LINE, "font": {"bold": True, "size": 12}}
        page.insert_textbox(len(sheet.rows) + 2, 0, _storable(sheet.caption), box)
    page.set_landscape()
    page.fit_to_pages(1, 0)
    if sheet.page_each_group:
        page.set_h_pagebreaks(sorted(groups)[:_MOST_PAGE_BREAKS])


def _write_header(book: Any, page: Any, sheet: Sheet) -> None:
    look = {"bold": True, "bg_color": "#E6E9ED", "bottom": 1, "num_format": _TEXT}
    over_text = book.add_format(look | _alignment(is_text=True))
    over_numbers = book.add_format(look | _alignment(is_text=False) | {"indent": _ROOM_FOR_FILTER})
    for column, name in enumerate(sheet.columns):
        cells = {row[column] for row in sheet.rows}
        is_numeric = any(isinstance(cell, int | float) for cell in cells)
        page.write_string(0, column, _storable(name), over_numbers if is_numeric else over_text)
        widths = (_extent(_shown(cell, is_formatted=name in sheet.formats))[0] for cell in cells)
        page.set_column(column, column, max(_extent(name)[0] * 1.1 + _ROOM_FOR_FILTER, *widths, 0) + _MARGINS)
    page.freeze_panes(1, 0)
    page.repeat_rows(0)
    page.autofilter(0, 0, len(sheet.rows) - sheet.has_total, len(sheet.columns) - 1)


def _alignment(*, is_text: bool) -> dict[str, Any]:
    """Indented, or a number would run into the text beside it."""
    return {"align": "left" if is_text else "right", "indent": 1, "valign": "top", "text_wrap": is_text}


def _group_starts(sheet: Sheet) -> set[int]:
    """The sheet's row of each group but the first."""
    keys = [row[: sheet.grouped_by] for row in sheet.rows]
    return {index + 1 for index in range(1, len(keys)) if keys[index] != keys[index - 1]}


def _storable(text: str) -> str:
    return text[:_LONGEST_TEXT].encode(errors="replace").decode()


def _shown(cell: Cell, *, is_formatted: bool) -> str:
    if isinstance(cell, str):
        return cell
    return f"{cell:,.2f}" if is_formatted and cell is not None else cell_text(cell)


@lru_cache(maxsize=4096)
def _extent(text: str) -> tuple[float, int]:
    """The width that a text takes, and its lines once it is wrapped."""
    widths = [sum(map(_letter_width, line)) for line in text[:_LONGEST_TEXT].splitlines()] or [0]
    # Wrapping between words leaves a part of each line empty.
    lines = sum(1 if width <= _WIDEST_TEXT else math.ceil(width * 1.1 / _WIDEST_TEXT) for width in widths)
    return min(max(widths), _WIDEST_TEXT), lines


@cache
def _letter_width(sign: str) -> float:
    return 2 if unicodedata.east_asian_width(sign) in "WF" else 1.3 if sign.isupper() else 1
