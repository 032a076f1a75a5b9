"""The large pieces of a night, which revisions share by digest: its tables, and its groups of depots."""

import hashlib
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import msgpack
from pydantic_core import core_schema

from ...core.jobs import matrices
from ...core.jobs.codec import Dump, pack
from ...core.model import Instance
from ...core.model.matrix import Matrix


class Part:
    """Bytes that are fetched or made when they are first needed. In a model's dump a part is its digest.

    Dumping adds it to the dict in the context. Validating needs a context that reads a part by its digest.
    """

    def __init__(self, read: Callable[[], bytes], digest: str = "") -> None:
        self._read, self._digest = read, digest

    @classmethod
    def holding(cls, content: bytes) -> Self:
        return cls(lambda: content)

    @cached_property
    def content(self) -> bytes:
        return self._read()

    @cached_property
    def digest(self) -> str:
        return self._digest or hashlib.sha256(self.content).hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    @classmethod
    def __get_pydantic_core_schema__(cls, _source: object, _handler: object) -> core_schema.CoreSchema:
        def validated(given: Any, info: core_schema.ValidationInfo[Any]) -> Part:
            return given if isinstance(given, cls) else cls(partial(info.context, given), given)

        def dumped(part: Part, info: core_schema.SerializationInfo[Any]) -> str:
            if info.context is not None:
                info.context[part.digest] = part
            return part.digest

        written = core_schema.plain_serializer_function_ser_schema(dumped, info_arg=True)
        return core_schema.with_info_plain_validator_function(validated, serialization=written)


class Key(NamedTuple):
    """Names an order or a type of vehicle in every revision: its depot's key, and its id in the tables."""

    depot: str
    id: str


class Origin(NamedTuple):
    """Where an order or a type of vehicle comes from. `is_free` marks an order that names no depot."""

    depot: str
    id: str
    source: str = ""
    row: int | None = None
    is_free: bool = False


class _Members(NamedTuple):
    depots: Sequence[str]
    instance: Instance
    orders: Sequence[Origin]  # one for each of the instance's customers
    vehicles: Sequence[Origin]


class Group(Part):
    """The depots that are planned as one job, with their orders and vehicles as the tables give them.

    Where two depots use the same id, the instance has it with the depot's name in front.
    """

    @classmethod
    def of(
        cls, depots: Sequence[str], instance: Instance, orders: Sequence[Origin], vehicles: Sequence[Origin]
    ) -> Self:
        def blocks(matrix: Matrix) -> Any:
            return [len(matrix), *matrices.to_blocks(matrix)]

        group = cls(lambda: pack([depots, Dump(instance).plain(blocks), orders, vehicles]))
        group.members = _Members(depots, instance, orders, vehicles)
        return group

    @cached_property
    def members(self) -> _Members:
        depots, fields, orders, vehicles = msgpack.unpackb(self.content)
        for owner in fields, *fields["vehicles"]:
            for name in owner.keys() & {"distances", "durations"}:
                owner[name] = matrices.from_blocks(owner[name][0], owner[name][1:])
        origins = ([*map(Origin._make, rows)] for rows in (orders, vehicles))
        return _Members(depots, Instance.model_validate(fields), *origins)

    @property
    def depots(self) -> Sequence[str]:
        return self.members.depots

    @property
    def instance(self) -> Instance:
        return self.members.instance

    @cached_property
    def order_ids(self) -> dict[Key, str]:
        """Each order's id in the instance."""
        pairs = zip(self.members.orders, self.instance.customers, strict=True)
        return {Key(origin.depot, origin.id): order.id for origin, order in pairs}

    @cached_property
    def vehicle_ids(self) -> dict[Key, str]:
        """Each type's id in the instance."""
        pairs = zip(self.members.vehicles, self.instance.vehicles, strict=True)
        return {Key(origin.depot, origin.id): vehicle.id for origin, vehicle in pairs}

    @cached_property
    def order_keys(self) -> dict[str, Key]:
        return {name: key for key, name in self.order_ids.items()}

    @cached_property
    def vehicle_keys(self) -> dict[str, Key]:
        return {name: key for key, name in self.vehicle_ids.items()}


def qualified(depot: str, name: str) -> str:
    """Give a vehicle's or an order's id in a group where another depot has the same."""
    return f"{depot}:{name}"
