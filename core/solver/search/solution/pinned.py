"""How far a plan keeps its pins. A pinned vehicle is a type of its own."""

from ...compiler import inlined, kernel
from ..state.layout import NONE, NOW, Record, State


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
def pin_shortfall(state: State, pin: Record) -> int:
    """What the pin's vehicle does not bring, of as much as it could."""
    return int(max(pin.attainable - brought(state, pin.vehicle_type, pin.order), 0))


@kernel
def vehicle_of(state: State, pin: Record) -> int:
    """The slot of the pin's vehicle, or NONE if it does not drive."""
    for number in range(state.totals[NOW].vehicle_end):
        if state.vehicles[number].vehicle_type == pin.vehicle_type:
            return number
    return NONE
