"""A night's revisions on the planner's page, and changes that wait: reloads, lost answers and colleagues."""

from playwright.sync_api import expect

from tests.browser import watched_page
from tests.service.nights import ORDERS, QUICK, TABLES, carrier, finished, planned, post_form
from tests.service.planner import (
    PATIENCE_MS,
    button,
    chips,
    choose,
    drop,
    find,
    night_shown,
    open_with_token,
    opened,
    planned_again,
    press,
    same_vehicle,
    vehicle_of,
)
from tests.service.planner import browser as browser
from tests.service.planner import downloads as downloads
from tests.service.planner import page as page


def test_a_night_has_a_name_and_its_tables_date_and_is_listed_once(page, working, tmp_path):
    name = f"Friday <b>{tmp_path.name[-8:]}{page.context.browser.version}"
    dated = ORDERS.replace("06:15", "2027-03-05 06:15")
    open_with_token(page, f"{working.url}/plan")
    choose(page, tmp_path, TABLES | {"orders.csv": dated})
    expect(page.locator("#night-date")).to_have_value("2027-03-05")
    page.locator("#night-name").fill(name)
    page.locator("#settings").get_by_label("Search time").select_option("3")
    press(button(page, "Plan the night"))
    expect(page.locator("#night h1")).to_contain_text(name)
    expect(page.locator("#night h1")).to_contain_text("5 Mar 2027 · revision 1")
    page.locator("#adjust").get_by_label("Date").fill("2027-03-06")
    night = planned_again(page, working)
    expect(page.locator("#night h1")).to_contain_text("6 Mar 2027 · revision 2")

    for _ in range(10):
        planned(working)
    page.get_by_role("link", name="Nights").click()
    expect(page.locator("#nights li")).to_have_count(10)
    press(button(page, "Show earlier nights"))
    expect(page.get_by_role("link", name=name)).to_have_attribute("href", f"?night={night['id']}")


def test_a_mapping_that_the_last_release_remembered_still_holds(page, idle, tmp_path):
    page.goto(f"{idle.url}/plan")
    page.evaluate("""localStorage.setItem("splitroute-columns", '{"orders": {"Stöße": "demand"}}')""")
    choose(page, tmp_path, TABLES | {"orders.csv": ORDERS.replace("demand", "Stöße")})
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")


def test_pending_changes_survive_a_reload_and_back_and_are_gone_once_planned(page, working):
    opened(page, working)
    drop(page, "day/late.csv")
    press(button(page, "Add as late orders"))
    find(page, "A11")
    press(button(page, "Cancel A11"))
    page.get_by_label("Time now").fill("05:00")
    waiting = ["Late orders: late.csv", "Cancel A11", "It is 05:00"]
    expect(chips(page)).to_have_text(waiting)
    page.reload()
    expect(chips(page)).to_have_text(waiting)
    page.get_by_role("link", name="Nights").click()
    expect(page.locator("#start")).to_be_visible()
    page.evaluate("history.back()")
    expect(chips(page)).to_have_text(waiting)
    expect(page.get_by_label("Time now")).to_have_value("05:00")

    night = planned_again(page, working)
    assert (night["now"], bool(vehicle_of(night, "L1")), vehicle_of(night, "A11")) == (300, True, None)
    page.evaluate("history.back()")
    expect(page.get_by_role("link", name="Open revision 2")).to_be_visible()
    expect(chips(page)).to_have_count(0)


def test_two_people_change_one_night_and_neither_loses_anything(page, browser, working):
    first = opened(page, working)
    theirs, mine = vehicle_of(first, "A13"), vehicle_of(first, "A1")
    press(button(find(page, "A13"), "Lock"))
    press(button(find(page, "A1"), "Withdraw"))
    find(page, "A20")
    press(button(page, "Cancel A20"))
    with watched_page(browser) as colleague:
        colleague.set_default_timeout(PATIENCE_MS)
        open_with_token(colleague, page.url)
        press(button(find(colleague, "A13"), "Withdraw"))
        kept = next(order for order in ("A2", "A3", "A7", "A9") if vehicle_of(first, order) != mine)
        press(button(find(colleague, kept), "Lock"))
        planned_again(colleague, working)

    press(button(page, "Plan again"))
    expect(button(page, "Apply my changes to revision 2")).to_be_focused()
    expect(chips(page)).to_have_count(3)
    page.keyboard.press("Enter")
    expect(page.locator("#night h1")).to_contain_text("revision 2")
    lock = f"Lock {theirs['label']} (Midford)"
    expect(page.locator("#obstacles")).to_contain_text(f"{lock}: this no longer applies")
    press(button(page, f"Undo {lock}"))
    expect(chips(page)).to_have_count(2)
    night = planned_again(page, working)
    assert night["revision"] == 3
    for truck in theirs, mine:
        assert (same_vehicle(night, truck)["withdrawn"], same_vehicle(night, truck)["trips"]) == (True, [])
    assert vehicle_of(night, kept)["trips"][0]["locked"]
    assert not vehicle_of(night, "A20")


def test_an_open_page_notices_a_newer_revision_when_it_gets_the_focus(page, working):
    first = opened(page, working)
    expect(page.locator("#newer")).to_be_hidden()
    newer = finished(working, post_form(working, f"/v1/nights/{first['id']}/replan", options=QUICK))
    page.evaluate("dispatchEvent(new Event('focus'))")
    page.get_by_role("link", name="Open revision 2").click()
    expect(page.locator("#night h1")).to_contain_text("revision 2")
    assert night_shown(page, working)["id"] == newer["id"]
    expect(page.locator("#newer")).to_be_hidden()


def test_a_replan_whose_answer_was_lost_is_planned_once(page, working):
    lose_answers = """() => {
        const send = fetch;
        fetch = async (path, request) => {
            const reply = await send(path, request);
            return path.endsWith("/replan") ? Promise.reject() : reply;
        };
    }"""
    first = opened(page, working)
    drop(page, "day/late.csv")
    press(button(page, "Add as late orders"))
    expect(chips(page)).to_have_count(1)
    page.evaluate(lose_answers)
    press(button(page, "Plan again"))
    expect(page.locator("#trouble")).to_contain_text("does not answer")
    made = working.http.get(f"/v1/nights/{first['id']}").json()["newest"]
    page.reload()
    expect(page.locator("#newer")).to_contain_text("it may be your own")
    night = planned_again(page, working)
    assert (night["id"], night["newest_revision"]) == (made, 2)


def test_a_change_that_the_newest_revision_refuses_is_named_and_undone_by_itself(page, working):
    first = opened(page, working)
    find(page, "A11")
    press(button(page, "Cancel A11"))
    find(page, "A8")
    press(button(page, "Move A8"))
    page.select_option("#move-to", index=page.locator("#move-to option").count() - 1)
    press(button(page.locator("#move"), "Move"))
    expect(chips(page)).to_have_count(2)
    changes = {"lock": [carrier(first, "A8")]}
    finished(working, post_form(working, f"/v1/nights/{first['id']}/replan", changes=changes))
    page.reload()
    press(button(page, "Apply my changes to revision 2"))
    expect(page.locator("#obstacles")).to_contain_text("which is locked")
    expect(page.locator(".chip.blamed")).to_contain_text("Move A8")
    press(page.locator(".chip.blamed button"))
    assert planned_again(page, working)["cancelled"] == [{"order": "A11", "depot": "Upton"}]


def test_two_tabs_of_one_browser_share_the_pending_changes(page, working):
    opened(page, working)
    other = page.context.new_page()
    open_with_token(other, page.url)
    find(other, "A11")
    press(button(other, "Cancel A11"))
    expect(chips(other)).to_have_count(1)
    other.close()
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(chips(page)).to_have_text(["Cancel A11"])
