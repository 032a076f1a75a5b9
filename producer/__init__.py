"""Submit jobs to a cluster and follow them.

Names are imported on first use, because every command passes through this package.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..core.jobs.errors import (
        JobFailedError,
        JobNotFoundError,
        JobStateError,
        JobTimeoutError,
        KeyConflictError,
        NewerFormatError,
        NoPlanYetError,
        OutdatedError,
        QueueFullError,
        UnavailableError,
    )
    from ..core.jobs.record import BatchStatus, JobPage, JobState, JobStatus, Overview, Stage
    from .backend import Submission
    from .client import Batch, Client, Job
    from .night.api import (
        Changes,
        Finding,
        Night,
        Nights,
        Revision,
        night_from_files,
        night_from_rows,
        write_night,
    )

__all__ = [
    "Batch",
    "BatchStatus",
    "Changes",
    "Client",
    "Finding",
    "Job",
    "JobFailedError",
    "JobNotFoundError",
    "JobPage",
    "JobState",
    "JobStateError",
    "JobStatus",
    "JobTimeoutError",
    "KeyConflictError",
    "NewerFormatError",
    "Night",
    "Nights",
    "NoPlanYetError",
    "OutdatedError",
    "Overview",
    "QueueFullError",
    "Revision",
    "Stage",
    "Submission",
    "UnavailableError",
    "night_from_files",
    "night_from_rows",
    "write_night",
]

_SOURCES = ("..core.jobs.errors", "..core.jobs.record", ".backend", ".client", ".night.api")


def __getattr__(name: str) -> Any:
    for source in _SOURCES if name in __all__ else ():
        if hasattr(module := import_module(source, __name__), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
