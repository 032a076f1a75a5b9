"""The idempotency keys by which a second run finds the jobs of the first."""

import hashlib
import math

from ...core.model import Instance, Options
from .deadline import LONGEST_SECONDS, Deadline


def job_keys(
    stem: str, instance: Instance, options: Options, osrm_url: str | None, deadline: Deadline | None
) -> list[str]:
    """The key for a new job, and after it the keys of other jobs that would do as well.

    The stem keeps two depots apart that are alike in all else.

    A run that starts again has less time left, so under a deadline the key holds only its order of magnitude,
    and jobs that had more time will do. Those of a far shorter trial run will not.
    """
    content = (
        stem,
        instance.model_dump_json(exclude_defaults=True),
        options.model_dump_json(),
        osrm_url or "",
    )
    digest = hashlib.sha256("\n".join(content).encode()).hexdigest()
    if deadline is None:
        return [f"night-{digest}"]
    magnitudes = range(_magnitude(deadline.span), _magnitude(LONGEST_SECONDS) + 1)
    return [f"night-{digest}-deadline-{magnitude}" for magnitude in magnitudes]


def _magnitude(seconds: float) -> int:
    return math.ceil(math.log(max(seconds, 1), 4))
