"""The jobs in Redis, as producers see them."""

import json
import re
import secrets
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import msgpack

from ..model import Instance, Options, Plan, StageReport, parse_options
from .codec import Dump, fingerprint, pack, unpack
from .connection import DURATION_BOUNDS, Connection
from .errors import JobNotFoundError, NoPlanYetError
from .instances import Upload, load_instance
from .record import BatchStatus, Durations, JobPage, JobState, JobStatus, Overview, Stage

_ID_BYTES = 10
_ID = re.compile(f"[0-9a-f]{{{2 * _ID_BYTES}}}")
_ATTACHED = "attached:"
# What a status shows if the record has it: the name in each, and how it is read.
_SHOWN: list[tuple[str, str, Callable[[bytes], Any]]] = [
    *((name, name, bytes.decode) for name in ("name", "state", "stage", "error")),
    *((name, name, json.loads) for name in ("cost", "unserved")),
    *((name, name, msgpack.unpackb) for name in ("options", "warnings")),
    *((name, f"{name}_at", float) for name in ("submitted", "started", "finished")),
]


class NewJob(NamedTuple):
    dump: Dump
    options: Options
    key: str | None = None
    fingerprint: str | None = None  # of what its key, or its batch's, stands for
    warnings: Sequence[str] = ()
    repeat_of: str | None = None  # the job that has its key; then it is compared, and never stored
    distance_source: str | None = None


class JobStore:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._run = connection.run

    def submit(self, job: NewJob, max_queued: int) -> JobStatus:
        upload = Upload(self._connection)
        (status,) = upload.run("submit", entries=[job_entry(job, upload)], max_queued=max_queued)
        return _status(*status)

    def submit_batch(self, jobs: Iterable[NewJob], max_queued: int, key: str | None = None) -> BatchStatus:
        upload = Upload(self._connection)
        entries = [job_entry(job, upload) for job in jobs]
        batch = {"id": id_of_batch(key)}
        if key is not None:
            content = [entry["record"]["fingerprint"] for entry in entries]
            batch["fingerprint"] = fingerprint(content)
        return read_batch(
            batch["id"], upload.run("submit", entries=entries, max_queued=max_queued, batch=batch)
        )

    def find(self, key: str) -> JobStatus | None:
        entry = self._run("find", key=_digest(key))
        return _status(*entry) if entry else None

    def unfinished(self, job_ids: Iterable[str]) -> set[str]:
        return {
            job_id.decode() for job_id in self._run("unfinished", jobs=list(filter(_ID.fullmatch, job_ids)))
        }

    def status(self, job_id: str, wait: float = 0) -> JobStatus:
        deadline = time.monotonic() + wait
        while True:
            status = _status(*self._on_job("status", job_id))
            left = deadline - time.monotonic()
            if status.state.finished or not left > 0:
                return status
            self._connection.wait_for_end(job_id, left)

    def batch_status(self, batch_id: str) -> BatchStatus:
        return read_batch(batch_id, self._run("batch", batch=checked_id(batch_id, "batch")))

    def mark_stopped(self, batch_id: str) -> None:
        """Note that the batch was stopped early, unless all its jobs have finished."""
        self._run("mark_stopped", id=checked_id(batch_id, "batch"))

    def attachment(self, batch_id: str, name: str) -> tuple[list[str], bytes | None]:
        """The ids of all the jobs that the batch was submitted with, and one attachment if it has that."""
        key = self._connection.key("batch", checked_id(batch_id, "batch"))
        ((job_ids, content),) = self._connection.send([("HMGET", key, "jobs", _ATTACHED + name)])
        if job_ids is None:
            raise JobNotFoundError(f"there is no batch {batch_id}; it may have expired or been deleted")
        return msgpack.unpackb(job_ids), content

    def page(self, limit: int, before: int | None) -> JobPage:
        statuses, last = self._run("page", limit=limit, before=before and str(before))
        return JobPage(jobs=[_status(*entry) for entry in statuses], next=last and last.decode())

    def instance(self, job_id: str, *, with_matrices: bool = True) -> Instance:
        return load_instance(self._connection, checked_id(job_id), with_matrices=with_matrices)

    def plan(self, job_id: str) -> Plan:
        entry, packed = self._on_job("plan", job_id, for_producer=True)
        status = _status(*entry)
        if packed is None:
            raise NoPlanYetError(
                f"job {job_id} has no plan: it is {status.state} at the {status.stage} stage"
            )
        plan = unpack(Plan, packed)
        # Workers know nothing of the road server, so what it gave rise to joins the plan here.
        source = as_dict(entry[-1]).get("distance_source", b"").decode() or None
        warnings = [*status.warnings, *plan.warnings]
        plan = plan.model_copy(update={"distance_source": source, "warnings": warnings})
        if status.state is JobState.DONE:
            return plan
        stages = dict(plan.stats.stages)
        if status.state is JobState.CANCELLED and status.stage is Stage.SEARCH:
            stages["search"] = StageReport(ended="cancelled")
        stats = plan.stats.model_copy(update={"seconds": status.seconds, "stages": stages})
        return plan.model_copy(update={"stats": stats})

    def cancel(self, job_id: str) -> JobStatus:
        return _status(*self._on_job("cancel", job_id))

    def retry(self, job_id: str) -> JobStatus:
        return _status(*self._on_job("retry", job_id))

    def set_time_limit(self, job_id: str, seconds: float, *, by_clock: bool = False) -> JobStatus:
        """`by_clock` also takes away a count of iterations, which would ignore the limit."""
        changes: dict[str, object] = {"time_limit": seconds, **({"iterations": None} if by_clock else {})}
        options = parse_options(self.status(job_id).options.model_dump() | changes)
        return _status(*self._on_job("set_time_limit", job_id, **_stored_options(options)))

    def ping(self) -> None:
        self._run("ping")

    def delete(self, job_id: str) -> None:
        self._on_job("delete", job_id)

    def overview(self) -> Overview:
        workers, queues, counts, flat_metrics = self._run("overview")
        metrics = as_dict(flat_metrics)
        described = [{**worker, "seen_at": seen} for worker, seen in map(msgpack.unpackb, workers)]
        return Overview.model_validate(
            {
                "workers": sorted(described, key=lambda worker: worker["name"]),
                "queues": {
                    stage.decode(): {"length": size, "age": float(age)} for stage, size, age in queues
                },
                "jobs": dict.fromkeys(JobState, 0) | {state.decode(): count for state, count in counts},
                "durations": {stage: _durations(metrics, stage) for stage in Stage},
                "recoveries": int(metrics.get("recoveries", 0)),
            }
        )

    def _on_job(self, command: str, job_id: str, **arguments: object) -> Any:
        return self._run(command, job=checked_id(job_id), **arguments)


def new_id() -> str:
    return secrets.token_hex(_ID_BYTES)


def id_of_batch(key: str | None) -> str:
    return new_id() if key is None else _digest(key)[: 2 * _ID_BYTES]


def checked_id(wanted: str, kind: str = "job") -> str:
    if not _ID.fullmatch(wanted):
        raise JobNotFoundError(f"there is no {kind} {wanted[:40]!a}; it may have expired or been deleted")
    return wanted


def _stored_options(options: Options) -> dict[str, Any]:
    packed = pack(options.model_dump(mode="json", exclude_none=True))
    return {"options": packed, "time_limit": options.time_limit}


def job_entry(job: NewJob, upload: Upload) -> dict[str, Any]:
    record = {
        "name": job.dump.instance.name,
        "customers": len(job.dump.instance.customers),
        **_stored_options(job.options),
        "key": job.key and _digest(job.key),
        "fingerprint": job.fingerprint,
        "warnings": pack(list(job.warnings)) if job.warnings else None,
        "distance_source": job.distance_source,
    }
    if job.repeat_of:
        return {"id": job.repeat_of, "record": record}
    job_id = new_id()
    return {"id": job_id, "record": record, **upload.add(job_id, job.dump)}


def _digest(key: str) -> str:
    return fingerprint(key.encode(errors="surrogatepass"))


def _status(job_id: bytes, unattended: int, flat_record: list[bytes]) -> JobStatus:
    record = as_dict(flat_record)
    return JobStatus.model_validate(
        {
            "warnings": [],
            **{field: read(record[name]) for name, field, read in _SHOWN if name in record},
            "id": job_id.decode(),
            "bad_input": "bad_input" in record,
            "unattended": bool(unattended),
            "customers": int(record["customers"]),
            "recoveries": int(record["recoveries"]),
            "seconds": round(float(record["spent"]), 3),
        }
    )


def read_batch(batch_id: str, entries: list[Any]) -> BatchStatus:
    jobs = [_status(*entry) for entry in entries]
    return BatchStatus(id=batch_id, finished=all(job.state.finished for job in jobs), jobs=jobs)


def _durations(metrics: dict[str, bytes], stage: Stage) -> Durations:
    *counts, count = accumulate(
        int(metrics.get(f"{stage}:{bound}", 0)) for bound in (*DURATION_BOUNDS, "more")
    )
    buckets = list(zip(DURATION_BOUNDS, counts, strict=True))
    return Durations(buckets=buckets, count=count, seconds=float(metrics.get(f"{stage}:seconds", 0)))


def as_dict(flat: list[bytes]) -> dict[str, bytes]:
    return {name.decode(): value for name, value in zip(flat[::2], flat[1::2], strict=True)}
