"""Models as msgpack."""

import hashlib
import re
import secrets
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import compress, repeat
from operator import ne
from typing import Any, TypeVar

import msgpack
from pydantic import BaseModel

from ..model import Customer, Instance
from ..model.columns import Columns
from ..model.matrix import STAND_IN

Model = TypeVar("Model", bound=BaseModel)


_NESTED = frozenset((dict, list))
_CUSTOMER_DEFAULTS = {
    name: field.get_default(call_default_factory=True) for name, field in Customer.model_fields.items()
}
_CUSTOMER_MAPPINGS = {name for name, default in _CUSTOMER_DEFAULTS.items() if isinstance(default, dict)}


class Dump:
    """An instance on its way to plain data. However often it is written, its customers are dumped once."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._customers: list[dict[str, Any]] | None = None

    def plain(self, stand_in: Callable[[Any], str] | None = None) -> dict[str, Any]:
        """`stand_in` gives what is written in each matrix's place."""
        if self._customers is None:
            self._customers = _plain_customers(self.instance.customers)
        rest = self.instance.model_dump(
            exclude_defaults=True, exclude={"customers"}, context={STAND_IN: stand_in}
        )
        return rest | {"customers": self._customers}

    def for_fingerprint(self, stand_in: Callable[[Any], str]) -> dict[str, Any]:
        """With each customer as the sorted pairs that `_with_sorted_keys` would take far longer to make."""
        dumped = self.plain(stand_in)
        customers = dumped["customers"]
        if _CUSTOMER_MAPPINGS.isdisjoint(set().union(*customers)):
            return dumped | {"customers": [[*fields.items()] for fields in customers]}
        pairs = [
            [(name, sorted(it.items()) if name in _CUSTOMER_MAPPINGS else it) for name, it in fields.items()]
            for fields in customers
        ]
        return dumped | {"customers": pairs}


def plain(model: BaseModel) -> dict[str, Any]:
    """Defaults are left out, so that a field which a later release adds changes no fingerprint."""
    return Dump(model).plain() if isinstance(model, Instance) else model.model_dump(exclude_defaults=True)


def _plain_customers(customers: list[Customer]) -> list[dict[str, Any]]:
    """They hold only plain data. Pydantic would look at each of their many fields, and take much longer.

    Their keys come in sorted order.
    """
    columns = Columns(customers)
    dumped: list[dict[str, Any]] = [{} for _ in customers]
    for name in sorted(columns.in_use(_CUSTOMER_DEFAULTS)):
        column, default = columns[name], _CUSTOMER_DEFAULTS[name]
        entries: Iterable[tuple[dict[str, Any], Any]] = zip(dumped, column, strict=True)
        if default in column:
            entries = compress(entries, map(ne, column, repeat(default)))
        for fields, value in entries:
            fields[name] = value
    return dumped


def pack(content: object) -> bytes:
    packed: bytes = msgpack.packb(plain(content) if isinstance(content, BaseModel) else content)
    return packed


def unpack(kind: type[Model], packed: bytes) -> Model:
    return kind.model_validate(msgpack.unpackb(packed))


def fingerprint(*contents: object) -> str:
    """The same for equal models or plain data, whatever the order of their keys."""
    packer, digest = RowPacker(), hashlib.sha256()

    def dumped(content: object) -> object:
        if isinstance(content, Instance):
            content = Dump(content)
        if isinstance(content, Dump):
            return content.for_fingerprint(packer.mark)
        return plain(content) if isinstance(content, BaseModel) else content

    for piece in packer.pieces(_with_sorted_keys(list(map(dumped, contents)))):
        digest.update(piece)
    return digest.hexdigest()


class RowPacker:
    """Gives the bytes that `pack` would, but makes Python's numbers of only one row of a matrix at a time."""

    def __init__(self) -> None:
        self._matrices: dict[bytes, Any] = {}

    def pieces(self, dumped: object, written: Callable[[Any], object] = list) -> Iterator[bytes]:
        """`written` gives the form of a row."""
        packed = pack(dumped)
        marks = b"|".join(map(re.escape, self._matrices))
        for piece in re.split(b"(%s)" % marks, packed) if marks else [packed]:
            if (rows := self._matrices.get(piece)) is None:
                yield piece
            else:
                yield msgpack.Packer().pack_array_header(len(rows))
                yield from (pack(written(row)) for row in rows)

    def mark(self, rows: Any) -> str:
        """What to dump in a matrix's place."""
        mark = f"{self._prefix}{len(self._matrices):08}"
        self._matrices[pack(mark)] = rows
        return mark

    @cached_property
    def _prefix(self) -> str:
        return secrets.token_hex(16)


def _with_sorted_keys(content: object) -> object:
    if isinstance(content, dict):
        return sorted(
            [(name, _with_sorted_keys(it) if type(it) in _NESTED else it) for name, it in content.items()]
        )
    if isinstance(content, list) and content and isinstance(content[0], dict):
        return [_with_sorted_keys(entry) for entry in content]
    return content
