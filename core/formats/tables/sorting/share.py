"""The rows that belong to one depot, and the instance that they make."""

from collections import defaultdict
from dataclasses import dataclass, field
from operator import attrgetter, itemgetter
from typing import Any

from pydantic import ValidationError

from ....model import Fault, InputError, Instance
from ....model.findings import Finding, Where, error, sentence, warning
from ....model.parsing import cause_of
from ....model.values import span
from ....model.wording import quoted
from ..headers.fields import KINDS
from ..sentences import SENTENCES, depot_label
from ..table import Row, Table
from . import midnight
from .entries import Entries
from .periods import Span
from .roads import Roads

_MODEL_FIELDS = {"depot": "depots", "depots": "depots", "customers": "orders", "vehicles": "vehicles"}
_FAULTS, _ID = attrgetter("faults"), attrgetter("id")


@dataclass
class Share:
    """Of one depot, or of none. Everything is kept by the kind of table."""

    name: str = ""
    entries: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))
    rows: dict[str, list[Row]] = field(default_factory=lambda: defaultdict(list))  # of the entries
    first_rows: dict[str, dict[str, int]] = field(default_factory=lambda: defaultdict(dict))  # of each id
    faults: dict[str, list[tuple[int, Finding]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, table: Table, row: Row, entry: object) -> None:
        faults, kind = row.faults, table.kind
        if (name := row.values.get("id")) is not None and not row.is_further_line:
            first = self.first_rows[kind].setdefault(name, row.number)
            if first != row.number:
                elsewhere = ", at another place" if kind == "orders" else ""
                earlier = table.row_name(first, row.number)
                faults = {"id": f"{quoted(name)} is already the id in {earlier}{elsewhere}"} | faults
        if faults:
            self.faults[kind] += [
                (row.number, table.fault(self.name, row.number, *each)) for each in faults.items()
            ]
        else:
            self.entries[kind].append(entry)
            self.rows[kind].append(row)

    def add_all(self, table: Table, rows: list[Row], entries: list[Any]) -> None:
        """All of a table's rows at once, which is quicker where nothing is wrong."""
        if not any(map(_FAULTS, rows)) and len(set(map(_ID, entries))) == len(entries):
            self.rows[table.kind], self.entries[table.kind] = rows, entries
        else:
            for row, entry in zip(rows, entries, strict=True):
                self.add(table, row, entry)

    def has(self, kind: str) -> bool:
        return bool(self.entries[kind] or self.faults[kind])

    def errors(self) -> list[Finding]:
        """The faults by table, and in each by row."""
        faults = (fault for kind in KINDS for _, fault in sorted(self.faults[kind], key=itemgetter(0)))
        # A bad cell of the list of customers is in each of that customer's orders.
        return list({(fault.code, fault.where, repr(fault.values)): fault for fault in faults}.values())


def errors_of(findings: list[Finding]) -> list[InputError]:
    """The findings as one error for each file, in the terminal's words."""
    by_source: dict[str, list[Fault]] = defaultdict(list)
    for finding in findings:
        place = finding.where.within_source() or depot_label(finding)
        by_source[finding.where.source].append(Fault(place, sentence(finding, SENTENCES, "terminal")))
    return [InputError(faults, source) for source, faults in by_source.items()]


class Assembler:
    """Makes each depot's instance. `other_shifts` are those that may serve its orders beside its own."""

    def __init__(
        self,
        shares: dict[str, Share],
        entries: dict[str, Entries],
        roads: Roads | None,
        other_shifts: set[Span],
    ) -> None:
        self._shares, self._entries, self._roads, self._other_shifts = shares, entries, roads, other_shifts
        self.moved_over_midnight: list[int] = []  # the orders' rows
        self.warnings: list[Finding] = []

    def instance(self, share: Share) -> Instance | None:
        """Built also beside bad rows, so that the faults between good ones are told at once too."""
        if share.has("orders") and not share.has("vehicles"):
            self._refuse(share, "vehicles", "no_vehicles", name=share.name)
        while share.entries["depots"] and share.entries["vehicles"]:
            fields = self._fields(share)
            try:
                instance = Instance(**fields)
            except ValidationError as invalid:
                findings = [(it["loc"], cause_of(it)) for it in invalid.errors(include_url=False)]
                # Every cell that can be left out is, before anything counts as a fault.
                if not sum(self._mend(share, *finding) for finding in findings):
                    for finding in findings:
                        self._blame(share, *finding)
                    return None
            else:
                return None if any(share.faults.values()) else instance
        return None

    def _fields(self, share: Share) -> dict[str, Any]:
        depot, orders = share.entries["depots"][0], share.entries["orders"]
        vehicles = [midnight.with_night_breaks(vehicle) for vehicle in share.entries["vehicles"]]
        shifts = list({span(vehicle.shift) for vehicle in vehicles if vehicle.count != 0})
        if shifts and any(vehicle.shift for vehicle in vehicles):
            depot = midnight.with_night_hours(depot, shifts)
            orders = self._over_midnight(share, shifts)
        ends = dict.fromkeys(vehicle.end_depot for vehicle in vehicles if vehicle.end_depot)
        others = [self._shares[name].entries["depots"][0] for name in ends if name != share.name]
        fields = {"name": share.name, "customers": orders, **self._matrices(share, [depot, *others, *orders])}
        if not ends:
            return fields | {"depot": depot, "vehicles": vehicles}
        vehicles = [vehicle.model_copy(update={"depot": share.name}) for vehicle in vehicles]
        return fields | {
            "vehicles": vehicles,
            **({"depots": [depot, *others]} if others else {"depot": depot}),
        }

    def _over_midnight(self, share: Share, shifts: list[Span]) -> list[Any]:
        orders = share.entries["orders"]
        for some in shifts, [*shifts, *self._other_shifts] if self._other_shifts else []:
            nightly = any(map(midnight.crosses_midnight, some))
            moved = [
                midnight.with_night_windows(order, some) if some and (nightly or _wraps(order)) else order
                for order in orders
            ]
            pairs = zip(share.rows["orders"], orders, moved, strict=True)
            self.moved_over_midnight += [row.number for row, before, after in pairs if before is not after]
            orders = moved
        return orders

    def _matrices(self, share: Share, places: list[Any]) -> dict[str, Any]:
        if self._roads is None:
            return {}
        if not (obstacle := self._roads.obstacle(places)):
            if gaps := self._roads.gaps(places):
                self.warnings.append(gaps.at(depot=share.name))
            return self._roads.matrices(places)
        if all(place.is_located for place in places):
            self.warnings.append(warning("planned_by_coordinates", Where(depot=share.name), cause=obstacle))
        else:
            self._refuse(share, "orders", "no_roads", cause=obstacle)
            share.entries["vehicles"].clear()
        return {}

    def _refuse(self, share: Share, kind: str, code: str, **values: object) -> None:
        """Record a fault of the depot that lies in no single row of that table."""
        share.faults[kind].append((0, error(code, self._entries[kind].table.at(depot=share.name), **values)))

    def _mend(self, share: Share, where: tuple[str | int, ...], cause: str) -> bool:
        kind, index, inner = _located(where)
        if index is None or index >= len(share.rows[kind]):
            return False
        row, entries = share.rows[kind][index], self._entries[kind]
        entries.blame(row, inner, cause, fatal=False)
        # A row that several depots share may have been mended for another already.
        if (entry := entries.of(row)) is None or entry == share.entries[kind][index]:
            return False
        share.entries[kind][index] = entry
        return True

    def _blame(self, share: Share, where: tuple[str | int, ...], cause: str) -> None:
        kind, index, inner = _located(where)
        if not share.entries["vehicles"]:
            return  # the want of a matrix has been told
        if index is None or index >= len(share.rows[kind]):
            self._refuse(share, kind, "bad_depot", cause=cause)
        else:
            number, key = share.rows[kind][index].number, str(inner[0]) if inner else ""
            share.faults[kind].append(
                (number, self._entries[kind].table.fault(share.name, number, key, cause))
            )


def _wraps(order: Any) -> bool:
    return any(map(midnight.crosses_midnight, order.windows))


def _located(where: tuple[str | int, ...]) -> tuple[str, int | None, tuple[str | int, ...]]:
    """The table, the entry and the place in it that a fault of the instance is about."""
    kind = _MODEL_FIELDS.get(str(where[0]), "orders") if where else "orders"
    if where[:1] == ("depot",):
        return kind, 0, where[1:]
    index = where[1] if len(where) > 1 and where[0] in _MODEL_FIELDS else None
    return kind, index if isinstance(index, int) else None, where[2:]
