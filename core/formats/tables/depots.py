"""Sorting orders and vehicles to their depots, so that a bad row costs one depot its plan at most."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import ValidationError

from ...model import Fault, InputError, Instance, limits
from ...model.parsing import cause_of, quoted, suggestion
from ..files import naming, refusal
from .entries import entry_of, pair_loads, without_total
from .nearest import Nearest
from .table import Row, Table

_MOST_SUGGESTIONS = 20
_MODEL_FIELDS = {"depot": "depots", "customers": "orders", "vehicles": "vehicles"}


class Depot(NamedTuple):
    """A depot's instance or, if its input is bad, the errors, one for each file."""

    name: str
    instance: Instance | None
    errors: list[InputError]


@dataclass
class _Share:
    """The rows that belong to one depot, or to none. Everything is kept by the kind of table."""

    entries: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))
    numbers: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # the entries' rows
    first_rows: dict[tuple[str, str], int] = field(default_factory=dict)  # of each id
    faults: dict[str, list[tuple[int, Fault]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, table: Table, row: Row, entry: object) -> None:
        faults = row.faults
        if (name := row.values.get("id")) is not None:
            first = self.first_rows.setdefault((table.kind, name), row.number)
            if first != row.number:
                faults = {"id": f"{quoted(name)} is already the id in row {first}"} | faults
        if faults:
            self.faults[table.kind] += [
                (row.number, table.fault(row.number, *each)) for each in faults.items()
            ]
        else:
            self.entries[table.kind].append(entry)
            self.numbers[table.kind].append(row.number)

    def has(self, kind: str) -> bool:
        return bool(self.entries[kind] or self.faults[kind])


class Sorter:
    def __init__(self, tables: dict[str, Table]) -> None:
        self._tables = tables
        self._shares: dict[str, _Share] = {}
        self._strays = _Share()
        self._hints: dict[str, str] = {}
        pair_loads(tables["orders"], tables["vehicles"])
        self._sort_depots(tables["depots"])
        self._by_folded_name: dict[str, list[_Share]] = defaultdict(list)
        for name, share in self._shares.items():
            self._by_folded_name[name.casefold()].append(share)
        self._nearest = Nearest(
            [place for share in self._shares.values() for place in share.entries["depots"]]
        )
        self._sort_orders(tables["orders"])
        self._sort_vehicles(tables["vehicles"])

    def depots(self) -> list[Depot]:
        depots = []
        for name, share in self._shares.items():
            if share.has("orders") or share.has("vehicles") or share.faults["depots"]:
                instance = self._instance(name, share)
                depots.append(Depot(name, instance, self._errors(share)))
            else:
                self._tables["depots"].warnings.append(f"depot {quoted(name)} has no orders and no vehicles")
        return depots

    def strays(self) -> list[InputError]:
        return self._errors(self._strays)

    def _sort_depots(self, table: Table) -> None:
        with naming(table.source):
            for row in table.rows():
                name = row.values.get("id")
                share = self._strays if name is None else self._shares.setdefault(name, _Share())
                share.add(table, row, entry_of(table, row))
                if len(self._shares) > limits.MAX_DEPOTS:
                    raise refusal(f"has more than the limit of {limits.MAX_DEPOTS:,} depots")
            if not self._shares:
                raise refusal("has no depot with an id")

    def _sort_orders(self, table: Table) -> None:
        by_distance = 0
        for row in without_total(table):
            entry = entry_of(table, row)
            if "depot" in row.values or "depot" in row.faults:
                share = self._named_share(row)
            elif len(self._shares) == 1 and entry:
                [share] = self._shares.values()
            elif name := self._nearest.to(row):
                share = self._shares[name]
                by_distance += 1
            else:
                share = self._strays
                row.faults = row.faults or {"depot": "is empty, and no depot has coordinates of this kind"}
            share.add(table, row, entry)
        if not any(share.has("orders") for share in (self._strays, *self._shares.values())):
            table.warnings.append("has no orders")
        if by_distance and self._nearest.count < len(self._shares):
            table.warnings.append("orders without a depot went to the nearest one whose own row is right")

    def _sort_vehicles(self, table: Table) -> None:
        for row in table.rows():
            entry = entry_of(table, row)
            if "depot" in row.values or "depot" in row.faults:
                shares = [self._named_share(row)]
            elif len(self._shares) == 1 or (entry and entry.count is None):
                shares = list(self._shares.values())
            else:
                shares = [self._strays]
                row.faults["depot"] = "needs a depot; only a type without a count can serve every depot"
            for share in shares:
                if len(share.entries["vehicles"]) <= limits.MAX_VEHICLE_TYPES:  # one more is refused
                    share.add(table, row, entry)

    def _named_share(self, row: Row) -> _Share:
        if "depot" in row.faults:
            return self._strays
        name = row.values.get("depot", "")
        if name in self._shares:
            return self._shares[name]
        if len(alike := self._by_folded_name.get(name.casefold(), [])) == 1:
            return alike[0]
        if name not in self._hints and len(self._hints) < _MOST_SUGGESTIONS:
            self._hints[name] = suggestion(name, self._shares)
        row.faults["depot"] = f"there is no depot {quoted(name)}{self._hints.get(name, '')}"
        return self._strays

    def _instance(self, name: str, share: _Share) -> Instance | None:
        """Built also beside bad rows, so that the faults between good ones are told at once too."""
        if share.has("orders") and not share.has("vehicles"):
            share.faults["vehicles"].append(
                (0, Fault("", f"depot {quoted(name)} has orders but no vehicles"))
            )
        if not (share.entries["depots"] and share.entries["vehicles"]):
            return None
        try:
            instance = Instance(
                name=name,
                depot=share.entries["depots"][0],
                customers=share.entries["orders"],
                vehicles=share.entries["vehicles"],
            )
        except ValidationError as error:
            for detail in error.errors(include_url=False):
                self._blame(name, share, detail["loc"], cause_of(detail))
            return None
        return None if any(share.faults.values()) else instance

    def _blame(self, name: str, share: _Share, where: tuple[str | int, ...], cause: str) -> None:
        kind = _MODEL_FIELDS[str(where[0])]
        if kind == "depots" or len(where) > 1:
            number = share.numbers[kind][int(where[1]) if len(where) > 1 else 0]
            share.faults[kind].append((number, self._tables[kind].fault(number, str(where[-1]), cause)))
        else:
            share.faults[kind].append((0, Fault(f"depot {quoted(name)}", cause)))

    def _errors(self, share: _Share) -> list[InputError]:
        return [
            InputError((fault for _, fault in sorted(faults, key=lambda each: each[0])), table.source)
            for kind, table in self._tables.items()
            if (faults := share.faults[kind])
        ]
