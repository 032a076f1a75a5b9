"""A plan for people to read. The totals come last, where they stay in sight."""

from collections import defaultdict
from collections.abc import Iterator

from ...core.formats.views.derived import distance_unit, has_several_depots, pickup_orders, working_time
from ...core.formats.views.itinerary import Itinerary, Visit, itineraries
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.totals import NightVerdict, Totals
from ...core.formats.views.wording import (
    PENALTIES,
    RUNNING_COSTS,
    clock,
    cost_parts,
    duration,
    percent,
    period,
    vehicle_labels,
)
from ...core.model import Costs, Instance, Plan, TakenBreak
from ..figures import amount, counted, number
from . import tables
from .change_view import change_section, reprint_lines
from .terminal import plain

_PENALTIES = "Penalties, which nobody pays: "
_ENDINGS = {
    "optimal": "proved optimal",
    "time_limit": "cut by time",
    "iteration_limit": "used its iterations",
    "stalled": "stopped improving",
    "heuristic": "not proved optimal",
}


def plan_lines(
    instance: Instance, plan: Plan, most_rows: int | None = None, verdict: NightVerdict | None = None
) -> Iterator[str]:
    """Routes, split customers, shortfalls, changes, stages and totals, with at most `most_rows` of each."""
    changes = DepotPlan.whole(instance, plan).changes()
    served = "Served" if pickup_orders(instance) else "Delivered"
    sections: list[tables.Section] = [
        _route_section(instance, plan),
        (["Split customer", served, "Shares"], _split_rows(plan)),
        _unserved_section(plan),
        change_section(changes),
        (["Stage", "Ended"], _stage_rows(plan)),
    ]
    figures = {"Route", "Trip", "Load", "Full", "Distance", served, "Missing"}
    yield from tables.sections(sections, figures, most_rows, rest="a pipe, --json or --out gets them all")
    yield from _summary_lines(plan, distance_unit(instance, plan))
    yield str(verdict or NightVerdict.of_plan(plan))
    yield from reprint_lines(changes)


def _summary_lines(plan: Plan, unit: str) -> Iterator[str]:
    missing = f", with {amount(plan.rank[0])} unserved at {counted(len(plan.unserved), 'customer')}"
    name = f"{plain(plan.name)}: " if plan.name else ""
    yield f"{name}{plan.status} plan{missing if plan.unserved else ''}"
    stats = plan.stats
    fleet = [counted(len(plan.routes), "route"), counted(stats.vehicles or 0, "vehicle")]
    splits = counted(stats.split_customers or 0, "split customer")
    yield f"{' on '.join(fleet)}, utilisation {percent(stats.utilisation or 0)}, {splits}"
    totals = Totals.of_plans([plan])
    cost = f"Cost {number(totals.running_cost)}"
    # The first plan's cost is known only with its penalties.
    if (
        not plan.penalty
        and stats.first_plan_cost is not None
        and number(stats.first_plan_cost) != number(plan.cost)
    ):
        cost += f" (first plan {number(stats.first_plan_cost)})"
    solved = f", solved in {stats.seconds:.1f} s" if stats.seconds else ""
    minutes = working_time(plan.routes)
    worked = f", working time {duration(minutes)}" if minutes else ""
    yield f"{cost}, distance {number(plan.distance)}{unit and ' ' + unit}{worked}{solved}"
    yield from cost_lines(stats.costs)
    if plan.penalty and not stats.costs:
        yield f"{_PENALTIES}{number(plan.penalty)}"


def cost_lines(*costs: Costs | None) -> Iterator[str]:
    """What the running cost is made of, unless it is all of one kind, and the penalties apart."""
    running, penalties = (
        [f"{number(cost)} for {name}" for name, cost in cost_parts(*costs, names=names).items()]
        for names in (RUNNING_COSTS, PENALTIES)
    )
    if len(running) > 1:
        yield "The cost is " + " + ".join(running)
    if penalties:
        yield _PENALTIES + " + ".join(penalties)


def _route_section(instance: Instance, plan: Plan) -> tables.Section:
    reloads = any(route.trip > 1 for route in plan.routes)
    timed = any(route.start is not None for route in plan.routes)
    several = has_several_depots(instance)
    label = vehicle_labels(instance)
    windows = {customer.id: customer.windows for customer in instance.customers if customer.time_windows[1:]}
    headers = ["Route", "Vehicle", *["Trip"] * reloads, *["Depot"] * several, "Load", "Full", "Distance"]
    rows: list[tables.Row] = []
    for position, trip in enumerate(itineraries(instance, plan), 1):
        route, capacity = trip.route, trip.vehicle.capacity
        rows.append(
            [
                str(position),
                label((route.vehicle, route.unit)),
                *[str(route.trip)] * reloads,
                *[_depots(trip)] * several,
                f"{amount(route.load)}/{amount(capacity)}",
                percent(route.load / capacity),
                f"{route.distance:,.2f}" if plan.distance % 1 else number(route.distance),
                *[f"{clock(route.start)}-{clock(route.end)}"] * timed,
                list(_events(trip, windows)),
            ]
        )
    return [*headers, *["Hours"] * timed, "Stops (quantity)"], rows


def _depots(trip: Itinerary) -> str:
    start, end = trip.depot, trip.end_depot or trip.depot
    return start.id if end is start else f"{start.id} to {end.id}"


def _events(trip: Itinerary, windows: dict[str, list[tuple[float, float]]]) -> Iterator[str]:
    """The stops and breaks. The load on board is told where pickups make it hard to follow."""
    yield from map(_break, trip.breaks_at_depot)
    has_pickups = trip.has_pickups
    for visit in trip.visits:
        yield from map(_break, visit.breaks_before)
        yield _stop(visit, has_pickups, windows.get(visit.stop.customer, []))
    yield from map(_break, trip.breaks_at_end)


def _break(pause: TakenBreak) -> str:
    return f"break {period(pause.start, pause.end)}"


def _stop(visit: Visit, tells_load: bool, windows: list[tuple[float, float]]) -> str:
    stop = visit.stop
    if not stop.quantity:
        return f"via {stop.customer}"
    facts = ["collect " * visit.is_pickup + amount(stop.quantity)]
    facts += [f"{amount(visit.on_board)} on board"] * tells_load
    if windows and (start := stop.start) is not None:
        used = min(windows, key=lambda window: max(window[0] - start, start - window[1]))
        facts.append(f"window {period(*used)}")
    return f"{stop.customer} ({'; '.join(facts)})"


def _unserved_section(plan: Plan) -> tables.Section:
    coded = any(entry.code for entry in plan.unserved)
    rows = [[it.customer, amount(it.quantity), *[it.code] * coded, it.reason] for it in plan.unserved]
    return ["Unserved", "Missing", *["Code"] * coded, "Why"], rows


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
