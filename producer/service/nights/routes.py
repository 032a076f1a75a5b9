"""The routes of nights, and of any batch's results."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel

from ....core.jobs.record import BatchStatus
from ...night.changes import Changes
from ...night.cluster import AcceptedNight
from ...redis_backend import RedisBackend
from ..job_routes import After, JobId, Limit
from ..openapi import described, json_part, key_of
from ..replies import HTML, XLSX, download, encode, reply, wanted_type
from ..service import service_of
from . import answers
from .forms import NIGHT_PARTS, REPLAN_PARTS, CellEdits, NightOptions
from .preview import Preview
from .view import NightDraft, NightPage, NightView

_BYTES = "application/octet-stream"
_CSV = "text/csv"
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}
_PARTS = {
    "files": _FILES | {"description": "The tables of depots, orders and vehicles, or one workbook."},
    "options": json_part(NightOptions, "How to read and plan them."),
    "columns": {"type": "string", "description": "Maps headers to fields, as TOML or JSON."},
    "edits": json_part(CellEdits, "Cells to mend, and rows to leave out."),
    "changes": json_part(Changes, "Locks, withdrawn vehicles, moves and cancelled orders."),
    "late_orders": _FILES | {"description": "Tables of further orders. A known id changes that order."},
    "night": {
        "type": "string",
        "format": "binary",
        "description": "From the Python client, in place of all.",
    },
}
_OF_CHANGES = ("not_found", "wrong_state", "outdated")
_OF_SUBMISSIONS = ("key_conflict", "queue_full")
_OF_RESULTS = ("not_found", "no_plan_yet")

Depot = Annotated[str, Path(description="The depot's name, as the night's report links to it.")]

router = APIRouter(prefix="/v1")


def _form(parts: tuple[str, ...], *required: str) -> dict[str, Any]:
    return {"type": "object", "properties": {part: _PARTS[part] for part in parts}, "required": [*required]}


@router.post("/nights", **described(AcceptedNight, *_OF_SUBMISSIONS, form=_form((*NIGHT_PARTS, "night"))))
async def submit_night(request: Request) -> Response:
    """Plans tables as `splitroute batch` does. The night is a batch, with a job for each depot or group."""
    return await _accepted(request, answers.submit)


@router.get("/nights", **described(NightPage, "bad_input"))
async def list_nights(request: Request, limit: Limit = 20, after: After = None) -> Response:
    """The newest revision of each night, newest first, a page at a time."""
    return await _model(request, answers.newest, limit, after)


@router.post("/night-previews", **described(Preview, form=_form(NIGHT_PARTS, "files"), is_stored=False))
async def preview_tables(request: Request, headers: bool = False) -> Response:
    """How each column is understood, and the bad rows. Nothing is planned or stored."""
    return await _of_upload(request, answers.preview, headers)


@router.get("/nights/{batch_id}", **described(NightView, "not_found"))
async def get_night(request: Request, batch_id: JobId) -> Response:
    """Each depot's vehicles, trips and stops, with the night's warnings and the sheets to print again."""
    return await _model(request, answers.view, batch_id)


@router.get("/nights/{batch_id}/archive", **described(_BYTES, "not_found"))
async def get_archive(request: Request, batch_id: JobId) -> Response:
    """The whole revision for the Python client. Other programs should not rely on its format."""
    return Response(await _made(request, answers.archive, batch_id), media_type=_BYTES)


@router.post("/nights/{batch_id}/draft", **described(NightDraft, *_OF_CHANGES, body=Changes, is_stored=False))
async def draft_changes(request: Request, batch_id: JobId) -> Response:
    """The night with these changes made, or the rule that one breaks. Nothing is searched or stored."""
    async with service_of(request).bodies.receive(request) as body:
        return await _model(request, answers.draft, batch_id, body, None)


@router.post(
    "/nights/{batch_id}/preview",
    **described(NightDraft, *_OF_CHANGES, form=_form(REPLAN_PARTS), is_stored=False),
)
async def preview_changes(request: Request, batch_id: JobId) -> Response:
    """A draft of a re-plan's whole form, which also says what its files would add, change and cancel."""
    return await _of_upload(request, answers.draft, batch_id)


@router.post(
    "/nights/{batch_id}/replan",
    **described(AcceptedNight, *_OF_CHANGES, *_OF_SUBMISSIONS, form=_form(REPLAN_PARTS)),
)
async def replan_night(request: Request, batch_id: JobId) -> Response:
    """Plans the night's next revision from this one's routes. What the form leaves out stays as it was."""
    return await _accepted(request, answers.replan, batch_id)


@router.post("/nights/{batch_id}/dispatch", **described(NightView, "not_found", "wrong_state"))
async def dispatch_night(request: Request, batch_id: JobId) -> Response:
    """This revision's sheets are handed out. Later revisions say what to print again against them."""
    return await _model(request, answers.dispatch, batch_id)


@router.post("/batches/{batch_id}/stop", **described(BatchStatus, "not_found"))
async def stop_batch(request: Request, batch_id: JobId) -> Response:
    """Ends the searches with their best plans. A job that has no plan yet still gets a quick one."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.stop_batch, batch_id))


@router.get("/batches/{batch_id}/workbook", **described(XLSX, *_OF_RESULTS))
async def get_workbook(request: Request, batch_id: JobId) -> Response:
    """The best plans so far, as `plan.xlsx`."""
    return download(await _made(request, answers.night_file, batch_id, answers.WORKBOOK), XLSX, "plan.xlsx")


@router.get("/batches/{batch_id}/report", **described(HTML, *_OF_RESULTS))
async def get_night_report(request: Request, batch_id: JobId) -> Response:
    """The page of the whole night, which links to each depot's."""
    return Response(await _made(request, answers.night_file, batch_id, "index.html"), media_type=HTML)


@router.get("/batches/{batch_id}/reports/{depot}.html", **described(HTML, *_OF_RESULTS))
async def get_depot_report(request: Request, batch_id: JobId, depot: Depot) -> Response:
    """One depot's routes, schedule and driver sheets."""
    return Response(await _made(request, answers.depot_page, batch_id, depot), media_type=HTML)


@router.get("/batches/{batch_id}/map", **described(HTML, *_OF_RESULTS))
async def get_map(request: Request, batch_id: JobId) -> Response:
    """The night's map by itself, as the planner's page shows it."""
    return Response(await _made(request, answers.map_page, batch_id), media_type=HTML)


@router.get("/batches/{batch_id}/{table}.csv", **described(_CSV, "bad_input", *_OF_RESULTS))
async def get_table(
    request: Request, batch_id: JobId, table: Literal["summary", "stops", "unserved"]
) -> Response:
    """One of the night's tables."""
    return download(await _made(request, answers.night_file, batch_id, f"{table}.csv"), _CSV, f"{table}.csv")


async def _accepted(request: Request, submit: Callable[..., AcceptedNight], *arguments: object) -> Response:
    service = service_of(request)
    async with service.bodies.receive(request, is_form=True) as body:
        given = *arguments, body, key_of(request), service.settings.option_caps
        night = await service.lanes.uploads.run_while_wanted(request, answers.answer, submit, *given)
    request.state.made = {"batch_id": night.id, "job_ids": [job.id for job in night.jobs]}
    return reply(request, night, 202, location=f"/v1/batches/{night.id}")


async def _of_upload(request: Request, make: Callable[..., BaseModel], *arguments: object) -> Response:
    service, media_type = service_of(request), wanted_type(request)
    async with service.bodies.receive(request, is_form=True) as body:
        given = *arguments, body, service.settings.option_caps
        content = await service.lanes.uploads.run_while_wanted(request, _encoded, make, media_type, *given)
    return Response(content, media_type=media_type)


async def _made(request: Request, make: Callable[..., bytes | str], *arguments: object) -> bytes | str:
    return await service_of(request).lanes.large_replies.run(make, *arguments)


async def _model(request: Request, make: Callable[..., BaseModel], *arguments: object) -> Response:
    media_type = wanted_type(request)
    return Response(await _made(request, _encoded, make, media_type, *arguments), media_type=media_type)


def _encoded(
    backend: RedisBackend, make: Callable[..., BaseModel], media_type: str, *arguments: object
) -> bytes:
    return encode(answers.answer(backend, make, *arguments), media_type)
