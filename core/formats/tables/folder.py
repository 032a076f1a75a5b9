"""Which of a night's files are its input: three tables, one workbook, or instance files."""

import os
import stat
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from ...model import InputError
from ...model.findings import Finding, FindingsError, Where, findings_of
from ..files import FilePath, naming, printable, read_bytes
from . import cells, sources, workbook
from .beside_workbook import main_workbook, overlaid, single_files
from .headers.fields import KINDS
from .headers.header import Likeness, best_row, header_likeness
from .headers.mapping import ColumnMapping
from .headers.names import squeezed
from .sentences import SENTENCES, refused
from .shapes.keys import CUSTOMERS
from .sheet import Sheet

_INSTANCE_SUFFIXES = ("", ".json", ".vrp", ".tsp", ".atsp", ".txt", ".sd", ".cri", ".dat")
_NOT_INSTANCES = ("readme", "license", "notes")
_HIDDEN = (".", "~$")  # the second begins the lock file of a workbook that is open
_SHARED_HEADERS = 0.6  # of all that two files have, if they are to be the same table

# The files to read, and the tables in them. Without tables they are instance files.
Choice = tuple[list[str], sources.Sources | None]


class FilesOnDisk(Mapping[str, bytes]):
    """One file, or those of a folder without the hidden ones and the mapping, by name."""

    def __init__(self, path: Path, mapping_file: FilePath | None) -> None:
        paths = [path]
        if stat.S_ISDIR(path.stat().st_mode):
            paths = sorted(file for file in path.iterdir() if file.is_file() and not _is_hidden(file.name))
            paths = [file for file in paths if mapping_file is None or not file.samefile(mapping_file)]
        self._paths = {file.name: file for file in paths}

    def __getitem__(self, name: str) -> bytes:
        with naming(name):
            return read_bytes(self._paths[name])

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


@contextmanager
def in_folder(path: FilePath, names: Collection[str]) -> Iterator[None]:
    """Put the path of the folder, or of its one file, on the reader's errors, which have bare file names."""
    shown = [printable(name) for name in names]
    whole = printable(Path(path))
    folder = os.path.dirname(whole) if shown == [os.path.basename(whole)] else whole

    def with_path(finding: Finding) -> Finding:
        source = finding.where.source
        if any(is_in_file(source, name) for name in shown):
            return finding.at(source=source if folder == "." else os.path.join(folder, source))
        return finding.at(source=source or whole)

    try:
        yield
    except InputError as error:
        if not os.fspath(path):
            raise
        raise FindingsError(map(with_path, findings_of(error)), SENTENCES) from None


def is_in_file(source: str, name: str) -> bool:
    """Whether the source is the file of that name, or one of its sheets."""
    return source == name or source.startswith(f"{name}, sheet ")


def visible(names: Collection[str]) -> list[str]:
    """The names in order, without those of hidden files, unless there is no other."""
    return sorted(name for name in names if not _is_hidden(name)) or sorted(names)


def choose(files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping) -> Choice:
    """Raises InputError unless the files make a night. An empty workbook blocks no other file."""
    names = visible(files)
    filled = [name for name in names if len(names) == 1 or not _is_empty_workbook(files, name)]
    if len(filled) < len(names):
        with suppress(InputError):
            used, found = _choose(files, filled, encoding, mapping)
            # If no other file has its table, it is told that this one is empty.
            if not found or found.tables.keys() >= sources.table_files(names, mapping).keys() & {*KINDS}:
                return used, found
    return _choose(files, names, encoding, mapping)


def _is_empty_workbook(files: Mapping[str, bytes], name: str) -> bool:
    return Path(name).suffix.lower() in sources.WORKBOOK_SUFFIXES and workbook.is_empty(files[name])


def _choose(
    files: Mapping[str, bytes], names: list[str], encoding: str | None, mapping: ColumnMapping
) -> Choice:
    workbooks = [name for name in names if Path(name).suffix.lower() in sources.WORKBOOK_SUFFIXES]
    instances = [name for name in names if _may_be_instance(Path(name))]
    usual = sources.table_files(names, mapping, usual=True)
    try:
        tables = sources.table_files(names, mapping)
    except InputError:
        if not (workbooks or instances):
            raise
        tables = usual
    is_whole = tables.keys() >= {*KINDS}
    # A lone `stops.csv` beside instance files is no reason to look for two more tables.
    if instances and not (usual or is_whole):
        return instances, None
    matrices = sources.matrix_files([name for name in names if name not in tables.values()], mapping)
    workbooks = [name for name in workbooks if name not in matrices.values()] or workbooks
    workbooks = [name for name in workbooks if not is_whole or name == tables["orders"]]
    if holder := main_workbook(files, workbooks, tables, mapping):
        name, book = holder
        matrices = {label: other for label, other in matrices.items() if other != name}
        others = [other for other in tables.values() if other != name]
        singles = single_files(book, others, others if is_whole else usual.values(), mapping)
        used = [name, *singles.values(), *matrices.values()]
        found = overlaid(book, sources.of_files(files, singles, matrices, encoding, mapping, book.tables))
    elif tables:
        used = [*tables.values(), *matrices.values()]
        found = sources.of_files(files, tables, matrices, encoding, mapping)
    else:
        raise refused("no_input")
    if "orders" not in found.tables:  # else the night's reading tells what is missing
        sources.require_all(found.tables, found.workbook)
    return used, found


def choose_replacements(
    files: Mapping[str, bytes], encoding: str | None, mapping: ColumnMapping, current: Mapping[str, Sheet]
) -> Choice:
    """As `choose`, but some tables will do for a night that has the `current` ones."""
    names = visible(files)
    if not (current and any(map(sources.may_hold_table, names))):
        return choose(files, encoding, mapping)
    with suppress(InputError):
        used, whole = choose(files, encoding, mapping)
        if whole and (whole.workbook or whole.tables.keys() >= {*KINDS}) and len(whole.tables) > 1:
            return used, whole
    tables = sources.table_files(names, mapping)
    if sources.has_list_for_orders(tables):
        sheet = sources.sheet_of_file(files, tables["orders"], "orders", encoding, header_likeness(mapping))
        if CUSTOMERS in current or not sources.is_orders(sheet, mapping):
            tables[CUSTOMERS] = tables.pop("orders")
    matrices = sources.matrix_files([name for name in names if name not in tables.values()], mapping)
    kept = {key: partial(current.__getitem__, key) for key in current}
    found, likeness = (
        sources.of_files(files, tables, matrices, encoding, mapping, kept),
        header_likeness(mapping),
    )
    for name in names:
        if name in (*tables.values(), *matrices.values()):
            continue
        kind = None
        with suppress(InputError):  # whatever it is, it is none of the night's tables
            if sources.may_hold_table(name):
                sheet = sources.sheet_of_file(files, name, "", encoding, likeness)
                kind = _kind_by_headers(sheet, current, likeness)
        if kind is None or kind in found.tables:
            raise refused("unnamed_replacement", Where(field="files"), name=name)
        found.tables[kind] = lambda sheet=sheet: sheet  # type: ignore[misc]
    return names, found


def _kind_by_headers(sheet: Sheet, current: Mapping[str, Sheet], likeness: Likeness) -> str | None:
    """The one table that has the sheet's headers, or most of them and all that tell the tables apart."""
    given = _headers(sheet, likeness)
    known = {key: _headers(table, likeness) for key, table in current.items() if key in (*KINDS, CUSTOMERS)}
    if same := [kind for kind, headers in known.items() if headers == given]:
        return same[0] if len(same) == 1 else None
    owners = ([kind for kind, headers in known.items() if header in headers] for header in given)
    told = {kinds[0] for kinds in owners if len(kinds) == 1}
    if len(told) != 1:
        return None
    [kind] = told
    if kind == "depots" and not given <= known[kind]:
        return None  # the depots' columns and one more may well be orders
    return kind if len(given & known[kind]) >= _SHARED_HEADERS * len(given | known[kind]) else None


def _headers(sheet: Sheet, likeness: Likeness) -> set[str]:
    header = sheet.rows[best_row(sheet.rows, likeness)[1]] if sheet.rows else []
    return {squeezed(text) or text for text in map(cells.as_shown, header) if text}


def _is_hidden(name: str) -> bool:
    return name.startswith(_HIDDEN)


def _may_be_instance(file: Path) -> bool:
    return file.suffix.lower() in _INSTANCE_SUFFIXES and file.stem.lower() not in _NOT_INSTANCES
