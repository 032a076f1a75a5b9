"""However `solve` ends, its private cluster ends with it."""

import json
import os
import signal

import pytest

from splitroute.core import read_instance
from splitroute.core.model import check_plan, parse_plan
from tests.cli.shell import CITY, PAPER
from tests.waiting import wait_until

ENDLESS = ["solve", CITY, "--iterations", 10**12, "--json"]


@pytest.fixture
def searching(shell):
    run = shell.start(*ENDLESS, "--out", "plan.json")
    run.wait_for("Searching: best cost")
    return run


@pytest.fixture
def compiling(shell, tmp_path):
    run = shell.start(*ENDLESS, NUMBA_CACHE_DIR=str(tmp_path))
    run.wait_for("Compiling")
    return run


def is_right_plan(text):
    return check_plan(read_instance(CITY), parse_plan(json.loads(text))).faults == []


def test_it_solves_in_awkward_surroundings_and_leaves_nothing(shell):
    folder = shell.tmp / "a 'long' name, %20 and ? #" / ("é" * 60)
    folder.mkdir(parents=True)
    (shell.cwd / "celery.py").write_text("raise SystemExit('not the library')")
    meant_for_others = {"SPLITROUTE_STAGES": "search", "CELERY_BROKER_URL": "memory://"}
    run = shell.run("solve", PAPER, TMPDIR=str(folder), LC_ALL="xx_XX.UTF-8", **meant_for_others)
    assert run.status == 0
    assert "Cost 181," in run.out
    assert run.processes() == []
    assert [*os.listdir(folder), *os.listdir(shell.cwd)] == ["celery.py"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_gives_the_best_plan_so_far_and_leaves_nothing_else(shell, searching, number):
    searching.signal_group(number)
    assert searching.status == 128 + number
    assert is_right_plan(searching.out)
    assert is_right_plan((shell.cwd / "plan.json").read_text())
    assert (searching.processes(), shell.files()) == ([], [shell.cwd / "plan.json"])


def test_sigkill_during_the_search_leaves_nothing(shell, searching):
    assert len(searching.processes("splitroute.worker")) > 1  # the pool's children too
    searching.signal_group(signal.SIGKILL)
    wait_until(lambda: not searching.processes())
    assert shell.files() == []


def test_sigkill_while_compiling_leaves_nothing(shell, compiling):
    compiling.process.kill()
    # Well short of the time that compiling takes.
    wait_until(lambda: not compiling.processes(), seconds=10)
    assert shell.files() == []


def test_ctrl_c_while_compiling_says_that_there_is_no_plan(shell, compiling):
    compiling.signal_group(signal.SIGINT)
    assert (compiling.status, compiling.out) == (130, "")
    assert "before there was a plan" in compiling.err
    assert (compiling.processes(), shell.files()) == ([], [])


def test_the_death_of_its_worker_ends_it_with_the_best_plan(searching):
    searching.processes("splitroute.worker")[0].kill()
    assert searching.status == 1
    assert "the embedded worker was ended by signal 9" in searching.err
    assert is_right_plan(searching.out)
    assert searching.processes() == []


def test_the_death_of_its_server_ends_it_with_the_cause(shell, searching):
    searching.processes("valkey-server")[0].kill()
    assert searching.status == 1
    assert "the embedded server was ended by signal 9" in searching.err
    assert (searching.processes(), shell.files()) == ([], [])


def test_with_no_worker_it_says_so_and_ctrl_c_cancels_its_job(shell, splitroute, redis_url):
    run = shell.start("solve", PAPER, "--redis", redis_url)
    run.wait_for("no worker is alive")
    run.signal_group(signal.SIGINT)
    assert run.status == 130
    assert "cancelled" in splitroute("jobs", "--redis", redis_url).out
