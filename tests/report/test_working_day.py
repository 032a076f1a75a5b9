"""Breaks, pickups, windows, hours, depots and `info`, in each form that people read."""

import csv
import io
import json
import re

import pytest
from playwright.sync_api import expect

from splitroute.core.formats.exports.geojson import plan_geojson
from splitroute.core.formats.exports.info_columns import InfoColumns
from splitroute.core.model import Place
from splitroute.producer.cli.plan_view import plan_lines
from splitroute.producer.report.links import navigation_link, phone_link
from splitroute.producer.report.saving import stops_csv
from tests.report import samples
from tests.report.conftest import rows

DIRECTIONS = "https://www.google.com/maps/dir/?api=1&destination="


def stops_of(sample):
    return list(csv.DictReader(io.StringIO(stops_csv(*sample).decode("utf-8-sig"))))


def test_the_terminal():
    lines = [" ".join(line.split()) for line in plan_lines(*samples.working_day())]
    assert lines[1:3] == [
        "1 van 1 N 9/10 90% 60 06:00-08:00 break 06:10-06:20, break 07:10-07:25, "
        "A (6; 2 on board; window 07:30-08:00), E (collect 7; 9 on board), B (2; 7 on board)",
        "2 van 2 N to S 3/10 30% 40 09:10-09:55 break 08:40-09:00, C (3), break 09:40-09:45",
    ]
    assert "Z 2 penalty leaving it is cheaper" in lines
    assert lines[-4:] == [
        "Cost 173.5, distance 100, working time 3 h 55",
        "The cost is 50 for vehicles + 100 for distance + 23.5 for hours",
        "Penalties, which nobody pays: 10 for unserved orders",
        "1 order short",
    ]


def test_the_drivers_sheet(show):
    page = show(samples.working_day())
    assert [row.replace("\N{EN DASH}", "-") for row in rows(page, "#sheet-1")] == [
        "Leave N 8 06:00",
        "Break, 10 min, on the way 06:10 06:20",
        "Break, 15 min, while waiting at A 07:10 07:25",
        "1 A Navigate 6 2 06:40 wait to 07:30 07:30 06:00-06:15 07:30-08:00",
        "Address 12 Mill Lane Phone +44 20 7946 0001",
        "2 E collect 7 9 07:35 07:35",
        "3 B 2 7 07:40 07:40",
        "Reload at N 7 08:00",
        "Break, 20 min, at N 08:40 09:00",
        "Leave N 09:10",
        "1 C 3 09:30 09:30",
        "Break, 5 min, on the way 09:40 09:45",
        "End at S 09:55",
        "Gate 2",
    ]
    expect(page.locator(".about")).to_contain_text("3 h 55 Driver night crew")
    expect(page.locator("#trip-1 p")).to_contain_text("most on board 9 of 10 · 104 kg")


def test_the_rest_of_the_page(show):
    page = show(samples.working_day())
    assert page.locator(".tiles dd:not(.note)").all_inner_texts()[4:6] == ["11", "7"]
    expect(page.locator("#costs")).to_have_text("The cost is made of vehicles 50 distance 100 hours 23.5")
    expect(page.locator("#penalties")).to_have_text("Penalties, which nobody pays unserved orders 10")
    assert rows(page, "#warnings") == ["the road to Z is long"]
    expect(page.locator("#shortfalls code")).to_have_text("penalty")
    assert rows(page, "#routes") == ["van, trip 1 N 3 60.0 9 90%", "van, trip 2 N → S 1 40.0 3 30%"]
    assert [page.locator(it).count() for it in ("#schedule .pause", "#map .depot", "#map .pickup")] == [
        4,
        2,
        1,
    ]
    page.locator("#place-0").click()
    expect(page.locator("#story")).to_contain_text("Address: 12 Mill Lane")


def test_a_sheet_with_every_column_fits_a_phone(show):
    page = show(samples.working_day(), viewport={"width": 360, "height": 740})
    overflow = page.locator(".sheet .scroll").evaluate_all(
        "all => all.map(it => it.scrollWidth - it.clientWidth)"
    )
    assert overflow == [0, 0]


def test_only_the_changed_sheets_are_printed_again(show):
    page = show(samples.replanned())
    assert rows(page, "#changes")[2] == "truck #4 take back withdrawn; loses E (5) to truck #5"
    page.evaluate("() => { window.print = () => {} }")
    page.get_by_role("button", name="Print 3 changed sheets").click()
    page.emulate_media(media="print")
    assert page.locator(".sheet:visible h3 .name").all_inner_texts() == ["truck #2", "truck #3", "truck #5"]
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 3


def test_info_stays_text_on_the_page_and_in_csv(show):
    text = '"><img src=x onerror=alert(1)>&x=1'
    sample = samples.working_day({"=<u>": "=1+1", "address": text, "phone": "javascript:alert(1)"})
    page = show(sample)
    assert f"=<u> =1+1 address {text} phone javascript:alert(1)" in rows(page, "#sheet-1")
    assert page.locator("img, u").count() == 0
    (link,) = page.locator("main a").evaluate_all(
        "all => all.map(it => new URL(it.href).searchParams.get('destination'))"
    )
    assert link == text
    assert stops_of(sample)[0]["'=<u>"] == "'=1+1"


def test_each_stop_on_the_globe_has_a_link_to_its_position(show):
    page = show(samples.on_the_globe(depot=(50, 10), customer=(-33.5, 151.25)))
    expect(page.locator(".sheet [data-place] .go")).to_have_attribute(
        "href", f"{DIRECTIONS}-33.500000,151.250000"
    )


@pytest.mark.parametrize(
    ("info", "destination"),
    [
        ({"Street": "1 Mill Rd", "E-mail address": "a@b.c", "City": "Ely"}, "1+Mill+Rd,+Ely"),
        ({"City": "Ely"}, None),
    ],
)
def test_without_a_position_the_link_leads_to_a_street_address(info, destination):
    assert navigation_link(Place(id="A", x=1, y=1, info=info)) == (destination and DIRECTIONS + destination)


def test_only_a_single_phone_number_is_a_link():
    assert phone_link("Tel.", "+44 (0)20 7946-0001") == "tel:+442079460001"
    assert phone_link("Phone", "020 7946 0001 / 020 7946 0002") is phone_link("Order", "12345678") is None


def test_csv():
    columns = ("depot", "kind", "on_board", "breaks_before", "breaks_after", "end_depot", "Address", "Driver")
    stops = stops_of(samples.working_day())
    assert [tuple(map(row.get, columns)) for row in stops] == [
        ("N", "delivery", "2", "06:10-06:20, 07:10-07:25", "", "N", "12 Mill Lane", "night crew"),
        ("N", "pickup", "9", "", "", "N", "", "night crew"),
        ("N", "delivery", "7", "", "", "N", "", "night crew"),
        ("N", "delivery", "0", "08:40-09:00", "09:40-09:45", "S", "", "night crew"),
    ]
    assert stops[0]["windows"] == "06:00-06:15, 07:30-08:00"


def test_info_never_takes_another_columns_name_or_makes_the_table_square():
    assert InfoColumns("order", [{"Customer": "x", "Notes": "y"}], ["customer"]).names == [
        "order_Customer",
        "Notes",
    ]
    columns = InfoColumns("order", [{f"key {n}": "x"} for n in range(500)], [])
    assert (len(columns.names), columns.cells({"key 499": "x"})[-1]) == (101, "key 499: x")


def test_geojson():
    collection = json.loads(plan_geojson(*samples.working_day()))
    first, second, _, south, a, _, e, _, z = (feature["properties"] for feature in collection["features"])
    assert (collection["costs"]["hours"], collection["warnings"]) == (23.5, ["the road to Z is long"])
    assert collection["features"][1]["geometry"]["coordinates"] == [[0, 0], [0, -20], [0, -40]]
    assert [stop["on_board"] for stop in first["stops"]] == [2, 9, 7]
    assert (len(second["breaks"]), second["info"], south["info"]) == (
        2,
        {"Driver": "night crew"},
        {"Gate": "2"},
    )
    assert (a["windows"], a["info"]["Address"]) == ([[360, 375], [450, 480]], "12 Mill Lane")
    assert (a["pickup"], e["pickup"], z["code"]) == (False, True, "penalty")
