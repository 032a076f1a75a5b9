"""Workers, messages and Redis itself are lost, and no job is."""

import os
import signal

import psutil
import redis

from benchmarks.instances import made_up
from splitroute.core.jobs.record import Stage
from splitroute.core.solver.search.strategy.rounds import Round
from splitroute.producer.embedded import EmbeddedServer
from tests.cluster.rig import QUICK_RECOVERY, REAL_WORKER, REPEATABLE, Rig, right_plan, town
from tests.jobs.stored import restore_format_1
from tests.waiting import wait_until


def hold_one_job_in_each_stage(rig):
    """With one vehicle and one search, each job holds one process."""
    jobs = {stage: rig.client.submit(town(f"hold {stage}", customers=2), iterations=50) for stage in Stage}
    for stage, job in jobs.items():
        rig.wait_for_run(job, stage)
    return jobs


def assert_only_the_held_tasks_ran_again(rig, jobs):
    for stage, job in jobs.items():
        right_plan(job)
        assert rig.runs(job) == {(other, 0): 2 if other == stage else 1 for other in Stage}


def test_jobs_outlive_a_whole_worker_killed_in_each_stage(rig):
    worker = rig.start_worker(5)
    jobs = hold_one_job_in_each_stage(rig)
    worker.kill()
    rig.end_faults()
    rig.start_worker(lease_seconds=20)
    assert_only_the_held_tasks_ran_again(rig, jobs)


def test_sigterm_hands_back_each_stage_without_waiting_for_it_or_its_lease(rig):
    worker = rig.start_worker(5, lease_seconds=3600)
    jobs = hold_one_job_in_each_stage(rig)
    worker.stop(grace=60)
    assert worker._process.returncode == 0
    overview = rig.client.overview()
    assert (overview.workers, overview.recoveries) == ([], 0)
    assert all(queue.length for queue in overview.queues.values())
    assert " ERROR " not in rig.logs()
    rig.end_faults()
    rig.start_worker(lease_seconds=3600)
    assert_only_the_held_tasks_ran_again(rig, jobs)


def test_lost_messages_and_chord_bodies_that_never_fire_are_made_up_for(rig, redis_url):
    removed = rig.client.submit(town(), **REPEATABLE)
    with redis.from_url(redis_url) as raw:
        assert raw.rpop("splitroute:queue:allocate")
    dropped = [rig.client.submit(town(f"drop {stage}"), **REPEATABLE) for stage in list(Stage)[1:]]
    rig.start_worker(2)
    for job in [removed, *dropped]:
        right_plan(job)
        assert job.status().recoveries >= 1
        assert set(rig.runs(job).values()) == {1}


def test_a_frozen_worker_that_wakes_after_its_lease_changes_nothing(rig):
    job = rig.client.submit(town(customers=100), time_limit=2)
    sleeper = psutil.Process(rig.start_worker().pid)
    first = rig.wait_for_run(job, "search")["start"]
    wait_until(lambda: job.status().cost < first)
    os.killpg(os.getpgid(sleeper.pid), signal.SIGSTOP)
    rig.start_worker()
    plan = right_plan(job)
    status = job.status()
    assert rig.events(job, "search")[-1]["start"] < first, "the search resumes from its saved plan"
    os.killpg(os.getpgid(sleeper.pid), signal.SIGCONT)
    wait_until(lambda: "search task 0 is no longer wanted" in rig.logs())
    assert (job.status(), job.plan(), rig.runs(job)["finish", 0]) == (status, plan, 1)


def test_jobs_outlive_redis_killed_and_restarted_in_each_stage(tmp_path):
    server = EmbeddedServer(tmp_path, durable=True)
    with server, Rig(server.url, tmp_path, **QUICK_RECOVERY) as rig:
        rig.start_worker(5)
        jobs = hold_one_job_in_each_stage(rig)
        queued = rig.client.submit(town(), **REPEATABLE)
        server.kill()
        rig.end_faults()
        wait_until(lambda: rig.logs().count("waiting, because Redis") >= 5)
        server.start()
        for job in [*jobs.values(), queued]:
            right_plan(job)
        assert rig.client.overview().jobs["done"] == 6


def test_unfinished_jobs_stored_in_format_1_are_finished(rig, redis_url):
    with redis.from_url(redis_url) as raw:
        restore_format_1(raw)
    rig.start_worker(command=REAL_WORKER)
    assert [right_plan(rig.client.job(job.id)).cost for job in rig.client.jobs().jobs] == [181] * 3


def test_a_worker_that_finds_redis_full_still_finishes_the_accepted_jobs(rig, redis_url):
    job = rig.client.submit(town(), **REPEATABLE)
    with redis.from_url(redis_url) as raw:
        raw.config_set("maxmemory", 1)
    rig.start_worker()
    right_plan(job)


def test_searches_that_share_a_plan_by_regions_outlive_one_of_them(rig, redis_url):
    def members():
        with redis.from_url(redis_url) as raw:
            content = raw.hget(f"splitroute:job:{job.id}:work", "round:content")
        return content and Round.unpacked(content).members

    doomed = rig.start_worker(command=REAL_WORKER)
    rig.start_worker(command=REAL_WORKER)
    rig.wait_for_worker(2)
    job = rig.client.submit(made_up(1000), time_limit=30, searches=2)
    wait_until(lambda: members() == [0, 1])
    doomed.kill()
    wait_until(lambda: len(members()) == 1)
    job.set_time_limit(4)
    plan = right_plan(job)
    assert (plan.status, plan.cost < plan.stats.first_plan_cost) == ("complete", True)


def test_searches_that_went_on_alone_through_an_outage_meet_again(tmp_path):
    def under_way():
        with redis.from_url(server.url) as raw:
            content = raw.hget(f"splitroute:job:{job.id}:work", "round:content")
        return Round.unpacked(content)[:3] if content else (-1, 0, [])

    def meet_after(number):
        return (now := under_way())[0] > number and now[2] == [0, 1]

    server = EmbeddedServer(tmp_path, durable=True)
    with server, Rig(server.url, tmp_path) as rig:
        rig.start_worker(2, command=REAL_WORKER)
        job = rig.client.submit(made_up(1000), time_limit=30, searches=2)
        wait_until(lambda: meet_after(0))
        server.kill()
        wait_until(lambda: "cannot be reached" in rig.logs())
        server.start()
        last_stored, *_ = under_way()
        wait_until(lambda: meet_after(last_stored))
        job.set_time_limit(4)
        plan = right_plan(job)
        assert (plan.status, plan.cost <= plan.stats.first_plan_cost) == ("complete", True)
