"""How a revision is kept: a small record, and the large parts that it names by digest."""

from collections.abc import Callable
from typing import Protocol

import msgpack
from pydantic import BaseModel

from ...core.jobs.errors import NewerFormatError
from ...core.model import Plan
from ...core.model.findings import Finding
from .jobs import NightJob, State
from .model import Night
from .parts import Part
from .revision import EarlierVersion, Handout, Revision

_FORMAT = 3


class Storage(Protocol):
    """The place of one revision: a folder, or a batch in Redis."""

    def load(self) -> Revision:
        """The revision with its plans as they are now. One that an earlier release stored is migrated."""

    def save(self, revision: Revision) -> None:
        """Store the revision whole, but for the parts that are there already."""


class _StoredJob(BaseModel):
    id: str | None = None
    failure: State | None = None
    findings: list[Finding] = []
    plan: Plan | None = None


class _Record(BaseModel):
    night: Night
    jobs: list[_StoredJob]  # one for each of the night's groups
    id: str = ""
    number: int = 1
    newest: str = ""
    newest_number: int = 1
    parent: EarlierVersion | None = None
    handout: Handout | None = None
    is_finished: bool = False
    stopped: bool = False
    dispatched: bool = False
    passed_over: list[int] = []


def packed(revision: Revision, *, with_plans: bool = False) -> tuple[bytes, dict[str, Part]]:
    """The record, and the parts by digest. Plans are kept by their jobs or as files, unless `with_plans`."""
    jobs = [
        _StoredJob(
            id=job.id, failure=job.failure, findings=job.findings, plan=job.plan if with_plans else None
        )
        for job in revision.jobs
    ]
    fields = {name: getattr(revision, name) for name in _Record.model_fields}
    record = _Record.model_validate(fields | {"jobs": jobs})
    parts: dict[str, Part] = {}
    content = record.model_dump(mode="json", exclude_defaults=True, context=parts)
    return msgpack.packb([_FORMAT, content]), parts


def unpacked(record: bytes, read_part: Callable[[str], bytes]) -> Revision:
    """The inverse of `packed`. Raises ValueError for what is no record."""
    stored_format, content = msgpack.unpackb(record)
    if stored_format > _FORMAT:
        raise NewerFormatError(f"the night is in the newer format {stored_format}; upgrade splitroute")
    fields = dict(_Record.model_validate(content, context=read_part))
    night = fields["night"]
    jobs = [
        NightJob(night, group, **dict(job)) for group, job in zip(night.groups, fields["jobs"], strict=True)
    ]
    fields["jobs"] = jobs
    return Revision(**fields)


def archived(revision: Revision) -> bytes:
    """All of a revision in one piece, as it travels between the Client and the service."""
    record, parts = packed(revision, with_plans=True)
    return bytes(msgpack.packb([record, {digest: part.content for digest, part in parts.items()}]))


def from_archive(archive: bytes) -> Revision:
    """The inverse of `archived`. Raises ValueError, TypeError or LookupError for what is no archive."""
    record, contents = msgpack.unpackb(archive)
    # Parts are shared by digest, so none may pass for another.
    parts = {Part.holding(content).digest: content for content in contents.values()}
    return unpacked(record, parts.__getitem__)
