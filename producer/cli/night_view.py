"""A night on the terminal: progress on standard error, the summary on standard output."""

import sys
from collections.abc import Iterator
from pathlib import Path

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)

from ...core.formats.tables.headers.mapping import as_toml
from ...core.formats.views.derived import total
from ...core.formats.views.read_back import in_sentences
from ...core.model.findings import Finding, sentence
from ..figures import amount, counted, number
from ..night.jobs import NightJob, State
from ..night.results import report_of
from ..night.revision import Revision
from ..night.sentences import SENTENCES, line_of, worded
from ..report.night import DepotResult
from . import tables
from .change_view import change_section, reprint_lines
from .exits import Status
from .plan_view import cost_lines
from .progress import error_console
from .terminal import plain, say

_COLUMNS = ("Depot", "Orders", "Cost", "Vehicles", "Split", "Unserved", "Status")
_WORST_FIRST = {
    State.FAILED: Status.FAILURE,
    State.INVALID: Status.BAD_INPUT,
    State.PARTIAL: Status.PARTIAL,
}


class NightProgress(Progress):
    """A bar on a terminal, and a line for each depot anywhere else."""

    def __init__(self, revision: Revision) -> None:
        console = error_console()
        super().__init__(
            SpinnerColumn(),
            TextColumn("Planning depots"),
            BarColumn(30),
            MofNCompleteColumn(),
            TimeElapsedColumn(),
            console=console,
            transient=True,
            redirect_stdout=False,
            disable=not (sys.stderr.isatty() and console.is_interactive),
        )
        self._revision = revision
        self._depots = self.add_task(
            "", total=sum(len(job.group.depots) for job in revision.jobs if not job.failure)
        )
        self._told = ""
        self._said = {str(finding) for finding in revision.job_findings()}  # with the input

    def count(self, job: NightJob) -> None:
        outcomes = list(self._revision.outcomes_of(job))
        for outcome in outcomes:
            self.advance(self._depots)
            if self.disable:
                task = self.tasks[0]
                say(f"[{task.completed:g}/{task.total}] {plain(outcome.depot.name)}: {outcome.state}")
        name, warnings = plain(outcomes[0].depot.name), job.plan.warnings if job.plan else []
        self._said |= {str(finding.at(depot=depot)) for finding in job.findings for depot in job.group.depots}
        lines = [f"{finding.severity}: {name}: {worded(finding, 'terminal')}" for finding in job.findings]
        for line in dict.fromkeys([*lines, *(f"warning: {name}: {text}" for text in warnings)]):
            say(line)

    def tell_the_rest(self) -> None:
        """Say what only the night's plans together have shown."""
        for finding in self._revision.job_findings():
            if str(finding) not in self._said and finding.code != "run_ended":
                _say_of_depot(finding)

    def tell(self, note: str) -> None:
        """Say why nothing moves, once for as long as the reason stays."""
        if note and note != self._told:
            say(note)
        self._told = note


def tell_of_input(revision: Revision) -> None:
    say("\n".join(in_sentences(revision.night.read_back)))
    for severity in "note", "warning", "question", "error":
        for finding in revision.input_findings():
            if finding.severity == severity:
                say("\n".join([f"{severity}: {line_of(finding, 'terminal')}", *_answer_lines(finding)]))
    for finding in revision.job_findings():
        _say_of_depot(finding)


def _answer_lines(question: Finding) -> Iterator[str]:
    """Give each answer, and under it what to write in the file of --columns, or which flags to give."""
    for answer in question.answers:
        assumed = " (assumed)" if answer.is_assumed else ""
        how = ", add to --columns" if answer.columns else ", give"
        yield f"  if {sentence(answer, SENTENCES, 'terminal')}{assumed}{how}:"
        for section, lines in answer.columns.items():
            yield from (f"    {line}" for line in as_toml(section, lines).split("\n"))
        yield from (f"    --{option} {value}" for option, value in answer.options.items())


def _say_of_depot(finding: Finding) -> None:
    say(f"{finding.severity}: {plain(finding.where.depot)}: {worded(finding, 'terminal')}")


def print_summary(revision: Revision, folder: Path) -> None:
    report = report_of(revision)
    changes = [
        change._replace(label=f"{depot}:{change.label}")
        for depot, own in (report.changes or {}).items()
        for change in own
    ]
    for line in tables.sections([change_section(changes)], (), tables.row_limit(), "index.html has them all"):
        print(line)
    print(*tables.lines(_COLUMNS, [*map(_row, report.depots)], right=_COLUMNS[1:-1]), sep="\n")
    plans = [depot.shown.plan for depot in report.depots if depot.shown]
    cost = number(report.totals.running_cost)
    print(f"\nPlanned {len(plans):,} of {counted(len(report.depots), 'depot')}, at a cost of {cost}.")
    for line in [
        *cost_lines(*(plan.stats.costs for plan in plans)),
        f"{report.verdict}.",
        *reprint_lines(changes),
    ]:
        print(line)
    if revision.night.stray_rows:
        print("Some rows belong to no depot, and are in no plan.")
    named = ", ".join(filter(None, (plain(report.name), str(report.date or ""))))
    if named or revision.number > 1:
        print(f"This is revision {revision.number} of {named or 'the night'}.")
    print(f"Open {plain(str(folder / 'index.html'))}", flush=True)


def exit_status(revision: Revision) -> Status:
    states = {outcome.state for outcome in revision.outcomes()}
    if revision.night.stray_rows:
        states.add(State.INVALID)
    return next((status for state, status in _WORST_FIRST.items() if state in states), Status.COMPLETE)


def _row(depot: DepotResult) -> list[str]:
    if depot.shown:
        plan = depot.shown.plan
        cost, unserved = f"{plan.cost - plan.penalty:,.2f}", plan.rank[0]
        figures = [cost, str(plan.stats.vehicles), str(plan.stats.split_customers)]
    else:
        figures, unserved = ["", "", ""], total(order.demand for order in depot.orders)
    return [depot.name, number(len(depot.orders)), *figures, amount(unserved), depot.state]
