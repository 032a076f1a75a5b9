"""Every refusal has the one shape, and names what is to blame."""

import json
import socket

import msgpack
import pytest

from splitroute.core.model import InputError, limits
from splitroute.producer.service.bodies import Body
from tests.service.running import INSTANCE, instance_of, refusal

JSON = {"Content-Type": "application/json"}
MSGPACK = {"Content-Type": "application/msgpack"}
BODY = json.dumps({"instance": INSTANCE})
NEGATIVE = {"id": "A", "x": 3, "y": 4, "demand": -1}


@pytest.mark.parametrize(
    ("body", "field", "words"),
    [
        ({}, "instance", "is missing"),
        ([], "body", "must be an object"),
        ({"instance": INSTANCE, "option": {}}, "option", "did you mean 'options'"),
        ({"instance": INSTANCE | {"customer": []}}, "instance.customer", "did you mean 'customers'"),
        ({"instance": INSTANCE | {"customers": [NEGATIVE]}}, "instance.customers[0].demand", "(id 'A')"),
        ({"instance": INSTANCE | {"osrm_url": "x"}}, "instance.osrm_url", "unknown field"),
        ({"instance": instance_of(4000) | {"rounding": 1}}, "instance.rounding", "must be"),
        ({"instance": INSTANCE, "key": ""}, "key", "characters"),
        ({"instance": INSTANCE, "options": {"time_limit": 3601}}, "options.time_limit", "at most 3,600"),
        ({"instance": INSTANCE, "options": {"time_limit": 1e9}}, "options.time_limit", "at most 3,600"),
        ({"instance": INSTANCE, "options": {"searches": 33}}, "options.searches", "at most 32"),
        ({"instance": INSTANCE, "options": {"iterations": 10**9}}, "options.iterations", "at most 500,"),
    ],
)
def test_a_wrong_field_is_named(idle, body, field, words):
    for reply in (
        idle.http.post("/v1/jobs", json=body),
        idle.http.post("/v1/jobs", content=msgpack.packb(body), headers=MSGPACK),
    ):
        assert refusal(reply) == (422, "bad_input", [field])
        assert words in reply.json()["error"]["message"]


def test_a_batch_is_no_way_round_the_caps(idle):
    jobs = [{"instance": INSTANCE, "options": {"searches": 33}}]
    reply = idle.http.post("/v1/batches", json={"jobs": jobs, "options": {"time_limit": 3601}})
    assert refusal(reply) == (422, "bad_input", ["jobs[0].options.searches", "options.time_limit"])


def test_options_at_their_caps_are_taken(idle):
    assert idle.submit(time_limit=3600, searches=32, iterations=500_000_000)


@pytest.mark.parametrize(
    ("headers", "content", "words"),
    [
        (JSON, b"", "is empty"),
        (JSON, b'{"instance":\n oops}', "line 2"),
        (JSON, b'{"key": "\xe9"}', "UTF-8"),
        (JSON, b'{"key": "a", "key": "b"}', "more than once"),
        (JSON, b'{"key": "a", "key"\n: "b"}', "more than once"),
        (JSON, b'{"key": "a", "\\u006bey": "08:00"}', "more than once"),
        (JSON, b'{"a": [{"b": {"c": 1}, "b": 2}]}', "more than once"),
        (JSON, b'{"a": [[{"b": 1, "b": 2}], "[:"]}', "more than once"),
        (JSON, b"9" * 5000, "digits"),
        (JSON, b"[" * 32 + b"]" * 32, "must be an object"),
        (JSON, b"[" * 33 + b"]" * 33, "nested"),
        (JSON, b"[" * 100_000, "nested"),
        (MSGPACK, b"\x91" * 33 + b"\x00", "nested"),
        (MSGPACK, b"\x91" * 100_000, "nested"),
        (MSGPACK, b"\xdd\x7f\xff\xff\xff", "msgpack"),
        (MSGPACK, b"\xc1", "msgpack"),
        (MSGPACK, b"\x80\x80", "msgpack"),
        (MSGPACK, b"\x81\x01\x02", "msgpack"),
        (MSGPACK, b"\x81\xa3key\xa1\xff", "msgpack"),
        (MSGPACK, b"\x81\xa3key\xd6\xff\x00\x00\x00\x01", "msgpack"),
        (MSGPACK, b"\x82\xa1a\x01\xa1a\x02", "more than once"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_body_that_cannot_be_read_is_refused_with_the_cause(idle, headers, content, words):
    reply = idle.http.post("/v1/jobs", content=content, headers=headers)
    assert refusal(reply) == (422, "bad_input", ["body"])
    assert words in reply.json()["error"]["message"]


def test_msgpack_is_held_to_the_limit_on_objects_and_lists(monkeypatch):
    monkeypatch.setattr(limits, "MAX_JSON_CONTAINERS", 3)
    assert Body(bytearray(msgpack.packb([[], {}])), "application/msgpack").decode() == [[], {}]
    with pytest.raises(InputError, match="3 objects and lists"):
        Body(bytearray(msgpack.packb([[], {}, []])), "application/msgpack").decode()


@pytest.mark.parametrize(
    "changed",
    [
        BODY.replace("12", "NaN"),
        BODY.replace("12", "1e999"),
        BODY.replace("12", "9" * 400),
        BODY.replace("north", r"\ud800"),
        BODY.replace("name", r"\ud800"),
        BODY.replace('"A"', r'"\ud800"'),
    ],
)
def test_what_only_some_call_json_is_bad_input(idle, changed):
    assert refusal(idle.http.post("/v1/jobs", content=changed, headers=JSON))[:2] == (422, "bad_input")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_json_as_windows_saves_it_is_read(idle, encoding):
    content = BODY.replace("north", "Köln").encode(encoding)
    reply = idle.http.post("/v1/jobs", content=content, headers={"Content-Type": "Application/JSON; v=1"})
    assert reply.json()["name"] == "Köln"


@pytest.mark.parametrize(
    ("method", "path", "expected"),
    [
        ("GET", "/v1/jobs/none", (404, "not_found", ["id"])),
        ("GET", f"/v1/jobs/{'0' * 20}?wait=60", (404, "not_found", ["id"])),
        ("GET", "/v1/jobs/%00%ff/plan", (404, "not_found", ["id"])),
        ("GET", "/v1/batches/none", (404, "not_found", ["id"])),
        ("GET", "/v1/jobs/none?wait=-1", (422, "bad_input", ["wait"])),
        ("GET", "/v1/jobs/none?wait=nan", (422, "bad_input", ["wait"])),
        ("GET", "/v1/jobs?limit=many", (422, "bad_input", ["limit"])),
        ("GET", "/v1/jobs?limit=1001", (422, "bad_input", ["limit"])),
        ("GET", "/v1/jobs?after=soon", (422, "bad_input", ["after"])),
        ("GET", "/v2/jobs", (404, "no_such_route", ["path"])),
        ("GET", "/docs", (404, "no_such_route", ["path"])),
        ("PUT", "/v1/jobs", (405, "wrong_method", ["method"])),
        ("POST", "/openapi.json", (405, "wrong_method", ["method"])),
    ],
)
def test_a_wrong_address_is_refused(idle, method, path, expected):
    assert refusal(idle.http.request(method, path)) == expected


def test_a_wrong_method_is_told_all_the_right_ones(idle):
    assert idle.http.put("/v1/jobs").headers["Allow"] == "GET, POST"


@pytest.mark.parametrize(
    ("rest_of_request"),
    [
        b"Content-Length: 4194305\r\n\r\n",
        b"Content-Length: 10000000000\r\nExpect: 100-continue\r\n\r\n",
        b"Transfer-Encoding: chunked\r\n\r\n400001\r\n" + b" " * 0x400001 + b"\r\n",
    ],
    ids=["declared", "announced", "chunked"],
)
def test_a_body_past_the_limit_is_refused_before_its_end(idle, rest_of_request):
    with socket.create_connection(("127.0.0.1", idle.port), timeout=60) as connection:
        connection.sendall(b"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n")
        connection.sendall(rest_of_request)
        assert connection.recv(12) == b"HTTP/1.1 413"


def test_a_body_at_the_limit_is_taken_and_one_byte_more_is_not(idle):
    assert idle.http.post("/v1/jobs", content=BODY.ljust(2**22), headers=JSON).status_code == 202
    reply = idle.http.post("/v1/jobs", content=BODY.ljust(2**22 + 1), headers=JSON)
    assert refusal(reply) == (413, "too_large", ["body"])


def test_endless_headers_are_cut_off(idle):
    connection = socket.create_connection(("127.0.0.1", idle.port), timeout=60)
    with connection, pytest.raises(ConnectionError):
        connection.sendall(b"GET /healthz HTTP/1.1\r\nEndless: " + b"a" * 2**24)


def test_a_client_that_offers_http_2_keeps_its_body(idle):
    headers = JSON | {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": ""}
    assert idle.http.post("/v1/jobs", content=BODY, headers=headers).status_code == 202


def test_a_compressed_body_is_refused_by_name(idle):
    reply = idle.http.post("/v1/jobs", content=b"\x1f\x8b", headers=JSON | {"Content-Encoding": "gzip"})
    assert refusal(reply) == (415, "wrong_media_type", ["Content-Encoding"])


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        '{"a": ["08:00", "x : y", "\\": {["], "b" : {}}',
        "[0.1, -0, -0.0, 1E2, 1e400, 5e-324, 9007199254740993.0, 123456789012345678901234567890]",
        "[NaN, Infinity, -Infinity]",
        '["\\ud800", "\\ud83d\\ude9a", "서울"]',
        "null",
        "7",
    ],
)
def test_a_body_is_read_as_python_reads_json(text, encoding):
    body = Body(bytearray(text.encode(encoding)), "application/json")
    assert repr(body.decode()) == repr(json.loads(text))
