"""The rules for each vehicle's whole day, apart from its times, and for each depot's stock."""

import math
from collections import defaultdict
from collections.abc import Iterator

from ..findings import Finding, error
from ..parts import Depot
from .days import Day, day_fault, vehicle_label
from .figures import NOISE, Exact, exact, plain


def day_faults(day: Day) -> Iterator[Finding]:
    vehicle, unit = day[0].vehicle, day[0].route.unit
    if unit < 1:
        yield day_fault(day, "unit_below_one")
    elif vehicle.count is not None and unit > vehicle.count:
        yield day_fault(day, "unit_over_count", limit=vehicle.count, value=unit)
    if len(day) > vehicle.max_trips:
        yield day_fault(day, "max_trips", value=len(day), limit=vehicle.max_trips)
    for trip in day[:-1]:
        if trip.locked and trip.end_depot is not trip.depot:
            yield day_fault(day, "day_is_over", last_trip=trip.route.trip)
    if (longest := vehicle.max_distance) is not None:
        distance = math.fsum(trip.distance for trip in day)
        if longest * (1 + 1e-12) + NOISE < distance < math.inf:
            yield day_fault(day, "max_distance", value=distance, limit=longest)
    if vehicle.max_stops is not None:
        stops = sum(stop.quantity > 0 for trip in day for stop in trip.route.stops)
        if stops > vehicle.max_stops:
            yield day_fault(day, "max_stops", value=stops, limit=vehicle.max_stops)


def numbering_faults(day: Day) -> Iterator[str]:
    if any(trip.route.trip != number for number, trip in enumerate(day, 1)):
        yield f"{vehicle_label(day)}: its trips are not numbered from 1 without gap or repeat"


def stock_faults(depots: list[Depot], days: list[Day]) -> Iterator[Finding]:
    sent: dict[str, Exact] = defaultdict(int)
    for day in days:
        for trip in day if day[0].depot.stock is not None else ():
            stops = zip(trip.route.stops, trip.customers, strict=True)
            sent[trip.depot.id] += sum(exact(s.quantity) for s, order in stops if order.kind == "delivery")
    return over_stock(depots, sent)


def over_stock(depots: list[Depot], sent: dict[str, Exact]) -> Iterator[Finding]:
    """`sent` has what each depot delivers."""
    for depot in depots:
        if depot.stock is not None and sent[depot.id] > exact(depot.stock):
            yield error("stock", depot=depot.id, value=plain(sent[depot.id]), limit=depot.stock)
