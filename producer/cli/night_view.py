"""A night on the terminal: progress on standard error, the summary on standard output."""

import sys
from collections.abc import Sequence

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    SpinnerColumn,
    TextColumn,
    TimeElapsedColumn,
)

from ...core.formats.night import Night
from ..figures import amount, counted, number
from ..night.folder import OutputFolder
from ..night.outcome import Outcome, State
from ..night.summary import depot_plans, own_orders
from . import tables
from .change_view import change_section, reprint_lines
from .exits import Status
from .plan_view import cost_lines
from .progress import error_console
from .terminal import plain, say, warn

_COLUMNS = ("Depot", "Orders", "Cost", "Vehicles", "Split", "Unserved", "Status")
_WORST_FIRST = {
    State.FAILED: Status.FAILURE,
    State.INVALID: Status.BAD_INPUT,
    State.PARTIAL: Status.PARTIAL,
}


class NightProgress(Progress):
    """A bar on a terminal, and a line for each depot anywhere else."""

    def __init__(self, outcomes: Sequence[Outcome]) -> None:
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
        self._depots = self.add_task("", total=sum(outcome.state is State.WAITING for outcome in outcomes))
        self._told = ""
        self._warned: set[tuple[int, str]] = set()

    def count(self, outcome: Outcome) -> None:
        self.advance(self._depots)
        if self.disable:
            task = self.tasks[0]
            say(f"[{task.completed:g}/{task.total}] {plain(outcome.name)}: {outcome.state}")
        for note in [*outcome.notes, *(outcome.plan.warnings if outcome.plan else [])]:
            # The depots of a joint job all have its warnings.
            if not outcome.plan or (id(outcome.instance), note) not in self._warned:
                self._warned.add((id(outcome.instance), note))
                say(f"{'warning' if outcome.plan else 'error'}: {plain(outcome.name)}: {note}")

    def tell(self, note: str) -> None:
        """Say why nothing moves, once for as long as the reason stays."""
        if note and note != self._told:
            say(note)
        self._told = note


def tell_of_input(night: Night) -> None:
    for note in night.notes:
        say(f"note: {note}")
    warn(night.warnings)
    for error in [*night.faults, *(error for depot in night.depots for error in depot.errors)]:
        for line in str(error).split("\n"):
            say(f"error: {line}")


def print_summary(output: OutputFolder) -> None:
    changes = [
        change._replace(label=f"{shown.name}:{change.label}")
        for shown in depot_plans(output.outcomes).values()
        for change in shown.changes()
    ]
    for line in tables.sections([change_section(changes)], (), tables.row_limit(), "index.html has them all"):
        print(line)
    rows = [_row(outcome, len(orders)) for outcome, orders in own_orders(output.outcomes).items()]
    print(*tables.lines(_COLUMNS, rows, right=_COLUMNS[1:-1]), sep="\n")
    plans = [outcome.plan for outcome in output.outcomes if outcome.plan]
    cost = number(sum(plan.cost for plan in plans))
    print(f"\nPlanned {len(plans):,} of {counted(len(output.outcomes), 'depot')}, at a cost of {cost}.")
    for line in [*cost_lines(*(plan.stats.costs for plan in plans)), *reprint_lines(changes)]:
        print(line)
    if output.night.faults:
        print("Some rows belong to no depot, and are in no plan.")
    print(f"Open {plain(str(output.path / 'index.html'))}", flush=True)


def exit_status(output: OutputFolder) -> Status:
    states = {outcome.state for outcome in output.outcomes}
    if output.night.faults:
        states.add(State.INVALID)
    return next((status for state, status in _WORST_FIRST.items() if state in states), Status.COMPLETE)


def _row(outcome: Outcome, order_count: int) -> list[str]:
    orders = number(order_count) if outcome.instance else ""
    if not (plan := outcome.plan):
        return [outcome.name, orders, "", "", "", "", outcome.state]
    counts = map(str, (plan.stats.vehicles, plan.stats.split_customers))
    return [outcome.name, orders, f"{plan.cost:,.2f}", *counts, amount(plan.rank[0]), outcome.state]
