"""Times, quantities, vehicles and lists, as every table and page writes them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import TypeVar

from ...model import Costs, Customer, Instance, TakenBreak
from ...model.limits import MAX_MINUTES
from .derived import VehicleKey, total

Labeller = Callable[[VehicleKey], str]
_Item = TypeVar("_Item")

# The fields of Costs, by their names for people.
RUNNING_COSTS = {"fixed": "vehicles", "distance": "distance", "hours": "hours"}
PENALTIES = {"unserved": "unserved orders", "changes": "changes"}


def clock(minutes: float | None) -> str:
    """HH:MM to the nearest minute. The hours run on past 24, as spreadsheets and timetables have them."""
    return "" if minutes is None else _whole_clock(round(minutes))


@lru_cache(maxsize=48 * 60)
def _whole_clock(minutes: int) -> str:
    return "{:02}:{:02}".format(*divmod(minutes, 60))


def duration(minutes: float) -> str:
    """Such as `7 h 05`, which nobody takes for a time of day."""
    return "{:,} h {:02}".format(*divmod(round(minutes), 60))


def period(earliest: float, latest: float, dash: str = "-") -> str:
    return f"from {clock(earliest)}" if latest >= MAX_MINUTES else f"{clock(earliest)}{dash}{clock(latest)}"


def stated_windows(customer: Customer) -> list[tuple[float, float]]:
    """Empty for an order that may be served at any time."""
    return customer.windows if customer.time_window or customer.time_windows else []


def periods(spans: Iterable[tuple[float, float]]) -> str:
    return ", ".join(period(*span) for span in spans)


def break_times(breaks: Sequence[TakenBreak]) -> str:
    return periods((pause.start, pause.end) for pause in breaks) if breaks else ""


def decimal(quantity: float) -> str:
    """With every decimal, and no thousands separator."""
    return f"{quantity:.6f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """100% is kept for what is really full."""
    return f"{min(share, 0.99) if share < 1 - 1e-12 else share:.0%}"


def listed(items: Sequence[_Item], most: int, name: Callable[[_Item], str] = str) -> str:
    """Such as `A, B and 3 more`."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(name, items[:most])) + more


def vehicle_labels(instance: Instance, names: Mapping[str, str] = {}) -> Labeller:
    """Such as `truck #3`, as --lock takes it. The only vehicle of its type goes by the id alone.

    `names` has what to write in place of some ids.
    """
    counts = {vehicle.id: vehicle.count for vehicle in instance.vehicles}
    return lambda key: vehicle_label(names.get(key[0], key[0]), key[1], counts.get(key[0]))


def vehicle_label(name: str, unit: int, count: int | None) -> str:
    return name if count == unit == 1 else f"{name} #{unit}"


def cost_parts(
    *costs: Costs | None, names: Mapping[str, str] = RUNNING_COSTS | PENALTIES
) -> dict[str, float]:
    """These plans' costs, by name. Empty if any plan does not say, as none from the first release does."""
    known = [each for each in costs if each]
    if len(known) < len(costs):
        return {}
    parts = {name: total(getattr(each, field) for each in known) for field, name in names.items()}
    return {name: cost for name, cost in parts.items() if cost}
