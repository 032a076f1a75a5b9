"""The words for the rules that a plan breaks.

A finding's values say what it is about: `vehicle` and `unit` for a day, also `route` and `trip` for a trip,
and `order` for one order. Where a figure passes a limit they are `value` and `limit`. A quantity with
decimals is text, so that it stays exact. `on_trip` is the trip on which a refused stop was tried.
"""

from functools import partial
from string import Formatter
from typing import Any

from ..findings import Audience, ByAudience, Finding, Sentences, sentence
from .figures import brief, moment

_BREAK = "the break of {duration:g} minutes that must begin between {earliest:minute} and {latest:time}"

# The format `g` is a figure in full, and `brief` has two decimals unless it would then look like the limit.
# `time` is a time of day, `minute` the same with its unit, and `stated` one that a plan gives.
_RULES = {
    "unit_below_one": "units are numbered from 1",
    "unit_over_count": "does not exist, as the count is {limit}",
    "max_trips": "drives {value} trips, but max_trips is {limit}",
    "day_is_over": "drives on after its locked trip {last_trip}, which does not end at its depot",
    "max_distance": "drives {value:brief}, over the max_distance of {limit:g}",
    "max_stops": "makes {value} stops, but max_stops is {limit}",
    "max_duration": "works for {value:brief} minutes, over the max_duration of {limit:g}",
    "empty_trip": "delivers nothing",
    "served_twice": "serves customer {customer!r} {visits} times, but a trip serves an order at most once",
    "negative_quantity": "has the negative quantity {quantity:g} for customer {customer!r}",
    "pass_through": "stops at customer {customer!r} with quantity 0, but pass_through is off",
    "skills": "customer {customer!r} needs the skill {skill!r}, which the vehicle lacks",
    "depots": "its depot {depot!r} is not among the depots of customer {customer!r}",
    "wrong_depot": "its depot is {depot!r}, not {stated!r}",
    "no_end_depot": "ends at its last customer, not at depot {stated!r}",
    "wrong_end_depot": "its end_depot is {depot!r}, not {stated!r}",
    "no_road": "there is no road from {origin!r} to {target!r}",
    "capacity": "carries {value}, over the capacity of {limit:g}",
    "max_load": "carries {value:g} of {load!r}, over the max_load of {limit:g}",
    "stock": "depot {depot!r}: delivers {value}, over its stock of {limit:g}",
    "max_visits": "has {value} visits, but max_visits is {limit}",
    "too_fine": "the delivery of {quantity} is finer than the instance's quantities, which go by {step}",
    "min_delivery": "the delivery of {quantity} is below the min_delivery of {least}",
    "lot_size": "the deliveries are not multiples of the lot_size of {lot_size:g}, "
    "save for one with the order's remainder",
    "over_demand": "locked trips carry {value} of it, but its demand is {limit:g}",
    "time_window": "service starts at {value:minute}, after the time_window closes at {limit:time}",
    "time_windows": "service starts at {value:minute}, "
    "after the last of the time_windows closes at {limit:time}",
    "leaves_after_closing": "leaves at {value:minute}, after depot {depot!r} closes at {limit:time}",
    "ends_after_closing": "ends at {value:minute}, after depot {depot!r} closes at {limit:time}",
    "shift": "ends at {value:minute}, after the shift's end at {limit:time}",
    "no_room_for_break": f"no schedule has room for {_BREAK}",
    "break_not_taken": f"does not take {_BREAK}",
    "breaks_out_of_order": "does not take its breaks once each and in their order",
    "unknown_break": "the break from {start:stated_minute} to {end:stated} has the window and duration of "
    "none of the vehicle's breaks",
    "break_after_end": "the break at {start:stated_minute} comes after the trip's end",
    "break_too_soon": "a break cannot begin at {start:stated}, "
    "before the driver is free at {free:brief_minute}",
    "time_too_soon": "{what} cannot be at {stated:stated}, before {earliest:brief_minute}",
    "time_misstated": "{what} is at {true:brief_minute}, not {stated:stated}",
    "no_schedule": "no schedule has the times and breaks that it states",
}
# A dispatcher states no times: those in the way are of trips that cannot change.
_ON_PAGES = {"no_schedule": "no schedule has room for its breaks and the times of its fixed trips"}


class _Figures(Formatter):
    """Writes the figures of one finding for one audience."""

    def __init__(self, audience: Audience, values: dict[str, Any]) -> None:
        self._audience = audience
        self._compared = [values[name] for name in ("value", "limit") if name in values]

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec in ("", "g"):
            return format(value, format_spec and ".12g")
        figure = float("inf") if value is None else value
        others = [other for other in self._compared if other != value] or self._compared
        if self._audience == "page" and format_spec != "brief":
            return _clock(figure, *others)
        unit = "minute " if format_spec.endswith("minute") else ""
        if format_spec.startswith("stated"):
            return f"{unit}{figure:.12g}"
        return unit + (brief if format_spec.startswith("brief") else moment)(figure, *others[:1])


def _clock(minute: float, limit: float = float("inf"), *_: float) -> str:
    """A time that is late by seconds is shown as the next minute."""
    if minute == float("inf"):
        return "the day's end"
    shown = max(round(minute), round(limit) + 1) if minute > limit else round(minute)
    return "{:02}:{:02}".format(*divmod(shown, 60))


def _words(template: str, audience: Audience, /, **values: Any) -> str:
    trip = f"on trip {values['on_trip']}, " if "on_trip" in values else ""
    order = f"customer {values['order']!r}: " if "order" in values else ""
    return trip + order + _Figures(audience, values).format(template, **values)


SENTENCES: Sentences = {
    code: ByAudience(partial(_words, rule, "terminal"), partial(_words, _ON_PAGES.get(code, rule), "page"))
    for code, rule in _RULES.items()
}


def labelled(finding: Finding) -> str:
    """The finding as the check reports it: the terminal's sentence after its route or vehicle, if any."""
    values, words = finding.values, sentence(finding, SENTENCES, "terminal")
    if "route" in values:
        label = "route {route} ({vehicle!r} unit {unit}, trip {trip})".format(**values)
        return f"{label}, {words}" if "order" in values else f"{label}: {words}"
    return f"vehicle {values['vehicle']!r} unit {values['unit']}: {words}" if "unit" in values else words
