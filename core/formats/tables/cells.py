"""What a cell means as an id, a flag or a word. Each reader raises ValueError with the cause."""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from typing import Any, TypeVar

from ...model.values import whole
from ...model.wording import quoted
from .headers.language import cell_in_english
from .headers.words import words

_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x"), True) | dict.fromkeys(("false", "no", "n", "0"), False)
_PRIORITIES = {
    word: priority
    for priority, spellings in {
        -2: "lowest, very low",
        -1: "low, l, minor, economy",
        0: "normal, medium, med, m, standard, regular, routine, default, none, no, n, false",
        1: "high, h, important, priority, express, yes, y, true",
        2: "urgent, u, very high, rush, vip, asap, same day",
        3: "critical, crit, c, highest, top",
        4: "emergency",
    }.items()
    for word in spellings.split(", ")
}
_KINDS = dict.fromkeys(("delivery", "deliver", "d", "drop", "dropoff", "unload"), "delivery") | dict.fromkeys(
    ("pickup", "p", "collection", "collect", "return", "returns", "empties", "backhaul"), "pickup"
)
_AVAILABLE = dict.fromkeys(("available", "active", "ready", "idle", "inservice"), True) | dict.fromkeys(
    ("unavailable", "notavailable", "inactive", "maintenance", "repair", "outofservice"), False
)
_DAY_PARTS: dict[str, tuple[float | None, float | None]] = {
    **dict.fromkeys(("am", "morning"), (None, 12 * 60)),
    **dict.fromkeys(("pm", "afternoon"), (12 * 60, None)),
    "evening": (17 * 60, None),
    **dict.fromkeys(("any", "anytime", "allday"), (None, None)),
}
_RANKS = 1000  # the last of them still goes before an order without a priority
_NOTHING = {"-", "--", "\u2013", "\u2014", "n/a", "none", "null", "nan"}
_INVISIBLE = "\0\ufeff\u200b\u200e\u200f\u2060"

_Meaning = TypeVar("_Meaning")


def trimmed(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip()


def as_text(cell: object) -> str:
    """As typed. Only what looks the same is made the same, so that ids match between files."""
    if isinstance(cell, float):
        return str(whole(cell))
    text = str(cell)
    if text.startswith('="') and text.endswith('"'):  # how exports keep Excel from dropping leading zeros
        text = text[2:-1]
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ")


def are_plain(cells: list[Any]) -> bool:
    """Whether all are text that `trimmed` and `as_text` would only strip of spaces."""
    if set(map(type, cells)) != {str}:
        return False
    together = "".join(cells)
    return together.isprintable() and '="' not in together and unicodedata.is_normalized("NFC", together)


def _meaning(english: dict[str, _Meaning], topic: str, text: str) -> _Meaning | None:
    return english[text] if text in english else english.get(cell_in_english(topic, text))


def as_flag(cell: object) -> bool:
    if (flag := _meaning(_FLAGS, "flag", as_text(cell).casefold())) is None:
        raise ValueError(f"must be yes or no, not {quoted(as_text(cell))}")
    return flag


def says_nothing(cell: object) -> bool:
    """Whether it is one of the signs that people and programs put in a cell with no value."""
    return isinstance(cell, str) and cell.casefold() in _NOTHING


def as_shown(cell: object) -> str:
    """Any cell as the text that a spreadsheet shows."""
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="seconds" if cell.second else "minutes").replace("T", " ")
    return trimmed(as_text(cell))


def as_names(cell: object) -> tuple[str, ...]:
    """`fridge; tail lift` has two."""
    names = (name.strip(" '\"") for name in re.split(r"[;,|\n]", as_text(cell).strip("[]{}")))
    return tuple(dict.fromkeys(filter(None, names)))


def as_priority(cell: object) -> int | None:
    """None for a cell that is no word, and may be a number."""
    text = " ".join(words(as_text(cell)))
    if level := re.fullmatch("p ?([0-9])", text):
        return 10 - int(level[1])  # P1 goes before P2
    if not any(map(str.isalpha, text)):
        return None
    text = re.sub(r"^[0-9] |\b priority$", "", text)
    if (priority := _meaning(_PRIORITIES, "priority", text)) is None:
        raise ValueError(f"must be a number, or low, normal, high or urgent, not {quoted(as_text(cell))}")
    return priority


def as_rank(cell: object, letters: Sequence[str]) -> int | None:
    """The priority of a cell where 1, or the first of the letters, goes first. None for others, and for 0."""
    text = as_text(cell).upper()
    if text in letters:
        text = str(letters.index(text) + 1)
    return _RANKS - int(text) if re.fullmatch("0*[1-9][0-9]{0,2}", text) else None


def as_day_part(cell: object) -> tuple[float | None, float | None] | None:
    """The start and the end of `morning` or `PM`, in minutes. None for any other cell."""
    return _meaning(_DAY_PARTS, "day_part", "".join(words(as_text(cell))))


def as_kind(cell: object) -> str:
    if (kind := _meaning(_KINDS, "kind", "".join(words(as_text(cell))))) is None:
        raise ValueError(f"must be delivery or pickup, not {quoted(as_text(cell))}")
    return kind


def as_availability(cell: object) -> bool:
    known = _meaning(_AVAILABLE, "availability", "".join(words(as_text(cell))))
    return as_flag(cell) if known is None else known
