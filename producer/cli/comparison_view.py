"""Two plans for people to read. The totals come first, and the conclusion last."""

import math
from collections.abc import Callable, Iterator

from ...core.formats.views.derived import VehicleKey
from ...core.formats.views.wording import PENALTIES, RUNNING_COSTS, Labeller, cost_parts, duration
from ..figures import amount, counted, number
from ..report.comparison import Comparison, Side
from . import tables
from .terminal import plain


def comparison_lines(comparison: Comparison, label: Labeller, most_rows: int | None) -> Iterator[str]:
    sides = {"A": comparison.a, "B": comparison.b}
    yield from tables.lines(["", "A", "B", "B against A"], [*_figure_rows(*sides.values())], sides)
    for name, side in sides.items():
        yield f"{name} is {plain(side.file)}{_restated(side)}" + (f": {side.verdict}" if side.verdict else "")
    yield ""
    moved: list[tables.Row] = [
        [move.customer, ", ".join(_shares(move.before, label)), _shares(move.after, label)]
        for move in comparison.moves
    ]
    short = [[name, it.customer, amount(it.quantity)] for name in sides for it in sides[name].plan.unserved]
    sections: list[tables.Section] = [
        (["Moved", "In A", "In B"], moved),
        (["Plan", "Unserved", "Missing"], short),
        (["Plan", "Broken rule"], [[name, rule] for name in sides for rule in sides[name].broken_rules]),
    ]
    yield from tables.sections(sections, (), most_rows, rest="a pipe or --json gets them all")
    common = counted(comparison.common_trips, "trip")
    yield f"{counted(len(moved), 'order')} moved, and {common} the same in both"
    yield _verdict(comparison.a, comparison.b)


def _shares(shares: dict[VehicleKey, float], label: Labeller) -> list[str]:
    return [f"{label(vehicle)} ({amount(quantity)})" for vehicle, quantity in shares.items()] or [
        "not served"
    ]


def _figure_rows(a: Side, b: Side) -> Iterator[list[str]]:
    yield _row("Cost", a.running_cost, b.running_cost, in_percent=True)
    running = _part_rows(a, b, RUNNING_COSTS)
    yield from running if len(running) > 1 else ()
    if a.plan.penalty or b.plan.penalty:
        yield _row("Penalties, which nobody pays", a.plan.penalty, b.plan.penalty)
        yield from _part_rows(a, b, PENALTIES)
    yield _row("Distance", a.plan.distance, b.plan.distance, in_percent=True)
    if (hours_a := a.plan.stats.working_time) is not None and (
        hours_b := b.plan.stats.working_time
    ) is not None:
        yield _row("Hours", round(hours_a), round(hours_b), duration, in_percent=True)
    yield _row("Vehicles", a.plan.stats.vehicles or 0, b.plan.stats.vehicles or 0)
    yield _row("Trips", len(a.plan.routes), len(b.plan.routes))
    yield _row("Stops", a.stops, b.stops)
    if (a.orders, a.demand) != (b.orders, b.demand):
        yield _row("Orders", a.orders, b.orders)
        yield _row("Demand", a.demand, b.demand, amount)
    yield _row("Unserved", a.unserved, b.unserved, amount)
    yield _row("Broken rules", len(a.broken_rules), len(b.broken_rules))


def _part_rows(a: Side, b: Side, names: dict[str, str]) -> list[list[str]]:
    parts_a, parts_b = (cost_parts(side.plan.stats.costs, names=names) for side in (a, b))
    return [_row(f"  for {name}", parts_a.get(name, 0), parts_b.get(name, 0)) for name in parts_a | parts_b]


def _row(
    name: str, a: float, b: float, shown: Callable[[float], str] = number, *, in_percent: bool = False
) -> list[str]:
    if shown(a) == shown(b):
        return [name, shown(a), shown(b), ""]
    percent = f" ({(b - a) / a:+.1%})" if in_percent and a else ""
    return [name, shown(a), shown(b), f"{'+' if b > a else '-'}{shown(abs(b - a))}{percent}"]


def _restated(side: Side) -> str:
    stated = side.given.plan
    if stated is None or math.isclose(stated.cost, side.plan.cost, abs_tol=0.01):
        return ""
    if stated.stats.costs and math.isclose(
        stated.cost - stated.stats.costs.changes, side.plan.cost, abs_tol=0.01
    ):
        return f", without the {number(stated.stats.costs.changes)} that it pays for changes"
    return f", which states a cost of {number(stated.cost)} that does not hold for this instance"


def _verdict(a: Side, b: Side) -> str:
    saving = a.running_cost - b.running_cost
    verdict = f"B costs {number(abs(saving))} {'less' if saving > 0 else 'more'} than A"
    flaws = [
        f"{name} {flaw}"
        for name, side, other in (("A", a, b), ("B", b, a))
        for flaw, applies in (
            (f"breaks {counted(len(side.broken_rules), 'rule')}", side.broken_rules),
            (f"serves {amount(other.served - side.served)} less", side.served < other.served),
        )
        if applies
    ]
    return "; ".join(["Both cost the same" if number(abs(saving)) == "0" else verdict, *flaws]) + "."
