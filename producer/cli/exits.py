"""The one place where errors become messages and exit statuses."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from enum import IntEnum

from .interrupts import Interrupted
from .terminal import discard, say


class Status(IntEnum):
    COMPLETE = 0
    FAILURE = 1
    BAD_INPUT = 2
    PARTIAL = 3


@contextmanager
def errors_as_exit_statuses() -> Iterator[None]:
    """End the process with a message in place of a traceback, unless SPLITROUTE_TRACEBACK is set."""
    try:
        try:
            yield
        finally:
            _flush_output()
    except Interrupted as interruption:
        sys.exit(128 + interruption.signal_number)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        sys.exit(Status.FAILURE)
    except Exception as error:
        if os.environ.get("SPLITROUTE_TRACEBACK"):
            raise
        message, status = _explain(error)
        say(f"error: {message}")
        sys.exit(status)


def _flush_output() -> None:
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)  # or Python would fail at it once more on its way out
        raise


def _explain(error: Exception) -> tuple[str, Status]:
    from ...core.jobs.errors import JobNotFoundError, KeyConflictError
    from ...core.model import InputError, SplitrouteError

    if isinstance(error, InputError | JobNotFoundError | KeyConflictError):
        return str(error), Status.BAD_INPUT
    if isinstance(error, SplitrouteError):
        return str(error), Status.FAILURE
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror, Status.FAILURE
    return f"unexpected {type(error).__name__}: {error} (SPLITROUTE_TRACEBACK=1 shows where)", Status.FAILURE
