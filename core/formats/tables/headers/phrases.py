"""What a header means, by its words: `Max. working hours` and `max_shift_min` are both `max_duration`.

A phrase lists the words that a header must have, in any order. `a|b` is either word, `a?` may be left out,
and `UNIT` is a unit of the field. The header may have no others but a unit and the table's idle words, so
that `current_load_kg` and `co2_per_km` mean nothing.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from .fields import FIELDS, NUMBERED, Value, units_of
from .words import DEGREES, LENGTH, MONEY, SPEED, TIME, VOLUME, WEIGHT, Unit, terms

_SYNONYMS = {
    other: word
    for word, others in {
        "max": "maximum maximal limit most longest",
        "min": "minimum minimal smallest",
        "start": "begin begins beginning starts starting from open opens opening earliest early",
        "end": "ends ending finish to until till close closes closing latest late",
        "id": "identifier code key ref reference",
        "no": "nr num number",
        "quantity": "qty",
        "customer": "cust",
        "vehicle": "veh",
        "service": "svc",
        "capacity": "cap",
        "cost": "costs price rate charge fee",
        "depot": "warehouse hub dc base yard",
        "lat": "latitude",
        "lon": "lng long longitude",
        "coordinates": "coordinate coord coords gps geo geolocation geocode",
        "window": "windows tw timewindow timewindows slot timeslot appointment",
        "time": "times",
        "duration": "dur length",
        "distance": "dist mileage",
        "work": "working duty operating operation operational business",
        "unload": "unloading offload offloading",
        "reload": "reloading turnaround",
        "available": "availability avail",
        "skills": "skill capabilities capability features feature equipment requirements qualifications",
        "required": "requires require needed needs req",
        "average": "avg mean",
        "priority": "prio urgency importance",
        "unit": "item piece",
        "break": "lunch pause meal rest",
        "pickup": "pickups collection collect",
        "split": "splittable splitting splits",
        "allowed": "allow can may permitted eligible possible",
    }.items()
    for other in others.split()
}
_IDLE = {
    "depots": "depot the of in at site daily",
    "orders": "order customer client delivery dropoff drop stop shipment job destination dest the of in at "
    "estimated est expected planned requested preferred",
    "vehicles": "vehicle truck van driver the of in at daily day total average",
}
_PLACE = {
    "x": "x coordinates? location|position|pos?",
    "y": "y coordinates? location|position|pos?",
    "lat": "lat coordinates? location|position|pos|address?",
    "lon": "lon coordinates? location|position|pos|address?",
    "lat_lon": "lat lon coordinates? location|position?",
    "x_y": "x y coordinates? location|position?, xy coordinates?",
    "coordinates": "coordinates location|position|point?, position|point|geometry|geom|wkt, location",
}
_HOURS = "window? time? work|receiving|available|service?"
_PHRASES = {
    "depots": {
        "id": "id|no, location|facility|centre|center|plant id|no, name location|facility?",
        **_PLACE,
        "window_start": f"start {_HOURS}, ready time?",
        "window_end": f"end {_HOURS}, due time?",
        "time_window": "window time?, start|work hours|time, hours",
        "stock": "stock|inventory|supply available? quantity|level|units? on? hand?, "
        "available quantity|units",
    },
    "orders": {
        "id": "id|no, consignment|tracking|invoice|parcel|package|task|request id|no, "
        "location|store|shop|site|node|point|outlet id|no, name store|shop|location|site?, "
        "store|shop|site|node|outlet|recipient|consignee, address",
        "depot": "depot id|no|name? start|home|assigned|source|origin|serving?",
        "depots": "depots allowed? ids?, allowed depot id|ids?",
        **_PLACE,
        "demand": "demand|quantity total|required|ordered? units?, load total? units?, units total?, "
        "order size",
        "pickup_quantity": "pickup|return|returns|empties quantity|demand|units|amount|load, "
        "pickup|empties|returns",
        "max_visits": "max visits|deliveries|drops",
        "may_split": "split allowed? is?",
        "min_delivery": "min delivery|drop quantity|size?",
        "lot_size": "lot|pack|batch size|quantity",
        "service_time": "service|unload|dwell|handling time|duration?, stop|visit duration, stop time, "
        "time|duration|UNIT on|at site, time|duration|UNIT onsite, UNIT at stop|customer|door, "
        "time|duration|UNIT per stop|drop|delivery|visit|call, duration",
        "service_time_per_unit": "service|unload|handling? time|duration|UNIT per unit|pallet|case|box, "
        "service|unload|handling time? per? unit",
        "setup_time": "setup|parking time|duration?",
        "window_start": f"start {_HOURS}, ready time?, not before, deliver after|start, start arrival time?",
        "window_end": f"end {_HOURS}, window stop time?, due|deadline time|date|by?, deliver by|before|end, "
        "not after, end arrival time?",
        "time_window": "window time? service|receiving?, start|work|receiving hours, hours|time",
        "release_time": "release|released time|date?, goods ready|available time|start?",
        "priority": "priority level|class?, urgent|vip is?",
        "unserved_penalty": "penalty unserved|unmet|shortage? cost? per? unit?, "
        "carrier|unserved|outsourcing cost per? unit?",
        "skills": "skills required? vehicle|driver?, required",
        "kind": "kind, type|action|activity task|service?, pickup or|per",
        "is_pickup": "pickup is?",
    },
    "vehicles": {
        "id": "id|no fleet|unit|asset|lorry|car?, plate|registration|reg|rego license|licence? plate? no?, "
        "name, van|lorry|car, driver name|id?",
        "depot": "depot id|no|name? start|home|assigned|origin? location?, start|home location id?",
        "end_depot": "end|return|destination depot id|no|name?, end location id?",
        "capacity": "capacity max? load|carrying? units|quantity?, max load|units|quantity",
        "count": "count|quantity available?, no|n|max vehicles|trucks|vans|available available?, fleet size, "
        "vehicles|trucks|vans|units available",
        "available": "available|active is?, in service",
        "fixed_cost": "fixed|startup|dispatch|usage|activation cost per? use?, daily|day cost",
        "cost_per_distance": "cost per? UNIT|distance distance? variable|running|work|transport?, per UNIT",
        "cost_per_hour": "cost|wage|wages|pay per? UNIT labour|labor|time?, wage|wages, per UNIT",
        "speed": "speed travel|driving?, UNIT",
        "shift_start": "start shift|work|available|window? time?, start departure time?",
        "shift_end": "end shift|work|available|window? time?, end return time?",
        "shift": "shift|window time?, work|available hours|time|window",
        "max_duration": "max duration|time|UNIT|shift|work shift|work|route|tour? duration|time?, "
        "shift|work|route duration, shift|work|available|daily UNIT, work time",
        "max_distance": "max distance|UNIT route|travel|tour|driving?, range max|driving|battery?",
        "max_stops": "max stops|orders|deliveries|customers|drops|tasks|jobs no?",
        "max_trips": "max trips|tours|rounds|routes no?, trips no?",
        "reload_time": "reload time|duration?",
        "return_to_depot": "return|returns end? depot|start must?, round trip, roundtrip",
        "skills": "skills",
        "break_duration": "break duration|time|UNIT?",
        "break_start": "break start window? time?, break time",
        "break_end": "break end window? time?",
        "break_window": "break window time?, break time?",
        "breaks": "breaks|break",
    },
}
QUANTITIES = {"stock", "min_delivery", "lot_size", "pickup_quantity"}
_UNIT_WORDS = {*TIME, *LENGTH, *SPEED, *WEIGHT, *VOLUME, *MONEY, *DEGREES}
_OTHER_SIZES = {"width", "height", "depth", "breadth", "diameter"}
_ORDINALS = {"first": "1", "1st": "1", "second": "2", "2nd": "2", "third": "3", "3rd": "3"}


class Meaning(NamedTuple):
    field: str
    unit: Unit | None = None
    number: int = 1  # of a window or a break
    rank: int = 0  # of two columns for one field, the lower is used


class _Slot(NamedTuple):
    choices: frozenset[str]
    optional: bool


_SLOTS = {
    kind: [
        (field, rank, [_Slot(frozenset(s.rstrip("?").split("|")), s.endswith("?")) for s in phrase.split()])
        for field, phrases in fields.items()
        for rank, phrase in enumerate(phrases.split(","))
    ]
    for kind, fields in _PHRASES.items()
}
VOCABULARY = frozenset(
    {word for phrases in _SLOTS.values() for *_, slots in phrases for slot in slots for word in slot.choices}
    | {word for idle in _IDLE.values() for word in idle.split()}
    | {*_SYNONYMS, *_UNIT_WORDS, "weight", "volume", "payload"}
) - {"UNIT"}
_PIECES = {word for word in VOCABULARY if len(word) > 2} | {"id", "no", "km", "kg", "m3", "tw", *"123456789"}


@lru_cache(maxsize=4096)
def meanings(kind: str, header: str) -> tuple[Meaning, ...]:
    """What the header may mean, the likeliest first. `shift hours` may be a span or a length."""
    parts = parts_of(header)
    if len(parts) > 1 and parts[0] in _ORDINALS:
        parts = [*parts[1:], _ORDINALS[parts[0]]]
    numbers = [int(part) for part in parts if part.isdecimal()]
    # `earliest start` and `lunch break` say one thing twice.
    parts = list(dict.fromkeys(_SYNONYMS.get(part, part) for part in parts if not part.isdecimal()))
    if not parts or len(numbers) > 1 or not VOCABULARY.issuperset(parts):
        return ()
    found = [each for each in _fitting(kind, parts) if not numbers or each.field in NUMBERED]
    return tuple(each._replace(number=numbers[0]) if numbers else each for each in found)


def is_size(header: str, others: Iterable[str]) -> bool:
    """Beside a `width` or a `height`, a `length` is that of the goods, and no duration."""
    parts = set(parts_of(header)) - {"m", "in", "order", "shipment", "delivery"}
    return parts == {"length"} and any(not _OTHER_SIZES.isdisjoint(terms(other)) for other in others)


def parts_of(header: str) -> list[str]:
    """The header's terms, also where they are run together, as in `MAXSTOPS` and `tw2start`."""
    return [part for term in terms(header) for part in _taken_apart(term)]


def _taken_apart(term: str) -> list[str]:
    if term in VOCABULARY or term in _ORDINALS or term.isdecimal():
        return [term]
    best: dict[int, list[str]] = {0: []}
    for end in range(1, min(len(term), 40) + 1):
        ways = [[*before, piece] for start, before in best.items() if (piece := term[start:end]) in _PIECES]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(term), [term])


def _fitting(kind: str, parts: list[str]) -> Iterator[Meaning]:
    idle = _IDLE[kind].split()
    for field, rank, slots in _SLOTS[kind]:
        value = FIELDS[kind][field]
        units = WEIGHT | VOLUME if field in QUANTITIES else units_of(value)
        # In front, `min` is the minimum.
        spelt = [part for index, part in enumerate(parts) if part in units and (index or part != "min")]
        if len({units[part] for part in spelt}) > 1 or (rest := _left_over(parts, slots, spelt)) is None:
            continue
        priced = value in (Value.PRICE_OF_DISTANCE, Value.PRICE_OF_TIME)
        if all(part in idle or part in spelt or (priced and part in MONEY) for part in rest):
            if field == "lat_lon" and parts.index("lon") < parts.index("lat"):
                field = "lon_lat"
            yield Meaning(field, units[spelt[0]] if spelt else None, rank=2 * rank + _is_vague(field, rest))


def _left_over(parts: list[str], slots: list[_Slot], units: list[str]) -> list[str] | None:
    rest = parts.copy()
    for choices, optional in slots:
        fits = (part for part in rest if part in choices or ("UNIT" in choices and part in units))
        if word := next(fits, None):
            rest.remove(word)
        elif not optional:
            return None
    return rest


def _is_vague(field: str, idle: list[str]) -> int:
    """`driver id` is the vehicle's id only if nothing else is, and `customer ref` yields to `order ref`."""
    if field != "id":
        return 0
    return 20 if "driver" in idle else int(not {"customer", "client", "destination"}.isdisjoint(idle))
