"""What every request passes through: the guard, the one shape of errors, protective headers and the log."""

import logging
import time

from fastapi import Request
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ...core.model import SplitrouteError
from ..http_protocol import Error
from .errors import RefusedError
from .guard import Guard
from .replies import error_reply

_log = logging.getLogger(__name__)

_PROTECTIVE_HEADERS = [
    (b"cache-control", b"no-store"),
    (b"content-security-policy", b"frame-ancestors 'none'"),
    (b"cross-origin-resource-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]
_LONGEST_LOGGED = 200


class Gateway:
    def __init__(self, app: ASGIApp, guard: Guard) -> None:
        self._app = app
        self._guard = guard

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request, began = Request(scope), time.perf_counter()

        async def send_and_log(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_PROTECTIVE_HEADERS]
                _log_reply(request, message["status"], time.perf_counter() - began)
            await send(message)

        try:
            self._guard.admit(request)
            return await self._app(scope, receive, send_and_log)
        except ClientDisconnect:
            return None
        except RefusedError as refusal:
            response = error_reply(request, refusal.error, refusal.headers)
        except SplitrouteError as error:
            response = error_reply(request, Error.of(error))
        except Exception:
            _log.exception("a request has failed", extra=_subject(request))
            response = error_reply(request, Error.of(SplitrouteError("the service has failed; see its log")))
        return await response(scope, receive, send_and_log)


def _log_reply(request: Request, status: int, seconds: float) -> None:
    # Probes, scrapes and polls would drown what matters.
    level = logging.DEBUG if request.method in ("GET", "HEAD") and status < 400 else logging.INFO
    if _log.isEnabledFor(level):
        # Never the query: somebody may have put the token there.
        method, path = request.method, request.scope["path"][:_LONGEST_LOGGED]
        fields = {"method": method, "path": path, "status": status, "seconds": round(seconds, 4)}
        _log.log(level, "%s %s %d", method, path, status, extra=fields | _subject(request))


def _subject(request: Request) -> dict[str, object]:
    """The ids of the jobs or the batch that the request has named or made."""
    named = {name: given[:_LONGEST_LOGGED] for name, given in request.path_params.items()}
    return {**named, **getattr(request.state, "made", {})}
