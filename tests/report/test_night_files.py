"""The files of a night, from plans worked out by hand."""

import csv
import datetime
import io
import zipfile
from xml.etree import ElementTree

import openpyxl
import pytest

from splitroute.core.formats.views.changes import VehicleChange
from splitroute.core.formats.views.shares import DepotPlan, depot_share, orders_by_depot
from splitroute.core.formats.views.totals import NightVerdict, Totals
from splitroute.producer.report.night import DepotResult, NightReport, depot_report, night_files
from splitroute.producer.report.workbook import Remark
from tests.browser import watched_page
from tests.report import samples
from tests.report.conftest import rows
from tests.report.page_text import sheet_texts, verdict_on

RELEASED_COLUMNS = (
    "depot,status,orders,demand,delivered,unserved,cost,distance,vehicles,routes,utilisation,split_customers,"
    "seconds,plan,job,note,collected,hours,cost_fixed,cost_distance,cost_hours,cost_unserved,cost_changes,"
    "print_again,warnings"
)


def planned(name, sample):
    instance, plan = sample
    return DepotResult(name, name, plan.status, f"job-{name}", instance.customers, DepotPlan(name, *sample))


def failed(name, sample):
    return DepotResult(name, name, "failed", f"job-{name}", sample[0].customers, None)


def joint():
    instance, plan = samples.two_depots()
    for name, orders in orders_by_depot(instance, plan).items():
        share = depot_share(instance, plan, name)
        shown = DepotPlan(name, instance, share, name, plan, {"North:truck": "truck"})
        yield DepotResult(name, name, share.status, "joint-job", orders, shown)


def night(*depots, remarks=(), **more):
    lacking = [depot for depot in depots if not depot.shown]
    unplanned = [order for depot in lacking for order in depot.orders]
    totals = Totals.of([depot.shown for depot in depots if depot.shown], unplanned)
    left_out = sum(remark.topic == "left_out" for remark in remarks)
    verdict = NightVerdict.of(totals, depots_without_plan=len(lacking), rows_left_out=left_out)
    return NightReport(list(depots), list(remarks), totals, verdict, **more)


def table(report, name, *columns):
    lines = io.StringIO(night_files(report)[name]().decode("utf-8-sig"))
    return [tuple(map(row.get, columns)) for row in csv.DictReader(lines)]


def sheet(report, name, *columns):
    header, *cells = openpyxl.load_workbook(io.BytesIO(night_files(report)["plan.xlsx"]()))[name].values
    return [tuple(row[header.index(column)] for column in columns) for row in cells]


@pytest.fixture
def page(browser):
    with watched_page(browser, offline=True) as page:
        yield page


def test_each_depot_of_a_joint_job_gets_its_share_and_the_shares_add_up():
    report = night(*joint())
    columns = ("status", "orders", "demand", "delivered", "unserved", "cost", "split_customers")
    assert table(report, "summary.csv", *columns) == [
        ("complete", "2", "8", "8", "0", "87", "0"),
        ("partial", "2", "11", "7", "4", "66", "1"),
    ]
    assert table(report, "stops.csv", "depot") == [("North",), ("North",), ("South",), ("South",)]
    assert sheet(report, "Summary", "depot", *columns)[-1] == ("Total", None, 4, 19, 15, 4, 153, 1)


def test_a_depots_page_has_its_own_sheets_and_names_the_other_depots_share(page):
    report = night(*joint())
    page.set_content(depot_report(report, report.depots[0]))
    assert page.locator(".sheet h3 .name").all_inner_texts() == ["truck"]
    assert rows(page, "#splits") == ["M 10 van from South: 4 truck: 6"]
    assert [page.locator(part).count() for part in (".place", ".depot", "#shortfalls")] == [2, 1, 0]
    page.locator(".place.split path").last.dispatch_event("click")
    assert "van from South: 4" in page.locator("#story").inner_text()


def test_the_page_of_a_joint_night_counts_and_draws_everything_once(page):
    page.set_content(night_files(night(*joint()))["index.html"]())
    assert page.locator(".tiles dd:not(.note)").all_inner_texts() == ["2", "153", "140", "2", "4", "1"]
    assert page.locator(".depot").count() == 2
    assert [title.split("\n")[0] for title in page.locator(".route title").all_text_contents()] == [
        "North: truck",
        "South: van",
    ]


def test_a_depot_without_a_plan_has_all_its_demand_unserved():
    report = night(planned("day", samples.working_day()), failed("north", samples.corner()))
    columns = ("orders", "demand", "delivered", "collected", "unserved")
    assert table(report, "summary.csv", *columns) == [
        ("5", "20", "11", "7", "2"),
        ("3", "20", "0", "0", "20"),
    ]
    columns += ("cost", "running_cost", "penalty", "distance", "vehicles", "routes")
    assert sheet(report, "Summary", *columns)[-1] == tuple(getattr(report.totals, name) for name in columns)
    columns = ("depot", "customer", "code")
    short = [("day", "Z", "penalty"), *(("north", order, "no_plan") for order in "ABC")]
    assert table(report, "unserved.csv", *columns) == sheet(report, "Unserved", *columns) == short


def test_penalties_are_apart_from_the_cost_that_is_shown_and_within_the_cost_that_programs_read(page):
    report = night(planned("day", samples.working_day()))
    header = night_files(report)["summary.csv"]().decode("utf-8-sig").splitlines()[0]
    assert header == f"{RELEASED_COLUMNS},running_cost,penalty"
    assert table(report, "summary.csv", "cost", "running_cost", "penalty") == [("183.5", "173.5", "10")]
    page.set_content(night_files(report)["index.html"]())
    assert page.locator(".tiles dd:not(.note)").nth(1).inner_text() == "173.5"
    assert "173.50" in rows(page, "#depots")[0]
    assert page.locator("#penalties .info").all_inner_texts() == ["unserved orders 10"]


@pytest.mark.parametrize(
    ("other", "remarks", "labels", "told"),
    [
        (planned, [], ["Every order planned"], []),
        (planned, [Remark("", "error", "row 7", "left_out")], ["1 row left out"], ["row 7"]),
        (planned, [Remark("south", "warning", "row 9", "left_out")], ["1 row left out"], ["south row 9"]),
        (failed, [], ["1 depot without a plan", "2 orders not planned"], ["south has no plan"]),
    ],
)
def test_every_file_has_the_nights_verdict(page, other, remarks, labels, told):
    report = night(planned("town", samples.town()), other("south", samples.long_day()), remarks=remarks)
    own = depot_report(report, report.depots[0])
    assert verdict_on(own) == verdict_on(night_files(report)["index.html"]()) == labels
    assert sheet(report, "Summary", "verdict") == [(None,)] * (
        2 + any(not each.depot for each in remarks)
    ) + [("; ".join(labels),)]
    page.set_content(own)
    assert rows(page, "#troubles") == told


def test_remarks_reach_the_summaries_and_the_reports_that_they_concern():
    remarks = [
        Remark("", "warning", "of all"),
        Remark("north", "warning", "of one"),
        Remark("day", "warning", "a long road", "plan"),
        Remark("day", "warning", "cut short", "job"),
        Remark("south", "error", "it crashed", "job"),
        Remark("", "error", "row 7", "left_out"),
        Remark("north", "note", "row 9", "left_out"),
        Remark("", "note", "pounds became kg"),
    ]
    depots = planned("north", samples.corner()), planned("day", samples.working_day())
    report = night(*depots, failed("south", samples.long_day()), remarks=remarks)
    assert table(report, "summary.csv", "depot", "status", "note", "warnings") == [
        ("north", "partial", "", "of all\nof one\nrow 9"),
        ("day", "partial", "cut short", "a long road\nof all"),
        ("south", "failed", "it crashed", "of all"),
        ("", "invalid", "row 7", ""),
    ]

    def found(page):
        return [remark.text for remark in remarks if f"{remark.text}</td>" in page]

    assert found(night_files(report)["index.html"]()) == [remark.text for remark in remarks]
    assert [found(depot_report(report, depot)) for depot in depots] == [
        ["of all", "of one", "row 7", "row 9"],
        ["of all", "a long road", "cut short", "row 7", "row 9"],
    ]
    assert sheet(report, "Warnings", "text") == [(remark.text,) for remark in remarks]


def test_what_the_depots_of_a_joint_job_share_is_told_once():
    remarks = [Remark(name, "warning", "cut short", "job") for name in ("North", "South", "town")]
    report = night(*joint(), planned("town", samples.town()), remarks=remarks)
    assert sheet(report, "Warnings", "depot") == [("North, South",), ("town",)]
    assert night_files(report)["index.html"]().count("cut short") == 2
    assert table(report, "summary.csv", "note") == [("cut short",)] * 3


def test_a_revision_says_what_it_is_and_which_sheets_to_print_or_take_back(page):
    changes = {
        "North": [VehicleChange(("truck", 1), "truck", "changed", ["the details of A have changed"])],
        "South": [VehicleChange(("van", 1), "van", "unchanged", [])],
        "Gone": [VehicleChange(("van", 2), "van #2", "idle", ["loses X (1)"])],
    }
    edition = {"name": "Friday", "date": datetime.date(2026, 3, 6), "revision": 3}
    report = night(
        *joint(), **edition, changes=changes, compared_with="revision 2", cancelled=[("Gone", "X")]
    )
    page.set_content(night_files(report)["index.html"]())
    assert page.locator("h1, #edition, #changes h2").all_inner_texts() == [
        "Friday",
        "2026-03-06 · revision 3",
        "Changes from revision 2",
    ]
    assert rows(page, "#changes") == [
        "North truck print again the details of A have changed",
        "South No sheet has changed.",
        "Gone van #2 take back loses X (1)",
    ]
    assert rows(page, "#cancelled") == ["Gone X"]
    assert table(report, "summary.csv", "print_again") == [("truck",), ("",)]
    assert sheet(report, "Changes", "sheet") == [("print again",), ("keep",), ("take back",)]
    assert sheet(report, "Summary", "night", "date", "revision")[-1] == ("Friday", "2026-03-06", 3)

    own, first = depot_report(report, report.depots[0]), depot_report(night(*joint()), report.depots[0])
    assert 'class="sheet card changed"' in own
    assert "revision 3 · sheet 1 of 1" in own
    assert sheet_texts(own) == sheet_texts(first)


def test_the_nights_name_stays_text_in_the_page_and_in_the_workbooks_caption():
    files = night_files(night(planned("day", samples.working_day()), name="=1<b>&\x07", revision=2))
    assert "<h1>=1&lt;b&gt;&amp;" in files["index.html"]()
    with zipfile.ZipFile(io.BytesIO(files["plan.xlsx"]())) as book:
        caption = list(ElementTree.fromstring(book.read("xl/drawings/drawing1.xml")).iterfind(".//{*}t"))
    assert caption[0].text.startswith("=1<b>&")
    assert [line.text for line in caption[1:]] == [
        "1 order short",
        "Cost 173.5, without penalties of 10 that nobody pays",
    ]
