"""What a map shows: the trips, orders and depots of one plan, or of a whole night."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.formats.views.derived import distance_unit, has_positions, position
from ...core.formats.views.shares import DepotPlan
from ...core.model import Depot, Place
from .colours import job_of, vehicle_colours
from .drawing import Canvas, Points, pie, thinned
from .sketch import Sketch, sketch_of
from .sources import MapSources, Roads
from .view import OrderView, PlanView, TripView, view_of

_CROWDED_TRIPS = 40  # at one depot
_HEAVY_ORDERS, _HEAVY_POINTS = 1000, 50_000
_MOST_ORDERS_OF_A_NIGHT = 20_000  # beyond these, its map has dots only for orders that are short


class MappedTrip(NamedTuple):
    view: TripView
    depot: str  # the name of the plan that it belongs to
    label: str
    unit: str


class MappedOrder(NamedTuple):
    view: OrderView
    depot: str


class MappedDepot(NamedTuple):
    place: Depot
    depot: str
    label: str


class RouteMap:
    pie = staticmethod(pie)

    def __init__(
        self,
        plans: Sequence[DepotPlan],
        trips: list[MappedTrip],
        orders: list[MappedOrder],
        depots: list[MappedDepot],
        sources: MapSources,
    ) -> None:
        self.trips, self.orders, self.depots = trips, orders, depots
        self._is_globe = depots[0].place.lat is not None
        self.tiles = sources.tiles if self._is_globe else None
        self.roads = sources.roads(plans)
        self._trips_from = Counter(position(trip.view.itinerary.depot) for trip in trips)
        self._legs = {trip.view: _legs(trip.view, self.roads) for trip in trips}
        places = _positions([*(it.place for it in depots), *(it.view.customer for it in orders)])
        legs = (leg for way in self._legs.values() for leg in way)
        self.canvas = Canvas(np.concatenate([places, *legs]), is_globe=self._is_globe)

    @property
    def is_heavy(self) -> bool:
        """Whether a browser would need more than a moment to draw it."""
        points = sum(len(leg) for way in self._legs.values() for leg in way)
        return len(self.orders) > _HEAVY_ORDERS or points > _HEAVY_POINTS

    def lines(self, trip: TripView) -> Iterator[tuple[str, bool]]:
        """Its parts, and which are faint: among many trips, the legs at the depot would hide the rest."""
        legs = self._legs[trip]
        parts = [(legs, False)]
        if self._trips_from[position(trip.itinerary.depot)] > _CROWDED_TRIPS:
            last = len(legs) - bool(trip.itinerary.end_depot)
            parts = [(legs[:1], True), (legs[1:last], False), (legs[max(last, 1) :], True)]
        for part, is_faint in parts:
            if part:
                course = _course(part, self.roads, self.canvas, self.canvas.detail)
                yield self.canvas.written(course), is_faint


def trip_sketch(trip: TripView, roads: Roads) -> Sketch:
    """Only the trip's own places need coordinates, so a sheet has its sketch also where there is no map."""
    depot = trip.itinerary.depot
    legs = _legs(trip, roads) or [_positions([depot])]
    canvas = Canvas(np.concatenate(legs), is_globe=depot.lat is not None)
    stops = (call.order.customer for call in trip.served)
    places = canvas.project(_positions([depot, trip.itinerary.end_depot or depot, *stops]))
    return sketch_of(canvas, _course(legs, roads, canvas, tolerance=1), places[:2], places[2:])


def _legs(trip: TripView, roads: Roads) -> list[Points]:
    """A leg runs from marker to marker, though the road may pass them at a distance."""
    legs = []
    for start, end in pairwise(filter(None, map(position, _places(trip)))):
        road = roads.lines.get((start, end))
        legs.append(
            np.array([start, end], dtype=np.float64) if road is None else np.vstack([start, road, end])
        )
    return legs


def _course(legs: list[Points], roads: Roads, canvas: Canvas, tolerance: float) -> Points:
    line = canvas.project(np.concatenate([legs[0][:1], *(leg[1:] for leg in legs)]))
    return thinned(line, tolerance) if roads.lines else line


def report_map(shown: DepotPlan, view: PlanView, sources: MapSources) -> RouteMap | None:
    if not has_positions(shown.instance):
        return None
    unit = distance_unit(shown.instance, shown.plan)
    trips = [MappedTrip(trip, shown.name, trip.label, unit) for trip in view.trips]
    orders = [MappedOrder(order, shown.name) for order in view.orders]
    return RouteMap(
        [shown], trips, orders, [MappedDepot(it, shown.name, it.id) for it in view.depots], sources
    )


def night_map(plans: Sequence[DepotPlan], sources: MapSources) -> RouteMap | None:
    """One map for all of the depots, if their coordinates are of one kind."""
    jobs = defaultdict(list)
    for shown in plans:
        jobs[job_of(shown)].append(shown)
    instances = [shares[0].instance for shares in jobs.values()]
    if len({it.all_depots[0].lat is None for it in instances}) != 1 or not all(map(has_positions, instances)):
        return None

    colours = dict(zip(map(job_of, plans), vehicle_colours(plans), strict=True))
    trips: list[MappedTrip] = []
    orders: list[MappedOrder] = []
    depots: dict[tuple[object, str], MappedDepot] = {}
    for job, shares in jobs.items():
        first = shares[0]
        whole = DepotPlan.whole(first.instance, first.joint_plan or first.plan)
        view = view_of(whole._replace(table_ids=first.table_ids, sheet_changes=[]), colours[job])
        owners = {depot.id: shown.name for shown in shares for depot in shown.depots}
        short_at = {entry.customer: shown.name for shown in shares for entry in shown.plan.unserved}
        unit = distance_unit(first.instance, first.plan)
        for trip in view.trips:
            if (name := owners.get(trip.itinerary.depot.id)) is not None:
                label = f"{name}: {trip.label}" if len(plans) > 1 else trip.label
                trips.append(MappedTrip(trip, name, label, unit))
                if len(shares) > 1:  # an order's shares may come from several depots
                    trip.label += f" from {name}"
        for order in view.orders:
            served_by = owners.get(order.calls[0].trip.itinerary.depot.id) if order.calls else None
            orders.append(MappedOrder(order, short_at.get(order.customer.id) or served_by or first.name))
        for shown in shares:
            for depot in shown.depots:
                label = shown.name if len(shown.depots) == 1 else depot.id
                # A depot that others only end at is in their jobs too, but its mark leads to its own plan.
                if label == shown.name or (position(depot), label) not in depots:
                    depots[position(depot), label] = MappedDepot(depot, shown.name, label)

    for number, mapped_trip in enumerate(trips, 1):
        mapped_trip.view.number = number
    for number, mapped_order in enumerate(orders):
        mapped_order.view.number = number
    if len(orders) > _MOST_ORDERS_OF_A_NIGHT:
        orders = [order for order in orders if order.view.shortfall]
    return RouteMap(plans, trips, orders, list(depots.values()), sources)


def _places(trip: TripView) -> list[Place]:
    return trip.itinerary.places({call.stop.customer: call.order.customer for call in trip.calls})


def _positions(places: Iterable[Place]) -> Points:
    return np.array(list(map(position, places)), dtype=np.float64)
