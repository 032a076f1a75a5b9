"""The map of a whole night: on its index page, and in a frame of another page."""

import pytest
from playwright.sync_api import expect

from splitroute.core.formats.views.shares import DepotPlan, depot_share
from splitroute.producer.report.night import depot_report, night_files
from splitroute.producer.report.pages import map_sources, render_map, security_policy
from tests.browser import watched_page
from tests.report import samples
from tests.report.test_night_files import night, planned

ADDRESS = "http://127.0.0.1/host"  # answered within the browser
EMBED = """html => {
    window.heard = [];
    addEventListener("message", ({ data }) => heard.push(data));
    document.querySelector("iframe").srcdoc = html;
}"""


@pytest.fixture
def embed(browser):
    policy = {"Content-Security-Policy": security_policy(*map_sources()), "Content-Type": "text/html"}
    with watched_page(browser) as page:
        page.route(
            ADDRESS, lambda it: it.fulfill(body="<iframe width=900 height=600></iframe>", headers=policy)
        )
        page.goto(ADDRESS)

        def show(*plans):
            page.evaluate(EMBED, render_map(plans))
            assert next_message(page) == {"drawn": True}
            return page, page.frame_locator("iframe")

        yield show


def next_message(page):
    return page.wait_for_function("() => heard.shift()").json_value()


def choose(page, wanted):
    page.evaluate("choose => frames[0].postMessage({ choose }, '/')", wanted)


def test_the_page_around_learns_what_is_picked(embed):
    instance, plan = samples.two_depots()
    shares = [DepotPlan(it, instance, depot_share(instance, plan, it), it, plan) for it in ("North", "South")]
    page, frame = embed(*shares)
    assert [frame.locator(it).count() for it in (".place", ".route", ".depot")] == [4, 2, 2]
    frame.locator('[data-order="B"]').click()
    trip = {"depot": "South", "vehicle": "van", "unit": 1, "trip": 1}
    assert next_message(page) == {"picked": trip | {"order": "B"}}
    frame.locator('[data-order="Z"]').click()
    assert next_message(page) == {"picked": {"depot": "South", "order": "Z"}}
    page.keyboard.press("Escape")
    assert next_message(page) == {"picked": None}


def test_the_page_around_can_choose_a_day_a_trip_an_order_or_a_depot(embed):
    page, frame = embed(DepotPlan("a", *samples.long_day()), DepotPlan("b", *samples.corner()))
    day = {"depot": "a", "vehicle": "truck", "unit": 1}
    for wanted, routes in (day, 2), (day | {"trip": 2}, 1), ({"depot": "b"}, 2), (None, 0):
        choose(page, wanted)
        expect(frame.locator(".route.chosen")).to_have_count(routes)
    choose(page, {"depot": "b", "order": "A"})
    expect(frame.locator("#story")).to_contain_text("A: 10 ordered")
    assert page.evaluate("heard") == []


def test_without_coordinates_the_frame_says_so(embed):
    _, frame = embed(DepotPlan("west", *samples.matrix_only()))
    expect(frame.get_by_text("There is no map")).to_be_visible()


def test_an_order_on_the_index_page_leads_to_its_depots_report(browser, tmp_path):
    report = night(planned("north", samples.corner(c="Corner shop")), planned("south #2", samples.long_day()))
    (tmp_path / "reports").mkdir()
    (tmp_path / "index.html").write_text(night_files(report)["index.html"](), encoding="utf-8")
    for depot in report.depots:
        (tmp_path / depot.report_file).write_text(depot_report(report, depot), encoding="utf-8")
    with watched_page(browser, offline=True, viewport={"width": 360, "height": 740}) as page:
        page.goto((tmp_path / "index.html").as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_role("searchbox").fill("corner")
        page.keyboard.press("Enter")
        page.locator("#onward").press("Enter")
        expect(page.locator("h1")).to_have_text("north")


def test_the_caption_keeps_clear_of_the_chosen_stop(embed):
    page, frame = embed(DepotPlan("a", *samples.on_the_globe((60, 10), (60.01, 10.032))))
    choose(page, {"order": "A"})
    expect(frame.locator("#told")).to_contain_class("low")
    caption, stop = (frame.locator(it).bounding_box() for it in ("#told", ".place"))
    assert caption["y"] > stop["y"] + stop["height"]
