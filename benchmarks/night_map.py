"""How soon Chromium draws the map of a large night, and how it answers to the user then.

The orders are made up, and dealt to trucks by their bearing: no solver runs. With SPLITROUTE_OSRM_URL set,
the lines follow its roads; give a --centre and a --radius that lie on its map.
"""

import argparse
import math
import random
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.targets import judge
from splitroute.core.formats.views.shares import DepotPlan
from splitroute.core.formats.views.totals import NightVerdict, Totals
from splitroute.core.model import Instance, Plan, Route, Stop, parse_instance
from splitroute.core.model.check import complete_plan
from splitroute.producer.report.night import DepotResult, NightReport, night_files
from splitroute.producer.report.pages import render_map

TARGET_SECONDS = 3
TARGET_ANSWER_SECONDS = 0.5
STOPS_PER_TRIP = 20
REPEATS = 5
# The second frame begins once the first has been painted.
PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"


def made_up_depot(name: str, centre: complex, radius: float, orders: int) -> tuple[Instance, Plan]:
    """Positions are lon + lat * 1j, and the radius is in degrees."""
    draw = random.Random(name)
    turns = sorted(draw.uniform(0, 4) for _ in range(orders))
    offsets = [radius * math.sqrt(draw.random()) * 1j**turn for turn in turns]
    customers = [
        {"id": f"{name}-{number}", "lon": (centre + it).real, "lat": (centre + it).imag, "demand": 1}
        | {"service_time": 5, "info": {"address": f"{number} Market Street"}}
        for number, it in enumerate(offsets)
    ]
    depot = {"id": name, "lon": centre.real, "lat": centre.imag}
    vehicles = [{"id": "truck", "capacity": STOPS_PER_TRIP}]
    instance = parse_instance({"name": name, "depot": depot, "customers": customers, "vehicles": vehicles})
    routes = []
    for unit, first in enumerate(range(0, orders, STOPS_PER_TRIP), 1):
        outwards = sorted(range(orders)[first : first + STOPS_PER_TRIP], key=lambda it: abs(offsets[it]))
        stops = [Stop(customer=f"{name}-{number}", quantity=1) for number in outwards]
        routes.append(Route(vehicle="truck", unit=unit, distance=0, load=0, stops=stops))
    return instance, complete_plan(instance, routes)


def answers(page: Page) -> Iterator[tuple[str, float]]:
    """The seconds from each action until it has been painted."""
    actions = {
        "zooming": ("#map", ["+", "-"]),
        "moving": ("#map", ["ArrowLeft", "ArrowRight"]),
    }
    if page.locator("#find").count():
        page.locator("#find").fill("Market Street")
        actions["finding"] = "#find", ["Enter"]
    for action, (target, keys) in actions.items():
        page.locator(target).focus()
        seconds = []
        for turn in range(REPEATS):
            began = time.perf_counter()
            page.keyboard.press(keys[turn % len(keys)])
            page.evaluate(PAINTED)
            seconds.append(time.perf_counter() - began)
            page.wait_for_timeout(1500)  # for the sharp picture that follows a move
        yield action, statistics.median(seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=5000)
    parser.add_argument("--depots", type=int, default=5)
    parser.add_argument("--centre", type=float, nargs=2, default=(51, 10), metavar=("LAT", "LON"))
    parser.add_argument("--radius", type=float, default=0.5, help="in degrees")
    parser.add_argument("--keep", type=Path, help="a folder to leave the pages in")
    given = parser.parse_args()

    centre, spread = complex(*reversed(given.centre)), given.radius * 0.6 * (given.depots > 1)
    plans = [
        made_up_depot(
            f"D{k}",
            centre + spread * 1j ** (4 * k / given.depots),
            given.radius - spread,
            given.orders // given.depots,
        )
        for k in range(given.depots)
    ]
    shown = [DepotPlan.whole(instance, plan) for instance, plan in plans]
    depots = [
        DepotResult(each.name, each.name, "complete", None, each.instance.customers, each) for each in shown
    ]
    totals = Totals.of(shown)
    writers = {
        "map.html": lambda: render_map(shown),
        "index.html": night_files(NightReport(depots, [], totals, NightVerdict.of(totals)))["index.html"],
    }

    met = []
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        for name, write in writers.items():
            file, began = (given.keep or Path(scratch)).resolve() / name, time.perf_counter()
            file.write_text(str(write()), encoding="utf-8")
            print(
                f"{name}: {file.stat().st_size / 1e6:.1f} MB, written in {time.perf_counter() - began:.2f} s"
            )
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            began = time.perf_counter()
            page.goto(file.as_uri(), wait_until="domcontentloaded")
            page.evaluate(PAINTED)
            met.append(judge("  seconds until it is drawn", time.perf_counter() - began, most=TARGET_SECONDS))
            met += [
                judge(f"  seconds for {it}", took, most=TARGET_ANSWER_SECONDS) for it, took in answers(page)
            ]
            page.close()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
