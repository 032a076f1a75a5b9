"""The routes under /v1."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, TypeVar

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import StreamingResponse

from ...core.formats.views.totals import NightVerdict
from ...core.jobs.record import BatchStatus, JobPage, JobStatus, Overview
from ...core.model import Instance, Plan
from ..backend import MAX_PAGE_LENGTH, Backend
from ..http_protocol import JSON, LONGEST_WAIT_SECONDS
from ..redis_backend import RedisBackend
from ..report import render_report
from . import submissions
from .bodies import Body, hung_up
from .long_waits import status_after_blanks
from .openapi import described, key_of
from .proxies import longest_silence
from .replies import HTML, encode, reply, wanted_type
from .service import service_of

_Status = TypeVar("_Status", JobStatus, BatchStatus)

_LARGE_PLAN_CUSTOMERS = 1000

JobId = Annotated[str, Path(description="The `id` that the submission was answered with.")]
Wait = Annotated[
    float,
    Query(
        ge=0,
        allow_inf_nan=False,
        description=f"Seconds to wait for the job's end; more counts as {LONGEST_WAIT_SECONDS}.",
    ),
]
TimeLimit = Annotated[
    float, Query(gt=0, allow_inf_nan=False, description="More than the service's cap counts as the cap.")
]
Limit = Annotated[int, Query(ge=1, le=MAX_PAGE_LENGTH)]
After = Annotated[str | None, Query(description="The `next` of the page before.")]
SoughtKey = Annotated[str | None, Query(description="List only the job that has this idempotency key.")]

router = APIRouter(prefix="/v1")


@router.post("/jobs", **described(JobStatus, "key_conflict", "queue_full", body=submissions.JobRequest))
async def submit_job(request: Request) -> Response:
    """The job is in Redis before the answer is sent."""
    job = await _submit(request, submissions.submit_job)
    request.state.made = {"job_id": job.id}
    return reply(request, job, 202, location=f"/v1/jobs/{job.id}")


@router.get("/jobs", **described(JobPage, "bad_input"))
async def list_jobs(
    request: Request, limit: Limit = 50, after: After = None, key: SoughtKey = None
) -> Response:
    """Newest first, a page at a time."""
    lanes = service_of(request).lanes
    if key is None:
        return reply(request, await lanes.quick.run(RedisBackend.jobs, limit, after))
    job = await lanes.quick.run(RedisBackend.find, key)
    return reply(request, JobPage(jobs=[job] if job else []))


@router.get("/jobs/{job_id}", **described(JobStatus, "not_found", "bad_input"))
async def get_job(request: Request, job_id: JobId, wait: Wait = 0) -> Response:
    """A wait that runs out is no error: look at `state`."""
    service = service_of(request)
    job = await service.lanes.quick.run(RedisBackend.status, job_id)
    if wait and not job.state.finished:
        wait, silence = min(wait, LONGEST_WAIT_SECONDS), longest_silence(request)
        await service.waiting_room.wait(job_id, min(wait, silence), partial(hung_up, request))
        job = await service.lanes.quick.run(RedisBackend.status, job_id)
        if wait > silence and not job.state.finished and wanted_type(request) == JSON:
            body = status_after_blanks(service, job, wait - silence, silence)
            return StreamingResponse(body, media_type=JSON)
    return reply(request, job)


@router.delete("/jobs/{job_id}", **described(None, "not_found"))
async def delete_job(request: Request, job_id: JobId) -> Response:
    """Stops the job, and forgets it with its plan and its key."""
    await service_of(request).lanes.quick.run(RedisBackend.delete, job_id)
    return Response(status_code=204)


@router.get("/jobs/{job_id}/plan", **described(Plan, "not_found", "no_plan_yet"))
async def get_plan(request: Request, job_id: JobId) -> Response:
    """The best plan so far. It is final once the job has ended."""
    lanes, media_type = service_of(request).lanes, wanted_type(request)
    job = await lanes.quick.run(RedisBackend.status, job_id)
    lane = lanes.large_replies if job.customers > _LARGE_PLAN_CUSTOMERS else lanes.quick
    return Response(await lane.run(_encoded_plan, job_id, media_type), media_type=media_type)


@router.get("/jobs/{job_id}/instance", **described(Instance, "not_found"))
async def get_instance(request: Request, job_id: JobId) -> Response:
    """The instance as it is solved, with any road distances that were fetched for it."""
    media_type = wanted_type(request)
    content = await service_of(request).lanes.large_replies.run(_encoded_instance, job_id, media_type)
    return Response(content, media_type=media_type)


@router.get("/jobs/{job_id}/report", **described(HTML, "not_found", "no_plan_yet"))
async def get_report(request: Request, job_id: JobId) -> Response:
    """The best plan so far as a page that needs nothing but itself."""
    return Response(await service_of(request).lanes.large_replies.run(_report, job_id), media_type=HTML)


@router.post("/jobs/{job_id}/cancel", **described(JobStatus, "not_found"))
async def cancel_job(request: Request, job_id: JobId) -> Response:
    """The job keeps its best plan. One that has ended stays as it is."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.cancel, job_id))


@router.post("/jobs/{job_id}/retry", **described(JobStatus, "not_found", "wrong_state", "queue_full"))
async def retry_job(request: Request, job_id: JobId) -> Response:
    """Continues a failed or cancelled job from its last stored stage."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.retry, job_id))


@router.post("/jobs/{job_id}/time-limit", **described(JobStatus, "not_found", "bad_input"))
async def set_time_limit(request: Request, job_id: JobId, seconds: TimeLimit) -> Response:
    """Gives the job more or less time in all, whether it waits or runs. One that has ended stays as it is."""
    service = service_of(request)
    seconds = min(seconds, service.settings.max_time_limit)
    return reply(request, await service.lanes.quick.run(RedisBackend.set_time_limit, job_id, seconds))


@router.post(
    "/batches", **described(BatchStatus, "key_conflict", "queue_full", body=submissions.BatchRequest)
)
async def submit_batch(request: Request) -> Response:
    """All of the jobs are stored, or none."""
    batch = await _submit(request, submissions.submit_batch)
    request.state.made = {"batch_id": batch.id, "job_ids": [job.id for job in batch.jobs]}
    return reply(request, batch, 202, location=f"/v1/batches/{batch.id}")


@router.get("/batches/{batch_id}", **described(BatchStatus, "not_found"))
async def get_batch(request: Request, batch_id: JobId) -> Response:
    """How each of its jobs stands."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.batch_status, batch_id))


@router.get("/overview", **described(Overview))
async def get_overview(request: Request) -> Response:
    """The live workers, the queues, and how many jobs are in each state."""
    return reply(request, await service_of(request).lanes.quick.run(RedisBackend.overview))


async def _submit(
    request: Request, submit: Callable[[Backend, Body, str | None, dict[str, int]], _Status]
) -> _Status:
    service = service_of(request)
    async with service.bodies.receive(request) as body:
        lane = service.lanes.large_submissions if body.is_large else service.lanes.submissions
        return await lane.run_while_wanted(
            request, submit, body, key_of(request), service.settings.option_caps
        )


def _encoded_plan(backend: Backend, job_id: str, media_type: str) -> bytes:
    return encode(backend.plan(job_id), media_type)


def _encoded_instance(backend: Backend, job_id: str, media_type: str) -> bytes:
    return encode(backend.instance(job_id), media_type)


def _report(backend: Backend, job_id: str) -> bytes:
    state = backend.status(job_id).state  # first, so that a plan that was not the last is never called that
    plan = backend.plan(job_id)
    return render_report(backend.instance(job_id), plan, verdict=NightVerdict.of_plan(plan, state)).encode()
