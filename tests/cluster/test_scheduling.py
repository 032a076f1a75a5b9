"""Which work a worker takes, and when."""

import subprocess
from itertools import groupby

import pytest
import redis

from splitroute.producer.embedded.cluster import environment_for, module_command
from tests.cluster.rig import REAL_WORKER, REPEATABLE, right_plan, town
from tests.waiting import wait_until


def test_begun_jobs_finish_first_and_a_long_search_lets_a_short_job_by(rig, redis_url):
    jobs = rig.client.submit_batch([town()] * 4, **REPEATABLE).jobs
    with redis.from_url(redis_url) as raw:
        raw.lpush("splitroute:queue:allocate", raw.lindex("splitroute:queue:allocate", -1))  # a second copy
    rig.start_worker(lease_seconds=20, turn_seconds=0.2)
    for job in jobs:
        right_plan(job)
    assert [job_id for job_id, _ in groupby(event["job"] for event in rig.events())] == [
        job.id for job in jobs
    ]
    assert rig.runs(jobs[0])["allocate", 0] == 1

    long_job = rig.client.submit(town(customers=100), time_limit=3600)
    rig.wait_for_run(long_job, "search")
    right_plan(rig.client.submit(town(), time_limit=0.1))
    wait_until(lambda: rig.events()[-1]["job"] == long_job.id)
    status = long_job.status()
    assert (status.state, status.recoveries) == ("running", 0)


def test_pools_take_only_their_stages_and_celerys_own_command_runs_one(rig, tmp_path):
    job = rig.client.submit(town(), **REPEATABLE)
    rig.start_worker(1, "--stages", "allocate,tour,assemble,finish", heartbeat_file=tmp_path / "heartbeat")
    wait_until(lambda: rig.client.overview().queues["search"].length == 2, seconds=170)
    assert (job.status().stage, job.status().unattended) == ("search", True)
    (tmp_path / "heartbeat").unlink()
    wait_until((tmp_path / "heartbeat").exists)

    celery = module_command("celery", "-A", "splitroute.worker", "worker")
    rig.start_worker(1, "-Q", "search", command=celery)
    right_plan(job)
    assert rig.events(job, "search") == []
    assert job.status().recoveries == 0
    assert ["search"] in [worker.stages for worker in rig.client.overview().workers]


@pytest.mark.parametrize(
    ("url", "arguments", "cause"),
    [("", [], "SPLITROUTE_REDIS_URL"), ("unix:///none", ["--stages", "tours"], "'tour'")],
)
def test_a_worker_that_is_set_up_wrongly_says_why(url, arguments, cause):
    command = [*REAL_WORKER, *arguments]
    ended = subprocess.run(command, env=environment_for(url), capture_output=True, text=True, timeout=100)
    assert (ended.returncode, cause in ended.stderr, "Traceback" in ended.stderr) == (2, True, False)
