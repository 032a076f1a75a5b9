"""Questions about columns, and what each of their answers does."""

from pathlib import Path

import pytest

from splitroute.core.formats.night import read_night
from splitroute.core.formats.tables.sentences import worded
from splitroute.core.model import InputError
from splitroute.core.model.limits import MAX_MINUTES
from splitroute.producer.night.changes import Changes
from splitroute.producer.night.model import CellEdit
from splitroute.producer.night.reading import read, reread
from splitroute.producer.service.nights.preview import Question
from tests.formats.nights import answered, as_csv, asked_about, messages, said, small_night, sole_instance

BASES = {
    "depots": {"id": "D|E", "x": "0|9", "y": "0"},
    "orders": {"id": "A|B|C", "x": "1|2|3", "y": "1", "demand": "1"},
    "vehicles": {"id": "van|truck", "capacity": "10|20"},
}


def night_of(folder, how=None, **more):
    """A small night with further columns, each as `value|value`. It has two depots if `depots` is given."""
    tables = {}
    for kind in ("orders", "vehicles", *more):
        columns = {header: cells.split("|") for header, cells in (BASES[kind] | more.get(kind, {})).items()}
        lines = [[cells[row % len(cells)] for cells in columns.values()] for row in range(len(columns["id"]))]
        tables[kind] = as_csv([columns, *lines])
    return small_night(folder, how, **tables)


def targets(answer):
    return [target for lines in answer.columns.values() for target in lines.values()]


def each(night, field, entries="customers"):
    return [getattr(entry, field) for entry in getattr(sole_instance(night), entries)]


ASKED = [
    ({"orders": {"Zqx": "08:00-12:00|9am-1pm|"}}, ["time_window"]),
    ({"orders": {"Zqx": "8-12|14-18"}}, ["time_window"]),
    ({"orders": {"Zqx": "de 09:00 a 13:00"}}, ["time_window"]),
    ({"orders": {"Zqx": "van 09:00 tot 13:00"}}, ["info"]),  # no target can read it
    ({"orders": {"window_start": "8:00", "Building closes": "12:00|11:07"}}, ["window_end"]),
    ({"depots": {"Gate opens": "6:00", "Building closes": "15:00"}}, ["window_start", "window_end"]),
    ({"orders": {"Booked for": "08:00|09:30"}}, ["window_end"]),
    ({"orders": {"Confirmed time": "2031-05-06 12:00"}}, ["window_end"]),
    ({"orders": {"Time on street (min)": "20|30"}}, ["service_time (minutes)"]),
    ({"orders": {"Time at address": "20|30"}}, ["service_time"]),
    ({"orders": {"Time at customer": "20|30"}}, ["service_time"]),
    ({"orders": {"At building": "20 min|1 h"}}, ["service_time"]),
    ({"orders": {"Fuel (l)": "400|500"}}, ["demand"]),
    ({"orders": {"Delivery amount (kg)": "400|500"}, "vehicles": {"max_kg": "900"}}, ["total_kg"]),
    ({"orders": {"Shipping method": "Delivery|Pickup"}}, ["kind"]),
    ({"orders": {"Goods category": "frozen|ambient"}}, ["skills"]),
    ({"orders": {"Preferred time": "morning|afternoon"}}, ["time_window (parts of the day)"]),
    ({"orders": {"Closed": "12:00-14:00"}}, ["time_window (closed)"]),
    ({"orders": {"Zqx": "12:00|16:30|tbc"}}, ["window_end, skip bad cells"]),
    ({"orders": {"Camera": "yes|no"}, "vehicles": {"Camera": "x|"}}, ["skills (camera)"] * 2),
    ({"orders": {"Notes": "08:00-12:00|10:00-14:00"}}, ["time_window"]),
    ({"orders": {"window": "8:00-12:00", "Zqx": "14:00-16:00"}}, ["time_window_2"]),
    ({"orders": {"Zqx": "12:00|16:30"}}, ["window_end"]),
    ({"orders": {"Zqx": "2031-05-06 12:00"}}, ["window_end"]),
    ({"orders": {"Deliver by": "12:00", "Zqx": "08:00"}}, ["window_start"]),
    ({"orders": {"ready time": "480", "Zqx": "1017|1236"}}, ["window_end"]),
    ({"orders": {"Zqx": "0:15|0:20"}}, ["service_time"]),
    ({"orders": {"Zqx": "15 min|1 h"}}, ["service_time"]),
    ({"orders": {"Zqx": "3|0|2"}, "vehicles": {"Battery": "600|900"}}, ["service_time"]),
    ({"orders": {"Zqx": "10"}}, ["service_time"]),
    ({"orders": {"Gate wait (secs)": "90"}}, ["service_time (seconds)"]),
    ({"orders": {"Dlv. prio": "1|2|3"}}, ["priority (1 first)"]),
    ({"orders": {"Zqx": "high|low|"}}, ["priority"]),
    ({"orders": {"Zqx": "A|C|B"}}, ["priority (A first)"]),
    ({"orders": {"Zqx": "delivery|pickup"}}, ["kind"]),
    ({"orders": {"Zqx": "12 kg|7.5 kg"}}, ["total_kg"]),
    ({"orders": {"Weight": "120|80"}}, ["demand"]),
    ({"orders": {"Zqx": "12.35|80.15"}, "vehicles": {"max_kg": "900"}}, ["total_kg"]),
    ({"orders": {"Zqx": "50.9412, 10.3121"}}, ["coordinates"]),
    ({"orders": {"Zqx": "50.9412", "Zqy": "10.3121"}}, ["lat", "lon"]),
    ({"orders": {"Zqx": "E|D"}, "depots": {}}, ["depot"]),
    ({"orders": {"Region": "east|west"}, "depots": {"Region": "west|east"}}, ["depot", "id"]),
    ({"orders": {"Truck no": "truck||van"}}, ["assigned_vehicle"]),
    ({"orders": {"Zone": "Z1|Z2"}, "vehicles": {"Territory": "Z1|Z1; Z2"}}, ["skills", "skills"]),
    ({"orders": {"Driver": "Ann Lee||"}, "vehicles": {"Driver": "Ann Lee|Bo Marsh"}}, ["skills", "skills"]),
    ({"orders": {"Chilled": "yes|no"}, "vehicles": {"Fridge": "x|"}}, ["skills (chilled)"] * 2),
    ({"orders": {"Needs crane": "1|0"}, "vehicles": {"skills": "Crane|"}}, ["skills (crane)"]),
    ({"orders": {"Zqx": "yes|no"}}, ["cancelled"]),
    ({"orders": {"Zqx": "open|void"}}, ["cancelled"]),
    ({"orders": {"Status": "open|X9"}}, ["cancelled (X9)"]),
    ({"orders": {"Delivery block": "|01|"}}, ["cancelled (01)"]),
    ({"orders": {"Active": "yes|no"}}, ["cancelled (no)"]),
    ({"orders": {"": "08:00-12:00"}}, ["time_window"]),
    ({"vehicles": {"Zqx": "06:00-15:00"}}, ["shift"]),
    ({"vehicles": {"Zqx": "3|2"}}, ["count"]),
    ({"vehicles": {"Zqx": "45 km/h"}}, ["speed"]),
    ({"vehicles": {"Zqx": "ok|in repair"}}, ["unavailable"]),
    ({"vehicles": {"Stop cap B": "15|20"}}, ["max_stops"]),
    ({"vehicles": {"break_start": "12:00", "break_duration": "30", "Zqx": "13:30"}}, ["break_end"]),
    ({"depots": {"Zqx": "05:00-18:00"}}, ["time_window"]),
]


@pytest.mark.parametrize(("tables", "likeliest"), ASKED)
def test_a_column_that_may_matter_is_asked_about_and_every_answer_ends_that(tmp_path, tables, likeliest):
    night = night_of(tmp_path, **tables)
    question = next(question for question in night.questions if targets(question.answers[0]) == likeliest)
    assert question.values["samples"][0] in worded(question, "page")
    [assumed] = [answer for answer in question.answers if answer.is_assumed]
    assert answered(tmp_path, assumed).depots == night.depots
    assert targets(question.answers[-1])[0] == "ignore"
    for answer in question.answers:
        if not {"lat", "coordinates"} & set(targets(answer)):  # the depots have x and y
            after = answered(tmp_path, answer)
            assert (question.code, question.where) not in [
                (each.code, each.where) for each in after.questions
            ]
            assert messages(after) == []


def test_no_answer_about_a_column_of_the_cases_makes_a_bad_row():
    tried = 0
    for folder in sorted((Path(__file__).parents[1] / "cases/exports").iterdir()):
        try:
            night = read_night(folder)
        except InputError:
            continue
        for question in night.questions:
            for answer in question.answers if question.where.header else ():
                assert set(messages(answered(folder, answer))) <= set(messages(night)), (folder.name, answer)
                tried += 1
    assert tried > 20


@pytest.mark.parametrize(
    ("columns", "windows"),
    [
        ({"Zqx": "AM|nachmittags|"}, [[(0, 720)], [(720, MAX_MINUTES)], []]),
        (
            {"window": "8:00-18:00", "Closed": "12:00-14:00||7:00-9:00"},
            [[(480, 720), (840, 1080)], [(480, 1080)], [(540, 1080)]],
        ),
    ],
)
def test_parts_of_the_day_and_closed_hours_become_windows(tmp_path, columns, windows):
    [question] = night_of(tmp_path, orders=columns).questions
    orders = sole_instance(answered(tmp_path, question.answers[0])).customers
    found = [list(order.time_windows or filter(None, [order.time_window])) for order in orders]
    assert found == windows


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": {"Status": "open|Confirmed|not delivered", "Payment status": "completed|pending"}},
        {"orders": {"Cancelled": "no|", "Cancelled at": "", "Zqx": "0", "Zqy": "no", "Zqz": "n/a"}},
        {"orders": {"Notes": "hold at gate|12:30|", "State": "OR|CA", "Order time": "10:15|11:00"}},
        {"orders": {"Town": "D|E", "Customer no": "1|2|3"}, "depots": {}, "vehicles": {"id": "1|2"}},
        {"orders": {"Zqx": "D", "Zqy": "101|102|103", "day-2": "480|59", "Amount due": "12|30"}},
        {"orders": {"Zqx": "Ann Lee|Bo Marsh"}, "vehicles": {"Zqy": "Ann Lee|Bo Marsh", "Status": "Active"}},
        {"orders": {"Created": "10:15|11:00", "Booked at": "2031-05-01 10:11|2031-05-02 08:03"}},
        {"orders": {"Confirmed": "10:11|08:03", "Price per kg": "2|3", "Variant": "500 g|1 kg"}},
        {"orders": {"Commission": "2.5|3", "Montant HT": "12|80", "ICMS": "18|12", "Door PIN": "12|88"}},
        {"orders": {"Stars": "4|5", "Leave at door": "yes|no", "New customer": "yes|no"}},
        {"orders": {"State": "TX|OK", "Invoice status": "sent|draft"}},
        {"vehicles": {"Engine kW": "110|220", "Tank (l)": "70|200", "Euro class": "6|5", "GPS": "yes|no"}},
        {"orders": {"priority": "1|0|"}},
        {"orders": {"priority": "-1|0|1"}},
        {"orders": {"priority": "P1|P2"}},
    ],
)
def test_what_changes_nothing_is_not_asked_about(tmp_path, tables):
    assert asked_about(night_of(tmp_path, **tables)) == set()


def test_one_cancelled_order_among_thousands_is_found(tmp_path):
    lines = [f"A{row},1,1,1,{'cancelled' if row == 4321 else 'open'}" for row in range(5000)]
    [question] = small_night(tmp_path, orders="\n".join(["id,x,y,demand,Zqx", *lines])).questions
    assert question.values["samples"] == ["cancelled"]


@pytest.mark.parametrize(
    ("cells", "target", "planned"),
    [
        ("open|On hold|Delivered", "cancelled", ["A"]),
        ("open|On hold|Delivered", "cancelled (on hold)", ["A", "C"]),
        ("|2031-03-01 12:00|", "cancelled", ["A", "C"]),
        ("no|Y|", "cancelled", ["A", "C"]),
        ("TRUE|FALSE|", "cancelled (no)", ["A", "C"]),
        ("partially refunded|not cancelled|storniert", "cancelled", ["A", "B"]),
    ],
)
def test_cancelled_orders_are_told_in_a_note(tmp_path, cells, target, planned):
    night = night_of(tmp_path, {"columns": {"orders": {"Zqx": target}}}, orders={"Zqx": cells})
    assert (each(night, "id"), night.warnings) == (planned, [])
    gone = ", ".join(repr(name) for name in "ABC" if name not in planned)
    assert f"cancelled, and not planned: {gone}" in said(night.notes)


def test_a_cancelled_order_takes_its_further_lines_and_its_faults_along(tmp_path):
    orders = (
        "id,x,y,demand,Status\nA,1,1,2,void\nA,,,3,\nB,1,1,2,void\nB,1,1,3,open\nC,,,many,void\nTotal,,,10,"
    )
    night = small_night(tmp_path, {"columns": {"orders": {"Status": "cancelled"}}}, orders=orders)
    assert (each(night, "id"), each(night, "demand")) == (["B"], [3])


def test_a_vehicle_that_is_unavailable_stays_at_home(tmp_path):
    [question] = night_of(tmp_path, vehicles={"count": "2", "Status": "Active|In workshop"}).questions
    night = answered(tmp_path, question.answers[0])
    assert each(night, "count", "vehicles") == [2, 0]
    assert "unavailable, and kept at home: 'truck'" in said(night.notes)


def test_an_order_goes_on_the_vehicle_that_it_is_assigned_to(tmp_path):
    [question] = night_of(tmp_path, orders={"Vehicle": "TRUCK||van"}).questions
    night = answered(tmp_path, question.answers[0])
    van, truck = each(night, "skills", "vehicles")
    assert each(night, "skills") == [truck, [], van] and van != truck


def test_skills_come_from_every_column_that_has_them(tmp_path):
    mapping = {"orders": {"Chilled": "skills (cold)"}}
    orders = {"Skills": "gas||", "Chilled": "yes|yes|no", "Vehicle features": "||ramp"}
    night = night_of(tmp_path, {"columns": mapping}, orders=orders, vehicles={"Equipment": "ramp|cold; gas"})
    assert (each(night, "skills"), night.questions) == ([["cold", "gas"], ["cold"], ["ramp"]], [])


@pytest.mark.parametrize(
    ("header", "cells", "first_to_last"),
    [
        ("Priority (1 = highest)", "2|1|", "BAC"),
        ("Priority (1 = low)", "2|1|3", "CAB"),
        ("Priority score", "20|10|30", "CAB"),
        ("Priority", "B|A|C", "BAC"),
        ("Priority", "B|A|", "BAC"),
        ("Priority", "H|C|L", "BAC"),
    ],
)
def test_a_header_or_letters_settle_which_priority_is_first(tmp_path, header, cells, first_to_last):
    night = night_of(tmp_path, orders={header: cells})
    priorities = dict(zip("ABC", each(night, "priority"), strict=True))
    assert [priorities[name] for name in first_to_last] == sorted(set(priorities.values()), reverse=True)
    assert night.questions == []


@pytest.mark.parametrize(
    ("start", "end"), [("open_from", "open_to"), ("Opening hours from", "Opening hours until")]
)
def test_the_other_end_of_a_window_is_read(tmp_path, start, end):
    night = night_of(tmp_path, orders={start: "8:00", end: "9:30"})
    assert (each(night, "time_window"), night.questions) == ([(480, 570)] * 3, [])


def test_the_second_of_two_columns_with_one_header_is_answered_by_its_number(tmp_path):
    [question] = small_night(tmp_path, orders="id,x,y,demand,Zqx,Zqx\nA,1,1,1,abc,8:00-9:00").questions
    assert question.answers[0].columns == {"orders": {"column 6": "time_window"}}
    assert each(answered(tmp_path, question.answers[0]), "time_window") == [(480, 540)]


def test_a_cell_that_cannot_be_read_is_a_question_until_it_is_mended_or_skipped(tmp_path):
    night = night_of(tmp_path, vehicles={"max_hours": "8|long"})
    [question] = night.questions
    shown = Question.of(question)
    assert (shown.table, shown.row, shown.column, shown.cells) == ("vehicles", 3, 3, ["truck", "20", "long"])
    assert all(answered(tmp_path, answer).questions == [] for answer in question.answers)
    skipped = answered(tmp_path, question.answers[0])
    assert (skipped.depots, skipped.warnings) == (night.depots, night.warnings)
    kept = read({file.name: file.read_bytes() for file in tmp_path.iterdir()}, Changes())
    edit = CellEdit(table=shown.table, row=shown.row, column=shown.column, value="9")
    assert (len(kept.questions), reread(kept, Changes(edits=[edit])).questions) == (1, [])


def test_priorities_with_a_bad_cell_are_settled_by_two_answers(tmp_path):
    direction, _ = night_of(tmp_path, orders={"priority": "1|2|soon"}).questions
    [cell] = answered(tmp_path, direction.answers[0]).questions
    night = answered(tmp_path, cell.answers[0])
    first, second, none = each(night, "priority")
    assert first > second > none and night.questions == []


def test_the_readings_of_the_columns_can_be_given_back_as_a_mapping(tmp_path):
    lines = {
        "Prio": "priority (1 first)",
        "Cold": "skills (cold)",
        "Van": "assigned_vehicle",
        "Off": "cancelled",
    }
    orders = {"Prio": "1|2", "Cold": "x|", "Van": "van|", "Off": "||yes"}
    night = night_of(tmp_path, {"columns": {"orders": lines}}, orders=orders)
    mapping = {
        kind: {each.header: each.field for each in night.columns if each.table == kind} for kind in BASES
    }
    assert mapping["orders"].items() >= lines.items()
    assert read_night(tmp_path, columns=mapping).depots == night.depots


@pytest.mark.parametrize("letters", ["A|M|B", "u|a|b", "H|M|B", "H|M|N", "A|N|B", "A|B|C", "H|M|L"])
def test_priorities_may_be_initials_in_any_language(tmp_path, letters):
    night = night_of(tmp_path, orders={"priority": letters})
    first, second, third = each(night, "priority")
    assert first > second > third and night.questions == []


def test_letters_that_may_be_classes_or_initials_are_asked_about(tmp_path):
    [question] = night_of(tmp_path, orders={"priority": "A|C|M"}).questions
    nights = [answered(tmp_path, answer) for answer in question.answers]
    assert [each(night, "priority") for night in nights] == [[999, 997, 987], [997, 999, 996]]
    assert not any(night.questions for night in nights)


@pytest.mark.parametrize(
    ("header", "lines", "planned"),
    [
        ("Cancelled at", "A,1,1,4,2031-05-05 10:00|A,1,1,5,|B,2,2,4,", [("B", 2, 4)]),
        ("Cancelled", "A,1,1,4,x|A,1,1,5,|A,1,1,6,x", [("A", 1, 5)]),
        ("Line cancelled", "A,1,1,4,x|A,1,1,5,", [("A", 1, 5)]),
        ("Cancelled", "A,1,1,4,x|A,2,2,5,", [("A", 2, 5)]),
        ("Status", "A,1,1,4,cancelled|A,,,5,open|B,2,2,4,open|B,,,7,cancelled", [("A", 1, 5), ("B", 2, 4)]),
    ],
)
def test_a_status_is_the_whole_orders_or_one_lines(tmp_path, header, lines, planned):
    orders = f"id,x,y,demand,{header}\n" + lines.replace("|", "\n")
    night = small_night(tmp_path, {"columns": {"orders": {header: "cancelled"}}}, orders=orders)
    assert [(order.id, order.x, order.demand) for order in sole_instance(night).customers] == planned
