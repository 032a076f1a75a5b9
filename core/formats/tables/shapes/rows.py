"""Looking through a table's rows as they stand, and taking some out."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice

from .. import cells
from ..sheet import Sheet
from ..sorting.lines import without_total
from ..table import Table


def filled_rows(table: Table) -> Iterator[tuple[int, list[object]]]:
    """Each row below the header with its number, but for empty ones and the header repeated."""
    rows = table.sheet.rows
    for number, line in enumerate(islice(rows, table.header_row, None), table.header_row + 1):
        if line != rows[table.header_row - 1] and any(map(cells.as_shown, line)):
            yield number, line


def shown(line: list[object], column: int) -> str:
    return cells.as_shown(line[column]) if column < len(line) else ""


def without_rows(table: Table, numbers: Iterable[int], *, may_have_total: bool = False) -> Sheet:
    """A copy of the sheet in which those rows are empty.

    Among fewer or more rows a total would no longer be their sum, so with `may_have_total` it goes too.
    """
    sheet = table.sheet
    sheet = replace(sheet, rows=[*sheet.rows], warnings=[*sheet.warnings], origins=dict(sheet.origins))
    sheet.hidden_rows, sheet.originals = [*sheet.hidden_rows], dict(sheet.originals)
    gone = set(numbers)
    if may_have_total:
        rows = table.rows()
        told = len(table.warnings)
        gone |= {row.number for row in rows} - {row.number for row in without_total(table, rows, "demand")}
        sheet.warnings += table.warnings[told:]
    for number in gone:
        sheet.write(number, [])
    sheet.flaws = {index: flaw for index, flaw in sheet.flaws.items() if index + 1 not in gone}
    return sheet
