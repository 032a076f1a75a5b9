"""The plan that a re-plan starts from, and what of it must stay."""

from operator import attrgetter
from typing import Any

from pydantic import Field, field_validator, model_validator

from . import limits
from .parts import Input, added
from .plan import Route, Stop
from .values import Amount, Count, Figure, Flag, Id, Minutes, PositiveQuantity, TimeOfDay, UnitNumber


class EarlierRoute(Route):
    """A plan's route as it stands. Only `vehicle`, `unit` and `stops` are needed."""

    unit: UnitNumber = Field(description="Which vehicle of that type, from 1.")
    trip: Count = Field(default=1, description="Which of that vehicle's trips, from 1.")
    distance: Figure = Field(default=0, description="It is measured anew.")
    load: Figure = Field(default=0, description="It is added up anew.")
    start: TimeOfDay | None = Field(default=None, description="When it leaves the depot.")
    end: TimeOfDay | None = Field(default=None, description="When it is over.")
    locked: Flag = Field(default=False, description="Whether it must stay exactly as it is.")

    @model_validator(mode="before")
    @classmethod
    def _must_spell_locked(cls, data: Any) -> Any:
        """A plan's unknown fields are passed over, but this slip would re-plan a loaded truck."""
        if isinstance(data, Route):
            return dict(data)
        for key in data if isinstance(data, dict) else ():
            if key != "locked" and str(key).casefold().removeprefix("is").lstrip("_").startswith("lock"):
                raise ValueError(f"has the unknown field {str(key)[:40]!r}; did you mean 'locked'?")
        return data

    @field_validator("stops")
    @classmethod
    def _must_be_quantities(cls, stops: list[Stop]) -> list[Stop]:
        for stop in stops:
            if not 0 <= stop.quantity <= limits.MAX_QUANTITY:
                cause = f"must be between 0 and {limits.MAX_QUANTITY:,}, not {stop.quantity:.12g}"
                raise ValueError(f"the quantity for customer {stop.customer!r} {cause}")
        return stops


class Withdrawn(Input):
    """A vehicle that drives only its locked trips."""

    vehicle: Id = Field(description="The id of the vehicle's type.", examples=["truck"])
    unit: UnitNumber = Field(description="Which vehicle of that type, from 1.")


class Away(Input):
    """A vehicle that is still on the road, and begins no unlocked trip before a time."""

    vehicle: Id = Field(description="The id of the vehicle's type.", examples=["truck"])
    unit: UnitNumber = Field(description="Which vehicle of that type, from 1.")
    until: Minutes = Field(description="The earliest start of an unlocked trip.", examples=["11:00"])


class Pin(Input):
    """A quantity of an order that only one vehicle may bring, and that goes before all other orders."""

    customer: Id = Field(description="The customer's id.", examples=["A"])
    vehicle: Id = Field(description="The id of the vehicle's type.", examples=["truck"])
    unit: UnitNumber = Field(description="Which vehicle of that type, from 1.")
    quantity: PositiveQuantity | None = Field(
        default=None, description="The least that the vehicle brings. By default it is the whole order."
    )


class EarlierPlan(Input):
    """The search starts from whatever of these routes still fits the instance."""

    routes: list[EarlierRoute] = Field(
        default_factory=list, max_length=limits.MAX_TRIPS, description="A plan's routes as they stand."
    )
    withdrawn: list[Withdrawn] = Field(
        default_factory=list, max_length=limits.MAX_TRIPS, description="Vehicles that are out of service."
    )
    now: Minutes | None = Field(
        default=None,
        description="Trips that left before it are locked, and no other leaves before it.",
        examples=["09:30"],
    )
    change_cost: Amount = Field(
        default=0,
        description="Paid for each stop of a served order by a vehicle that did not serve it.",
        examples=[20],
    )
    pins: list[Pin] = added([], max_length=limits.MAX_CUSTOMERS, description="Orders that stay on a vehicle.")
    away: list[Away] = added([], max_length=limits.MAX_TRIPS, description="Vehicles that are not back yet.")

    def is_locked(self, route: EarlierRoute) -> bool:
        return route.locked or (self.now is not None and route.start is not None and route.start < self.now)

    def away_until(self) -> dict[tuple[str, int], float]:
        """The time for each vehicle and unit that is away. Of several for one vehicle, the latest holds."""
        return {(away.vehicle, away.unit): away.until for away in sorted(self.away, key=attrgetter("until"))}
