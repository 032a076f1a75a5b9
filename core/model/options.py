"""How an instance is to be solved."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from . import limits
from .values import WHOLE_NUMBER, Count, Seconds

Method = Literal["search", "paper", "exact"]


class Options(BaseModel):
    """How an instance is to be solved."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, json_schema_extra={"examples": [{"time_limit": 5}]}
    )

    time_limit: Seconds = Field(default=10, description="Seconds of solving, not counting time in the queue.")
    method: Method = Field(
        default="search",
        description="`paper` allocates orders and finds each tour; `search` then improves that plan; "
        "`exact` proves the optimum for a handful of customers.",
    )
    searches: Annotated[int, Field(ge=1, le=limits.MAX_SEARCHES), WHOLE_NUMBER] = Field(
        default=1, description="How many searches run side by side."
    )
    seed: Annotated[int, Field(ge=0, le=limits.MAX_SEED), WHOLE_NUMBER] = Field(
        default=0, description="Sets the search's random choices."
    )
    iterations: Annotated[int, Field(ge=0, le=limits.MAX_ITERATIONS), WHOLE_NUMBER] | None = Field(
        default=None, description="Ends each search by count and not by the clock, so that runs repeat."
    )
    max_visits: Count | None = Field(
        default=None, description="The most deliveries to any one customer. 1: split no order."
    )
