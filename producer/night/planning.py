"""From a night to the revision that is to be planned, whether a command or a service goes on to run it."""

from dataclasses import replace

from ...core.formats.views.derived import total
from ...core.formats.views.shares import plan_of
from ...core.model import InputError, Plan, Unserved, parse_instance
from ...core.model.check.orders import deliveries_of
from ...core.model.findings import Finding, FindingsError, Where, error, findings_of, warning
from .differences import Difference, changed_depots, differences
from .jobs import NightJob, State, as_in_job
from .model import Night
from .revision import Revision
from .sentences import SENTENCES


def first_revision(night: Night) -> Revision:
    """Its jobs wait, but for any whose locked trips no longer fit."""
    jobs = [NightJob(night, group) for group in night.groups]
    for job in jobs:
        try:
            if job.instance is not job.group.instance:
                job.instance = parse_instance(dict(job.instance))
        except InputError as refusal:
            job.give_up(State.INVALID, *findings_of(refusal), error("fixed_trips_stay"))
    return Revision(night, jobs)


def next_revision(parent: Revision, before: Night, night: Night, *, only_changed: bool = False) -> Revision:
    """The revision of `night`, which changes have made from `before`, the parent's planned night."""
    changes = differences(before, night)
    revision = first_revision(
        night.telling(*_losses(parent, night, [it for it in changes if it.kind == "cancelled"]))
    )
    revision.parent, revision.handout = parent.for_next_revision
    revision.number = parent.number + 1
    if only_changed:
        changed = changed_depots(before, night, changes)
        settled = [job.group.depots for job in parent.jobs if job.plan]
        for job in revision.jobs:
            job.searches_again = job.group.depots not in settled or not changed.isdisjoint(job.group.depots)
    return revision


def as_drafted(parent: Revision, revision: Revision) -> Revision:
    """The parent as it would stand with the revision's changes made to its trips, before any search."""
    night, jobs = revision.night, []
    for job in revision.jobs:
        earlier = next((it for it in parent.jobs if job.group.depots[0] in it.group.depots), None)
        plan = _unsearched(job, earlier.plan if earlier else None)
        jobs.append(
            NightJob(night, job.group, earlier.id if earlier else None, plan, job.failure, job.findings)
        )
    return replace(parent, night=night, jobs=jobs)


def _unsearched(job: NightJob, earlier: Plan | None) -> Plan | None:
    if job.failure:
        return None
    night, group, instance = job.night, job.group, job.instance
    withdrawn, orders = dict(night.withdrawn), {order.id for order in instance.customers}
    routes = [
        route
        for vehicle, day in night.days.items()
        if vehicle.depot in group.depots and night.has(vehicle)
        for route in as_in_job(
            group, vehicle.depot, [it for it in day if vehicle not in withdrawn or night.is_fixed(it)]
        )
        if orders.issuperset(stop.customer for stop in route.stops)
    ]
    served = deliveries_of(routes)
    known = {(entry.customer, entry.quantity): entry for entry in (earlier.unserved if earlier else ())}
    missing = (
        (it.id, total([it.demand, *(-float(part) for part in served.get(it.id, ()))]))
        for it in instance.customers
    )
    unserved = [
        known.get((order, quantity))
        or Unserved(customer=order, quantity=quantity, reason="it has yet to be planned", code="waiting")
        for order, quantity in missing
        if quantity > 0
    ]
    return plan_of(instance, routes, unserved, earlier)


def refuse_lost_plans(parent: Revision, before: Night, revision: Revision) -> None:
    """Raise InputError if bad input would cost a depot its plan, an order its depot, or lose a fixed trip."""
    night = revision.night
    known = [(it.code, it.where.table, it.values) for it in parent.rows_left_out()]
    strays = [it for it in night.findings if it.severity == "error"]
    if len(strays) > sum(it.severity == "error" for it in before.findings):
        raise FindingsError(
            [it for it in strays if (it.code, it.where.table, it.values) not in known] or strays, SENTENCES
        )
    causes = {depot.key: [] if depot.key in night.group_of else depot.findings for depot in night.depots}
    causes |= {job.group.depots[0]: job.findings for job in revision.jobs if job.failure}
    for notice in (notice for notice in night.notices if notice.code == "depots_gone"):
        causes |= {depot: [error("fixed_depot_gone")] for depot in notice.values["fixed"]}
    lost = [
        error("depot_loses_plan", depot=depot, cause=finding.at(field="").model_dump())
        for depot, findings in causes.items()
        for finding in findings
        if finding.severity == "error" and depot in before.group_of
    ]
    if lost:
        raise FindingsError([it.at(field=f"depot {it.values['depot']!r}") for it in lost], SENTENCES)


def _losses(parent: Revision, night: Night, cancelled: list[Difference]) -> list[Finding]:
    """Warnings on what the parent had, and the new tables lack."""
    findings = []
    gone = [it.id for it in cancelled if it.table == "orders" and (it.depot, it.id) not in night.cancelled]
    if gone and night.tables.get("orders", night.groups) != parent.night.tables.get(
        "orders", parent.night.groups
    ):
        findings.append(warning("orders_gone", orders=gone))
    for job in parent.jobs:
        group = night.group_of.get(job.group.depots[0])
        if group and job.group.instance.distances and not group.instance.distances:
            findings.append(warning("distances_gone", Where(depot=job.group.depots[0])))
    if parent.night.options.joint and not night.options.joint:
        findings.append(warning("no_longer_joint"))
    return findings
