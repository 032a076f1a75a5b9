"""Request bodies: received within the limit on size, and decoded within the limit on nesting."""

import asyncio
import json
import re
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from itertools import count
from typing import Any, NamedTuple

import msgpack
import pydantic_core
from fastapi import Request
from starlette.requests import ClientDisconnect

from ...core.formats import json_file
from ...core.model import Fault, InputError, limits
from ..http_protocol import JSON, MSGPACK
from .errors import RefusedError

# Neither is among the types that a page may send to another site without asking it first.
MEDIA_TYPES = {
    JSON: JSON,
    MSGPACK: MSGPACK,
    "application/x-msgpack": MSGPACK,
    "application/vnd.msgpack": MSGPACK,
}
# Any page may send this one, so only the guard's look at the Origin, or the token, keeps it out.
FORM = "multipart/form-data"

_LARGE_BYTES = 2**17
_LARGE_BODIES_AT_ONCE = 8
_STALL_SECONDS = 30
_END_OF_KEY = re.compile(rb':(?<=["\s]:)')


class Body(NamedTuple):
    content: bytearray
    media_type: str  # of a form, with its boundary

    @property
    def is_large(self) -> bool:
        return len(self.content) > _LARGE_BYTES

    def decode(self) -> Any:
        if not self.content:
            raise _bad_body("is empty")
        if self.media_type == JSON and (data := _from_faultless_json(self.content)) is not None:
            return data
        data = _from_json(self.content) if self.media_type == JSON else _from_msgpack(self.content)
        if _containers_in(data) is None:
            raise _too_deep()
        return data


class BodyReceiver:
    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._room_for_large = asyncio.Semaphore(_LARGE_BODIES_AT_ONCE)

    @asynccontextmanager
    async def receive(self, request: Request, *, is_form: bool = False) -> AsyncIterator[Body]:
        """Only a few large bodies are in memory at once. The others wait unread until a block ends."""
        self._check_size(int(request.headers.get("content-length", 0)))
        body, has_more = Body(bytearray(), _media_type(request, is_form)), True
        async with AsyncExitStack() as held:
            while has_more:
                chunk, has_more = await _next_chunk(request)
                self._check_size(len(body.content) + len(chunk))
                was_large = body.is_large
                body.content.extend(chunk)
                if body.is_large and not was_large:
                    await held.enter_async_context(self._room_for_large)
            yield body

    def _check_size(self, size: int) -> None:
        if size > self._max_bytes:
            cause = f"is larger than the limit of {self._max_bytes:,} bytes (SPLITROUTE_MAX_BODY_BYTES)"
            raise RefusedError("too_large", "body", cause)


async def hung_up(request: Request) -> None:
    """Returns once the client has gone. Whatever is left of the body is dropped."""
    while (await request.receive())["type"] != "http.disconnect":
        pass


def _media_type(request: Request, is_form: bool) -> str:
    declared = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if is_form and declared != FORM:
        raise RefusedError("wrong_media_type", "Content-Type", f"must be {FORM}; with curl, use --form")
    if not is_form and declared not in MEDIA_TYPES:
        cause = f"must be {JSON} or {MSGPACK}; with curl, use --json in place of --data"
        raise RefusedError("wrong_media_type", "Content-Type", cause)
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise RefusedError("wrong_media_type", "Content-Encoding", "compressed bodies are not read")
    return request.headers["content-type"] if is_form else MEDIA_TYPES[declared]


async def _next_chunk(request: Request) -> tuple[bytes, bool]:
    """And whether more is to come."""
    try:
        async with asyncio.timeout(_STALL_SECONDS):
            message = await request.receive()
    except TimeoutError:
        raise RefusedError("too_slow", "body", f"nothing has arrived for {_STALL_SECONDS} s") from None
    if message["type"] == "http.disconnect":
        raise ClientDisconnect
    return message.get("body", b""), message.get("more_body", False)


def _from_faultless_json(content: bytearray) -> Any:
    """Twice as fast as `_from_json`, but names no fault: None if there may be one."""
    brackets = content.count(b"{") + content.count(b"[")
    if brackets > limits.MAX_JSON_CONTAINERS:
        return None
    try:
        data = pydantic_core.from_json(content)
    except ValueError:
        return None
    if (containers := _containers_in(data, at_most=brackets)) is None:
        return None
    # Of a repeated key only one is kept, and then more were written. Colons in texts can only add to those.
    keys = sum([len(it) for it in containers if type(it) is dict])
    return data if keys == content.count(b":") or keys == len(_END_OF_KEY.findall(content)) else None


def _from_json(content: bytearray) -> Any:
    try:
        return json_file.load(content.decode(json.detect_encoding(content)))
    except UnicodeError:
        raise _bad_body("is not UTF-8") from None
    except InputError as error:
        place, cause = error.faults[0]
        raise _bad_body(f"{cause} ({place})" if place else cause) from None


def _from_msgpack(content: bytearray) -> Any:
    containers = count(1)

    def counted(container: Any) -> Any:
        # One byte of msgpack makes a list or a dict sixty times as large.
        if next(containers) > limits.MAX_JSON_CONTAINERS:
            raise _bad_body(f"has more than the limit of {limits.MAX_JSON_CONTAINERS:,} objects and lists")
        return container

    def fields(pairs: list[tuple[str, Any]]) -> Any:
        if len(by_name := dict(pairs)) < len(pairs):
            raise _bad_body("gives a field more than once in one object")
        return counted(by_name)

    try:
        # A pass that builds nothing comes first: room for a list is taken on the word of its header.
        rehearsal = msgpack.Unpacker(max_buffer_size=len(content))
        rehearsal.feed(content)
        rehearsal.skip()
        return msgpack.unpackb(content, list_hook=counted, object_pairs_hook=fields, max_ext_len=0)
    except InputError:
        raise
    except msgpack.StackError:
        raise _too_deep() from None
    except (ValueError, OverflowError, msgpack.UnpackException):
        raise _bad_body("is not one whole msgpack value with UTF-8 text for its keys") from None


def _containers_in(data: Any, at_most: int | None = None) -> list[Any] | None:
    """All its dicts and lists, or None if they are nested too deeply."""
    found: list[Any] = []
    level: list[Any] = [[data]]
    for _ in range(limits.MAX_NESTING + 1):
        if len(found) == at_most:  # spares a look at the last level, which holds nearly all values
            return found
        level = [
            item
            for container in level
            for item in (container.values() if type(container) is dict else container)
            if type(item) is dict or type(item) is list
        ]
        if not level:
            return found
        found += level
    return None


def _too_deep() -> InputError:
    return _bad_body(f"is nested more than {limits.MAX_NESTING} levels deep")


def _bad_body(cause: str) -> InputError:
    return InputError([Fault("body", cause)])
