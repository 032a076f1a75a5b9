"""Finding the tables among a folder's files or a workbook's sheets."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from ...model import Fault, InputError, limits
from ...model.findings import Where, warning
from ..files import naming, printable
from . import crowded, delimited, hidden_sheets, matrix, workbook
from .headers.fields import KINDS
from .headers.header import Likeness, header_likeness
from .headers.mapping import ColumnMapping
from .headers.phrases import parts_of
from .headers.words import LENGTH, TIME, words
from .sentences import refused
from .sheet import Sheet

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".ods", ".xlsb", *WORKBOOK_SUFFIXES)
_NAMES = {
    "depots": ("depots", "depot"),
    "orders": ("orders", "order", "customers"),
    "vehicles": ("vehicles", "vehicle", "fleet"),
}
# Where none has one of those names, a word of these will do, the earlier the better.
_WORDS = {
    "depots": "depot, warehouses warehouse, hubs hub, dcs dc, yards plants facilities, centres centers",
    "orders": "order, deliveries delivery shipments shipment consignments, jobs tasks demands demand, "
    "requests, customers customer clients client, stores shops outlets, pickups collections, stops",
    "vehicles": "vehicle fleet, trucks truck lorries vans, cars, drivers",
}
_MATRIX_WORDS = {"distance", "distances", "dist", "duration", "durations", "matrix"}
_TRAVEL_WORDS = {"travel", "driving", "drive", "time", "times", *LENGTH, *TIME}
_NO_MAPPING = ColumnMapping()

_File = TypeVar("_File", str, Path)
SheetReader = Callable[[], Sheet]


class Sources(NamedTuple):
    """A function that reads each table, by kind, and each matrix, by a name that says what it holds."""

    tables: dict[str, SheetReader]
    matrices: dict[str, SheetReader]

    def sheets(self) -> dict[str, Sheet | InputError]:
        """Each table's sheet, or why it cannot be parsed."""
        sheets: dict[str, Sheet | InputError] = {}
        for kind, read in self.tables.items():
            try:
                sheets[kind] = read()
            except InputError as error:
                sheets[kind] = error
        return sheets


def may_hold_table(file: str | Path) -> bool:
    return Path(file).suffix.lower() in TABLE_SUFFIXES


def table_files(
    files: list[_File], mapping: ColumnMapping = _NO_MAPPING, *, usual: bool = False
) -> dict[str, _File]:
    """The file of each table that the folder has. With `usual`, only names such as `orders` count."""
    by_name = _by_name(files)
    chosen = _by_kind(by_name, _stem, mapping, usual=usual)
    return {kind: by_name[name] for kind, name in chosen.items()}


def matrix_files(files: list[_File], mapping: ColumnMapping) -> dict[str, _File]:
    by_name = _by_name(files)
    return {label: by_name[name] for label, name in _matrices(by_name, _stem, mapping).items()}


def of_files(
    files: Mapping[str, bytes],
    tables: dict[str, str],
    matrices: dict[str, str],
    encoding: str | None,
    mapping: ColumnMapping,
) -> Sources:
    read, likeness = partial(sheet_of_file, files), header_likeness(mapping)

    def depots() -> int:
        with suppress(InputError, KeyError):
            return max(sum(map(any, table("depots").rows)) - 1, 1)
        return limits.MAX_DEPOTS

    def table(kind: str) -> Sheet:
        name = tables[kind]
        if kind == "orders" and not workbook.recognises(data := files[name]):
            crowded.refuse(data, printable(name), encoding, mapping, depots)
        return read(name, kind, encoding, likeness)

    return Sources(
        {kind: partial(table, kind) for kind in tables},
        {label: partial(read, name, "", encoding, matrix.width) for label, name in matrices.items()},
    )


def of_workbook(files: Mapping[str, bytes], file: str, mapping: ColumnMapping) -> Sources:
    with naming(file):
        book = workbook.Workbook(files[file], printable(file))
        names = hidden_sheets.chosen(book, lambda names: _by_kind(names, str, mapping), mapping)
        require_all(names, "sheet", "which is named {}")
    spare = (
        [name for name in some if name not in names.values()]
        for some in (book.hidden_names, book.sheet_names)
    )
    hidden, seen = (_matrices(some, str, mapping) for some in spare)
    matrices = seen or hidden
    return Sources(
        {kind: partial(hidden_sheets.read, book, kind, names, mapping) for kind in KINDS if kind in names},
        {label: partial(book.sheet, name) for label, name in matrices.items()},
    )


def _by_name(files: list[_File]) -> dict[str, _File]:
    return {Path(file).name: file for file in files if may_hold_table(file)}


def _stem(name: str) -> str:
    return Path(name).stem


def _mapped(names: Iterable[str], stem: Callable[[str], str], wanted: str | None) -> list[str]:
    return [name for name in names if wanted and words(wanted) in (words(name), words(stem(name)))]


def _by_kind(
    names: Iterable[str],
    stem: Callable[[str], str],
    mapping: ColumnMapping = _NO_MAPPING,
    *,
    usual: bool = False,
) -> dict[str, str]:
    """`orders` is preferred to `orders 2031-05-06`, and that to `deliveries`, but any will do."""
    parts = {name: words(stem(name)) for name in names}
    chosen: dict[str, str] = {}

    def choose(kind: str, fitting: list[str]) -> None:
        if kind in chosen or not fitting:
            return
        if len(fitting) > 1:
            raise refused("rival_files", names=fitting, table=kind)
        chosen[kind] = fitting[0]
        del parts[fitting[0]]

    for kind in KINDS:
        choose(kind, _mapped(parts, stem, mapping.files.get(kind)))
    for kind, aliases in _NAMES.items():
        choose(kind, [name for name in parts if " ".join(parts[name]) in aliases])
    for kind in KINDS:
        choose(kind, [name for name in parts if kind in parts[name]])
    # `delivery trucks` are vehicles, so the orders choose last.
    for kind in () if usual else ("vehicles", "depots", "orders"):
        for tier in (set(tier.split()) for tier in _WORDS[kind].split(",")):
            fitting = [
                name for name, its in parts.items() if tier & set(its) and not _MATRIX_WORDS & set(its)
            ]
            choose(kind, [name for name in fitting if parts[name][-1] in tier] or fitting)
    return {kind: chosen[kind] for kind in KINDS if kind in chosen}


def _matrices(names: Iterable[str], stem: Callable[[str], str], mapping: ColumnMapping) -> dict[str, str]:
    names = list(names)
    found = {
        f"{subject} {stem(name)}": name
        for subject in ("distances", "durations")
        for name in _mapped(names, stem, mapping.files.get(subject))
    }
    for name in [] if found else names:
        parts = set(parts_of(stem(name)))
        if parts & _MATRIX_WORDS or (parts & {"time", "times"} and parts <= _TRAVEL_WORDS):
            found[stem(name)] = name
    return found


def require_all(found: Iterable[str], holder: str, example: str) -> None:
    if missing := [kind for kind in _NAMES if kind not in found]:
        raise InputError(Fault("", f"has no {holder} of {kind}, {example.format(kind)}") for kind in missing)


def sheet_of_file(
    files: Mapping[str, bytes], name: str, kind: str, encoding: str | None, likeness: Likeness
) -> Sheet:
    with naming(name):
        return sheet_in(files[name], printable(name), kind, encoding, likeness)


def sheet_in(data: bytes, source: str, kind: str, encoding: str | None, likeness: Likeness) -> Sheet:
    """The table of that kind in a file of text, or in a workbook."""
    if not workbook.recognises(data):
        return delimited.read_sheet(data, source, encoding, likeness)
    book = workbook.Workbook(data, source)
    if name := _by_kind(book.sheet_names, str, usual=True).get(kind):
        return book.sheet(name)
    filled = [*filter(book.is_filled, book.sheet_names)] or [*filter(book.is_filled, book.hidden_names)]
    sheet = book.sheet(filled[0]) if filled else Sheet(source, [])
    sheet.warnings += [
        warning("sheet_not_read", Where(source=sheet.source), sheet=book.source_of(other))
        for other in filled[1:]
    ]
    return sheet
