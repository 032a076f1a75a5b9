"""Quantities of an order that only one vehicle may bring.

A pinned vehicle is a type of its own. What it has yet to bring is kept back from all others, and counts as a
shortfall at `PIN_LEVEL`, before every priority.
"""

from ...compiler import inlined, kernel
from ..solution.slots import departure_of
from ..state.layout import NONE, NOW, UNBOUNDED, Record, State


@inlined
def is_pinned(state: State, order: int) -> bool:
    return bool(state.setup[0].pinned and state.first_pin[order] < state.first_pin[order + 1])


@kernel
def brought(state: State, vehicle_type: int, order: int) -> int:
    """What vehicles of this type bring of the order."""
    total, number = 0, state.balances[order].first_visit
    while number != NONE:
        visit = state.visits[number]
        if state.routes[visit.route].vehicle_type == vehicle_type:
            total += visit.quantity
        number = visit.next_of_order
    return total


@inlined
def shortfall(state: State, pin: Record) -> int:
    """What the pin's vehicle does not bring, of as much as it could."""
    return int(max(pin.attainable - brought(state, pin.vehicle_type, pin.order), 0))


@kernel
def unreserved(state: State, vehicle_type: int, order: int) -> int:
    """What is missing of the order and not kept for another vehicle. Below 0, others' pins are broken."""
    left = state.balances[order].missing
    for index in range(state.first_pin[order], state.first_pin[order + 1]):
        pin = state.pins[index]
        if pin.vehicle_type != vehicle_type:
            left -= max(pin.quantity - brought(state, pin.vehicle_type, order), 0)
    return int(left)


@inlined
def room(state: State, vehicle_type: int, order: int) -> int:
    """How much more of the order this type may bring. While a pin is being served, no other may bring any."""
    if not is_pinned(state, order):
        return UNBOUNDED
    in_hand = state.memory[0].pin_in_hand
    if in_hand != NONE and state.pins[in_hand].vehicle_type != vehicle_type:
        return 0
    return max(unreserved(state, vehicle_type, order), 0)


@kernel
def violation(state: State, vehicle: Record) -> int:
    """A stop that takes what is kept for another vehicle."""
    number = departure_of(vehicle.first_trip)
    while number != NONE:
        order = state.visits[number].order
        if order != NONE and is_pinned(state, order) and unreserved(state, vehicle.vehicle_type, order) < 0:
            break
        number = state.visits[number].next
    return number


@kernel
def vehicle_of(state: State, pin: Record) -> int:
    """The slot of the pin's vehicle, or NONE if it does not drive."""
    for number in range(state.totals[NOW].vehicle_end):
        if state.vehicles[number].vehicle_type == pin.vehicle_type:
            return number
    return NONE
