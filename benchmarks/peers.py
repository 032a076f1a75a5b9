"""Other solvers, given the same instance and the same seconds. Each returns its cost."""

import math
from collections import Counter
from itertools import pairwise

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime
from sdvrp_py import solve_sdvrp

from splitroute.core import Instance, Options
from splitroute.core.solver.problem import prepare

_PIECES = (20, 10, 5, 1)  # in hundredths of a vehicle, after Chen, Golden, Wang and Wasil (2017)


def alkaid(instance: Instance, seconds: float, seed: int) -> float:
    """Alkaid-SDVRP with its own defaults. Its plan is checked and measured here."""
    distances, capacity = _distances(instance), int(instance.vehicles[0].capacity)
    demands = [int(customer.demand) for customer in instance.customers]
    matrix = distances.astype(int).tolist()
    routes = solve_sdvrp(capacity, demands, distance_matrix=matrix, random_seed=seed, time_limit=seconds)
    delivered: Counter[int] = Counter()
    for route in routes:
        assert sum(quantity for _, quantity in route) <= capacity
        for place, quantity in route:
            delivered[place] += quantity
    assert [delivered[place] for place in range(1, len(demands) + 1)] == demands
    paths = ([0, *(place for place, _ in route), 0] for route in routes)
    return float(sum(distances[leg] for path in paths for leg in pairwise(path)))


def py_vrp(instance: Instance, seconds: float, seed: int, splitting: bool) -> float:
    """PyVRP cannot split, so with `splitting` each order is cut into pieces beforehand."""
    # It counts in whole numbers. Loads are scaled alike, as its own reader does, to suit its penalties.
    scale = {"nearest": 1, "tenth_down": 10, "none": 100}[instance.rounding]
    distances, capacity = _distances(instance), int(instance.vehicles[0].capacity)
    clients = [
        pyvrp.Client(
            location=place,
            delivery=[piece * scale],
            service_duration=round(customer.service_time * scale),
            **_window(customer.time_window, scale),
        )
        for place, customer in enumerate(instance.customers, 1)
        for piece in (_cut(int(customer.demand), capacity) if splitting else [int(customer.demand)])
    ]
    ample = 5 + int(1.5 * sum(customer.demand for customer in instance.customers) / capacity)
    fleet = [
        pyvrp.VehicleType(
            num_available=vehicle.count or ample,
            capacity=[int(vehicle.capacity) * scale],
            fixed_cost=round(vehicle.fixed_cost * scale),
            unit_distance_cost=round(vehicle.cost_per_distance),
            **_window(vehicle.shift, scale),
        )
        for vehicle in instance.vehicles
    ]
    locations = [pyvrp.Location(p.x or 0, p.y or 0) for p in (instance.depot, *instance.customers)]
    whole = np.rint(distances * scale).astype(np.int64)
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(location=0)], fleet, [whole], [whole])
    result = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False)
    return result.cost() / scale if result.is_feasible() else math.inf


def _distances(instance: Instance) -> np.ndarray:
    problem = prepare(instance.model_copy(update={"pass_through": False}), Options())
    places = np.arange(problem.size)
    return problem.fleet[0].roads.distances(places[:, None], places)


def _window(window: tuple[float, float] | None, scale: int) -> dict[str, int]:
    return {"tw_early": round(window[0] * scale), "tw_late": round(window[1] * scale)} if window else {}


def _cut(demand: int, capacity: int) -> list[int]:
    pieces: list[int] = []
    for hundredths in _PIECES:
        size = max(1, capacity * hundredths // 100)
        pieces += [size] * (demand // size)
        demand %= size
    return [*pieces, demand] if demand else pieces
