"""The flags of a re-plan, and what is said of its changes."""

import re
from pathlib import Path

import pytest

from splitroute.core import InputError, parse_instance, solve, write_plan
from splitroute.core.formats.plans import write_instance
from splitroute.core.formats.views.changes import vehicle_changes
from splitroute.core.model import Route
from splitroute.producer.cli.plan_view import plan_lines
from splitroute.producer.cli.replanning import Replanning
from tests.report import samples


def locked(instance):
    return [(it.vehicle, it.unit, it.trip) for it in instance.earlier_plan.routes if it.locked]


def applied(sample, **flags):
    replanning = Replanning(**flags)
    instance = replanning.applied(sample[0], sample[1].routes, ["north"])
    replanning.refuse_unmatched()
    return instance


@pytest.mark.parametrize(
    "text", ["truck#2", "truck #2", "truck 2", "truck#2/1", "north:truck#2", "D:truck#2"]
)
def test_a_vehicle_is_named_as_any_output_writes_it(text):
    assert locked(applied(samples.corner(), lock=[text])) == [("truck", 2, 1)]


def test_an_id_may_hold_the_signs_that_the_flags_use():
    assert locked(applied(samples.corner(vehicle="a:b#1/2"), lock=["a:b#1/2#2"])) == [("a:b#1/2", 2, 1)]


def test_the_only_vehicle_of_a_type_goes_by_its_id_and_one_trip_can_be_locked():
    assert len(locked(applied(samples.long_day(), lock=["truck"]))) == 2
    assert locked(applied(samples.long_day(), lock=["truck/1"])) == [("truck", 1, 1)]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"lock": ["lorry#1"]}, "--lock 'lorry#1': there is no such vehicle"),
        ({"lock": ["south:truck#1"]}, "there is no such vehicle"),
        ({"lock": ["truck"]}, "say which one, as in 'truck#1'"),
        ({"lock": ["truck#1/2"]}, "has no trip 2 in the earlier plan"),
        ({"withdraw": ["truck#3"]}, "the count of 'truck' is 2"),
        ({"withdraw": ["truck#0"]}, "numbered from 1"),
        ({"withdraw": ["truck#1/1"]}, "a whole vehicle"),
        ({"now": "0930"}, "--now: must be a number of minutes or a time"),
        ({"change_cost": -1}, "--change-cost: must be at least 0"),
    ],
)
def test_a_flag_that_fits_nothing_is_refused_by_name(flags, message):
    with pytest.raises(InputError) as refusal:
        applied(samples.corner(), **flags)
    assert message in str(refusal.value)


def test_in_a_night_a_vehicle_that_several_depots_have_needs_its_depot():
    instance, plan = samples.corner()
    replanning = Replanning(withdraw=["truck#1", "south:truck#2"])
    north, south = (replanning.applied(instance, plan.routes, [name]) for name in ("north", "south"))
    assert [len(each.earlier_plan.withdrawn) for each in (north, south)] == [1, 2]
    with pytest.raises(InputError, match=r"^--withdraw 'truck#1': 2 depots .* 'north:truck#1'$"):
        replanning.refuse_unmatched()


def test_planning_a_solved_instance_again_keeps_its_locks_and_terms():
    instance, plan = samples.corner()
    first = applied((instance, plan), lock=["truck#1"], withdraw=["truck#1"], change_cost=5)
    second = applied((first, plan), withdraw=["truck#2"])
    assert locked(second) == [("truck", 1, 1)]
    assert ([it.unit for it in second.earlier_plan.withdrawn], second.earlier_plan.change_cost) == ([1, 2], 5)


def test_the_flags_keep_an_instances_own_pins_and_vehicles_that_are_away():
    instance, plan = samples.corner()
    second = {"vehicle": "truck", "unit": 2}
    pin = second | {"customer": next(route for route in plan.routes if route.unit == 2).stops[0].customer}
    terms = {"pins": [pin | {"quantity": 1}], "away": [second | {"until": 60}]}
    again = applied((parse_instance(dict(instance, earlier_plan=terms)), plan), lock=["truck#1"])
    assert again.earlier_plan.model_dump(include={"pins", "away"}) == terms


def test_a_table_of_stops_is_a_start_too_and_may_name_a_cancelled_order(tmp_path, capsys):
    (tmp_path / "stops.csv").write_text("vehicle,customer\ntruck,A\ntruck,D\ntruck,B\n")
    instance = Replanning(now="06:45").from_file(samples.long_day()[0], tmp_path / "stops.csv", None)
    assert list(map(instance.earlier_plan.is_locked, instance.earlier_plan.routes)) == [True, False]
    assert "times were worked out anew" in capsys.readouterr().err

    (tmp_path / "stops.csv").write_text("vehicle,customer,quantity\ntruck 1,X,1\ntruck 1,B,2\n")
    instance = Replanning().from_file(samples.corner()[0], tmp_path / "stops.csv", None)
    assert [stop.customer for stop in instance.earlier_plan.routes[0].stops] == ["X", "B"]


def test_the_terminal_says_what_changed_for_each_truck_and_which_sheets_to_print():
    lines = list(plan_lines(*samples.replanned()))
    assert lines[6:11] == [
        "Changed   Sheet        What changed",
        "truck #2  print again  B is now 3 (was 2); loses X (1); gets N (1)",
        "truck #3  print again  the same stops in another order",
        "truck #4  take back    withdrawn; loses E (5) to truck #5",
        "truck #5  print        gets E (5) from truck #4",
    ]
    assert lines[-3:] == [
        "Sheets to print: truck #2, truck #3, truck #5",
        "Sheets to take back: truck #4",
        "1 sheet unchanged",
    ]


@pytest.mark.parametrize(
    ("later", "details"),
    [
        ({"start": 360.2}, []),
        ({"start": 365}, ["leaves at 06:05 (was 06:00)"]),
        ({"breaks": [{"start": 400, "end": 410}]}, ["the same stops at other times"]),
    ],
)
def test_a_sheet_has_changed_if_a_time_on_it_has(later, details):
    trip = samples.route(1, 10, ("A", 1, 370, 370, 380), start=360, end=420)
    (change,) = vehicle_changes([Route(**trip)], [Route(**trip | later)], str)
    assert (change.details, change.needs_printing) == (details, bool(details))


def test_verify_and_report_take_the_flags_and_hint_at_them(splitroute):
    instance, plan = samples.replanned()
    write_instance(parse_instance(dict(instance, earlier_plan=None)), "now.json")
    write_plan(plan, "new.json")
    old_routes = [Route(**dict(route)) for route in instance.earlier_plan.routes]
    write_plan(plan.model_copy(update={"routes": old_routes}), "old.json")

    status, _, err = splitroute("verify", "now.json", "new.json")
    assert status == 1 and "give the --start-from and --change-cost" in err
    flags = ["--start-from", "old.json", "--change-cost", "3"]
    assert splitroute("verify", "now.json", "new.json", *flags).status == 0
    assert "withdrawn" in splitroute("verify", "now.json", "new.json", *flags, "--withdraw", "truck#5").out
    assert splitroute("report", "now.json", "new.json", *flags).status == 0
    assert "Print 3 changed sheets" in Path("report.html").read_text("utf-8")


@pytest.mark.parametrize("flags", [["--lock", "truck#1"], ["--change-cost", "3"]])
def test_locks_and_a_price_for_change_need_an_earlier_plan(splitroute, flags):
    write_instance(samples.corner()[0], "now.json")
    status, _, err = splitroute("submit", "now.json", *flags)
    assert status == 2 and "needs --start-from" in err


@pytest.mark.parametrize(("now", "is_doubted"), [("01:00", True), ("21:00", False), ("05:00", False)])
def test_an_hour_after_midnight_on_a_night_shift_is_doubted(capsys, now, is_doubted):
    instance, plan = samples.corner()
    routes = [route.model_copy(update={"start": 22 * 60, "end": 27 * 60}) for route in plan.routes]
    Replanning(now=now).applied(instance, routes)
    assert ("written 25:00" in capsys.readouterr().err) == is_doubted


@pytest.mark.parametrize(
    ("withdraw", "now", "ahead"),
    [
        ("truck#1", "07:01", "'B', 'A'"),
        ("truck#1", "07:45", "'A'"),
        ("truck#1", "06:30", None),
        ("truck#1", "09:30", None),
        ("truck#2", "07:01", None),
    ],
)
def test_a_withdrawn_truck_that_is_on_the_road_names_the_stops_that_it_keeps(withdraw, now, ahead):
    orders = [
        {"id": "B", "x": 30, "y": 0, "demand": 1, "time_window": ["07:30", "07:30"]},
        {"id": "A", "x": 60, "y": 0, "demand": 1},
    ]
    truck = {"id": "truck", "capacity": 9, "count": 2, "shift": ["06:45", "18:00"]}
    depot = {"id": "D", "x": 0, "y": 0}
    instance = parse_instance({"depot": depot, "customers": orders, "vehicles": [truck]})
    routes = solve(instance, iterations=100).routes
    plan = solve(Replanning(withdraw=[withdraw], now=now).applied(instance, routes), iterations=10)
    assert re.findall("still serves (.*?);", "".join(plan.warnings)) == ([ahead] if ahead else [])
