"""A workbook is read as its user sees it."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from splitroute.core.formats.night import files_in, read_night
from splitroute.core.formats.tables.delimited import read_sheet
from splitroute.core.formats.tables.sheet import pack_sheet, unpack_sheet
from splitroute.core.formats.tables.workbook import Workbook
from splitroute.core.model import InputError
from splitroute.producer.night.changes import Changes
from splitroute.producer.night.model import CellEdit
from splitroute.producer.night.reading import read, reread
from tests.formats.nights import as_workbook, messages, said, sole_instance

EXPORTS = Path(__file__).parents[1] / "cases" / "exports"
DEPOTS, VEHICLES = [["id", "x", "y"], ["D", 0, 0]], [["id", "capacity"], ["van", 100]]
HEAD = ["id", "x", "y", "demand"]
ORDERS = [HEAD, ["A", 1, 1, 4], ["B", 2, 2, 5], ["C", 3, 3, 6]]


def book_with(orders=ORDERS, *merged, **sheets):
    book = as_workbook({"depots": DEPOTS, "orders": orders, "vehicles": VEHICLES} | sheets)
    for cells in merged:
        book["orders"].merge_cells(cells)
    return book


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def night_of(folder, book, columns=None):
    book.save(folder / "night.xlsx")
    return read_night(folder, columns=columns)


def demands(night):
    return {order.id: order.demand for order in sole_instance(night).customers}


def windows(night):
    return [order.time_window for order in sole_instance(night).customers]


def stored_orders(night):
    return {order.id: order for group in night.groups for order in group.instance.customers}


def edits(row, **cells):
    return [
        CellEdit(table="orders", row=row, column="ABCDEFG".index(letter) + 1, value=value)
        for letter, value in cells.items()
    ]


def answered(folder, night):
    """The night after each answer to its one question, which every answer ends."""
    [question] = night.questions
    nights = [read_night(folder, columns=answer.columns) for answer in question.answers]
    assert [each.questions for each in nights] == [[]] * len(nights)
    assert [answer.is_assumed for answer in question.answers] == [True] + [False] * (len(nights) - 1)
    assert sole_instance(nights[0]) == sole_instance(night)
    return nights


@pytest.mark.parametrize("case", ["hidden-old-sheet", "chart-sheet"])
def test_the_table_that_is_seen_is_read(case):
    night = read_night(EXPORTS / case)
    assert (demands(night), night.questions) == ({"o1": 5, "o2": 5, "o3": 5}, [])


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_sheet_is_read_only_for_want_of_another_or_by_the_mapping(tmp_path, state):
    book = book_with(deliveries=[HEAD, ["N", 1, 1, 1]], drivers=[["driver", "phone"], ["Ann", "1"]])
    book["orders"].sheet_state = book["vehicles"].sheet_state = state
    night = night_of(tmp_path, book)
    assert (demands(night), night.warnings) == ({"N": 1}, [])
    assert "sheet 'vehicles': is hidden, and was read" in said(night.notes)
    assert [*demands(night_of(tmp_path, book, {"files": {"orders": "orders"}}))] == ["A", "B", "C"]


def test_a_hidden_sheet_beside_an_unnamed_one_like_it_is_asked_about(tmp_path):
    book = book_with(Tuesday=[HEAD, ["N", 1, 1, 1]])
    book["orders"].sheet_state = "hidden"
    assert demands(answered(tmp_path, night_of(tmp_path, book))[1]) == {"N": 1}


def test_a_file_of_one_table_gives_the_sheet_that_is_seen():
    book = as_workbook({"orders": ORDERS, "Sheet2": [HEAD, ["N", 1, 1, 1]]})
    book["orders"].sheet_state, book.active = "hidden", 1
    late = Changes().model_copy(update={"late_orders": [("late.xlsx", saved(book))]})
    night = reread(read({"night.xlsx": saved(book_with(ORDERS[:2]))}, Changes()), late)
    assert [*stored_orders(night)] == ["A", "N"]


@pytest.mark.parametrize("name", ["Book1.xlsx", "orders.xlsx"])
@pytest.mark.parametrize("empty", [b"", saved(openpyxl.Workbook())], ids=["no bytes", "no cells"])
def test_an_empty_workbook_does_not_block_the_right_one(tmp_path, name, empty):
    (tmp_path / name).write_bytes(empty)
    night = night_of(tmp_path, book_with())
    assert (len(demands(night)), name in said(night.warnings)) == (3, True)


def test_a_window_merged_down_reaches_every_row():
    first, *others = windows(read_night(EXPORTS / "merged-window"))
    assert first
    assert others == [first, first]


def test_a_merged_quantity_counts_once(tmp_path):
    lines = [[*HEAD, "product", "total_kg"], ["A", 1, 1, 12, "Apples", 60], ["", "", "", "", "Pears"]]
    book = book_with(
        lines,
        "A2:A3",
        "B2:B3",
        "C2:C3",
        "D2:D3",
        "F2:F3",
        vehicles=[["id", "capacity", "max_kg"], ["van", 100, 900]],
    )
    [order] = sole_instance(night_of(tmp_path, book)).customers
    assert (order.demand, order.load_per_unit) == (12, {"kg": 5})


def test_a_quantity_merged_over_two_orders_is_a_bad_cell_that_can_be_mended(tmp_path):
    book = book_with(ORDERS, "D2:D3")
    [message] = messages(night_of(tmp_path, book))
    assert "row 3, column 'demand': is merged with row 2" in message
    night = read({"night.xlsx": saved(book)}, Changes(edits=edits(3, D="1")))
    assert [order.demand for order in stored_orders(night).values()] == [4, 1, 6]


def test_a_merged_cell_outlives_its_first_row_and_yields_to_a_late_one():
    book = book_with([[*HEAD, "window_end"], [*ORDERS[1], "09:00"], *ORDERS[2:]], "E2:E4")
    night = read({"night.xlsx": saved(book)}, Changes(edits=[CellEdit(table="orders", row=2)]))
    night = reread(night, Changes().model_copy(update={"late_orders": [("l.csv", b"id,window_end\nC,")]}))
    assert [order.time_window for order in stored_orders(night).values()] == [(0, 540), None]


def test_a_cell_merged_across_is_a_period_or_else_a_bad_cell(tmp_path):
    rows = [[*HEAD, "window_start", "window_end"], [*ORDERS[1], "08:00-09:00"], ORDERS[2]]
    assert windows(night_of(tmp_path, book_with(rows, "E2:F3"))) == [(480, 540)] * 2
    [message] = messages(night_of(tmp_path, book_with(ORDERS, "C2:D2")))
    assert "row 2, column 'demand': is merged with 'y'" in message


TIMED = ["A", 1, 1, 4, "08:00", "09:00"]


@pytest.mark.parametrize(
    ("header", "merged"),
    [
        ([[*HEAD, "Window"], [*[""] * 4, "from", "to"]], "A1:A2 B1:B2 C1:C2 D1:D2 E1:F1"),
        ([[*HEAD, "Window"], [*[""] * 4, "start", "end"]], "E1:F1"),
        ([["", "Where", "", "", "Window"], [*HEAD, "from", "to"]], "B1:C1 E1:F1"),
        ([[*HEAD, "Time window"]], "E1:F1"),
        ([["Tuesday's shift"], [*HEAD, "window_start", "window_end"]], "A1:F1"),
    ],
)
def test_a_merged_header_names_all_its_columns(tmp_path, header, merged):
    night = night_of(tmp_path, book_with([*header, TIMED], *merged.split()))
    assert (demands(night), windows(night), night.warnings) == ({"A": 4}, [(480, 540)], [])


def test_filtered_rows_are_asked_about():
    night = read_night(EXPORTS / "filtered-rows")
    assert "row 3 and 1 more are hidden or filtered out, but planned: 'o2', 'o3'" in night.warnings[0]
    assert [len(demands(each)) for each in answered(EXPORTS / "filtered-rows", night)] == [3, 1]


def test_hidden_rows_are_stored_with_the_night_and_asked_about_in_a_late_file_too():
    late = as_workbook({"Sheet1": [HEAD, ["L", 1, 1, 1], ["M", 1, 1, 1]]})
    late["Sheet1"].row_dimensions[3].hidden = True
    night = read({"night.xlsx": saved(book_with())}, Changes())
    night = reread(night, Changes().model_copy(update={"late_orders": [("late.xlsx", saved(late))]}))
    [question] = night.questions
    assert question.values["samples"] == ["M"]
    night = reread(night, Changes(columns=question.answers[1].columns))
    assert ([*stored_orders(night)], night.questions) == (["A", "B", "C", "L"], [])


def test_hiding_what_changes_nothing_raises_no_question(tmp_path):
    book = book_with([["A title"], [*HEAD, "remark"], [*ORDERS[1], "ring twice"], [], ORDERS[2]])
    book["orders"].row_dimensions[1].hidden = book["orders"].row_dimensions[4].hidden = True
    book["orders"].column_dimensions["B"].hidden = book["orders"].column_dimensions["E"].hidden = True
    assert night_of(tmp_path, book).warnings == []


def test_a_hidden_column_that_is_planned_with_is_asked_about(tmp_path):
    book = book_with([[*HEAD, "window_end"], [*ORDERS[1], "09:00"]])
    book["orders"].column_dimensions["E"].hidden = True
    assert [windows(each) for each in answered(tmp_path, night_of(tmp_path, book))] == [[(0, 540)], [None]]


def test_a_hidden_quantity_beside_one_that_is_seen_is_asked_about(tmp_path):
    book = book_with([[*HEAD, "Order quantity"], [*ORDERS[1], 9]])
    book["orders"].column_dimensions["D"].hidden = True
    night = night_of(tmp_path, book)
    [question] = [found for found in night.questions if found.code == "hidden_column"]
    assert demands(night_of(tmp_path, book, question.answers[1].columns)) == {"A": 9}


def test_a_placeholder_for_a_formulas_result_is_a_bad_cell_that_can_be_mended():
    [message] = messages(read_night(EXPORTS / "formula-not-computed"))
    assert "row 3, column 'demand': is a formula with no result" in message
    night = read(files_in(EXPORTS / "formula-not-computed"), Changes(edits=edits(3, D="12")))
    assert stored_orders(night)["o2"].demand == 12


def with_formulas(change=lambda xml: xml):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet("s")
        sheet.write_formula("A1", "=1-1")
        sheet.write_formula("B1", "=2*6", None, 12)
    with zipfile.ZipFile(file) as old, zipfile.ZipFile(changed := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return Workbook(changed.getvalue(), "book").sheet("s").rows[0]


def test_a_zero_that_excel_has_computed_is_a_zero():
    assert with_formulas(lambda xml: xml.replace(b' fullCalcOnLoad="1"', b"")) == [0, 12]
    unknown = ["is a formula with no result; open and save it in Excel", 12]
    assert with_formulas() == with_formulas(lambda xml: xml.replace(b' r="A1"', b"")) == unknown


def test_a_time_past_midnight_in_the_calendar_of_1904():
    night = read_night(EXPORTS / "dates-of-1904")
    assert (windows(night), night.warnings) == ([(480, 600), (1500, 1560), None], [])


def test_a_stray_cell_in_the_last_row_is_a_bad_row_like_any_other(tmp_path):
    (tmp_path / "depots.csv").write_text("id,x,y\nD,0,0")
    (tmp_path / "vehicles.csv").write_text("id,capacity\nvan,10")
    (tmp_path / "orders.xlsx").write_bytes((EXPORTS / "stray-cell-in-the-last-row.xlsx").read_bytes())
    night = read_night(tmp_path)
    assert [order.id for order in night.depots[0].orders] == ["1"]
    assert "row 1048576, column 'id': is empty" in "".join(messages(night))


@pytest.mark.parametrize("cell", ["A1048576", "XFD200"])
def test_a_far_blank_changes_nothing(tmp_path, cell):
    book = book_with([[*HEAD, "window_end"], ["A", 1, 1, 4, 9 / 24]])
    book["orders"]["E2"].number_format, book["orders"][cell] = "h:mm", " "
    assert windows(night_of(tmp_path, book)) == [(0, 540)]


def test_what_a_sheet_hides_and_merges_is_stored():
    book = book_with(ORDERS, "B2:B3")
    book["orders"].row_dimensions[3].hidden = book["orders"].column_dimensions["B"].hidden = True
    sheet = Workbook(saved(book), "book").sheet("orders")
    assert (sheet.merged, sheet.hidden_rows, sheet.hidden_columns) == ([(1, 1, 2, 1, 1)], [2], [(1, 2)])
    assert unpack_sheet(pack_sheet(sheet)) == sheet


def test_the_answer_about_hidden_rows_is_checked():
    with pytest.raises(InputError, match='must be "read" or "ignore"'):
        read_night(EXPORTS / "filtered-rows", columns={"orders": {"hidden rows": "maybe"}})


@pytest.mark.parametrize("last", [{}, {"G": ""}])
def test_a_stray_comma_and_an_open_quote_can_be_mended(last):
    comma = edits(3, B="Miller, Sons", C="North", D="51.22", E="10.18", F="12", **last)
    night = read(files_in(EXPORTS / "stray-comma-and-quote"), Changes(edits=[*comma, *edits(4, B="Shop 3")]))
    orders = stored_orders(night)
    assert {name: order.demand for name, order in orders.items()} == {"A1": 4, "A2": 12, "A3": 5, "A6": 7}
    assert orders["A2"].info == {"Customer": "Miller, Sons"}


def test_a_row_whose_cells_are_still_shifted_stays_bad():
    night = read(files_in(EXPORTS / "stray-comma-and-quote"), Changes(edits=edits(3, B="Miller")))
    assert any("has 7 cells" in found.values.get("cause", "") for found in night.all_findings)


def test_the_cells_beside_an_open_quote_are_told_apart():
    sheet = read_sheet(b'id,street,name,demand\nA,"Elm, 3","Shop,4\nB,b,c,4', "o", None)
    assert (sheet.rows[1], [*sheet.flaws]) == (["A", "Elm, 3", "Shop", "4"], [1])


def test_the_older_format_is_read_as_it_is_seen_too():
    path = EXPORTS.parent / "workbooks" / "as-seen.xls"
    night = read_night(path)
    assert windows(night) == [(0, 1500), (0, 1500), None]
    assert demands(answered(path, night)[1]) == {"A": 12, "B": 5}
    assert Workbook(path.read_bytes(), "book").sheet("deliveries").hidden_columns == [(1, 2)]


def test_a_further_file_of_orders_is_read_as_it_is_seen(tmp_path):
    (tmp_path / "depots.csv").write_text("id,x,y\nD,0,0")
    (tmp_path / "vehicles.csv").write_text("id,capacity\nvan,100")
    (tmp_path / "orders 1.csv").write_text("id,x,y,demand\nN,1,1,1")
    book = as_workbook({"orders": [HEAD, ["A", 1, 1, 4], ["A", 1, 1], ["H", 2, 2, 2]]})
    book["orders"].merge_cells("D2:D3")
    book["orders"].row_dimensions[4].hidden = True
    book.save(tmp_path / "orders 2.xlsx")
    night = read_night(tmp_path)
    [question] = [found for found in night.questions if found.code == "hidden_rows"]
    assert demands(night) == {"N": 1, "A": 4, "H": 2}
    assert demands(read_night(tmp_path, columns=question.answers[1].columns)) == {"N": 1, "A": 4}


def test_a_list_of_customers_is_read_as_it_is_seen(tmp_path):
    customers = [["customer", "x", "y", "window_end"], ["Ash", 1, 1, "09:00"], ["Elm", 2, 2]]
    book = book_with([["id", "customer", "demand"], ["A", "Ash", 1], ["B", "Elm", 1]], customers=customers)
    book["customers"].merge_cells("D2:D3")
    assert windows(night_of(tmp_path, book)) == [(0, 540)] * 2
    book["customers"].sheet_state = "hidden"
    assert windows(night_of(tmp_path, book)) == [(0, 540)] * 2
