"""The questions about a night's columns: unused ones that may matter, priorities and unreadable cells."""

from collections.abc import Iterator
from itertools import islice

from ....model.findings import Answer, Finding, warning
from ..columns import A_FIRST, HIGHEST_FIRST, IGNORE, INFO, ONE_FIRST, SKIP_BAD_CELLS
from ..headers.fields import Value
from ..headers.typos import corrected
from ..questions import meaning, question, read_as, read_together
from ..statuses import CALLED_OFF
from ..table import Table
from ..times import loose_clock, numbers_among
from .contents import Contents
from .guess import Guess, NightColumns, Reading
from .guesses import guess_of
from .readable import bad_cells, readable

_MOST_READINGS = 6
_MOST_ROWS_NAMED = 5
_SAMPLES = 3
_LONGEST_SAMPLE = 40


def judge_columns(tables: dict[str, Table]) -> None:
    """Fill in each table's `doubts`, once all columns that will be used are chosen."""
    night = NightColumns(tables)
    asked = {
        (kind, finding.where.column - 1)
        for kind, table in tables.items()
        for finding in table.warnings
        if finding.severity == "question" and finding.where.column
    }
    # The orders go first, since a question about one of their columns may cover one of the vehicles'.
    for kind in sorted(tables, key=lambda kind: kind != "orders"):
        table = tables[kind]
        for column in night.unused(kind):
            why = table.unused_because.get(column.index)
            if why and why.severity == "question":
                table.doubts[column.index] = why
            elif (kind, column.index) in asked:
                continue
            elif guess := guess_of(column, night):
                covered = _covered(column, guess)
                table.doubts[column.index] = _about_unused(covered, guess, why)
                asked.update((other.table.kind, other.index) for other in covered)
            elif not column.header and column.values:
                table.doubts[column.index] = warning("column_without_header", table.at(column.index))
        for index in table.unused():
            if table.columns.mapped.get(index, INFO) != INFO:
                why = table.unused_because.get(index, warning("column_not_used"))
                table.doubts[index] = why.at(**dict(table.at(index)))
    if "orders" in tables:
        _ask_for_direction(tables["orders"])


def about_bad_cells(table: Table) -> Iterator[Finding]:
    """A cell that was left out is a question, and a warning once the mapping says to skip such cells."""
    for index, causes in table.skipped.items():
        rows, target = sorted(causes), table.columns.mapped.get(index)
        skip = read_as(
            table, index, f"{target}, {SKIP_BAD_CELLS}" if target else SKIP_BAD_CELLS, assumed=True
        )
        answers = [skip.model_copy(update={"code": "answer_skip_cells"})]
        answers += [
            *_as_clock(table, index, rows),
            read_as(table, index, INFO),
            read_as(table, index, IGNORE),
        ]
        for row in rows[:_MOST_ROWS_NAMED]:
            where = table.at(index, row)
            if index in table.columns.forgiven:
                yield warning("cell_left_out", where, cause=causes[row])
            else:
                line, own = table.shown_row(where), (where.column or index + 1) - 1
                samples = [text[:_LONGEST_SAMPLE] for text in line[own : own + 1]]
                yield question(
                    "cell_left_out", where, answers, cause=causes[row], samples=samples, cells=line
                )
        if rest := rows[_MOST_ROWS_NAMED:]:
            yield warning(
                "more_cells_left_out", table.at(index), count=len(rest), last=table.row_name(rest[-1])
            )


def _as_clock(table: Table, index: int, rows: list[int]) -> Iterator[Answer]:
    """For times such as 8.5, which may be 8:50 or 8:30."""
    for key, column in table.used.items():
        is_time = column.index == index and column.value in (Value.TIME_OF_DAY, Value.PERIODS)
        texts = (table.text(row, key) for row in rows[:_MOST_ROWS_NAMED])
        if is_time and not column.unit and any(map(loose_clock, numbers_among(texts))):
            for unit in "clock", "hours":
                target = f"{key.replace('#', '_')} ({unit})"
                if not bad_cells(Contents(table, index), target):
                    yield meaning("answer_unit", [(table, key, target)], unit=unit)


def _covered(column: Contents, guess: Guess) -> list[Contents]:
    """The column, and any other that every reading maps with it."""
    others = guess.readings[0] if guess.readings else {}
    return [
        column,
        *(other for other in others if other is not column and all(other in each for each in guess.readings)),
    ]


def _about_unused(columns: list[Contents], guess: Guess, why: Finding | None) -> Finding:
    column, *others = columns
    readings = {repr(answer): answer for answer in map(_answer, filter(None, map(readable, guess.readings)))}
    answers = list(islice(readings.values(), _MOST_READINGS))
    if not column.header:
        answers.append(_answer(dict.fromkeys(columns, IGNORE), assumed=True))
    else:
        answers += [
            _answer(dict.fromkeys(columns, INFO), assumed=True),
            _answer(dict.fromkeys(columns, IGNORE)),
        ]
    where = column.table.at(column.index)
    samples = [text[:_LONGEST_SAMPLE] for text in (guess.samples or column.texts)[:_SAMPLES]]
    if guess.holds in CALLED_OFF.values():
        return question("rows_called_off", where, answers, samples=samples)
    if field := corrected(column.table.kind, column.english):
        why = (
            warning("column_not_used")
            if field in column.table.used
            else warning("column_misspelt", field=field)
        )
    why = why or warning("column_like_rule" if column.header else "column_without_header")
    return question(
        "column_unused",
        where,
        answers,
        holds=guess.holds,
        samples=samples,
        others=[[other.table.kind, other.header or other.index + 1] for other in others],
        why={"code": why.code, "values": why.values},
    )


def _answer(reading: Reading, *, assumed: bool = False) -> Answer:
    return read_together(
        [(column.table, column.index, target) for column, target in reading.items()], assumed=assumed
    )


def _ask_for_direction(orders: Table) -> None:
    """Words, a yes or no as 1 or 0, and numbers below 0 all say which way priorities run."""
    used = orders.used.get("priority")
    if used is None:
        return
    column, ways = Contents(orders, used.index), []
    levels = sorted({text for text in column.texts if text.lstrip("-").isdecimal()}, key=int)
    if not used.detail and len({*levels} - {"0"}) > 1 and not any(text.startswith("-") for text in levels):
        ways = [ONE_FIRST, HIGHEST_FIRST]
    elif ";" in used.detail and used.index not in orders.columns.mapped and {"a", "c"} <= column.names:
        ways, levels = [A_FIRST, used.detail], sorted(column.texts)  # C is the third class, or critical
    if ways:
        skip = f", {SKIP_BAD_CELLS}" if used.index in orders.columns.forgiven else ""
        answers = [
            read_as(orders, used.index, f"priority ({way}){skip}", assumed=way == ways[-1]) for way in ways
        ]
        orders.doubts[used.index] = question(
            "priority_direction", orders.at(used.index), answers, samples=levels[:_SAMPLES]
        )
