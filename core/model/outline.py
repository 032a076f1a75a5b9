"""An instance's fields, before they are held against each other."""

from operator import attrgetter
from typing import Literal

from pydantic import Field

from . import limits
from .earlier_plan import EarlierPlan, Pin
from .matrix import Matrix
from .parts import Customer, Depot, Input, Vehicle, added
from .values import Flag, Id, decimal_places

Rounding = Literal["none", "nearest", "tenth_down"]

_TIMES_OF_AN_ORDER = attrgetter(
    "service_time", "time_window", "time_windows", "service_time_per_unit", "setup_time", "release_time"
)
_TIMES_OF_A_VEHICLE = attrgetter(
    "durations", "speed", "shift", "reload_time", "cost_per_hour", "max_duration", "breaks"
)


class Outline(Input):
    """Each part is valid by itself. `Instance` adds that they fit together."""

    name: str = Field(
        default="",
        max_length=limits.MAX_NAME_LENGTH,
        coerce_numbers_to_str=True,
        description="Names the job and the plan.",
    )
    depot: Depot | None = added(None, description="Where every trip starts. Give this or `depots`.")
    depots: list[Depot] = added(
        [], max_length=limits.MAX_JOINT_DEPOTS, description="Several depots, in place of `depot`."
    )
    customers: list[Customer] = Field(max_length=limits.MAX_CUSTOMERS, description="The orders.")
    vehicles: list[Vehicle] = Field(
        min_length=1, max_length=limits.MAX_VEHICLE_TYPES, description="The fleet, by type."
    )
    distances: Matrix | None = Field(
        default=None,
        description="From each row's place to each column's: the depots, then the customers in their order. "
        "Null closes a road. The diagonal is not read.",
    )
    durations: Matrix | None = Field(default=None, description="Minutes of driving, laid out as `distances`.")
    rounding: Rounding = Field(default="none", description="Applies to distances computed from coordinates.")
    pass_through: Flag = Field(
        default=False, description="Whether a route may drive by way of customers that it brings nothing."
    )
    seed_customers: list[Id] | None = Field(
        default=None,
        max_length=limits.MAX_TRIPS,
        description="Ids of the customers around which the first plan builds its routes, one per vehicle.",
    )
    earlier_plan: EarlierPlan | None = added(None, description="A plan to start from, and what must stay.")

    @property
    def all_depots(self) -> list[Depot]:
        """One or several, in the order of the matrices' first rows."""
        return [self.depot] if self.depot else self.depots

    @property
    def now(self) -> float:
        """The time before which only locked trips leave."""
        return (self.earlier_plan.now or 0) if self.earlier_plan else 0

    @property
    def pins(self) -> list[Pin]:
        """Those of the earlier plan, if there is one."""
        return self.earlier_plan.pins if self.earlier_plan else []

    @property
    def has_times(self) -> bool:
        """Whether the instance speaks of time at all, so that its plans carry a schedule."""
        earlier = self.earlier_plan
        return (
            self.durations is not None
            or any(
                any(_TIMES_OF_A_VEHICLE(vehicle)) or vehicle.max_duration == 0 for vehicle in self.vehicles
            )
            or any(depot.time_window for depot in self.all_depots)
            or any(map(any, map(_TIMES_OF_AN_ORDER, self.customers)))
            or (earlier is not None and (earlier.now is not None or bool(earlier.away)))
        )

    @property
    def decimals(self) -> int:
        """The decimal place at which orders are split: the finest among the instance's quantities."""
        quantities = {vehicle.capacity for vehicle in self.vehicles}
        quantities.update(depot.stock or 0 for depot in self.all_depots)
        quantities.update(pin.quantity or 0 for pin in self.pins)
        for customer in self.customers:
            quantities.update((customer.demand, customer.min_delivery or 0, customer.lot_size or 0))
        return max(map(decimal_places, quantities))

    def distances_for(self, vehicle: Vehicle) -> Matrix | None:
        """The matrix that this type is measured by. Durations serve where nothing else gives a distance."""
        if matrix := vehicle.distances or self.distances:
            return matrix
        return None if self.all_depots[0].is_located else vehicle.durations or self.durations
