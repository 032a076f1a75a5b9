"""What is to be planned: a depot, its customers and its vehicles."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

Id = Annotated[str, Field(coerce_numbers_to_str=True)]
Minutes = float
Matrix = list[list[float | None]]
Rounding = Literal["none", "nearest", "tenth_down"]

EARTH_RADIUS_KM = 6371.0088


class _Input(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Place(_Input):
    id: Id
    x: float | None = None
    y: float | None = None
    lat: float | None = None
    lon: float | None = None


class Customer(Place):
    demand: float
    max_visits: int | None = None
    min_delivery: float | None = None
    lot_size: float | None = None
    load_per_unit: dict[str, float] = {}
    service_time: Minutes = 0
    time_window: tuple[Minutes, Minutes] | None = None


class Vehicle(_Input):
    id: Id
    capacity: float
    count: int | None = None
    fixed_cost: float = 0
    cost_per_distance: float = 1
    distances: Matrix | None = None
    durations: Matrix | None = None
    max_load: dict[str, float] = {}
    speed: float | None = None
    shift: tuple[Minutes, Minutes] | None = None
    max_trips: int = 1
    reload_time: Minutes = 0
    return_to_depot: bool = True


class Instance(_Input):
    name: str = ""
    depot: Place
    customers: list[Customer]
    vehicles: list[Vehicle]
    distances: Matrix | None = None
    durations: Matrix | None = None
    rounding: Rounding = "none"
    pass_through: bool = False
    seed_customers: list[Id] | None = None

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
