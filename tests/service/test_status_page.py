"""The status page in headless Chromium."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.browser import chromium, watched_page
from tests.service.running import INSTANCE, TOKEN

HOSTILE_NAMES = [
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "</td></tr></table></main><h1>{{ 7 * 7 }} ${7 * 7} &amp;",
    "javascript:alert(1)//\u202e서울",
]
PATIENT = {"timeout": 60_000}


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    with watched_page(browser) as page:
        page.set_default_timeout(**PATIENT)
        yield page


def row_of(page, path):
    return page.locator("#jobs tr", has_text=path.rpartition("/")[2])


def unlock(page, token):
    page.get_by_label("Token").fill(token)
    page.keyboard.press("Enter")


def test_names_stay_text_when_the_page_loads_and_when_it_refreshes(idle, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    loaded = [idle.submit(INSTANCE | {"name": name}) for name in HOSTILE_NAMES]
    page.goto(idle.url)
    refreshed = [idle.submit(INSTANCE | {"name": name}) for name in HOSTILE_NAMES]

    for path, name in zip(loaded + refreshed, HOSTILE_NAMES * 2, strict=True):
        expect(row_of(page, path).locator(".name")).to_have_text(name, **PATIENT)
    assert page.locator("main :is(script, img, h1)").count() == 0
    assert "No worker is alive" in page.inner_text("#workers")
    assert set(requested) == {f"{idle.url}/"}


def test_the_page_says_when_the_service_no_longer_answers_and_then_recovers(idle, page):
    page.goto(idle.url)
    page.context.set_offline(True)
    expect(page.locator("#freshness")).to_contain_text("does not answer", **PATIENT)
    page.context.set_offline(False)
    expect(page.locator("#freshness")).to_contain_text("as of", **PATIENT)


def test_earlier_jobs_are_a_link_away(idle, page):
    earliest = idle.submit()
    idle.http.post("/v1/batches", json={"jobs": [{"instance": INSTANCE}] * 50})
    page.goto(idle.url)
    assert row_of(page, earliest).count() == 0
    page.get_by_role("link", name="Earlier").click()
    expect(row_of(page, earliest)).to_be_visible(**PATIENT)


def test_under_a_token_the_page_asks_for_it_and_then_shows_jobs_and_reports(working, page):
    requested = []
    page.on("request", lambda request: requested.append(request.url))
    path = working.solve(INSTANCE | {"name": HOSTILE_NAMES[0]})
    locked = page.goto(working.url)
    assert locked.status == 401
    assert path.rpartition("/")[2] not in locked.text()

    unlock(page, "wrong")
    expect(page.get_by_role("alert")).to_contain_text("refused", **PATIENT)
    unlock(page, TOKEN)
    cells = row_of(page, path).locator("td").filter(visible=True)
    expect(cells).to_contain_text([HOSTILE_NAMES[0], "done", "finish", "1", "20"], **PATIENT)
    assert page.locator("#workers tbody tr").count() == 1

    row_of(page, path).get_by_role("link", name="Report").click()
    expect(page.locator("h1")).to_have_text(HOSTILE_NAMES[0], **PATIENT)
    expect(page.locator("html.scripts svg").first).to_be_visible(**PATIENT)
    assert page.url == f"{working.url}{path}/report"

    page.go_back()
    page.get_by_role("button", name="Forget the token").click()
    expect(page.get_by_label("Token")).to_be_visible(**PATIENT)
    assert page.evaluate("sessionStorage.length") == 0
    assert not any(TOKEN in url for url in requested)
    assert TOKEN not in working.log.read_text()


class BlankPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()


def test_a_page_of_another_origin_can_neither_drive_nor_read_the_service(idle, page):
    path = idle.submit()
    before = idle.http.get("/v1/overview").json()["jobs"]
    attempts = """async ([url, path, body]) => (await Promise.allSettled([
        fetch(`${url}${path}/cancel`, {method: "POST", mode: "no-cors"}),
        fetch(`${url}/v1/jobs`, {method: "POST", mode: "no-cors", body: JSON.stringify(body)}),
        fetch(`${url}${path}`, {method: "DELETE"}),
        fetch(`${url}${path}`),
    ])).map((attempt) => attempt.status)"""
    with ThreadingHTTPServer(("127.0.0.1", 0), BlankPage) as foreign:
        threading.Thread(target=foreign.handle_request, daemon=True).start()
        page.goto(f"http://127.0.0.1:{foreign.server_port}")
        assert set(page.evaluate(attempts, [idle.url, path, {"instance": INSTANCE}])) == {"rejected"}
    assert f"POST {path}/cancel 403" in idle.log.read_text()
    assert idle.http.get("/v1/overview").json()["jobs"] == before
