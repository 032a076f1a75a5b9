"""How much of an order one delivery may be, under lots and minimum deliveries."""

from ..compiled import inlined, kernel
from .state import Record, State


@inlined
def portion(state: State, place: int, room: int, new_visit: bool) -> int:
    """The most that can be delivered within `room`, at a new visit or on top of one that is there."""
    missing, customer = state.orders[place].missing, state.customers[place]
    if customer.divisible:
        return int(min(room, missing))
    return _ruled_portion(customer, missing, room, new_visit, state.work[0].last_resort)


@kernel
def _ruled_portion(customer: Record, missing: int, room: int, new_visit: bool, last_resort: bool) -> int:
    quantity = missing
    if room < missing:
        if not last_resort:
            room = min(room, missing - customer.min_delivery)
        lots, remainder = room - room % customer.lot_size, missing % customer.lot_size
        with_remainder = room - (room - remainder) % customer.lot_size
        quantity = max(lots, with_remainder)
    return quantity if quantity >= (customer.min_delivery if new_visit else 1) else 0
