"""What is to be planned: a depot, its customers and its vehicles."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from . import limits
from .coherence import incoherences
from .values import (
    WHOLE_NUMBER,
    Amount,
    Coordinate,
    Count,
    Flag,
    Id,
    Latitude,
    Loads,
    Longitude,
    Minutes,
    Period,
    PositiveQuantity,
    Quantity,
    Speed,
    decimal_places,
)
from .values import Matrix as Matrix

Rounding = Literal["none", "nearest", "tenth_down"]

EARTH_RADIUS_KM = 6371.0088
DEFAULT_SPEED = 60.0


class _Input(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Place(_Input):
    """A place has `x` and `y`, or `lat` and `lon`, one kind throughout. Beside a matrix it needs none."""

    id: Id = Field(description="Its name. A number is taken as text.", examples=["A"])
    x: Coordinate | None = Field(default=None, description="On a plane, in any unit of distance.")
    y: Coordinate | None = Field(default=None, description="On a plane, in the unit of `x`.")
    lat: Latitude | None = Field(default=None, description="Degrees north. Distances are then in km.")
    lon: Longitude | None = Field(default=None, description="Degrees east.")


class Customer(Place):
    """An order and the place that it goes to. No two customers have the same id."""

    demand: Quantity = Field(description="How much to deliver, to six decimals. 0: no visit.", examples=[12])
    max_visits: Count | None = Field(default=None, description="The most deliveries. 1: do not split.")
    min_delivery: Quantity | None = Field(
        default=None, description="The smallest delivery. An order below it comes in one piece."
    )
    lot_size: PositiveQuantity | None = Field(
        default=None, description="Deliveries are whole lots, but one may carry what is left of the order."
    )
    load_per_unit: Loads = Field(
        default_factory=dict,
        description="What one unit of demand adds to each load that a vehicle's `max_load` limits.",
        examples=[{"kg": 12, "m3": 0.04}],
    )
    service_time: Minutes = Field(default=0, description="The minutes that each delivery takes.")
    time_window: Period | None = Field(
        default=None,
        description='When a delivery may begin, first to last, in minutes after midnight or as "HH:MM".',
        examples=[["08:00", "12:00"]],
    )


class Vehicle(_Input):
    """A type of vehicle. No two types have the same id."""

    id: Id = Field(description="The type's name. A number is taken as text.", examples=["truck"])
    capacity: PositiveQuantity = Field(description="What one trip carries, in demand's unit.", examples=[8])
    count: Annotated[int, Field(ge=0, le=limits.MAX_VEHICLES), WHOLE_NUMBER] | None = Field(
        default=None, description="How many there are. Left out: as many as the orders need."
    )
    fixed_cost: Amount = Field(default=0, description="Paid once for each vehicle that drives.")
    cost_per_distance: Amount = Field(default=1, description="Paid for each unit of distance.")
    distances: Matrix | None = Field(default=None, description="Replaces the instance's, for this type.")
    durations: Matrix | None = Field(default=None, description="Replaces the instance's, for this type.")
    max_load: Loads = Field(
        default_factory=dict,
        description="The most of each load that one trip carries.",
        examples=[{"kg": 1200, "m3": 9}],
    )
    speed: Speed | None = Field(
        default=None, description="Distance an hour, used where no `durations` apply. Left out: 60."
    )
    shift: Period | None = Field(
        default=None,
        description='When it may first leave and must be done, in minutes after midnight or as "HH:MM".',
        examples=[["06:00", "15:30"]],
    )
    max_trips: Count = Field(default=1, description="How often one vehicle may leave the depot.")
    reload_time: Minutes = Field(default=0, description="The minutes at the depot between two trips.")
    return_to_depot: Flag = Field(default=True, description="If false, the last trip ends at a customer.")


class Instance(_Input):
    """One depot's orders and fleet."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "north",
                    "depot": {"id": "D", "x": 0, "y": 0},
                    "customers": [{"id": "A", "x": 3, "y": 4, "demand": 12}],
                    "vehicles": [{"id": "truck", "capacity": 8, "count": 2}],
                }
            ]
        }
    )

    name: str = Field(
        default="",
        max_length=limits.MAX_NAME_LENGTH,
        coerce_numbers_to_str=True,
        description="Names the job and the plan.",
    )
    depot: Place = Field(description="Where every trip starts.")
    customers: list[Customer] = Field(max_length=limits.MAX_CUSTOMERS, description="The orders.")
    vehicles: list[Vehicle] = Field(
        min_length=1, max_length=limits.MAX_VEHICLE_TYPES, description="The fleet, by type."
    )
    distances: Matrix | None = Field(
        default=None,
        description="From each row's place to each column's: the depot, then the customers in their order. "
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

    @model_validator(mode="after")
    def _must_cohere(self) -> Self:
        errors = [
            InitErrorDetails(type="value_error", loc=where, input=None, ctx={"error": cause})
            for where, cause in incoherences(self)
        ]
        if errors:
            raise ValidationError.from_exception_data(type(self).__name__, errors)
        return self

    @property
    def has_times(self) -> bool:
        """Whether the instance speaks of time at all, so that its plans carry a schedule."""
        return (
            self.durations is not None
            or any(customer.service_time or customer.time_window for customer in self.customers)
            or any(
                vehicle.durations or vehicle.speed or vehicle.shift or vehicle.reload_time
                for vehicle in self.vehicles
            )
        )

    @property
    def decimals(self) -> int:
        """The decimal place at which orders are split: the finest among the instance's quantities."""
        quantities = {vehicle.capacity for vehicle in self.vehicles}
        for customer in self.customers:
            quantities.update((customer.demand, customer.min_delivery or 0, customer.lot_size or 0))
        return max(map(decimal_places, quantities))
