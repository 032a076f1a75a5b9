"""The one set of totals and the one verdict that the terminal, the pages and the workbook all show."""

from collections.abc import Sequence
from typing import Literal, Self

from pydantic import BaseModel, Field

from ...model import Customer, Plan
from .derived import days, delivered_and_collected, split_orders, total, working_time
from .shares import DepotPlan, order_count


class Totals(BaseModel):
    """The figures of a night, a depot or a job. `demand` is `delivered` plus `collected` plus `unserved`."""

    cost: float = Field(default=0, description="`running_cost` plus `penalty`, of the depots with a plan.")
    cost_of_changes: float = Field(default=0, description="The part of `penalty` for stops that have moved.")
    distance: float = Field(default=0, description="The length of all routes.")
    vehicles: int = Field(default=0, description="How many vehicles drive.")
    short_orders: int = Field(default=0, description="The orders that a plan does not serve in full.")
    running_cost: float = Field(default=0, description="What is really paid: vehicles, distance and hours.")
    penalty: float = Field(default=0, description="For unserved orders and for changes. Nobody pays it.")
    orders: int = Field(default=0, description="All orders, also those of depots without a plan.")
    unplanned_orders: int = Field(default=0, description="The orders of depots without a plan.")
    demand: float = Field(default=0, description="The quantity that all orders ask for.")
    delivered: float = Field(default=0, description="The quantity that is brought to customers.")
    collected: float = Field(default=0, description="The quantity that is picked up.")
    unserved: float = Field(default=0, description="The plans' shortfalls, and all of the unplanned orders.")
    routes: int = Field(default=0, description="How many trips are driven.")
    split_orders: int = Field(default=0, description="The orders that are served at several stops.")
    working_time: float = Field(default=0, description="Of all vehicles, in minutes; 0 without times.")

    @classmethod
    def of_plans(cls, plans: Sequence[Plan]) -> Self:
        """Only what plans tell without their instances: costs, distance, vehicles, routes and shortfalls."""
        cost, penalty = total(plan.cost for plan in plans), total(plan.penalty for plan in plans)
        return cls(
            cost=cost,
            running_cost=total([cost, -penalty]),
            penalty=penalty,
            cost_of_changes=total(plan.stats.costs.changes for plan in plans if plan.stats.costs),
            distance=total(plan.distance for plan in plans),
            vehicles=sum(len(days(plan.routes)) for plan in plans),
            routes=sum(len(plan.routes) for plan in plans),
            short_orders=sum(len({entry.customer for entry in plan.unserved}) for plan in plans),
            unserved=total(entry.quantity for plan in plans for entry in plan.unserved),
        )

    @classmethod
    def of(cls, plans: Sequence[DepotPlan], unplanned: Sequence[Customer] = ()) -> Self:
        """All totals of these depots. `unplanned` has the orders of the depots that lack a plan."""
        totals = cls.of_plans([shown.plan for shown in plans])
        served = [delivered_and_collected(shown.instance, shown.plan) for shown in plans]
        totals.delivered = total(delivered for delivered, _ in served)
        totals.collected = total(collected for _, collected in served)
        totals.unserved = total([totals.unserved, *(order.demand for order in unplanned)])
        totals.demand = total([totals.delivered, totals.collected, totals.unserved])
        totals.unplanned_orders = len(unplanned)
        totals.orders = sum(map(order_count, plans)) + len(unplanned)
        totals.split_orders = sum(map(_split_count, plans))
        totals.working_time = total(working_time(shown.plan.routes) or 0 for shown in plans)
        return totals


def _split_count(shown: DepotPlan) -> int:
    """A depot's share says how many it answers for, which its own routes do not tell."""
    stated = shown.plan.stats.split_customers
    return len(split_orders(shown.plan.routes)) if stated is None else stated


class VerdictLabel(BaseModel):
    text: str = Field(description="Such as `2 orders short`.")
    tone: Literal["complete", "partial", "failed", "neutral"] = Field(
        description="How to colour it: green, amber, red or grey."
    )


class NightVerdict(BaseModel):
    """Whether a night or a job can be driven as it is, and what stands against that."""

    is_green: bool = Field(
        description="Planning is over, there are orders and all are planned, "
        "no row was left out and no question is open."
    )
    labels: list[VerdictLabel] = Field(description="What to show, in this order.")

    @classmethod
    def of(
        cls,
        totals: Totals,
        *,
        depots_without_plan: int = 0,
        rows_left_out: int = 0,
        open_questions: int = 0,
        has_orders: bool = True,
        is_finished: bool = True,
        stopped_early: bool = False,
    ) -> Self:
        """While planning goes on, a depot that has no plan yet is not held against it."""
        labels = []
        if is_finished:
            labels += _counted(depots_without_plan, "depot", "without a plan", "failed")
            labels += _counted(totals.unplanned_orders, "order", "not planned", "failed")
        else:
            labels.append(VerdictLabel(text="Planning has not finished", tone="neutral"))
        labels += _counted(rows_left_out, "row", "left out", "failed")
        labels += _counted(totals.short_orders, "order", "short", "partial")
        labels += _counted(open_questions, "question", "unanswered", "partial")
        if not (has_orders or depots_without_plan or rows_left_out):
            labels.append(VerdictLabel(text="No orders: nothing to plan", tone="neutral"))
        is_green = not labels
        if is_green:
            labels.append(VerdictLabel(text="Every order planned", tone="complete"))
        if stopped_early:
            labels.append(VerdictLabel(text="Stopped early", tone="neutral"))
        return cls(is_green=is_green, labels=labels)

    @classmethod
    def of_plan(cls, plan: Plan, job_state: str = "done") -> Self:
        """The verdict on a single job. A plan whose search was cancelled says so itself, also from a file."""
        endings = {job_state, *(stage.ended for stage in plan.stats.stages.values())}
        return cls.of(
            Totals.of_plans([plan]),
            is_finished=job_state not in ("queued", "running"),
            stopped_early="cancelled" in endings or job_state == "failed",
        )

    def __str__(self) -> str:
        return "; ".join(label.text for label in self.labels)


def _counted(count: int, noun: str, state: str, tone: Literal["partial", "failed"]) -> list[VerdictLabel]:
    return [VerdictLabel(text=f"{count:,} {noun}{'s' * (count != 1)} {state}", tone=tone)] if count else []
