"""The linear rules: what one trip may carry, and how an order may be cut into drops."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from .milp import Linear, Program, total
from .problem import Ints, Problem, VehicleType

# Lets a load reach its limit exactly, although its sum in floating point is a hair above.
LOAD_SLACK = 1 + 1e-12

Cargo = Mapping[int, int]  # quantities by place


class Order(NamedTuple):
    """The part of a customer's order that is to be shared out, and in how many visits at most."""

    quantity: int
    visits: int
    remainder: int  # what one drop may carry beside whole lots


def largest_drops(problem: Problem, vehicle: VehicleType) -> Ints:
    """For each place, the most that this type could deliver in one visit, roads and times aside."""
    room = np.minimum(problem.demand, vehicle.capacity)
    for unit_load, limit in zip(problem.unit_loads.T, vehicle.max_loads * LOAD_SLACK, strict=True):
        heavy = room * unit_load > limit
        room[heavy] = limit / unit_load[heavy]
    drops = in_lots(room, problem.demand, problem.lot_size) if (problem.lot_size > 1).any() else room
    return np.where(drops >= problem.min_delivery, drops, 0)


def in_lots(room: Ints, order: Ints, lot: Ints) -> Ints:
    """The most that fits the room: whole lots, with or without the order's remainder."""
    return np.maximum(room - room % lot, room - (room - order) % lot)


class Drops:
    """The variables of a program for what each trip delivers to each place, under the linear rules."""

    def __init__(self, program: Program, problem: Problem, orders: Mapping[int, Order]) -> None:
        self._program = program
        self._problem = problem
        self._orders = orders
        self._trips: list[tuple[VehicleType, dict[int, Linear]]] = []
        self._quantities: dict[int, list[Linear]] = defaultdict(list)
        self._visits: dict[int, list[Linear]] = defaultdict(list)
        self._remainders: dict[int, list[Linear]] = defaultdict(list)
        self._largest: dict[int, int] = defaultdict(int)
        # Without loads or lots the quantities are a flow, whose vertices are whole numbers anyway.
        self._whole = bool(problem.load_names) or bool((problem.lot_size > 1).any())

    def add_trip(
        self, vehicle: VehicleType, used: Linear, visits: Mapping[int, Linear], start: Cargo
    ) -> dict[int, Linear]:
        """Let a trip deliver where it visits, and return its quantities.

        `used` and `visits` are binaries, or counts for several trips that are taken together.
        """
        quantities = {
            place: self._add_drop(vehicle, place, visit, start.get(place, 0))
            for place, visit in visits.items()
        }
        self._trips.append((vehicle, quantities))
        room = min(vehicle.capacity, sum(self._orders[place].quantity for place in visits))
        self._program.require(total(quantities.values()) <= room * used)
        for unit_loads, limit in zip(self._problem.unit_loads.T, vehicle.max_loads, strict=True):
            heaviest = float(unit_loads[list(visits)].max(initial=0))
            if heaviest * room > limit:
                load = total(float(unit_loads[place]) / heaviest * drop for place, drop in quantities.items())
                self._program.require(load <= float(limit) / heaviest * used)
        return quantities

    def _add_drop(self, vehicle: VehicleType, place: int, visit: Linear, start: int) -> Linear:
        program, (ordered, _, remainder) = self._program, self._orders[place]
        largest = min(ordered, vehicle.capacity)
        lot, smallest = int(self._problem.lot_size[place]), int(self._problem.min_delivery[place])
        quantity = program.variable(ordered, start=start, whole=self._whole)
        program.require(quantity <= largest * visit)
        program.require(quantity >= smallest * visit)
        if lot > 1:
            lots = lot * program.variable(ordered // lot, start=start // lot, whole=True)
            if remainder:
                self._remainders[place].append(program.binary(start % lot > 0))
                lots += remainder * self._remainders[place][-1]
            program.require(quantity == lots)
        self._quantities[place].append(quantity)
        self._visits[place].append(visit)
        self._largest[place] = max(self._largest[place], largest)
        return quantity

    def close(self, *, in_full: bool) -> None:
        """Add each order's rules, once every trip is there."""
        require = self._program.require
        for place, quantities in self._quantities.items():
            ordered, most_visits, _ = self._orders[place]
            require(total(quantities) == ordered if in_full else total(quantities) <= ordered)
            if in_full and ordered > self._largest[place]:
                require(total(self._visits[place]) >= -(-ordered // self._largest[place]))
            if most_visits < ordered:
                require(total(self._visits[place]) <= most_visits)
            if self._remainders[place]:
                require(total(self._remainders[place]) <= 1)

    def delivered(self) -> Linear:
        return total(quantity for quantities in self._quantities.values() for quantity in quantities)

    def cargoes(self) -> list[dict[int, int]]:
        """What each trip carries in the program's solution."""
        value = self._program.value
        return [
            {place: quantity for place, drop in drops.items() if (quantity := round(value(drop))) > 0}
            for _, drops in self._trips
        ]

    def hold_exactly(self) -> bool:
        """Whether the solution obeys the rules in whole numbers, and not just within HiGHS's tolerances."""
        cargoes = self.cargoes()
        drops: dict[int, list[int]] = defaultdict(list)
        for cargo in cargoes:
            for place, quantity in cargo.items():
                drops[place].append(quantity)
        return all(
            self._fits(vehicle, cargo) for (vehicle, _), cargo in zip(self._trips, cargoes, strict=True)
        ) and all(self._may_cut(place, quantities) for place, quantities in drops.items())

    def _fits(self, vehicle: VehicleType, cargo: Cargo) -> bool:
        loads = np.array(list(cargo.values())) @ self._problem.unit_loads[list(cargo)]
        return sum(cargo.values()) <= vehicle.capacity and bool(
            (loads <= vehicle.max_loads * LOAD_SLACK).all()
        )

    def _may_cut(self, place: int, quantities: list[int]) -> bool:
        (ordered, most_visits, remainder), lot = self._orders[place], self._problem.lot_size[place]
        return (
            sum(quantities) <= ordered
            and len(quantities) <= most_visits
            and min(quantities) >= self._problem.min_delivery[place]
            and [quantity % lot for quantity in quantities if quantity % lot] in ([], [remainder])
        )


def fixed_cost(program: Program, vehicle: VehicleType, trips: Linear, most: int, start: int) -> Linear:
    """What the vehicles for `trips` cost, which are `start` at first and never above `most`."""
    per_vehicle = min(vehicle.max_trips, max(most, 1))
    vehicles = program.variable(min(vehicle.count, most), start=-(-start // per_vehicle), whole=True)
    program.require(trips <= per_vehicle * vehicles)
    return vehicle.fixed_cost * vehicles


def pooled(cargoes: Iterable[Cargo]) -> Counter[int]:
    """What the cargoes hold together for each place."""
    quantities: Counter[int] = Counter()
    for cargo in cargoes:
        quantities.update(cargo)
    return quantities
