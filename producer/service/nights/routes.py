"""The routes of nights, and of any batch's results."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Request, Response
from pydantic import BaseModel

from ....core.jobs.record import BatchStatus
from ...night.changes import Changes
from ...redis_backend import RedisBackend
from ..job_routes import JobId
from ..openapi import described, json_part, key_of
from ..replies import HTML, XLSX, download, encode, reply, wanted_type
from ..service import service_of
from . import replanning, results, submission
from .forms import CellEdits, NightOptions
from .preview import Preview
from .submission import AcceptedNight
from .view import NightView, night_view

_CSV = "text/csv"
_FILES = {"type": "array", "items": {"type": "string", "format": "binary"}}
_PARTS = {
    "files": _FILES | {"description": "The tables of depots, orders and vehicles, or one workbook."},
    "options": json_part(NightOptions, "How to read and plan them."),
    "columns": {"type": "string", "description": "Maps headers to fields, as TOML or JSON."},
    "edits": json_part(CellEdits, "Cells to mend, and rows to leave out."),
    "changes": json_part(Changes, "Locks, withdrawn vehicles and moves."),
    "late_orders": _FILES | {"description": "Tables of further orders. A known id replaces that order."},
}
_OF_SUBMISSIONS = ("key_conflict", "queue_full")
_OF_RESULTS = ("not_found", "no_plan_yet")

Depot = Annotated[str, Path(description="The depot's name, as the night's report links to it.")]

router = APIRouter(prefix="/v1")


def _form(parts: tuple[str, ...], *required: str) -> dict[str, Any]:
    return {"type": "object", "properties": {it: _PARTS[it] for it in parts}, "required": [*required]}


@router.post("/nights", **described(AcceptedNight, *_OF_SUBMISSIONS, form=_form(submission.PARTS, "files")))
async def submit_night(request: Request) -> Response:
    """Plans tables as `splitroute batch` does. The night is a batch, with a job for each depot or group."""
    service = service_of(request)
    async with service.bodies.receive(request, is_form=True) as body:
        night = await service.lanes.uploads.run(
            submission.submit_night, body, key_of(request), service.settings.option_caps
        )
    return _accepted(request, night)


@router.post("/night-previews", **described(Preview, form=_form(submission.PARTS, "files"), is_stored=False))
async def preview_tables(request: Request) -> Response:
    """How each column is understood, and the bad rows. Nothing is planned or stored."""
    service = service_of(request)
    async with service.bodies.receive(request, is_form=True) as body:
        return reply(
            request,
            await service.lanes.uploads.run(submission.preview_night, body, service.settings.option_caps),
        )


@router.get("/nights/{batch_id}", **described(NightView, "not_found"))
async def get_night(request: Request, batch_id: JobId) -> Response:
    """Each depot's vehicles, trips and stops, with the night's warnings and what a re-plan has changed."""
    return await _model_from_a_helper(request, night_view, batch_id)


@router.post(
    "/nights/{batch_id}/draft",
    **described(NightView, "not_found", "wrong_state", body=Changes, is_stored=False),
)
async def draft_changes(request: Request, batch_id: JobId) -> Response:
    """The night with these changes made, or the rule that one breaks. Nothing is searched or stored."""
    async with service_of(request).bodies.receive(request) as body:
        return await _model_from_a_helper(request, night_view, batch_id, body)


@router.post(
    "/nights/{batch_id}/replan",
    **described(AcceptedNight, "not_found", "wrong_state", *_OF_SUBMISSIONS, form=_form(replanning.PARTS)),
)
async def replan_night(request: Request, batch_id: JobId) -> Response:
    """Plans a new night from this one's routes. What the form leaves out stays as it was."""
    service = service_of(request)
    caps = service.settings.option_caps
    async with service.bodies.receive(request, is_form=True) as body:
        night = await service.lanes.uploads.run(
            replanning.replan_night, batch_id, body, key_of(request), caps
        )
    return _accepted(request, night)


@router.post("/batches/{batch_id}/stop", **described(BatchStatus, "not_found"))
async def stop_batch(request: Request, batch_id: JobId) -> Response:
    """Ends the searches with their best plans. A job that has no plan yet still gets a quick one."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.stop_batch, batch_id))


@router.get("/batches/{batch_id}/workbook", **described(XLSX, *_OF_RESULTS))
async def get_workbook(request: Request, batch_id: JobId) -> Response:
    """The best plans so far, as `plan.xlsx`."""
    return download(await _made(request, results.night_file, batch_id, results.WORKBOOK), XLSX, "plan.xlsx")


@router.get("/batches/{batch_id}/report", **described(HTML, *_OF_RESULTS))
async def get_night_report(request: Request, batch_id: JobId) -> Response:
    """The page of the whole night, which links to each depot's."""
    return Response(await _made(request, results.night_page, batch_id), media_type=HTML)


@router.get("/batches/{batch_id}/reports/{depot}.html", **described(HTML, *_OF_RESULTS))
async def get_depot_report(request: Request, batch_id: JobId, depot: Depot) -> Response:
    """One depot's routes, schedule and driver sheets."""
    return Response(await _made(request, results.depot_page, batch_id, depot), media_type=HTML)


@router.get("/batches/{batch_id}/map", **described(HTML, *_OF_RESULTS))
async def get_map(request: Request, batch_id: JobId) -> Response:
    """The night's map by itself, as the planner's page shows it."""
    return Response(await _made(request, results.map_page, batch_id), media_type=HTML)


@router.get("/batches/{batch_id}/{table}.csv", **described(_CSV, "bad_input", *_OF_RESULTS))
async def get_table(
    request: Request, batch_id: JobId, table: Literal["summary", "stops", "unserved"]
) -> Response:
    """One of the night's tables."""
    return download(await _made(request, results.night_file, batch_id, f"{table}.csv"), _CSV, f"{table}.csv")


def _accepted(request: Request, night: AcceptedNight) -> Response:
    request.state.made = {"batch_id": night.id, "job_ids": [job.id for job in night.jobs]}
    return reply(request, night, 202, location=f"/v1/batches/{night.id}")


async def _made(request: Request, make: Callable[..., bytes | str], *arguments: object) -> bytes | str:
    return await service_of(request).lanes.large_replies.run(make, *arguments)


async def _model_from_a_helper(
    request: Request, make: Callable[..., BaseModel], *arguments: object
) -> Response:
    media_type = wanted_type(request)
    return Response(await _made(request, _encoded, make, media_type, *arguments), media_type=media_type)


def _encoded(
    backend: RedisBackend, make: Callable[..., BaseModel], media_type: str, *arguments: object
) -> bytes:
    return encode(make(backend, *arguments), media_type)
