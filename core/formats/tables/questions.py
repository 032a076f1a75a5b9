"""What the tables cannot settle is asked. An answer is lines of a mapping, which settle it for good."""

from collections.abc import Iterable

from ...model.findings import Answer, Finding, Where
from . import cells
from .columns import IGNORE
from .table import Table

_SAMPLES = 3
_LONGEST_SAMPLE = 40


def question(code: str, where: Where, answers: Iterable[Answer], /, **values: object) -> Finding:
    return Finding(code=code, severity="question", where=where, values=values, answers=list(answers))


def about_column(
    code: str, table: Table, column: int, answers: Iterable[Answer], /, **values: object
) -> Finding:
    """A question that names the column and has some of its values as `samples`."""
    samples = [cells.as_shown(cell)[:_LONGEST_SAMPLE] for cell in table.sample(column)[:_SAMPLES]]
    return question(code, table.at(column), answers, samples=samples, **values)


def read_as(table: Table, column: int, target: str, *, assumed: bool = False) -> Answer:
    """The answer that maps one column to a field, to `info` or to `ignore`."""
    code = "answer_ignore" if target == IGNORE else "answer_read_as"
    columns = {table.kind: {table.header[column]: target}}
    return Answer(code=code, values={"target": target}, columns=columns, is_assumed=assumed)
