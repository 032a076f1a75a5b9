"""Tables as routing programs lay them out, and which column is the id."""

from pathlib import Path

import pytest

from splitroute.core.formats.night import read_night
from splitroute.core.model import InputError
from tests.formats.nights import messages, small_night, sole_instance

CASES = Path(__file__).parents[1] / "cases"
REFUSED = {"route4me": "no column for capacity among", "vroom": "no column for coordinates"}
ASKED = {"google-csv": ["loadDemand1Type", "loadLimit1Type"]}


@pytest.mark.parametrize("case", sorted({path.name for path in (CASES / "vendors").iterdir()} - {*REFUSED}))
def test_each_layout_holds_the_same_two_orders_and_one_van(case):
    night = read_night(CASES / "vendors" / case)
    instance = sole_instance(night)
    assert [
        (it.id, it.lat, it.lon, it.demand, it.time_window, it.service_time) for it in instance.customers
    ] == [
        ("A1", 50.9, 10.4, 4, (480, 720), 10),
        ("A2", 50.7, 10.2, 3, (540, 900), 15),
    ]
    assert [(van.capacity, van.shift[0]) for van in instance.vehicles] == [(10, 420)]
    asked = [question.where.header for question in night.questions if question.code == "column_unused"]
    assert asked == ASKED.get(case, [])


@pytest.mark.parametrize("case", REFUSED)
def test_a_layout_that_leaves_too_much_open_is_refused_with_its_cause(case):
    with pytest.raises(InputError, match=REFUSED[case]):
        read_night(CASES / "vendors" / case)


def test_plural_headers_are_the_demand_and_the_capacity():
    instance = sole_instance(read_night(CASES / "exports" / "vendor-headers-refused"))
    assert (instance.customers[0].demand, instance.vehicles[0].capacity) == (4, 6)


def test_a_programs_header_only_fills_a_gap(tmp_path):
    night = small_night(tmp_path, orders="id,x,y,pallets,Delivery\nA,1,1,2,7")
    assert sole_instance(night).customers[0].demand == 2


def test_a_number_for_each_job_beats_a_name_that_stands_for_two_places():
    night = read_night(CASES / "exports" / "job-number-is-not-the-id")
    assert [(it.id, it.info) for it in sole_instance(night).customers] == [
        (name, {"Customer Name": "Acme"}) for name in ("J1", "J2")
    ]
    assert any("'Job Reference Number' was taken as the id" in note for note in night.notes)


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ("Docket,Customer,x,y,qty\nK-1,Acme,1,1,2\nK-2,Acme,2,2,3", {"K-1": 2, "K-2": 3}),
        ("Ticket No,Client,x,y,qty\n7,Acme,1,1,2\n7,Acme,1,1,1\n8,Acme,2,2,3", {"7": 3, "8": 3}),
        ("Ticket No,Name,x,y,qty,latest\n7,Acme,1,1,2,9:00\n8,Acme,1,1,3,15:00", {"7": 2, "8": 3}),
        ("Line No,Phone No,Booking Ref No,x,y,qty\n1,123,70,1,1,2\n2,456,80,2,2,3", {"70": 2, "80": 3}),
        ("Ticket No,Customer,x,y,qty\n7,Acme,1,1,2\n8,Best,2,2,3", {"Acme": 2, "Best": 3}),
        ("Ticket No,Customer,x,y,qty\n7,Acme,1,1,2\n8,Acme,1.0,1,3\n9,Acme,,,1", {"Acme": 6}),
    ],
)
def test_the_id_is_chosen_by_what_the_columns_hold(tmp_path, orders, expected):
    customers = sole_instance(small_night(tmp_path, orders=orders)).customers
    assert {order.id: order.demand for order in customers} == expected


@pytest.mark.parametrize("header", ["Order No,Ticket No", "Customer,Line No", "Customer,Postcode"])
def test_an_id_at_two_places_stays_a_bad_row_if_no_column_is_better(tmp_path, header):
    night = small_night(tmp_path, orders=f"{header},x,y,qty\nA,N1,1,1,2\nA,N2,2,2,3")
    assert "is already the id in row 2, at another place" in messages(night)[0]
