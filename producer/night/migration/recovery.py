"""The instance that a depot's plan in an old folder was made for, as far as that can be told.

The plan and stops.csv have most of what the sheets said. All else is taken to be as in the new tables.
"""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ....core.formats.exports.spreadsheet import cell_text
from ....core.formats.views.derived import total
from ....core.formats.views.wording import periods, stated_windows
from ....core.model import Customer, Depot, Instance, Plan, Vehicle
from ....core.model.limits import MAX_MINUTES
from ....core.model.matrix import Matrix
from ..model import Night, NightDepot

_Row = Mapping[str, str]

_AXES = ("lat", "lon", "x", "y")
_ROUNDING = 1e-6  # of a plan's utilisation
_WINDOW = re.compile(r"(\d+):(\d\d)(?:-(\d+):(\d\d))?")


def rows_of(file: Path) -> list[dict[str, str]]:
    """The rows of a table that `batch` wrote, and none if it is missing or was saved in another form."""
    try:
        text = io.StringIO(file.read_bytes().decode("utf-8-sig"), newline="")
        return list(csv.DictReader(text, restkey="", restval=""))
    except (OSError, UnicodeError, csv.Error):
        return []


class PrintedStops:
    """The rows of stops.csv. Release 0.1.0 wrote only positions, and 0.2.0 also windows, kinds and texts."""

    def __init__(self, folder: Path) -> None:
        rows = [
            row for row in rows_of(folder / "stops.csv") if row.keys() >= {"depot", "customer", "vehicle"}
        ]
        self._orders = {(row["depot"], row["customer"]): row for row in rows if row.get("kind") == "pass"}
        self._orders |= {(row["depot"], row["customer"]): row for row in rows if row.get("kind") != "pass"}
        self._vehicles = {(row["depot"], row["vehicle"]): row for row in rows}
        # The orders' texts come before the vehicles', and unserved.csv shows how many they are.
        texts = _after([*rows[0]] if rows else [], "end_depot")
        header = header_of(folder / "unserved.csv")
        self.has_texts = bool(rows) and "end_depot" in rows[0] and "code" in header
        count = len(_after(header, "code"))
        self.order_texts, self.vehicle_texts = texts[:count], texts[count:]

    def of_order(self, depot: NightDepot, order: str) -> _Row:
        return self._orders.get((cell_text(depot.name), cell_text(order)), {})

    def of_vehicle(self, depot: NightDepot, vehicle: str) -> _Row:
        return self._vehicles.get((cell_text(depot.name), cell_text(vehicle)), {})

    def tells_of(self, depot: NightDepot, plan: Plan) -> bool:
        stops = (stop for route in plan.routes for stop in route.stops)
        return self.has_texts and all(self.of_order(depot, stop.customer) for stop in stops)


def header_of(file: Path) -> list[str]:
    try:
        return next(csv.reader(io.StringIO(file.read_bytes().decode("utf-8-sig"), newline="")), [])
    except (OSError, UnicodeError, csv.Error):
        return []


def _after(header: list[str], column: str) -> list[str]:
    return header[header.index(column) + 1 :] if column in header else []


def recovered(depot: NightDepot, plan: Plan, stops: PrintedStops, fresh: Night) -> Instance:
    """An unchecked instance from which the plan's sheets can be printed, and its trips be edited."""
    group = fresh.group_of.get(depot.key)
    quantities = defaultdict(list)
    for stop in (stop for route in plan.routes for stop in route.stops):
        quantities[stop.customer].append(stop.quantity)
    for entry in plan.unserved:
        quantities[entry.customer].append(entry.quantity)
    orders = []
    for name, parts in quantities.items():
        key = fresh.order_at(depot.key, name)
        like = fresh.all_orders[key] if key else Customer(id=name, demand=0)
        fields = {"id": name, "demand": total(parts), "depots": None}
        orders.append(like.model_copy(update=fields | _as_printed(like, stops.of_order(depot, name), stops)))
    bare = Instance.model_construct(name=plan.name, depot=Depot(id=depot.key), customers=[], vehicles=[])
    base = group.instance if group else bare
    vehicles = _fleet(depot, plan, stops, fresh, base.vehicles)
    # An order that the new tables lack has the depot's distances. Its stops are struck before any is used.
    first = len(base.all_depots)
    places = {order.id: place for place, order in enumerate(base.customers, first)}
    rows = [*range(first), *(places.get(order.id, 0) for order in orders)]
    vehicles = [vehicle.model_copy(update=_matrices(vehicle, rows)) for vehicle in vehicles]
    fields = {"customers": orders, "vehicles": vehicles, "earlier_plan": None, "seed_customers": None}
    return base.model_copy(update=fields | _matrices(base, rows))


def _as_printed(order: Customer, row: _Row, stops: PrintedStops) -> dict[str, Any]:
    """The fields of an order that its row in stops.csv has otherwise."""
    fields: dict[str, Any] = {}
    for axis in (axis for axis in _AXES if axis in row and row[axis] != cell_text(getattr(order, axis))):
        fields[axis] = float(row[axis]) if re.fullmatch(r"-?\d+(\.\d+)?", row[axis]) else None
    if row.get("kind") in ("delivery", "pickup"):
        fields["kind"] = row["kind"]
        if row.get("windows", "") != periods(stated_windows(order)):
            fields |= {"time_window": None, "time_windows": _windows(row.get("windows", ""))}
    if row and stops.has_texts:
        fields["info"] = _texts(order.info, row, stops.order_texts, "order")
    return fields


def _windows(text: str) -> list[tuple[float, float]]:
    return [
        (int(hour) * 60 + int(minute), int(last_hour) * 60 + int(last_minute) if last_hour else MAX_MINUTES)
        for hour, minute, last_hour, last_minute in _WINDOW.findall(text)
    ]


def _texts(new: Mapping[str, str], row: _Row, columns: Iterable[str], owner: str) -> dict[str, str]:
    """The new texts if the row has the same, and otherwise the row's."""
    keys = {cell_text(name): key for key in new for name in (f"{owner}_{key}", key)}
    old = {keys.get(column, column): row[column] for column in columns if row[column]}
    is_same = old == {key: cell_text(text) for key, text in new.items() if text}
    return dict(new) if is_same else old


def _fleet(
    depot: NightDepot, plan: Plan, stops: PrintedStops, fresh: Night, own: Sequence[Vehicle]
) -> list[Vehicle]:
    """The depot's new fleet, with every vehicle that drove."""
    fleet = {vehicle.id: vehicle for vehicle in own}
    elsewhere = {
        "depot": own[0].depot if own else None,
        "end_depot": None,
        "distances": None,
        "durations": None,
    }
    for route in plan.routes:
        if route.vehicle not in fleet:
            others = (vehicle for key, vehicle in fresh.vehicles.items() if key.id == route.vehicle)
            like = next(others, None) or _stand_in(route.vehicle, plan)
            fleet[route.vehicle] = like.model_copy(update=elsewhere)
        vehicle, row = fleet[route.vehicle], stops.of_vehicle(depot, route.vehicle)
        fields: dict[str, Any] = {"count": None if vehicle.count is None else max(vehicle.count, route.unit)}
        if row and stops.has_texts:
            fields["info"] = _texts(vehicle.info, row, stops.vehicle_texts, "vehicle")
        fleet[route.vehicle] = vehicle.model_copy(update=fields)
    return [*(fleet | _resized(fleet, plan)).values()]


def _resized(fleet: Mapping[str, Vehicle], plan: Plan) -> dict[str, Vehicle]:
    """The type whose capacity was another, if the plan's utilisation points to one alone."""
    load, stated = sum(route.load for route in plan.routes), plan.stats.utilisation
    room = sum(fleet[route.vehicle].capacity for route in plan.routes)
    if not (load and stated) or abs(load / room - stated) < _ROUNDING:
        return {}
    fitting = {}
    for name, trips in Counter(route.vehicle for route in plan.routes).items():
        capacity = round(fleet[name].capacity + (load / stated - room) / trips, 1)
        then = room + (capacity - fleet[name].capacity) * trips
        heaviest = max(route.load for route in plan.routes if route.vehicle == name)
        if capacity >= heaviest and then and abs(load / then - stated) < _ROUNDING:
            fitting[name] = fleet[name].model_copy(update={"capacity": capacity})
    return fitting if len(fitting) == 1 else {}


def _stand_in(name: str, plan: Plan) -> Vehicle:
    """A type that can drive the plan's trips of that id."""
    routes = [route for route in plan.routes if route.vehicle == name]
    capacity, trips = max(route.load for route in routes), max(route.trip for route in routes)
    return Vehicle(id=name, capacity=capacity or 1, count=0, max_trips=trips)


def _matrices(owner: Instance | Vehicle, rows: list[int]) -> dict[str, Matrix]:
    given = {name: getattr(owner, name) for name in ("distances", "durations") if getattr(owner, name)}
    return {name: Matrix(np.asarray(matrix)[np.ix_(rows, rows)].ravel()) for name, matrix in given.items()}
