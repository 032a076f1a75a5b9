"""How one night differs from another: what a file would add, change and cancel, and at which depots."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Literal

from pydantic import BaseModel, Field

from ...core.formats.views.wording import clock, decimal, period
from ...core.model.values import span
from .model import Night
from .parts import Key

# A group rewrites these. What they stand for is compared through the keys and the groups.
_OF_THE_GROUP = {"id", "depot", "depots", "info", "distances", "durations"}


class Detail(BaseModel):
    field: str = Field(description="A field of the instance, `depot`, or the header of a column of text.")
    before: str
    after: str
    is_planned_with: bool = Field(default=True, exclude=True)


class Difference(BaseModel):
    table: Literal["orders", "vehicles", "depots"]
    kind: Literal["added", "changed", "cancelled"]
    depot: str
    id: str
    details: list[Detail] = []


def differences(before: Night, after: Night) -> list[Difference]:
    if after.groups is before.groups and after.cancelled == before.cancelled:
        return []
    return [
        *_compared("orders", before.orders, after.orders, lambda key: after.successor(key, before)),
        *_compared("vehicles", before.vehicles, after.vehicles, lambda key: key),
        *_compared("depots", _depots(before), _depots(after), lambda key: key),
    ]


def changed_depots(before: Night, after: Night, found: Sequence[Difference]) -> set[str]:
    """Give the depots where a search could gain. It gains nothing by a lock, a later time or an address."""
    is_freed = (after.now or 0) < (before.now or 0) or after.options.max_visits != before.options.max_visits
    if is_freed or after.matrices != before.matrices:
        return set(after.group_of)
    changed = set()
    for difference in found:
        if difference.kind != "changed" or any(detail.is_planned_with for detail in difference.details):
            changed.add(difference.depot)
            changed |= {detail.before for detail in difference.details if detail.field == "depot"}
    changed |= {vehicle.depot for vehicle, _ in set(before.withdrawn) ^ set(after.withdrawn)}
    changed |= {pin.vehicle.depot for pin in set(before.pins) ^ set(after.pins)}
    if not after.tables:  # an instance file has more than orders and vehicles
        changed |= {depot for depot, group in after.group_of.items() if group != before.group_of.get(depot)}
    for vehicle, day in before.days.items():
        now = after.days.get(vehicle, [])
        is_alike = [trip.stops for trip in day] == [trip.stops for trip in now]
        is_unlocked = any(old.locked and not after.is_fixed(new) for old, new in zip(day, now, strict=False))
        if is_unlocked or not is_alike:
            changed.add(vehicle.depot)
    return changed


def _depots(night: Night) -> dict[Key, Any]:
    return {
        Key(depot.id if night.tables else group.depots[0], depot.id): depot
        for group in night.groups
        for depot in group.instance.all_depots
    }


def _compared(
    table: Any, before: Mapping[Key, Any], after: Mapping[Key, Any], successor: Callable[[Key], Key | None]
) -> Iterator[Difference]:
    added = dict(after)
    for key, old in before.items():
        now = successor(key)
        if now is None or (new := added.pop(now, None)) is None:
            yield Difference(table=table, kind="cancelled", depot=key.depot, id=key.id)
        elif (now != key or vars(new) != vars(old)) and (details := list(_details(old, new, key, now))):
            yield Difference(table=table, kind="changed", depot=now.depot, id=now.id, details=details)
    yield from (Difference(table=table, kind="added", depot=key.depot, id=key.id) for key in added)


def _details(old: Any, new: Any, was: Key, now: Key) -> Iterator[Detail]:
    if was.depot != now.depot:
        yield Detail(field="depot", before=was.depot, after=now.depot)
    for name, value in vars(old).items():
        if name not in _OF_THE_GROUP and value != getattr(new, name):
            yield Detail(field=name, before=_text(name, value), after=_text(name, getattr(new, name)))
    for header in old.info | new.info:
        before, after = old.info.get(header, ""), new.info.get(header, "")
        if before != after:
            yield Detail(field=header, before=before, after=after, is_planned_with=False)


def _text(field: str, value: Any) -> str:
    match value:
        case None:
            return ""
        case tuple() | list() if field in ("time_window", "shift"):
            return period(*span(value))  # type: ignore[arg-type]
        case list():
            return ", ".join(_text("time_window", entry) for entry in value)
        case dict():
            return ", ".join(f"{decimal(amount)} {load}" for load, amount in value.items())
        case BaseModel():  # a break
            return " ".join(_text(name, entry) for name, entry in value)
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return clock(value) if field == "release_time" else decimal(value)
    return str(value)
