"""The files that `splitroute batch` writes, made from the store for any batch."""

from ....core.jobs.errors import JobNotFoundError
from ....core.model.parsing import quoted
from ...night.summary import depot_plans, night_files, night_report
from ...redis_backend import RedisBackend
from ...report.night import depot_report
from ...report.pages import render_map
from ..controls import for_pages
from .record import StoredNight

# The night's page links to it by this name, from beside it.
WORKBOOK = "workbook"


def night_file(backend: RedisBackend, batch_id: str, name: str) -> bytes | str:
    stored = _planned(backend, batch_id)
    return night_files(stored.record.night(), stored.for_sheets(), WORKBOOK)[name]()


def night_page(backend: RedisBackend, batch_id: str) -> bytes | str:
    stored = _planned(backend, batch_id)
    return night_files(*for_pages(stored.record.night(), stored.for_sheets()), WORKBOOK)["index.html"]()


def depot_page(backend: RedisBackend, batch_id: str, stem: str) -> str:
    stored = _planned(backend, batch_id)
    report = night_report(*for_pages(stored.record.night(), stored.for_sheets()))
    for depot in report.depots:
        if depot.stem == stem and depot.shown:
            return depot_report(report, depot)
    raise JobNotFoundError(f"batch {batch_id} has no plan for a depot {quoted(stem)}")


def map_page(backend: RedisBackend, batch_id: str) -> str:
    return render_map(list(depot_plans(_planned(backend, batch_id).for_sheets()).values()))


def _planned(backend: RedisBackend, batch_id: str) -> StoredNight:
    stored = StoredNight.load(backend, batch_id)
    stored.require_a_plan()
    return stored
