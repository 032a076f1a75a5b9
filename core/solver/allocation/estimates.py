"""The paper's estimates of what a customer adds to a vehicle's trip, after Fisher and Jaikumar."""

import numpy as np
from numpy.typing import ArrayLike

from ..problem import VehicleType
from ..shortcuts import Floats


def round_trips(vehicle: VehicleType, seeds: ArrayLike) -> Floats:
    """The distance to each seed and, if the vehicle returns, back."""
    return vehicle.roads.distances(0, seeds) + _way_home(vehicle, seeds)


def estimates(vehicle: VehicleType, seeds: ArrayLike, places: ArrayLike) -> Floats:
    """The distance that a place adds to the round trip to a seed; infinity where a road is missing.

    The arguments broadcast, so a column of seeds and a row of places give a table.
    """
    distances = vehicle.roads.distances
    after_seed = distances(0, seeds) + distances(seeds, places) + _way_home(vehicle, places)
    before_seed = distances(0, places) + distances(places, seeds) + _way_home(vehicle, seeds)
    alone = round_trips(vehicle, seeds)
    added = np.minimum(after_seed, before_seed) - np.where(np.isfinite(alone), alone, 0)
    return np.where(np.equal(seeds, places), 0.0, added)


def _way_home(vehicle: VehicleType, places: ArrayLike) -> Floats:
    return vehicle.roads.distances(places, 0) if vehicle.returns else np.zeros(np.shape(places))
