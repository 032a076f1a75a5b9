"""`splitroute verify`."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pytest

VEHICLES = [{"id": "truck", "capacity": 8}]
FLAT = {"depot": {"id": "D", "x": 0, "y": 0}, "customers": [{"id": "A", "x": 3, "y": 4.1, "demand": 12}]}
GLOBE = {
    "depot": {"id": "D", "lat": 52, "lon": 5},
    "customers": [{"id": "A", "lat": 52.01, "lon": 5, "demand": 12}],
}


def write(quantities=(8, 4), unserved=0, places=FLAT):
    """An instance, and a plan for it that is right when distances are rounded to nearest."""
    routes = [
        {
            "vehicle": "truck",
            "unit": n,
            "distance": 10,
            "load": q,
            "stops": [{"customer": "A", "quantity": q}],
        }
        for n, q in enumerate(quantities, 1)
    ]
    plan = {"status": "complete", "cost": 10 * len(routes), "distance": 10 * len(routes), "routes": routes}
    if unserved:
        plan |= {"status": "partial", "unserved": [{"customer": "A", "quantity": unserved, "reason": "late"}]}
    Path("day.json").write_text(json.dumps(places | {"vehicles": VEHICLES}))
    Path("plan.json").write_text(json.dumps(plan))


@pytest.fixture
def verify(splitroute):
    return lambda *flags: splitroute("verify", "day.json", "plan.json", *flags)


@pytest.fixture
def road_server():
    """A stand-in for OSRM, on whose map any two places are 7 km apart."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            query = parse_qs(urlsplit(self.path).query)
            rows, columns = (len(query[name][0].split(";")) for name in ("sources", "destinations"))
            table = [[7000] * columns] * rows
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"code": "Ok", "distances": table, "durations": table}).encode())

        def log_message(self, *_arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02]).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_right_plan_exits_0_with_its_cost(verify):
    write()
    assert verify("--rounding", "nearest")[:2] == (0, "The plan is valid. Its cost is 20.\n")


def test_a_plan_that_owns_up_to_a_shortfall_is_right(verify):
    write([8], unserved=4)
    assert verify("--rounding", "nearest")[:2] == (0, "The plan is valid, with 4 unserved. Its cost is 10.\n")


def test_a_wrong_plan_exits_1_and_names_the_fault(verify):
    write([9, 3])
    outcome = verify("--rounding", "nearest")
    assert (outcome.status, "capacity" in outcome.out, outcome.err) == (1, True, "")


def test_a_limit_on_visits_is_checked_when_given(verify):
    write()
    assert [verify("--rounding", "nearest", "--max-visits", most).status for most in (2, 1, 0)] == [0, 1, 2]


def test_a_plan_made_with_another_rounding_is_wrong_and_gets_a_hint(verify):
    write()
    outcome = verify()
    assert (outcome.status, outcome.err) == (1, "hint: the plan is right with --rounding nearest\n")


@pytest.mark.parametrize("content", ["", "{", "[]", '{"routes": 3}'])
def test_a_file_that_is_no_plan_is_bad_input(verify, content):
    write()
    Path("plan.json").write_text(content)
    outcome = verify()
    assert (outcome.status, "plan.json" in outcome.err) == (2, True)


def test_a_plan_on_roads_is_checked_with_the_server_or_the_saved_instance(
    splitroute, verify, cluster_url, road_server, monkeypatch
):
    write(places=GLOBE)
    monkeypatch.setenv("SPLITROUTE_OSRM_URL", road_server)
    files = ["--out", "plan.json", "--out-instance", "roads.json"]
    assert splitroute("solve", "day.json", "--iterations", 10, "--redis", cluster_url, *files).status == 0
    assert verify().out == "The plan is valid. Its cost is 28.\n"
    monkeypatch.delenv("SPLITROUTE_OSRM_URL")
    without = verify()
    assert (without.status, "set SPLITROUTE_OSRM_URL" in without.err) == (1, True)
    assert splitroute("verify", "roads.json", "plan.json").out == "The plan is valid. Its cost is 28.\n"
