"""What a night's sheets are kept under: their kind of table, with a number if there are several."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from ..sheet import Sheet

CUSTOMERS = "customers"
SPARE = "spare"  # may be more orders, but another file's name has the better claim

_Held = TypeVar("_Held")


def kind_of(key: str) -> str:
    """One of depots, orders, vehicles and customers."""
    kind = key.partition(" ")[0]
    return "orders" if kind == SPARE else kind


def numbered(kind: str, held: Iterable[_Held]) -> dict[str, _Held]:
    """Under `orders`, `orders 2` and so on."""
    return {f"{kind} {number}" if number > 1 else kind: each for number, each in enumerate(held, 1)}


def all_of(tables: Mapping[str, _Held], kind: str) -> list[_Held]:
    """The inverse of `numbered`."""
    return [each for key, each in tables.items() if key.partition(" ")[0] == kind]


def key_of(tables: Mapping[str, Sheet], kind: str, source: str = "") -> str | None:
    """The sheet of that kind which comes from `source` or, without one, the first."""
    keys = (key for key, sheet in tables.items() if kind_of(key) == kind and source in ("", sheet.source))
    return next(keys, None)


def successor(key: str, old: Mapping[str, Sheet], new: Mapping[str, Sheet]) -> str | None:
    """The new sheet that takes the place of an old one: that of its file, or else the first of its kind."""
    return key_of(new, kind_of(key), old[key].source) or key_of(new, kind_of(key))


def replaced(old: Mapping[str, Sheet], new: Mapping[str, Sheet]) -> dict[str, Sheet]:
    """Of several files of orders, each is replaced by one of its name. Any other name replaces them all."""
    orders = [sheet for key, sheet in new.items() if kind_of(key) == "orders"]
    keys = [key_of(old, "orders", sheet.source) for sheet in orders]
    others = {key: sheet for key, sheet in new.items() if kind_of(key) != "orders"}
    if all(keys):
        return {**old, **others, **{key: sheet for key, sheet in zip(keys, orders, strict=True) if key}}
    return {key: sheet for key, sheet in old.items() if kind_of(key) != "orders"} | dict(new)
