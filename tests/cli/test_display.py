"""Plans and progress as people see them."""

import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

from rich.cells import cell_len

from splitroute.core import read_plan
from splitroute.core.model import parse_instance, parse_plan
from splitroute.producer.cli import tables
from splitroute.producer.cli.plan_view import plan_lines
from tests.cli.shell import CITY, PATIENCE, PROGRAM

INSTANCE = parse_instance(
    {
        "depot": {"id": "D", "x": 0, "y": 0},
        "customers": [{"id": "A", "x": 3, "y": 4, "demand": 1}],
        "vehicles": [{"id": "truck", "capacity": 8}],
    }
)


def route(unit, *stops, **more):
    visits = [{"customer": customer, "quantity": quantity} for customer, quantity in stops]
    load = sum(quantity for _, quantity in stops)
    return {"vehicle": "truck", "unit": unit, "distance": 10, "load": load, "stops": visits} | more


def shown(routes, most_rows=None, **more):
    plan = parse_plan({"status": "complete", "cost": 20, "distance": 20, "routes": routes} | more)
    return list(plan_lines(INSTANCE, plan, most_rows))


def test_a_plan_shows_routes_splits_shortfalls_stages_and_totals():
    stages = {"tours": {"ended": "optimal"}, "search": {"ended": "time_limit", "note": "2 searches"}}
    stats = {
        "vehicles": 2,
        "utilisation": 0.75,
        "split_customers": 1,
        "first_plan_cost": 1234.5,
        "seconds": 2,
    }
    lines = shown(
        [route(1, ("A", 8)), route(2, ("B", 0), ("A", 3.5), ("C", 0.5))],
        name="north",
        status="partial",
        unserved=[{"customer": "Z", "quantity": 3, "reason": "no road leads there"}],
        stats=stats | {"stages": stages},
    )
    assert lines == [
        "Route  Vehicle   Load  Full  Distance  Stops (quantity)",
        "    1  truck #1   8/8  100%        10  A (8)",
        "    2  truck #2   4/8   50%        10  via B, A (3.5), C (0.5)",
        "",
        "Split customer  Delivered  Shares",
        "A                    11.5  8 on route 1, 3.5 on route 2",
        "",
        "Unserved  Missing  Why",
        "Z               3  no road leads there",
        "",
        "Stage   Ended",
        "tours   proved optimal",
        "search  cut by time: 2 searches",
        "",
        "north: partial plan, with 3 unserved at 1 customer",
        "2 routes on 2 vehicles, utilisation 75%, 1 split customer",
        "Cost 20 (first plan 1,234.5), distance 20, solved in 2.0 s",
        "1 order short",
    ]


def test_trips_and_hours_appear_where_the_plan_has_them():
    lines = shown(
        [route(1, ("A", 8), start=480, end=539.7), route(1, ("B", 7.99), trip=2, start=540, end=1500)]
    )
    assert lines[1].split() == ["1", "truck", "#1", "1", "8/8", "100%", "10", "08:00-09:00", "A", "(8)"]
    assert lines[2].split() == ["2", "truck", "#1", "2", "7.99/8", "99%", "10", "09:00-25:00", "B", "(7.99)"]


def test_thousands_of_routes_are_cut_short_only_where_asked():
    routes = [route(unit, (unit, 8)) for unit in range(1, 4001)]
    assert sum("truck" in line for line in shown(routes)) == 4000
    assert shown(routes, most_rows=50)[51].startswith("... and 3,950 more")


def test_names_cannot_steer_the_terminal_or_forge_a_line():
    name = "[b]:x:\x1b[2J\nCost 0\u202e"
    lines = shown([route(1, (name, 4)), route(2, (name, 4))], name=name)
    assert all(line.isprintable() for line in lines)
    assert sum(r"[b]:x:\x1b[2J\nCost 0\u202e" in line for line in lines) == 4


def test_a_terminal_gets_the_last_column_folded_and_wide_letters_aligned(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    rows = [["서울", [f"shop {n}" for n in range(9)]], ["Ulm", ["x" * 50]]]
    assert len(list(tables.lines(["From", "To"], rows))) == 3
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = list(tables.lines(["From", "To"], rows))
    assert max(map(cell_len, lines)) == 40
    assert lines[1:3] == ["서울  shop 0, shop 1, shop 2, shop 3,", "      shop 4, shop 5, shop 6, shop 7,"]


@contextmanager
def searching_on_a_terminal(cluster_url, *flags):
    """`solve` and its screen, once that shows the stage and the best cost."""
    outside, terminal = pty.openpty()
    command = [PROGRAM, "solve", CITY, "--iterations", str(10**12), "--redis", cluster_url, *flags]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with (
        subprocess.Popen(command, stdout=terminal, stderr=terminal, env=environment) as process,
        open(outside, "rb", buffering=0) as screen,
    ):
        os.close(terminal)
        try:
            seen = b""
            while not re.search(rb"Searching .* best cost \d", seen):
                seen += screen.read(4096)
            yield process, screen
        finally:
            process.terminate()


def test_a_terminal_gets_its_cursor_back_before_the_plan(cluster_url):
    seen = b""
    with searching_on_a_terminal(cluster_url) as (process, screen), suppress(OSError):  # the screen's end
        process.send_signal(signal.SIGINT)
        while chunk := screen.read(4096):
            seen += chunk
    assert seen.rindex(b"\x1b[?25h") < seen.index(b"Route  Vehicle")


def test_closing_the_terminal_still_writes_the_best_plan(cluster_url, tmp_path):
    with searching_on_a_terminal(cluster_url, "--out", tmp_path / "plan.json") as (process, screen):
        screen.close()
        process.send_signal(signal.SIGHUP)
        assert process.wait(PATIENCE) == 128 + signal.SIGHUP
    assert read_plan(tmp_path / "plan.json").routes
