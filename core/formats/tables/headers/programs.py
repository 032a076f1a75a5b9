"""Routing programs' headers, such as `deliveries.0.arrivalLocation.latitude`, in plain words."""

import re
from functools import lru_cache

from .words import words

_AMOUNT = r"(?:quantity|quantities|demand|amount|load)"
# In this order, each pattern is replaced wherever it matches whole words.
_ANY_TABLE = {
    r"^(?:properties|attributes|fields|data) (?=.)": "",
    r"time windows": "time window",
    r"(?<=window) 0(?= .)": "",  # programs count from 0
    r"(?<=window) 1(?= (?:start|end|earliest|latest|from|to))": " 2",
    r"(?:arrival )?(?:waypoint|location)(?: location)?(?: lat lng(?= l))?|point|geometry": "location",
    r"^(lat|latitude) y$|^y (lat|latitude)$": "lat",
    r"^(lon|lng|longitude) x$|^x (lon|lng|longitude)$": "lon",
}
_REWRITES = {
    "depots": _ANY_TABLE,
    "orders": {
        r"^(?:deliveries|visits?|tasks?|jobs?|stops?|services?) 0|^(?:visit|task|job)(?= .)": "",
        **_ANY_TABLE,
        r"^(?:complete|arrive|start) after(?: time)?$|^min (?:start|arrival) time$": "window start",
        r"^(?:complete|arrive|finish) (?:before|by)(?: time)?$|^max (?:end|arrival) time$": "window end",
        r"^load demands? (weight|volume|pallets) (?:amount|value)$": r"total \1",
        r"^load demands?(?: [01])?(?: amount| value)?$": "demand",
        rf"^(?:(?:delivery|dropoff)(?: {_AMOUNT})?|{_AMOUNT})(?: 0)?$|^size 0$": "total quantity",
        r"^(?:delivery|shipment) size units$": "total quantity",
        rf"^pickup(?: {_AMOUNT})?(?: 0)?$": "pickup quantity",
    },
    "vehicles": {
        r"^shifts? 0(?: time windows?)?": "shift",
        **_ANY_TABLE,
        r"^start time window start time$|^departure time$": "shift start",
        r"^end time window end time$": "shift end",
        r"^load limits? (weight|volume|pallets) (?:max load|value)$": r"max \1",
        r"^load limits?(?: [01])?(?: max load| value)?$|^capacit(?:y|ies)(?: 0)?$": "capacity",
        r"^max (?:order|stop|task|job) count$": "max stops",
        r"^cost per unit distance$": "cost per distance",
        r"^starting depot$": "start depot",
    },
}
_PATTERNS = {
    kind: [(re.compile(rf"(?:\b|^)(?:{pattern})\b"), plain) for pattern, plain in rewrites.items()]
    for kind, rewrites in _REWRITES.items()
}


@lru_cache(maxsize=4096)
def in_plain_words(kind: str, header: str) -> str:
    text = re.sub(r"(?<=[a-z]{3})(?=[0-9])|(?<=[0-9])(?=[a-z]{3})", " ", " ".join(words(header)))
    for pattern, plain in _PATTERNS[kind]:
        text = pattern.sub(plain, text).strip()
    return text
