"""What differs between two plans, vehicle by vehicle: whose sheet has to be printed again, and why."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeVar

from ...model import Instance, Plan, Route
from ...model.earlier_plan import EarlierPlan
from .derived import VehicleKey, days, total
from .wording import Labeller, clock, decimal

_MOST_NAMED = 3

SheetState = Literal["unchanged", "changed", "new", "idle"]
NightVehicle = tuple[str, str, int]  # the depot, the type's id, and the unit
# Names the first vehicle to a reader at the given depot.
Namer = Callable[[NightVehicle, str], str]
_Vehicle = TypeVar("_Vehicle")
_Trips = list[list[tuple[str, float]]]  # each stop's order and quantity
_Amounts = dict[NightVehicle, tuple[float, float]]  # of one order, before and after


class DayOutline(NamedTuple):
    """As much of a vehicle's day as it takes to say how another differs."""

    trips: _Trips
    leaves: str
    times: object  # equal for two days whose times are the same to the minute


class Move(NamedTuple):
    """An order of which some vehicle carries more or less than before."""

    customer: str
    before: dict[VehicleKey, float]
    after: dict[VehicleKey, float]


class VehicleChange(NamedTuple):
    vehicle: VehicleKey
    label: str
    state: SheetState
    details: list[str]

    @property
    def needs_printing(self) -> bool:
        return self.state in ("changed", "new")

    @property
    def sheet(self) -> str:
        """What to do with the driver's sheet."""
        return {"unchanged": "keep", "changed": "print again", "new": "print", "idle": "take back"}[
            self.state
        ]


def earlier_routes(instance: Instance) -> Sequence[Route]:
    return instance.earlier_plan.routes if instance.earlier_plan else []


def replanned(instance: Instance, plan: Plan, label: Labeller) -> list[VehicleChange]:
    """Each vehicle of a plan or of its instance's earlier plan."""
    earlier = instance.earlier_plan or EarlierPlan()
    withdrawn = {(it.vehicle, it.unit) for it in earlier.withdrawn}
    return [
        change._replace(details=["withdrawn", *change.details]) if change.vehicle in withdrawn else change
        for change in vehicle_changes(earlier.routes, plan.routes, label)
    ]


def moves(before: Sequence[Route], after: Sequence[Route]) -> list[Move]:
    old, new = ({vehicle: _trips(day) for vehicle, day in days(routes).items()} for routes in (before, after))
    return [Move(*move) for move in _moves(old, new)]


def vehicle_changes(before: Sequence[Route], after: Sequence[Route], label: Labeller) -> list[VehicleChange]:
    old, new = (
        {("", *vehicle): _outline(day) for vehicle, day in days(routes).items()} for routes in (before, after)
    )
    changes = []
    for key, details in differences(old, new, lambda vehicle, _: label(vehicle[1:])).items():
        state = sheet_state(had_one=key in old, has_one=key in new, differs=bool(details))
        changes.append(VehicleChange(key[1:], label(key[1:]), state, details))
    return changes


def sheet_state(*, had_one: bool, has_one: bool, differs: bool) -> SheetState:
    if had_one and has_one:
        return "changed" if differs else "unchanged"
    return "new" if has_one else "idle"


def differences(
    before: Mapping[NightVehicle, DayOutline], after: Mapping[NightVehicle, DayOutline], name: Namer
) -> dict[NightVehicle, list[str]]:
    """For each vehicle of either side, sorted, how its orders, their sequence and its times differ."""
    moved = _moves_in_words(before, after, name)
    found = {}
    for vehicle in sorted({*before, *after}):
        details = moved.get(vehicle, [])
        if vehicle in before and vehicle in after:
            old, new = before[vehicle], after[vehicle]
            details = details or _rearrangement(old.trips, new.trips)
            details += _new_times(old, new, is_all_that_changed=not details)
        found[vehicle] = details
    return found


def _trips(day: list[Route]) -> _Trips:
    return [[(stop.customer, stop.quantity) for stop in route.stops] for route in day]


def _outline(day: list[Route]) -> DayOutline:
    return DayOutline(_trips(day), clock(day[0].start), _printed_times(day))


def _moves(
    before: Mapping[_Vehicle, _Trips], after: Mapping[_Vehicle, _Trips]
) -> Iterator[tuple[str, dict[_Vehicle, float], dict[_Vehicle, float]]]:
    old, new = _shares(before), _shares(after)
    both = ((order, old.get(order, {}), new.get(order, {})) for order in old | new)
    return ((order, was, now) for order, was, now in both if was != now)


def _shares(driven: Mapping[_Vehicle, _Trips]) -> dict[str, dict[_Vehicle, float]]:
    shares: dict[str, dict[_Vehicle, float]] = defaultdict(dict)
    for vehicle, trips in driven.items():
        for order, quantity in (stop for trip in trips for stop in trip):
            if quantity:
                shares[order][vehicle] = total([shares[order].get(vehicle, 0), quantity])
    return shares


def _moves_in_words(
    before: Mapping[NightVehicle, DayOutline], after: Mapping[NightVehicle, DayOutline], name: Namer
) -> dict[NightVehicle, list[str]]:
    """The moves as each vehicle sees them. Orders that go the same way share a sentence."""
    old, new = ({vehicle: day.trips for vehicle, day in side.items()} for side in (before, after))
    sentences: dict[NightVehicle, dict[tuple[str, str], list[str]]] = defaultdict(lambda: defaultdict(list))
    for order, had, has in _moves(old, new):
        for amounts in _exchanges({key: (had.get(key, 0), has.get(key, 0)) for key in had | has}):
            gain = _gain(amounts)
            source, target = (
                (", partly from " if gain > 0 else " from "),
                (", partly to " if gain < 0 else " to "),
            )
            givers = [vehicle for vehicle, (was, now) in amounts.items() if now < was]
            takers = [vehicle for vehicle, (was, now) in amounts.items() if now > was]
            for vehicle, (was, now) in amounts.items():
                own, depot = sentences[vehicle], vehicle[0]
                if not was:
                    own["gets ", _listed(source, givers, name, depot)].append(f"{order} ({decimal(now)})")
                elif not now:
                    own["loses ", _listed(target, takers, name, depot)].append(f"{order} ({decimal(was)})")
                elif was != now:
                    own["", ""].append(f"{order} is now {decimal(now)} (was {decimal(was)})")
    return {
        vehicle: [verb + ", ".join(orders) + others for (verb, others), orders in own.items()]
        for vehicle, own in sentences.items()
    }


def _exchanges(amounts: _Amounts) -> list[_Amounts]:
    """The groups of vehicles that have passed an order among themselves.

    Two depots may use one id for different orders, so a depot that carries as much as before is kept apart.
    """
    by_depot: dict[str | None, _Amounts] = defaultdict(dict)
    for vehicle, amount in amounts.items():
        by_depot[vehicle[0]][vehicle] = amount
    for depot in [depot for depot, own in by_depot.items() if _gain(own)]:
        by_depot[None] |= by_depot.pop(depot)
    return list(by_depot.values())


def _gain(amounts: _Amounts) -> float:
    return total(now - was for was, now in amounts.values())


def _listed(preposition: str, vehicles: list[NightVehicle], name: Namer, depot: str) -> str:
    if len(vehicles) > _MOST_NAMED:
        return f"{preposition}{len(vehicles):,} vehicles"
    return preposition + " and ".join(name(vehicle, depot) for vehicle in vehicles) if vehicles else ""


def _rearrangement(old: _Trips, new: _Trips) -> list[str]:
    """How a day differs that has the same orders in the same quantities."""
    if old == new:
        return []
    if sorted(old) == sorted(new):
        return ["the same trips in another order"]
    if list(map(sorted, old)) == list(map(sorted, new)):
        return ["the same stops in another order"]
    return ["the same orders, arranged differently"]


def _new_times(before: DayOutline, after: DayOutline, *, is_all_that_changed: bool) -> list[str]:
    if before.times == after.times:
        return []
    was, now = before.leaves, after.leaves
    if was and now and was != now:
        return [f"leaves at {now} (was {was})"]
    return ["the same stops at other times"] if is_all_that_changed else []


def _printed_times(day: list[Route]) -> list[str]:
    """To the minute, as a sheet has them."""
    times: list[float | None] = []
    for route in day:
        times += (route.start, route.end)
        times += (time for stop in route.stops for time in (stop.arrival, stop.start, stop.departure))
        times += (time for pause in route.breaks for time in (pause.start, pause.end))
    return list(map(clock, times))
