"""Nights of other shapes than three tables, from the command to their plans."""

import json
from pathlib import Path

import pytest

from tests.cli.shell import CASES
from tests.night.folders import plans, write_tables

COSTS = {
    "vehicle-start-coordinates": 20,
    "end-depot-takes-orders": 100,
    "matrix-calls-it-depot": 30,
    "depot-is-an-order-row": 20,
    "depot-without-id": 22.24,
}


def served(out="out"):
    routes = [route for plan in plans(out).values() for route in plan.routes]
    return sorted(stop.customer for route in routes for stop in route.stops)


@pytest.mark.parametrize("case", COSTS)
def test_the_depots_are_found(batch, case):
    status, _, _ = batch("--strict", folder=CASES / "exports" / case)
    assert (status, round(sum(plan.cost for plan in plans().values()), 2)) == (0, COSTS[case])


def test_flags_give_the_depot_and_choose_the_date(batch, splitroute):
    write_tables(
        orders="Date,order,customer,kg\n2031-05-06,A,K1,3\n2031-05-07,B,K2,4",
        customers="id,lat,lon\nK1,4.71,-74.1\nK2,4.72,-74.1",
        vehicles="id,capacity,count\nvan,10,1",
    )
    status, _, err = batch()
    assert (status, "--depot LAT,LON" in err) == (2, True)
    status, out, err = batch("--depot", "4.7,-74.1")
    assert (status, served(), "--date 2031-05-07" in out + err) == (0, ["A", "B"], True)
    assert batch("--depot", "4.7,-74.1", "--date", "2031-05-06", "--strict", out="first")[0] == 0
    assert batch("--depot", "4.7,-74.1", "--date", "2031-05-07", "--start-from", "first", out="next")[0] == 0
    assert (served("first"), served("next")) == (["A"], ["B"])
    assert splitroute("verify", "in", "next")[0] == 0
    status, _, err = batch("--depot", "north")
    assert (status, "--depot: must be two coordinates" in err) == (2, True)


def test_routes_are_compared_on_one_date_and_a_given_depot(batch, splitroute):
    write_tables(
        orders="Date,id,x,y,demand\n2031-05-06,A,3,4,1\n2031-05-07,B,6,8,1",
        vehicles="id,capacity,count\nvan,10,1",
    )
    Path("routes.csv").write_text("vehicle,customer\nvan,B")
    command = "compare", "in", "routes.csv", "routes.csv", "--json", "--depot", "0,0", "--date"
    status, out, _ = splitroute(*command, "2031-05-07")
    assert (status, json.loads(out)["a"]["cost"], json.loads(out)["a"]["unserved"]) == (0, 20, [])
    status, _, err = splitroute(*command, "soon")
    assert (status, "--date: " in err) == (2, True)
