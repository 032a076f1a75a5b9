"""`splitroute report` for a night's folder."""

import json
import os
from functools import partial
from pathlib import Path

from ...core.formats.atomic import write_atomically
from ...core.formats.exports.geojson import plan_geojson
from ..night.folder import FolderStorage
from ..night.results import report_of
from ..night.revision import Revision
from ..report.night import night_files
from ..report.saving import check_target, road_lines
from ..report.sources import MapSources
from .exits import Status
from .night_check import Tables, open_night, plan_faults, table_faults
from .output import check_writable
from .terminal import say, warn


def report_night(folder: Path, tables: Tables, max_visits: int | None, out: Path) -> Status:
    """A night that has a depot without a plan is written too, and says so as its own files do."""
    revision = open_night(folder, tables)
    inputs = [tables.path, *(tables.path / name for name in revision.night.files)] if tables.path else []
    own = [folder / "summary.csv", folder / "unserved.csv", *folder.glob("reports/*.html")]
    check_writable(out, keep=[*inputs, *own, *(folder / name for name in revision.night.files)])
    faults = [*plan_faults(revision, folder, max_visits), *table_faults(revision.night, folder, tables)]
    if faults:
        say("\n".join([*faults, f"error: {folder} has not passed the check, so nothing was written"]))
        return Status.FAILURE
    report, sources, workbook = report_of(revision), MapSources(), FolderStorage(folder).workbook
    makers = night_files(report, workbook, sources, partial(_path_to, folder, out))
    makers["map"] = partial(_geojson, revision, sources, out)
    form = {".geojson": "map", ".csv": "stops.csv", ".xlsx": workbook}.get(out.suffix.lower(), "index.html")
    write_atomically(out, makers[form]())
    warn(sources.warnings)
    warn([] if report.verdict.is_green else [str(report.verdict)])
    say(f"Wrote {out}")
    return Status.COMPLETE


def _path_to(folder: Path, page: Path, name: str) -> str | None:
    file, start = Path(os.path.abspath(folder / name)), Path(os.path.abspath(page.parent))
    is_reached = file.is_file() and file.drive == start.drive
    return Path(os.path.relpath(file, start)).as_posix() if is_reached else None


def _geojson(revision: Revision, sources: MapSources, out: Path) -> str:
    """Depots may use the same ids, so each route and order names its depot."""
    outcomes = revision.outcomes()
    roads = road_lines(sources.roads([outcome.shown for outcome in outcomes if outcome.shown]))
    features = []
    for job in revision.jobs:
        if job.plan is None:
            continue
        check_target(job.instance, out)
        own = [outcome for outcome in outcomes if outcome.job is job]
        homes = {order.id: outcome.depot.name for outcome in own for order in outcome.orders}
        for feature in json.loads(plan_geojson(job.instance, job.plan, roads))["features"]:
            properties = feature["properties"]
            if properties["kind"] == "customer":
                properties["depot"] = homes[properties["id"]]
            elif properties["kind"] == "route":
                properties.setdefault("depot", own[0].depot.name)
            features.append(feature)
    heading = {"type": "FeatureCollection", "name": revision.night.name, "cost": revision.totals.cost}
    figures = {"totals": revision.totals.model_dump(), "verdict": revision.verdict.model_dump()}
    return json.dumps(heading | figures | {"features": features}, ensure_ascii=False) + "\n"
