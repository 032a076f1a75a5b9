"""The limits on what producers ask of the store. Each check raises InputError."""

import re

from ..model import Fault, InputError

MAX_KEY_LENGTH = 1000
MAX_PAGE_LENGTH = 1000
_CURSOR = re.compile(r"[1-9][0-9]{0,14}")


def check_key(key: str | None) -> None:
    if key is not None and not 1 <= len(key) <= MAX_KEY_LENGTH:
        raise InputError([Fault("key", f"must have from 1 to {MAX_KEY_LENGTH} characters")])


def check_count(jobs: int, max_queued: int) -> None:
    if not 1 <= jobs <= max_queued:
        raise InputError([Fault("jobs", f"a batch has from 1 to {max_queued} jobs, not {jobs}")])


def check_page(limit: int, after: str | None) -> None:
    if not 1 <= limit <= MAX_PAGE_LENGTH:
        raise InputError([Fault("limit", f"must be from 1 to {MAX_PAGE_LENGTH}")])
    if after is not None and not _CURSOR.fullmatch(after):
        raise InputError([Fault("after", "must be the `next` of an earlier page")])
