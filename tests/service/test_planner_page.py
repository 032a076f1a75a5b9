"""The planner's page, in headless Chromium and Firefox."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from zipfile import is_zipfile

from playwright.sync_api import expect

from tests.service.nights import ORDERS, TABLES, carrier, loads, planned, post_form, sheets_of
from tests.service.planner import browser as browser
from tests.service.planner import (
    button,
    choose,
    night_shown,
    open_with_token,
    press,
)
from tests.service.planner import downloads as downloads
from tests.service.planner import page as page
from tests.service.running import TOKEN
from tests.waiting import wait_until

HOSTILE = "<img src=x onerror=alert(1)></script>{{7*7}}"


def downloaded(page, folder):
    """The workbook that arrives there. Playwright is not told of Firefox's downloads from a script."""

    def whole():
        page.wait_for_timeout(50)
        return next(filter(is_zipfile, (it for it in folder.iterdir() if it.suffix in ("", ".xlsx"))), None)

    content = (file := wait_until(whole)).read_bytes()
    file.unlink()
    return sheets_of(content)


def test_from_upload_to_workbook_with_a_column_remapped_and_a_row_mended(page, working, tmp_path, downloads):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    open_with_token(page, f"{working.url}/plan", "not the token")
    expect(page.get_by_text("has refused that token")).to_be_visible()
    page.get_by_label("Token", exact=True).fill(TOKEN)
    page.keyboard.press("Enter")

    orders = ORDERS.replace("demand", "Stöße").replace("-100,3", "-100,three")
    choose(page, tmp_path, TABLES | {"orders.csv": orders})
    expect(page.locator("#verdict")).to_contain_text("choose what it is read as")
    expect(page.locator("#verdict")).not_to_contain_text("--columns")
    expect(page.locator("#plan")).to_be_disabled()
    page.get_by_label("Read Stöße as").select_option(label="Quantity")

    row = page.get_by_role("form", name="Row 7 of orders")
    expect(row).to_contain_text("Stöße: must be a number, not 'three'")
    row.get_by_label("Stöße").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    page.reload()
    expect(page.locator("#edits bdi")).to_have_text("Row 7 of orders: 3")
    page.locator("#settings").get_by_label("Search time").select_option("3")
    button(page, "Plan the night").click()

    assert sorted(map(sorted, loads(night_shown(page, working)).values())) == [
        ["A", "B", "E"],
        ["C", "D"],
        ["S"],
    ]
    button(page, "Download workbook").click()
    stops = downloaded(page, downloads)["Stops"]
    assert {stop["customer"]: stop["quantity"] for stop in stops}["S"] == 3
    assert all(url.removeprefix("blob:").startswith((working.url, "data:")) for url in requested)

    page.get_by_role("link", name="Nights").click()
    choose(page, tmp_path, TABLES | {"orders.csv": orders})
    expect(row).to_be_visible()
    choose(page, tmp_path, {"orders (1).csv": orders.replace("three", "3")})
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    expect(page.get_by_label("Read Stöße as")).to_have_value("demand")
    choose(page, tmp_path, {"stock.csv": "article,shelf\nnails,4\n"})
    expect(page.locator("#verdict")).to_contain_text("Not read: stock.csv.")
    button(page, "Remove stock.csv").click()  # a download has taken the focus from Firefox's page
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    (tmp_path / "other.xlsx").write_bytes(working.http.get("/plan/template.xlsx").content)
    page.set_input_files("#choose-files", tmp_path / "other.xlsx")
    expect(page.locator("#files bdi")).to_have_text(["other.xlsx"])


def test_a_lock_a_move_and_late_orders_are_planned_with_by_keyboard(page, working, tmp_path):
    night = planned(working)
    east, west = (f"truck #{carrier(night, order)['unit']}" for order in "AC")
    open_with_token(page, f"{working.url}/plan?night={night['id']}")
    for label in east, west:
        press(page.get_by_role("group", name=label).locator("[aria-expanded]"))
    press(button(page, "Move A"))
    page.get_by_label("To vehicle").select_option(label=f"{west} (room for 3)")
    press(button(page.locator("#move"), "Move"))
    expect(page.locator("#move-refusal")).to_contain_text(
        f"'A' cannot go on {west}: carries 11, over the capacity of 10"
    )
    page.keyboard.press("Escape")

    press(button(page.get_by_role("group", name=west), "Lock"))
    expect(button(page, "Locked")).to_be_focused()
    press(button(page, "Move A"))
    page.get_by_label("To vehicle").select_option(label="truck #3 (not in use, holds 10)")
    press(button(page.locator("#move"), "Move"))
    expect(page.get_by_role("group", name="truck #3")).to_contain_text("pinned")
    choose(page, tmp_path, {"late.csv": "id,depot,x,y,demand\nL,North,-10,0,1\n"}, "#late-orders")
    press(button(page, "Add as late orders"))
    expect(page.locator("#pending .chip")).to_have_count(3)
    press(button(page, "Plan again"))

    expect(page.locator("#changes")).to_contain_text("gets A (4)")
    expect(page.locator("#totals")).to_contain_text("against the earlier plan")
    again = loads(night_shown(page, working))
    assert again[west] == {"C", "D"}
    assert "A" in again["truck #3"]
    assert again["truck #3"] | again.get(east, set()) == {"A", "B", "E", "L"}
    page.reload()
    expect(page.get_by_role("group", name=west)).to_contain_text("locked")
    page.evaluate("history.back()")
    expect(page.get_by_role("group", name="truck #3")).to_contain_text("not in use")
    expect(page.locator("#pending .chip")).to_have_count(0)


def test_names_and_info_stay_text_at_a_phones_width(page, working, tmp_path):
    def fits_and_is_text():
        assert page.locator("main img, main script").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 390

    files = {name: text.replace("North", HOSTILE).replace("truck", HOSTILE) for name, text in TABLES.items()}
    orders = files["orders.csv"].replace("\nA,", f"\n{HOSTILE},").replace("1 Elm Road", HOSTILE)
    files["orders.csv"] = orders.replace("address", HOSTILE).replace("-100,3", f"-100,{HOSTILE[:20]}")
    page.set_viewport_size({"width": 390, "height": 800})
    open_with_token(page, f"{working.url}/plan")
    choose(page, tmp_path, files)
    expect(page.locator("#problems")).to_contain_text(HOSTILE[:20])
    expect(page.get_by_role("cell", name=HOSTILE, exact=True).first).to_be_visible()
    fits_and_is_text()

    page.goto(f"{working.url}/plan?night={planned(working, files)['id']}")
    page.get_by_label("Find an order or address").fill("onerror")
    page.locator("#vehicles button").click()
    expect(page.locator(".stop.picked .stop-name")).to_have_text(HOSTILE * 2)
    expect(page.locator("#errors")).to_contain_text(HOSTILE[:20])
    night_shown(page, working)
    fits_and_is_text()
    late = f"id,depot,demand,{HOSTILE}\n{HOSTILE},{HOSTILE},2,b{HOSTILE}\n"
    choose(page, tmp_path, {"late.csv": late}, "#late-orders")
    expect(page.locator("#compare")).to_contain_text(HOSTILE[:20])
    fits_and_is_text()
    page.keyboard.press("Escape")
    with page.expect_popup() as report:
        page.locator("#depot-links").get_by_role("link", name="Report").click()
    expect(report.value.locator("h1")).to_have_text(HOSTILE)


def test_the_example_is_one_click_away_and_planning_can_be_stopped(page, working):
    open_with_token(page, f"{working.url}/plan")
    button(page, "Try the example").click()
    expect(page.locator("#verdict")).to_contain_text("Ready to plan")
    page.locator("#settings").get_by_label("Search time").select_option(label="5 minutes")
    button(page, "Plan the night").click()
    expect(page.locator("#so-far dd").first).to_contain_text(".")
    button(page, "Stop and keep the best").click()
    night = night_shown(page, working)
    assert [depot["state"] for depot in night["depots"]] == ["complete"] * 3
    expect(page.locator("#badges span")).to_have_text([label["text"] for label in night["verdict"]["labels"]])
    expect(page.locator("#badges")).to_contain_text("stopped early", ignore_case=True)


def test_the_links_of_a_report_work_behind_the_token(page, working, downloads):
    open_with_token(page, f"{working.url}/v1/batches/{planned(working)['id']}/report")
    page.locator("header a[href=workbook]").click()
    assert len(downloaded(page, downloads)["Stops"]) >= 6


def test_a_night_without_workers_or_without_a_trace_says_so(page, idle):
    page.goto(f"{idle.url}/plan?night={post_form(idle, '/v1/nights', TABLES).json()['id']}")
    expect(page.get_by_text("No worker is ready")).to_be_visible()
    page.goto(f"{idle.url}/plan?night={'0' * 20}")
    expect(page.get_by_text("There is no night at this address")).to_be_visible()


class ForeignPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()

    def log_message(self, *_):
        pass


def test_a_foreign_page_cannot_upload(browser, idle):
    upload = """([url, tables]) => {
        const body = new FormData();
        for (const [name, text] of Object.entries(tables)) body.append("files", new File([text], name));
        return fetch(url, {method: "POST", mode: "no-cors", body}).then(() => null, () => null);
    }"""

    def count(status):
        return idle.log.read_text().count(f"POST /v1/nights {status}")

    refused, accepted = count(403), count(202)
    with ThreadingHTTPServer(("127.0.0.1", 0), ForeignPage) as foreign, browser.new_page() as page:
        threading.Thread(target=foreign.serve_forever, daemon=True).start()
        for origin in f"http://127.0.0.1:{foreign.server_port}", idle.url:
            page.goto(f"{origin}/plan")
            page.evaluate(upload, [f"{idle.url}/v1/nights", TABLES])
        foreign.shutdown()
    wait_until(lambda: count(202) > accepted)
    assert (count(403), count(202)) == (refused + 1, accepted + 1)
