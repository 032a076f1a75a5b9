"""A child of two plans: one's vehicles in a region, and the other's elsewhere."""

import numpy as np

from ..problem import UNLIMITED, Ints, Problem
from .state import NEW_TRIP, NEW_VEHICLE, SAME_TRIP, Records

_REGION_SHARES = 0.1, 0.5  # of the vehicles
_MOST_STOPS_IN_REGION = 200


def cross(
    problem: Problem, host: Records, donor: Records, random: np.random.Generator
) -> tuple[Records, Ints]:
    """Returns the child, in which some orders may be short, and the customers of the region."""
    graft = _region(problem, donor, random)
    brought = np.bincount(graft["place"], graft["quantity"], problem.size).astype(np.int64)
    # As many of the host's vehicles leave as the graft has: those that it makes most redundant.
    vehicle = _vehicle_of_rows(host)
    covered = (brought / np.maximum(problem.demand, 1))[host["place"]]
    redundancy = np.bincount(vehicle, covered * host["quantity"]) / np.bincount(vehicle, host["quantity"])
    leaving = np.isin(vehicle, np.argsort(-redundancy, kind="stable")[: _vehicle_of_rows(graft)[-1] + 1])
    # An order that the two parts meet exactly between them can stay split, within its visits and lots.
    brought += np.bincount(host["place"], host["quantity"] * ~leaving, problem.size).astype(np.int64)
    grafted = np.isin(host["place"], graft["place"])
    harmless = (brought <= problem.demand) & (problem.lot_size == 1) & (problem.max_visits == UNLIMITED)
    doubled = grafted & ~harmless[host["place"]]
    rest = _without(host, leaving | doubled)
    return np.concatenate([graft, rest]), np.union1d(graft["place"], host["place"][leaving])


def _region(problem: Problem, rows: Records, random: np.random.Generator) -> Records:
    """The vehicles that come nearest to a random customer, or that stay nearest to it."""
    vehicle = _vehicle_of_rows(rows)
    away = problem.fleet[0].roads.distances(random.choice(rows["place"]), rows["place"])
    if random.random() < 0.5:
        remoteness = np.minimum.reduceat(away, np.flatnonzero(rows["begins"] == NEW_VEHICLE))
    else:
        remoteness = np.bincount(vehicle, away) / np.bincount(vehicle)
    share = random.uniform(*_REGION_SHARES) * min(1, 2 * _MOST_STOPS_IN_REGION / len(rows))
    nearest = np.argsort(remoteness, kind="stable")[: max(1, round(share * len(remoteness)))]
    return rows[np.isin(vehicle, nearest)]


def _vehicle_of_rows(rows: Records) -> Ints:
    return np.asarray(np.cumsum(rows["begins"] == NEW_VEHICLE) - 1)


def _without(rows: Records, unwanted: np.ndarray) -> Records:
    vehicle, trip = _vehicle_of_rows(rows)[~unwanted], np.cumsum(rows["begins"] != SAME_TRIP)[~unwanted]
    kept: Records = rows[~unwanted]
    new_vehicle, new_trip = np.diff(vehicle, prepend=-1) > 0, np.diff(trip, prepend=-1) > 0
    kept["begins"] = np.select([new_vehicle, new_trip], [NEW_VEHICLE, NEW_TRIP], SAME_TRIP)
    return kept
