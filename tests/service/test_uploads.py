"""Uploads whose client goes, and the names of their files."""

import asyncio
import socket
import threading
from types import SimpleNamespace

import httpx
import psutil
import pytest
from starlette.requests import ClientDisconnect

from splitroute.producer.service.lanes import Lane
from tests.service.nights import TABLES, post_form
from tests.service.running import serving
from tests.service.test_resilience import is_gone
from tests.waiting import wait_until


def test_the_helper_that_reads_for_a_client_who_has_gone_is_ended(redis_url, tmp_path):
    with serving(redis_url, tmp_path) as service:
        accepted = post_form(service, "/v1/nights", TABLES).json()["id"]
        for path in "/v1/night-previews", "/v1/nights":
            [helper] = psutil.Process(service.child.pid).children()
            helper.suspend()  # as if the tables took for ever
            form = httpx.Request("POST", service.url, files=[("files", each) for each in TABLES.items()])
            head = "".join(f"{name}: {value}\r\n" for name, value in form.headers.items())
            with socket.create_connection(("127.0.0.1", service.port), timeout=1) as client:
                client.sendall(f"POST {path} HTTP/1.1\r\n{head}\r\n".encode() + form.read())
                with pytest.raises(TimeoutError):
                    client.recv(1)
            wait_until(lambda helper=helper: is_gone(helper))
            assert post_form(service, "/v1/night-previews", TABLES).status_code == 200
        assert [night["id"] for night in service.http.get("/v1/nights").json()["nights"]] == [accepted]
        assert "Traceback" not in service.log.read_text()


def test_a_call_that_waits_for_a_client_who_has_gone_never_starts():
    made, may_end = [], threading.Event()
    lane = Lane([SimpleNamespace(run=lambda call: call())])

    async def disconnect():
        return {"type": "http.disconnect"}

    async def calls():
        first = asyncio.ensure_future(lane.run(may_end.wait))
        await asyncio.sleep(0)
        with pytest.raises(ClientDisconnect):
            await lane.run_while_wanted(SimpleNamespace(receive=disconnect), lambda: made.append("unwanted"))
        may_end.set()
        await asyncio.gather(first, lane.run(lambda: made.append("wanted")))

    asyncio.run(calls())
    assert made == ["wanted"]


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("filename*=UTF-8''orders%20K%C3%B6ln.csv", "orders Köln.csv"),
        ("filename*=iso-8859-1'de'orders%20K%F6ln.csv", "orders Köln.csv"),
        ("filename*=utf-8''..%2Forders%22%3B%0A.csv", 'orders";_.csv'),
        ("filename=\"orders.csv\"; filename*=utf-8''other.csv", "orders.csv"),
    ],
)
def test_a_file_may_be_named_by_the_extended_parameter_alone(idle, given, name):
    form = httpx.Request("POST", idle.url, files=[("files", each) for each in TABLES.items()])
    body = form.read().replace(b'filename="orders.csv"', given.encode())
    reply = idle.http.post(
        "/v1/night-previews", content=body, headers={"content-type": form.headers["content-type"]}
    )
    assert (reply.json()["named"]["orders"], reply.json()["refusals"]) == (name, [])
