"""Where the backend's blocking calls run, so that no kind of request holds up another."""

import asyncio
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from typing import Any, Concatenate, ParamSpec, TypeVar

from ...core.jobs.errors import UnavailableError
from ...core.jobs.logs import configure_logging
from ...core.jobs.settings import Settings
from ..redis_backend import RedisBackend

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
Call = Callable[Concatenate[RedisBackend, _Arguments], _Result]

_THREADS = 32
_HELPERS = 2

_helper_backend: RedisBackend


class Dispatcher:
    """Each method runs `call(backend, ...)` away from the event loop."""

    def __init__(self, redis_url: str, settings: Settings) -> None:
        self._backend = RedisBackend(redis_url, settings)
        self._quick_threads = ThreadPoolExecutor(_THREADS)
        self._slow_threads = ThreadPoolExecutor(_THREADS)
        self._new_helpers = partial(
            ProcessPoolExecutor,
            _HELPERS,
            multiprocessing.get_context("spawn"),
            initializer=_start_helper,
            initargs=(redis_url, settings),
        )
        self._helpers: ProcessPoolExecutor | None = None

    async def quick(
        self, call: Call[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        """For calls that wait for Redis alone."""
        return await asyncio.wrap_future(self._quick_threads.submit(call, self._backend, *args, **kwargs))

    async def slow(
        self, call: Call[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        """For submissions, which come in floods and may wait for a road server."""
        return await asyncio.wrap_future(self._slow_threads.submit(call, self._backend, *args, **kwargs))

    async def heavy(
        self, call: Call[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
    ) -> _Result:
        """For large data, in a helper process: in a thread, a parser would keep the interpreter's lock."""
        if self._helpers is None:
            # Files in the current folder must not pose as libraries.
            os.environ["PYTHONSAFEPATH"] = "1"
            self._helpers = self._new_helpers()
        helpers = self._helpers
        try:
            return await asyncio.wrap_future(helpers.submit(_run_in_helper, call, args, kwargs))
        except BrokenProcessPool:
            if self._helpers is helpers:
                self._helpers = None
            raise UnavailableError("a helper process of the service has died; try again") from None

    def close(self) -> None:
        for pool in filter(None, (self._quick_threads, self._slow_threads, self._helpers)):
            pool.shutdown(wait=False, cancel_futures=True)
        for helper in multiprocessing.active_children():
            helper.kill()
        self._backend.close()


def _start_helper(redis_url: str, settings: Settings) -> None:
    global _helper_backend
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the service ends us
    threading.Thread(target=_end_with_service, daemon=True).start()
    configure_logging(settings)
    _helper_backend = RedisBackend(redis_url, settings)


def _end_with_service() -> None:
    if service := multiprocessing.parent_process():
        service.join()
        os._exit(0)


def _run_in_helper(call: Callable[..., _Result], args: Any, kwargs: Any) -> _Result:
    return call(_helper_backend, *args, **kwargs)
