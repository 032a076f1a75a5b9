"""What is found wrong or worth telling, as data. It is put into words only where it is shown."""

from collections.abc import Callable, Iterable, Mapping
from string import Formatter
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from .errors import Fault, InputError
from .wording import quoted

Severity = Literal["error", "question", "warning", "note"]
# Only the terminal is told of flags. Pages, workbooks, exported tables and HTTP are all `page`.
Audience = Literal["terminal", "page"]

_MOST_LISTED = 20


class Where(BaseModel):
    """The place of a finding. Whatever does not apply is left empty."""

    model_config = ConfigDict(frozen=True)

    depot: str = Field(default="", description="The depot that it concerns; empty for all or none.")
    table: str = Field(default="", description="depots, orders or vehicles.")
    source: str = Field(default="", description="The file or sheet.")
    row: int | None = Field(default=None, description="As a spreadsheet counts.")
    column: int | None = Field(default=None, description="From 1.")
    header: str = Field(default="", description="That column's header.")
    field: str = Field(default="", description="A field of a request or an instance, as in `changes.now`.")

    def within_source(self) -> str:
        """The place inside its file or request, such as `row 7, column 'demand'`."""
        row = "" if self.row is None else f"row {self.row}"
        column = f"column {quoted(self.header or self.column)}" if self.header or self.column else ""
        return ", ".join(filter(None, (row, column, self.field)))


class Answer(BaseModel):
    """One way to settle a question. Its `code` and `values` say what it means, as a finding's do."""

    model_config = ConfigDict(frozen=True)

    code: str
    values: dict[str, Any] = {}
    columns: dict[str, dict[str, str]] = Field(default={}, description="What to add to the mapping.")
    options: dict[str, Any] = Field(default={}, description="Options of the night to set.")
    is_assumed: bool = Field(default=False, description="The tables are read so until there is an answer.")


class Finding(BaseModel):
    """Something wrong or worth telling. `values` is plain data that fills the sentence of its `code`."""

    model_config = ConfigDict(frozen=True)

    code: str
    severity: Severity = "error"
    where: Where = Where()
    values: dict[str, Any] = {}
    answers: list[Answer] = []  # of a question

    def at(self, **where: object) -> "Finding":
        """The same finding, with more of its place known."""
        return self.model_copy(update={"where": self.where.model_copy(update=where)})


def error(code: str, where: Where | None = None, /, **values: object) -> Finding:
    return Finding(code=code, severity="error", where=where or Where(), values=values)


def warning(code: str, where: Where | None = None, /, **values: object) -> Finding:
    return Finding(code=code, severity="warning", where=where or Where(), values=values)


def note(code: str, where: Where | None = None, /, **values: object) -> Finding:
    return Finding(code=code, severity="note", where=where or Where(), values=values)


Template = str | Callable[..., str]


class ByAudience(NamedTuple):
    """The templates of a code that the terminal words differently from pages."""

    terminal: Template
    page: Template


# By code. A template is a format string, or a function that takes the finding's values by name.
Sentences = Mapping[str, Template | ByAudience]

# For text that another part has already worded, such as a plan's warning. It is shown and never looked into.
TEXT = "text"


class _Formatter(Formatter):
    """Adds the formats `quoted`, `listed`, `names` (listed and quoted) and `clock` (minutes as HH:MM)."""

    def format_field(self, value: Any, format_spec: str) -> str:
        match format_spec:
            case "quoted":
                return quoted(value)
            case "clock":
                return "{:02}:{:02}".format(*divmod(round(value), 60))
            case "listed" | "names":
                shown = map(quoted if format_spec == "names" else str, value[:_MOST_LISTED])
                more = f" and {len(value) - _MOST_LISTED:,} more" if len(value) > _MOST_LISTED else ""
                return ", ".join(shown) + more
        return format(value, format_spec)


def sentence(finding: Finding | Answer, sentences: Sentences, audience: Audience) -> str:
    """The finding in words, without its place. A code of a later release is shown with its bare values."""
    template = "{text}" if finding.code == TEXT else sentences.get(finding.code)
    if template is None:
        return f"{finding.code} {finding.values}"
    if isinstance(template, ByAudience):
        template = template.terminal if audience == "terminal" else template.page
    if callable(template):
        return template(**finding.values)
    return _Formatter().format(template, **finding.values)


def in_words(finding: Finding, sentences: Sentences, audience: Audience) -> str:
    """The finding's sentence after its file, row and column. Naming its depot is left to the caller."""
    parts = finding.where.source, finding.where.within_source(), sentence(finding, sentences, audience)
    return ": ".join(filter(None, parts))


class FindingsError(InputError):
    """Bad input whose faults are also kept as `findings`, so that a page can word them in its own way."""

    def __init__(self, findings: Iterable[Finding], sentences: Sentences) -> None:
        self.findings = tuple(findings)
        sources = {finding.where.source for finding in self.findings}
        source = min(sources) if len(sources) == 1 else ""
        places = (
            ": ".join(filter(None, ("" if source else it.where.source, it.where.within_source())))
            for it in self.findings
        )
        causes = (sentence(finding, sentences, "terminal") for finding in self.findings)
        super().__init__(map(Fault, places, causes), source)

    def __reduce__(self) -> tuple[Any, ...]:
        # Templates may be functions, which cannot be sent to another process.
        return InputError, (self.faults, self.source)


def findings_of(refusal: InputError) -> list[Finding]:
    """The faults of any refusal as findings."""
    if isinstance(refusal, FindingsError):
        return list(refusal.findings)
    return [
        error(TEXT, Where(source=refusal.source, field=place), text=cause) for place, cause in refusal.faults
    ]
