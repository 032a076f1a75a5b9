"""What the tables cannot settle is asked. An answer is lines of a mapping, which settle it for good."""

from collections.abc import Iterable

from ...model.findings import Answer, Finding, Where
from . import cells
from .columns import IGNORE, INFO, SKIP_BAD_CELLS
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
    return read_together([(table, column, target)], assumed=assumed)


def meaning(
    code: str, targets: list[tuple[Table, str, str]], /, *, assumed: bool = False, **values: object
) -> Answer:
    """The answer, in words of its own, that maps used columns anew by their keys. Bad cells stay skipped."""
    lines = []
    for table, key, target in targets:
        index = table.used[key].index
        lines.append(
            (table, index, f"{target}, {SKIP_BAD_CELLS}" if index in table.columns.forgiven else target)
        )
    return read_together(lines, assumed=assumed).model_copy(update={"code": code, "values": values})


def read_together(targets: list[tuple[Table, int, str]], *, assumed: bool = False) -> Answer:
    """The answer that maps several columns, of one table or more."""
    columns: dict[str, dict[str, str]] = {}
    for table, column, target in targets:
        header = table.header[column]
        is_own = header and table.header.index(header) == column
        where = table.at(column)  # it may be a column of the list of customers
        columns.setdefault(where.table, {})[where.header if is_own else f"column {where.column}"] = target
    target = targets[0][2]
    code = {IGNORE: "answer_ignore", INFO: "answer_info"}.get(target, "answer_read_as")
    values: dict[str, object] = {"target": target}
    if code == "answer_read_as" and (len(targets) > 1):
        code = "answer_read_together"
        values = {"targets": [[table.kind, table.header[column], each] for table, column, each in targets]}
    return Answer(code=code, values=values, columns=columns, is_assumed=assumed)
