"""The street background, from a server on loopback."""

import math
import re

import pytest
from playwright.sync_api import expect

from splitroute.core.jobs.settings import Settings
from splitroute.core.model import InputError
from splitroute.producer.report import render_report
from splitroute.producer.report.sources import MapSources
from tests.browser import watched_page
from tests.report import samples
from tests.report.conftest import centre

CREDIT = "© <b>Made-up</b> maps"
SHOWN = "#tiles image:not([visibility])"
BOXES = "all => all.map(it => [it.getAttribute('href'), it.getBoundingClientRect().toJSON()])"


@pytest.fixture
def show_on_tiles(browser, map_server, tmp_path):
    with watched_page(browser) as page:

        def open_report(sample):
            sources = MapSources(Settings(tiles_url=map_server.tiles_url, tiles_credit=CREDIT))
            (tmp_path / "report.html").write_text(render_report(*sample, sources), encoding="utf-8")
            page.goto((tmp_path / "report.html").as_uri())
            return page

        yield open_report


def settle(page):
    page.evaluate("picker.map.settle()")
    page.wait_for_function("() => [...picker.map.tiles.wanted].every((tile) => tile.settled)")


def on_top_tile(page, place):
    """The level of the tile that shows a place, and where on the screen it shows it."""
    found = []
    for href, box in page.locator(SHOWN).evaluate_all(BOXES):
        level, column, row = map(int, re.findall(r"/(\d+)", href)[-3:])
        north = math.log(math.tan(math.pi / 4 + math.radians(place.lat) / 2))
        across, down = (place.lon + 180) / 360 * 2**level - column, (1 - north / math.pi) / 2 * 2**level - row
        if box["width"] and 0 <= across < 1 and 0 <= down < 1:
            found.append((level, (box["x"] + across * box["width"], box["y"] + down * box["height"])))
    return found[-1]


@pytest.mark.parametrize(
    ("depot", "customer"),
    [((43.73, 7.42), (43.75, 7.44)), ((48, 2), (60, 25)), ((-17, 179.9), (-16.8, -179.8))],
)
def test_a_marker_stands_on_its_spot_of_the_tiles_at_every_zoom_and_on_paper(show_on_tiles, depot, customer):
    instance, plan = samples.on_the_globe(depot, customer)
    page, levels = show_on_tiles((instance, plan)), []
    for _ in range(4):
        settle(page)
        level, spot = on_top_tile(page, instance.customers[0])
        assert centre(page, ".place") == pytest.approx(spot, abs=1)
        levels.append(level)
        page.evaluate("([clientX, clientY]) => picker.map.zoomAt(16, { clientX, clientY })", list(spot))
    assert levels == sorted(levels) and levels[-1] >= levels[0] + 3
    expect(page.locator("#credit")).to_have_text(CREDIT)

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert centre(page, ".place") == pytest.approx(on_top_tile(page, instance.customers[0])[1], abs=1)
    expect(page.locator("#credit")).to_be_visible()


def test_beyond_the_servers_deepest_level_its_deepest_tiles_are_enlarged(show_on_tiles, map_server):
    map_server.deepest = 15
    instance, plan = samples.town()
    page = show_on_tiles((instance, plan))
    page.evaluate(
        "([clientX, clientY]) => picker.map.zoomAt(16, { clientX, clientY })", list(centre(page, "#place-0"))
    )
    settle(page)
    level, spot = on_top_tile(page, instance.customers[0])
    assert (level, centre(page, "#place-0")) == (15, pytest.approx(spot, abs=2))


def test_without_the_tile_server_the_saved_report_still_works(show_on_tiles, map_server):
    map_server.shutdown()
    map_server.server_close()
    page = show_on_tiles(samples.town())
    settle(page)
    page.locator("#routes").get_by_role("button", name="van #2").click()
    assert page.locator("#labels text").all_text_contents() == ["1. C"]
    assert page.locator(SHOWN).count() == 0


def test_a_plane_has_no_background(map_server):
    assert map_server.url not in render_report(
        *samples.corner(), MapSources(Settings(tiles_url=map_server.tiles_url))
    )


@pytest.mark.parametrize(
    ("url", "origin"),
    [
        ("https://{s}.tiles.example.org/{z}/{x}/{y}{r}.png?key=1&v=2", "https://a.tiles.example.org"),
        ("http://localhost:8080?z={z}&x={x}&y={-y}", "http://localhost:8080"),
        ("http://[::1]:8080/{z}/{x}/{y}", "http:"),
    ],
)
def test_the_policy_lets_in_the_tile_server_alone(url, origin):
    assert f"img-src data: {origin};" in render_report(*samples.town(), MapSources(Settings(tiles_url=url)))


@pytest.mark.parametrize(
    "url",
    [
        "https://example.org/tiles",
        "example.org/{z}/{x}/{y}",
        "https://me:secret@example.org/{z}/{x}/{y}",
        'https://example.org;script-src*"/{z}/{x}/{y}',
    ],
)
def test_an_address_that_cannot_give_tiles_is_refused_by_name(url):
    with pytest.raises(InputError, match=r"^SPLITROUTE_TILES_URL: must be like https://\S+/\{z}/\{x}/\{y}"):
        Settings(tiles_url=url)
