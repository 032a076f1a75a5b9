"""Nights and their numbered revisions in Redis. A revision is a batch with some bytes beside it."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import msgpack

from .connection import Connection
from .errors import JobNotFoundError
from .instances import Upload
from .limits import check_count, check_key, check_page
from .record import BatchStatus
from .store import NewJob, as_dict, checked_id, id_of_batch, job_entry, new_id, read_batch

_DIGEST = re.compile(r"[0-9a-fA-F]+")


class NewRevision(NamedTuple):
    record: bytes
    parts: Mapping[str, Callable[[], bytes]]  # by hexadecimal digest; called only for what Redis lacks
    parent: str | None = None  # a revision's id; None begins a new night
    expect_newest: bool = False
    key: str | None = None
    request: str | None = None  # with a key: the fingerprint of what was asked
    answer: bytes = b""  # given back by `repeated`


class RevisionEntry(NamedTuple):
    """A plain batch is number 1 and the newest of a night that has the batch's own id."""

    id: str
    batch: BatchStatus
    job_ids: list[str]  # all that it was submitted with, also deleted ones
    record: bytes | None  # None for a plain batch, and for a night from before there were revisions
    night: str
    number: int
    newest: str
    newest_number: int
    passed_over: list[int]  # the revisions that were newer than its parent when it was stored
    stopped: bool
    dispatched_at: float | None
    # The number and sheets of the most recently dispatched revision with a lower number, even a deleted one.
    handout: tuple[int, bytes] | None
    created_at: float


class NightStore:
    """A revision lasts as long as any of its jobs, and a night or a part as any of its revisions."""

    def __init__(self, connection: Connection, max_queued: int) -> None:
        self._connection = connection
        self._max_queued = max_queued

    def submit(self, jobs: Sequence[NewJob], revision: NewRevision) -> BatchStatus:
        """Store the jobs and the revision in one step, or nothing.

        A repeat under its key gives the first batch, whatever has become of the parent. Otherwise this raises
        JobNotFoundError if the parent is gone, JobStateError if it is a plain or unadopted batch, and
        OutdatedError if it was expected to be the newest and is not.
        """
        check_count(len(jobs), self._max_queued)
        check_key(revision.key)
        if not all(map(_DIGEST.fullmatch, revision.parts)):
            raise ValueError("a part's digest must be hexadecimal")
        batch = {"id": id_of_batch(revision.key)}
        if revision.key is not None:
            if revision.request is None:
                raise ValueError("a key needs the request that it stands for")
            batch["fingerprint"] = _fingerprint(revision.request)
        upload = Upload(self._connection, revision.parts)
        batch["attached"] = upload.attach({"record": revision.record, "answer": revision.answer})
        statuses = upload.run(
            "submit_revision",
            entries=[job_entry(job, upload) for job in jobs],
            max_queued=self._max_queued,
            batch=batch,
            parts=list(revision.parts),
            parent=None if revision.parent is None else checked_id(revision.parent, "batch"),
            expect_newest=revision.expect_newest,
            new_night=new_id(),
        )
        return read_batch(batch["id"], statuses)

    def repeated(self, key: str, request: str) -> tuple[BatchStatus, bytes] | None:
        """Give the batch and the answer that the key has, or None if the key is free.

        Raises KeyConflictError if it stands for anything but `request`. A night from before there were
        revisions has no request to compare, and is given with an empty answer.
        """
        check_key(key)
        batch_id = id_of_batch(key)
        statuses = self._connection.run("repeated", id=batch_id, fingerprint=_fingerprint(request))
        if not statuses:
            return None
        batch = read_batch(batch_id, statuses)
        try:
            _, answer = self._beside(batch, "answer")
        except JobNotFoundError:
            return None
        return batch, answer or b""

    def entry(self, revision_id: str) -> RevisionEntry:
        """Describe a revision, or any other batch. Raises JobNotFoundError."""
        statuses, flat_fields = self._connection.run("revision", id=checked_id(revision_id, "batch"))
        batch = read_batch(revision_id, statuses)
        fields = {name: value.decode() for name, value in as_dict(flat_fields).items()}
        handout = None
        if "handout" in fields:
            key = self._connection.key("night", fields["night"], "handout", fields["handout"])
            (sheets,) = self._connection.send([("HGET", key, "sheets")])
            if sheets is None:
                raise _gone(revision_id)
            handout = int(fields["handout"]), sheets
        job_ids, record = self._beside(batch, "record")
        return RevisionEntry(
            id=revision_id,
            batch=batch,
            job_ids=job_ids,
            record=record,
            night=fields["night"],
            number=int(fields["number"]),
            newest=fields["newest"],
            newest_number=int(fields["newest_number"]),
            passed_over=[int(number) for number in fields["passed_over"].split()],
            stopped="stopped" in fields,
            dispatched_at=float(fields["dispatched"]) if "dispatched" in fields else None,
            handout=handout,
            created_at=float(fields["created"]),
        )

    def part(self, digest: str) -> bytes:
        """Raises JobNotFoundError if no revision names the part."""
        content: bytes | None = None
        if _DIGEST.fullmatch(digest):
            (content,) = self._connection.send([("GET", self._connection.key("part", digest))])
        if content is None:
            raise JobNotFoundError(f"there is no part {digest[:64]!a}; its night may have been deleted")
        return content

    def dispatch(self, revision_id: str, sheets: bytes) -> None:
        """Note that these sheets are handed out now. Raises JobStateError for an unadopted night."""
        upload = Upload(self._connection)
        attached = upload.attach({"sheets": sheets})
        upload.run("dispatch", id=checked_id(revision_id, "batch"), attached=attached)

    def newest(self, limit: int, after: str | None) -> tuple[list[str], str | None]:
        """Give the id of each night's newest revision, latest first, and the cursor of the next page."""
        check_page(limit, after)
        ids, cursor = self._connection.run("newest", limit=limit, before=after)
        return [revision_id.decode() for revision_id in ids], cursor and cursor.decode()

    def unadopted(self) -> list[str]:
        """List the nights from before there were revisions that have no number yet, oldest first."""
        while True:
            is_complete, ids = self._connection.run("unadopted")
            if is_complete:
                return [batch_id.decode() for batch_id in ids]

    def adopt(self, batch_id: str, parent: str | None) -> None:
        """Give an unadopted night the next number of its parent's night, and leave any other batch alone.

        Without a parent it begins a night, as do the children of a deleted parent together. Raises
        JobStateError if the parent has yet to be adopted itself.
        """
        self._connection.run("adopt", id=checked_id(batch_id, "batch"), parent=parent, new_night=new_id())

    def _beside(self, batch: BatchStatus, field: str) -> tuple[list[str], bytes | None]:
        """Read the batch's job ids and one of its fields, which may be too large for the script."""
        key = self._connection.key("batch", batch.id)
        ((packed_ids, content),) = self._connection.send([("HMGET", key, "jobs", field)])
        job_ids = msgpack.unpackb(packed_ids) if packed_ids else []
        if batch.jobs[0].id not in job_ids:  # deleted since, and its key perhaps used again
            raise _gone(batch.id)
        return job_ids, content


def _fingerprint(request: str) -> str:
    """No plain batch has such a fingerprint, so neither kind is taken for a repeat of the other."""
    return f"request:{request}"


def _gone(batch_id: str) -> JobNotFoundError:
    return JobNotFoundError(f"there is no batch {batch_id}; it may have expired or been deleted")
