"""The commands that submit, follow and steer jobs, and the worker that does them."""

import json
import re
import signal
from pathlib import Path

import pytest

from splitroute.producer import Client
from tests.cli.shell import CASES, CITY, PAPER
from tests.waiting import wait_for_workers, wait_until


@pytest.fixture
def idle(splitroute, redis_url, monkeypatch):
    """Commands on a Redis with no worker."""
    monkeypatch.setenv("SPLITROUTE_REDIS_URL", redis_url)
    return splitroute


@pytest.fixture
def working(splitroute, cluster_url):
    return lambda *arguments: splitroute(*arguments, "--redis", cluster_url)


def test_submit_prints_only_the_id_and_warns_that_no_worker_is_alive(idle):
    outcome = idle("submit", PAPER)
    assert outcome.status == 0
    assert re.fullmatch(r"\S+\n", outcome.out)
    assert "no worker is alive" in outcome.err


def test_a_key_gives_the_same_job_and_refuses_another_instance(idle):
    assert idle("submit", PAPER, "--key", "monday").out == idle("submit", PAPER, "--key", "monday").out
    other = idle("submit", CITY, "--key", "monday")
    assert (other.status, other.out, "key" in other.err) == (2, "", True)


def test_status_as_json_has_a_cost_even_before_there_is_a_plan(idle):
    job_id = idle("submit", PAPER).out.strip()
    status = json.loads(idle("status", job_id, "--json").out)
    assert [status[name] for name in ("id", "state", "stage", "cost")] == [job_id, "queued", "allocate", None]
    assert status["options"]["searches"] == 1
    assert re.search(r"State +queued", idle("status", job_id).out)


def test_a_job_with_no_plan_has_no_result(idle):
    outcome = idle("result", idle("submit", PAPER).out.strip(), "--json")
    assert (outcome.status, outcome.out, "no plan" in outcome.err) == (1, "", True)


def test_a_cancelled_job_can_be_retried(idle):
    job_id = idle("submit", PAPER).out.strip()
    assert idle("cancel", job_id).out == f"Job {job_id} is cancelled.\n"
    assert idle("result", job_id, "--wait").status == 1
    assert idle("retry", job_id).out == f"Job {job_id} is queued.\n"


@pytest.mark.parametrize("command", ["status", "result", "cancel", "retry"])
def test_an_unknown_id_is_named(idle, command):
    outcome = idle(command, "0123abcd")
    assert (outcome.status, "no job" in outcome.err, "0123abcd" in outcome.err) == (2, True, True)


def test_jobs_are_listed_newest_first_in_pages(idle):
    ids = [idle("submit", PAPER).out.strip() for _ in range(3)]
    first = idle("jobs", "--limit", 2)
    rest = idle("jobs", "--after", first.err.split()[-1])
    listed = [line.split()[0] for page in (first, rest) for line in page.out.splitlines()[1:]]
    assert (listed, rest.err) == (ids[::-1], "")


def test_a_jobs_name_stays_text(idle):
    Path("day.json").write_text(json.dumps(json.loads(PAPER.read_text()) | {"name": "[red]\x1b[2J\x9b"}))
    job_id = idle("submit", "day.json").out.strip()
    for shown in (idle("jobs").out, idle("status", job_id).out):
        assert r"[red]\x1b[2J\x9b" in shown
    assert idle("jobs", "--json").out.isascii()


def test_without_a_cluster_the_message_says_how_to_get_one(splitroute):
    outcome = splitroute("jobs")
    assert (outcome.status, "splitroute up" in outcome.err) == (2, True)


def test_a_redis_that_is_away_is_named_without_its_password(splitroute, server):
    server.kill()
    outcome = splitroute("jobs", "--redis", server.url.replace("://", "://:hunter2@"))
    assert (outcome.status, "cannot be reached" in outcome.err) == (1, True)
    assert "hunter2" not in outcome.err


def test_result_waits_and_its_status_tells_of_a_shortfall(working):
    job_id = working("submit", CASES / "fleet-too-small.json", "--iterations", 1000).out.strip()
    outcome = working("result", job_id, "--wait", "--out", "plan.json")
    assert (outcome.status, "partial plan" in outcome.out) == (3, True)
    assert json.loads(Path("plan.json").read_text())["status"] == "partial"


def test_result_gives_the_best_plan_of_a_running_or_cancelled_job_and_says_so(working, client):
    job = client.job(working("submit", CITY, "--iterations", 10**12).out.strip())
    try:
        wait_until(lambda: job.status().cost)
        running = working("result", job.id, "--json", "--out", "running.html")
    finally:
        working("cancel", job.id)
    cancelled = working("result", job.id, "--json")
    assert "is running" in running.err
    assert "is cancelled" in cancelled.err
    assert "Planning has not finished" in Path("running.html").read_text("utf-8")
    assert working("result", job.id).out.endswith("; Stopped early\n")
    assert json.loads(cancelled.out)["cost"] <= json.loads(running.out)["cost"]


def test_ctrl_c_while_waiting_leaves_the_job_alone(idle, shell, redis_url):
    job_id = idle("submit", PAPER).out.strip()
    waiting = shell.start("result", job_id, "--wait", "--redis", redis_url)
    waiting.wait_for("no worker is alive")
    waiting.signal_group(signal.SIGINT)
    assert waiting.status == 130
    assert json.loads(idle("status", job_id, "--json").out)["state"] == "queued"


def test_the_worker_takes_its_flags_and_ends_on_sigterm(shell, redis_url):
    run = shell.start("worker", "--concurrency", 1, "--stages", "tour,search", "--redis", redis_url)
    with Client(redis_url) as client:
        wait_for_workers(client)
        (worker,) = client.overview().workers
    assert (worker.concurrency, sorted(worker.stages)) == (1, ["search", "tour"])
    run.process.terminate()
    assert (run.status, run.processes()) == (0, [])
