"""A joint night: the depots of a group become one instance, and each keeps its own outcome."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ...core.formats.night import Night
from ...core.formats.views.wording import listed
from ...core.model import Fault, InputError, Instance, parse_instance, warnings_for
from ...core.model.parsing import quoted
from .grouping import groups_of
from .outcome import Outcome, jobs_of, outcomes_of
from .regions import Region

_MOST_NAMED = 30


def qualified(depot: str, name: str) -> str:
    """A vehicle's or an order's id, in a job where another depot has the same."""
    return f"{depot}:{name}"


def join(night: Night, outcomes: Sequence[Outcome], ties: Iterable[tuple[str, str]] = ()) -> None:
    """Give the outcomes of each group one instance, and tell of the groups in the night's notes."""
    if not night.free_orders:
        night.notes.append("every order has its depot, so --joint changes nothing")
    else:
        by_name = {outcome.name: outcome for outcome in outcomes}
        groups = [group for group in groups_of(_regions(night, outcomes), ties) if len(group) > 1]
        for group in groups:
            names = listed([region.name for region in group], _MOST_NAMED, quoted)
            try:
                instance = _merged(group)
            except InputError as error:
                night.warnings.append(f"the depots {names} are each planned alone: {error.faults[0]}")
                continue
            night.notes.append(f"planned together: {names}")
            for region in group:
                by_name[region.name].instance, by_name[region.name].depot_id = instance, region.name
        if not groups:
            night.notes.append("no two depots could usefully share orders, so each is planned alone")
    for job in jobs_of(outcomes):
        night.warnings += [f"depot {quoted(job.outcomes[0].name)}: {it}" for it in warnings_for(job.instance)]


def as_one_instance(night: Night) -> Instance:
    """All of a night's depots together. Raises InputError for any bad row, as the whole would lack it."""
    if errors := [*night.faults, *(error for depot in night.depots for error in depot.errors)]:
        raise errors[0]
    regions = _regions(night, outcomes_of(night))
    if not regions or (len(regions) > 1 and not night.columns):
        raise InputError([Fault("", "must be one instance, or tables of depots, orders and vehicles")])
    return _merged(regions) if len(regions) > 1 else regions[0].instance


def _regions(night: Night, outcomes: Sequence[Outcome]) -> list[Region]:
    """An order stays where it is if another depot has one of the same id: only that tells them apart."""
    instances = {outcome.name: outcome.instance for outcome in outcomes if outcome.instance}
    uses = Counter(order.id for instance in instances.values() for order in instance.customers)
    return [
        Region(
            name,
            instance,
            {order: depots for order, depots in night.free_orders.get(name, {}).items() if uses[order] == 1},
            night.roads if instance.distances or instance.durations else None,
        )
        for name, instance in instances.items()
    ]


def _merged(group: list[Region]) -> Instance:
    members = [region.name for region in group]
    depots = {region.name: region.depot for region in group}
    for region in group:  # those where vehicles only end
        depots |= {depot.id: depot for depot in region.instance.all_depots if depot.id not in depots}
    order_ids = Counter(order.id for region in group for order in region.instance.customers)
    fleet = [(region, vehicle) for region in group for vehicle in region.instance.vehicles]
    # One that stays at home is no reason to rename another of its id.
    driving = {vehicle.id for _, vehicle in fleet if vehicle.count != 0}
    fleet = [(region, it) for region, it in fleet if it.count != 0 or it.id not in driving]
    vehicle_ids = Counter(vehicle.id for _, vehicle in fleet)

    def own(region: Region, entry: Any, uses: Counter[str], **changes: object) -> dict[str, object]:
        name = qualified(region.name, entry.id) if uses[entry.id] > 1 else entry.id
        return dict(entry) | {"id": name, **changes}

    def allowed(region: Region, order: str) -> list[str] | None:
        names = region.free.get(order, [region.name])
        return (
            None
            if names is None and len(depots) == len(group)
            else [it for it in members if it in (names or members)]
        )

    fields: dict[str, object] = {
        "name": f"{members[0][:150]} and {len(members) - 1} more"
        if len(members) > 2
        else " and ".join(it[:90] for it in members),
        "depots": list(depots.values()),
        "customers": [
            own(region, order, order_ids, depots=allowed(region, order.id))
            for region in group
            for order in region.instance.customers
        ],
        "vehicles": [own(region, vehicle, vehicle_ids, depot=region.name) for region, vehicle in fleet],
    }
    if roads := group[0].roads:
        fields |= roads.matrices(
            [*depots.values(), *(it for region in group for it in region.instance.customers)]
        )
    return parse_instance(fields)
