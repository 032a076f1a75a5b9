"""What an unused column may mean to the plan, by its header, its values and the other tables' values."""

from collections.abc import Iterator
from typing import NamedTuple

from .. import statuses
from ..columns import A_FIRST, HIGHEST_FIRST, ONE_FIRST
from ..headers.fields import AXES, FIELDS, POINTS, Value
from ..headers.measures import measure_of
from ..headers.phrases import meanings, parts_of
from ..headers.typos import corrected
from ..headers.words import LENGTH, SPEED, TIME, VOLUME, WEIGHT
from ..loads import MOST, PER_UNIT, TOTAL
from ..table import Table
from .claims import missing_ends
from .contents import Contents
from .topics import Topic, end_named, is_harmless, stem_of, topics_of

# The targets of one or more columns.
Reading = dict[Contents, str]

_MOST_COLUMNS = 200
_SPAN = {"depots": "time_window", "orders": "time_window", "vehicles": "shift"}
_PERIOD = {"depots": ["window"], "orders": ["window"], "vehicles": ["shift", "break"]}
_LONGEST_STOP = 180  # minutes
_DURATIONS = {
    "depots": [],
    "orders": ["service_time", "setup_time"],
    "vehicles": ["max_duration", "reload_time"],
}
# For bare numbers, each field with the span that its largest value is usually in.
_NUMBERS = {
    "depots": [("stock", 0, 1e9), ("window_start", 240, 1440), ("window_end", 240, 2880)],
    "orders": [
        ("service_time", 2, _LONGEST_STOP),
        (f"priority ({ONE_FIRST})", 1, 10),
        (f"priority ({HIGHEST_FIRST})", 1, 100),
        ("service_time (seconds)", 120, 7200),
        ("window_start", 240, 1440),
        ("window_end", 240, 2880),
        ("max_visits", 1, 5),
        ("pickup_quantity", 0, 1e9),
    ],
    "vehicles": [
        ("count", 0, 200),
        ("speed", 10, 130),
        ("max_duration (hours)", 4, 16),
        ("max_duration (minutes)", 120, 1440),
        ("fixed_cost", 10, 1e9),
        ("cost_per_distance", 0, 5),
        ("max_distance", 50, 2000),
        ("max_stops", 3, 200),
    ],
}
_FLAGS = {"orders": ["may_split", "is_pickup", "priority"], "vehicles": ["return_to_depot"], "depots": []}
# A second column for these is a customer's name or a street, and is there for the eye.
_PLAIN_FIELDS = ("id", "kind", "depot", *AXES, *POINTS)


class Guess(NamedTuple):
    """`holds` says what kind of values it has. The likeliest reading is the first."""

    holds: str
    readings: list[Reading]
    samples: list[str] | None = None  # if some values are more telling than the first


class Guesser:
    def __init__(self, tables: dict[str, Table]) -> None:
        self._tables = tables
        self._columns = {
            kind: [Contents(table, index) for index in range(min(len(table.header), 5 * _MOST_COLUMNS))]
            for kind, table in tables.items()
        }
        self.unused = {
            kind: [
                self._columns[kind][index]
                for index in table.unused()[:_MOST_COLUMNS]
                if index not in table.columns.mapped | table.columns.roles
                and index < len(self._columns[kind])
            ]
            for kind, table in tables.items()
        }

    def guess(self, column: Contents) -> Guess | None:
        """None if the column does not look as if it would change the plan."""
        if not column.values:
            return None
        guess = _status(column) or self._link(column) or self._by_header(column)
        if guess or not is_harmless(column.english):
            return guess or self._by_values(column) or _like_rule(column)
        is_timed = column.are_spans and all(":" in text for text in column.texts)
        is_due = Topic.DAY in topics_of(column.english) and column.clocks and missing_ends(column.table)
        return self._by_values(column) if is_timed or is_due else None

    def _used(self, kind: str, field: str) -> list[Contents]:
        used = self._tables[kind].used.items() if kind in self._tables else ()
        return [self._columns[kind][it.index] for key, it in used if key.partition("#")[0] == field]

    def _by_header(self, column: Contents) -> Guess | None:
        """A header that is understood, over cells that are not, or beside a better column for its field."""
        table = column.table
        found = [it for it in meanings(table.kind, column.english) if it.field not in _PLAIN_FIELDS]
        if field := corrected(table.kind, column.english):
            is_plain = field in _PLAIN_FIELDS and (field in table.used or field != "depot")
            return None if is_plain else Guess("rule", [{column: field}])
        if found and not (column.are_dates and not any(column.clocks)):
            if found[0].field == "skills" and (column.are_prose or column.flags):
                return self._flag(column) if column.flags else None
            units = (f"{it.field} ({it.unit.name})" if it.unit else it.field for it in found)
            if (
                column.numbers
                and max(column.numbers) <= 24
                and FIELDS[table.kind][found[0].field] is Value.TIME_OF_DAY
            ):
                return Guess(
                    "times", _each(column, *(f"{found[0].field} ({it})" for it in ("clock", "hours")))
                )
            by_values = None if column.numbers else self._by_values(column)
            return Guess("rule", [*(by_values.readings if by_values else []), *_each(column, *units)])
        if table.kind != "depots" and measure_of(column.english).is_usual and any(column.numbers):
            return Guess("load", [*self._loads(column), {column: _AMOUNT[table.kind]}])
        return None

    def _by_values(self, column: Contents) -> Guess | None:
        kind = column.table.kind
        if column.flags:
            return self._flag(column)
        if column.are_spans:
            spans = [_SPAN[kind], *(["break_window"] if kind == "vehicles" else [])]
            return Guess("spans", [{column: _next_free(column.table, span)} for span in spans])
        if column.clocks:
            return self._times(column)
        if column.are_durations:
            return Guess("durations", _each(column, *_DURATIONS[kind]))
        if column.are_points:
            return Guess("coordinates", _each(column, "coordinates"))
        if column.numbers:
            return self._numbers(column)
        if column.units:
            return _measured(column)
        if kind == "orders" and column.are_priorities and not column.is_constant:
            return Guess(
                "priorities", [{column: f"priority ({A_FIRST})" if column.are_classes else "priority"}]
            )
        if kind == "orders" and column.has_pickups:
            return Guess("kinds", [{column: "kind"}])
        if kind == "orders" and column.is_few and any(map(_is_skill, column.names)):
            return Guess("skills", [{column: "skills"}])
        return None

    def _times(self, column: Contents) -> Guess | None:
        table, missing = column.table, missing_ends(column.table)
        is_hinted = bool(missing) or Topic.RULE in topics_of(column.english)
        if column.are_timestamps and not (is_hinted and any(column.clocks)):
            return None
        readings = [{column: key.replace("#", "_")} for key in missing]
        if pair := self._pair_of_times(column):
            for period in _PERIOD[table.kind]:
                start, end = (_next_free(table, f"{period}_{side}") for side in ("start", "end"))
                readings.append({pair[0]: start, pair[1]: end})
            return Guess("times", readings)
        sides = ("start", "end") if end_named(column.english) is Topic.START else ("end", "start")
        fields = [f"{_PERIOD[table.kind][0]}_{side}" for side in sides] + ["release_time"]
        if not column.are_dates and max(column.clocks) <= (
            _LONGEST_STOP if table.kind == "orders" else 12 * 60
        ):
            fields.insert(0 if table.kind == "orders" else 2, (_DURATIONS[table.kind] or [""])[0])
        return Guess("times", [*readings, *_each(column, *(it for it in fields if it not in table.used))])

    def _pair_of_times(self, column: Contents) -> tuple[Contents, Contents] | None:
        """The column and a neighbour that may be a start and an end, in this order."""
        for other in self.unused[column.table.kind]:
            is_near = other.index == column.index + 1 or stem_of(other.english) == stem_of(column.english)
            if other.index <= column.index or not is_near or not other.clocks or is_harmless(other.english):
                continue
            if min(*column.clocks, *other.clocks) > _LONGEST_STOP or end_named(other.english):
                return (column, other) if min(column.clocks) <= min(other.clocks) else (other, column)
        return None

    def _numbers(self, column: Contents) -> Guess | None:
        table, largest, topics = column.table, max(column.numbers), topics_of(column.english)
        if column.are_degrees:
            axes = [other for other in self.unused[table.kind] if other.numbers and other.are_degrees]
            after = [other for other in axes if other.index == column.index + 1]
            if after and table.kind != "vehicles":
                both = ("lat", "lon"), ("lon", "lat")
                return Guess("coordinates", [{column: one, after[0]: other} for one, other in both])
        loads = list(self._loads(column))
        ends = [key.replace("#", "_") for key in missing_ends(table)]
        is_expected = ends or topics & {Topic.RULE, Topic.SKILL} or self._lone_loads(column)
        if not any(column.numbers) or (not is_expected and (column.are_identifiers or column.are_money)):
            return None
        if topics & {Topic.RULE, Topic.SKILL} == {Topic.RULE} and "cost" in parts_of(column.english):
            prices = ["fixed_cost", "cost_per_distance", "cost_per_hour"]
            return Guess("numbers", _each(column, *prices)) if table.kind == "vehicles" else None
        is_whole = all(number % 1 == 0 for number in column.numbers)
        fields = [
            target
            for target, low, high in _NUMBERS[table.kind]
            if low <= largest <= high
            and target.partition(" ")[0] not in table.used
            and (is_whole or not target.startswith(("priority", "count", "max_visits", "max_stops")))
        ]
        unit = next(
            (TIME[part].name for part in parts_of(column.english) if len(part) > 2 and part in TIME), ""
        )
        timed = [f"{field} ({unit})" for field in _DURATIONS[table.kind] if unit]
        return Guess("numbers", [*_each(column, *ends, *timed), *loads, *_each(column, *fields)])

    def _lone_loads(self, column: Contents) -> list[Contents]:
        """The other table's weights and volumes that limit nothing."""
        others = self.unused.get(_OTHER.get(column.table.kind, ""), [])
        return [other for other in others if measure_of(other.english).is_usual and other.numbers]

    def _loads(self, column: Contents) -> Iterator[Reading]:
        """The column as a load of the orders with its limit among the vehicles, or the other way round."""
        kind, own = column.table.kind, measure_of(column.english)
        for other in self._lone_loads(column):
            theirs = measure_of(other.english)
            if not own.is_usual or own.load == theirs.load:
                yield {column: _load_target(kind, theirs.name)}
        for other in self.unused.get(_OTHER.get(kind, ""), []):
            is_unknown = not (is_harmless(other.english) or measure_of(other.english).is_usual)
            is_twin = other.header == column.header and not _has_load(column.table, "kg")
            if is_unknown and other.numbers and not other.flags and (own.is_usual or is_twin):
                name = own.name if own.is_usual else "kg"
                ours = {} if own.is_usual else {column: _load_target(kind, name)}
                yield ours | {other: _load_target(other.table.kind, name)}

    def _flag(self, column: Contents) -> Guess | None:
        kind, topics = column.table.kind, topics_of(column.english)
        is_telling = bool(topics & {Topic.SKILL, Topic.RULE}) and column.flags == {True} and kind == "orders"
        if column.texts == ["1"] and kind == "vehicles" and "count" not in column.table.used:
            return Guess("numbers", _each(column, "count"))
        if kind == "depots" or column.flags == {False} or (column.is_constant and not is_telling):
            return None
        words = [word for word in statuses.plain(column.english).split() if word not in _NEEDING]
        skill = " ".join(words) or "yes"
        readings: list[Reading] = []
        for listed in self._used(_OTHER[kind], "skills"):
            alike = (name for name in listed.names if name.replace(" ", "") == skill.replace(" ", ""))
            names = list(alike) or sorted(listed.names - {""})[:3]
            readings += [{column: f"skills ({name})"} for name in names if not listed.flags]
        for other in self.unused.get(_OTHER[kind], []):
            is_twin = not set(words).isdisjoint(statuses.plain(other.english).split())
            if other.flags and (is_twin or Topic.SKILL in topics & topics_of(other.english)):
                readings.insert(
                    0 if is_twin else len(readings), dict.fromkeys((column, other), f"skills ({skill})")
                )
        if Topic.SKILL in topics:
            return Guess("flags", readings or [{column: f"skills ({skill})"}])
        off = statuses.CALLED_OFF[kind]
        fields = [field for field in _FLAGS[kind] if field not in column.table.used]
        counts = (
            ["count"] if column.numbers and kind == "vehicles" and "count" not in column.table.used else []
        )
        return Guess("flags", [*readings, *_each(column, *counts, off, f"{off} (no)", *fields)])

    def _link(self, column: Contents) -> Guess | None:
        """Values that another table has too: the ids of depots or vehicles, or skills."""
        kind, topics, parts = column.table.kind, topics_of(column.english), set(parts_of(column.english))
        if kind == "depots" or topics & {Topic.REMARK, Topic.MONEY, Topic.RECORD, Topic.STATUS}:
            return None
        is_number = bool(column.numbers or column.flags)
        if is_number and is_harmless(column.english) and parts.isdisjoint(_OF_THE_FLEET):
            return None
        readings: list[Reading] = []
        field = "end_depot" if "depot" in column.table.used else "depot"
        depots = [ids for ids in self._columns.get("depots", []) if _names_depots(ids)]
        if field not in column.table.used and any(_are_among(column, ids) for ids in depots):
            readings += _each(column, field)
        if kind == "orders" and any(_are_among(column, ids) for ids in self._used("vehicles", "id")):
            readings.append({column: "assigned_vehicle"})
        if readings and is_number and not is_harmless(column.english) and (guess := self._by_values(column)):
            return Guess(guess.holds, [*readings, *guess.readings])
        if readings:
            return Guess("vehicles" if readings[0][column] == "assigned_vehicle" else "depots", readings)
        if is_number or column.clocks or column.are_dates or column.are_spans or column.names <= _COLOURS:
            return None
        if any(column.names & other.names for other in self._used(_OTHER[kind], "skills")):
            return Guess("skills", [{column: "skills"}])
        for other in self.unused.get("vehicles", []) if kind == "orders" else []:
            is_shared = 2 * len(column.names & other.names) >= len(column.names) and not other.are_prose
            suits_all = other.is_constant and column.names <= other.names
            if is_shared and not suits_all and Topic.REMARK not in topics_of(other.english):
                return Guess("shared", [{column: "skills", other: "skills"}])
        for other in self.unused.get("depots", []) if "depot" not in column.table.used else []:
            if Topic.REMARK not in topics_of(other.english) and _are_among(column, other):
                return Guess("depots", [{column: "depot", other: "id"}])
        return None


_OTHER = {"orders": "vehicles", "vehicles": "orders"}
_AMOUNT = {"orders": "demand", "vehicles": "capacity"}
_NEEDING = {"needs", "need", "needed", "requires", "required", "has", "is", "with"}
_OF_THE_FLEET = {"vehicle", "truck", "van", "route", "depot", "warehouse", "hub", "branch", "plant"}
_COLOURS = {"red", "green", "blue", "white", "black", "grey", "gray", "yellow", "orange", "silver", "brown"}


def _status(column: Contents) -> Guess | None:
    """Words, dates or a yes that would take rows out of the plan."""
    kind, topics = column.table.kind, topics_of(column.english)
    if kind == "depots" or not (column.is_few or Topic.CANCELLATION in topics):
        return None
    off = statuses.CALLED_OFF[kind]
    if Topic.CANCELLATION in topics and (True in column.flags or (kind == "orders" and column.are_dates)):
        return Guess(off, [{column: off}], [it for it in column.texts if statuses.flag_in(it) is not False])
    if topics & {Topic.ACTIVE, Topic.STATUS} and False in column.flags and not is_harmless(column.english):
        return Guess(off, _each(column, f"{off} (no)", off))
    is_aside = is_harmless(column.english) and not (Topic.STATUS in topics and Topic.LABEL in topics)
    stopped = [text for text in column.texts if statuses.says_off(kind, text)]
    if is_aside and Topic.STATUS not in topics:  # a note that says "hold at gate" calls nothing off
        stopped = [text for text in stopped if Topic.CANCELLATION in topics_of(text) and " " not in text]
    done = [text for text in column.texts if kind == "orders" and statuses.says_done(text)]
    strange = [
        text
        for text in column.texts
        if "status" in column.english.casefold()
        or (Topic.STATUS in topics and len(text) > 3 and kind != "orders")
        if text not in (*stopped, *done) and not statuses.says_in_order(text)
    ]
    if is_aside or column.is_constant or column.flags:
        strange = []
    targets = [f"{off} ({'; '.join(stopped)})"] if stopped and done else []
    if not is_aside or not done:
        stopped += done
        targets = [off, *targets] if stopped else []
    elif stopped:
        return Guess(off, _each(column, *targets), stopped)
    targets += [f"{off} ({'; '.join([*stopped, text])})" for text in strange[:4]]
    return Guess(off, _each(column, *targets), stopped or strange) if targets else None


def _measured(column: Contents) -> Guess | None:
    """Numbers with a unit, as in `12 kg`."""
    kind, unit = column.table.kind, column.units[0]
    if kind != "depots" and (load := WEIGHT.get(unit) or VOLUME.get(unit)):
        return Guess("load", _each(column, _load_target(kind, load.name)))
    if kind == "vehicles" and (unit in SPEED or unit in LENGTH):
        return Guess("numbers", _each(column, "speed" if unit in SPEED else "max_distance"))
    return None


def _like_rule(column: Contents) -> Guess | None:
    """Words under a header such as `Access restrictions`, which no field can hold."""
    is_void = column.flags or column.numbers or column.are_dates or column.are_prose
    if is_void or not topics_of(column.english) & {Topic.RULE, Topic.SKILL}:
        return None
    return Guess("rule", _each(column, "skills") if Topic.SKILL in topics_of(column.english) else [])


def _each(column: Contents, *targets: str) -> list[Reading]:
    """One reading for each target that the column's table has a field for."""
    fields = FIELDS[column.table.kind]
    return [
        {column: target}
        for target in targets
        if target.partition(" ")[0].rstrip("_123456789") in fields or measure_of(target).is_usual
    ]


def _next_free(table: Table, field: str) -> str:
    """`time_window_2`, if the table has a first window in any form."""
    family = field.removeprefix("time_").partition("_")[0]
    taken = [
        key.partition("#")[2] or "1" for key in table.used if key.removeprefix("time_").startswith(family)
    ]
    is_single = family == "shift" or table.kind == "depots" or (family == "break" and field not in table.used)
    return field if is_single or not taken else f"{field}_{min(int(max(taken)) + 1, 9)}"


def _load_target(kind: str, name: str) -> str:
    return f"total_{name}" if kind == "orders" else f"max_{name}"


def _has_load(table: Table, name: str) -> bool:
    return any(prefix + name in table.used for prefix in (PER_UNIT, TOTAL, MOST))


def _is_skill(name: str) -> bool:
    return Topic.SKILL in topics_of(name) and (" " not in name or "lift" in name)


def _names_depots(column: Contents) -> bool:
    used = column.table.used.get("id")
    return (used is not None and used.index == column.index) or "name" in parts_of(column.english)


def _are_among(column: Contents, ids: Contents) -> bool:
    """With only one depot or vehicle to choose from, naming it changes nothing."""
    known = {text.casefold() for text in ids.texts}
    return len(known) > 1 and 3 * sum(text.casefold() in known for text in column.texts) >= 2 * len(
        column.texts
    )
