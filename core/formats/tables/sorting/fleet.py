"""Whether a fleet's rows are single vehicles or types, and where vehicles without a depot are stationed."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Literal

from ....model import Customer, Vehicle
from ....model.wording import quoted
from ..headers.phrases import parts_of
from ..headers.translation import header_in_english
from ..table import Row, Table

Fleet = Literal["vehicles", "types"]

_NUMBERED = re.compile(r"(.*?)([0-9]{1,9})", re.DOTALL)
_OF_ONE_VEHICLE = {"plate", "registration", "reg", "rego", "vin", "driver", "chauffeur"}
_BESIDE_THOSE = {"vehicle", "truck", "license", "licence", "number", "no", "nr", "id", "name", "assigned"}
_OF_A_TYPE = {"type", "class", "category", "size", "model"}


def single_vehicles_because(table: Table, rows: Sequence[Row]) -> str:
    """What shows that the rows are single vehicles. Empty if nothing does."""
    if table.sheet.originals:  # a truck that is mended or left out makes no types of the others
        table = table.original()
        rows = table.rows()
    for index, header in enumerate(table.header[:200]):
        parts = set(parts_of(header_in_english("vehicles", table.english[index])))
        if parts & _OF_ONE_VEHICLE and parts <= _OF_ONE_VEHICLE | _BESIDE_THOSE and table.sample(index):
            return f"it has the column {quoted(header)}"
    names = list(dict.fromkeys(row.values["id"] for row in rows if "id" in row.values))
    if _OF_A_TYPE.isdisjoint(parts_of(table.columns.name("id"))) and _count_up(names):
        return "the ids count up"
    alike = defaultdict(set)
    for row in rows:
        alike[repr([item for item in row.values.items() if item[0] != "id"])].add(row.values.get("id"))
    return "some rows are alike but for their id" if any(len(ids) > 1 for ids in alike.values()) else ""


def _count_up(names: list[str]) -> bool:
    """`T1, T2` and `T01, T07` do. `van 10, van 20` and `type 1, type 2` do not."""
    series: dict[str, list[str]] = defaultdict(list)
    for name in names:
        if (numbered := _NUMBERED.fullmatch(name)) and _OF_A_TYPE.isdisjoint(parts_of(numbered[1])):
            series[numbered[1].casefold()].append(numbered[2])
    counting = 0
    for digits in series.values():
        numbers = set(map(int, digits))
        in_step = any(number + 1 in numbers for number in numbers) or (numbers == {1} and len(series) > 1)
        counting += len(digits) * (in_step or any(each.startswith("0") for each in digits))
    return counting > 1 and 2 * counting >= len(names)


def stations_for(
    vehicles: Sequence[Vehicle],
    orders: Mapping[str, Sequence[Customer]],
    fleets: Mapping[str, Sequence[Vehicle]],
    earlier: Mapping[str, Mapping[str, int]],
) -> list[Counter[str]]:
    """For each of `vehicles`, how many go to each depot, so that the depots' needs are covered evenly.

    `orders` and the `fleets` that they have already are by depot. `earlier` has, for each id, how many drove
    at each depot in an earlier plan: those stay there.
    """
    needs = {depot: _Need(each, fleets[depot]) for depot, each in orders.items()}
    stations: list[Counter[str]] = [Counter() for _ in vehicles]
    for vehicle, station in zip(vehicles, stations, strict=True):
        for depot, units in earlier.get(vehicle.id, {}).items():
            if depot in needs and (units := min(units, (vehicle.count or 0) - station.total())):
                station[depot] = units
                needs[depot].cover(vehicle, units)
    by_size = sorted(range(len(vehicles)), key=lambda k: (-len(vehicles[k].skills), -vehicles[k].capacity))
    for vehicle, station in ((vehicles[index], stations[index]) for index in by_size):
        while (left := (vehicle.count or 0) - station.total()) > 0:
            depot = max(needs, key=lambda name: needs[name].urgency(vehicle))
            units = max(left // (4 * len(needs)), 1)
            station[depot] += units
            needs[depot].cover(vehicle, units)
    return stations


class _Need:
    def __init__(self, orders: Sequence[Customer], fleet: Sequence[Vehicle]) -> None:
        self._demand = sum(order.demand for order in orders)
        self._skills = {frozenset(order.skills) for order in orders if order.skills and order.demand}
        self._room = 0.0
        for vehicle in fleet:
            self.cover(vehicle, 10**6 if vehicle.count is None else vehicle.count)

    def cover(self, vehicle: Vehicle, units: int) -> None:
        if units:
            self._room += units * vehicle.capacity * vehicle.max_trips
            self._skills = {skills for skills in self._skills if not skills.issubset(vehicle.skills)}

    def urgency(self, vehicle: Vehicle) -> tuple[bool, float, float]:
        """A skill that is still lacking, then what it would carry, then the share that is uncovered."""
        useful = min(max(self._demand - self._room, 0), vehicle.capacity * vehicle.max_trips)
        brings_skill = any(skills.issubset(vehicle.skills) for skills in self._skills)
        return brings_skill, useful, -self._room / self._demand if self._demand else -float("inf")
