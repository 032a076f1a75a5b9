"""What the report says, on a screen and on paper."""

import math
import re
from itertools import combinations

from playwright.sync_api import expect

from splitroute.core.model import StageReport
from splitroute.producer.report import render_report
from tests.report import samples
from tests.report.conftest import rows


def test_totals_routes_splits_and_shortfalls_are_those_of_the_plan(show):
    page = show(samples.corner())
    assert page.locator(".tiles dd:not(.note)").all_inner_texts() == ["24", "24", "2", "100%", "16", "1"]
    assert rows(page, "#routes") == ["truck #1 2 12.0 8 100%", "truck #2 2 12.0 8 100%"]
    assert rows(page, "#splits") == ["A 10 truck #1: 6 truck #2: 4"]
    assert rows(page, "#shortfalls") == ["C 4 8 the fleet is too small"]
    assert rows(page, "#sheet-2") == ["1 A 4 of 10", "2 C 4 of 8", "Return to D"]
    assert page.locator("#schedule").count() == 0


def test_a_day_of_two_trips_shows_its_times_its_loads_and_its_open_end(show):
    page = show(samples.long_day())
    assert rows(page, "#schedule") == ["truck 06:00 09:10 3 h 10"]
    assert page.locator("#schedule .wait").count() == 1
    assert rows(page, "#sheet-1") == [
        "Leave D 06:00",
        "1 A 8 06:30 06:40 06:00\N{EN DASH}07:00",
        "Reload at D 07:10",
        "Leave D 07:30",
        "1 B 5 08:10 wait to 09:00 09:10 from 09:00",
        "The day ends here, with no return to D",
    ]
    expect(page.locator("#trip-1 p")).to_contain_text("load 8 of 8 · 160 of 200 kg")
    lines = page.locator(".route polyline").evaluate_all("lines => lines.map(line => line.points.length)")
    assert lines == [3, 2]


def test_without_coordinates_there_are_tables_and_no_map(show):
    page = show(samples.matrix_only())
    assert page.locator("#map").count() == 0
    page.get_by_role("button", name="truck #1").click()
    assert rows(page, "#details") == ["Drive past A", "1 B 0.25", "Return to D"]
    assert rows(page, "#routes") == ["truck #1 1 4.0 0.25 25%"]


def test_the_footer_tells_how_the_search_ended_and_spares_the_solvers_terms(show):
    instance, plan = samples.corner()
    stages = {
        "allocation": StageReport(ended="heuristic", note="the MILP is too large for the budget"),
        "search": StageReport(ended="time_limit"),
    }
    stats = plan.stats.model_copy(update={"stages": stages, "seconds": None})
    page = show((instance, plan.model_copy(update={"stats": stats})))
    expect(page.locator("footer")).to_have_text("Search: ended by time.")


def test_a_plan_without_routes_says_so(show):
    page = show(samples.idle())
    expect(page.get_by_text("No vehicle leaves the depot.")).to_be_visible()
    expect(page.locator("#map .depot")).to_be_visible()


def test_names_stay_text_wherever_they_appear(show):
    a, b, c = (
        "</script><script>alert(1)</script>",
        '"><img src=x onerror=alert(1)>',
        "</title><b>서울 {{ 1 }}",
    )
    page = show(samples.corner(a, b, c, vehicle="<i>&amp;", name="</title><u>", reason="<s>why"))
    page.locator("#routes button").first.click()
    assert rows(page, "#details")[:2] == [f"1 {b} 2", f"2 {a} 6 of 10"]
    assert rows(page, "#shortfalls") == [f"{c} 4 8 <s>why"]
    assert page.title() == "</title><u> · splitroute"
    assert page.locator("#routes button").first.inner_text() == "<i>&amp; #1"
    assert page.locator("img, u, s, main i").count() == 0
    assert page.locator("script").count() == 1


def test_the_pages_own_policy_stops_any_other_script(browser):
    html = render_report(*samples.corner()).replace("<main>", "<main><script>window.ran = true</script>")
    with browser.new_page() as page:
        page.set_content(html)
        assert page.evaluate("window.ran") is None
        expect(page.get_by_label("Zoom in")).to_be_visible()


def test_the_page_is_whole_without_scripts(show):
    page = show(samples.corner(), java_script_enabled=False)
    assert page.locator(".route:visible").count() == 2
    assert page.locator(".sheet:visible").count() == 2
    assert page.locator("[data-print]:visible").count() == 0


def test_a_phone_needs_no_sideways_scrolling(show):
    page = show(samples.corner(a="W" * 200, name="N" * 200), viewport={"width": 360, "height": 740})
    page.locator("#routes button").first.click()
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_each_driver_gets_a_page_and_one_sheet_can_be_printed_alone(show):
    page = show(samples.grid(15))
    page.evaluate("() => { window.print = () => {} }")

    def pages_after(button):
        page.locator(f'[data-print="{button}"]').click()
        return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))

    assert [pages_after("#sheet-2"), pages_after("#sheets"), pages_after("")] == [1, 3, 4]
    page.locator('[data-print="#sheet-2"]').click()
    page.emulate_media(media="print")
    assert page.locator(".sheet:visible h3 .name").all_inner_texts() == ["truck #2"]


def test_on_paper_the_numbers_of_stops_that_lie_close_together_do_not_cover_each_other(show):
    orders = [{"id": f"C{k}", "x": 100, "y": k / 10, "demand": 1} for k in range(12)]
    instance = {
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": orders,
        "vehicles": [{"id": "van", "capacity": 12}],
    }
    page = show(samples.completed(instance, ("van", 1, {order["id"]: 1 for order in orders})))
    page.emulate_media(media="print")
    boxes = [circle.bounding_box() for circle in page.locator(".sketch circle").all()]
    assert page.locator(".sketch text").all_text_contents() == [str(number) for number in range(1, 13)]
    assert all(
        math.dist((a["x"], a["y"]), (b["x"], b["y"])) >= 0.95 * a["width"] for a, b in combinations(boxes, 2)
    )
    assert page.locator(".sketch .arrows").bounding_box()["width"] > 100


def test_an_address_that_ends_in_print_prints_the_sheets(browser, tmp_path):
    (tmp_path / "report.html").write_text(render_report(*samples.corner()), encoding="utf-8")
    with browser.new_page() as page:
        page.add_init_script(
            "window.print = () => { window.printed = document.querySelectorAll('.printing').length }"
        )
        page.goto((tmp_path / "report.html").as_uri() + "#print")
        assert page.wait_for_function("() => window.printed").json_value() == 2
