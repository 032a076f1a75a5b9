"""The life of jobs and batches over HTTP."""

import json
import threading
from concurrent.futures import ThreadPoolExecutor

import msgpack
import pytest
from prometheus_client.parser import text_string_to_metric_families

from splitroute.core.model import check_plan, parse_instance, parse_plan
from tests.service.running import INSTANCE, TOKEN, instance_of, refusal
from tests.waiting import wait_until


def queued(service):
    return service.http.get("/v1/overview").json()["jobs"]["queued"]


def samples(service):
    reply = service.http.get("/metrics")
    assert reply.headers["Content-Type"].startswith("text/plain")
    families = text_string_to_metric_families(reply.text)
    return {(it.name, *it.labels.values()): it.value for family in families for it in family.samples}


def test_a_job_is_submitted_followed_and_fetched(working):
    accepted = working.http.post("/v1/jobs", json={"instance": INSTANCE, "options": {"time_limit": 5}})
    assert (accepted.status_code, accepted.json()["state"]) == (202, "queued")
    path = f"/v1/jobs/{accepted.json()['id']}"
    assert accepted.headers["Location"] == path

    status = working.http.get(path, params={"wait": 1e9}).json()
    assert (status["state"], status["cost"], status["options"]["time_limit"]) == ("done", 20, 5)
    verdict = check_plan(parse_instance(INSTANCE), parse_plan(working.http.get(f"{path}/plan").json()))
    assert (verdict.faults, verdict.cost) == ([], 20)
    report = working.http.get(f"{path}/report")
    assert report.headers["Content-Type"] == "text/html; charset=utf-8"
    assert "north" in report.text
    assert refusal(working.http.post(f"{path}/retry")) == (409, "wrong_state", ["id"])

    assert working.http.delete(path).status_code == 204
    assert refusal(working.http.get(path)) == (404, "not_found", ["id"])


@pytest.mark.parametrize("part", ["plan", "report"])
def test_a_plan_that_is_not_there_yet_is_a_conflict(idle, part):
    assert refusal(idle.http.get(f"{idle.submit()}/{part}")) == (409, "no_plan_yet", ["id"])


def test_a_large_instance_and_its_plan_travel_whole(working):
    instance = instance_of(4000)
    instance["customers"] = [
        it | {"demand": int(index < 5)} for index, it in enumerate(instance["customers"])
    ]
    path = working.solve(instance)
    assert parse_instance(working.http.get(f"{path}/instance").json()) == parse_instance(instance)
    plan = parse_plan(working.http.get(f"{path}/plan").json())
    assert check_plan(parse_instance(instance), plan).faults == []


def test_msgpack_and_json_with_the_same_content_are_the_same_job(idle):
    body, key = {"instance": INSTANCE}, {"Idempotency-Key": "either form"}
    as_json = idle.http.post("/v1/jobs", json=body, headers=key)
    headers = key | {"Content-Type": "application/x-msgpack", "Accept": "application/msgpack"}
    as_msgpack = idle.http.post("/v1/jobs", content=msgpack.packb(body), headers=headers)
    assert as_msgpack.headers["Content-Type"] == "application/msgpack"
    assert msgpack.unpackb(as_msgpack.content) == as_json.json()


@pytest.mark.parametrize(
    ("accept", "answered"),
    [
        ("*/*", "json"),
        ("text/html, image/gif, *; q=.2", "json"),
        ("application/json, application/msgpack", "json"),
        ("application/json; q=0.5, application/msgpack", "msgpack"),
        ("application/msgpack;q=0", "json"),
        ("application/msgpack;q=much", "msgpack"),
    ],
)
def test_replies_and_errors_have_the_type_that_is_asked_for(idle, accept, answered):
    for path in ("/v1/jobs", "/v1/jobs/none"):
        reply = idle.http.get(path, headers={"Accept": accept})
        assert reply.headers["Content-Type"] == f"application/{answered}"


def test_fifty_simultaneous_posts_under_one_key_make_one_job(idle):
    before, start = queued(idle), threading.Barrier(50)

    def post(_):
        start.wait()
        return idle.http.post("/v1/jobs", json={"instance": INSTANCE}, headers={"Idempotency-Key": "fifty"})

    with ThreadPoolExecutor(50) as pool:
        replies = list(pool.map(post, range(50)))
    assert {reply.status_code for reply in replies} == {202}
    assert len({reply.json()["id"] for reply in replies}) == 1
    assert queued(idle) == before + 1


def test_a_key_means_the_same_in_the_header_and_in_the_body(idle):
    header = {"Idempotency-Key": "서울 월요일".encode()}

    def post(headers=None, **fields):
        return idle.http.post("/v1/jobs", json={"instance": INSTANCE, **fields}, headers=headers)

    assert post(header).json()["id"] == post(key="서울 월요일").json()["id"]
    assert refusal(post(header, options={"seed": 1})) == (409, "key_conflict", ["key"])
    assert refusal(post(header, key="another")) == (422, "bad_input", ["key"])
    assert refusal(post({"Idempotency-Key": b"\xff"})) == (422, "bad_input", ["Idempotency-Key"])


def test_a_batch_shares_its_options_with_the_jobs_that_have_none(idle):
    jobs = [{"instance": INSTANCE}, {"instance": INSTANCE, "options": {"seed": 2}}]
    accepted = idle.http.post("/v1/batches", json={"jobs": jobs, "options": {"seed": 1}})
    assert accepted.status_code == 202
    batch = idle.http.get(accepted.headers["Location"]).json()
    assert [job["options"]["seed"] for job in batch["jobs"]] == [1, 2]


def test_a_batch_with_one_bad_job_stores_none(idle):
    before = queued(idle)
    jobs = [{"instance": INSTANCE}, {"instance": INSTANCE | {"vehicles": []}}]
    reply = idle.http.post("/v1/batches", json={"jobs": jobs})
    assert refusal(reply) == (422, "bad_input", ["jobs[1].instance.vehicles"])
    assert queued(idle) == before


def test_metrics_show_the_queue_growing_and_ageing(idle):
    before = samples(idle)
    idle.submit()
    after = samples(idle)
    for name in [("splitroute_queue_length", "allocate"), ("splitroute_jobs", "queued")]:
        assert after[name] == before[name] + 1
    age = ("splitroute_queue_age_seconds", "allocate")
    wait_until(lambda: samples(idle)[age] > after[age])
    assert after["splitroute_workers",] == after["splitroute_recoveries_total",] == 0


def test_metrics_show_workers_and_how_long_stages_took(working):
    before = samples(working)
    working.solve()
    after = samples(working)
    count = ("splitroute_stage_duration_seconds_count", "allocate")
    assert (
        after["splitroute_stage_duration_seconds_bucket", "+Inf", "allocate"] == after[count] > before[count]
    )
    assert (after["splitroute_workers",], after["splitroute_worker_processes", "search"]) == (1, 2)


def test_json_logs_carry_the_job_id_and_never_the_token(working):
    path = working.solve()
    working.http.post(f"{path}/cancel", params={"token": TOKEN})
    jobs = [{"instance": INSTANCE, "options": {"iterations": 1}}]
    batch = working.http.post("/v1/batches", json={"jobs": jobs}).json()

    lines = [json.loads(line) for line in working.log.read_text().splitlines()]
    of_job = [(line["path"], line["status"]) for line in lines if f"/v1/jobs/{line.get('job_id')}" == path]
    assert of_job == [("/v1/jobs", 202), (f"{path}/cancel", 200)]
    assert (lines[-1]["batch_id"], lines[-1]["job_ids"]) == (batch["id"], [batch["jobs"][0]["id"]])
    assert TOKEN not in working.log.read_text()
