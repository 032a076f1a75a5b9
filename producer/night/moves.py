"""Putting an order on a vehicle that the planner has chosen. The check judges each place that it could go."""

import math
import re
from collections.abc import Iterator
from itertools import islice

from ...core.model import Instance, Stop
from ...core.model.check import complete_plan
from ...core.model.check.days import Day, Network, is_drivable, look_up
from ...core.model.check.fleet import day_faults
from ...core.model.check.schedule import judge_times
from ...core.model.check.sentences import labelled
from ...core.model.check.trips import trip_faults
from ...core.model.earlier_plan import EarlierPlan, EarlierRoute

_MOST_PLACES_TRIED = 300
_VEHICLE = re.compile(r"""^(?:route \d+ \()?(?:vehicle )?(['"]).*?\1 unit \d+(?:, trip \d+\))?[:,] """)
_MINUTES = re.compile(r"(?:minute )?[0-9.]+ \(([0-9]+:[0-9]{2})\)")


class BrokenRuleError(Exception):
    """Its text is the rule, in the check's words."""


class VehicleDay:
    """One vehicle's trips in order. Those that are locked, or have left by `now`, cannot change."""

    def __init__(
        self, instance: Instance, vehicle: str, unit: int, trips: list[EarlierRoute], now: float | None
    ) -> None:
        self._vehicle, self._unit = next(it for it in instance.vehicles if it.id == vehicle), unit
        self._terms = EarlierPlan(routes=trips, now=now)
        self._instance = instance.model_copy(update={"earlier_plan": self._terms})
        self._network = Network(self._instance)
        self._fixed = {trip.trip for trip in trips if self._terms.is_locked(trip)}
        self._trips = [trip if trip.trip in self._fixed else _untimed(trip) for trip in trips]

    def without(self, order: str) -> list[EarlierRoute]:
        """The day without the order, but for its locked trips."""
        trips = [
            trip if trip.trip in self._fixed else _with_stops(trip, _other_stops(trip, order))
            for trip in self._trips
        ]
        return self._timed([trip for trip in trips if any(stop.quantity for stop in trip.stops)])

    def with_stop(self, stop: Stop) -> tuple[list[EarlierRoute], int]:
        """The day with the stop at its best place, and that trip's number. Raises BrokenRuleError."""
        options = [(self._checked(trips), trips, number) for trips, number in self._insertions(stop)]
        options.sort(key=lambda option: math.fsum(trip.distance for trip in option[0]))
        if not options:
            raise BrokenRuleError("its trips are locked or have left, and it may drive no further one")
        fewest: list[str] = []
        for day, trips, number in options:
            if not (faults := self._faults(day)):
                return self._timed(trips), number
            fewest = faults if not fewest or len(faults) < len(fewest) else fewest
        raise BrokenRuleError("; ".join(map(in_plain_words, fewest[:3])))

    def _insertions(self, stop: Stop) -> Iterator[tuple[list[EarlierRoute], int]]:
        trips = self._trips
        for index, trip in enumerate(trips):
            if trip.trip not in self._fixed:
                for at in islice(self._nearest_gaps(trip, stop), _MOST_PLACES_TRIED // len(trips) + 1):
                    longer = _with_stops(trip, [*trip.stops[:at], stop, *trip.stops[at:]])
                    yield [*trips[:index], longer, *trips[index + 1 :]], trip.trip
        if len(trips) < self._vehicle.max_trips:
            number = trips[-1].trip + 1 if trips else 1
            own = EarlierRoute(vehicle=self._vehicle.id, unit=self._unit, trip=number, stops=[stop])
            yield [*trips, own], number

    def _nearest_gaps(self, trip: EarlierRoute, stop: Stop) -> list[int]:
        def length(stops: list[Stop]) -> float:
            return self._network.trip(0, _with_stops(trip, stops), is_last=False).distance

        def detour(at: int) -> float:
            before, after = trip.stops[max(at - 1, 0) : at], trip.stops[at : at + 1]
            return length([*before, stop, *after]) - length([*before, *after])

        return sorted(range(len(trip.stops) + 1), key=detour)

    def _checked(self, trips: list[EarlierRoute]) -> Day:
        return look_up(self._network, trips)[0][0]

    def _faults(self, day: Day) -> list[str]:
        faults = list(day_faults(day))
        faults += (fault for trip in day for fault in trip_faults(trip, self._instance.pass_through))
        if not faults and self._instance.has_times and is_drivable(day):
            faults += judge_times(day, self._instance.now).faults
        return list(map(labelled, faults))

    def _timed(self, trips: list[EarlierRoute]) -> list[EarlierRoute]:
        completed = complete_plan(self._instance, trips).routes
        return [trip.model_copy(update=dict(full)) for trip, full in zip(trips, completed, strict=True)]


def in_plain_words(fault: str) -> str:
    """The check's finding without the vehicle, which the planner has just named, and with times of day."""
    return _MINUTES.sub(r"\1", _VEHICLE.sub("", fault))


def _other_stops(trip: EarlierRoute, order: str) -> list[Stop]:
    return [stop for stop in trip.stops if stop.customer != order or not stop.quantity]


def _with_stops(trip: EarlierRoute, stops: list[Stop]) -> EarlierRoute:
    return trip.model_copy(update={"stops": stops})


def _untimed(trip: EarlierRoute) -> EarlierRoute:
    stops = [Stop(customer=stop.customer, quantity=stop.quantity) for stop in trip.stops]
    return EarlierRoute(vehicle=trip.vehicle, unit=trip.unit, trip=trip.trip, stops=stops)
