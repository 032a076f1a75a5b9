"""What dispatchers do to a planned night, over HTTP."""

from pathlib import Path

import pytest
import redis

from tests.report.page_text import verdict_on
from tests.service.nights import QUICK, carrier, finished, loads, planned, post_form, sheets_of
from tests.service.running import refusal

CASES = Path(__file__).parents[1] / "cases" / "changes"
TABLES = ("depots.csv", "orders.csv", "vehicles.csv")
STEADY = {"change_cost": 200}


def case(*paths):
    return {Path(path).name: (CASES / path).read_bytes() for path in paths}


def tables(folder):
    return case(*(f"{folder}/{name}" for name in TABLES))


@pytest.fixture
def day(working):
    return planned(working, tables("day"))


@pytest.fixture
def send(working):
    return lambda night, route="replan", **parts: post_form(
        working, f"/v1/nights/{night['id']}/{route}", **parts
    )


@pytest.fixture
def replan(working, send):
    return lambda night, **parts: finished(working, send(night, **{"changes": {}} | parts))


def orders(night):
    return {
        (depot["name"], name): order for depot in night["depots"] for name, order in depot["orders"].items()
    }


def vehicle(night, named):
    [depot] = (depot for depot in night["depots"] if depot["name"] == named["depot"])
    return next(
        it for it in depot["vehicles"] if (it["vehicle"], it["unit"]) == (named["vehicle"], named["unit"])
    )


def stops(night, named):
    return [(it["order"], it["start"]) for trip in vehicle(night, named)["trips"] for it in trip["stops"]]


def listed(night):
    return {
        (depot["name"], it["vehicle"]): it["sheet"] for depot in night["depots"] for it in depot["changes"]
    }


def codes(night):
    return {remark["code"] for remark in night["remarks"]}


def just_after_leaving(night, order):
    return vehicle(night, carrier(night, order))["trips"][0]["start"] + 1


def test_a_dropped_file_is_compared_with_the_night_whatever_it_is_called(day, send):
    content = (
        (CASES / "day/cancel-A11/orders.csv").read_bytes().replace(b"1 Made-up Lane,", b"1 New Quay,", 1)
    )
    draft = send(day, "preview", files={"export (2).csv": content}).json()
    assert (draft["replaced"], draft["difference_counts"]) == (
        ["orders"],
        {"added": 0, "changed": 1, "cancelled": 1},
    )
    assert [(it["kind"], it["id"], it["details"]) for it in draft["differences"]] == [
        ("changed", "A1", [{"field": "Address", "before": "1 Made-up Lane", "after": "1 New Quay"}]),
        ("cancelled", "A11", []),
    ]
    assert send(day, "preview", late_orders={"x.csv": content}).json()["difference_counts"]["cancelled"] == 0


def test_late_orders_outlast_a_new_table_until_they_are_undone(day, replan):
    night = replan(replan(day, late_orders=case("day/late.csv")), files=case("day/cancel-A11/orders.csv"))
    assert {name for _, name in orders(day).keys() ^ orders(night).keys()} == {"L1", "A11"}
    night = replan(night, changes={"undo": [{"order": "L1"}]})
    assert (("Midford", "L1") in orders(night), night["late_orders"]) == (False, [])
    assert "late_rows_undone" in codes(night)


@pytest.mark.parametrize(
    "parts",
    [
        {"changes": {"cancel": [{"order": "A8"}]}},
        {"files": case("day/cancel-A8/orders.csv")},
        {"late_orders": case("day/late-A8-zero.csv")},
    ],
)
def test_an_order_that_is_cancelled_on_the_road_is_struck_out(day, replan, parts):
    truck = carrier(day, "A8")
    night = replan(day, changes={"now": max(630, just_after_leaving(day, "A8")), **STEADY})
    before, night = stops(night, truck), replan(night, **parts)
    assert stops(night, truck) == [stop for stop in before if stop[0] != "A8"] != before
    assert night["verdict"]["is_green"] and "struck_out" in codes(night)
    assert listed(night) == {("Upton", vehicle(night, truck)["label"]): "print again"}


def test_a_truck_that_breaks_down_keeps_the_stops_that_it_made(working, replan):
    files = tables("day")
    files["vehicles.csv"] = files["vehicles.csv"].replace(b",4,", b",8,")
    day = planned(working, files)
    truck = carrier(day, "A1")
    made, *undone = stops(day, truck)
    night = replan(day, changes={"now": made[1], "withdraw": [truck | {"stops_done": 1}]})
    assert (stops(night, truck), vehicle(night, truck)["stops_done"]) == ([made], 1)
    assert undone and all(carrier(night, order) != truck for order, _ in undone)
    assert stops(replan(night, changes={"withdraw": [truck], "lock": []}), truck) == [made]


def test_a_truck_that_was_given_an_order_rests_when_it_is_withdrawn(day, replan):
    spare = {"depot": "Upton", "vehicle": "Truck", "unit": 4}
    night = replan(day, changes={"moves": [{"order": "A8", "to": spare}]})
    assert carrier(night, "A8") == spare == carrier(replan(night, options={"seed": 5}), "A8")
    night = replan(night, changes={"withdraw": [spare]})
    assert (stops(night, spare), night["pins"], "pin_lapsed" in codes(night)) == ([], [], True)


def test_the_suggested_price_leaves_uninvolved_drivers_alone(day, replan):
    spare = {"depot": "Upton", "vehicle": "Truck", "unit": 4}
    changes = {"moves": [{"order": "A8", "to": spare}], "change_cost": day["suggested_change_cost"]}
    involved = {("Upton", vehicle(day, truck)["label"]) for truck in (carrier(day, "A8"), spare)}
    assert listed(replan(day, changes=changes | {"only_changed": True})).keys() == involved


def test_a_late_row_changes_only_what_it_has(day, replan):
    was = orders(day)["Upton", "A1"]
    night = replan(day, late_orders=case("day/late-few-columns.csv"))
    assert orders(night)["Upton", "A1"] == was | {"demand": 120}
    night = replan(night, late_orders={"late.csv": "Order,Deliver from,Deliver by\nA1,,\n"})
    assert orders(night)["Upton", "A1"] == was | {"demand": 120, "windows": ""}
    night = replan(night, late_orders={"late.csv": "Order,Depot\nA1,Midford\n"})
    assert [key for key in orders(night) if key[1] == "A1"] == [("Midford", "A1")]
    assert orders(replan(night, changes={"undo": [{"order": "A1"}]}))["Upton", "A1"] == was


def test_a_late_row_that_names_another_depot_moves_the_order(day, replan):
    night = replan(day, late_orders=case("day/late-other-depot.csv"))
    assert [key for key in orders(night) if key[1] == "A1"] == [("Midford", "A1")]


def test_of_an_id_at_several_depots_a_late_row_must_name_one(working, send, replan):
    files = {
        "depots.csv": "id,x,y\nN,0,0\nS,0,50\nW,50,0\n",
        "orders.csv": "id,depot,x,y,demand\n1,N,1,1,2\n1,S,1,49,3\n",
        "vehicles.csv": "id,capacity\nvan,9\n",
    }
    night = planned(working, files)
    for row in "id,depot,demand\n1,W,5", "id,demand\n1,5":
        assert refusal(send(night, late_orders={"l.csv": row})) == (
            422,
            "bad_input",
            ["late orders l.csv: row 2"],
        )
    assert refusal(send(night, changes={"cancel": [{"order": "1"}]}))[2] == ["changes.cancel[0]"]
    night = replan(night, late_orders={"l.csv": "id,depot,demand\n1,S,5"})
    assert {key: order["demand"] for key, order in orders(night).items()} == {("N", "1"): 2, ("S", "1"): 5}
    assert list(orders(replan(night, changes={"cancel": [{"order": "1", "depot": "N"}]}))) == [("S", "1")]


def test_two_late_files_of_one_name_both_count(day, replan):
    night = replan(day, late_orders=case("day/same-name-1/late.csv"))
    night = replan(night, late_orders=case("day/same-name-2/late.csv"))
    assert len(orders(night)) == len(orders(day)) + 2


def test_a_withdrawn_truck_that_leaves_the_fleet_is_still_withdrawn_when_it_is_back(day, replan):
    fourth = {"depot": "Upton", "vehicle": "Truck", "unit": 4}
    night = replan(replan(day, changes={"withdraw": [fourth]}), files=case("day/fewer/vehicles.csv"))
    assert "withdrawn_not_in_fleet" in codes(night)
    assert vehicle(replan(night, files=case("day/vehicles.csv")), fourth)["withdrawn"]


@pytest.mark.parametrize("now", ["2:30", None])
def test_the_clock_goes_back_only_with_rewind(day, send, replan, now):
    night = replan(day, changes={"now": "10:30"})
    assert refusal(send(night, changes={"now": now})) == (422, "bad_input", ["changes.now"])
    assert replan(night)["now"] == 630
    assert replan(night, changes={"now": now, "rewind": True})["now"] == (now and 150)


def test_after_midnight_the_time_is_read_on_the_nights_own_clock(working, replan):
    evening = planned(working, tables("night-shift"))
    night = replan(evening, late_orders=case("night-shift/late.csv"), changes={"now": "01:00"})
    assert (night["now"], vehicle(night, carrier(night, "L1"))["trips"][0]["start"] >= 1500) == (1500, True)
    assert stops(night, carrier(evening, "A1")) == stops(evening, carrier(evening, "A1"))
    assert [replan(evening, changes={"now": time})["now"] for time in ("20:00", "13:30")] == [1200, 810]
    assert replan(night, changes={"now": "08:00"})["now"] == 32 * 60


@pytest.mark.parametrize(("shift", "is_doubted"), [(b"22:00-06:00", False), (b"12:00-06:00", True)])
def test_an_early_morning_stays_the_first_days_beside_a_night_shift(working, replan, shift, is_doubted):
    files = tables("day")
    files["vehicles.csv"] += b"Van,Midford,1,800,40,%s,0,%s,1\n" % (b"0.1" if is_doubted else b"99", shift)
    night = replan(planned(working, files), changes={"now": "05:30"})
    assert (night["now"], "now_in_doubt" in codes(night)) == (330, is_doubted)


def test_a_withdrawal_follows_a_respelled_depot_and_is_told_of_a_renamed_one(day, replan):
    truck = carrier(day, "A1")
    night = replan(day, changes={"withdraw": [truck]})
    loud, other = (
        {name: text.replace(b"Upton", to) for name, text in tables("day").items()}
        for to in (b"UPTON", b"Yard")
    )
    assert stops(replan(night, files=loud), truck | {"depot": "UPTON"}) == []
    assert "withdrawn_at_gone_depot" in codes(replan(night, files=other))


def test_a_truck_that_is_repaired_can_leave_at_once(day, replan):
    trucks = [{"depot": "Upton", "vehicle": "Truck", "unit": unit} for unit in range(1, 5)]
    broken = carrier(day, "A1")
    trip = vehicle(day, broken)["trips"][0]
    others = [truck for truck in trucks if truck != broken]
    night = replan(day, changes={"now": trip["start"] + 1, "withdraw": [*others, broken | {"stops_done": 0}]})
    night = replan(night, changes={"withdraw": others})
    assert vehicle(night, broken)["trips"][0]["start"] < trip["end"]


@pytest.mark.parametrize(
    "paths", [["address/2/orders.csv"], ["address/3/orders.csv", "address/3/vehicles.csv"]]
)
def test_a_corrected_address_is_printed_again(working, replan, paths):
    first = planned(working, tables("address/1"))
    night = replan(first, files=case(*paths), changes=STEADY)
    assert listed(night)["Yard", carrier(night, "A100")["vehicle"]] == "print again"
    assert listed(replan(night)) == {}


def test_sheets_are_compared_with_those_that_were_handed_out(working, replan):
    first = planned(working, tables("address/1"))
    assert working.http.post(f"/v1/nights/{first['id']}/dispatch").json()["dispatched"]
    third = replan(replan(first, files=case("address/2/orders.csv"), changes=STEADY))
    working.http.delete(f"/v1/jobs/{first['depots'][0]['job']}")
    third = working.http.get(f"/v1/nights/{third['id']}").json()
    assert (len(listed(third)), third["compared_with"]) == (1, {"revision": 1, "dispatched": True})
    assert listed(replan(third, files=case("address/1/orders.csv"))) == {}


def test_a_row_that_is_left_out_is_told_everywhere_until_a_late_row_corrects_it(working, replan):
    night = planned(working, tables("row-left-out"), edits=[{"table": "orders", "row": 3}])
    fetch = lambda name: working.http.get(f"/v1/batches/{night['id']}/{name}")  # noqa: E731
    assert [label["text"] for label in night["verdict"]["labels"]] == ["1 row left out"]
    for page in "report", *(depot["report"] for depot in night["depots"]):
        assert verdict_on(fetch(page).text) == ["1 row left out"] and "A2" in fetch(page).text
    assert sheets_of(fetch("workbook").content)["Summary"][-1]["verdict"] == "1 row left out"
    assert replan(night, late_orders={"l.csv": "id,demand\nA2,4"})["verdict"]["is_green"]


def test_a_mend_follows_its_order_and_lapses_when_the_file_says_otherwise(working, replan):
    files = tables("row-left-out")
    night = planned(working, files, edits=[{"table": "orders", "row": 3, "column": 5, "value": "4"}])
    turned = "demand,id,depot,lat,lon\n5,B1,Downham,51.9,10.3\n4,A1,Upton,50.9,10.3\nfour,A2,Upton,50.8,10.3"
    night = replan(night, files={"orders.csv": turned})
    assert (orders(night)["Upton", "A2"]["demand"], night["mends"][0]["row"]) == (4, 4)
    night = replan(night, files={"orders.csv": turned.replace("four", "6")})
    assert (orders(night)["Upton", "A2"]["demand"], night["mends"], "mend_lapsed" in codes(night)) == (
        6,
        [],
        True,
    )


def test_only_changed_holds_for_a_whole_new_table(working, day, replan):
    lines = (CASES / "day/cancel-A11/orders.csv").read_text().splitlines()
    files = tables("day") | {"orders.csv": "\n".join([lines[0], *reversed(lines[1:])])}
    night = replan(day, files=files, changes={"only_changed": True, "now": "05:00", **STEADY})
    jobs = working.http.get(f"/v1/batches/{night['id']}").json()["jobs"]
    assert {job["name"] for job in jobs if job["options"]["iterations"]} == {carrier(day, "A11")["depot"]}


def test_of_two_colleagues_the_slower_is_told_and_the_night_is_listed_once(working, send, replan):
    first = planned(working, tables("day"), QUICK | {"name": "Two desks", "date": "2031-05-06"})
    second = replan(first, changes={"withdraw": [carrier(first, "A1")], "expect_newest": True})
    assert refusal(send(first, changes={"expect_newest": True}))[:2] == (409, "outdated")
    third = replan(first, changes={"cancel": [{"order": "A2"}]})
    assert (third["revision"], "passed_over" in codes(third), loads(third) != loads(second)) == (
        3,
        True,
        True,
    )
    assert working.http.get(f"/v1/nights/{first['id']}").json()["newest"] == third["id"]
    [entry] = (
        it for it in working.http.get("/v1/nights?limit=5").json()["nights"] if it["name"] == "Two desks"
    )
    assert (entry["id"], entry["date"], entry["totals"]) == (third["id"], "2031-05-06", third["totals"])


def test_a_keyed_replan_gets_its_first_answer_after_its_parent_is_gone(working, day, send):
    parts = {
        "changes": {"cancel": [{"order": "A2"}], "expect_newest": True},
        "headers": {"Idempotency-Key": day["id"]},
    }
    first = finished(working, send(day, **parts))
    for depot in day["depots"]:
        working.http.delete(f"/v1/jobs/{depot['job']}")
    assert send(day, **parts).json()["id"] == first["id"]
    assert refusal(send(day, **parts | {"changes": {}}))[:2] == (409, "key_conflict")


def test_an_unplanned_depot_counts_as_unserved_and_keeps_what_was_decided(working, day, replan):
    kept, broken = carrier(day, "A1"), {"depot": "Upton", "vehicle": "Truck", "unit": 4}
    night = replan(day, changes={"lock": [kept], "withdraw": [broken]})
    working.http.delete(f"/v1/jobs/{night['depots'][0]['job']}")
    night = working.http.get(f"/v1/nights/{night['id']}").json()
    totals = night["totals"]
    assert (
        day["totals"]["demand"]
        == totals["demand"]
        == totals["delivered"] + totals["unserved"]
        > totals["delivered"]
    )
    night = replan(night)
    assert vehicle(night, kept)["trips"][0]["locked"] and vehicle(night, broken)["withdrawn"]


def test_a_replan_stores_only_the_parts_that_it_changes(working, replan):
    with redis.Redis.from_url(working.redis_url) as raw:
        files = tables("day")
        files["orders.csv"] = files["orders.csv"].replace(b"Made-up", b"Shared")
        night = planned(working, files)
        parts = set(raw.keys("*:part:*"))
        night = replan(night, changes={"cancel": [{"order": "A2"}], "now": "08:00"})
        assert set(raw.keys("*:part:*")) == parts
        replan(night, late_orders={"l.csv": "Order,Address\nA3,Back gate\n"})
        added = [raw.get(key) for key in set(raw.keys("*:part:*")) - parts if raw.type(key) == b"string"]
    assert len(added) == 2 and all(b"Back gate" in part for part in added)  # the late file, and its depot


@pytest.mark.parametrize("field", ["files", "late_orders"])
def test_the_json_of_changes_cannot_name_a_file_of_the_server(day, send, field):
    reply = send(day, changes={field: str(CASES / "day/late.csv")})
    assert refusal(reply) == (422, "bad_input", [f"changes.{field}"])
