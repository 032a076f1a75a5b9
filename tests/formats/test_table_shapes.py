"""The shapes that exports have: a list of customers, several files, dates, and no table of depots."""

import datetime
import io
import random
from pathlib import Path

import pytest

from splitroute.core.formats.night import files_in
from splitroute.core.model import InputError
from splitroute.producer.night.api import Changes, night_from_files, night_from_rows
from splitroute.producer.night.apply import apply
from splitroute.producer.night.sentences import line_of
from splitroute.producer.service.bodies import Body
from splitroute.producer.service.nights.forms import Form
from splitroute.producer.service.nights.preview import preview_of
from tests.formats.nights import as_csv, as_workbook

CASES = Path(__file__).parents[1] / "cases" / "exports"
BASE = {"depots": "id,x,y\nD,0,0", "vehicles": "id,capacity,count\nvan,5000,9"}
ORDERS = "id,x,y,demand\nA,1,1,1\nB,2,2,2"
LIST = "Nr;Name;x;y;Opening hours;Note\nK1;Baker;1,5;2;8:00-12:00;ring\nK2;Inn;3;4;9:00-10:00;\nK3;Mill;5;6;;"
KEYED = "order,Qq,demand\nA,K2,1\nB,K1,2\nC,K1,3"
DATED = "id,x,y,demand,Delivery date\nA,1,1,1,{}\nB,2,2,2,{}\nA,1,1,4,{}"
TWO_DEPOTS = "id,x,y\nWest,0,0\nEast,{},0"


def files_of(**tables):
    """`orders_old` is the file `orders old.csv`. None takes a table away."""
    texts = {name.replace("_", " "): text for name, text in (BASE | tables).items() if text is not None}
    return {f"{name}.csv": text.encode() for name, text in texts.items()}


def read(columns=None, options=None, **tables):
    return night_from_files(files_of(**tables), columns=columns, **(options or {}))


def saved(**sheets):
    rows = {name: [line.split(",") for line in text.split("\n")] for name, text in sheets.items()}
    as_workbook(rows).save(content := io.BytesIO())
    return content.getvalue()


def demands(night):
    return {key.id: order.demand for key, order in night.orders.items()}


def places(night):
    return {key.id: (order.x, order.y) for key, order in night.orders.items()}


def homes(night):
    return {key.id: key.depot for key in night.orders}


def depots(night):
    found = (group.instance.depot for group in night.groups)
    return {depot.id: (depot.x, depot.y) if depot.lat is None else (depot.lat, depot.lon) for depot in found}


def lines(night, severity="error"):
    return [line_of(finding, "page") for finding in night.all_findings if finding.severity == severity]


def answered(night, code):
    """The night after each answer to its only question, which every answer ends."""
    [question] = night.questions
    assert question.code == code and line_of(question, "page")
    nights = []
    for answer in question.answers:
        nights.append(apply(night, Changes(columns=answer.columns, options=answer.options)))
        assert nights[-1].questions == []
        assert not answer.is_assumed or demands(nights[-1]) == demands(night)
    assert sum(answer.is_assumed for answer in question.answers) == 1
    return nights


# A list of customers


@pytest.mark.parametrize("name", ["customers", "Client_list", "sites"])
def test_orders_take_place_hours_and_notes_from_the_list(name):
    night = read(orders=KEYED, **{name: LIST})
    assert places(night) == {"A": (3, 4), "B": (1.5, 2), "C": (1.5, 2)}
    order = night.orders["D", "B"]
    assert (order.time_window, order.info) == ((480, 720), {"Qq": "K1", "Name": "Baker", "Note": "ring"})
    assert lines(night) + lines(night, "warning") + lines(night, "question") == []


def test_an_orders_own_cell_wins():
    orders = (
        "id,customer,demand,location,window_start,window_end,Note\nA,K1,1,7; 8,13:00,14:00,back\nB,K1,2,,,,"
    )
    night = read(orders=orders, customers=LIST)
    assert places(night) == {"A": (7, 8), "B": (1.5, 2)}
    assert [(order.time_window, order.info["Note"]) for order in night.orders.values()] == [
        ((780, 840), "back"),
        ((480, 720), "ring"),
    ]


def test_the_key_may_be_the_orders_only_id_and_lose_its_zeros():
    night = read(orders="Zz,demand\n7,1\n12,2", customers="code,x,y\n007,1,2\n012,3,4")
    assert places(night) == {"7": (1, 2), "12": (3, 4)}


def test_an_order_without_a_place_is_a_bad_row_of_its_own_file():
    night = read(orders=KEYED + "\nD,K9,1\nE,,1\nF,K4,1", customers=LIST + "\nK4;Kiosk;;;;")
    assert lines(night) == [
        "orders.csv: row 5, column 'Qq': 'K9' is not in customers.csv, and the order has no place of its own",
        "orders.csv: row 6, column 'Qq': is empty, so the order has no place",
        "orders.csv: row 7, column 'Qq': 'K4' has no place in row 5 of customers.csv, "
        "and the order has none of its own",
    ]


def test_a_bad_cell_of_the_list_is_told_once_and_can_be_mended():
    files = files_of(orders=KEYED, customers=LIST.replace("1,5", "near"))
    [problem] = preview_of(Changes(files=files)).problems
    assert (problem.table, problem.source, problem.row, problem.column) == (
        "customers",
        "customers.csv",
        2,
        3,
    )
    assert problem.cells[:3] == ["K1", "Baker", "near"]
    edit = {"table": "customers", "row": 2, "column": 3, "value": "9"}
    night = apply(night_from_files(files), Changes(edits=[edit]))
    assert (lines(night), places(night)["C"]) == ([], (9, 2))
    longer = LIST.replace("1,5", "near").replace("\nK1", "\nK0;New;0;1;;\nK1")
    assert places(apply(night, Changes(files={"customers.csv": longer.encode()})))["C"] == (9, 2)


def test_a_customer_who_is_listed_twice_at_two_places_is_a_bad_row():
    night = read(orders=KEYED, customers=LIST + "\nK2;Inn;3;9;9:00-10:00;\nK3;Mill;0;0;;")
    assert lines(night) == [
        "customers.csv: row 5, column 'y': differs from row 3, which is the same customer's"
    ]


def test_late_rows_and_new_tables_go_on_using_the_list():
    night = apply(
        read(orders=KEYED, customers=LIST), Changes(late_orders=[{"order": "L", "Qq": "K3", "demand": 1}])
    )
    assert places(night)["L"] == (5, 6)
    night = apply(night, Changes(files={"customers.csv": LIST.replace("5;6", "7;7").encode()}))
    night = apply(night, Changes(files={"orders.csv": b"order,Qq,demand\nZ,K2,1"}))
    assert places(night) == {"Z": (3, 4), "L": (7, 7)}
    with pytest.raises(InputError, match=r"late orders orders\.csv.*'K8' is not in customers\.csv"):
        apply(night, Changes(late_orders=[{"order": "M", "Qq": "K8", "demand": 1}]))


def test_the_lists_columns_can_be_mapped():
    columns = {"customers": {"Ost": "x", "Nord": "y", "Qz": "service_time (hours)"}}
    night = read(columns, orders=KEYED, customers="Nr,Ost,Nord,Qz\nK1,1,2,0.5\nK2,3,4,1")
    assert [(order.x, order.service_time) for order in night.orders.values()] == [(3, 60), (1, 30), (1, 30)]


def test_a_question_about_the_lists_column_is_answered_for_the_list():
    night = read(orders=KEYED, customers="Nr,x,y,Zq\nK1,1,2,8:00-9:00\nK2,3,4,9:00-11:00")
    [question] = night.questions
    assert (question.where.source, question.where.column) == ("customers.csv", 4)
    assert question.answers[0].columns == {"customers": {"Zq": "time_window"}}
    assert answered(night, "column_unused")[0].orders["D", "A"].time_window == (540, 660)


def test_a_cell_of_the_list_that_cannot_be_read_is_asked_about_once():
    night = read(orders=KEYED, customers=LIST.replace("8:00-12:00", "mornings"))
    assert [(question.where.source, question.where.row) for question in night.questions] == [
        ("customers.csv", 2)
    ]


def test_the_list_may_be_in_another_language_than_the_files_beside_it():
    assert places(read(orders=KEYED, Kunden=LIST))["A"] == (3, 4)


def test_the_list_may_be_hidden_and_in_another_language():
    book = as_workbook({name: [line.split(",") for line in text.split("\n")] for name, text in BASE.items()})
    for name, text in ("orders", KEYED), ("Kunden", "Nr,x,y,Öffnungszeiten\nK1,1,2,8:00-9:00\nK2,3,4,"):
        sheet = book.create_sheet(name)
        for line in text.split("\n"):
            sheet.append(line.split(","))
    book["Kunden"].sheet_state = "hidden"
    book.save(content := io.BytesIO())
    night = night_from_files({"night.xlsx": content.getvalue()})
    assert (places(night)["A"], night.orders["D", "B"].time_window) == ((3, 4), (480, 540))


def test_each_file_of_orders_finds_its_places_in_its_own_way():
    others = {"orders_b": "id,Client,demand\nY,K3,1", "orders_c": "id,x,y,demand\nZ,9,9,1"}
    night = read(orders_a=KEYED, customers=LIST, **others)
    assert places(night) == {"A": (3, 4), "B": (1.5, 2), "C": (1.5, 2), "Y": (5, 6), "Z": (9, 9)}
    assert night.questions == []


def test_a_key_in_doubt_is_asked_for():
    listed = "id,x,y\n1,1,1\n2,2,2"
    nights = answered(read(orders="id,Qq,demand\n1,2,5\n2,1,6", customers=listed), "which_customer_key")
    assert [places(night)["1"] for night in nights] == [(2, 2), (1, 1)]
    assert read(orders="id,customer,demand\n1,2,5\n2,1,6", customers=listed).questions == []


def test_a_list_that_shares_no_key_is_refused_only_if_it_is_needed():
    with pytest.raises(InputError, match=r"customers\.csv: none of its columns has the values"):
        read(orders="id,demand\nA,1", customers=LIST)
    night = read(orders=ORDERS, clients=LIST)
    assert (demands(night), night.questions) == ({"A": 1, "B": 2}, [])
    assert lines(night, "warning")[0].startswith("clients.csv: was not used")


def test_customers_with_quantities_are_still_the_orders():
    assert demands(read(customers=ORDERS)) == {"A": 1, "B": 2}
    assert demands(read(customers=ORDERS, deliveries="id,x,y,demand\nZ,1,1,1")) == {"A": 1, "B": 2}
    assert demands(
        apply(read(orders="id,x,y,demand\nZ,1,1,1"), Changes(files={"customers.csv": ORDERS.encode()}))
    ) == {"A": 1, "B": 2}


@pytest.mark.parametrize("seed", range(8))
def test_moving_columns_to_a_list_changes_no_order(seed):
    chance = random.Random(seed)
    header = ["id", "demand", "x", "y", "window_start", "window_end", "service_time", "max_visits"]
    rows = [
        [
            f"A{n}",
            n + 1,
            chance.randint(1, 99) / 4,
            n,
            f"{chance.randint(6, 9)}:30",
            "17:00",
            n % 3 * 5,
            1 + n % 2,
        ]
        for n in range(12)
    ]
    moved = [2, 3, *chance.sample(range(4, 8), chance.randint(0, 4))]
    chance.shuffle(moved)
    orders = [[cell for index, cell in enumerate(row) if index not in moved] for row in (header, *rows)]
    listed = [[row[0], *(row[index] for index in moved)] for row in (header, *chance.sample(rows, 12))]
    night = read(orders=as_csv(orders), customers=as_csv(listed, ";"))
    assert (night.orders, night.questions) == (read(orders=as_csv([header, *rows])).orders, [])


# Several files of orders

NORTH = "id,x,y,Weight (kg),service_time,window_end\nA,1,1,1.200,5,600\nTotal,,,1.2,,"
SOUTH = "Service time (hours);Weight (t);location;Order;latest;Phone\n0,5;1,25;3,5 4;B;14:00;555\n;{};5 6;C;;"


def test_each_file_keeps_its_columns_marks_and_units():
    night = read(
        orders_north=NORTH, orders_south=SOUTH.format("2,000"), vehicles="id,capacity (kg)\nvan,5000"
    )
    assert demands(night) == {"A": 1.2, "B": 1250, "C": 2000}
    order = night.orders["D", "B"]
    assert (order.x, order.service_time, order.time_window, order.info) == (
        3.5,
        30,
        (0, 840),
        {"Phone": "555"},
    )
    assert night.questions == []


def test_each_files_rows_are_told_mended_and_left_out_under_its_own_name():
    files = files_of(orders_north=NORTH, orders_south=SOUTH.format("much"))
    preview = preview_of(Changes(files=files))
    [problem] = preview.problems
    assert (problem.table, problem.source, problem.row, problem.column) == (
        "orders",
        "orders south.csv",
        3,
        2,
    )
    assert [table.table for table in preview.tables].count("orders") == 2
    row = {"table": "orders", "source": "orders south.csv", "row": 3}
    night = night_from_files(files)
    mended = apply(night, Changes(edits=[row | {"column": 2, "value": "3"}]))
    assert demands(mended)["C"] == 3000
    assert demands(apply(mended, Changes(files={"orders north.csv": b"id,x,y,kg\nZ,1,1,1"}))) == {
        "Z": 1,
        "B": 1250,
        "C": 3000,
    }
    assert demands(apply(mended, Changes(files={"orders.csv": ORDERS.encode()}))) == {"A": 1, "B": 2}
    left = apply(night, Changes(edits=[row]))
    assert list(demands(left)) == ["A", "B"]
    assert any(line.startswith("orders south.csv: row 3 was left out") for line in lines(left, "warning"))
    with pytest.raises(InputError, match=r"no table of orders from 'other\.csv'"):
        apply(night, Changes(edits=[row | {"source": "other.csv"}]))


@pytest.mark.parametrize("first", ["weight,unit\nA,1,1,1,t", "weight\n,,,t\nA,1,1,1", "kg\nA,1,1,1000"])
@pytest.mark.parametrize("second", ["weight,unit\nB,1,1,2,t", "weight\n,,,kg\nB,1,1,2000", "tonnes\nB,1,1,2"])
def test_units_may_stand_anywhere_in_each_file(first, second):
    night = read(orders_a=f"id,x,y,{first}", orders_b=f"id,x,y,{second}", vehicles="id,capacity (kg)\nv,5000")
    capacity = night.vehicles["D", "v"].capacity
    assert ([order.demand / capacity for order in night.orders.values()], night.questions) == ([0.2, 0.4], [])


def test_a_late_row_changes_an_order_of_any_file():
    night = read(orders_1=ORDERS, orders_2="demand,id,y,x\n3,C,3,3")
    assert demands(apply(night, Changes(late_orders=[{"id": "C", "demand": 9}]))) == {"A": 1, "B": 2, "C": 9}


def test_sheets_of_orders_and_of_customers_are_read_from_one_workbook():
    book = saved(
        **BASE,
        **{"Orders am": KEYED, "Orders pm": "order,Qq,demand\nD,K1,4"},
        Customers="Nr,x,y\nK1,1,2\nK2,3,4",
    )
    assert places(night_from_files({"night.xlsx": book})) == {
        "A": (3, 4),
        "B": (1, 2),
        "C": (1, 2),
        "D": (1, 2),
    }


@pytest.mark.parametrize(
    "tables",
    [
        {"orders_1": ORDERS, "orders_2": ORDERS},
        {"orders_2031-05-05": ORDERS, "orders_2031-05-06": "id,x,y,demand\nC,1,1,1"},
        {"orders_new": ORDERS, "orders_old": "id,x,y,demand\nC,1,1,1"},
    ],
)
def test_what_may_be_yesterdays_copy_is_refused(tables):
    with pytest.raises(InputError, match="could each be the orders"):
        read(**tables)
    assert sum(demands(read({"night": {"further_orders": "add up"}}, **tables)).values()) > 3


@pytest.mark.parametrize("name", ["orders_old", "deliveries"])
def test_a_file_with_a_worse_name_is_asked_about_and_doubles_nothing(name):
    night = read(orders=ORDERS, **{name: "id,x,y,demand\nA,1,1,7\nC,3,3,3"})
    assert [*map(demands, answered(night, "may_be_more_orders"))] == [
        {"A": 1, "B": 2},
        {"A": 1, "B": 2, "C": 3},
    ]


@pytest.mark.parametrize("stops", ["", "what,ever\n1,2", "vehicle,trip,id,quantity\nvan,1,A,1"])
def test_a_file_that_holds_no_orders_raises_no_question(stops):
    night = read(orders=ORDERS, stops=stops)
    assert (night.questions, lines(night, "warning")) == ([], ["files that were not read: stops.csv"])


def test_quantities_of_two_kinds_are_not_added():
    with pytest.raises(InputError, match="measures something else"):
        read(orders_1="id,x,y,pallets\nA,1,1,1", orders_2="id,x,y,kg\nB,1,1,1")


# Dates


@pytest.mark.parametrize(
    "cells",
    [
        ("2031-05-06", "2031-05-06", "2031-05-07"),
        ("06.05.2031", "06.05.2031", "07.05.2031"),
        ("5/6/2031", "5/6/2031", "5/7/2031"),
        ("Tue 6 May 2031", "20310506", "May 7 2031"),
    ],
)
def test_several_dates_are_asked_about_and_chosen_from(cells):
    night = read(orders=DATED.format(*cells))
    nights = answered(night, "several_dates")
    assert [*map(demands, nights)] == [{"A": 1, "B": 2}, {"A": 4}, {"A": 5, "B": 2}]
    assert [each.date for each in nights] == [datetime.date(2031, 5, 6), datetime.date(2031, 5, 7), None]
    assert lines(nights[0], "warning") == []
    assert demands(apply(nights[0], Changes(options={"date": "2031-05-07"}))) == {"A": 4}


def test_each_file_writes_its_dates_in_its_own_way():
    tables = {
        "orders_a": "id,x,y,demand,date\nA,1,1,1,5/6/2031\nB,1,1,1,5/13/2031",
        "orders_b": "id,x,y,demand,Ship date\nC,1,1,1,06.05.2031\nD,1,1,1,13.05.2031",
    }
    assert list(demands(read(options={"date": "2031-05-06"}, **tables))) == ["A", "C"]


def test_a_date_that_no_row_has_is_refused_with_the_dates():
    with pytest.raises(InputError, match="no row is for 2031-05-09; the dates are 2031-05-06, 2031-05-07"):
        read(options={"date": "2031-05-09"}, orders=DATED.format("2031-05-06", "2031-05-07", "2031-05-07"))


def test_day_and_month_are_asked_for_where_both_ways_find_rows():
    night = read(
        options={"date": "2031-05-06"}, orders=DATED.format("06/05/2031", "05/06/2031", "05/06/2031")
    )
    assert [*map(demands, answered(night, "day_or_month_first"))] == [{"A": 1}, {"B": 2, "A": 4}]


@pytest.mark.parametrize("header", ["Order date", "Created", "window_start", "Best before"])
def test_other_dates_choose_nothing(header):
    time = " 8:00" if header == "window_start" else ""
    orders = f"id,x,y,demand,{header}\nA,1,1,1,2031-05-06{time}\nB,2,2,2,2031-05-07{time}"
    night = read(options={"date": "2031-05-06"}, orders=orders)
    assert demands(night) == {"A": 1, "B": 2}
    assert "several_dates" not in [question.code for question in read(orders=orders).questions]


def test_near_dates_under_an_unknown_header_are_asked_about():
    orders = DATED.format("2031-05-06", "2031-05-07", "2031-05-07").replace("Delivery date", "Wzz")
    assert demands(answered(read(orders=orders), "several_dates")[0]) == {"A": 1}
    night = read(options={"date": "2031-05-06"}, orders=orders)
    assert [*map(demands, answered(night, "may_be_delivery_dates"))] == [{"A": 1}, {"A": 5, "B": 2}]


def test_a_row_without_a_readable_date_is_not_dropped():
    orders = DATED.format("2031-05-06", "", "2031-05-07") + "\nC,3,3,3,soon\nTotal,,,10,"
    night = read(options={"date": "2031-05-06"}, orders=orders)
    assert demands(night) == {"A": 1, "B": 2}
    assert lines(night) == [
        "orders.csv: row 5, column 'Delivery date': must be a date such as 2031-05-06, not 'soon'"
    ]
    assert any("row 3, column 'Delivery date': has no date" in line for line in lines(night, "warning"))


def test_a_late_row_changes_only_the_chosen_dates_order():
    night = read(
        options={"date": "2031-05-06"}, orders=DATED.format("2031-05-06", "2031-05-06", "2031-05-07")
    )
    night = apply(
        night, Changes(late_orders=[{"id": "A", "demand": 8}, {"id": "L", "x": 1, "y": 1, "demand": 1}])
    )
    assert demands(night) == {"A": 8, "B": 2, "L": 1}
    assert not any("has no date" in line for line in lines(night, "warning"))


def test_a_distributors_days_plan_alone_and_together():
    header = "Date,ClientID,Lat,Lon,Kg,ProductType\n"
    day = "{0},71,4.687,-74.066,30,Chilled\n{0},71,4.687,-74.066,{1},Dry\n{0},72,4.697,-74.203,44,Dry"
    days = {
        f"sales_{date}_demand": header + day.format(date, kg)
        for date, kg in (("2024-06-04", 25), ("2024-06-05", 5))
    }
    options = {"depot": "4.7,-74.1"}
    alone = read(None, options, depots=None, **dict([max(days.items())]))
    together = read(None, options | {"date": "2024-06-05"}, depots=None, **days)
    assert demands(alone) == {"71": 35, "72": 44}
    assert (together.orders, together.date, depots(together)) == (
        alone.orders,
        alone.date,
        {"Depot": (4.7, -74.1)},
    )
    assert [question.code for question in read(None, options, depots=None, **days).questions][:1] == [
        "several_dates"
    ]


# No table of depots


@pytest.mark.parametrize(
    ("orders", "expected"),
    [
        ("id,x,y,demand\nA,1,1,1\nDepot,5,6,", {"Depot": (5, 6)}),
        ("id,type,x,y,demand\nW,Warehouse,5,6,0\nA,shop,1,1,1", {"W": (5, 6)}),
        ("id,x,y,demand\n0,5,6,0\nA,1,1,1", {"0": (5, 6)}),
        ("id,depot,x,y,demand\nA,Hof,1,1,1\nHof,,5,6,0", {"Hof": (5, 6)}),
    ],
)
def test_the_depot_may_be_a_row_among_the_orders(orders, expected):
    night = read(depots=None, orders=orders)
    assert (depots(night), demands(night), night.questions) == (expected, {"A": 1}, [])


def test_a_bad_cell_of_the_depots_row_names_the_orders_and_can_be_mended():
    night = read(depots=None, orders="demand,id,x,y\n1,A,1,1\n0,Depot,here,6")
    [where] = [finding.where for finding in night.all_findings if finding.severity == "error"]
    assert (where.table, where.source, where.row, where.column) == ("orders", "orders.csv", 3, 3)
    edit = {"table": "orders", "row": 3, "column": 3, "value": "5"}
    assert depots(apply(night, Changes(edits=[edit]))) == {"Depot": (5, 6)}


def test_the_depots_may_be_where_the_vehicles_start():
    vehicles = "id,capacity,Start latitude,Start longitude\nV1,9,50,10\nV2,9,51,10\nV3,9,50,10"
    night = read(depots=None, vehicles=vehicles, orders="id,lat,lon,demand\nA,50.1,10,1\nB,50.9,10,1")
    assert (depots(night), night.questions) == ({"Depot 1": (50, 10), "Depot 2": (51, 10)}, [])
    assert sorted(night.vehicles) == [("Depot 1", "V1"), ("Depot 1", "V3"), ("Depot 2", "V2")]


def test_a_start_may_be_one_cell_and_the_end_too():
    vehicles = 'id,capacity,start location,end_coordinates\nV,9,"50.5, 10","50.5, 10"'
    night = read(depots=None, vehicles=vehicles, orders="id,lat,lon,demand\nA,50.1,10,1")
    assert (depots(night), night.questions) == ({"Depot": (50.5, 10)}, [])


def test_a_start_at_no_depot_is_asked_about():
    vehicles = "id,capacity,start_x,start_y\nV1,9,90,0\nV2,9,0,0"
    night = read(depots=TWO_DEPOTS.format(100), vehicles=vehicles, orders="id,x,y,demand\nA,1,1,9\nB,99,1,1")
    assert sorted(answered(night, "starts_at_no_depot")[0].vehicles) == [("East", "V1"), ("West", "V2")]


def test_the_depot_may_be_given_and_moved():
    rows = {
        "orders": [{"id": "A", "x": 1, "y": 1, "demand": 1}],
        "vehicles": [{"id": "v", "capacity": 5, "depot": "Hof"}],
    }
    night = night_from_rows(**rows, depot=(300, 4))
    assert depots(night) == {"Hof": (300, 4)}
    assert depots(apply(night, Changes(options={"depot": "5, 6"}))) == {"Hof": (5, 6)}
    assert "was not used" in lines(read(options={"depot": "5,6"}, orders=ORDERS), "warning")[0]
    for wrong in "north", "95,10", [1, 2, 3], [float("nan"), 1]:
        with pytest.raises(InputError, match="depot"):
            read(options={"depot": wrong}, depots=None, orders="id,lat,lon,demand\nA,1,1,1")


@pytest.mark.parametrize(
    ("tables", "options", "missing"),
    [
        ({"depots": None, "vehicles": None}, {}, ["depots", "vehicles"]),
        ({"depots": None, "vehicles": None}, {"depot": [1, 2]}, ["vehicles"]),
        ({"depots": None, "orders": ORDERS + "\nHome Depot,3,3,0"}, {}, ["depots"]),
        ({"depots": None}, {"depot": [1, 2]}, []),
    ],
)
def test_the_preview_says_which_tables_are_missing(tables, options, missing):
    preview = preview_of(Changes(files=files_of(**{"orders": ORDERS} | tables), options=options))
    assert (preview.missing, bool(preview.refusals)) == (missing, bool(missing))
    assert "--depot" not in "".join(preview.refusals)
    assert [
        column.field for table in preview.tables if table.table == "orders" for column in table.columns
    ] == ["id", "x", "y", "demand"]


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"depots": "x,y\n5,6"}, {"Depot": (5, 6)}),
        ({"depots": "id,x,y\n,5,6"}, {"Depot": (5, 6)}),
        (
            {"depots": "x,y\n0,0\n3,3", "vehicles": "id,capacity\nvan,9"},
            {"Depot 1": (0, 0), "Depot 2": (3, 3)},
        ),
        (
            {"depots": "Qq,x,y\nN,0,0\nS,3,3", "vehicles": "id,capacity,depot\nv,9,N\nw,9,S"},
            {"N": (0, 0), "S": (3, 3)},
        ),
    ],
)
def test_depots_need_no_ids(tables, expected):
    assert depots(read(orders=ORDERS, **tables)) == expected


def test_the_cases_of_depots():
    def case(name):
        night = night_from_files(files_in(CASES / name))
        assert lines(night) + lines(night, "question") == []
        return night

    assert sorted(case("vehicle-start-coordinates").vehicles) == [("North", "V2"), ("South", "V1")]
    assert homes(case("end-depot-takes-orders")) == {"Baker": "West", "Inn": "West"}
    assert [*map(list, case("matrix-calls-it-depot").groups[0].instance.distances)] == [
        [0, 10, 10],
        [10, 0, 10],
        [10, 10, 0],
    ]
    assert (depots(night := case("depot-is-an-order-row")), demands(night)) == ({"0": (0, 0)}, {"1": 4})
    assert list(depots(case("depot-without-id")).values()) == [(50, 10)]


@pytest.mark.parametrize("edits", [[], [{"table": "depots", "row": 3}]])
def test_the_orders_of_a_depot_with_a_bad_row_go_to_others_only_with_a_question(edits):
    tables = {"depots": TWO_DEPOTS.format("far"), "vehicles": "id,capacity\nvan,9"}
    night = apply(read(orders="id,depot,x,y,demand\nA,West,1,1,1\nB,,99,1,1", **tables), Changes(edits=edits))
    assert [*map(homes, answered(night, "stranded_orders"))] == [{"A": "West", "B": "West"}, {"A": "West"}]
    assert read(orders="id,depot,x,y,demand\nA,West,1,1,1", **tables).questions == []


@pytest.mark.parametrize("edits", [[], [{"table": "depots", "row": 3}]])
@pytest.mark.parametrize("depots", ["x,y\nWest,0,0,9:00\nEast,100,0", "x_y\nWest,0 0,9:00\nEast,100 0"])
def test_a_bad_row_that_gives_a_place_holds_back_only_the_orders_nearest_to_it(edits, depots):
    text = "id," + depots.replace("\n", ",window_end\n", 1) + ",never"
    tables = {"depots": text, "vehicles": "id,capacity\nvan,9"}

    def night_of(orders, **choices):
        columns = {"depots": {"window_end": "window_end"}, "night": choices}
        return apply(read(columns, orders=orders, **tables), Changes(edits=edits))

    orders = "id,x,y,demand\nA,1,1,1\nB,99,1,1"
    assert [question.code for question in night_of(orders).questions] == ["stranded_orders"]
    assert homes(night_of(orders, stranded_orders="unplanned")) == {"A": "West"}
    assert homes(night_of(orders, stranded_orders="nearest depot")) == {"A": "West", "B": "West"}
    assert night_of(ORDERS).questions == []


def test_the_orders_of_a_depot_without_vehicles_go_to_others_only_with_a_question():
    tables = {"depots": TWO_DEPOTS.format(100), "vehicles": "id,capacity,depot\nvan,9,West"}
    nights = answered(read(orders="id,x,y,demand\nA,1,1,1\nB,99,1,1", **tables), "stranded_orders")
    assert [homes(night)["B"] for night in nights] == ["West", "East"]
    assert read(orders=ORDERS, **tables).questions == []


# Beside a workbook


@pytest.mark.parametrize("name", ["night.xlsx", "orders.xlsx"])
def test_a_single_file_takes_the_place_of_a_sheet(name):
    book = {name: saved(**BASE, orders=ORDERS), "empty.xlsx": saved(Sheet1="")}
    night = night_from_files(book | {"vehicles.csv": b"id,capacity\nbike,3", "stops.csv": b"id\n1"})
    assert (list(night.vehicles), demands(night)) == ([("D", "bike")], {"A": 1, "B": 2})
    assert f"vehicles.csv: was read as the vehicles, in place of those of {name}" in lines(night, "note")


def test_a_file_adds_the_table_that_a_workbook_lacks():
    book = {"night.xlsx": saved(depots=BASE["depots"], orders=KEYED)}
    assert preview_of(Changes(files=book)).missing == ["vehicles"]
    night = night_from_files(book | files_of(depots=None, customers=LIST))
    assert places(night)["A"] == (3, 4)


# Signs for yes and no


@pytest.mark.parametrize(
    ("header", "signs", "visits"),
    [
        ("주문번호,x,y,수량,분할", ["X", "x"], [1, 1]),
        ("주문번호,x,y,수량,분할", ["O", "X"], [None, 1]),
        ("주문번호,위도,경도,수량,splittable", ["○", "X"], [None, 1]),
        ("id,x,y,demand,splittable", ["X", "no"], [None, 1]),
    ],
)
def test_a_cross_is_no_in_a_korean_table(header, signs, visits):
    depots = "id,lat,lon\nD,1,1" if "위도" in header else BASE["depots"]
    orders = "{}\nA,1,1,1,{}\nB,1,1,1,{}".format(header, *signs)
    night = read({"분할": "may_split"}, orders=orders, depots=depots)
    assert ([order.max_visits for order in night.orders.values()], night.questions) == (visits, [])


def test_a_korean_column_of_cancellations_is_asked_about_and_read_by_its_signs():
    night = read(orders="주문번호,x,y,수량,취소\nA,1,1,1,O\nB,1,1,2,X")
    assert demands(answered(night, "rows_called_off")[0]) == {"B": 2}


# The id of several files


@pytest.mark.parametrize("way", [1, -1])
def test_several_files_go_by_one_column_of_ids(way):
    header = "Ticket No,Customer,x,y,qty\n"
    first, second = ["T1,Acme,1,1,1\nT2,Acme,2,2,2", "T3,Acme,3,3,3\nT4,Inn,4,4,4"][::way]
    night = read(orders_north=header + first, orders_south=header + second)
    assert demands(night) == {"T1": 1, "T2": 2, "T3": 3, "T4": 4}
    assert [order.info for key, order in night.orders.items() if key.id == "T4"] == [{"Customer": "Inn"}]


def test_an_id_that_repeats_in_another_file_gives_way_to_one_that_suits_both():
    header = "Slip No,Ticket No,x,y,qty\n"
    night = read(orders_north=header + "S1,T1,1,1,1", orders_south=header + "S2,T2,2,2,2\nS2,T3,3,3,3")
    assert demands(night) == {"T1": 1, "T2": 2, "T3": 3}


# Answers, totals and depots among other shapes


def test_answers_may_be_pasted_one_after_the_other(tmp_path):
    pasted = '  [orders]\r\n  "Qq" = "info"\r\n  "Zz" = "priority"\n\t[ orders ] # again\n"Qq" = "demand"\n'
    (tmp_path / "columns.toml").write_text(pasted)
    night = read(tmp_path / "columns.toml", orders="id,x,y,Qq,Zz\nA,1,1,7,2")
    assert (demands(night), night.orders["D", "A"].priority) == ({"A": 7}, 2)
    part = f'--b\r\nContent-Disposition: form-data; name="columns"\r\n\r\n{pasted}\r\n--b--\r\n'
    form = Form(Body(content=part.encode(), media_type="multipart/form-data; boundary=b"), ["columns"])
    assert form.changes({}).columns == night.columns == {"orders": {"Qq": "demand", "Zz": "priority"}}


@pytest.mark.parametrize("total", ["Total,,,,,8", ",,Summe:,,,8", ",,,,Total,8", ",Total,,,,8"])
def test_a_total_may_be_called_so_in_any_column(total):
    orders = f"No,Name,x,y,depot,demand\n1,A,1,1,D,4\n2,B,2,2,D,4\n{total}"
    night = read(orders=orders, vehicles="Note,id,capacity\n,van,50\n,truck,70\nTotal,,120")
    assert (demands(night), len(night.vehicles), lines(night)) == ({"A": 4, "B": 4}, 2, [])
    late = orders.replace("A", "C").replace("B", "E").encode()
    night = apply(night, Changes(late_orders=[("late.csv", late)]))
    assert (demands(night), lines(night)) == (dict.fromkeys("ABCE", 4), [])


def test_an_order_for_a_customer_called_total_is_no_total():
    night = read(orders="id,Note,x,y,demand\nA,Shell,1,1,4\nB,Total,2,2,4")
    assert demands(night) == {"A": 4, "B": 4}


@pytest.mark.parametrize(
    "rows, expected",
    [
        ("Depot,7,7,0,2031-05-05", {"Depot": (7, 7)}),
        ("Depot,7,7,0,2031-05-05\nDepot,7,7,0,2031-05-04", {"Depot": (7, 7)}),
        ("Depot,7,7,0,2031-05-05\nDepot,8,8,0,2031-05-06", {"Depot": (8, 8)}),
    ],
)
def test_a_depots_row_of_another_date_stays_if_it_is_needed(rows, expected):
    orders = f"id,x,y,demand,Delivery date\n{rows}\nA,1,1,1,2031-05-05\nB,2,2,2,2031-05-06"
    night = read(options={"date": "2031-05-06"}, orders=orders, depots=None)
    assert (depots(night), demands(night)) == (expected, {"B": 2})
    assert [finding.code for finding in night.all_findings].count("date_chosen") == 1


@pytest.mark.parametrize("header, assumed", [("Ship to", (3, 4)), ("Zz", (1.5, 2))])
def test_two_columns_that_name_different_customers_are_asked_about(header, assumed):
    night = read(orders=f"order,customer,{header},demand\nA,K1,K2,1\nB,K3,K3,2", customers=LIST)
    assert places(night)["A"] == assumed
    assert {places(each)["A"] for each in answered(night, "which_customer_key")} == {(3, 4), (1.5, 2)}


def test_an_order_without_a_ship_to_goes_to_its_customer():
    night = read(orders="order,customer,ship to,demand\nA,K1,K2,1\nB,K3,,2", customers=LIST)
    found = [places(each) for each in (night, *answered(night, "which_customer_key"))]
    assert found == [{"A": place, "B": (5, 6)} for place in ((3, 4), (3, 4), (1.5, 2))]


def test_small_numbers_that_match_the_list_by_chance_raise_no_question():
    night = read(orders="order,customer,Floor,demand\nA,1,2,1\nB,2,1,2", customers="id,x,y\n1,1,1\n2,2,2")
    assert (places(night), night.questions) == ({"A": (1, 1), "B": (2, 2)}, [])


SPLIT_HOURS = "window_start,window_end,window_start 2,window_end 2", "8:00,12:00,14:00,18:00"


@pytest.mark.parametrize(
    "header, cell, hours, expected",
    [
        ("deliver by", "10:00", ("opening hours", "8:00-12:00"), [(480, 600)]),
        ("deliver by", "13:00", ("opening hours", "8:00-12:00"), [(480, 780)]),
        ("deliver by", "2031-05-06 10:00", ("opening hours", "8:00-12:00"), [(480, 600)]),
        ("deliver by", "2:00", ("opening hours", "22:00-6:00"), [(1320, 1560)]),
        ("deliver by", "13:00", ("opening hours", "8:00-12:00; 14:00-18:00"), [(480, 720)]),
        ("deliver by", "16:00", SPLIT_HOURS, [(480, 720), (840, 960)]),
        ("window_start", "9:00", ("opening hours", "8:00-12:00"), [(540, 720)]),
        ("window_start", "15:00", SPLIT_HOURS, [(900, 1080)]),
        ("time_window", "by 10:00", ("window_start,window_end", "8:00,12:00"), [(480, 600)]),
        ("time_window", "6:00-7:00", ("opening hours", "8:00-12:00"), [(360, 420)]),
    ],
)
def test_each_end_of_a_window_is_the_orders_or_else_the_customers(header, cell, hours, expected):
    customers = f"id,x,y,{hours[0]}\nK1,1,1,{hours[1]}"
    night = read(orders=f"order,customer,demand,{header}\nA,K1,1,{cell}", customers=customers)
    order = night.orders["D", "A"]
    assert [*(order.time_windows or [order.time_window])] == expected
    assert lines(night) + lines(night, "question") == []


def test_a_deadline_before_the_opening_is_a_bad_row():
    night = read(orders="order,customer,demand,deliver by\nA,K1,1,7:00\nB,K2,1,", customers=LIST)
    [line] = lines(night)
    assert "row 2" in line and "'deliver by'" in line and "outside the hours 8:00-12:00" in line


DATED_NORTH = "id,x,y,weight (kg),delivery date\nA,1,1,400,06.05.2031\nB,2,2,300,07.05.2031"
DATED_SOUTH = "Auftrag;x;y;Gewicht (t);Lieferdatum\nC;3;3;0,9;2031-05-06\nE;4;4;0,2;2031-05-07"


@pytest.mark.parametrize(
    "late, expected",
    [
        ("Auftrag;Gewicht (t)\nC;0,5", {"C": 500}),
        ("Auftrag;x;y;Gewicht (t);Lieferdatum\nF;5,5;5;0,25;2031-05-06\nSumme;;;0,25;", {"F": 250}),
        ("id,delivery date\nB,06.05.2031", {"B": 300}),
        ("Auftrag;Lieferdatum\nE;2031-05-06", {"E": 200}),
        ("id,delivery date\nB,08.05.2031", {}),
    ],
)
def test_a_late_row_may_have_any_files_headers_and_move_an_order_to_the_date(late, expected):
    night = read(options={"date": "2031-05-06"}, orders_north=DATED_NORTH, orders_south=DATED_SOUTH)
    night = apply(night, Changes(late_orders=[("late.csv", late.encode())]))
    assert (demands(night), lines(night)) == ({"A": 400, "C": 900} | expected, [])
    night = apply(night, Changes(late_orders=[("later.csv", b"id,weight (kg)\nA,1")]))
    assert demands(night) == {"A": 1, "C": 900} | expected


@pytest.mark.parametrize(
    "name, vehicles", [("Depot", "id,capacity\nvan,9"), ("Ulm", "id,capacity,depot\nvan,9,K0")]
)
def test_the_depot_may_be_a_row_of_the_list(name, vehicles):
    tables = {"orders": "order,customer,demand\nA,K1,1", "depots": None, "vehicles": vehicles}
    night = read(customers=f"id,Name,x,y\nK0,{name},7,8\nK1,Warehouse Foods,1,1", **tables)
    assert (depots(night), places(night)) == ({"K0": (7, 8)}, {"A": (1, 1)})
    assert "was read as a depot" in lines(night, "warning")[0]
    night = read(customers=f"id,Name,x,y\nK0,{name},?!,8\nK1,Inn,1,1", **tables)
    [where] = [finding.where for finding in night.all_findings if finding.severity == "error"]
    assert (where.table, where.source, where.row, where.column) == ("customers", "customers.csv", 2, 3)
