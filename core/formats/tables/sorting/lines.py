"""From the lines of an orders table to its orders: one may have several, and a total is none."""

import math
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import Any

from ....model import limits
from ....model.findings import note, warning
from ....model.wording import quoted
from .. import cells
from ..headers.fields import AXES
from ..headers.language import languages
from ..headers.translation import header_in_english
from ..headers.words import words
from ..loads import PER_UNIT, TOTAL
from ..table import Row, Table
from .cancelled import without_cancelled

PICKUP_SUFFIX = " (pickup)"
_TOTAL_LABELS = {"total", "totals", "grand total", "sum"}
_GOODS = frozenset(("product", "products", "item", "items", "article", "sku", "goods", "material"))
_HIGHEST_HOLDS = ("priority", "release_time")
_MOST_NAMED = 5


def orders_of(table: Table, lines: list[Row]) -> list[Row]:
    names = {row.values.get("id", "") for row in lines}
    orders = lines
    if "" in names or not _total_labels().isdisjoint([name.casefold().rstrip(": ") for name in names]):
        orders = list(without_total(table, orders, "demand"))
    orders = without_cancelled(table, orders)
    if len(names) < len(lines):
        orders = _added_up(table, orders)
    return list(_with_pickups(table, orders)) if "pickup_quantity" in table.used else orders


@cache
def _total_labels() -> set[str]:
    return _TOTAL_LABELS.union(*(language.listed("totals") for language in languages()))


def _is_total(text: str) -> bool:
    return text.casefold().rstrip(": ") in _total_labels()


def _is_called_total(table: Table, row: Row) -> bool:
    """By its id or, if it has none, by another cell. One that names a depot is not the whole table's."""
    if name := row.values.get("id"):
        return "depot" not in row.values and _is_total(name)
    texts = [*filter(None, map(cells.as_shown, table.sheet.rows[row.number - 1]))]
    labels = texts if "id" in table.used else texts[:1]
    return any(map(_is_total, [row.values["depot"]] if "depot" in row.values else labels))


def without_total(table: Table, lines: Iterable[Row], key: str) -> Iterator[Row]:
    """A customer may be called Total, so such a row must also hold the sum of the `key` cells above it."""
    above = 0.0
    for row in lines:
        amount = row.values.get(key, 0)
        if math.isclose(amount, above, rel_tol=1e-6) and _is_called_total(table, row):
            table.forget(row)
            table.warnings.append(warning("total_left_out", table.at(row=row.number)))
        else:
            above += amount
            yield row


def _added_up(table: Table, lines: Iterable[Row]) -> list[Row]:
    """Lines with one id, depot and place become the first of them. A later line may leave those empty."""
    orders: list[Row] = []
    latest: dict[object, Row] = {}
    by_place: dict[tuple[object, ...], Row] = {}  # only of the ids that come again
    further: dict[int, tuple[Row, list[Row]]] = {}
    for row in lines:
        name = row.values.get("id")
        if (before := latest.setdefault(name, row)) is row or name is None:
            orders.append(row)
            continue
        by_place.setdefault(_whereabouts(before), before)
        where = _whereabouts(row)
        continues = all(
            ours in (None, theirs) for ours, theirs in zip(where, _whereabouts(before), strict=True)
        )
        first = before if continues else by_place.setdefault(where, row)
        if first is row:
            orders.append(row)
        elif row.faults or not row.values.get("demand", -1) >= 0:
            row.values |= {key: it for key, it in first.values.items() if key in ("depot", *AXES)}
            row.is_further_line = True
            orders.append(row)  # to be reported by itself
        else:
            further.setdefault(first.number, (first, []))[1].append(row)
        latest[name] = first
    if further:
        _tell(table, list(further.values()))
    for first, others in further.values():
        if not first.faults and first.values.get("demand", -1) >= 0:
            orders += _add(table, first, others)
    return orders


def _whereabouts(row: Row) -> tuple[object, ...]:
    depot = row.values.get("depot")
    return row.values["id"], depot and depot.casefold(), *map(row.values.get, AXES)


def _tell(table: Table, orders: list[tuple[Row, list[Row]]]) -> None:
    examples = [
        [first.values["id"], len(others) + 1, table.row_name(first.number)]
        for first, others in orders[:_MOST_NAMED]
    ]
    table.notes.append(note("lines_added_up", examples=examples, more=len(orders) - len(examples)))
    twins = [(first, row) for first, others in orders for row in others if row.values == first.values]
    if twins:
        first, row = twins[0]
        earlier = table.row_name(first.number, row.number)
        table.warnings.append(
            warning("row_repeats", table.at(row=row.number), first=earlier, more=len(twins) - 1)
        )


def _add(table: Table, first: Row, others: list[Row]) -> list[Row]:
    """Returns the lines that contradict the order, with their faults."""
    lines = [first.values, *(row.values for row in others)]
    order: dict[str, Any] = {"demand": round(math.fsum(line["demand"] for line in lines), 9)}
    for key in dict.fromkeys(key for line in lines for key in line):
        given = [line[key] for line in lines if key in line]
        if key == "info":
            order[key] = _joined_info(lines)
        elif key.startswith(TOTAL) or key == "pickup_quantity":
            order[key] = round(math.fsum(given), 9)
        elif key.startswith(PER_UNIT):
            order[key] = math.fsum(line.get(key, 0) * line["demand"] for line in lines) / (
                order["demand"] or 1
            )
        elif key.startswith("skills"):
            order[key] = tuple(dict.fromkeys(name for names in given for name in names))
        elif key in _HIGHEST_HOLDS:
            order[key] = max(given)
        elif key != "demand":
            order[key] = given[0]
            for row in others if key != "depot" else ():
                if row.values.get(key, given[0]) != given[0]:
                    start = table.row_name(first.number, row.number)
                    row.faults[key] = f"differs from an earlier line of this order, which begins in {start}"
    wrong = [row for row in others if row.faults]
    for row in wrong:
        row.values, row.is_further_line = first.values | row.values, True
    first.values = order
    return wrong


def _joined_info(lines: list[dict[str, Any]]) -> Any:
    """Each product is listed with its quantity, which the sum would hide from whoever loads the truck."""
    texts: dict[str, list[str]] = {}
    for line in lines:
        for name, text in line.get("info", {}).items():
            is_goods = _is_goods(name)
            texts.setdefault(name, []).append(f"{text} ({line['demand']:.12g})" if is_goods else text)
    for name, each in texts.items():
        texts[name] = each if _is_goods(name) else list(dict.fromkeys(each))
    return {name: "; ".join(each)[: limits.MAX_INFO_LENGTH] for name, each in texts.items()}


@lru_cache(maxsize=256)
def _is_goods(header: str) -> bool:
    return not _GOODS.isdisjoint(words(header_in_english("orders", header)))


def _with_pickups(table: Table, orders: list[Row]) -> Iterator[Row]:
    """A row with both a demand and a quantity to collect is two orders at one place."""
    names, twins = {row.values.get("id") for row in orders}, 0
    for row in orders:
        quantity, twin = row.values.pop("pickup_quantity", 0), None
        name = f"{row.values.get('id')}{PICKUP_SUFFIX}"
        if not 0 <= quantity <= limits.MAX_QUANTITY or (quantity and name in names):
            cause = f"would be a second {quoted(name)}" if name in names else f"cannot be {quoted(quantity)}"
            table.reject(row, "pickup_quantity", cause)
        elif quantity and not row.values.get("demand"):
            row.values |= {"demand": quantity, "kind": "pickup"}
        elif quantity and not row.faults:
            # The loads, and the time at the door, are the delivery's.
            own = ("service_time", "release_time", "lot_size", "min_delivery", "is_pickup")
            shared = {key: it for key, it in row.values.items() if " " not in key and key not in own}
            twin = Row(row.number, shared | {"id": name, "demand": quantity, "kind": "pickup"}, {})
        yield row
        if twin:
            twins += 1
            yield twin
    if twins:
        table.notes.append(note("pickups_apart", suffix=PICKUP_SUFFIX))
