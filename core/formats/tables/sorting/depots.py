"""Sorting orders and vehicles to their depots, so that a bad row costs one depot its plan at most."""

import datetime
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ....model import Customer, InputError, Instance
from ....model.findings import Finding, findings_of, note, warning
from ....model.values import span
from ....model.wording import quoted
from .. import cells
from ..places import located
from ..table import Row, Table
from .closed import Closed
from .directory import Directory
from .entries import Entries
from .fleet import Fleet
from .lines import orders_of
from .nearest import Nearest
from .roads import Roads
from .share import Assembler, Share, errors_of
from .vehicles import FleetSorter


@dataclass
class Depot:
    """A depot's instance or, if its input is bad, the errors, one for each file. It unpacks to these."""

    name: str
    instance: Instance | None
    errors: list[InputError]
    # All that concerns this depot alone, its errors too.
    findings: list[Finding] = field(default_factory=list, compare=False, repr=False)
    # The instance's customers or, without an instance, the orders that could be read.
    orders: list[Customer] = field(default_factory=list, compare=False, repr=False)
    # The sheet's row of each of `orders` and of the instance's vehicles. Empty for an instance file.
    order_rows: list[int] = field(default_factory=list, compare=False, repr=False)
    vehicle_rows: list[int] = field(default_factory=list, compare=False, repr=False)

    def __post_init__(self) -> None:
        if self.instance:
            self.orders = list(self.instance.customers)
        if not self.findings:
            self.findings = [
                found.at(depot=self.name) for error in self.errors for found in findings_of(error)
            ]

    def __iter__(self) -> Iterator[Any]:
        return iter((self.name, self.instance, self.errors))

    def __getitem__(self, index: int) -> Any:
        return tuple(self)[index]


@dataclass(frozen=True)
class Sorting:
    """What is known beside the tables. `stations` has, for a vehicle's id, how many drove at each depot."""

    fleet: Fleet | None = None
    joint: bool = False
    stations: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    date: datetime.date | None = None  # chooses the orders, if they have a column of dates
    depot: tuple[float, float] | None = None  # the only one, if there is no table of depots


class Sorter:
    def __init__(
        self, tables: dict[str, Table], roads: Roads | None, sorting: Sorting, closed: Closed
    ) -> None:
        # For each depot, its orders that did not name it, each with the depots that may serve it or None.
        self.free_orders: dict[str, dict[str, list[str] | None]] = defaultdict(dict)
        self.warnings: list[Finding] = []
        self._with_depot: list[Share] = []
        self._tables, self._roads, self._sorting = tables, roads, sorting
        skills: dict[str, str] = {}
        self._entries = {kind: Entries(it, skills, has_matrix=bool(roads)) for kind, it in tables.items()}
        self._directory = Directory(self._entries["depots"])
        self._shares, self._strays = self._directory.shares, self._directory.strays
        self._directory.refuse_masses_of_strays(tables["orders"])
        fleet = FleetSorter(
            self._entries["vehicles"], tables["orders"], self._directory, sorting.fleet, sorting.stations
        )
        self._closed = closed
        self._sort_orders(tables["orders"], fleet.staffed(), fleet.ends())
        fleet.sort()
        self.assumed_types = fleet.assumed_types()

    def depots(self) -> list[Depot]:
        fleets = (share.entries["vehicles"] for share in self._shares.values() if self._sorting.joint)
        shifts = {span(vehicle.shift) for fleet in fleets for vehicle in fleet if vehicle.count != 0}
        assembler = Assembler(self._shares, self._entries, self._roads, shifts)
        ends = {it.end_depot for share in self._shares.values() for it in share.entries["vehicles"]}
        depots = []
        for name, share in self._shares.items():
            if share.has("orders") or share.has("vehicles") or share.faults["depots"]:
                depots.append(_depot(share, assembler.instance(share)))
                self._with_depot.append(share)
            elif name not in ends:
                self._tables["depots"].warnings.append(warning("empty_depot", name=name))
        # An instance is built again after a cell was left out, and warns again.
        self.warnings += {repr(finding): finding for finding in assembler.warnings}.values()
        if rows := set(assembler.moved_over_midnight):
            orders = self._tables["orders"]
            orders.notes.append(note("over_midnight", first=orders.row_name(min(rows)), more=len(rows) - 1))
        return depots

    def strays(self) -> list[Finding]:
        """The errors of the rows that belong to no depot."""
        return self._strays.errors()

    def placed(self, table: Table, findings: list[Finding]) -> list[Finding]:
        """A table's warnings and notes with their table and file, and the depot whose row they concern."""
        placed = []
        for finding in findings:
            where = finding.where
            if finding.code == "files_not_read":  # it concerns no table
                placed.append(finding)
                continue
            if not where.source or (where.source == table.source and where.row in table.sheet.origins):
                source, row = table.sheet.origins.get(where.row or 0, (table.source, where.row))
                finding = finding.at(source=source, row=row)
            placed.append(finding.at(table=where.table or table.kind))
        rows = {(found.where.source, found.where.row) for found in placed if found.where.row}
        depots: dict[tuple[str, int | None], set[str]] = defaultdict(set)
        for share in self._with_depot if rows else ():
            for own in share.rows[table.kind]:
                place = table.sheet.origins.get(own.number, (table.source, own.number))
                if place in rows:
                    depots[place].add(share.name)
        for index, finding in enumerate(placed):
            names = depots[finding.where.source, finding.where.row]
            if len(names) == 1 and not finding.where.depot:
                placed[index] = finding.at(depot=min(names))
        # A cell of the list of customers is in each of that customer's orders.
        return list({repr(finding): finding for finding in placed}.values())

    def _sort_orders(self, table: Table, staffed: set[str] | None, ends: set[str | None]) -> None:
        places = [place for share in self._shares.values() for place in share.entries["depots"]]
        useful = [place for place in places if staffed is None or place.id in staffed] or places
        nearest = Nearest(useful, self._roads)
        # In a joint night an order needs no depot of its own that has vehicles: a neighbour's will come.
        idle = (
            set() if self._sorting.joint else {place.id for place in places} - {it.id for it in useful} - ends
        )
        self._closed.survey(
            self._shares, [*useful, *(it for it in places if it.id in idle)], idle, self._roads
        )
        sole = next(iter(self._shares.values())) if len(self._shares) == 1 else None
        entry_of = self._entries["orders"].of
        rows: dict[str, list[Row]] = {name: [] for name in ("", *self._shares)}
        early: dict[int, Customer | None] = {}  # the entries that were needed to find their depot
        for row in orders_of(table, located(table)):
            if (own := rows.get(row.values.get("depot", "\0"))) is not None and "depots" not in row.values:
                own.append(row)
                continue
            allowed = self._allowed(table, row)
            share, entry = self._directory.home(table, row), entry_of(row)
            if share is None:
                among = allowed and ([it for it in allowed if staffed is None or it in staffed] or allowed)
                name = among[0] if among and len(among) == 1 else None
                home = name or self._closed.home(row, among, sole.name if sole else nearest.to(row, among))
                share = self._shares.get(home or "")
                if share and entry:
                    self.free_orders[share.name][entry.id] = allowed
            if share is None:
                share = self._strays
                row.faults = row.faults or {"": self._why_no_depot(row)}
            rows[share.name].append(row)
            early[id(row)] = entry
        # A depot at a time, so that its orders lie together in memory, which speeds all that follows.
        for share in self._strays, *self._shares.values():
            own = rows[share.name]
            share.add_all(table, own, [early[id(row)] if id(row) in early else entry_of(row) for row in own])
        if not any(share.has("orders") for share in (self._strays, *self._shares.values())):
            table.warnings.append(warning("no_orders"))
        table.warnings += self._closed.findings()

    def _why_no_depot(self, row: Row) -> str:
        if self._roads:
            return f"names no depot, and {self._roads.source} has no road to it from any"
        ours, theirs = ("x and y", "lat and lon")[:: 1 if "x" in row.values else -1]
        return f"names no depot and has {ours}, but the depots have {theirs}, or no good row"

    def _allowed(self, table: Table, row: Row) -> list[str] | None:
        """The depots that an order may come from. Several may also stand in its `depot` cell."""
        cell = row.values.get("depot")
        known = (
            [self._directory.known(name) for name in cells.as_names(cell)]
            if cell and not self._directory.known(cell)
            else []
        )
        if len(known) > 1 and all(known):
            del row.values["depot"]
            return list(dict.fromkeys(filter(None, known)))
        names = row.values.get("depots", ())
        if unknown := [name for name in names if not self._directory.known(name)]:
            table.reject(row, "depots", self._directory.no_such_depot(unknown[0]))
            return None
        allowed = list(dict.fromkeys(filter(None, map(self._directory.known, names))))
        if allowed and cell and self._directory.known(cell) not in (None, *allowed):
            table.reject(row, "depots", f"lacks the order's own depot {quoted(cell)}")
        return allowed or None


def _depot(share: Share, instance: Instance | None) -> Depot:
    errors = share.errors()
    return Depot(
        share.name,
        instance,
        errors_of(errors),
        findings=errors,
        orders=share.entries["orders"],
        order_rows=[row.number for row in share.rows["orders"]],
        vehicle_rows=[row.number for row in share.rows["vehicles"]] if instance else [],
    )
