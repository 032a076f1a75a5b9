"""Jobs for people to read."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from ...core.jobs.record import JobStatus
from ..figures import amount, number
from . import tables
from .terminal import plain


def headline(status: JobStatus) -> str:
    best = "" if status.cost is None else f", with a plan that costs {number(status.cost)}"
    return plain(f"Job {status.id} is {status.state}{best}.")


def status_lines(status: JobStatus) -> Iterator[str]:
    facts = {
        "Job": status.id,
        "Name": status.name,
        "State": status.state,
        "Stage": status.stage,
        "Cost": "no plan yet" if status.cost is None else number(status.cost),
        "Unserved": status.unserved and amount(status.unserved),
        "Solving": status.started_at and f"{status.seconds:.1f} s",
        "Submitted": _local(status.submitted_at),
        "Finished": status.finished_at and _local(status.finished_at),
        "Recoveries": status.recoveries,
        "Error": status.error,
    }
    return (f"{label:12}{plain(str(fact))}" for label, fact in facts.items() if fact)


def list_lines(jobs: Sequence[JobStatus]) -> Iterator[str]:
    rows = [
        [
            job.id,
            job.state,
            "" if job.state == "done" else job.stage,
            "" if job.cost is None else number(job.cost),
            _local(job.submitted_at),
            job.name + (f" ({amount(job.unserved)} unserved)" if job.unserved else ""),
        ]
        for job in jobs
    ]
    return tables.lines(["Job", "State", "Stage", "Cost", "Submitted", "Name"], rows, right={"Cost"})


def _local(moment: datetime) -> str:
    return f"{moment.astimezone():%Y-%m-%d %H:%M:%S}"
