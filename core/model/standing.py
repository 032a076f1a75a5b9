"""The trips of an earlier plan that stay as they are: the locked ones, and those that lead up to them."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from decimal import Decimal

from .check import complete_plan
from .check.days import CheckedTrip, Day, Network, is_drivable, label_of
from .check.figures import exact, plain
from .check.fleet import day_faults, stock_faults
from .check.locks import Unit
from .check.orders import deliveries_of, splitting_faults
from .check.pins import Pins
from .check.schedule import judge_times, states_times
from .check.sentences import labelled
from .check.trips import trip_faults
from .earlier_plan import EarlierRoute
from .errors import Fault, InputError
from .findings import Finding, error
from .outline import Outline
from .parts import Vehicle
from .plan import Route, TakenBreak

_MOST_FAULTS = 50


def standing_routes(instance: Outline, max_visits: int | None = None) -> list[EarlierRoute]:
    """Each vehicle's locked trips, and its unlocked trips before them if these still fit as they are.

    They are in order, numbered from 1, and have all their figures and times. By themselves they are a right
    plan. Raises InputError if a locked trip does not fit. `max_visits` is the option of that name.
    """
    earlier = instance.earlier_plan
    if earlier is None or not any(map(earlier.is_locked, earlier.routes)):
        return []
    standing = _Standing(instance, max_visits)
    if faults := standing.faults(on_these_roads=True):
        raise InputError(Fault("earlier_plan.routes", fault) for fault in faults)
    standing.add_leading_trips()
    trips = [(trip, number) for day in standing.days() for number, trip in enumerate(day, 1)]
    completed = complete_plan(instance, [trip.route for trip, _ in trips]).routes
    return [
        EarlierRoute.model_validate(dict(route, trip=number, locked=trip.locked))
        for route, (trip, number) in zip(completed, trips, strict=True)
    ]


def may_continue(instance: Outline, route: Route) -> bool:
    """Whether one of the standing routes ends at its vehicle's own depot, so that another trip can follow."""
    vehicle = next(each for each in instance.vehicles if each.id == route.vehicle)
    if vehicle.return_to_depot and vehicle.end_depot in (None, vehicle.depot or instance.all_depots[0].id):
        return True
    return not Network(instance).ends_the_day(route, was_last=True)


def locked_trip_faults(instance: Outline) -> list[str]:
    """Why the locked trips cannot be driven. A road server may yet replace the distances of lat and lon."""
    earlier = instance.earlier_plan
    if earlier is None or not any(map(earlier.is_locked, earlier.routes)):
        return []
    owners: list[Outline | Vehicle] = [instance, *instance.vehicles]
    has_matrix = any(owner.distances or owner.durations for owner in owners)
    return _Standing(instance, None).faults(on_these_roads=has_matrix or instance.all_depots[0].lat is None)


class _Standing:
    """The earlier plan's days up to each vehicle's last locked trip, and which of their trips are kept."""

    def __init__(self, instance: Outline, max_visits: int | None) -> None:
        assert instance.earlier_plan is not None
        self._instance, self._earlier, self._max_visits = instance, instance.earlier_plan, max_visits
        self._network = Network(instance)
        self._step = Decimal(10) ** -instance.decimals
        self._timed = instance.has_times
        self._unknown: list[str] = []
        self._days: dict[Unit, list[tuple[int, EarlierRoute]]] = defaultdict(list)
        for number, route in sorted(enumerate(self._earlier.routes, 1), key=lambda entry: entry[1].trip):
            self._days[route.vehicle, route.unit].append((number, route))
        self._kept: dict[int, CheckedTrip] = {}
        for day in self._days.values():
            namesakes = Counter(route.trip for _, route in day)
            for number, route in day:
                if self._earlier.is_locked(route):
                    self._keep_locked(number, route, namesakes[route.trip], was_last=number == day[-1][0])

    def _keep_locked(self, number: int, route: EarlierRoute, namesakes: int, *, was_last: bool) -> None:
        faults = [f"unknown {stranger}" for stranger in self._network.strangers(route)]
        if namesakes > 1:
            faults.append("another route has the same vehicle, unit and trip")
        self._unknown += [f"{label_of(number, route)}: {fault}" for fault in faults]
        if not faults:
            is_last = self._network.ends_the_day(route, was_last=was_last)
            self._kept[number] = self._network.trip(number, route, is_last=is_last, locked=True)

    def days(self) -> list[Day]:
        return [day for unit in self._days if (day := self._day(unit))]

    def _day(self, unit: Unit) -> Day:
        """The breaks of a dropped trip are still taken, at the depot, unless the day now begins later."""
        day: Day = []
        inherited: list[TakenBreak] = []
        follows_dropped = False
        for number, route in self._days[unit]:
            if (trip := self._kept.get(number)) is None:
                inherited, follows_dropped = inherited + route.breaks, True
                continue
            if follows_dropped and route.start is not None:
                breaks = inherited + route.breaks
                breaks = breaks if day else [pause for pause in breaks if pause.end > route.start]
                trip = trip._replace(route=route.model_copy(update={"breaks": breaks}))
            day.append(trip)
            inherited, follows_dropped = [], False
        return day

    def faults(self, *, on_these_roads: bool) -> list[str]:
        days = self.days()
        broken = [fault for day in days for fault in self._day_faults(day, on_these_roads)]
        broken += self._supply_faults([trip for day in days for trip in day])
        faults = self._unknown + list(map(labelled, broken))
        return [f"a locked trip no longer fits: {fault}" for fault in faults[:_MOST_FAULTS]]

    def add_leading_trips(self) -> None:
        withdrawn = {(entry.vehicle, entry.unit) for entry in self._earlier.withdrawn}
        pins = Pins(self._instance)
        visits: dict[str, list[CheckedTrip]] = defaultdict(list)
        for trip in self._kept.values():
            for order in trip.customers:
                visits[order.id].append(trip)
        for unit, day in self._days.items():
            last_locked = max((route.trip for number, route in day if number in self._kept), default=0)
            for number, route in day if unit not in withdrawn else ():
                if number in self._kept or route.trip >= last_locked or self._network.strangers(route):
                    continue
                if any(trip.route.trip == route.trip for trip in self._day(unit)):
                    continue
                trip = self._kept[number] = self._network.trip(number, route, is_last=False)
                rivals = {other.number: other for order in trip.customers for other in visits[order.id]}
                if trip.depot.stock is not None:
                    rivals = self._kept
                supplied = list((rivals | {number: trip}).values())
                misfits = any(self._day_faults(self._day(unit), True)) or any(self._supply_faults(supplied))
                if misfits or pins.are_broken_by(other.route for other in supplied):
                    del self._kept[number]
                    continue
                for order in trip.customers:
                    visits[order.id].append(trip)

    def _day_faults(self, day: Day, on_these_roads: bool) -> Iterator[Finding]:
        measured = day if on_these_roads else [trip._replace(distance=0) for trip in day]
        yield from day_faults(measured)
        for trip in day:
            yield from trip_faults(trip, self._instance.pass_through)
        if on_these_roads and is_drivable(day) and (self._timed or any(states_times(t.route) for t in day)):
            yield from judge_times(day, self._instance.now).faults

    def _supply_faults(self, trips: list[CheckedTrip]) -> Iterator[Finding]:
        """What the trips together bring an order, or take from a depot, that they may not."""
        last_visit = {order.id: (order, trip) for trip in trips for order in trip.customers}
        for name, quantities in deliveries_of([trip.route for trip in trips]).items():
            order, trip = last_visit[name]
            faults = list(splitting_faults(order, quantities, self._step, self._max_visits))
            if sum(quantities) > exact(order.demand):
                faults = [error("over_demand", order=name, value=plain(sum(quantities)), limit=order.demand)]
            yield from (trip.fault(fault.code, **fault.values) for fault in faults)
        for depot in {trip.depot.id: trip.depot for trip in trips if trip.depot.stock is not None}.values():
            own = [trip for trip in trips if trip.depot is depot]
            yield from (own[-1].fault(fault.code, **fault.values) for fault in stock_faults([depot], [own]))
