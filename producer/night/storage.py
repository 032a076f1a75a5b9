"""How a revision is kept: a small record, and the large parts that it names by digest."""

from collections.abc import Callable
from typing import Protocol

import msgpack
from pydantic import TypeAdapter

from ...core.jobs.errors import NewerFormatError
from .jobs import NightJob
from .parts import Part
from .revision import Revision, RevisionRecord

_FORMAT = 3
_RECORD = TypeAdapter(RevisionRecord)


class Storage(Protocol):
    """The place of one revision: a folder, or a batch in Redis."""

    def load(self) -> Revision:
        """Give the revision with its plans as they are now. An earlier release's is migrated."""

    def save(self, revision: Revision) -> object:
        """Store the revision whole, but for the parts that are there already. `load` then gives it back."""


def packed(revision: Revision, *, with_plans: bool = False) -> tuple[bytes, dict[str, Part]]:
    """Give the record, and the parts by digest. The record holds the plans only if `with_plans`."""
    parts: dict[str, Part] = {}
    plans = None if with_plans else {"jobs": {"__all__": {"plan"}}}
    content = _RECORD.dump_python(revision, mode="json", exclude=plans, exclude_defaults=True, context=parts)
    return msgpack.packb([_FORMAT, content]), parts


def unpacked(record: bytes, read_part: Callable[[str], bytes]) -> Revision:
    """Make a revision of what `packed` gave. Raises ValueError for what is no record."""
    stored_format, content = msgpack.unpackb(record)
    if stored_format > _FORMAT:
        raise NewerFormatError(f"the night is in the newer format {stored_format}; upgrade splitroute")
    stored = _RECORD.validate_python(content, context=read_part)
    pairs = zip(stored.night.groups, stored.jobs, strict=True)
    stored.jobs = [NightJob(stored.night, group, **vars(job)) for group, job in pairs]
    return Revision(**vars(stored))


def archived(revision: Revision) -> bytes:
    """Pack all of a revision in one piece, as it travels between the Client and the service."""
    record, parts = packed(revision, with_plans=True)
    return bytes(msgpack.packb([record, {digest: part.content for digest, part in parts.items()}]))


def from_archive(archive: bytes) -> Revision:
    """Unpack what `archived` gave. Raises ValueError, TypeError or LookupError for anything else."""
    record, contents = msgpack.unpackb(archive)
    # Parts are shared by digest, so none may pass for another.
    parts = {Part.holding(content).digest: content for content in contents.values()}
    return unpacked(record, parts.__getitem__)
