"""Questions about the rows and columns that a workbook hides, but that are planned with."""

from collections.abc import Iterator

from ...model.findings import Answer, Finding
from . import cells, remarks
from .columns import IGNORE
from .headers.fields import AXES, POINTS
from .headers.mapping import HIDDEN_ROWS, ColumnMapping
from .headers.names import named
from .headers.phrases import meanings
from .questions import about_column, question, read_as
from .table import Table

_SAMPLES = 3
_MOST_RIVALS = 200  # that are looked at
# Without these there is no plan, so hiding one is only tidiness.
_NEEDED = {"id", "demand", "capacity", *AXES, *POINTS}


def questions_of(table: Table, mapping: ColumnMapping) -> Iterator[Finding]:
    rows = [row + 1 for row in table.sheet.hidden_rows if any(map(cells.as_shown, table.sheet.rows[row]))]
    if rows and not mapping.hidden_rows_of(table.kind):
        answers = [
            Answer(code=code, columns={table.kind: {HIDDEN_ROWS: choice}}, is_assumed=choice == "read")
            for code, choice in (("answer_read_hidden", "read"), ("answer_ignore_hidden", IGNORE))
        ]
        samples = [table.text(row, "id") for row in rows[:_SAMPLES]]
        first = table.row_name(rows[0])
        yield question("hidden_rows", table.at(), answers, count=len(rows), first=first, samples=samples)
    for key, column in table.used.items():
        index = column.index
        if not _is_hidden(table, index) or index in table.columns.mapped or not table.sample(index):
            continue
        rivals = [other for other in table.unused()[:_MOST_RIVALS] if _could_be(table, other, key)]
        if key in _NEEDED and not rivals:
            continue
        fields = {reading.header: reading.field for reading in remarks.column_readings(table)}
        answers = [read_as(table, index, fields[column.header], assumed=True)]
        for rival in rivals[:_SAMPLES]:
            columns = {table.kind: {column.header: IGNORE, table.header[rival]: key.replace("#", "_")}}
            answers.append(
                Answer(code="answer_other_column", values={"header": table.header[rival]}, columns=columns)
            )
        answers += [] if key in _NEEDED else [read_as(table, index, IGNORE)]
        yield about_column("hidden_column", table, index, answers)


def _is_hidden(table: Table, column: int) -> bool:
    return any(start <= column < stop for start, stop in table.sheet.hidden_columns)


def _could_be(table: Table, column: int, field: str) -> bool:
    """Whether a column that the user sees has a name for that field too."""
    name = table.english[column]
    if not name or column in table.columns.mapped or _is_hidden(table, column):
        return False
    is_named = any(
        each and each.field == field for each in (named(table.kind, name), *meanings(table.kind, name))
    )
    return is_named and field != "id"  # a customer's name beside a hidden number is no rival
