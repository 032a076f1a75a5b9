"""A plan as GeoJSON: a line for each route, and a point for each depot and each customer."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

from ...model import Instance, Place, Plan
from ...model.values import whole
from ..views.derived import Position, position, shortfalls
from ..views.itinerary import Itinerary, itineraries

Leg = tuple[Position, Position]
_Roads = Mapping[Leg, Sequence[Position]]
_Feature = dict[str, Any]


def plan_geojson(instance: Instance, plan: Plan, roads: _Roads | None = None) -> str:
    """A leg that `roads` lacks is a straight line."""
    features = [
        *_route_features(instance, plan, roads or {}),
        *(_point(depot, {"kind": "depot", "id": depot.id}) for depot in instance.all_depots),
        *_customer_features(instance, plan),
    ]
    totals = plan.model_dump(mode="json", include={"cost", "distance_source", "warnings"})
    totals |= plan.stats.model_dump(mode="json", include={"costs", "working_time"}, exclude_none=True)
    collection = {"type": "FeatureCollection", "name": plan.name, **totals, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _route_features(instance: Instance, plan: Plan, roads: _Roads) -> Iterator[_Feature]:
    customers = {customer.id: customer for customer in instance.customers}
    for trip in itineraries(instance, plan):
        line = list(filter(None, map(position, trip.places(customers))))
        properties = _route_properties(trip)
        legs = [(start, end) for start, end in pairwise(line) if start != end]
        if any(leg in roads for leg in legs):
            line = [point for point, _ in groupby(point for leg in legs for point in roads.get(leg, leg))]
            line *= 2 if len(line) == 1 else 1  # all its stops are at one spot of the road
            properties["follows_roads"] = all(leg in roads for leg in legs)
        yield _feature("LineString", line, properties)


def _route_properties(trip: Itinerary) -> dict[str, Any]:
    properties = {"kind": "route", **trip.route.model_dump(mode="json", exclude_none=True)}
    for stop, visit in zip(properties["stops"], trip.visits, strict=True):
        stop["on_board"] = visit.on_board
    return properties | _info(trip.vehicle.info)


def _customer_features(instance: Instance, plan: Plan) -> Iterator[_Feature]:
    deliveries = defaultdict(list)
    for route in plan.routes:
        identity = {"vehicle": route.vehicle, "unit": route.unit, "trip": route.trip}
        for stop in route.stops:
            if stop.quantity:
                deliveries[stop.customer].append(identity | {"quantity": stop.quantity})
    short = {
        name: {"unserved": entry.quantity, "reason": entry.reason, "code": entry.code}
        for name, entry in shortfalls(plan).items()
    }
    for customer in instance.customers:
        stated = [customer.time_window] if customer.time_window else customer.time_windows
        windows = [[None if end is None else whole(end) for end in window] for window in stated]
        properties = {
            "kind": "customer",
            "id": customer.id,
            "demand": customer.demand,
            "pickup": customer.kind == "pickup",
            "split": len(deliveries[customer.id]) > 1,
            "deliveries": deliveries[customer.id],
            **short.get(customer.id, {"unserved": 0}),
            **({"windows": windows} if windows else {}),
        }
        yield _point(customer, properties)


def _info(info: dict[str, str]) -> dict[str, Any]:
    return {"info": info} if info else {}


def _point(place: Place, properties: dict[str, Any]) -> _Feature:
    return _feature("Point", position(place), properties | _info(place.info))


def _feature(shape: str, coordinates: object, properties: dict[str, Any]) -> _Feature:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
