"""A night's input: three tables, one workbook of three sheets, or a folder of instance files.

It is read in two steps: `parse_files` turns bytes into cells, and `interpret` gives the cells their meaning.
"""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, get_args

from ..collector import collector_paused
from ..model import InputError, limits, warnings_for
from ..model.findings import Finding, Where, findings_of, warning
from ..model.warnings import warnings_on_rules
from ..model.wording import quoted
from .files import FilePath, naming, printable, refusal
from .instances import instance_in
from .tables import crowded, hidden, reading, remarks, sources, workbook
from .tables.folder import FilesOnDisk, choose, choose_replacements, in_folder, visible
from .tables.headers.header import header_likeness
from .tables.headers.mapping import ColumnMapping, parse_mapping, read_toml
from .tables.implausible import doubt_values
from .tables.place_doubts import doubt_places
from .tables.remarks import ColumnReading
from .tables.sentences import worded
from .tables.shapes.dates import only_date
from .tables.shapes.keys import kind_of
from .tables.shapes.night import shaped, tables_apart
from .tables.sheet import Sheet
from .tables.sorting.closed import Closed
from .tables.sorting.depots import Depot, Sorter, Sorting
from .tables.sorting.fleet import Fleet
from .tables.sorting.roads import Roads
from .tables.sorting.share import errors_of
from .tables.unused.asking import judge_columns
from .views.read_back import Quantities

__all__ = [
    "ColumnReading",
    "Depot",
    "Night",
    "NightFiles",
    "NightReading",
    "Sorting",
    "files_in",
    "interpret",
    "mapping_of",
    "parse_files",
    "parse_late_orders",
    "parse_replacements",
    "read_columns",
    "read_night",
]

# A TOML file, or what one holds.
Columns = FilePath | Mapping[str, object] | None


@dataclass
class NightFiles:
    """What the bytes hold, before any cell has a meaning."""

    tables: dict[str, Sheet] = field(default_factory=dict)  # by their keys, such as `orders` and `orders 2`
    matrices: dict[str, Sheet] = field(default_factory=dict)  # by a label that says what it holds
    instances: list[Depot] = field(default_factory=list)  # instance files, if there are no tables
    names: list[str] = field(default_factory=list)  # the files that were read
    findings: list[Finding] = field(default_factory=list)  # such as files that were not read
    workbook: str = ""  # the one whose sheets the tables are


@dataclass
class NightReading:
    """What a night's files mean. `findings` has every error, warning and note once.

    `faults`, `warnings` and `notes` have those findings in the terminal's words. `faults` are the bad rows
    that belong to no depot, and `notes` say how the tables were read.
    """

    depots: list[Depot]
    faults: list[InputError]
    warnings: list[str]
    notes: list[str] = field(default_factory=list, compare=False)
    columns: list[ColumnReading] = field(default_factory=list, compare=False)
    # By depot and id, the rows of the fleet that are unlimited types only because nothing says otherwise.
    assumed_types: Mapping[tuple[str, str], int] = field(default_factory=dict, compare=False)
    # For each depot, its orders that did not name it, each with the depots that may serve it (None: all).
    free_orders: Mapping[str, Mapping[str, list[str] | None]] = field(default_factory=dict, compare=False)
    roads: Roads | None = field(default=None, compare=False)
    findings: list[Finding] = field(default_factory=list, compare=False)
    date: datetime.date | None = field(default=None, compare=False)  # as the tables themselves give it
    quantities: Quantities = field(default=Quantities(), compare=False)

    @property
    def questions(self) -> list[Finding]:
        """What the tables cannot settle. `warnings` has them too."""
        return [finding for finding in self.findings if finding.severity == "question"]

    @property
    def general(self) -> list[Finding]:
        """The findings that are in no `Depot.findings`."""
        return [finding for finding in self.findings if not finding.where.depot]

    def __iter__(self) -> Iterator[Any]:
        """It unpacks to its first three fields."""
        return iter((self.depots, self.faults, self.warnings))

    def __getitem__(self, index: int) -> Any:
        return tuple(self)[index]


Night = NightReading


def read_night(
    path: FilePath,
    *,
    encoding: str | None = None,
    columns: Columns = None,
    fleet: Fleet | None = None,
    joint: bool = False,
    stations: Mapping[str, Mapping[str, int]] | None = None,
    date: datetime.date | None = None,
    depot: tuple[float, float] | None = None,
) -> NightReading:
    """Read every depot that can be read. Raises InputError only for what concerns them all.

    `columns` maps headers to fields, and `fleet` says what a row without a count is. With `joint`, an order
    that names no depot is put with the nearest one that has vehicles. `stations` keeps vehicles that name no
    depot where an earlier plan had them: for each id, how many at each depot. `date` chooses among
    delivery dates, and `depot` is the only one where no table has any.
    """
    if fleet not in (None, *get_args(Fleet)):
        raise refusal(f"must be vehicles or types, not {quoted(fleet)}", "fleet")
    mapping, files = _mapping(columns)[1], files_in(path, columns)
    with in_folder(path, files), collector_paused(ageing=True):
        return interpret(
            parse_files(files, encoding, mapping), mapping, Sorting(fleet, joint, stations or {}, date, depot)
        )


def read_columns(
    path: FilePath, *, encoding: str | None = None, columns: Columns = None
) -> list[ColumnReading]:
    """How each column of a night's tables is understood, even while a required one is missing.

    `path` is the folder or workbook. `columns` is a mapping: a TOML file, or what one holds. Each reading has
    a `table`, `header`, `field` and `warning`. Its `field` can be given back as that header's mapping.
    """
    mapping, files = _mapping(columns)[1], files_in(path, columns)
    with in_folder(path, files), collector_paused(ageing=True):
        _, found = choose(files, encoding, mapping)
        tables = tables_apart(found.sheets(mapping), mapping, bool(found.matrices)) if found else {}
    return [
        column._replace(table=kind_of(key))
        for key, table in tables.items()
        for column in remarks.column_readings(table)
    ]


def files_in(path: FilePath, columns: Columns = None) -> Mapping[str, bytes]:
    """The contents of a folder's files, or of one file, by name. Each is read when it is asked for."""
    with naming(path):
        return FilesOnDisk(Path(path), None if isinstance(columns, Mapping) else columns)


def mapping_of(columns: Columns) -> dict[str, Any]:
    """The plain data of a TOML file or a mapping. Raises InputError if it is no mapping of columns."""
    data, _ = _mapping(columns)
    return {name: dict(entry) if isinstance(entry, Mapping) else entry for name, entry in data.items()}


def parse_files(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping, *, folder: str = ""
) -> NightFiles:
    """Find the night in the files. Raises InputError for what concerns every depot.

    `folder` is the path that `files_in` was given. Only the errors that are raised name it.
    """
    with in_folder(folder, files), collector_paused(ageing=True):
        return _parsed(files, *choose(files, encoding, mapping), encoding, mapping)


def parse_replacements(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping, current: NightFiles
) -> NightFiles:
    """Of files that are dropped on a night, the tables, matrices or instances that take the place of its own.

    Files that make a night by themselves give all three tables. Any other file gives the table that its name
    says or, failing that, the one whose headers it clearly has.
    """
    with collector_paused(ageing=True):
        return _parsed(
            files, *choose_replacements(files, encoding, mapping, current.tables), encoding, mapping
        )


def parse_late_orders(
    name: str, content: bytes, encoding: str | None, mapping: ColumnMapping, depots: int = limits.MAX_DEPOTS
) -> Sheet:
    """The table of orders in one file, for a night of so many depots. Its source is `late orders NAME`."""
    source = f"late orders {printable(name)}"
    with naming(source):
        if not workbook.recognises(content):
            crowded.refuse(content, source, encoding, mapping, lambda: depots)
        return sources.sheet_in(content, source, "orders", encoding, header_likeness(mapping))


def interpret(files: NightFiles, mapping: ColumnMapping, sorting: Sorting) -> NightReading:
    """Make each depot's instance, leaving `files` as it is. Raises InputError for what concerns them all."""
    with collector_paused(ageing=True):
        if files.tables:
            night = _night_of_tables(files, mapping, sorting)
        else:
            depots = [replace(depot, findings=[*depot.findings]) for depot in files.instances]
            findings = [finding for depot in depots for finding in depot.findings]
            night = NightReading(depots, [], [], findings=findings)
    night.findings += files.findings
    for depot in night.depots:
        if depot.instance and not sorting.joint:  # a neighbour may have what this depot lacks
            # Of tables, a far order has been asked about by its row.
            for text in (warnings_on_rules if files.tables else warnings_for)(depot.instance):
                depot.findings.append(warning("instance_warning", Where(depot=depot.name), text=text))
                night.findings.append(depot.findings[-1])
    for finding in night.findings:
        if finding.severity != "error":
            (night.notes if finding.severity == "note" else night.warnings).append(
                worded(finding, "terminal")
            )
    return night


def _mapping(columns: Columns) -> tuple[Mapping[str, object], ColumnMapping]:
    if columns is None or isinstance(columns, Mapping):
        return columns or {}, parse_mapping(columns or {}, "columns")
    data = read_toml(columns)
    return data, parse_mapping(data, printable(columns))


def _parsed(
    files: Mapping[str, bytes],
    used: list[str],
    found: sources.Sources | None,
    encoding: str | None,
    mapping: ColumnMapping,
) -> NightFiles:
    parsed = NightFiles(names=used)
    if found is None:
        if len(used) > limits.MAX_DEPOTS:
            raise refusal(f"has {len(used):,} instance files; the limit is {limits.MAX_DEPOTS:,}")
        parsed.instances = [_depot_of_file(files, name, encoding) for name in used]
    else:
        sheets, parsed.workbook = found.sheets(mapping), found.workbook
        parsed.tables = {kind: sheet for kind, sheet in sheets.items() if isinstance(sheet, Sheet)}
        if len(parsed.tables) < len(sheets):
            reading.understood(sheets, mapping, bool(found.matrices))  # raises, with the others' faults too
            raise next(sheet for sheet in sheets.values() if isinstance(sheet, InputError))
        parsed.matrices = {label: _matrix(read) for label, read in found.matrices.items()}
    if unread := [printable(name) for name in visible(files) if name not in used]:
        parsed.findings.append(warning("files_not_read", names=unread))
    return parsed


def _matrix(read: sources.SheetReader) -> Sheet:
    """Only the tables' columns tell whether the night can do without it, so its errors are kept till then."""
    try:
        return read()
    except InputError as error:
        return Sheet(error.source, [], warnings=findings_of(error))


def _depot_of_file(files: Mapping[str, bytes], name: str, encoding: str | None) -> Depot:
    try:
        instance = instance_in(files[name], name, encoding=encoding)
    except InputError as error:
        return Depot(printable(Path(name).stem), None, [error])
    return Depot(instance.name, instance, [])


def _night_of_tables(files: NightFiles, mapping: ColumnMapping, sorting: Sorting) -> NightReading:
    overall: list[Finding] = []
    tables = shaped(files.tables, mapping, bool(files.matrices), sorting.date, sorting.depot)
    sources.require_all([kind for kind, table in tables.items() if table.source], files.workbook)
    roads = reading.prepare(tables, files.matrices, mapping, overall)
    left_out = (found for found in files.findings if found.code == "row_left_out")
    closed = Closed(
        tables["depots"],
        mapping,
        [found.values["cells"] for found in left_out if found.where.table == "depots"],
    )
    sorter = Sorter(tables, roads, sorting, closed)
    depots, strays = sorter.depots(), sorter.strays()
    date = tables["orders"].first_day or only_date(tables["orders"])
    night = NightReading(depots, errors_of(strays), [], roads=roads, date=date)
    night.free_orders, night.assumed_types = dict(sorter.free_orders), sorter.assumed_types
    night.quantities = Quantities(tables["orders"].quantity_unit, not tables["vehicles"].has_open_capacity)
    has_depots = "depots" in files.tables
    doubt_places(tables["depots"], tables["orders"], has_depots=has_depots, has_matrix=bool(roads))
    doubt_values(tables, depots, mapping)
    judge_columns(tables)
    told: list[Finding] = []
    for table in tables.values():
        told += sorter.placed(table, [*remarks.warnings_of(table), *remarks.notes_of(table)])
        told += sorter.placed(table, [*hidden.questions_of(table, mapping)])
        night.columns += remarks.column_readings(table)
        table.sheet = Sheet(
            table.source, []
        )  # the tables refer to each other, and would hold on to the cells
    told += [*overall, *sorter.warnings]
    night.findings = [*strays, *(finding for depot in depots for finding in depot.findings), *told]
    by_name = {depot.name: depot for depot in depots}
    for finding in told:
        if finding.where.depot in by_name:
            by_name[finding.where.depot].findings.append(finding)
    return night
