"""What a cell means as an id, a time or a flag. Each reader raises ValueError with the cause."""

import datetime
import re
import unicodedata

from ...model.parsing import quoted
from ...model.values import whole

_CLOCK = re.compile(
    r"(?P<before>오전|오후)?\s*(?P<hours>[0-9]{1,3})"
    r"(?:[:h](?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r"\s*(?:(?P<after>[ap])\.?\s?m\.?|(?P<word>h|uhr))?"
)
_DATE = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}")
# 8.30 may be half past eight, 0830 too, and 0.354 is how Excel shows that time in a cell with no format.
_DOUBTFUL_CLOCK = re.compile(r"0[0-9]{2,3}|0?[.,][0-9]*[1-9][0-9]*|([01]?[0-9]|2[0-4])[.,][0-9]{1,2}")
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)
_FLAGS = dict.fromkeys(
    ("true", "yes", "y", "1", "x", "wahr", "ja", "vrai", "oui", "예"), True
) | dict.fromkeys(("false", "no", "n", "0", "falsch", "nein", "faux", "non", "아니오", "아니요"), False)
_INVISIBLE = "\0\ufeff\u200b\u200e\u200f\u2060"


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


def as_flag(cell: object) -> bool:
    if (flag := _FLAGS.get(as_text(cell).casefold())) is None:
        raise ValueError(f"must be yes or no, not {quoted(as_text(cell))}")
    return flag


def clock_minutes(cell: object) -> float | None:
    """The minutes in a cell that is written as a time. None for any other, which may be a plain number."""
    if isinstance(cell, str):
        return _written_time(cell)
    if isinstance(cell, datetime.time):
        cell = datetime.datetime.combine(_EXCEL_DAY_ZERO, cell)
    elif isinstance(cell, datetime.date) and not isinstance(cell, datetime.datetime):
        cell = datetime.datetime.combine(cell, datetime.time())
    if isinstance(cell, datetime.datetime):
        if cell.year > 1900:
            raise ValueError(f"must be a time of day without a date, not {cell:%Y-%m-%d %H:%M}")
        cell = (
            (cell - _EXCEL_DAY_ZERO)
            if cell.year == 1900
            else (cell - cell.replace(hour=0, minute=0, second=0))
        )
    return round(cell.total_seconds()) / 60 if isinstance(cell, datetime.timedelta) else None


def refuse_doubtful_clock(cell: object) -> None:
    """A plain number is minutes after midnight, unless it looks like a time of day written another way."""
    if _DOUBTFUL_CLOCK.fullmatch(text := as_text(cell)):
        raise ValueError(f"{quoted(text)} could be a time of day or minutes; write it like 8:30")


def _written_time(text: str) -> float | None:
    clock = _CLOCK.fullmatch(text.casefold())
    if clock is None:
        if _DATE.match(text) and ":" in text:
            raise ValueError(f"must be a time of day without a date, not {quoted(text)}")
        return None
    half = clock["after"] or clock["before"]
    if not (half or clock["minutes"] or clock["word"]):
        return None
    hours = int(clock["hours"])
    if half:
        if hours > 12:
            raise ValueError(f"{quoted(text)} is no time of day")
        hours = hours % 12 + (12 if half in ("p", "오후") else 0)
    return hours * 60 + int(clock["minutes"] or 0) + float(clock["seconds"] or 0) / 60


def ends_of_period(cell: object) -> list[str]:
    ends = re.split(r"[-~\u2013\u2014]|\bto\b", as_text(cell))
    if len(ends) != 2:
        raise ValueError(f"must be two times such as 8:00-12:00, not {quoted(as_text(cell))}")
    return [end.strip() for end in ends]


def without_minutes_word(cell: object) -> object:
    return re.sub(r"(?i)(?<=[0-9]) ?(minutes?|mins?|분)$", "", cell) if isinstance(cell, str) else cell
