"""Plans as tables, for CSV and workbooks alike: their stops, their shortfalls, and what to load."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...model import Customer, Instance
from ..views.derived import has_several_depots, total
from ..views.itinerary import Itinerary, Visit, itineraries
from ..views.shares import DepotPlan
from ..views.wording import break_times, periods, stated_windows
from .info_columns import InfoColumns
from .spreadsheet import Cell, time_cell

TRIP_COLUMNS = ("depot", "vehicle", "unit", "trip")
_STOP_COLUMNS = (
    *(*TRIP_COLUMNS, "stop", "customer", "quantity", "arrival", "start", "departure", "lat", "lon", "x", "y"),
    *("kind", "on_board", "windows", "breaks_before", "breaks_after", "trip_start", "trip_end", "end_depot"),
)
_UNSERVED_COLUMNS = ("depot", "customer", "quantity", "reason", "code")
_LOADING_COLUMNS = (*TRIP_COLUMNS, "leaves", "load_order", "stop", "customer", "quantity")


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def stops_table(plans: Sequence[DepotPlan]) -> Table:
    orders = _order_info(plans, _STOP_COLUMNS)
    fleet = (vehicle.info for instance in _instances(plans) for vehicle in instance.vehicles)
    vehicles = InfoColumns("vehicle", fleet, [*_STOP_COLUMNS, *orders.names])
    rows: list[list[Cell]] = []
    for cells, trip, customers in _trips(plans):
        end = trip.end_depot
        end_depot = None if end is None else cells[0] if end is trip.depot else end.id
        whole_trip = (time_cell(trip.route.start), time_cell(trip.route.end), end_depot)
        vehicle_info = vehicles.cells(trip.vehicle.info)
        for number, visit in enumerate(trip.visits, 1):
            customer = customers[visit.stop.customer]
            before = (trip.breaks_at_depot if number == 1 else []) + visit.breaks_before
            after = trip.breaks_at_end if number == len(trip.visits) else []
            rows.append(
                [*cells, number, *_visit_cells(visit, customer), break_times(before), break_times(after)]
            )
            rows[-1] += (*whole_trip, *orders.cells(customer.info), *vehicle_info)
    return Table([*_STOP_COLUMNS, *orders.names, *vehicles.names], rows)


def unserved_table(plans: Sequence[DepotPlan], unplanned: Sequence[tuple[str, Customer]] = ()) -> Table:
    """The plans' shortfalls, and then the `unplanned` orders, each after the name of its depot."""
    customers = [customer for instance in _instances(plans) for customer in instance.customers]
    customers += (order for _, order in unplanned)
    orders = InfoColumns("order", (customer.info for customer in customers), _UNSERVED_COLUMNS)
    rows: list[list[Cell]] = []
    for name, instance, plan, *_ in plans:
        infos = {customer.id: customer.info for customer in instance.customers}
        rows += (
            [
                name,
                entry.customer,
                entry.quantity,
                entry.reason,
                entry.code,
                *orders.cells(infos[entry.customer]),
            ]
            for entry in plan.unserved
        )
    rows += (
        [name, order.id, order.demand, "its depot has no plan", "no_plan", *orders.cells(order.info)]
        for name, order in unplanned
    )
    return Table([*_UNSERVED_COLUMNS, *orders.names], rows)


def loading_table(plans: Sequence[DepotPlan]) -> Table:
    """What goes on board for each trip, the last stop's goods first. Pickups are not loaded at the depot."""
    customers = [customer for instance in _instances(plans) for customer in instance.customers]
    kinds = list(dict.fromkeys(kind for customer in customers for kind in customer.load_per_unit))
    columns = [*_LOADING_COLUMNS, *(f"load ({kind})" for kind in kinds)]
    orders = _order_info(plans, columns)
    rows: list[list[Cell]] = []
    for cells, trip, by_id in _trips(plans):
        served = enumerate((visit for visit in trip.visits if visit.stop.quantity), 1)  # as the sheets count
        deliveries = [(number, visit.stop) for number, visit in served if not visit.is_pickup]
        for turn, (number, stop) in enumerate(reversed(deliveries), 1):
            customer = by_id[stop.customer]
            loads = {kind: total([each * stop.quantity]) for kind, each in customer.load_per_unit.items()}
            rows.append([*cells, time_cell(trip.route.start), turn, number, customer.id, stop.quantity])
            rows[-1] += (*map(loads.get, kinds), *orders.cells(customer.info))
    return Table([*columns, *orders.names], rows)


def _instances(plans: Sequence[DepotPlan]) -> list[Instance]:
    """Each once, although the depots of a joint job all have the same."""
    return list({id(each.instance): each.instance for each in plans}.values())


def _order_info(plans: Sequence[DepotPlan], taken: Sequence[str]) -> InfoColumns:
    infos = (customer.info for instance in _instances(plans) for customer in instance.customers)
    return InfoColumns("order", infos, taken)


def _trips(plans: Sequence[DepotPlan]) -> Iterator[tuple[list[Cell], Itinerary, dict[str, Customer]]]:
    """Each trip with its cells of TRIP_COLUMNS, and its instance's orders by id."""
    for name, instance, plan, *_ in plans:
        customers = {customer.id: customer for customer in instance.customers}
        for trip in itineraries(instance, plan):
            depot = trip.depot.id if has_several_depots(instance) else name
            yield [depot, trip.route.vehicle, trip.route.unit, trip.route.trip], trip, customers


def _visit_cells(visit: Visit, customer: Customer) -> list[Cell]:
    stop = visit.stop
    return [
        *(stop.customer, stop.quantity, *map(time_cell, (stop.arrival, stop.start, stop.departure))),
        *(customer.lat, customer.lon, customer.x, customer.y),
        customer.kind if stop.quantity else "pass",
        visit.on_board,
        periods(stated_windows(customer)) if stop.quantity else "",
    ]
