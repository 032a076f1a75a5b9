"""Running the service on uvicorn."""

import asyncio
import gc
import logging
import socket
import sys
from contextlib import suppress

import uvicorn

from ...core.jobs.logs import configure_logging
from ...core.model import Fault, InputError, SplitrouteError
from ..client import cluster_url
from ..redis_backend import RedisBackend
from .address import url_of
from .app import create_app
from .service import Service
from .settings import ServiceSettings

_log = logging.getLogger(__name__)

_SECONDS_TO_STOP = 5
# Longer than clients and load balancers keep a connection, so that none is closed as they reuse it.
_KEEP_ALIVE_SECONDS = 75
# A reply needs the interpreter several times, and by default a busy thread keeps it for 5 ms each time.
_THREAD_TURN_SECONDS = 0.001
# By default every submission sets off collections, though its objects are about to be freed anyway.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def run(listener: socket.socket, redis_url: str | None, settings: ServiceSettings) -> None:
    """Serve until SIGINT or SIGTERM."""
    redis_url = cluster_url(redis_url, settings)
    if redis_url.lower().startswith(("http://", "https://")):
        raise InputError([Fault("--redis", "the service needs the URL of Redis, not of another service")])
    configure_logging(settings)
    sys.setswitchinterval(_THREAD_TURN_SECONDS)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    service = Service(redis_url, settings)
    try:
        _Server(service, url_of(listener)).run([listener])
    finally:
        service.lanes.close()


class _Server(uvicorn.Server):
    def __init__(self, service: Service, url: str) -> None:
        config = uvicorn.Config(
            create_app(service),
            lifespan="off",
            # httptools buffers headers of any size, and loses the body of a request that offers HTTP/2.
            http="h11",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            proxy_headers=False,  # nothing asks for the caller's address or scheme
            timeout_keep_alive=_KEEP_ALIVE_SECONDS,
            timeout_graceful_shutdown=_SECONDS_TO_STOP,
        )
        super().__init__(config)
        self._service = service
        self._url = url

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        # A full collection would go through all that was imported, and stop every request meanwhile.
        gc.freeze()
        _log.info("Serving on %s", self._url)
        self._warning = asyncio.create_task(self._warn_of_risks())

    async def _warn_of_risks(self) -> None:
        with suppress(SplitrouteError):  # /readyz tells of that
            for risk in await self._service.lanes.quick.run(RedisBackend.risks):
                _log.warning("%s", risk)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._service.waiting_room.close()
        await super().shutdown(sockets)
