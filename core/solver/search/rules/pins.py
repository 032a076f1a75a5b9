"""What a vehicle has yet to bring of a pinned order is kept back from all other vehicles."""

from ...compiler import inlined, kernel
from ..solution.pinned import brought, is_pinned
from ..solution.slots import departure_of
from ..state.layout import NONE, UNBOUNDED, Record, State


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
