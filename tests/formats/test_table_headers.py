"""Headers are understood by their words and units, or as the planner maps them."""

import tomllib

import pytest

from splitroute.core.formats.night import read_columns, read_night
from splitroute.core.model import InputError
from tests.formats.nights import as_csv, as_workbook, messages, said, small_night, sole_instance

BASES = {
    "depots": {"id": "D", "x": 0, "y": 0},
    "orders": {"id": "A", "x": 3, "y": 4, "demand": 1},
    "vehicles": {"id": "van", "capacity": 10},
}
MILE = 1.609344


def with_cells(folder, kind, cells):
    """The one row of a table with further cells, and the night."""
    row = BASES[kind] | cells
    night = small_night(folder, **{kind: as_csv([row, row.values()])})
    instance = sole_instance(night)
    return {"depots": instance.depot, "orders": instance.customers[0], "vehicles": instance.vehicles[0]}[
        kind
    ], night


def spellings(kind, field, cell, value, headers):
    return [(kind, header, cell, field, value) for header in headers.split(", ")]


SPELLINGS = [
    *spellings(
        "orders", "service_time", 10, 10, "service_time_min, Unloading (mins), SERVICETIMEMIN, Duration"
    ),
    *spellings("orders", "service_time", 10, 10, "Mins on site, time on site, minutes at stop, unload mins"),
    *spellings("orders", "service_time", 10, 10, "Onsite mins, Mins per drop, Time at site"),
    *spellings("orders", "service_time", 600, 10, "service_seconds, Service time (s), dwellTimeSec"),
    *spellings("orders", "service_time", 0.25, 15, "service time (h), stop_duration_hours"),
    *spellings("orders", "service_time", "1 h 5 min", 65, "service_time"),
    *spellings("orders", "service_time_per_unit", 2, 2, "service_time_per_unit, Minutes per pallet"),
    *spellings("orders", "setup_time", 4, 4, "setup_time, Parking (min), Set-up time"),
    *spellings("orders", "release_time", "7:30", 450, "release_time, Goods ready"),
    *spellings(
        "orders", "time_window", "9:00-10:00", (540, 600), "Delivery window, Opening hours, time_slot"
    ),
    *spellings("orders", "time_window", "9-17", (540, 1020), "Opening hours"),
    *spellings("orders", "time_window", "before 10:00", (0, 600), "time_windows"),
    *spellings("orders", "time_window", "10:00", (0, 600), "Deliver by, deadline, tw_close, Time window to"),
    *spellings("orders", "time_window", 36000, (0, 600), "latest_sec"),
    *spellings("orders", "time_window", "0930", (0, 570), "window_end_hhmm"),
    *spellings("orders", "priority", 3, 3, "priority, Prio, order_priority"),
    *spellings("orders", "priority", "HIGH", 1, "Priority level"),
    *spellings("orders", "priority", "yes", 1, "is_urgent"),
    *spellings("orders", "unserved_penalty", "€7", 7, "unserved_penalty, Carrier rate per unit (EUR)"),
    *spellings("orders", "skills", "fridge; tail lift", ["fridge", "tail lift"], "skills, Required skills"),
    *spellings("orders", "kind", "Pick-up", "pickup", "kind, Order type, Pickup/Delivery"),
    *spellings("orders", "kind", "yes", "pickup", "pickup, is_pickup"),
    *spellings("orders", "max_visits", "no", 1, "Splittable, allow_split"),
    *spellings("vehicles", "speed", 30, 30, "speed km/h, speed_kmh, avg_speed_kmph, Average speed [km/h]"),
    *spellings("vehicles", "speed", 10, 10 * MILE, "speed_mph, Speed (mph), Speed (miles per hour)"),
    *spellings("vehicles", "speed", 10, 36, "speed m/s"),
    *spellings(
        "vehicles", "max_duration", 8, 480, "max_hours, Max. working hours, shift_length_h, Hours per day"
    ),
    *spellings("vehicles", "max_duration", 8, 480, "shift hours, Shift (h), max_operational_hrs"),
    *spellings("vehicles", "max_duration", 480, 480, "max_duration, max_shift_min, max_route_time"),
    *spellings("vehicles", "max_duration", "8:00", 480, "max_hours, max_duration"),
    *spellings("vehicles", "max_distance", 100, 100, "max_distance, max_km, Range (km), max_route_km"),
    *spellings("vehicles", "max_distance", 100, 100 * MILE, "max_miles, Max distance (mi)"),
    *spellings("vehicles", "max_distance", 5000, 5, "max_distance_m"),
    *spellings("vehicles", "max_distance", "100 miles", 100 * MILE, "max_distance"),
    *spellings("vehicles", "max_stops", 9, 9, "max_stops, Maximum number of stops, max orders per day"),
    *spellings("vehicles", "cost_per_hour", 24, 24, "cost_per_hour, Hourly rate, driver_wage_usd, €/h"),
    *spellings("vehicles", "cost_per_hour", 0.5, 30, "cost per minute"),
    *spellings("vehicles", "cost_per_distance", 2, 2, "cost_per_km_usd, Rate/km, variable cost per km"),
    *spellings("vehicles", "cost_per_distance", MILE, 1, "cost_per_mile, $/mile"),
    *spellings("vehicles", "fixed_cost", 50, 50, "fixed_cost_usd, Cost per day, startup_cost"),
    *spellings("vehicles", "shift", "6:00-14:00", (360, 840), "shift hours, Working hours, Shift (h)"),
    *spellings("vehicles", "shift", "14:00", (0, 840), "available_until, shift_end_time, latest_end"),
    *spellings("vehicles", "count", 3, 3, "num_vehicles, Fleet size, available, Number available"),
    *spellings("vehicles", "count", "no", 0, "is_available, Active"),
    *spellings("vehicles", "skills", "fridge|ADR", ["fridge", "ADR"], "skills, Vehicle features"),
    *spellings("depots", "stock", 70, 70, "stock, Inventory, available_stock"),
    *spellings("depots", "time_window", "7:00-19:00", (420, 1140), "time_window, Opening hours, hours"),
    *spellings("depots", "time_window", "19:00", (0, 1140), "window_end, close_time, Closes"),
]


@pytest.mark.parametrize(("kind", "header", "cell", "field", "value"), SPELLINGS)
def test_a_header_is_understood_with_its_unit(tmp_path, kind, header, cell, field, value):
    entry, night = with_cells(tmp_path, kind, {header: cell})
    assert (getattr(entry, field), entry.info) == (pytest.approx(value), {})
    assert ".csv" not in said(night.warnings)
    # What is said of the column, given back as its mapping, reads it the same way.
    mapping = {kind: {it.header: it.field for it in night.columns if it.table == kind}}
    assert read_night(tmp_path, columns=mapping) == night


@pytest.mark.parametrize(
    ("kind", "header", "is_like_a_rule"),
    [
        *(
            ("orders", name, False)
            for name in ("Address", "Phone", "County", "Location", "Type", "Order value")
        ),
        *(("orders", name, True) for name in ("Refrigerated", "max_weight", "Due date", "Assigned driver")),
        *(("vehicles", name, False) for name in ("co2_per_km", "Fuel type", "Mileage", "Year")),
        *(("vehicles", name, True) for name in ("min_stops", "max_speed", "max_height", "max_driving_hours")),
        ("vehicles", "current_load_kg", False),
        ("depots", "capacity", True),
    ],
)
def test_any_other_column_is_info_and_is_never_offered_another_meaning(
    tmp_path, kind, header, is_like_a_rule
):
    cell = "Leeds" if kind == "orders" else "007"
    entry, night = with_cells(tmp_path, kind, {header: cell})
    assert entry.model_dump(exclude_defaults=True) == BASES[kind] | {"info": {header: cell}}
    assert len(night.warnings) == is_like_a_rule
    assert "did you mean" not in said(night.warnings)


@pytest.mark.parametrize(
    ("header", "field"), [("max_distnace", "max_distance"), ("Fixd cost", "fixed_cost"), ("skils", "skills")]
)
def test_a_slip_of_the_pen_gets_a_suggestion(tmp_path, header, field):
    assert f"did you mean '{field}'" in said(with_cells(tmp_path, "vehicles", {header: 5})[1].warnings)


def test_of_limits_that_say_the_same_the_tightest_holds(tmp_path):
    cells = {"max_shift_min": 600, "max_hours": 7.5, "max_duration": 480, "max_km": 170, "max_miles": 100}
    van, _ = with_cells(tmp_path, "vehicles", cells)
    assert (van.max_duration, van.max_distance) == (450, 100 * MILE)


@pytest.mark.parametrize(
    ("kind", "cells", "cause"),
    [
        ("vehicles", {"max_hours": "all day"}, "must be a number"),
        ("vehicles", {"max_hours": -1}, "must be more than 0"),
        ("vehicles", {"max_duration": 8}, "could be hours or minutes"),
        ("vehicles", {"max_stops": 2.5}, "must be a whole number"),
        ("vehicles", {"start_depot_id": "Nowhere"}, "there is no depot"),
        ("vehicles", {"end_depot": "Nowhere"}, "there is no depot"),
        ("vehicles", {"break_duration": 30}, "also needs a time"),
        ("vehicles", {"breaks": "sometimes"}, "must be a break"),
        ("orders", {"priority": "soonish"}, "must be a number, or low"),
        ("orders", {"priority": 1, "unserved_penalty": 5}, "priority"),
        ("orders", {"delivery_start": "12:00", "delivery_end": "9:00"}, "ends before it starts"),
        ("orders", {"deadline": 17}, "hardly minutes"),
        ("orders", {"allowed_depots": "D; Nowhere"}, "there is no depot"),
        ("depots", {"stock": -4}, "must be at least 0"),
        ("depots", {"window_start": "dawn"}, "must be a time"),
    ],
)
def test_a_bad_cell_in_a_column_that_the_first_release_ignored_is_only_a_warning(
    tmp_path, kind, cells, cause
):
    entry, night = with_cells(tmp_path, kind, cells)
    assert cause in said(night.warnings)
    assert set(entry.info.items()) & {(header, str(cell)) for header, cell in cells.items()}


def test_one_bad_cell_costs_the_other_rows_nothing_and_is_a_fault_once_its_column_is_mapped(tmp_path):
    vehicles = "id,capacity,count,max_hours\nvan,10,1,8\ntruck,20,1,long"
    night = small_night(tmp_path, vehicles=vehicles)
    assert [it.max_duration for it in sole_instance(night).vehicles] == [480, None]
    assert said(night.warnings).startswith("vehicles.csv: row 3, column 'max_hours': must be a number")
    mapped = read_night(tmp_path, columns={"vehicles": {"max_hours": "max_duration (hours)"}})
    assert messages(mapped) == ["vehicles.csv: row 3, column 'max_hours': must be a number, not 'long'"]


@pytest.mark.parametrize(
    ("orders", "vehicles", "demand", "capacity", "per_unit", "most"),
    [
        ({"demand_kg": 5}, {"capacity_kg": 90}, 5, 90, {}, {}),
        ({"Weight (kg)": 5}, {"Payload (t)": 1.2}, 5, 1200, {}, {}),
        ({"weight": 500}, {"payload_tonnes": 1.2}, 500, 1200, {}, {}),
        ({"weight_t": 0.5}, {"max_weight_kg": 1200}, 0.5, 1.2, {}, {}),
        ({"weight_kg": 5}, {"capacity_lbs": 1000}, 5, 453.592, {}, {}),
        ({"Demand (lb)": 5}, {"Capacity (lb)": 90}, 5, 90, {}, {}),
        ({"pallets": 5}, {"capacity": 9}, 5, 9, {}, {}),
        ({"demand": 5}, {"max_payload_kg": 90}, 5, 90, {}, {}),
        (
            {"weight_kg": 4, "volume_l": 2},
            {"capacity_kg": 90, "capacity_m3": 3},
            4,
            90,
            {"l": 0.5},
            {"l": 3000},
        ),
        (
            {"Demand (kg)": 4, "Demand (m3)": 2},
            {"Capacity (m3)": 3, "Capacity (kg)": 9},
            4,
            9,
            {"m3": 0.5},
            {"m3": 3},
        ),
        ({"weight_kg": 40, "Pallets": 2}, {"max_kg": 90, "Pallet capacity": 3}, 2, 3, {"kg": 20}, {"kg": 90}),
        ({"qty": 8, "total_kg": 80}, {"capacity_pallets": 5, "max_t": 1}, 8, 5, {"kg": 10}, {"kg": 1000}),
        # Pieces are not held against kilograms.
        ({"qty": 8, "Weight (kg)": 80}, {"Capacity (kg)": 45}, 8, 5, {"kg": 10}, {"kg": 45}),
    ],
)
def test_demand_capacity_and_loads_are_found_among_weights_and_volumes(
    tmp_path, orders, vehicles, demand, capacity, per_unit, most
):
    order, van = {"id": "A", "x": 3, "y": 4} | orders, {"id": "van"} | vehicles
    night = small_night(
        tmp_path, orders=as_csv([order, order.values()]), vehicles=as_csv([van, van.values()])
    )
    [order], [van] = sole_instance(night).customers, sole_instance(night).vehicles
    assert (order.demand, van.capacity, order.load_per_unit, van.max_load) == (
        demand,
        capacity,
        per_unit,
        most,
    )
    mapping = {kind: {it.header: it.field for it in night.columns if it.table == kind} for kind in BASES}
    if "weight" not in orders:
        assert read_night(tmp_path, columns=mapping).depots == night.depots


def test_the_id_is_the_orders_or_the_trucks_own_where_customers_or_types_repeat(tmp_path):
    instance = sole_instance(
        small_night(
            tmp_path,
            orders="Customer,Shipment No,dest_x,dest_y,qty\nShop,S1,1,1,1\nShop,S2,1,1,2",
            vehicles="Type,Licence plate,capacity\nvan,AB 12,9\nvan,CD 77,9",
        )
    )
    assert [(it.id, it.info) for it in instance.customers] == [
        (n, {"Customer": "Shop"}) for n in ("S1", "S2")
    ]
    assert [(it.id, it.count) for it in instance.vehicles] == [("AB 12", 1), ("CD 77", 1)]


DUTCH = {
    "depots": "id,lat,lon\nD,50.8,10.3",
    "orders": "Montag\n\nKlant;Breedte;Lengte;Aantal;Uren\nA;50,9;10,4;3;0,5",
}
FIELDS = {
    "Klant": "id",
    "Breedte": "lat",
    "Lengte": "lon",
    "Aantal": "demand",
    "Uren": "service_time (hours)",
}


def test_a_needed_column_that_is_not_found_gets_the_headers_and_a_mapping_to_start_from(tmp_path):
    with pytest.raises(
        InputError, match="row 3: no column for demand among 'Klant', 'Breedte', 'Lengte'"
    ) as error:
        small_night(tmp_path, **DUTCH)
    start = tomllib.loads(str(error.value).partition("--columns columns.toml:")[2])
    assert start == {"orders": dict.fromkeys(FIELDS, "")}
    assert next((it.header, it.field) for it in read_columns(tmp_path) if it.table == "orders") == (
        "Klant",
        "info",
    )


@pytest.mark.parametrize(
    "text",
    [
        "[orders]\n" + "".join(f'"{header}" = "{field}"\n' for header, field in FIELDS.items()),
        "[orders]\n" + "".join(f'"{field}" = "{header}"\n' for header, field in FIELDS.items()),
        "".join(f'"{header.upper()}" = "{field}"\n' for header, field in FIELDS.items()),
    ],
)
def test_a_mapping_may_be_written_either_way_round_or_for_all_tables(tmp_path, text):
    (tmp_path / "columns.toml").write_text(text, encoding="utf-8-sig")
    night = small_night(tmp_path, {"columns": tmp_path / "columns.toml"}, **DUTCH)
    [order] = sole_instance(night).customers
    assert (order.id, order.lat, order.lon, order.demand, order.service_time) == ("A", 50.9, 10.4, 3, 30)
    assert night.warnings == []


def test_a_mapping_overrules_a_header_and_can_hide_a_column(tmp_path):
    mapping = {
        "orders": {"qty": "info", "Stück": "demand", "Margin": "ignore", "priority": "info", "Gone": "kind"}
    }
    night = small_night(
        tmp_path, {"columns": mapping}, orders="id,x,y,qty,Stück,Margin,priority\nA,1,1,7,2,9,1"
    )
    [order] = sole_instance(night).customers
    assert (order.demand, order.priority, order.info) == (2, 0, {"qty": "7", "priority": "1"})
    assert said(night.warnings) == "orders.csv: has no column for the mapping 'Gone' = 'kind'"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[orders]\nx = 'demnad'", "columns.toml: .*'demnad' is no field of orders; did you mean 'demand'"),
        ("[orders]\nx = 'capacity'", "is no field of orders; known are id, "),
        ("[orders]\nx = 'lat'\ny = 'lat'", "both 'x' and 'y' are mapped to lat"),
        ("[order]\nx = 'y'", "did you mean 'orders'"),
        ("[orders]\nx = 3", "must be text"),
        ("Lengte = lon", "is not TOML"),
    ],
)
def test_a_bad_mapping_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "columns.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        small_night(tmp_path, {"columns": tmp_path / "columns.toml"})


@pytest.mark.parametrize(
    ("names", "files"),
    [
        (("warehouses", "deliveries", "trucks"), {}),
        (("Hub list", "delivery_orders_monday", "Delivery trucks"), {}),
        (("Lager", "Aufträge", "LKW"), {"depots": "Lager", "orders": "Aufträge", "vehicles": "lkw"}),
    ],
)
def test_files_and_sheets_go_by_their_usual_names_or_as_mapped(tmp_path, names, files):
    sheets = {name: [list(row), list(row.values())] for name, row in zip(names, BASES.values(), strict=True)}
    for name, rows in sheets.items():
        (tmp_path / f"{name}.csv").write_text(as_csv(rows))
    (tmp_path / "stops.csv").write_text("what an earlier run wrote")
    assert sole_instance(read_night(tmp_path, columns={"files": files})).customers[0].id == "A"
    as_workbook(sheets).save(tmp_path / "monday.xlsx")
    assert (
        sole_instance(read_night(tmp_path / "monday.xlsx", columns={"files": files})).customers[0].id == "A"
    )


@pytest.mark.parametrize(
    ("demand", "capacity", "converted"),
    [
        ("litres", "capacity (kL)", 5000),
        ("Volume (mL)", "capacity_hl", 500_000),
        ("weight (quintal)", "Payload (t)", 50),
        ("weight_oz", "capacity_lbs", 80),
    ],
)
def test_a_capacity_in_a_rarer_unit_is_converted(tmp_path, demand, capacity, converted):
    night = small_night(tmp_path, orders=f"id,x,y,{demand}\nA,3,4,1", vehicles=f"id,{capacity}\nvan,5")
    assert sole_instance(night).vehicles[0].capacity == converted


@pytest.mark.parametrize(("status", "warned"), [("Cancelled", True), ("on hold", True), ("open", False)])
def test_an_order_that_was_called_off_is_not_planned_silently(tmp_path, status, warned):
    _, night = with_cells(tmp_path, "orders", {"Order status": status})
    assert any(f"says {status!r}, but all rows are planned" in text for text in night.warnings) == warned
