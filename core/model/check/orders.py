"""The rules for each order: that it is accounted for, and how it may be split."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from ..findings import Finding, error
from ..outline import Outline
from ..parts import Customer
from ..plan import Plan, Route
from .figures import Exact, exact, plain, shown
from .fleet import over_stock
from .sentences import labelled


def deliveries_of(routes: Sequence[Route]) -> dict[str, list[Exact]]:
    """By customer. Driving past is no delivery."""
    deliveries = defaultdict(list)
    for route in routes:
        for stop in route.stops:
            if stop.quantity > 0:
                deliveries[stop.customer].append(exact(stop.quantity))
    return deliveries


def order_faults(
    instance: Outline, plan: Plan, deliveries: dict[str, list[Exact]], max_visits: int | None
) -> Iterator[str]:
    unserved: dict[str, Exact] = defaultdict(int)
    for entry in plan.unserved:
        unserved[entry.customer] += exact(entry.quantity)
        if entry.quantity <= 0:
            yield f"customer {entry.customer!r}: the unserved {shown(entry.quantity)} is not above 0"
        if not entry.reason.strip():
            yield f"customer {entry.customer!r}: is unserved without a reason"
    step = Decimal(10) ** -instance.decimals
    for customer in instance.customers:
        quantities, missing = deliveries.get(customer.id, []), unserved.get(customer.id, 0)
        demand = exact(customer.demand)
        if not missing and quantities == [demand]:
            continue  # an order in one piece keeps every rule of splitting
        if sum(quantities) + missing != demand:
            yield (
                f"customer {customer.id!r}: {sum(quantities)} delivered and {missing} unserved "
                f"do not add up to the demand of {shown(customer.demand)}"
            )
        yield from map(labelled, splitting_faults(customer, quantities, step, max_visits))


def splitting_faults(
    customer: Customer, quantities: list[Exact], step: Decimal, max_visits: int | None
) -> Iterator[Finding]:
    most = min(filter(None, (customer.max_visits, max_visits)), default=None)
    if most and len(quantities) > most:
        yield error("max_visits", order=customer.id, value=len(quantities), limit=most)
    least = exact(min(customer.min_delivery, customer.demand)) if customer.min_delivery else 0
    for quantity in quantities:
        if (steps := quantity / step) != int(steps):
            yield error("too_fine", order=customer.id, quantity=plain(quantity), step=plain(step))
        if quantity < least:
            yield error("min_delivery", order=customer.id, quantity=plain(quantity), least=plain(least))
    if customer.lot_size:
        lot, demand = exact(customer.lot_size), exact(customer.demand)
        # More than the demand is a fault of its own, and may have too many digits to divide.
        broken = [rest for quantity in quantities if quantity <= demand and (rest := quantity % lot)]
        if broken and broken != [demand % lot]:
            yield error("lot_size", order=customer.id, lot_size=customer.lot_size)


def supply_findings(
    instance: Outline, routes: Sequence[Route], order: str, max_visits: int | None
) -> list[Finding]:
    """What the routes together break in splitting that order, or of any depot's stock.

    Stops and vehicles that the instance does not know are passed over.
    """
    orders = {customer.id: customer for customer in instance.customers}
    homes = {vehicle.id: vehicle.depot or instance.all_depots[0].id for vehicle in instance.vehicles}
    quantities, sent = [], defaultdict[str, Exact](int)
    for route in routes:
        for stop in route.stops:
            if route.vehicle in homes and stop.customer in orders and stop.quantity > 0:
                if stop.customer == order:
                    quantities.append(exact(stop.quantity))
                if orders[stop.customer].kind == "delivery":
                    sent[homes[route.vehicle]] += exact(stop.quantity)
    step = Decimal(10) ** -instance.decimals
    findings = splitting_faults(orders[order], quantities, step, max_visits) if quantities else ()
    return [*findings, *over_stock(instance.all_depots, sent)]
