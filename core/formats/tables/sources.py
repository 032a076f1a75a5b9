"""Finding the three tables among a folder's files or a workbook's sheets."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from ...model import Fault, InputError
from ...model.parsing import quoted
from ..files import naming, printable, read_bytes, refusal
from . import delimited, workbook
from .columns import words
from .sheet import Sheet
from .table import Table

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".ods", ".xlsb", *WORKBOOK_SUFFIXES)
_NAMES = {
    "depots": ("depots", "depot"),
    "orders": ("orders", "order", "customers"),
    "vehicles": ("vehicles", "vehicle", "fleet"),
}


def table_files(files: list[Path]) -> dict[str, Path]:
    """The file of each table that the folder has."""
    by_name = {file.name: file for file in files if file.suffix.lower() in TABLE_SUFFIXES}
    return {kind: by_name[name] for kind, name in _by_kind(by_name, lambda name: Path(name).stem).items()}


def read_files(files: dict[str, Path], encoding: str | None) -> dict[str, Table]:
    _require_all(files, "file", "such as {}.csv")
    return _tables({kind: partial(_sheet_of_file, file, kind, encoding) for kind, file in files.items()})


def read_workbook(path: Path) -> dict[str, Table]:
    with naming(path):
        book = workbook.Workbook(read_bytes(path), printable(path))
        names = _by_kind(book.sheet_names, str)
        _require_all(names, "sheet", "which is named {}")
    return _tables({kind: partial(book.sheet, name) for kind, name in names.items()})


def _by_kind(names: Iterable[str], stem: Callable[[str], str]) -> dict[str, str]:
    """`orders` is preferred to `orders 2031-05-06`, but either will do."""
    parts = {name: words(stem(name)) for name in names}
    chosen = {}
    for kind, aliases in _NAMES.items():
        exact = [name for name in parts if " ".join(parts[name]) in aliases]
        fitting = exact or [name for name in parts if kind in parts[name]]
        if len(fitting) > 1:
            raise refusal(f"{' and '.join(map(quoted, fitting))} could each be the {kind}; keep one")
        if fitting:
            chosen[kind] = fitting[0]
    return chosen


def _require_all(found: Iterable[str], holder: str, example: str) -> None:
    if missing := [kind for kind in _NAMES if kind not in found]:
        raise InputError(Fault("", f"has no {holder} of {kind}, {example.format(kind)}") for kind in missing)


def _sheet_of_file(path: Path, kind: str, encoding: str | None) -> Sheet:
    with naming(path):
        data = read_bytes(path)
        if not workbook.recognises(data):
            return delimited.read_sheet(data, printable(path), encoding)
        book = workbook.Workbook(data, printable(path))
        if name := _by_kind(book.sheet_names, str).get(kind):
            return book.sheet(name)
        filled = (sheet for name in book.sheet_names if (sheet := book.sheet(name)).rows)
        sheet = next(filled, None) or Sheet(printable(path), [])
        sheet.warnings += [f"{other.source} was not read" for other in filled]
        return sheet


def _tables(readers: dict[str, Callable[[], Sheet]]) -> dict[str, Table]:
    """Raises one error for all the tables that cannot be read at all."""
    tables, errors = {}, []
    for kind, read in readers.items():
        try:
            tables[kind] = Table(kind, read())
        except InputError as error:
            errors.append(error)
    if len(errors) == 1:
        raise errors[0]
    if errors:
        raise InputError(Fault(error.source, str(fault)) for error in errors for fault in error.faults)
    for table in tables.values():
        table.siblings = [each for each in tables.values() if each.sheet.delimiter == table.sheet.delimiter]
    return tables
