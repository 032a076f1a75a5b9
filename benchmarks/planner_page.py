"""How quickly the planner's page answers on a large night, in headless Chromium.

    python -m benchmarks.planner_page [--orders 5000] [--depots 1 10] [--earlier PYTHON]

The browser, the service, Redis and a worker share this machine.
Times are from the click to the result on the page. An earlier release gets a service and a cluster of its
own, and the two take turns at moving an order and planning again.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import msgpack
import redis
from playwright.sync_api import Browser, Page

from benchmarks.earlier import cluster_of
from benchmarks.targets import judge
from splitroute.producer import Client
from tests.browser import chromium, watched_page
from tests.service.running import serving
from tests.waiting import wait_for_workers

MAP_SECONDS = 3
REQUEST_SECONDS = 3
CLICK_SECONDS = 0.5
SHARE_OF_EARLIER = 0.5
TURNS = 5


def write_night(folder: Path, orders: int, depots: int) -> list[Path]:
    draw = random.Random(1).uniform
    tables = {
        "depots": [
            "id,lat,lon",
            *(f"Depot {n},{draw(50.1, 50.5):.5f},{draw(8.1, 8.7):.5f}" for n in range(depots)),
        ],
        "vehicles": ["id,capacity,speed,shift", "truck,100,50,06:00-18:00"],
        "orders": [
            "id,lat,lon,demand,service_time,time_window,address",
            *(
                f"O{n},{draw(50, 50.6):.5f},{draw(8, 8.8):.5f},{1 + n % 9},5,{7 + n % 4}:00-16:00,{n} Long St"
                for n in range(orders)
            ),
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return [folder / f"{name}.csv" for name in tables]


@contextmanager
def timed(page: Page, seconds: dict[str, float], label: str, until: str) -> Iterator[None]:
    began = time.perf_counter()
    yield
    page.wait_for_function("selector => document.querySelector(selector)", arg=until)
    seconds[label] = time.perf_counter() - began


def plan(page: Page, url: str, files: list[Path]) -> dict[str, float]:
    seconds: dict[str, float] = {}
    page.goto(f"{url}/plan")
    with timed(page, seconds, "tables checked", "#verdict .good"):
        page.set_input_files("#choose-files", files)
    page.locator("#settings [name=time_limit]").select_option("3")
    page.click("#plan")
    page.wait_for_selector("#night-map[data-drawn]")
    with timed(page, seconds, "night opened, with its map drawn", "#night-map[data-drawn]"):
        page.reload(wait_until="commit")
    with timed(page, seconds, "vehicle opened", ".stop"):
        page.locator("button.vehicle-name").first.dispatch_event("click")
    return seconds


def replan(page: Page, turn: int) -> dict[str, float]:
    """Move another order at each turn, and wait until the next revision is drawn."""
    seconds: dict[str, float] = {}
    with timed(page, seconds, "order found", "#vehicles > .stops .stop"):
        page.fill("#find", f"{17 + turn} Long")
    page.locator("#vehicles .stop-name").first.click()
    page.locator(".picked .small").first.click()
    page.select_option("#move-to", index=page.locator("#move-to option").count() - 1)
    with timed(page, seconds, "move checked", "#pending .chip"):
        page.locator("#move .primary").dispatch_event("click")
    page.wait_for_timeout(500)  # for the list to be painted, as it is before a person clicks
    with timed(page, seconds, "re-plan accepted", "#night[hidden]"):
        page.locator("#replan").dispatch_event("click")
    page.wait_for_selector("#changes:visible")
    page.wait_for_selector("#night-map[data-drawn]")
    return seconds


def copies_of_the_orders(redis_url: str, orders: Path) -> int:
    """How many values in Redis hold the table's header, as a file or as its cells. No instance does."""
    header = orders.read_text().partition("\n")[0]
    spellings = header.encode(), msgpack.packb(header.split(","))
    with redis.Redis.from_url(redis_url) as raw:
        values = [raw.get(key) for key in raw.scan_iter(_type="string")]
        values += [value for key in raw.scan_iter(_type="hash") for value in raw.hvals(key)]
    return sum(any(spelling in (value or b"") for spelling in spellings) for value in values)


def measure(browser: Browser, pythons: list[Path], orders: int, depots: int) -> list[bool]:
    with ExitStack() as stack:
        pages, firsts, urls = [], [], []
        for python in pythons:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            files = write_night(folder, orders, depots)
            urls.append(stack.enter_context(cluster_of(python, workers=2)))
            with Client(urls[-1]) as client:
                wait_for_workers(client)
            service = stack.enter_context(
                serving(urls[-1], folder, [python, "-P", "-m", "splitroute.producer.cli"])
            )
            pages.append(stack.enter_context(watched_page(browser, viewport={"width": 1400, "height": 900})))
            pages[-1].set_default_timeout(300_000)
            firsts.append(plan(pages[-1], service.url, files))
        turns = [[replan(page, turn) for page in pages] for turn in range(TURNS)]
        copies = [copies_of_the_orders(url, files[-1]) for url in urls]
    ours, *earlier = (
        first | {label: statistics.median(turn[index][label] for turn in turns) for label in turns[0][index]}
        for index, first in enumerate(firsts)
    )
    most = {
        "night opened, with its map drawn": MAP_SECONDS,
        "vehicle opened": CLICK_SECONDS,
        "order found": CLICK_SECONDS,
    }
    verdicts = [
        judge(f"  {label}, s", seconds, most=most.get(label, REQUEST_SECONDS))
        for label, seconds in ours.items()
    ]
    verdicts.append(judge(f"  copies of the orders' table after {TURNS} re-plans", copies[0], most=1))
    for theirs in earlier:
        print(
            "  the earlier release:",
            ", ".join(f"{label} {seconds:.2f} s" for label, seconds in theirs.items()),
            f"and {copies[1]} copies",
        )
        share = ours["re-plan accepted"] / theirs["re-plan accepted"]
        verdicts.append(
            judge("  re-plan accepted, share of the earlier's time", share, most=SHARE_OF_EARLIER)
        )
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--orders", type=int, default=5000)
    parser.add_argument("--depots", type=int, nargs="+", default=[1, 10])
    parser.add_argument("--earlier", type=Path, metavar="PYTHON", help="that of a release to compare with")
    arguments = parser.parse_args()
    pythons = [Path(sys.executable), *filter(None, [arguments.earlier])]
    verdicts = []
    with chromium() as browser:
        for depots in arguments.depots:
            print(f"{arguments.orders:,} orders, depots: {depots}")
            verdicts += measure(browser, pythons, arguments.orders, depots)
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
