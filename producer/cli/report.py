"""`splitroute report`."""

from pathlib import Path
from typing import Annotated

import typer

from ..figures import amount
from . import options as flag
from .exits import Status
from .terminal import say, warn
from .verify import mismatch_hint, read_instance_and_plan


def report(
    file: flag.InstanceFile,
    plan_file: flag.PlanFile,
    out: Annotated[
        Path,
        typer.Option(
            "--out", metavar="FILE", help="A page (.html), stops (.csv), a workbook (.xlsx) or .geojson."
        ),
    ] = Path("report.html"),
    max_visits: flag.MaxVisits = None,
    rounding: flag.Rounding = None,
    encoding: flag.Encoding = None,
    start_from: flag.StartFrom = None,
    lock: flag.Lock = None,
    withdraw: flag.Withdraw = None,
    now: flag.Now = None,
    change_cost: flag.ChangeCost = None,
) -> None:
    """Write a plan as a page with map, tables and driver sheets, or as CSV, a workbook or GeoJSON.

    The plan is checked first, as by `verify`, and a wrong one is refused with exit status 1. Give a
    re-plan the flags that it was made with, and the page says what changed.
    """
    from ...core.model import Fault, InputError, check_plan
    from ..report.saving import FORMS, save_plan
    from .output import check_writable
    from .replanning import Replanning

    flag.solving_options(max_visits=max_visits)
    if out.suffix.lower() not in FORMS:
        raise InputError([Fault("--out", f"{out} must end in one of {', '.join(FORMS)}")])
    check_writable(out, keep=filter(None, [file, plan_file, start_from]))
    instance, plan = read_instance_and_plan(
        file,
        plan_file,
        Replanning(lock, withdraw, now, change_cost),
        start_from,
        rounding=rounding,
        encoding=encoding,
    )
    if faults := check_plan(instance, plan, max_visits).faults:
        say(
            "\n".join([*faults, f"error: {plan_file} is not a right plan for {file}, so nothing was written"])
        )
        if hint := mismatch_hint(instance, plan):
            say(f"hint: {hint}")
        raise typer.Exit(Status.FAILURE)
    warn(save_plan(instance, plan, out))
    warn(plan.warnings)
    if plan.unserved:
        say(f"warning: the plan leaves {amount(plan.rank[0])} unserved")
    say(f"Wrote {out}")
