"""The store's formats. A job gets the lowest that holds it, so that earlier releases can work on it.

1: the first release's. Later fields of the record are ones that it may ignore.
2: matrices that are stored apart, or anything in the instance that the first release would refuse.
3: an earlier plan with `pins` or `away`.
"""

from itertools import chain, repeat
from typing import Any

STORE_FORMAT = 1  # of the keys that all jobs share
NEWEST_JOB_FORMAT = 3

_PLACE = {"id", "x", "y", "lat", "lon"}
_MATRICES = {"distances", "durations"}
_INSTANCE = {
    "name",
    "depot",
    "customers",
    "vehicles",
    "rounding",
    "pass_through",
    "seed_customers",
} | _MATRICES
_CUSTOMER = _PLACE | {"demand", "max_visits", "min_delivery", "lot_size", "load_per_unit"}
_CUSTOMER |= {"service_time", "time_window"}
_VEHICLE = _MATRICES | {"id", "capacity", "count", "fixed_cost", "cost_per_distance", "max_load", "speed"}
_VEHICLE |= {"shift", "max_trips", "reload_time", "return_to_depot"}


def format_of(instance: dict[str, Any], *, matrices_apart: bool) -> int:
    """`instance` is plain data without defaults."""
    earlier = instance.get("earlier_plan") or {}
    if earlier.get("pins") or earlier.get("away"):
        return 3
    return 1 if not matrices_apart and _first_release_reads(instance) else 2


def _first_release_reads(instance: dict[str, Any]) -> bool:
    if not instance.keys() <= _INSTANCE:
        return False
    depot, customers, vehicles = instance["depot"], instance["customers"], instance["vehicles"]
    customer_fields = set().union(*customers)
    periods = [it["shift"] for it in vehicles if "shift" in it]
    if "time_window" in customer_fields:
        periods += filter(None, map(dict.get, customers, repeat("time_window")))
    has_distances = "distances" in instance or all("distances" in it for it in vehicles)
    return (
        depot.keys() <= _PLACE
        and customer_fields <= _CUSTOMER
        and set().union(*vehicles) <= _VEHICLE
        and None not in chain.from_iterable(periods)
        and (has_distances or "x" in depot or "lat" in depot)
    )
