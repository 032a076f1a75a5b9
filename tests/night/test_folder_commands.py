"""`verify`, `report` and `compare` on a night's folder."""

import json
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.cli.test_verify import road_server  # noqa: F401
from tests.night.folders import summary, write_tables

# With --joint, A and B share `big`. Each depot has a `van`, and two have an order `own`.
ORDERS = "id,depot,x,y,demand\nbig,,10,0,15\nown,A,3,0,2\nown,B,27,0,1\ngone,B,30,0,1\nfar,,5000,10,1\n"
VANS = "id,depot,capacity,count,shift\n" + "".join(
    f"van,{depot},10,{count},6:00-18:00\n" for depot, count in (("A", 1), ("B", 3), ("Far", 1))
)


@pytest.fixture(autouse=True)
def tables(splitroute):
    write_tables(depots="id,x,y\nA,0,0\nB,24,0\nFar,5000,0", orders=ORDERS, vehicles=VANS)


@pytest.fixture
def morning(batch):
    """The night in `evening`, and in `out` with a late order, a cancelled one and a withdrawn van."""
    assert batch("--joint", out="evening").status == 0
    Path("late.csv").write_text("id,depot,x,y,demand\nlate,Far,5000,20,3")
    changes = "--late-orders", "late.csv", "--cancel", "gone", "--withdraw", "B:van#1", "--change-cost", "5"
    outcome = batch("--joint", "--start-from", "evening", *changes)
    assert outcome.status == 0
    return outcome


def edit(file, change):
    plan = json.loads(Path(file).read_text())
    change(plan)
    Path(file).write_text(json.dumps(plan))


def test_a_right_folder_ends_with_the_totals_and_the_verdict_of_its_run(morning, splitroute):
    for arguments in ["out"], ["in", "out"]:
        status, out, err = splitroute("verify", *arguments)
        assert (status, err, out.splitlines()[-1]) == (0, "", "Every order planned.")
        assert re.search("at a cost of .*\n.*Penalties.*", morning.out)[0] in out
        assert "5 orders for 22: 22 delivered, 0 collected, 0 unserved." in out


@pytest.mark.parametrize(
    ("file", "change", "fault"),
    [
        ("Far.json", lambda plan: plan["routes"][0]["stops"].pop(), "depot 'Far': "),
        ("Far.json", lambda plan: plan["routes"][0].update(vehicle="bus"), "depot 'Far': .*'bus'"),
        ("Far.json", None, "depot 'Far': its plan Far.json is missing"),
        ("B.json", lambda plan: plan["routes"].pop(), "depots 'A', 'B': B.json is not that depot's share"),
        ("B.json", None, "depots 'A', 'B': its plan B.json is missing"),
        ("joint/A.json", lambda plan: [route.update(unit=1) for route in plan["routes"]], "withdrawn"),
    ],
)
def test_a_wrong_or_missing_plan_is_named_and_never_reported(morning, splitroute, file, change, fault):
    edit(f"out/{file}", change) if change else Path("out", file).unlink()
    status, out, _ = splitroute("verify", "out")
    assert (status, "without a plan" in out.splitlines()[-1]) == (1, True)
    assert re.search(fault, out)
    assert (splitroute("report", "out").status, Path("report.html").exists()) == (1, False)
    assert splitroute("compare", "evening", "out").status == 0


def test_the_limit_on_visits_is_the_nights_own_or_a_tighter_one(batch, splitroute):
    batch("--joint", out="split")
    assert splitroute("verify", "split", "--max-visits", "1").status == 1
    batch("--joint", "--max-visits", "1")
    shutil.copytree("split/joint", "out/joint", dirs_exist_ok=True)
    assert "visits" in splitroute("verify", "out", "--max-visits", "9").out


@pytest.mark.parametrize(
    ("orders", "told"),
    [
        (ORDERS.replace("3,0,2", "3,0,4"), "order 'own' of 'A' has changed: demand '2' to '4'"),
        (f"{ORDERS}new,A,1,1,1", "order 'new' of 'A' was not in the night"),
        (f"{ORDERS}new,A,1,1,many", "row 7"),
    ],
)
def test_tables_that_differ_from_those_planned_are_told(morning, splitroute, orders, told):
    write_tables(orders=orders)
    status, out, _ = splitroute("verify", "in", "out")
    assert (status, told in out, out.endswith("for other tables than those in in.\n")) == (1, True, True)
    assert splitroute("verify", "out").status == 0


@pytest.mark.parametrize("joint", [(), ("--joint",)])
def test_a_folder_without_a_record_is_checked_against_its_tables(batch, splitroute, joint):
    batch(*joint, out="evening")
    run = batch(*joint, "--start-from", "evening", "--withdraw", "B:van#1", "--change-cost", "5")
    shutil.rmtree("out/revision")
    status, _, err = splitroute("verify", "out")
    assert (status, "kept no tables" in err) == (2, True)
    status, out, _ = splitroute("verify", "in", "out")
    assert (status, re.search("at a cost of .*", run.out)[0] in out) == (0, True)
    write_tables(orders=ORDERS.replace("5000,10,1", "5000,10,2"))
    status, out, _ = splitroute("verify", "in", "out")
    assert (status, "depot 'Far': " in out) == (1, True)


def test_a_depot_without_a_plan_fails_the_check_but_is_reported(batch, splitroute):
    write_tables(orders=f"{ORDERS}bad,Far,1,1,many")
    verdict = batch("--joint").out.splitlines()[-2]
    status, out, _ = splitroute("verify", "out")
    assert (status, "row 7" in out, out.splitlines()[-1]) == (1, True, verdict)
    status, _, err = splitroute("report", "out")
    assert (status, "1 depot without a plan" in err) == (0, True)
    assert json.loads(splitroute("compare", "out", "out", "--json").out)["a"]["unserved"] == [
        {"customer": "far", "quantity": 1}
    ]


def test_roads_are_fetched_only_for_a_night_that_had_them(batch, splitroute, road_server, monkeypatch):  # noqa: F811
    write_tables(
        depots="id,lat,lon\nA,51,10",
        orders="id,lat,lon,demand\na,51.01,10,1",
        vehicles="id,capacity,count\nvan,5,1",
    )
    batch(out="straight")
    monkeypatch.setenv("SPLITROUTE_OSRM_URL", road_server)
    batch()
    assert splitroute("verify", "straight").status == 0
    assert "at a cost of 14." in splitroute("verify", "out").out
    monkeypatch.delenv("SPLITROUTE_OSRM_URL")
    status, _, err = splitroute("verify", "out")
    assert (status, "set SPLITROUTE_OSRM_URL" in err) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        "verify out --now 07:00",
        "verify out --change-cost 0",
        "verify out --fleet types",
        "verify day.json plan.json --columns columns.toml",
        "report in out --lock van",
        "report out --rounding nearest",
        "compare out out --encoding cp1252",
        "compare in a.csv out --rounding none",
    ],
)
def test_a_flag_that_does_not_apply_is_refused_by_name(splitroute, arguments):
    Path("out").mkdir()
    status, _, err = splitroute(*arguments.split())
    assert (status, err.startswith(f"error: {arguments.split()[-2]}: ")) == (2, True)


def test_the_report_is_the_folders_own_and_its_links_lead_somewhere(morning, splitroute):
    def text(page):
        return re.sub("<[^>]*>", "", re.search("(?s)<main>.*</main>", Path(page).read_text())[0])

    Path("mail").mkdir()
    assert splitroute("report", "out", "--out", "mail/night.html").status == 0
    assert text("mail/night.html") == text("out/index.html")
    Path("out/reports/B.html").unlink()
    splitroute("report", "out", "--out", "mail/night.html")
    links = set(re.findall(r'href="(?!data:)([^"#]+)', Path("mail/night.html").read_text()))
    assert [Path("mail", unquote(link)).is_file() for link in links] == [True] * 6


def test_the_report_as_a_table_a_workbook_and_geojson(morning, splitroute):
    assert [
        splitroute("report", "out", "--out", f"n.{form}").status for form in ("csv", "xlsx", "geojson")
    ] == [0] * 3
    assert Path("n.csv").read_bytes() == Path("out/stops.csv").read_bytes()
    drawn = json.loads(Path("n.geojson").read_text())
    orders = [each["properties"] for each in drawn["features"] if each["properties"]["kind"] == "customer"]
    assert {order["id"]: order["depot"] for order in orders}.items() >= {("late", "Far"), ("B:own", "B")}
    assert (len(orders), drawn["totals"]["delivered"], drawn["verdict"]["is_green"]) == (5, 22, True)
    assert splitroute("report", "out", "--out", "out/summary.csv").status == 2


def test_two_nights_are_compared_by_their_own_totals(morning, splitroute):
    data = json.loads(splitroute("compare", "evening", "out", "--json").out)
    for side, folder in ("a", "evening"), ("b", "out"):
        assert data[side]["cost"] == pytest.approx(sum(map(float, summary("cost", folder).values())))
        assert (data[side]["broken_rules"], data[side]["verdict"]["is_green"]) == ([], True)
    assert data["b"]["cost"] - data["b"]["running_cost"] == pytest.approx(data["b"]["costs"]["changes"])
    moved = {move["customer"]: move for move in data["moved"]}
    assert (moved["gone"]["b"], moved["late"]["b"][0]["vehicle"], "far" in moved) == ([], "Far:van", False)
    assert splitroute("compare", "evening", "out").out.splitlines()[1].startswith("Cost ")


def test_a_planners_routes_are_set_beside_a_night_with_its_late_and_cancelled_orders(morning, splitroute):
    status, out, err = splitroute("compare", "in", "evening/stops.csv", "out", "--json")
    a, b = (json.loads(out)[side] for side in "ab")
    assert (status, "'late'" in err, "'gone'" in err) == (0, True, True)
    assert (a["unserved"], a["broken_rules"]) == ([{"customer": "late", "quantity": 3}], [])
    assert (b["unserved"], b["broken_rules"]) == ([], [])
    assert "gone" not in [move["customer"] for move in json.loads(out)["moved"]]
    assert f"at a cost of {b['running_cost']:g}." in morning.out
    assert json.loads(splitroute("compare", "in", "out/stops.csv", "out", "--json").out)["moved"] == []


def test_a_night_of_separate_depots_stands_beside_a_joint_one(batch, splitroute):
    batch(out="alone")
    batch("--joint")
    for arguments in ["alone", "out"], ["in", "alone", "out"]:
        data = json.loads(splitroute("compare", *arguments, "--json").out)
        assert [data[side]["broken_rules"] for side in "ab"] == [[], []]
        assert [sum(short["quantity"] for short in data[side]["unserved"]) for side in "ab"] == [7, 0]
