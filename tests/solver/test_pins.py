"""Pins and vehicles that are away: right values for small cases, and random mixes with every other rule."""

import numpy as np
import pytest

from benchmarks.instances import made_up
from splitroute.core import InputError, Options, check_plan, parse_instance, solve
from splitroute.core.solver.plans import build_plan, schedules_of
from splitroute.core.solver.problem import prepare
from splitroute.core.solver.search.annealer import Annealer
from splitroute.core.solver.search.bundles import Bundles
from splitroute.core.solver.search.rows import to_rows, to_schedules
from splitroute.core.solver.search.strategy.regions import Regions
from tests.model.samples import on_a_line, route
from tests.solver.oracle import optimum
from tests.solver.strategies import ALL_RULES, DAY, DEPOTS, EVERY_RULE, random_instance, with_pins


def pin(customer, unit, quantity=None):
    return {"customer": customer, "vehicle": "truck", "unit": unit, "quantity": quantity}


def solved(orders, *pins, fleet=None, method="search", **earlier):
    data = on_a_line(orders, {"capacity": 10} | (fleet or {}), earlier_plan={"pins": list(pins), **earlier})
    return solve(parse_instance(data), method=method, iterations=3000)


def brought(plan):
    """By customer and unit."""
    quantities = {}
    for trip in plan.routes:
        for stop in trip.stops:
            key = stop.customer, trip.unit
            quantities[key] = quantities.get(key, 0) + stop.quantity
    return quantities


def order(at, demand, **rules):
    return at, {"demand": demand, **rules}


@pytest.mark.parametrize("change_cost", [0, 1])
@pytest.mark.parametrize("routes", [[], [route(("A", 4), ("B", 4))]], ids=["afresh", "again"])
@pytest.mark.parametrize("method", ["search", "paper"])
def test_a_pinned_order_goes_to_its_vehicle_and_others_may_join_it(method, routes, change_cost):
    orders = {"A": order(10, 4), "B": order(20, 4)}
    plan = solved(orders, pin("B", 7), method=method, routes=routes, change_cost=change_cost)
    assert brought(plan)["B", 7] == 4
    if method == "search":
        assert (brought(plan), plan.cost) == ({("A", 7): 4, ("B", 7): 4}, 40 + 2 * change_cost * bool(routes))


@pytest.mark.parametrize("rules", [{"priority": -5}, {"unserved_penalty": 0}])
def test_a_pin_goes_before_priorities_and_penalties_but_the_rest_of_its_order_does_not(rules):
    orders = {"A": order(10, 10, priority=9), "B": order(500, 8, **rules)}
    plan = solved(orders, pin("B", 1, 3), fleet={"count": 1})
    assert brought(plan) == {("A", 1): 7, ("B", 1): 3}
    assert plan.stats.rank[:2] == [0, 3]


@pytest.mark.parametrize(
    ("rules", "pins", "expected"),
    [
        ({}, [pin("A", 2, 3)], {2: 9}),
        ({"unserved_penalty": 0}, [pin("A", 1, 4), pin("A", 2, 5)], {1: 4, 2: 5}),
        ({"max_visits": 1}, [pin("A", 2, 1)], {2: 9}),
        ({"min_delivery": 4}, [pin("A", 1, 1), pin("A", 2, 5)], {1: 4, 2: 5}),
        ({"lot_size": 3}, [pin("A", 1, 1), pin("A", 2, 4)], {1: 3, 2: 6}),
    ],
)
def test_partial_pins_obey_the_rules_of_splitting(rules, pins, expected):
    plan = solved({"A": order(10, 9, **rules)}, *pins)
    assert brought(plan) == {("A", unit): quantity for unit, quantity in expected.items()}


def test_what_locked_trips_bring_counts_towards_a_pin():
    locked = [route(("A", 3)) | {"locked": True}]
    orders = {"A": order(10, 9, unserved_penalty=0)}
    assert len(solved(orders, pin("A", 1, 3), fleet={"max_trips": 2}, routes=locked).routes) == 1
    assert len(solved(orders, pin("A", 1, 4), fleet={"max_trips": 2}, routes=locked).routes) == 2


@pytest.mark.parametrize(
    ("rules", "earlier", "missing", "reason"),
    [
        ({"demand": 12}, {}, 2, "2 of it is pinned to 'truck #2', which has no room or time for it"),
        (
            {"time_window": [0, 50]},
            {"away": [{"vehicle": "truck", "unit": 2, "until": 45}]},
            6,
            "6 of it is pinned to 'truck #2', which cannot serve it in time",
        ),
        (
            {},
            {"routes": [route(("A", 1), unit=2) | {"locked": True}]},
            5,
            "5 of it is pinned to 'truck #2', which can make no further trip",
        ),
    ],
)
def test_what_the_vehicle_cannot_bring_is_unserved_though_others_could(rules, earlier, missing, reason):
    plan = solved({"A": (10, {"demand": 6} | rules)}, pin("A", 2), **earlier)
    [entry] = plan.unserved
    assert (entry.quantity, entry.code, plan.stats.rank[0]) == (missing, "pin", missing)
    assert entry.reason.startswith(reason)


def test_the_reason_also_explains_the_free_rest():
    [entry] = solved({"A": order(10, 6, skills=["cold"])}, pin("A", 1, 2), fleet={"count": 1}).unserved
    assert entry.reason == (
        "2 of it is pinned to 'truck', which lacks its skills or is not from one of its depots; "
        "the rest: impossible, because no vehicle has the skills that it needs: 'cold'"
    )


def test_only_the_vehicle_that_is_away_waits():
    away = [{"vehicle": "truck", "unit": 1, "until": "11:00"}]
    plan = solved({"A": order(10, 20)}, fleet={"count": 2}, away=away)
    assert [(trip.unit, trip.start) for trip in plan.routes] == [(1, 660), (2, 0)]


def test_a_vehicle_that_is_away_keeps_its_locked_trip_and_leaves_again_when_it_is_back():
    terms = {
        "routes": [route(("A", 10)) | {"locked": True}],
        "away": [{"vehicle": "truck", "unit": 1, "until": 90}],
    }
    plan = solved({"A": order(10, 20)}, fleet={"count": 1, "max_trips": 2}, **terms)
    assert [trip.start for trip in plan.routes] == [0, 90]


def test_the_exact_method_says_that_it_cannot():
    with pytest.raises(InputError, match="earlier_plan"):
        solved({"A": order(10, 1)}, pin("A", 1), method="exact")


def test_a_pinned_parcel_is_not_bundled_with_its_like():
    parcels = {f"p{number}": order(10 + number % 2, 1) for number in range(40)}
    pins = [pin("p4", 9), pin("p6", 11)]
    problem = prepare(parse_instance(on_a_line(parcels, earlier_plan={"pins": pins})), Options())
    assert np.count_nonzero(Bundles(problem).problem.demand) == 4
    assert {("p4", 9), ("p6", 11)} <= brought(solved(parcels, *pins)).keys()


def test_a_full_truck_on_the_far_side_makes_way_even_without_a_search():
    data = made_up(300).model_dump(exclude_none=True)
    for customer in data["customers"]:
        customer["max_visits"] = 1
    routes = solve(parse_instance(data), iterations=5000).routes
    moved = {source.stops[0].customer: routes[index - 7].unit for index, source in enumerate(routes[:20])}
    earlier = {"routes": routes, "pins": [pin(customer, unit) for customer, unit in moved.items()]}
    plan = solve(parse_instance(data | {"earlier_plan": earlier}), iterations=0)
    assert plan.status == "complete"
    assert moved.items() <= brought(plan).keys()


@pytest.mark.parametrize("rules", [ALL_RULES, EVERY_RULE], ids=["fleets", "all"])
@pytest.mark.parametrize("first_seed", range(0, 60, 20))
def test_the_search_reaches_the_optimum_with_pins_under_any_mix_of_rules(first_seed, rules):
    for seed in range(first_seed, first_seed + 20):
        instance = with_pins(random_instance(seed, 3, rules), seed)
        best = list(optimum(instance).rank)
        assert solve(instance, iterations=20_000).stats.rank == pytest.approx(best, abs=1e-4), seed


@pytest.mark.bounds
@pytest.mark.parametrize(("method", "iterations"), [("search", 0), ("search", 1500), ("paper", 0)])
def test_every_plan_passes_the_check_and_names_each_pin_that_it_leaves_short(method, iterations):
    short = 0
    for seed in range(30):
        instance = with_pins(random_instance(seed, 8 if method == "paper" else 25, EVERY_RULE), seed, 6)
        plan = solve(instance, method=method, iterations=iterations, seed=seed)
        assert check_plan(instance, plan).faults == [], seed
        assert any(entry.code == "pin" for entry in plan.unserved) == (plan.stats.rank[0] > 0), seed
        short += plan.stats.rank[0] > 0
    assert 0 < short < 30


def test_pins_that_a_plan_keeps_change_nothing_without_iterations():
    complete = 0
    for seed in range(40):
        instance = random_instance(seed, 8, ALL_RULES | DAY | DEPOTS)
        plan = solve(instance, iterations=1500)
        pins = {
            (stop.customer, trip.vehicle, trip.unit): stop.quantity
            for trip in plan.routes
            for stop in trip.stops[::2]
            if stop.quantity
        }
        fields = "customer", "vehicle", "unit", "quantity"
        listed = [dict(zip(fields, (*key, quantity), strict=True)) for key, quantity in pins.items()]
        if plan.status == "complete":
            pinned = parse_instance(dict(instance, earlier_plan={"routes": plan.routes, "pins": listed}))
            assert solve(pinned, iterations=0).routes == plan.routes, seed
            complete += 1
    assert complete > 5


@pytest.mark.bounds
def test_regions_changed_at_will_keep_the_pins_together_and_serve_more_of_them():
    gains = 0
    for seed in range(30):
        instance = with_pins(random_instance(seed, 30, EVERY_RULE), seed, 10)
        problem = prepare(instance, Options())
        annealer = Annealer(
            problem, to_rows(schedules_of(problem, solve(instance, iterations=0))[::2]), [seed]
        )
        rows, count, parts = annealer.best(), 2 + seed % 3, []
        regions = Regions(problem, rows, count, [seed])
        for region in range(count):
            annealer.confine(regions.allotment(region), regions.rows(region))
            annealer.run(400, annealer.cost_scale(), annealer.cost_scale() / 10)
            parts.append(annealer.best())
        before, after = (  # each raises unless it passes the check
            build_plan(problem, Options(), to_schedules(each)).stats.rank[0]
            for each in (rows, np.concatenate(parts))
        )
        assert after <= before, seed
        gains += after < before
    assert gains >= 15
