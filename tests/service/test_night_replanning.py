"""Changing a planned night, and planning it again."""

import re

import pytest

from splitroute.core.formats.exports.workbook_writer import Sheet, workbook_bytes
from tests.report.map_server import metres
from tests.service.nights import (
    ORDERS,
    QUICK,
    TABLES,
    VEHICLES,
    carrier,
    finished,
    loads,
    planned,
    post_form,
    sheets_of,
)
from tests.service.running import refusal, serving

SPARE = {"vehicle": "truck", "unit": 3}


@pytest.fixture(scope="module")
def night(working):
    return planned(working)


@pytest.fixture
def send(working):
    return lambda night, **parts: post_form(working, f"/v1/nights/{night['id']}/replan", **parts)


@pytest.fixture
def replan(working, send):
    return lambda night, **parts: finished(working, send(night, **parts))


def draft(service, night, **changes):
    return service.http.post(f"/v1/nights/{night['id']}/draft", json=changes)


def vehicle_with(night, order):
    named = carrier(night, order)
    [depot] = (it for it in night["depots"] if it["name"] == named["depot"])
    return next(
        it for it in depot["vehicles"] if (it["vehicle"], it["unit"]) == (named["vehicle"], named["unit"])
    )


def warnings_of(night):
    return [remark["text"] for remark in night["remarks"] if remark["kind"] == "warning"]


def sheets_to_change(night):
    return {change["vehicle"]: change["sheet"] for depot in night["depots"] for change in depot["changes"]}


def test_a_withdrawn_truck_rests_and_a_locked_trip_stays_until_that_is_undone(working, night, replan):
    second = replan(night, changes={"withdraw": [carrier(night, "A")], "lock": [carrier(night, "C")]})
    assert sheets_to_change(second) == {vehicle_with(night, "A")["label"]: "take back", "truck #3": "print"}
    assert second["earlier"] == {"id": night["id"], "totals": night["totals"]}
    assert working.http.get(f"/v1/nights/{night['id']}").json() == night | {
        "newest": second["id"],
        "newest_revision": 2,
    }

    late = {"late.csv": "id,depot,x,y,demand\nL,North,-10,0,1\n"}
    third = replan(second, late_orders=late)
    assert vehicle_with(third, "C")["trips"] == [vehicle_with(night, "C")["trips"][0] | {"locked": True}]
    assert loads(third)["truck #3"] == {"A", "B", "E", "L"}
    assert {"C", "D", "L"} in loads(replan(third, changes={"lock": []})).values()


def test_a_moved_order_stays_and_both_sheets_are_printed_again(working, night, replan):
    moves = [{"order": "E", "to": carrier(night, "C")}]
    drafted = draft(working, night, moves=moves).json()
    assert [stop["order"] for stop in vehicle_with(drafted, "E")["trips"][0]["stops"]][
        -1
    ] == "E"  # windows first

    second = replan(night, changes={"moves": moves, "only_changed": True, "change_cost": 50})
    assert loads(second) == loads(drafted) != loads(night)
    assert second["totals"]["cost"] == pytest.approx(drafted["totals"]["cost"])
    assert sheets_to_change(second) == {"truck #1": "print again", "truck #2": "print again"}
    changes = sheets_of(working.http.get(f"/v1/batches/{second['id']}/workbook").content)["Changes"]
    assert sorted(row["sheet"] for row in changes) == ["keep", "print again", "print again"]
    jobs = working.http.get(f"/v1/batches/{second['id']}").json()["jobs"]
    assert [job["options"]["iterations"] for job in jobs] == [QUICK["iterations"], 0]
    [trip] = vehicle_with(second, "E")["trips"]
    assert (trip["locked"], [stop["order"] for stop in trip["stops"] if stop["pinned"]]) == (False, ["E"])


def test_a_move_that_breaks_a_rule_says_which(working, night, send):
    east, west = carrier(night, "A"), carrier(night, "C")
    for changes, rule in [
        ({"moves": [{"order": "A", "to": west}]}, "carries 11, over the capacity of 10"),
        ({"moves": [{"order": "A", "to": SPARE}], "lock": [east]}, "which is locked"),
        ({"moves": [{"order": "E", "to": west}], "lock": [west]}, "its trips are locked"),
        ({"moves": [{"order": "A", "to": SPARE}], "now": "13:00"}, "which has left"),
        ({"moves": [{"order": "A", "to": SPARE}], "withdraw": [SPARE]}, "it is withdrawn"),
        ({"moves": [{"order": "A", "to": SPARE, "off": west}]}, "does not carry it"),
        ({"moves": [{"order": "A", "to": {"vehicle": "van"}}]}, "not planned with that order"),
        ({"moves": [{"order": "A", "to": SPARE | {"unit": 4}}]}, "no vehicle 'truck' with unit 4"),
    ]:
        reply = draft(working, night, **changes)
        assert refusal(reply) == (422, "bad_input", ["changes.moves[0]"])
        assert rule in reply.json()["error"]["message"]
        assert send(night, changes=changes).json() == reply.json()


def test_a_broken_window_is_told_in_times_of_day(working):
    night = planned(
        working, TABLES | {"orders.csv": ORDERS.replace("E,North,11,0,1,", "E,North,11,0,1,06:15")}
    )
    message = draft(working, night, moves=[{"order": "D", "to": carrier(night, "E")}]).json()["error"][
        "message"
    ]
    assert "cannot go on truck #" in message
    assert message.endswith(" at 06:15")
    assert " at 06:31, after " in message


def test_one_share_of_a_split_order_moves_by_itself(working):
    night = planned(working, TABLES | {"orders.csv": "id,depot,x,y,demand\nBig,North,5,5,15\n"})
    giver = vehicle_with(night, "Big")
    drafted = draft(
        working, night, moves=[{"order": "Big", "to": SPARE, "off": carrier(night, "Big")}]
    ).json()
    assert set(loads(drafted)) == {*loads(night), "truck #3"} - {giver["label"]}
    assert drafted["depots"][0]["vehicles"][2]["trips"][0]["load"] == giver["trips"][0]["load"]


def test_in_a_joint_night_an_order_moves_to_another_depots_truck(working, replan):
    files = {
        "depots.csv": "id,x,y\nWest,0,0\nEast,10,0\n",
        "orders.csv": "id,x,y,demand\nA,1,1,6\nB,2,1,6\nC,9,1,1\n",
        "vehicles.csv": "id,depot,count,capacity\ntruck,West,1,7\ntruck,East,2,7\n",
    }
    night = planned(working, files, QUICK | {"joint": True})
    second = replan(night, changes={"moves": [{"order": "C", "to": (west := carrier(night, "A"))}]})
    assert (west["depot"], carrier(night, "C")["depot"]) == ("West", "East")
    assert carrier(second, "C") == west
    for depot in second["depots"]:
        report = working.http.get(f"/v1/batches/{second['id']}/{depot['report']}").text
        on_sheets = re.findall('<h3><span class="name">(.*?)<', report)
        assert on_sheets == [it["label"] for it in depot["vehicles"] if it["trips"]], "one name for each"


def test_late_orders_change_their_namesakes_whatever_their_file_looks_like(night, replan):
    late = "Demand;ID;depot;x;y;phone\n1,5;E;North;11;0;555\n0,250;L;South;6,5;-100;\n".encode("utf-16")
    second = replan(night, late_orders={"more.csv": late})
    north, south = (depot["orders"] for depot in second["depots"])
    assert (north["E"]["demand"], south["L"]["demand"]) == (1.5, 0.25)
    assert north["E"]["info"] == {"address": "5 Elm Road", "phone": "555"}
    assert (len(north), north["A"]["info"]) == (5, {"address": "1 Elm Road"})
    assert "late orders more.csv: its rows change the orders 'E'" in warnings_of(second)


def test_a_row_of_totals_is_no_order_in_either_file(working, replan):
    header = "id,depot,x,y,demand\n"
    night = planned(working, TABLES | {"orders.csv": f"{header}A,North,1,1,2\nB,North,2,2,3\nTotal,,,,5\n"})
    second = replan(night, late_orders={"late.csv": f"{header}B,North,2,2,1\nL,North,3,3,2\nTotal,,,,3\n"})
    assert list(loads(second).values()) == [{"A", "B", "L"}]


def test_a_new_table_replaces_its_own_kind_alone(night, replan):
    second = replan(night, late_orders={"late.csv": "id,depot,x,y,demand\nL,South,1,-100,1\n"})
    third = replan(second, files={"fleet tuesday.csv": VEHICLES.replace("van", "bike")})
    assert loads(third)["bike"] == {"S", "L"}
    fourth = replan(third, files={"orders.csv": re.sub("S,South.*", "", ORDERS)})
    assert loads(fourth)["bike"] == {"L"}
    assert warnings_of(fourth) == ["orders of the earlier plan that the new tables lack: 'S'"]


def test_a_workbook_and_single_tables_replace_each_other_and_late_orders_last(working, replan):
    def workbook(vehicles):
        tables = {
            name[:-4]: text.splitlines() for name, text in (TABLES | {"vehicles.csv": vehicles}).items()
        }
        cells = {name: [line.split(",") for line in lines] for name, lines in tables.items()}
        return {"orders.xlsx": workbook_bytes([Sheet(name, it[0], it[1:]) for name, it in cells.items()])}

    night = replan(planned(working), late_orders={"late.csv": "id,depot,x,y,demand\nL,South,1,-100,1\n"})
    night = replan(night, files=workbook(VEHICLES.replace("van", "bike")))
    assert loads(night)["bike"] == {"S", "L"}
    night = replan(night, files={"vehicles.csv": VEHICLES.replace("van", "cart")})
    assert (loads(night)["cart"], warnings_of(night)) == ({"S", "L"}, [])


@pytest.mark.parametrize(
    ("parts", "told"),
    [
        (
            {"late_orders": {"l.csv": "id,depot,x,y,demand\nL,North,1,1,few\n"}},
            "l.csv: row 2, column 'demand'",
        ),
        ({"late_orders": {"l.csv": "id,depot,x,y,weight (t)\nL,North,1,1,1\n"}}, "needs the column 'demand'"),
        ({"files": TABLES | {"orders.csv": ORDERS + "X,North,1,1,-2\n"}}, "depot 'North': orders.csv: row 8"),
        (
            {
                "files": TABLES | {"vehicles.csv": VEHICLES.replace("1,10", "1,2")},
                "changes": {"lock": [{"vehicle": "van"}]},
            },
            "depot 'South': a locked trip no longer fits",
        ),
        ({"files": {"export (2).csv": "colour,taste\nred,sweet\n"}}, "does not say which table it replaces"),
        ({"files": {"orders.csv": ORDERS + "X,Nort,1,1,2\n"}}, "orders.csv: row 8, column 'depot'"),
        (
            {
                "files": {name: re.sub(".*South.*\n", "", text) for name, text in TABLES.items()},
                "changes": {"lock": [{"vehicle": "van"}]},
            },
            "depot 'South': has a locked trip, but is not in the new tables",
        ),
        ({"changes": {"lock": [SPARE]}}, "changes.lock[0]: truck #3 has no such trip"),
    ],
)
def test_a_replan_that_would_cost_a_depot_its_plan_is_refused(night, send, parts, told):
    reply = send(night, **parts)
    assert refusal(reply)[:2] == (422, "bad_input")
    assert told in reply.json()["error"]["message"]


def test_a_night_that_is_still_being_planned_cannot_be_changed(idle):
    waiting = post_form(idle, "/v1/nights", TABLES).json()
    assert refusal(draft(idle, waiting))[:2] == (409, "wrong_state")


def test_a_move_is_measured_on_the_road_servers_roads(map_server, cluster_url, tmp_path):
    files = {
        "depots.csv": "id,lat,lon\nD,50,8\n",
        "orders.csv": "id,lat,lon,demand\nA,50.01,8.02,1\nB,50.02,8.01,1\n",
        "vehicles.csv": "id,count,capacity\ntruck,3,9\n",
    }
    changes = {"moves": [{"order": "B", "to": {"vehicle": "truck", "unit": 2}}], "change_cost": 99}
    with serving(cluster_url, tmp_path, osrm_url=map_server.url) as service:
        night = planned(service, files)
        drafted = draft(service, night, **changes).json()
        second = finished(service, post_form(service, f"/v1/nights/{night['id']}/replan", changes=changes))
        assert "Lines follow the roads." in service.http.get(f"/v1/batches/{second['id']}/map").text
    ways = [metres([8, 50], end) + metres(end, [8, 50]) for end in ([8.02, 50.01], [8.01, 50.02])]
    assert [it["totals"]["distance"] for it in (drafted, second)] == pytest.approx(
        [sum(ways) / 1000] * 2, abs=0.01
    )
    assert (second["distance_unit"], carrier(second, "B")["unit"]) == ("km", 2)


def test_a_withdrawn_truck_without_a_depot_does_not_drive_for_another(working, replan):
    files = TABLES | {
        "orders.csv": "id,depot,x,y,demand\nA,North,1,1,9\nS,South,1,-100,9\n",
        "vehicles.csv": "id,capacity\nT1,10\nT2,10\nT3,10\n",
    }
    night = planned(working, files, QUICK | {"fleet": "vehicles"})
    broken = carrier(night, "A")
    night = replan(night, changes={"withdraw": [broken]})
    night = replan(night, late_orders={"late.csv": "id,depot,x,y,demand\nL,South,2,-100,30\n"})
    assert broken["vehicle"] not in loads(night)
    assert [it["vehicle"] for it in night["depots"][0]["vehicles"] if it["withdrawn"]] == [broken["vehicle"]]


def test_a_table_of_distances_lasts_until_it_is_replaced(working, replan):
    files = TABLES | {
        "orders.csv": "id,depot,x,y,demand\nA,North,100,0,1\n",
        "depots.csv": "id,x,y\nNorth,0,0\n",
    }
    files["vehicles.csv"] = "id,capacity\ntruck,5\n"
    roads = ",North,A\nNorth,0,2\nA,2,0\n"
    night = replan(planned(working, files | {"distances.csv": roads}), files=files)
    assert night["totals"]["distance"] == 4
    assert replan(night, files={"distances.csv": roads.replace("2", "3")})["totals"]["distance"] == 6


def test_a_shortfall_beside_a_locked_trip_with_room_points_at_the_lock(night, replan):
    night = replan(night, changes={"moves": [{"order": "E", "to": SPARE}], "change_cost": 50})
    changes = {"lock": [SPARE], "withdraw": [carrier(night, "A")]}
    assert any(
        "locked: truck #3 with room for 9" in text for text in warnings_of(replan(night, changes=changes))
    )
