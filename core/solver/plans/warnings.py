"""What to look at before a plan is driven."""

from collections.abc import Iterator

from ...model import Instance
from ...model.wording import quoted

_MOST_LEGS_NAMED = 5


def of_huge_legs(huge_legs: list[tuple[str, str, float]]) -> Iterator[str]:
    legs = list(dict.fromkeys(huge_legs))
    for origin, target, length in legs[:_MOST_LEGS_NAMED]:
        yield (
            f"the plan drives from {quoted(origin)} to {quoted(target)}, for which the matrix has "
            f"{length:,.0f}; if that stands for a closed road, write null in its place"
        )
    if more := len(legs[_MOST_LEGS_NAMED:]):
        yield f"the plan drives {more:,} more such legs"


def of_withdrawn_vehicles(instance: Instance) -> Iterator[str]:
    """A trip that has left is locked, so a truck that broke down on it would still seem to make its stops."""
    earlier = instance.earlier_plan
    if earlier is None or earlier.now is None:
        return
    withdrawn = {(it.vehicle, it.unit) for it in earlier.withdrawn}
    single = {vehicle.id for vehicle in instance.vehicles if vehicle.count == 1}
    for route in earlier.routes:
        if (route.vehicle, route.unit) not in withdrawn or not earlier.is_locked(route):
            continue
        if ahead := [it.customer for it in route.stops if it.quantity and (it.departure or 0) > earlier.now]:
            label = route.vehicle if route.vehicle in single else f"{route.vehicle} #{route.unit}"
            yield (
                f"{quoted(label)} is withdrawn, but its trip {route.trip} is locked and still serves "
                f"{', '.join(map(quoted, ahead))}; if it cannot, say where it broke down, or take those "
                "stops out of that trip"
            )
