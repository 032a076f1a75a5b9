"""Instances on their way into the store and out of it. What is large goes round the script."""

import secrets
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice
from typing import Any

import msgpack

from ..model import Fault, InputError, Instance, SplitrouteError, parse_instance
from ..model.matrix import Matrix
from . import matrices
from .codec import Dump, pack
from .connection import Connection
from .errors import StoreFullError, UnavailableError, UploadLostError
from .formats import format_of
from .matrix_file import MatrixFile

# Below this, matrices stay in their instance, where earlier releases find them.
_MOST_CELLS_INSIDE = 2 * 100**2
_MOST_BYTES_THROUGH_SCRIPT = 2**20
_MOST_PLACES_IN_MEMORY = 1000
_UPLOAD_SECONDS = 1800
# Between two waits for the replicas: far less than makes Redis drop one that is behind.
_BYTES_AT_ONCE = 8 * 2**20
_BLOCKS_AT_ONCE = 8
_MATRIX_FIELDS = ("distances", "durations")


class Upload:
    """The instances of one submission, its attachments, and the `parts` of a night by their digests."""

    def __init__(
        self, connection: Connection, parts: Mapping[str, Callable[[], bytes]] | None = None
    ) -> None:
        self._connection = connection
        self._parts = parts or {}
        self._missing_parts: dict[str, bytes] = {}
        self._matrices: dict[str, Matrix] = {}
        self._digests: dict[int, tuple[Matrix, str]] = {}  # by identity, since jobs often share one object
        self._instances: dict[str, bytes] = {}
        self._attachments: dict[str, bytes] = {}
        self._bytes_through_script = 0

    def attach(self, attachments: dict[str, bytes]) -> str:
        """Fields for the batch's own hash. Returns the name by which `submit` finds them."""
        self._attachments = attachments
        return self._name

    def add(self, job_id: str, dump: Dump) -> dict[str, Any]:
        """What `submit` needs to know of the instance."""
        instance = dump.instance
        own: dict[str, None] = {}

        def set_apart(matrix: Matrix) -> str:
            if id(matrix) not in self._digests:
                self._digests[id(matrix)] = matrix, (digest := matrices.digest_of(matrix))
                self._matrices.setdefault(digest, matrix)
            own[digest := self._digests[id(matrix)][1]] = None
            return digest

        owners = [instance, *instance.vehicles]
        given = [
            rows
            for owner in owners
            for field in _MATRIX_FIELDS
            if (rows := getattr(owner, field)) is not None
        ]
        if not all(isinstance(rows, Matrix) for rows in given):  # `model_copy` checks nothing
            dump = Dump(parse_instance(instance.model_dump(exclude_defaults=True)))
        are_large = sum(len(rows) ** 2 for rows in given) > _MOST_CELLS_INSIDE
        dumped = dump.plain(set_apart if are_large else None)
        entry = {"format": format_of(dumped, matrices_apart=are_large), "matrices": self._described(own)}
        packed = pack(dumped)
        if self._bytes_through_script + len(packed) > _MOST_BYTES_THROUGH_SCRIPT:
            self._instances[job_id] = packed
            return entry
        self._bytes_through_script += len(packed)
        return entry | {"instance": packed}

    def run(self, command: str, **arguments: object) -> Any:
        """Send everything, and run the command that takes it over; once more if Redis has lost some of it."""
        try:
            with suppress(UploadLostError):
                self.send()
                return self._connection.run(command, **arguments)
            self.send()
            return self._connection.run(command, **arguments)
        finally:
            self.end()

    def send(self) -> None:
        """Write what does not go through the script. It may be repeated."""
        if not (self._matrices or self._instances or self._attachments or self._parts):
            return
        try:
            missing, missing_parts = self._hold(self._matrices, self._parts)
            self._missing_parts = {digest: self._parts[digest]() for digest in missing_parts}
            for commands in _in_portions(self._writes(missing)):
                self._connection.send(commands)
                self._hold((), ())  # waits for the replicas
        except StoreFullError:
            self._refuse_if_it_cannot_fit()
            raise

    def end(self) -> None:
        """Let go of whatever no job has come to own. Without Redis, that is left to expire."""
        if self._matrices or self._instances or self._attachments or self._parts:
            with suppress(UnavailableError):
                described, jobs = self._described(self._matrices), list(self._instances)
                self._connection.run(
                    "end_upload", upload=self._name, matrices=described, parts=list(self._parts), jobs=jobs
                )

    @cached_property
    def _name(self) -> str:
        return f"upload-{secrets.token_hex(8)}"

    def _hold(self, digests: Iterable[str], parts: Iterable[str]) -> list[list[str]]:
        """Keep these matrices and parts during the upload, and give those of each that Redis lacks."""
        missing = self._connection.run(
            "hold_upload",
            upload=self._name,
            matrices=self._described(digests),
            parts=list(parts),
            seconds=_UPLOAD_SECONDS,
        )
        return [[digest.decode() for digest in of_a_kind] for of_a_kind in missing]

    def _writes(self, missing: list[str]) -> Iterator[tuple[Any, ...]]:
        key = self._connection.key
        for digest in missing:
            for number, block in enumerate(matrices.to_blocks(self._matrices[digest])):
                yield "HSET", key("matrix", digest), number, block
        for job_id, packed in self._instances.items():
            yield "SET", key("job", job_id, "instance"), packed, "NX", "EX", _UPLOAD_SECONDS
        for digest, content in self._missing_parts.items():
            yield "SET", key("part", digest), content, "NX", "EX", _UPLOAD_SECONDS
        if self._attachments:
            # In one command, so that a failover leaves all or none.
            yield "HSET", key("attached", self._name), *chain.from_iterable(self._attachments.items())
            yield "EXPIRE", key("attached", self._name), _UPLOAD_SECONDS

    def _described(self, digests: Iterable[str]) -> list[dict[str, object]]:
        sizes = ((digest, len(self._matrices[digest])) for digest in digests)
        return [{"digest": it, "places": size, "blocks": matrices.count_blocks(size)} for it, size in sizes]

    def _refuse_if_it_cannot_fit(self) -> None:
        """Trying again later would not help, so that is no outage."""
        size = sum(map(_bytes_in, self._writes(list(self._matrices))))
        if 0 < (room := self._connection.facts().get("maxmemory", 0)) < size:
            cause = (
                f"this submission takes {size / 1e6:,.0f} MB in Redis, whose maxmemory is "
                f"{room / 1e6:,.0f} MB; raise that, or submit fewer jobs at a time"
            )
            raise InputError([Fault("", cause)]) from None


def load_instance(
    connection: Connection, job_id: str, *, for_solving: bool = False, with_matrices: bool = True
) -> Instance:
    """Raises JobNotFoundError. For solving, large matrices are kept out of memory."""
    connection.run("status", job=job_id)
    loaded: dict[str, Matrix] = {}
    try:
        (packed,) = _read(connection, [("GET", connection.key("job", job_id, "instance"))])
        data = msgpack.unpackb(packed)
        del packed
        for owner in data, *data["vehicles"]:
            for field in _MATRIX_FIELDS:
                if not with_matrices:
                    owner.pop(field, None)
                elif isinstance(digest := owner.get(field), str):
                    owner[field] = loaded.get(digest) or _load_matrix(connection, digest, for_solving)
                    loaded[digest] = owner[field]
    except _GoneError:
        connection.run("status", job=job_id)  # says so if the job has been deleted meanwhile
        raise SplitrouteError(f"Redis at {connection.address} has lost a part of job {job_id}") from None
    return Instance.model_validate(data)


class _GoneError(Exception):
    pass


def _load_matrix(connection: Connection, digest: str, for_solving: bool) -> Matrix:
    key = connection.key("matrix", digest)
    places = int(*_read(connection, [("HGET", key, "places")]))

    def blocks() -> Iterator[bytes]:
        numbers = iter(range(matrices.count_blocks(places)))
        while some := list(islice(numbers, _BLOCKS_AT_ONCE)):
            yield from _read(connection, [("HGET", key, number) for number in some])

    if for_solving and places > _MOST_PLACES_IN_MEMORY:
        with suppress(OSError):  # no room on disk, or no folder to write in
            return MatrixFile(places, map(matrices.decoded, blocks()))
    return matrices.from_blocks(places, blocks())


def _read(connection: Connection, commands: list[tuple[Any, ...]]) -> list[bytes]:
    if None in (values := connection.send(commands)):
        raise _GoneError
    return values


def _bytes_in(command: tuple[Any, ...]) -> int:
    return sum(len(part) for part in command if isinstance(part, bytes))


def _in_portions(commands: Iterable[tuple[Any, ...]]) -> Iterator[list[tuple[Any, ...]]]:
    portion: list[tuple[Any, ...]] = []
    size = 0
    for command in commands:
        if size >= _BYTES_AT_ONCE and command[0] != "EXPIRE":  # which must go with the write before it
            yield portion
            portion, size = [], 0
        portion.append(command)
        size += _bytes_in(command)
    if portion:
        yield portion
