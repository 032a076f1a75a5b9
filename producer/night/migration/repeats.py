"""Whether a request is the one that release 0.2.0 has answered under the same key.

That release kept no fingerprint of a request, so it is compared with what came of it.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from ....core.jobs.errors import JobNotFoundError
from ....core.model import InputError, Route
from ....core.model.earlier_plan import EarlierPlan
from ....core.model.wording import quoted
from ...redis_backend import RedisBackend
from ..changes import Changes, NamedVehicle
from ..model import Night
from ..parts import Group
from .attachments import Upload, read_upload, record_of, upload_of
from .batches import StoredJob, stored_jobs
from .instances import vehicle_of, with_terms


def first_errors(backend: RedisBackend, batch_id: str) -> list[str]:
    """The `errors` that the night was accepted with."""
    record = record_of(backend, batch_id)
    assert record
    refused = (depot for depot in record.depots if depot.job is None)
    return [*record.faults, *(f"depot {quoted(depot.name)}: {depot.refusal}" for depot in refused)]


def repeats_night(backend: RedisBackend, batch_id: str, night: Night) -> bool:
    record = record_of(backend, batch_id)
    if record is None or record.earlier:
        return False
    try:
        stored = read_upload(Night(), upload_of(backend, batch_id))
    except InputError:
        return False
    given = ("options", "columns", "files", "mends", "matrices", "tables" if night.tables else "groups")
    return all(getattr(night, name) == getattr(stored, name) for name in given)


def repeats_change(backend: RedisBackend, batch_id: str, parent_id: str, changes: Changes) -> bool:
    """What the request leaves out is compared too, for as long as the parent is there to tell."""
    record = record_of(backend, batch_id)
    if not (record and record.earlier and record.earlier.id == parent_id):
        return False
    if (
        changes.cancel
        or changes.undo
        or any(entry.stops_done is not None for entry in changes.withdraw or ())
    ):
        return False  # that release had none of these
    upload, entry = upload_of(backend, batch_id), backend.nights.entry(batch_id)
    jobs = [*stored_jobs(backend, record, entry).values()]
    unsearched = upload.options.iterations != 0 and any(
        job.options.iterations == 0 for job in entry.batch.jobs
    )
    if (unsearched and not changes.only_changed) or not _has_all_of(upload, changes):
        return False
    if record.routes_before_moves and not changes.moves:
        return False
    if not all(all(_agreements(job, changes)) for job in jobs):
        return False
    with suppress(JobNotFoundError):
        if earlier := record_of(backend, parent_id):
            planned = stored_jobs(backend, earlier, backend.nights.entry(parent_id)).values()
            return _has_no_more(upload, upload_of(backend, parent_id), changes) and _keeps_terms(
                jobs, [*planned], changes
            )
    return True


def _has_all_of(upload: Upload, changes: Changes) -> bool:
    assert isinstance(changes.files, list)
    options = upload.options.model_dump(mode="json")
    return (
        options | changes.options == options
        and changes.columns in (None, upload.columns)
        and {*changes.files} <= {*upload.files.items(), *upload.replacements.values()}
        and _ends_with(upload.edits, changes.edits)
        and _ends_with(upload.late_orders, changes.late_orders)
    )


def _has_no_more(upload: Upload, earlier: Upload, changes: Changes) -> bool:
    assert isinstance(changes.files, list)
    files, old_files = ({*it.files.items(), *it.replacements.values()} for it in (upload, earlier))
    edits = upload.edits[: len(upload.edits) - len(changes.edits)]
    late = upload.late_orders[: len(upload.late_orders) - len(changes.late_orders)]
    if changes.files:  # a new table dropped its edits and late files
        is_kept = all(edit in earlier.edits for edit in edits) and late in ([], earlier.late_orders)
    else:
        is_kept = (edits, late) == (earlier.edits, earlier.late_orders)
    return (
        is_kept
        and files <= old_files | {*changes.files}
        and (changes.columns is not None or upload.columns == earlier.columns)
        and upload.options.model_dump(mode="json")
        == earlier.options.model_dump(mode="json") | changes.options
    )


def _ends_with(whole: Sequence[object], end: Sequence[object]) -> bool:
    return not end or [*whole[-len(end) :]] == [*end]


def _agreements(job: StoredJob, changes: Changes) -> Iterator[bool]:
    """For each kind of change that is given, whether the job was planned under it."""
    group, terms = job.group, job.group.instance.earlier_plan or EarlierPlan()
    for name in {"now", "change_cost"} & changes.model_fields_set:
        yield getattr(changes, name) == getattr(terms, name)
    if changes.withdraw is not None:
        asked = {(named.vehicle, named.unit) for named in changes.withdraw if _is_in(group, named)}
        yield asked == {(entry.vehicle, entry.unit) for entry in terms.withdrawn}
    for route in job.printed if changes.lock is not None else ():
        trips = {named.trip for named in changes.lock or () if _drives(group, named, route)}
        yield route.locked == bool(trips & {None, route.trip})
    # A move locked the trip that took the order, and changed no other order's stops.
    for move in {move.order: move for move in changes.moves if _is_in(group, move.to)}.values():
        taken = [route for route in terms.routes if route.locked and _drives(group, move.to, route)]
        yield any(stop.customer == move.order for route in taken for stop in route.stops)
    moved = {order for *_, order, _ in _shares(job.printed) ^ _shares(terms.routes)}
    yield moved <= {move.order for move in changes.moves}


def _keeps_terms(jobs: list[StoredJob], earlier: list[StoredJob], changes: Changes) -> bool:
    """Whether the locks, the withdrawals, the time and the price that the request omits are the parent's."""
    planned = [job for job in earlier if job.plan]
    before = with_terms(Night(), [job.group for job in planned])
    after = with_terms(Night(), [job.group for job in jobs])
    depots = {depot for job in jobs for depot in job.group.depots}
    depots &= {depot for job in planned for depot in job.group.depots}
    if not depots:
        return True
    if any(
        getattr(before, name) != getattr(after, name)
        for name in {"now", "change_cost"} - changes.model_fields_set
    ):
        return False
    withdrawn = {vehicle for vehicle, _ in after.withdrawn} - dict(before.withdrawn).keys()
    if changes.withdraw is None and any(vehicle.depot in depots for vehicle in withdrawn):
        return False
    locked = {vehicle_of(job.group, route) for job in jobs for route in job.printed if route.locked}
    locked ^= {vehicle for vehicle, day in before.days.items() if any(trip.locked for trip in day)}
    return changes.lock is not None or not any(vehicle.depot in depots for vehicle in locked)


def _is_in(group: Group, named: NamedVehicle) -> bool:
    key = group.vehicle_keys.get(named.vehicle)
    return key is not None and named.depot in (None, key.depot, group.instance.name)


def _drives(group: Group, named: NamedVehicle, route: Route) -> bool:
    return (named.vehicle, named.unit) == (route.vehicle, route.unit) and _is_in(group, named)


def _shares(routes: Sequence[Route]) -> set[tuple[str, int, str, float]]:
    stops = ((route, stop) for route in routes for stop in route.stops if stop.quantity)
    return {(route.vehicle, route.unit, stop.customer, stop.quantity) for route, stop in stops}
