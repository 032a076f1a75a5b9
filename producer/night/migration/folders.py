"""A folder that `splitroute batch` of release 0.1.0 or 0.2.0 wrote, as a revision.

It has no tables, and of the instances only those of joint jobs.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path

from ....core.formats.exports.spreadsheet import cell_text
from ....core.formats.files import read_bytes
from ....core.formats.instances import instance_in
from ....core.formats.plans import read_plan
from ....core.formats.views.derived import start_depots
from ....core.formats.views.shares import plan_of
from ....core.model import InputError, Instance, Plan
from ....core.model.earlier_plan import EarlierRoute
from ....core.model.findings import Finding, Where, note, warning
from ..changes import Changes
from ..jobs import NightJob
from ..model import Night, NightDepot, NightOptions
from ..parts import Group, qualified
from ..reading import reread
from ..revision import Revision
from .instances import group_of, with_terms, without
from .recovery import PrintedStops, header_of, recovered, rows_of

_STALE = ".stale"


def is_old_folder(path: Path) -> bool:
    """Whether an earlier release was the last to write there, as the columns of the summary show."""
    header = header_of(path / "summary.csv")
    return "job" in header and "running_cost" not in header


def from_folder(path: Path, fresh: Night | None = None) -> Revision:
    """`fresh` is the night that will follow it. Raises InputError if one of its depots has a damaged plan.

    The finding `old_folder` names the depots whose instance is not the one that they were planned with.
    """
    fresh, summary = fresh or Night(), rows_of(path / "summary.csv")
    depots, plans = _depots_and_plans(path, summary, fresh)
    homes = {order: keys[0].depot for order, keys in fresh.namesakes.items() if len(keys) == 1}
    joint = [*_joint_jobs(path, plans, homes)]
    night = with_terms(Night(), [group for group, _ in joint])
    planned = [(without(group, "earlier_plan"), plan) for group, plan in joint]
    covered = {depot for group, _ in joint for depot in group.depots}
    alone = {depot: _with_table_ids(plan, depot) for depot, plan in plans.items() if depot not in covered}
    stops, stationed = PrintedStops(path), _stationed(fresh, plans)
    for depot, plan in alone.items():
        instance = recovered(depots[depot], plan, stops, stationed)
        planned.append((group_of([depot], instance, {}), plan))
    for depot in covered - depots.keys():
        depots[depot] = NightDepot(key=depot, name=depot, stem=depot)
    untold = [
        depot for depot, plan in alone.items() if plan.routes and not stops.tells_of(depots[depot], plan)
    ]
    findings = [note("old_folder", depots=[*alone])] if alone else []
    findings += [warning("only_routes_compared", depots=untold)] if untold else []
    findings += (
        warning("stale_plan", Where(depot=depot.key), file=file.name)
        for depot in fresh.depots
        if depot.key not in plans and (file := path / f"{depot.stem}.json{_STALE}").is_file()
    )
    night = night.replace(
        options=NightOptions(joint=bool(joint)),
        files=fresh.files or ["summary.csv"],
        depots=[*depots.values()],
        groups=[group for group, _ in planned],
        findings=findings,
    )
    job_ids = {row.get("depot"): row.get("job") or None for row in summary}
    jobs = [NightJob(night, group, id=job_ids.get(group.depots[0]), plan=plan) for group, plan in planned]
    return Revision(night, jobs, is_finished=True)


def caveats(parent: Revision, *, keep_locks: bool) -> Iterator[Finding]:
    """What to tell with the next revision, if the parent is from a folder of an earlier release."""
    for finding in parent.night.findings:
        if finding.code in ("old_folder", "only_routes_compared", "stale_plan"):
            yield finding
        if finding.code == "old_folder" and keep_locks:
            yield warning("locks_not_stored", **finding.values)


def _depots_and_plans(
    path: Path, summary: list[dict[str, str]], fresh: Night
) -> tuple[dict[str, NightDepot], dict[str, Plan]]:
    """A plan goes by its file's name and not by the summary, as a stale one may have been renamed."""
    known = {
        depot.stem: NightDepot(key=depot.key, name=depot.name, stem=depot.stem) for depot in fresh.depots
    }
    names = {row.get("plan"): row.get("depot") for row in summary}
    depots, plans = {}, {}
    for file in sorted(path.glob("*.json")):
        try:
            plan = read_plan(file)
        except InputError:
            if file.stem in known or (not known and file.name in names):
                raise
            continue
        name = plan.name or names.get(file.name) or file.stem
        is_taken = name in depots or any(depot.key == name for depot in fresh.depots)
        depot = known.get(file.stem) or NightDepot(
            key=file.name if is_taken else name, name=name, stem=file.stem
        )
        depots[depot.key], plans[depot.key] = depot, plan
    listed = {cell_text(depot.name) for depot in depots.values()}
    for row in summary:
        if (name := row.get("depot", "")) and not row.get("plan") and name not in listed:
            depots.setdefault(name, NightDepot(key=name, name=name, stem=name))
    return depots, plans


def _joint_jobs(
    path: Path, plans: Mapping[str, Plan], homes: Mapping[str, str]
) -> Iterator[tuple[Group, Plan]]:
    """The depots' own files make up a joint plan, as those are what drivers were given."""
    left = dict(plans)
    for file in (
        *sorted(path.glob("joint/*.instance.json")),
        *sorted(path.glob(f"joint/*.instance.json{_STALE}")),
    ):
        try:
            instance = instance_in(read_bytes(file), "joint.json")
        except InputError:
            continue  # its depots' plans are still of use
        depots = _members(instance)
        shares = {depot: left[depot] for depot in depots if depot in left}
        if len(depots) < 2 or not shares or not all(_is_share(instance, *share) for share in shares.items()):
            continue
        routes = [route for share in shares.values() for route in share.routes]
        unserved = [entry for share in shares.values() for entry in share.unserved]
        left = {depot: plan for depot, plan in left.items() if depot not in shares}
        plan = plan_of(instance, routes, unserved, like=next(iter(shares.values())))
        yield group_of(depots, instance, homes), plan


def _members(instance: Instance) -> list[str]:
    """The depots of a joint job, without those where vehicles only end."""
    depots = [depot.id for depot in instance.all_depots]
    used = {depot.id for depot in start_depots(instance).values()}
    used |= {depot for order in instance.customers for depot in order.depots or depots}
    return [depot for depot in depots if depot in used]


def _is_share(instance: Instance, depot: str, plan: Plan) -> bool:
    fleet = {name for name, start in start_depots(instance).items() if start.id == depot}
    named = {stop.customer for route in plan.routes for stop in route.stops}
    named |= {entry.customer for entry in plan.unserved}
    is_driven = all(route.depot == depot and route.vehicle in fleet for route in plan.routes)
    return is_driven and named <= {order.id for order in instance.customers}


def _with_table_ids(plan: Plan, depot: str) -> Plan:
    """A share of a joint job whose instance is gone may have ids with the depot in front."""
    if not any(route.depot for route in plan.routes):
        return plan
    fields, prefix = plan.model_dump(), qualified(depot, "")
    for route in fields["routes"]:
        route["vehicle"] = route["vehicle"].removeprefix(prefix)
    for entry in (*fields["unserved"], *(stop for route in fields["routes"] for stop in route["stops"])):
        entry["customer"] = entry["customer"].removeprefix(prefix)
    return Plan.model_validate(fields)


def _stationed(fresh: Night, plans: Mapping[str, Plan]) -> Night:
    """The new tables with each depot alone, and with the vehicles where they drove."""
    routes = {
        depot: [EarlierRoute.model_construct(**dict(route)) for route in _with_table_ids(plan, depot).routes]
        for depot, plan in plans.items()
    }
    # A change of this option is what has the tables read again.
    options = fresh.options.model_copy(update={"joint": True})
    return reread(fresh.replace(routes=routes, options=options), Changes(options={"joint": False}))
