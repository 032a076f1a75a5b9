import pytest

from splitroute.core.jobs.address import parse_address
from splitroute.core.model import InputError

SENTINELS = {"hosts": [("one", 26379), ("two", 5000)], "master": "main", "db": 2, "password": "pw"}


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("redis://", {"hosts": [("localhost", 6379)], "db": 0, "password": None, "tls": {}}),
        (" REDIS://[::1]:7/3\n", {"hosts": [("::1", 7)], "db": 3}),
        ("redis://ann:p%2Fw@d+@host/", {"username": "ann", "password": "p/w@d+", "hosts": [("host", 6379)]}),
        ("unix:///a%20b/r.sock?db=4", {"socket": "/a b/r.sock", "db": 4}),
        ("redis+socket://:pw@/r.sock?virtual_host=4", {"socket": "/r.sock", "db": 4, "password": "pw"}),
        ("rediss://host", {"tls": {"ssl_cert_reqs": "required", "ssl_check_hostname": True}}),
        (
            "rediss://h?ssl_cert_reqs=CERT_NONE",
            {"tls": {"ssl_cert_reqs": "none", "ssl_check_hostname": False}},
        ),
        ("sentinel://:pw@one,two:5000/main/2", SENTINELS),
        ("sentinel://:pw@one/2;sentinel://:pw@two:5000/2?master_name=main", SENTINELS),
    ],
)
def test_each_form_of_url_is_read(url, expected):
    address = parse_address(url)
    assert {name: getattr(address, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("hunter2@host:6379", "must begin with"),
        ("redis://:hunter2/x@host", "percent-encoded"),
        ("redis://:hunter2?x@host", "percent-encoded"),
        ("redis://:hunter2@host:port", "host or port"),
        ("redis://:hunter2@a..b", "host or port"),
        ("redis://:hunter2@host/zero", "database"),
        ("redis://host?pasword=hunter2", "unknown parameter"),
        ("redis://:hunter2@host?ssl_ca_certs=ca.pem", "with TLS"),
        ("redis://:hunter2@host?socket_timeout=nan", "socket_timeout"),
        ("sentinel://:hunter2@host/0", "name the master"),
        ("unix://:hunter2@relative.sock", "absolute"),
    ],
)
def test_a_bad_url_is_refused_without_being_repeated(url, cause):
    with pytest.raises(InputError, match=cause) as raised:
        parse_address(url)
    assert "hunter2" not in str(raised.value)


def test_an_address_never_shows_its_passwords():
    address = parse_address("sentinel://:hunter2@one/main?sentinel_password=hunter2")
    assert "hunter2" not in f"{address} {address!r}"
