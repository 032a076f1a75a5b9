"""Columns that hold the unit of another, row by row: `400` with `kg`, and `0.9` with `t`."""

from functools import lru_cache
from itertools import islice

from . import cells
from .columns import IGNORE, INFO, UNIT, Column, UnitColumn
from .headers.fields import Value, units_of
from .headers.measures import measure_of
from .headers.units import LOAD_UNITS, unit_in_cell, unit_in_header
from .headers.words import Unit, words
from .notation import readings
from .questions import about_column, read_as
from .table import Table

AMOUNTS = {"depots": "stock", "orders": "demand", "vehicles": "capacity"}
_IN_THE_DEMANDS_UNIT = ("pickup_quantity", "min_delivery", "lot_size")
_MEASURED = (Value.DURATION, Value.DISTANCE, Value.SPEED)
_OF_MEASURE = {"uom", "um", "measure", "measurement", "me", "mengeneinheit", "medida", "mesure"}
_UNIT_WORDS = {"unit", "units", "einheit", "unidad", "unidade", "unité", "unite", "단위", *_OF_MEASURE}
_JOINING = {"of", "de", "der", "code", "name", "order", "base"}
_OF_PRICES = {"price", "priced", "pricing", "cost", "rate", "per", "sold", "billed", "pack"}
# Under any other header, these may well be sizes or the codes of provinces.
_ALSO_CODES = {"T", "L", "M", "S", "G", "H", "TO", "MT", "ML", "KL", "HL", "MI"}
_PIECES = {"ea", "each", "pc", "pce", "piece", "st", "stk", "stück", "unit", "un", "no"}
_MOST_COLUMNS = 200
_MOST_ROWS = 1000
_FEW_ROWS = 20


def settle_unit_columns(depots: Table, orders: Table, vehicles: Table) -> None:
    """Before the loads are chosen, as a column's unit says which load it is."""
    for table, other in (vehicles, orders), (orders, vehicles), (depots, orders):
        amount = table.used.get(AMOUNTS[table.kind])
        if (
            amount
            and amount.index not in table.columns.mapped
            and _are_units(_texts(table, amount.index, _MOST_ROWS))
        ):
            del table.used[AMOUNTS[table.kind]]  # a column `Units` beside the weight
        for index in table.unused()[:_MOST_COLUMNS]:
            if table.columns.mapped.get(index, UNIT) == UNIT:
                _try(table, other, index)


def _try(table: Table, other: Table, index: int) -> None:
    is_mapped = index in table.columns.mapped
    is_named = is_mapped or not _UNIT_WORDS.isdisjoint(
        _words(f"{table.header[index]} {table.english[index]}")
    )
    if not (is_named or _are_units(_texts(table, index, _MOST_ROWS))):
        return
    original = _texts(table.original(), index)
    texts = original or _texts(table, index)
    if not texts or any(map(readings, texts)) or not (is_named or _are_units(texts)):
        return
    if (number := _number_column(table, index, texts, is_named=is_named)) is None:
        return
    key, value = _numbers(table)[number]
    table.columns.mapped[index] = INFO
    if _names_its_unit(table, number):
        return
    table.columns.holding_units[index] = is_mapped
    if value is not Value.NUMBER:
        _settle_measure(table, table.used[key], index, texts, is_original=bool(original))
    elif not (key == "demand" and _is_only_counted(table, other, texts)):
        _settle_load(table, other, number, index, texts, is_original=bool(original))


def _settle_measure(table: Table, column: Column, index: int, texts: list[str], *, is_original: bool) -> None:
    """A duration, a distance or a speed."""
    units = {unit_in_cell(text, column.value) for text in texts}
    is_needed = len(units) > 1 and is_original and not column.unit
    is_whole = None not in units and not (is_needed and _has_gaps(table, column.index, index))
    if not (table.columns.holding_units[index] or (is_whole and _belongs(table, column.index, index, texts))):
        _ask("units_in_doubt", table, column.index, index, may_convert=True)
        return
    table.columns.unit_columns[column.index] = UnitColumn(index, is_needed)
    if is_original and not column.unit:
        column.unit = min(_known(texts, column.value), key=lambda unit: unit.size)
        column.scale = column.unit.size


def _settle_load(
    table: Table, other: Table, number: int, index: int, texts: list[str], *, is_original: bool
) -> None:
    """Quantities are converted to the unit of their mapping, or else to the smallest that their rows have."""
    own, theirs = measure_of(table.columns.name_of(number)), _unit_of_amount(other)
    known = _known(texts, Value.NUMBER)
    dimension = own.load or (theirs.dimension if theirs else known[0].dimension if known else "")
    fitting = [unit for unit in known if unit.dimension == dimension] or known
    kinds = {unit_in_cell(text, Value.NUMBER) or _piece(text) for text in texts}
    is_convertible = all(
        isinstance(kind, Unit) and kind.dimension == fitting[0].dimension for kind in kinds if fitting
    )
    is_told = table.columns.holding_units[index]
    base = own.unit or (min(fitting, key=lambda unit: unit.size) if fitting and is_original else theirs)
    needs_unit = len(kinds) > 1 and is_original and not own.unit
    # Grams could overfill every truck whose own unit is not known.
    limits = (measure_of(name).unit for name in other.columns.spare().values())
    is_blind = table.kind == "orders" and not (
        theirs or any(unit.dimension == dimension for unit in limits if unit)
    )
    is_comparable = not (needs_unit and (is_blind or _has_gaps(table, number, index)))
    if len(kinds) == 1 and not fitting:
        table.quantity_unit = texts[0][:20]
    elif not (fitting and base and (is_told or (is_convertible and base.dimension == fitting[0].dimension))):
        if not is_told:
            _ask("mixed_units", table, number, index, may_convert=bool(fitting and base))
    elif is_told or (is_comparable and _belongs(table, number, index, texts)):
        table.columns.row_units[number] = base
        table.columns.unit_columns[number] = UnitColumn(index, needs_unit)
        amount = table.used.get(AMOUNTS[table.kind])
        for key in (*_IN_THE_DEMANDS_UNIT, "stock") if amount and amount.index == number else ():
            if (column := table.used.get(key)) and not column.unit:
                column.unit = base
                table.columns.unit_columns[column.index] = UnitColumn(index, needs_unit)
    elif kinds == {own.unit or theirs or base}:  # the numbers are the same either way
        del table.columns.holding_units[index]
    else:
        _ask("units_in_doubt", table, number, index, may_convert=True)


def _ask(code: str, table: Table, number: int, index: int, *, may_convert: bool) -> None:
    """Meanwhile the numbers are read as they are written."""
    del table.columns.holding_units[index]
    convert = read_as(table, index, UNIT).model_copy(update={"code": "answer_row_units"})
    answers = [convert] if may_convert else []
    alike = read_as(table, index, INFO, assumed=True)
    if code == "mixed_units":
        alike = alike.model_copy(update={"code": "answer_count_alike"})
    answers += [alike, read_as(table, index, IGNORE)]
    table.warnings.append(about_column(code, table, index, answers, of=table.header[number]))


def _names_its_unit(table: Table, number: int) -> bool:
    """As `Weight (kg)`, `Pallets` and `Service (min)` do. Such a header overrules any column of units."""
    column = next((each for each in table.used.values() if each.index == number), None)
    if column and column.value in _MEASURED:
        is_mapped = number in table.columns.mapped
        return bool(unit_in_header(column.header, units_of(column.value)) if is_mapped else column.unit)
    measure = measure_of(table.english[number])
    is_counted = measure.is_usual and not measure.is_physical
    return bool(measure.unit or is_counted or unit_in_header(table.header[number], LOAD_UNITS))


def _belongs(table: Table, number: int, index: int, texts: list[str]) -> bool:
    """Whether the units are plainly those of that column: by name, by place, or as the only numbers."""
    header = set(_words(table.english[index]))
    if number in _named_by(table, index):
        return True
    is_qualified = header & _UNIT_WORDS and header - _UNIT_WORDS - _JOINING  # as `Pack unit` is
    may_be_flats = len(texts) > 1 and _ALSO_CODES.issuperset(texts) and not header & _OF_MEASURE
    if is_qualified or header & _OF_PRICES or may_be_flats:
        return False
    if number == index - 1:
        return True
    sizes = [table.used[key].index for key in table.used.keys() & {"lot_size", "unserved_penalty"}]
    original, others = table.original(), {*table.unused()[:_MOST_COLUMNS], *sizes} - {number}
    return not any(readings(text) for other in others for text in _texts(original, other, _FEW_ROWS))


def _has_gaps(table: Table, number: int, index: int) -> bool:
    """Whether some row has a bare number other than 0, and no unit."""
    lines = islice(table.original().sheet.rows, table.header_row, None)
    bare = {
        line[number]
        for line in lines
        if number < len(line) and (index >= len(line) or _is_empty(line[index]))
    }
    return any(any(readings(cells.as_shown(cell)).values()) for cell in bare)


@lru_cache(maxsize=256)
def _is_empty(cell: object) -> bool:
    return not cells.as_shown(cell) or cells.says_nothing(cell)


def _words(header: str) -> list[str]:
    return words(header.replace("UoM", "Uom"))


def _texts(table: Table, index: int, rows: int | None = None) -> list[str]:
    texts = (cells.as_shown(cell) for cell in table.sample(index, rows) if not cells.says_nothing(cell))
    return list(dict.fromkeys(texts))


def _known(texts: list[str], value: Value) -> list[Unit]:
    return [unit for text in texts if (unit := unit_in_cell(text, value))]


def _are_units(texts: list[str]) -> bool:
    """Beyond doubt, whatever their header is."""
    values = (Value.NUMBER, *_MEASURED)
    return not _ALSO_CODES.issuperset(texts) and any(
        all(unit_in_cell(text, value) for text in texts) for value in values
    )


def _piece(text: str) -> str:
    word = "".join(words(text)).removesuffix("s")
    return "piece" if word in _PIECES else word


def _numbers(table: Table) -> dict[int, tuple[str, Value]]:
    """By index, the columns that can have a unit, each with its key if it has one yet."""
    numbers = {
        column.index: (key, column.value)
        for key, column in table.used.items()
        if key == AMOUNTS[table.kind] or column.value in _MEASURED
    }
    for index, name in table.columns.spare().items():
        if measure_of(name).is_physical and _UNIT_WORDS.isdisjoint(_words(name)[-1:]):
            numbers[index] = "", Value.NUMBER
    return {index: each for index, each in numbers.items() if index not in table.columns.unit_columns}


def _number_column(table: Table, index: int, texts: list[str], *, is_named: bool) -> int | None:
    """The column that a unit's header names, or else the one before it, or else the quantity."""
    header, numbers = set(_words(table.english[index])), _numbers(table)
    stem = header - _UNIT_WORDS - _JOINING
    named = _named_by(table, index)

    def fits(number: int) -> bool:
        (key, value), measure = numbers[number], measure_of(table.columns.name_of(number))
        known = _known(texts, value)
        # `Unit` may also be a flat in a house.
        is_measure = bool(header & _OF_MEASURE) or index in table.columns.mapped or number == index - 1
        is_amount = key == AMOUNTS[table.kind] or (
            measure.is_physical and AMOUNTS[table.kind] not in table.used
        )
        is_strange = is_amount and is_measure and not any(map(str.isdigit, "".join(texts)))
        if value is Value.NUMBER and measure.is_physical:
            return any(unit.dimension == measure.load for unit in known) or number in named or is_strange
        return bool(known) or is_strange

    others = [index - 1]
    if is_named and (not stem or header & _OF_MEASURE or index in table.columns.mapped):
        others += sorted(numbers, key=lambda number: numbers[number][0] != AMOUNTS[table.kind])
    candidates = sorted(named, key=lambda number: abs(index - number)) or others
    found = [number for number in candidates if number in numbers and fits(number)]
    if index in table.columns.mapped:
        found.sort(key=lambda number: _names_its_unit(table, number))
    return next(iter(found), None)


def _named_by(table: Table, index: int) -> list[int]:
    """The columns that a header such as `Weight unit` speaks of."""
    stem = set(_words(table.english[index])) - _UNIT_WORDS - _JOINING
    load = measure_of(" ".join(stem))
    return [
        number
        for number, name in enumerate(table.english[:_MOST_COLUMNS])
        if number != index
        and stem
        and (stem <= set(_words(name)) or (load.is_physical and measure_of(name).load == load.load))
    ]


def _unit_of_amount(table: Table) -> Unit | None:
    """The unit of its demand or capacity or, failing that, of its first weight or volume."""
    amount = table.used.get(AMOUNTS[table.kind])
    names = [table.columns.name_of(amount.index)] if amount else table.columns.spare().values()
    return next(filter(None, (unit_in_header(f"- {name}", LOAD_UNITS) for name in names)), None)


def _is_only_counted(orders: Table, vehicles: Table, texts: list[str]) -> bool:
    """Whether the orders' own weights or volumes fill the trucks, so that their quantities' units do not."""
    carried = {
        measure.load for name in orders.columns.spare().values() if (measure := measure_of(name)).is_usual
    }
    if "capacity" in vehicles.used:
        return measure_of(vehicles.columns.name("capacity")).load in carried
    limited = {measure_of(name).load for name in vehicles.columns.spare().values()}
    own = {unit.dimension for unit in _known(texts, Value.NUMBER)} - carried
    return bool(carried & limited) and not own & limited
