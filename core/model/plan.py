"""The answer: who drives where and delivers what."""

from typing import Literal

from pydantic import BaseModel, ConfigDict

from .instance import Id
from .options import Method

Number = int | float
Ending = Literal["optimal", "time_limit", "iteration_limit", "stalled", "heuristic", "cancelled", "failed"]


class _Output(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Stop(_Output):
    """A delivery or, with quantity 0, a customer that is only driven past. Times are in minutes."""

    customer: Id
    quantity: Number
    arrival: Number | None = None
    start: Number | None = None
    departure: Number | None = None


class Route(_Output):
    """One trip of one vehicle. It leaves the depot at `start` and is over at `end`."""

    vehicle: Id
    unit: int
    trip: int = 1
    distance: Number
    load: Number
    stops: list[Stop]
    start: Number | None = None
    end: Number | None = None


class Unserved(_Output):
    customer: Id
    quantity: Number
    reason: str


class StageReport(_Output):
    """How a stage ended. `optimal` speaks of that stage's own problem, not of the whole plan."""

    ended: Ending
    note: str = ""


class Stats(_Output):
    vehicles: int
    utilisation: float
    split_customers: int
    first_plan_cost: Number
    seconds: float
    method: Method = "search"
    iterations: int = 0
    stages: dict[str, StageReport] = {}


class Plan(_Output):
    name: str = ""
    status: Literal["complete", "partial"]
    cost: Number
    distance: Number
    routes: list[Route]
    unserved: list[Unserved] = []
    stats: Stats

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: the quantity left unserved, then the cost."""
        return round(sum(entry.quantity for entry in self.unserved), 6), self.cost
