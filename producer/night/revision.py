"""A revision: a night with its plans, and the sheets that those are compared with."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from pydantic import BaseModel

from ...core.formats.views.changes import VehicleChange
from ...core.formats.views.shares import DepotPlan, depot_share, orders_by_depot
from ...core.formats.views.totals import NightVerdict, Totals
from ...core.model import Customer, Plan
from ...core.model.check.locks import kept_trips, locked_by_vehicle
from ...core.model.earlier_plan import EarlierPlan, EarlierRoute
from ...core.model.findings import Finding, warning
from ..report.dispatch import PrintedSheet, printed_sheets, sheet_changes
from .advice import advice_on
from .jobs import JobRecord, NightJob, State, as_in_tables
from .model import Night, NightDepot, Unit


class EarlierVersion(BaseModel):
    """The revision that this one was planned again from."""

    id: str
    totals: Totals


class Handout(BaseModel):
    """The sheets that the drivers hold, by depot: a dispatched revision's or, failing that, the parent's."""

    revision: int
    dispatched: bool
    sheets: dict[str, list[PrintedSheet]]


class Outcome(NamedTuple):
    """What has become of a depot. Of a joint job it has its share, and each order counts for one depot."""

    depot: NightDepot
    job: NightJob | None
    state: State
    orders: list[Customer]
    shown: DepotPlan | None


@dataclass(eq=False)
class RevisionRecord:
    """What is stored of a revision."""

    night: Night
    jobs: Sequence[JobRecord]  # one for each of the night's groups
    id: str = ""
    number: int = 1
    newest: str = ""
    newest_number: int = 1
    parent: EarlierVersion | None = None
    handout: Handout | None = None
    is_finished: bool = False
    stopped: bool = False
    dispatched: bool = False
    passed_over: list[int] = field(default_factory=list)  # revisions that were newer than its parent


@dataclass(eq=False)
class Revision(RevisionRecord):
    """A night with its plans. Each change to a night makes a new revision, and leaves the earlier as it is.

    Public are `id`, `number`, `newest` (the id of the night's newest revision), `night`, `is_finished`,
    `dispatched`, `plans`, `totals`, `verdict`, `findings` and `sheet_changes`.
    """

    jobs: list[NightJob]

    def outcomes_of(self, job: NightJob) -> Iterator[Outcome]:
        depots = [self.depots[key] for key in job.group.depots]
        instance, plan, is_joint = job.instance, job.plan, len(depots) > 1
        orders = orders_by_depot(instance, plan) if is_joint else {depots[0].key: instance.customers}
        renamed = {name: key.id for name, key in job.group.vehicle_keys.items() if name != key.id}
        for depot in depots:
            shown = DepotPlan(depot.name, instance, plan) if plan else None
            if plan and is_joint:
                share = depot_share(instance, plan, depot.key)
                shown = DepotPlan(depot.name, instance, share, depot.key, plan, table_ids=renamed)
            state = State(shown.plan.status) if shown else job.failure or State.WAITING
            yield Outcome(depot, job, state, orders[depot.key], shown)

    @cached_property
    def depots(self) -> dict[str, NightDepot]:
        return {depot.key: depot for depot in self.night.depots}

    def outcomes(self) -> list[Outcome]:
        """Give each depot's outcome as it stands now, in the night's order."""
        planned = {outcome.depot.key: outcome for job in self.jobs for outcome in self.outcomes_of(job)}
        state = State.INVALID if self.night.files else State.FAILED
        for depot in self.night.depots:
            orders = [order for order in depot.unplannable if (depot.key, order.id) in self.night.orders]
            planned.setdefault(depot.key, Outcome(depot, None, state, orders, None))
        return [planned[depot.key] for depot in self.night.depots]

    @property
    def plans(self) -> dict[str, Plan]:
        """The plan of each depot that has one, by the depot's name."""
        return {outcome.depot.key: outcome.shown.plan for outcome in self.outcomes() if outcome.shown}

    @property
    def totals(self) -> Totals:
        return totals_of(self.outcomes())

    @property
    def verdict(self) -> NightVerdict:
        return self.verdict_on(self.outcomes())

    def verdict_on(self, outcomes: list[Outcome]) -> NightVerdict:
        left_out = {(row.where.source, row.where.row, row.values.get("row")) for row in self.rows_left_out()}
        unplanned = [outcome for outcome in outcomes if not outcome.shown]
        return NightVerdict.of(
            totals_of(outcomes),
            depots_without_plan=sum(outcome.state is not State.WAITING for outcome in unplanned),
            rows_left_out=len(left_out),
            open_questions=len(self.night.questions),
            has_orders=any(order.demand for outcome in outcomes for order in outcome.orders),
            is_finished=self.is_finished,
            stopped_early=self.stopped,
        )

    def rows_left_out(self) -> list[Finding]:
        """Give the findings on the rows that belong to no depot, or were left out by hand."""
        return [row for row in self.night.findings if row.severity == "error" or row.code == "row_left_out"]

    @property
    def findings(self) -> list[Finding]:
        """All that there is to say of the input, the changes and the jobs. Plans have their own warnings."""
        return [*self.input_findings(), *self.job_findings()]

    def input_findings(self) -> list[Finding]:
        passed_over = [warning("passed_over", revisions=self.passed_over)] if self.passed_over else []
        return [*passed_over, *self.night.all_findings]

    def job_findings(self) -> list[Finding]:
        """Give the jobs' findings, those of a joint job for each of its depots, and at the end the advice."""
        findings = []
        for job in self.jobs:
            findings += [finding.at(depot=depot) for depot in job.group.depots for finding in job.findings]
        return findings + advice_on(self.planned_night(), self.jobs) if self.is_finished else findings

    @property
    def sheet_changes(self) -> dict[str, list[VehicleChange]] | None:
        """By depot, what to do with each driver's sheet. None for a first revision."""
        return self.changes_in(self.outcomes())

    def changes_in(self, outcomes: list[Outcome]) -> dict[str, list[VehicleChange]] | None:
        if self.handout is None:
            return None
        after = {outcome.depot.key: printed_sheets(outcome.shown) for outcome in outcomes if outcome.shown}
        held = self.handout.sheets.items()
        before = {key: sheets for key, sheets in held if key in after or key not in self.depots}
        return sheet_changes(before, after, dict(self.night.withdrawn))

    @cached_property
    def for_next_revision(self) -> tuple[EarlierVersion, Handout]:
        """What a revision that is made from this finished one is compared with."""
        outcomes, held = self.outcomes(), self.handout
        handout = held if held and held.dispatched and not self.dispatched else self.handout_of(outcomes)
        return EarlierVersion(id=self.id, totals=totals_of(outcomes)), handout

    def handout_of(self, outcomes: list[Outcome]) -> Handout:
        """Give its sheets. Where a depot has no plan, its drivers still hold those from before."""
        held, sheets = self.handout.sheets if self.handout else {}, {}
        for depot, *_, shown in outcomes:
            sheets[depot.key] = printed_sheets(shown) if shown else held.get(depot.key, [])
        return Handout(revision=self.number, dispatched=self.dispatched, sheets=sheets)

    def planned_night(self) -> Night:
        """Give the night with the plans' trips in place of those that they started from, and their locks."""
        planned = {depot for job in self.jobs if job.plan for depot in job.group.depots}
        days: dict[Unit, list[EarlierRoute]] = {unit: [] for unit in self.night.days if unit.depot in planned}
        for job in self.jobs:
            routes = sorted(job.plan.routes, key=lambda route: route.trip) if job.plan else []
            for route, renamed in zip(routes, as_in_tables(job.group, routes), strict=True):
                vehicle = Unit(*job.group.vehicle_keys[route.vehicle], route.unit)
                days.setdefault(vehicle, []).append(EarlierRoute.model_construct(**dict(renamed)))
        for vehicle, day in days.items():
            for locks in locked_by_vehicle(EarlierPlan(routes=self.night.days.get(vehicle, []))).values():
                for position in kept_trips(locks, day):
                    day[position] = day[position].model_copy(update={"locked": True})
        return self.night.with_days(days)


def totals_of(outcomes: list[Outcome]) -> Totals:
    unplanned = [order for outcome in outcomes if not outcome.shown for order in outcome.orders]
    return Totals.of([outcome.shown for outcome in outcomes if outcome.shown], unplanned)
