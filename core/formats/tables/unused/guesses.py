"""What an unused column may mean to the plan, by its header and its values."""

from collections.abc import Iterator

from ..columns import CLOSED, DAY_PARTS, HIGHEST_FIRST, ONE_FIRST
from ..headers.fields import AXES, FIELDS, POINTS, Value
from ..headers.measures import measure_of
from ..headers.phrases import meanings, parts_of
from ..headers.typos import corrected
from ..headers.units import LOAD_UNITS, bracket_of, unit_in_header
from ..headers.words import LENGTH, MONEY, SPEED, TIME, VOLUME, WEIGHT
from ..table import Table
from ..times import DAY, days_in
from .called_off import guess_status
from .claims import missing_ends
from .contents import Contents
from .guess import OPPOSITE, Guess, NightColumns, Reading, read_alone
from .links import guess_flag, guess_ids, guess_shared, is_skill
from .readable import readable
from .topics import Topic, end_named, is_harmless_phrase, stem_of

_LONGEST_STOP = 180  # minutes
_HEAVIEST_ORDER = 10_000  # of those that could be taken for an id or a price
_MOST_RETURNED = 5  # times the largest demand
_SHUT = {"closed", "closure", "shut", "lunch", "break", "pause", "not", "no", "blackout", "unavailable"}
_NO_MEASURE = {"per", "price", "rate", "day", "days", "tare", "id", "no", "code", "zone", *MONEY}
_AMOUNT = {"orders": "demand", "vehicles": "capacity"}
_SPANS = {"depots": ["time_window"], "orders": ["time_window"], "vehicles": ["shift", "break_window"]}
_PERIODS = {"depots": ["window"], "orders": ["window"], "vehicles": ["shift", "break"]}
_DURATIONS = {
    "depots": [],
    "orders": ["service_time", "setup_time"],
    "vehicles": ["max_duration", "reload_time"],
}
# For bare numbers, each target with the span that its largest value is usually in.
_NUMBERS = {
    "depots": [("stock", 0, 1e9), ("window_start", 240, DAY), ("window_end", 240, 2 * DAY)],
    "orders": [
        ("service_time", 2, _LONGEST_STOP),
        (f"priority ({ONE_FIRST})", 1, 10),
        (f"priority ({HIGHEST_FIRST})", 1, 100),
        ("service_time (seconds)", 120, 7200),
        ("window_start", 240, DAY),
        ("window_end", 240, 2 * DAY),
        ("max_visits", 1, 5),
        ("pickup_quantity", 0, 1e9),
    ],
    "vehicles": [
        ("count", 0, 200),
        ("speed", 10, 130),
        ("max_duration (hours)", 4, 16),
        ("max_duration (minutes)", 120, DAY),
        ("fixed_cost", 10, 1e9),
        ("cost_per_distance", 0, 5),
        ("cost_per_hour", 10, 100),
        ("max_distance", 50, 2000),
        ("max_stops", 3, 200),
    ],
}
_WHOLE = ("priority", "count", "max_visits", "max_stops")
_RULES = {Topic.RULE, Topic.MEASURE, Topic.SKILL}
# A second column for these is a customer's name or a street, and is there for the eye.
_PLAIN_FIELDS = ("id", "kind", "depot", *AXES, *POINTS)


def guess_of(column: Contents, night: NightColumns) -> Guess | None:
    """None if the column does not look as if it would change the plan."""
    if not column.values:
        return None
    if ids := guess_ids(column, night):
        numbers = _by_values(column, night) if column.numbers and not column.is_harmless else None
        return Guess(ids.holds, [*ids.readings, *(numbers.readings if numbers else [])])
    if found := guess_status(column) or guess_shared(column, night) or _by_header(column, night):
        return found
    if not column.is_harmless:
        return _by_values(column, night) or _like_rule(column)
    return _despite_header(column, night)


def _despite_header(column: Contents, night: NightColumns) -> Guess | None:
    """One harmless word, as in `Building closes`, says less than telling values or a unit do."""
    if all(":" in text for text in column.texts) and column.are_spans:
        return _by_values(column, night)
    if is_harmless_phrase(column.english) or Topic.RECORD in column.topics or column.flags:
        return None
    if column.clocks:
        return _times(column, night) if _are_promised(column) else None
    if column.numbers:
        return _named_measure(column, night)
    if column.units and (column.topics <= {Topic.SUBJECT, Topic.LABEL} or len(column.units[0]) == 1):
        return None  # a product's `500 g`, or a house's `12 m`
    is_telling = column.are_durations or column.are_day_parts or column.units or column.has_pickups
    needs = [name for name in column.names if is_skill(name)]
    return _by_values(column, night) if is_telling or 3 * len(needs) >= len(column.names) > 0 else None


def _are_promised(column: Contents) -> bool:
    """Whether times under a harmless header are a window's, and no record of what has happened."""
    if is_harmless_phrase(column.english) or Topic.RECORD in column.topics or column.are_timestamps:
        return False
    return column.are_round_times or bool(missing_ends(column.table) and end_named(column.english))


def _named_measure(column: Contents, night: NightColumns) -> Guess | None:
    """Numbers whose header says that they are a time or a load, as `Fuel (l)` does."""
    parts = parts_of(column.english)
    if not any(column.numbers) or not _NO_MEASURE.isdisjoint(parts):
        return None
    if column.kind == "orders" and ("time" in parts or _time_unit(column)):
        return _numbers(column, night)
    unit = unit_in_header(column.english, LOAD_UNITS)
    load = unit.dimension if unit else next((part for part in parts if part in ("weight", "volume")), "")
    given = (measure_of(column.table.english[used.index]).load for used in column.table.used.values())
    if not load or load in given:
        return None
    name = unit.name if unit else load
    is_limited = any(measure_of(other.english).load == load for other in _lone_loads(column, night))
    readings = [{column: _load_target(column, name)}] if is_limited else []
    readings += [{column: "demand"}] if column.kind == "orders" else []
    return Guess("load", readings) if readings else None


def _by_header(column: Contents, night: NightColumns) -> Guess | None:
    """A header that is understood, over cells that are not, or beside a better column for its field."""
    kind, table = column.kind, column.table
    if not column.is_ordinary and (field := corrected(kind, column.english)):
        is_plain = field in _PLAIN_FIELDS and (field in table.used or field != "depot")
        if is_plain:
            return None
        by_values = None if readable({column: field}) else _by_values(column, night)
        return by_values or Guess("rule", [{column: field}])
    found = [meaning for meaning in meanings(kind, column.english) if meaning.field not in _PLAIN_FIELDS]
    if found and found[0].field == "skills" and (column.are_prose or column.flags):
        return guess_flag(column, night) if column.flags else None
    if found and not column.is_harmless and not (column.are_dates and not any(column.clocks)):
        targets = (f"{each.field} ({each.unit.name})" if each.unit else each.field for each in found)
        if FIELDS[kind][found[0].field] is Value.TIME_OF_DAY and column.numbers and max(column.numbers) <= 24:
            return Guess(
                "times", read_alone(column, f"{found[0].field} (clock)", f"{found[0].field} (hours)")
            )
        named, by_values = read_alone(column, *targets), _by_values(column, night)
        held = by_values.readings if by_values else []
        if column.numbers:  # they could be anything, so the header goes first
            return Guess("rule", named if any(map(readable, named)) else held)
        return Guess("rule", [*held, *named])
    if kind != "depots" and measure_of(column.english).is_usual and any(column.numbers):
        return Guess("load", [*_loads(column, night), {column: _AMOUNT[kind]}])
    return None


def _by_values(column: Contents, night: NightColumns) -> Guess | None:
    if column.flags:
        return guess_flag(column, night)
    if column.are_spans:
        spans = [_next_free(column.table, span) for span in _SPANS[column.kind]]
        if column.kind != "vehicles" and not _SHUT.isdisjoint(parts_of(column.english)):
            spans.insert(0, f"{spans[0]} ({CLOSED})")
        return Guess("spans", [{column: span} for span in spans])
    if column.are_day_parts and column.kind == "orders":
        return Guess("spans", [{column: f"{_next_free(column.table, 'time_window')} ({DAY_PARTS})"}])
    if column.clocks:
        return _times(column, night)
    if column.are_durations:
        return Guess("durations", read_alone(column, *_DURATIONS[column.kind]))
    if column.are_points:
        return Guess("coordinates", read_alone(column, "coordinates"))
    if column.numbers:
        named = _named_measure(column, night) if column.is_ordinary else None
        return named or _degrees(column, night) or _numbers(column, night)
    if column.units:
        return _measured(column)
    return _words_of_orders(column) if column.kind == "orders" else None


def _words_of_orders(column: Contents) -> Guess | None:
    if column.are_priorities and not column.is_constant:
        return Guess(
            "priorities", [{column: f"priority ({column.ranking})" if column.ranking else "priority"}]
        )
    if column.has_pickups:
        return Guess("kinds", [{column: "kind"}])
    if column.is_few and any(map(is_skill, column.names)):
        return Guess("skills", [{column: "skills"}])
    return None


def _times(column: Contents, night: NightColumns) -> Guess | None:
    table, missing = column.table, missing_ends(column.table)
    is_dated_end = any(Contents(table, known.index).are_dates for known in missing.values())
    is_hinted = is_dated_end or bool(column.topics & _RULES) or end_named(column.english) is not None
    is_past = table.first_day and all(
        max(days_in(cell), default=table.first_day) < table.first_day for cell in column.values
    )
    if is_past or (column.are_timestamps and not (is_hinted and any(column.clocks))):
        return None
    readings = read_alone(column, *(key.replace("#", "_") for key in missing))
    if pair := _start_and_end(column, night):
        for period in _PERIODS[column.kind]:
            ends = (_next_free(table, f"{period}_{side}") for side in ("start", "end"))
            readings.append(dict(zip(pair, ends, strict=True)))
        return Guess("times", readings)
    sides = ("start", "end") if end_named(column.english) is Topic.START else ("end", "start")
    fields = [*(f"{_PERIODS[column.kind][0]}_{side}" for side in sides), "release_time"]
    durations = [] if column.are_dates else _DURATIONS[column.kind][:1]
    if column.kind == "vehicles":
        fields += durations
    elif max(column.clocks) <= _LONGEST_STOP:
        fields = [*durations, *fields]
    return Guess(
        "times", [*readings, *read_alone(column, *(each for each in fields if each not in table.used))]
    )


def _start_and_end(column: Contents, night: NightColumns) -> tuple[Contents, Contents] | None:
    """The column and a later one that may be the two ends of a period, in this order."""
    for other in night.unused(column.kind):
        is_near = other.index == column.index + 1 or stem_of(other.english) == stem_of(column.english)
        if other.index <= column.index or not is_near or not other.clocks:
            continue
        if other.is_harmless and not _are_promised(other):
            continue
        if min(*column.clocks, *other.clocks) > _LONGEST_STOP or end_named(other.english):
            return (column, other) if min(column.clocks) <= min(other.clocks) else (other, column)
    return None


def _degrees(column: Contents, night: NightColumns) -> Guess | None:
    beside = [other for other in night.unused(column.kind) if other.index == column.index + 1]
    if column.kind == "vehicles" or not (beside and column.are_degrees and beside[0].are_degrees):
        return None
    ways = ("lat", "lon"), ("lon", "lat")
    return Guess("coordinates", [{column: first, beside[0]: second} for first, second in ways])


def _numbers(column: Contents, night: NightColumns) -> Guess | None:
    table, largest, parts = column.table, max(column.numbers), parts_of(column.english)
    ends = [
        key.replace("#", "_")
        for key, known in missing_ends(table).items()
        if largest <= 2 * DAY and Contents(table, known.index).numbers
    ]
    is_weight = largest < _HEAVIEST_ORDER and bool(_lone_loads(column, night))
    is_expected = ends or is_weight or column.topics & _RULES
    if not any(column.numbers) or (not is_expected and (column.are_identifiers or column.are_money)):
        return None
    if ("cost" in parts and column.kind != "vehicles") or (column.is_ordinary and not _time_unit(column)):
        return None
    is_whole = all(number % 1 == 0 for number in column.numbers)
    fields = [
        target
        for target, low, high in _NUMBERS[column.kind]
        if low <= largest <= high or _shares_a_word(target, parts)
        if target.partition(" ")[0] not in table.used and (is_whole or not target.startswith(_WHOLE))
    ]
    if min(column.numbers) < 1:  # no limit of visits or stops is 0
        fields = [target for target in fields if target not in ("max_visits", "max_stops")]
    fields.sort(key=lambda target: not _shares_a_word(target, parts))
    unit = _time_unit(column)
    timed = [f"{field} ({unit})" for field in _DURATIONS[column.kind] if unit]
    if "pickup_quantity" in fields and not (_is_like_demand(column, night) or "pickup" in parts):
        fields.remove("pickup_quantity")
    readings = [*read_alone(column, *ends, *timed), *_loads(column, night), *read_alone(column, *fields)]
    return Guess("numbers", readings) if readings or column.topics & _RULES else None


def _time_unit(column: Contents) -> str:
    """Outside brackets `min` may be a minimum, and `m` may be metres anywhere."""
    spelt = [part for part in parts_of(column.english) if len(part) > 3]
    bracket = bracket_of(column.english).casefold().rstrip(".")
    return next((TIME[part].name for part in (*spelt, bracket) if part in TIME and part != "m"), "")


def _is_like_demand(column: Contents, night: NightColumns) -> bool:
    demands = [number for other in night.used("orders", "demand") for number in other.numbers]
    return not demands or max(column.numbers) <= _MOST_RETURNED * max(demands)


def _shares_a_word(target: str, parts: list[str]) -> bool:
    """As `Dlv. prio` does with `priority`."""
    own = [word for word in target.partition(" ")[0].split("_") if len(word) > 3 and word != "time"]
    return any(word.startswith(part) for word in own for part in parts if len(part) > 3)


def _lone_loads(column: Contents, night: NightColumns) -> list[Contents]:
    """The other table's weights and volumes that limit nothing."""
    others = night.unused(OPPOSITE[column.kind])
    return [other for other in others if measure_of(other.english).is_usual and other.numbers]


def _loads(column: Contents, night: NightColumns) -> Iterator[Reading]:
    """The column as a load of the orders with its limit among the vehicles, or the other way round."""
    own = measure_of(column.english)
    for other in _lone_loads(column, night):
        theirs = measure_of(other.english)
        if not own.is_usual:
            yield {column: _load_target(column, theirs.name)}
    for other in night.unused(OPPOSITE[column.kind]):
        if other.is_harmless or measure_of(other.english).is_usual or not other.numbers or other.flags:
            continue
        if own.is_usual:
            yield {other: _load_target(other, own.name)}
        elif other.is_ordinary or other.are_identifiers:
            continue
        elif other.header == column.header or max(*other.numbers, *column.numbers) >= 500:
            yield {column: _load_target(column, "kg"), other: _load_target(other, "kg")}


def _load_target(column: Contents, name: str) -> str:
    return f"total_{name}" if column.kind == "orders" else f"max_{name}"


def _measured(column: Contents) -> Guess | None:
    """Numbers with a unit, as in `12 kg`."""
    unit = column.units[0]
    if column.kind != "depots" and (load := WEIGHT.get(unit) or VOLUME.get(unit)):
        return Guess("load", read_alone(column, _load_target(column, load.name)))
    if column.kind == "vehicles" and (unit in SPEED or unit in LENGTH):
        return Guess("numbers", read_alone(column, "speed" if unit in SPEED else "max_distance"))
    return None


def _like_rule(column: Contents) -> Guess | None:
    """Words under a header such as `Access restrictions`, which no field can hold."""
    names_its_driver = column.kind == "vehicles" and "driver" in parts_of(column.english)
    if not (column.are_words and column.topics & _RULES) or column.are_prose or names_its_driver:
        return None
    return Guess("rule", read_alone(column, "skills") if Topic.SKILL in column.topics else [])


def _next_free(table: Table, field: str) -> str:
    """`time_window_2`, if the orders have a first window in any form. The same goes for a break."""
    family = field.removeprefix("time_").partition("_")[0]
    taken = [
        key.partition("#")[2] or "1" for key in table.used if key.removeprefix("time_").startswith(family)
    ]
    is_single = family == "shift" or table.kind == "depots" or (family == "break" and field not in table.used)
    return field if is_single or not taken else f"{field}_{min(int(max(taken)) + 1, 9)}"
