"""The words for all that the reader of a night's files finds, by code."""

from functools import partial
from typing import Any

from ...model.findings import (
    Audience,
    ByAudience,
    Finding,
    FindingsError,
    Sentences,
    Where,
    error,
    in_words,
    sentence,
)
from ...model.wording import quoted
from ..text import ENCODING_SENTENCES
from . import value_sentences
from .shape_sentences import SENTENCES as OF_SHAPES


def _no_column(audience: Audience, need: str, headers: list[str], addresses: bool, toml: str) -> str:
    """Only the last of a table's missing columns has `toml`, so that the advice is given once."""
    text = f"no column for {need} among {', '.join(map(quoted, headers))}"
    if addresses:
        text += "; addresses are not looked up, so add coordinates or a table of distances"
    if toml and audience == "page":
        text += "; if a column has another name, rename it or choose what it is read as"
    elif toml:
        text += (
            "\nIf a column has another name, save these lines as columns.toml, fill in its field, "
            f"and add --columns columns.toml:\n{toml}"
        )
    return text


def _matrix_not_used(audience: Audience, code: str, values: dict[str, Any]) -> str:
    return f"{sentence(Finding(code=code, values=values), SENTENCES, audience)}; this table was not used"


def _repeats(first: str, more: int) -> str:
    others = f", and {more:,} more rows repeat others" if more else ""
    return f"repeats {first}{others}; every one was counted"


def _lines_added_up(examples: list[list[Any]], more: int) -> str:
    shown = ", ".join(f"{quoted(order)} ({lines} lines from {row})" for order, lines, row in examples)
    return f"the lines of an order were added up: {shown}" + (f" and {more:,} more" if more else "")


def _over_midnight(first: str, more: int) -> str:
    others = f" and {more:,} more" if more else ""
    return f"the times of {first}{others} were taken for the side of midnight that a shift reaches"


def _hidden_rows(count: int, first: str, samples: list[str]) -> str:
    rows = f"{first} is" if count == 1 else f"{first} and {count - 1:,} more are"
    names = ", ".join(map(quoted, filter(None, samples)))
    return f"{rows} hidden or filtered out, but planned" + (f": {names}" if names else "")


_HOLDS = {
    "times": "times of day",
    "spans": "spans of time",
    "durations": "lengths of time",
    "load": "loads",
    "flags": "yes or no",
    "kinds": "pickups",
    "shared": "words of the vehicles' table",
    "depots": "the names of depots",
    "vehicles": "the names of vehicles",
    "rule": "values",
}


def _column_unused(holds: str, samples: list[str], others: list[list[Any]], why: dict[str, Any]) -> str:
    """`why` has the code and the values of a finding, and `others` a table and a header each."""
    beside = "".join(f" and goes with the {table}' column {quoted(header)}" for table, header in others)
    held = f"it holds {_HOLDS.get(holds, holds)} such as {', '.join(map(quoted, samples))}{beside}"
    return f"{sentence(Finding(**why), SENTENCES, 'page')} ({held})"


def _answer_read_as(target: str) -> str:
    if target.endswith(", skip bad cells"):
        return f"{_answer_read_as(target.rpartition(',')[0])}, but for the cells that cannot be read"
    field, _, detail = target.removesuffix(")").partition(" (")
    if field in ("cancelled", "unavailable"):
        which = (
            "that it calls off" if not detail else f"that say {' or '.join(map(quoted, detail.split('; ')))}"
        )
        return (
            f"the orders {which} are cancelled"
            if field == "cancelled"
            else f"the vehicles {which} stay at home"
        )
    if field.startswith("time_window") and detail == "closed":
        return "no delivery is taken at these times"
    if field.startswith("time_window") and detail == "parts of the day":
        return "a morning ends and an afternoon begins at 12:00, and an evening at 17:00"
    if field == "priority" and ";" in detail:
        return f"they go in the order {detail.replace(';', ',')}"
    if field == "priority" and detail:
        return "the highest number goes first" if detail.startswith("highest") else f"{detail[0]} goes first"
    return f"a yes is the skill {quoted(detail)}" if field == "skills" and detail else f"it is {target}"


def _answer_read_together(targets: list[list[str]]) -> str:
    return " and ".join(f"the {table}' {quoted(header)} is {target}" for table, header, target in targets)


def _rows_cancelled(names: list[str], more: int, are_orders: bool) -> str:
    what = "cancelled, and not planned" if are_orders else "unavailable, and kept at home"
    return f"{what}: {', '.join(map(quoted, names))}" + (f" and {more:,} more" if more else "")


def _two_ways(common: str, terminal: str, page: str) -> ByAudience:
    return ByAudience(common + terminal, common + page)


# These go on from their place without a colon, as in "column 'notes' was not used".
_AFTER_PLACE: Sentences = {
    "column_without_header": "has no header, and was not used",
    "column_unused": _column_unused,
    "priority_direction": "has priorities such as {samples:names}, and does not say which goes first",
    "column_not_used": "was not used",
    "column_misspelt": "was not used; did you mean {field:quoted}?",
    "column_does_not_fit": "was not used: {cause}",
    "column_like_rule": "looks like a rule, but was not used",
    "skills_not_used": "was not used, as the vehicles have no skills",
    "load_without_limit": "limits nothing, as the vehicles have no max_{load}",
    "hidden_column": "is hidden, but is planned with; it holds {samples:names}",
    "rows_called_off": "says {samples:names}, but all rows are planned",
    "total_left_out": "was left out, as it is the total of the rows above",
    "row_repeats": _repeats,
    **value_sentences.AFTER_PLACE,
}
# These go on from their column's header alone, as in "'weight' names no unit".
_AFTER_HEADER: Sentences = {
    "unit_converted": "was converted from {unit} to {to}",
    "load_converted": "was converted from {unit} to {to}, as in the orders",
    "load_without_unit": "names no unit, and was read as {unit}",
    "load_of_whole_order": "was read as the whole order's; "
    "name it total_{load} to confirm that, or {load}_per_unit if it is one unit's",
    "units_by_row": "was read in {to}, from the unit that each row has under {units:quoted}",
    "id_by_values": "was taken as the id, as it tells the rows apart",
    "coordinates_read_as": "was read as {axes}",
}
# These do not name their depot themselves.
_AFTER_DEPOT: Sentences = {
    "bad_depot": "{cause}",
    "no_roads": "{cause}, and not every place has coordinates",
    "planned_by_coordinates": "{cause}, so it was planned by its coordinates",
    "gap_in_matrix": "{matrix} has nothing between {origin:quoted} and {target:quoted}; "
    "no route drives directly between two places that it does not join",
    "instance_warning": "{text}",
    "far_order": "{text}",
    "more_far_orders": "{count:,} more customers are that far from the depot",
}
_MUST_FIT = "the orders' {demand:quoted} must fit in the vehicles' {capacity:quoted}"

SENTENCES: Sentences = {
    **_AFTER_PLACE,
    **_AFTER_HEADER,
    **_AFTER_DEPOT,
    **OF_SHAPES,
    **value_sentences.SENTENCES,
    # Answers to questions
    "answer_ignore": "it does not matter to the plan",
    "answer_info": "it is only to be shown on the sheets",
    "answer_read_as": _answer_read_as,
    "answer_read_together": _answer_read_together,
    "answer_skip_cells": "the cells that cannot be read are to be skipped",
    # Files
    "no_input": _two_ways(
        "holds no instance files, no tables named depots, orders and vehicles, "
        "and no single workbook with those three sheets; ",
        "--columns can name other files",
        "rename the files, or choose which holds each table",
    ),
    "rival_files": ByAudience(
        lambda names, table: (
            f"{' and '.join(map(quoted, names))} could each be the {table}; "
            "keep one, or name it under [files] with --columns"
        ),
        "{names:names} could each be the {table}; keep one, or choose which to read",
    ),
    "unnamed_replacement": "the name {name:quoted} does not say which table it replaces; "
    "name it orders, vehicles or depots, or give all three",
    "files_not_read": lambda names: f"files that were not read: {', '.join(names)}",
    "sheet_not_read": "{sheet} was not read",
    "hidden_sheet": "is hidden, and was read as no other sheet has the {table}",
    "hidden_sheet_in_doubt": "is hidden, and was read as the {table}, which {samples:names} could be too",
    "answer_sheet": "read the sheet {name:quoted}",
    "hidden_rows": _hidden_rows,
    "answer_read_hidden": "plan the hidden rows too",
    "answer_ignore_hidden": "plan only the rows that are shown",
    "answer_other_column": "read {header:quoted} in its place",
    **ENCODING_SENTENCES,
    "guessed_encoding": _two_ways(
        "is not UTF-8 and was read as {encoding}; if names look wrong, ",
        "see --encoding",
        "save the file as UTF-8, or choose its text encoding",
    ),
    # Headers
    "bad_header": "{cause}",
    "no_column": ByAudience(partial(_no_column, "terminal"), partial(_no_column, "page")),
    "mixed_coordinates": "has {ours}, but {depots} has {theirs}; give both the same kind of coordinates",
    "mapping_without_column": "has no column for the mapping {left:quoted} = {right:quoted}",
    "columns_carried": lambda names: (
        f"not planned with, but shown on the sheets: {', '.join(map(quoted, names))}"
    ),
    "too_many_columns": "has too many columns to show, so those from {first:quoted} on were left out",
    "only_loads_count": "has no limit for {demand:quoted}, so only its loads count",
    "measures_differ": _MUST_FIT + ", although they measure different things",
    "unit_of_quantities": _MUST_FIT + "; quantities are in the orders' unit",
    "plane_in_km": "x and y were taken as km; name them like x (miles) if they are not",
    # Cells and rows
    "bad_row": "{cause}",
    "too_many_bad_rows": "{cause}; this column is bad in most rows, past the limit of {most:,} bad rows",
    "rows_cancelled": _rows_cancelled,
    "cell_left_out": "{cause}; the row was planned without this cell",
    "more_cells_left_out": "{count:,} more cells were left out, down to {last}",
    "thousands_separator": "the comma in {number:quoted} was read as a thousands separator",
    "small_times": "a time such as 8 was read as minutes after midnight; eight o'clock is written 8:00",
    "planned_day": "the day that is planned is {day}",
    "first_day_kept": "no time is left on {day}, but the night still begins on that day; "
    "if it was a slip, correct it in the file itself",
    "several_days": "the times are on {count:,} dates, from {first} to {last}, and are planned as one "
    "long day: a time without a date is on {first}, and 8:00 on the day after is shown as 32:00",
    "time_zones": "times were read as they are written, without regard to their time zone ({zones:names})",
    "over_midnight": _over_midnight,
    "lines_added_up": _lines_added_up,
    "pickups_apart": "where a row has both a delivery and a pickup, the pickup's id ends in{suffix}",
    # Depots and fleets
    "no_orders": "has no orders, so there is nothing to plan",
    "empty_depot": "depot {name:quoted} has no orders and no vehicles",
    "no_vehicles": "depot {name:quoted} has orders but no vehicles",
    "vehicles_stationed": "vehicles without a depot were each given to one, by the depots' demand; "
    "a column named depot says where they stand",
    "single_vehicles": _two_ways(
        "each row was read as one vehicle, because {reason}; ",
        "--fleet vehicles confirms that, "
        "and --fleet types makes each row a type with as many vehicles as are needed",
        "a column named count says how many each row stands for, or as many as are needed where it is empty",
    ),
    # Matrices
    "matrix_not_used": ByAudience(partial(_matrix_not_used, "terminal"), partial(_matrix_not_used, "page")),
    "matrix_twice": "its {subject} were not used, as {other} has them too",
    "matrix_used": "the {subject} between its places come from {matrix}",
    "matrix_keys": "its places are found in {matrix} by {column:quoted}",
}


def refused(code: str, where: Where | None = None, /, **values: object) -> FindingsError:
    """An error with one finding. `naming` adds the file."""
    return FindingsError([error(code, where, **values)], SENTENCES)


def depot_label(finding: Finding) -> str:
    """Such as `depot 'North'`, if neither a row nor the sentence tells which depot is meant."""
    return f"depot {quoted(finding.where.depot)}" if finding.code in _AFTER_DEPOT else ""


def worded(finding: Finding, audience: Audience, sentences: Sentences = SENTENCES) -> str:
    """The finding as a whole line, with its file, its place there and, where that is needed, its depot."""
    where, text = finding.where, sentence(finding, sentences, audience)
    if finding.code in _AFTER_PLACE:
        text = f"{where.within_source()} {text}"
    elif finding.code in _AFTER_HEADER:
        text = f"{quoted(where.header)} {text}"
    elif finding.code in _AFTER_DEPOT:
        text = f"{depot_label(finding)}: {text}"
        if where.row:
            return f"{text} ({where.source}: {where.within_source()})"
    else:
        return in_words(finding, sentences, audience)
    return f"{where.source}: {text}" if where.source else text
