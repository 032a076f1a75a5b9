"""Where the backend's blocking calls run. Each kind of request has a lane, and holds up no other kind."""

import asyncio
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol, TypeVar, TypeVarTuple

from fastapi import Request
from starlette.requests import ClientDisconnect

from ...core.jobs.settings import Settings
from ..redis_backend import RedisBackend
from .bodies import hung_up
from .helper import Helper

_Arguments = TypeVarTuple("_Arguments")
_Result = TypeVar("_Result")

_WAITING_THREADS = 32
_BUSY_THREADS = 8
_HELPERS = 2
_GRACE_SECONDS = 0.5  # starting another helper costs more than letting a short call end


class _Runner(Protocol):
    def run(self, call: Callable[..., _Result], *args: object) -> _Result: ...

    def interrupt(self) -> None: ...

    def close(self) -> None: ...


class _InThisProcess:
    def __init__(self, backend: RedisBackend) -> None:
        self._backend = backend

    def run(self, call: Callable[..., _Result], *args: object) -> _Result:
        return call(self._backend, *args)

    def interrupt(self) -> None:
        """A thread cannot be ended, so its call goes on."""

    def close(self) -> None:
        self._backend.close()


class _Turn:
    """One call's use of a runner. Interrupting it never hits the call that comes next."""

    def __init__(self, idle: deque[_Runner]) -> None:
        self._idle, self._lock = idle, threading.Lock()
        self._runner: _Runner | None = None

    def run(self, call: Callable[..., _Result], *args: object) -> _Result:
        runner = self._runner = self._idle.pop()
        try:
            return runner.run(call, *args)
        finally:
            with self._lock:
                self._runner = None
            self._idle.append(runner)

    def interrupt(self) -> None:
        with self._lock:
            if self._runner:
                self._runner.interrupt()


class Lane:
    """Makes as many calls at once as it has runners."""

    def __init__(self, runners: Sequence[_Runner]) -> None:
        self._runners = runners
        self._threads = ThreadPoolExecutor(len(runners))
        self._idle = deque(runners)  # as many as threads, so no thread finds it empty

    async def run(self, call: Callable[[RedisBackend, *_Arguments], _Result], *args: *_Arguments) -> _Result:
        """The result of `call(backend, *args)`."""
        return await asyncio.wrap_future(self._threads.submit(_Turn(self._idle).run, call, *args))

    async def run_while_wanted(
        self, request: Request, call: Callable[[RedisBackend, *_Arguments], _Result], *args: *_Arguments
    ) -> _Result:
        """As `run`, for a request whose body has been read. Raises ClientDisconnect if its client goes.

        A call that waits for a runner then never starts, and one that takes long is interrupted.
        """
        turn = _Turn(self._idle)
        queued = self._threads.submit(turn.run, call, *args)
        result, gone = asyncio.wrap_future(queued), asyncio.ensure_future(hung_up(request))
        try:
            either: list[asyncio.Future[Any]] = [result, gone]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if result.done():
                return result.result()
            if not queued.cancel():
                await asyncio.wait([result], timeout=_GRACE_SECONDS)
                turn.interrupt()
            raise ClientDisconnect
        finally:
            gone.cancel()
            if not result.cancel() and not result.cancelled():
                result.exception()  # or asyncio would log that nobody has asked for it

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for runner in set(self._runners):
            runner.close()


class Lanes:
    def __init__(self, redis_url: str, settings: Settings) -> None:
        here = _InThisProcess(RedisBackend(redis_url, settings))
        self.quick = Lane([here] * _WAITING_THREADS)
        # Unless they wait for roads, more submitting threads would only take the interpreter from the rest.
        self.submissions = Lane([here] * (_WAITING_THREADS if settings.osrm_url else _BUSY_THREADS))
        # In a thread, the parser of large data would keep the interpreter's lock until it is done.
        self.large_submissions = Lane([Helper(redis_url, settings) for _ in range(_HELPERS)])
        self.large_replies = Lane([Helper(redis_url, settings) for _ in range(_HELPERS)])
        # However small an upload is, it may unpack to much.
        self.uploads = Lane([Helper(redis_url, settings) for _ in range(_HELPERS)])

    def close(self) -> None:
        for lane in (self.quick, self.submissions, self.large_submissions, self.large_replies, self.uploads):
            lane.close()
