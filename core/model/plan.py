"""The answer: who drives where and delivers what.

These models hold any plan of the right shape, a wrong one too: judging it is the work of `check`.
"""

from operator import not_
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from .options import Method
from .values import WHOLE_NUMBER, Figure, Id

Number = int | float
Ending = Literal["optimal", "time_limit", "iteration_limit", "stalled", "heuristic", "cancelled", "failed"]
_Integer = Annotated[int, WHOLE_NUMBER]


class _Output(BaseModel):
    # Unknown fields are passed over: another program, or a later release, may say more about a plan.
    model_config = ConfigDict(frozen=True)


class Stop(_Output):
    """A delivery or, with quantity 0, a customer that is only driven past. Times are in minutes."""

    customer: Id = Field(description="The customer's id.")
    quantity: Figure = Field(description="How much is unloaded or collected.")
    arrival: Figure | None = Field(default=None, description="When the vehicle gets there.")
    start: Figure | None = Field(default=None, description="When service begins, after any wait.")
    departure: Figure | None = Field(default=None, description="When service is over.")


class TakenBreak(_Output):
    """A break that the driver takes. Times are in minutes."""

    start: Figure
    end: Figure


class Route(_Output):
    """One trip of one vehicle. Times are in minutes."""

    vehicle: Id = Field(description="The id of the vehicle's type.")
    unit: _Integer = Field(description="Which vehicle of that type, from 1.")
    trip: _Integer = Field(default=1, description="Which of that vehicle's trips, from 1.")
    distance: Figure = Field(description="The length of the trip.")
    load: Figure = Field(description="The most that is on board.")
    stops: list[Stop] = Field(description="In driving order, without the depot.")
    start: Figure | None = Field(default=None, description="When it leaves the depot.")
    end: Figure | None = Field(default=None, description="When it is back or, if it does not return, done.")
    breaks: list[TakenBreak] = Field(
        default_factory=list, description="One between two trips is listed on the later."
    )
    depot: Id | None = Field(default=None, description="Where it starts, if there are several depots.")
    end_depot: Id | None = Field(default=None, description="Where it ends, unless that is at a customer.")


class Unserved(_Output):
    """The part of an order that no route delivers."""

    customer: Id = Field(description="The customer's id.")
    quantity: Figure = Field(description="How much is missing.")
    reason: str = Field(description="Why it is impossible, or that no way was found in the time.")
    code: str = Field(
        default="",
        description="A fixed word for the reason, for programs. Proved: `no_vehicle`, `skills`, `depots`, "
        "`no_road`, `time_window`, `shift`, `max_duration`, `max_distance`, `capacity`, `min_delivery`, "
        "`lot_size`, `max_visits`, `stock`, `fleet`. Not always: `penalty`, `priority`, `pin`, "
        "`not_found`.",
    )


class StageReport(_Output):
    """How a stage ended. `optimal` speaks of that stage's own problem, not of the whole plan."""

    ended: Ending
    note: str = ""


class Costs(_Output):
    """The parts that a plan's cost adds up from."""

    fixed: Figure = Field(description="For each vehicle that drives.")
    distance: Figure = Field(description="For the distance driven.")
    hours: Figure = Field(description="For the working time.")
    unserved: Figure = Field(description="For what is left of orders that have an `unserved_penalty`.")
    changes: Figure = Field(description="For stops that a re-plan has moved to other vehicles.")


class Stats(_Output):
    """Figures about a plan. The solver gives them all; a plan from elsewhere may lack any."""

    vehicles: _Integer | None = Field(default=None, description="How many vehicles drive.")
    utilisation: Figure | None = Field(default=None, description="The trips' loads over their capacities.")
    split_customers: _Integer | None = Field(default=None, description="Customers with several deliveries.")
    working_time: Figure | None = Field(default=None, description="Of all vehicles, in minutes.")
    costs: Costs | None = Field(default=None, description="What the cost is made of.")
    first_plan_cost: Figure | None = Field(default=None, description="The cost before the search.")
    seconds: Figure | None = Field(default=None, description="The time spent solving.")
    method: Method = Field(default="search", description="The method that was asked for.")
    iterations: _Integer = Field(default=0, description="The steps that the search took.")
    rank: list[Figure] | None = Field(
        default=None,
        description="Of two plans for one instance, the better is lower where these first differ: what is "
        "unserved of the pins (if there are any) and at each priority from the highest down, the cost, "
        "distance, stops and working time.",
    )
    stages: dict[str, StageReport] = Field(default_factory=dict, description="How each stage ended.")


class Plan(_Output):
    """The routes for one instance, and what they leave undelivered."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "south",
                    "status": "complete",
                    "cost": 10,
                    "distance": 10,
                    "routes": [
                        {
                            "vehicle": "truck",
                            "unit": 1,
                            "trip": 1,
                            "distance": 10,
                            "load": 6,
                            "stops": [{"customer": "A", "quantity": 6}],
                        }
                    ],
                    "unserved": [],
                    "stats": {"vehicles": 1, "utilisation": 0.75, "split_customers": 0},
                }
            ]
        }
    )

    name: str = Field(default="", coerce_numbers_to_str=True, description="The instance's name.")
    status: Literal["complete", "partial"] = Field(description="`partial` if anything is unserved.")
    cost: Figure = Field(description="The vehicles' fixed costs, distance and hours, plus `penalty`.")
    penalty: Figure = Field(default=0, description="The part of it for unserved orders and for changes.")
    distance: Figure = Field(description="The length of all routes.")
    distance_source: str | None = Field(
        default=None,
        exclude_if=not_,
        description="`osrm` if the distances are kilometres from that road server.",
    )
    routes: list[Route] = Field(description="One for each trip.")
    unserved: list[Unserved] = Field(default_factory=list, description="What is not delivered, and why.")
    warnings: list[str] = Field(default_factory=list, description="What to look at before it is driven.")
    stats: Stats = Field(default_factory=Stats, description="Figures about the plan and its making.")

    @property
    def rank(self) -> tuple[float, float]:
        """The quantity left unserved, and the cost. `stats.rank` has all that plans are compared by."""
        return round(sum(entry.quantity for entry in self.unserved), 6), self.cost
