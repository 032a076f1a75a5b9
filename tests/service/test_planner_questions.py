"""The planner's page asks what the tables cannot settle, and for tables that are missing."""

import pytest
from playwright.sync_api import expect

from tests.service.nights import DEPOTS, TABLES, VEHICLES, loads
from tests.service.planner import browser as browser
from tests.service.planner import (
    button,
    checked,
    chips,
    choose,
    exported,
    night_shown,
    open_with_token,
    planned_again,
    press,
    settled,
)
from tests.service.planner import downloads as downloads
from tests.service.planner import page as page

PRIORITIES = exported("priority-one-is-first")
DATED = "id,x,y,demand,delivery date\nA,1,0,1,2031-05-06\nB,2,0,2,2031-05-07\nC,3,0,4,2031-05-07\n"


def ready(page):
    expect(settled(page).locator("#verdict")).to_contain_text("Ready to plan")


def test_an_answer_stays_visible_can_be_changed_and_is_remembered_by_the_headers(page, idle, tmp_path):
    checked(page, idle, tmp_path, PRIORITIES)
    expect(page.locator("#check > :is(div, form):visible").first).to_contain_text("3 orders")
    expect(page.locator("#verdict .warn")).to_contain_text("1 question")
    expect(page.get_by_text("does not say which goes first")).to_have_count(1)
    page.get_by_label("The highest number goes first").check()
    ready(page)
    page.get_by_label("1 goes first").check()
    expect(page.get_by_label("Read priority as")).to_have_value("priority (1 first)")

    orders, others = PRIORITIES["orders.csv"], {n: PRIORITIES[n] for n in ("depots.csv", "vehicles.csv")}
    checked(page, idle, tmp_path, others | {"orders 2031-05-07.csv": orders})
    ready(page)
    expect(page.get_by_label("1 goes first")).to_be_checked()
    checked(page, idle, tmp_path, others | {"orders.csv": orders.replace("id,", "order,", 1)})
    expect(page.locator("#verdict")).to_contain_text("1 question")

    checked(page, idle, tmp_path, PRIORITIES)
    press(button(page, "Take the answer back"))
    expect(page.locator("#verdict")).to_contain_text("1 question")


def test_an_open_question_takes_a_second_step_and_is_answered_on_the_night(page, working, tmp_path):
    open_with_token(page, f"{working.url}/plan")
    choose(page, tmp_path, PRIORITIES)
    page.locator("#settings").get_by_label("Search time").select_option("3")
    settled(page).locator("#plan").dblclick()
    expect(page.locator("#unanswered")).to_contain_text("Assumed: the highest number goes first")
    page.keyboard.press("Enter")
    expect(page.get_by_label("1 goes first")).to_be_focused()
    button(page, "Plan the night").click()
    button(page, "Plan with what is assumed").click()
    night = night_shown(page, working)
    assert (night["state"], night["totals"]["running_cost"]) == ("partial", 40)
    expect(page.locator("#night").get_by_text("does not say which goes first")).to_have_count(1)

    page.get_by_role("radio", name="1 goes first").check()
    expect(chips(page)).to_have_text(["“priority” in the orders: 1 goes first"])
    night = planned_again(page, working)
    assert (night["questions"], night["totals"]["running_cost"]) == ([], 60)
    expect(page.locator("#night-questions")).to_be_hidden()
    checked(page, working, tmp_path, PRIORITIES)
    ready(page)


def test_a_cell_in_question_is_mended_before_planning_or_after(page, working, tmp_path):
    open_with_token(page, f"{working.url}/plan")
    choose(page, tmp_path, exported("times-with-a-point"))
    page.locator("#settings").get_by_label("Search time").select_option("3")
    expect(settled(page).locator("#verdict .warn")).to_contain_text("questions")
    press(button(page.get_by_role("group", name="“Deliver by” in the orders"), "Mend row 5"))
    expect(page.get_by_role("form", name="Row 5 of orders").get_by_label("Deliver by")).to_be_focused()
    page.locator(":focus").fill("16:00")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("1 question")
    button(page, "Plan the night").click()
    button(page, "Plan with what is assumed").click()
    night_shown(page, working)
    page.get_by_label("Or mend row 6").fill("10")
    press(button(page, "Use this value"))
    expect(chips(page)).to_have_count(1)
    night = planned_again(page, working)
    assert (night["questions"], [mend["value"] for mend in night["mends"]]) == ([], ["16:00", "10"])


def test_a_date_is_chosen_for_one_night_only(page, idle, tmp_path):
    files = {"depots.csv": "id,x,y\nD,0,0\n", "vehicles.csv": "id,capacity\nvan,9\n", "orders.csv": DATED}
    checked(page, idle, tmp_path, files)
    page.get_by_label("It is 2031-05-07").check()
    expect(page.locator("#plan-summary")).to_have_text("2 orders at 1 depot")
    expect(page.locator("#night-date")).to_have_value("2031-05-07")
    page.locator("#night-date").fill("2031-05-06")
    expect(page.locator("#plan-summary")).to_have_text("1 order at 1 depot")
    checked(page, idle, tmp_path, files)
    page.get_by_label("It is 2031-05-07").check()
    ready(page)
    checked(page, idle, tmp_path, files)
    expect(page.locator("#plan-summary")).to_have_text("3 orders at 1 depot · 1 question open")


def test_orders_alone_are_planned_with_a_place_a_count_and_a_capacity(page, working, tmp_path):
    open_with_token(page, f"{working.url}/plan")
    choose(page, tmp_path, {"orders.csv": "id,x,y,demand\nA,13,0,4\nB,10,4,4\n"})
    expect(page.locator("#verdict")).to_contain_text("There is no table of depots or vehicles")
    page.get_by_label("Latitude and longitude").fill("the yard")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict .bad")).to_be_visible()
    page.get_by_label("Latitude and longitude").fill("10, 0")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("There is no table of vehicles")
    page.locator("#ask-fleet").get_by_label("Number of vehicles").fill("2")
    page.get_by_label("Capacity of each").fill("4")
    page.keyboard.press("Enter")
    ready(page)
    page.reload()
    expect(page.get_by_label("Capacity of each")).to_have_value("4")
    page.locator("#settings").get_by_label("Search time").select_option("3")
    button(settled(page), "Plan the night").click()
    night = night_shown(page, working)
    assert (len(loads(night)), night["totals"]["distance"]) == (2, 14)


def test_typed_vehicles_stand_at_each_depot_until_a_table_comes(page, idle, tmp_path):
    checked(page, idle, tmp_path, {"depots.csv": DEPOTS, "orders.csv": TABLES["orders.csv"]})
    page.get_by_label("Number of vehicles at each depot").fill("3")
    page.get_by_label("Capacity of each").fill("10")
    page.keyboard.press("Enter")
    expect(page.locator("#read-back")).to_contain_text("6 vehicles")
    choose(page, tmp_path, {"trucks.csv": VEHICLES})
    expect(page.locator("#read-back")).to_contain_text("4 vehicles")
    expect(page.locator("#ask-fleet")).to_be_hidden()


def test_a_list_of_customers_is_added_mapped_mended_and_replaced(page, idle, tmp_path):
    orders = "id,customer,depot,demand\nA,K1,North,1\nB,K2,North,2\n"
    customers = "customer,x,y,Q7\nK1,1,0,5\nK2,two,0,5\n"
    checked(page, idle, tmp_path, TABLES | {"orders.csv": orders})
    choose(page, tmp_path, {"customers.csv": customers})
    page.get_by_role("form", name="Row 3 of customers").get_by_label("x", exact=True).fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("#plan-summary")).to_contain_text("2 orders")
    field = settled(page).get_by_role("region", name="Customers").get_by_label("Read Q7 as")
    field.select_option(label="Unloading time")
    ready(page)
    expect(field).to_have_value("service_time")
    choose(page, tmp_path, {"customers (1).csv": customers.replace("two", "7")})
    expect(page.locator("#read-back")).to_contain_text("is 7 from")
    expect(page.locator("#files bdi")).to_have_text([*TABLES, "customers (1).csv"])


@pytest.mark.parametrize(("choice", "orders"), [("More orders", 2), ("It takes their place", 1)])
def test_a_further_file_of_orders_is_asked_about(page, idle, tmp_path, choice, orders):
    header = "id,depot,x,y,demand\n"
    files = {"depots.csv": DEPOTS, "vehicles.csv": VEHICLES, "orders north.csv": f"{header}A,North,1,0,1\n"}
    checked(page, idle, tmp_path, files)
    choose(page, tmp_path, {"orders south.csv": f"{header}S,South,1,-99,1\n"})
    press(button(page, choice))
    expect(page.locator("#files")).to_contain_text("orders south.csv")
    expect(page.locator("#plan-summary")).to_contain_text(f"{orders} order")
    expect(page.get_by_label("Read demand as")).to_have_count(orders)


def test_a_source_is_known_again_by_its_headers(page, idle, tmp_path):
    others = {"depots.csv": DEPOTS, "vehicles.csv": VEHICLES}
    checked(page, idle, tmp_path, others | {"EXP-0506.csv": TABLES["orders.csv"]})
    expect(page.locator("#verdict .bad")).to_contain_text("orders")
    expect(page.locator("#verdict")).not_to_contain_text("files: ")
    page.get_by_label("Read orders from").select_option("EXP-0506.csv")
    ready(page)
    checked(page, idle, tmp_path, others | {"EXP-0507.csv": TABLES["orders.csv"]})
    ready(page)

    page.evaluate("localStorage.clear()")
    page.evaluate("""localStorage.setItem("splitroute-columns", '{"files": {"orders": "EXP.csv"}}')""")
    checked(page, idle, tmp_path, others | {"EXP.csv": TABLES["orders.csv"]})
    ready(page)


def test_each_far_order_is_confirmed_by_itself(page, idle, tmp_path):
    orders = "id,x,y,demand\nA,1,0,1\nB,2,0,1\nC,1,1,1\nE,900,0,1\nF,0,800,1\n"
    tables = {"depots.csv": "id,x,y\nD,0,0\n", "vehicles.csv": "id,capacity,count\nvan,9,2\n"}
    checked(page, idle, tmp_path, tables | {"orders.csv": orders})
    page.get_by_label("order's place is right").first.check()
    expect(settled(page).locator("#verdict")).to_contain_text("1 question")
    page.get_by_label("order's place is right").last.check()
    ready(page)
