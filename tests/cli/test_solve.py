"""What `solve` prints, writes and refuses."""

import csv
import json
from pathlib import Path

import pytest

from splitroute.core import read_instance, solve
from splitroute.producer.embedded import usable_cores
from tests.cli.shell import CASES, CITY, PAPER, PROGRAM

EXPECTED = json.loads((CASES / "expected.json").read_text())
BAD_CASES = [name for name, case in EXPECTED.items() if case["group"] == "bad"]


@pytest.fixture
def solve_on_cluster(splitroute, cluster_url):
    return lambda *arguments: splitroute("solve", *arguments, "--redis", cluster_url, "--iterations", 2000)


@pytest.mark.parametrize("name", BAD_CASES)
def test_a_bad_case_exits_2_naming_the_file_and_the_cause(shell, name):
    run = shell.run("solve", CASES / f"{name}.json")
    assert (run.status, run.out) == (2, "")
    assert EXPECTED[name]["error_names"] in run.err.split(f"{name}.json: ", 1)[1]
    assert (run.processes(), shell.files()) == ([], [])


@pytest.mark.parametrize(
    ("name", "status"), [("splitting-saves-a-truck", 0), ("windows-set-the-order", 0), ("fleet-too-small", 3)]
)
def test_a_case_reaches_its_cost_and_the_status_tells_whether_all_is_served(solve_on_cluster, name, status):
    outcome = solve_on_cluster(CASES / f"{name}.json", "--json")
    assert outcome.status == status
    assert json.loads(outcome.out)["cost"] == pytest.approx(EXPECTED[name]["cost"], abs=1e-3)


@pytest.mark.parametrize("method", ["search", "paper", "exact"])
def test_each_method_solves_the_papers_example(solve_on_cluster, method):
    plan = json.loads(solve_on_cluster(PAPER, "--json", "--method", method).out)
    assert (plan["cost"], plan["stats"]["method"]) == (181, method)


def test_seed_and_iterations_give_the_plan_that_python_gives(solve_on_cluster):
    printed = json.loads(solve_on_cluster(CITY, "--json", "--seed", 7).out)
    plan = solve(read_instance(CITY), seed=7, iterations=2000)
    assert printed["routes"] == plan.model_dump(mode="json", exclude_none=True)["routes"]


def test_there_is_one_search_for_each_core_unless_told_otherwise(splitroute, cluster_url, client):
    splitroute("solve", PAPER, "--time-limit", 0.1, "--redis", cluster_url)
    assert client.jobs(1).jobs[0].options.searches == usable_cores()


def test_one_visit_forbids_splitting(solve_on_cluster):
    outcome = solve_on_cluster(CASES / "splitting-saves-a-truck.json", "--max-visits", 1, "--json")
    assert json.loads(outcome.out)["cost"] == pytest.approx(EXPECTED["do-not-split"]["cost"], abs=1e-3)


def test_rounding_applies_to_computed_distances(solve_on_cluster):
    outcome = solve_on_cluster(CASES / "two-sizes-of-truck.json", "--rounding", "nearest", "--json")
    assert isinstance(json.loads(outcome.out)["cost"], int)


def test_the_encoding_can_be_named(solve_on_cluster):
    Path("old.json").write_text(PAPER.read_text().replace("truck", "φορτηγό"), encoding="cp1253")
    assert "φορτηγό #1" in solve_on_cluster("old.json", "--encoding", "cp1253").out


def test_the_extension_chooses_what_is_written(solve_on_cluster):
    case = CASES / "order-larger-than-a-truck.json"
    printed = solve_on_cluster(case, "--out", "plan.json", "--json").out
    assert json.loads(Path("plan.json").read_text()) == json.loads(printed)
    solve_on_cluster(case, "--out", "plan.CSV")
    assert "quantity" in next(csv.reader(Path("plan.CSV").read_text(encoding="utf-8-sig").splitlines()))
    solve_on_cluster(case, "--out", "plan.geojson")
    assert json.loads(Path("plan.geojson").read_text())["type"] == "FeatureCollection"


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("nowhere/plan.json", "there is no folder nowhere"),
        (".", "it is a folder"),
        ("./day.json", "also uses it"),
        ("x" * 300, "too long"),
        ("plan.geojson", "needs coordinates"),
    ],
)
def test_a_file_that_cannot_be_written_is_refused_before_solving(splitroute, redis_url, out, cause):
    Path("day.json").write_bytes(PAPER.read_bytes())
    outcome = splitroute("solve", "day.json", "--out", out, "--redis", redis_url)
    assert outcome.status == 2
    assert cause in outcome.err
    assert json.loads(splitroute("jobs", "--json", "--redis", redis_url).out)["jobs"] == []


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_the_plan_is_still_printed_when_the_disk_is_full(solve_on_cluster):
    outcome = solve_on_cluster(PAPER, "--out", "/dev/full")
    assert outcome.status == 1
    assert "Cost 181" in outcome.out
    assert "No space left" in outcome.err


def test_the_plan_is_still_written_when_nobody_reads_the_output(shell, cluster_url):
    script = '"$0" solve "$1" --iterations 100 --out plan.json 2>&1 | true'
    run = shell.start_program(["sh", "-c", script, PROGRAM, PAPER], SPLITROUTE_REDIS_URL=cluster_url)
    assert run.status == 0
    assert json.loads((shell.cwd / "plan.json").read_text())["cost"] == 181


@pytest.mark.parametrize(
    "flag",
    ["--time-limit=0", "--time-limit=nan", "--searches=0", "--seed=-1", "--max-visits=0", "--method=best"],
)
def test_a_bad_option_is_named_by_its_flag(splitroute, flag):
    outcome = splitroute("solve", PAPER, flag)
    assert outcome.status == 2
    assert flag.partition("=")[0] in outcome.err


def test_what_the_exact_method_refuses_is_bad_input(solve_on_cluster):
    outcome = solve_on_cluster(CITY, "--method", "exact")
    assert outcome.status == 2
    assert "city.json" in outcome.err
    assert "exact" in outcome.err


def test_a_customer_absurdly_far_away_gets_a_warning(solve_on_cluster):
    customers = [{"id": n, "lat": 52 + n / 100, "lon": 5, "demand": 1} for n in range(1, 4)]
    customers.append({"id": "swapped", "lat": 5, "lon": 52, "demand": 1})
    depot, vehicles = {"id": "D", "lat": 52, "lon": 5}, [{"id": "van", "capacity": 9}]
    Path("day.json").write_text(json.dumps({"depot": depot, "customers": customers, "vehicles": vehicles}))
    assert "warning: customer 'swapped'" in solve_on_cluster("day.json").err
