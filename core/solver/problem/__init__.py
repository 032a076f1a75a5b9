"""An instance as the solver sees it: orders, places, depots and vehicles, with quantities as integers."""

from .nouns import (
    LIMITS,
    NO_PRIORITY,
    UNLIMITED,
    Delivery,
    OpenPin,
    Problem,
    Trip,
    VehicleSchedule,
    VehicleType,
)
from .preparation import prepare

__all__ = [
    "LIMITS",
    "NO_PRIORITY",
    "UNLIMITED",
    "Delivery",
    "OpenPin",
    "Problem",
    "Trip",
    "VehicleSchedule",
    "VehicleType",
    "prepare",
]
