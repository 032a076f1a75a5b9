"""Sorting the fleet's rows to their depots."""

import math
from collections.abc import Mapping

from ....model import Vehicle, limits
from ....model.findings import Where, warning
from ....model.wording import quoted
from ...files import naming, refusal
from ..loads import MOST
from ..table import Row, Table
from .cancelled import keep_unavailable_at_home
from .directory import Directory
from .entries import Entries
from .fleet import Fleet, single_vehicles_because, stations_for
from .lines import without_total
from .share import Share
from .starts import send_home


class FleetSorter:
    """`stations` has, for a vehicle's id, how many drove at each depot in an earlier plan."""

    def __init__(
        self,
        entries: Entries,
        orders: Table,
        directory: Directory,
        fleet: Fleet | None,
        stations: Mapping[str, Mapping[str, int]],
    ) -> None:
        self._table, self._entry_of = entries.table, entries.of
        self._directory, self._shares = directory, directory.shares
        self._fleet, self._stations = fleet, stations
        self._types_are_assumed = False
        rows = list(without_total(self._table, self._table.rows(), "capacity"))
        keep_unavailable_at_home(self._table, rows)
        depots = [depot for share in self._shares.values() for depot in share.entries["depots"]]
        self._table.warnings += send_home(self._table, rows, orders, depots)
        self._rows = [(row, directory.home(self._table, row)) for row in rows]

    def staffed(self) -> set[str] | None:
        """The depots that have vehicles. None if any may."""
        homes = [home for _, home in self._rows]
        return {home.name for home in homes if home} if all(homes) else None

    def ends(self) -> set[str | None]:
        """The depots at which some vehicle ends its day."""
        return {self._directory.known(row.values.get("end_depot", "")) for row, _ in self._rows}

    def assumed_types(self) -> dict[tuple[str, str], int]:
        return {
            (name, row.values["id"]): row.number
            for name, share in self._shares.items()
            for row in share.rows["vehicles"]
            if self._types_are_assumed
        }

    def sort(self) -> None:
        """Once the orders are with their depots, since these decide where some vehicles go."""
        table, vehicles = self._table, self._rows
        counted = {row.number for row, _ in vehicles if "count" in row.values and table.used["count"].strict}
        self._count(table, [row for row, _ in vehicles])
        if table.has_open_capacity:
            self._open_capacity([row for row, _ in vehicles])
        roaming = []
        for row, home in vehicles:
            self._resolve_end_depot(table, row)
            entry = self._entry_of(row)
            if home:
                shares = [home]
            elif len(self._shares) == 1 or (entry and not entry.count):
                shares = list(self._shares.values())
            elif entry and row.number not in counted:
                roaming.append((row, entry))
                continue
            else:
                shares = [self._directory.strays]
                if row.number in counted:
                    row.faults["depot"] = "needs a depot; only a type without a count can serve every depot"
            for share in shares:
                if len(share.entries["vehicles"]) <= limits.MAX_VEHICLE_TYPES:  # one more is refused
                    share.add(table, row, entry)
        if roaming:
            self._station(table, roaming)
        if roaming or ("depot" in table.used and not table.used["depot"].strict):
            self._leave_idle(table, [row for row, _ in vehicles if not row.faults])

    def _count(self, table: Table, rows: list[Row]) -> None:
        fleet = self._fleet
        if fleet is None and "count" not in table.used:
            if reason := single_vehicles_because(table, rows):
                fleet = "vehicles"
                table.warnings.append(warning("single_vehicles", reason=reason))
            self._types_are_assumed = not reason
        for row in rows if fleet == "vehicles" else ():
            row.values.setdefault("count", 1)

    def _open_capacity(self, rows: list[Row]) -> None:
        """Where only loads limit a trip, its capacity is as many of the lightest units as they allow."""
        orders = [it for share in self._shares.values() for it in share.entries["orders"] if it.demand]
        everything = min(sum(order.demand for order in orders), limits.MAX_QUANTITY)
        loads = {key: key.removeprefix(MOST) for key in self._table.used if key.startswith(MOST)}
        lightest = {
            key: min((order.load_per_unit.get(load, 0) for order in orders), default=0)
            for key, load in loads.items()
        }
        for row in rows:
            if given := [key for key in loads if key in row.values]:
                bounds = [row.values[key] / lightest[key] for key in given if lightest[key]]
                row.values["capacity"] = max(math.ceil(max(min([everything, *bounds]), 0)), 1)
            else:
                row.values["capacity"] = 1
                row.faults.setdefault(min(loads), "is empty")

    def _resolve_end_depot(self, table: Table, row: Row) -> None:
        if (cell := row.values.get("end_depot")) is None:
            return
        name = self._directory.known(cell)
        if name and self._shares[name].entries["depots"]:
            row.values["end_depot"] = name
            if name == self._directory.known(row.values.get("depot", "")) or len(self._shares) == 1:
                del row.values["end_depot"]
        else:
            table.reject(
                row,
                "end_depot",
                f"the row of {quoted(name)} is bad" if name else self._directory.no_such_depot(cell),
            )
            row.values.pop("end_depot", None)

    def _station(self, table: Table, roaming: list[tuple[Row, Vehicle]]) -> None:
        if len(roaming) > limits.MAX_VEHICLE_TYPES:
            with naming(table.source):
                raise refusal(
                    f"has more than the limit of {limits.MAX_VEHICLE_TYPES:,} vehicles without a depot"
                )
        shares = {name: it for name, it in self._shares.items() if it.has("orders")} or self._shares
        stations = stations_for(
            [vehicle for _, vehicle in roaming],
            {name: share.entries["orders"] for name, share in shares.items()},
            {name: share.entries["vehicles"] for name, share in shares.items()},
            self._stations,
        )
        for (row, _), station in zip(roaming, stations, strict=True):
            for name, count in station.items():
                self._add_copy(table, shares[name], row, count)
        table.warnings.append(warning("vehicles_stationed"))

    def _leave_idle(self, table: Table, rows: list[Row]) -> None:
        """A depot that the listed vehicles did not suffice for gets a plan that says so."""
        for share in self._shares.values():
            if rows and share.has("orders") and not share.has("vehicles"):
                self._add_copy(table, share, rows[0], 0)
                table.warnings.append(warning("no_vehicles", Where(depot=share.name), name=share.name))

    def _add_copy(self, table: Table, share: Share, row: Row, count: int) -> None:
        copy = Row(row.number, row.values | {"count": count}, {})
        share.add(table, copy, self._entry_of(copy))
