"""Which rules an instance has, and which moves suit it."""

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints
from ...problem import NO_PRIORITY, Problem

_MOST_SAMPLED, _NEAR = 300, 6  # orders, and the neighbours of each


def switches(problem: Problem, active: Ints, load_count: int) -> dict[str, bool]:
    """The flags of `SETUP`, but for `overloadable`."""
    fleet, network = problem.usable_fleet, problem.network
    has = {
        "tabled": network.tabled,
        "spherical": network.spherical,
        "symmetric": all(vehicle.roads.symmetric for vehicle in fleet),
        "closed_roads": network.has_closed_roads,
        "shared_places": len(np.unique(problem.place_of[active])) < len(active),
        "has_times": problem.has_times,
        "timed": problem.timed,
        "paid_time": any(vehicle.cost_per_minute for vehicle in fleet),
        "windowed": bool(np.isfinite(problem.latest[active]).any()),
        "exact_times": len(problem.windows.opens) > problem.size or any(vehicle.breaks for vehicle in fleet),
        "timed_quantities": bool(problem.unit_time.any()),
        "setup_times": bool(problem.setup_time.any()),
        "release_times": bool(problem.release_time.any()),
        "pickups": bool(problem.pickup.any()),
        "limited": any(vehicle.limits for vehicle in fleet),
        "restricted": not all(vehicle.access.all() for vehicle in fleet),
        "pinned": bool(problem.pins),
        "stocked": problem.has_stock,
        "penalties": bool((problem.level == NO_PRIORITY).any()),
        "multi_trip": any(vehicle.max_trips > 1 for vehicle in fleet),
        "shiftable": bool(is_splittable(problem)[active].any()),
        "unequal_fleet": len(
            {_what_it_costs_by(problem, index) for index in range(len(problem.fleet))} - {()}
        )
        > 1,
    }
    has["summarised"] = has["has_times"] or has["pickups"]
    has["positional"] = any(
        has[rule] for rule in ("closed_roads", "limited", "pickups", "timed", "paid_time")
    )
    moves_its_end = any(it.max_trips > 1 and (it.end != it.start or not it.returns) for it in fleet)
    others = has["has_times"], has["restricted"], has["pinned"], has["stocked"], moves_its_end, load_count > 0
    has["ruled"] = has["positional"] or any(others)
    return has


def is_splittable(problem: Problem) -> np.ndarray:
    second_drop = problem.demand - problem.min_delivery
    return np.asarray(
        (problem.max_visits > 1) & (second_drop >= problem.min_delivery) & (problem.lot_size < problem.demand)
    )


def share_barred_nearby(problem: Problem, active: Ints, neighbours: NDArray[np.int32]) -> float:
    """How often a vehicle that may serve an order may not serve one that is near it."""
    sample = active[:: len(active) // _MOST_SAMPLED + 1]
    own, near = problem.access_class[sample], problem.access_class[neighbours[sample, 1:_NEAR]]
    pairs = barred = 0
    for vehicle in problem.usable_fleet:
        allowed = vehicle.access[near][vehicle.access[own]]
        count = min(vehicle.count, len(active))  # for a type without a limit
        pairs, barred = pairs + count * allowed.size, barred + count * int((~allowed).sum())
    return barred / max(pairs, 1)


def _what_it_costs_by(problem: Problem, index: int) -> tuple[object, ...]:
    kind = problem.fleet[index]
    rates = kind.fixed_cost, kind.cost_per_distance, kind.cost_per_minute
    return (*rates, kind.start, kind.end, kind.returns) if kind.count else ()
