"""A night's jobs: the instance and the options that each is given, and what its end means."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...core.jobs.record import JobState, JobStatus
from ...core.model import Instance, Options, Plan, Route
from ...core.model.earlier_plan import Away, EarlierPlan, EarlierRoute, Pin, Withdrawn
from ...core.model.findings import TEXT, Finding, error, warning
from ...core.model.limits import MAX_ITERATIONS, MAX_TIME_LIMIT
from ...core.model.matrix import Matrix
from .model import Night, Unit
from .parts import Group, Key, qualified

_Route = TypeVar("_Route", bound=Route)

HIGHEST_OPTIONS = {"time_limit": MAX_TIME_LIMIT, "iterations": MAX_ITERATIONS}


class State(StrEnum):
    """What has become of a depot: the `status` column of the summary."""

    WAITING = "waiting"
    COMPLETE = "complete"
    PARTIAL = "partial"
    INVALID = "invalid"
    FAILED = "failed"
    INTERRUPTED = "interrupted"


@dataclass(eq=False, kw_only=True)
class JobRecord:
    """What is stored of a job. `failure` says how it has ended without a plan, if it has."""

    id: str | None = None
    plan: Plan | None = None
    failure: State | None = None
    findings: list[Finding] = field(default_factory=list)


@dataclass(eq=False)
class NightJob(JobRecord):
    """The planning of one of a night's groups."""

    night: Night
    group: Group
    searches_again: bool = field(default=True, kw_only=True)

    @cached_property
    def instance(self) -> Instance:
        return instance_of(self.night, self.group)

    def options(self, caps: Mapping[str, int] = HIGHEST_OPTIONS) -> Options:
        """A joint job gets the time, or the iterations, of all of its depots."""
        given = self.night.options.model_dump(include=set(Options.model_fields))
        depots = len(self.group.depots)
        given |= {name: min(given[name] * depots, caps[name]) for name in HIGHEST_OPTIONS if given[name]}
        if not self.searches_again:
            given |= {"iterations": 0, "searches": 1}
        return Options(**given)

    def give_up(self, state: State, *causes: Finding) -> None:
        self.plan, self.failure, self.findings = None, state, [*causes]

    def conclude(
        self, status: JobStatus | None, plan: Plan | None, if_cancelled: str, if_running: str
    ) -> None:
        """Take how the job stands in the cluster, where None is a job that is gone, and its best plan.

        `if_cancelled` and `if_running` are the codes of the warning on an unfinished search's plan.
        """
        if status is None:
            self.give_up(State.FAILED, error("job_gone"))
        elif status.state is JobState.FAILED:
            self.give_up(State.INVALID if status.bad_input else State.FAILED, error(TEXT, text=status.error))
        elif plan:
            self.plan = plan
            self.findings = [warning(TEXT, text=text) for text in (*status.warnings, status.error) if text]
            if status.state is not JobState.DONE:
                self.findings.append(warning(if_cancelled if status.state.finished else if_running))
        elif status.state.finished:
            self.give_up(State.FAILED, error("job_cancelled_without_plan"))


def instance_of(night: Night, group: Group) -> Instance:
    """Give the group's instance without cancelled orders and with what must stay, unvalidated."""
    instance = group.instance
    if cancelled := {group.order_ids[key] for key in night.cancelled if key in group.order_ids}:
        instance = without_orders(instance, cancelled)

    def named(vehicle: Unit) -> dict[str, object]:
        return {"vehicle": group.vehicle_ids[vehicle.type], "unit": vehicle.unit}

    def is_own(vehicle: Unit) -> bool:
        return vehicle.depot in group.depots and night.has(vehicle)

    absences = [absence for absence in night.absences if absence.vehicle.depot in group.depots]
    returns = {absence.vehicle: absence.until for absence in sorted(absences) if is_own(absence.vehicle)}
    own = instance.earlier_plan or EarlierPlan()  # an instance file's time and price
    away = [Away(until=until, **named(unit)) for unit, until in returns.items() if until > (night.now or 0)]
    terms = EarlierPlan(
        routes=routes_in_job(night, group),
        withdrawn=[Withdrawn(**named(vehicle)) for vehicle, _ in night.withdrawn if is_own(vehicle)],
        pins=[
            Pin(customer=group.order_ids[order], quantity=quantity, **named(vehicle))
            for order, vehicle, quantity in night.pins
            if is_own(vehicle) and order in night.orders and order in group.order_ids
        ],
        away=away + own.away,
        now=own.now if night.now is None else night.now,
        change_cost=night.change_cost or own.change_cost,
    )
    for vehicle, _, goods in absences:
        instance = _with_less_stock(instance, vehicle.depot, goods)
    return instance if terms == EarlierPlan() else instance.model_copy(update={"earlier_plan": terms})


def routes_in_job(night: Night, group: Group) -> list[EarlierRoute]:
    """Give the night's trips at the group's depots, with the ids of the group's instance."""
    return [trip for depot in group.depots for trip in as_in_job(group, depot, night.routes.get(depot, []))]


def as_in_job(group: Group, depot: str, routes: Sequence[_Route]) -> list[_Route]:
    """Give a depot's routes with the ids of the group's instance in place of the tables'."""
    if len(group.depots) == 1:
        return list(routes)
    # A vehicle that has left the fleet must not pass for another depot's.
    gone = {name: qualified(depot, name) for name in group.vehicle_keys}
    vehicles = gone | {key.id: name for key, name in group.vehicle_ids.items() if key.depot == depot}
    orders = {key.id: name for key, name in group.order_ids.items() if key.depot == depot and key.id != name}
    return renamed(routes, vehicles, orders)


def as_in_tables(group: Group, routes: Sequence[_Route]) -> list[_Route]:
    """Give the routes with the tables' ids in place of those of the group's instance."""

    def table_ids(keys: Mapping[str, Key]) -> dict[str, str]:
        return {name: key.id for name, key in keys.items() if name != key.id}

    if len(group.depots) == 1:
        return list(routes)
    return renamed(routes, table_ids(group.vehicle_keys), table_ids(group.order_keys))


def renamed(routes: Iterable[_Route], vehicles: Mapping[str, str], orders: Mapping[str, str]) -> list[_Route]:
    """Give the routes with other ids for their vehicles and orders. An id that is not listed stays."""
    copies = []
    for route in routes:
        stops = [
            stop.model_copy(update={"customer": orders[stop.customer]}) if stop.customer in orders else stop
            for stop in route.stops
        ]
        vehicle = vehicles.get(route.vehicle, route.vehicle)
        copies.append(route.model_copy(update={"vehicle": vehicle, "stops": stops}))
    return copies


def without_orders(instance: Instance, gone: set[str]) -> Instance:
    kept = [True] * len(instance.all_depots) + [order.id not in gone for order in instance.customers]

    def smaller(owner: object) -> dict[str, object]:
        given = {name: getattr(owner, name) for name in ("distances", "durations") if getattr(owner, name)}
        return {name: Matrix(np.asarray(full)[np.ix_(kept, kept)].ravel()) for name, full in given.items()}

    fields = {
        "customers": [order for order in instance.customers if order.id not in gone],
        "vehicles": [vehicle.model_copy(update=smaller(vehicle)) for vehicle in instance.vehicles],
        "seed_customers": [seed for seed in instance.seed_customers or () if seed not in gone] or None,
    }
    return instance.model_copy(update=fields | smaller(instance))


def _with_less_stock(instance: Instance, depot_id: str, goods: float) -> Instance:
    depots = [
        depot.model_copy(update={"stock": max(round(depot.stock - goods, 6), 0)})
        if depot.stock is not None and (instance.depot or depot.id == depot_id)
        else depot
        for depot in instance.all_depots
    ]
    return instance.model_copy(update={"depot": depots[0]} if instance.depot else {"depots": depots})
