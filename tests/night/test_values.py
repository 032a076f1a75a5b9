"""Units, times and places in a planner's cells: each is read rightly, or is asked about."""

import io
import random
from pathlib import Path

import openpyxl
import pytest

from splitroute.core import InputError
from splitroute.core.formats.night import read_columns
from splitroute.producer.night.api import Changes, night_from_files
from splitroute.producer.night.apply import apply
from splitroute.producer.night.sentences import line_of
from tests.cli.shell import CASES
from tests.night.folders import plans

EXPORTS = CASES / "exports"
PLAIN = {"depots": "id,x,y\nD,0,0", "orders": "id,x,y,demand\nA,3,4,1", "vehicles": "id,capacity\nvan,10"}
GLOBE = {"depots": "id,lat,lon\nD,50.1,10.1"}
IN_KG = {"vehicles": "id,Capacity (kg)\nvan,1000"}


def files_of(tables):
    if isinstance(tables, str):
        return {file.name: file.read_bytes() for file in (EXPORTS / tables).iterdir()}
    return {f"{name}.csv": text.encode() for name, text in (PLAIN | tables).items()}


def night_of(tables, columns=None):
    return night_from_files(files_of(tables), columns=columns)


def of_orders(night, field):
    return [getattr(order, field) for order in night.all_orders.values()]


def of_vehicles(night, field):
    return [getattr(vehicle, field) for vehicle in night.vehicles.values()]


def errors(night):
    return [line_of(finding, "page") for finding in night.all_findings if finding.severity == "error"]


def cost_of(batch, case, *lines):
    Path("columns.toml").write_text("\n".join([*lines, "[depots]"]), encoding="utf-8")
    batch("--columns", "columns.toml", folder=EXPORTS / case)
    return round(sum(plan.cost for plan in plans().values()), 2)


@pytest.mark.parametrize(
    ("case", "lines", "cost"),
    [
        ("unit-in-its-own-column", [], 60),
        ("weight-unit-column-refused", [], 60),
        ("lunch-start-end-and-length", [], 80),
        ("lunch-start-end-and-length", ['break_end = "break_end (end of break)"'], 60),
        ("degrees-under-x-and-y", ['location_x = "lon"', 'location_y = "lat"'], 300.15),
        ("lon-lat-in-brackets", ['coords = "lon_lat"'], 111.19),
        ("speed-as-a-factor", ['Speed = "speed (factor)"'], 20),
        ("service-seconds-unwarned", ['service_time = "service_time (seconds)"'], 40),
    ],
)
def test_a_case_costs_what_it_should(batch, case, lines, cost):
    assert cost_of(batch, case, *lines) == cost


# The tables, the question's code and column, and a field with its values after the first answer.
QUESTIONS = [
    ("lunch-start-end-and-length", "break_fills_its_span", "break_end", "ordered_breaks", [[(780, 780, 60)]]),
    (
        {"vehicles": "id,capacity,breaks\nvan,9,30 min 12:00-12:30\ntruck,9,30 min 12:00-14:00"},
        *("break_fills_its_span", "breaks", "ordered_breaks", [[(720, 720, 30)], [(720, 810, 30)]]),
    ),
    ("degrees-under-x-and-y", "degrees_as_plane", "location_x", "lat", [48.55, 47.65]),
    (
        {"depots": "id,x,y\nD,37.5,127.1", "orders": "id,x,y,demand\nA,37.45,127.2,1"},
        *("degrees_as_plane", "x", "lon", [127.2]),
    ),
    ("lon-lat-in-brackets", "order_of_axes", "coords", "lat", [60.0001]),
    (GLOBE | {"orders": "id,lat,lon,demand\nA,10.2,50.2,1"}, "axes_swapped", "lat", "lat", [50.2]),
    (
        {"depots": "id,lat,lon\nD,127.1,37.5", "orders": "id,lat,lon,demand\nA,127.2,37.6,1"},
        *("latitudes_too_large", "lat", "lat", [37.6]),
    ),
    (
        GLOBE | {"orders": "id,lat,lon,demand\nA,50.2,10,1\nB,5.02,10,1\nC,50,10,1"},
        *("far_order", "lat", "lat", [50.2, 5.02, 50]),
    ),
    ("speed-as-a-factor", "speed_in_doubt", "Speed", "speed", [60]),
    ({"vehicles": "id,capacity,Avg speed\nvan,9,0.8"}, "speed_in_doubt", "Avg speed", "speed", [48]),
    ("service-seconds-unwarned", "service_fills_the_day", "service_time", "service_time", [10, 15]),
    (
        {"orders": "id,x,y,demand,Duration\nA,3,4,1,300"},
        "service_fills_the_day",
        "Duration",
        "service_time",
        [5],
    ),
    (
        {"orders": "id,x,y,demand,service\nA,3,4,1,07:30"},
        "service_fills_the_day",
        "service",
        "service_time",
        [7.5],
    ),
    (
        {"orders": "id,x,y,demand,service\nA,3,4,1,0.25"},
        "service_takes_no_time",
        "service",
        "service_time",
        [15],
    ),
    (
        {"orders": "id,x,y,demand\nA,3,4,1200", "vehicles": "id,capacity\nvan,3.5"},
        *("quantities_in_doubt", "demand", "capacity", [3500]),
    ),
    (IN_KG | {"orders": "id,x,y,Weight\nA,3,4,0.4"}, "quantities_in_doubt", "Weight", "capacity", [1]),
    (
        {"orders": "id,x,y,Qty (t)\nA,3,4,2", "vehicles": "id,capacity\nvan,3500"},
        *("quantities_in_doubt", "Qty (t)", "capacity", [3.5]),
    ),
    (
        {"orders": "id,x,y,demand,total_kg\nA,3,4,1,900", "vehicles": "id,capacity,payload\nvan,9,3.5"},
        *("quantities_in_doubt", "total_kg", "max_load", [{"kg": 3500}]),
    ),
    (IN_KG | {"orders": "id,x,y,Qty (cwt)\nA,3,4,2"}, "unit_unknown", "Qty (cwt)", "capacity", [1000]),
    (IN_KG | {"orders": "id,x,y,Qty,UoM\nA,3,4,2,sack"}, "unit_unknown", "Qty", "capacity", [1000]),
    (IN_KG | {"orders": "id,x,y,Weight,Unit\nA,3,4,2,stone"}, "unit_unknown", "Weight", "capacity", [1000]),
    (IN_KG | {"orders": "id,x,y,Qty (l)\nA,3,4,2"}, "measures_differ", "Qty (l)", "capacity", [1000]),
    *(
        (
            IN_KG | {"orders": f"id,x,y,demand,{head}\nA,3,4,2,{other}t\nB,3,5,9,{other}kg"},
            "units_in_doubt",
            head.split(",")[-1],
            "demand",
            [2000, 9],
        )
        for head, other in [
            ("price,unit", "5,"),
            ("pack size,UoM", "5,"),
            ("Pack unit", ""),
            ("priced per", ""),
        ]
    ),
    ({"orders": "id,x,y,Qty,UoM\nA,3,4,2,box\nB,3,5,1,pallet"}, "mixed_units", "UoM", "demand", [2, 1]),
    (
        {"orders": "id,x,y,demand,earliest,latest\nA,3,4,1,8,17"},
        *("hours_or_minutes", "earliest", "time_window", [(480, 1020)]),
    ),
    (
        {"orders": "id,x,y,demand,window\nA,3,4,1,8.30-9.15"},
        *("hours_or_minutes", "window", "time_window", [(510, 555)]),
    ),
    (
        {"orders": "id,x,y,demand,window\nA,3,4,1,9-5\nB,3,4,1,1-3\nC,3,4,1,2-7"},
        *("hours_or_minutes", "window", "time_window", [(540, 1020), (780, 900), (840, 1140)]),
    ),
    (
        {"orders": "id,x,y,demand,earliest,latest\nA,3,4,1,800,1200\nB,3,4,1,1300,1530"},
        *("hhmm_or_minutes", "earliest", "time_window", [(480, 720), (780, 930)]),
    ),
    (
        {"orders": "id,x,y,demand,Not after\nA,3,4,1,1230\nB,3,4,1,800"},
        "hhmm_or_minutes",
        "Not after",
        "time_window",
        [(0, 750), (0, 480)],
    ),
    ({"vehicles": "id,capacity,shift\nvan,9,600-1500"}, "hhmm_or_minutes", "shift", "shift", [(360, 900)]),
    (
        {"orders": "id,x,y,demand,tw_start,tw_end\nA,3,4,1,28800,43200"},
        *("seconds_or_minutes", "tw_start", "time_window", [(480, 720)]),
    ),
    (
        {"orders": "id,x,y,demand,service\nA,3,4,1,0.25\nB,3,4,1,0.5\nC,3,4,1,1"},
        *("service_takes_no_time", "service", "service_time", [15, 30, 60]),
    ),
    (
        {"depots": "id,x,y\nD,598000,5640000", "orders": "id,x,y,demand\nA,601000,5642000,1"},
        *("metres_as_km", "x", "x", [601]),
    ),
    ({"orders": "id,x,y,demand,window\nA,3000,4000,1,8:00-9:00"}, "metres_as_km", "x", "x", [3]),
]


@pytest.mark.parametrize(("tables", "code", "header", "field", "values"), QUESTIONS)
def test_a_doubt_is_a_question_that_each_answer_ends(tables, code, header, field, values):
    night = night_of(tables)
    [question] = night.questions
    assert (question.code, question.where.header) == (code, header)
    assert question.values["samples"] and repr(header) in line_of(question, "page")
    answered = [night_of(tables, answer.columns) for answer in question.answers]
    assert [each.questions for each in answered] == [[]] * len(answered)
    [same] = [each for each, answer in zip(answered, question.answers, strict=True) if answer.is_assumed]
    assert (same.all_orders, same.vehicles) == (night.all_orders, night.vehicles)
    read = of_vehicles if field in ("ordered_breaks", "speed", "capacity", "max_load", "shift") else of_orders
    assert read(answered[0], field) == values


@pytest.mark.parametrize(
    "tables",
    [
        {"depots": "id,x,y\nD,50,50", "orders": "id,x,y,demand\nA,51,49,1"},
        {"orders": "id,x,y,demand\nA,1.5,2.25,1\nB,0.125,-1.75,1"},
        {"depots": "id,x,y\nD,35.5,35.5", "orders": "id,x,y,demand\nA,5.25,80.5,1\nB,70.5,12.75,1"},
        {"depots": "id,location\nD,50.1 10.1", "orders": "id,location,demand\nA,50.2 10.2,1"},
        {"orders": "id,x,y,demand,Service (min)\nA,3,4,1,300"},
        {"orders": "id,x,y,demand,earliest,latest\nA,3,4,1,10,600"},
        {"orders": "id,x,y,demand,earliest,latest\nA,3,4,1,480,720\nB,3,4,1,600,900"},
        {"orders": "id,x,y,demand,earliest,latest\nA,3,4,1,540,720"},
        {"orders": "id,x,y,demand\nA,3000,4000,1"},
        {"orders": "id,x,y,demand,Size,Unit,State\nA,3,4,1,L,12B,MT"},
        {"orders": "id,x,y,Qty,UoM\nA,3,4,1,EA\nB,3,5,1,pcs"},
        {"orders": "id,x,y,Qty,Price,Price unit\nA,3,4,1,2.50,t"},
        {"vehicles": "id,capacity,breaks\nvan,9,12:00-12:30"},
        IN_KG | {"orders": "id,x,y,Weight\nA,3,4,0.5\nB,3,5,18"},
    ],
)
def test_what_is_plausible_is_not_asked_about(tables):
    night = night_of(tables)
    assert (night.questions, errors(night)) == ([], [])


def test_confirming_a_far_order_confirms_no_other():
    def asked(rows, columns=None):
        orders = f"id,lat,lon,demand\nA,50.2,10,1\nC,50,10.1,1\nE,50.1,10,1\n{rows}"
        return night_of(GLOBE | {"orders": orders}, columns).questions

    columns = asked("B,5.02,10,1")[0].answers[0].columns
    assert columns == {"night": {"order B at 5.02, 10": "however far"}}
    assert [question.values["order"] for question in asked("B,5.02,10,1\nF,5,10,1", columns)] == ["F"]
    assert [question.values["order"] for question in asked("B,50,100,1", columns)] == ["B"]


def test_two_far_orders_are_confirmed_one_after_the_other():
    orders = "id,lat,lon,demand\nA,50.2,10,1\nC,50,10.1,1\nE,50.1,10,1\nB,5.02,10,1\nF,5,10,1"
    night = night_of(GLOBE | {"orders": orders})
    lines = {}
    for left in 1, 0:
        lines = lines | night.questions[0].answers[0].columns["night"]
        night = apply(night, Changes(columns={"night": lines}))
        assert len(night.questions) == left


def test_a_far_order_is_no_question_once_it_is_mended_or_cancelled():
    night = night_of(GLOBE | {"orders": "id,lat,lon,demand\nA,50.2,10,1\nB,5.02,10,1\nC,50,10,1"})
    [where] = [question.where for question in night.questions]
    mend = {"table": where.table, "row": where.row, "column": where.column, "value": "50.2"}
    assert apply(night, Changes(edits=[mend])).questions == []
    assert apply(night, Changes(cancel=[{"order": "B"}])).questions == []


@pytest.mark.parametrize(
    "tables",
    [
        GLOBE | {"orders": 'id,coords,demand\nA,"[10.2, 50.2]",1'},
        GLOBE | {"orders": 'id,coords,demand\nA,"[50.2, 10.2]",1'},
        {"depots": 'id,coords\nD,"[-120.1, 50.1]"', "orders": 'id,coords,demand\nA,"[-120.2, 50.2]",1'},
    ],
)
def test_the_places_may_settle_which_degree_comes_first(tables):
    night = night_of(tables)
    assert (night.questions, of_orders(night, "lat")) == ([], [50.2])


def test_mapped_columns_keep_their_units():
    columns = {
        "files": {"orders": "Aufträge", "vehicles": "Fahrzeuge", "depots": "Lager"},
        "Breitengrad": "lat",
        "Längengrad": "lon",
        "depots": {"Lager": "id"},
        "orders": {"Auftragsnr.": "id", "Gewicht (t)": "demand", "Lager": "depot"},
        "vehicles": {"Kennzeichen": "id", "Nutzlast (kg)": "capacity", "Lager": "depot"},
    }
    night = night_of("mapped-columns-with-units", columns)
    assert (set(of_orders(night, "demand")), set(of_vehicles(night, "capacity"))) == ({2.5}, {3.5})


@pytest.mark.parametrize(
    ("header", "target", "cell", "field", "value"),
    [
        ("Zork (h)", "service_time", 0.5, "service_time", 30),
        ("zork_sec", "service_time", 90, "service_time", 1.5),
        ("Zork (h)", "service_time (minutes)", 5, "service_time", 5),
        ("Zork in t", "total_weight", 0.5, "load_per_unit", {"t": 0.5}),
        ("Zork hours", "window_end", 600, "time_window", (0, 600)),
        ("Zork(s)", "window_end", 600, "time_window", (0, 600)),
    ],
)
def test_any_mapped_column_keeps_its_unit(header, target, cell, field, value):
    tables = {
        "orders": f"id,x,y,demand,{header}\nA,3,4,1,{cell}",
        "vehicles": "id,capacity,max_kg\nvan,9,900",
    }
    assert of_orders(night_of(tables, {header: target}), field) == [value]


def test_a_mapped_columns_unknown_unit_is_asked_about():
    night = night_of({"orders": "id,x,y,demand,Zork (tim)\nA,3,4,1,2"}, {"Zork (tim)": "service_time"})
    assert [question.code for question in night.questions] == ["unit_unknown"]


@pytest.mark.parametrize("seed", range(12))
def test_a_unit_means_the_same_wherever_it_stands(seed):
    draw, sizes = random.Random(seed), {"kg": 1, "t": 1000, "g": 0.001}
    weights, payload = [draw.randint(1, 90) * 10 for _ in range(4)], draw.randint(2, 9) * 500

    def table(head, name, lines, amounts):
        place, unit = draw.choice(["header", "row", "column"]), draw.choice([*sizes])
        if place == "column":
            units = [draw.choice([*sizes]) for _ in lines]
            rows = [
                f"{line},{it / sizes[own]:g},{own}"
                for line, it, own in zip(lines, amounts, units, strict=True)
            ]
            return "\n".join([f"{head},{name},{draw.choice(['UoM', 'Unit', f'{name} unit', 'Zork'])}", *rows])
        top = (
            f"{head},{name} ({unit})"
            if place == "header"
            else f"{head},{name}\n{',' * head.count(',')},{unit}"
        )
        return "\n".join(
            [top, *(f"{line},{it / sizes[unit]:g}" for line, it in zip(lines, amounts, strict=True))]
        )

    orders = table("id,x,y", draw.choice(["Weight", "Quantity"]), [f"{it},3,4" for it in "ABCD"], weights)
    vehicles = table("id,count", draw.choice(["Payload", "Capacity"]), ["van,1", "truck,1"], [payload] * 2)
    night = night_of({"orders": orders, "vehicles": vehicles})
    size = sizes[night.quantities.unit]
    assert (night.questions, errors(night)) == ([], [])
    assert [demand * size for demand in of_orders(night, "demand")] == pytest.approx(weights)
    assert [capacity * size for capacity in of_vehicles(night, "capacity")] == pytest.approx([payload] * 2)


ROW_OF_UNITS = IN_KG | {"orders": "id,x,y,Zork,Unloading,Deliver by\n,km,km,[t],sec,hh:mm\nA,3,4,0.5,90,9:00"}


def test_a_row_of_units_survives_a_mapping_a_mend_and_a_late_row():
    night = night_of(ROW_OF_UNITS, {"orders": {"Zork": "demand"}})
    late = b"id,x,y,Zork\n,km,km,t\nB,3,5,0.25"
    edits = [{"table": "orders", "row": 3, "column": 4, "value": "0,75"}]
    night = apply(night, Changes(edits=edits, late_orders=[("late.csv", late)]))
    assert (of_orders(night, "demand"), of_vehicles(night, "capacity")) == ([0.75, 0.25], [1])
    assert (of_orders(night, "service_time"), of_orders(night, "time_window")) == ([1.5, 0], [(0, 540), None])


def test_a_late_file_with_another_row_of_units_is_refused():
    night = night_of(IN_KG | {"orders": "id,x,y,Weight\n,,,t\nA,3,4,0.5"})
    with pytest.raises(InputError, match=r"needs the column 'Weight \(t\)'"):
        apply(night, Changes(late_orders=[("late.csv", b"id,x,y,Weight\n,,,kg\nB,3,5,250")]))


@pytest.mark.parametrize(
    ("orders", "demands"),
    [("id,x,y,Qty,UoM\nA,3,4,0.5,t", [0.5, 0.25]), ("id,x,y,Qty\nA,3,4,500", [500, 250])],
)
def test_a_late_row_in_another_unit_leaves_the_others_as_they_are(orders, demands):
    late = b"id,x,y,Qty,UoM\nB,3,5,250000,g"
    night = apply(night_of(IN_KG | {"orders": orders}), Changes(late_orders=[("late.csv", late)]))
    assert of_orders(night, "demand") == demands


@pytest.mark.parametrize(
    ("unit", "cause"), [("pcs", "cannot be converted"), ("l", "'l'"), ("", "has no unit")]
)
def test_a_row_whose_unit_cannot_be_converted_is_asked_about_then_bad_and_can_be_mended(unit, cause):
    tables = IN_KG | {"orders": f"id,x,y,Qty,UoM\nA,3,4,400,kg\nB,3,5,0.9,t\nC,3,6,2,{unit}"}
    night = night_of(tables)
    assert (of_orders(night, "demand"), errors(night)) == ([400, 0.9, 2], [])
    night = night_of(tables, night.questions[0].answers[0].columns)
    [error] = errors(night)
    assert "row 4, column 'Qty'" in error and cause in error
    night = apply(night, Changes(edits=[{"table": "orders", "row": 4, "column": 4, "value": "50 kg"}]))
    assert of_orders(night, "demand") == [400, 900, 50]
    assert of_orders(night, "info")[1] == {"UoM": "kg"}


@pytest.mark.parametrize(
    "columns", [None, {"weight (kg)": "demand"}, {"weight (kg)": "demand", "unit": "unit"}]
)
@pytest.mark.parametrize(
    "orders",
    [
        "ordered,unit,weight (kg)\nA,3,4,0.9,t,900\nB,3,5,80,kg,80",
        "weight (kg),unit\nA,3,4,900,g\nB,3,5,80,kg",
        "weight (kg),unit\nA,3,4,900,box\nB,3,5,80,kg",
        "weight (kg),weight unit\nA,3,4,900,t\nB,3,5,80,t",
    ],
)
def test_a_headers_own_unit_overrules_a_column_of_units(orders, columns):
    night = night_of(IN_KG | {"orders": f"id,x,y,{orders}"}, columns)
    assert (of_orders(night, "demand"), of_vehicles(night, "capacity")) == ([900, 80], [1000])
    assert (night.questions, errors(night)) == ([], [])


@pytest.mark.parametrize(("header", "usual"), [("weight", "kg"), ("demand,service time", "min")])
def test_one_strange_unit_far_down_is_a_question_and_no_bad_row(header, usual):
    numbers = ",2" * len(header.split(","))
    lines = [f"N{number},3,4{numbers},{usual if number < 1100 else 'bag'}" for number in range(1101)]
    night = night_of(IN_KG | {"orders": "\n".join([f"id,x,y,{header},unit", *lines])})
    assert ([question.where.header for question in night.questions], errors(night)) == (["unit"], [])


def test_several_units_are_converted_only_on_request_if_the_vehicles_name_none():
    tables = {"orders": "id,x,y,Qty,UoM\nA,3,4,2,kg\nB,3,5,1,t", "vehicles": "id,capacity\nvan,900"}
    night = night_of(tables)
    assert of_orders(night, "demand") == [2, 1]
    night = apply(night, Changes(columns=night.questions[0].answers[0].columns))
    [question] = night.questions
    assert (question.code, of_orders(night, "demand")) == ("unit_of_one_side", [2, 1000])
    for answer in question.answers:
        assert apply(night, Changes(columns=answer.columns)).questions == []


def test_units_of_quantities_do_not_matter_beside_the_weights():
    night = night_of(IN_KG | {"orders": "id,x,y,Qty,UoM,total_kg\nA,3,4,2,EA,10\nB,3,5,3,KG,3"})
    assert (night.questions, of_orders(night, "demand")) == ([], [2, 3])


def test_a_duration_may_have_a_column_of_units():
    orders = "id,x,y,demand,Service time,Service time unit\nA,3,4,1,20,min\nB,3,5,1,0.5,h"
    assert of_orders(night_of({"orders": orders}), "service_time") == [20, 30]


def test_a_column_of_units_can_be_given_back_as_its_mapping():
    case = EXPORTS / "weight-unit-column-refused"
    columns = {it.header: it.field for it in read_columns(case) if it.table == "orders"}
    assert columns["Weight Unit"] == "unit"
    assert of_orders(night_from_files(case, columns={"orders": columns}), "demand") == [400, 900]


def test_times_with_a_point_are_read_and_a_window_that_ends_too_early_is_asked_about():
    night = night_of("times-with-a-point")
    windows = {key.id: order.time_window for key, order in night.orders.items()}
    assert (windows["W1"], windows["W3"]) == ((510, 570), (480, 720))
    assert {question.where.row for question in night.questions} == {5, 6}


@pytest.mark.parametrize(
    ("cell", "window"),
    [("8 to 12", (480, 720)), ("8.30-14.15", (510, 855)), ("8 to 5", None), ("8.5-12", None)],
)
def test_a_period_of_bare_hours_is_read_only_if_it_is_beyond_doubt(cell, window):
    night = night_of({"orders": f"id,x,y,demand,Opening hours\nA,3,4,1,{cell}\nB,3,5,1,9:00-10:00"})
    assert (of_orders(night, "time_window")[0], len(night.questions)) == (window, 0 if window else 1)


@pytest.mark.parametrize(
    ("cell", "hours"),
    [
        ("1:00-3:00 PM", [(13, 15)]),
        ("11:00-1:00 PM", [(11, 13)]),
        ("12-2pm", [(12, 14)]),
        ("9-11 a.m.", [(9, 11)]),
        ("7-7 pm", [(7, 19)]),
        ("08:00-9:00 PM", [(8, 21)]),
        ("9am-5", [(9, 17)]),
        ("9 a m to 5 p m", [(9, 17)]),
        ("오후 1:00-3:00", [(13, 15)]),
        ("9:00-14:00 y 17:00-20:00", [(9, 14), (17, 20)]),
        ("de 9 a 14", [(9, 14)]),
        ("de 9 a 14 y de 17 a 20 horas", [(9, 14), (17, 20)]),
        ("entre las 9:00 y las 14:00", [(9, 14)]),
        ("von 9 bis 12 Uhr und von 14 bis 18 Uhr", [(9, 12), (14, 18)]),
        ("de 9h à 12h30 et de 14h à 18h", [(9, 12.5), (14, 18)]),
        ("jusqu'à 12h", [(0, 12)]),
        ("das 9h às 12h e das 14h às 18h", [(9, 12), (14, 18)]),
        ("9시부터 14시까지", [(9, 14)]),
    ],
)
def test_a_period_is_read_as_people_write_it(cell, hours):
    night = night_of(
        {"orders": f"id,x,y,demand,Opening times\nA,3,4,1,{cell}"}, {"Opening times": "time_window (clock)"}
    )
    [order] = night.all_orders.values()
    assert list(order.time_windows or [order.time_window]) == [(60 * start, 60 * end) for start, end in hours]


@pytest.mark.parametrize(("cell", "asked"), [("de 9 a 14", 0), ("9-14 Uhr", 0), ("9-14", 1), ("900-1400", 1)])
def test_bare_hours_in_a_list_of_customers_are_read_or_asked_about(cell, asked):
    tables = {"customers": f"customer,x,y,window\nP,3,4,{cell}", "orders": "order,customer,demand\n1,P,1"}
    night = night_of(tables)
    assert len(night.questions) == asked
    night = night_of(tables, night.questions[0].answers[0].columns) if asked else night
    assert (of_orders(night, "time_window"), night.questions) == ([(540, 840)], [])


def test_a_clock_from_nine_to_five_ends_in_the_afternoon():
    night = night_of(
        {"orders": "id,x,y,demand,window\nA,3,4,1,9-5\nB,3,4,1,14-6"}, {"window": "time_window (clock)"}
    )
    assert of_orders(night, "time_window") == [(540, 1020), (840, 1800)]


@pytest.mark.parametrize(("other", "minutes"), [("width", 0), ("Height", 0), ("colour", 20)])
def test_a_length_beside_other_sizes_is_no_duration(other, minutes):
    night = night_of({"orders": f"id,x,y,demand,length,{other}\nA,3,4,1,20,80"})
    assert (of_orders(night, "service_time"), night.questions) == ([minutes], [])


@pytest.mark.parametrize("names", [("north", "south"), ("south", "north")])
def test_a_file_without_a_unit_beside_one_in_tonnes_is_asked_about(names):
    files = "id,x,y,weight (t)\nA,3,4,0.4", "id,x,y,weight\nB,3,5,3"
    tables = IN_KG | {f"orders {name}": text for name, text in zip(names, files, strict=True)}
    files = {name: text for name, text in files_of(tables).items() if name != "orders.csv"}
    [question] = night_from_files(files).questions
    assert [answer.is_assumed for answer in question.answers] == [False, True]
    for answer, tonnes in zip(question.answers, (3, 0.003), strict=True):
        night = night_from_files(files, columns=answer.columns)
        [capacity] = of_vehicles(night, "capacity")
        assert {order.id: order.demand / capacity for order in night.orders.values()} == {
            "A": 0.4,
            "B": tonnes,
        }
        assert night.questions == []


@pytest.mark.parametrize("merges", [["E1:F1"], ["A1:A2", "B1:B2", "C1:C2", "E1:F1"]])
def test_a_unit_may_stand_in_the_second_row_of_a_merged_header(merges):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Auftrag", "Breitengrad", "Längengrad", "Gewicht", "Zeitfenster"])
    book.active.append([None, None, None, "t", "von", "bis"])
    book.active.append(["A", 50.2, 10.2, 0.5, "8:00", "12:00"])
    for cells in merges:
        book.active.merge_cells(cells)
    book.save(file)
    files = files_of(GLOBE | IN_KG) | {"orders.xlsx": file.getvalue()}
    del files["orders.csv"]
    night = night_from_files(files)
    assert (of_orders(night, "time_window"), of_vehicles(night, "capacity")) == ([(480, 720)], [1])
    assert (night.questions, errors(night)) == ([], [])


def test_a_visit_without_goods_is_said():
    [finding] = [it for it in night_of("visit-without-goods").all_findings if it.severity == "warning"]
    assert "is 0 for 'B', so there is no visit" in line_of(finding, "page")


def test_a_night_without_orders_is_not_green(batch):
    outcome = batch(folder=EXPORTS / "no-orders")
    assert (outcome.status, "Every order planned" in outcome.out) == (0, False)
    assert "nothing to plan" in outcome.out


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Qty,UoM\nA,3,4,400,kg\nB,3,5,0.9,t", "Qty,UoM\nC,3,6,0.2,t"),
        ("Qty,UoM\nA,3,4,400,kg\nB,3,5,0.9,t", "Qty (t)\nC,3,6,0.2"),
        ("Qty (kg)\nA,3,4,400\nB,3,5,900", "Qty,UoM\nC,3,6,0.2,t"),
        ("Qty\n,,,kg\nA,3,4,400\nB,3,5,900", "Qty\n,,,t\nC,3,6,0.2"),
    ],
)
def test_several_files_of_orders_may_each_have_their_units(first, second):
    night = night_of(IN_KG | {"orders": f"id,x,y,{first}", "orders 2": f"id,x,y,{second}"})
    [read_both] = [answer for answer in night.questions[0].answers if not answer.is_assumed]
    night = apply(night, Changes(columns=read_both.columns))
    assert (of_orders(night, "demand"), errors(night)) == ([400, 900, 200], [])


@pytest.mark.parametrize(
    ("depots", "customers", "code"),
    [
        ("id,x,y\nD,11.5,48.1", "customer,x,y\nP,11.6,48.2\nQ,11.4,48.3\nR,11.5,48.4", "degrees_as_plane"),
        ("id,lat,lon\nD,50,10", "customer,lat,lon\nP,50.1,10\nQ,5.02,10\nR,50.2,10", "far_order"),
        ("id,lat,lon\nD,50,10", "customer,lat,lon\nP,10,50.1\nQ,10,50.2\nR,10.1,50", "axes_swapped"),
    ],
)
def test_the_places_in_a_list_of_customers_are_doubted_too(depots, customers, code):
    tables = {
        "depots": depots,
        "customers": customers,
        "orders": "order,customer,demand\n1,P,1\n2,Q,1\n3,R,1",
    }
    [question] = night_of(tables).questions
    assert question.code == code
    assert [night_of(tables, answer.columns).questions for answer in question.answers] == [[]] * len(
        question.answers
    )


def test_degrees_are_doubted_without_a_table_of_depots():
    files = {
        "orders.csv": b"id,x,y,demand\nA,11.6,48.2,1\nB,11.4,48.3,1",
        "vehicles.csv": b"id,capacity\nvan,9",
    }
    [question] = [
        it for it in night_from_files(files, depot=(48.1, 11.5)).questions if it.code != "far_order"
    ]
    night = night_from_files(files, depot=(48.1, 11.5), columns=question.answers[0].columns)
    assert (night.questions, of_orders(night, "lat")) == ([], [48.2, 48.3])


@pytest.mark.parametrize(
    "orders",
    [
        "Auftrag;x;y;Menge;Einheit;Abladezeit (Std)\nA;3;4;400;kg;0,5\nB;3;5;0,9;Tonnen;0,5",
        "Auftrag;x;y;Gewicht;Gewichtseinheit;Abladezeit (min)\nA;3;4;400;KG;30\nB;3;5;0,9;TO;30",
        "Auftrag;x;y;Gewicht;Abladezeit\n;;;kg;Std.\nA;3;4;400;0,5\nB;3;5;900;0,5",
        "Pedido;x;y;Peso;Unidad de medida;Tiempo de servicio\nA;3;4;400;kg;30\nB;3;5;0,9;toneladas;30",
    ],
)
def test_units_are_read_in_other_languages(orders):
    night = night_of(IN_KG | {"orders": orders})
    assert (of_orders(night, "demand"), of_orders(night, "service_time")) == ([400, 900], [30, 30])
    assert night.questions == []
