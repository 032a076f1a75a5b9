"""Giving an edited day the times that it lacks, by the check's rules."""

import math
from collections.abc import Sequence

from .check.completion import complete_day
from .check.days import Day, Network
from .check.figures import WRITTEN_TOLERANCE
from .check.fleet import day_faults
from .check.schedule import judge_times, states_times
from .check.trips import trip_faults
from .earlier_plan import EarlierRoute
from .findings import Finding
from .outline import Outline
from .plan import Stop, TakenBreak

_MOST_PLACES_TRIED = 300

Trips = list[EarlierRoute]  # of one vehicle, in order


class Timetabler:
    """Times and judges versions of one vehicle's day, whose trips keep their numbers until it is done.

    No open trip leaves before `ready`. `last_trip` is the fixed trip, if any, that ends as a last trip does.
    """

    def __init__(self, instance: Outline, vehicle: str, ready: float, *, timed: bool) -> None:
        self._network = Network(instance.model_copy(update={"earlier_plan": None}))
        self._vehicle, self._ready, self._timed = vehicle, ready, timed
        self._departures: dict[int, float | None] = {}  # of the fixed trips
        self.last_trip: int | None = None

    def fix(self, fixed: Trips, day: Trips, added: EarlierRoute) -> list[str]:
        """Take note of the day's fixed trips. Returns what they or `added` name that the instance lacks."""
        if unknown := [name for route in (*fixed, added) for name in self._network.strangers(route)]:
            return list(dict.fromkeys(unknown))
        self._departures = {trip.trip: trip.start for trip in fixed}
        self._timed = self._timed or any(map(states_times, day))
        if fixed and self._network.ends_the_day(fixed[-1], was_last=fixed[-1] is day[-1]):
            self.last_trip = fixed[-1].trip
        return []

    def driven(self, trips: Trips) -> Trips:
        """The trips that serve an order, without stops that the instance does not know.

        The breaks of a trip that goes are taken at the depot, unless the day now begins later.
        """
        day: Trips = []
        breaks: list[TakenBreak] = []
        for trip in trips:
            stops = [stop for stop in trip.stops if stop.customer in self._network.customer_rows]
            breaks += trip.breaks
            if any(stop.quantity for stop in stops):
                if trip.start is None:
                    breaks = trip.breaks if self._is_locked(trip) else []
                elif not day and trip is not trips[0]:
                    breaks = [pause for pause in breaks if pause.end > trip.start + WRITTEN_TOLERANCE]
                day.append(trip.model_copy(update={"stops": stops, "breaks": breaks}))
                breaks = []
        if day and day[-1].trip != trips[-1].trip and day[-1].trip not in self._departures:
            vehicle = self._network.vehicles[self._vehicle]
            if not vehicle.return_to_depot or vehicle.end_depot not in (None, vehicle.depot):
                day[-1] = cleared_after(day[-1], len(day[-1].stops))  # it now ends elsewhere
        return day

    def insertions(self, trips: Trips, stop: Stop, further: EarlierRoute | None) -> list[tuple[int, Trips]]:
        """The days with the stop on an open trip, or with the further trip, shortest first.

        Each comes after the index of the trip that has the stop.
        """

        def distance(way: tuple[int, Trips]) -> float:
            return math.fsum(trip.distance for trip in self._checked(way[1]))

        ways = [(len(trips), [*trips, further])] if further else []
        for index, trip in reversed(list(enumerate(trips))):
            if trip.trip not in self._departures:
                gaps = range(len(trip.stops) + 1)
                longer = (with_stops(trip, [*trip.stops[:at], stop, *trip.stops[at:]]) for at in gaps)
                own = [(index, [*trips[:index], each, *trips[index + 1 :]]) for each in longer]
                ways = sorted(own, key=distance)[: _MOST_PLACES_TRIED // len(trips) + 1] + ways
        return sorted(ways, key=distance)

    def may_add_trip(self, trips: Trips) -> bool:
        if len(trips) >= self._network.vehicles[self._vehicle].max_trips:
            return False
        return all(trip.end_depot is trip.depot for trip in self._checked(trips) if trip.locked)

    def first_right(self, attempts: Sequence[Trips]) -> tuple[Trips, list[Finding]]:
        """The first version that keeps every rule, complete; or else what the last one breaks."""
        day, findings = self._first_right(attempts)
        return _numbered(day), findings

    def salvaged(self, attempts: Sequence[Trips]) -> tuple[Trips, list[Finding]]:
        """As `first_right`, but it is enough that the fixed trips hold: a search mends the open ones.

        These are then timed after the fixed ones, late where they must be and without breaks.
        """
        day, findings = self._first_right(attempts)
        if not findings:
            return _numbered(day), []
        fixed_only = [
            [trip if trip.trip in self._departures else with_stops(trip, []) for trip in trips]
            for trips in attempts
        ]
        day, findings = self._first_right(fixed_only)
        restless = self._network.vehicles[self._vehicle].model_copy(update={"breaks": []})
        rest = [
            trip._replace(vehicle=restless)
            for trip in self._checked(self.driven(attempts[-1]))
            if trip.route.trip not in self._departures
        ]
        day += complete_day(self._network, rest, self._free(day), timed=self._timed) if rest else []
        return _numbered(sorted(day, key=lambda trip: trip.route.trip)), findings

    def _first_right(self, attempts: Sequence[Trips]) -> tuple[Day, list[Finding]]:
        findings: list[Finding] = []
        for trips in attempts:
            if not (day := self._checked(self.driven(trips))):
                return [], []
            if not (findings := self._findings(day)):
                day = complete_day(self._network, day, self._free(day), timed=self._timed)
                if not (findings := self._findings(day)):
                    return day, []
        return [], findings

    def _checked(self, trips: Trips) -> Day:
        day = []
        for number, trip in enumerate(trips, 1):
            is_last = trip.trip == self.last_trip if trip.trip in self._departures else trip is trips[-1]
            day.append(self._network.trip(number, trip, is_last=is_last, locked=self._is_locked(trip)))
        return day

    def _is_locked(self, trip: EarlierRoute) -> bool:
        """A fixed trip that has lost its departure waits for `ready` as an open one does."""
        return trip.trip in self._departures and trip.start == self._departures[trip.trip]

    def _findings(self, day: Day) -> list[Finding]:
        pass_through = self._network.instance.pass_through
        findings = [*day_faults(day), *(fault for trip in day for fault in trip_faults(trip, pass_through))]
        return findings or (judge_times(day, self._free(day)).faults if self._timed else [])

    def _free(self, day: Day) -> float:
        """When the first open trip can leave, so that lateness is reckoned from the times that are fixed."""
        free = self._ready
        for trip in day:
            if not trip.locked or trip.route.end is None:
                break
            free = max(free, trip.route.end + trip.vehicle.reload_time - WRITTEN_TOLERANCE)
        return free


def _numbered(day: Day) -> Trips:
    return [EarlierRoute(**dict(trip.route, trip=number)) for number, trip in enumerate(day, 1)]


def with_stops(trip: EarlierRoute, stops: list[Stop]) -> EarlierRoute:
    return trip.model_copy(update={"stops": stops})


def cleared_after(
    trip: EarlierRoute, kept: int, *, services: bool = False, breaks: bool = False
) -> EarlierRoute:
    """The trip with its times up to the first `kept` stops. If asked, later services and breaks stay too."""
    later = [
        Stop(customer=stop.customer, quantity=stop.quantity, start=stop.start if services else None)
        for stop in trip.stops[kept:]
    ]
    until = (trip.stops[kept - 1].departure if kept else trip.start) or 0
    taken = [pause for pause in trip.breaks if breaks or pause.end <= until + WRITTEN_TOLERANCE]
    changed = {"stops": trip.stops[:kept] + later, "breaks": taken, "end": None, "end_depot": None}
    return trip.model_copy(update=changed)


def untimed(trip: EarlierRoute) -> EarlierRoute:
    """The trip without its times. Its breaks count only if it goes, and a later trip has to take them."""
    return cleared_after(trip, 0, breaks=True).model_copy(update={"start": None})
