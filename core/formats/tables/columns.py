"""Which column holds which field, by the names that planners give them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ...model import Fault, InputError
from ...model.parsing import quoted

HEADER_WITHIN_ROWS = 100

# For each field, its other names in tiers. Of several columns that fit, the one from the best tier is used.
_PLACE = {
    "x": ["x coord, x coordinate, coord x, easting"],
    "y": ["y coord, y coordinate, coord y, northing"],
    "lat": ["latitude, 위도"],
    "lon": ["lng, long, longitude, 경도"],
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
        "demand": ["quantity, qty, order quantity, order qty, 수량", "units, amount"],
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
_REQUIRED = {"depots": ["id"], "orders": ["id", "demand"], "vehicles": ["id", "capacity"]}
_UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_MINUTES = {"min", "mins", "minutes", "hhmm", "hmm", "hhmmss", "24h"}
_UNITS_IN_USE = {
    **dict.fromkeys(("service_time", "reload_time", "window_start", "window_end"), _MINUTES),
    **dict.fromkeys(("time_window", "shift", "shift_start", "shift_end"), _MINUTES),
    "speed": {"kmh", "kph"},
}
_LONGEST_NAME = 200


def words(name: str) -> list[str]:
    """`maxWeight`, `MAX_WEIGHT` and `Max. weight` have the same two."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:_LONGEST_NAME]))
    return re.findall(r"[^\W_]+", spaced.casefold())


@lru_cache(maxsize=4096)
def _squeezed(name: str) -> str:
    return "".join(words(name))


_TIERS = {
    kind: {
        _squeezed(name): (field, tier)
        for field, others in fields.items()
        for tier, names in enumerate([field, *others])
        for name in names.split(",")
    }
    for kind, fields in _NAMES.items()
}
_ANY_NAME = {name for tiers in _TIERS.values() for name in tiers}


def fields_of(kind: str) -> list[str]:
    return list(_NAMES[kind])


def likeness_to_header(cells: Sequence[object]) -> int:
    """How many known names a row has."""
    names = {_squeezed(_UNIT.sub("", cell[:_LONGEST_NAME])) for cell in cells if isinstance(cell, str)}
    return len(names & _ANY_NAME)


def match_columns(kind: str, header: list[str], place: str) -> dict[str, int]:
    """The column of each field that the header has. `place` says where the header is."""
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, name in enumerate(header):
        if match := _TIERS[kind].get(_squeezed(name)) or _TIERS[kind].get(_squeezed(_UNIT.sub("", name))):
            field, tier = match
            # `capacity (kg)` is the capacity only if no plainer column is.
            is_load = _unit(name) in ("kg", "m3", "t", "lb", "lbs", "l")
            candidates.setdefault(field, []).append((2 * tier + is_load, column))
    columns, faults = {}, []
    for field, ranked in candidates.items():
        (tier, columns[field]), *others = sorted(ranked)
        name = header[columns[field]]
        if others and others[0][0] == tier:
            rival = header[others[0][1]]
            faults.append(f"both {quoted(name)} and {quoted(rival)} could be the {field}; rename one")
        if field in _UNITS_IN_USE and _unit(name) and _unit(name) not in _UNITS_IN_USE[field]:
            unit = "km/h" if field == "speed" else "minutes or HH:MM"
            faults.append(f"the column {quoted(name)} must be in {unit}")
    found = ", ".join(quoted(name) for name in header[:30] if name)
    faults += [f"no column for {need} among {found}" for need in _missing(kind, columns)]
    if faults:
        raise InputError(Fault(place, cause) for cause in faults)
    return columns


def _unit(name: str) -> str:
    return _squeezed(unit[1]) if (unit := _UNIT.search(name)) else ""


def _missing(kind: str, columns: dict[str, int]) -> list[str]:
    missing = [field for field in _REQUIRED[kind] if field not in columns]
    if kind != "vehicles" and not ({"x", "y"} <= columns.keys() or {"lat", "lon"} <= columns.keys()):
        missing.append("coordinates (x and y, or lat and lon)")
    return missing
