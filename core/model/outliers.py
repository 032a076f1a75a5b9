"""Customers that lie so far out that their coordinates are probably a slip."""

import math
from collections.abc import Iterator
from statistics import median_low

from .geometry import beeline, great_circle, point_of
from .outline import Outline
from .parts import Customer, Depot, Place
from .wording import quoted

_FAR_KM = 1000  # beyond a day's drive
_FAR_TIMES_USUAL = 50
_NEAR_KM = 100  # never absurd, however close the other customers are


def far_customers(instance: Outline) -> Iterator[tuple[Customer, str]]:
    """Each with its warning, by its distance from the nearest depot."""
    depots = [depot for depot in instance.all_depots if depot.is_located]
    if not depots or _all_near(depots[0], instance.customers):
        return
    customers = [customer for customer in instance.customers if customer.is_located]
    nearest = depots * len(customers) if len(depots) == 1 else _nearest(depots, customers)
    distances = list(map(beeline, nearest, customers))
    far = _FAR_TIMES_USUAL * median_low([distance for distance in distances if distance] or [0])
    if depots[0].lat is not None:
        far = min(max(far, _NEAR_KM), _FAR_KM)
    for depot, customer, distance in zip(nearest, customers, distances, strict=True):
        if distance > far:
            origin = "nearest depot" if len(depots) > 1 else "depot"
            yield customer, _far_warning(depot, customer, distance, origin)


def _all_near(depot: Depot, customers: list[Customer]) -> bool:
    """A quick answer for most depots on the globe: no degree, in any direction, is longer than 112 km."""
    lat, lon = depot.lat, depot.lon
    if lat is None or lon is None:
        return False
    gaps = [math.hypot((each.lat or 0) - lat, (each.lon or 0) - lon) for each in customers]
    return max(gaps, default=0) * 112 <= _NEAR_KM


def _nearest(depots: list[Depot], customers: list[Customer]) -> list[Depot]:
    import numpy as np  # few instances need it here

    points = np.array([point_of(place) for place in (*depots, *customers)], dtype=np.float64).T
    if depots[0].lat is not None:  # the nearest through the globe is also the nearest over it
        lat, lon = np.radians(points)
        points = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    least, nearest = np.full(len(customers), np.inf), np.zeros(len(customers), dtype=np.intp)
    for index in range(len(depots)):
        gaps = ((points[:, len(depots) :] - points[:, [index]]) ** 2).sum(axis=0)
        nearest[gaps < least] = index
        least = np.minimum(least, gaps)
    return [depots[index] for index in nearest]


def _far_warning(depot: Place, customer: Customer, distance: float, origin: str) -> str:
    start = f"customer {quoted(customer.id)} is {distance:,.0f}"
    if depot.lat is None or depot.lon is None or customer.lat is None or customer.lon is None:
        return f"{start} from the {origin}, far beyond the others; are its x and y swapped or mistyped?"
    swapped = great_circle((depot.lat, depot.lon), (customer.lon, customer.lat))
    if abs(customer.lon) <= 90 and swapped < distance / 2:
        return f"{start} km from the {origin}; with lat and lon swapped it would be {swapped:,.0f} km"
    return f"{start} km from the {origin}; are lat and lon swapped or mistyped?"
