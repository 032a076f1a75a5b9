"""A night that release 0.2.0 stored in Redis, as a revision.

Its jobs' instances say what was planned. The upload is read again for its cells and its findings.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ....core.formats.views.changes import vehicle_changes
from ....core.formats.views.derived import days, total
from ....core.formats.views.shares import plan_of
from ....core.jobs.errors import JobNotFoundError
from ....core.jobs.nights import RevisionEntry
from ....core.jobs.record import BatchStatus
from ....core.model import Customer, InputError, Plan, Vehicle
from ....core.model.earlier_plan import EarlierRoute
from ....core.model.findings import TEXT, Finding, error, findings_of, warning
from ...redis_backend import RedisBackend
from ..jobs import NightJob, State
from ..model import Night, NightDepot
from ..names import file_stems
from ..parts import Group
from ..revision import EarlierVersion, Handout, Revision
from .attachments import Record, Upload, read_upload, record_of, upload_of
from .instances import group_of, vehicle_of, with_terms, without


class StoredJob(NamedTuple):
    group: Group  # its instance is the job's own, with the earlier plan
    plan: Plan | None
    printed: Sequence[EarlierRoute]  # the routes that its sheets were compared with


def adopt_all(backend: RedisBackend) -> None:
    """Number the nights that release 0.2.0 has stored since the last call, each after its earlier one."""
    for batch_id in backend.nights.unadopted():
        with suppress(JobNotFoundError):  # it has gone meanwhile
            if record := record_of(backend, batch_id):
                backend.nights.adopt(batch_id, record.earlier.id if record.earlier else None)


def from_redis(backend: RedisBackend, entry: RevisionEntry) -> Revision | None:
    """The revision without its plans, or None for a plain batch. `adopt_all` must have come first."""
    if (record := record_of(backend, entry.id)) is None:
        return None
    stored = stored_jobs(backend, record, entry)
    terms = with_terms(Night(), [job.group for job in stored.values()])
    read = _read_again(terms, upload_of(backend, entry.id), record)
    if record.earlier is None:  # an instance file's time and price stay its own
        read = read.replace(now=None, change_cost=0)
    night = _night(record, read, [_as_given(job.group, read, record) for job in stored.values()])
    if record.earlier:  # an instance file's own locks and withdrawals may have been lifted since
        night = night.replace(routes=terms.routes, withdrawn=terms.withdrawn)
    revision = Revision(night, [*_jobs(night, record, entry.job_ids)])
    if record.earlier:
        revision.parent, number = _parent(backend, record.earlier, entry)
        revision.handout = _handout(night, [*stored.values()], number)
    return revision


def stored_jobs(backend: RedisBackend, record: Record, entry: RevisionEntry) -> dict[int, StoredJob]:
    """By their places in the batch, the jobs that have not been deleted."""
    homes = {order: depot for depot, orders in record.free_orders.items() for order in orders}
    depots, plans, jobs = defaultdict(list), _plans(backend, entry.batch), {}
    for stored, depot in zip(record.depots, _depots(record), strict=True):
        depots[stored.job].append(depot.key)
    for position, job_id in enumerate(entry.job_ids):
        plan = plans.get(job_id)
        with suppress(JobNotFoundError):
            instance = backend.instance(job_id, with_matrices=not (plan and plan.distance_source))
            routes = instance.earlier_plan.routes if instance.earlier_plan else []
            printed = record.routes_before_moves.get(position, routes)
            jobs[position] = StoredJob(group_of(depots[position], instance, homes), plan, printed)
    return jobs


def _plans(backend: RedisBackend, batch: BatchStatus) -> dict[str, Plan]:
    plans = {}
    for status in (status for status in batch.jobs if status.cost is not None):
        with suppress(JobNotFoundError):
            plans[status.id] = backend.plan(status.id)
    return plans


def _depots(record: Record) -> list[NightDepot]:
    names = [depot.name for depot in record.depots]
    uses = Counter(names)
    return [
        NightDepot(key=name if name and uses[name] == 1 else stem, name=name, stem=stem)
        for name, stem in zip(names, file_stems(names), strict=True)
    ]


def _read_again(terms: Night, upload: Upload, record: Record) -> Night:
    """The earlier trips and the withdrawals decide where vehicles are stationed, and which depots join."""
    try:
        night = read_upload(terms, upload)
    except InputError as refusal:
        findings = [warning("upload_unreadable", cause=findings_of(refusal)[0].model_dump())]
        findings += [error(TEXT, text=text) for text in record.faults]
        night = terms.replace(options=upload.options, columns=upload.columns, findings=findings)
    findings = night.findings if record.faults else _without_errors(night.findings)
    return night.replace(files=record.files, findings=findings, notices=[])


def _as_given(group: Group, read: Night, record: Record) -> Group:
    """A job's group without what planning has added: a road server's matrices, and the earlier plan."""
    twin = read.group_of.get(group.depots[0])
    added = ["earlier_plan"] if record.earlier else []
    if twin and not (twin.instance.distances or twin.instance.durations):
        added += ["distances", "durations"]
    return without(group, *added)


def _night(record: Record, read: Night, planned: list[Group]) -> Night:
    """The night with the groups of its jobs. Only a depot that has no job is as it is read today."""
    has_job = {depot for group in planned for depot in group.depots}
    depots, found = _depots(record), {depot.key: depot for depot in read.depots}
    places = {depot.key: place for place, depot in enumerate(depots)}
    others = [group for group in read.groups if (places.keys() - has_job).issuperset(group.depots)]
    has_group = has_job | {depot for group in others for depot in group.depots}
    for depot, stored in zip(depots, record.depots, strict=True):
        depot.findings = found[depot.key].findings if depot.key in found else []
        if depot.key in has_group:
            depot.findings = _without_errors(depot.findings)
            continue
        keys = [key for key in read.all_orders if key.depot == depot.key]
        depot.unplannable = [read.all_orders[key].model_copy(update={"id": key.id}) for key in keys]
        if stored.job is not None or depot.findings == _without_errors(depot.findings):
            cause = error(TEXT, text=stored.refusal) if stored.job is None else error("job_gone")
            depot.findings = [*depot.findings, cause.at(depot=depot.key)]
    groups = sorted([*planned, *others], key=lambda group: places[group.depots[0]])
    night, late = read.replace(depots=depots, groups=groups), {*read.late_orders}
    return night.replace(late_orders=[key for key in night.all_orders if read.order_at(*key) in late])


def _without_errors(findings: list[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity != "error"]


def _jobs(night: Night, record: Record, job_ids: list[str]) -> Iterator[NightJob]:
    stored = {depot.key: entry for depot, entry in zip(night.depots, record.depots, strict=True)}
    for group in night.groups:
        job, depot = NightJob(night, group), stored[group.depots[0]]
        if depot.job is None:  # for what only its roads showed
            job.give_up(State.INVALID, error(TEXT, text=depot.refusal))
        else:
            job.id = job_ids[depot.job]
        yield job


def _parent(
    backend: RedisBackend, earlier: EarlierVersion, child: RevisionEntry
) -> tuple[EarlierVersion, int]:
    """The parent and its number. Its totals were stored without the penalty, which its plans tell."""
    totals, number = earlier.totals, min(child.passed_over, default=child.number) - 1
    penalty = totals.cost_of_changes
    with suppress(JobNotFoundError):
        entry = backend.nights.entry(earlier.id)
        if entry.night == child.night and entry.number < child.number:  # or another has taken over its key
            number, plans = entry.number, _plans(backend, entry.batch).values()
            penalty = max(penalty, total(plan.penalty for plan in plans))
    totals = totals.model_copy(update={"penalty": penalty, "running_cost": total([totals.cost, -penalty])})
    return EarlierVersion(id=earlier.id, totals=totals), number


def _handout(night: Night, stored: list[StoredJob], number: int) -> Handout:
    """The earlier routes as sheets. As in release 0.2.0, one differs only if its stops or its times do."""
    jobs = []
    for group, plan, printed in stored:
        routes = plan.routes if plan else []
        changes = vehicle_changes(printed, routes, str)
        same = {change.vehicle for change in changes if change.state == "unchanged"}
        driven = days(printed) | {vehicle: day for vehicle, day in days(routes).items() if vehicle in same}
        routes = [route for day in driven.values() for route in day]
        # Orders and vehicles that have gone since need something to be printed from.
        instance = group.instance
        orders = {stop.customer for route in routes for stop in route.stops} - group.order_keys.keys()
        gone = {route.vehicle: route for route in routes if route.vehicle not in group.vehicle_keys}
        vehicles = [
            Vehicle(id=name, capacity=1, depot=vehicle_of(group, route).depot if group.depots[1:] else None)
            for name, route in gone.items()
        ]
        job = NightJob(night, group)
        job.instance = instance.model_copy(
            update={
                "customers": [*instance.customers, *(Customer(id=order, demand=0) for order in orders)],
                "vehicles": [*instance.vehicles, *vehicles],
            }
        )
        job.plan = plan_of(job.instance, routes, [], like=plan)
        jobs.append(job)
    earlier = Revision(night, jobs, number=number)
    return earlier.handout_of(earlier.outcomes())
