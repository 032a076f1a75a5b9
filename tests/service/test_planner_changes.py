"""A morning's changes, made on the planner's page."""

from playwright.sync_api import expect

from tests.service.nights import QUICK, planned
from tests.service.planner import browser as browser
from tests.service.planner import (
    button,
    chips,
    drop,
    find,
    night_shown,
    open_with_token,
    opened,
    planned_again,
    press,
    same_vehicle,
    stops_of,
    tables_of,
    vehicle_of,
)
from tests.service.planner import downloads as downloads
from tests.service.planner import page as page


def reading(page, name):
    return page.locator("#compare").get_by_role("region", name=name)


def add_late(page, path):
    drop(page, path)
    press(button(page, "Add as late orders"))


def replace(page, *paths):
    drop(page, *paths)
    press(button(page, "Replace"))


def set_time(page, time):
    page.get_by_label("Time now").fill(time)


def test_a_dropped_file_is_compared_first_and_late_orders_stay_unless_they_are_dropped(page, working):
    opened(page, working)
    drop(page, "day/cancel-A11/orders.csv")
    tables = reading(page, "In place of the orders")
    expect(tables.get_by_role("radio")).to_be_checked()
    expect(tables).to_contain_text("Adds 0, changes 0, cancels 1.")
    expect(tables.get_by_role("row")).to_contain_text(["Order A11"])
    expect(reading(page, "As late orders")).to_contain_text("Changes no order")
    page.keyboard.press("Escape")
    expect(chips(page)).to_have_count(0)

    add_late(page, "day/late.csv")
    expect(chips(page)).to_have_text(["Late orders: late.csv"])
    assert vehicle_of(planned_again(page, working), "L1")
    drop(page, "day/cancel-A11/orders.csv")
    expect(tables).to_contain_text("These late orders stay: L1.")
    press(button(page, "Replace"))
    night = planned_again(page, working)
    assert vehicle_of(night, "L1")
    assert not vehicle_of(night, "A11")

    drop(page, "day/orders.csv")
    page.get_by_label("Drop the late orders too").check()
    expect(tables).to_contain_text("Adds 1, changes 0, cancels 1.")
    press(button(page, "Replace"))
    night = planned_again(page, working)
    assert vehicle_of(night, "A11")
    assert not vehicle_of(night, "L1")


def test_late_files_of_one_name_both_count_and_a_newer_table_takes_the_place_of_a_waiting_one(page, working):
    opened(page, working)
    drop(page, "day/same-name-1/late.csv")
    expect(page.locator("#compare")).to_contain_text("Order L1")
    drop(page, "day/same-name-2/late.csv")
    press(button(page, "Add as late orders"))
    expect(page.locator("#compare")).to_contain_text("Order L2")
    press(button(page, "Add as late orders"))
    expect(page.locator("#vehicles")).to_contain_text("To be planned: 2 orders")
    expect(page.locator("#obstacles")).to_be_hidden()
    replace(page, "day/cancel-A11/orders.csv")
    expect(chips(page)).to_have_count(3)
    replace(page, "day/cancel-A8/orders.csv")
    expect(page.locator("#compare")).to_be_hidden()
    night = planned_again(page, working)
    assert [order for order in ("L1", "L2", "A8", "A11") if vehicle_of(night, order)] == ["L1", "L2", "A11"]


def test_a_late_row_changes_only_its_columns_or_moves_the_order_and_can_be_undone(page, working):
    def upton(night):
        return next(depot for depot in night["depots"] if depot["name"] == "Upton")

    before = upton(opened(page, working))["orders"]["A1"]
    drop(page, "day/late-few-columns.csv")
    expect(reading(page, "As late orders").locator("td div")).to_contain_text(["150 → 120"])
    expect(reading(page, "As late orders").locator("td div")).to_have_count(1)
    press(button(page, "Add as late orders"))
    assert upton(planned_again(page, working))["orders"]["A1"] == before | {"demand": 120}

    add_late(page, "day/late-other-depot.csv")
    night = planned_again(page, working)
    assert [depot["name"] for depot in night["depots"] if "A1" in depot["orders"]] == ["Midford"]
    press(button(page, "Undo A1 (Midford): late order"))
    assert upton(planned_again(page, working))["orders"]["A1"] == before
    expect(page.locator("#in-force")).to_be_hidden()


def test_an_order_is_cancelled_on_a_trip_that_has_left_and_the_clock_goes_back_only_on_purpose(page, working):
    truck = vehicle_of(opened(page, working), "A8")
    set_time(page, "12:30")
    expect(find(page, "A8")).to_contain_text("Has left")
    press(button(page, "Cancel A8"))
    expect(button(page, "Cancel A8")).to_have_count(0)
    expect(page.locator("#side :focus")).to_have_count(1)
    night = planned_again(page, working)
    assert stops_of(same_vehicle(night, truck)) == [order for order in stops_of(truck) if order != "A8"]
    expect(page.locator("#in-force li bdi")).to_have_text(["A8 (Upton): cancelled"])

    set_time(page, "2:30")
    expect(button(page, "Turn the clock back")).to_be_visible()
    with page.expect_response("**/replan") as refused:
        press(button(page, "Plan again"))
    assert refused.value.status == 422
    press(button(page, "Turn the clock back"))
    press(button(page, "Undo A8 (Upton): cancelled"))
    night = planned_again(page, working)
    assert (night["now"], night["cancelled"]) == (150, [])
    assert vehicle_of(night, "A8")


def test_one_in_the_morning_is_after_midnight_on_a_night_shift(page, working):
    opened(page, working, "night-shift")
    set_time(page, "01:00")
    expect(chips(page)).to_have_text(["It is 01:00, which is 25:00 on this night"])
    add_late(page, "night-shift/late.csv")
    night = planned_again(page, working)
    assert night["now"] == 1500
    assert vehicle_of(night, "L1")["trips"][0]["start"] >= 1500
    expect(page.get_by_label("Time now")).to_have_value("25:00")


def test_a_move_pins_and_leaves_others_alone_and_a_withdrawn_truck_is_idle_though_locked(page, working):
    first = opened(page, working)
    price = page.get_by_label("Price of each stop")
    assert float(price.input_value()) == first["suggested_change_cost"] > 0
    expect(chips(page)).to_have_count(0)
    find(page, "A8")
    press(button(page, "Move A8"))
    page.select_option("#move-to", index=page.locator("#move-to option").count() - 1)
    press(button(page.locator("#move"), "Move"))
    expect(chips(page)).to_have_count(1)
    night = planned_again(page, working)
    truck = vehicle_of(night, "A8")
    assert (truck["trips"][0]["locked"], night["change_cost"]) == (False, first["suggested_change_cost"])
    expect(page.locator("#changes tbody tr")).to_have_count(2)
    expect(page.locator("#in-force li bdi")).to_have_text([f"A8 (Upton): pinned to {truck['label']}"])

    press(button(find(page, "A8"), "Lock"))
    assert vehicle_of(planned_again(page, working), "A8")["trips"][0]["locked"]
    press(button(find(page, "A8"), "Withdraw"))
    expect(chips(page)).to_have_text([f"Withdraw {truck['label']} (Upton), and unlock its trip"])
    price.press("Control+a")
    price.press("0")
    night = planned_again(page, working)
    assert (same_vehicle(night, truck)["trips"], night["change_cost"]) == ([], 0)

    replace(page, "day/fewer/vehicles.csv")
    night = planned_again(page, working)
    assert "withdrawn_not_in_fleet" in [remark["code"] for remark in night["remarks"]]
    short = next(depot["unserved"] for depot in night["depots"] if depot["name"] == "Upton")[0]["customer"]
    press(button(page.locator(".short"), f"Cancel {short}"))
    assert planned_again(page, working)["cancelled"] == [{"order": short, "depot": "Upton"}]


def test_a_truck_breaks_down_after_a_stop_and_stays_so_when_another_is_withdrawn(page, working):
    truck = vehicle_of(opened(page, working), "A2")
    done, *rest = stops_of(truck)
    set_time(page, "{:02}:{:02}".format(*divmod(int(truck["trips"][0]["stops"][0]["start"]) + 1, 60)))
    expect(find(page, "A2")).to_contain_text("Has left")
    press(button(find(page, "A2"), "Broke down"))
    expect(page.get_by_label("It broke down")).to_have_value("1")
    press(button(page, "Withdraw it there"))
    expect(chips(page).last).to_have_text(f"{truck['label']} (Upton) broke down after stop 1, {done}")
    night = planned_again(page, working)
    assert stops_of(same_vehicle(night, truck)) == [done]
    assert vehicle_of(night, rest[-1])["label"] != truck["label"]

    press(button(find(page, "A13"), "Withdraw"))
    assert same_vehicle(planned_again(page, working), truck)["stops_done"] == 1


def test_a_corrected_address_is_printed_again_against_the_sheets_that_were_handed_out(page, working):
    opened(page, working, "address/1")
    press(button(page, "Sheets handed out"))
    expect(button(page, "Sheets handed out")).to_have_attribute("aria-pressed", "true")
    replace(page, "address/2/orders.csv")
    for _ in range(2):
        planned_again(page, working)
        expect(page.locator("#changes")).to_contain_text("the sheets of revision 1, which were handed out")
        expect(page.locator("#changes tbody")).to_contain_text("print again")
    press(button(page, "Sheets handed out"))
    expect(page.locator("#changes")).to_contain_text("sheets are handed out")
    planned_again(page, working)
    expect(page.locator("#changes")).to_contain_text("No sheet differs from the sheets of revision 3")


def test_a_row_that_was_left_out_is_in_the_verdict_until_that_is_undone(page, working):
    night = opened(page, working, "row-left-out", options=QUICK, edits=[{"table": "orders", "row": 3}])
    expect(page.locator("#badges span")).to_have_text([label["text"] for label in night["verdict"]["labels"]])
    expect(page.locator("#badges")).to_contain_text("left out")
    expect(page.locator("#totals dd").first).to_have_text(f"{night['totals']['running_cost']:,.2f}")
    press(button(page, "Undo Row 3 of orders: left out"))
    expect(page.locator("#obstacles")).to_contain_text("'four'")


def test_a_lock_and_a_withdrawal_last_at_a_depot_that_has_lost_its_job(page, working):
    first = opened(page, working)
    locked = vehicle_of(first, "A13")
    press(button(find(page, "A13"), "Lock"))
    press(button(page, "Withdraw").last)
    before = planned_again(page, working)
    assert (len(before["lock"]), len(before["withdraw"])) == (1, 1)
    job = next(depot["job"] for depot in before["depots"] if depot["name"] == "Midford")
    working.http.delete(f"/v1/jobs/{job}").raise_for_status()
    page.reload()
    expect(page.locator("#badges")).to_contain_text("without a plan")
    press(button(find(page, "A1"), "Lock"))
    press(button(page, "Withdraw").last)
    night = planned_again(page, working)
    assert same_vehicle(night, locked)["trips"][0]["locked"]
    assert sorted(entry["depot"] for entry in night["withdraw"]) == ["Midford", "Upton"]


def test_one_of_two_orders_with_one_id_is_cancelled_where_depots_share_orders(page, working):
    tables = tables_of("day")
    orders = tables["orders.csv"].replace("A13,", "A1,") + "F,Free,1 Rd,,50.91,10.38,50,5,07:00,17:00\n"
    first = planned(working, tables | {"orders.csv": orders}, QUICK | {"joint": True})
    open_with_token(page, f"{working.url}/plan?night={first['id']}")
    assert len({depot["job"] for depot in night_shown(page, working)["depots"]}) == 1
    page.get_by_label("Find an order or address").fill("Shop 13")
    page.locator("#vehicles .stop-name").first.click()
    press(page.locator(".picked").first.get_by_role("button", name="Cancel"))
    press(button(find(page, "A20"), "Withdraw"))
    night = planned_again(page, working)
    assert night["cancelled"] == [{"order": "A1", "depot": "Midford"}]
    expect(button(page, "Withdrawn")).to_have_count(1)
