"""Serving pinned quantities before all else, and making way for those that do not fit."""

from ...compiler import inlined, kernel
from ..edits import drop_visit
from ..rules import pins
from ..solution.chance import below, uniform
from ..solution.pinned import pin_shortfall, vehicle_of
from ..solution.slots import departure_of, next_trip
from ..state.layout import FORBIDDEN, NONE, Record, State
from .serving import serve
from .style import EAGER, LAST_RESORT, RANDOM_INSERTION, Style, with_option, without_option

_WHOLE_REST = 0.3  # how often a pin's vehicle is offered the free part of the order too
_WHOLE_DAY = 0.1  # how often a vehicle gives up all its stops to make way


@kernel
def serve_pins(state: State, style: Style) -> None:
    """Have each vehicle bring what is pinned to it, of the orders in the journal, in a random order."""
    style = with_option(without_option(style, RANDOM_INSERTION), EAGER)
    orders, direction = state.lengths[0].balance_log, 1 if uniform(state) < 0.5 else -1
    first = below(state, orders)
    for step in range(orders):
        order = state.balance_log[(orders + first + direction * step) % orders].number
        count = state.first_pin[order + 1] - state.first_pin[order]
        turn = below(state, count) if count > 1 else 0
        for index in range(count):
            _serve_pin(state, style, state.first_pin[order] + (turn + index) % count)


@inlined
def _serve_pin(state: State, style: Style, index: int) -> None:
    """First with just what is lacking, and then with what a further stop must bring at the least."""
    pin = state.pins[index]
    order, balance = state.orders[pin.order], state.balances[pin.order]
    state.memory[0].pin_in_hand = index
    for attempt in range(2):
        wanted = pin_shortfall(state, pin)
        if wanted == 0:
            break
        if attempt > 0 or wanted == pin.attainable:
            wanted = max(wanted, order.min_delivery)
        # Whole lots, with the order's remainder or without.
        wanted += ((balance.missing if uniform(state) < 0.5 else 0) - wanted) % order.lot_size
        if uniform(state) < _WHOLE_REST:
            wanted = balance.missing
        balance.forgone = balance.missing - min(wanted, pins.room(state, pin.vehicle_type, pin.order))
        serve(state, with_option(style, LAST_RESORT * attempt), pin.order, 0, FORBIDDEN)
    state.memory[0].pin_in_hand = NONE


@kernel
def any_short_pin(state: State) -> Record:
    """One that the accepted plan leaves short. There must be one."""
    count = state.first_pin[state.setup[0].order_count]
    index = below(state, count)
    while state.pins[index].shortfall == 0:
        index = (index + 1) % count
    return state.pins[index]


@kernel
def make_way(state: State, pin: Record) -> None:
    """Take some stops off the pin's vehicle, which may drive nowhere near the order."""
    vehicle = vehicle_of(state, pin)
    share = 1.0 if uniform(state) < _WHOLE_DAY else uniform(state) * uniform(state)
    trip = NONE if vehicle == NONE else state.vehicles[vehicle].first_trip
    while trip != NONE:
        later, number = next_trip(state, trip), state.visits[departure_of(trip)].next
        for _ in range(state.routes[trip].stops):
            following = state.visits[number].next
            if uniform(state) < share:
                drop_visit(state, number)
            number = following
        trip = later
