"""Following a job, with a live line on a terminal and a few plain lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn

from ...core.jobs.errors import UnavailableError
from ...core.jobs.record import JobState, JobStatus, Stage
from ..backend import LONGEST_OUTAGE_SECONDS
from ..client import Job, lacking_worker
from ..figures import amount, number
from .connection import Cluster
from .terminal import plain, say

_POLL_SECONDS = 0.1
_SHORTEST_PAUSE_IN_A_LOG = 2.0
_ACTIVITIES = {
    Stage.ALLOCATE: "Allocating orders",
    Stage.TOUR: "Finding tours",
    Stage.ASSEMBLE: "Assembling",
    Stage.SEARCH: "Searching",
    Stage.FINISH: "Finishing",
}

_Show = Callable[[JobStatus, str], None]


def error_console() -> Console:
    """Standard error, with none of rich's readings of the text that it is given."""
    return Console(stderr=True, markup=False, emoji=False, highlight=False)


def follow(cluster: Cluster, job: Job, should_stop: Callable[[], bool] = lambda: False) -> JobStatus:
    """Show the job's progress until it has ended or `should_stop`. Restarts of Redis are sat out."""
    status, answered = job.status(), time.monotonic()
    console = error_console()
    live = sys.stderr.isatty() and console.is_interactive
    with _live_line(console, status) if live else _plain_lines() as show:
        while not status.state.finished and not should_stop():
            lacking = status.unattended and not cluster.private  # a private worker is only starting
            show(status, cluster.watch() or (f"warning: {lacking_worker(status)}" if lacking else ""))
            try:
                status, answered = job.status(wait=_POLL_SECONDS), time.monotonic()
            except UnavailableError:
                if time.monotonic() - answered > LONGEST_OUTAGE_SECONDS:
                    raise
                time.sleep(_POLL_SECONDS)
    return status


@contextmanager
def _live_line(console: Console, first: JobStatus) -> Iterator[_Show]:
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description:17}"),
        BarColumn(20),
        TextColumn("{task.fields[best]}"),
    )
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        limit = first.options.time_limit if first.options.iterations is None else None
        task = progress.add_task(_activity(first), total=limit, best="")
        tell = _once_each(lambda note: console.print(plain(note)))

        def show(status: JobStatus, note: str) -> None:
            tell(note)
            # A full bar would stop the spinner, although the job goes on.
            done = min(status.seconds, 0.99 * status.options.time_limit)
            progress.update(task, description=_activity(status), completed=done, best=_best(status))

        yield show


@contextmanager
def _plain_lines() -> Iterator[_Show]:
    """A line for each stage, and for better plans at ever longer intervals."""
    tell = _once_each(say)
    activity, cost, due = "", None, 0.0

    def show(status: JobStatus, note: str) -> None:
        nonlocal activity, cost, due
        tell(note)
        if _activity(status) != activity or (status.cost != cost and status.seconds >= due):
            activity, cost = _activity(status), status.cost
            due = max(status.seconds + _SHORTEST_PAUSE_IN_A_LOG, 1.5 * status.seconds)
            say(f"{activity}: {_best(status)}".rstrip(": "))

    yield show


def _once_each(tell: Callable[[str], None]) -> Callable[[str], None]:
    """Pass on a note when it appears, and not for as long as it stays."""
    last = ""

    def tell_news(note: str) -> None:
        nonlocal last
        if note and note != last:
            tell(note)
        last = note

    return tell_news


def _activity(status: JobStatus) -> str:
    return "Waiting to start" if status.state is JobState.QUEUED else _ACTIVITIES[status.stage]


def _best(status: JobStatus) -> str:
    if status.cost is None:
        return ""
    unserved = f", {amount(status.unserved)} unserved" if status.unserved else ""
    return f"best cost {number(status.cost)}{unserved} after {status.seconds:.0f} s"
