"""The commands that submit, follow and steer jobs on a lasting cluster."""

from contextlib import suppress
from typing import TYPE_CHECKING, Annotated

import typer

from . import options as flag
from .terminal import print_json, say, warn

if TYPE_CHECKING:
    from ...core.jobs.record import JobStatus

_Key = Annotated[
    str | None, typer.Option("--key", metavar="K", help="Submitting the same key again gives the same job.")
]
_Wait = Annotated[bool, typer.Option("--wait", help="Wait for the job to end. Ctrl-C leaves it running.")]
_Limit = Annotated[int, typer.Option("--limit", metavar="N", min=1, help="How many jobs to list.")]
_After = Annotated[
    str | None, typer.Option("--after", metavar="MARK", help="Go on where an earlier list ended.")
]


def submit(
    file: flag.InstanceFile,
    key: _Key = None,
    time_limit: flag.TimeLimit = None,
    method: flag.Method = None,
    searches: flag.Searches = None,
    seed: flag.Seed = None,
    iterations: flag.Iterations = None,
    max_visits: flag.MaxVisits = None,
    rounding: flag.Rounding = None,
    encoding: flag.Encoding = None,
    redis: flag.Redis = None,
    start_from: flag.StartFrom = None,
    lock: flag.Lock = None,
    withdraw: flag.Withdraw = None,
    now: flag.Now = None,
    change_cost: flag.ChangeCost = None,
) -> None:
    """Store and queue a job, and print its id."""
    from ...core.formats import read_instance
    from ...core.jobs.errors import UnavailableError
    from ...core.model import warnings_for
    from ..client import Client
    from .replanning import Replanning

    options = flag.solving_options(
        time_limit=time_limit,
        method=method,
        searches=searches,
        seed=seed,
        iterations=iterations,
        max_visits=max_visits,
    )
    replanning = Replanning(lock, withdraw, now, change_cost)
    instance = read_instance(file, rounding=rounding, encoding=encoding)
    instance = replanning.from_file(instance, start_from, encoding)
    warn(warnings_for(instance))
    with Client(redis) as client:
        job = client.submit(instance, key=key, **options.model_dump())
        print(job.id, flush=True)
        # The job is accepted, and the exit status must not say otherwise.
        with suppress(UnavailableError):
            warn(_concerns(job.status()))


def status(job_id: flag.JobId, as_json: flag.AsJson = False, redis: flag.Redis = None) -> None:
    """Show a job's state, stage and best cost."""
    from ..client import Client
    from .job_view import status_lines

    with Client(redis) as client:
        found = client.job(job_id).status()
    if as_json:
        print_json(found)
    else:
        print(*status_lines(found), sep="\n", flush=True)
        warn(_concerns(found))


def result(
    job_id: flag.JobId,
    wait: _Wait = False,
    out: flag.Out = None,
    out_instance: flag.OutInstance = None,
    as_json: flag.AsJson = False,
    redis: flag.Redis = None,
) -> None:
    """Print a job's plan, or its best so far."""
    from ..client import Client
    from .connection import Cluster
    from .output import Output
    from .progress import follow

    output = Output(out, out_instance, as_json)
    with Client(redis) as client:
        job = client.job(job_id)
        instance = job.instance()
        output.check(instance)
        found = follow(Cluster(client), job) if wait else job.status()
        warn(_concerns(found))
        plan = job.result() if found.state.finished else job.plan()
    exit_status = output.deliver(instance, plan, found.warnings, found.state)
    if found.state != "done":
        say(f"The job is {found.state}. This is its best plan so far.")
    elif found.error:
        warn([found.error])
    raise typer.Exit(exit_status)


def cancel(job_id: flag.JobId, redis: flag.Redis = None) -> None:
    """Stop a job and keep its best plan."""
    from ..client import Client
    from .job_view import headline

    with Client(redis) as client:
        print(headline(client.job(job_id).cancel()))


def retry(job_id: flag.JobId, redis: flag.Redis = None) -> None:
    """Continue a failed or cancelled job from its last stored stage."""
    from ..client import Client
    from .job_view import headline

    with Client(redis) as client:
        print(headline(client.job(job_id).retry()))


def jobs(
    limit: _Limit = 50, after: _After = None, as_json: flag.AsJson = False, redis: flag.Redis = None
) -> None:
    """List jobs, newest first."""
    from ..client import Client
    from .job_view import list_lines

    with Client(redis) as client:
        page = client.jobs(limit, after)
    if as_json:
        print_json(page)
    elif not page.jobs:
        say("There are no jobs.")
    else:
        print(*list_lines(page.jobs), sep="\n", flush=True)
        if page.next:
            say(f"There are older jobs: add --after {page.next}")


def _concerns(found: "JobStatus") -> list[str]:
    from ..client import lacking_worker

    return [*found.warnings, lacking_worker(found)] if found.unattended else found.warnings
