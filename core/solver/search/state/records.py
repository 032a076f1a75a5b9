"""A problem's orders and fleet as the search's records."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats, Ints
from ...problem import NO_PRIORITY, UNLIMITED, Problem
from . import layout
from .layout import FORBIDDEN, NONE, UNBOUNDED, Records

_CACHE_LINE = 64  # bytes
_LOAD_STEPS = 2.0**44  # at most, in the largest limit of a load
_LOAD_SLACK = 1 + 4e-10  # inside what the plan check allows


def records(dtype: np.dtype[Any], length: int, **fields: Any) -> Records:
    """They begin on a line of the processor's cache, so that no visit lies across two."""
    memory = np.zeros(length * dtype.itemsize + _CACHE_LINE, dtype=np.uint8)
    rows = memory[-memory.ctypes.data % _CACHE_LINE :][: length * dtype.itemsize].view(dtype)
    for name, values in fields.items():
        rows[name] = values
    return rows


def _filled(dtype: np.dtype[Any], length: int, namesake: Callable[[str], Any], **fields: Any) -> Records:
    """Each field that is not given is copied from its `namesake`, so that none stays 0 by oversight."""
    copied = {name: namesake(name) for name in dtype.names or () if name not in fields}
    return records(dtype, length, **fields, **copied)


def order_records(problem: Problem) -> tuple[Records, NDArray[np.int32]]:
    """And the types that served them in the earlier plan, end to end."""
    orders = _filled(
        layout.ORDER,
        problem.size,
        partial(getattr, problem),
        unavoidable=0,  # until it is allotted
        penalty=np.where(problem.level == NO_PRIORITY, problem.penalty, FORBIDDEN),
        level=np.where(problem.level == NO_PRIORITY, NO_PRIORITY, problem.level + bool(problem.pins)),
        remoteness=_remoteness(problem),
        bulk=problem.demand / max(vehicle.capacity for vehicle in problem.fleet),
        key=_keys(0, problem.size),
        ready=(problem.earliest + problem.service_time) * (1 - 1e-6) - 1e-3,
        due=problem.latest * (1 + 1e-6) + 1e-3,
        place=problem.place_of,
        first_window=problem.windows.first[:-1],
        window_count=np.diff(problem.windows.first),
        first_former=0,
        former_count=NONE,
        divisible=(problem.min_delivery == 1) & (problem.lot_size == 1),
    )
    own_types = {(kind.vehicle, kind.unit): index for index, kind in enumerate(problem.fleet) if kind.unit}
    former: list[int] = []
    for order, names in problem.commitments.served_by.items():
        types = [own_types[name] for name in sorted(names) if name in own_types]
        orders["first_former"][order], orders["former_count"][order] = len(former), len(types)
        former += types
    return orders, np.array(former, dtype=np.int32)


def pin_records(problem: Problem) -> tuple[Records, Ints]:
    """The pins, whose quantities are yet to be allotted, and where those of each order begin."""
    orders = [pin.order for pin in problem.pins]
    types = [NONE if pin.vehicle_type is None else pin.vehicle_type for pin in problem.pins]
    firsts = np.searchsorted(orders, np.arange(problem.size + 1)).astype(np.int64)
    return records(layout.PIN, len(orders), order=orders, vehicle_type=types), firsts


def fleet_records(problem: Problem) -> Records:
    fleet, network = problem.fleet, problem.network
    plans = np.array([len(vehicle.break_plans) for vehicle in fleet])

    def offset(table: int | None) -> int:
        return NONE if table is None else table * (network.nowhere + 1) ** 2

    return _filled(
        layout.VEHICLE_TYPE,
        len(fleet),
        lambda name: [getattr(vehicle, name) for vehicle in fleet],
        distances_at=[offset(vehicle.roads.distance_table) for vehicle in fleet],
        durations_at=[offset(vehicle.roads.duration_table) for vehicle in fleet],
        pace=[60 / vehicle.speed for vehicle in fleet],
        began=[vehicle.so_far.began if vehicle.so_far else 0 for vehicle in fleet],
        ended=[vehicle.so_far.ended if vehicle.so_far else 0 for vehicle in fleet],
        resumes=[vehicle.so_far is not None for vehicle in fleet],
        access_at=np.arange(len(fleet)) * len(fleet[0].access),
        key=_keys(1, len(fleet)) * (problem.draws_on_stock | [it.count < UNLIMITED for it in fleet]),
        end=[vehicle.end if vehicle.returns else network.nowhere for vehicle in fleet],
        first_break_plan=np.cumsum(plans) - plans,
        break_plan_count=plans,
    )


def break_records(problem: Problem) -> tuple[Records, Records]:
    """The plans and their breaks, with one to spare so that the break after the last can be looked at."""
    plans = [plan for vehicle in problem.fleet for plan in vehicle.break_plans]
    firsts = accumulate((len(plan.rules) for plan in plans), initial=0)
    rows = [
        (it.begins_after, it.ends_by, first, len(it.rules)) for it, first in zip(plans, firsts, strict=False)
    ]
    rules = [tuple(rule) for plan in plans for rule in plan.rules]
    return np.array(rows, dtype=layout.BREAK_PLAN), np.array([*rules, (0, 0, 0)], dtype=layout.BREAK)


def point_records(problem: Problem) -> Records:
    if problem.network.tabled or problem.network.points is None:
        return records(layout.POINT, 0)
    points = np.pad(problem.network.points, ((0, 1), (0, 0)))
    return records(layout.POINT, len(points), **dict(zip("xyz", points.T, strict=False)))


def load_tables(problem: Problem) -> tuple[Floats, Ints]:
    """By order and by type, in whole steps, the loads that can bind. With pickups the capacity is one too."""
    limits = np.array([vehicle.max_loads for vehicle in problem.fleet])
    capacities = np.array([[vehicle.capacity] for vehicle in problem.fleet])
    idle = (capacities * problem.unit_loads.max(axis=0) <= limits) | [[not it.count] for it in problem.fleet]
    binding = ~idle.all(axis=0)
    limits, unit_loads = np.where(idle, np.inf, limits)[:, binding], problem.unit_loads[:, binding]
    largest = limits.max(axis=0, where=np.isfinite(limits), initial=0)
    # A power of ten, so that loads with a few decimals are whole steps.
    steps = 10 ** np.floor(np.log10(_LOAD_STEPS / np.where(largest > 0, largest, unit_loads.max(axis=0))))
    unit_loads, limits = unit_loads * steps, np.minimum(limits * steps * _LOAD_SLACK, UNBOUNDED)
    if problem.pickup.any():
        unit_loads, limits = (
            np.hstack([np.ones((problem.size, 1)), unit_loads]),
            np.hstack([capacities, limits]),
        )
    return unit_loads, limits.astype(np.int64)


def _remoteness(problem: Problem) -> Floats:
    """From the nearest depot that has vehicles."""
    roads, everywhere = problem.main_type.roads, np.arange(problem.size)
    remoteness = np.full(problem.size, FORBIDDEN)
    for depot in {vehicle.start for vehicle in problem.usable_fleet}:
        np.minimum(remoteness, roads.distances(depot, everywhere), out=remoteness)
    return remoteness


def _keys(kind: int, count: int) -> Ints:
    return np.random.default_rng(kind).integers(2**44, size=count)
