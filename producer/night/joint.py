"""A joint night: the depots that could share orders become one instance."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from ...core.formats.night import NightReading
from ...core.model import Fault, InputError, Instance, Vehicle, parse_instance
from ...core.model.findings import TEXT, Finding, Where, note, warning
from ...core.model.warnings import warnings_on_rules
from .grouping import groups_of
from .parts import Group, qualified
from .regions import Region


def groups_of_reading(
    reading: NightReading, alone: Sequence[Group], ties: Iterable[tuple[str, str]] = ()
) -> tuple[list[Group], list[Finding]]:
    """Join the depots, each of which is `alone` so far, into groups, and give the findings on those."""
    group_of = {group.depots[0]: group for group in alone}
    findings = [] if reading.free_orders else [note("joint_changes_nothing")]
    for regions in groups_of(_regions(reading), ties) if reading.free_orders else ():
        names = [region.name for region in regions]
        if len(names) == 1:
            continue
        try:
            instance = _merged(regions)
        except InputError as error:
            findings.append(warning("joint_refused", depots=names, cause=str(error.faults[0])))
            continue
        findings.append(note("planned_together", depots=names))
        orders = [origin for name in names for origin in group_of[name].members.orders]
        rows = {(row.depot, row.id): row for name in names for row in group_of[name].members.vehicles}
        vehicles = [rows[region.name, vehicle.id] for region, vehicle in _fleet(regions)]
        group_of |= dict.fromkeys(names, Group.of(names, instance, orders, vehicles))
    findings = findings or [note("nothing_to_share")]
    groups = [group for name, group in group_of.items() if name == group.depots[0]]
    for group in groups:
        where = Where(depot=group.depots[0])
        findings += [warning(TEXT, where, text=text) for text in warnings_on_rules(group.instance)]
    return groups, findings


def as_one_instance(reading: NightReading) -> Instance:
    """Merge all of a night's depots. Raises InputError for any bad row, as the whole would lack it."""
    if errors := [*reading.faults, *(error for depot in reading.depots for error in depot.errors)]:
        raise errors[0]
    if not reading.depots or (len(reading.depots) > 1 and not reading.columns):
        raise InputError([Fault("", "must be one instance, or tables of depots, orders and vehicles")])
    regions = _regions(reading)
    return _merged(regions) if len(regions) > 1 else regions[0].instance


def _regions(reading: NightReading) -> list[Region]:
    """An order stays where it is if another depot has one of the same id: only that tells them apart."""
    instances = {depot.name: depot.instance for depot in reading.depots if depot.instance}
    uses = Counter(order.id for instance in instances.values() for order in instance.customers)
    regions = []
    for name, instance in instances.items():
        free = {
            order: homes for order, homes in reading.free_orders.get(name, {}).items() if uses[order] == 1
        }
        roads = reading.roads if instance.distances or instance.durations else None
        regions.append(Region(name, instance, free, roads))
    return regions


def _fleet(group: list[Region]) -> list[tuple[Region, Vehicle]]:
    """A vehicle that stays at home is left out, as it is no reason to rename another of its id."""
    fleet = [(region, vehicle) for region in group for vehicle in region.instance.vehicles]
    driving = {vehicle.id for _, vehicle in fleet if vehicle.count != 0}
    return [(region, vehicle) for region, vehicle in fleet if vehicle.count != 0 or vehicle.id not in driving]


def _merged(group: list[Region]) -> Instance:
    members = [region.name for region in group]
    depots = {region.name: region.depot for region in group}
    for region in group:  # those where vehicles only end
        depots |= {depot.id: depot for depot in region.instance.all_depots if depot.id not in depots}
    order_ids = Counter(order.id for region in group for order in region.instance.customers)
    fleet = _fleet(group)
    vehicle_ids = Counter(vehicle.id for _, vehicle in fleet)

    def own(region: Region, entry: Any, uses: Counter[str], **changes: object) -> dict[str, object]:
        name = qualified(region.name, entry.id) if uses[entry.id] > 1 else entry.id
        return dict(entry) | {"id": name, **changes}

    def allowed(region: Region, order: str) -> list[str] | None:
        names = region.free.get(order, [region.name])
        if names is None and len(depots) == len(group):
            return None
        return [member for member in members if member in (names or members)]

    pair = " and ".join(member[:90] for member in members)
    fields: dict[str, object] = {
        "name": f"{members[0][:150]} and {len(members) - 1} more" if len(members) > 2 else pair,
        "depots": list(depots.values()),
        "customers": [
            own(region, order, order_ids, depots=allowed(region, order.id))
            for region in group
            for order in region.instance.customers
        ],
        "vehicles": [own(region, vehicle, vehicle_ids, depot=region.name) for region, vehicle in fleet],
    }
    if roads := group[0].roads:
        orders = [order for region in group for order in region.instance.customers]
        fields |= roads.matrices([*depots.values(), *orders])
    return parse_instance(fields)
