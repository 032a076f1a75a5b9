"""Where the backend's blocking calls run. Each kind of request has a lane, and holds up no other kind."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, TypeVar, TypeVarTuple

from ...core.jobs.settings import Settings
from ..redis_backend import RedisBackend
from .helper import Helper

_Arguments = TypeVarTuple("_Arguments")
_Result = TypeVar("_Result")

_WAITING_THREADS = 32
_BUSY_THREADS = 8
_HELPERS = 2


class _Runner(Protocol):
    def run(self, call: Callable[..., _Result], *args: object) -> _Result: ...

    def close(self) -> None: ...


class _InThisProcess:
    def __init__(self, backend: RedisBackend) -> None:
        self._backend = backend

    def run(self, call: Callable[..., _Result], *args: object) -> _Result:
        return call(self._backend, *args)

    def close(self) -> None:
        self._backend.close()


class Lane:
    """Makes as many calls at once as it has runners."""

    def __init__(self, runners: Sequence[_Runner]) -> None:
        self._runners = runners
        self._threads = ThreadPoolExecutor(len(runners))
        self._idle = deque(runners)  # as many as threads, so no thread finds it empty

    async def run(self, call: Callable[[RedisBackend, *_Arguments], _Result], *args: *_Arguments) -> _Result:
        """The result of `call(backend, *args)`."""

        def on_a_runner() -> _Result:
            runner = self._idle.pop()
            try:
                return runner.run(call, *args)
            finally:
                self._idle.append(runner)

        return await asyncio.wrap_future(self._threads.submit(on_a_runner))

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
