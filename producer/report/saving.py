"""Writing a plan in the form that a file's extension asks for."""

from collections.abc import Callable
from pathlib import Path

from ...core.formats import write_plan
from ...core.formats.atomic import write_atomically
from ...core.formats.derived import has_positions
from ...core.formats.geojson import plan_geojson
from ...core.formats.stops_csv import stops_csv
from ...core.model import Fault, InputError, Instance, Plan
from .pages import render_report

FORMS: dict[str, Callable[[Instance, Plan], bytes | str]] = {
    ".html": render_report,
    ".htm": render_report,
    ".csv": stops_csv,
    ".geojson": plan_geojson,
}


def check_target(instance: Instance, path: Path) -> None:
    """Refuse a form that cannot hold this instance's plans, before time is spent on solving."""
    if path.suffix.lower() == ".geojson" and not has_positions(instance):
        cause = "GeoJSON needs coordinates for every place, and this instance has only a matrix"
        raise InputError([Fault("", cause)], str(path))


def save_plan(instance: Instance, plan: Plan, path: Path) -> None:
    """Write atomically: a page, CSV or GeoJSON by the extension, and the plan's own JSON for any other."""
    check_target(instance, path)
    if render := FORMS.get(path.suffix.lower()):
        write_atomically(path, render(instance, plan))
    else:
        write_plan(plan, path)
