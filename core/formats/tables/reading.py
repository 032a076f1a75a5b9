"""A night's three tables, understood together: a column of one may need its like in another."""

from collections.abc import Callable, Iterator, Mapping

from ...model import InputError
from ...model.findings import Finding, FindingsError, findings_of, note, warning
from . import merged
from .headers.fields import KINDS, Value
from .headers.mapping import ColumnMapping
from .headers.phrases import parts_of
from .loads import TOTAL, settle_loads
from .matrix import Legs, read_legs
from .places import refuse_mixed_coordinates, settle_coordinates
from .remarks import header_faults
from .sentences import SENTENCES
from .sheet import Sheet
from .sorting.roads import Roads
from .table import Table
from .times import Calendar
from .unit_columns import settle_unit_columns
from .unused.claims import claim_columns

_AMOUNTS = ("demand", "pickup_quantity", "count", "stock")


def understood(
    sheets: Mapping[str, Sheet | InputError], mapping: ColumnMapping, has_matrix: bool
) -> dict[str, Table]:
    """The tables with their columns chosen, whether or not they have all that is needed.

    In place of one of the three that `sheets` lack stands an empty table without a source.
    """
    tables, errors = {}, []
    for kind in KINDS:
        sheet = sheets.get(kind, Sheet("", [["id"]]))
        try:
            if isinstance(sheet, InputError):
                raise sheet
            tables[kind] = Table(kind, sheet, mapping if kind in sheets else ColumnMapping())
        except InputError as error:
            errors += [finding.at(table=kind) for finding in findings_of(error)]
    if errors:
        # What the other tables lack by themselves is told at the same time.
        is_given = "depots" in tables and "depots" in sheets
        lacking = header_faults(tables["depots"], has_matrix=has_matrix) if is_given else []
        raise FindingsError([*lacking, *errors], SENTENCES)
    for table in tables.values():
        alike = [each for each in tables.values() if each.sheet.delimiter == table.sheet.delimiter]
        table.numerals.siblings = [each.numerals for each in alike]
    settle_unit_columns(**tables)
    settle_loads(**tables)
    settle_coordinates(**tables)
    claim_columns(**tables)
    _settle_fleet_columns(tables["orders"], tables["vehicles"])
    for table in tables.values():
        _settle_merged_cells(table)
    return tables


def prepare(
    tables: dict[str, Table], matrices: Mapping[str, Sheet], mapping: ColumnMapping, warnings: list[Finding]
) -> Roads | None:
    """Refuse tables that cannot be read at all, and read what their rows depend on."""
    errors = [fault for table in tables.values() for fault in header_faults(table, has_matrix=bool(matrices))]
    if errors:
        raise FindingsError(errors, SENTENCES)
    refuse_mixed_coordinates(tables["depots"], tables["orders"])
    _settle_dates(tables, warnings)
    return _roads(tables, matrices, mapping, warnings)


def _settle_fleet_columns(orders: Table, vehicles: Table) -> None:
    """An order's `requirements` may be a remark for the driver. They are skills if vehicles have any."""
    column = None if "skills" in vehicles.used else orders.used.get("skills")
    if (
        column
        and not (column.strict or column.detail)
        and {"skill", "skills"}.isdisjoint(parts_of(orders.english[column.index]))
    ):
        orders.explain(orders.used.pop("skills").index, warning("skills_not_used"))
    # `available` is yes or no, or else how many.
    column = None if "count" in vehicles.used else vehicles.used.get("available")
    if column and vehicles.largest(column.index) > 1:
        vehicles.used["count"], column.value = vehicles.used.pop("available"), Value.NUMBER


def _settle_merged_cells(table: Table) -> None:
    """What a merged cell means for the rows and columns that it covers depends on their fields."""
    amounts = {column.index for key, column in table.used.items() if key in _AMOUNTS or key.startswith(TOTAL)}
    ids = table.used["id"].index if table.kind == "orders" and "id" in table.used else None
    merged.count_once(table.sheet.rows, table.merged, amounts, ids)
    merged.fill_across(table.sheet.rows, table.merged, table.used)


def _settle_dates(tables: dict[str, Table], warnings: list[Finding]) -> None:
    def times(cells_of: Callable[[Table, int], Iterator[object]]) -> Iterator[object]:
        for table in tables.values():
            for key, column in table.used.items():
                # Goods may have been ready for days.
                if column.value in (Value.TIME_OF_DAY, Value.PERIODS) and key != "release_time":
                    yield from set(cells_of(table, column.index))

    def calendar_of(
        cells_of: Callable[[Table, int], Iterator[object]], original: Calendar | None
    ) -> Calendar:
        calendar = Calendar(times(cells_of), original)
        if not calendar.days and (release := tables["orders"].used.get("release_time")):
            calendar = Calendar(set(cells_of(tables["orders"], release.index)))
            del calendar.days[:-1]
        return calendar

    is_edited = any(table.sheet.originals for table in tables.values())
    calendar = calendar_of(Table.cells, calendar_of(Table.original_cells, None) if is_edited else None)
    for table in tables.values():
        table.use_calendar(calendar)
    days = calendar.days
    if calendar.has_empty_first_day and len(days) > 1:
        warnings.append(warning("first_day_kept", day=str(days[0])))
    elif len(days) > 1:
        warnings.append(warning("several_days", count=len(days), first=str(days[0]), last=str(days[-1])))
    elif days:
        tables["orders"].notes.append(note("planned_day", day=str(days[0])))
    if len(calendar.zones) > 1 or not calendar.zones.isdisjoint(("Z", "UTC", "GMT")):
        warnings.append(warning("time_zones", zones=sorted(calendar.zones)[:5]))


def _roads(
    tables: dict[str, Table], matrices: Mapping[str, Sheet], mapping: ColumnMapping, warnings: list[Finding]
) -> Roads | None:
    legs: dict[str, Legs] = {}
    origins: dict[str, str] = {}
    for name, sheet in matrices.items():
        remarks: list[Finding] = []
        try:
            found = read_legs(sheet, name, mapping, remarks)
        except InputError as error:
            if not all(tables[kind].columns.has_coordinates for kind in ("depots", "orders")):
                raise
            first = findings_of(error)[0]
            warnings.append(warning("matrix_not_used", first.where, code=first.code, values=first.values))
            continue
        for subject in found:
            if subject in legs:
                remarks.append(warning("matrix_twice", subject=subject, other=origins[subject]))
            else:
                legs[subject], origins[subject] = found[subject], sheet.source
                tables["orders"].notes.append(note("matrix_used", subject=subject, matrix=sheet.source))
        warnings += [remark.at(source=sheet.source) for remark in [*sheet.warnings, *remarks]]
    return Roads(legs, origins, tables["depots"], tables["orders"]) if legs else None
