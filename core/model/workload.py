"""How many trips an instance's orders need. A few bytes of input can ask for billions."""

import math
from operator import mul

from .columns import Columns
from .limits import MAX_TRIPS
from .outline import Outline


def trips_past_limit(instance: Outline, orders: Columns) -> tuple[float, int] | None:
    """The number of trips and the index of the customer that needs most, if the trips are too many."""
    if _trips_at_worst(instance, orders) <= MAX_TRIPS:
        return None
    from .trip_estimate import trips_by_customer  # loads numpy, which few instances need here

    trips = trips_by_customer(instance)
    return (trips.sum(), int(trips.argmax())) if trips.sum() > MAX_TRIPS else None


def _trips_at_worst(instance: Outline, orders: Columns) -> float:
    """With a vehicle as small as the smallest in every respect, which whole lots leave half empty."""
    tightest: dict[str, float] = {}
    for vehicle in instance.vehicles:
        for name, most in vehicle.max_load.items():
            if most:
                tightest[name] = min(most, tightest.get(name, most))
    smallest = min(vehicle.capacity for vehicle in instance.vehicles)
    trips = sum(orders["demand"]) / smallest
    for name, most in tightest.items():
        per_unit = [loads.get(name, 0) for loads in orders["load_per_unit"]]
        trips += sum(map(mul, orders["demand"], per_unit)) / most
    shortest_day = min(filter(None, (vehicle.longest_day for vehicle in instance.vehicles)), default=math.inf)
    if shortest_day < math.inf:
        trips += sum(map(mul, orders["demand"], orders["service_time_per_unit"])) / shortest_day
    return 2 * trips
