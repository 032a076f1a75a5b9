"""`splitroute up`, as the other commands and HTTP clients see it."""

import json
import re
import signal
import socket

import httpx

from tests.cli.shell import PAPER
from tests.waiting import wait_until


def start_up(shell, *arguments):
    up = shell.start("up", "--port", 0, "--concurrency", 1, *arguments, SPLITROUTE_LEASE_SECONDS="5")
    up.wait_for("Ctrl-C stops")
    return up


def ask_service(up, path):
    up.wait_for("Serving on")
    return httpx.get(re.search(r"http://127\.0\.0\.1:\d+", up.err)[0] + path, trust_env=False, timeout=60)


def test_commands_find_it_and_it_keeps_jobs_through_sigkill_and_an_orderly_stop(shell):
    data = shell.cwd / "my jobs"
    up = start_up(shell, "--data", data)
    job_id = shell.run("submit", PAPER, "--iterations", 1000).out.strip()
    up.process.kill()
    wait_until(lambda: not up.processes())
    assert "there is no cluster" in shell.run("status", job_id).err

    up = start_up(shell, "--data", data)
    assert json.loads(shell.run("result", job_id, "--wait", "--json").out)["cost"] == 181
    up.signal_group(signal.SIGINT)
    assert (up.status, up.processes()) == (0, [])

    up = start_up(shell, "--data", data)
    assert ask_service(up, f"/v1/jobs/{job_id}").json()["state"] == "done"


def test_it_starts_again_whatever_dies(shell):
    up = start_up(shell)
    job_id = shell.run("submit", PAPER, "--iterations", 1000).out.strip()
    assert shell.run("result", job_id, "--wait").status == 0
    up.wait_for("Serving on")
    for name in ("valkey-server", "splitroute.worker", "cli serve"):
        up.processes(name)[0].kill()
    up.wait_for("Serving on", times=2)
    assert up.err.count("starting it again") == 3
    assert ask_service(up, f"/v1/jobs/{job_id}").json()["cost"] == 181
    job_id = shell.run("submit", PAPER, "--iterations", 1000).out.strip()
    assert shell.run("result", job_id, "--wait").status == 0


def test_a_second_one_is_refused_and_the_first_goes_on(shell):
    start_up(shell)
    second = shell.run("up", "--port", 0)
    assert (second.status, "already running" in second.err) == (1, True)
    elsewhere = shell.run("up", "--port", 0, "--data", shell.home, SPLITROUTE_HOME=str(shell.tmp))
    assert (elsewhere.status, "already using" in elsewhere.err) == (1, True)
    assert shell.run("jobs").status == 0


def test_a_port_in_use_is_refused_before_anything_starts(shell):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        up = shell.run("up", "--port", taken.getsockname()[1])
    assert (up.status, "cannot listen" in up.err) == (1, True)
    assert not shell.home.exists()
