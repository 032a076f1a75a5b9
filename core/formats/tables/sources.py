"""Finding the tables among a folder's files or a workbook's sheets."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from ...model import InputError, limits
from ...model.findings import FindingsError, Where, error, findings_of, warning
from ..files import naming, printable
from . import crowded, delimited, hidden_sheets, matrix, workbook
from .headers.fields import KINDS
from .headers.header import Likeness, header_likeness
from .headers.language import name_in_english
from .headers.mapping import ColumnMapping
from .headers.phrases import parts_of
from .headers.words import LENGTH, TIME, words
from .reading import understood
from .sentences import SENTENCES, refused
from .shapes.keys import CUSTOMERS, SPARE, all_of, kind_of, numbered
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
# A list of customers has one of the first words, and is the orders if nothing else is, or one of the second.
_LIST_WORDS = {"customers", "customer", "clients", "client", "stores", "shops", "outlets"}
_PLACE_WORDS = {"sites", "locations", "addresses", "accounts", "destinations", "recipients", "consignees"}
_MATRIX_WORDS = {"distance", "distances", "dist", "duration", "durations", "matrix"}
_TRAVEL_WORDS = {"travel", "driving", "drive", "time", "times", *LENGTH, *TIME}
_MOST_SPARE = 40
_NO_MAPPING = ColumnMapping()
_LIST_OR_ORDERS = f"{CUSTOMERS} or orders"  # the key of a list whose name is the best for the orders too

_File = TypeVar("_File", str, Path)
SheetReader = Callable[[], Sheet]


class Sources(NamedTuple):
    """A function that reads each table, by its key, and each matrix, by a name that says what it holds."""

    tables: dict[str, SheetReader]
    matrices: dict[str, SheetReader]
    names: dict[str, str]  # of each table's file or sheet
    workbook: str = ""  # the one whose sheets they are, but for those that single files replace

    def sheets(self, mapping: ColumnMapping) -> dict[str, Sheet | InputError]:
        """Each table's sheet, or why it cannot be parsed. One that may be needless has that as warnings."""
        sheets: dict[str, Sheet | InputError] = {}
        for key, read in self.tables.items():
            try:
                sheets[key] = read()
            except InputError as error:
                is_needed = not key.startswith((SPARE, CUSTOMERS))
                sheets[key] = error if is_needed else Sheet(error.source, [], warnings=findings_of(error))
        if (listed := sheets.pop(_LIST_OR_ORDERS, None)) is None:
            return sheets
        if not (is_orders(listed, mapping) and not _needs_list(sheets["orders"], mapping)):
            return sheets | {CUSTOMERS: listed}
        others = (sheet for key, sheet in sheets.items() if kind_of(key) == "orders")
        kept = {key: sheet for key, sheet in sheets.items() if kind_of(key) != "orders"}
        return kept | {"orders": listed} | numbered(SPARE, (it for it in others if isinstance(it, Sheet)))


def is_orders(sheet: Sheet | InputError, mapping: ColumnMapping) -> bool:
    """Whether it has quantities, which a mere list of customers lacks."""
    with suppress(InputError):
        return "demand" in understood({"orders": sheet}, mapping, False)["orders"].used
    return False


def _needs_list(sheet: Sheet | InputError, mapping: ColumnMapping) -> bool:
    with suppress(InputError):
        columns = understood({"orders": sheet}, mapping, False)["orders"].columns
        return "demand" in columns.used and not columns.has_coordinates
    return False


def has_list_for_orders(names: Mapping[str, str]) -> bool:
    """Whether the orders were chosen by a name such as `customers`, for want of another."""
    return CUSTOMERS not in names and _is_list_name(name_in_english(_stem(names.get("orders", ""))))


def _is_list_name(name: str) -> bool:
    """`Customer list` is, and `customer orders` and `depot locations` are not."""
    parts = set(words(name))
    others = {word for text in _WORDS.values() for word in text.replace(",", " ").split()} - _LIST_WORDS
    return bool(parts & (_LIST_WORDS | _PLACE_WORDS)) and parts.isdisjoint({*others, *KINDS, *_MATRIX_WORDS})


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
    others: Mapping[str, SheetReader] | None = None,
) -> Sources:
    """`others` are the night's tables that are in none of these files."""
    read, likeness = partial(sheet_of_file, files), header_likeness(mapping)

    def depots() -> int:
        return crowded.most_depots({**(others or {}), **{key: partial(table, key) for key in tables}})

    def table(key: str) -> Sheet:
        name, kind = tables[key], kind_of(key)
        if kind == "orders":
            if workbook.recognises(data := files[name]):
                return crowded.unless_crowded(partial(read, name, kind, encoding, likeness), mapping, depots)
            crowded.refuse(data, printable(name), encoding, mapping, depots)
        return read(name, kind, encoding, likeness)

    return Sources(
        {key: partial(table, key) for key in tables},
        {label: partial(read, name, "", encoding, matrix.width) for label, name in matrices.items()},
        tables,
    )


def of_workbook(files: Mapping[str, bytes], file: str, mapping: ColumnMapping) -> Sources:
    with naming(file):
        book = workbook.Workbook(files[file], printable(file))
        names = hidden_sheets.chosen(book, lambda names: _by_kind(names, str, mapping), mapping)
    spare = (
        [name for name in some if name not in names.values()]
        for some in (book.hidden_names, book.sheet_names)
    )
    hidden, seen = (_matrices(some, str, mapping) for some in spare)
    matrices = seen or hidden
    tables: dict[str, SheetReader] = {
        key: partial(hidden_sheets.read, book, key, names, mapping)
        if key in KINDS
        else partial(book.sheet, name)
        for key, name in names.items()
    }

    def depots() -> int:
        is_alone = not any(may_hold_table(name) for name in files if name != file)  # a file may bring others
        return crowded.most_depots(tables) if is_alone else limits.MAX_DEPOTS

    if "orders" in tables:
        tables["orders"] = partial(crowded.unless_crowded, tables["orders"], mapping, depots)
    return Sources(
        tables,
        {label: partial(book.sheet, name) for label, name in matrices.items()},
        names,
        printable(file),
    )


def _by_name(files: list[_File]) -> dict[str, _File]:
    return {Path(file).name: file for file in files if may_hold_table(file)}


def _stem(name: str) -> str:
    return Path(name).stem


def _mapped(names: Iterable[str], stem: Callable[[str], str], wanted: str | None) -> list[str]:
    return [name for name in names if wanted and words(wanted) in (words(name), words(stem(name)))]


def _in_english(names: list[str], stem: Callable[[str], str]) -> dict[str, str]:
    """Each name's stem. None is translated to rival a table that an English name already gives."""
    present = {word for name in names for word in words(stem(name))}
    own = {kind: {kind, *_WORDS[kind].replace(",", " ").split()} for kind in KINDS}
    is_english = all(present & each for each in own.values())
    taken = {word for kind in KINDS if is_english or kind in present for word in own[kind]}
    taken -= _LIST_WORDS - present
    english = {name: name_in_english(stem(name)) for name in names if stem(name) not in KINDS}
    return {name: stem(name) for name in names} | {
        name: text for name, text in english.items() if taken.isdisjoint(words(text))
    }


def _by_kind(
    names: Iterable[str],
    stem: Callable[[str], str],
    mapping: ColumnMapping = _NO_MAPPING,
    *,
    usual: bool = False,
) -> dict[str, str]:
    """The name of each table, by its key. A list of customers is the orders only if nothing else is."""
    names = list(names)
    chosen = _by_rank(names, stem, mapping, usual)
    english = {name: name_in_english(stem(name)) for name in names if name not in chosen.values()}
    english = _in_english(names, stem) | english
    mapped = _mapped(names, stem, mapping.files.get(CUSTOMERS))
    taken = {chosen.get(kind) for kind in ("depots", "vehicles")} | {
        *_mapped(names, stem, mapping.files.get("orders"))
    }
    lists = mapped or [name for name in names if name not in taken and _is_list_name(english[name])]
    if not lists or (usual and "orders" not in chosen):
        return chosen
    others = _by_rank([name for name in names if name not in lists], stem, mapping, usual)
    if "orders" not in others:
        return others | {CUSTOMERS: mapped[0]} if mapped else chosen
    best = min(
        lists, key=lambda name: (name != chosen.get("orders"), _LIST_WORDS.isdisjoint(words(english[name])))
    )
    may_be_orders = not mapped and all_of(chosen, "orders") == [best]
    return others | {_LIST_OR_ORDERS if may_be_orders else CUSTOMERS: best}


def _by_rank(
    names: list[str], stem: Callable[[str], str], mapping: ColumnMapping, usual: bool
) -> dict[str, str]:
    """`orders` is preferred to `orders 2031-05-06`, and that to `deliveries`, but any will do.

    Files of orders whose names are equally good are all chosen, and those with worse names are spare.
    """
    english = _in_english(names, stem)
    parts = {name: words(english[name]) for name in names}
    chosen: dict[str, list[str]] = {}
    spare: list[str] = []

    def choose(kind: str, fitting: list[str]) -> None:
        if kind in chosen or not fitting:
            return
        if len(fitting) > 1 and kind != "orders":
            raise refused("rival_files", names=fitting, table=kind)
        chosen[kind] = fitting
        for name in fitting:
            del parts[name]

    for kind in KINDS:
        choose(kind, _mapped(parts, stem, mapping.files.get(kind)))
    is_mapped = "orders" in chosen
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
            spare += fitting if kind == "orders" else []
    spare = [name for name in parts if name in spare or "orders" in parts[name]]
    spare = [] if is_mapped or usual else [name for name in spare if not _is_list_name(english[name])]
    found = {key: name for kind in KINDS for key, name in numbered(kind, chosen.get(kind, [])).items()}
    return found | numbered(SPARE, spare[:_MOST_SPARE])


def _matrices(names: Iterable[str], stem: Callable[[str], str], mapping: ColumnMapping) -> dict[str, str]:
    names = list(names)
    found = {
        f"{subject} {stem(name)}": name
        for subject in ("distances", "durations")
        for name in _mapped(names, stem, mapping.files.get(subject))
    }
    for name in [] if found else names:
        if _names_matrix(stem(name)):
            found[stem(name)] = name
        elif stem(name).casefold() not in KINDS and _names_matrix(english := name_in_english(stem(name))):
            found[english] = name
    return found


def _names_matrix(name: str) -> bool:
    parts = set(parts_of(name))
    return bool(parts & _MATRIX_WORDS or (parts & {"time", "times"} and parts <= _TRAVEL_WORDS))


def require_all(found: Iterable[str], workbook: str = "") -> None:
    """Raises InputError, with a finding `no_table` for each of the three tables that is not `found`."""
    if missing := [kind for kind in KINDS if kind not in found]:
        where, in_workbook = Where(source=workbook), bool(workbook)
        faults = [error("no_table", where, table=kind, in_workbook=in_workbook) for kind in missing]
        raise FindingsError(faults, SENTENCES)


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
    named = all_of(_by_kind(book.sheet_names, str, usual=True), kind)
    if len(named) > 1:
        raise refused("rival_files", names=named, table=kind)
    if named:
        return book.sheet(named[0])
    filled = [*filter(book.is_filled, book.sheet_names)] or [*filter(book.is_filled, book.hidden_names)]
    sheet = book.sheet(filled[0]) if filled else Sheet(source, [])
    sheet.warnings += [
        warning("sheet_not_read", Where(source=sheet.source), sheet=book.source_of(other))
        for other in filled[1:]
    ]
    return sheet
