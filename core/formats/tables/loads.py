"""Which columns are the demand and the capacity, and which are further loads such as weight and volume.

A load counts where orders and vehicles both have a column for it. Quantities stay in the orders' unit, which
the sheets should show, and the vehicles' limits are converted to it.
"""

from typing import NamedTuple

from ...model.findings import Answer, note, warning
from .columns import SAME_UNIT, Column
from .headers.fields import Value
from .headers.measures import Measure, measure_of
from .headers.units import strange_unit
from .headers.words import WEIGHT
from .questions import about_column, meaning
from .table import Table

# Loads are read as fields with these prefixes, such as "total kg".
PER_UNIT, TOTAL, MOST = "per_unit ", "total ", "most "
_MOST_TONNES = 100  # no truck carries that many, so a larger number without a unit is in kg


class _Load(NamedTuple):
    column: int
    measure: Measure


def settle_loads(depots: Table, orders: Table, vehicles: Table) -> None:
    carried, limited = _loads(orders), _loads(vehicles)
    demand, capacity = _taken(orders, "demand"), _taken(vehicles, "capacity")
    by_name = demand is not None
    if not (demand := demand or _stand_in(carried, limited, capacity)):
        return
    load, room = demand.measure.load, capacity.measure.load if capacity else ""
    carried.pop(load, None)
    if load in limited and not (by_name and capacity and room in ("", load)):
        limited |= {room: capacity} if capacity and room not in ("", load) else {}
        capacity = limited.pop(load)
    elif capacity and room != load and room in carried:
        limited[room], capacity = capacity, None
    was_complete = vehicles.used.pop("capacity", None) is not None and by_name
    paired = [
        name for name in carried if name in limited and _pair(orders, carried[name], vehicles, limited[name])
    ]
    if not capacity and not load:
        # Beside a weight that has its limit, a number of pieces is no second weight.
        free = [it for name, it in limited.items() if name not in carried and it.measure.is_usual]
        capacity = min(
            (it for it in free if not (paired and it.measure.is_physical)), key=_order, default=None
        )
    _use(orders, "demand", demand, strict=True)
    if demand.measure.unit or (demand.measure.load and not demand.measure.is_physical):
        orders.quantity_unit = demand.measure.name
    if capacity:
        _use(vehicles, "capacity", capacity, strict=True)
        if capacity.measure.unit or (capacity.measure.load and not capacity.measure.is_physical):
            vehicles.quantity_unit = capacity.measure.name
        if vehicles.columns.mapped.get(capacity.column, "").endswith(f"({SAME_UNIT})"):
            vehicles.used["capacity"].detail = SAME_UNIT
        else:
            _convert(orders, demand, vehicles, capacity, "capacity")
            _compare(orders, demand, vehicles, capacity)
    elif paired:
        for table in [vehicles] if was_complete else [orders, vehicles]:
            for key, column in table.used.items():
                column.strict |= " " in key
        vehicles.has_open_capacity = True
        vehicles.notes.append(note("only_loads_count", demand=orders.header[demand.column]))
    for table in depots, orders:
        for column in table.used.values():
            if column.unit and demand.measure.unit and column.unit.dimension == demand.measure.unit.dimension:
                column.scale = column.unit.size / demand.measure.unit.size
    for name, it in carried.items():
        if name not in limited and it.measure.is_physical:
            orders.explain(it.column, warning("load_without_limit", load=it.measure.name))


def _loads(table: Table) -> dict[str, _Load]:
    """The best column for each load. Of a vehicle's `weight` and `max_weight`, the first is its own."""
    loads = [_Load(index, measure_of(name)) for index, name in table.columns.spare().items()]

    def merit(load: _Load) -> tuple[bool, ...]:
        it, payload = load.measure, "payload" in table.english[load.column].casefold()
        telling = (it.per_unit, it.total) if table.kind == "orders" else (it.limiting or payload,)
        return load.column in table.columns.mapped, *telling, not it.is_new

    best = sorted((it for it in loads if it.measure.load), key=lambda it: (merit(it), -it.column))
    return {it.measure.load: it for it in best}


def _taken(table: Table, field: str) -> _Load | None:
    if field not in table.used:
        return None
    measure = measure_of(table.columns.name(field))
    return _Load(table.used[field].index, measure if measure.is_usual else measure_of(""))


def _order(load: _Load) -> tuple[bool, bool]:
    """Orders are best split into pallets or boxes, and then by weight."""
    return load.measure.is_physical, load.measure.load == "volume"


def _stand_in(carried: dict[str, _Load], limited: dict[str, _Load], capacity: _Load | None) -> _Load | None:
    """The load that serves as the demand in a table that has none."""

    def demerit(it: _Load) -> tuple[bool, ...]:
        load = it.measure.load
        # A plain capacity is for whatever has no limit of its own.
        return not capacity or load != capacity.measure.load, (load in limited) == bool(capacity), *_order(it)

    fitting = [
        it
        for load, it in carried.items()
        if not it.measure.per_unit
        and (it.measure.is_usual or (load in limited and limited[load].measure.limiting))
    ]
    return min(fitting, key=demerit, default=None)


def _use(table: Table, key: str, load: _Load, *, strict: bool) -> None:
    strict = strict or load.column in table.columns.mapped
    table.used[key] = Column(load.column, table.header[load.column], Value.NUMBER, strict, load.measure.unit)


def _pair(orders: Table, carried: _Load, vehicles: Table, most: _Load) -> bool:
    """Both tables may well have a column `notes`, which is no load."""
    ours, theirs = carried.measure, most.measure
    telling = ours.is_physical or any(it.per_unit or it.limiting for it in (ours, theirs))
    if not (telling or ours.is_usual):
        return False
    strict = telling and ours.name == theirs.name and not (ours.is_new or theirs.is_new)
    _use(orders, (PER_UNIT if ours.per_unit else TOTAL) + ours.name, carried, strict=strict)
    _use(vehicles, MOST + ours.name, most, strict=strict)
    _convert(orders, carried, vehicles, most, MOST + ours.name)
    if not (ours.per_unit or ours.total) and "demand" in orders.used:
        orders.warnings.append(warning("load_of_whole_order", orders.at(carried.column), load=ours.name))
    return True


def _convert(orders: Table, carried: _Load, vehicles: Table, most: _Load, key: str) -> None:
    ours, theirs = carried.measure.unit, most.measure.unit
    if not carried.measure.is_physical or carried.measure.load != most.measure.load or ours == theirs:
        return
    if not (ours and theirs):
        table, load = (vehicles, most) if ours else (orders, carried)
        known = ours or theirs
        assert known
        heavy = known.name == "t" and table.largest(load.column) >= _MOST_TONNES
        taken = WEIGHT["kg"] if heavy else known
        if known.name not in ("kg", "m3"):
            table.warnings.append(warning("load_without_unit", table.at(load.column), unit=taken.name))
        ours, theirs = ours or taken, theirs or taken
    if ours != theirs:
        vehicles.used[key].scale = theirs.size / ours.size
        vehicles.notes.append(
            note("load_converted", vehicles.at(most.column), unit=theirs.name, to=ours.name)
        )


def _compare(orders: Table, demand: _Load, vehicles: Table, capacity: _Load) -> None:
    ours, theirs = demand.measure.load, capacity.measure.load
    pair = {"demand": orders.header[demand.column], "capacity": vehicles.header[capacity.column]}
    alike = same_unit(orders, vehicles)
    if ours and theirs and ours != theirs:
        orders.warnings.append(about_column("measures_differ", orders, demand.column, [alike], **pair))
        return
    for table, key, other in (orders, "demand", vehicles), (vehicles, "capacity", orders):
        column, their_column = table.used[key], other.used["capacity" if key == "demand" else "demand"]
        if column.unit or not their_column.unit:
            continue
        usual = ("kg", "t", "lb") if their_column.unit.dimension == "weight" else ("l", "m3", "gal")
        answers = [*(meaning("answer_unit", [(table, key, f"{key} ({it})")], unit=it) for it in usual), alike]
        units = other.columns.unit_columns.get(their_column.index)
        if word := table.quantity_unit or strange_unit(column.header):
            table.warnings.append(about_column("unit_unknown", table, column.index, answers, unit=word))
        elif units and units.is_needed:
            table.warnings.append(
                about_column("unit_of_one_side", table, column.index, answers, other=their_column.header)
            )
    if ours or theirs:
        orders.notes.append(note("unit_of_quantities", **pair))


def same_unit(orders: Table, vehicles: Table) -> Answer:
    """The answer that demands are compared with capacities as they are written."""
    unit = orders.quantity_unit if measure_of(orders.quantity_unit).is_usual else ""
    targets = [
        (orders, "demand", f"demand ({unit})" if unit else "demand"),
        (vehicles, "capacity", f"capacity ({SAME_UNIT})"),
    ]
    return meaning("answer_same_unit", targets, assumed=True)
