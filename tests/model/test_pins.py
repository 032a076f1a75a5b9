"""Pins and vehicles that are away, in the model: what is refused, and what the check demands."""

import pytest

from splitroute.core.model import InputError, parse_instance, warnings_for
from splitroute.core.model.standing import standing_routes
from tests.model.samples import faults, on_a_line, plan, route, timed

LOCKED = {"locked": True}


def truck(unit, **fields):
    return {"vehicle": "truck", "unit": unit, **fields}


def pin(unit, quantity=None, customer="A"):
    return truck(unit, customer=customer, quantity=quantity)


def trip(unit, quantity, **fields):
    return route(("A", quantity), distance=20, unit=unit, **fields)


def replanning(*pins, **fields):
    fleet = {"count": 3, "max_trips": 3}
    return on_a_line({"A": (10, {"demand": 6})}, fleet, earlier_plan={"pins": list(pins), **fields})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (replanning(pin(1, customer="a")), "pins[0].customer: there is no customer 'a'; did you mean 'A'?"),
        (replanning(pin(1) | {"vehicle": "truk"}), "pins[0].vehicle: there is no vehicle 'truk'; did you"),
        (replanning(pin(4), routes=[trip(4, 6)]), "pins[0].unit: is 4, but the count of 'truck' is 3"),
        (replanning(pin(1, 0)), "pins[0].quantity: must be more than 0"),
        (replanning(pin(1) | {"qantity": 1}), "did you mean 'quantity'?"),
        (replanning(pin(1, 7)), "pins[0]: the pins of 'A' come to 7, but its demand is 6"),
        (replanning(pin(1), pin(2, 0.5)), "pins[1]: the pins of 'A' come to 6.5, but its demand is 6"),
        (replanning(pin(1, 1), pin(1, 2)), "pins[1]: 'A' is already pinned to 'truck' unit 1 by pins[0]"),
        (
            replanning(pin(1, 3), routes=[trip(1, 2) | LOCKED, trip(1, 4, trip=2)], withdrawn=[truck(1)]),
            "pins[0]: 'truck' unit 1 has yet to bring 1 of 'A', but it is withdrawn",
        ),
        (
            replanning(pin(1, 3), routes=[trip(2, 4) | LOCKED]),
            "has yet to bring 3 of 'A', but the locked trips of other vehicles leave it only 2",
        ),
        (replanning(away=[truck(1, until=5) | {"vehicle": "van"}]), "away[0].vehicle: there is no vehicle"),
        (replanning(away=[truck(4, until=5)]), "away[0].unit: is 4, but the count of 'truck' is 3"),
        (replanning(away=[truck(1, until="soon")]), "away[0].until: must be a number of minutes or a time"),
    ],
)
def test_a_fault_names_its_place_and_cause(data, message):
    with pytest.raises(InputError) as caught:
        parse_instance(data)
    assert message in str(caught.value)


def test_locked_trips_may_fulfil_the_pin_of_a_withdrawn_vehicle_and_take_the_free_rest():
    data = replanning(pin(1, 2), routes=[trip(1, 2) | LOCKED, trip(2, 4) | LOCKED], withdrawn=[truck(1)])
    assert len(standing_routes(parse_instance(data))) == 2


def test_unused_they_are_not_written_and_used_they_count_for_times_and_decimals():
    plain = parse_instance(replanning(away=[]))
    assert plain.earlier_plan.model_dump().keys() == {"routes", "withdrawn", "now", "change_cost"}
    used = parse_instance(replanning(pin(1, 2.5), away=[truck(1, until="01:00")]))
    assert [(each.has_times, each.decimals) for each in (plain, used)] == [(False, 0), (True, 1)]


@pytest.mark.parametrize(
    ("pins", "trips", "broken"),
    [
        ([pin(1)], [trip(1, 2), trip(1, 4, trip=2)], []),
        ([pin(1)], [trip(1, 5), trip(2, 1)], [(1, 1, 0)]),
        ([pin(1)], [trip(2, 6)], [(1, 6, 0)]),
        ([pin(1, 4)], [trip(1, 6)], []),
        ([pin(1, 4)], [trip(2, 2)], []),
        ([pin(1, 4)], [trip(2, 2), trip(3, 1)], [(1, 4, 3)]),
        ([pin(1, 2), pin(2, 2)], [trip(1, 4), trip(2, 2)], []),
        ([pin(1, 2), pin(2, 2)], [trip(1, 5), trip(2, 1)], [(2, 1, 0)]),
        ([pin(1, 2), pin(2, 2)], [trip(3, 3)], [(1, 2, 1), (2, 2, 1)]),
    ],
)
def test_a_pinned_quantity_may_be_unserved_but_no_other_vehicle_may_bring_it(pins, trips, broken):
    missing = 6 - sum(each["stops"][0]["quantity"] for each in trips)
    unserved = [{"customer": "A", "quantity": missing, "reason": "no room"}] * (missing > 0)
    stated = plan(*trips) | {"unserved": unserved, "status": "partial" if missing else "complete"}
    assert faults(replanning(*pins), stated) == [
        f"customer 'A': vehicle 'truck' unit {unit} brings {lacking} less than is pinned to it, "
        f"and other vehicles leave it only {left}"
        for unit, lacking, left in broken
    ]


def test_an_unlocked_trip_before_a_locked_one_does_not_stand_if_it_takes_anothers_pin():
    routes = [trip(2, 4), trip(2, 1, trip=2) | LOCKED]
    kept = (standing_routes(parse_instance(replanning(pin(1, pinned), routes=routes))) for pinned in (1, 2))
    assert list(map(len, kept)) == [2, 1]


def test_a_vehicle_that_is_away_begins_no_unlocked_trip_before_it_is_back():
    leaves_at_60 = timed(60, [("A", 6, 70, 70, 70)], 80, distance=20)

    def judged(*away, **fields):
        return faults(replanning(away=list(away), **fields), plan(leaves_at_60))

    assert judged(truck(1, until=60), truck(2, until=500)) == []
    assert judged(truck(1, until=61), routes=[leaves_at_60 | LOCKED]) == []
    [fault] = judged(truck(1, until=61), truck(1, until=5))
    assert "the start cannot be at 60, before minute 61" in fault


def test_a_return_that_looks_like_seconds_gets_a_warning():
    [warning] = warnings_for(parse_instance(replanning(away=[truck(1, until=39_600)])))
    assert warning.startswith("vehicles that are away come back at minute 39,600")
