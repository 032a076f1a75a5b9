"""A column of delivery dates, and the rows of one of them."""

import datetime
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from ....model.findings import Answer, Finding, note, warning
from ....model.wording import quoted
from .. import cells
from ..columns import DATE, DAY_FIRST, INFO, MONTH_FIRST, PLAN_ALL
from ..headers.phrases import parts_of
from ..questions import about_column
from ..sentences import refused
from ..sheet import Sheet
from ..table import Table
from ..times import day_in
from .rows import filled_rows, shown, without_rows

_DATE_WORDS = {"date", "day"}
_OF_DELIVERY = {
    *("delivery", "deliver", "ship", "shipping", "dispatch", "route", "run", "service"),
    *("due", "plan", "planned", "requested", "scheduled", "of", "on", "for", "visit", "tour"),
}
_OF_OTHER_EVENTS = {
    *("order", "ordered", "created", "creation", "entered", "entry", "placed", "received", "booking"),
    *("booked", "purchase", "invoice", "invoiced", "billing", "paid", "payment", "document", "posting"),
    *("updated", "modified", "changed", "last", "since", "birth", "expiry", "expires", "expiration", "best"),
    *("production", "packed", "cancelled", "canceled", "confirmed", "printed", "exported", "release"),
}
_WAYS = {DAY_FIRST: "answer_day_first", MONTH_FIRST: "answer_month_first"}
_COMPACT = re.compile("(20[0-9]{2})([01][0-9])([0-3][0-9])")
_WEEKDAY = re.compile(r"^[^\W\d_]{2,10}[.,]* ")
_ROWS_LOOKED_AT = 200
_MOST_SAMPLED = 1000
_MOST_ANSWERS = 31
_LONGEST_SPAN = datetime.timedelta(days=31)  # of dates that may be delivery dates whatever their header

_Days = dict[object, datetime.date]  # by cell


class DateColumn(NamedTuple):
    number: int  # its index
    is_certain: bool  # its header or the mapping says so, and not only its cells


def date_column(orders: Table) -> DateColumn | None:
    """The column that has, or may have, each order's day of delivery."""
    for index, role in orders.columns.roles.items():
        if role in (DATE, DAY_FIRST, MONTH_FIRST, PLAN_ALL):
            return DateColumn(index, True)
    found = []
    for index in orders.unused():
        parts = set(parts_of(orders.english[index]))
        if index in orders.columns.mapped or not parts or parts & _OF_OTHER_EVENTS:
            continue
        first = list(map(cells.as_shown, islice(filter(None, orders.cells(index)), _ROWS_LOOKED_AT)))
        if not any(_day(text) or _day(text, day_first=False) for text in first[:5]):
            continue
        if parts <= _DATE_WORDS | _OF_DELIVERY:
            found.append(((0, parts.isdisjoint(("delivery", "deliver")), parts <= _DATE_WORDS), index))
        elif _are_near_days(first):
            found.append(((1, False, False), index))
    return DateColumn(min(found)[1], not min(found)[0][0]) if found else None


def only_date(orders: Table) -> datetime.date | None:
    """The orders' one date of delivery, if it is beyond doubt."""
    column = date_column(orders)
    readings = _readings(orders, column.number, sampled=True) if column and column.is_certain else {}
    days = {day for reading in readings.values() for day in reading.values()}
    return days.pop() if len(days) == 1 else None


def days_of(orders: Table, column: int, *, sampled: bool = False) -> _Days:
    """The day that each cell most likely means."""
    return next(iter(_readings(orders, column, sampled=sampled).values()))


def plain_dates(orders: Table) -> dict[tuple[int, object], str]:
    """By column and cell, the dates as they can stand among another file's, which may put the month first."""
    if not (column := date_column(orders)):
        return {}
    days, *others = _readings(orders, column.number).values()
    return {} if others else {(column.number, cell): str(day) for cell, day in days.items()}


def of_date(
    orders: Table, date: datetime.date | None, spared: Callable[[set[int]], set[int]]
) -> Sheet | None:
    """The sheet without the rows of other dates, if it has any. Raises InputError if no row has the date.

    Of the numbers of those rows, `spared` gives the ones that stay all the same.
    """
    column = date_column(orders)
    if not (date and column and column.is_certain):
        return None
    index, readings = column.number, _readings(orders, column.number)
    fitting = {role: days for role, days in readings.items() if date in days.values()}
    if not fitting:
        dates = sorted(map(str, set(next(iter(readings.values())).values())))
        if not dates:
            return None
        raise refused("no_row_of_date", orders.at(index), date=str(date), dates=dates)
    role, days = next(iter(fitting.items()))
    if set(days.values()) == {date}:
        return None
    others, undated = set[int](), False
    set_aside: dict[str, dict[datetime.date, dict[int, list[object]]]] = {}
    day_of_order: dict[str, datetime.date] = {}
    for number, line in filled_rows(orders):
        # A further line of an order may leave its date empty.
        name, cell = orders.text(number, "id"), line[index] if index < len(line) else ""
        day = days.get(cell) if cells.as_shown(cell) else None
        if not cells.as_shown(cell) and number not in orders.sheet.origins:
            day = day_of_order.get(name)
        if day:
            day_of_order[name] = day
        undated |= day is None
        if day and day != date:
            others.add(number)
            if number - 1 not in orders.sheet.flaws:
                set_aside.setdefault(name, {}).setdefault(day, {})[number] = line
    if not (others := others - spared(others)):
        return None
    sheet = without_rows(orders, others, may_have_total=undated)
    sheet.set_aside = set_aside
    example = next(cells.as_shown(cell) for cell, day in days.items() if day == date)
    sheet.warnings.append(note("date_chosen", orders.at(index), date=example, others=len(others)))
    if len({frozenset(cell for cell in each if each[cell] == date) for each in fitting.values()}) > 1:
        answers = [_answer(orders, index, _WAYS[each], each, each == role) for each in fitting]
        sheet.warnings.append(about_column("day_or_month_first", orders, index, answers))
    return sheet


def remarks_on_dates(orders: Table, date: datetime.date | None) -> Iterator[Finding]:
    """Of a table whose rows have been chosen. A cell that is no date makes its row a bad one."""
    if not (column := date_column(orders)):
        return
    index, days = column.number, days_of(orders, column.number, sampled=not date)
    dates, role = sorted(set(days.values())), orders.columns.roles.get(index)
    if column.is_certain or len(dates) > 1:
        orders.columns.roles.setdefault(index, DATE if column.is_certain else INFO)
    if date and column.is_certain:
        yield from _undated(orders, index, days)
    elif date and date in dates and len(dates) > 1:
        answers = [_answer(orders, index, "answer_is_date", DATE, False), _not_a_date(orders, index)]
        yield about_column("may_be_delivery_dates", orders, index, answers, date=str(date))
    elif not date and len(dates) > 1 and role != PLAN_ALL:
        lines = {} if column.is_certain else _answer(orders, index, "", DATE, False).columns
        answers = [
            Answer(code="answer_date", values={"date": str(day)}, options={"date": str(day)}, columns=lines)
            for day in dates[-_MOST_ANSWERS:]
        ]
        plan_all = _answer(orders, index, "answer_plan_all", PLAN_ALL, True)
        answers.append(plan_all if column.is_certain else _not_a_date(orders, index))
        yield about_column("several_dates", orders, index, answers, dates=[*map(str, dates)])


def _undated(orders: Table, index: int, days: _Days) -> Iterator[Finding]:
    if not days or set(orders.cells(index)) <= days.keys():
        return
    dated, empty = set(), []
    for number, line in filled_rows(orders):
        text, name = shown(line, index), orders.text(number, "id")
        if text and line[index] in days:
            dated.add(name)
        elif text and not cells.says_nothing(text):
            orders.faulty[number] = index, f"must be a date such as 2031-05-06, not {quoted(text)}"
        elif name not in dated and not orders.sheet.is_late(number):
            empty.append(number)
    if empty:
        yield warning("rows_without_date", orders.at(index, empty[0]), more=len(empty) - 1)


def _readings(orders: Table, column: int, *, sampled: bool = False) -> dict[str, _Days]:
    """With the day first and with the month first, unless the cells rule one out. The likelier is first."""
    distinct, role = [*dict.fromkeys(orders.cells(column))], orders.columns.roles.get(column)
    if sampled:  # with a time of day, every cell may differ
        distinct = distinct[:: 1 + len(distinct) // _MOST_SAMPLED] + distinct[-1:]
    ways = [role] if role in _WAYS else [*_WAYS]
    readings = {
        way: {cell: day for cell in distinct if (day := _day(cell, day_first=way == DAY_FIRST))}
        for way in ways
        if way
    }
    most = max(map(len, readings.values()))
    whole = [(way, days) for way, days in readings.items() if len(days) == most]
    if any("." in cells.as_shown(cell)[:3] for cell in whole[0][1]):
        del whole[1:]  # nobody writes the month first with points
    return dict(sorted(whole, key=lambda reading: _span(reading[1])))


def _day(cell: object, *, day_first: bool = True) -> datetime.date | None:
    """A delivery date may also be written `20310506` or `Tue 6 May 2031`."""
    text = cells.as_shown(cell)
    if compact := _COMPACT.fullmatch(text):
        text = "-".join(compact.groups())
    return day_in(text, day_first=day_first) or day_in(_WEEKDAY.sub("", text), day_first=day_first)


def _span(days: _Days) -> datetime.timedelta:
    return max(days.values()) - min(days.values()) if days else datetime.timedelta()


def _are_near_days(texts: list[str]) -> bool:
    """Whether all are dates without a time of day, and lie as close as a month's deliveries."""
    if any(":" in text.removesuffix(" 00:00") or not text[:1].isdigit() or text.isdigit() for text in texts):
        return False
    for day_first in True, False:
        days: _Days = {text: day for text in set(texts) if (day := _day(text, day_first=day_first))}
        if len(days) == len(set(texts)) and _span(days) <= _LONGEST_SPAN:
            return True
    return False


def _answer(orders: Table, index: int, code: str, target: str, assumed: bool) -> Answer:
    return Answer(code=code, columns={"orders": {orders.header[index]: target}}, is_assumed=assumed)


def _not_a_date(orders: Table, index: int) -> Answer:
    return _answer(orders, index, "answer_ignore", INFO, True)
