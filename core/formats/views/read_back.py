"""A night in a few sentences, by which its planner sees at a glance whether it was understood."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...model import Customer, Instance, Vehicle
from ...model.findings import Finding, Sentences, note, sentence
from ...model.geometry import beeline
from ...model.limits import MAX_MINUTES
from ...model.values import span
from ...model.wording import quoted
from .wording import clock, duration, stated_windows


class Quantities(NamedTuple):
    """What a night's demands count."""

    unit: str = ""  # such as kg or pallets; empty if the tables name none
    are_limited: bool = True  # false if only loads limit a trip, so that no table gave the capacities


class Site(NamedTuple):
    """An instance's orders and vehicles that belong to one depot, by their ids in the tables."""

    depot: str
    instance: Instance
    orders: dict[str, Customer]
    vehicles: dict[str, Vehicle]
    withdrawn: Counter[str]  # how many of each type


def read_back(
    sites: Sequence[Site], unplannable: Sequence[Customer], quantities: Quantities, *, has_errors: bool
) -> list[Finding]:
    """Notes on the orders, the fleet, the times and the farthest order.

    `unplannable` are the orders of the depots whose input is too bad for them to be sites.
    """
    orders = [order for site in sites for order in site.orders.values() if order.demand]
    found = [_orders(sites, orders, quantities)] if orders else []
    if has_errors:
        found.append(note("read_unplannable", count=len(unplannable), is_all=not orders))
    if not orders:
        return found or [note("read_nothing")]
    fleet = [entry for site in sites for entry in _at_hand(site)]
    found.append(_fleet(fleet, sum(site.withdrawn.total() for site in sites), quantities))
    found += _times(orders, [vehicle for _, vehicle, _ in fleet])
    reaches = (reach for site in sites for reach in _farthest(site))
    if farthest := max(reaches, key=lambda reach: reach.values["distance"], default=None):
        found.append(farthest)
    return found


def in_sentences(findings: Iterable[Finding]) -> list[str]:
    return [sentence(finding, SENTENCES, "page") for finding in findings]


def _orders(sites: Sequence[Site], orders: list[Customer], quantities: Quantities) -> Finding:
    amounts: dict[str, float] = defaultdict(float)
    loads: dict[str, float] = defaultdict(float)
    for order in orders:
        amounts[order.kind] += order.demand
        for name, each in order.load_per_unit.items():
            loads[name] += each * order.demand
    return note(
        "read_orders",
        count=len(orders),
        depots=sum(any(order.demand for order in site.orders.values()) for site in sites),
        to_deliver=round(amounts["delivery"], 6),
        to_collect=round(amounts["pickup"], 6),
        unit=quantities.unit,
        loads={name: round(total, 6) for name, total in loads.items()},
    )


def _at_hand(site: Site) -> Iterator[tuple[str, Vehicle, int | None]]:
    """The types that can drive, each with how many. None is as many as are needed."""
    for name, vehicle in site.vehicles.items():
        count = None if vehicle.count is None else vehicle.count - site.withdrawn[name]
        if count is None or count > 0:
            yield name, vehicle, count


def _fleet(fleet: list[tuple[str, Vehicle, int | None]], withdrawn: int, quantities: Quantities) -> Finding:
    limits: dict[str, list[float]] = defaultdict(list)
    for _, vehicle, _ in fleet:
        for name, most in vehicle.max_load.items():
            limits[name].append(most)
    capacities = [vehicle.capacity for _, vehicle, _ in fleet if quantities.are_limited]
    return note(
        "read_fleet",
        count=sum(count or 0 for _, _, count in fleet),
        unlimited_types=len({name for name, _, count in fleet if count is None}),
        withdrawn=withdrawn,
        capacity=_extremes(capacities),
        unit=quantities.unit,
        loads={name: _extremes(each) for name, each in limits.items()},
    )


def _times(orders: list[Customer], vehicles: list[Vehicle]) -> Iterator[Finding]:
    windows = Counter(tuple(stated_windows(order)) for order in orders)
    without_window = windows.pop((), 0)
    shifts = [span(vehicle.shift) for vehicle in vehicles if vehicle.shift]
    yield note(
        "read_times",
        with_window=len(orders) - without_window,
        without_window=without_window,
        windows=_covered([window for own in windows for window in own]),
        shifts=_covered(shifts),
        is_every_shift=len(shifts) == len(vehicles),
    )
    minutes = [order.service_time + order.service_time_per_unit * order.demand for order in orders]
    if any(minutes):
        yield note("read_service", minutes=_extremes(minutes))


def _extremes(numbers: list[float]) -> list[float]:
    return [min(numbers), max(numbers)] if numbers else []


def _covered(spans: list[tuple[float, float]]) -> list[float | None]:
    """The first start and the last end, each None if it is open. Empty without spans."""
    if not spans:
        return []
    first, last = min(start for start, _ in spans), max(end for _, end in spans)
    return [first or None, last if last < MAX_MINUTES else None]


def _farthest(site: Site) -> Iterator[Finding]:
    instance, depots = site.instance, site.instance.all_depots
    index = next((index for index, depot in enumerate(depots) if depot.id == site.depot), 0)
    depot, wanted = depots[index], {name: order for name, order in site.orders.items() if order.demand}
    if instance.distances:
        roads = instance.distances[index].tolist()[len(depots) :]
        by_id = {order.id: road for order, road in zip(instance.customers, roads, strict=True)}
        distances = {name: by_id[order.id] or 0 for name, order in wanted.items()}
    else:
        located = wanted.items() if depot.is_located else ()
        distances = {name: beeline(depot, order) for name, order in located if order.is_located}
    if distances:
        name = max(distances, key=distances.__getitem__)
        unit = "km" if depot.lat is not None and not instance.distances else ""
        values = {"order": name, "depot": site.depot, "distance": round(distances[name], 6), "unit": unit}
        yield note("read_farthest", **values, is_straight=not instance.distances)


def _figure(number: float) -> str:
    """To two decimals or, where that would hide it, to two digits."""
    decimals = 2 if not number or number >= 0.1 else 1 - math.floor(math.log10(number))
    return f"{number:,.{decimals}f}".rstrip("0").rstrip(".")


def _amount(extremes: Sequence[float], unit: str) -> str:
    return f"{' to '.join(dict.fromkeys(map(_figure, extremes)))} {unit}".rstrip()


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _say_orders(
    count: int, depots: int, to_deliver: float, to_collect: float, unit: str, loads: dict[str, float]
) -> str:
    tasks = {"deliver": to_deliver, "collect": to_collect}
    amounts = " and ".join(f"{_amount([total], unit)} to {task}" for task, total in tasks.items() if total)
    where = f" at {depots:,} depots" if depots > 1 else ""
    others = " and ".join(_amount([total], name) for name, total in loads.items())
    return (
        f"{_counted(count, 'order')}{where}, with {'' if unit else 'a quantity of '}{amounts}"
        f"{others and f' ({others} in all)'}."
    )


def _say_unplannable(count: int, is_all: bool) -> str:
    if is_all:
        return "Nothing can be planned until the errors are mended."
    others = f", nor {_counted(count, 'order')} of depots that have errors" if count else ""
    return f"That does not count the bad rows{others}."


def _say_fleet(
    count: int, unlimited_types: int, withdrawn: int, capacity: list[float], unit: str, loads: dict[str, Any]
) -> str:
    idle = f" {withdrawn:,} {'is' if withdrawn == 1 else 'are'} withdrawn." if withdrawn else ""
    if not (count or unlimited_types):
        return f"There is no vehicle to drive.{idle}"
    kinds = [_counted(count, "vehicle")] if count else []
    if unlimited_types:
        kinds.append(
            f"as many {'more' if count else 'vehicles'} as needed of {_counted(unlimited_types, 'type')}"
        )
    limits = [_amount(capacity, unit)] if capacity else []
    limits += [_amount(most, name) for name, most in loads.items()]
    return f"The fleet is {' and '.join(kinds)}; a trip carries {' and '.join(limits)}.{idle}"


def _between(first: float | None, last: float | None) -> str:
    ends = [] if first is None else [f"from {clock(first)}"]
    ends += [] if last is None else [f"{'to' if ends else 'until'} {clock(last)}"]
    return " ".join(ends) + " on" * (last is None) if ends else "over the whole day"


def _say_times(
    with_window: int, without_window: int, windows: list[Any], shifts: list[Any], is_every_shift: bool
) -> str:
    if not (windows or shifts):
        return "There are no windows and no shifts."
    of_windows, of_shifts = "No order has a window", "no vehicle has a shift"
    if windows:
        lacking = f" ({_counted(without_window, 'order')} without one)" if without_window else ""
        of_windows = f"Windows run {_between(*windows)}{lacking}"
    if shifts:
        of_shifts = (
            f"shifts run {_between(*shifts)}{'' if is_every_shift else ' (not every vehicle has one)'}"
        )
    return f"{of_windows}; {of_shifts}."


def _say_service(minutes: list[float]) -> str:
    if minutes[-1] < 120:
        return f"Serving an order takes {_amount(minutes, 'min')}."
    return f"Serving an order takes {' to '.join(dict.fromkeys(map(duration, minutes)))}."


def _say_farthest(order: str, depot: str, distance: float, unit: str, is_straight: bool) -> str:
    way = "in a straight line" if is_straight else "by the table of distances"
    return f"The farthest order, {quoted(order)}, is {_amount([distance], unit)} from {quoted(depot)} {way}."


SENTENCES: Sentences = {
    "read_nothing": "There are no orders, so there is nothing to plan.",
    "read_orders": _say_orders,
    "read_unplannable": _say_unplannable,
    "read_fleet": _say_fleet,
    "read_times": _say_times,
    "read_service": _say_service,
    "read_farthest": _say_farthest,
}
