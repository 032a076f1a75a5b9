"""Waiting clients, large bodies, a full queue, and processes that die."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection
from json import load

import httpx
import psutil
import pytest

from splitroute.core.jobs.errors import QueueFullError, UnavailableError
from splitroute.core.model import parse_instance
from splitroute.producer import Client
from tests.service.running import INSTANCE, instance_of, refusal, serving
from tests.waiting import wait_until


def start_waiting(service, path):
    """A connection whose request has been sent, and whose reply is still to be read."""
    connection = HTTPConnection("127.0.0.1", service.port, timeout=100)
    connection.request("GET", f"{path}?wait=600")
    return closing(connection)


def helpers_of(service):
    return psutil.Process(service.child.pid).children()


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_two_hundred_waiting_clients_hold_up_nobody_and_all_hear_of_the_end(idle):
    cancelled, deleted = idle.submit(), idle.submit()
    with ExitStack() as stack:
        waiting = [stack.enter_context(start_waiting(idle, cancelled)) for _ in range(200)]
        bereft = stack.enter_context(start_waiting(idle, deleted))
        assert idle.http.get(idle.submit(), params={"wait": 0.2}).json()["state"] == "queued"

        idle.http.post(f"{cancelled}/cancel")
        assert {load(connection.getresponse())["state"] for connection in waiting} == {"cancelled"}
        idle.http.delete(deleted)
        assert bereft.getresponse().status == 404


def test_a_large_body_is_read_by_a_helper_whose_death_costs_only_that_request(idle):
    large = {"instance": instance_of(4000)}
    path = idle.submit(large["instance"])
    helpers = helpers_of(idle)
    assert helpers
    with ThreadPoolExecutor(1) as pool:
        for helper in helpers:
            helper.suspend()
        try:
            stuck = pool.submit(idle.http.post, "/v1/jobs", json=large)
            assert idle.http.get(path, params={"wait": 0.3}).json()["customers"] == 4000
            assert idle.submit()
            assert not stuck.done()
        finally:
            for helper in helpers:
                helper.kill()
        assert refusal(stuck.result()) == (503, "unavailable", [])
    wait_until(lambda: all(map(is_gone, helpers)))
    assert idle.http.post("/v1/jobs", json=large).status_code == 202


def test_killing_the_service_loses_no_accepted_job_and_leaves_no_helper(redis_url, tmp_path):
    accepted = []

    def submit_until_cut_off(_):
        with suppress(httpx.TransportError):
            for _ in range(500):
                accepted.append(service.submit())

    with serving(redis_url, tmp_path) as service, ThreadPoolExecutor(8) as pool:
        accepted.append(service.submit(instance_of(4000)))
        helpers = helpers_of(service)
        streams = pool.map(submit_until_cut_off, range(8))
        wait_until(lambda: len(accepted) >= 50)
        os.kill(service.child.pid, signal.SIGKILL)
        list(streams)
        assert helpers
        wait_until(lambda: all(map(is_gone, helpers)))

    with Client(redis_url) as client:
        assert {client.job(path.rpartition("/")[2]).status().state for path in accepted} == {"queued"}
        assert client.overview().queues["allocate"].length >= len(accepted)


def test_a_full_queue_asks_for_patience_but_still_knows_its_keys(redis_url, tmp_path):
    with serving(redis_url, tmp_path, max_queued=1) as service, Client(service.url) as client:
        job = client.submit(parse_instance(INSTANCE), key="first")
        reply = service.http.post("/v1/jobs", json={"instance": INSTANCE})
        assert refusal(reply) == (429, "queue_full", [])
        assert int(reply.headers["Retry-After"]) > 0
        with pytest.raises(QueueFullError):
            client.submit(parse_instance(INSTANCE))
        assert client.submit(parse_instance(INSTANCE), key="first").id == job.id
        job.cancel()
        assert service.submit()


def test_the_service_sits_out_the_absence_of_redis_and_stops_in_good_order(server, tmp_path):
    server.kill()
    with serving(server.url, tmp_path) as service:
        assert service.http.get("/healthz").status_code == 200
        for path in ("/readyz", "/", "/metrics", "/v1/jobs"):
            assert refusal(service.http.get(path)) == (503, "unavailable", [])
        assert str(server.folder) not in service.http.get("/readyz").text
        with Client(service.url) as client, pytest.raises(UnavailableError, match="Redis"):
            client.submit(parse_instance(INSTANCE))

        server.start()
        assert service.http.get("/readyz").status_code == 200
        path = service.submit()
        with start_waiting(service, path) as waiting:
            service.http.get(path, params={"wait": 0.2})
            server.kill()
            assert waiting.getresponse().status == 503

        server.start()
        path = service.submit(instance_of(4000))
        process = psutil.Process(service.child.pid)
        with start_waiting(service, path) as waiting:
            service.http.get(path, params={"wait": 0.2})
            process.terminate()
            assert load(waiting.getresponse())["state"] == "queued"
        wait_until(lambda: is_gone(process))
        assert "Traceback" not in service.log.read_text()
        assert "Warning" not in service.log.read_text()
