"""`splitroute verify`."""

from pathlib import Path
from typing import TYPE_CHECKING, get_args

import typer

from ..figures import amount, counted, number
from . import options as flag
from .exits import Status
from .terminal import plain, say, warn

if TYPE_CHECKING:
    from ...core.formats.routes import GivenRoutes
    from ...core.model import Instance, Plan
    from .replanning import Replanning


def verify(
    file: flag.InstanceOrNight,
    plan_file: flag.PlanOrNight = None,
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
    """Check a plan against its instance, or the plans in a night's folder, and recompute the cost.

    The exit status is 0 for right plans, also those that truly list what they leave unserved, and 1 for a
    wrong or missing one. Give a single plan the --rounding and the flags of a re-plan that it was made with;
    a folder knows its own. Road distances need SPLITROUTE_OSRM_URL.
    """
    from ...core.model import check_plan
    from .replanning import Replanning

    flag.solving_options(max_visits=max_visits)
    if plan_file is None or plan_file.is_dir():
        from .night_check import Tables, verify_night

        terms = {"lock": lock, "withdraw": withdraw, "now": now, "change_cost": change_cost}
        flag.refuse(flag.NOT_FOR_FOLDERS, rounding=rounding, start_from=start_from, **terms)
        tables = Tables(file if plan_file else None, encoding, columns, fleet)
        raise typer.Exit(verify_night(plan_file or file, tables, max_visits))
    flag.refuse(flag.ONLY_FOR_TABLES, columns=columns, fleet=fleet)
    instance, plan = read_instance_and_plan(
        file,
        plan_file,
        Replanning(lock, withdraw, now, change_cost),
        start_from,
        rounding=rounding,
        encoding=encoding,
    )
    warn(plan.warnings if plan.distance_source else ())
    verdict = check_plan(instance, plan, max_visits)
    if verdict.faults:
        print(*map(plain, verdict.faults), sep="\n")
        print(f"The plan is wrong: {counted(len(verdict.faults), 'fault')}.", flush=True)
        if hint := mismatch_hint(instance, plan):
            say(f"hint: {hint}")
        raise typer.Exit(Status.FAILURE)
    unserved = f", with {amount(plan.rank[0])} unserved" if plan.unserved else ""
    print(f"The plan is valid{unserved}. Its cost is {number(verdict.cost, 6)}.")


def read_instance_and_plan(
    file: Path,
    plan_file: Path,
    replanning: "Replanning",
    start_from: Path | None,
    *,
    rounding: flag.Rounding = None,
    encoding: str | None = None,
) -> tuple["Instance", "Plan"]:
    """The instance and the plan as a job would have them, with any earlier plan, roads and their warnings."""
    from ...core.formats import read_instance, read_plan
    from ...core.jobs.settings import Settings
    from ..osrm import with_roads

    instance = read_instance(file, rounding=rounding, encoding=encoding)
    plan = read_plan(plan_file)
    instance = replanning.from_file(instance, start_from, encoding)
    measured, warnings = with_roads(instance, Settings())
    if measured is not instance:
        warnings = list(dict.fromkeys([*warnings, *plan.warnings]))
        plan = plan.model_copy(update={"distance_source": "osrm", "warnings": warnings})
    return measured, plan


def routes_in(path: Path, instance: "Instance", encoding: str | None) -> "GivenRoutes":
    """Read a plan or a table of routes, and say how a table was understood."""
    from ...core.formats.routes import read_routes

    given = read_routes(path, instance, encoding=encoding)
    for note in given.notes:
        say(f"note: {path}: {note}")
    return given


def on_roads(instance: "Instance") -> "Instance":
    """With road distances, if a server is named."""
    from ...core.jobs.settings import Settings
    from ..osrm import with_roads

    instance, warnings = with_roads(instance, Settings())
    warn(warnings)
    return instance


def mismatch_hint(instance: "Instance", plan: "Plan") -> str | None:
    """Whether a plan that fails the check may have been made on other distances, or as a re-plan."""
    from ...core.jobs.settings import Settings
    from ...core.model import check_plan
    from ...core.model.outline import Rounding

    if instance.earlier_plan is None and plan.stats.costs and plan.stats.costs.changes:
        return "this is a re-plan: give the --start-from and --change-cost that it was made with"
    verdict = check_plan(instance, plan)
    if not any("distance" in fault for fault in verdict.faults):
        return None
    for rounding in get_args(Rounding) if instance.distances is None else ():
        if not check_plan(instance.model_copy(update={"rounding": rounding}), plan).faults:
            return f"the plan is right with --rounding {rounding}"
    if instance.all_depots[0].lat is None:
        return None
    remedy = "check it against the file that --out-instance wrote"
    if Settings().osrm_url:
        return f"if the plan was not made on the map that SPLITROUTE_OSRM_URL serves now, {remedy}"
    if instance.distances is None:
        return f"if the plan was made on road distances, set SPLITROUTE_OSRM_URL, or {remedy}"
    return None
