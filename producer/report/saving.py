"""Writing a plan in the form that a file's extension asks for."""

from pathlib import Path

from ...core.formats import write_plan
from ...core.formats.atomic import write_atomically
from ...core.formats.exports.geojson import Leg, plan_geojson
from ...core.formats.exports.plan_tables import stops_table
from ...core.formats.exports.spreadsheet import csv_bytes
from ...core.formats.views.derived import Position, has_positions
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.totals import NightVerdict
from ...core.model import Fault, InputError, Instance, Plan
from .pages import render_report
from .sources import MapSources, Roads
from .workbook import plan_workbook

FORMS = (".html", ".htm", ".geojson", ".csv", ".xlsx")


def stops_csv(instance: Instance, plan: Plan) -> bytes:
    return csv_bytes(*stops_table([DepotPlan.whole(instance, plan)]))


def _geojson(instance: Instance, plan: Plan, sources: MapSources) -> str:
    roads = sources.roads([DepotPlan.whole(instance, plan)])
    plan = plan.model_copy(update={"warnings": [*plan.warnings, *roads.warnings]})
    return plan_geojson(instance, plan, road_lines(roads))


def road_lines(roads: Roads) -> dict[Leg, list[Position]]:
    return {leg: [(lon, lat) for lon, lat in line.tolist()] for leg, line in roads.lines.items()}


def check_target(instance: Instance, path: Path) -> None:
    """Refuse a form that cannot hold this instance's plans, before time is spent on solving."""
    if path.suffix.lower() == ".geojson" and not has_positions(instance):
        cause = "GeoJSON needs coordinates for every place, and this instance has only a matrix"
        raise InputError([Fault("", cause)], str(path))


def save_plan(instance: Instance, plan: Plan, path: Path, verdict: NightVerdict | None = None) -> list[str]:
    """Write atomically: in the form of the extension, and as the plan's own JSON if FORMS lacks that.

    Gives a warning if lines that should follow the roads are straight. `verdict` is as for `render_report`.
    """
    check_target(instance, path)
    sources = MapSources()
    match path.suffix.lower():
        case ".html" | ".htm":
            write_atomically(path, render_report(instance, plan, sources, verdict))
        case ".geojson":
            write_atomically(path, _geojson(instance, plan, sources))
        case ".csv":
            write_atomically(path, stops_csv(instance, plan))
        case ".xlsx":
            write_atomically(path, plan_workbook(instance, plan, verdict))
        case _:
            write_plan(plan, path)
    return sources.warnings
