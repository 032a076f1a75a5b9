"""A hidden sheet is read only if the mapping names it, or if no sheet that its user sees is that table."""

from collections.abc import Callable
from contextlib import suppress

from ...model import InputError
from ...model.findings import Answer, Where, note
from .headers.fields import KINDS
from .headers.language import name_in_english
from .headers.mapping import ColumnMapping
from .headers.words import words
from .questions import question
from .shapes.keys import CUSTOMERS, kind_of
from .sheet import Sheet
from .table import Table
from .workbook import Workbook

_MOST_TRIED = 5


def chosen(
    book: Workbook, by_kind: Callable[[list[str]], dict[str, str]], mapping: ColumnMapping
) -> dict[str, str]:
    """The sheet of each table. `by_kind` chooses among names."""
    wanted = [words(name) for name in mapping.files.values()]
    named = [name for name in book.hidden_names if words(name) in wanted]
    names = by_kind([*book.sheet_names, *named])
    hidden = {name: by_kind([name]) for name in book.hidden_names if name not in named}
    for kind in (kind for kind in KINDS if kind not in mapping.files or kind not in names):
        fitting = [name for name, kinds in hidden.items() if kind in kinds]
        # A sheet of `drivers` that is seen is no reason to pass over the hidden `vehicles`.
        if fitting and not (kind in names and _is_table(book, names[kind], kind, mapping)):
            name = by_kind(fitting)[kind]
            is_loose = kind in names and kind[:-1] not in " ".join(words(name_in_english(names[kind])))
            if kind not in names or (is_loose and _is_table(book, name, kind, mapping)):
                names[kind] = name
    # Orders without places of their own need their list of customers, wherever it is.
    for name in hidden if "orders" in names and CUSTOMERS not in map(kind_of, names) else ():
        pair = {kind_of(key): each for key, each in by_kind([names["orders"], name]).items()}
        if pair.get(CUSTOMERS) == name:
            return names if _has_places(book, names["orders"], mapping) else names | {CUSTOMERS: name}
    return names


def read(book: Workbook, kind: str, names: dict[str, str], mapping: ColumnMapping) -> Sheet:
    """A table's sheet. If it is hidden it says so, and asks if a sheet that is seen could take its place."""
    name = names[kind]
    sheet = book.sheet(name)
    if name in book.hidden_names and words(mapping.files.get(kind, "")) != words(name):
        spare = [other for other in book.sheet_names if other not in names.values()][:_MOST_TRIED]
        rivals = [other for other in spare if _is_table(book, other, kind, mapping)]
        answers = [
            Answer(
                code="answer_sheet",
                values={"name": each},
                columns={"files": {kind: each}},
                is_assumed=each == name,
            )
            for each in (name, *rivals)
        ]
        where = Where(source=sheet.source)
        sheet.warnings.append(
            question("hidden_sheet_in_doubt", where, answers, table=kind, samples=rivals)
            if rivals
            else note("hidden_sheet", where, table=kind)
        )
    return sheet


def _is_table(book: Workbook, name: str, kind: str, mapping: ColumnMapping) -> bool:
    with suppress(InputError):
        columns = Table(kind, book.sheet(name), mapping).columns
        has_amount = {"depots": "id", "orders": "demand", "vehicles": "capacity"}[kind] in columns.used
        return has_amount and (kind != "depots" or columns.has_coordinates)
    return False


def _has_places(book: Workbook, name: str, mapping: ColumnMapping) -> bool:
    with suppress(InputError):
        return Table("orders", book.sheet(name), mapping).columns.has_coordinates
    return True
