"""Columns that hold the unit of another, row by row: `400` with `kg`, and `0.9` with `t`."""

from . import cells
from .columns import IGNORE, INFO, UNIT, UnitColumn
from .headers.fields import Value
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
_JOINING = {"of", "de", "der", "code", "name"}
# Under any other header, these may well be sizes or the codes of provinces.
_ALSO_CODES = {"T", "L", "M", "S", "G", "H", "TO", "MT", "ML", "KL", "HL", "MI"}
_PIECES = {"ea", "each", "pc", "pce", "piece", "st", "stk", "stück", "unit", "un", "no"}
_MOST_COLUMNS = 200
_MOST_ROWS = 1000


def settle_unit_columns(depots: Table, orders: Table, vehicles: Table) -> None:
    """Before the loads are chosen, as a column's unit says which load it is."""
    for table, other in (vehicles, orders), (orders, vehicles), (depots, orders):
        amount = table.used.get(AMOUNTS[table.kind])
        if amount and amount.index not in table.columns.mapped and _are_units(_texts(table, amount.index)):
            del table.used[AMOUNTS[table.kind]]  # a column `Units` beside the weight
        for index in table.unused()[:_MOST_COLUMNS]:
            if table.columns.mapped.get(index, UNIT) == UNIT:
                _try(table, other, index)


def _try(table: Table, other: Table, index: int) -> None:
    is_mapped = index in table.columns.mapped
    is_named = is_mapped or not _UNIT_WORDS.isdisjoint(
        _words(f"{table.header[index]} {table.english[index]}")
    )
    original = _texts(table.original(), index)
    texts = original or _texts(table, index)
    if not texts or any(map(readings, texts)) or not (is_named or _are_units(texts)):
        return
    if (number := _number_column(table, index, texts, is_named=is_named)) is None:
        return
    key, value = _numbers(table)[number]
    table.columns.mapped[index] = INFO
    table.columns.holding_units[index] = is_mapped
    if value is not Value.NUMBER:
        is_needed = len({unit_in_cell(text, value) for text in texts}) > 1 and not table.used[key].unit
        table.columns.unit_columns[number] = UnitColumn(index, is_needed and bool(original))
        if original and not table.used[key].unit:
            column = table.used[key]
            column.unit = min(_known(texts, value), key=lambda unit: unit.size)
            column.scale = column.unit.size
    elif not (key == "demand" and _is_only_counted(table, other, texts)):
        _settle_load(table, other, number, index, texts, is_original=bool(original))


def _settle_load(
    table: Table, other: Table, number: int, index: int, texts: list[str], *, is_original: bool
) -> None:
    """Quantities are converted to the unit of their header, or else to the smallest that their rows have."""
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
    if fitting and base and (is_convertible or own.load or theirs or is_told):
        table.columns.row_units[number] = base
        needs_unit = len(kinds) > 1 and is_original and not own.unit
        table.columns.unit_columns[number] = UnitColumn(index, needs_unit)
        amount = table.used.get(AMOUNTS[table.kind])
        for key in (*_IN_THE_DEMANDS_UNIT, "stock") if amount and amount.index == number else ():
            if (column := table.used.get(key)) and not column.unit:
                column.unit = base
                table.columns.unit_columns[column.index] = UnitColumn(index, needs_unit)
    elif len(kinds) == 1 and not fitting:
        table.quantity_unit = texts[0][:20]
    elif not is_told:
        del table.columns.holding_units[index]
        answers = [read_as(table, index, UNIT)] if fitting and is_original else []
        alike = read_as(table, index, INFO, assumed=True).model_copy(update={"code": "answer_count_alike"})
        answers += [alike, read_as(table, index, IGNORE)]
        table.warnings.append(about_column("mixed_units", table, index, answers, of=table.header[number]))


def _words(header: str) -> list[str]:
    return words(header.replace("UoM", "Uom"))


def _texts(table: Table, index: int) -> list[str]:
    texts = (cells.as_shown(cell) for cell in table.sample(index, _MOST_ROWS) if not cells.says_nothing(cell))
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
    load = measure_of(" ".join(stem))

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

    named = [
        number
        for number, name in enumerate(table.english[:_MOST_COLUMNS])
        if number != index
        and stem
        and (stem <= set(_words(name)) or (load.is_physical and measure_of(name).load == load.load))
    ]
    others = [index - 1]
    if is_named and (not stem or header & _OF_MEASURE or index in table.columns.mapped):
        others += sorted(numbers, key=lambda number: numbers[number][0] != AMOUNTS[table.kind])
    candidates = sorted(named, key=lambda number: abs(index - number)) or others
    return next((number for number in candidates if number in numbers and fits(number)), None)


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
