"""Instances with plans worked out by hand, so that these tests need no solver."""

import math

from splitroute.core.model import check_plan, parse_instance, parse_plan


def checked(instance, plan):
    instance, plan = parse_instance(instance), parse_plan(plan)
    assert check_plan(instance, plan).faults == []
    return instance, plan


def route(unit, distance, *stops, trip=1, vehicle="truck", **times):
    """Each stop is a customer and a quantity, and then perhaps arrival, start and departure."""
    fields = ("customer", "quantity", "arrival", "start", "departure")
    return {
        "vehicle": vehicle,
        "unit": unit,
        "trip": trip,
        "distance": distance,
        "load": sum(stop[1] for stop in stops),
        "stops": [dict(zip(fields, stop, strict=False)) for stop in stops],
        **times,
    }


def plan_of(*routes, unserved=()):
    distance = sum(each["distance"] for each in routes)
    status = "partial" if unserved else "complete"
    return {"status": status, "cost": distance, "distance": distance, "routes": routes, "unserved": unserved}


def corner(a="A", b="B", c="C", vehicle="truck", name="north", reason="the fleet is too small"):
    """Two trucks of 8. A is split 6 and 4, and half of C's order is short."""
    instance = {
        "name": name,
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [
            {"id": a, "x": 3, "y": 4, "demand": 10},
            {"id": b, "x": 3, "y": 0, "demand": 2},
            {"id": c, "x": 0, "y": 4, "demand": 8},
        ],
        "vehicles": [{"id": vehicle, "capacity": 8, "count": 2}],
    }
    routes = route(1, 12, (b, 2), (a, 6), vehicle=vehicle), route(2, 12, (a, 4), (c, 4), vehicle=vehicle)
    return checked(instance, plan_of(*routes, unserved=[{"customer": c, "quantity": 4, "reason": reason}]))


def long_day():
    """One truck makes two trips, waits for a window, and does not come back."""
    load = {"service_time": 10, "load_per_unit": {"kg": 20}}
    instance = {
        "name": "south",
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [
            {"id": "A", "x": 30, "y": 0, "demand": 8, "time_window": ["06:00", "07:00"], **load},
            {"id": "B", "x": 0, "y": 40, "demand": 5, "time_window": ["09:00", 10**9], **load},
        ],
        "vehicles": [
            {"id": "truck", "capacity": 8, "count": 1, "max_load": {"kg": 200}}
            | {"max_trips": 2, "reload_time": 20, "return_to_depot": False}
        ],
    }
    first = route(1, 60, ("A", 8, 390, 390, 400), start=360, end=430)
    second = route(1, 40, ("B", 5, 490, 540, 550), trip=2, start=450, end=550)
    return checked(instance, plan_of(second, first))


def matrix_only():
    """The short way to B leads past A."""
    instance = {
        "name": "west",
        "depot": {"id": "D"},
        "customers": [{"id": "A", "demand": 0}, {"id": "B", "demand": 0.25}],
        "vehicles": [{"id": "truck", "capacity": 1}],
        "distances": [[0, 1, 9], [1, 0, 1], [2, 1, 0]],
        "pass_through": True,
    }
    return checked(instance, plan_of(route(1, 4, ("A", 0), ("B", 0.25))))


def on_the_globe(depot, customer):
    """One order, between two (lat, lon) positions."""
    instance = {
        "depot": {"id": "D", "lat": depot[0], "lon": depot[1]},
        "customers": [{"id": "A", "lat": customer[0], "lon": customer[1], "demand": 1}],
        "vehicles": [{"id": "truck", "capacity": 1}],
        "distances": [[0, 5], [5, 0]],
    }
    return checked(instance, plan_of(route(1, 10, ("A", 1))))


def idle():
    instance = {
        "depot": {"id": "D", "x": 1, "y": 1},
        "customers": [],
        "vehicles": [{"id": "truck", "capacity": 8, "shift": ["06:00", "14:00"]}],
    }
    return checked(instance, plan_of())


def grid(customers):
    """Rows of fifty customers, served five to a truck."""
    points = [(1 + index % 50, 1 + index // 50) for index in range(customers)]
    instance = {
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [{"id": f"C{i}", "x": x, "y": y, "demand": 1} for i, (x, y) in enumerate(points)],
        "vehicles": [{"id": "truck", "capacity": 5}],
    }
    routes = []
    for unit, first in enumerate(range(0, customers, 5), 1):
        distance = math.hypot(*points[first]) + 4 + math.hypot(*points[first + 4])
        routes.append(route(unit, distance, *((f"C{index}", 1) for index in range(first, first + 5))))
    return checked(instance, plan_of(*routes))
