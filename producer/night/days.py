"""Edits of one vehicle's day. The check judges each way of making one."""

import math
from collections.abc import Callable, Collection, Sequence

from ...core.model import Instance, Stop
from ...core.model.earlier_plan import EarlierPlan, EarlierRoute
from ...core.model.findings import Finding, Sentences, error
from ...core.model.retiming import Timetabler, Trips, cleared_after, untimed, with_stops

SENTENCES: Sentences = {
    "no_open_trip": "its trips are locked or have left, and it may drive no further one",
    "no_further_trip": "it may drive no further trip",
    "no_such_trip": "it has no trip {trip}",
    "no_such_stop": "trip {trip} has only {stops} of the {stops_done} stops",
    "not_in_instance": "it names the unknown {what}",
}
_LOAD_RULES = {"capacity", "max_load"}
_DAY_RULES = {"max_distance", "max_stops", "served_twice"}


class BrokenRuleError(Exception):
    """An edit cannot be made. `findings` has up to three reasons."""

    def __init__(self, findings: Sequence[Finding]) -> None:
        self.findings = list(findings[:3])
        super().__init__(self.findings)


class VehicleDay:
    """One vehicle's trips in order. Those that are locked, or have left by `now`, are fixed.

    No open trip leaves before `now` or `not_before`. `measure` adds a road server's matrices to an instance.
    Each edit returns the whole day, numbered from 1, with its figures and times.
    """

    def __init__(
        self,
        instance: Instance,
        vehicle: str,
        unit: int,
        trips: list[EarlierRoute],
        now: float | None,
        *,
        not_before: float | None = None,
        measure: Callable[[Instance], Instance] = lambda instance: instance,
    ) -> None:
        self._instance, self._vehicle, self._unit, self._measure = instance, vehicle, unit, measure
        self._trips, self._now = trips, now
        self._fixed = {trip.trip for trip in filter(EarlierPlan(now=now).is_locked, trips)}
        self._ready = max((time for time in (now, not_before) if time is not None), default=None)

    def without(self, order: str) -> list[EarlierRoute]:
        """Give the day with the order off its open trips, which are timed anew, late where they must be."""
        trips = self._reopened(self._trips)
        for index, trip in enumerate(trips):
            if trip.trip not in self._fixed:
                kept = [stop for stop in trip.stops if stop.customer != order or not stop.quantity]
                trips[index] = with_stops(trip, kept)
        return _accepted(*self._timetabler(self._fixed).salvaged([trips]))

    def with_stop(self, stop: Stop) -> list[EarlierRoute]:
        """Put the stop at its best place in the day. A refusal is of the place nearest to fitting."""
        timetabler, refusals = self._timetabler(self._fixed, stop), []
        trips = timetabler.driven(self._reopened(self._trips))
        number = self._trips[-1].trip + 1 if self._trips else 1
        may_add = timetabler.may_add_trip(trips)
        further = EarlierRoute(vehicle=self._vehicle, unit=self._unit, trip=number, stops=[stop])
        for index, longer in timetabler.insertions(trips, stop, further if may_add else None):
            day, findings = timetabler.first_right([longer])
            if not findings:
                return day
            named = {"on_trip": index + 1} if len(longer) > 1 else {}
            refusals.append([error(finding.code, **finding.values, **named) for finding in findings])
        findings = min(refusals, key=_gravity, default=[error("no_open_trip")])
        if not may_add and any(finding.code in _LOAD_RULES for finding in findings):
            findings = [*findings[:2], error("no_further_trip")]
        raise BrokenRuleError(findings)

    def struck(self, orders: Collection[str]) -> list[EarlierRoute]:
        """Strike these orders' stops, on fixed trips too. As few times change as the rules allow.

        Raises BrokenRuleError if the fixed trips cannot be driven without those stops.
        """
        attempts = [
            [_struck(trip, orders, services=services, breaks=breaks) for trip in self._trips]
            for services, breaks in ((True, True), (True, False), (False, False))
        ]
        trips = attempts[-1]
        first = next(
            (index for index, trip in enumerate(trips) if trip is not self._trips[index]), len(trips)
        )
        later = [
            cleared_after(trip, 0) if self._has_left(trip) else untimed(trip) for trip in trips[first + 1 :]
        ]
        attempts += [self._reopened(trips), self._reopened(trips[: first + 1] + later)]
        return _accepted(*self._timetabler(self._fixed).salvaged(attempts))

    def cut(self, trip: int, stops_done: int) -> list[EarlierRoute]:
        """Give what was driven, all locked, up to a breakdown after so many serving stops of that trip."""
        broken = next((route for route in self._trips if route.trip == trip), None)
        if broken is None:
            raise BrokenRuleError([error("no_such_trip", trip=trip)])
        done = [0, *(count for count, stop in enumerate(broken.stops, 1) if stop.quantity)]
        if not 0 <= stops_done < len(done):
            raise BrokenRuleError(
                [error("no_such_stop", trip=trip, stops=len(done) - 1, stops_done=stops_done)]
            )
        earlier, kept = [route for route in self._trips if route.trip < trip], done[stops_done]
        # The only way home may lead past the stops that are left.
        passed = [Stop(customer=stop.customer, quantity=0) for stop in broken.stops[kept:]]
        ways = [with_stops(cleared_after(broken, kept), broken.stops[:kept] + way) for way in ([], passed)]
        attempts = [[*earlier, way] for way in (ways if self._instance.pass_through else ways[:1])]
        timetabler = self._timetabler({route.trip for route in attempts[0]})
        for last_trip in trip, None:  # if it cannot end as a last trip does, it goes back to its depot
            timetabler.last_trip = last_trip
            day, findings = timetabler.first_right(attempts)
            if not findings:
                return [route.model_copy(update={"locked": True}) for route in day]
        raise BrokenRuleError(findings)

    def _has_left(self, trip: EarlierRoute) -> bool:
        return self._now is not None and trip.start is not None and trip.start < self._now

    def _reopened(self, trips: Trips) -> Trips:
        return [trip if trip.trip in self._fixed else untimed(trip) for trip in trips]

    def _timetabler(self, fixed: set[int], *added: Stop) -> Timetabler:
        instance = self._instance
        timed = instance.has_times or self._ready is not None
        own_roads = any(vehicle.distances or vehicle.durations for vehicle in instance.vehicles)
        if not (instance.distances or instance.durations or own_roads):
            needed = {
                stop.customer for stops in (added, *(trip.stops for trip in self._trips)) for stop in stops
            }
            orders = [order for order in instance.customers if order.id in needed]
            part = {"customers": orders, "seed_customers": None, "earlier_plan": None}
            instance = self._measure(instance.model_copy(update=part))
        own = EarlierRoute(vehicle=self._vehicle, unit=self._unit, stops=list(added))
        timetabler = Timetabler(instance, self._vehicle, self._ready or 0, timed=timed or instance.has_times)
        if unknown := timetabler.fix([trip for trip in self._trips if trip.trip in fixed], self._trips, own):
            raise BrokenRuleError([error("not_in_instance", what=what) for what in unknown])
        return timetabler


def _accepted(day: Trips, findings: list[Finding]) -> Trips:
    if findings:
        raise BrokenRuleError(findings)
    return day


def _struck(trip: EarlierRoute, orders: Collection[str], *, services: bool, breaks: bool) -> EarlierRoute:
    first = next((index for index, stop in enumerate(trip.stops) if stop.customer in orders), None)
    if first is None:
        return trip
    shorter = with_stops(trip, [stop for stop in trip.stops if stop.customer not in orders])
    return cleared_after(shorter, first, services=services, breaks=breaks)


def _gravity(findings: list[Finding]) -> tuple[bool, bool, bool, float]:
    """No room is the gravest refusal, then no road, then a limit of the day; then by how much is missed."""
    codes = {finding.code for finding in findings}
    over = (float(each.values["value"]) - each.values["limit"] for each in findings if "limit" in each.values)
    return bool(codes & _LOAD_RULES), "no_road" in codes, bool(codes & _DAY_RULES), math.fsum(over)
