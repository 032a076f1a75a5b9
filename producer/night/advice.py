"""What only the night's plans together show: a row that drove too often, idle vehicles, locks with room."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...core.formats.views.derived import total
from ...core.model.findings import Finding, Where, warning
from .jobs import NightJob
from .model import Night
from .trips import label_of


def advice_on(night: Night, jobs: Sequence[NightJob]) -> list[Finding]:
    """Give the warnings on a night's plans. The night must have the trips of its finished jobs."""
    short: dict[str, set[str]] = {}
    for job in jobs:
        for entry in job.plan.unserved if job.plan else ():
            # An order that waits in a draft has not been searched for yet.
            if entry.code not in ("penalty", "waiting") and (key := job.group.order_keys.get(entry.customer)):
                short.setdefault(key.depot, set()).add(key.id)
    planned = {depot for job in jobs if job.plan for depot in job.group.depots}
    night = night.replace(routes={depot: trips for depot, trips in night.routes.items() if depot in planned})
    advice = [*_repeated_rows(night), *_locks_with_room(night, short)]
    if night.tables and not night.options.joint:  # instance files cannot be planned jointly
        advice += _idle_elsewhere(night, planned, short)
    return advice


def _repeated_rows(night: Night) -> Iterator[Finding]:
    """A row without a depot is used more than once also if two depots each use it once."""
    rows = {(kind.depot, kind.id): kind.row for group in night.groups for kind in group.members.vehicles}
    uses = Counter(rows.get(vehicle.type) for vehicle in night.days if night.types_are_assumed)
    for depot, trips in night.routes.items():
        counts = {trip.vehicle: uses[rows.get((depot, trip.vehicle))] for trip in trips}
        if repeated := [[name, count] for name, count in counts.items() if count > 1]:
            yield warning("row_used_again", Where(depot=depot), uses=repeated)


def _locks_with_room(night: Night, short: dict[str, set[str]]) -> Iterator[Finding]:
    """Name the locked trips with room where orders are short, as the orders' reasons blame the fleet."""
    withdrawn = dict(night.withdrawn)
    for depot in short:
        rooms = [
            [label_of(night, vehicle), room]
            for vehicle, day in night.days.items()
            if vehicle.depot == depot and vehicle not in withdrawn
            for trip in day
            if trip.locked and (room := total([night.vehicles[vehicle.type].capacity, -trip.load])) > 0
        ]
        if rooms:
            yield warning("locks_with_room", Where(depot=depot), rooms=rooms)


def _idle_elsewhere(night: Night, planned: set[str], short: dict[str, set[str]]) -> Iterator[Finding]:
    busy = Counter(vehicle.type for vehicle in {*night.days, *dict(night.withdrawn)})
    idle = [key.depot for key, kind in night.vehicles.items() if kind.count is None or kind.count > busy[key]]
    for depot, orders in short.items():
        if others := [other for other in dict.fromkeys(idle) if other != depot and other in planned]:
            origins = night.group_of[depot].members.orders
            is_free = any(origin.is_free and origin.id in orders for origin in origins)
            yield warning("idle_elsewhere", Where(depot=depot), depots=others, is_free=is_free)
