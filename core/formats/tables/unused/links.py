"""Whether an unused column has the values of another table: the ids of depots or vehicles, or skills."""

import re

from ..headers.phrases import parts_of
from ..headers.words import words
from ..statuses import CALLED_OFF
from .contents import Contents
from .guess import OPPOSITE, Guess, NightColumns, Reading, read_alone
from .topics import Topic, topics_of

_NEVER_LINKED = {Topic.REMARK, Topic.MONEY, Topic.RECORD, Topic.AGREED, Topic.STATUS}
_OF_THE_FLEET = {"vehicle", "truck", "van", "route", "depot", "warehouse", "hub", "branch", "plant"}
_COLOURS = {"red", "green", "blue", "white", "black", "grey", "gray", "yellow", "orange", "silver", "brown"}
_ALLOTTING = {"driver", "zone", "region", "area", "territory", "district", "route", "team", "vehicle"}
_TWO_WORDS = re.compile(r"[^\W\d]{2} [^\W\d]{2}")
_NEEDING = {"needs", "need", "needed", "requires", "required", "has", "is", "with"}
_FLAGS = {"orders": ["may_split", "is_pickup", "priority"], "vehicles": ["return_to_depot"]}
_MOST_SKILLS_OFFERED = 3


def guess_ids(column: Contents, night: NightColumns) -> Guess | None:
    """The column may name depots or vehicles."""
    if column.kind == "depots" or column.topics & _NEVER_LINKED:
        return None
    if column.is_harmless and _OF_THE_FLEET.isdisjoint(parts_of(column.english)) and column.numbers:
        return None  # customers are numbered from 1 as well
    field = "end_depot" if "depot" in column.table.used else "depot"
    names = [other for other in night.unused("depots") if "name" in parts_of(other.english)]
    readings = [] if field in column.table.used else read_alone(column, field)
    if readings and any(_are_among(column, ids) for ids in [*night.used("depots", "id"), *names]):
        return Guess("depots", readings)
    if column.kind == "orders" and any(_are_among(column, ids) for ids in night.used("vehicles", "id")):
        return Guess("vehicles", read_alone(column, "assigned_vehicle"))
    return None


def guess_shared(column: Contents, night: NightColumns) -> Guess | None:
    """The column has words that a column of another table has too."""
    if column.kind == "depots" or column.topics & _NEVER_LINKED or not column.are_words:
        return None
    if any(column.names & other.skills for other in night.used(OPPOSITE[column.kind], "skills")):
        return Guess("skills", read_alone(column, "skills"))
    for other in night.unused("vehicles") if column.kind == "orders" and _may_be_skills(column) else []:
        is_shared = 2 * len(column.names & other.names) >= len(column.names)
        suits_all = other.is_constant and column.names <= other.names
        if is_shared and not suits_all and Topic.REMARK not in other.topics:
            return Guess("shared", [{column: "skills", other: "skills"}])
    for other in (
        night.unused("depots") if "depot" not in column.table.used and _may_be_skills(column) else []
    ):
        if Topic.REMARK not in other.topics and _are_among(column, other):
            return Guess("depots", [{column: "depot", other: "id"}])
    return None


def guess_flag(column: Contents, night: NightColumns) -> Guess | None:
    """A yes may be a skill that the other table has too, or any field that is yes or no."""
    kind, used = column.kind, column.table.used
    counts = ["count"] if kind == "vehicles" and column.numbers and "count" not in used else []
    is_demanding = kind == "orders" and bool(column.topics & {Topic.SKILL, Topic.RULE})
    if kind == "depots" or column.flags == {False} or (column.is_constant and not (is_demanding or counts)):
        return None
    if column.is_constant and counts and not column.is_ordinary:
        return Guess("numbers", read_alone(column, *counts))
    own = [word for word in words(column.english) if word not in _NEEDING]
    skill, skills = " ".join(own) or "yes", list[Reading]()
    for other in night.unused(OPPOSITE[kind]):
        is_twin = not set(own).isdisjoint(words(other.english))
        if other.flags and (is_twin or Topic.SKILL in column.topics & other.topics):
            skills.insert(0 if is_twin else len(skills), dict.fromkeys((column, other), f"skills ({skill})"))
    listed = {name for other in night.used(OPPOSITE[kind], "skills") for name in other.skills}
    alike = [name for name in listed if "".join(words(name)) == "".join(own)]
    if column.is_ordinary:  # it matters only if the other table speaks of the same thing
        skills += [{column: f"skills ({name})"} for name in alike]
        return Guess("flags", skills) if skills else None
    skills += [{column: f"skills ({name})"} for name in alike or sorted(listed)[:_MOST_SKILLS_OFFERED]]
    if Topic.SKILL in column.topics:
        return Guess("flags", skills or read_alone(column, f"skills ({skill})"))
    off, fields = CALLED_OFF[kind], [field for field in _FLAGS[kind] if field not in used]
    return Guess("flags", [*skills, *read_alone(column, *counts, off, f"{off} (no)", *fields)])


def is_skill(name: str) -> bool:
    """Whether it is a word such as `frozen` or `tail lift`."""
    return Topic.SKILL in topics_of(name) and (" " not in name or "lift" in name)


def _may_be_skills(column: Contents) -> bool:
    """Colours, notes and people's names are alike by chance, but an order's driver or zone is meant."""
    if not _ALLOTTING.isdisjoint(words(column.english)) or any(map(is_skill, column.names)):
        return True
    return not (column.names <= _COLOURS or any(map(_TWO_WORDS.search, column.names)))


def _are_among(column: Contents, ids: Contents) -> bool:
    """With only one depot or vehicle to choose from, naming it changes nothing."""
    known = {text.casefold() for text in ids.texts}
    found = sum(text.casefold() in known for text in column.texts)
    return len(known) > 1 and 3 * found >= 2 * len(column.texts)
