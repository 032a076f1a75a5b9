"""A night: what its tables hold, and all that the dispatcher has decided since."""

import datetime
from collections import Counter, defaultdict
from functools import cached_property
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, FiniteFloat

from ...core.formats.tables.points import as_place
from ...core.formats.views.read_back import Quantities, Site, read_back
from ...core.model import Customer, Options, Vehicle, limits
from ...core.model.earlier_plan import EarlierRoute
from ...core.model.findings import Finding
from ...core.model.values import WHOLE_NUMBER, Flag
from .parts import Group, Key, Part

_WIDEST_SHEET = 2**14


class NightOptions(Options):
    """How a night is read and planned. `time_limit` and `iterations` are for each depot."""

    joint: Flag = Field(default=False, description="Plan depots that could share orders as one job.")
    fleet: Literal["vehicles", "types"] | None = Field(
        default=None, description="What a row of the fleet without a count is."
    )
    encoding: str | None = Field(default=None, max_length=40, description="Of text files that are not UTF-8.")
    name: str = Field(default="", max_length=limits.MAX_NAME_LENGTH, description="What the night is called.")
    date: datetime.date | None = Field(
        default=None,
        description="Chooses the orders of that delivery date. Left out: the tables' own, if any.",
    )
    depot: Annotated[tuple[FiniteFloat, FiniteFloat] | None, BeforeValidator(as_place)] = Field(
        default=None,
        description="Without a table of depots, the only one: [lat, lon] or [x, y], or that as text.",
    )


class CellEdit(BaseModel):
    """A cell that is read as `value` or, without a `column`, a row that is left out."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    table: Literal["depots", "orders", "vehicles", "customers"]
    source: str = Field(
        default="", max_length=1000, description="Its file or sheet, if the table has several."
    )
    row: Annotated[int, Field(ge=1, description="As a spreadsheet counts."), WHOLE_NUMBER]
    column: Annotated[int, Field(ge=1, le=_WIDEST_SHEET), WHOLE_NUMBER] | None = None
    value: str = Field(default="", max_length=limits.MAX_INFO_LENGTH)
    undo: Flag = Field(default=False, description="Takes back the earlier edit of that cell or row.")


class Unit(NamedTuple):
    """One vehicle: its depot's key, its type's id in the tables, and its number."""

    depot: str
    vehicle: str
    unit: int

    @property
    def type(self) -> Key:
        return Key(self.depot, self.vehicle)


class Withdrawal(NamedTuple):
    vehicle: Unit
    stops_done: int | None = None  # of the trip on which it broke down


class OrderPin(NamedTuple):
    order: Key
    vehicle: Unit
    quantity: float | None = None  # None for all of the order


class Absence(NamedTuple):
    """A vehicle whose trip has lost stops on the road. It is back no sooner, and has their goods on board."""

    vehicle: Unit
    until: float
    goods: float


class NightDepot(BaseModel):
    """A depot, or an instance file. Its `key` is its name, unless several files have that name."""

    key: str
    name: str
    stem: str  # of its files' names
    findings: list[Finding] = []
    unplannable: list[Customer] = []  # its orders, if its input is too bad for it to be in a group


class Night(BaseModel):
    """One delivery day: depots, orders and vehicles, with the locks, pins and withdrawals that are in force.

    Make one with `night_from_files` or `night_from_rows`. It never changes. `name`, `date`, `orders`,
    `vehicles` and `questions` are public; the other attributes may differ in later releases.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    options: NightOptions = NightOptions()
    columns: dict[str, Any] = {}
    files: list[str] = []  # their names; none for a batch of instances

    # The cells are kept beside their meaning, as a late row or a new table is understood with them.
    tables: dict[str, Part] = {}
    matrices: dict[str, Part] = {}
    late_files: list[Part] = []
    mends: list[CellEdit] = []

    depots: list[NightDepot] = []
    groups: list[Group] = []
    findings: list[Finding] = []  # of the reading, where they concern no single depot
    tables_date: datetime.date | None = None
    quantities: Quantities = Quantities()
    late_orders: list[Key] = []
    types_are_assumed: bool = False  # rows of the fleet are unlimited types, as nothing says otherwise

    # By depot, with the tables' ids: the trips that planning starts from. They carry the locks.
    routes: dict[str, list[EarlierRoute]] = {}
    cancelled: list[Key] = []
    withdrawn: list[Withdrawal] = []
    pins: list[OrderPin] = []
    absences: list[Absence] = []
    now: float | None = None
    change_cost: float = 0
    notices: list[Finding] = []  # of the latest changes

    def replace(self, **fields: Any) -> "Night":
        """Give a night with these fields in place of its own. `model_copy` would keep what was derived."""
        return self.model_construct(**{name: getattr(self, name) for name in Night.model_fields} | fields)

    def telling(self, *notices: Finding) -> "Night":
        return self.replace(notices=[*self.notices, *notices]) if notices else self

    @property
    def name(self) -> str:
        return self.options.name

    @property
    def date(self) -> datetime.date | None:
        return self.options.date or self.tables_date

    @cached_property
    def all_orders(self) -> dict[Key, Customer]:
        """The orders that the tables and late rows give, cancelled or not."""
        orders = {Key(depot.key, order.id): order for depot in self.depots for order in depot.unplannable}
        for group in self.groups:
            orders.update(zip(group.order_ids, group.instance.customers, strict=True))
        return orders

    @cached_property
    def orders(self) -> dict[Key, Customer]:
        """The orders that are not cancelled, by depot and id."""
        orders = self.all_orders.copy()
        for key in self.cancelled:
            orders.pop(key, None)
        return orders

    @cached_property
    def vehicles(self) -> dict[Key, Vehicle]:
        """The types of vehicle, by depot and id."""
        return {
            key: vehicle
            for group in self.groups
            for key, vehicle in zip(group.vehicle_ids, group.instance.vehicles, strict=True)
        }

    @cached_property
    def group_of(self) -> dict[str, Group]:
        """The group of each depot that can be planned, by the depot's key."""
        return {depot: group for group in self.groups for depot in group.depots}

    @cached_property
    def namesakes(self) -> dict[str, list[Key]]:
        """By id, the orders that have it."""
        keys = defaultdict(list)
        for key in self.all_orders:
            keys[key.id].append(key)
        return dict(keys)

    def order_at(self, depot: str, order: str) -> Key | None:
        """Find the order that a stop at this depot means: the depot's own, or the only one of that id."""
        keys = self.namesakes.get(order, [])
        return keys[0] if len(keys) == 1 else next((key for key in keys if key.depot == depot), None)

    def successor(self, key: Key, earlier: "Night") -> Key | None:
        """Find an earlier night's order in this one. One whose id is unique may have changed depot."""
        if key in self.all_orders:
            return key
        return self.order_at(*key) if earlier.namesakes.get(key.id, [key]) == [key] else None

    @property
    def all_findings(self) -> list[Finding]:
        """The findings of the reading, of each depot and of the latest changes, in that order."""
        findings = [*self.findings]
        for depot in self.depots:
            findings += [finding for finding in depot.findings if not self._is_moot(finding)]
        return findings + self.notices

    def _is_moot(self, finding: Finding) -> bool:
        return (
            finding.code == "far_order" and (finding.where.depot, finding.values["order"]) in self.cancelled
        )

    @property
    def stray_rows(self) -> list[Finding]:
        """The errors of the rows that belong to no depot."""
        return [finding for finding in self.findings if finding.severity == "error"]

    @property
    def questions(self) -> list[Finding]:
        """What the tables cannot settle, each with its answers."""
        return [finding for finding in self.all_findings if finding.severity == "question"]

    @cached_property
    def read_back(self) -> list[Finding]:
        """What there is to plan and what with, less cancelled orders and withdrawn vehicles."""
        sites = {key: Site(key, group.instance, {}, {}, Counter()) for key, group in self.group_of.items()}
        for (depot, name), vehicle in self.vehicles.items():
            sites[depot].vehicles[name] = vehicle
        for unit in filter(self.has, dict(self.withdrawn)):
            sites[unit.depot].withdrawn[unit.vehicle] += 1
        for (depot, name), order in self.orders.items():
            if depot in sites:
                sites[depot].orders[name] = order
        unplannable = [order for key, order in self.orders.items() if key.depot not in sites]
        return read_back([*sites.values()], unplannable, self.quantities, has_errors=self.bad_rows > 0)

    @cached_property
    def bad_rows(self) -> int:
        return sum(finding.severity == "error" for finding in self.all_findings)

    def has(self, vehicle: Unit) -> bool:
        kind = self.vehicles.get(vehicle.type)
        return kind is not None and (kind.count is None or vehicle.unit <= kind.count)

    @cached_property
    def days(self) -> dict[Unit, list[EarlierRoute]]:
        """Each driving vehicle's trips, in order."""
        days = defaultdict(list)
        for depot, routes in self.routes.items():
            for route in sorted(routes, key=lambda route: route.trip):
                days[Unit(depot, route.vehicle, route.unit)].append(route)
        return dict(days)

    def with_days(self, changed: dict[Unit, list[EarlierRoute]]) -> "Night":
        routes: dict[str, list[EarlierRoute]] = defaultdict(list)
        for vehicle, day in (self.days | changed).items():
            routes[vehicle.depot] += day
        return self.replace(routes={depot: own for depot, own in routes.items() if own}) if changed else self

    def has_left(self, trip: EarlierRoute) -> bool:
        return self.now is not None and trip.start is not None and trip.start < self.now

    def is_fixed(self, trip: EarlierRoute) -> bool:
        return trip.locked or self.has_left(trip)
