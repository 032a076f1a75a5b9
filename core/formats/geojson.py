"""A plan as GeoJSON: a line for each route, and a point for the depot and for each customer."""

import json
from collections import defaultdict
from typing import Any

from ..model import Instance, Place, Plan, Route

Position = tuple[float, float]


def position(place: Place) -> Position | None:
    """East, then north."""
    if place.lon is not None and place.lat is not None:
        return place.lon, place.lat
    if place.x is not None and place.y is not None:
        return place.x, place.y
    return None


def has_positions(instance: Instance) -> bool:
    return all(map(position, [instance.depot, *instance.customers]))


def returning(instance: Instance, plan: Plan) -> list[bool]:
    """For each route, whether it ends at the depot: an open vehicle still comes back to reload."""
    returns = {vehicle.id: vehicle.return_to_depot for vehicle in instance.vehicles}
    last_trip: dict[tuple[str, int], int] = defaultdict(int)
    for route in plan.routes:
        last_trip[route.vehicle, route.unit] = max(last_trip[route.vehicle, route.unit], route.trip)
    return [returns[r.vehicle] or r.trip < last_trip[r.vehicle, r.unit] for r in plan.routes]


def plan_geojson(instance: Instance, plan: Plan) -> str:
    features = [*_route_features(instance, plan), *_place_features(instance, plan)]
    collection = {"type": "FeatureCollection", "name": plan.name, "features": features}
    return json.dumps(collection, ensure_ascii=False) + "\n"


def _route_features(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    depot = position(instance.depot)
    positions = {customer.id: position(customer) for customer in instance.customers}
    return [
        _feature(
            "LineString",
            [depot, *(positions[stop.customer] for stop in route.stops), *[depot] * returns],
            {"kind": "route", **route.model_dump(mode="json", exclude_none=True)},
        )
        for route, returns in zip(plan.routes, returning(instance, plan), strict=True)
    ]


def _place_features(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    deliveries = defaultdict(list)
    for route in plan.routes:
        for stop in route.stops:
            if stop.quantity:
                deliveries[stop.customer].append({**_route_identity(route), "quantity": stop.quantity})
    shortfalls = {
        entry.customer: {"unserved": entry.quantity, "reason": entry.reason} for entry in plan.unserved
    }

    features = [_feature("Point", position(instance.depot), {"kind": "depot", "id": instance.depot.id})]
    for customer in instance.customers:
        properties = {
            "kind": "customer",
            "id": customer.id,
            "demand": customer.demand,
            "split": len(deliveries[customer.id]) > 1,
            "deliveries": deliveries[customer.id],
            **shortfalls.get(customer.id, {"unserved": 0}),
        }
        features.append(_feature("Point", position(customer), properties))
    return features


def _route_identity(route: Route) -> dict[str, Any]:
    return {"vehicle": route.vehicle, "unit": route.unit, "trip": route.trip}


def _feature(shape: str, coordinates: object, properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }
