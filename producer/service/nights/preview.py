"""How uploaded tables are understood, and what is wrong in them, before anything is planned."""

import datetime
from collections import Counter
from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, Field

from ....core.formats.night import parse_files
from ....core.formats.tables import description
from ....core.formats.tables.description import PreviewTable
from ....core.formats.tables.headers.mapping import parse_mapping
from ....core.formats.tables.shapes.keys import key_of
from ....core.formats.tables.sheet import Sheet
from ....core.formats.views.read_back import in_sentences
from ....core.model import InputError
from ....core.model.findings import Finding, Where, findings_of, sentence
from ...night.changes import Changes
from ...night.model import Night
from ...night.reading import reread
from ...night.sentences import SENTENCES, line_of, worded

_MOST_PROBLEMS = 100


class Problem(BaseModel):
    """A bad row, or something else that costs a depot its plan."""

    depot: str | None = Field(description="Null for a row that belongs to none.")
    source: str
    cause: str
    table: str | None = None
    row: int | None = None
    column: int | None = None
    cells: list[str] = Field(default=[], description="The row as it stands.")


class AnswerView(BaseModel):
    text: str
    columns: dict[str, dict[str, str]] = Field(description="Add these to `columns` to give this answer.")
    options: dict[str, Any] = Field(description="And these to `options`.")
    is_assumed: bool = Field(description="The tables are read so until there is an answer.")


class Question(Where):
    """Something that would change the plan, and that the tables cannot settle. The warnings have it too."""

    code: str
    text: str
    cause: str = Field(description="The text without its place.")
    samples: list[str] = Field(description="Some of the column's values.")
    answers: list[AnswerView]
    cells: list[str] = Field(default=[], description="If it is about one cell, that row as it stands.")

    @classmethod
    def of(cls, finding: Finding) -> Self:
        answers = [
            AnswerView(text=sentence(answer, SENTENCES, "page"), **dict(answer)) for answer in finding.answers
        ]
        text, samples = line_of(finding, "page"), finding.values.get("samples", [])
        place = dict(finding.where) | {"cells": finding.values.get("cells", [])}
        place["cause"] = sentence(finding, SENTENCES, "page")
        return cls(code=finding.code, text=text, samples=samples, answers=answers, **place)


class PreviewDepot(BaseModel):
    name: str
    orders: int | None = Field(description="Null if it cannot be planned.")


class Preview(BaseModel):
    """What `POST /v1/nights` would make of the same form."""

    sources: list[str] = Field(description="The files, and the one workbook's sheets, that may hold a table.")
    headers: dict[str, list[str]] | None = Field(default=None, description="Each source's, if asked for.")
    named: dict[str, str] = Field(description="For each table, the file that is named for it, if any.")
    tables: list[PreviewTable]
    refusals: list[str] = Field(default=[], description="Why nothing at all can be planned.")
    missing: list[str] = Field(
        default=[],
        description="The tables for want of which it is refused. `options.depot` can stand for depots.",
    )
    problems: list[Problem] = Field(default=[], description=f"The first {_MOST_PROBLEMS}.")
    problem_count: int = 0
    depots: list[PreviewDepot] = []
    read_back: list[str] = Field(default=[], description="What was understood, in a few sentences.")
    questions: list[Question] = []
    unread: list[str] = Field(default=[], description="The files that hold nothing of the night.")
    warnings: list[str] = []
    notes: list[str] = []
    date: datetime.date | None = Field(default=None, description="The tables' own, if they have one.")


def preview_of(form: Changes, with_headers: bool = False) -> Preview:
    """A table is shown also if the night is refused, since another mapping may mend that."""
    assert isinstance(form.files, list)
    files, encoding = dict(form.files), form.options.get("encoding")
    mapping, shown = parse_mapping(form.columns or {}, "columns"), None
    preview = Preview(
        sources=description.source_names(files), named=description.named_files(files, mapping), tables=[]
    )
    if with_headers:
        preview.headers = description.source_headers(files, encoding, mapping)
    try:
        shown = parse_files(files, encoding, mapping)
        night = reread(Night(), form.model_copy(update={"files": shown}))
    except InputError as refusal:
        preview.refusals = [line_of(found, "page") for found in findings_of(refusal)]
        preview.missing = [
            found.values["table"] for found in findings_of(refusal) if found.code == "no_table"
        ]
        sheets = shown.tables if shown else description.readable_sheets(files, encoding, mapping)
        preview.tables = description.described(sheets, mapping, [*files])
        return preview
    preview.tables, preview.date = description.described(shown.tables, mapping, [*files]), night.tables_date
    unread = (found for found in night.findings if found.code == "files_not_read")
    preview.unread = [name for found in unread for name in found.values["names"]]
    errors = [finding for finding in night.all_findings if finding.severity == "error"]
    preview.problems = [_problem(error, shown.tables) for error in errors[:_MOST_PROBLEMS]]
    preview.problem_count = len(errors)
    counts = Counter(order.depot for order in night.orders)
    preview.depots = [
        PreviewDepot(name=depot.name, orders=counts[depot.key] if depot.key in night.group_of else None)
        for depot in night.depots
    ]
    preview.read_back = in_sentences(night.read_back)
    preview.questions = [*map(Question.of, night.questions)]
    for severity, texts in (
        ("question", preview.warnings),
        ("warning", preview.warnings),
        ("note", preview.notes),
    ):
        texts += [line_of(finding, "page") for finding in night.all_findings if finding.severity == severity]
    return preview


def _problem(error: Finding, sheets: Mapping[str, Sheet]) -> Problem:
    where = error.where
    sheet = sheets.get(key_of(sheets, where.table, where.source) or "")
    if not (where.row and sheet and sheet.source == where.source):
        return Problem(depot=where.depot or None, source=where.source, cause=worded(error.at(source="")))
    cause, cells = sentence(error, SENTENCES, "page"), description.shown_row(sheet, where.row)
    place = where.model_dump(include={"source", "table", "row", "column"})
    return Problem(depot=where.depot or None, cause=cause, cells=cells, **place)
