"""`splitroute batch`."""

import time
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..figures import counted
from . import options as flag
from .interrupts import deferred_interruption
from .terminal import say, warn

if TYPE_CHECKING:
    from ..night.deadline import Deadline
    from ..night.folder import FolderStorage
    from ..night.revision import Revision
    from .connection import Cluster

_POLL_SECONDS = 0.1


def batch(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER",
            help="Tables of depots, orders and vehicles (or one workbook), or a folder of instance files.",
        ),
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="DIR", help="The folder for plans, tables and pages.")
    ],
    deadline: Annotated[
        str | None,
        typer.Option(
            "--deadline",
            metavar="WHEN",
            help="End after a duration (90s, 45m, 1h30m) or by a time (05:30), and share the time among the "
            "depots by size. --time-limit is then the most for one depot.",
        ),
    ] = None,
    time_limit: flag.TimeLimit = None,
    method: flag.Method = None,
    searches: flag.Searches = None,
    seed: flag.Seed = None,
    iterations: flag.Iterations = None,
    max_visits: flag.MaxVisits = None,
    encoding: flag.Encoding = None,
    redis: flag.Redis = None,
    columns: flag.Columns = None,
    fleet: flag.Fleet = None,
    joint: Annotated[
        bool, typer.Option("--joint", help="Plan depots that could share orders as one job.")
    ] = False,
    start_from: Annotated[
        Path | None,
        typer.Option("--start-from", metavar="DIR", help="Plan again from the output of an earlier run."),
    ] = None,
    lock: flag.Lock = None,
    withdraw: flag.Withdraw = None,
    now: flag.Now = None,
    change_cost: flag.ChangeCost = None,
    name: Annotated[
        str | None, typer.Option("--name", metavar="TEXT", help="What the night is called.")
    ] = None,
    date: flag.Date = None,
    depot: flag.Depot = None,
    cancel: Annotated[
        list[str] | None,
        typer.Option(
            "--cancel", metavar="ORDER", help="Cancel an order: A11, or North:A11. May be repeated."
        ),
    ] = None,
    late_orders: Annotated[
        list[Path] | None,
        typer.Option(
            "--late-orders", metavar="FILE", help="Rows that add or change orders. May be repeated."
        ),
    ] = None,
    changes: Annotated[
        Path | None,
        typer.Option("--changes", metavar="FILE", help="Moves, breakdowns and other changes, as JSON."),
    ] = None,
    keep_locks: Annotated[
        bool, typer.Option("--keep-locks", help="Keep the earlier run's locks and withdrawals.")
    ] = False,
    rewind: Annotated[
        bool, typer.Option("--rewind", help="Allow a --now before the earlier run's, or none.")
    ] = False,
    dispatch: Annotated[
        bool,
        typer.Option(
            "--dispatch", help="The earlier run's sheets were handed out: compare with them from now on."
        ),
    ] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Plan nothing while a question about the tables is open.")
    ] = False,
) -> None:
    """Plan every depot of a night: one job each or, with --joint, one for each group of neighbours.

    It uses --redis or a running `splitroute up`, where a second run picks up the same jobs, or else a private
    cluster that ends with the command. If one depot cannot be planned, the others still are.
    """
    began = datetime.now()
    from ...core.model import Fault, InputError
    from ...core.model.limits import MAX_TIME_LIMIT
    from ..embedded import find_running_url
    from ..night.deadline import parse_deadline
    from ..night.folder import FolderStorage
    from . import night_view
    from .connection import cluster_for
    from .night_changes import NightFlags
    from .replanning import Replanning

    due = None if deadline is None else parse_deadline(deadline, began)
    if due and iterations is not None:
        raise InputError([Fault("--deadline", "cannot be kept with --iterations, which ignores the clock")])
    options = flag.solving_options(
        time_limit=MAX_TIME_LIMIT if due and time_limit is None else time_limit,
        method=method,
        searches=searches,
        seed=seed,
        iterations=iterations,
        max_visits=max_visits,
    )
    reading = {"joint": joint, "fleet": fleet, "encoding": encoding, "depot": depot}
    named = {option: value for option, value in (("name", name), ("date", date)) if value is not None}
    flags = NightFlags(
        options.model_dump() | reading | named,
        Replanning(lock, withdraw, now, change_cost),
        start_from,
        cancel or [],
        late_orders or [],
        changes,
        keep_locks=keep_locks,
        rewind=rewind,
        dispatch=dispatch,
    )
    if due and due.span <= 0:
        warn([f"the deadline {deadline} has passed, so each depot gets only a quick plan"])

    if not redis and (redis := find_running_url()):
        say("Using the cluster of `splitroute up`.")
    with cluster_for(redis) as cluster:
        revision = flags.revision(folder, columns, out)
        if strict and (questions := revision.night.questions):
            night_view.tell_of_input(revision)
            raise InputError([Fault("--strict", f"{counted(len(questions), 'question')} unanswered")])
        _plan(cluster, revision, FolderStorage(out), due)
    raise typer.Exit(night_view.exit_status(revision))


def _plan(
    cluster: "Cluster", revision: "Revision", storage: "FolderStorage", deadline: "Deadline | None"
) -> None:
    """Whatever ends the night early, the folder and the terminal tell truly how far it got."""
    from ..night.jobs import NightJob
    from ..night.run import NightRun
    from . import night_view

    def record(job: NightJob) -> None:
        storage.record(revision, job)
        progress.count(job)

    run = NightRun(cluster.client, revision, deadline, record, worker_is_starting=cluster.private is not None)
    progress = night_view.NightProgress(revision)
    with deferred_interruption() as interrupted:
        storage.begin(revision)
        night_view.tell_of_input(revision)
        if run.picked_up:
            say(f"Picking up {counted(run.picked_up, 'job')} of an earlier run.")
        try:
            with progress:
                while not run.finished and not interrupted():
                    progress.tell(cluster.watch() or run.hindrance)
                    run.advance()
                    time.sleep(_POLL_SECONDS)
        finally:
            run.settle()
            storage.save(revision)
            progress.tell_the_rest()
            night_view.print_summary(revision, storage.path)
        if not run.finished and not cluster.private:
            say("The jobs go on. Run the same command again to pick them up.")
