"""What one caller may ask of the cluster."""

from pydantic import Field

from ...core.jobs.settings import Settings
from ...core.model import Options, limits


class ServiceSettings(Settings):
    max_body_bytes: int = Field(default=64 * 2**20, ge=1, le=limits.MAX_FILE_BYTES)
    max_time_limit: int = Field(default=3600, ge=Options().time_limit, le=limits.MAX_TIME_LIMIT)
    max_searches: int = Field(default=32, ge=1, le=limits.MAX_SEARCHES)
    # Iterations replace the clock, so without this cap the one on time would be no cap.
    max_iterations: int = Field(default=500_000_000, ge=1, le=limits.MAX_ITERATIONS)

    @property
    def option_caps(self) -> dict[str, int]:
        """The highest value of each option that is capped."""
        return {
            "time_limit": self.max_time_limit,
            "searches": self.max_searches,
            "iterations": self.max_iterations,
        }
