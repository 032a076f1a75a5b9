"""How far routes keep the earlier plan's pins."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..earlier_plan import Pin
from ..outline import Outline
from ..plan import Route
from .figures import Exact, exact
from .locks import Unit


class ShortPin(NamedTuple):
    """A pin whose vehicle brings less than is pinned to it."""

    position: int  # among the instance's pins
    pin: Pin
    lacking: Exact
    left: Exact  # of the order, once it has its deliveries and what its other pins lack

    @property
    def is_crowded_out(self) -> bool:
        """Whether other vehicles bring so much that the pin cannot be kept."""
        return self.left < self.lacking


class Pins:
    """An instance's pins, which must all name its customers."""

    def __init__(self, instance: Outline) -> None:
        self._pins = instance.pins
        pinned = {pin.customer for pin in self._pins}
        self.demands = {order.id: exact(order.demand) for order in instance.customers if order.id in pinned}

    def quantity(self, pin: Pin) -> Exact:
        return self.demands[pin.customer] if pin.quantity is None else exact(pin.quantity)

    def short(self, routes: Iterable[Route]) -> Iterator[ShortPin]:
        """The pins that these routes do not fulfil."""
        brought: dict[tuple[str, Unit], Exact] = defaultdict(int)
        spare = dict(self.demands)
        for route in routes if self._pins else ():
            for stop in route.stops:
                if stop.customer in spare and stop.quantity > 0:
                    brought[stop.customer, (route.vehicle, route.unit)] += exact(stop.quantity)
                    spare[stop.customer] -= exact(stop.quantity)
        lacks = [self.quantity(pin) - brought[pin.customer, (pin.vehicle, pin.unit)] for pin in self._pins]
        for pin, lacking in zip(self._pins, lacks, strict=True):
            spare[pin.customer] -= max(lacking, 0)
        for position, (pin, lacking) in enumerate(zip(self._pins, lacks, strict=True)):
            if lacking > 0:
                yield ShortPin(position, pin, lacking, max(spare[pin.customer] + lacking, 0))

    def are_broken_by(self, routes: Iterable[Route]) -> bool:
        return any(short.is_crowded_out for short in self.short(routes))
