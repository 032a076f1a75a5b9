"""Nights that are stopped, run again, or short of time."""

import signal
import time

import pytest

from splitroute.core import read_plan
from splitroute.producer import night_from_files
from splitroute.producer.client import Client
from splitroute.producer.embedded import EmbeddedServer, usable_cores
from splitroute.producer.embedded.home import announced
from splitroute.producer.night.deadline import Deadline
from splitroute.producer.night.planning import first_revision
from splitroute.producer.night.run import NightRun
from tests.night.folders import QUICK, summary, write_night
from tests.service.running import serving
from tests.waiting import wait_until


def night_run(client, folder, deadline=None, **how):
    revision = first_revision(night_from_files(folder, time_limit=600))
    return NightRun(client, revision, deadline, lambda _: None, **how), revision.jobs


def codes(job):
    return [finding.code for finding in job.findings]


def advance_until(run, condition):
    wait_until(lambda: run.advance() or condition())


def test_a_second_run_picks_up_the_same_jobs_and_plans_what_changed_anew(splitroute, cluster_url):
    def jobs(*flags):
        assert splitroute("batch", "in", "--out", "out", "--redis", cluster_url, *QUICK, *flags).status == 0
        return summary("job")

    write_night("in", {"north": 4, "south": 4})
    first = jobs()
    assert jobs() == first
    write_night("in", {"north": 4, "south": 5})
    changed = jobs()
    assert changed["north"] == first["north"] and changed["south"] != first["south"]
    assert jobs("--seed", "1")["north"] != first["north"]


def test_after_ctrl_c_the_jobs_go_on_and_a_run_with_less_time_finds_them(shell, redis_url):
    write_night(shell.cwd / "in", {"north": 4, "south": 4})
    command = ("batch", "in", "--out", "out", "--redis", redis_url, "--deadline")
    with Client(redis_url) as client:
        first = shell.start(*command, "2h")
        first.wait_for("no worker is alive")
        wait_until(lambda: len(client.jobs().jobs) == 2)
        assert set(summary("status", shell.cwd / "out").values()) == {"waiting"}
        first.signal_group(signal.SIGINT)
        assert first.status == 130
        assert set(summary("status", shell.cwd / "out").values()) == {"interrupted"}
        jobs = client.jobs().jobs
        assert {job.state for job in jobs} == {"queued"}

        client.job(jobs[0].id).cancel()
        second = shell.start(*command, "10m")
        second.wait_for("Picking up 2 jobs")
        wait_until(lambda: client.job(jobs[0].id).status().state == "queued")
        assert [job.id for job in client.jobs().jobs] == [job.id for job in jobs]


@pytest.mark.skipif(usable_cores() < 2, reason="one depot must finish while another is being planned")
def test_a_private_cluster_writes_plans_as_they_finish_and_ctrl_c_leaves_no_process(shell):
    write_night(shell.cwd / "in", {"large": 150, "idle": 0})
    run = shell.start("batch", "in", "--out", "out", "--time-limit", "600")
    run.wait_for("idle: complete")
    assert read_plan(shell.cwd / "out" / "idle.json").routes == []
    run.signal_group(signal.SIGINT)
    assert run.status == 130
    assert summary("note", shell.cwd / "out")["large"].startswith("the run ")
    assert run.processes() == []
    assert list(shell.tmp.iterdir()) == []


def test_an_interrupted_night_takes_the_best_plan_so_far(client, tmp_path):
    write_night(tmp_path, {"interrupted": 150})
    run, (depot,) = night_run(client, tmp_path)
    advance_until(run, lambda: depot.id and client.job(depot.id).status().cost)
    run.settle()
    client.job(depot.id).delete()
    assert depot.plan.status == "complete" and codes(depot) == ["run_interrupted"]


def test_a_deadline_is_shared_by_size_and_kept_when_time_runs_short(client, tmp_path, monkeypatch):
    write_night(tmp_path, {"small": 100, "large": 200, "also small": 100})
    run, depots = night_run(client, tmp_path, Deadline(time.time() + 400, 400))
    advance_until(run, lambda: all(depot.id for depot in depots))
    small, large, _ = (client.job(depot.id).status().options.time_limit for depot in depots)

    monkeypatch.setattr(Deadline, "seconds_left", 0)
    advance_until(run, lambda: run.finished)
    assert 300 < large < 400 and small == pytest.approx(large / 2, rel=0.001)
    assert [depot.plan.status for depot in depots] == ["complete"] * 3
    assert codes(depots[1]) == ["stopped_for_deadline"]


def test_a_restart_of_redis_is_sat_out_and_a_job_that_is_gone_is_reported(tmp_path, tmp_path_factory):
    write_night(tmp_path, {"north": 3, "south": 3})
    with EmbeddedServer(tmp_path_factory.mktemp("s"), durable=True) as server, Client(server.url) as client:
        run, (north, south) = night_run(client, tmp_path)
        server.kill()
        for _ in range(2):
            run.advance()
        assert run.hindrance
        server.start()
        advance_until(run, lambda: north.id and south.id)

        client.job(north.id).delete()
        client.job(south.id).cancel()
        advance_until(run, lambda: run.finished)
    assert (north.failure, south.failure) == ("failed", "failed")
    assert (codes(north), codes(south)) == (["job_gone"], ["job_cancelled_without_plan"])


def test_a_deadline_is_not_outstayed_for_want_of_a_worker(splitroute, redis_url, monkeypatch):
    for patience in "_WORKER_START_SECONDS", "_LONGEST_WITHOUT_WORKER_SECONDS":
        monkeypatch.setattr(f"splitroute.producer.night.run.{patience}", 0)
    write_night("in", {"north": 3})
    status, _, err = splitroute(
        "batch", "in", "--out", "out", "--redis", redis_url, "--deadline", "2001-01-01"
    )
    assert status == 1
    assert "only a quick plan" in err and "no worker is alive to plan the rest" in err
    assert summary("status") == {"north": "interrupted"}


def test_a_running_splitroute_up_is_used_without_a_url(splitroute, client, cluster_url):
    write_night("in", {"at home": 3})
    with announced(cluster_url):
        assert splitroute("batch", "in", "--out", "out", *QUICK).status == 0
    assert client.job(summary("job")["at home"]).status().state == "done"


def test_a_night_over_http_is_picked_up_through_redis(splitroute, cluster_url, tmp_path):
    def jobs(url):
        assert splitroute("batch", "in", "--out", "out", "--redis", url, *QUICK).status == 0
        return summary("job")

    write_night("in", {"by http": 3})
    with serving(cluster_url, tmp_path) as service:
        assert jobs(service.url) == jobs(cluster_url) == jobs(service.url)


def test_time_is_not_shared_before_a_worker_that_is_starting_has_been_counted(
    redis_url, tmp_path, monkeypatch
):
    monkeypatch.setattr("splitroute.producer.night.run._WORKER_START_SECONDS", 0)
    write_night(tmp_path, {"north": 3})
    with Client(redis_url) as client:
        for starting, jobs in (True, 0), (False, 1):
            run, _ = night_run(client, tmp_path, Deadline(time.time() + 60, 60), worker_is_starting=starting)
            run.advance()
            assert len(client.jobs().jobs) == jobs
