"""A row of units under the header, which is read as a part of the header."""

from dataclasses import replace

from . import cells
from .headers.units import in_english
from .headers.words import DEGREES, LENGTH, MONEY, SPEED, TIME, VOLUME, WEIGHT, terms
from .notation import readings
from .sheet import Sheet

_UNITS = {*TIME, *LENGTH, *SPEED, *WEIGHT, *VOLUME, *MONEY, *DEGREES}
# These say nothing that the header does not.
_FORMATS = {
    "text",
    "string",
    "id",
    "name",
    "number",
    "no",
    "nr",
    "count",
    "date",
    "time",
    "uhr",
    "unit",
    "units",
}
_FORMATS |= {"pcs", "pc", "pieces", "ea", "each", "stk", "st", "n", "e", "per"}
_LONGEST_UNIT = 20
_WIDEST = 200
_ROWS_BELOW = 20


def with_units_in_header(sheet: Sheet, header: int) -> Sheet:
    """`Weight` over `kg` becomes `Weight (kg)`. `header` is an index. The sheet is not changed in place."""
    if not _is_unit_row(sheet.rows[header + 1 : header + 2 + _ROWS_BELOW]):
        return sheet
    names = [*sheet.rows[header]]
    for column, cell in enumerate(sheet.rows[header + 1][: len(names)]):
        name, unit = cells.as_shown(names[column]), cells.as_shown(cell).strip("()[] ").removeprefix("in ")
        if name and not {*terms(name), *_FORMATS}.issuperset(terms(unit)):
            names[column] = f"{name} ({unit})"
    rows = [*sheet.rows[:header], names, [], *sheet.rows[header + 2 :]]
    return replace(
        sheet, rows=rows, originals={it: line for it, line in sheet.originals.items() if it > header + 1}
    )


def _is_unit_row(rows: list[list[object]]) -> bool:
    """The first of the rows holds no number, and mostly units, one of which stands over a number."""
    texts = [cells.as_shown(cell) for cell in rows[0][:_WIDEST]] if rows else []
    if any(len(text) > _LONGEST_UNIT or readings(text) for text in texts):
        return False
    filled = {column: set(terms(text)) - {"in"} for column, text in enumerate(texts) if terms(text)}
    known = [column for column, words in filled.items() if words <= _UNITS | _FORMATS]
    known += [column for column in filled.keys() - known if in_english(texts[column]) in _UNITS]
    below = (cells.as_shown(line[column]) for line in rows[1:] for column in known if column < len(line))
    has_unit = any(filled[column] - _FORMATS for column in known)
    return (
        has_unit
        and 2 * len(known) >= len(filled)
        and (len(rows) == 1 or any(it[:1].isdigit() for it in below))
    )
