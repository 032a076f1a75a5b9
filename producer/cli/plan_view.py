"""A plan for people to read. The totals come last, where they stay in sight."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...core.model import Instance, Plan, Route
from . import tables
from .terminal import amount, counted, number, plain

_ENDINGS = {
    "optimal": "proved optimal",
    "time_limit": "cut by time",
    "iteration_limit": "used its iterations",
    "stalled": "stopped improving",
    "heuristic": "not proved optimal",
}


def plan_lines(instance: Instance, plan: Plan, most_rows: int | None = None) -> Iterator[str]:
    """Routes, split customers, shortfalls, stages and totals, with at most `most_rows` of each."""
    reloads = any(route.trip > 1 for route in plan.routes)
    timed = any(route.start is not None for route in plan.routes)
    route_columns = ["Route", "Vehicle", *["Trip"] * reloads, "Load", "Full", "Distance", *["Hours"] * timed]
    sections: list[tuple[list[str], Sequence[tables.Row]]] = [
        ([*route_columns, "Stops (quantity)"], _route_rows(instance, plan, reloads, timed)),
        (["Split customer", "Delivered", "Shares"], _split_rows(plan)),
        (["Unserved", "Missing", "Why"], [[u.customer, amount(u.quantity), u.reason] for u in plan.unserved]),
        (["Stage", "Ended"], _stage_rows(plan)),
    ]
    figures = {"Route", "Trip", "Load", "Full", "Distance", "Delivered", "Missing"}
    for headers, rows in sections:
        if not rows:
            continue
        yield from tables.lines(headers, rows[:most_rows], figures)
        if most_rows is not None and len(rows) > most_rows:
            yield f"... and {len(rows) - most_rows:,} more; a pipe, --json or --out gets them all"
        yield ""
    yield from _summary_lines(plan)


def _summary_lines(plan: Plan) -> Iterator[str]:
    missing = f", with {amount(plan.rank[0])} unserved at {counted(len(plan.unserved), 'customer')}"
    name = f"{plain(plan.name)}: " if plan.name else ""
    yield f"{name}{plan.status} plan{missing if plan.unserved else ''}"
    stats = plan.stats
    fleet = [counted(len(plan.routes), "route"), counted(stats.vehicles or 0, "vehicle")]
    splits = counted(stats.split_customers or 0, "split customer")
    yield f"{' on '.join(fleet)}, utilisation {_percent(stats.utilisation or 0)}, {splits}"
    cost = f"Cost {number(plan.cost)}"
    if stats.first_plan_cost is not None and number(stats.first_plan_cost) != number(plan.cost):
        cost += f" (first plan {number(stats.first_plan_cost)})"
    solved = f", solved in {stats.seconds:.1f} s" if stats.seconds else ""
    yield f"{cost}, distance {number(plan.distance)}{solved}"


def _route_rows(instance: Instance, plan: Plan, reloads: bool, timed: bool) -> list[tables.Row]:
    capacities = {vehicle.id: vehicle.capacity for vehicle in instance.vehicles}
    return [
        [
            str(position),
            f"{route.vehicle} #{route.unit}",
            *[str(route.trip)] * reloads,
            f"{amount(route.load)}/{amount(capacities[route.vehicle])}",
            _percent(route.load / capacities[route.vehicle]),
            f"{route.distance:,.2f}" if plan.distance % 1 else number(route.distance),
            *[_hours(route)] * timed,
            [
                f"{stop.customer} ({amount(stop.quantity)})" if stop.quantity else f"via {stop.customer}"
                for stop in route.stops
            ],
        ]
        for position, route in enumerate(plan.routes, 1)
    ]


def _split_rows(plan: Plan) -> list[tables.Row]:
    deliveries: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for position, route in enumerate(plan.routes, 1):
        for stop in route.stops:
            if stop.quantity:
                deliveries[stop.customer].append((position, stop.quantity))
    return [
        [
            customer,
            amount(sum(quantity for _, quantity in shares)),
            [f"{amount(quantity)} on route {position}" for position, quantity in shares],
        ]
        for customer, shares in deliveries.items()
        if len(shares) > 1
    ]


def _stage_rows(plan: Plan) -> list[tables.Row]:
    return [
        [stage, _ENDINGS.get(report.ended, report.ended) + (f": {report.note}" if report.note else "")]
        for stage, report in plan.stats.stages.items()
    ]


def _hours(route: Route) -> str:
    return "-".join("{:02}:{:02}".format(*divmod(round(time or 0), 60)) for time in (route.start, route.end))


def _percent(share: float) -> str:
    """Only a vehicle that is really full shows 100%."""
    return f"{min(share, 0.99) if share < 1 - 1e-12 else share:.0%}"
