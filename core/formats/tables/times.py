"""What a cell means as a time, a duration or a period. Each reader raises ValueError with the cause."""

import datetime
import re
from collections.abc import Iterable

from ...model.wording import quoted
from .cells import as_text
from .headers.language import in_any_language, spelling, unit_in_english
from .headers.words import TIME

DAY = 24 * 60
HALF_DAY = DAY // 2
_LONGEST_PHRASE = 4  # words, as in `a partir de las`

_CLOCK = re.compile(
    r"(?P<before>오전|오후)?\s*(?P<hours>[0-9]{1,3})"
    r"(?:[:h](?P<minutes>[0-5][0-9])(?::(?P<seconds>[0-5][0-9](?:\.[0-9]+)?))?)?"
    r"\s*(?:(?P<after>[ap])\.?\s?m\.?|(?P<word>h|uhr))?"
    r"\s*(?:\(?\+(?P<days>[1-9])\s?d?\)?)?"
)
_KOREAN_CLOCK = re.compile(r"([0-9]{1,2}) ?시(?: ?([0-9]{1,2}) ?분)?$")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?i:{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_YEAR = r"(?:[0-9]{4}|[0-9]{2})(?![0-9:])"
_DATE = (
    rf"[0-9]{{4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}|[0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.]{_YEAR}"
    rf"|[0-9]{{1,2}}[- ]{_MONTH}[- ]{_YEAR}|{_MONTH} [0-9]{{1,2}},? {_YEAR}"
)
_DATED = re.compile(
    rf"(?P<date>{_DATE})(?:t|,?\s+)(?P<time>.*?)\s*(?P<zone>z|utc|gmt|[-+][01][0-9]:?[0-9]{{2}})?",
    re.IGNORECASE,
)
_PERIOD_MARK = re.compile(rf"{_DATE}|(?P<mark>[-~\u2013\u2014/]|\b(?:to|until|bis)\b)")
# 8.30 may be half past eight, 0830 too, and 0.354 is how Excel shows that time in a cell with no format.
_DOUBTFUL_CLOCK = re.compile(r"0[0-9]{2,3}|0?[.,][0-9]*[1-9][0-9]*|([01]?[0-9]|2[0-4])[.,][0-9]{1,2}")
_LOOSE_CLOCK = re.compile(
    r"(?P<hours>[0-9]{1,2})(?:[.,](?P<after_point>[0-5][0-9]?)|(?P<joined>[0-5][0-9]))?"
)
_POINTED_PERIOD = re.compile(r"([0-9]{1,2}\.[0-5][0-9])-([0-9]{1,2}(?:[.:][0-5][0-9])?)")
_SURE_CLOCK = re.compile(r"[0-9]{1,2}(?:[.,](?!25|50)[0-5][0-9])?")
_AMOUNT = re.compile(r"([0-9]+(?:[.,][0-9]{1,2})?)\s*([^\W\d_]+)\.?\s*")
_HALF_OF_DAY = re.compile(r"(?i)^오[전후]|[0-9]\s*[ap]\.?\s?m\.?$")
_BARE_CLOCK = re.compile(r"(0?[1-9]|1[0-2])(?:[:.]([0-5][0-9]))?")
# The `a` of `9 a.m.` and of `9a-5p` is no word.
_WORDS = re.compile(r"(?!(?<=[0-9])[aA]\b|[aA]\.)[^\W\d_]+(?:[ '\u2019][^\W\d_]+){0,7}")
_EXCEL_DAY_ZERO = datetime.datetime(1899, 12, 31)

_Date = str | datetime.date


class Calendar:
    """The dates in a night's tables. Minutes count from the midnight that begins the earliest.

    `original` is the calendar before any mend or late row, which change neither how dates are read nor
    where the night begins.
    """

    def __init__(self, cells: Iterable[object] = (), original: "Calendar | None" = None) -> None:
        found = [dated for cell in cells for end in _times_in(cell) if (dated := _split(end))]
        self.zones = {zone for _, _, zone in found if zone}
        dates = {date for date, _, _ in found}
        # 05/06 is read the way in which most dates exist, and then the way in which they lie closest.
        self._day_first: bool = min((True, False), key=lambda day_first: _doubts(dates, day_first))
        if original and original.days:
            self._day_first = original._day_first
        days = {day for date in dates if (day := _day(date, self._day_first))}
        kept = set(original.days[:1] if original else ())
        first = min(kept, default=datetime.date.min)
        self.has_empty_first_day = bool(days) and not kept <= days
        self._has_dates = bool(dates or kept)
        self._too_early = {day for day in days if day < first}
        self.days: list[datetime.date] = sorted((days | kept) - self._too_early)

    def minutes(self, cell: object) -> float | None:
        """None for a cell that is not written as a time, and may be a plain number."""
        if not (dated := _split(cell)):
            return clock_minutes(cell)
        day, minutes = _day(dated[0], self._day_first), clock_minutes(dated[1])
        if not self._has_dates:  # the columns are still being chosen
            day = day or _day(dated[0], not self._day_first)
        if day is None or minutes is None:
            raise ValueError(f"must be a time such as 8:30 or 2031-05-06 8:30, not {quoted(as_text(cell))}")
        if day in self._too_early:
            raise ValueError(f"is on {day}, before the night's first day, {self.days[0]}")
        return max((day - self.days[0]).days * DAY + minutes, 0) if self.days else minutes


def days_in(cell: object) -> set[datetime.date]:
    """The days that a cell may mean: none if it is no date, and two if its day and month could be swapped."""
    return {day for day_first in (True, False) if (day := day_in(cell, day_first=day_first))}


def day_in(cell: object, *, day_first: bool = True) -> datetime.date | None:
    """The day with which a cell begins, if it is a date when read that way round."""
    if isinstance(cell, datetime.datetime):
        cell = cell.date()
    if isinstance(cell, datetime.date):
        return cell if cell.year > 1900 else None
    written = re.match(_DATE, as_text(cell).strip())
    return _day(written[0], day_first) if written else None


def _times_in(cell: object) -> list[object]:
    if isinstance(cell, str) and re.search(_DATE, cell):
        return [end for period in periods_in(cell) for end in (_ends(period) or [period])]
    return [cell]


def _split(cell: object) -> tuple[_Date, object, str] | None:
    """The date, the time and the time zone."""
    if isinstance(cell, datetime.datetime) and cell.year > 1900:
        return cell.date(), cell.time(), ""
    if isinstance(cell, str) and (dated := _DATED.fullmatch(cell.strip())):
        return dated["date"], dated["time"], (dated["zone"] or "").upper()
    return None


def _day(date: _Date, day_first: bool) -> datetime.date | None:
    if not isinstance(date, str):
        return date
    numbers = list(map(int, re.findall("[0-9]+", date)))
    if month := re.search("[a-z]{3}", date.casefold()):
        numbers, day_first = [numbers[0], _MONTHS.index(month[0]) + 1, numbers[1]], True
    first, second, third = numbers
    try:
        if first > 31:
            return datetime.date(first, second, third)
        year = third if third > 99 else 2000 + third
        return datetime.date(year, second, first) if day_first else datetime.date(year, first, second)
    except ValueError:
        return None


def _doubts(dates: set[_Date], day_first: bool) -> tuple[int, int]:
    days = [day for date in dates if (day := _day(date, day_first))]
    return len(dates) - len(days), (max(days) - min(days)).days if days else 0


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
            raise ValueError(f"must be a time such as 8:30, not the date {cell:%Y-%m-%d}")
        midnight = _EXCEL_DAY_ZERO if cell.year == 1900 else cell.replace(hour=0, minute=0, second=0)
        cell = cell - midnight
    return round(cell.total_seconds()) / 60 if isinstance(cell, datetime.timedelta) else None


def loose_clock(cell: object) -> float | None:
    """The minutes in `8`, `8.30`, `0830` or the number 8.3, as a clock shows them; else None."""
    if not (parts := _LOOSE_CLOCK.fullmatch(as_text(cell))) or int(parts["hours"]) > 24:
        return None
    return int(parts["hours"]) * 60 + int((parts["after_point"] or parts["joined"] or "").ljust(2, "0"))


def may_be_afternoon(text: str) -> bool:
    """`1` to `6.45` may, but `06` is in the morning."""
    return bool(re.fullmatch("[1-6](?:[.,][0-5][0-9]?)?", text))


def is_surely_clock(cell: object, *, is_end: bool) -> bool:
    """`8` and `8.30` are. `8.5` and `8.25` may be decimal hours, and `8 to 5` ends in the afternoon."""
    text, minutes = as_text(cell), loose_clock(cell)
    if minutes is None or not _SURE_CLOCK.fullmatch(text):
        return False
    return minutes >= (7 if is_end else 5) * 60 or (text.startswith("0") and len(text) > 4)


def numbers_among(cells: Iterable[object]) -> list[str]:
    """The times, or ends of periods, that are written as plain numbers."""
    ends = (end for cell in cells for period in periods_in(cell) for end in _ends(period) or [period])
    return [end for end in ends if re.fullmatch("[0-9]{1,9}(?:[.,][0-9]+)?", end)]


def are_clocks(cells: Iterable[object]) -> bool:
    """Whether no plain number among these times or periods is minutes after midnight or decimal hours."""
    return all(
        loose_clock(text) is not None and re.fullmatch("[0-9]{1,2}(?:[.,][0-5][0-9])?", text)
        for text in numbers_among(cells)
    )


def refuse_doubtful_clock(cell: object) -> None:
    """A plain number is minutes after midnight, unless it looks like a time of day written another way."""
    if _DOUBTFUL_CLOCK.fullmatch(text := as_text(cell)):
        raise ValueError(f"{quoted(text)} could be a time of day or minutes; write it like 8:30")


def _written_time(text: str) -> float | None:
    text = _KOREAN_CLOCK.sub(lambda parts: f"{parts[1]}:{int(parts[2] or 0):02}", text)
    if (clock := _CLOCK.fullmatch(text.casefold())) is None:
        return None
    half = clock["after"] or clock["before"]
    if not (half or clock["minutes"] or clock["word"]):
        return None
    hours = int(clock["hours"])
    if half:
        if hours > 12:
            raise ValueError(f"{quoted(text)} is no time of day")
        hours = hours % 12 + (12 if half in ("p", "오후") else 0)
    hours += 24 * int(clock["days"] or 0)
    return hours * 60 + int(clock["minutes"] or 0) + float(clock["seconds"] or 0) / 60


def written_duration(cell: object) -> float | None:
    """The minutes in `0:45`, `45 min` or `1 h 30 min`. None for any other cell."""
    if (minutes := clock_minutes(cell)) is not None or not isinstance(cell, str):
        return minutes
    text = re.sub(r"^pt(?=[0-9])", "", cell.casefold())  # PT1H30M, as programs write it
    amounts = [(number, unit_in_english(unit)) for number, unit in _AMOUNT.findall(text)]
    if not amounts or _AMOUNT.sub("", text) or any(unit not in TIME for _, unit in amounts):
        return None
    return sum(float(number.replace(",", ".")) * TIME[unit].size for number, unit in amounts)


def periods_in(cell: object) -> list[str]:
    """`8:00-10:00; 14:00-16:00` has two."""
    text = _WORDS.sub(_in_english, as_text(cell))
    text = re.sub(r"(?i)\bbetween\s+([0-9][^-;]{0,12}?)\s+and\b", r"from \1 to", text)
    if pairs := re.findall(r"[\[(]\s*([0-9:]+)\s*,\s*([0-9:]+)\s*[\])]", text):
        return [f"{start}-{end}" for start, end in pairs]
    periods = [period.strip() for period in re.split(r"[;|\n&]|\b(?:and|or)\b", text) if period.strip()]
    for mark in ",/":  # these also stand in numbers and dates, so only whole periods are split at them
        pieces = [piece.strip() for period in periods for piece in period.split(mark)]
        if all(map(_ends, pieces)):
            periods = pieces
    return periods


def _in_english(words: re.Match[str]) -> str:
    """The words between two times, such as `Uhr und von`, if a language has them all."""
    glossary, parts, english = in_any_language("cells.period"), re.split("[ '\u2019]", words[0]), []
    while parts:
        lengths = range(min(len(parts), _LONGEST_PHRASE), 0, -1)
        length = next((each for each in lengths if spelling(" ".join(parts[:each])) in glossary), 0)
        if not length:
            return words[0]
        english.append(glossary[spelling(" ".join(parts[:length]))])
        del parts[:length]
    return " ".join(filter(None, english))


def ends_of_period(text: str) -> list[str]:
    """The start and the end. One of them may be empty."""
    if not (ends := _ends(text)):
        raise ValueError(f"must be two times such as 8:00-12:00, not {quoted(text)}")
    return ends


def _ends(text: str) -> list[str] | None:
    if pointed := _POINTED_PERIOD.fullmatch(text):  # its beginning looks like a date
        return [pointed[1], pointed[2]]
    if one_sided := re.fullmatch(r"(?i)(?:(before|by|until)|after|from)\s+([^-~]*)", text):
        if not _PERIOD_MARK.search(one_sided[2]):
            return ["", one_sided[2]] if one_sided[1] else [one_sided[2], ""]
        text = one_sided[2]
    marks = [match for match in _PERIOD_MARK.finditer(text) if match["mark"]]
    if len(marks) != 1:
        return None
    first, last = text[: marks[0].start()].strip(), text[marks[0].end() :].strip()
    if (one_sided or last.endswith(" h")) and (clocks := _as_clocks(first, last.removesuffix(" h"))):
        return clocks
    return [_with_half_of_day(first, last, is_end=False), _with_half_of_day(last, first, is_end=True)]


def _as_clocks(first: str, last: str) -> list[str] | None:
    """Nobody writes `from 9 to 14` or `9-14 h` for minutes after midnight."""
    start, end = int(loose_clock(first) or 0), int(loose_clock(last) or 0)
    if start < end and is_surely_clock(first, is_end=False) and is_surely_clock(last, is_end=True):
        return [f"{minutes // 60}:{minutes % 60:02}" for minutes in (start, end)]
    return None


def _with_half_of_day(text: str, other: str, *, is_end: bool) -> str:
    """In `1-3 PM` and `9am-5`, the bare end is in the half of the day that makes the period shorter."""
    if not (_HALF_OF_DAY.search(other) and (bare := _BARE_CLOCK.fullmatch(text))):
        return text
    if text.startswith("0") and not is_end and re.match("[1-9](?![0-9])", other):
        return text  # `08:00-9:00 PM` begins by the clock of 24 hours
    try:
        known = _written_time(other)
    except ValueError:
        return text
    if known is None:
        return text
    morning = int(bare[1]) % 12 * 60 + int(bare[2] or 0)
    length = (morning - known if is_end else known - morning) % DAY
    return f"{bare[1]}:{bare[2] or '00'} {'am' if 0 < length <= HALF_DAY else 'pm'}"
