"""A whole plan from bare lists of stops, such as a planner's own routes."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

from ..outline import Outline
from ..plan import Costs, Plan, Route, Stats, Stop, TakenBreak, Unserved
from .days import CheckedTrip, Day, Network, look_up
from .events import Event, events_of
from .figures import WRITTEN_TOLERANCE, Exact, agrees, exact, written
from .orders import deliveries_of
from .schedule import best_effort, judge_times, schedule_with_stated, states_all_times, states_times
from .stated_times import listed_breaks
from .timetable import Timing
from .totals import totals_of
from .trips import peak_load


def complete_plan(instance: Outline, routes: Iterable[Route]) -> Plan:
    """Work out the figures of routes that say only who brings how much to whom, in which order.

    They may break any rule: `check_plan` says which. Missing times come from the day's shortest schedule,
    late where it must be. A leg with no road counts as 0. A route with an unknown id stays as it is.
    """
    routes = list(routes)
    network = Network(instance)
    timed = instance.has_times or any(map(states_times, routes))
    days = [complete_day(network, day, instance.now, timed=timed) for day in look_up(network, routes)[0]]
    hours = [judge_times(day, instance.now) for day in days if timed]
    for day in days:
        for trip in day:
            routes[trip.number - 1] = trip.route
    deliveries = deliveries_of(routes)
    totals = totals_of(instance, routes, days, hours, deliveries)
    unserved = list(_unserved(instance, deliveries))
    return Plan(
        name=instance.name,
        status="partial" if unserved else "complete",
        cost=written(totals.cost),
        penalty=written(totals.penalty),
        distance=written(totals.distance),
        routes=routes,
        unserved=unserved,
        stats=Stats(
            vehicles=len(days),
            utilisation=written(totals.utilisation),
            split_customers=totals.split_customers,
            working_time=written(totals.working_time) if timed else None,
            costs=Costs(**{part: written(cost) for part, cost in totals.costs.items()}),
        ),
    )


def complete_day(network: Network, day: Day, now: float, *, timed: bool) -> Day:
    """One vehicle's day as `complete_plan` works it out. Only locked trips leave before `now`."""
    day = list(map(_on_open_roads, day))
    routes = [trip.route for trip in day]
    if timed and not states_all_times(day) and (timings := _schedule(day, now)):
        routes = list(_timed(day, timings))
    several_depots = len(network.depots) > 1
    return [
        trip._replace(route=route.model_copy(update=_figures(trip, several_depots=several_depots)))
        for trip, route in zip(day, routes, strict=True)
    ]


def _on_open_roads(trip: CheckedTrip) -> CheckedTrip:
    legs, minutes = ([0 if math.isinf(leg) else leg for leg in each] for each in (trip.legs, trip.minutes))
    return trip._replace(legs=legs, minutes=minutes, distance=math.fsum(legs))


def _figures(trip: CheckedTrip, *, several_depots: bool) -> dict[str, Any]:
    """A distance that is right stays as it is written, so that a locked trip comes back to the digit."""
    distance = trip.route.distance if agrees(trip.route.distance, trip.distance) else written(trip.distance)
    figures = {"distance": distance, "load": written(float(peak_load(trip)))}
    if not several_depots:
        return figures
    return figures | {"depot": trip.depot.id, "end_depot": trip.end_depot.id if trip.end_depot else None}


def _schedule(day: Day, now: float) -> list[tuple[Event, Timing]]:
    """Empty if the day states times that no schedule has."""
    events = events_of(day, now)
    if not any(states_times(trip.route) for trip in day):
        return list(zip(events, best_effort(day, events)[0], strict=True))
    return list(zip(events, schedule_with_stated(day, events) or (), strict=False))


def _timed(day: Day, timings: list[tuple[Event, Timing]]) -> Iterator[Route]:
    """The day's routes with the times that they lack."""
    listed = deque(listed_breaks(day))
    leaves, stops, breaks = 0.0, [], []
    for event, (arrival, start, pauses) in timings:
        route = event.trip.route
        for begins, ends in pauses:
            is_listed = listed and abs(listed[0].start - begins) <= WRITTEN_TOLERANCE
            breaks.append(
                listed.popleft() if is_listed else TakenBreak(start=written(begins), end=written(ends))
            )
        if event.kind == "departure":
            leaves = start
        elif event.kind == "stop":
            stop = route.stops[event.stop]
            times = _lacking(stop, arrival=arrival, start=start, departure=start + event.minutes)
            stops.append(stop.model_copy(update=times))
        else:
            yield route.model_copy(
                update=_lacking(route, start=leaves, end=start) | {"stops": stops, "breaks": breaks}
            )
            stops, breaks = [], []


def _lacking(part: Route | Stop, **times: float) -> dict[str, Any]:
    return {name: written(time) for name, time in times.items() if getattr(part, name) is None}


def _unserved(instance: Outline, deliveries: dict[str, list[Exact]]) -> Iterator[Unserved]:
    for order in instance.customers:
        if (missing := exact(order.demand) - sum(deliveries.get(order.id, ()))) > 0:
            yield Unserved(customer=order.id, quantity=float(missing), reason="the given routes leave it out")
