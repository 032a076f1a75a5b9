"""What each driver's sheet says, as plain text.

templates/sheets.html prints this and dispatch.py takes its digest, so it holds all that is printed, as it is
printed, and nothing else. No part of a sheet depends on what other vehicles carry.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import lru_cache
from itertools import accumulate
from typing import Literal, NamedTuple

from ...core.formats.views.derived import Position, VehicleKey, distance_unit, position, working_time
from ...core.formats.views.itinerary import Itinerary, Visit, itineraries
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.wording import clock, duration, period, stated_windows
from ...core.model import Customer, Place, TakenBreak
from ..figures import number

_DASH = "\N{EN DASH}"


class Row(NamedTuple):
    """A line of a trip's table. Only a stop that serves an order has a number."""

    kind: Literal["delivery", "pickup", "pass", "depot", "break"]
    name: str = ""  # of the place
    on_board: str = ""
    arrive: str = ""
    wait_to: str = ""
    leave: str = ""
    position: str = ""
    info: Mapping[str, str] = {}
    number: int = 0
    quantity: str = ""
    ordered: str = ""  # if the stop serves only a part of it
    windows: tuple[str, ...] = ()
    words: str = ""  # what to do, where no order is served


_Line = tuple[Row, Place | None]


class TripSheet(NamedTuple):
    label: str
    load: str
    distance: str
    has_pickups: bool
    course: list[Position]  # the points of its sketch that no row states; empty if it has no sketch
    rows: tuple[Row, ...]
    links: tuple[Place | None, ...]  # for each row, where its link leads; this alone is not printed

    def lines(self) -> Iterator[_Line]:
        return zip(self.rows, self.links, strict=True)


class DriverSheet(NamedTuple):
    label: str
    depot: str
    hours: str
    info: Mapping[str, str]
    has_times: bool
    has_windows: bool
    has_positions: bool
    trips: list[TripSheet]

    def printed(self) -> tuple[object, ...]:
        """All of it but the links, as plain data. The rows go by column, which is quicker to write out."""
        return *self[:-1], [(*trip[:-2], *zip(*trip.rows, strict=True)) for trip in self.trips]


def driver_sheets(shown: DepotPlan) -> dict[VehicleKey, DriverSheet]:
    """The sheet of each of the plan's vehicles, by the job's ids."""
    days = defaultdict(list)
    for trip in sorted(itineraries(shown.instance, shown.plan), key=lambda trip: trip.route.trip):
        days[trip.route.vehicle, trip.route.unit].append(trip)
    writer = _Writer(shown)
    return {vehicle: writer.sheet(vehicle, day) for vehicle, day in days.items()}


class _Writer:
    def __init__(self, shown: DepotPlan) -> None:
        self._customers = {customer.id: customer for customer in shown.instance.customers}
        self._label, self._title = shown.labels(), shown.title
        self._unit = distance_unit(shown.instance, shown.plan)
        self._has_several_depots = len(shown.depots) > 1

    def sheet(self, vehicle: VehicleKey, day: list[Itinerary]) -> DriverSheet:
        label, routes = self._label(vehicle), [trip.route for trip in day]
        has_times = any(route.start is not None or route.end is not None for route in routes) or any(
            stop.arrival is not None or stop.start is not None or stop.departure is not None
            for route in routes
            for stop in route.stops
        )
        minutes = working_time(routes)
        span = f"{clock(routes[0].start)}{_DASH}{clock(routes[-1].end)}"
        trips = [
            self._trip(
                trip, f"{label}, trip {trip.route.trip}" if day[1:] else label, has_times, trip is day[-1]
            )
            for trip in day
        ]
        return DriverSheet(
            label=label,
            depot=self._title,
            hours="" if minutes is None else f"{span} · {duration(minutes)}",
            info=_info(day[0].vehicle.info),
            has_times=has_times,
            has_windows=any(row.windows for trip in trips for row in trip.rows),
            has_positions=any(row.position for trip in trips for row in trip.rows),
            trips=trips,
        )

    def _trip(self, trip: Itinerary, label: str, has_times: bool, is_last: bool) -> TripSheet:
        has_pickups = trip.has_pickups
        lines = list(self._lines(trip, has_times, has_pickups, is_last))
        distance = number(trip.route.distance, 1)
        return TripSheet(
            label=label,
            load=" · ".join(self._loads(trip, has_pickups)),
            distance=f"{distance} {self._unit}" if self._unit else f"distance {distance}",
            has_pickups=has_pickups,
            rows=tuple(row for row, _ in lines),
            course=_course(trip.places(self._customers)),
            links=tuple(place for _, place in lines),
        )

    def _lines(self, trip: Itinerary, has_times: bool, has_pickups: bool, is_last: bool) -> Iterator[_Line]:
        route, depot, end = trip.route, trip.depot, trip.end_depot
        yield from (_break(pause, f"at {depot.id}") for pause in trip.breaks_at_depot)
        is_named_above = not self._has_several_depots or depot.id == self._title
        depot_info = _info(depot.info)
        if has_times or has_pickups or depot_info or not is_named_above:
            loaded = _quantity(trip.loaded) if has_pickups else ""
            info = depot_info if route.trip == 1 else {}
            yield Row("depot", depot.id, loaded, leave=clock(route.start), info=info, words="Leave"), None
        served = 0
        for visit in trip.visits:
            customer = self._customers[visit.stop.customer]
            for pause in visit.breaks_before:
                is_waiting = visit.is_waiting_during(pause)
                yield _break(pause, f"while waiting at {customer.id}" if is_waiting else "on the way")
            served += bool(visit.stop.quantity)
            yield _stop(visit, customer, served, has_pickups), customer
        yield from (_break(pause, "on the way") for pause in trip.breaks_at_end)
        if end is None:
            yield Row("depot", depot.id, words="The day ends here, with no return to"), None
            return
        words = "Reload at" if not is_last else "Return to" if end is depot else "End at"
        left = _quantity(trip.visits[-1].on_board) if has_pickups else ""
        info = {} if end is depot else _info(end.info)
        yield Row("depot", end.id, left, arrive=clock(route.end), info=info, words=words), end

    def _loads(self, trip: Itinerary, has_pickups: bool) -> Iterator[str]:
        """The most that is on board, and then the most weight, volume and the like."""
        words = "most on board" if has_pickups else "load"
        yield f"{words} {_quantity(trip.route.load)} of {_quantity(trip.vehicle.capacity)}"
        steps = defaultdict(list)
        for stop, is_pickup, *_ in trip.visits:
            for kind, each in self._customers[stop.customer].load_per_unit.items() if stop.quantity else ():
                steps[kind].append(each * stop.quantity * (1 if is_pickup else -1))
        for kind, changes in steps.items():
            most = max(accumulate(changes, initial=sum(-change for change in changes if change < 0)))
            limit = trip.vehicle.max_load.get(kind)
            yield f"{number(most, 3)}{'' if limit is None else f' of {_quantity(limit)}'} {kind}"


def _stop(visit: Visit, customer: Customer, served: int, tells_load: bool) -> Row:
    stop = visit.stop
    on_board = _quantity(visit.on_board) if tells_load else ""
    arrive, start = clock(stop.arrival), clock(stop.start)
    wait_to = "" if start == arrive else start
    spot = "" if customer.lat is None else f"{customer.lat:.5f}, {customer.lon:.5f}"
    if not stop.quantity:
        return Row("pass", customer.id, on_board, arrive, wait_to, position=spot, words="Drive past")
    return Row(
        customer.kind,
        customer.id,
        on_board,
        arrive,
        wait_to,
        clock(stop.departure),
        spot,
        _info(customer.info),
        served,
        _quantity(stop.quantity),
        "" if stop.quantity == customer.demand else _quantity(customer.demand),
        tuple(map(_window, stated_windows(customer))),
    )


def _course(places: list[Place]) -> list[Position]:
    points = [position(place) for place in places if place.lat is None or not isinstance(place, Customer)]
    known = [(round(east, 5), round(north, 5)) for east, north in filter(None, points)]
    return known if len(known) == len(points) else []


def _break(pause: TakenBreak, where: str) -> _Line:
    words = f"{number(pause.end - pause.start, 0)} min, {where}"
    return Row("break", arrive=clock(pause.start), leave=clock(pause.end), words=words), None


def _info(info: Mapping[str, str]) -> Mapping[str, str]:
    return info if all(info.values()) else {key: text for key, text in info.items() if text}


@lru_cache(maxsize=4096)
def _quantity(quantity: float) -> str:
    return number(quantity + 0.0, 6)  # the sum turns -0.0 into 0.0


@lru_cache(maxsize=4096)
def _window(span: tuple[float, float]) -> str:
    return period(*span, dash=_DASH)
