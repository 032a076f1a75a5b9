"""Mending on the planner's page loses nothing."""

import openpyxl
from playwright.sync_api import expect

from tests.service.nights import DEPOTS, ORDERS, TABLES, VEHICLES
from tests.service.planner import browser as browser
from tests.service.planner import button, checked, choose, exported, press, settled
from tests.service.planner import downloads as downloads
from tests.service.planner import page as page

TWO_BAD_ROWS = TABLES | {"orders.csv": ORDERS.replace("10,1,4", "10,1,four").replace("10,-1,4", "10,-1,for")}


def row(page, number, table="orders"):
    return page.get_by_role("form", name=f"Row {number} of {table}")


def mend(form, header, value):
    form.get_by_label(header, exact=True).fill(value)
    press(button(form, "Use these values"))


def mends(page):
    return page.locator("#edits bdi")


def files(page):
    return page.locator("#files bdi")


def test_mends_survive_other_files_and_go_with_their_own(page, idle, tmp_path):
    checked(page, idle, tmp_path, TWO_BAD_ROWS)
    mend(row(page, 2), "demand", "4")
    expect(mends(page)).to_have_count(1)
    choose(page, tmp_path, {"stock.csv": "article,shelf\nnails,4\n"})
    button(page, "Remove stock.csv").click()
    button(settled(page), "Remove vehicles.csv").click()
    expect(files(page)).to_have_count(2)
    choose(page, tmp_path, TWO_BAD_ROWS)
    expect(files(page)).to_have_count(3)
    expect(mends(page)).to_have_text(["Row 2 of orders: 4"])
    expect(page.locator("#problems")).to_contain_text("1 problem")
    choose(page, tmp_path, {"orders.csv": ORDERS})
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    expect(mends(page)).to_have_count(0)


def test_mends_follow_their_own_among_several_files_of_orders(page, idle, tmp_path):
    header = "id,depot,x,y,demand\n"
    orders = {"orders a.csv": f"{header}A,North,1,0,one\n", "orders b.csv": f"{header}B,North,2,0,two\n"}
    checked(page, idle, tmp_path, {"depots.csv": DEPOTS, "vehicles.csv": VEHICLES} | orders)
    mend(row(page, 2).filter(has_text="orders a.csv"), "demand", "1")
    expect(mends(page)).to_have_text(["Row 2 of orders a.csv: 1"])
    mend(row(page, 2), "demand", "2")
    expect(page.locator("#read-back")).to_contain_text("quantity of 3")
    press(button(page, "Remove orders a.csv"))
    expect(page.locator("#read-back")).to_contain_text("quantity of 2")
    expect(mends(page)).to_have_text(["Row 2 of orders: 2"])


def test_what_is_typed_in_another_row_stays(page, idle, tmp_path):
    checked(page, idle, tmp_path, TWO_BAD_ROWS)
    row(page, 3).get_by_label("demand").fill("5")
    mend(row(page, 2), "demand", "4")
    expect(mends(page)).to_have_count(1)
    expect(row(page, 3).get_by_label("demand")).to_have_value("5")
    press(button(row(page, 3), "Use these values"))
    expect(mends(page)).to_have_text(["Row 2 of orders: 4", "Row 3 of orders: 5"])


def test_a_double_click_leaves_out_one_row(page, idle, tmp_path):
    checked(page, idle, tmp_path, TWO_BAD_ROWS)
    button(row(page, 2), "Leave the row out").click()
    expect(mends(page)).to_have_count(1)
    # A double click's second half, on the button that has come under the pointer.
    button(row(page, 3), "Leave the row out").dispatch_event("click", {"detail": 2})
    expect(mends(settled(page))).to_have_text(["Row 2 of orders: left out"])


def test_the_arrow_keys_do_not_destroy_a_remembered_mapping(page, idle, tmp_path):
    checked(page, idle, tmp_path, TABLES | {"orders.csv": ORDERS.replace("demand", "Q7")})
    page.get_by_label("Read Q7 as").select_option(label="Quantity")
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    address = page.get_by_label("Read address as")
    address.focus()
    page.keyboard.press("q")  # a letter steps as the arrows do, to "Quantity"
    expect(address).to_have_value("demand")
    settled(page).keyboard.press("ArrowDown")
    settled(page)
    page.keyboard.press("Home")
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Tab")
    settled(page).reload()
    expect(page.get_by_label("Read address as")).to_have_value("ignore")
    expect(page.get_by_label("Read Q7 as")).to_have_value("demand")


def test_an_empty_workbook_neither_blocks_nor_replaces_the_right_one(page, idle, tmp_path):
    openpyxl.Workbook().save(tmp_path / "orders.xlsx")
    (tmp_path / "night.xlsx").write_bytes(idle.http.get("/plan/example.xlsx").content)
    page.goto(f"{idle.url}/plan")
    page.set_input_files("#choose-files", tmp_path / "orders.xlsx")
    expect(page.locator("#verdict .bad")).to_be_visible()
    page.set_input_files("#choose-files", tmp_path / "night.xlsx")
    expect(page.locator("#plan-summary")).to_have_text("36 orders at 3 depots")

    checked(page, idle, tmp_path, {"depots.csv": DEPOTS, "vehicles.csv": VEHICLES, "deliveries.csv": ORDERS})
    page.set_input_files("#choose-files", tmp_path / "orders.xlsx")
    expect(files(page)).to_have_count(4)
    expect(page.locator("#plan-summary")).to_have_text("6 orders at 2 depots")


def test_one_table_is_replaced_beside_a_workbook(page, idle, tmp_path):
    page.goto(f"{idle.url}/plan")
    button(page, "Try the example").click()
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    for name, capacity in ("trucks.csv", 4321), ("vehicles.csv", 5432):
        choose(page, tmp_path, {name: f"id,count,capacity\nlorry,,{capacity}\n"})
        expect(page.locator("#read-back")).to_contain_text(f"{capacity:,}")
        expect(files(page)).to_have_text(["example.xlsx", name])
    press(button(page, "Remove vehicles.csv"))
    expect(page.get_by_role("region", name="Vehicles")).to_contain_text("example.xlsx")


def test_a_depots_orders_go_to_no_other_unasked(page, idle, tmp_path):
    orders = "id,x,y,demand\nA,1,0,1\nS,1,-99,1\n"
    tables = TABLES | {"depots.csv": DEPOTS.replace("-100", "far"), "orders.csv": orders}
    checked(page, idle, tmp_path, tables)
    press(button(page, "Plan without 1 depot"))
    expect(page.locator("#unanswered")).to_contain_text("are other depots to deliver")
    press(button(page, "Answer first"))
    page.get_by_label("Each goes to the nearest other depot").check()
    expect(page.locator("#plan-summary")).to_have_text("2 orders at 1 depot · 1 problem left")
    checked(page, idle, tmp_path, tables)
    expect(page.locator("#plan-summary")).to_contain_text("1 question open")


def test_rows_with_a_stray_comma_or_quote_are_mended(page, idle, tmp_path):
    checked(page, idle, tmp_path, exported("stray-comma-and-quote"))
    row(page, 3).get_by_label("Cells that belong together").select_option(label="“Miller” and “Sons”")
    press(button(page, "Join them"))
    press(button(row(page, 3), "Use these values"))
    expect(mends(page)).to_contain_text(["Miller, Sons"])
    press(button(row(page, 4), "Use these values"))
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    expect(page.locator("#read-back")).to_contain_text("4 orders at 2 depots, with a quantity of 28")
