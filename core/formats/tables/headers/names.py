"""The headers that are known by name. A bad cell under one of them is a fault, as it has always been.

Other headers are understood by their words, in `phrases`. No name may be added here: a table that has such a
column, with a bad cell, would no longer plan.
"""

import re
from functools import lru_cache
from typing import NamedTuple

from .language import in_any_language
from .words import words

# For each field, its other names in tiers. Of several columns that fit, the one from the best tier is used.
_PLACE = {
    "x": ["x coord, x coordinate, coord x, easting"],
    "y": ["y coord, y coordinate, coord y, northing"],
    "lat": ["latitude"],
    "lon": ["lng, long, longitude"],
}
_DEPOT = ["depot id, depot code, warehouse, warehouse id, hub, dc", "depot name, home depot"]
_NAMES: dict[str, dict[str, list[str]]] = {
    "depots": {"id": ["depot, code, " + _DEPOT[0], "name, depot name"], **_PLACE},
    "orders": {
        "id": [
            "order id, order no, order nr, order number",
            "order",
            "customer id, customer no, customer number, client id, stop id, code",
            "customer, client",
            "name, customer name",
        ],
        "depot": _DEPOT,
        **_PLACE,
        "demand": ["quantity, qty, order quantity, order qty", "units, amount"],
        "max_visits": ["maximum visits"],
        "min_delivery": ["minimum delivery, min drop"],
        "lot_size": [],
        "service_time": ["service minutes, service duration, unloading time", "service"],
        "window_start": ["time window start, tw start, window from, earliest, ready time"],
        "window_end": ["time window end, tw end, window to, latest, due time"],
        "time_window": ["window"],
    },
    "vehicles": {
        "id": ["vehicle id, truck id", "vehicle, truck", "vehicle type, type", "name, vehicle name"],
        "depot": _DEPOT,
        "capacity": ["cap, vehicle capacity"],
        "count": ["vehicle count, number of vehicles, vehicles", "quantity, qty"],
        "fixed_cost": [],
        "cost_per_distance": ["cost per km, distance cost"],
        "speed": [],
        "max_trips": ["maximum trips, trips"],
        "reload_time": ["reload minutes, reload"],
        "return_to_depot": ["returns to depot, return, returns"],
        "shift_start": ["shift from, start time"],
        "shift_end": ["shift to, end time"],
        "shift": [],
    },
}
_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")


class Named(NamedTuple):
    field: str
    tier: int
    bracket: str  # what follows the name, as in `speed (mph)`


@lru_cache(maxsize=4096)
def squeezed(name: str) -> str:
    return "".join(words(name))


_TIERS = {
    kind: {
        squeezed(name): (field, tier)
        for field, others in fields.items()
        for tier, names in enumerate([field, *others])
        for name in names.split(",")
    }
    for kind, fields in _NAMES.items()
}


def named(kind: str, header: str) -> Named | None:
    header = header[:200]
    name = squeezed(_BRACKET.sub("", header))
    if not name.isascii():
        name = in_any_language("everywhere").get(name, name)
    if match := _TIERS[kind].get(squeezed(header)) or _TIERS[kind].get(name):
        return Named(*match, bracket[1] if (bracket := _BRACKET.search(header)) else "")
    return None
