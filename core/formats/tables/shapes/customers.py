"""A list of customers, joined to the orders by the key that they share."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from ....model.findings import Answer, Finding, Where, note, warning
from ....model.wording import quoted
from .. import cells
from ..columns import CUSTOMER_KEY, INFO
from ..headers.mapping import NIGHT, ColumnMapping
from ..headers.names import squeezed
from ..headers.phrases import parts_of
from ..places import located
from ..questions import about_column
from ..sentences import refused
from ..sheet import Sheet, Unreadable
from ..table import Row, Table
from .hours import WINDOWS, Hours
from .keys import CUSTOMERS
from .rows import filled_rows, shown, without_rows
from .whole import PLACE_KEYS, Copier, Whole

_OF_A_CUSTOMER = {"customer", "cust", "client", "account", "store", "shop", "outlet", "site", "consignee"}
_DESTINATION = re.compile(
    "(?:ship|deliver)(?:ping|y)?(?:to(?!t)|address|site|location|point|customer)|consignee|recipient|destination"
)
_MOST_COLUMNS = 60
_MOST_ANSWERS = 4


class _Key(NamedTuple):
    """A column of each table. The better key is the greater."""

    hint: int  # 3 if the orders' header says where goods go, 2 if it names a customer, 1 if both have one
    share: float  # of the orders' values that the list has
    is_own_column: bool  # and not the orders' id
    is_the_lists_id: bool
    ours: int
    theirs: int


def list_mapping(mapping: ColumnMapping, orders: Table | None = None) -> ColumnMapping:
    """The mapping by which the list is read, as a table of orders."""
    own = {squeezed(header) for header in orders.header} if orders else set()
    shared = {left: right for left, right in mapping.pairs("orders").items() if squeezed(left) not in own}
    lines = mapping.headers.get(CUSTOMERS, {})
    return replace(mapping, headers={"": shared if orders else mapping.headers.get("", {}), "orders": lines})


def joined(orders: Table, listed: Table, mapping: ColumnMapping, *, has_matrix: bool) -> Sheet:
    """The sheet of orders with the list's cells where it has none of its own.

    Raises InputError if the tables share no key, and the orders cannot do without the list.
    """
    is_needed = not (orders.columns.has_coordinates or has_matrix)
    if mapping.choices.get(CUSTOMERS) == "ignore" and not is_needed:
        return _telling(orders, warning("files_not_read", names=[listed.source]))
    keys = sorted(_keys(orders, listed), reverse=True)
    if not keys:
        where = Where(table=CUSTOMERS, source=listed.source)
        if is_needed and any(filled_rows(orders)):
            raise refused("no_customer_key", where, orders=orders.source)
        if not is_needed:
            return _telling(orders, warning("list_not_joined", where, orders=orders.source))
        return _joined_by(None, [], orders, listed, has_matrix)
    for key in keys:
        if key.theirs == keys[0].theirs and key.share >= 0.5 and _is_destination(orders, key.ours):
            keys = [key._replace(hint=3), *(other for other in keys if other is not key)]
            break
    best = keys[0]
    rivals = [key for key in keys[1:] if _is_rival(key, best, orders, listed)]
    is_weak = _is_weak(best, orders) and (has_matrix or _are_placed(orders))
    # Each of several files of orders may have its own header for the customer.
    alike = [key for key in keys if key.theirs == best.theirs and key.is_own_column and key.share >= 0.5]
    stand_ins = [key.ours for key in alike if key is not best and (best.hint == 3 or key not in rivals)]
    sheet = _telling(orders) if is_weak else _joined_by(best, stand_ins, orders, listed, has_matrix)
    if CUSTOMER_KEY not in orders.columns.roles.values() and (rivals or is_weak):
        keys = [best, *rivals][:_MOST_ANSWERS]
        answers = [_answer(key, keys, orders, listed, key is best and not is_weak) for key in keys]
        if not is_needed:
            lines = {NIGHT: {CUSTOMERS: "ignore"}}
            answers.append(Answer(code="answer_no_list", columns=lines, is_assumed=is_weak))
        sheet.warnings.append(
            about_column("which_customer_key", orders, best.ours, answers, list=listed.source)
        )
    return sheet


def _telling(orders: Table, *findings: Finding) -> Sheet:
    return replace(orders.sheet, warnings=[*orders.sheet.warnings, *findings])


def _alike(cell: object) -> str:
    """A spreadsheet drops the zeros in front of a number."""
    text = cells.as_shown(cell).casefold()
    return text.lstrip("0") or "0" if text.isdecimal() else text


def _naming_columns(table: Table) -> list[int]:
    ids = [table.used["id"].index] if "id" in table.used else []
    return [*ids, *table.unused()[:_MOST_COLUMNS]]


def _keys(orders: Table, listed: Table) -> Iterator[_Key]:
    mapped = [index for index, role in orders.columns.roles.items() if role == CUSTOMER_KEY]
    samples = {index: {*map(_alike, orders.sample(index))} for index in mapped or _naming_columns(orders)}
    ids = [index for index, target in listed.columns.mapped.items() if target == "id"]
    for theirs in ids if mapped and ids else _naming_columns(listed):
        texts = [*filter(None, map(_alike, listed.cells(theirs)))]
        values, is_id = set(texts), theirs in (column.index for column in listed.used.values())
        if 2 * len(values) <= len(texts) and not is_id:
            continue  # such as the town
        for ours, sample in samples.items():
            share = len(sample & values) / len(sample) if sample else 0
            is_own = ours not in (column.index for column in orders.used.values())
            headers = {squeezed(orders.header[ours]), squeezed(listed.header[theirs])}
            hint = int(len(headers) == 1 and headers != {"id"} and is_id)
            hint = 2 if mapped or _OF_A_CUSTOMER & set(parts_of(orders.english[ours])) else hint
            if share >= 0.5 or (share and (hint or is_id)):
                yield _Key(hint, share, is_own, is_id, ours, theirs)


def _are_placed(orders: Table) -> bool:
    columns = [column.index for name, column in orders.used.items() if name in PLACE_KEYS]
    return all(any(shown(line, index) for index in columns) for _, line in filled_rows(orders))


def _is_weak(key: _Key, orders: Table) -> bool:
    """Two tables that both count from 1 need have nothing to do with each other."""
    return not key.hint and (key.share < 0.5 or _counts(orders, key.ours) or not key.is_the_lists_id)


def _counts(orders: Table, column: int) -> bool:
    return all(_alike(cell).isdecimal() and len(_alike(cell)) < 4 for cell in orders.sample(column))


def _is_destination(orders: Table, column: int) -> bool:
    return any(_DESTINATION.search(squeezed(names[column])) for names in (orders.header, orders.english))


def _names_customers(key: _Key, best: _Key, orders: Table) -> bool:
    """A column of floors or of line numbers has the list's numbers by chance."""
    is_alike = key.theirs == best.theirs and (key.hint > 0 or not _counts(orders, key.ours))
    return key.is_own_column and (is_alike or _is_destination(orders, key.ours))


def _is_rival(key: _Key, best: _Key, orders: Table, listed: Table) -> bool:
    is_worse = key.hint < best.hint and (best.hint >= 2 or key.share <= best.share)
    is_worse |= best.is_the_lists_id and not key.is_the_lists_id and key.share <= best.share
    if key.share < 0.5 or (is_worse and not _names_customers(key, best, orders)):
        return False
    ours, theirs = _finder(listed, best.theirs), _finder(listed, key.theirs)
    lines = [line for line in orders.sheet.rows[orders.header_row :][:1000] if shown(line, best.ours)]
    found = ((ours(shown(line, best.ours)), theirs(shown(line, key.ours))) for line in lines)
    return any(other and set(one).isdisjoint(other) for one, other in found)


def _finder(listed: Table, column: int) -> Callable[[str], list[int]]:
    """From a key to the list's rows that have it: as it is written or, failing that, nearly so."""
    exact, near = defaultdict(list), defaultdict(list)
    for number, line in filled_rows(listed):
        if text := shown(line, column):
            exact[text].append(number)
            near[_alike(text)].append(number)
    return lambda text: exact.get(text) or near.get(_alike(text), [])


def _answer(key: _Key, keys: list[_Key], orders: Table, listed: Table, assumed: bool) -> Answer:
    ours, theirs = orders.header[key.ours], listed.header[key.theirs]
    others = {orders.header[each.ours]: INFO for each in keys if each.is_own_column}
    if key.hint == 3 and not all(map(cells.as_shown, orders.cells(key.ours))):
        # An order without an address of its own goes to its customer's.
        others |= {orders.header[each.ours]: CUSTOMER_KEY for each in keys if each.theirs == key.theirs}
    columns = {"orders": others | {ours: CUSTOMER_KEY}, CUSTOMERS: {theirs: "id"}}
    return Answer(
        code="answer_key", values={"ours": ours, "theirs": theirs}, columns=columns, is_assumed=assumed
    )


def _joined_by(
    key: _Key | None, stand_ins: list[int], orders: Table, listed: Table, has_matrix: bool
) -> Sheet:
    whole = Whole(orders, without_rows(orders, []))
    # What a customer usually takes is no order.
    for name in [name for name in listed.used if name in ("id", "demand", "pickup_quantity") or " " in name]:
        listed.columns.mapped[listed.used.pop(name).index] = INFO
    copier = Copier(whole, listed, CUSTOMERS, {key.theirs: None} if key else {})
    hours = Hours(whole, listed)
    whole.widen()
    sheet = whole.sheet
    if key is None:
        return sheet
    if "id" not in orders.used:
        whole.assembly.pairs[orders.header[key.ours]] = "id"
    for index in {key.ours, *stand_ins} & {*orders.unused()}:
        whole.assembly.pairs.setdefault(orders.header[index], CUSTOMER_KEY)
    rows, find = {row.number: row for row in located(listed)}, _finder(listed, key.theirs)
    groups = [_group(whole, copier, PLACE_KEYS), _group(whole, copier, WINDOWS)]
    place = [column.index for name, column in whole.used.items() if name in PLACE_KEYS]
    known: dict[str, tuple[int, dict[int, object]]] = {}
    placed, unknown = set(), []
    for number, _ in filled_rows(orders):
        line = sheet.rows[number - 1]
        text = shown(line, key.ours) or next(filter(None, (shown(line, index) for index in stand_ins)), "")
        if text not in known:
            known[text] = _entry([rows[row] for row in find(text) if row in rows], copier, place)
        source_row, entry = known[text]
        line = sheet.rows[number - 1] = [*line, *[""] * (len(whole.header) - len(line))]
        own = {
            column
            for decisive, columns in groups
            if any(shown(line, i) for i in decisive)
            for column in columns
        }
        taken = {column for column in entry if column not in own and not shown(line, column)}
        for column in taken:
            line[column] = entry[column]
        if own.isdisjoint(place) and not taken.isdisjoint(place):
            taken.update(place)  # half a place is the list's fault
        if taken:
            whole.assembly.borrowed[number] = listed.source, source_row, taken
        if source_row and not own.isdisjoint(groups[1][1]):
            hours.complete(number, rows[source_row])
        name = orders.text(number, "id")
        if has_matrix or any(shown(line, column) for column in place):
            placed.add(name)
            unknown += [text] if text and not source_row else []
        elif text or name not in placed:  # a further line of an order needs no customer
            whole.assembly.faults[number] = key.ours, _why_no_place(text, source_row, listed.source)
    headers = {"ours": orders.header[key.ours], "theirs": listed.header[key.theirs]}
    sheet.warnings.append(note("list_joined", list=listed.source, **headers))
    if unknown:
        sheet.warnings.append(warning("not_in_list", list=listed.source, names=[*dict.fromkeys(unknown)]))
    sheet.warnings += (told.at(table=CUSTOMERS, source=listed.source) for told in listed.sheet.warnings)
    return sheet


def _group(whole: Whole, copier: Copier, names: tuple[str, ...]) -> tuple[list[int], list[int]]:
    """Columns of which an order's own cell rules out the list's whole place, or all its hours, and those."""
    columns = [column.index for name, column in whole.used.items() if name.partition("#")[0] in names]
    if names is PLACE_KEYS:
        return columns, columns
    # One end of a window may come from each table.
    spans = [column.index for name, column in whole.used.items() if name.startswith("time_window")]
    has_span = any(index in copier.columns for index in spans) or any("#" in name for name in whole.used)
    return columns if has_span else spans, columns


def _entry(rows: list[Row], copier: Copier, place: list[int]) -> tuple[int, dict[int, object]]:
    """A customer's row and cells. Where two rows have the key, the cells in which they differ are bad."""
    if not rows:
        return 0, {}
    row = rows[-1]
    entry = copier.cells_of(row)
    if "" in row.faults:
        flaw = Unreadable(row.faults[""])  # told once, in the first column of the place
        return row.number, {column: flaw if column == place[0] else 0.0 for column in place}
    for other in rows[:-1]:
        theirs = copier.cells_of(other)
        for column in entry.keys() | theirs.keys():
            if entry.get(column) != theirs.get(column):
                entry[column] = Unreadable(f"differs from row {other.number}, which is the same customer's")
    return row.number, entry


def _why_no_place(key: str, row: int, source: str) -> str:
    if not key:
        return "is empty, so the order has no place"
    if row:
        return f"{quoted(key)} has no place in row {row} of {source}, and the order has none of its own"
    return f"{quoted(key)} is not in {source}, and the order has no place of its own"
