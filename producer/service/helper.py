"""A process that makes calls on the backend for the service. It ends when the service does.

A process pool would copy each large body while it holds the interpreter's lock. Pickling straight to a pipe
copies nothing. Only the service writes to that pipe.
"""

import gc
import pickle
import signal
import subprocess
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar, cast

from ...core.jobs.errors import UnavailableError
from ...core.jobs.logs import configure_logging
from ...core.jobs.settings import Settings
from ...core.model import SplitrouteError
from ..embedded.cluster import module_command
from ..redis_backend import RedisBackend

_Result = TypeVar("_Result")

# By default a large night sets off many collections, though its objects are about to be freed anyway.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class Helper:
    """For one thread at a time. The process starts on first use, and again if it has died."""

    def __init__(self, redis_url: str, settings: Settings) -> None:
        self._setup = redis_url, settings
        self._process: subprocess.Popen[bytes] | None = None
        self._is_killed = False  # which it is some time before it has died

    def run(self, call: Callable[..., _Result], *args: object) -> _Result:
        try:
            if self._process is None or self._is_killed or self._process.poll() is not None:
                self._start()
            outcome = self._ask((call, args))
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            raise UnavailableError("a helper process of the service has died; try again") from None
        if isinstance(outcome, Exception):
            raise outcome
        return cast(_Result, outcome)

    def interrupt(self) -> None:
        """From any thread: the call that is under way fails. It has stored all or nothing, as in a crash."""
        if process := self._process:
            self._is_killed = True
            process.kill()

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process as process:
                process.kill()

    def _start(self) -> None:
        self.close()
        self._is_killed = False
        self._process = subprocess.Popen(
            module_command(__name__), stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._ask(self._setup)

    def _ask(self, message: object) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        _send(message, self._process.stdin)
        return pickle.load(self._process.stdout)


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _outcome(backend: RedisBackend, call: Callable[..., object], args: tuple[object, ...]) -> object:
    try:
        return call(backend, *args)
    except SplitrouteError as error:
        return error
    except Exception:
        return RuntimeError(traceback.format_exc())


def _serve(calls: IO[bytes], outcomes: IO[bytes]) -> None:
    redis_url, settings = pickle.load(calls)
    configure_logging(settings)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    backend = RedisBackend(redis_url, settings)
    _send(None, outcomes)
    while True:
        _send(_outcome(backend, *pickle.load(calls)), outcomes)


if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the service ends us
    with suppress(EOFError, BrokenPipeError, pickle.UnpicklingError):
        _serve(sys.stdin.buffer, sys.stdout.buffer)
