"""Neither a mend, nor a row that is left out, nor a late row changes how any other cell is read."""

import random

import pytest

from splitroute.producer.night.api import Changes, night_from_files
from splitroute.producer.night.apply import apply
from tests.cli.shell import CASES

NUMBERS = ["1.200", "2,500", "80.5", "7,25", "1.000.000", "12", "ca. 80", "0.125"]
CELLS = {
    "Quantity": NUMBERS,
    "Unloading (min)": ["1.200", "1,100", "2.5", "7,5", "ten", ""],
    "Deliver by": ["8.30", "12", "600", "9.5", "14:00", "noon", ""],
    "latest": ["05/06/2031 9:00", "13/06/2031 9:00", "06/13/2031 9:00", "soon", ""],
    "Prio class": ["A", "B", "C", "gold", "7", ""],
    "open_from;open_to": ["8:00;12:00", "8:00;14:00", "8:00;late", "8:00;ask", "8:00;"],
    "Type": ["pickup", "delivery", "shop", "inn", "farm", ""],
}


def orders_of(night):
    return {key.id: order.model_dump(exclude={"info"}) for key, order in night.all_orders.items()}


def night_of(orders, depots="id;x;y\nD;0;0"):
    tables = {"depots.csv": depots, "orders.csv": orders, "vehicles.csv": "id;capacity\ntruck;9000000"}
    return night_from_files({name: text.encode() for name, text in tables.items()})


def edited(night, row, column=None, value=""):
    return apply(night, Changes(edits=[{"table": "orders", "row": row, "column": column, "value": value}]))


@pytest.mark.parametrize("typed", ["80.5", "80,5"])
def test_a_typed_number_is_read_by_itself(typed):
    night = edited(night_from_files(CASES / "exports" / "one-mend-changes-others"), 4, 5, typed)
    assert [order.demand for order in night.orders.values()] == [1200, 2500, 80.5, 800]


def test_a_typed_number_that_is_in_doubt_has_its_columns_mark():
    night = edited(night_from_files(CASES / "exports" / "one-mend-changes-others"), 4, 5, "1.080")
    assert night.orders["North", "F3"].demand == 1080


@pytest.mark.parametrize("header", CELLS)
@pytest.mark.parametrize("change", ["mend", "leave out", "late row"])
def test_the_other_rows_stay_as_they_were_read(header, change):
    draw, compared = random.Random(header + change), 0
    head = "id;x;y;Quantity" if header == "Quantity" else f"id;x;y;demand;{header}"
    start = "1;1;" if header == "Quantity" else "1;1;1;"
    for _ in range(25):
        rows = [f"{name};{start}{draw.choice(CELLS[header])}" for name in "ABCD"]
        night, value = night_of("\n".join([head, *rows])), draw.choice(CELLS[header])
        if change == "late row":
            try:
                after = apply(
                    night, Changes(late_orders=[("late.csv", f"{head}\nL;{start}{value}".encode())])
                )
            except ValueError as refusal:
                assert "late.csv" in str(refusal)
                continue
        else:
            after = edited(night, 2, head.count(";") + 1 if change == "mend" else None, value.split(";")[-1])
        was, now = ({name: orders_of(each).get(name) for name in "BCD"} for each in (night, after))
        assert was == now, (rows, value)
        compared += 1
    assert compared > 5


def test_mending_away_the_earliest_date_does_not_move_the_night():
    night = night_of("id;x;y;demand;latest\nA;1;1;1;2031-05-06 23:00\nB;1;1;1;2031-05-07 1:00")
    night = edited(night, 2, 5, "2031-05-07 2:00")
    assert [order.time_window for order in night.orders.values()] == [(0, 1560), (0, 1500)]
    assert "first_day_kept" in [finding.code for finding in night.all_findings]


@pytest.mark.parametrize(
    ("table", "column", "value"), [("orders", 5, "crane"), ("vehicles", 3, "ring twice"), ("vehicles", 3, "")]
)
@pytest.mark.parametrize("needs", ["crane", "ring"])
def test_a_mend_neither_makes_nor_unmakes_a_column_of_skills(table, column, value, needs):
    tables = {
        "depots": "id;x;y\nD;0;0",
        "orders": f"id;x;y;demand;Special equipment\nA;1;1;1;{needs}\nB;1;1;1;ring twice",
        "vehicles": "id;capacity;Equipment\nT1;5;crane\nT2;5;",
    }
    night = night_from_files({f"{name}.csv": text.encode() for name, text in tables.items()})
    after = apply(night, Changes(edits=[{"table": table, "row": 2, "column": column, "value": value}]))
    assert orders_of(after)["B"] == orders_of(night)["B"]


def test_a_mend_does_not_turn_a_plane_into_the_globe():
    night = night_of("id;location;demand\nA;(3, 4);1\nB;(5 6 7);1", depots="id;location\nD;(0, 0)")
    assert edited(night, 3, 2, "(5.5, 6.5)").orders["D", "A"].x == 3


def test_the_only_cell_of_a_column_can_be_mended():
    night = edited(night_of("id;x;y;demand;Deliver by\nA;1;1;1;noon"), 2, 5, "12:00")
    assert night.orders["D", "A"].time_window == (0, 720)


def test_a_mend_cannot_move_the_night_to_an_earlier_day():
    night = night_of("id;x;y;demand;latest\nA;1;1;1;2031-05-06 9:00\nB;1;1;1;soon")
    night = edited(night, 3, 5, "2031-05-05 9:00")
    [error] = [finding for finding in night.all_findings if finding.severity == "error"]
    assert (error.where.row, night.all_orders["D", "A"].time_window) == (3, (0, 540))


def test_leaving_out_a_truck_makes_no_type_of_the_other():
    tables = {
        "depots": "id,x,y\nD,0,0",
        "orders": "id,x,y,demand\nA,3,4,1",
        "vehicles": "id,capacity\nT1,5\nT2,x",
    }
    night = night_from_files({f"{name}.csv": text.encode() for name, text in tables.items()})
    night = apply(night, Changes(edits=[{"table": "vehicles", "row": 3}]))
    assert [vehicle.count for vehicle in night.vehicles.values()] == [1]


def test_a_late_row_goes_by_the_id_that_the_whole_table_has():
    header = "Ticket No;Customer;x;y;qty"
    night = night_of(f"{header}\nT1;Acme;1;1;2\nT2;Acme;2;2;3")
    night = apply(night, Changes(late_orders=[("late.csv", f"{header}\nT1;Acme;1;1;5".encode())]))
    assert {name: order["demand"] for name, order in orders_of(night).items()} == {"T1": 5, "T2": 3}
