"""`batch --start-from` on the folders that releases 0.1.0 and 0.2.0 wrote."""

import json
import shutil
from pathlib import Path

import pytest

from splitroute.producer.night.folder import FolderStorage
from tests.compatibility.stored import JOINT_TABLES, ORDERS, STORED, TABLES, VEHICLES
from tests.night.folders import plans, summary, write_tables

STEADY = ("--start-from", "old", "--change-cost", "1000")
WITHOUT_B = ORDERS.replace("B,North,10,-1,4,,2 Elm Road\n", "")


@pytest.fixture
def start(batch):
    """Copies a stored folder to old/, and writes the tables that it was planned from, but for those given."""

    def copy(name, **texts):
        shutil.copytree(STORED / name, "old")
        tables = JOINT_TABLES if name.startswith("joint") else TABLES
        write_tables(**{Path(file).stem: text for file, text in tables.items()} | texts)

    return copy


def trips(out, depot="North"):
    return {
        (route.vehicle, route.unit): [(stop.customer, stop.quantity) for stop in route.stops]
        for route in plans(out)[depot].routes
    }


def truck(order, out="old"):
    return next(unit for (_, unit), stops in trips(out).items() if order in dict(stops))


def to_print(out="out"):
    return {label for labels in summary("print_again", out).values() for label in labels.split(", ") if label}


@pytest.mark.parametrize("name", ["plain", "first-release", "joint"])
@pytest.mark.parametrize("out", ["out", "old"])
def test_the_same_tables_change_no_sheet(start, batch, name, out):
    start(name)
    before = {depot: plan.routes for depot, plan in plans("old").items()}
    status, printed, _ = batch(*STEADY, *["--joint"] * (name == "joint"), out=out)
    assert (status, "No sheet has changed" in printed) == (0, True)
    assert {depot: plan.routes for depot, plan in plans(out).items()} == before
    assert FolderStorage(Path(out)).load().number == 2


@pytest.mark.parametrize(
    ("was", "now", "order"),
    [
        ("2 Elm Road", "22 Elm Road", "B"),
        ("=4 Oak Lane", "", "D"),
        ("09:00-10:00", "09:00-10:30", "F"),
        ("F,North,0,30,7", "F,North,0,30,8", "F"),
        ("F,North,0,30,7", "F,North,0,30.01,7", "F"),
    ],
)
def test_a_corrected_order_has_its_own_sheet_printed_again(start, batch, was, now, order):
    start("plain", orders=ORDERS.replace(was, now))
    assert batch(*STEADY).status == 0
    assert to_print() == {f"truck #{truck(order)}"}


@pytest.mark.parametrize(("was", "now"), [("Kim", "Lee"), ("South,1,10", "South,1,12")])
def test_another_driver_or_capacity_is_printed_again(start, batch, was, now):
    start("plain", vehicles=VEHICLES.replace(was, now))
    assert (batch(*STEADY).status, to_print()) == (0, {"van"})


@pytest.mark.parametrize("name", ["first-release", "plain"])
def test_a_folder_that_cannot_tell_says_that_only_routes_are_compared(start, batch, name):
    start(name, orders=ORDERS.replace("2 Elm", "22 Elm").replace("F,North,0,30,7", "F,North,0,30,8"))
    if name == "plain":
        Path("old/stops.csv").write_bytes("saved in another way".encode("utf-16"))
    assert "only their routes are compared" in batch(*STEADY).err
    assert to_print() == {f"truck #{truck('F')}"}


@pytest.mark.parametrize("name", ["plain", "first-release"])
def test_the_flags_of_the_earlier_release_work(start, batch, name):
    start(name, orders=f"{ORDERS}G,North,-9,0,1,,\n")
    flags = "--lock", f"North:truck#{truck('C')}", "--withdraw", f"truck#{truck('F')}", "--now", "05:00"
    assert batch(*STEADY, *flags).status == 0
    locked = ("truck", truck("C"))
    assert trips("out")[locked] == trips("old")[locked]
    assert ("truck", truck("F")) not in trips("out")


@pytest.mark.parametrize("name", ["plain", "first-release"])
@pytest.mark.parametrize(("orders", "flags"), [(ORDERS, ("--cancel", "B")), (WITHOUT_B, ())])
def test_an_order_is_struck_out_of_a_trip_that_has_left(start, batch, name, orders, flags):
    start(name, orders=orders)
    status, _, err = batch(*STEADY, "--now", "06:05", *flags)
    assert (status, "'B': struck out" in err, to_print()) == (0, True, {f"truck #{truck('B')}"})
    vehicle = ("truck", truck("B"))
    assert trips("out")[vehicle] == [stop for stop in trips("old")[vehicle] if stop[0] != "B"]


def test_late_orders_and_a_move_work_against_the_sheets_that_were_handed_out(start, batch):
    start("plain")
    Path("late.csv").write_text("id,address\nS,7 Ash Way\n")
    Path("move.json").write_text(
        json.dumps({"moves": [{"order": "E", "to": {"vehicle": "truck", "unit": 5}}]})
    )
    assert batch(*STEADY, "--late-orders", "late.csv", "--changes", "move.json", "--dispatch").status == 0
    assert to_print() == {"van", "truck #5", f"truck #{truck('E')}"}
    assert batch("--start-from", "out", "--change-cost", "1000", out="next").status == 0
    assert to_print("next") == to_print()


def test_a_truck_breaks_down(start, batch):
    start("plain")
    unit = truck("A")
    broken = {"now": "06:11", "withdraw": [{"vehicle": "truck", "unit": unit, "stops_done": 1}]}
    Path("broken.json").write_text(json.dumps(broken))
    assert batch(*STEADY, "--changes", "broken.json").status == 0
    assert trips("out")["truck", unit] == trips("old")["truck", unit][:1]


def test_a_joint_job_tells_its_locks_and_a_plan_alone_does_not(start, batch):
    start("joint-locked", orders=JOINT_TABLES["orders.csv"].replace("3 East", "33 East"))
    status, _, err = batch(*STEADY, "--joint", "--keep-locks")
    assert (status, "does not tell the locks and withdrawals of 'Far'" in err) == (0, True)
    night = FolderStorage(Path("out")).load().planned_night()
    assert [vehicle for vehicle, day in night.days.items() if day[0].locked] == [("A", "van", 1)]
    assert (night.withdrawn, night.now) == ([(("B", "van", 1), None)], 300)
    assert summary("print_again") == {"A": "", "B": "van #2", "Far": ""}
    assert "--keep-locks keeps them" in batch(*STEADY, "--joint").err


@pytest.mark.parametrize("has_instance", [True, False])
def test_renamed_ids_are_found_when_depots_no_longer_share(start, batch, has_instance):
    start("joint")
    if not has_instance:
        shutil.rmtree("old/joint")
    status, _, err = batch(*STEADY, "--withdraw", "B:van#2")
    assert (status, "shared orders move" in err) == (3, has_instance)
    assert trips("out", "B") == {("van", 1): [("own", 2)]}


def test_a_stale_plan_is_used_once_it_is_renamed(start, batch):
    start("stale")
    assert "has set South.json.stale aside" in batch(*STEADY).err
    assert to_print() == {"van"}
    Path("old/South.json.stale").rename("old/South.json")
    assert (batch(*STEADY, "--lock", "van").status, to_print()) == (0, set())


def test_a_joint_job_that_was_set_aside_is_used_with_its_renamed_plans(start, batch):
    start("joint")
    for file in [*Path("old/joint").iterdir()]:
        file.rename(f"{file}.stale")
    assert (batch(*STEADY, "--joint", "--lock", "B:van#1").status, to_print()) == (0, set())


def test_a_depot_and_a_type_that_are_gone_have_their_sheets_taken_back(start, batch):
    start(
        "plain",
        orders=ORDERS.partition("S,South")[0],
        vehicles="id,count,capacity\nlorry,5,10\n",
        depots="id,x,y\nNorth,0,0\n",
    )
    status, out, err = batch(*STEADY)
    assert (status, out.count("take back  "), "'South' were not used" in err) == (0, 4, True)


def test_a_damaged_plan_is_refused_and_another_file_is_passed_over(start, batch):
    start("plain")
    Path("old/notes.json").write_text("{")
    assert batch(*STEADY).status == 0
    Path("old/North.json").write_text("{")
    status, _, err = batch(*STEADY, out="next")
    assert (status, "North.json" in err, Path("next").exists()) == (2, True, False)


def test_a_record_is_not_believed_once_an_earlier_release_has_written_over_it(start, batch):
    start("plain", orders=WITHOUT_B)
    batch(out="over")
    shutil.copytree("old", "over", dirs_exist_ok=True)
    write_tables(orders=ORDERS)
    assert (batch("--start-from", "over", "--change-cost", "1000").status, to_print()) == (0, set())


@pytest.mark.parametrize("name", ["plain", "first-release", "joint-locked"])
def test_verify_needs_the_tables_and_compare_does_not(start, splitroute, name):
    start(name)
    status, _, err = splitroute("verify", "old")
    assert (status, "earlier release" in err) == (2, True)
    assert splitroute("verify", "in", "old").status == 0
    status, out, err = splitroute("compare", "old", STORED / name)
    cost = sum(plan.cost for plan in plans("old").values())
    assert (status, f"{cost:,.2f}".removesuffix(".00") in out, "it was not checked" in err) == (0, True, True)
    revision = FolderStorage(Path("old")).load()
    assert revision.totals.cost == pytest.approx(cost)
    assert revision.totals.demand == sum(map(float, summary("demand", "old").values()))
