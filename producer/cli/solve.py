"""`splitroute solve`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import typer

from . import options as flag
from .exits import Status
from .interrupts import deferred_interruption
from .terminal import say, warn

if TYPE_CHECKING:
    from ...core.model import Plan
    from ..client import Job
    from .connection import Cluster

# Searches beyond the cores get processes too, to end within the time limit together, but memory is finite.
_MOST_WORKERS_BEYOND_CORES = 16


def solve(
    file: flag.InstanceFile,
    time_limit: flag.TimeLimit = None,
    method: flag.Method = None,
    searches: flag.Searches = None,
    seed: flag.Seed = None,
    iterations: flag.Iterations = None,
    max_visits: flag.MaxVisits = None,
    rounding: flag.Rounding = None,
    encoding: flag.Encoding = None,
    out: flag.Out = None,
    out_instance: flag.OutInstance = None,
    as_json: flag.AsJson = False,
    redis: flag.Redis = None,
    start_from: flag.StartFrom = None,
    lock: flag.Lock = None,
    withdraw: flag.Withdraw = None,
    now: flag.Now = None,
    change_cost: flag.ChangeCost = None,
) -> None:
    """Solve one instance and print its plan.

    Without --redis it runs on a private cluster that ends with it. Ctrl-C gives the best plan so far.
    """
    from ...core.model.limits import MAX_SEARCHES
    from ..embedded import usable_cores
    from .connection import cluster_for

    cores = usable_cores()
    # A repeatable plan must not depend on the machine.
    if searches is None and iterations is None:
        searches = min(cores, MAX_SEARCHES)
    options = flag.solving_options(
        time_limit=time_limit,
        method=method,
        searches=searches,
        seed=seed,
        iterations=iterations,
        max_visits=max_visits,
    )
    with cluster_for(redis, min(max(cores, options.searches), cores + _MOST_WORKERS_BEYOND_CORES)) as cluster:
        from ...core.formats import read_instance
        from ...core.model import InputError, warnings_for
        from .output import Output
        from .replanning import Replanning

        replanning = Replanning(lock, withdraw, now, change_cost)
        instance = read_instance(file, rounding=rounding, encoding=encoding)
        instance = replanning.from_file(instance, start_from, encoding)
        warn(warnings_for(instance))
        output = Output(out, out_instance, as_json)
        output.check(instance, file)
        job = cluster.client.submit(instance, **options.model_dump())
        if instance.distances is None and (out or out_instance):
            instance = job.instance()  # with any road distances
        try:
            status = _see_through(cluster, job, partial(output.deliver, instance))
        except InputError as refusal:
            raise InputError(refusal.faults, refusal.source or str(file)) from None
    raise typer.Exit(status)


def _see_through(
    cluster: "Cluster", job: "Job", deliver: Callable[["Plan", list[str], str], Status]
) -> Status:
    """Wait for the job. Whatever cuts the wait short, deliver the best plan that can still be had."""
    from ...core.jobs.errors import NoPlanYetError, UnavailableError
    from ..embedded import EmbeddedError
    from .progress import follow

    with deferred_interruption() as interrupted:
        warn(told := job.status().warnings)
        try:
            ending = follow(cluster, job, interrupted)
        except EmbeddedError:
            with suppress(NoPlanYetError, UnavailableError):
                deliver(job.plan(), told, "failed")
            raise
        if not ending.state.finished and job.cancel().cost is None:
            say("Interrupted before there was a plan.")
            return Status.FAILURE
        status = deliver(job.result(), told, ending.state if ending.state.finished else "cancelled")
        if ending.state != "done":
            say("Stopped early. This is the best plan so far.")
        warn(filter(None, [ending.error]))
        return status
