"""Columns for weight, volume and other loads. A load counts where orders and vehicles both have a column."""

from typing import NamedTuple

from .columns import words

_WEIGHT_AND_VOLUME = {"weight": "kg", "mass": "kg", "payload": "kg", "volume": "m3", "vol": "m3"}
_SPELLINGS = {"kgs": "kg", "cbm": "m3", "lbs": "lb", "tonnes": "t", "litres": "l", "liters": "l"}
_PER_UNIT = {"per", "unit", "each", "item", "piece"}
_TOTAL = {"total", "order"}
_FILLERS = {"load", "in", "max", "maximum", "capacity", "limit", "gross"}


class LoadColumn(NamedTuple):
    column: int
    per_unit: bool
    total: bool  # whether the name says that it is for the whole order


def load_columns(names: dict[int, str]) -> dict[str, list[LoadColumn]]:
    """The columns that would stand for each load: `weight`, `kg_per_unit` and `max_kg` all name "kg"."""
    loads: dict[str, list[LoadColumn]] = {}
    for column, name in names.items():
        parts = [_SPELLINGS.get(word, word) for word in words(name)]
        rest = [word for word in parts if word not in _PER_UNIT | _TOTAL | _FILLERS]
        if len(rest) == 2 and rest[0] in _WEIGHT_AND_VOLUME:
            del rest[0]  # the unit says more
        load = "_".join(_WEIGHT_AND_VOLUME.get(word, word) for word in rest)
        total = not _TOTAL.isdisjoint(parts)
        if load:
            per_unit = not total and not _PER_UNIT.isdisjoint(parts)
            loads.setdefault(load, []).append(LoadColumn(column, per_unit, total))
    return loads


def is_plainly_load(load: str, *names: str) -> bool:
    """Both tables may well have a column `notes`, which is no load."""
    telling = _PER_UNIT | _FILLERS
    return load in _SPELLINGS.values() or any(not telling.isdisjoint(words(name)) for name in names)
