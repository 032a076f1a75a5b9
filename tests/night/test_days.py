import json
import random
from collections import Counter

import pytest

from splitroute.core import solve
from splitroute.core.model import Stop, check_plan, parse_instance
from splitroute.core.model.check import complete_plan
from splitroute.core.model.check.orders import supply_findings
from splitroute.core.model.check.sentences import SENTENCES as RULES
from splitroute.core.model.earlier_plan import EarlierRoute
from splitroute.core.model.findings import sentence
from splitroute.core.model.standing import standing_routes
from splitroute.producer.night.days import SENTENCES, BrokenRuleError, VehicleDay
from tests.solver.strategies import ALL_RULES, DAY, DEPOTS, random_instance, random_plan

LUNCH = [{"duration": 30, "time_window": [415, 470]}]


def line(truck=(), **orders):
    """A to E lie on a road, ten minutes apart."""
    customers = [
        {"id": name, "x": 10 * number, "y": 0, "demand": 5} | orders.get(name, {})
        for number, name in enumerate("ABCDE", 1)
    ]
    vehicle = {"id": "truck", "capacity": 10, "max_trips": 2, "shift": [360, 900]} | dict(truck)
    return parse_instance(
        {"depot": {"id": "X", "x": 0, "y": 0}, "customers": customers, "vehicles": [vehicle]}
    )


def trips_of(instance, *trips, locked=()):
    routes = [
        EarlierRoute(
            vehicle="truck", unit=1, trip=number, stops=list(map(stop, names)), locked=number in locked
        )
        for number, names in enumerate(trips, 1)
    ]
    return complete_plan(instance, routes).routes


def stop(name, quantity=5):
    return Stop(customer=name, quantity=quantity)


def day_of(instance, *trips, locked=(), now=None, **more):
    return VehicleDay(instance, "truck", 1, trips_of(instance, *trips, locked=locked), now, **more)


def names(trips):
    return ["".join(stop.customer for stop in trip.stops) for trip in trips]


def in_words(findings):
    return "; ".join(sentence(finding, {**RULES, **SENTENCES}, "page") for finding in findings)


def refusal(edit, *arguments):
    with pytest.raises(BrokenRuleError) as raised:
        edit(*arguments)
    for finding in raised.value.findings:
        json.dumps(finding.values, allow_nan=False)
    return in_words(raised.value.findings)


@pytest.mark.parametrize(
    ("truck", "orders", "trips", "locked", "words"),
    [
        (
            {},
            {"E": {"time_window": [360, 420]}},
            ["AB", "C"],
            (),
            "on trip 2, customer 'E': service starts at 07:30, after the time_window closes at 07:00",
        ),
        (
            {"max_trips": 1},
            {},
            ["AB"],
            (),
            "carries 15, over the capacity of 10; it may drive no further trip",
        ),
        ({"capacity": 4}, {}, [], (), "carries 5, over the capacity of 4"),
        ({}, {}, ["A", "B"], (1, 2), "its trips are locked or have left, and it may drive no further one"),
        (
            {"return_to_depot": False},
            {},
            ["A"],
            (1,),
            "its trips are locked or have left, and it may drive no further one",
        ),
        ({"shift": [360, 480]}, {}, ["AB"], (), "on trip 2, ends at 08:20, after the shift's end at 08:00"),
        ({"max_distance": 120}, {}, ["AB", "C"], (), "on trip 2, drives 140, over the max_distance of 120"),
        (
            {},
            {"E": {"skills": ["cold"]}},
            [],
            (),
            "customer 'E' needs the skill 'cold', which the vehicle lacks",
        ),
        (
            {"shift": [0, 900]},
            {"E": {"time_window": [0, 49.9]}},
            [],
            (),
            "customer 'E': service starts at 00:51, after the time_window closes at 00:50",
        ),
        (
            {},
            {"A": {"time_window": [600, 600]}, "E": {"time_window": [0, 400]}},
            ["A"],
            (1,),
            "on trip 2, customer 'E': service starts at 11:00, after the time_window closes at 06:40",
        ),
        (
            {"breaks": LUNCH},
            {"E": {"time_window": [410, 410], "service_time": 70}},
            [],
            (),
            "no schedule has room for the break of 30 minutes that must begin between 06:55 and 07:50",
        ),
    ],
)
def test_a_refused_move_names_the_rule_that_stops_it(truck, orders, trips, locked, words):
    assert refusal(day_of(line(truck, **orders), *trips, locked=locked).with_stop, stop("E")) == words


def test_a_new_trip_waits_for_the_fixed_one_and_for_not_before():
    first, second = day_of(line(), "A", now=365, not_before=500).with_stop(stop("E"))
    assert [first] == trips_of(line(), "A")
    assert (second.trip, second.start, second.end, second.distance, second.locked) == (
        2,
        500,
        600,
        100,
        False,
    )


def test_a_trip_that_has_left_gains_no_break_to_make_room_for_a_stop():
    instance = line(
        {"breaks": [{"duration": 10, "time_window": [370, 460]}]},
        A={"time_window": [370, 370]},
        B={"time_window": [420, 420]},
        E={"time_window": [490, 490]},
    )
    assert "breaks" in refusal(day_of(instance, "AB", now=400).with_stop, stop("E"))


def test_without_leaves_fixed_trips_alone_and_closes_the_gap():
    (trip,) = day_of(line(), "A", "AB", locked=[2]).without("A")
    assert trip == trips_of(line(), "A", "AB", locked=[2])[1].model_copy(update={"trip": 1})


def test_the_break_of_a_trip_that_goes_is_taken_at_the_depot():
    instance = line(
        {"max_trips": 3, "breaks": [{"duration": 10, "time_window": [390, 390]}]},
        A={"time_window": [370, 370]},
    )
    first, last = day_of(instance, "A", "B", "C", locked=[1, 3]).without("B")
    assert (first.breaks, [pause.start for pause in last.breaks], last.start) == ([], [390], 430)


def test_only_the_orders_of_the_day_are_measured():
    seen = []

    def measure(part):
        seen.append([order.id for order in part.customers])
        return parse_instance(dict(part, distances=[[7] * 3] * 3))

    (trip,) = day_of(line(), "B", measure=measure).with_stop(stop("E"))
    assert (seen, trip.distance) == ([["B", "E"]], 21)


def test_after_a_struck_stop_the_driver_waits():
    instance = line({"capacity": 15})
    before = trips_of(instance, "AEB", "C")
    first, second = VehicleDay(instance, "truck", 1, before, 365).struck(["E"])
    assert (first.stops[0], second) == (before[0].stops[0], before[1])
    assert (first.stops[1].arrival, first.stops[1].start, first.end) == (380, 440, 460)
    assert (first.start, first.distance, first.load) == (360, 40, 10)


@pytest.mark.parametrize(("direct", "end"), [(50, 420), (None, None)])
def test_a_longer_short_cut_is_timed_anew_and_a_closed_one_refused(direct, end):
    roads = [[10] * 6 for _ in range(6)]
    roads[0][2] = direct
    day = day_of(parse_instance(dict(line(), distances=roads)), "AB", now=365)
    if end is None:
        assert refusal(day.struck, ["A"]) == "there is no road from 'X' to 'B'"
    else:
        assert [(trip.start, trip.end) for trip in day.struck(["A"])] == [(360, end)]


def test_an_open_trip_that_no_longer_fits_does_not_stop_a_cancellation():
    trips = trips_of(line(), "AB", "CD")
    day = VehicleDay(line(D={"time_window": [0, 10]}), "truck", 1, trips, 365).struck(["A"])
    assert names(day) == ["B", "CD"]
    assert day[1].start == pytest.approx(day[0].end, abs=0.02)


def test_a_breakdown_keeps_what_was_driven():
    day = day_of(line(), "AB", "CD", locked=[2])
    assert [(trip.locked, trip.end) for trip in day.cut(2, 1)] == [(True, 400), (True, 460)]
    assert (names(day.cut(2, 0)), names(day.cut(1, 1)), day.cut(1, 0)) == (["AB"], ["A"], [])
    assert refusal(day.cut, 1, 3) == "trip 1 has only 2 of the 3 stops"
    assert refusal(day.cut, 3, 0) == "it has no trip 3"


def test_supply_is_judged_over_all_routes():
    instance = line(A={"min_delivery": 3})
    instance = parse_instance(dict(instance, depot={"id": "X", "x": 0, "y": 0, "stock": 4}))
    routes = [
        EarlierRoute(vehicle=vehicle, unit=1, stops=[stop("A", quantity), stop("gone")])
        for vehicle, quantity in [("truck", 3), ("truck", 2), ("sold", 1)]
    ]
    assert in_words(supply_findings(instance, routes, "A", 1)) == (
        "customer 'A': has 2 visits, but max_visits is 1; "
        "customer 'A': the delivery of 2 is below the min_delivery of 3; "
        "depot 'X': delivers 5, over its stock of 4"
    )
    assert supply_findings(instance, routes[:1], "A", 1) == []


def random_day(seed):
    """An instance, the longest day of a right plan with some trips locked, and the time now."""
    draw = random.Random(seed)
    data = random_instance(seed, 7, (ALL_RULES | DAY | DEPOTS) - {"skills", "stock"}).model_dump()
    for vehicle in data["vehicles"]:
        vehicle |= {"max_trips": 3, "count": 1, "capacity": 2 * vehicle["capacity"]}
        if seed % 2:
            opens = draw.randint(5, 60)
            vehicle["breaks"] = [{"duration": 10, "time_window": [opens, opens + draw.randint(0, 40)]}]
    instance = parse_instance(data | {"earlier_plan": {"now": 0}})
    plan = solve(instance, iterations=30) if seed % 3 == 0 else random_plan(instance, seed)
    if not plan.routes:
        return random_day(seed + 100_000)
    vehicles = Counter(route.vehicle for route in plan.routes).most_common(1)
    routes = sorted((route for route in plan.routes if route.vehicle == vehicles[0][0]), key=lambda r: r.trip)
    trips = [EarlierRoute(**dict(route), locked=draw.random() < 0.3) for route in routes]
    return instance, trips, draw.uniform(0, trips[-1].end) // 1, draw


def replanned(instance, trips, now, gone=(), **terms):
    """The instance without the orders that are gone, and with these trips as its earlier plan."""
    data = instance.model_dump()
    depots = len(instance.all_depots)
    rows = [
        *range(depots),
        *(row for row, each in enumerate(instance.customers, depots) if each.id not in gone),
    ]
    for owner in data, *data["vehicles"]:
        for name in "distances", "durations":
            owner[name] = owner[name] and [
                [owner[name][origin][target] for target in rows] for origin in rows
            ]
    data["customers"] = [order for order in data["customers"] if order["id"] not in gone]
    return parse_instance(data | {"earlier_plan": {"routes": trips, "now": now, **terms}})


def assert_plans_on(instance, trips):
    assert [trip.trip for trip in trips] == list(range(1, len(trips) + 1))
    assert all(None not in (trip.start, trip.end, *(stop.arrival for stop in trip.stops)) for trip in trips)
    assert len(standing_routes(instance)) >= sum(map(instance.earlier_plan.is_locked, trips))
    assert check_plan(instance, solve(instance, iterations=10)).faults == []


def is_metric(instance):
    matrices = any(owner.distances or owner.durations for owner in (instance, *instance.vehicles))
    return (
        not matrices
        and instance.rounding == "none"
        and not any(each.setup_time for each in instance.customers)
    )


def services(trips, gone=()):
    return [(stop.customer, stop.start) for trip in trips for stop in trip.stops if stop.customer not in gone]


@pytest.mark.parametrize("seed", range(150))
def test_the_solver_plans_on_from_any_edit(seed):
    instance, trips, now, draw = random_day(seed)
    vehicle = trips[0].vehicle
    day = VehicleDay(instance, vehicle, 1, trips, now)
    fixed = [trip for trip in trips if trip.locked or trip.start < now]
    served = sorted({stop.customer for trip in trips for stop in trip.stops if stop.quantity})

    gone = draw.sample(served, draw.randint(1, min(2, len(served))))
    try:
        struck = day.struck(gone)
    except BrokenRuleError:
        assert not is_metric(instance)
    else:
        assert_plans_on(replanned(instance, struck, now, gone), struck)
        assert [name for name, _ in services(struck)] == [
            stop.customer
            for trip in trips
            for stop in trip.stops
            if stop.customer not in gone and any(s.quantity and s.customer not in gone for s in trip.stops)
        ]
        if is_metric(instance) and len(struck) == len(trips):
            assert services(struck) == services(trips, gone)
            assert [(t.start, t.locked) for t in struck] == [(t.start, t.locked) for t in trips]

    broken = draw.choice(trips)
    done = draw.randint(0, sum(stop.quantity > 0 for stop in broken.stops))
    try:
        cut = day.cut(broken.trip, done)
    except BrokenRuleError:
        assert not is_metric(instance)
    else:
        assert_plans_on(replanned(instance, cut, now, withdrawn=[{"vehicle": vehicle, "unit": 1}]), cut)
        earlier = [trip.model_copy(update={"locked": True}) for trip in trips[: broken.trip - 1]]
        assert cut[: broken.trip - 1] == earlier
        assert [stop for trip in cut[broken.trip - 1 :] for stop in trip.stops if stop.quantity] == [
            stop for stop in broken.stops if stop.quantity
        ][:done]

    order = draw.choice(served)
    shorter = day.without(order)
    assert_plans_on(replanned(instance, shorter, now), shorter)
    taken = [stop for trip in trips if trip not in fixed for stop in trip.stops if stop.customer == order]
    try:
        quantity = max((stop.quantity for stop in taken), default=0)
        moved = (
            VehicleDay(instance, vehicle, 1, shorter, now).with_stop(stop(order, quantity))
            if quantity
            else []
        )
    except BrokenRuleError as refused:
        assert all(finding.code in {**RULES, **SENTENCES} for finding in refused.findings)
    else:
        terms = replanned(instance, fixed and shorter, now)
        assert not moved or check_plan(terms, complete_plan(terms, moved)).faults == []
