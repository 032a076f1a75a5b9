"""What a column holds, whatever it is called, judged by a bounded sample of its cells."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import TypeVar

from .. import cells, notation, statuses, times
from ..columns import A_FIRST
from ..headers.language import languages
from ..points import as_point
from ..sheet import Unreadable
from ..table import Table
from .topics import Topic, in_known_words, is_harmless, is_ordinary, topics_of

_T = TypeVar("_T")
_SAMPLE_ROWS = 300
_FEW_VALUES = 30
_LONGEST_CELL = 200
_MEASURED = re.compile(r"[0-9][0-9.,]*\s*([^\W\d_]+3?(?:/h)?)\.?")
_TWO_TIMES = re.compile(r"\D{0,8}[0-9]{1,2}[:h][0-5][0-9]\s\D{1,8}[0-9]{1,2}[:h][0-5][0-9]\D{0,8}")
_MONEY = re.compile(r"-?[0-9][0-9.,' ]*[.,][0-9]{2}|.*[$€£₩¥₹].*")


class Contents:
    """`values` are the different cells that say something, in the order of the table."""

    def __init__(self, table: Table, index: int) -> None:
        self.table, self.index, self.header = table, index, table.header[index]

    @cached_property
    def english(self) -> str:
        return in_known_words(self.kind, self.table.english[self.index])

    @property
    def kind(self) -> str:
        return self.table.kind

    @property
    def topics(self) -> frozenset[Topic]:
        return topics_of(self.english)

    @property
    def is_harmless(self) -> bool:
        """Whether its header says that no plan depends on it."""
        return is_harmless(self.english)

    @property
    def is_ordinary(self) -> bool:
        """Whether its header is everyday words, under which bare numbers or a yes say too little."""
        return is_ordinary(self.english)

    @cached_property
    def rows(self) -> list[object]:
        """The cells of rows from all over the table, the empty ones too."""
        lines, start = self.table.sheet.rows, self.table.header_row
        spread = lines[start :: 1 + (len(lines) - start) // _SAMPLE_ROWS]
        return [line[self.index] if self.index < len(line) else "" for line in spread if any(line)]

    @cached_property
    def values(self) -> list[object]:
        distinct = dict.fromkeys(self.rows)
        if len(distinct) <= _FEW_VALUES and len(self.table.sheet.rows) > _SAMPLE_ROWS:
            # One cancelled order in thousands is not in the sample.
            lines = filter(None, islice(self.table.sheet.rows, self.table.header_row, None))
            try:
                distinct = dict.fromkeys(map(itemgetter(self.index), lines))
            except IndexError:
                distinct = dict.fromkeys(self.table.cells(self.index))
        shown = {
            cells.as_shown(cell)[:_LONGEST_CELL]: cell
            for cell in islice(distinct, _SAMPLE_ROWS)
            if type(cell) is not Unreadable
        }
        return [
            text if isinstance(cell, str) else cell
            for text, cell in shown.items()
            if text not in ("", self.header) and not cells.says_nothing(text)
        ]

    @cached_property
    def texts(self) -> list[str]:
        return [cells.as_shown(cell) for cell in self.values]

    @cached_property
    def names(self) -> set[str]:
        """In lower case. `fridge; tail lift` has two."""
        return {name.casefold() for text in self.texts for name in cells.as_names(text)}

    @property
    def skills(self) -> set[str]:
        """Of a column that is read as skills, those that it gives."""
        named = [used.detail for used in self.table.used.values() if used.index == self.index and used.detail]
        return {name.casefold() for name in named} or self.names

    @property
    def is_constant(self) -> bool:
        """Whether every row has the same value."""
        return len(self.values) == 1 and all(map(cells.as_shown, self.rows))

    @property
    def is_few(self) -> bool:
        return len(self.values) <= _FEW_VALUES

    @cached_property
    def flags(self) -> set[bool]:
        """Empty unless all cells say yes or no."""
        found = {statuses.flag_in(self.table.as_word(self.index, cell)) for cell in self.values}
        return set() if None in found else set(map(bool, found))

    @cached_property
    def numbers(self) -> list[float]:
        return self._mostly(lambda cell: min(notation.readings(cells.as_text(cell)).values(), default=None))

    @cached_property
    def clocks(self) -> list[float]:
        """The minutes after midnight, of cells with or without a date."""
        return self._mostly(_clock)

    @cached_property
    def are_dates(self) -> bool:
        return bool(self._mostly(lambda cell: times.days_in(cell) or None))

    @cached_property
    def are_spans(self) -> bool:
        return bool(self._mostly(_span))

    @property
    def are_day_parts(self) -> bool:
        return any(map(any, self._mostly(cells.as_day_part)))

    @property
    def are_round_times(self) -> bool:
        return 2 * sum(minutes % 5 == 0 or minutes % 60 >= 59 for minutes in self.clocks) > len(self.clocks)

    @property
    def are_durations(self) -> bool:
        return bool(
            self._mostly(lambda cell: times.written_duration(cell) if isinstance(cell, str) else None)
        )

    @property
    def are_points(self) -> bool:
        return bool(self._mostly(lambda cell: re.search(r"[.,][0-9]{3}", str(cell)) and as_point(cell)))

    @property
    def are_priorities(self) -> bool:
        with suppress(ValueError):
            levels = set(map(cells.as_priority, self.values))
            return None not in levels and any(levels)
        return bool(self.ranking)

    @property
    def ranking(self) -> str:
        """For letters, their order as a target has it: A, M and B stand for alta, media and baja."""
        if not self.names.issubset("abcde") and len(self.names) > 1 and not self._are_english_levels:
            for scale in (language.listed("priority_initials") for language in languages()):
                if self.names.issubset(scale):
                    return "; ".join(scale).upper()
        return A_FIRST if self.are_classes else ""

    @property
    def _are_english_levels(self) -> bool:
        """H, M and L are. H, M and N are not, as two of them would mean the same."""
        with suppress(ValueError):
            return len(set(map(cells.as_priority, self.names))) == len(self.names)
        return False

    @property
    def are_classes(self) -> bool:
        """Whether the cells are letters such as A, B and C."""
        letters = self.names.intersection("abcde")
        return 2 * len(letters) > len(self.names) and not letters.isdisjoint("ab")

    @property
    def has_pickups(self) -> bool:
        return "pickup" in self._mostly(cells.as_kind) and self.names != {"p"}

    @cached_property
    def units(self) -> list[str]:
        """What follows the numbers, as in `12 kg`."""
        return self._mostly(
            lambda cell: (
                ((found := _MEASURED.fullmatch(str(cell).lower())) and found[1].replace("/", "")) or None
            )
        )

    @property
    def are_words(self) -> bool:
        return not (self.flags or self.numbers or self.clocks or self.are_dates or self.are_spans)

    @property
    def are_prose(self) -> bool:
        return 2 * sum(text.count(" ") > 2 for text in self.texts) > len(self.texts)

    @property
    def are_timestamps(self) -> bool:
        """A machine stamps any second of any day, and people promise round times on the day of delivery."""
        if not self.are_dates:
            return 2 * sum(minutes % 1 > 0 for minutes in self.clocks) > len(self.clocks)
        days = {text[:10] for text in self.texts if ":" in text[10:]}
        return not (self.are_round_times and any(self.clocks) and len(days) <= 2)

    @property
    def are_identifiers(self) -> bool:
        """Whether its numbers look like ids, phone numbers, postcodes or years."""
        digits = [re.sub("[ +]", "", text) for text in self.texts]
        if not all(map(str.isdecimal, digits)):
            return False
        lengths = set(map(len, digits))
        if min(lengths) >= 6 and not all(text.endswith("000") for text in digits):
            return True
        if lengths <= {3, 4} and all(int(text) < 2400 and int(text) % 5 == 0 for text in digits):
            return False  # 0830 is a time
        if any(len(text) > 2 and text.startswith("0") for text in digits):
            return True
        if min(lengths) >= 4 and not all(text.endswith(("00", "50")) for text in digits):
            return len(lengths) == 1 and any(int(text) % 60 for text in digits)
        counts_up = len(self.numbers) == len(self.rows) and self.numbers == sorted(self.numbers)
        is_dense = self.numbers[-1] - self.numbers[0] < 2 * len(self.table.sheet.rows)
        return counts_up and is_dense and len(digits) > (1 if min(lengths) > 2 else 4)

    @property
    def are_money(self) -> bool:
        """A workbook drops the last zero of 12.50, so there half of the cells will do."""
        priced = sum(bool(_MONEY.fullmatch(text)) for text in self.texts)
        are_cents = all(round(number, 2) == number for number in self.numbers)
        return are_cents and 2 * priced >= len(self.texts)

    @property
    def are_degrees(self) -> bool:
        return all(abs(number) <= 180 for number in self.numbers) and any(
            round(number, 3) != number for number in self.numbers
        )

    def _mostly(self, read: Callable[[object], _T | None]) -> list[_T]:
        """What `read` makes of the values. Empty if more than a third are something else."""
        found: list[_T] = []
        for seen, cell in enumerate(self.values, 1):
            with suppress(ValueError):
                if (value := read(cell)) is not None:
                    found.append(value)
            if 3 * (seen - len(found)) > len(self.values):
                return []
        return found


def _clock(cell: object) -> float | None:
    return None if type(cell) is datetime.date else times.Calendar().minutes(cell)


def _span(cell: object) -> bool | None:
    """`8:00-12:00`, `before 10:00` and `8-12` are spans, and a phone number is none."""
    if _TWO_TIMES.fullmatch(str(cell)):
        return True
    ends = [end for period in times.periods_in(cell) for end in times.ends_of_period(period) if end]
    if any(_clock(end) is not None for end in ends):
        return True
    hours = [re.fullmatch(r"([01]?[0-9]|2[0-4])(?:\.?[0-5][05])?", end) for end in ends]
    if len(hours) > 1 and hours[0] and hours[1] and "/" not in str(cell):
        return 4 <= int(hours[0][1]) < int(hours[1][1]) or None
    return None
