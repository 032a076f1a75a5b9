"""From a night to the revision that is to be planned, whether a command or a service goes on to run it."""

from dataclasses import replace

from ...core.formats.views.derived import total
from ...core.formats.views.shares import plan_of
from ...core.model import InputError, Plan, Unserved, parse_instance
from ...core.model.check.orders import deliveries_of
from ...core.model.findings import Finding, FindingsError, Where, error, findings_of, warning
from .differences import Difference, changed_depots, differences
from .jobs import JobRecord, NightJob, State, as_in_job
from .model import Night
from .revision import Revision
from .sentences import SENTENCES


def first_revision(night: Night) -> Revision:
    """Make a revision whose jobs wait to be planned. A job whose locked trips no longer fit has failed."""
    jobs = [NightJob(night, group) for group in night.groups]
    for job in jobs:
        try:
            if job.instance is not job.group.instance:
                job.instance = parse_instance(dict(job.instance))
        except InputError as refusal:
            job.give_up(State.INVALID, *findings_of(refusal), error("fixed_trips_stay"))
    return Revision(night, jobs)


def next_revision(parent: Revision, before: Night, night: Night, *, only_changed: bool = False) -> Revision:
    """Give the revision of `night`, which changes have made from `before`, the parent's planned night."""
    changes = differences(before, night)
    revision = first_revision(night.telling(*_losses(parent, night, changes)))
    revision.parent, revision.handout = parent.for_next_revision
    revision.number = parent.number + 1
    if only_changed:
        changed = changed_depots(before, night, changes)
        settled = [job.group.depots for job in parent.jobs if job.plan]
        for job in revision.jobs:
            job.searches_again = job.group.depots not in settled or not changed.isdisjoint(job.group.depots)
    return revision


def as_drafted(parent: Revision, revision: Revision) -> Revision:
    """Give the parent as it would stand with the revision's changes made to its trips, before any search."""
    earlier_jobs = {depot: job for job in parent.jobs for depot in job.group.depots}
    jobs = []
    for job in revision.jobs:
        earlier = earlier_jobs.get(job.group.depots[0], JobRecord())
        jobs.append(replace(job, id=earlier.id, plan=_unsearched(job, earlier.plan)))
    return replace(parent, night=revision.night, jobs=jobs)


def _unsearched(job: NightJob, earlier: Plan | None) -> Plan | None:
    if job.failure:
        return None
    night, group, instance = job.night, job.group, job.instance
    withdrawn, orders = dict(night.withdrawn), {order.id for order in instance.customers}
    routes = []
    for vehicle, day in night.days.items():
        if vehicle.depot in group.depots and night.has(vehicle):
            driven = [trip for trip in day if vehicle not in withdrawn or night.is_fixed(trip)]
            routes += as_in_job(group, vehicle.depot, driven)
    routes = [route for route in routes if orders.issuperset(stop.customer for stop in route.stops)]
    served = deliveries_of(routes)
    known = {(entry.customer, entry.quantity): entry for entry in (earlier.unserved if earlier else ())}
    unserved, reason = [], "it has yet to be planned"
    for order in instance.customers:
        missing = total([order.demand, *(-float(part) for part in served.get(order.id, ()))])
        if missing > 0:
            waiting = Unserved(customer=order.id, quantity=missing, reason=reason, code="waiting")
            unserved.append(known.get((order.id, missing), waiting))
    return plan_of(instance, routes, unserved, earlier)


def refuse_lost_plans(parent: Revision, revision: Revision) -> None:
    """Raise InputError if bad input would cost a depot its plan, an order its depot, or lose a fixed trip."""
    before, night = parent.night, revision.night
    if len(night.stray_rows) > len(before.stray_rows):
        known = [(row.code, row.where.table, row.values) for row in parent.rows_left_out()]
        new = [row for row in night.stray_rows if (row.code, row.where.table, row.values) not in known]
        raise FindingsError(new or night.stray_rows, SENTENCES)
    causes = {depot.key: [] if depot.key in night.group_of else depot.findings for depot in night.depots}
    causes |= {job.group.depots[0]: job.findings for job in revision.jobs if job.failure}
    for notice in (notice for notice in night.notices if notice.code == "depots_gone"):
        causes |= {depot: [error("fixed_depot_gone")] for depot in notice.values["fixed"]}
    lost = []
    for depot, findings in causes.items():
        for finding in findings:
            if finding.severity == "error" and depot in before.group_of:
                where, cause = Where(field=f"depot {depot!r}"), finding.at(field="").model_dump()
                lost.append(error("depot_loses_plan", where, depot=depot, cause=cause))
    if lost:
        raise FindingsError(lost, SENTENCES)


def _losses(parent: Revision, night: Night, changes: list[Difference]) -> list[Finding]:
    """Warn of what the parent had, and the new tables lack."""
    findings = []
    dropped = [change for change in changes if (change.table, change.kind) == ("orders", "cancelled")]
    gone = [order.id for order in dropped if (order.depot, order.id) not in night.cancelled]
    old_orders, new_orders = (each.tables.get("orders", each.groups) for each in (parent.night, night))
    if gone and new_orders != old_orders:
        findings.append(warning("orders_gone", orders=gone))
    for job in parent.jobs:
        group = night.group_of.get(job.group.depots[0])
        if group and job.group.instance.distances and not group.instance.distances:
            findings.append(warning("distances_gone", Where(depot=job.group.depots[0])))
    if parent.night.options.joint and not night.options.joint:
        findings.append(warning("no_longer_joint"))
    return findings
