"""Working the planner's page as a dispatcher does, in headless Chromium and Firefox."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, firefox, watched_page
from tests.service.nights import planned
from tests.service.running import TOKEN

CASES = Path(__file__).parents[1] / "cases" / "changes"
PATIENCE_MS = 60_000


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="module", params=[chromium, firefox], ids=lambda launch: launch.__name__)
def browser(request, downloads):
    expect.set_options(timeout=PATIENCE_MS)
    with request.param(downloads_path=downloads) as browser:
        yield browser
    expect.set_options(timeout=None)


@pytest.fixture
def page(browser):
    with watched_page(browser) as page:
        page.set_default_timeout(PATIENCE_MS)
        yield page


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def press(control):
    expect(control).to_be_enabled()
    control.focus()
    control.page.keyboard.press("Enter")


def open_with_token(page, url, token=TOKEN):
    page.goto(url)
    page.get_by_label("Token", exact=True).fill(token)
    page.keyboard.press("Enter")


def choose(page, folder, files, field="#choose-files"):
    for name, text in files.items():
        (folder / name).write_text(text)
    page.set_input_files(field, [folder / name for name in files])


def settled(page):
    """The page, once the tables have been read."""
    expect(page.locator("#check")).to_be_visible()
    expect(page.locator("#busy")).to_be_empty()
    return page


def checked(page, service, folder, files):
    """Begins a new night with these files."""
    page.goto(f"{service.url}/plan")
    expect(page.locator("#start")).to_be_visible()
    choose(page, folder, files)
    settled(page)


def exported(case):
    return {file.name: file.read_text() for file in sorted((CASES.parent / "exports" / case).iterdir())}


def drop(page, *paths):
    """Drops these files of the cases on the page."""
    script = """(files) => {
        const dataTransfer = new DataTransfer();
        for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
    }"""
    page.evaluate(script, [[Path(path).name, (CASES / path).read_text()] for path in paths])


def tables_of(case):
    return {name: (CASES / case / name).read_text() for name in ("depots.csv", "orders.csv", "vehicles.csv")}


def night_shown(page, service):
    expect(page.locator("#night-map[data-drawn]")).to_be_visible()
    return service.http.get(f"/v1/nights/{page.url.rpartition('=')[2]}").json()


def opened(page, service, case="day", **parts):
    """The view of a case's night, which is planned and then opened on the page."""
    night = planned(service, tables_of(case), **parts)
    open_with_token(page, f"{service.url}/plan?night={night['id']}")
    return night_shown(page, service)


def planned_again(page, service):
    earlier = page.url
    press(button(page, "Plan again"))
    page.wait_for_function("earlier => location.href !== earlier", arg=earlier, polling=50)
    expect(page.locator(f"#night-report[href*='{page.url.rpartition('=')[2]}']")).to_be_visible()
    return night_shown(page, service)


def chips(page):
    return page.locator("#pending .chip bdi")


def find(page, order):
    """Brings the order's stop into the list, and gives the vehicle that has it."""
    page.get_by_label("Find an order or address").fill(order)
    page.locator("#vehicles .stop-name").filter(has=page.get_by_text(order, exact=True)).first.click()
    return page.locator(".vehicle:has(.picked)")


def vehicle_of(night, order):
    """The first vehicle of the view that has the order, with its depot's name, or None."""
    carriers = (
        vehicle | {"depot": depot["name"]}
        for depot in night["depots"]
        for vehicle in depot["vehicles"]
        if order in stops_of(vehicle)
    )
    return next(carriers, None)


def stops_of(vehicle):
    return [stop["order"] for trip in vehicle["trips"] for stop in trip["stops"]]


def same_vehicle(night, vehicle):
    depot = next(depot for depot in night["depots"] if depot["name"] == vehicle["depot"])
    return next(other for other in depot["vehicles"] if other["label"] == vehicle["label"])
