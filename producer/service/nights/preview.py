"""How uploaded tables are understood, and what is wrong in them, before anything is planned."""

from collections.abc import Callable, Mapping

from pydantic import BaseModel, Field

from ....core.formats.night import NightFiles, NightReading, parse_files
from ....core.formats.tables import description
from ....core.formats.tables.description import PreviewTable
from ....core.formats.tables.headers.mapping import ColumnMapping
from ....core.formats.tables.sentences import SENTENCES, worded
from ....core.formats.tables.sheet import Sheet
from ....core.model import InputError
from ....core.model.findings import Finding, Sentences, findings_of, sentence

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


class PreviewDepot(BaseModel):
    name: str
    orders: int | None = Field(description="Null if it cannot be planned.")


class Preview(BaseModel):
    """What `POST /v1/nights` would make of the same form."""

    sources: list[str] = Field(description="The files, or the one workbook's sheets, that may hold a table.")
    named: dict[str, str] = Field(description="For each table, the file that is named for it, if any.")
    tables: list[PreviewTable]
    refusals: list[str] = Field(default=[], description="Why nothing at all can be planned.")
    problems: list[Problem] = Field(default=[], description=f"The first {_MOST_PROBLEMS}.")
    problem_count: int = 0
    depots: list[PreviewDepot] = []
    warnings: list[str] = []
    notes: list[str] = []


def preview_of(
    files: Mapping[str, bytes],
    encoding: str | None,
    mapping: ColumnMapping,
    read: Callable[[NightFiles], tuple[NightFiles, NightReading]],
    sentences: Sentences = SENTENCES,
) -> Preview:
    """`read` edits and interprets the parsed files. `sentences` must also word the findings that it adds."""
    named = description.named_files(files, mapping)
    preview = Preview(sources=description.source_names(files), named=named, tables=[])
    shown = None
    try:
        shown = parse_files(files, encoding, mapping)
        shown, night = read(shown)
    except InputError as refusal:
        for finding in findings_of(refusal):
            has_place = finding.where.source or finding.where.within_source()
            preview.refusals.append(
                worded(finding if has_place else finding.at(field="files"), "page", sentences)
            )
        sheets = shown.tables if shown else description.readable_sheets(files, encoding, mapping)
        preview.tables = description.described(sheets, mapping)
        return preview
    preview.tables = description.described(shown.tables, mapping)
    errors = [finding for finding in night.findings if finding.severity == "error"]
    preview.problems = [_problem(error, shown.tables, sentences) for error in errors[:_MOST_PROBLEMS]]
    preview.problem_count = len(errors)
    preview.depots = [
        PreviewDepot(name=depot.name, orders=len(depot.orders) if depot.instance else None)
        for depot in night.depots
    ]
    for severity, texts in ("warning", preview.warnings), ("note", preview.notes):
        texts += [worded(found, "page", sentences) for found in night.findings if found.severity == severity]
    return preview


def _problem(error: Finding, sheets: Mapping[str, Sheet], sentences: Sentences) -> Problem:
    where, sheet = error.where, sheets.get(error.where.table)
    if not (where.row and sheet and sheet.source == where.source):
        cause = worded(error.at(source=""), "page", sentences)
        return Problem(depot=where.depot or None, source=where.source, cause=cause)
    return Problem(
        depot=where.depot or None,
        source=where.source,
        cause=sentence(error, sentences, "page"),
        table=where.table,
        row=where.row,
        column=where.column,
        cells=description.shown_row(sheet, where.row),
    )
