"""The unit that a header or a cell names."""

import re
from collections.abc import Mapping

from .fields import Value, units_of
from .translation import header_in_english
from .words import VOLUME, WEIGHT, Unit, terms

# As the codes of ERP systems have them. In a header, `to` is no unit.
_CODES = {"to": "t", "tne": "t", "kgm": "kg", "grm": "g", "lbr": "lb", "mtq": "m3", "hlt": "hl"}
LOAD_UNITS = WEIGHT | VOLUME
_UNITS_OF_CELLS = LOAD_UNITS | {code: LOAD_UNITS[name] for code, name in _CODES.items()}

FACTOR = Unit("factor", "speed", 60)  # of the speed that a vehicle has by default
CLOCK = Unit("clock", "time", 1)  # 8 and 8.30 as a clock shows them
DAYTIME = Unit("daytime", "time", 1)  # the same, with 1 to 6 in the afternoon
MINUTES_AND_SECONDS = Unit("mm:ss", "time", 1 / 60)
# These are units only in brackets.
BRACKETED = {
    Value.SPEED: {"factor": FACTOR},
    Value.DURATION: {"mmss": MINUTES_AND_SECONDS},
    **{value: {"clock": CLOCK, "daytime": DAYTIME} for value in (Value.TIME_OF_DAY, Value.PERIODS)},
}
_LONGEST_UNIT = 30
# The (s) of `Window(s)` is a plural.
_BRACKET = re.compile(r"(?!(?<=\w)\(s\))[(\[]([^()\[\]]*)[)\]]\s*$")


def bracket_of(header: str) -> str:
    """What stands in brackets at its end."""
    return bracket[1].strip() if (bracket := _BRACKET.search(header[:200])) else ""


def without_bracket(header: str) -> str:
    return _BRACKET.sub("", header[:200]).strip()


def unit_in_header(header: str, units: Mapping[str, Unit], *, only_in_brackets: bool = False) -> Unit | None:
    """Of a header in any language, such as `Gewicht (t)`, `Gewicht in t` or `peso_kg`."""
    last = [] if only_in_brackets else terms(without_bracket(header))[1:][-1:]
    spellings = (
        spelling for term in (*terms(bracket_of(header)), *last) for spelling in (term, in_english(term))
    )
    return next((units[spelling] for spelling in spellings if spelling in units), None)


def in_english(unit: str) -> str:
    """Such as `hours` for `Std.`."""
    return "".join(terms(header_in_english("orders", unit[:_LONGEST_UNIT])))


def unit_in_cell(text: str, value: Value) -> Unit | None:
    """A plain number's unit is a weight or a volume."""
    units = units_of(value) or _UNITS_OF_CELLS
    return units.get("".join(terms(text))) or units.get(in_english(text))


def strange_unit(header: str) -> str:
    """The one short word in its brackets, if that may be a unit."""
    word = bracket_of(header).rstrip(".")
    is_remark = word.casefold() in ("max", "total", "net", "gross", "avg", "est", "unit", "units", "each")
    return word if word.isalpha() and len(word) <= 6 and not is_remark else ""
