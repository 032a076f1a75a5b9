"""Whether a column can be read as an answer would have it."""

from dataclasses import replace

from .. import cells
from ..columns import REPEATABLE, SKIP_BAD_CELLS, Columns
from ..headers.mapping import ColumnMapping
from ..numerals import Numerals
from ..readers import BadCell, Readers
from .contents import Contents
from .guess import Reading


def readable(reading: Reading) -> Reading | None:
    """The reading, skipping bad cells where there are a few. None if it would be refused or they are many."""
    result = {}
    for column, target in reading.items():
        bad = bad_cells(column, target)
        if _is_taken(column, target) or 3 * sum(not cells.says_nothing(cell) for cell in bad) > len(
            column.values
        ):
            return None
        result[column] = f"{target}, {SKIP_BAD_CELLS}" if bad else target
    return result


def _is_taken(column: Contents, target: str) -> bool:
    """A mapping is refused if it gives two columns a field that only one can have."""
    field = target.partition(" ")[0]
    taken = (mapped.partition(" ")[0].rstrip(",") for mapped in column.table.columns.mapped.values())
    return field in taken and field not in REPEATABLE


def bad_cells(column: Contents, target: str) -> list[object]:
    """Of its sample. The readers are new ones, so that the trial leaves no warning in the table."""
    table, sample = column.table, [*column.values, *filter(cells.says_nothing, dict.fromkeys(column.rows))]
    mapping = ColumnMapping({column.kind: {"column 1": target}})
    readers = Readers(Numerals(lambda _: iter(sample), "", []), [], lambda _: False, table.as_word)
    bad: list[object] = []
    # A load has no field until it is paired with its limit.
    for key, used in Columns(column.kind, [column.header], mapping).used.items():
        values = readers.values(key, replace(used, index=column.index), sample)
        bad += [cell for cell, value in zip(sample, values, strict=True) if type(value) is BadCell]
    return bad
