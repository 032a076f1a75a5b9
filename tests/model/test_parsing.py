import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from splitroute.core.model import (
    InputError,
    Instance,
    Options,
    Plan,
    limits,
    parse_instance,
    parse_options,
    parse_plan,
    warnings_for,
)
from tests.model.samples import shuttles, small

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def refusal(data, parse=parse_instance):
    with pytest.raises(InputError) as caught:
        parse(data)
    return str(caught.value)


def case(name):
    return json.loads((CASES / f"{name}.json").read_text())


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["group"] == "bad"])
def test_a_bad_case_is_refused_with_its_cause(name):
    assert EXPECTED[name]["error_names"] in refusal(case(name))


@pytest.mark.parametrize("name", [name for name in EXPECTED if EXPECTED[name]["group"] != "bad"])
def test_a_good_case_survives_a_round_trip_through_json(name):
    instance = parse_instance(case(name))
    assert parse_instance(json.loads(instance.model_dump_json(exclude_none=True))) == instance


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (small({"demand": True}), "customers[0].demand (id 'A'): must be a number, not true"),
        (small({"demand": "12"}), "must be a number, not '12'"),
        (small({"x": float("nan")}), "customers[0].x (id 'A'): must be a finite number"),
        (small({"demand": 0.1234567}), "0.1234567 has more than 6 decimals"),
        (small({"demand": 2e9}), "must be at most 1,000,000,000"),
        (small({"max_visits": True}), "must be a whole number, not true"),
        (small({"max_visits": 1.5}), "must be a whole number, not 1.5"),
        (small({"lot_size": 0}), "must be more than 0"),
        (small({"id": ""}), "must not be empty"),
        (small({"id": "\ud800"}), "must be valid Unicode"),
        (small({"time_window": ["12:00", "08:00"]}), "ends before it starts"),
        (small({"time_window": ["8h", 600]}), 'a time such as "08:30"'),
        (small({"max_vists": 1}), "unknown field; did you mean 'max_visits'?"),
        (small({"qty": 1}), "unknown field; did you mean 'demand'?"),
        (small(vehicle={"Speed": 1}), "vehicles[0].Speed (id 'truck'): unknown field; did you mean 'speed'?"),
        (small(vehicle={"capacity": 5e-324}), "more than 6 decimals"),
        (small(vehicle={"return_to_depot": "no"}), "must be true or false"),
        (small(osrm_url="http://localhost"), "osrm_url: unknown field; known are name, depot"),
        (small({"y": None}), "has x; give either x and y, or lat and lon"),
        (small({"x": None, "y": None}), "needs x and y, or lat and lon"),
        (small(depot={"id": "D", "lat": 1, "lon": 2}), "the places before it have lat and lon"),
        (small(vehicles=[]), "vehicles: must not be empty"),
        (small(vehicles=[{"id": 1, "capacity": 1}, {"id": "1", "capacity": 2}]), "already the id"),
        (small(distances=[[0, 1], [1]]), "distances: must be square"),
        (small(distances=[[0, -1], [1, 0]]), "distances[0][1]: must be at least 0"),
        (small(vehicle={"durations": [[0]]}), "vehicles[0].durations (id 'truck'): has 1 rows"),
        (small(seed_customers=["B"]), "seed_customers[0]: there is no customer 'B'"),
        (small(rounding="up"), "must be 'none', 'nearest' or 'tenth_down', not 'up'"),
    ],
)
def test_a_fault_names_its_place_and_cause(data, message):
    assert message in refusal(data)


def test_all_faults_are_told_at_once_under_the_name_of_the_file():
    with pytest.raises(InputError) as caught:
        parse_instance(small({"demand": -1}, {"capacity": 0}), "north.json")
    assert [line.split(" ")[:2] for line in str(caught.value).splitlines()] == [
        ["north.json:", "customers[0].demand"],
        ["north.json:", "vehicles[0].capacity"],
    ]


def test_control_characters_in_ids_and_fields_do_not_reach_a_message():
    assert refusal(small({"id": "\x1b[2J", "\x07": 1})).isprintable()


def test_values_are_stored_in_their_plain_form():
    customer = {"id": 7, "demand": 0.1 + 0.2, "max_visits": 2.0, "time_window": ["8:30", "26:00"]}
    [stored] = parse_instance(small(customer)).customers
    assert (stored.id, stored.demand, stored.max_visits, stored.time_window) == ("7", 0.3, 2, (510, 1560))


@pytest.mark.parametrize("diagonal", [None, -1, 1e99, float("inf"), "-"])
def test_the_diagonal_is_ignored_whatever_it_holds(diagonal):
    assert parse_instance(small(distances=[[diagonal, 1], [None, diagonal]])).distances == [[0, 1], [None, 0]]


def test_whole_numbers_come_back_whole():
    instance = parse_instance(small({"demand": 12.0, "time_window": [0, 60]}, distances=[[0, 5.0], [5, 0]]))
    assert "." not in instance.model_dump_json() + parse_plan(shuttles(8.0, 4.0)).model_dump_json()


@pytest.mark.parametrize(
    "data",
    [
        small({"demand": 1e9}, {"capacity": 1}),
        small({"demand": 1e9}, {"capacity": 1, "count": 2}),
        small({"demand": 1e6, "load_per_unit": {"kg": 1}}, {"capacity": 1e6, "max_load": {"kg": 2}}),
        small({"demand": 1}, {"capacity": 0.000001}),
        small({"demand": 1e9}, vehicles=[{"id": 1, "capacity": 1e6, "count": 1}, {"id": 2, "capacity": 1}]),
    ],
)
def test_orders_that_need_too_many_trips_are_refused(data):
    assert "customers[0].demand (id 'A')" in (message := refusal(data))
    assert "trips; the limit is 100,000" in message


@pytest.mark.parametrize(
    "data",
    [
        small({"demand": 1e6}, vehicles=[{"id": "bike", "capacity": 1}, {"id": "truck", "capacity": 1000}]),
        small({"demand": 1e6, "load_per_unit": {"kg": 5}}, {"capacity": 1000, "max_load": {"kg": 2}}),
        small({"demand": limits.MAX_TRIPS}, {"capacity": 1}),
    ],
)
def test_a_small_vehicle_is_no_fault_if_it_is_not_needed_too_often(data):
    assert parse_instance(data).customers[0].demand == data["customers"][0]["demand"]


def test_ten_thousand_customers_with_thousands_of_vehicles_pass():
    customers = [{"id": k, "x": k, "y": 0, "demand": 70} for k in range(10_000)]
    vehicles = [{"id": k, "capacity": 100 + k % 7, "count": 2} for k in range(4000)]
    assert len(parse_instance(small(customers=customers, vehicles=vehicles)).vehicles) == 4000


def test_sizes_past_the_limits_are_refused():
    [customer] = small()["customers"]
    assert "the limit is 50,000" in refusal(small(customers=[customer] * (limits.MAX_CUSTOMERS + 1)))
    assert "the limit is 5,001" in refusal(small(distances=[[]] * (limits.MAX_MATRIX_PLACES + 1)))
    heavy = [customer | {"id": k, "demand": 1e9} for k in range(1001)]
    assert "total demand" in refusal(small(customers=heavy, vehicle={"capacity": 1e9}))


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("time_limit", 0),
        ("time_limit", float("inf")),
        ("time_limit", limits.MAX_TIME_LIMIT + 1),
        ("searches", limits.MAX_SEARCHES + 1),
        ("seed", -1),
        ("seed", 2**64),
        ("iterations", 10**30),
        ("max_visits", 0),
        ("method", "fast"),
    ],
)
def test_options_are_bounded(field, value):
    assert refusal({field: value}, parse_options).startswith(f"{field}: must be")


def test_a_misspelt_option_gets_a_suggestion():
    assert "did you mean 'time_limit'?" in refusal({"timelimit": 1}, parse_options)


@pytest.mark.parametrize("model", [Instance, Options, Plan])
def test_the_schema_describes_every_field_and_its_example_is_accepted(model):
    schema = model.model_json_schema()
    assert all("description" in field for field in schema["properties"].values())
    assert isinstance(model.model_validate(schema["examples"][0]), model)


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2),
    max_leaves=4,
)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.data(), ANY_JSON)
def test_any_value_in_any_field_is_refused_clearly_or_kept_exactly(choices, value):
    data = small()
    valid = parse_instance(data)
    part, model = choices.draw(
        st.sampled_from(
            [
                (data, valid),
                (data["customers"][0], valid.customers[0]),
                (data["vehicles"][0], valid.vehicles[0]),
            ]
        )
    )
    part[choices.draw(st.sampled_from(list(type(model).model_fields)))] = value
    try:
        instance = parse_instance(data)
    except InputError as error:
        assert all(fault.place and fault.cause.isprintable() for fault in error.faults)
    else:
        assert parse_instance(json.loads(instance.model_dump_json())) == instance


def test_a_load_that_no_vehicle_limits_gets_a_warning():
    instance = parse_instance(small({"load_per_unit": {"kgs": 1}}, {"max_load": {"kg": 100}}))
    assert warnings_for(instance) == [
        "orders have the load 'kgs', but no vehicle's max_load limits it; did you mean 'kg'?"
    ]


@pytest.mark.parametrize(
    ("lat", "lon", "warning"),
    [
        (7.1, 50.7, "with lat and lon swapped it would be 26 km"),
        (0, 0, "swapped or mistyped"),
        (51.5, 7.5, None),
    ],
)
def test_a_customer_absurdly_far_from_the_depot_gets_a_warning(lat, lon, warning):
    near = [{"id": k, "lat": 50.9 + k / 1000, "lon": 6.9, "demand": 1} for k in range(5)]
    customers = [*near, {"id": "far", "lat": lat, "lon": lon, "demand": 1}]
    found = warnings_for(
        parse_instance(small(depot={"id": "D", "lat": 50.9, "lon": 6.9}, customers=customers))
    )
    assert ["'far'" in text and warning in text for text in found] == ([True] if warning else [])
