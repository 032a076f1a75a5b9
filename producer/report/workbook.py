"""What a workbook holds, of one plan or of a night's."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, NamedTuple

from ...core.formats.exports.plan_tables import (
    TRIP_COLUMNS,
    loading_table,
    stops_table,
    unserved_table,
)
from ...core.formats.exports.spreadsheet import Cell
from ...core.formats.exports.summary_table import COST_COLUMNS, Figures, depot_figures, summary_table
from ...core.formats.exports.workbook_writer import Sheet, workbook_bytes
from ...core.formats.views.changes import VehicleChange
from ...core.formats.views.derived import total
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.totals import NightVerdict
from ...core.model import Customer, Instance, Plan
from ..figures import number

_RELEASED_SUMS = (
    *("orders", "demand", "delivered", "collected", "unserved", "vehicles", "routes", "split_customers"),
    *("distance", "hours", "cost", *COST_COLUMNS),
)
_COST_APART = ("running_cost", "penalty")
_SUMMARY_COLUMNS = (
    *("depot", "status", *_RELEASED_SUMS, "utilisation"),
    *(*_COST_APART, "verdict", "night", "date", "revision"),
)
_ONLY_IF_USED = ("collected", *COST_COLUMNS)
_FORMATS = dict.fromkeys(("distance", "hours", "cost", *COST_COLUMNS, *_COST_APART), "#,##0.00")


class Remark(NamedTuple):
    """Something to tell of a night, worded for pages."""

    depot: str  # empty if it concerns them all
    kind: Literal["error", "warning", "note"]
    text: str
    # It is about the tables, a row of theirs that is in no plan, how the job went, or the plan itself.
    topic: Literal["input", "left_out", "job", "plan"] = "input"
    code: str = ""  # of its finding


class Heading(NamedTuple):
    """What a workbook says of the whole."""

    verdict: NightVerdict
    night: str = ""
    date: str = ""
    revision: int | None = None


def plan_workbook(instance: Instance, plan: Plan, verdict: NightVerdict | None = None) -> bytes:
    only = DepotPlan.whole(instance, plan)
    return night_workbook(
        Heading(verdict or NightVerdict.of_plan(plan)),
        [{"depot": only.name, **depot_figures(instance.customers, only)}],
        [only],
        {only.name: only.changes()},
        [Remark(only.name, "warning", text, "plan") for text in plan.warnings],
    )


def night_workbook(
    heading: Heading,
    summary: Sequence[Figures],
    plans: Sequence[DepotPlan],
    changes: Mapping[str, list[VehicleChange]],
    remarks: Sequence[Remark],
    unplanned: Sequence[tuple[str, Customer]] = (),
) -> bytes:
    in_driving_order = [each._replace(plan=_by_vehicle(each.plan)) for each in plans]
    trip = len(TRIP_COLUMNS)
    sheets = [
        _summary_sheet(heading, summary),
        Sheet("Stops", *stops_table(in_driving_order), grouped_by=trip),
        Sheet("Unserved", *unserved_table(plans, unplanned)),
        Sheet("Loading", *loading_table(in_driving_order), grouped_by=trip, page_each_group=True),
    ]
    changed: list[list[Cell]] = [
        [depot, *change.vehicle, change.sheet, "\n".join(change.details)]
        for depot, own in changes.items()
        for change in own
    ]
    if changed:
        sheets.append(Sheet("Changes", ["depot", "vehicle", "unit", "sheet", "what changed"], changed))
    if remarks:
        told = [[remark.depot, remark.kind, remark.text] for remark in remarks]
        sheets.append(Sheet("Warnings", ["depot", "kind", "text"], told))
    return workbook_bytes(sheets)


def _by_vehicle(plan: Plan) -> Plan:
    routes = sorted(plan.routes, key=lambda route: (route.depot or "", route.vehicle, route.unit, route.trip))
    return plan.model_copy(update={"routes": routes})


def _summary_sheet(heading: Heading, depots: Sequence[Figures]) -> Sheet:
    """The last row speaks of the whole: it is the total, or the only depot."""
    sums = {name: _sum(row.get(name) for row in depots) for name in (*_RELEASED_SUMS, *_COST_APART)}
    columns = [name for name in _SUMMARY_COLUMNS if name not in _ONLY_IF_USED or sums[name]]
    has_total = len(depots) != 1
    *rows, last = [*depots, {"depot": "Total", **sums}] if has_total else depots
    rows.append({**last, **heading._asdict(), "verdict": str(heading.verdict)})
    cost = f"Cost {number(sums['running_cost'] or 0)}"
    if sums["penalty"]:
        cost += f", without penalties of {number(sums['penalty'])} that nobody pays"
    name = [heading.night, heading.date, f"revision {heading.revision}" if heading.revision else ""]
    caption = "\n".join(filter(None, [", ".join(filter(None, name)), str(heading.verdict), cost]))
    formats = _FORMATS | {"utilisation": "0.0%"}
    return Sheet(
        "Summary", *summary_table(rows, columns), has_total=has_total, formats=formats, caption=caption
    )


def _sum(cells: Iterable[Cell]) -> float | None:
    numbers = [cell for cell in cells if isinstance(cell, int | float)]
    return total(numbers) if numbers else None
