"""Both coordinates in one cell: `50.9, 10.3`, `50,9; 10,3`, `50.9°N 10.3°E` or `POINT(10.3 50.9)`."""

import re
from typing import NamedTuple

from ...model.wording import quoted
from .cells import as_text

_NUMBER = r"[-+]?[0-9]+(?:[.,][0-9]+)?"
_PAIR = re.compile(rf"({_NUMBER})(?:\s*[;/|]\s*|\s*,\s+|\s+,?)({_NUMBER})")
_TIGHT_PAIR = re.compile(r"([-+]?[0-9]+(?:\.[0-9]+)?),([-+]?[0-9]+(?:\.[0-9]+)?)")
_ANGLE = (
    rf"({_NUMBER})\s*°?\s*(?:({_NUMBER})\s*['\u2032\u2019]\s*)?(?:({_NUMBER})\s*(?:[\"\u2033\u201d]|'')\s*)?"
)
_BY_COMPASS = re.compile(rf"{_ANGLE}([NS])[\s,;]*{_ANGLE}([EW])", re.IGNORECASE)


class Point(NamedTuple):
    first: float
    second: float
    east_first: bool | None = None  # if the cell itself says so


def as_point(cell: object) -> Point:
    text = as_text(cell).replace("\u2212", "-")
    if compass := _BY_COMPASS.fullmatch(text):
        return Point(_degrees(*compass.groups()[:4]), _degrees(*compass.groups()[4:]), False)
    inner = re.sub(r"(?i)^point\s*", "", text)
    bare = inner.strip("()[] ").replace("°", "")
    if pair := _PAIR.fullmatch(bare) or _TIGHT_PAIR.fullmatch(bare):
        return Point(_number(pair[1]), _number(pair[2]), True if inner != text else None)
    raise ValueError(f"must be two coordinates such as 50.94, 6.96, not {quoted(text)}")


def is_point(cell: object) -> bool:
    """Whether it is two coordinates beyond doubt, and not the depots `1, 2`."""
    try:
        point = as_point(cell)
    except ValueError:
        return False
    return "." in as_text(cell) or bool(point.first % 1 or point.second % 1)


def as_place(given: object) -> object:
    """Text as two numbers, the latitude first if it says which that is. Anything else is left as it is."""
    if not isinstance(given, str):
        return given
    point = as_point(given.strip())
    return (point.second, point.first) if point.east_first else (point.first, point.second)


def _number(text: str | None) -> float:
    return float(text.replace(",", ".")) if text else 0


def _degrees(degrees: str, minutes: str | None, seconds: str | None, side: str) -> float:
    size = abs(_number(degrees)) + _number(minutes) / 60 + _number(seconds) / 3600
    return round(-size if side.upper() in "SW" else size, 7)
