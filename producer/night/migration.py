"""Nights that release 0.2.0 stored, in Redis and in folders."""

from pathlib import Path

from ...core.jobs.nights import RevisionEntry
from ..redis_backend import RedisBackend
from .revision import Revision


def from_redis(backend: RedisBackend, entry: RevisionEntry) -> Revision | None:
    return None


def from_folder(path: Path) -> Revision:
    raise NotImplementedError


def adopt_all(backend: RedisBackend) -> None:
    pass
