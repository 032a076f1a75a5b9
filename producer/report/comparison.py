"""Two plans, reckoned and checked alike."""

from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ...core.formats.routes import GivenRoutes
from ...core.formats.views.changes import Move, moves
from ...core.formats.views.derived import VehicleKey, days, total
from ...core.formats.views.totals import NightVerdict
from ...core.model import Instance, Plan, Route, Stop, check_plan
from ...core.model.check import complete_plan
from ...core.model.parsing import quoted


@dataclass(frozen=True)
class Side:
    """`plan` has the given routes, with every figure worked out anew."""

    file: str
    given: GivenRoutes
    plan: Plan
    broken_rules: list[str]
    orders: int
    demand: float
    verdict: NightVerdict | None = None  # of a night that is judged by its own tables

    @property
    def running_cost(self) -> float:
        return total([self.plan.cost, -self.plan.penalty])

    @property
    def unserved(self) -> float:
        return total(entry.quantity for entry in self.plan.unserved)

    @property
    def served(self) -> float:
        """More than an order asks for does not count."""
        return total([self.demand, -self.unserved])

    @property
    def stops(self) -> int:
        return sum(stop.quantity > 0 for route in self.plan.routes for stop in route.stops)

    def as_data(self) -> dict[str, Any]:
        return {
            "file": self.file,
            **self.plan.model_dump(mode="json", include={"cost", "distance", "penalty"}),
            "running_cost": self.running_cost,
            "orders": self.orders,
            "demand": self.demand,
            **self.plan.stats.model_dump(mode="json", include={"costs", "working_time", "vehicles"}),
            "trips": len(self.plan.routes),
            "stops": self.stops,
            "unserved": [
                it.model_dump(mode="json", include={"customer", "quantity"}) for it in self.plan.unserved
            ],
            "broken_rules": self.broken_rules,
            "verdict": self.verdict and self.verdict.model_dump(),
        }


@dataclass(frozen=True)
class Comparison:
    a: Side
    b: Side

    @property
    def moves(self) -> list[Move]:
        return moves(self.a.given.routes, self.b.given.routes)

    @property
    def common_trips(self) -> int:
        """How many trips both plans drive, on whichever vehicle."""
        a, b = (Counter(map(_way, side.given.routes)) for side in (self.a, self.b))
        return (a & b).total()

    def as_data(self) -> dict[str, Any]:
        moved = [
            {"customer": it.customer, "a": _shares(it.before), "b": _shares(it.after)} for it in self.moves
        ]
        return {"a": self.a.as_data(), "b": self.b.as_data(), "moved": moved}


def reckon(
    instance: Instance,
    file: str,
    given: GivenRoutes,
    max_visits: int | None = None,
    cancelled: Collection[str] = (),
) -> Side:
    """A stop at an order that the instance lacks is not driven. It breaks a rule unless it is `cancelled`."""
    known = {customer.id for customer in instance.customers}
    faults: list[str] = []
    routes: list[Route] = []
    for (vehicle, unit), day in days(given.routes).items():
        strangers = [it.customer for route in day for it in route.stops if it.customer not in known]
        who = f"vehicle {quoted(vehicle)} unit {unit}"
        unknown = (name for name in strangers if name not in cancelled)
        faults += (f"{who}: there is no order {quoted(name)}, so that stop is left out" for name in unknown)
        routes += _only(known, day) if strangers else day
    plan = complete_plan(instance, routes if given.plan else _with_locked_times(instance, routes))
    faults += check_plan(instance, plan, max_visits).faults
    given = given._replace(routes=routes) if cancelled else given  # those orders have not moved
    return Side(file, given, plan, faults, len(known), total(order.demand for order in instance.customers))


def _with_locked_times(instance: Instance, routes: list[Route]) -> list[Route]:
    """A table states no times, so its copy of a locked trip is that trip."""
    earlier = instance.earlier_plan
    locked = defaultdict(list)
    for route in filter(earlier.is_locked, earlier.routes) if earlier else ():
        locked[route.vehicle, route.unit, _way(route)].append(route.model_dump(exclude={"locked", "trip"}))
    return [
        Route(**same.pop(0), trip=it.trip) if (same := locked[it.vehicle, it.unit, _way(it)]) else it
        for it in routes
    ]


def _only(orders: set[str], day: list[Route]) -> list[Route]:
    """The day with just the stops at these orders, and so without its times."""
    trips = (
        [Stop(customer=it.customer, quantity=it.quantity) for it in route.stops if it.customer in orders]
        for route in day
    )
    return [
        Route(vehicle=day[0].vehicle, unit=day[0].unit, trip=number, distance=0, load=0, stops=stops)
        for number, stops in enumerate(filter(None, trips), 1)
    ]


def _way(route: Route) -> tuple[tuple[str, float], ...]:
    return tuple((stop.customer, stop.quantity) for stop in route.stops)


def _shares(shares: dict[VehicleKey, float]) -> list[dict[str, Any]]:
    return [{"vehicle": vehicle, "unit": unit, "quantity": it} for (vehicle, unit), it in shares.items()]
