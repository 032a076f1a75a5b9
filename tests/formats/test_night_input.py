"""Which depot a row belongs to, and what a bad row costs."""

import json

import pytest

from splitroute.core.formats.night import read_night
from splitroute.core.model import InputError, limits
from tests.formats.nights import messages, night_with, save
from tests.model.samples import small

HEAD = "id,depot,x,y,demand\n"
GOOD_IN_BONN = "ok,Bonn,99,1,5\n"


def planned(night):
    return {d.name: [customer.id for customer in d.instance.customers] for d in night.depots if d.instance}


def test_all_bad_rows_are_told_at_once_and_cost_only_their_own_depot(tmp_path):
    rows = "A,Köln,1,1,-2\nB,Köln,1,,many\n\nC,Köln,1,1,1\nC,köln,1,2,1\nD,,1,1,\nE,Kölln,1,1,1\nF,,,,1\n"
    night = night_with(tmp_path, orders=HEAD + rows + GOOD_IN_BONN)
    assert planned(night) == {"Bonn": ["ok"]}
    assert [message.removeprefix("orders.csv: ") for message in messages(night)] == [
        "row 2, column 'demand': must be at least 0, not -2",
        "row 3, column 'demand': must be a number, not 'many'",
        "row 3, column 'y': is empty",
        "row 6, column 'id': 'C' is already the id in row 5, at another place",
        "row 7, column 'demand': is empty",
        "row 8, column 'depot': there is no depot 'Kölln'; did you mean 'Köln'?",
        "row 9, column 'x': is empty",
        "row 9, column 'y': is empty",
    ]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('"A,Köln,1,1,1,\n', "quotation mark"),
        ("A,Köln,1,5,2,3,note\n", "has 7 cells, but the header has 6"),
        ("A,Köln,1,5,2,3,\n", "has 7 cells, but the header has 6"),
        ("A,Köln,1,1,1000000000,\n", "trips; the limit is 100,000"),
    ],
)
def test_a_row_that_would_spoil_or_shift_others_is_a_fault_of_its_own(tmp_path, row, cause):
    night = night_with(tmp_path, orders=f'id,depot,x,y,demand,note\n{row}ok,Bonn,99,1,5,"two\nlines"\n')
    [message] = messages(night)
    assert planned(night) == {"Bonn": ["ok"]}
    assert message.startswith("orders.csv: row 2") and cause in message


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"depots": "id,x,y\nKöln,zero,0\nBonn,100,0"}, "depots.csv: row 2, column 'x'"),
        ({"depots": "id,x,y\nKöln,0,0\nBonn,100,0\nKöln,1,1"}, "already the id in row 2"),
        ({"vehicles": "id,depot,capacity\nt,Köln,0\nt,Bonn,9"}, "vehicles.csv: row 2, column 'capacity'"),
        ({"vehicles": "id,depot,capacity\nt,Bonn,9"}, "depot 'Köln' has orders but no vehicles"),
    ],
)
def test_a_bad_depot_or_fleet_costs_only_that_depot(tmp_path, table, cause):
    night = night_with(tmp_path, orders=HEAD + "A,Köln,1,1,1\n" + GOOD_IN_BONN, **table)
    [message] = messages(night)
    assert (planned(night), cause in message) == ({"Bonn": ["ok"]}, True)


def test_the_nearest_depot_is_measured_on_the_globe_and_a_swapped_customer_gets_a_warning(tmp_path):
    night = night_with(
        tmp_path,
        depots="id,lat,lon\nnorth,71.5,20\neast,70,23",
        orders="id,depot,lat,lon,demand\nA,,70,20,1\nB,north,20,71.4,1",
        vehicles="id,capacity\ntruck,5",
    )
    assert planned(night) == {"north": ["B"], "east": ["A"]}
    [warning] = night.warnings
    assert warning.startswith("depot 'north': customer 'B'") and "swapped" in warning


@pytest.mark.parametrize("row", ["B,,x,1,1", "B,,,,1", "B,,1,1,5,5,5"])
def test_in_a_night_of_one_depot_a_row_with_a_bad_place_stops_that_depot(tmp_path, row):
    tables = {"depots": "id,x,y\nD,0,0", "vehicles": "id,capacity\nvan,9"}
    night = night_with(tmp_path, orders=f"{HEAD}A,,1,1,1\n{row}", **tables)
    assert (planned(night), night.faults) == ({}, [])
    assert messages(night)[0].startswith("orders.csv: row 3")


def test_counted_vehicles_need_a_depot(tmp_path):
    night = night_with(tmp_path, vehicles="id,capacity,count\ntruck,5000,\nvan,5,2")
    assert list(planned(night)) == ["Köln", "Bonn"]
    assert "row 3: needs a depot" in messages(night)[0]


@pytest.mark.parametrize("header", ["Mins in queue", "Gate wait (secs)", "Tipping hrs"])
def test_a_length_of_time_that_is_not_understood_looks_like_a_rule(tmp_path, header):
    warning = night_with(tmp_path, orders=f"id,x,y,demand,{header}\nA,1,1,1,5").warnings[0]
    assert f"{header!r} looks like a rule" in warning


def test_unused_columns_and_files_are_listed(tmp_path):
    (tmp_path / "old.csv").write_text("")
    night = night_with(tmp_path, orders="id,x,y,demand,max_vists,Phone,\nA,1,1,1,1,555,stray")
    assert [warning.rpartition("/")[2] for warning in night.warnings] == [
        "orders.csv: column 'max_vists' was not used; did you mean 'max_visits'? "
        "(it holds values such as '1')",
        "orders.csv: column 7 has no header, and was not used",
        "vehicles.csv: column 'max_kg' looks like a rule, but was not used "
        "(it holds loads such as '3500', '900')",
        "files that were not read: old.csv",
    ]
    assert night.notes[0].endswith("shown on the sheets: 'max_vists', 'Phone'")


@pytest.mark.parametrize(
    ("on_orders", "on_vehicles", "load", "per_unit"),
    [
        ("kg_per_unit", "max_kg", "kg", 20),
        ("load_per_unit.m3", "max_load.m3", "m3", 20),
        ("Volume per unit", "Max volume", "m3", 20),
        ("total_weight", "payload_kg", "kg", 5),
        ("Weight (kg)", "Capacity (kg)", "kg", 5),
        ("cages", "max_cages", "cages", 5),
    ],
)
def test_load_columns_are_paired_by_the_load_that_they_name(tmp_path, on_orders, on_vehicles, load, per_unit):
    orders, vehicles = (
        f"id,x,y,demand,notes,{on_orders}\nA,1,1,4,a,20",
        f"id,capacity,notes,{on_vehicles}\nt,9,b,50",
    )
    instance = night_with(tmp_path, orders=orders, vehicles=vehicles).depots[0].instance
    assert (instance.customers[0].load_per_unit, instance.vehicles[0].max_load) == (
        {load: per_unit},
        {load: 50},
    )


def test_a_weight_that_may_be_a_units_or_limits_nothing_gets_a_warning(tmp_path):
    warnings = "\n".join(night_with(tmp_path, orders="id,x,y,demand,weight,volume\nA,1,1,4,20,1").warnings)
    assert "'weight' was read as the whole order's" in warnings
    assert "'volume' limits nothing" in warnings


def test_every_optional_field_has_a_column(tmp_path):
    night = night_with(
        tmp_path,
        orders="id,x,y,demand,max_visits,min_delivery,lot_size,service_time,time_window\n"
        "A,1,1,8,2,3,4,5 min,8:00-1 PM",
        vehicles="id,capacity,fixed_cost,cost_per_distance,speed,max_trips,reload_time,shift_start\n"
        "t,9,€7,2,40,3,0:20,6:00",
    )
    [order], [truck] = night.depots[0].instance.customers, night.depots[0].instance.vehicles
    assert (order.max_visits, order.min_delivery, order.lot_size, order.service_time) == (2, 3, 4, 5)
    assert (truck.fixed_cost, truck.cost_per_distance, truck.speed, truck.max_trips) == (7, 2, 40, 3)
    assert (order.time_window, truck.reload_time, truck.shift) == ((480, 780), 20, (360, limits.MAX_MINUTES))


@pytest.mark.parametrize(("demand", "ids"), [(5, ["A", "B"]), (4, ["A", "B", "Total"])])
def test_a_row_of_totals_is_left_out_but_a_customer_of_that_name_is_not(tmp_path, demand, ids):
    assert (
        planned(night_with(tmp_path, orders=f"{HEAD}A,,1,1,2\nB,,1,1,3\nTotal,,2,2,{demand}"))["Köln"] == ids
    )


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"orders": "id,x,y\n"}, "orders.csv: row 1: no column for demand among 'id', 'x', 'y'"),
        ({"orders": "id,x,y,qty,quantity\n"}, "both 'qty' and 'quantity' could be the demand"),
        ({"orders": "id,x,y,demand,service time (days)\n"}, "must be in minutes"),
        ({"orders": "A,1,1,1"}, "has no header row"),
        (
            {"orders": "", "depots": "id\nD"},
            "(?s)depots.csv: row 1: no column for coordinates.*orders.csv: is empty",
        ),
        ({"orders": "id,x,y,demand" + "," * 9000 + "far\n" + "A,1,1,1\n" * 3000}, "cells; the limit is"),
        ({"orders": HEAD + "\n" * (limits.MAX_TABLE_ROWS + 1)}, "rows; the limit is 1,048,576"),
    ],
)
def test_a_table_that_cannot_be_read_at_all_stops_the_night(tmp_path, tables, message):
    with pytest.raises(InputError, match=message):
        night_with(tmp_path, **tables)


def test_a_folder_must_have_each_table_once(tmp_path):
    with pytest.raises(InputError, match="monday: cannot be read: No such file"):
        read_night(tmp_path / "monday")
    with pytest.raises(InputError, match="holds no instance files"):
        read_night(tmp_path)
    (save(tmp_path) / "depots.csv").rename(tmp_path / "orders.tsv")
    with pytest.raises(InputError, match="could each be the orders"):
        read_night(tmp_path)
    (tmp_path / "orders.tsv").unlink()
    with pytest.raises(InputError, match="has no file of depots"):
        read_night(tmp_path)


def test_a_folder_of_instance_files_gives_a_depot_for_each(tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(small(name="north")))
    (tmp_path / "b.json").write_text(json.dumps(small({"demand": -1})))
    (tmp_path / "c.sd").write_text("1 5 3 0 0 1 1")
    (tmp_path / "README.txt").write_text("Monday")
    night = read_night(tmp_path)
    assert planned(night) == {"north": ["A"], "c": ["1"]}
    assert messages(night) == ["b.json: customers[0].demand (id 'A'): must be at least 0, not -1"]
