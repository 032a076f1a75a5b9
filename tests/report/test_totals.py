"""One set of totals and one verdict, for nights and single jobs."""

import io

import openpyxl
import pytest

from splitroute.core.formats.views.shares import DepotPlan, depot_share, order_count, orders_by_depot, plan_of
from splitroute.core.formats.views.totals import NightVerdict, Totals
from splitroute.core.model import StageReport
from splitroute.producer.cli.plan_view import plan_lines
from splitroute.producer.report import render_report
from splitroute.producer.report.workbook import plan_workbook
from tests.report import samples
from tests.report.page_text import verdict_on


def test_the_orders_of_a_depot_without_a_plan_count_as_unserved():
    totals = Totals.of([DepotPlan.whole(*samples.working_day())], samples.corner()[0].customers)
    assert totals.model_dump() == {
        "cost": 183.5,
        "running_cost": 173.5,
        "penalty": 10,
        "cost_of_changes": 0,
        "distance": 100,
        "vehicles": 1,
        "routes": 2,
        "working_time": 235,
        "orders": 8,
        "short_orders": 1,
        "unplanned_orders": 3,
        "split_orders": 0,
        "demand": 40,
        "delivered": 11,
        "collected": 7,
        "unserved": 22,
    }


def test_the_shares_of_a_joint_job_add_up_to_the_whole():
    fields = samples.two_depots()[0].model_dump()
    fields["customers"].append({"id": "nothing", "x": 0, "y": 39, "demand": 0})
    instance, plan = samples.completed(fields, ("North:truck", 1, {"M": 3, "B": 1}), ("van", 1, {"M": 4}))
    orders = orders_by_depot(instance, plan)
    shares = [DepotPlan(name, instance, depot_share(instance, plan, name), name, plan) for name in orders]
    assert [order_count(share) for share in shares] == [len(own) for own in orders.values()] == [4, 1]
    assert Totals.of(shares) == Totals.of([DepotPlan.whole(instance, plan)])


@pytest.mark.parametrize("sample", [samples.replanned, samples.two_depots, samples.town])
def test_a_plan_is_added_up_from_its_routes(sample):
    instance, plan = sample()
    added = plan_of(instance, plan.routes, plan.unserved)
    assert Totals.of([DepotPlan.whole(instance, added)]).model_dump() == pytest.approx(
        Totals.of([DepotPlan.whole(instance, plan)]).model_dump()
    )


@pytest.mark.parametrize(
    ("totals", "facts", "is_green", "line"),
    [
        ({}, {}, True, "Every order planned"),
        ({}, {"stopped_early": True}, True, "Every order planned; Stopped early"),
        ({"short_orders": 2}, {"stopped_early": True}, False, "2 orders short; Stopped early"),
        ({}, {"rows_left_out": 1}, False, "1 row left out"),
        ({}, {"depots_without_plan": 1}, False, "1 depot without a plan"),
        ({"unplanned_orders": 1200}, {}, False, "1,200 orders not planned"),
        ({}, {"is_finished": False, "depots_without_plan": 3}, False, "Planning has not finished"),
    ],
)
def test_only_a_finished_night_that_lacks_nothing_is_green(totals, facts, is_green, line):
    verdict = NightVerdict.of(Totals(**totals), **facts)
    assert (verdict.is_green, str(verdict)) == (is_green, line)
    assert any(label.tone == "complete" for label in verdict.labels) == is_green


@pytest.mark.parametrize(
    ("state", "search", "line"),
    [
        ("done", "stalled", "Every order planned"),
        ("running", "stalled", "Planning has not finished"),
        ("cancelled", "stalled", "Every order planned; Stopped early"),
        (None, "cancelled", "Every order planned; Stopped early"),
    ],
)
def test_a_single_job_has_the_same_verdict_everywhere(state, search, line):
    instance, plan = samples.town()
    plan.stats.stages["search"] = StageReport(ended=search)
    verdict = state and NightVerdict.of_plan(plan, state)
    assert list(plan_lines(instance, plan, verdict=verdict))[-1] == line
    assert "; ".join(verdict_on(render_report(instance, plan, verdict=verdict))) == line
    header, row = openpyxl.load_workbook(io.BytesIO(plan_workbook(instance, plan, verdict)))["Summary"].values
    assert row[header.index("verdict")] == line
