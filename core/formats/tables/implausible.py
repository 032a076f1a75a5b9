"""Questions about values that can be read, but hardly mean what they are read as."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter
from statistics import median

from ...model import Customer, Vehicle
from ...model.findings import Answer, Finding, Where, warning
from ...model.outliers import far_customers
from ...model.values import span, whole
from . import cells, notation, times
from .columns import END_OF_BREAK, IGNORE, LATEST_START, SKIP_BAD_CELLS
from .headers.fields import POINTS, Value
from .headers.mapping import FAR_ORDER, HOWEVER_FAR, NIGHT, ColumnMapping
from .headers.units import strange_unit
from .loads import MOST, PER_UNIT, TOTAL, same_unit
from .questions import about_column, meaning, question, read_as
from .sorting.depots import Depot
from .table import Table

_MOST_JUDGED = 1000  # orders
_MOST_NAMED = 5
_FEWEST_OTHERS = 3  # that show what is far on a plane, which has no scale
_SLOWEST = 3  # km/h, which is slower than walking
_USUAL_DAY = 8 * 60
_MORNING = 600  # as hhmm
_FEWEST_SECONDS = 7 * times.DAY  # as minutes, they would be a week
_MOST_HOURS = 4  # of service
_MOST_TRIPS = 50  # for an ordinary order
_MOST_TONNES = 100
_UNITS = {
    Value.DURATION: ("minutes", "hours", "seconds"),
    Value.DISTANCE: ("km", "miles", "metres"),
    Value.SPEED: ("kmh", "mph", "mps"),
}


def doubt_values(tables: dict[str, Table], depots: Sequence[Depot], mapping: ColumnMapping) -> None:
    """Add to the tables' warnings. Each question ends once the mapping names the column's unit or meaning."""
    orders, vehicles = tables["orders"], tables["vehicles"]
    planned = [depot.instance for depot in depots if depot.instance]
    step = sum(len(instance.customers) for instance in planned) // _MOST_JUDGED + 1
    some = [order for instance in planned for order in instance.customers[::step] if order.demand]
    fleet = [vehicle for instance in planned for vehicle in instance.vehicles if vehicle.count != 0]
    for table in tables.values():
        table.warnings += [*_strange_units(table), *_times_as_minutes(table)]
    vehicles.warnings += [*_speed(vehicles, fleet), *_lunch(vehicles, fleet)]
    if some and fleet:
        orders.warnings += [*_service(orders, some, step, fleet), *_quantities(orders, vehicles, some, fleet)]
    orders.warnings += [*_far_orders(orders, depots, mapping), *_visits_without_goods(orders, depots)]


def _is_asked(table: Table, column: int) -> bool:
    return any(it.severity == "question" and it.where == table.at(column) for it in table.warnings)


def _in_unit(table: Table, key: str, unit: str, *, assumed: bool = False) -> Answer:
    field = key.partition("#")[0] if key.startswith("max_") else key.replace("#", "_")
    return meaning("answer_unit", [(table, key, f"{field} ({unit})")], assumed=assumed, unit=unit)


def _strange_units(table: Table) -> Iterator[Finding]:
    for key, column in table.used.items():
        if column.value in _UNITS and not column.unit and (word := strange_unit(column.header)):
            usual, *others = _UNITS[column.value]
            answers = [
                _in_unit(table, key, usual, assumed=True),
                *(_in_unit(table, key, it) for it in others),
            ]
            answers.append(read_as(table, column.index, IGNORE))
            yield about_column("unit_unknown", table, column.index, answers, unit=word)


def _times_as_minutes(table: Table) -> Iterator[Finding]:
    """A plain number is minutes after midnight, so that `8` is 00:08 and `800` is 13:20."""
    numbers = {
        key: times.numbers_among(table.sample(column.index, _MOST_JUDGED))
        for key, column in table.used.items()
        if column.value in (Value.TIME_OF_DAY, Value.PERIODS) and not column.unit
    }
    numbers = {key: texts for key, texts in numbers.items() if any(text != "0" for text in texts)}
    # Under the other headers, `8` is already read as on a clock, or is left out with a question.
    strict = {key: texts for key, texts in numbers.items() if table.used[key].strict}
    every = [text for texts in strict.values() for text in texts]
    values = [notation.as_number(text, below_thousand=True) for text in every if text != "0"]
    if values and max(values) <= 24:
        units = ["clock"] if all(map(str.isdigit, every)) else ["clock", "hours"]
        if max(values) < 13 and any(map(times.may_be_afternoon, every)):
            units.insert(0, "daytime")
        table.warnings[:] = [finding for finding in table.warnings if finding.code != "small_times"]
        yield _about_times("hours_or_minutes", table, strict, units)
    elif values and median(values) > _FEWEST_SECONDS and max(values) <= 2 * 60 * times.DAY:
        yield _about_times("seconds_or_minutes", table, strict, ["seconds"])
    elif _look_like_hhmm({text for texts in numbers.values() for text in texts} - {"0"}):
        yield _about_times("hhmm_or_minutes", table, numbers, ["hhmm"])


def _look_like_hhmm(texts: set[str]) -> bool:
    """`800` and `1230` do. `480` cannot be, and `720` is a rounder number of minutes."""
    if not texts or not all(re.fullmatch("(?:[01]?[0-9]|2[0-4])(?:[0-5][05]|59)", text) for text in texts):
        return False
    numbers = [*map(int, texts)]
    are_quarters = all(number % 100 % 15 == 0 for number in numbers)
    is_telling = max(numbers) > times.DAY or any(number % 15 for number in numbers)
    return median(numbers) >= _MORNING and (is_telling or (are_quarters and len(numbers) > 1))


def _about_times(code: str, table: Table, numbers: dict[str, list[str]], units: list[str]) -> Finding:
    def target(key: str, unit: str) -> str:
        column = table.used[key]
        is_lenient = not column.strict and column.index not in table.columns.forgiven
        return f"{key.replace('#', '_')} ({unit})" + is_lenient * f", {SKIP_BAD_CELLS}"

    answers = [
        meaning(
            "answer_unit",
            [(table, key, target(key, unit)) for key in numbers],
            assumed=unit == "minutes",
            unit=unit,
        )
        for unit in (*units, "minutes")
    ]
    key, texts = next(iter(numbers.items()))
    return question(code, table.at(table.used[key].index), answers, samples=texts[:3])


def _speed(vehicles: Table, fleet: list[Vehicle]) -> Iterator[Finding]:
    column, speeds = vehicles.used.get("speed"), [vehicle.speed for vehicle in fleet if vehicle.speed]
    if column and speeds and max(speeds) <= _SLOWEST and not _is_settled(vehicles, "speed"):
        unit = column.unit.name if column.unit else "kmh"
        answers = [_in_unit(vehicles, "speed", "factor"), _in_unit(vehicles, "speed", unit, assumed=True)]
        yield about_column(
            "speed_in_doubt", vehicles, column.index, [*answers, read_as(vehicles, column.index, IGNORE)]
        )


def _is_settled(table: Table, key: str) -> bool:
    index = table.used[key].index
    return "(" in table.columns.mapped.get(index, "") or _is_asked(table, index)


def _service(orders: Table, some: list[Customer], step: int, fleet: list[Vehicle]) -> Iterator[Finding]:
    """`some` are one in `step` of the orders."""
    longest = max(min(vehicle.longest_day, times.DAY) for vehicle in fleet)
    day = _USUAL_DAY if longest == times.DAY else longest
    at_hand = sum(min(it.longest_day, times.DAY) * (it.count or len(some) * step) for it in fleet)
    for key in "service_time", "setup_time":
        column, minutes = orders.used.get(key), [it for it in map(attrgetter(key), some) if it]
        if not (column and minutes) or column.unit or _is_settled(orders, key):
            continue
        usual, texts = median(minutes), [*map(cells.as_shown, orders.sample(column.index, _MOST_JUDGED))]
        are_numbers = all(map(notation.readings, texts))
        fills_the_day = usual >= max(day / 2, 120) or (usual >= 60 and sum(minutes) * step > 2 * at_hand)
        if fills_the_day and not any(map(str.isalpha, "".join(texts))):
            code, unit = "service_fills_the_day", "seconds" if are_numbers else "mm:ss"
        elif min(minutes) < 1 and usual <= 1.5 and max(minutes) <= _MOST_HOURS and are_numbers:
            code, unit = "service_takes_no_time", "hours"
        else:
            continue
        answers = [_in_unit(orders, key, unit), _in_unit(orders, key, "minutes", assumed=True)]
        yield about_column(code, orders, column.index, [*answers, read_as(orders, column.index, IGNORE)])


def _quantities(
    orders: Table, vehicles: Table, some: list[Customer], fleet: list[Vehicle]
) -> Iterator[Finding]:
    """Kilograms against tonnes, either way round, where one of the two columns names no unit."""
    pairs = [] if vehicles.has_open_capacity else [("demand", "capacity", "demand ({})", "capacity ({})")]
    pairs += [
        (TOTAL + "kg", MOST + "kg", "total_{}", "max_{}"),
        (PER_UNIT + "kg", MOST + "kg", "{}_per_unit", "max_{}"),
    ]
    for ours, theirs, our_target, their_target in pairs:
        if ours not in orders.used or theirs not in vehicles.used:
            continue
        carried, limit = orders.used[ours], vehicles.used[theirs]
        units = {column.unit.name for column in (carried, limit) if column.unit}
        if (carried.unit and limit.unit) or units - {"kg", "t"} or limit.scale != 1:
            continue
        if _is_settled(vehicles, theirs) or _is_asked(orders, carried.index):
            continue
        if ours == "demand":
            amounts, most = [it.demand for it in some], max(it.capacity for it in fleet)
            if {orders.quantity_unit, vehicles.quantity_unit} - {"", "kg", "t"}:
                continue
            as_they_are = same_unit(orders, vehicles)
        else:
            amounts = [it.demand * it.load_per_unit.get("kg", 0) for it in some]
            most = max(it.max_load.get("kg", 0) for it in fleet)
            as_they_are = meaning(
                "answer_same_unit",
                [(orders, ours, our_target.format("kg")), (vehicles, theirs, "max_kg")],
                assumed=True,
            )
        is_light = any(amount % 1 for amount in amounts) and 1000 * median(amounts) <= most
        is_light &= 200 * max(amounts) <= most and not carried.unit and bool(limit.unit)
        if 0 < most < _MOST_TONNES and median(amounts) >= _MOST_TRIPS * most:
            first, second = "kg", "t"
        elif is_light or (units == {"t"} and most >= _MOST_TONNES > max(amounts) and not limit.unit):
            first, second = "t", "kg"
        else:
            continue
        targets = [(orders, ours, our_target.format(first)), (vehicles, theirs, their_target.format(second))]
        answers = [meaning("answer_units", targets, demand=first, capacity=second), as_they_are]
        yield about_column(
            "quantities_in_doubt", orders, carried.index, answers, capacity=limit.header, most=most
        )


def _lunch(vehicles: Table, fleet: list[Vehicle]) -> Iterator[Finding]:
    """13:00 to 14:00 for 60 minutes says when it begins, by the rule, but looks like the lunch itself."""
    keys = [key for key in vehicles.used if key.partition("#")[0] in ("break_end", "break_window", "breaks")]
    spans = ((span(pause.time_window), pause.duration) for vehicle in fleet for pause in vehicle.breaks)
    alike = next(((start, end) for (start, end), duration in spans if 0 < duration == end - start), None)
    if alike and keys and not any(vehicles.used[key].detail for key in keys):
        answers = [
            meaning(
                code,
                [(vehicles, key, f"{key.replace('#', '_')} ({detail})") for key in keys],
                assumed=detail == LATEST_START,
            )
            for code, detail in (("answer_end_of_break", END_OF_BREAK), ("answer_latest_start", LATEST_START))
        ]
        column = vehicles.used[keys[0]].index
        yield about_column("break_fills_its_span", vehicles, column, answers, start=alike[0], end=alike[1])


def _with_place(order: Customer) -> str:
    """Its key in a mapping. Another night may give the same id to another order."""
    place = (order.x, order.y) if order.lat is None else (order.lat, order.lon)
    return f"{FAR_ORDER}{order.id} at {', '.join(str(whole(round(axis or 0.0, 6))) for axis in place)}"


def _far_orders(orders: Table, depots: Sequence[Depot], mapping: ColumnMapping) -> Iterator[Finding]:
    """One is only warned of once it is confirmed, or while its whole column is in doubt."""
    place = next((orders.used[key].index for key in (*POINTS, "lat", "x") if key in orders.used), None)
    is_settled = orders.is_far_as_a_whole or place is None or _is_asked(orders, place)
    for depot in depots:
        far = list(far_customers(depot.instance)) if depot.instance else []
        far.sort(key=lambda each: _with_place(each[0]) in mapping.choices)  # the open ones are named first
        rows = dict(zip(map(attrgetter("id"), depot.orders), depot.order_rows, strict=True)) if far else {}
        for order, text in far[:_MOST_NAMED]:
            where = orders.at(place, rows[order.id], depot.name)
            line = orders.shown_row(where)
            is_weak = order.lat is None and len(depot.orders) <= _FEWEST_OTHERS
            if is_settled or is_weak or not order.demand or _with_place(order) in mapping.choices:
                yield warning("far_order", where, text=text, order=order.id)
            else:
                samples, lines = line[place:][:1], {NIGHT: {_with_place(order): HOWEVER_FAR}}
                answers = [Answer(code="answer_however_far", columns=lines, is_assumed=True)]
                yield question(
                    "far_order", where, answers, text=text, order=order.id, samples=samples, cells=line
                )
        if len(far) > _MOST_NAMED:
            yield warning("more_far_orders", Where(depot=depot.name), count=len(far) - _MOST_NAMED)


def _visits_without_goods(orders: Table, depots: Sequence[Depot]) -> Iterator[Finding]:
    has_empty = (depot for depot in depots if not all(map(attrgetter("demand"), depot.orders)))
    visits = [
        (order.id, row)
        for depot in has_empty
        for order, row in zip(depot.orders, depot.order_rows, strict=True)
        if not order.demand and (order.service_time or order.setup_time)
    ]
    if visits:
        names = [name for name, _ in islice(visits, _MOST_NAMED)]
        where = orders.at(orders.used["demand"].index)
        yield warning("visit_without_goods", where, names=names, more=len(visits) - len(names))
