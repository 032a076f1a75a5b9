"""A vehicle's day as the rules of time see it: departures, services and ends, each within its windows."""

import math
from typing import Literal, NamedTuple

from ..findings import Finding
from ..values import span
from .days import CheckedTrip, Day, day_fault

Window = tuple[float, float]
BreakRule = tuple[float, float, float]  # the earliest and latest beginning, and the duration

ANY_TIME = [(0.0, math.inf)]


class Event(NamedTuple):
    kind: Literal["departure", "stop", "end"]
    trip: CheckedTrip
    stop: int  # its index in the trip, if it is a stop
    approach: float  # the minutes of driving or reloading before it, which a break may interrupt
    windows: list[Window]  # when it may begin, earliest first
    minutes: float  # how long it takes, without interruption
    sealed: bool = False  # whether only the breaks that the plan lists may come before it

    def fault(self, code: str, /, **values: object) -> Finding:
        """A finding about its trip and, if it is a stop, its order."""
        if self.kind == "stop":
            values["order"] = self.trip.customers[self.stop].id
        return self.trip.fault(code, **values)

    def too_late(self, minute: float) -> Finding:
        """The fault of beginning after the last window."""
        closes = max(closes for _, closes in self.windows)
        if self.kind == "stop":
            code = "time_windows" if len(self.windows) > 1 else "time_window"
            return self.fault(code, value=minute, limit=closes)
        if self.kind == "departure":
            return self.fault("leaves_after_closing", value=minute, limit=closes, depot=self.trip.depot.id)
        if self.trip.end_depot and closes < span(self.trip.vehicle.shift)[1]:
            return self.fault("ends_after_closing", value=minute, limit=closes, depot=self.trip.end_depot.id)
        return self.fault("shift", value=minute, limit=closes)


def events_of(day: Day, now: float) -> list[Event]:
    """`now` is the time before which only locked trips leave."""
    vehicle = day[0].vehicle
    shift_starts, shift_ends = span(vehicle.shift)
    events = []
    for trip in day:
        opens, closes = span(trip.depot.time_window)
        ready = max(shift_starts, opens, 0 if trip.locked else max(now, trip.away_until))
        stops = []
        since_service = math.inf  # the distance driven since this trip last served an order
        for index, (stop, order) in enumerate(zip(trip.route.stops, trip.customers, strict=True)):
            since_service += trip.legs[index]
            windows, minutes = ANY_TIME, 0.0
            if stop.quantity > 0:
                windows = order.windows
                minutes = order.service_time + order.service_time_per_unit * stop.quantity
                if since_service:
                    minutes += order.setup_time
                if order.release_time > ready:
                    ready = order.release_time
                since_service = 0
            stops.append(Event("stop", trip, index, trip.minutes[index], windows, minutes))
        reloading = 0 if trip is day[0] else vehicle.reload_time
        events += [Event("departure", trip, 0, reloading, [(ready, closes)], 0), *stops]
        way_back, latest = 0.0, shift_ends
        if trip.end_depot:
            way_back, latest = trip.minutes[-1], min(latest, span(trip.end_depot.time_window)[1])
        events.append(Event("end", trip, 0, way_back, [(0, latest)], 0))
    return events


def break_fault(day: Day, code: str, rule: BreakRule) -> Finding:
    """A finding about one of the vehicle's breaks. Its `latest` is None if the window never closes."""
    earliest, latest, duration = rule
    return day_fault(
        day, code, earliest=earliest, latest=None if latest == math.inf else latest, duration=duration
    )
