"""`splitroute compare`."""

import json
from pathlib import Path

import pytest

from splitroute.core import parse_instance, write_plan
from splitroute.core.formats.plans import write_instance
from tests.report import samples


@pytest.fixture
def compare(splitroute):
    def run(sample, table, *flags):
        write_instance(sample[0], "instance.json")
        write_plan(sample[1], "plan.json")
        Path("own.csv").write_text(f"vehicle,customer,quantity\n{table}")
        return splitroute("compare", "instance.json", "own.csv", "plan.json", *flags)

    return run


def test_figures_broken_rules_and_moves_stand_side_by_side(compare):
    status, out, _ = compare(samples.corner(), "truck 1,A,10\ntruck 2,B,2\ntruck 3,C,8")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert lines[:2] == ["A B B against A", "Cost 24 24"]
    assert lines[lines.index("") + 1 :][:4] == [
        "Moved In A In B",
        "A truck #1 (10) truck #1 (6), truck #2 (4)",
        "B truck #2 (2) truck #1 (2)",
        "C truck #3 (8) truck #2 (4)",
    ]
    assert {"B C 4", "Vehicles 3 2 -1", "Stops 3 4 +1", "Broken rules 2 0 -2"} <= set(lines)
    assert "over the capacity of 8" in out and "the count is 2" in out
    assert lines[-1] == "Both cost the same; A breaks 2 rules; B serves 4 less."


def test_hours_and_the_parts_of_the_cost_are_worked_out_for_a_table(compare):
    data = json.loads(compare(samples.two_depots(), "van,B,3\nvan,Z,4", "--json").out)
    assert data["a"]["costs"] == {"fixed": 0, "distance": 60, "hours": 6, "unserved": 0, "changes": 0}
    assert [data["a"][name] for name in ("cost", "working_time", "vehicles", "broken_rules")] == [
        66,
        60,
        1,
        [],
    ]
    assert data["b"]["cost"] == 153
    assert data["moved"][0] == {"customer": "Z", "a": [{"vehicle": "van", "unit": 1, "quantity": 4}], "b": []}


def test_penalties_stand_apart_from_the_cost(compare):
    instance, plan = samples.corner()
    priced = [order.model_copy(update={"unserved_penalty": 100}) for order in instance.customers]
    sample = instance.model_copy(update={"customers": priced}), plan
    assert "Penalties, which nobody pays 1,800 400" in " ".join(compare(sample, "truck 1,B,2").out.split())
    b = json.loads(compare(sample, "truck 1,B,2", "--json").out)["b"]
    assert (b["cost"], b["running_cost"], b["penalty"]) == (424, 24, 400)


def test_max_visits_is_a_rule_too(compare):
    data = json.loads(compare(samples.corner(), "truck 1,B", "--json", "--max-visits", "1").out)
    assert [len(data[side]["broken_rules"]) for side in "ab"] == [0, 1]


def test_a_plan_is_reckoned_by_todays_orders_and_not_by_what_it_states(compare):
    instance, plan = samples.corner()
    without_b = instance.model_copy(update={"customers": instance.customers[::2]})
    out = compare((without_b, plan), "truck 1,A,6\ntruck 2,A,4\ntruck 2,C,4").out
    assert "there is no order 'B'" in out
    assert "states a cost of 24 that does not hold" in out
    assert "Cost 22 22" in " ".join(out.split())


def test_a_mistyped_order_is_bad_input(compare):
    status, out, err = compare(samples.corner(), "truck 1,Q,1")
    assert (status, out, err) == (2, "", "error: own.csv: row 2: there is no order 'Q'\n")


def test_a_nights_tables_stand_for_the_instance(splitroute):
    Path("night").mkdir()
    Path("night/depots.csv").write_text("id,x,y\nNorth,0,10\nSouth,0,0")
    Path("night/vehicles.csv").write_text("id,depot,capacity,count\ntruck,North,5,1\ntruck,South,5,1")
    Path("night/orders.csv").write_text("id,x,y,demand,depot\nA,0,9,2,\nB,0,2,2,South")
    Path("a.csv").write_text("depot,vehicle,customer\nSouth,truck 1,B\nSouth,truck 1,A")
    Path("b.csv").write_text("depot,vehicle,customer\nNorth,truck,A\nNorth,truck,B")
    status, out, _ = splitroute("compare", "night", "a.csv", "b.csv", "--json")
    a, b = (json.loads(out)[side] for side in "ab")
    assert (status, a["cost"], a["broken_rules"], b["cost"]) == (0, 18, [], 16)
    assert ["'B'" in rule for rule in b["broken_rules"]] == [True]

    Path("night/orders.csv").write_text("id,x,y,demand\nA,0,9,2\nB,0,2,many")
    status, _, err = splitroute("compare", "night", "a.csv", "b.csv")
    assert status == 2
    assert "row 3" in err


def test_a_table_keeps_a_locked_trip_by_its_stops(compare):
    instance = {
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [{"id": "A", "x": 10, "y": 0, "demand": 2}],
        "vehicles": [{"id": "truck", "capacity": 5, "speed": 60, "shift": ["06:00", "16:00"]}],
    }
    route = {"vehicle": "truck", "unit": 1, "stops": [{"customer": "A", "quantity": 2}], "start": 420}
    replan = parse_instance(instance | {"earlier_plan": {"routes": [route | {"locked": True}]}})
    for truck, is_kept in (1, True), (2, False):
        _, out, _ = compare((replan, samples.corner()[1]), f"truck {truck},A,2", "--json")
        assert (json.loads(out)["a"]["broken_rules"] == []) == is_kept
