"""One set of behaviours, for the Client on Redis and on HTTP."""

import socket
import threading
import time
import uuid
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from splitroute.core.jobs import errors
from splitroute.core.model import InputError, Options, check_plan, parse_instance
from splitroute.producer import Client
from splitroute.producer.backend import Submission
from tests.service.running import INSTANCE, TOKEN, instance_of

NORTH = parse_instance(INSTANCE)
EVERY_KIND_OF_FIELD = parse_instance(
    {
        "name": "서울 <b>",
        "depot": {"id": 0},
        "customers": [
            {"id": "007", "demand": 0.3, "time_window": ["8:00", 600.5], "load_per_unit": {"kg": 2}}
        ],
        "vehicles": [{"id": "van", "capacity": 1.5, "max_load": {"kg": 9}, "return_to_depot": False}],
        "distances": [[0, 1.25], [None, 0]],
    }
)


@pytest.fixture(scope="module", params=["redis_url", "url"], ids=["redis", "http"])
def way(request):
    return request.param


@pytest.fixture(scope="module")
def unattended(idle, way):
    with Client(getattr(idle, way)) as client:
        yield client


@pytest.fixture(scope="module")
def attended(working, way):
    with Client(getattr(working, way), token=TOKEN) as client:
        yield client


def test_a_job_gives_a_right_plan_and_cannot_then_be_retried(attended):
    job = attended.submit(EVERY_KIND_OF_FIELD, iterations=100)
    plan = job.result(timeout=100)
    assert (plan.cost, check_plan(EVERY_KIND_OF_FIELD, plan).faults) == (1.25, [])
    assert attended.job(job.id).plan() == plan
    assert job.cancel().state == "done"
    with pytest.raises(errors.JobStateError, match=job.id):
        job.retry()


def test_defaults_that_were_changed_in_place_arrive(unattended):
    instance = parse_instance(instance_of(3))
    instance.customers[1].load_per_unit["kg"] = 2
    instance.customers[2].skills.append("chilled")
    instance.vehicles[0].max_load["kg"] = 50
    assert unattended.submit(instance).instance().model_dump() == instance.model_dump()


def test_an_instance_that_the_method_refuses_is_bad_input(attended):
    with pytest.raises(InputError, match="exact"):
        attended.submit(parse_instance(instance_of(100)), method="exact").result(timeout=100)


def test_a_batch_is_followed_to_its_end(attended):
    batch = attended.submit_batch([NORTH, Submission(NORTH, Options(method="paper"))], iterations=10)
    ended = attended.batch(batch.id).wait(timeout=100)
    assert [(job.cost, job.options.method) for job in ended.jobs] == [(20, "search"), (20, "paper")]


def test_a_queued_job_is_cancelled_retried_and_deleted(unattended):
    job = unattended.submit(EVERY_KIND_OF_FIELD, seed=7)
    assert job.instance() == EVERY_KIND_OF_FIELD
    assert (job.status().name, job.status().options.seed) == ("서울 <b>", 7)
    with pytest.raises(errors.NoPlanYetError):
        job.plan()
    with pytest.raises(errors.JobTimeoutError, match="no worker"):
        job.result(timeout=0.1)
    assert job.cancel().state == "cancelled"
    with pytest.raises(errors.JobFailedError):
        job.result()
    assert job.retry().state == "queued"
    job.delete()
    with pytest.raises(errors.JobNotFoundError, match=job.id):
        job.status()


def test_a_wait_that_runs_out_gives_the_status(unattended):
    job, began = unattended.submit(NORTH), time.monotonic()
    assert job.status(wait=0.2).state == "queued"
    assert time.monotonic() - began >= 0.2
    assert job.status(wait=-1).state == job.status(wait=float("nan")).state == "queued"


@pytest.mark.parametrize("odd", ["plain", " 서울\n\0&?#/ ", "\udcff"], ids=ascii)
def test_any_text_is_a_key(unattended, odd):
    key = f"{uuid.uuid4()}{odd}"
    assert unattended.find(key) is None
    job = unattended.submit(NORTH, key=key)
    assert unattended.submit(NORTH, key=key).id == unattended.find(key).id == job.id
    with pytest.raises(errors.KeyConflictError, match=job.id):
        unattended.submit(NORTH, key=key, seed=1)
    assert unattended.submit_batch([NORTH], key=key).id == unattended.submit_batch([NORTH], key=key).id


@pytest.mark.parametrize("unknown", ["0" * 20, "", "..", "../overview", "a?b", "é" * 100_000], ids=len)
def test_an_unknown_id_is_not_found_whatever_its_text(unattended, unknown):
    job = unattended.job(unknown)
    for call in (job.status, job.plan, job.instance, job.cancel, job.retry, job.delete):
        with pytest.raises(errors.JobNotFoundError):
            call()
    with pytest.raises(errors.JobNotFoundError):
        unattended.batch(unknown)


@pytest.mark.parametrize(
    ("call", "place"),
    [
        (lambda client: client.submit(NORTH, key=""), "key"),
        (lambda client: client.submit(NORTH, key="k" * 1001), "key"),
        (lambda client: client.find("k" * 100_000), "key"),
        (lambda client: client.submit(NORTH, time_limit=-1), "time_limit"),
        (lambda client: client.submit_batch([]), "jobs"),
        (lambda client: client.jobs(limit=0), "limit"),
        (lambda client: client.jobs(after=""), "after"),
    ],
)
def test_bad_input_names_its_place(unattended, call, place):
    with pytest.raises(InputError) as raised:
        call(unattended)
    assert [fault.place for fault in raised.value.faults] == [place]


def test_jobs_come_a_page_at_a_time(unattended):
    newest_first = [unattended.submit(NORTH).id for _ in range(4)][::-1]
    first = unattended.jobs(limit=2)
    assert [job.id for job in first.jobs + unattended.jobs(limit=2, after=first.next).jobs] == newest_first


def test_both_ways_report_the_very_same(working):
    with Client(working.redis_url) as direct, Client(working.url, token=TOKEN) as remote:
        job = remote.submit(NORTH, iterations=10)
        assert job.result(timeout=100) == direct.job(job.id).plan()
        assert job.status() == direct.job(job.id).status()
        assert remote.overview().workers[0].name == direct.overview().workers[0].name


def test_the_token_comes_from_the_environment_and_a_wrong_one_is_not_repeated(working, monkeypatch):
    monkeypatch.setenv("SPLITROUTE_API_TOKEN", TOKEN)
    with Client(f"{working.url}/") as client:
        assert client.overview().workers
    with Client(working.url, token="hunter2") as client, pytest.raises(errors.UnavailableError) as raised:
        client.jobs()
    assert "SPLITROUTE_API_TOKEN" in str(raised.value)
    assert "hunter2" not in str(raised.value)


@pytest.mark.parametrize("url", ["http://", "http://:hunter2@localhost", "http://localhost:port"])
def test_a_wrong_url_is_bad_input(url):
    with pytest.raises(InputError, match="URL") as raised:
        Client(url)
    assert "hunter2" not in str(raised.value)


def test_a_service_that_is_down_is_unavailable():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        with Client(url) as client, pytest.raises(errors.UnavailableError, match=f"cannot reach .* {url}"):
            client.jobs()


def test_another_server_in_its_place_is_unavailable():
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as other:
        threading.Thread(target=other.handle_request, daemon=True).start()
        url = f"http://127.0.0.1:{other.server_port}"
        with Client(url) as client, pytest.raises(errors.UnavailableError, match="answers 501"):
            client.jobs()
