"""The check as a whole: look up the plan's ids, apply each group of rules, and recompute the totals."""

import math
from typing import NamedTuple

from ..outline import Outline
from ..plan import Plan
from .days import Network, is_drivable, look_up
from .figures import written
from .fleet import day_faults, numbering_faults, stock_faults
from .orders import deliveries_of, order_faults
from .replanning import pin_faults, replanning_faults
from .schedule import judge_times, states_times
from .sentences import labelled
from .totals import total_faults, totals_of
from .trips import misstatements, trip_faults


class Verdict(NamedTuple):
    """A plan is right if it has no faults. `cost` is recomputed, of those routes that can be driven."""

    faults: list[str]
    cost: float


def check_plan(instance: Outline, plan: Plan, max_visits: int | None = None) -> Verdict:
    """Hold a plan against every rule of its instance, and recompute every figure that it states.

    The verdict has `faults`, a list of sentences that is empty for a right plan, and the recomputed `cost`.
    `max_visits` adds that limit for every customer.
    """
    network = Network(instance)
    days, unknown = look_up(network, plan.routes)
    unknown[:0] = [
        f"unserved: unknown customer {entry.customer!r}"
        for entry in plan.unserved
        if entry.customer not in network.customer_rows
    ]
    deliveries = deliveries_of(plan.routes)
    faults = [*unknown, *order_faults(instance, plan, deliveries, max_visits)]
    timed = instance.has_times or plan.stats.working_time is not None or any(map(states_times, plan.routes))
    drivable, hours = [], []
    for day in days:
        faults += map(labelled, day_faults(day))
        faults += numbering_faults(day)
        for trip in day:
            faults += map(labelled, trip_faults(trip, instance.pass_through))
            faults += [f"{trip.label}: {fault}" for fault in misstatements(trip)]
        if is_drivable(day):
            drivable.append(day)
            if timed:
                hours.append(judge_times(day, instance.now))
                faults += map(labelled, hours[-1].faults)
    faults += map(labelled, stock_faults(network.depots, days))
    if instance.earlier_plan:
        faults += replanning_faults(instance.earlier_plan, days)
        faults += pin_faults(instance, plan.routes)
    if plan.status != (status := "partial" if plan.unserved else "complete"):
        faults.append(f"the status is {status!r}, not {plan.status!r}")
    totals = totals_of(instance, plan.routes, drivable, hours, deliveries)
    if not unknown and len(drivable) == len(days):
        faults += total_faults(plan, totals, days, hours)
    return Verdict(faults, written(totals.cost) if math.isfinite(totals.cost) else math.inf)
