"""What dispatchers do to a planned night, with `batch --start-from`."""

import json
import re
import shutil
from pathlib import Path

import openpyxl
import pytest

from splitroute.producer.night.folder import FolderStorage
from tests.cli.shell import CASES, ROOT
from tests.night.folders import plans, summary, table, write_night, write_tables

CHANGES = CASES / "changes"
DAY = CHANGES / "day"


@pytest.fixture
def day(batch):
    def run(*flags, **replaced):
        shutil.copytree(
            DAY,
            "in",
            ignore=lambda _, names: set(names) - {"depots.csv", "orders.csv", "vehicles.csv"},
            dirs_exist_ok=True,
        )
        for name, path in replaced.items():
            shutil.copy(path, f"in/{name}.csv")
        return batch(*(("--start-from", "out") if Path("out").exists() else ()), *flags)

    assert run().status == 0
    return run


def served(out="out"):
    return {row["customer"]: (row["depot"], int(row["unit"])) for row in table(f"{out}/stops.csv")}


def night(out="out"):
    return FolderStorage(Path(out)).load().night


def test_the_example_night_is_changed_and_says_so_in_one_verdict(batch):
    example = ROOT / "examples" / "night"
    assert "Every order planned." in batch("--name", "Tuesday", "--date", "2031-05-06", folder=example).out
    order = table("out/stops.csv")[0]
    flags = "--start-from", "out", "--cancel", f"{order['depot']}:{order['customer']}"
    assert batch(*flags, folder=example, out="next").status == 0
    revision = FolderStorage(Path("next")).load()
    assert (revision.number, revision.night.name, str(revision.night.date)) == (2, "Tuesday", "2031-05-06")
    assert revision.totals.orders == FolderStorage(Path("out")).load().totals.orders - 1


def test_late_orders_cancellations_and_the_clock_last_through_a_new_table(day):
    day("--late-orders", DAY / "late.csv", "--cancel", "A2", "--now", "06:00")
    before = served()
    assert day(orders=DAY / "cancel-A11/orders.csv").status == 0
    assert (before.keys() - served().keys(), "L1" in served(), "A2" in served()) == ({"A11"}, True, False)
    status, _, err = day("--now", "2:30")
    assert (status, "--now: 02:30 is before 06:00" in err, night().now) == (2, True, 360)
    assert (day("--now", "2:30", "--rewind").status, night().now) == (0, 150)
    assert "it is still 02:30" in day().err
    assert (day("--rewind").status, night().now) == (0, None)


def test_a_list_of_locks_does_not_hide_that_withdrawals_were_dropped(day):
    day("--withdraw", "Upton:Truck#1")
    Path("changes.json").write_text('{"lock": []}')
    assert "of Upton:Truck #1 were not kept" in day("--changes", "changes.json").err


def test_the_same_ids_with_other_quantities_are_another_day(day):
    day("--now", "13:00", "--cancel", "A11")
    assert "kept from the earlier run: the cancellation of 'A11'" in day().err
    Path("today.csv").write_text(re.sub(r"(\d)0,30,", r"\g<1>1,30,", (DAY / "orders.csv").read_text()))
    status, _, err = day(orders="today.csv")
    assert (status, "most orders differ" in err, "A11" in served(), night().now) == (0, True, True, None)


def test_an_interrupted_run_that_is_repeated_in_place_still_lists_its_sheets(day, monkeypatch):
    flags = "--dispatch", "--withdraw", "{}:Truck#{}".format(*served()["A1"])
    with monkeypatch.context() as patch:
        patch.setattr("splitroute.producer.night.run.NightRun.finished", True)
        day(*flags)
    _, out, err = day(*flags)
    assert "Sheets to take back: Upton:Truck" in out and "the earlier run was interrupted" in err


def test_a_breakdown_lasts_without_the_flag(day):
    depot, unit = served()["A1"]
    broken = {"depot": depot, "vehicle": "Truck", "unit": unit, "stops_done": 1}
    Path("changes.json").write_text(json.dumps({"withdraw": [broken]}))
    day("--changes", "changes.json")
    day()
    assert list(served().values()).count((depot, unit)) == 1


def test_an_order_that_the_table_drops_is_struck_out_of_a_trip_that_has_left(day):
    before = served()
    status, _, err = day("--now", "16:00", orders=DAY / "cancel-A8/orders.csv")
    assert (status, "struck out" in err) == (0, True)
    assert served() == {order: truck for order, truck in before.items() if order != "A8"}


def test_locks_and_withdrawals_last_only_with_the_flag_and_their_loss_is_told(day):
    day("--withdraw", "Upton:Truck#1")
    assert (day("--keep-locks").status, ("Upton", 1) in served().values()) == (0, False)
    assert "of Upton:Truck #1 were not kept; --keep-locks" in day().err
    assert night().withdrawn == []


def test_a_file_of_changes_moves_an_order_and_a_bad_one_names_its_place(day):
    move = {"order": "A8", "to": {"depot": "Upton", "vehicle": "Truck", "unit": 4}}
    Path("changes.json").write_text(json.dumps({"moves": [move]}))
    assert (day("--changes", "changes.json").status, served()["A8"]) == (0, ("Upton", 4))
    Path("changes.json").write_text(json.dumps({"moves": [move | {"order": "A99"}]}))
    assert "changes.moves[0]: 'A99' cannot go on" in day("--changes", "changes.json").err
    assert "--cancel: the night has no order 'A99'" in day("--cancel", "A99").err


def test_sheets_are_compared_with_the_run_that_was_handed_out(batch):
    def reprinted(tables, *flags):
        shutil.copy(CHANGES / "address" / tables / "orders.csv", "in")
        assert batch("--start-from", "out", "--change-cost", "99", *flags).status == 0
        return bool(summary("print_again")["Yard"])

    shutil.copytree(CHANGES / "address" / "1", "in")
    batch()
    assert [reprinted("2"), reprinted("2"), reprinted("1", "--dispatch"), reprinted("1"), reprinted("2")] == [
        *(True, False, True, True, False)
    ]


def test_a_run_that_shares_no_order_with_the_earlier_is_a_new_night(batch):
    batch("--now", "10:00", folder=CHANGES / "new-order-numbers" / "mon")
    status, _, err = batch("--start-from", "out", folder=CHANGES / "new-order-numbers" / "tue")
    assert (status, "no order has an id that the earlier run had" in err) == (0, True)
    assert (night().now, FolderStorage(Path("out")).load().number) == (None, 1)


def test_another_date_takes_over_only_the_routes(day):
    day("--date", "2031-05-06", "--now", "12:00", "--cancel", "A2")
    assert "the earlier run was for 2031-05-06" in day("--date", "2031-05-07").err
    assert (night().now, "A2" in served(), FolderStorage(Path("out")).load().sheet_changes) == (
        None,
        True,
        None,
    )


def test_what_was_decided_outlasts_a_run_in_which_the_depot_has_a_bad_row(batch):
    write_night("in", {"north": 6})
    batch(out="first")
    write_night("in", {"north": 6}, [("bad", "north", 1, 1, "many")])
    assert batch("--start-from", "first", "--lock", "truck#1", "--cancel", "north0", out="second").status == 2
    write_night("in", {"north": 6}, [("bad", "north", 1, 1, 1)])
    assert batch("--start-from", "second", "--keep-locks").status == 0
    kept = [stop.customer for stop in plans("first")["north"].routes[0].stops if stop.customer != "north0"]
    assert [stop.customer for stop in plans()["north"].routes[0].stops] == kept


def test_a_damaged_record_is_named(batch):
    write_night("in", {"north": 2})
    batch()
    Path("out/revision/record").write_bytes(b"\x93junk")
    status, _, err = batch("--start-from", "out")
    assert (status, "out: revision/: is damaged" in err) == (2, True)


def test_a_later_night_sets_the_joint_plans_aside_and_keeps_only_its_own_parts(batch):
    write_tables(
        depots="id,x,y\nA,0,0\nB,4,0",
        orders="id,x,y,demand\na,2,1,9",
        vehicles="id,depot,count,capacity\nv,A,1,5\nw,B,1,5",
    )
    batch("--joint")
    joint = set(Path("out/revision").iterdir())
    batch()
    assert {file.suffix for file in Path("out/joint").iterdir()} == {".stale"}
    assert len(joint - set(Path("out/revision").iterdir())) == 1


def test_a_planners_own_workbook_is_never_replaced(batch):
    write_night("in", {"north": 2})
    Path("out").mkdir()
    openpyxl.Workbook().save("out/plan.xlsx")
    before = Path("out/plan.xlsx").read_bytes()
    assert "see plan-splitroute.xlsx" in batch().err and Path("out/plan.xlsx").read_bytes() == before

    Path("out/plan-splitroute.xlsx").replace("out/plan.xlsx")
    write_night("in", {"south": 2})
    batch()
    assert openpyxl.load_workbook("out/plan.xlsx")["Summary"]["A2"].value == "south"
