"""Each depot's share of a plan for several. The shares add up to the whole."""

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from ...model import Costs, Customer, Depot, Instance, Plan, Route, Unserved
from ...model.check.replanning import moved_stops
from ...model.geometry import beeline
from .changes import VehicleChange, earlier_routes, replanned
from .derived import days, has_several_depots, start_depots, total, working_time
from .wording import Labeller, vehicle_labels


class DepotPlan(NamedTuple):
    """A plan under the name that tables give it. In a joint job it is one depot's share of `joint_plan`."""

    name: str
    instance: Instance
    plan: Plan
    depot_id: str | None = None
    joint_plan: Plan | None = None
    is_replan: bool = False  # even without earlier routes, as for a depot that is new to the night

    @classmethod
    def whole(cls, instance: Instance, plan: Plan) -> "DepotPlan":
        return cls(
            instance.name or ("" if has_several_depots(instance) else instance.all_depots[0].id),
            instance,
            plan,
        )

    @property
    def depots(self) -> list[Depot]:
        """Those whose plan it is."""
        return [depot for depot in self.instance.all_depots if self.depot_id in (None, depot.id)]

    def labels(self) -> Labeller:
        """A joint job puts the depot in front of an id that several use, which its own can do without."""
        label = vehicle_labels(self.instance)
        prefix = "" if self.depot_id is None else f"{self.depot_id}:"
        return lambda vehicle: label(vehicle).removeprefix(prefix)

    def changes(self) -> list[VehicleChange]:
        """Of its own vehicles, since the earlier plan. Empty for a plan that started from none."""
        if not (self.is_replan or earlier_routes(self.instance)):
            return []
        changes = replanned(self.instance, self.joint_plan or self.plan, self.labels())
        if self.depot_id is None:
            return changes
        # A type that has left the fleet is known from its earlier routes alone.
        starts = {it.vehicle: it.depot or self.depot_id for it in earlier_routes(self.instance)}
        starts |= {vehicle: depot.id for vehicle, depot in start_depots(self.instance).items()}
        return [change for change in changes if starts[change.vehicle[0]] == self.depot_id]


def home_depots(instance: Instance, customers: Iterable[Customer] | None = None) -> dict[str, str]:
    """By order, the depot that answers for it: the nearest that has vehicles and may serve it."""
    starts = start_depots(instance)
    staffed = {starts[vehicle.id].id for vehicle in instance.vehicles if vehicle.count != 0}
    homes = {}
    for customer in instance.customers if customers is None else customers:
        allowed = [it for it in instance.all_depots if not customer.depots or it.id in customer.depots]
        able = [depot for depot in allowed if depot.id in staffed] or allowed
        can_measure = len(able) > 1 and all(place.is_located for place in (customer, *able))
        homes[customer.id] = (min(able, key=partial(beeline, customer)) if can_measure else able[0]).id
    return homes


def orders_by_depot(instance: Instance, plan: Plan | None) -> dict[str, list[Customer]]:
    """Each order under one depot: the first that serves it, or else its home."""
    starts = start_depots(instance)
    routes = reversed(plan.routes if plan else [])
    owners = {stop.customer: starts[it.vehicle].id for it in routes for stop in it.stops if stop.quantity}
    owners |= home_depots(
        instance, (customer for customer in instance.customers if customer.id not in owners)
    )
    orders: dict[str, list[Customer]] = {depot.id: [] for depot in instance.all_depots}
    for customer in instance.customers:
        orders[owners[customer.id]].append(customer)
    return orders


def depot_share(instance: Instance, plan: Plan, depot_id: str) -> Plan:
    """The routes that leave this depot and the shortfalls that it answers for, with their own figures."""
    starts = start_depots(instance)
    visits = Counter(stop.customer for route in plan.routes for stop in route.stops if stop.quantity)
    splits = {name for name, count in visits.items() if count > 1}
    noted = splits | {entry.customer for entry in plan.unserved}
    homes = home_depots(instance, (customer for customer in instance.customers if customer.id in noted))
    routes = [route for route in plan.routes if starts[route.vehicle].id == depot_id]
    unserved = [it for it in plan.unserved if homes[it.customer] == depot_id]
    costs = _costs(instance, routes, unserved)
    capacities = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    room = sum(capacities[route.vehicle] for route in routes)
    figures = {
        "vehicles": len(days(routes)),
        "utilisation": round(sum(route.load for route in routes) / room, 6) if room else 0,
        "split_customers": sum(homes[name] == depot_id for name in splits),
        "working_time": working_time(routes),
        "costs": costs,
        "first_plan_cost": None,
        "rank": None,
    }
    return Plan(
        name=depot_id,
        status="partial" if unserved else "complete",
        cost=total(costs.model_dump().values()),
        penalty=total([costs.unserved, costs.changes]),
        distance=total(route.distance for route in routes),
        distance_source=plan.distance_source,
        routes=routes,
        unserved=unserved,
        warnings=plan.warnings,
        stats=plan.stats.model_copy(update=figures),
    )


def _costs(instance: Instance, routes: list[Route], unserved: list[Unserved]) -> Costs:
    vehicles = {vehicle.id: vehicle for vehicle in instance.vehicles}
    prices = {customer.id: customer.unserved_penalty or 0 for customer in instance.customers}
    driven = [(vehicles[name], day) for (name, _), day in days(routes).items()]
    earlier = instance.earlier_plan
    return Costs(
        fixed=total(vehicle.fixed_cost for vehicle, _ in driven),
        distance=total(vehicles[route.vehicle].cost_per_distance * route.distance for route in routes),
        hours=total(vehicle.cost_per_hour * (working_time(day) or 0) / 60 for vehicle, day in driven),
        unserved=total(prices[entry.customer] * entry.quantity for entry in unserved),
        changes=total([earlier.change_cost * moved_stops(earlier, routes)]) if earlier else 0,
    )
