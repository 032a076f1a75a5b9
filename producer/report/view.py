"""A plan joined with its instance, in the shape that the pages show."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ...core.formats.views import derived
from ...core.formats.views.changes import VehicleChange
from ...core.formats.views.derived import VehicleKey
from ...core.formats.views.itinerary import Itinerary, Visit, itineraries
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.wording import Labeller
from ...core.model import Customer, Depot, Instance, Plan, Route, Stop, Unserved, Vehicle


@dataclass(eq=False)
class OrderView:
    """A customer, with what each trip brings or collects, and what none does."""

    number: int
    customer: Customer
    calls: list["Call"] = field(default_factory=list)
    shortfall: Unserved | None = None

    @property
    def is_split(self) -> bool:
        return len(self.calls) > 1

    @property
    def is_pickup(self) -> bool:
        return self.customer.kind == "pickup"


@dataclass(eq=False)
class Call:
    """A stop. Only one that serves an order has a number: the rest are places that are driven past."""

    trip: "TripView"
    order: OrderView
    visit: Visit
    number: int | None

    @property
    def stop(self) -> Stop:
        return self.visit.stop


@dataclass(eq=False)
class TripView:
    number: int
    itinerary: Itinerary
    label: str
    is_own: bool  # a trip of another depot of a joint job appears only as a share of an order
    colour: int
    calls: list[Call] = field(default_factory=list)

    @property
    def route(self) -> Route:
        return self.itinerary.route

    @property
    def vehicle(self) -> Vehicle:
        return self.itinerary.vehicle

    @property
    def served(self) -> list[Call]:
        return [call for call in self.calls if call.number]

    @property
    def utilisation(self) -> float:
        return self.route.load / self.vehicle.capacity


@dataclass(eq=False)
class Driver:
    """One vehicle's day."""

    label: str
    trips: list[TripView]
    change: VehicleChange | None  # in a re-plan

    @property
    def key(self) -> VehicleKey:
        return self.trips[0].route.vehicle, self.trips[0].route.unit

    @property
    def working_time(self) -> float | None:
        return derived.working_time(trip.route for trip in self.trips)


@dataclass
class PlanView:
    instance: Instance
    plan: Plan
    depots: list[Depot]
    orders: list[OrderView]
    drivers: list[Driver]
    changes: list[VehicleChange]

    @cached_property
    def trips(self) -> list[TripView]:
        return [trip for driver in self.drivers for trip in driver.trips]

    @property
    def utilisation(self) -> float:
        room = sum(trip.vehicle.capacity for trip in self.trips)
        return sum(route.load for route in self.plan.routes) / room if room else 0

    def served_and_wanted(self, *, pickups: bool) -> tuple[float, float]:
        """The quantity of one kind that its trips handle, and that with what it leaves unserved."""
        orders = [order for order in self.orders if order.is_pickup == pickups]
        served = [call.stop.quantity for order in orders for call in order.calls if call.trip.is_own]
        short = [it.quantity for order in orders if (it := order.shortfall)]
        return derived.total(served), derived.total(served + short)

    @property
    def working_time(self) -> float | None:
        return derived.working_time(self.plan.routes)

    @property
    def hours(self) -> range:
        """The full hours that frame the schedule, thinned to at most a dozen; empty without a schedule."""
        times = [time for route in self.plan.routes for time in (route.start, route.end) if time is not None]
        if not times:
            return range(0)
        first, last = math.floor(min(times) / 60), math.floor(max(times) / 60) + 1
        step = math.ceil((last - first) / 12)
        return range(first, last + step, step)


def view_of(shown: DepotPlan, colours: Mapping[VehicleKey, int]) -> PlanView:
    instance, plan = shown.instance, shown.plan
    orders = {customer.id: OrderView(number, customer) for number, customer in enumerate(instance.customers)}
    for customer, shortfall in derived.shortfalls(plan).items():
        orders[customer].shortfall = shortfall

    label = shown.labels()
    changes = {change.vehicle: change for change in shown.changes()}
    drivers: dict[VehicleKey, Driver] = {}
    for trip in _trips(shown, label, colours):
        _add_calls(trip, orders)
        if trip.is_own:
            key = trip.route.vehicle, trip.route.unit
            drivers.setdefault(key, Driver(label(key), [], changes.get(key))).trips.append(trip)

    view = PlanView(
        instance, plan, shown.depots, [*orders.values()], [*drivers.values()], [*changes.values()]
    )
    if shown.depot_id is not None:
        ends = {end.id: end for trip in view.trips if (end := trip.itinerary.end_depot)}
        view.depots += [end for end in ends.values() if end.id != shown.depot_id]
        visited = {call.order for trip in view.trips for call in trip.calls}
        view.orders = [order for order in view.orders if order in visited or order.shortfall]
    return view


def _trips(shown: DepotPlan, label: Labeller, colours: Mapping[VehicleKey, int]) -> Iterator[TripView]:
    plan = shown.joint_plan or shown.plan
    trips_of = Counter((route.vehicle, route.unit) for route in plan.routes)
    for number, itinerary in enumerate(_in_fleet_order(shown.instance, plan), 1):
        key = itinerary.route.vehicle, itinerary.route.unit
        is_own = shown.depot_id in (None, itinerary.depot.id)
        which = f", trip {itinerary.route.trip}" if trips_of[key] > 1 else ""
        name, depot = label(key) + which, itinerary.depot.id
        if not is_own:
            name = f"{name} from {depot}"
        yield TripView(number, itinerary, name, is_own, colours[key])


def _in_fleet_order(instance: Instance, plan: Plan) -> list[Itinerary]:
    depots = {depot.id: index for index, depot in enumerate(instance.all_depots)}
    vehicles = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}
    return sorted(
        itineraries(instance, plan),
        key=lambda it: (depots[it.depot.id], vehicles[it.vehicle.id], it.route.unit, it.route.trip),
    )


def _add_calls(trip: TripView, orders: dict[str, OrderView]) -> None:
    served = 0
    for visit in trip.itinerary.visits:
        served += bool(visit.stop.quantity)
        call = Call(trip, orders[visit.stop.customer], visit, served if visit.stop.quantity else None)
        trip.calls.append(call)
        if call.number:
            call.order.calls.append(call)
