"""The idempotency keys by which a second run finds the jobs of the first."""

import hashlib
import math
from typing import Any

from ...core.model import Instance, Options
from .deadline import LONGEST_SECONDS, Deadline

_INFO: Any = {"depot": {"info"}, "customers": {"__all__": {"info"}}, "vehicles": {"__all__": {"info"}}}


def job_keys(
    stem: str, instance: Instance, options: Options, osrm_url: str | None, deadline: Deadline | None
) -> list[str]:
    """Give the key for a new job, and after it the keys of other jobs that would do as well.

    The stem keeps two depots apart that are alike in all else.

    A run that starts again has less time left, so under a deadline the key holds only its order of magnitude,
    and jobs that had more time will do. Those of a far shorter trial run will not.
    """
    texts = [instance.model_dump_json(exclude_defaults=True)]
    if '"info":' in texts[0]:  # the first release left such columns out, and they change no plan
        texts.append(instance.model_dump_json(exclude_defaults=True, exclude=_INFO))
    contents = ("\n".join((stem, text, options.model_dump_json(), osrm_url or "")) for text in texts)
    keys = [f"night-{hashlib.sha256(content.encode()).hexdigest()}" for content in contents]
    if deadline is None:
        return keys
    magnitudes = range(_magnitude(deadline.span), _magnitude(LONGEST_SECONDS) + 1)
    return [f"{key}-deadline-{magnitude}" for key in keys for magnitude in magnitudes]


def _magnitude(seconds: float) -> int:
    return math.ceil(math.log(max(seconds, 1), 4))
