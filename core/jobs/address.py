"""Where Redis is, read from a URL. No error here repeats the URL, which may hold a password."""

import math
from dataclasses import dataclass, field
from typing import NoReturn
from urllib.parse import unquote, urlsplit

from ..model import Fault, InputError

_SOCKET_SCHEMES = ("unix", "redis+socket")
_SENTINEL_SCHEMES = ("sentinel", "sentinels")
_TLS_SCHEMES = ("rediss", "sentinels")
_TLS_FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")
_ESCAPING = "characters such as / ? # @ in a password must be percent-encoded"


@dataclass(frozen=True)
class Address:
    hosts: list[tuple[str, int]]  # the server or, with `master`, its sentinels; none for a unix socket
    socket: str | None
    master: str | None
    db: int
    timeout: float
    tls: dict[str, str | bool]  # redis-py's arguments; empty without TLS
    username: str | None
    password: str | None = field(repr=False)
    sentinel_password: str | None = field(repr=False)

    def __str__(self) -> str:
        place = self.socket or ",".join(f"{host}:{port}" for host, port in self.hosts)
        return f"{place} (master {self.master})" if self.master else place


def parse_address(url: str) -> Address:
    """Raises InputError."""
    scheme, _, rest = url.strip().partition("://")
    scheme = scheme.lower()
    if scheme not in ("redis", *_SOCKET_SCHEMES, *_SENTINEL_SCHEMES, *_TLS_SCHEMES):
        _refuse("it must begin with redis://, rediss://, unix://, sentinel:// or sentinels://")
    rest, _, query_text = rest.partition("?")
    if scheme in _SENTINEL_SCHEMES:
        rest = _join_sentinels(rest.split(f";{scheme}://"))
    authority, slash, path = rest.partition("/")
    credentials, _, places = authority.rpartition("@")
    username, _, password = credentials.partition(":")
    pairs = (pair.partition("=") for pair in query_text.split("&") if pair)
    query = {name: unquote(value) for name, _, value in pairs}

    hosts, socket, master, steps = [], None, None, [unquote(step) for step in path.split("/") if step]
    if scheme in _SOCKET_SCHEMES:
        if places or not path:
            _refuse(f"a socket's path must be absolute, as in unix:///run/redis.sock; {_ESCAPING}")
        socket, steps = unquote(slash + path), []
    elif "@" in path:
        _refuse(_ESCAPING)
    elif scheme in _SENTINEL_SCHEMES:
        hosts = [_host(place, 26379) for place in places.split(",")]
        master = query.pop("master_name", "") or (steps.pop(0) if steps and not steps[0].isdigit() else None)
        if not master:
            _refuse("it must name the master, as in sentinel://one:26379,two:26379/mymaster/0")
    else:
        hosts = [_host(places, 6379)]

    address = Address(
        hosts=hosts,
        socket=socket,
        master=master,
        db=_database(query.pop("db", "") or query.pop("virtual_host", "") or "/".join(steps) or "0"),
        timeout=_timeout(query.pop("socket_timeout", "10")),
        tls=_tls(query) if scheme in _TLS_SCHEMES else {},
        username=unquote(username) or query.pop("username", "") or None,
        password=unquote(password) or query.pop("password", "") or None,
        sentinel_password=query.pop("sentinel_password", None),
    )
    if query:
        known = "db, socket_timeout, sentinel_password and, with TLS, ssl_cert_reqs, ssl_check_hostname"
        _refuse(f"it has an unknown parameter; known are {known}, {', '.join(_TLS_FILES)}")
    return address


def _join_sentinels(urls: list[str]) -> str:
    """Celery's way of naming several sentinels, one URL for each, in our way."""
    authorities, _, paths = zip(*(url.partition("/") for url in urls), strict=True)
    places = [authorities[0], *(authority.rpartition("@")[2] for authority in authorities[1:])]
    return f"{','.join(places)}/{max(paths, key=len)}"


def _host(place: str, default_port: int) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{place}")
        host = parts.hostname or "localhost"
        host.encode("idna")
        return host, parts.port or default_port
    except ValueError:
        _refuse(f"its host or port cannot be read; {_ESCAPING}")


def _database(text: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        _refuse("its database must be a number, as in redis://host:6379/0")
    return int(text)


def _timeout(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 2 <= seconds <= 3600:
        _refuse("socket_timeout must be between 2 and 3600 seconds")
    return seconds


def _tls(query: dict[str, str]) -> dict[str, str | bool]:
    requirement = query.pop("ssl_cert_reqs", "required").lower().removeprefix("cert_")
    if requirement not in ("required", "optional", "none"):
        _refuse("ssl_cert_reqs must be required, optional or none")
    check_hostname = query.pop("ssl_check_hostname", "true").lower() not in ("false", "no", "0")
    files = {name: query.pop(name) for name in _TLS_FILES if name in query}
    return {
        "ssl_cert_reqs": requirement,
        "ssl_check_hostname": check_hostname and requirement != "none",
        **files,
    }


def _refuse(cause: str) -> NoReturn:
    raise InputError([Fault("Redis URL", cause)]) from None
