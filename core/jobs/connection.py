"""The one place that speaks to Redis: it runs the script, follows the master, and translates errors."""

import hashlib
import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from importlib.resources import files
from typing import Any, TypeVar

import msgpack
import redis
from redis.backoff import NoBackoff
from redis.exceptions import MasterDownError, NoScriptError, ReadOnlyError
from redis.retry import Retry

from .address import Address, parse_address
from .errors import (
    JobNotFoundError,
    JobStateError,
    KeyConflictError,
    NewerFormatError,
    NotMasterError,
    OutdatedError,
    QueueFullError,
    StoreFullError,
    UnavailableError,
    UnreachableError,
    UploadLostError,
)
from .formats import NEWEST_JOB_FORMAT, STORE_FORMAT
from .queues import AHEAD, TASK_PREFIX
from .record import Stage
from .sentinels import CONNECT_SECONDS, Sentinels, UnconfirmedError
from .settings import Settings

_Answer = TypeVar("_Answer")

DURATION_BOUNDS = (0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000)

_SOURCES = (
    *("record", "replication", "uploads", "queues"),
    *("tasks", "rounds", "nights", "recovery"),
    *("jobs", "dispatch"),
)
# Every run of a script defines all its functions anew, so the most hurried one does without what it can.
_SOURCES_OF_SUBMIT = tuple(name for name in _SOURCES if name not in ("tasks", "rounds", "nights", "recovery"))
_ACKNOWLEDGE_MILLISECONDS = 1000
_PAUSE_SECONDS = 0.1
_FOLLOW_SECONDS = 1.0
_FROM_A_REPLICA = re.compile(r"READONLY|MASTERDOWN|UNBLOCKED|read.?only replica|with replica instances", re.I)
_REFUSAL = re.compile(r"REFUSED (\w+) (\S+)")
_REFUSALS = {
    "no_job": (JobNotFoundError, "there is no job {}; it may have expired or been deleted"),
    "no_batch": (JobNotFoundError, "there is no batch {}; it may have expired or been deleted"),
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
    "no_revision": (JobStateError, "batch {} is not a revision of a night"),
    "outdated": (OutdatedError, "the night has been changed meanwhile; its newest revision is {} ({})"),
    "upload_lost": (UploadLostError, "Redis lost the instance of job {} while it was sent; submit it again"),
    "attachments_lost": (UploadLostError, "Redis lost a part of batch {} while it was sent; submit it again"),
    "newer": (
        NewerFormatError,
        "the data is in the newer format {}, which cannot be read; upgrade splitroute",
    ),
}


class Connection:
    """Connects on first use, and may be shared among threads."""

    def __init__(self, url: str, settings: Settings) -> None:
        self.address = parse_address(url)
        self.settings = settings
        self.sentinels = Sentinels(self.address) if self.address.master else None
        self.clock = 0.0  # the server's time at its last answer
        self.generation = 0  # rises whenever the master may have become another, for other clients to follow
        self._redis = self._open()
        self._pool: Any = self._redis.connection_pool
        self._master: object = None
        self._follow_at = 0.0
        self._packed_settings = _pack_for_lua(
            {
                "prefix": settings.key_prefix,
                "retention": settings.retention_seconds,
                "lease": settings.lease_seconds,
                "renewal": settings.renewal_seconds,
                "sweep": settings.sweep_seconds,
                "turn": settings.turn_seconds,
                "max_attempts": settings.max_attempts,
                "replicated": bool(self.sentinels or settings.min_replicas),
                "replica_grace": settings.replica_grace_seconds,
            }
        )

    def key(self, *parts: str) -> str:
        return ":".join([self.settings.key_prefix, *parts])

    def run(self, command: str, **arguments: object) -> Any:
        """Run a command of lua/. An answer that is a promise is given once it will outlive a failover."""
        evaluate = partial(self._evaluate, command, _pack_for_lua(arguments))
        patience = 0 if command == "ping" else self.address.timeout
        try:
            answer, endings = self._retried(evaluate, patience)
        except JobNotFoundError:
            # A master that has just been replaced knows nothing of the jobs that its successor has accepted.
            self._retried(partial(self._evaluate, "ping", _pack_for_lua({})), patience)
            answer, endings = self._retried(evaluate, patience)
        if endings:
            with suppress(UnavailableError):  # then the next reader waits for the replicas again
                self.run("confirm", endings=endings)
        return answer

    def send(self, commands: Sequence[tuple[Any, ...]]) -> list[Any]:
        """Plain commands, each of which may be repeated, in one round trip."""

        def once(_is_repeat: bool) -> list[Any]:
            pipeline: Any = self._redis.pipeline(transaction=False)
            for command in commands:
                pipeline.execute_command(*command)
            answers: list[Any] = pipeline.execute(raise_on_error=False)
            # The driver's own error would quote the command, with all its data.
            if error := next((answer for answer in answers if isinstance(answer, Exception)), None):
                raise error
            return answers

        return self._retried(once)

    def wait_for_end(self, job_id: str, seconds: float) -> None:
        """Return when the job ends, or after a second or `seconds` at most."""
        signal, milliseconds = self.key("job", job_id, "ended"), math.ceil(min(seconds, 1) * 1000)
        self._retried(lambda _is_repeat: self._redis.xread({signal: 0}, count=1, block=milliseconds))

    def facts(self) -> dict[str, Any]:
        """What INFO says; nothing if this user may not ask."""
        with self._translated_errors(), suppress(redis.ResponseError):
            return dict(self._redis.info())
        return {}

    def may_subscribe(self) -> bool:
        """Whether this user may listen to channels by a pattern."""
        with self._translated_errors(), suppress(redis.ResponseError), self._redis.pubsub() as channels:
            channels.psubscribe(self.key("probe"))
            return channels.get_message(timeout=self.address.timeout) is not None
        return False

    def close(self) -> None:
        self._pool.disconnect()
        if self.sentinels:
            self.sentinels.close()

    def _open(self) -> redis.Redis:
        address = self.address
        if address.socket:
            return redis.Redis(unix_socket_path=address.socket, **_arguments(address))
        if self.sentinels and address.master:
            master: redis.Redis = self.sentinels.manager.master_for(address.master, **_arguments(address))
            return master
        return redis.Redis(*address.hosts[0], **_arguments(address))

    def _script(self, command: str) -> tuple[str, str]:
        # A full Redis refuses new jobs, but lets those that it has accepted run to their end.
        if command == "submit":
            return script_after("#!lua", _SOURCES_OF_SUBMIT)
        if command == "submit_revision":
            return script_after("#!lua")
        return script_after("#!lua flags=allow-oom")

    def _retried(self, call: Callable[[bool], _Answer], patience: float = 0) -> _Answer:
        """Once more on new sockets; and for `patience` seconds, if an answer came but was not confirmed."""
        give_up_at, is_repeat, unconfirmed = time.monotonic() + patience, False, False
        with self._translated_errors():
            while True:
                try:
                    self._follow_the_sentinels()
                    return call(is_repeat)
                except UnconfirmedError:
                    unconfirmed = True
                    if time.monotonic() >= give_up_at:
                        raise
                except (redis.RedisError, OSError) as error:
                    if isinstance(error, redis.ResponseError) and not _is_from_a_replica(error):
                        raise
                    # The other sockets lead to the same server, which the address may no longer stand for.
                    self._pool.disconnect(inuse_connections=False)
                    self.generation += 1
                    is_hopeless = is_repeat or isinstance(error, redis.TimeoutError)
                    if is_hopeless and not (unconfirmed and time.monotonic() < give_up_at):
                        raise
                is_repeat = True
                time.sleep(_PAUSE_SECONDS if unconfirmed else 0)

    def _follow_the_sentinels(self) -> None:
        """A master that has been replaced goes on answering for a while, or for as long as it is cut off."""
        if not self.sentinels or (began := time.monotonic()) < self._follow_at:
            return
        self._follow_at = math.inf  # the other threads go on meanwhile
        try:
            with suppress(redis.RedisError, OSError):
                master = self._pool.get_master_address()  # closes the sockets to any other
                self.generation += self._master not in (None, master)
                self._master = master
        finally:
            # Sentinels that do not answer must not take up most of the time.
            self._follow_at = began + max(_FOLLOW_SECONDS, 10 * (time.monotonic() - began))

    def _evaluate(self, command: str, arguments: bytes, is_repeat: bool) -> tuple[Any, list[Any]]:
        """WAIT speaks only of its own socket's writes, so the driver must not change sockets in between."""
        source, digest = self._script(command)
        request = 0, command, self._packed_settings, arguments, int(is_repeat)
        line = self._pool.get_connection()
        try:
            try:
                clock, answer, confirmation = _ask(line, "EVALSHA", digest, *request)
            except NoScriptError:
                _ask(line, "SCRIPT", "LOAD", source)
                clock, answer, confirmation = _ask(line, "EVALSHA", digest, *request)
            self.clock = float(clock)
            if not confirmation:
                return answer, []
            online, lately, endings = confirmation
            self._wait_for_replicas(line, online, lately)
            return answer, endings
        except redis.ResponseError as error:
            if _is_from_a_replica(error):
                line.disconnect()
            raise
        finally:
            self._pool.release(line)

    def _wait_for_replicas(self, line: Any, online: int, lately: int) -> None:
        needed = self.sentinels.replicas_needed((line.host, line.port), online) if self.sentinels else lately
        if needed := max(needed, self.settings.min_replicas):
            acknowledged = _ask(line, "WAIT", needed, _ACKNOWLEDGE_MILLISECONDS)
            if acknowledged < needed:
                raise UnconfirmedError(f"only {acknowledged} of {needed} replicas have acknowledged it")

    @contextmanager
    def _translated_errors(self) -> Iterator[None]:
        try:
            yield
        except (redis.RedisError, OSError, UnconfirmedError) as error:
            if refusal := _REFUSAL.search(str(error)):
                refused, text = _REFUSALS[refusal[1]]
                raise refused(text.format(*refusal[2].split(","))) from None
            kind, cause = self._explain(error)
            raise kind(f"Redis at {self.address} {cause}") from None

    def _explain(self, error: Exception) -> tuple[type[UnavailableError], str]:
        # What a server says can quote the command, and what the driver says its arguments.
        said = str(error)
        for password in filter(None, (self.address.password, self.address.sentinel_password)):
            said = said.replace(password, "***")
        if isinstance(error, UnconfirmedError):
            return UnavailableError, f"cannot confirm that its answer would outlive a failover: {said}"
        if isinstance(error, redis.AuthenticationError):
            refusal = "refuses the user name or password" if self.address.password else "needs a password"
            return UnavailableError, refusal
        if isinstance(error, redis.OutOfMemoryError):
            advice = "raise its maxmemory, delete jobs, or shorten SPLITROUTE_RETENTION_SECONDS"
            return StoreFullError, f"is full; {advice}"
        if _is_from_a_replica(error):
            return NotMasterError, "is a replica; the address must lead to the master"
        if isinstance(error, redis.ResponseError):
            is_old = "near '#'" in said
            return UnavailableError, "is too old; version 7 is needed" if is_old else f"answers: {said}"
        return UnreachableError, f"cannot be reached: {said}"


@cache
def script_after(preamble: str, names: tuple[str, ...] = _SOURCES) -> tuple[str, str]:
    """The store's script, and the digest that Redis knows it by."""
    constants = [
        f"local STORE_FORMAT, NEWEST_JOB_FORMAT = {STORE_FORMAT}, {NEWEST_JOB_FORMAT}",
        f"local TASK_PREFIX, AHEAD = {TASK_PREFIX!r}, {AHEAD!r}",
        f"local STAGES = {{{', '.join(repr(stage.value) for stage in Stage)}}}",
        f"local DURATION_BOUNDS = {{{', '.join(map(str, DURATION_BOUNDS))}}}",
    ]
    folder = files(__package__) / "lua"
    sources = [(folder / f"{name}.lua").read_text(encoding="utf-8") for name in names]
    script = "\n".join([preamble, *constants, *sources])
    return script, hashlib.sha1(script.encode(), usedforsecurity=False).hexdigest()


def _arguments(address: Address) -> dict[str, Any]:
    return {
        "db": address.db,
        "username": address.username,
        "password": address.password,
        "protocol": 2,
        "max_connections": 10_000,
        "socket_connect_timeout": CONNECT_SECONDS,
        "socket_timeout": address.timeout,
        "retry": Retry(NoBackoff(), 0),
        **({"ssl": True, **address.tls} if address.tls else {}),
    }


def _ask(line: Any, *command: object) -> Any:
    line.send_command(*command)
    return line.read_response()


def _is_from_a_replica(error: Exception) -> bool:
    return isinstance(error, ReadOnlyError | MasterDownError) or bool(_FROM_A_REPLICA.search(str(error)))


def _pack_for_lua(content: object) -> bytes:
    # Redis's msgpack predates the binary type, and Lua's strings are bytes anyway.
    packed: bytes = msgpack.packb(content, use_bin_type=False, unicode_errors="backslashreplace")
    return packed
