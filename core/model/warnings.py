"""What is allowed in an instance but is probably a slip."""

from collections.abc import Iterable, Iterator

from .instance import Instance
from .outliers import far_customers
from .values import span
from .wording import quoted, suggestion

_MOST_NAMED = 20
_DAY = 24 * 60
_DAYS_AHEAD = 2
_IN_MINUTES = 'times are minutes after midnight or "HH:MM", not seconds'


def warnings_for(instance: Instance) -> list[str]:
    """Sentences for the user. None of them stops the instance from being solved."""
    far = [text for _, text in far_customers(instance)]
    if len(far) > _MOST_NAMED:
        far[_MOST_NAMED:] = [f"{len(far) - _MOST_NAMED:,} more customers are that far from the depot"]
    return [*warnings_on_rules(instance), *far]


def warnings_on_rules(instance: Instance) -> list[str]:
    """Those of `warnings_for` that are not about far customers."""
    return [
        *_unmatched_loads(instance),
        *_unmatched_skills(instance),
        *_durations_as_distances(instance),
        *_late_times(instance),
        *list(_odd_lengths(instance))[:_MOST_NAMED],
        *_now_without_times(instance),
    ]


def _durations_as_distances(instance: Instance) -> Iterator[str]:
    if not (
        instance.distances or instance.all_depots[0].is_located or all(v.distances for v in instance.vehicles)
    ):
        yield "there are neither distances nor coordinates, so the durations serve as distances"


def _late_times(instance: Instance) -> Iterator[str]:
    """Only beginnings count: a very late end is a usual way to say that there is none."""
    periods = [customer.time_window for customer in instance.customers]
    periods += [window for customer in instance.customers for window in customer.time_windows]
    periods += [vehicle.shift for vehicle in instance.vehicles]
    periods += [depot.time_window for depot in instance.all_depots]
    spans = [span(period) for period in periods if period]
    if (first := _first(opens for opens, _ in spans)) > _DAYS_AHEAD * _DAY:
        yield f"windows and shifts begin at {_hours_on(first)}; {_IN_MINUTES}"
        return
    horizon = max([_DAYS_AHEAD * _DAY, *(end for period in spans for end in period if end < float("inf"))])
    away = instance.earlier_plan.away if instance.earlier_plan else []
    for subject, times in (
        ("release times are", (customer.release_time for customer in instance.customers)),
        ("breaks begin", (rule[0] for vehicle in instance.vehicles for rule in vehicle.ordered_breaks)),
        ("trips of the re-plan leave", [instance.now]),
        ("vehicles that are away come back", (entry.until for entry in away)),
    ):
        if (first := _first(times)) > horizon:
            yield f"{subject} at {_hours_on(first)}; {_IN_MINUTES}"


def _first(times: Iterable[float]) -> float:
    return min(filter(None, times), default=0)


def _hours_on(minute: float) -> str:
    return f"minute {minute:,.0f} or later, which is {minute / 60:,.0f} hours on"


def _odd_lengths(instance: Instance) -> Iterator[str]:
    for vehicle in instance.vehicles:
        subject = f"vehicle {quoted(vehicle.id)} has"
        if (longest := vehicle.max_duration) and not 24 < longest <= 7 * _DAY:
            unit = "hours" if longest <= 24 else "seconds"
            yield f"{subject} a max_duration of {longest:,g} minutes; was that meant as {unit}?"
        if (pause := max((each.duration for each in vehicle.breaks), default=0)) > _DAY / 2:
            yield f"{subject} a break of {pause:,g} minutes; was that meant as seconds?"


def _now_without_times(instance: Instance) -> Iterator[str]:
    earlier = instance.earlier_plan
    if earlier and earlier.now and (untimed := sum(r.start is None and not r.locked for r in earlier.routes)):
        yield (
            f"the earlier plan gives no start for {untimed:,} of its trips, so `now` does not lock them; "
            "lock those that have left"
        )


def _unmatched_loads(instance: Instance) -> Iterator[str]:
    limited = {name for vehicle in instance.vehicles for name in vehicle.max_load}
    carried = {name for customer in instance.customers for name in customer.load_per_unit}
    for name in sorted(carried - limited)[:_MOST_NAMED]:
        hint = suggestion(name, limited - carried)
        yield f"orders have the load {quoted(name)}, but no vehicle's max_load limits it{hint}"


def _unmatched_skills(instance: Instance) -> Iterator[str]:
    held = {skill for vehicle in instance.vehicles if vehicle.count != 0 for skill in vehicle.skills}
    needed = {skill for customer in instance.customers if customer.demand for skill in customer.skills}
    for skill in sorted(needed - held)[:_MOST_NAMED]:
        yield f"orders need the skill {quoted(skill)}, but no vehicle has it{suggestion(skill, held)}"
