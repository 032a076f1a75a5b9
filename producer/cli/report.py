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
    file: flag.InstanceOrNight,
    plan_file: flag.PlanOrNight = None,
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
    columns: flag.Columns = None,
    fleet: flag.Fleet = None,
) -> None:
    """Write a plan or a night as a page with a map and tables, or as CSV, a workbook or GeoJSON.

    Plans are checked first, as by `verify`, and a wrong one is refused with exit status 1. Give a single
    re-plan the flags that it was made with, and the page says what changed.
    """
    from ...core.model import Fault, InputError, check_plan
    from ..report.saving import FORMS, save_plan
    from .output import check_writable
    from .replanning import Replanning

    flag.solving_options(max_visits=max_visits)
    if out.suffix.lower() not in FORMS:
        raise InputError([Fault("--out", f"{out} must end in one of {', '.join(FORMS)}")])
    if plan_file is None or plan_file.is_dir():
        from .night_check import Tables
        from .night_report import report_night

        terms = {"lock": lock, "withdraw": withdraw, "now": now, "change_cost": change_cost}
        flag.refuse(flag.NOT_FOR_FOLDERS, rounding=rounding, start_from=start_from, **terms)
        tables = Tables(file if plan_file else None, encoding, columns, fleet)
        raise typer.Exit(report_night(plan_file or file, tables, max_visits, out))
    flag.refuse(flag.ONLY_FOR_TABLES, columns=columns, fleet=fleet)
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
