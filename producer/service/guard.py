"""Who may use the service: whoever has the token or, if none is set, this machine's own programs."""

import hashlib
import hmac
import re

from fastapi import Request

from ..http_protocol import clean_token
from .address import is_loopback
from .errors import RefusedError
from .settings import ServiceSettings

PROBES = ("/healthz", "/readyz")

_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)]|(?P<name>[^:]+))(?::\d+)?")
_ADVICE = "to serve other names or pages, set SPLITROUTE_API_TOKEN"


class Guard:
    def __init__(self, settings: ServiceSettings) -> None:
        self._token_digest = None
        if settings.api_token is not None:
            token = clean_token(settings.api_token.get_secret_value(), "SPLITROUTE_API_TOKEN")
            self._token_digest = _digest(token)

    def admit(self, request: Request) -> None:
        """Raise RefusedError unless the request may go on."""
        if request.scope["path"] in PROBES:
            return
        if self._token_digest is None:
            _refuse_foreign_pages(request)
            return
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if not hmac.compare_digest(_digest(token.strip()), self._token_digest) or scheme.lower() != "bearer":
            cause = "must be `Bearer` and the service's token"
            raise RefusedError("unauthorized", "Authorization", cause, {"WWW-Authenticate": "Bearer"})


def _digest(token: str) -> bytes:
    """Digests are all as long, so the time to compare them does not even tell the token's length."""
    return hashlib.sha256(token.encode()).digest()


def _refuse_foreign_pages(request: Request) -> None:
    """A page can make the user's browser call loopback, but cannot forge these headers."""
    headers = request.headers
    host = headers.get("host", "localhost").lower()
    # A page whose own name has been pointed at 127.0.0.1 is of the same origin, but sends that name.
    if not (parts := _HOST.fullmatch(host)) or not is_loopback(parts["ipv6"] or parts["name"]):
        raise RefusedError("forbidden", "Host", f"must be localhost or a loopback address; {_ADVICE}")
    if headers.get("origin", f"http://{host}").lower() != f"http://{host}":
        raise RefusedError("forbidden", "Origin", f"is another site's; {_ADVICE}")
    # Following a link changes nothing, and shows the linking page nothing.
    follows_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
    if headers.get("sec-fetch-site", "none") not in ("none", "same-origin") and not follows_link:
        raise RefusedError("forbidden", "Sec-Fetch-Site", f"says that another site has asked; {_ADVICE}")
