"""Which column holds which field: as the planner maps it, by its name, or by the words of its header."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from string import ascii_uppercase

from ...model import Fault, InputError
from ...model.findings import Finding, warning
from ...model.wording import quoted
from .headers.fields import AXES, FIELDS, LIMITS, NUMBERED, POINTS, Value, scale, units_of
from .headers.mapping import ColumnMapping
from .headers.measures import measure_of
from .headers.names import named, squeezed
from .headers.phrases import QUANTITIES, Meaning, is_size, meanings
from .headers.translation import in_english, is_complete
from .headers.typos import corrected
from .headers.units import BRACKETED, LOAD_UNITS, unit_in_header, without_bracket
from .headers.words import TIME, Unit, terms

INFO, IGNORE = "info", "ignore"
SKIP_BAD_CELLS = "skip bad cells"  # alone, or after a target and a comma
ONE_FIRST, A_FIRST, HIGHEST_FIRST = "1 first", "A first", "highest first"
UNIT = "unit"  # of another column, row by row
SAME_UNIT = "same unit"
LATEST_START, END_OF_BREAK = "latest start", "end of break"
DAY_PARTS, CLOSED = "parts of the day", "closed"
# These targets take words in brackets, and several columns may have the last three.
_WITH_DETAIL = re.compile(
    rf"(priority) *\(({ONE_FIRST}|{A_FIRST}|{HIGHEST_FIRST}|[A-Z](?:; [A-Z])+)\)"
    r"|(skills|cancelled|unavailable) *\((.+)\)"
)
_CONFIRMING = re.compile(
    rf"(capacity) *\(({SAME_UNIT})\)"
    rf"|(time_window(?:_[0-9])?) *\(({DAY_PARTS}|{CLOSED})\)"
    rf"|(breaks|break_(?:end|window)(?:_[0-9])?) *\(({LATEST_START}|{END_OF_BREAK})\)"
)
REPEATABLE = {*LIMITS, "skills", "cancelled", "unavailable"}
# These say what a column is for, although it is no field of an order or a vehicle.
DATE, DAY_FIRST, MONTH_FIRST, PLAN_ALL = "date", "date (day first)", "date (month first)", "date (plan all)"
CUSTOMER_KEY, START = "customer_key", "start_"
ROLES = {
    "depots": [],
    "orders": [CUSTOMER_KEY, DATE, DAY_FIRST, MONTH_FIRST, PLAN_ALL],
    "vehicles": [START + field for field in (*AXES, *POINTS)],
}
_NEEDED = {"id", "demand", "capacity", *AXES, *POINTS}
_YES_OR_NO = (Value.FLAG, Value.AVAILABILITY, Value.ORDER_STATUS, Value.VEHICLE_STATUS)
_MOST_UNDERSTOOD = 1000
_WITH_UNIT = re.compile(r"(?P<field>[a-z_]+?)(?:_(?P<number>[0-9]))?(?: *\((?P<unit>.*)\))?")


@dataclass
class Column:
    index: int
    header: str
    value: Value
    strict: bool  # whether a bad cell is a fault, and not just a warning
    unit: Unit | None = None
    scale: float = 1
    detail: str = ""  # as in `priority (1 first)`, `skills (chilled)` and `cancelled (void; on hold)`

    @property
    def letters(self) -> list[str]:
        """Of priorities that are letters, from the first to the last."""
        if self.detail == A_FIRST:
            return list(ascii_uppercase)
        return self.detail.split("; ") if ";" in self.detail else []

    @property
    def says_yes_or_no(self) -> bool:
        return self.value in _YES_OR_NO or (self.value is Value.NAMES and self.detail != "")


@dataclass
class UnitColumn:
    index: int
    is_needed: bool  # its rows differ, so that an empty cell says too little


class Columns:
    """`used` is by key: a field's name, with `#2` for a second window, or a load such as `total kg`.

    `english` has each header in English. Whatever goes by a header's words goes by these.
    """

    def __init__(self, kind: str, header: list[str], mapping: ColumnMapping) -> None:
        self.kind, self.header = kind, header
        self.used: dict[str, Column] = {}
        self.mapped: dict[int, str] = {}
        self.forgiven: set[int] = set()  # the columns whose bad cells the planner wants skipped
        self.roles: dict[int, str] = {}
        self.unit_columns: dict[int, UnitColumn] = {}  # by the column whose unit they hold
        self.holding_units: dict[int, bool] = {}  # the columns of units, and whether the mapping says so
        self.row_units: dict[int, Unit] = {}  # what a load with a column of units is converted to
        self.faults: list[str] = []
        self.warnings: list[Finding] = []
        self._map(mapping)
        typed = [self.mapped.get(index, name) for index, name in enumerate(header[:_MOST_UNDERSTOOD])]
        self._is_complete = is_complete(kind, typed)  # without a translation
        self.english = in_english(kind, header, is_complete=self._is_complete)

    def match(self, fits: Callable[[str, Column], bool], repeats: Callable[[int], bool]) -> None:
        """`fits` tells whether a column's cells suit a field, and `repeats` whether two are alike."""
        self._match_names(repeats)
        self._match_phrases(fits)

    def spare(self) -> dict[int, str]:
        """The columns that may still be given a meaning, each by the name that it goes by."""
        taken = {column.index for column in self.used.values()}
        return {
            index: self.name_of(index)
            for index in range(min(len(self.header), _MOST_UNDERSTOOD))
            if index not in taken and self.mapped.get(index, self.header[index]) not in (INFO, IGNORE)
        }

    def name(self, key: str) -> str:
        return self.name_of(self.used[key].index)

    def name_of(self, index: int) -> str:
        """Its header or its target. A load that names no unit gets that of its rows or of its header."""
        name, unit = self.english[index], self.row_units.get(index)
        if index in self.mapped:
            name = _field_and_detail(self.mapped[index])[0]
            unit = unit or unit_in_header(self.header[index], LOAD_UNITS)
        if unit and not (measure := measure_of(name)).unit:
            is_amount = any(
                self.used[key].index == index for key in self.used.keys() & {"demand", "capacity"}
            )
            if measure.load == unit.dimension or (is_amount and index not in self.mapped):
                return f"{name if measure.load == unit.dimension else 'quantity'} ({unit.name})"
            if is_amount and not measure.load:
                return f"{name} ({unit.name})"
        return name

    @property
    def has_coordinates(self) -> bool:
        used = self.used.keys()
        return {"x", "y"} <= used or {"lat", "lon"} <= used or not used.isdisjoint(POINTS)

    def _column(self, index: int, meaning: Meaning, *, strict: bool) -> Column:
        value = FIELDS[self.kind][meaning.field]
        factor = 1 if value is Value.COORDINATE else scale(value, meaning.unit)
        return Column(index, self.header[index], value, strict, meaning.unit, factor)

    def _key(self, meaning: Meaning, *, is_mapped: bool = False) -> str:
        number = meaning.number
        if meaning.field in LIMITS or (is_mapped and meaning.field in REPEATABLE and number == 1):
            number = 1 + sum(key.partition("#")[0] == meaning.field for key in self.used)
        return meaning.field if number == 1 else f"{meaning.field}#{number}"

    def _map(self, mapping: ColumnMapping) -> None:
        indices = {squeezed(name) or name: index for index, name in reversed(list(enumerate(self.header)))}
        # A column without a header of its own goes by its number.
        indices = {f"column{index + 1}": index for index in range(len(self.header))} | indices
        own, faults = mapping.headers.get(self.kind, {}), []
        # A table's own lines may leave out a header's unit, which may have come from the row under it.
        bare = {squeezed(without_bracket(name)): index for index, name in enumerate(self.header) if own}
        whole = {indices[key] for key in map(squeezed, own) if key in indices}
        bare = {key: index for key, index in bare.items() if key and index not in whole}
        indices = {key: bare[key] for key in map(squeezed, own) if key in bare} | indices
        for left, right in mapping.pairs(self.kind).items():
            # A line may be written either way round.
            ways = [
                (self.header.index(name) if name in self.header else indices[key], target.strip())
                for name, target in ((left, right), (right, left))
                if name and (key := squeezed(name) or name) in indices
            ]
            index, target = next((way for way in ways if self._is_target(way[1])), (None, ""))
            if index is None and left in own and ways:
                hint = f"did you mean {quoted(near)}?" if (near := corrected(self.kind, ways[0][1])) else ""
                known = f"known are {', '.join(FIELDS[self.kind])}, {INFO} and {IGNORE}"
                cause = f"{quoted(ways[0][1])} is no field of {self.kind}; {hint or known}"
                faults.append(Fault(f"[{self.kind}] {quoted(left)}", cause))
            elif index is None and left in own:
                self.warnings.append(warning("mapping_without_column", left=left, right=right))
            elif index is not None and target in ROLES[self.kind]:
                self.roles[index] = target
                if target != CUSTOMER_KEY:  # which may be the order's id too
                    self.mapped[index] = INFO
            elif index is not None:
                if target.endswith(SKIP_BAD_CELLS):
                    self.forgiven.add(index)
                if target := _without_skipping(target):
                    self.mapped[index] = target
        for index, target in self.mapped.items():
            if meaning := self._mapped_meaning(target):
                if rival := self.used.get(key := self._key(meaning, is_mapped=True)):
                    cause = (
                        f"both {quoted(rival.header)} and {quoted(self.header[index])} are mapped to {key}"
                    )
                    faults.append(Fault(f"[{self.kind}]", cause))
                field, detail = _field_and_detail(target)
                # Saying which way priorities run makes no bad row of a cell that was only left out.
                is_lenient = index in self.forgiven or (field == "priority" and detail != "")
                meaning = meaning._replace(unit=meaning.unit or self._own_unit(index, meaning.field))
                self.used[key] = self._column(index, meaning, strict=not is_lenient)
                self.used[key].detail = detail
        if faults:
            raise InputError(faults, mapping.source)

    def _own_unit(self, index: int, field: str) -> Unit | None:
        """The unit in a mapped column's header. The `hours` of `Opening hours` are none."""
        value = FIELDS[self.kind][field]
        if value in (Value.DEGREES, Value.PRICE):
            return None
        units = LOAD_UNITS if field in QUANTITIES else units_of(value)
        is_time = value in (Value.TIME_OF_DAY, Value.PERIODS, Value.BREAKS)
        return unit_in_header(self.header[index], units, only_in_brackets=is_time)

    def _is_target(self, target: str) -> bool:
        target = _without_skipping(target)
        if target in ("", INFO, IGNORE, UNIT, *ROLES[self.kind]) or self._mapped_meaning(target):
            return True
        load = measure_of(target)
        is_load = load.is_usual or (load.load != "" and (load.limiting or load.per_unit or load.total))
        return is_load and self.kind != "depots" and not corrected(self.kind, target)

    def _mapped_meaning(self, target: str) -> Meaning | None:
        exact = _WITH_UNIT.fullmatch(_field_and_detail(target)[0])
        if (
            exact
            and exact["field"] in FIELDS[self.kind]
            and (exact["field"] in NUMBERED or not exact["number"])
        ):
            unit = self._unit(exact["field"], exact["unit"] or "")
            if unit or not exact["unit"] or exact["field"] in ("demand", "capacity"):
                return Meaning(exact["field"], unit, int(exact["number"] or 1))
        plain = named(self.kind, target)
        return next(
            iter(meanings(self.kind, target)), Meaning(plain.field) if plain and not plain.bracket else None
        )

    def _unit(self, field: str, bracket: str) -> Unit | None:
        value = FIELDS[self.kind][field]
        units = units_of(value) | BRACKETED.get(value, {})
        return next((units[term] for term in terms(bracket) if term in units), units.get(squeezed(bracket)))

    def _match_names(self, repeats: Callable[[int], bool]) -> None:
        candidates: dict[str, list[tuple[int, int, str]]] = {}
        mapped_place = self.has_coordinates
        for index, name in self.spare().items():
            # A table that plans without a translation must not get bad rows, or other ids, from one.
            is_extra = self._is_complete and self.kind != "depots" and name != self.header[index]
            match = None if index in self.mapped or is_extra else named(self.kind, name)
            if match and match.field not in self.used and not (mapped_place and match.field in AXES):
                # `capacity (kg)` is the capacity only if no plainer column is.
                tier = 2 * match.tier + measure_of(match.bracket).is_physical
                candidates.setdefault(match.field, []).append((tier, index, match.bracket))
        for field, ranked in candidates.items():
            (tier, index, bracket), *others = sorted(ranked)
            name, value = self.header[index], FIELDS[self.kind][field]
            if others and others[0][0] == tier:
                if (
                    field in ("demand", "capacity")
                    and measure_of(bracket).load != measure_of(others[0][2]).load
                ):
                    continue  # each is a load of its own
                rival = self.header[others[0][1]]
                self.faults.append(
                    f"both {quoted(name)} and {quoted(rival)} could be the {field}; rename one"
                )
            if field == "id" and tier >= 6 and self._has_better_id(index) and repeats(index):
                continue  # the customer of several orders, or the type of several trucks
            unit = self._unit(field, bracket)
            if squeezed(bracket) and not unit and (value is Value.SPEED or units_of(value) is TIME):
                usual = "km/h or mph" if value is Value.SPEED else "minutes, hours, seconds or HH:MM"
                self.faults.append(f"the column {quoted(name)} must be in {usual}")
            if field == "shift" and unit and unit.name == "hours":
                continue  # a length or a span, as its cells will tell
            # A unit in the name itself, as in `cost per km`, matters to what x and y are in.
            found = meanings(self.kind, self.english[index])
            unit = unit or next((each.unit for each in found if each.field == field), None)
            self.used[field] = self._column(index, Meaning(field, unit), strict=True)

    def _has_better_id(self, index: int) -> bool:
        return any(
            other != index and meaning.field == "id" and meaning.rank in (0, 2)
            for other, meaning in self._possible()
        )

    def _possible(self) -> Iterator[tuple[int, Meaning]]:
        for index, name in self.spare().items():
            if index not in self.mapped and not is_size(name, self.english[:_MOST_UNDERSTOOD]):
                yield from ((index, meaning) for meaning in meanings(self.kind, name))

    def _match_phrases(self, fits: Callable[[str, Column], bool]) -> None:
        taken: set[int] = set()
        # Single coordinates go before a cell of two, which may be there only for the eye.
        for index, meaning in sorted(self._possible(), key=lambda it: (it[1].field in POINTS, it[1].rank)):
            key, field = self._key(meaning), meaning.field
            if index in taken or key in self.used or (field in (*AXES, *POINTS) and self.has_coordinates):
                continue
            column = self._column(index, meaning, strict=field in _NEEDED)
            # `Delivery` may be a program's word for the demand, or the day.
            is_vague = field in POINTS or (field == "demand" and self.english[index] != self.header[index])
            if (column.strict and not is_vague) or fits(key, column):
                self.used[key] = column
                taken.add(index)


def _without_skipping(target: str) -> str:
    return target.removesuffix(SKIP_BAD_CELLS).rstrip(", ")


def _field_and_detail(target: str) -> tuple[str, str]:
    if confirming := _CONFIRMING.fullmatch(target):
        field, detail = filter(None, confirming.groups())
        return field, detail
    if not (parts := _WITH_DETAIL.fullmatch(target)):
        return target, ""
    return parts[1] or parts[3], parts[2] or parts[4].strip()
