"""The report's map."""

import pytest
from playwright.sync_api import expect

from tests.report import samples
from tests.report.conftest import centre, style


def test_a_split_customer_is_a_pie_of_its_trucks_colours_and_shares(show):
    page = show(samples.corner())
    colours = style(page.locator(".route"), "stroke")
    slices = page.locator(".place.split path")
    assert len(set(colours)) == 2
    assert style(slices, "fill") == colours
    arcs = slices.evaluate_all("paths => paths.map(path => (path.getTotalLength() - 2) / (2 * Math.PI))")
    assert arcs == pytest.approx([0.6, 0.4], abs=0.01)

    page.locator(".place.split").click()
    assert page.locator("#story").inner_text().strip() == "A: 10 ordered\ntruck #1: 6\ntruck #2: 4"


def test_choosing_a_route_highlights_it_and_numbers_its_stops(show):
    page = show(samples.corner())
    page.locator("#routes").get_by_role("button", name="truck #2").press("Enter")
    assert style(page.locator(".route"), "strokeOpacity") == ["0.14", "1"]
    assert sorted(page.locator("#labels text").all_text_contents()) == ["1. A (6 + 4)", "2. C"]

    page.locator("#place-1").click()
    assert style(page.locator(".route"), "strokeOpacity") == ["1", "0.14"]
    expect(page.locator("#routes .chosen")).to_contain_text("truck #1")

    page.keyboard.press("Escape")
    assert page.locator(".chosen").count() == 0
    expect(page.locator("#details")).to_be_hidden()


def test_north_is_up_and_a_route_over_the_date_line_takes_the_short_way(show):
    page = show(samples.on_the_globe(depot=(-60, 179.9), customer=(-59.9, -179.9)))
    (depot_x, depot_y), (x, y) = centre(page, ".depot"), centre(page, ".place")
    assert x > depot_x
    assert x - depot_x == pytest.approx(depot_y - y, rel=0.02)
    expect(page.locator("#scale")).to_have_text("2 km")


def test_the_map_zooms_about_the_pointer_and_pans_without_choosing(show):
    page = show(samples.grid(200))
    before, neighbour = centre(page, "#place-75"), centre(page, "#place-76")
    page.mouse.move(*before)
    page.mouse.wheel(0, -500)
    expect(page.locator("#map")).to_contain_class("zoomed")
    assert centre(page, "#place-75") == pytest.approx(before, abs=2)
    assert centre(page, "#place-76")[0] - before[0] == pytest.approx(2 * (neighbour[0] - before[0]), abs=2)

    page.mouse.down()
    page.mouse.move(before[0] - 50, before[1] + 20, steps=3)
    page.mouse.up()
    assert centre(page, "#place-75") == pytest.approx((before[0] - 50, before[1] + 20), abs=2)
    assert page.locator(".chosen").count() == 0

    page.get_by_label("Show everything").click()
    assert centre(page, "#place-75") == pytest.approx(before, abs=1)


def test_two_fingers_zoom_the_map(show):
    page = show(samples.corner(), viewport={"width": 390, "height": 900}, has_touch=True, is_mobile=True)
    x, y = centre(page, "#map")
    touch = page.context.new_cdp_session(page)
    for kind, apart in ("touchStart", 20), ("touchMove", 40), ("touchMove", 80):
        points = [{"x": x - apart, "y": y}, {"x": x + apart, "y": y}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(page.locator("#map")).to_contain_class("zoomed")


def test_among_two_thousand_customers_a_chosen_route_is_brought_into_view(show):
    page = show(samples.grid(2000))
    assert page.locator(".place").count() == 2000
    assert page.locator("#labels text").all_text_contents() == ["D"]
    width = page.locator('.route[data-route="11"]').bounding_box()["width"]
    page.locator('#routes [data-route="11"]').click()
    assert page.locator(".route.chosen").bounding_box()["width"] > 3 * width
    assert "5. C54" in page.locator("#labels text").all_text_contents()


def test_a_vehicle_keeps_its_colour_over_its_trips(show):
    page = show(samples.town())
    first, second, other = style(page.locator(".route"), "stroke")
    assert first == second != other


def test_arrows_point_the_way_that_the_truck_drives(show):
    page = show(samples.corner())
    page.locator("#routes").get_by_role("button", name="truck #1").click()
    expect(page.locator("#arrows path")).to_have_count(1)
    headings = set()
    for head in page.locator("#arrows path").get_attribute("d").strip("MZ").split("ZM"):
        tip, _, tail, _ = (complex(*map(float, corner.split(","))) for corner in head.split())
        heading = (tip - tail) / abs(tip - tail)
        headings.add((round(heading.real, 1), round(-heading.imag, 1)))
    assert headings == {(1, 0), (0, 1), (-0.6, -0.8)}  # east to B, north to A, and home


def test_the_keyboard_finds_an_order_by_its_address_and_steps_through_a_vehicles_trips(show):
    page = show(samples.town())
    find = page.get_by_role("searchbox")
    find.fill("rue emile")
    find.press("Enter")
    expect(page.locator("#story")).to_contain_text("A: 5 ordered")
    page.get_by_label("Zoom in").press("Enter")
    assert centre(page, "#place-0") == pytest.approx(centre(page, "#map"), abs=1)
    find.fill("van #1")
    for trip in 1, 2, 1:
        find.press("Enter")
        expect(page.locator("#routes [aria-pressed=true]")).to_have_text(f"van #1, trip {trip}")
    find.fill("lorry")
    find.press("Enter")
    expect(page.locator("#story")).to_have_text("Nothing on the map is called “lorry”.")


def test_closing_a_trips_stops_by_keyboard_returns_to_its_row(show):
    page = show(samples.town())
    row = page.locator("#routes").get_by_role("button", name="van #2")
    for key in "Enter", "Escape":
        row.press("Enter")
        page.get_by_label("Show all routes").press(key)
        expect(row).to_be_focused()
        expect(page.locator("#details")).to_be_hidden()


def test_a_heavy_map_is_moved_as_a_picture_and_then_drawn_in_the_same_place(show):
    page = show(samples.grid(1100))
    moved, drawn = page.evaluate(
        """() => {
            const spot = () => {
                const { x, y, width, height } = byId("place-75").getBoundingClientRect();
                return [x + width / 2, y + height / 2, width];
            };
            picker.map.zoomAt(4, { clientX: 300, clientY: 400 });
            picker.map.pan(30, -20);
            const moved = spot();
            picker.map.settle();
            return [moved, spot()];
        }"""
    )
    assert moved[:2] == pytest.approx(drawn[:2], abs=1)
    assert moved[2] > drawn[2]
