"""Where the service listens, and whom it lets in."""

import hmac
import json
import socket
from unittest.mock import Mock

import httpx
import pytest
from fastapi import Request

from splitroute.core.model import InputError, SplitrouteError
from splitroute.producer.service.address import listen
from splitroute.producer.service.errors import RefusedError
from splitroute.producer.service.guard import Guard
from splitroute.producer.service.settings import ServiceSettings
from tests.service.running import INSTANCE, TOKEN, refusal


@pytest.fixture
def bind(monkeypatch):
    """Stands in for binding, so that no test listens beyond loopback."""
    monkeypatch.setattr(socket, "create_server", Mock())
    return socket.create_server


@pytest.fixture(scope="module")
def stranger(working):
    with httpx.Client(base_url=working.url, timeout=60, trust_env=False) as http:
        yield http


def test_the_service_listens_on_loopback_by_default(idle):
    assert idle.url.startswith("http://127.0.0.1:")


@pytest.mark.parametrize("host", ["0.0.0.0", "0", "::", "[::]", "192.0.2.1"])
def test_any_other_address_needs_a_token(bind, host):
    with pytest.raises(InputError, match="SPLITROUTE_API_TOKEN"):
        listen(host, 0, has_token=False)
    bind.assert_not_called()
    assert listen(host, 0, has_token=True) is bind.return_value


@pytest.mark.parametrize("host", ["localhost", "127.0.0.2", "::1"])
def test_loopback_needs_none(bind, host):
    assert listen(host, 0, has_token=False) is bind.return_value


def test_a_port_in_use_is_named(idle):
    with pytest.raises(SplitrouteError, match=rf"port {idle.port} .* in use"):
        listen("127.0.0.1", idle.port, has_token=False)


@pytest.mark.parametrize("token", [" \n", "two\nlines", "clé"])
def test_a_token_that_no_header_can_carry_stops_the_start(token):
    with pytest.raises(InputError, match="SPLITROUTE_API_TOKEN"):
        Guard(ServiceSettings(api_token=token))


def test_all_but_the_probes_need_the_token(working, stranger):
    paths = working.http.get("/openapi.json").json()["paths"] | {"/openapi.json": ["get"], "/none": ["get"]}
    for path, methods in paths.items():
        for method in methods:
            reply = stranger.request(method, path)
            if path in ("/healthz", "/readyz"):
                assert reply.status_code == stranger.head(path).status_code == 200
            else:
                assert refusal(reply) == (401, "unauthorized", ["Authorization"])
                assert reply.headers["WWW-Authenticate"] == "Bearer"


@pytest.mark.parametrize(
    "given", ["Bearer", TOKEN, f"Basic {TOKEN}", f"Bearer {TOKEN[:-1]}", f"Bearer {TOKEN}x", b"Bearer \xff"]
)
def test_a_wrong_token_is_refused(stranger, given):
    assert stranger.get("/v1/jobs", headers={"Authorization": given}).status_code == 401


def test_tokens_are_compared_in_constant_time_whatever_their_length(monkeypatch):
    monkeypatch.setattr(hmac, "compare_digest", Mock(wraps=hmac.compare_digest))
    request = Request({"type": "http", "path": "/", "headers": [(b"authorization", b"Bearer x")]})
    with pytest.raises(RefusedError):
        Guard(ServiceSettings(api_token=TOKEN)).admit(request)
    given, expected = hmac.compare_digest.call_args.args
    assert len(given) == len(expected)


def test_with_the_token_any_name_may_lead_to_the_service(working):
    headers = {"Host": "routes.example", "Origin": "https://routes.example"}
    assert working.http.get("/v1/jobs", headers=headers).status_code == 200


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Origin", "https://foreign.example"),
        ("Origin", "http://127.0.0.1:1"),
        ("Origin", "null"),
        ("Sec-Fetch-Site", "cross-site"),
        ("Sec-Fetch-Site", "same-site"),
        ("Host", "rebound.example:8000"),
        ("Host", "localhost.foreign.example"),
        ("Host", "127.0.0.1.foreign.example"),
        ("Host", "0.0.0.0:8000"),
    ],
)
def test_without_a_token_what_a_foreign_page_sends_is_refused(idle, header, value):
    path = idle.submit()
    for method, target in [("POST", f"{path}/cancel"), ("DELETE", path), ("GET", path), ("OPTIONS", path)]:
        reply = idle.http.request(method, target, headers={header: value})
        assert refusal(reply) == (403, "forbidden", [header])
        assert not any(name.startswith("access-control") for name in reply.headers)
    assert idle.http.get(path).json()["state"] == "queued"


@pytest.mark.parametrize("declared", ["", "text/plain", "application/x-www-form-urlencoded"])
def test_a_body_of_a_type_that_any_page_may_send_is_refused(idle, declared):
    body = json.dumps({"instance": INSTANCE})
    reply = idle.http.post("/v1/jobs", content=body, headers={"Content-Type": declared})
    assert refusal(reply) == (415, "wrong_media_type", ["Content-Type"])


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:9", "[::1]:9", "127.0.0.1:9"])
def test_this_machine_and_the_service_s_own_page_are_let_in(idle, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert idle.http.post("/v1/jobs", json={"instance": INSTANCE}, headers=headers).status_code == 202


def test_another_site_may_link_to_the_page_but_not_frame_it(idle):
    def fetched_as(destination):
        return idle.http.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": destination})

    assert fetched_as("document").status_code == 200
    assert fetched_as("document").headers["Content-Security-Policy"] == "frame-ancestors 'none'"
    assert fetched_as("iframe").status_code == 403
