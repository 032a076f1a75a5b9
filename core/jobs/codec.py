"""Models as msgpack."""

import hashlib
from typing import Any, TypeVar

import msgpack
from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)


def plain(model: BaseModel) -> dict[str, Any]:
    """Defaults are left out, so that a field which a later release adds changes no fingerprint."""
    return model.model_dump(exclude_defaults=True)


def pack(content: object) -> bytes:
    packed: bytes = msgpack.packb(plain(content) if isinstance(content, BaseModel) else content)
    return packed


def unpack(kind: type[Model], packed: bytes) -> Model:
    return kind.model_validate(msgpack.unpackb(packed))


def fingerprint(*contents: object) -> str:
    """The same for equal plain data, whatever the order of its keys."""
    return hashlib.sha256(pack(_with_sorted_keys(list(contents)))).hexdigest()


def _with_sorted_keys(content: object) -> object:
    if isinstance(content, dict):
        # Most values are plain, and a call for each would double the time.
        nested = (dict, list)
        return sorted(
            [(name, _with_sorted_keys(it) if type(it) in nested else it) for name, it in content.items()]
        )
    if isinstance(content, list) and content and isinstance(content[0], dict):
        return [_with_sorted_keys(entry) for entry in content]
    return content
