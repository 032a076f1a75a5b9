"""The files that speak of a whole night, and each depot's report within it."""

import datetime
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field

from ...core.formats.exports.plan_tables import stops_table, unserved_table
from ...core.formats.exports.spreadsheet import csv_bytes
from ...core.formats.exports.summary_table import Figures, depot_figures, summary_table
from ...core.formats.views.changes import VehicleChange
from ...core.formats.views.derived import distance_unit
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.totals import NightVerdict, Totals
from ...core.formats.views.wording import listed
from ...core.model import Customer
from .pages import MAP_ASSETS, NightContext, render_depot_report, render_page
from .route_map import night_map
from .sources import MapSources
from .workbook import Heading, Remark, night_workbook

_MOST_NAMED = 10  # depots


@dataclass
class DepotResult:
    """What has become of one depot. `orders` are those that count for it, also if it has no plan."""

    name: str
    stem: str  # of its files' names
    state: str
    job_id: str | None  # the depots of a joint job have the same
    orders: list[Customer]
    shown: DepotPlan | None
    key: str = ""  # in the report's `changes`, if that is not its name: instance files may share a name

    @property
    def report_file(self) -> str:
        return f"reports/{self.stem}.html"


@dataclass
class NightReport:
    """All that a night's files are made from. `remarks` include the plans' own warnings."""

    depots: list[DepotResult]
    remarks: list[Remark]
    totals: Totals
    verdict: NightVerdict
    name: str = ""
    date: datetime.date | None = None
    revision: int | None = None
    # What to do with the sheets, by the name of a depot that may be gone. None for a first plan.
    changes: dict[str, list[VehicleChange]] | None = None
    compared_with: str = ""  # such as "revision 2, which was handed out"
    cancelled: list[tuple[str, str]] = field(default_factory=list)  # each a depot and an order
    read_back: list[str] = field(default_factory=list)


def night_files(
    report: NightReport,
    workbook: str = "plan.xlsx",
    sources: MapSources | None = None,
    locate: Callable[[str], str | None] = str,
) -> dict[str, Callable[[], bytes | str]]:
    """What makes each file, by name.

    They are in the order to write them: once the summary says that a plan is there, all of it is.
    `locate` gives the path from the page to one of the night's files, or None if there is to be no link.
    """
    plans = [shown for depot in report.depots if (shown := _plan(report, depot))]
    unplanned = [(depot.name, order) for depot in report.depots if not depot.shown for order in depot.orders]
    heading = Heading(report.verdict, report.name, str(report.date or ""), report.revision)
    return {
        "stops.csv": lambda: csv_bytes(*stops_table(plans)),
        "unserved.csv": lambda: csv_bytes(*unserved_table(plans, unplanned)),
        workbook: lambda: night_workbook(
            heading, _summary_rows(report), plans, _changes(report), distinct_remarks(report), unplanned
        ),
        "index.html": lambda: _index_page(report, plans, workbook, sources or MapSources(), locate),
        "summary.csv": lambda: csv_bytes(*summary_table(_summary_rows(report))),
    }


def depot_report(report: NightReport, depot: DepotResult, sources: MapSources | None = None) -> str:
    """The page of a depot that has a plan. Its verdict is the whole night's."""
    shown = _plan(report, depot)
    if shown is None:
        raise ValueError(f"depot {depot.name!r} has no plan to report")
    lacking = [other for other in report.depots if not other.shown and other.state != "waiting"]
    night = NightContext(
        report.name,
        report.date,
        report.revision,
        report.compared_with,
        has_other_depots=len(report.depots) > 1,
        unplanned=[Remark(other.name, "error", "has no plan") for other in lacking],
        left_out=[remark for remark in report.remarks if _is_left_out(remark)],
    )
    own = [remark for remark in report.remarks if remark.depot in ("", depot.name) and remark.kind != "note"]
    warnings = [remark.text for remark in own if not _is_left_out(remark)]
    return render_depot_report(shown, report.verdict, warnings, night, sources)


def distinct_remarks(report: NightReport) -> list[Remark]:
    """The remarks without repeats. One that the depots of a joint job share stands under all their names."""
    jobs = {depot.name: depot.job_id or depot.name for depot in report.depots}
    of_input = {(jobs.get(each.depot), each.text) for each in report.remarks if each.topic == "input"}
    alike: dict[object, list[Remark]] = defaultdict(list)
    for remark in report.remarks:
        job = jobs.get(remark.depot, remark.depot)
        if remark.topic not in ("job", "plan"):
            alike[remark].append(remark)
        elif of_input.isdisjoint([(job, remark.text), (None, remark.text)]):
            alike[job, remark.text].append(remark)
    return [
        same[0]._replace(depot=listed(list(dict.fromkeys(remark.depot for remark in same)), _MOST_NAMED))
        for same in alike.values()
    ]


def _is_left_out(remark: Remark) -> bool:
    return remark.topic == "left_out" or (remark.kind == "error" and not remark.depot)


def _plan(report: NightReport, depot: DepotResult) -> DepotPlan | None:
    if depot.shown is None or report.changes is None:
        return depot.shown
    return depot.shown._replace(sheet_changes=report.changes.get(depot.key or depot.name, []))


def _changes(report: NightReport) -> dict[str, list[VehicleChange]]:
    """By depot: first those that have a plan, and then any other that has sheets. Empty for a first plan."""
    plans = {depot.key or depot.name: _plan(report, depot) for depot in report.depots}
    planned = {name: shown.changes() for name, shown in plans.items() if shown}
    if report.changes is None:
        return planned if any(planned.values()) else {}
    return planned | {name: own for name, own in report.changes.items() if own and name not in planned}


def _summary_rows(report: NightReport) -> list[Figures]:
    remarks = defaultdict(list)
    for remark in report.remarks:
        remarks[remark.depot].append(remark)
    rows: list[Figures] = []
    for depot in report.depots:
        own = remarks[depot.name]
        notes = [remark for remark in own if remark.kind == "error" or remark.topic == "job"]
        warnings = [remark for remark in (*remarks[""], *own) if _is_for_warnings_column(remark)]
        rows.append(
            {
                **depot_figures(depot.orders, _plan(report, depot)),
                "depot": depot.name,
                "status": depot.state,
                "plan": f"{depot.stem}.json" if depot.shown else None,
                "job": depot.job_id,
                "note": _cell(notes),
                "warnings": _cell(sorted(warnings, key=lambda remark: remark.topic != "plan")),
            }
        )
    if errors := [remark for remark in remarks[""] if remark.kind == "error"]:
        rows.append({"status": "invalid", "note": _cell(errors)})
    return rows


def _is_for_warnings_column(remark: Remark) -> bool:
    if remark.topic == "left_out":  # a row that the planner chose to leave out is no error, but must show
        return remark.kind != "error"
    return remark.kind == "warning" and remark.topic != "job"


def _cell(remarks: list[Remark]) -> str:
    return "\n".join(dict.fromkeys(remark.text for remark in remarks))


def _index_page(
    report: NightReport,
    plans: list[DepotPlan],
    workbook: str,
    sources: MapSources,
    locate: Callable[[str], str | None],
) -> str:
    files = {name: locate(name) for name in (workbook, "summary.csv", "stops.csv", "unserved.csv")}
    links = {depot.name: locate(depot.report_file) for depot in report.depots if depot.shown}
    units = {distance_unit(shown.instance, shown.plan) for shown in plans}
    cards = defaultdict(list)
    for remark in distinct_remarks(report):
        cards["left_out" if _is_left_out(remark) else remark.kind].append(remark)
    return render_page(
        "night.html",
        (*MAP_ASSETS, "night.css"),
        night_map(plans, sources),
        night=report,
        changes=_changes(report),
        unplanned=cards["error"],
        left_out=cards["left_out"],
        warnings=cards["warning"],
        notes=cards["note"],
        locate=locate,
        files={name: path for name, path in files.items() if path},
        links={name: path for name, path in links.items() if path},
        unit=units.pop() if len(units) == 1 else "",
        written=datetime.datetime.now().astimezone(),
    )
