"""Nights that releases 0.1.0 and 0.2.0 stored, in Redis and in folders. What they stored is never changed."""

from .batches import adopt_all, from_redis
from .folders import caveats, from_folder, is_old_folder
from .repeats import first_errors, repeats_change, repeats_night

__all__ = [
    "adopt_all",
    "caveats",
    "first_errors",
    "from_folder",
    "from_redis",
    "is_old_folder",
    "repeats_change",
    "repeats_night",
]
