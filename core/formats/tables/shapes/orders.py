"""Several files of orders as one table, in which no order is doubled unasked."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ....model import InputError
from ....model.findings import Answer, Finding, FindingsError, Where, error, note, warning
from ..cells import as_shown
from ..headers.mapping import ADD_UP, FURTHER_ORDERS, NIGHT, ColumnMapping
from ..headers.measures import measure_of
from ..headers.names import squeezed
from ..headers.units import LOAD_UNITS
from ..headers.words import words
from ..ids import clashes
from ..places import located
from ..questions import meaning, question
from ..remarks import header_faults
from ..sentences import SENTENCES, refused
from ..sheet import Sheet, check_size
from ..sorting.lines import without_total
from ..table import Row, Table
from .dates import date_column, days_of, plain_dates
from .keys import SPARE, all_of
from .rows import filled_rows, without_rows
from .whole import Copier, Whole

_OF_A_COPY = {"old", "copy", "backup", "bak", "previous", "prev", "yesterday", "archive", "alt", "kopie"}
_DATE_IN_NAME = re.compile(r"(?<![0-9])(?:[0-9]{1,4}[-_.][0-9]{1,2}[-_.][0-9]{1,4}|20[0-9]{6})(?![0-9])")
_WEEKDAY = re.compile(r"(?:mon|tues|wednes|thurs|fri|satur|sun)day")
_MOST_NAMED = 5

# A sheet of orders, understood together with the night's other tables.
Understand = Callable[[Sheet], dict[str, Table]]


def as_one_sheet(sheets: Mapping[str, Sheet], mapping: ColumnMapping, understand: Understand) -> Sheet:
    """Raises InputError for a file that cannot be read, or that seems to be a copy of another."""
    choice = mapping.choices.get(FURTHER_ORDERS)
    first, *others = all_of(sheets, "orders")
    spares, unread = list[Sheet](), list[Sheet]()
    for sheet in all_of(sheets, SPARE):
        is_wanted = choice != "ignore" and _has_orders(sheet, understand)
        (spares if is_wanted else unread).append(sheet)
    told = [] if choice or not spares else [_about_spares(first, spares)]
    unread += [] if choice else spares
    if names := [sheet.source for sheet in unread]:
        told.append(warning("files_not_read", names=names))
    if others or (choice and spares):
        first = _merged(first, others, spares if choice else [], choice, understand)
    return replace(first, warnings=[*first.warnings, *told]) if told else first


def _has_orders(sheet: Sheet, understand: Understand) -> bool:
    """The stops of a plan have ids and quantities too."""
    with suppress(InputError):
        table = understand(sheet)["orders"]
        is_plan = {"vehicle", "trip"} <= {word for header in table.header for word in words(header)}
        return {"id", "demand"} <= table.used.keys() and not is_plan and any(filled_rows(table))
    return False


def _about_spares(first: Sheet, spares: list[Sheet]) -> Finding:
    answers = [
        Answer(code=code, columns={NIGHT: {FURTHER_ORDERS: choice}}, is_assumed=choice == "ignore")
        for choice, code in (("ignore", "answer_one_file"), ("read", "answer_more_orders"))
    ]
    where = Where(table="orders", source=spares[0].source)
    return question("may_be_more_orders", where, answers, first=first.source, more=len(spares) - 1)


def _merged(
    first: Sheet, others: list[Sheet], spares: list[Sheet], choice: str | None, understand: Understand
) -> Sheet:
    nights = [understand(sheet) for sheet in (first, *others, *spares)]
    tables = [night["orders"] for night in nights]
    _share_id(tables)
    faults = [fault for table in tables for fault in header_faults(table, has_matrix=True)]
    if not any("id" in table.used for table in tables):  # the key to a list of customers may stand in for it
        faults = [fault for fault in faults if fault.values.get("need") != "id"]
    if faults:
        rivals = error("rival_files", names=[table.source for table in tables], table="orders")
        raise FindingsError([rivals, *faults], SENTENCES)
    if choice not in ("read", ADD_UP):
        _refuse_other_days(tables)
    whole = Whole(tables[0], without_rows(tables[0], [], may_have_total=True))
    copiers = [copier_of(whole, night, nights[0]) for night in nights[1:]]
    whole.widen()
    sheet = whole.sheet
    check_size(sum(len(table.sheet.rows) for table in tables), 0)
    by_depot = all("depot" in table.used for table in tables)
    identities = partial(_identities, by_depot=by_depot, by_date=all(map(_has_dates, tables)))
    seen = {name: tables[0].source for name, _ in identities(tables[0], tables[0].rows()) if name}
    for number, (table, copier) in enumerate(zip(tables[1:], copiers, strict=True)):
        repeated, dates = {}, plain_dates(table)
        for name, row in identities(table, list(without_total(table, located(table), "demand"))):
            if name and seen.setdefault(name, table.source) != table.source and choice != ADD_UP:
                repeated[name[0]] = seen[name]
            else:
                _append(whole, table, row, copier, dates)
        if repeated:
            values = {"other": next(iter(repeated.values())), "ids": [*repeated][:_MOST_NAMED]}
            if number < len(others):
                raise refused("same_orders_twice", Where(source=table.source), count=len(repeated), **values)
            table.warnings.append(warning("orders_read_once", count=len(repeated), **values))
        sheet.warnings += (
            finding.at(source=finding.where.source or table.source)
            for finding in (*table.warnings, *table.notes)
            if finding.code != "mapping_without_column" and finding not in tables[0].notes
        )
    sheet.warnings.append(note("several_files", names=[table.source for table in tables[1:]]))
    return sheet


def _share_id(tables: list[Table]) -> None:
    """An id that one file's values chose is that of every file that has the column and can go by it."""
    chosen = [table for table in tables if any(found.code == "id_by_values" for found in table.notes)]
    for header in dict.fromkeys(squeezed(table.used["id"].header) for table in chosen):
        columns = {
            table: index
            for table in tables
            for index, name in enumerate(table.header)
            if header
            and squeezed(name) == header
            and "id" in table.used
            and (index == table.used["id"].index or _may_be_id(table, index))
        }
        if not any(clashes(table.columns, table.original_lines(), index) for table, index in columns.items()):
            for table, index in columns.items():
                table.used["id"] = replace(table.used["id"], index=index, header=table.header[index])
                table.notes = [found for found in table.notes if found.code != "id_by_values"]
                table.notes.append(note("id_by_values", table.at(index)))
            return


def _may_be_id(table: Table, index: int) -> bool:
    is_open = table.columns.mapped.keys().isdisjoint((index, table.used["id"].index))
    return is_open and index in table.unused() and bool(table.sample(index))


def _refuse_other_days(tables: list[Table]) -> None:
    """Yesterday's file may have other ids. Only its name tells, unless the rows have their dates."""
    if all(map(_has_dates, tables)):
        return
    marks = {
        (
            *_DATE_IN_NAME.findall(table.source),
            *(word for word in words(table.source) if word in _OF_A_COPY or _WEEKDAY.fullmatch(word)),
        )
        for table in tables
    }
    if len(marks) > 1:
        raise refused("rival_files", names=[table.source for table in tables], table="orders")


def _has_dates(table: Table) -> bool:
    column = date_column(table)
    return column is not None and column.is_certain


def copier_of(whole: Whole, night: dict[str, Table], first: dict[str, Table]) -> Copier:
    piece, ours = night["orders"], first["orders"]
    alike: dict[int, int | None] = {}
    dates = date_column(piece), date_column(ours)
    if dates[0] and dates[1] and dates[0].is_certain and dates[1].is_certain:
        alike[dates[0].number] = dates[1].number
    if "demand" not in piece.used.keys() & ours.used:
        return Copier(whole, piece, "orders", alike)
    mine, theirs = (measure_of(table.columns.name("demand")) for table in (piece, ours))
    where, other = piece.at(piece.used["demand"].index), ours.used["demand"].header
    if mine.load and theirs.load and mine.load != theirs.load:
        raise refused("quantities_differ", where, first=ours.source, other=other)
    units = piece.used["demand"].unit, ours.used["demand"].unit
    if units[0] and units[1]:
        return Copier(whole, piece, "orders", alike, units[0].size / units[1].size)
    # Each file's quantities fit in the vehicles as they would alone.
    capacities = [tables["vehicles"].used.get("capacity") for tables in (first, night)]
    ratio = capacities[0].scale / capacities[1].scale if capacities[0] and capacities[1] else 1
    if units[0] or units[1]:
        piece.warnings.append(_about_one_unit(piece, ours, ratio))
    return Copier(whole, piece, "orders", alike, ratio)


def _about_one_unit(piece: Table, first: Table, ratio: float) -> Finding:
    """Only one of the two names a unit. That is a question unless both are read in kg, or both in m3."""
    named, bare = (piece, first) if piece.used["demand"].unit else (first, piece)
    unit = named.used["demand"].unit
    assert unit
    size = unit.size * ratio if bare is piece else unit.size / ratio
    alike = [each for each in LOAD_UNITS.values() if each.dimension == unit.dimension]
    taken = next((each for each in alike if math.isclose(each.size, size)), unit)
    usual = "kg" if unit.dimension == "weight" else "m3"
    where = piece.at(piece.used["demand"].index)
    values = {"first": first.source, "other": first.used["demand"].header}
    if len(choices := dict.fromkeys((unit.name, taken.name, usual))) == 1:
        return warning("one_unit_for_all", where, **values)
    answers = [
        meaning(
            "answer_other_unit",
            [(named, "demand", f"demand ({unit.name})"), (bare, "demand", f"demand ({name})")],
            assumed=name == taken.name,
            unit=name,
        )
        for name in choices
    ]
    samples = [as_shown(cell) for cell in piece.sample(piece.used["demand"].index, 3)]
    return question("one_unit_for_all", where, answers, samples=samples, **values)


def _identities(
    table: Table, rows: list[Row], *, by_depot: bool, by_date: bool
) -> Iterator[tuple[tuple[str, str, str] | None, Row]]:
    """Each row with its id, depot and date. None for one that has no goods, as a depot's own row."""
    column = date_column(table)
    index = column.number if column and by_date else len(table.header)
    days = days_of(table, index)
    for row in rows:
        line, values = table.sheet.rows[row.number - 1], row.values
        name = values.get("id") or "; ".join(map(str, line))
        day = str(days.get(line[index], "")) if index < len(line) else ""
        is_empty = not (values.get("demand") or values.get("pickup_quantity") or row.faults)
        yield None if is_empty else (name, values.get("depot", "").casefold() * by_depot, day), row


def _append(
    whole: Whole, table: Table, row: Row, copier: Copier, dates: dict[tuple[int, object], str]
) -> None:
    sheet = whole.sheet
    cells = copier.cells_of(row, dates)
    sheet.rows.append([cells.get(column, "") for column in range(len(whole.header))])
    sheet.take_origin(len(sheet.rows), table.sheet, row.number)
    if "" in row.faults:
        sheet.flaws[len(sheet.rows) - 1] = row.faults[""]
