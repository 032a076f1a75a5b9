"""Finding the columns of a table of stops, and reading its rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from ...model import Fault, InputError, Instance, limits
from ...model.findings import sentence
from ...model.values import without_noise
from ...model.wording import quoted
from ..files import refusal
from ..tables import cells, delimited, notation, workbook
from ..tables.headers.header import HEADER_WITHIN_ROWS
from ..tables.headers.names import named
from ..tables.headers.phrases import meanings
from ..tables.headers.words import words
from ..tables.sentences import SENTENCES
from ..tables.sheet import Sheet, Unreadable
from ..views.wording import listed
from .names import Ids

# Of several columns that fit a field, the one whose name comes first here is used.
_NAMES = {
    "vehicle": "vehicle, truck, van, lorry, vehicle type, plate, fahrzeug, véhicule, vehículo, 차량, "
    "driver, route, tour",
    "unit": "unit",
    "trip": "trip, run, tour, route",
    "customer": "customer, order, client, shop, store, location, destination, kunde, cliente, 고객, stop",
    "stop": "stop, sequence, seq, stop sequence, stop order, position, drop",
    "quantity": "quantity, qty, delivered, delivered quantity, delivery quantity, amount, units, pallets, "
    "cases, demand, load, menge, quantité, cantidad, 수량",
    "depot": "depot",
}
_RANKS = {
    field: {name: rank for rank, name in enumerate(names.split(", "))} for field, names in _NAMES.items()
}
_IN_A_NIGHT = {("vehicles", "id"): "plate", ("orders", "id"): "destination", ("orders", "demand"): "demand"}
_FILLERS = {"id", "no", "nr", "num", "number", "name", "code", "ref"}
_UNIT = re.compile(r"[(\[][^()\[\]]{0,50}[)\]]")
_TOTALS = {"total", "totals", "sum", "subtotal", "grand total"}
_WITHOUT_HEADER = {"vehicle": 0, "customer": 1, "quantity": 2}
_MOST_FAULTS = 50
_MOST_NAMED = 10


class StopRow(NamedTuple):
    number: int
    vehicle: str
    unit: int | None
    trip: str
    stop: float | None
    customer: str
    quantity: float | None
    depot: str


def read_rows(
    data: bytes, source: str, instance: Instance, encoding: str | None, notes: list[str]
) -> list[StopRow]:
    orders = Ids.of(place.id for place in [*instance.customers, *instance.all_depots])
    first_row: list[str] = []
    for sheet in _sheets(data, source, encoding, orders):
        lines = [[cells.trimmed(cells.as_text(cell)) for cell in line] for line in sheet.rows]
        first_row = first_row or next(filter(any, lines), [])
        if layout := _layout(lines, orders):
            notes += [sentence(warning, SENTENCES, "terminal") for warning in sheet.warnings]
            reader = _Reader(sheet, lines, *layout)
            notes += reader.passed_over()
            if not (rows := reader.rows(orders)):
                notes.append("has no stops")
            return _of_this_depot(rows, instance, notes)
    found = ", ".join(quoted(cell) for cell in first_row[:30] if cell) or "nothing"
    raise refusal(
        "is neither a plan in JSON nor a table with the columns vehicle, customer and perhaps quantity; "
        f"its first row has {found}"
    )


def refuse(faults: Sequence[Fault]) -> None:
    if faults:
        rest = [Fault("", f"and {len(faults) - _MOST_FAULTS:,} more faults")] * (len(faults) > _MOST_FAULTS)
        raise InputError([*faults[:_MOST_FAULTS], *rest])


def _sheets(data: bytes, source: str, encoding: str | None, orders: Ids) -> Iterable[Sheet]:
    if not workbook.recognises(data):
        return [delimited.read_sheet(data, source, encoding, partial(_likeness, orders))]
    book = workbook.Workbook(data, source)
    return map(book.sheet, book.sheet_names)


def _plain(header: str) -> str:
    """One of `_NAMES`, if it is that or means the same in a night's tables."""
    name = " ".join(word for word in words(_UNIT.sub("", header)) if word not in _FILLERS)
    if "address" in name or any(name in ranks for ranks in _RANKS.values()):
        return name
    meant = {
        known
        for (kind, field), known in _IN_A_NIGHT.items()
        for meaning in [named(kind, header), *meanings(kind, header)[:1]]
        if meaning and meaning.field == field
    }
    return meant.pop() if len(meant) == 1 else name  # a bare `id` could be either


def _likeness(orders: Ids, line: Sequence[object]) -> int:
    """How many of a row's cells are known, as headers or as orders."""
    texts = [cells.trimmed(str(cell)) for cell in line]
    return sum(bool(orders.find(it)) or any(_plain(it) in ranks for ranks in _RANKS.values()) for it in texts)


def _layout(lines: list[list[str]], orders: Ids) -> tuple[int, dict[str, int]] | None:
    """The index of the header, or -1 if there is none, and each field's column."""
    for index, line in enumerate(lines[:HEADER_WITHIN_ROWS]):
        columns = _columns(line, lines, index, orders)
        # A row such as `van, Shop` may be a stop, but then its vehicle is not called `vehicle`.
        if {"vehicle", "customer"} <= columns.keys() and (
            _plain(line[columns["vehicle"]]) == "vehicle" or not orders.find(line[columns["customer"]])
        ):
            return index, columns
    first = next(filter(any, lines), [])
    is_a_stop = orders.find(_cell(first, 1)) and not any(first[len(_WITHOUT_HEADER) :])
    return (-1, _WITHOUT_HEADER) if is_a_stop else None


def _columns(header: list[str], lines: list[list[str]], index: int, orders: Ids) -> dict[str, int]:
    names = list(map(_plain, header))
    columns: dict[str, int] = {}
    for field, ranks in _RANKS.items():
        fitting = [at for at, name in enumerate(names) if name in ranks and at not in columns.values()]
        fitting.sort(key=lambda at: ranks[names[at]])
        if field == "customer" and len(likely := [at for at in fitting if names[at] != "stop"]) > 1:
            # Beside the order's id there may be the customer's name, and only the cells tell which is which.
            known = {at: sum(bool(orders.find(_cell(line, at))) for line in lines[index:]) for at in likely}
            fitting = sorted(likely, key=lambda at: -known[at])
        if fitting:
            columns[field] = fitting[0]
    return columns


def _cell(line: Sequence[str], column: int | None) -> str:
    return line[column] if column is not None and column < len(line) else ""


class _Reader:
    def __init__(
        self, sheet: Sheet, lines: list[list[str]], header_index: int, columns: dict[str, int]
    ) -> None:
        self._sheet, self._lines, self._columns = sheet, lines, columns
        self._first = header_index + 1
        self._header = lines[header_index] if header_index >= 0 else list(_WITHOUT_HEADER)
        quantities = (_cell(line, columns.get("quantity")) for line in lines[self._first :])
        self._marks = notation.marks_shown(quantities, below_thousand=False)
        if not self._marks and sheet.delimiter in (",", ""):
            self._marks = {"."}

    def passed_over(self) -> Iterator[str]:
        """Quantities under a header that is not known must not go unnoticed."""
        spare = [name for at, name in enumerate(self._header) if name and at not in self._columns.values()]
        if spare and "quantity" not in self._columns:
            unused = ", ".join(map(quoted, spare[:30]))
            yield f"has no column named quantity, and these were not used: {unused}"

    def rows(self, orders: Ids) -> list[StopRow]:
        rows, faults = [], []
        above = dict.fromkeys(("depot", "vehicle", "unit", "trip"), "")
        for index, line in enumerate(self._lines[self._first :], self._first):
            if not any(line) or line == self._header:
                continue
            texts = {field: _cell(line, self._columns.get(field)) for field in _NAMES}
            if _is_total(line, texts["customer"], orders):
                continue
            # People write a vehicle once, above or beside its first stop.
            same_vehicle = texts["vehicle"] in ("", above["vehicle"])
            above = {
                field: texts[field] or above[field] * (same_vehicle or field == "depot") for field in above
            }
            try:
                self._check(index, line)
                if texts["customer"] or texts["quantity"]:
                    rows.append(self._row(index + 1, texts | above))
            except ValueError as error:
                faults.append(Fault(f"row {index + 1}", str(error)))
        refuse(faults)
        return rows

    def _check(self, index: int, line: list[str]) -> None:
        if index in self._sheet.flaws:
            raise ValueError(self._sheet.flaws[index])
        if self._sheet.delimiter and any(line[len(self._header) :]):
            raise ValueError(
                f"has {len(line)} cells, but the table has {len(self._header)} columns; "
                f"a cell that holds {quoted(self._sheet.delimiter)} needs quotation marks"
            )
        for column, cell in enumerate(self._sheet.rows[index]):
            if type(cell) is Unreadable and column in self._columns.values():
                raise ValueError(f"the cell under {quoted(self._header[column])} {cell}")

    def _row(self, number: int, texts: dict[str, str]) -> StopRow:
        for field in "vehicle", "customer":
            if not texts[field]:
                raise ValueError(f"the {field} is missing")
        unit, stop, quantity = (self._number(field, texts[field]) for field in ("unit", "stop", "quantity"))
        if unit is not None and unit % 1:
            raise ValueError(f"the unit must be a whole number, not {quoted(texts['unit'])}")
        vehicle = texts["vehicle"], None if unit is None else int(unit)
        return StopRow(number, *vehicle, texts["trip"], stop, texts["customer"], quantity, texts["depot"])

    def _number(self, field: str, text: str) -> float | None:
        if not text:
            return None
        try:
            try:
                number = notation.as_number(text)
            except notation.DoubtfulNumberError as doubt:
                if len(self._marks) != 1:
                    raise
                number = doubt.fits[min(self._marks)]
            if not 0 <= number <= limits.MAX_QUANTITY:
                raise ValueError(f"must be from 0 to {limits.MAX_QUANTITY:,}, not {quoted(text)}")
            return without_noise(number)
        except ValueError as error:
            raise ValueError(f"the {field} {error}") from None


def _is_total(line: list[str], customer: str, orders: Ids) -> bool:
    has_word = any(cell.casefold().rstrip(":") in _TOTALS for cell in line)
    return has_word and (
        not customer or (customer.casefold().rstrip(":") in _TOTALS and not orders.find(customer))
    )


def _of_this_depot(rows: list[StopRow], instance: Instance, notes: list[str]) -> list[StopRow]:
    """A night's table has the stops of other instances too."""
    if len({row.depot for row in rows}) < 2:
        return rows
    own = Ids.of(filter(None, [instance.name, *(depot.id for depot in instance.all_depots)]))
    kept = [row for row in rows if not row.depot or own.find(row.depot)]
    if not kept:
        raise refusal(f"has rows of several depots, and none of {quoted(instance.all_depots[0].id)}")
    if len(kept) < len(rows):
        others = sorted({row.depot for row in rows} - {row.depot for row in kept})
        notes.append(f"the rows of other depots were left out: {listed(others, _MOST_NAMED, quoted)}")
    return kept
