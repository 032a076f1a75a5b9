"""The one place that speaks to Redis: it runs the store's script and translates the driver's errors."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import msgpack
import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from .address import Address, parse_address
from .errors import (
    JobNotFoundError,
    JobStateError,
    KeyConflictError,
    NewerFormatError,
    QueueFullError,
    UnavailableError,
)
from .queues import AHEAD, TASK_PREFIX
from .record import Stage
from .settings import Settings

FORMAT = 1
DURATION_BOUNDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000)
CONNECT_SECONDS = 2

_SOURCES = ("record", "queues", "tasks", "recovery", "jobs")
_REFUSAL = re.compile(r"REFUSED (\w+) (\S+)")
_REFUSALS = {
    "no_job": (JobNotFoundError, "there is no job {}; it may have expired or been deleted"),
    "key_taken": (
        KeyConflictError,
        "this key belongs to job {}, which has another instance or other options",
    ),
    "batch_key_taken": (KeyConflictError, "this key belongs to batch {}, which has other jobs"),
    "queue_full": (
        QueueFullError,
        "the queue holds at most {} jobs (SPLITROUTE_MAX_QUEUED); try again later",
    ),
    "done": (JobStateError, "job {} is done; only a failed or cancelled job can be retried"),
    "newer": (
        NewerFormatError,
        f"the data is in the newer format {{}}, and this release reads up to {FORMAT}; upgrade splitroute",
    ),
}


class Connection:
    """Connects on first use, and may be shared among threads."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.address = parse_address(url)
        self.clock = 0.0  # the server's time at its last answer
        self._prefix = settings.key_prefix
        self._redis = _open(self.address)
        # A full Redis refuses new jobs, but lets those that it has accepted run to their end.
        self._submit = self._redis.register_script(f"#!lua\n{_source()}")
        self._script = self._redis.register_script(f"#!lua flags=allow-oom\n{_source()}")
        self._settings = _pack_for_lua(
            {
                "prefix": settings.key_prefix,
                "retention": settings.retention_seconds,
                "lease": settings.lease_seconds,
                "renewal": settings.renewal_seconds,
                "sweep": settings.sweep_seconds,
                "turn": settings.turn_seconds,
                "max_attempts": settings.max_attempts,
            }
        )

    def run(self, command: str, **arguments: object) -> Any:
        """Run a command of lua/. Each may be repeated, as the driver does when a connection drops."""
        script = self._submit if command == "submit" else self._script
        with self._translated_errors():
            clock, answer = script(args=[command, self._settings, _pack_for_lua(arguments)])
        self.clock = float(clock)
        return answer

    def wait_for_end(self, job_id: str, seconds: float) -> None:
        """Return when the job ends, or after a second or `seconds` at most."""
        with self._translated_errors():
            signal = f"{self._prefix}:job:{job_id}:ended"
            self._redis.xread({signal: 0}, count=1, block=math.ceil(min(seconds, 1) * 1000))

    def risks(self) -> list[str]:
        """The ways in which this server could lose jobs, as far as it tells."""
        facts: Any = {}
        with self._translated_errors(), suppress(redis.ResponseError):
            facts = self._redis.info()
        risks = []
        if (policy := facts.get("maxmemory_policy", "noeviction")) != "noeviction":
            risks.append(f"evicts keys when it is full ({policy}); set maxmemory-policy to noeviction")
        if not facts.get("aof_enabled", True):
            risks.append("does not persist every write, so a restart loses jobs; set appendonly to yes")
        return [f"Redis at {self.address} {risk}" for risk in risks]

    def close(self) -> None:
        self._redis.connection_pool.disconnect()
        if isinstance(pool := self._redis.connection_pool, redis.SentinelConnectionPool):
            for sentinel in pool.sentinel_manager.sentinels:
                sentinel.close()

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        try:
            yield
        except (redis.RedisError, OSError) as error:
            if refusal := _REFUSAL.search(str(error)):
                kind, text = _REFUSALS[refusal[1]]
                raise kind(text.format(refusal[2])) from None
            raise UnavailableError(f"Redis at {self.address} {self._explain(error)}") from None

    def _explain(self, error: Exception) -> str:
        # What a server says can quote the command, and what the driver says its arguments.
        said = str(error)
        for password in filter(None, (self.address.password, self.address.sentinel_password)):
            said = said.replace(password, "***")
        if isinstance(error, redis.AuthenticationError):
            return "refuses the user name or password" if self.address.password else "needs a password"
        if isinstance(error, redis.OutOfMemoryError):
            return "is full; raise its maxmemory, delete jobs, or shorten SPLITROUTE_RETENTION_SECONDS"
        if isinstance(error, redis.ResponseError):
            return "is too old; version 7 is needed" if "near '#'" in said else f"answers: {said}"
        return f"cannot be reached: {said}"


def sentinel_arguments(address: Address) -> dict[str, Any]:
    """How to connect to the sentinels themselves. One that is down is not tried twice."""
    return {
        "password": address.sentinel_password,
        "socket_connect_timeout": CONNECT_SECONDS,
        "socket_timeout": CONNECT_SECONDS,
        "retry": Retry(NoBackoff(), 0),
        **({"ssl": True, **address.tls} if address.tls else {}),
    }


def _open(address: Address) -> redis.Redis:
    arguments: dict[str, Any] = {
        "db": address.db,
        "username": address.username,
        "password": address.password,
        "protocol": 2,
        "max_connections": 10_000,
        "socket_connect_timeout": CONNECT_SECONDS,
        "socket_timeout": address.timeout,
        "retry": Retry(NoBackoff(), 1, (redis.ConnectionError,)),
        **({"ssl": True, **address.tls} if address.tls else {}),
    }
    if address.socket:
        return redis.Redis(unix_socket_path=address.socket, **arguments)
    if address.master:
        sentinels = redis.Sentinel(address.hosts, sentinel_kwargs=sentinel_arguments(address))
        master: redis.Redis = sentinels.master_for(address.master, **arguments)
        return master
    return redis.Redis(*address.hosts[0], **arguments)


@cache
def _source() -> str:
    constants = [
        f"local FORMAT, TASK_PREFIX, AHEAD = {FORMAT}, {TASK_PREFIX!r}, {AHEAD!r}",
        f"local STAGES = {{{', '.join(repr(stage.value) for stage in Stage)}}}",
        f"local DURATION_BOUNDS = {{{', '.join(map(str, DURATION_BOUNDS))}}}",
    ]
    folder = files(__package__) / "lua"
    sources = [(folder / f"{name}.lua").read_text(encoding="utf-8") for name in _SOURCES]
    return "\n".join([*constants, *sources, "return dispatch()"])


def _pack_for_lua(content: object) -> bytes:
    # Redis's msgpack predates the binary type, and Lua's strings are bytes anyway.
    packed: bytes = msgpack.packb(content, use_bin_type=False, unicode_errors="backslashreplace")
    return packed
