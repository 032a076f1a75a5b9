"""What the routes of nights do, in a helper process: from a request's parts to its answer."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ....core.collector import collector_paused
from ....core.jobs.errors import JobNotFoundError, NoPlanYetError
from ....core.model import Fault, InputError
from ....core.model.parsing import quoted
from ...night import cluster, migration
from ...night.changes import Changes, parse_changes, parsed
from ...night.model import Night
from ...night.planning import first_revision
from ...night.reading import read
from ...night.results import report_of
from ...night.revision import Revision
from ...night.sentences import no_command_line
from ...night.storage import archived, from_archive
from ...redis_backend import RedisBackend
from ...report.night import depot_report, night_files
from ...report.pages import render_map
from ..bodies import Body
from ..submissions import one_key
from .forms import NIGHT_PARTS, REPLAN_PARTS, Form, NightOptions
from .preview import Preview, preview_of
from .view import NightDraft, NightPage, NightView, draft_view, night_entry, night_view

_Answer = TypeVar("_Answer")

# The night's page links to it by this name, from beside it.
WORKBOOK = "workbook"


def answer(backend: RedisBackend, make: Callable[..., _Answer], *arguments: object) -> _Answer:
    """Call `make`, and word any refusal for those who have no command line."""
    with no_command_line(), collector_paused():  # which saves a quarter of a large re-plan's time
        return make(backend, *arguments)


def submit(backend: RedisBackend, body: Body, key: str | None, caps: cluster.Caps) -> cluster.AcceptedNight:
    form = Form(body, (*NIGHT_PARTS, "night"))
    if archives := form.files("night"):
        night = _night_in(archives[0][1])
        parsed(NightOptions, night.options.model_dump(), "options", caps)
    else:
        night = read(dict(form.files("files")), _with_files(form, caps))
    return cluster.submit_night(backend, night, one_key(None, key), caps)


def preview(_backend: RedisBackend, with_headers: bool, body: Body, caps: cluster.Caps) -> Preview:
    return preview_of(_with_files(Form(body, NIGHT_PARTS), caps), with_headers)


def replan(
    backend: RedisBackend, night_id: str, body: Body, key: str | None, caps: cluster.Caps
) -> cluster.AcceptedNight:
    changes = Form(body, REPLAN_PARTS).changes(caps)
    return cluster.change_night(backend, night_id, changes, one_key(None, key), caps)


def draft(backend: RedisBackend, night_id: str, body: Body, caps: cluster.Caps | None) -> NightDraft:
    """With `caps` the body is a re-plan's form, and otherwise the JSON of its changes."""
    changes = parse_changes(body.decode()) if caps is None else Form(body, REPLAN_PARTS).changes(caps)
    return draft_view(*cluster.drafted(backend, night_id, changes))


def view(backend: RedisBackend, night_id: str) -> NightView:
    return night_view(cluster.RedisStorage(backend, night_id).load())


def dispatch(backend: RedisBackend, night_id: str) -> NightView:
    cluster.dispatch_night(backend, night_id)
    return view(backend, night_id)


def newest(backend: RedisBackend, limit: int, after: str | None) -> NightPage:
    migration.adopt_all(backend)
    ids, cursor = backend.nights.newest(limit, after)
    page = NightPage(nights=[], next=cursor)
    for night_id in ids:
        with suppress(JobNotFoundError):  # it has gone meanwhile
            page.nights.append(night_entry(cluster.RedisStorage(backend, night_id).load()))
    return page


def archive(backend: RedisBackend, night_id: str) -> bytes:
    return archived(cluster.RedisStorage(backend, night_id).load())


def night_file(backend: RedisBackend, batch_id: str, name: str) -> bytes | str:
    return night_files(report_of(_planned(backend, batch_id)), WORKBOOK)[name]()


def depot_page(backend: RedisBackend, batch_id: str, stem: str) -> str:
    report = report_of(_planned(backend, batch_id))
    for depot in report.depots:
        if depot.shown and depot.stem == stem:
            return depot_report(report, depot)
    raise JobNotFoundError(f"batch {batch_id} has no plan for a depot {quoted(stem)}")


def map_page(backend: RedisBackend, batch_id: str) -> str:
    return render_map([outcome.shown for outcome in _planned(backend, batch_id).outcomes() if outcome.shown])


def _planned(backend: RedisBackend, batch_id: str) -> Revision:
    revision = cluster.RedisStorage(backend, batch_id).load()
    if not (revision.is_finished or any(job.plan for job in revision.jobs)):
        raise NoPlanYetError(f"batch {batch_id} has no plan so far")
    return revision


def _with_files(form: Form, caps: cluster.Caps) -> Changes:
    if not (given := form.changes(caps)).files:
        raise InputError([Fault("files", "is missing: send the tables of depots, orders and vehicles")])
    return given


def _night_in(content: bytes) -> Night:
    try:
        night = from_archive(content).night
        archived(first_revision(night))  # reads every part
        if not night.files or not night.group_of.keys() <= {depot.key for depot in night.depots}:
            raise ValueError("its groups and depots differ")
    except (ValueError, TypeError, LookupError):
        raise InputError([Fault("night", "is not a night as the Python client sends it")]) from None
    return night
