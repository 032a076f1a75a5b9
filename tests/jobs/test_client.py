"""The Client where no worker runs."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import redis

from splitroute.core.jobs import errors
from splitroute.core.model import InputError, parse_instance
from splitroute.producer import client as client_module
from splitroute.producer.client import Client
from splitroute.producer.embedded import EmbeddedServer
from splitroute.producer.testing import FakeCluster
from tests.jobs.acting import instance, submission
from tests.waiting import wait_until


@pytest.fixture(params=["valkey", "fakeredis"])
def client(request):
    is_real = request.param == "valkey"
    with Client(request.getfixturevalue("redis_url")) if is_real else FakeCluster(hold=True).client as client:
        yield client


def test_without_a_url_the_client_uses_the_setting_or_says_what_to_do(redis_url, monkeypatch):
    with pytest.raises(InputError, match="splitroute up"):
        Client()
    monkeypatch.setenv("SPLITROUTE_REDIS_URL", redis_url)
    with Client() as client:
        assert client.submit(instance(), key="monday").id == client.find("monday").id


def test_a_misspelt_option_is_refused_before_anything_is_stored(client):
    with pytest.raises(InputError, match="time_limit"):
        client.submit(instance(), timelimit=5)
    assert client.jobs().jobs == []


def test_waiting_without_a_worker_says_so(client, caplog):
    with pytest.raises(TimeoutError, match="no worker is alive for the allocate stage"):
        client.submit(instance()).result(timeout=0.5)
    assert "no worker is alive" in caplog.text
    with pytest.raises(errors.JobTimeoutError, match=r"2 unfinished .* no worker is alive"):
        client.submit_batch([instance(), instance()]).wait(timeout=0.05)


def test_a_locked_trip_that_does_not_fit_is_refused_before_anything_is_stored(client):
    trip = {"vehicle": "truck", "unit": 1, "trip": 1, "distance": 10, "load": 4, "locked": True}
    trips = [trip | {"unit": unit, "stops": [{"customer": "A", "quantity": 4}]} for unit in (1, 2)]
    replanned = parse_instance(instance().model_dump() | {"earlier_plan": {"routes": trips}})
    with pytest.raises(InputError, match="earlier_plan"):
        client.submit(replanned, max_visits=1)
    assert client.jobs().jobs == []


def test_plain_data_in_place_of_an_instance_is_told_what_to_call(client):
    fields = instance().model_dump()
    for submit, given in (client.submit, fields), (client.submit_batch, [instance(), fields]):
        with pytest.raises(TypeError, match="not a dict; make one with parse_instance"):
            submit(given)
    assert client.jobs().jobs == []


def test_a_job_cancelled_before_its_first_plan_has_no_result(client):
    job = client.submit(instance())
    job.cancel()
    with pytest.raises(errors.JobFailedError, match="cancelled before it had a plan"):
        job.result()


def test_a_batch_takes_bare_instances_and_submissions(client):
    batch = client.submit_batch([instance("a"), submission("b", time_limit=7)], time_limit=3)
    statuses = client.batch(batch.id).status().jobs
    assert [(it.name, it.options.time_limit) for it in statuses] == [("a", 3), ("b", 7)]


def test_a_time_limit_can_be_changed_until_the_job_ends_and_its_key_still_holds(client):
    job = client.submit(instance(), key="monday", time_limit=3, seed=7)
    options = job.set_time_limit(90.5).options
    assert (options.time_limit, options.seed) == (90.5, 7)
    assert client.submit(instance(), key="monday", time_limit=3, seed=7).status().options == options
    with pytest.raises(InputError, match="time_limit"):
        job.set_time_limit(0)
    job.cancel()
    assert job.set_time_limit(5).options == options


def test_an_unreachable_redis_is_reported_without_its_password(tmp_path):
    with (
        Client(f"unix://:hunter2@{tmp_path}/none") as client,
        pytest.raises(errors.UnavailableError) as raised,
    ):
        client.job("0" * 20).result()
    assert f"Redis at {tmp_path}/none cannot be reached" in str(raised.value)
    assert "hunter2" not in str(raised.value)


def test_a_wait_sits_out_a_restart_but_not_a_long_outage(tmp_path, monkeypatch):
    def is_waited_for():
        with redis.from_url(server.url) as raw:
            return raw.info("clients")["blocked_clients"]

    with EmbeddedServer(tmp_path, durable=True) as server, Client(server.url) as client:
        job = client.submit(instance())
        with ThreadPoolExecutor() as pool:
            waiter = pool.submit(job.result, 100)
            wait_until(is_waited_for)
            server.kill()
            server.start()
            wait_until(is_waited_for)
            monkeypatch.setattr(client_module, "LONGEST_OUTAGE_SECONDS", 0)
            assert not waiter.done()
            server.kill()
            assert isinstance(waiter.exception(60), errors.UnavailableError)


def test_the_client_loads_neither_the_solver_nor_celery():
    code = "import sys, splitroute.producer.client, splitroute.producer.redis_backend; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"numba", "pulp", "celery"} & set(loaded)
