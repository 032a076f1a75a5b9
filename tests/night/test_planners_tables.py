"""Small nights in planners' own spellings, from the tables to the files that are written."""

from pathlib import Path

import pytest

from splitroute.core import check_plan
from splitroute.core.formats.night import read_night
from tests.cli.shell import CASES
from tests.night.folders import plans, summary, table, write_tables

TABLES = CASES / "tables"
# The exit status and the night's cost.
EXPECTED = {
    "coordinates-in-one-cell": (0, 17.89),
    "depot-hours": (0, 60),
    "header-in-another-language": (0, 26.3),
    "limits-of-a-day": (0, 60),
    "night-shift-22-to-06": (0, 120),
    "night-shift-22-to-30": (0, 120),
    "one-row-per-truck": (3, 40),
    "one-truck-at-two-depots": (0, 40),
    "order-lines": (0, 60),
    "times-with-a-date": (0, 60),
    "units-in-column-names": (0, 60),
    "units-in-optional-columns": (0, 110),
    "weight-only": (0, 60),
}
REFUSED = {
    "mixed-kinds-of-coordinates": "has x and y, but",
}


def routes_of(batch, case):
    batch(folder=TABLES / case)
    return {depot: plan.routes for depot, plan in plans().items()}


def test_every_case_is_listed():
    assert {folder.name for folder in TABLES.iterdir()} == {*EXPECTED, *REFUSED}


@pytest.mark.parametrize("case", EXPECTED)
def test_the_tables_are_planned_as_they_stand(batch, case):
    status, _, err = batch(folder=TABLES / case)
    assert (status, round(sum(plan.cost for plan in plans().values()), 2)) == EXPECTED[case]
    assert "not used" not in err
    night = read_night(TABLES / case)
    assert all(check_plan(depot.instance, plans()[depot.name]).faults == [] for depot in night.depots)
    assert case == "order-lines" or not [column for column in night.columns if column.field == "info"]


@pytest.mark.parametrize("case", REFUSED)
def test_tables_that_cannot_be_planned_get_a_true_message(batch, case):
    status, _, err = batch(folder=TABLES / case)
    assert (status, REFUSED[case] in err, "is empty" in err) == (2, True, False)


def test_headers_in_another_language_are_planned_once_they_are_mapped(batch):
    mapping = '[orders]\nKunde = "id"\nBreite = "lat"\n"Länge" = "lon"\nMenge = "demand"'
    Path("columns.toml").write_text(mapping, encoding="utf-8")
    assert batch("--columns", "columns.toml", folder=TABLES / "header-in-another-language").status == 0
    assert [(row["customer"], row["quantity"]) for row in table("out/stops.csv")] == [("A", "3")]


def test_each_listed_truck_drives_once_and_at_its_own_depot(batch):
    assert sorted(it.vehicle for it in routes_of(batch, "one-row-per-truck")["Yard"]) == [
        "TRUCK-01",
        "TRUCK-02",
    ]
    assert summary("unserved") == {"Yard": "10"}
    assert "read as one vehicle" in summary("warnings")["Yard"]
    routes = routes_of(batch, "one-truck-at-two-depots")
    assert {depot: [it.vehicle for it in each] for depot, each in routes.items()} == {
        "North": ["TRUCK-01"],
        "South": ["TRUCK-02"],
    }


def test_an_orders_lines_are_delivered_together_and_its_info_is_on_the_sheets(batch):
    batch(folder=TABLES / "order-lines")
    assert sum(int(row["quantity"]) for row in table("out/stops.csv") if row["customer"] == "1001") == 7
    report = Path("out/reports/Yard.html").read_text("utf-8")
    assert all(text in report for text in ("1 Example Street", "555-0101", "Flour (4); Sugar (3)"))


@pytest.mark.parametrize(
    ("case", "earliest", "latest"),
    [("times-with-a-date", 540, 600), ("units-in-optional-columns", 600, 660), ("limits-of-a-day", 540, 600)],
)
def test_the_delivery_is_in_its_window(batch, case, earliest, latest):
    [route] = routes_of(batch, case)["Yard"]
    assert earliest <= route.stops[0].start <= latest


def test_the_van_leaves_once_its_depot_is_open(batch):
    assert routes_of(batch, "depot-hours")["Yard"][0].start >= 420


def test_the_limits_of_a_day_are_all_read():
    [van] = read_night(TABLES / "limits-of-a-day").depots[0].instance.vehicles
    assert (van.max_distance, van.max_duration, van.max_stops, van.shift) == (250, 480, 20, None)


@pytest.mark.parametrize("orders", ["a,1,0,10\nb,0,1,10", "a,1,0,10\nb,99,0,10"])
def test_a_row_without_a_count_that_is_used_twice_gets_a_warning_everywhere(batch, orders):
    write_tables(
        depots="id,x,y\nA,0,0\nB,100,0", orders=f"id,x,y,demand\n{orders}", vehicles="id,capacity\nBertha,10"
    )
    status, _, err = batch()
    assert status == 0
    for text in err, summary("note")["A"], Path("out/reports/A.html").read_text("utf-8"):
        assert "2 times: without a count" in text
    assert "without a count" not in batch("--fleet", "types").err
    assert batch("--fleet", "vehicles").status == 3


def test_a_column_that_looks_like_a_rule_is_named_in_the_report(batch):
    write_tables(
        depots="id,x,y\nA,0,0", orders="id,x,y,demand\na,1,0,1", vehicles="id,capacity,max_height\nvan,9,3"
    )
    assert "'max_height' looks like a rule" in batch().err
    assert "looks like a rule" in Path("out/reports/A.html").read_text("utf-8")
