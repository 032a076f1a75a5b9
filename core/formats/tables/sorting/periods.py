"""A row's windows, shift and breaks, from the columns that they are spread over."""

from typing import Any

from ....model.limits import MAX_MINUTES
from ..readers import ClosedPeriods
from ..times import DAY

# Each with the columns of its ends.
PERIODS = {"time_window": ("window_start", "window_end"), "shift": ("shift_start", "shift_end")}
_SMALL_HOURS_END = 6 * 60
_LONGEST_NIGHT = 14 * 60  # 17:00 to 9:00 is more likely a day with its ends swapped

Span = tuple[float, float]


class ContradictionError(ValueError):
    """Cells of one row that cannot all be right."""

    def __init__(self, cause: str, *keys: str) -> None:
        super().__init__(cause)
        self.keys = keys


def over_midnight(start: float | None, end: float | None) -> Span:
    """22:00 to 6:00 ends on the next day."""
    start, end = start or 0, MAX_MINUTES if end is None else end
    if end < start < DAY and (end <= _SMALL_HOURS_END or end + DAY - start <= _LONGEST_NIGHT):
        end += DAY
    return start, end


def take_periods(fields: dict[str, Any], name: str, suffixes: list[str]) -> list[Span]:
    """Remove a window's or a shift's cells from `fields`. `suffixes` are "", "#2" and so on."""
    spans, closed = [], []
    for suffix in suffixes:
        whole, first, last = (key + suffix for key in (name, *PERIODS[name]))
        if isinstance(fields.get(whole), ClosedPeriods):
            closed += [(_checked(over_midnight(*period), whole), whole) for period in fields.pop(whole)]
        if first in fields or last in fields:
            if whole in fields:
                cause = f"is given beside {' or '.join(PERIODS[name])}; keep one of them"
                raise ContradictionError(cause, whole, first, last)
            spans.append(
                _checked(over_midnight(fields.pop(first, None), fields.pop(last, None)), last, first)
            )
        elif whole in fields:
            spans += [_checked(over_midnight(*period), whole) for period in fields.pop(whole)]
    for (start, end), key in closed:
        whole_spans = spans or [(0, MAX_MINUTES)]
        spans = [(opens, min(closes, start)) for opens, closes in whole_spans if opens < start]
        spans += [(max(opens, end), closes) for opens, closes in whole_spans if end < closes]
        if not spans:
            raise ContradictionError("leaves no time for a delivery", key)
    return joined(spans) if len(spans) > 1 else spans


def _checked(span: Span, *keys: str) -> Span:
    if span[0] > span[1]:
        raise ContradictionError(
            "ends before it starts; if it ends on the next day, write it like 34:00", *keys
        )
    return span


def joined(spans: list[Span]) -> list[Span]:
    """In order, and with those that overlap made one."""
    result: list[Span] = []
    for start, end in sorted(spans):
        if result and start <= result[-1][1]:
            result[-1] = result[-1][0], max(end, result[-1][1])
        else:
            result.append((start, end))
    return result


def take_breaks(fields: dict[str, Any], suffixes: list[str], ending: set[str]) -> list[dict[str, Any]]:
    """Remove the breaks' cells from `fields`. With a duration, the times are when a break may begin.

    The columns whose keys are in `ending` say instead when it must be over.
    """
    breaks = [
        _break(duration, start, end, ["breaks"], ending)
        for duration, (start, end) in fields.pop("breaks", ())
    ]
    for suffix in suffixes:
        keys = [f"break_{part}{suffix}" for part in ("duration", "start", "end", "window")]
        duration, start, end, windows = (fields.pop(key, None) for key in keys)
        if duration == 0:
            continue
        if start is not None or end is not None:
            windows = [*(windows or ()), (start, start if end is None else end)]
        if duration and not windows:
            raise ContradictionError("a break also needs a time, in break_start and break_end", *keys)
        breaks += [_break(duration, first, last, keys, ending) for first, last in windows or ()]
    return breaks


def _break(
    duration: float | None, start: float | None, end: float | None, keys: list[str], ending: set[str]
) -> dict[str, Any]:
    earliest, latest = _checked(over_midnight(start, end), *keys)
    if duration is not None:
        if earliest < latest < MAX_MINUTES and not ending.isdisjoint(keys):
            latest -= duration
            if latest < earliest:
                raise ContradictionError("the break is longer than its span", *keys)
        return {"duration": duration, "time_window": (earliest, latest)}
    if start is None or end is None or start == end:
        raise ContradictionError("a break also needs a duration, in break_duration", *keys)
    return {"duration": latest - earliest, "time_window": (earliest, earliest)}
