"""Which depots are planned as one job."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...core.model import limits
from .regions import Region

# A job runs on one core, and a larger one gains less from its time. So depots that would only drive a little
# less together are joined up to this many orders, and those that need each other up to the limits.
USUAL_ORDERS = 1_200
_NEIGHBOURS = 16
_SAMPLE_ORDERS = 16


def groups_of(regions: Sequence[Region], ties: Iterable[tuple[str, str]] = ()) -> list[list[Region]]:
    """Group the depots in the night's order. `ties` are pairs that shared an order in an earlier plan."""
    grouping = _Grouping(regions)
    by_name = {region.name: region for region in regions}
    for first, second in ties:
        if first in by_name and second in by_name:
            grouping.join(by_name[first], by_name[second], limits.MAX_MATRIX_PLACES)
    neighbours = {region: _neighbours(region, regions) for region in regions if region.free_orders}
    for region, others in neighbours.items():
        grouping.find_help(region, others)
    grouping.join_overlapping(neighbours)
    position = {region: index for index, region in enumerate(regions)}
    groups = {id(group): group for group in map(grouping.group_of.get, regions) if group}
    return [sorted(group, key=position.__getitem__) for group in groups.values()]


def _neighbours(region: Region, regions: Sequence[Region]) -> list[Region]:
    """Give the nearest depots first, and after them any others that a depot's orders name."""
    others = [other for other in regions if other is not region and other.measure == region.measure]
    if not others:
        return []
    ways = region.ways_from([other.depot for other in others], _SAMPLE_ORDERS).min(axis=1)
    named = {name for names in region.free.values() for name in names or ()}
    ranked = [others[index] for index in np.argsort(ways, kind="stable")]
    return [other for rank, other in enumerate(ranked) if rank < _NEIGHBOURS or other.name in named]


class _Grouping:
    def __init__(self, regions: Sequence[Region]) -> None:
        self.group_of = {region: [region] for region in regions}

    def join(self, first: Region, second: Region, most_orders: int) -> bool:
        ours, theirs = self.group_of[first], self.group_of[second]
        if ours is not theirs and first.measure == second.measure and _fits([*ours, *theirs], most_orders):
            ours += theirs
            self.group_of.update(dict.fromkeys(theirs, ours))
        return self.group_of[first] is self.group_of[second]

    def find_help(self, region: Region, others: list[Region]) -> None:
        """Join those that can serve what its own vehicles cannot, or have room for what they have not."""
        stranded = region.stranded.copy()
        for other in others:
            lacking = [need for need in region.needs if _spare(self.group_of[region], need) < 0]
            if not (stranded or lacking):
                return
            helped = set(region.helped_by(other))
            has_room = helped and any(_spare(self.group_of[other], need) > 0 for need in lacking)
            if (has_room or helped & stranded) and self.join(region, other, limits.MAX_MATRIX_PLACES):
                stranded -= helped

    def join_overlapping(self, neighbours: dict[Region, list[Region]]) -> None:
        """Join each group with the one that it overlaps most, in rounds, so that the groups grow evenly."""
        overlaps = [(one.overlap(other), one, other) for one in neighbours for other in neighbours[one]]
        while True:
            links: dict[frozenset[Region], float] = {}
            for overlap, *ends in overlaps:
                if overlap and len(heads := frozenset(self.group_of[end][0] for end in ends)) == 2:
                    links[heads] = links.get(heads, 0) + overlap
            joined: set[Region] = set()
            for heads in sorted(links, key=lambda heads: -links[heads]):
                first, second = sorted(heads, key=lambda head: head.name)
                if joined.isdisjoint(heads) and self.join(first, second, self._most_orders(first, second)):
                    joined |= heads
            if not joined:
                return

    def _most_orders(self, *ends: Region) -> int:
        """Two large depots that overlap are still worth one job."""
        return limits.MAX_MATRIX_PLACES if all(len(self.group_of[end]) == 1 for end in ends) else USUAL_ORDERS


def _spare(group: list[Region], need: str) -> float:
    return sum(region.room(need) - region.needs.get(need, 0) for region in group)


def _fits(group: list[Region], most_orders: int) -> bool:
    orders = sum(len(region.instance.customers) for region in group)
    depots = sum(len(region.instance.all_depots) for region in group)
    vehicles = [vehicle for region in group for vehicle in region.instance.vehicles]
    demand = sum(region.needs["delivery"] + region.needs["pickup"] for region in group)
    return (
        orders <= most_orders
        and orders + depots <= limits.MAX_MATRIX_PLACES  # as the job may get road distances
        and depots <= limits.MAX_JOINT_DEPOTS
        and len(vehicles) <= limits.MAX_VEHICLE_TYPES
        and demand / max(vehicle.capacity for vehicle in vehicles) <= limits.MAX_TRIPS
    )
