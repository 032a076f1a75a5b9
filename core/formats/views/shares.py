"""Each depot's share of a plan for several. The shares add up to the whole."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ...model import Costs, Customer, Depot, Instance, Plan, Route, Stats, Unserved
from ...model.check.replanning import moved_stops
from ...model.geometry import beeline
from .changes import VehicleChange, earlier_routes, replanned
from .derived import VehicleKey, days, has_several_depots, split_orders, start_depots, total, working_time
from .wording import Labeller, listed, vehicle_labels

_MOST_IN_A_TITLE = 4  # depots


class DepotPlan(NamedTuple):
    """A plan under the name that tables give it. In a joint job it is one depot's share of `joint_plan`."""

    name: str
    instance: Instance
    plan: Plan
    depot_id: str | None = None
    joint_plan: Plan | None = None
    # For each vehicle that a joint job has renamed, at whichever depot: the job's id, and the tables'.
    table_ids: Mapping[str, str] = {}
    # What to do with its sheets, by the tables' ids. None compares it with the instance's earlier routes.
    sheet_changes: list[VehicleChange] | None = None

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

    @property
    def title(self) -> str:
        """The name at the top of its report and of each of its sheets."""
        stated = self.instance.name if self.depot_id is None else self.name
        return stated or self.plan.name or listed([depot.id for depot in self.depots], _MOST_IN_A_TITLE)

    def in_tables(self, vehicle: VehicleKey) -> VehicleKey:
        """The key that a vehicle of the job has in the tables."""
        return self.table_ids.get(vehicle[0], vehicle[0]), vehicle[1]

    def labels(self) -> Labeller:
        """Names the job's vehicles as the tables do."""
        return vehicle_labels(self.instance, self.table_ids)

    def changes(self) -> list[VehicleChange]:
        """What to do with the sheets of its own vehicles, under the job's ids. Empty for a first plan."""
        if self.sheet_changes is not None:
            starts = start_depots(self.instance).items()
            own = [vehicle for vehicle, depot in starts if self.depot_id in (None, depot.id)]
            job_ids = {self.table_ids[vehicle]: vehicle for vehicle in own if vehicle in self.table_ids}
            return [
                change._replace(
                    vehicle=(job_ids.get(change.vehicle[0], change.vehicle[0]), change.vehicle[1])
                )
                for change in self.sheet_changes
            ]
        return self._since_earlier_routes() if earlier_routes(self.instance) else []

    def _since_earlier_routes(self) -> list[VehicleChange]:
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
    owners = _first_servers(instance, plan)
    owners |= home_depots(
        instance, (customer for customer in instance.customers if customer.id not in owners)
    )
    orders: dict[str, list[Customer]] = {depot.id: [] for depot in instance.all_depots}
    for customer in instance.customers:
        orders[owners[customer.id]].append(customer)
    return orders


def order_count(shown: DepotPlan) -> int:
    """How many orders `orders_by_depot` gives this depot. It is quick also where many are short."""
    if shown.depot_id is None:
        return len(shown.instance.customers)
    owners = _first_servers(shown.instance, shown.joint_plan or shown.plan)
    owners = {entry.customer: shown.depot_id for entry in shown.plan.unserved} | owners
    empty = (order for order in shown.instance.customers if not order.demand)
    return [*(home_depots(shown.instance, empty) | owners).values()].count(shown.depot_id)


def _first_servers(instance: Instance, plan: Plan | None) -> dict[str, str]:
    starts, routes = start_depots(instance), reversed(plan.routes if plan else [])
    return {
        stop.customer: starts[route.vehicle].id for route in routes for stop in route.stops if stop.quantity
    }


def depot_share(instance: Instance, plan: Plan, depot_id: str) -> Plan:
    """The routes that leave this depot and the shortfalls that it answers for, with their own figures."""
    starts, splits = start_depots(instance), split_orders(plan.routes)
    noted = splits | {entry.customer for entry in plan.unserved}
    homes = home_depots(instance, (customer for customer in instance.customers if customer.id in noted))
    routes = [route for route in plan.routes if starts[route.vehicle].id == depot_id]
    unserved = [entry for entry in plan.unserved if homes[entry.customer] == depot_id]
    share = plan_of(instance, routes, unserved, like=plan)
    stats = share.stats.model_copy(
        update={"split_customers": sum(homes[name] == depot_id for name in splits)}
    )
    return share.model_copy(update={"name": depot_id, "stats": stats})


def plan_of(
    instance: Instance, routes: Sequence[Route], unserved: Sequence[Unserved], like: Plan | None = None
) -> Plan:
    """A plan whose figures are added up from the routes as they stand. Nothing is measured or checked.

    It takes its name, its warnings, the source of its distances and the story of its making from `like`.
    """
    costs = _costs(instance, routes, unserved)
    capacities = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    room = sum(capacities[route.vehicle] for route in routes)
    figures = {
        "vehicles": len(days(routes)),
        "utilisation": round(sum(route.load for route in routes) / room, 6) if room else 0,
        "split_customers": len(split_orders(routes)),
        "working_time": working_time(routes),
        "costs": costs,
        "first_plan_cost": None,
        "rank": None,
    }
    return Plan(
        name=like.name if like else instance.name,
        status="partial" if unserved else "complete",
        cost=total(costs.model_dump().values()),
        penalty=total([costs.unserved, costs.changes]),
        distance=total(route.distance for route in routes),
        distance_source=like.distance_source if like else None,
        routes=list(routes),
        unserved=list(unserved),
        warnings=like.warnings if like else [],
        stats=(like.stats if like else Stats()).model_copy(update=figures),
    )


def _costs(instance: Instance, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Costs:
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
