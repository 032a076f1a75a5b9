"""Columns that are read although their header alone does not say so, as the columns around them do."""

import re
from itertools import count

from ..columns import HIGHEST_FIRST, ONE_FIRST, Column
from ..headers.fields import Value
from ..headers.phrases import meanings, parts_of
from ..headers.words import words
from ..table import Table
from .contents import Contents
from .guess import free_columns
from .topics import Topic, end_named, stem_of

_ENDS = {"window_start": "window_end", "shift_start": "shift_end", "break_start": "break_end"}
_OTHER_END = _ENDS | {end: start for start, end in _ENDS.items()}
_TOP, _BOTTOM = "high|highest|first|top|urgent|most|best", "low|lowest|last|least"


def claim_columns(depots: Table, orders: Table, vehicles: Table) -> None:
    for table in depots, orders, vehicles:
        _claim_other_ends(table)
    _claim_priority(orders)
    _claim_skills(orders, vehicles)


def missing_ends(table: Table) -> dict[str, Column]:
    """By key, the ends of windows, shifts and breaks that have no column, each with the end that has."""
    keys = ((key.partition("#"), column) for key, column in table.used.items())
    others = {
        _OTHER_END[field] + mark + number: column
        for (field, mark, number), column in keys
        if field in _OTHER_END
    }
    return {key: column for key, column in others.items() if key not in table.used}


def _as_in_file(column: Contents) -> Contents:
    """Before any mend or late row. What was typed counts only where the file has no cell to read anew."""
    if not column.table.sheet.originals:
        return column
    original = Contents(column.table.original(), column.index)
    return original if original.values else column


def _free_columns(table: Table) -> list[Contents]:
    return [*map(_as_in_file, free_columns(table))]


def _claim_other_ends(table: Table) -> None:
    """Beside `open_from`, `open_to` is the window's end."""
    for key, known in missing_ends(table).items():
        wanted = Topic.END if "_end" in key else Topic.START
        for column in _free_columns(table):
            is_twin = (
                stem_of(column.english) == stem_of(table.english[known.index])
                and end_named(column.english) is wanted
            )
            is_alike = column.clocks or (column.numbers and _as_in_file(Contents(table, known.index)).numbers)
            if is_twin and is_alike and key not in table.used:
                table.used[key] = Column(
                    column.index, column.header, known.value, False, known.unit, known.scale
                )


def _claim_priority(orders: Table) -> None:
    """The header may say which way the numbers run, as in `Priority (1 = highest)`. A goes before B."""
    for column in _free_columns(orders):
        if "priority" in orders.used or {"priority", "prio", "urgency"}.isdisjoint(parts_of(column.english)):
            continue
        if column.ranking or (_direction(column.english) and column.numbers):
            orders.used["priority"] = Column(column.index, column.header, Value.PRIORITY, strict=False)
    used = orders.used.get("priority")
    if used and not used.detail:
        used.detail = _as_in_file(Contents(orders, used.index)).ranking or _direction(
            orders.english[used.index]
        )


def _direction(header: str) -> str:
    text = " ".join(words(header))
    if said := re.search(rf"\b([0-9]+) (?:is )?(?:({_TOP})|{_BOTTOM})\b", text):
        return ONE_FIRST if (int(said[1]) <= 1) == bool(said[2]) and said[1] != "0" else HIGHEST_FIRST
    if re.search(rf"\blow(?:er|est)? (?:is )?(?:{_TOP})\b", text):
        return ONE_FIRST
    return HIGHEST_FIRST if re.search(rf"\bscore\b|\bhigh(?:er|est)? (?:is )?(?:{_TOP})\b", text) else ""


def _claim_skills(orders: Table, vehicles: Table) -> None:
    """Every column of skills counts. One of the orders' must name a vehicle's, or it may be a remark."""
    vehicles = vehicles.original()  # or a vehicle's mend could make skills of the orders' remarks
    needed, offered = (
        [column for column in _free_columns(table) if _lists_skills(column)] for table in (orders, vehicles)
    )
    known = [
        Contents(vehicles, used.index) for key, used in vehicles.used.items() if key.startswith("skills")
    ]
    names = {name for column in [*known, *offered] for name in column.skills}
    for column in needed:
        if column.names & names or (names and "skills" in parts_of(column.english)):
            _add_skills(orders, column.index)
    wanted = [
        _as_in_file(Contents(orders, used.index))
        for key, used in orders.used.items()
        if key.startswith("skills")
    ]
    for column in offered:
        if known or any(column.names & other.skills for other in wanted):
            _add_skills(vehicles, column.index)
    if "assigned_vehicle" in orders.used:  # each vehicle alone has the skill of being itself
        _add_skills(orders, orders.used.pop("assigned_vehicle").index, Value.NAME_AS_SKILL)
        if "id" in vehicles.used:
            _add_skills(vehicles, vehicles.used["id"].index, Value.NAME_AS_SKILL)


def _lists_skills(column: Contents) -> bool:
    is_named = any(meaning.field == "skills" for meaning in meanings(column.table.kind, column.english))
    is_named |= Topic.SKILL in column.topics and Topic.REMARK not in column.topics
    return is_named and not (column.flags or column.numbers)


def _add_skills(table: Table, index: int, value: Value = Value.NAMES) -> None:
    keys = (f"skills#{number}" if number > 1 else "skills" for number in count(1))
    key = next(key for key in keys if key not in table.used)
    table.used[key] = Column(index, table.header[index], value, strict=False)
