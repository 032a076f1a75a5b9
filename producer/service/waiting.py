"""Requests that wait for a job's end. They hold no thread, and one look at Redis serves them all."""

import asyncio
from collections.abc import Awaitable, Callable

from ..redis_backend import RedisBackend
from .lanes import Lane

_POLL_SECONDS = 0.1


class WaitingRoom:
    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._waiters: dict[asyncio.Future[None], str] = {}
        self._watch: asyncio.Task[None] | None = None
        self._closed = False

    async def wait(self, job_id: str, seconds: float, hung_up: Callable[[], Awaitable[None]]) -> None:
        """Until the job ends or is deleted, the time is up, the client is gone or the service stops."""
        if self._closed:
            return
        called: asyncio.Future[None] = asyncio.Future()
        gone = asyncio.ensure_future(hung_up())
        self._waiters[called] = job_id
        if self._watch is None or self._watch.done():
            self._watch = asyncio.create_task(self._watch_jobs())
        try:
            await asyncio.wait([called, gone], timeout=seconds, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._waiters.pop(called, None)
            gone.cancel()
        if called.done():
            called.result()

    def close(self) -> None:
        """Let everybody go with the status as it is, rather than cut them off."""
        self._closed = True
        while self._waiters:
            self._waiters.popitem()[0].set_result(None)

    async def _watch_jobs(self) -> None:
        while self._waiters:
            await asyncio.sleep(_POLL_SECONDS)
            watched = set(self._waiters.values())
            try:
                ended = watched - await self._lane.run(RedisBackend.unfinished, watched)
            except Exception as error:
                while self._waiters:
                    self._waiters.popitem()[0].set_exception(error)
                return
            for waiter in [waiter for waiter, job_id in self._waiters.items() if job_id in ended]:
                del self._waiters[waiter]
                waiter.set_result(None)
