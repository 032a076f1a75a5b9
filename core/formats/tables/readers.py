"""From a cell to the value of its column's field, in the model's unit."""

import datetime
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from ...model.findings import Finding, warning
from ...model.limits import MAX_DECIMALS
from ...model.wording import quoted
from . import cells, notation, statuses, times
from .columns import CLOSED, DAY_PARTS, ONE_FIRST, Column
from .headers.fields import Value, units_of
from .headers.language import unit_in_english
from .headers.units import CLOCK, DAYTIME, MINUTES_AND_SECONDS, unit_in_cell
from .headers.words import VOLUME, WEIGHT, terms
from .numerals import Numerals
from .points import as_point
from .sheet import Unreadable

Reader = Callable[[object], object]

_SMALL_TIMES = warning("small_times")
_LATEST_PLAIN_TIME = 7 * times.DAY  # a larger number is a date, or seconds
_LONGEST_BREAK = 4 * 60  # a larger one, such as 12:00, is when it begins
_QUARTERS = re.compile(".*[.,](15|30|45)")
_NUMBER_AND_UNIT = re.compile(r"(.*[0-9])\s*([^\W\d_].{0,15})")
_BREAK = re.compile(
    r"(?i)([0-9:.]+\s*(?:min(?:ute)?s?|hours?|[mh])?)(?:\s*(?:@|at|between|in|:\s)\s*|\s+)(\S.*)"
)
_WORD_READERS: dict[Value, Reader] = {
    Value.NAME: cells.as_text,
    Value.NAMES: cells.as_names,
    Value.NAME_AS_SKILL: lambda cell: (cells.as_text(cell),),
    Value.FLAG: cells.as_flag,
    Value.KIND: cells.as_kind,
    Value.AVAILABILITY: cells.as_availability,
    Value.POINT: as_point,
}


class BadCell(str):
    """Why a cell cannot be read."""


class ClosedPeriods(tuple[Any, ...]):
    """Those in which a place takes no delivery."""


class Readers:
    """`value` raises ValueError with the cause, and gives None for an empty cell."""

    def __init__(
        self,
        numerals: Numerals,
        warnings: list[Finding],
        has_clocks: Callable[[int], bool],
        as_word: Callable[[int, object], object],
    ) -> None:
        self.calendar = times.Calendar()
        self.dated: set[int] = set()  # the columns in which a bare date is that day's midnight
        self._numerals, self._warnings = numerals, warnings
        self._has_clocks = cache(has_clocks)
        self._as_word = as_word

    def values(self, key: str, column: Column, column_cells: list[Any]) -> list[object]:
        """`value` for a whole column, with a BadCell for each that cannot be read."""
        if key == "id" and cells.are_plain(column_cells):
            return [cell.strip() or None for cell in column_cells]
        is_axis = column.value in (Value.COORDINATE, Value.DEGREES) and column.scale == 1
        if is_axis and (numbers := notation.plain_numbers(column_cells, column.value is Value.DEGREES)):
            return list(numbers)

        def read(cell: object) -> object:
            try:
                return (is_axis and notation.plain_number(cell)) or self.value(key, column, cell)
            except ValueError as error:
                return BadCell(error)

        # The other columns repeat a few values over and over.
        return list(map(read if is_axis else lru_cache(maxsize=2**16, typed=True)(read), column_cells))

    def values_in_units(
        self, key: str, column: Column, column_cells: list[Any], units: list[Any], *, needs_unit: bool
    ) -> list[object]:
        """As `values`, with each cell converted from its row's unit to the column's."""
        size, name = (column.unit.size, column.unit.name) if column.unit else (1, "")

        @lru_cache(maxsize=2**16, typed=True)
        def read(cell: object, unit_cell: object) -> object:
            text = "" if cells.says_nothing(unit_cell) else cells.as_shown(unit_cell)
            parts = _NUMBER_AND_UNIT.fullmatch(cell.strip()) if isinstance(cell, str) else None
            if parts and unit_in_cell(parts[2], column.value) and notation.readings(parts[1]):
                cell, text = parts[1], parts[2]
            unit = unit_in_cell(text, column.value)
            if unit and column.unit and unit.dimension != column.unit.dimension:
                unit = None
            try:
                value = self.value(
                    key, replace(column, scale=column.scale * unit.size / size) if unit else column, cell
                )
            except ValueError as error:
                return BadCell(error)
            if value and not unit and (text or needs_unit):
                cause = (
                    f"is in {quoted(text)}, which cannot be converted" if text else "has no unit in its row"
                )
                return BadCell(cause + (f"; write it with its unit, as in 5 {name}" if name else ""))
            return value

        return list(map(read, column_cells, units))

    def value(self, key: str, column: Column, cell: object) -> object:
        if isinstance(cell, str):
            if type(cell) is Unreadable:
                raise ValueError(cell)
            if not (cell := cells.trimmed(cell)) or (not column.strict and cells.says_nothing(cell)):
                return None
        if column.says_yes_or_no and str(cell).casefold() not in column.detail.casefold().split("; "):
            cell = self._as_word(column.index, cell)
        if column.value is Value.AVAILABILITY and (count := notation.plain_number(cell)) is not None:
            return count > 0
        if column.value is Value.NAMES and column.detail:
            return (column.detail,) if cells.as_flag(cell) else ()
        if read := _WORD_READERS.get(column.value):
            return read(cell)
        match column.value:
            case Value.TIME_OF_DAY:
                return self._time_of_day(column, cell, is_end="_end" in key)
            case Value.PERIODS:
                periods = tuple(self._period(column, text) for text in times.periods_in(cell))
                return ClosedPeriods(periods) if column.detail == CLOSED else periods
            case Value.BREAKS:
                return tuple(
                    self._break(column, text) for text in re.split(r"\s*[;|\n]\s*", str(cell)) if text
                )
            case Value.DURATION:
                return self._duration(key, column, cell)
            case Value.ORDER_STATUS:
                return statuses.calls_off("orders", cell, column.detail)
            case Value.VEHICLE_STATUS:
                return statuses.calls_off("vehicles", cell, column.detail)
            case Value.PRIORITY if (column.detail == ONE_FIRST or column.letters) and (
                rank := cells.as_rank(cell, column.letters)
            ):
                return rank
            case Value.PRIORITY if (priority := cells.as_priority(cell)) is not None:
                return priority
        return self._amount(key, column, cell)

    def _amount(self, key: str, column: Column, cell: object) -> float:
        number, factor = self._with_own_unit(column, cell)
        amount = self._numerals.number(column, number)
        if key == "pickup_quantity":  # it becomes a demand, whose faults are not forgiven
            return round(amount * factor, MAX_DECIMALS)
        if factor == 1 or not math.isfinite(amount * factor * 1000):
            return amount
        if key == "capacity":  # its decimals are those that orders are split at
            return math.floor(amount * factor * 1000 + 1e-6) / 1000
        return round(amount * factor, 6 if column.value is Value.NUMBER else 9)

    def _with_own_unit(self, column: Column, cell: object) -> tuple[object, float]:
        """A cell may repeat its column's unit, or name one for a distance or a speed."""
        if isinstance(cell, str) and (parts := _NUMBER_AND_UNIT.fullmatch(cell)):
            spelling = unit_in_english("".join(terms(parts[2])))
            unit = (units_of(column.value) or WEIGHT | VOLUME).get(spelling)
            if unit and unit == column.unit:
                return parts[1], column.scale
            if unit and column.value in (Value.DISTANCE, Value.SPEED, Value.PRICE):
                return parts[1], unit.size
        return cell, column.scale

    def _duration(self, key: str, column: Column, cell: object) -> float:
        if (minutes := times.written_duration(cell)) is None:
            minutes = self._amount(key, column, cell)
            if key.startswith("max_duration") and column.unit is None and 0 < minutes <= 24:
                raise ValueError(f"{minutes:g} could be hours or minutes; write it like 8:00, or as 8 min")
        elif column.unit == MINUTES_AND_SECONDS and cells.as_shown(cell).count(":") == 1:
            minutes /= 60
        if key.startswith("break_duration") and minutes > _LONGEST_BREAK:
            raise ValueError(f"{quoted(cells.as_shown(cell))} is too long for a break")
        return minutes

    def _time_of_day(self, column: Column, cell: object, *, is_end: bool) -> float:
        if type(cell) is datetime.date and column.index in self.dated:
            cell = datetime.datetime.combine(cell, datetime.time())
        if (minutes := self.calendar.minutes(cell)) is not None:
            return minutes
        text, unit = cells.as_text(cell), column.unit.name if column.unit else ""
        if unit == "hhmm" and re.fullmatch("[0-9]{0,2}[0-5][0-9]|0", text):
            return int(text) // 100 * 60 + int(text) % 100
        # Under the headers of the first release, a plain number has always been minutes.
        is_open = not unit or (unit == "hours" and bool(_QUARTERS.fullmatch(text)))  # as in `Opening hours`
        may_be_clock = is_open and not column.strict and times.is_surely_clock(cell, is_end=is_end)
        is_clock = column.unit in (CLOCK, DAYTIME) or (may_be_clock and self._has_clocks(column.index))
        if is_clock and (minutes := times.loose_clock(cell)) is not None:
            is_afternoon = column.unit == DAYTIME and times.may_be_afternoon(text)
            return minutes + is_afternoon * times.HALF_DAY
        if column.unit in (CLOCK, DAYTIME):
            raise ValueError(f"must be a time such as 8:30, not {quoted(text)}")
        if column.scale == 1 or re.fullmatch("0[0-9]{3}", text) or _QUARTERS.fullmatch(text):
            times.refuse_doubtful_clock(cell)
        if isinstance(cell, str) and not notation.readings(cell):
            raise ValueError(f"must be a time such as 8:30, not {quoted(cell)}")
        minutes = round(self._numerals.number(column, cell) * column.scale, 6)
        small = 0 < minutes <= 24 and not unit
        if not column.strict and (small or minutes > _LATEST_PLAIN_TIME):
            raise ValueError(f"{quoted(text)} is hardly minutes after midnight; write it like 8:30")
        if small and _SMALL_TIMES not in self._warnings:
            self._warnings.append(_SMALL_TIMES)
        return minutes

    def _period(self, column: Column, text: str) -> tuple[float | None, ...]:
        if column.detail == DAY_PARTS and (part := cells.as_day_part(text)):
            return part
        first, last = times.ends_of_period(text)
        are_hours = all(end.isdecimal() and len(end) < 3 for end in (first, last))
        is_clock = column.unit in (CLOCK, DAYTIME)
        if are_hours and 0 < int(last) < int(first) <= 12 and not (is_clock or column.strict):
            raise ValueError(f"{quoted(text)} may end in the afternoon; write it like 8:00-17:00")
        start = self._time_of_day(column, first, is_end=False) if first else None
        end = self._time_of_day(column, last, is_end=True) if last else None
        is_bare = is_clock and times.loose_clock(last) is not None and not last.startswith("0")
        if is_bare and start and end and end <= start < end + times.HALF_DAY <= times.DAY:
            # `9-5` ends in the afternoon, and `14-6` on the next day.
            is_short_clock = start < 13 * 60 or times.may_be_afternoon(first)
            end += is_short_clock * times.HALF_DAY
        return start, end

    def _break(self, column: Column, text: str) -> tuple[float | None, tuple[float | None, ...]]:
        """Its duration and its window. Without a duration, the break is the whole period."""
        parts = _BREAK.fullmatch(text)
        if parts and not re.match(r"[-~\u2013\u2014]|to\b|[ap]\.?m", parts[2], re.IGNORECASE):
            duration, when = self._duration("break_duration", column, parts[1].strip()), parts[2].strip("() ")
            if (fixed := times.clock_minutes(when)) is not None:
                return duration, (fixed, fixed)
            return duration, self._period(column, when.replace(" and ", "-"))
        try:
            return None, self._period(column, text)
        except ValueError:
            raise ValueError(f"must be a break such as 45 min 11:30-13:30, not {quoted(text)}") from None
