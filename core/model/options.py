"""How an instance is to be solved."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Method = Literal["search", "paper", "exact"]


class Options(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    time_limit: float = Field(default=10, gt=0)
    method: Method = "search"
    searches: int = Field(default=1, ge=1)
    seed: int = Field(default=0, ge=0)
    iterations: int | None = Field(default=None, ge=0)
    max_visits: int | None = Field(default=None, ge=1)
