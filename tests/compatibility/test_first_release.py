"""The first release's own code, taken from the history, beside today's workers and service."""

import pytest

from benchmarks.instances import made_up
from splitroute.producer.embedded import EmbeddedServer
from tests.cluster.rig import QUICK_RECOVERY, REAL_WORKER, Rig, right_plan, town
from tests.compatibility.releases import FIRST, Release
from tests.service.running import serving
from tests.waiting import wait_until


def with_a_matrix(customers):
    instance = town("roads", customers)
    places = [instance.depot, *instance.customers]
    distances = [[abs(one.x - other.x) + abs(one.y - other.y) + 0.5 for other in places] for one in places]
    return type(instance).model_validate(instance.model_dump(exclude_none=True) | {"distances": distances})


# By the stage at which the first release leaves each.
JOBS = {
    "finish": (town("done"), {"iterations": 200}),
    "search": (town("searching", 40), {"time_limit": 6}),
    "assemble": (made_up(300), {"iterations": 200}),  # with more tour tasks than a job has today
    "tour": (with_a_matrix(150), {"iterations": 200}),
    "allocate": (town("queued"), {"iterations": 200}),
}


@pytest.mark.timeout(400)
def test_its_jobs_keys_producers_and_clients_go_on_with_todays_workers_and_service(tmp_path):
    release = Release(FIRST, tmp_path / "release")
    with EmbeddedServer(tmp_path) as server, Rig(server.url, tmp_path, **QUICK_RECOVERY) as rig:
        jobs = {stage: left_at(stage, release, rig) for stage in JOBS}
        done_before = jobs["finish"].plan()
        assert {stage: job.status().stage for stage, job in jobs.items()} == {stage: stage for stage in JOBS}

        rig.start_worker(2, command=REAL_WORKER)
        plans = {stage: right_plan(job) for stage, job in jobs.items()}
        assert {plan.status for plan in plans.values()} == {"complete"}
        assert plans["finish"] == done_before
        for stage, (instance, options) in JOBS.items():
            assert rig.client.submit(instance, key=stage, **options).id == jobs[stage].id

        # A job that it could not read is in the store too.
        day = town("day").model_dump(exclude_none=True)
        day["vehicles"][0]["cost_per_hour"] = 30
        right_plan(rig.client.submit(type(JOBS["finish"][0]).model_validate(day), iterations=50))
        with serving(server.url, tmp_path) as service:
            for url in (server.url, service.url):
                assert release.submit(url, town(url[:4]), waits=True, iterations=200)
                instance, options = JOBS["tour"]
                assert release.submit(url, instance, waits=True, key="tour", **options) == jobs["tour"].id


def left_at(stage, release, rig):
    """A job that the first release's producer has stored, and its worker has brought up to this stage."""
    instance, options = JOBS[stage]
    job = rig.client.job(release.submit(rig.url, instance, key=stage, **options))
    stages = ["allocate", "tour", "assemble", "search", "finish"]
    # Those that are left at a later stage stay there, as this worker does not take it.
    taken = stages[: stages.index(stage) + (stage in ("search", "finish"))]
    if taken:
        worker = rig.start_worker(command=release.worker, stages=",".join(taken))
        status = job.status
        if stage == "finish":
            wait_until(lambda: status().state == "done", seconds=250)
        else:
            wait_until(
                lambda: status().stage == stage and (stage != "search" or status().seconds > 1), seconds=100
            )
        worker.kill()
    return job
