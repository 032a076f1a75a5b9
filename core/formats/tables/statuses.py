"""What a status says: that its row is called off, that it is done, or that all is in order."""

import re
from contextlib import suppress
from functools import lru_cache

from . import cells
from .headers.language import cell_in_english, tokens
from .times import days_in

# The field that leaves a row out, by table.
CALLED_OFF = {"orders": "cancelled", "vehicles": "unavailable"}


def _any_of(phrases: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{phrases})\b")


_OFF = _any_of(
    r"cancel(?:l?ed|lation)?|canc|cxl|void(?:ed)?|refunded|on ?hold|hold$|held|deleted|rejected|declined"
    r"|blocked|suspended|postponed|withdrawn|expired|draft|trash|fraud|do not (?:deliver|ship|use)"
)
_DONE = _any_of(r"delivered|fulfilled|completed?|done|closed|shipped|returned")
_OUT_OF_SERVICE = _any_of(
    r"unavailable|not available|inactive|disabled|maintenance|repairs?|workshop|garage$|in shop|vor|down$"
    r"|out of \w+|broken|breakdown|defect\w*|sold|retired|scrapped|sick|holiday|leave$|^off"
)
_IN_ORDER = _any_of(
    r"open|new|ok|ready|active|available|idle|free|in service|in use|operational|confirmed|accepted|approved"
    r"|released|pending|awaiting|waiting|processing|progress|planned|unplanned|scheduled|unscheduled|created"
    r"|assigned|unassigned|allocated|picked|picking|packed|packing|loaded|booked|ordered|placed|received|paid"
    r"|unpaid|authori[sz]ed|invoiced|unfulfilled|unshipped|undelivered|partial|partially|not|to|sales? order"
)
_PARTLY = _any_of(r"not|no|non|partial|partially|partly|to be")
_MOST_WORDS = 4


def flag_in(cell: object) -> bool | None:
    """None if the cell says neither yes nor no."""
    with suppress(ValueError):
        return cells.as_flag(cell)
    return None


def says_off(kind: str, text: str) -> bool:
    """Whether it is a word such as `cancelled` or, of a vehicle, `in repair`."""
    text = in_english(text)
    found = _OFF.search(text) or (_OUT_OF_SERVICE.search(text) if kind == "vehicles" else None)
    return found is not None and text.count(" ") < _MOST_WORDS and not _PARTLY.search(text[: found.start()])


def says_done(kind: str, text: str) -> bool:
    text = in_english(text)
    return kind == "orders" and text.count(" ") < 2 and bool(_DONE.search(text)) and not _PARTLY.search(text)


def says_in_order(text: str) -> bool:
    return bool(_IN_ORDER.search(in_english(text)))


def calls_off(kind: str, cell: object, listed: str) -> bool:
    """Whether the cell is among those `listed` or, without a list, is a yes, a date or such a word."""
    text, flag = cells.as_shown(cell), flag_in(cell)
    if not listed:
        return says_off(kind, text) or says_done(kind, text) or bool(flag or days_in(cell))
    return any(
        text.casefold() == word.casefold() or (flag is not None and flag is flag_in(word))
        for word in (listed, *map(str.strip, listed.split(";")))
    )


@lru_cache(maxsize=4096)
def in_english(status: str) -> str:
    """Its words in lower case, translated if another language has it."""
    if not status.replace(" ", "").isdigit():
        status = cell_in_english("availability", cell_in_english("status", status))
    return " ".join(tokens(status))
