"""The files that speak of the whole night."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from ...core.formats.night import Night
from ...core.formats.views.changes import earlier_routes, vehicle_changes
from ...core.formats.views.shares import DepotPlan, orders_by_depot
from ...core.formats.views.totals import NightVerdict, Totals
from ...core.model import Customer
from ...core.model.parsing import quoted
from ..report import night as files
from ..report.sources import MapSources
from ..report.workbook import Remark
from .joint import qualified
from .outcome import Outcome, State

WORKBOOK = "plan.xlsx"


def night_report(night: Night, outcomes: Sequence[Outcome]) -> files.NightReport:
    plans, orders = depot_plans(outcomes), own_orders(outcomes)
    unplanned = [outcome for outcome in outcomes if outcome not in plans]
    totals = Totals.of([*plans.values()], [order for outcome in unplanned for order in orders[outcome]])
    verdict = NightVerdict.of(
        totals,
        depots_without_plan=len(unplanned),
        rows_left_out=len(night.faults),
        is_finished=all(outcome.state is not State.WAITING for outcome in outcomes),
    )
    depots = [
        files.DepotResult(each.name, each.stem, each.state, each.job_id, orders[each], plans.get(each))
        for each in outcomes
    ]
    return files.NightReport(depots, list(_remarks(night, outcomes)), totals, verdict)


def night_files(
    night: Night, outcomes: Sequence[Outcome], workbook: str = WORKBOOK, sources: MapSources | None = None
) -> dict[str, Callable[[], bytes | str]]:
    return files.night_files(night_report(night, outcomes), workbook, sources)


def is_replan(outcomes: Sequence[Outcome]) -> bool:
    return any(earlier_routes(outcome.instance) for outcome in outcomes if outcome.instance)


def depot_plan(outcome: Outcome, *, replan: bool) -> DepotPlan | None:
    if outcome.instance is None or outcome.plan is None:
        return None
    renamed = [vehicle for vehicle in outcome.instance.vehicles if outcome.depot_id and vehicle.depot]
    table_ids = {each.id: each.id.removeprefix(qualified(each.depot or "", "")) for each in renamed}
    shown = DepotPlan(
        outcome.name, outcome.instance, outcome.plan, outcome.depot_id, outcome.joint_plan, table_ids
    )
    if replan and not earlier_routes(outcome.instance):
        return shown._replace(sheet_changes=vehicle_changes([], outcome.plan.routes, shown.labels()))
    return shown


def depot_plans(outcomes: Sequence[Outcome]) -> dict[Outcome, DepotPlan]:
    replan = is_replan(outcomes)
    return {outcome: plan for outcome in outcomes if (plan := depot_plan(outcome, replan=replan))}


def own_orders(outcomes: Sequence[Outcome]) -> dict[Outcome, list[Customer]]:
    """The orders that count for each depot. Each of a joint job's counts for one."""
    jobs: dict[int, dict[str, list[Customer]]] = defaultdict(dict)
    orders = {}
    for outcome in outcomes:
        instance = outcome.instance
        if instance is None or outcome.depot_id is None:
            orders[outcome] = instance.customers if instance else []
            continue
        if not (by_depot := jobs[id(instance)]):
            by_depot.update(orders_by_depot(instance, outcome.joint_plan))
        orders[outcome] = by_depot[outcome.depot_id]
    return orders


def input_warnings(night: Night, outcome: Outcome) -> list[str]:
    """Those that concern every depot, and this depot's own."""
    own = f"depot {quoted(outcome.name)}: "
    others = ("depot '", 'depot "')
    return [it.removeprefix(own) for it in night.warnings if it.startswith(own) or not it.startswith(others)]


def _remarks(night: Night, outcomes: Sequence[Outcome]) -> Iterator[Remark]:
    yield from (Remark("", "error", str(fault), "left_out") for fault in night.faults)
    for text in night.warnings:
        owner = next((each.name for each in outcomes if text.startswith(f"depot {quoted(each.name)}: ")), "")
        yield Remark(owner, "warning", text.removeprefix(f"depot {quoted(owner)}: "))
    for outcome in outcomes:
        warnings = outcome.plan.warnings if outcome.plan else []
        yield from (Remark(outcome.name, "warning", text, "plan") for text in warnings)
        for text in outcome.notes:
            yield Remark(outcome.name, "warning" if outcome.plan else "error", text, "job")
    yield from (Remark("", "note", text) for text in night.notes)


def remarks_on(night: Night, outcomes: Sequence[Outcome]) -> Iterator[Remark]:
    """Each thing once, although the depots of a joint job all have its warnings."""
    yield from (Remark("", "error", str(fault)) for fault in night.faults)
    for outcome in outcomes:
        yield from (Remark(outcome.name, "error", text) for text in outcome.notes if not outcome.plan)
    yield from (Remark("", "warning", text) for text in night.warnings)
    told: dict[int, set[str]] = defaultdict(set)
    for outcome in outcomes:
        if outcome.plan:
            known = told[id(outcome.instance)]
            known.update(input_warnings(night, outcome) if outcome.plan.warnings or outcome.notes else ())
            for text in [*outcome.plan.warnings, *outcome.notes]:
                if text not in known:
                    known.add(text)
                    yield Remark(outcome.name, "warning", text)
    yield from (Remark("", "note", text) for text in night.notes)
