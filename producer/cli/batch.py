"""`splitroute batch`."""

import time
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..figures import counted
from . import options as flag
from .interrupts import deferred_interruption
from .terminal import plain, say, warn

if TYPE_CHECKING:
    from ...core.model import Options
    from ..night.deadline import Deadline
    from ..night.folder import OutputFolder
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
) -> None:
    """Plan every depot of a night: one job each or, with --joint, one for each group of neighbours.

    It uses --redis or a running `splitroute up`, where a second run picks up the same jobs, or else a private
    cluster that ends with the command. If one depot cannot be planned, the others still are.
    """
    began = datetime.now()
    from ...core.formats.night import read_night
    from ...core.model import Fault, InputError
    from ...core.model.limits import MAX_TIME_LIMIT
    from ..embedded import find_running_url
    from ..night.deadline import parse_deadline
    from ..night.earlier import EarlierNight
    from ..night.folder import OutputFolder
    from ..night.joint import join
    from . import night_view
    from .connection import cluster_for
    from .night_replanning import replan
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
    replanning = Replanning(lock, withdraw, now, change_cost)
    if change_cost and start_from is None:
        raise InputError([Fault("--change-cost", "needs --start-from")])
    earlier = None if start_from is None else EarlierNight(start_from)
    if due and due.span <= 0:
        warn([f"the deadline {deadline} has passed, so each depot gets only a quick plan"])

    if not redis and (redis := find_running_url()):
        say("Using the cluster of `splitroute up`.")
    with cluster_for(redis) as cluster:
        stations = earlier.stations() if earlier else None
        night = read_night(
            folder, encoding=encoding, columns=columns, fleet=fleet, joint=joint, stations=stations
        )
        output = OutputFolder(out, night)
        output.check(folder)
        if joint:
            join(night, output.outcomes, earlier.ties(output.outcomes) if earlier else ())
        if earlier:
            night.warnings += earlier.mismatches(output.outcomes, joint=joint)
        night_view.tell_of_input(night)
        if earlier or replanning:
            replan(output, earlier, replanning)
        _plan(cluster, output, options, due, joint=joint)
    raise typer.Exit(night_view.exit_status(output))


def _plan(
    cluster: "Cluster",
    output: "OutputFolder",
    options: "Options",
    deadline: "Deadline | None",
    *,
    joint: bool,
) -> None:
    """Whatever ends the night early, the folder and the terminal tell truly how far it got."""
    from ..night.advice import advice_on
    from ..night.outcome import Outcome
    from ..night.run import NightRun
    from . import night_view

    def record(outcome: Outcome) -> None:
        output.record(outcome)
        progress.count(outcome)

    run = NightRun(
        cluster.client,
        output.outcomes,
        options,
        deadline,
        record,
        worker_is_starting=cluster.private is not None,
    )
    if run.picked_up:
        say(f"Picking up {counted(run.picked_up, 'job')} of an earlier run.")
    progress = night_view.NightProgress(output.outcomes)
    with deferred_interruption() as interrupted:
        output.begin()
        try:
            with progress:
                while not run.finished and not interrupted():
                    progress.tell(cluster.watch() or run.hindrance)
                    run.advance()
                    time.sleep(_POLL_SECONDS)
        finally:
            run.settle()
            for outcome, notes in advice_on(output.night, output.outcomes, joint=joint).items():
                warn([f"{plain(outcome.name)}: {note}" for note in notes])
                outcome.notes += notes
                output.record(outcome)
            output.end()
            night_view.print_summary(output)
        if not run.finished and not cluster.private:
            say("The jobs go on. Run the same command again to pick them up.")
