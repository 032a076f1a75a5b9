"""From a night's files to its depots and groups: at first, and again when a change concerns its tables."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any

from ...core.formats.files import FilePath
from ...core.formats.night import (
    NightFiles,
    NightReading,
    interpret,
    parse_files,
    parse_late_orders,
    parse_replacements,
)
from ...core.formats.tables.folder import in_folder
from ...core.formats.tables.headers.mapping import ColumnMapping, parse_mapping
from ...core.formats.tables.reading import understood
from ...core.formats.tables.shapes.keys import kind_of, replaced
from ...core.formats.tables.shapes.late import in_own_columns
from ...core.formats.tables.shapes.night import gathered
from ...core.formats.tables.sheet import Sheet, pack_sheet, unpack_sheet
from ...core.formats.tables.sorting.depots import Sorting
from ...core.formats.tables.sorting.lines import PICKUP_SUFFIX
from ...core.formats.tables.table import Table
from ...core.formats.views.derived import cargo_of
from ...core.model.findings import FindingsError, Where, error, note, warning
from . import late_rows, mends
from .changes import Changes, parsed
from .joint import groups_of_reading
from .model import Night, NightDepot, NightOptions, OrderPin, Unit, Withdrawal
from .names import file_stems
from .parts import Group, Key, Origin, Part
from .sentences import SENTENCES


def read(files: Mapping[str, bytes], given: Changes, folder: str = "") -> Night:
    """Give a new night, with the options, columns and edits that are `given`.

    Raises InputError only for what concerns every depot. Such an error names the `folder`.
    """
    parsed(NightOptions, given.options, "options")
    return read_into(Night(), files, given, folder)[0]


def read_into(
    night: Night, files: Mapping[str, bytes], given: Changes, folder: FilePath, mapping_name: str = "columns"
) -> tuple[Night, NightFiles]:
    """Give the night with these files in place of all of its own, and the files as they were parsed."""
    encoding = given.options.get("encoding") or night.options.encoding
    with in_folder(folder, files):
        found = parse_files(files, encoding, parse_mapping(given.columns or {}, mapping_name))
        return reread(night, given.model_copy(update={"files": found})), found


def reread(night: Night, changes: Changes, undone: Set[Key] = frozenset()) -> Night:
    """Give the night with the changes' options, tables, mends and late rows, less the late rows of `undone`.

    Unless one of those concerns the tables, their meaning stays as it was stored.
    """
    earlier = night
    options = parsed(NightOptions, night.options.model_dump() | changes.options, "options")
    columns = night.columns if changes.columns is None else deepcopy(changes.columns)
    night = night.replace(options=options, columns=columns)
    undone = undone & set(night.late_orders)
    is_read_alike = _way_of_reading(night) == _way_of_reading(earlier)
    has_other_cells = changes.files or changes.late_orders or changes.edits or undone
    if not has_other_cells and (is_read_alike or not night.tables):
        return night
    mapping, files = parse_mapping(columns, "columns"), _files_of(night)
    if changes.files:
        night, files = _with_files(night, files, changes, mapping)
    if not files.tables and (changes.late_orders or not changes.files):
        field = "late_orders" if changes.late_orders else "edits"
        raise FindingsError([error("needs_tables", Where(field=field))], SENTENCES)
    night = night.replace(mends=mends.with_edits(night.mends, changes.edits, files.tables))
    files = _mended(night, files, mapping)
    added = [
        parse_late_orders(*file, options.encoding, mapping, len(night.depots)) for file in changes.late_orders
    ]
    late: Mapping[str, Set[str]] = {}
    if added or night.late_files:
        night, late = _with_late_rows(night, earlier, files, added, undone, mapping)
    files.findings += mends.leave_out_rows(files.tables, night.mends)
    is_read_alike &= (night.tables, night.late_files) == (earlier.tables, earlier.late_files)
    sorting = _sorting(night, options.joint, all_stay=is_read_alike and night.mends == earlier.mends)
    reading = interpret(files, mapping, sorting)
    sources = {sheet.source for sheet in added}
    errors = [finding for finding in reading.findings if finding.severity == "error"]
    if bad := [finding for finding in errors if finding.where.source in sources]:
        raise FindingsError(bad, SENTENCES)
    night = with_reading(night, reading, files.tables)
    names = list(dict.fromkeys([*files.names, *(name for name, _ in changes.late_orders)]))
    return night.replace(files=names, late_orders=list(_late_orders(night, late)))


def joint_reading(night: Night) -> NightReading:
    """Read the night's tables, with its mends and late rows, as if its depots shared orders."""
    mapping = parse_mapping(night.columns, "columns")
    files = _mended(night, _files_of(night), mapping)
    _with_late_rows(night, night, files, [], frozenset(), mapping)
    files.findings += mends.leave_out_rows(files.tables, night.mends)
    return interpret(files, mapping, _sorting(night, True))


def _way_of_reading(night: Night) -> tuple[object, ...]:
    return night.columns, night.options.joint, night.options.fleet, night.options.date, night.options.depot


def _files_of(night: Night) -> NightFiles:
    tables = {kind: unpack_sheet(part.content) for kind, part in night.tables.items()}
    matrices = {name: unpack_sheet(part.content) for name, part in night.matrices.items()}
    return NightFiles(tables, matrices, [], night.files, [])


def _mended(night: Night, files: NightFiles, mapping: ColumnMapping) -> NightFiles:
    """Give the files with the night's mended cells, and with the orders of its date in one sheet."""
    findings = [*files.findings, *mends.mend_cells(files.tables, night.mends)]
    tables = files.tables and gathered(files.tables, mapping, night.options.date, bool(files.matrices))
    return replace(files, tables=tables, findings=findings)


def _late_orders(night: Night, written: Mapping[str, Set[str]]) -> Iterator[Key]:
    """Yield the orders of the late rows, where `written` has the depots that those name for each id."""
    for key in night.all_orders:
        depots = written.get(key.id) or written.get(key.id.removesuffix(PICKUP_SUFFIX))
        if depots and (len(night.namesakes[key.id]) == 1 or key.depot.casefold() in depots):
            yield key


def _with_files(
    night: Night, old: NightFiles, changes: Changes, mapping: ColumnMapping
) -> tuple[Night, NightFiles]:
    """Mends and late rows follow their orders into the tables that replace the night's."""
    new = changes.files
    if not isinstance(new, NightFiles):
        new = parse_replacements(dict(new), night.options.encoding, mapping, old)
        if not new.instances:
            sheets = replaced(old.tables, new.tables)
            names = new.names if len(new.tables) == len(sheets) else [*old.names, *new.names]
            new = replace(new, tables=sheets, matrices=new.matrices or old.matrices, names=names)
    tables = {kind: Part.holding(pack_sheet(sheet)) for kind, sheet in new.tables.items()}
    matrices = {name: Part.holding(pack_sheet(sheet)) for name, sheet in new.matrices.items()}
    if not tables:
        return night.replace(tables={}, matrices={}, mends=[], late_files=[]), new
    kept, notices = mends.in_new_tables(night.mends, old.tables, new.tables, mapping)
    late_files = night.late_files
    changed = (key for key in night.tables | tables if night.tables.get(key) != tables.get(key))
    if late_files and "orders" in map(kind_of, changed):
        before, after = (
            Table("orders", gathered(each.tables, mapping, None, True)["orders"], mapping)
            for each in (old, new)
        )
        late_files, dropped = _without_rows(late_files, before, mapping, late_rows.gone_from(before, after))
        if dropped:
            notices.append(note("late_rows_lapsed", orders=dropped))
    night = night.replace(tables=tables, matrices=matrices, mends=kept, late_files=late_files)
    return night.telling(*notices), new


def _with_late_rows(
    night: Night,
    earlier: Night,
    files: NightFiles,
    added: list[Sheet],
    undone: Set[Key],
    mapping: ColumnMapping,
) -> tuple[Night, dict[str, set[str]]]:
    """Write all late rows into the sheet of orders. Gives the night with those `added`, and their orders."""

    def is_undone(name: str, depot: str) -> bool:
        homes = [
            key.depot.casefold() for key in undone if name in (key.id, key.id.removesuffix(PICKUP_SUFFIX))
        ]
        return bool(homes) and (len(earlier.namesakes.get(name, [])) < 2 or depot.casefold() in homes)

    def understand(sheet: Sheet) -> dict[str, Table]:
        return understood(files.tables | {"orders": sheet}, mapping, bool(files.matrices))

    def table_of(sheet: Sheet) -> Table:
        return understand(sheet)["orders"]

    orders, late_files = table_of(files.tables["orders"]), night.late_files
    if undone:
        late_files, _ = _without_rows(late_files, orders, mapping, is_undone)
    files.tables["orders"], listed = orders.sheet, late_rows.ids_in(orders)
    merged, prevailing = late_rows.LateRows(orders), dict[str, None]()
    for late in [late_rows.keyed_like(orders, table_of(unpack_sheet(part.content))) for part in late_files]:
        prevailing |= dict.fromkeys(name for name in merged.add(late, lambda _: 0) if name in listed)
    if prevailing and night.tables["orders"] != earlier.tables["orders"]:
        night = night.telling(warning("late_rows_prevail", orders=[*prevailing]))
    for late in (in_own_columns(sheet, orders, understand) for sheet in added):
        late_rows.admit(late_rows.keyed_like(orders, late), orders)
        late_files = [*late_files, Part.holding(pack_sheet(late.sheet))]
        if changed := merged.add(late, lambda name: len(earlier.namesakes.get(name, []))):
            night = night.telling(warning("late_rows_change", Where(source=late.source), orders=changed))
    return night.replace(late_files=late_files), merged.written


def _without_rows(
    files: list[Part], orders: Table, mapping: ColumnMapping, is_dropped: late_rows.RowTest
) -> tuple[list[Part], list[str]]:
    """Give the late files that still have rows once some are dropped, and the ids of those."""
    kept, dropped = [], []
    for part in files:
        late = late_rows.keyed_like(orders, Table("orders", unpack_sheet(part.content), mapping))
        dropped += late_rows.drop_rows(late, is_dropped)
        if late_rows.ids_in(late):
            kept.append(Part.holding(pack_sheet(late.sheet)))
    return kept, list(dict.fromkeys(dropped))


def _sorting(night: Night, joint: bool, *, all_stay: bool = False) -> Sorting:
    """Vehicles that drive or are withdrawn are to stay at their depots, and with `all_stay` the idle too."""
    idle = [(*key, kind.count or 0) for key, kind in night.vehicles.items() if all_stay]
    stations: dict[str, Counter[str]] = defaultdict(Counter)
    for depot, vehicle, unit in (*night.days, *dict(night.withdrawn), *idle):
        stations[vehicle][depot] = max(stations[vehicle][depot], unit)
    return Sorting(night.options.fleet, joint, dict(stations), night.options.date, night.options.depot)


def with_reading(night: Night, reading: NightReading, tables: Mapping[str, Sheet]) -> Night:
    """Give the night with these depots in place of its own."""
    names = [depot.name for depot in reading.depots]
    uses, depots, groups = Counter(names), [], []
    for found, stem in zip(reading.depots, file_stems(names), strict=True):
        key = found.name if uses[found.name] == 1 and found.name else stem
        findings = [finding.at(depot=key) for finding in found.findings]
        unplannable = [] if found.instance else found.orders
        depots.append(
            NightDepot(key=key, name=found.name, stem=stem, findings=findings, unplannable=unplannable)
        )
        if instance := found.instance:
            origins = partial(_origins, key, free=reading.free_orders.get(key, {}))
            orders = origins(instance.customers, found.order_rows, tables.get("orders"))
            vehicles = origins(instance.vehicles, found.vehicle_rows, tables.get("vehicles"))
            groups.append(Group.of([key], instance, orders, vehicles))
    night = night.replace(
        depots=depots,
        groups=groups,
        findings=reading.general,
        tables_date=reading.date,
        quantities=reading.quantities,
        types_are_assumed=bool(reading.assumed_types),
    )
    if night.options.joint:
        groups, findings = groups_of_reading(reading, groups, _ties(night))
        night = night.replace(groups=groups, findings=[*night.findings, *findings])
    return _with_earlier_plans(night)


def _origins(
    depot: str, entries: Sequence[Any], rows: list[int], sheet: Sheet | None, free: Mapping[str, object]
) -> list[Origin]:
    if sheet is None:
        return [Origin(depot, entry.id) for entry in entries]
    return [
        Origin(depot, entry.id, *sheet.origins.get(row, (sheet.source, row)), entry.id in free)
        for entry, row in zip(entries, rows, strict=True)
    ]


def _ties(night: Night) -> list[tuple[str, str]]:
    """Give the pairs of depots of which the first serves an order of the second, as in a joint job."""
    served = []
    for depot, trips in night.routes.items():
        served += [(depot, stop.customer) for trip in trips if trip.depot for stop in trip.stops]
    served += [(pin.vehicle.depot, pin.order.id) for pin in night.pins]
    orders = [(depot, night.order_at(depot, order)) for depot, order in served]
    return list(dict.fromkeys((depot, key.depot) for depot, key in orders if key and key.depot != depot))


def _with_earlier_plans(night: Night) -> Night:
    """An instance file's own earlier plan becomes the night's if that has none. Its locks always hold."""
    for group in night.groups:
        if (own := group.instance.earlier_plan) is None:
            continue
        [depot] = group.depots
        locked = {cargo_of(route) for route in own.routes if route.locked}
        routes = [
            route.model_copy(update={"locked": route.locked or cargo_of(route) in locked})
            for route in night.routes.get(depot, own.routes)
        ]
        withdrawn = {Unit(depot, entry.vehicle, entry.unit): None for entry in own.withdrawn}
        pinned = {pin.order for pin in night.pins}
        pins = [
            OrderPin(Key(depot, pin.customer), Unit(depot, pin.vehicle, pin.unit), pin.quantity)
            for pin in own.pins
        ]
        night = night.replace(
            routes=night.routes | {depot: routes},
            withdrawn=[Withdrawal(*entry) for entry in (withdrawn | dict(night.withdrawn)).items()],
            pins=[*night.pins, *(pin for pin in pins if pin.order not in pinned)],
        )
    return night
