"""The private server, and children that end with their parent."""

import shutil
import threading
from pathlib import Path

import psutil
import pytest
import redis

from splitroute.producer.embedded import EmbeddedError, EmbeddedServer
from splitroute.producer.embedded.processes import Child
from tests.waiting import wait_until

INSTALLED = pytest.param(
    "redis-server", marks=pytest.mark.skipif(not shutil.which("redis-server"), reason="needs redis-server")
)


def ask(server, *command):
    with redis.Redis.from_url(server.url) as connection:
        return connection.execute_command(*command)


@pytest.mark.parametrize("binary", [None, INSTALLED])
@pytest.mark.parametrize("name", ["plain", "a \"b' #?%20é", "long" * 40])
def test_a_durable_server_keeps_its_data_and_its_url_through_a_crash(tmp_path_factory, binary, name):
    with EmbeddedServer(tmp_path_factory.mktemp("s") / name, durable=True, binary=binary) as server:
        url = server.url
        ask(server, "SET", "job", "kept")
        server.kill()
        assert ask(server.start(), "GET", "job") == b"kept"
    assert server.url == url
    assert not Path(url.removeprefix("unix://")).exists()


def test_only_its_owner_can_reach_the_server(server):
    assert psutil.Process(server.pid).net_connections("inet") == []
    assert Path(server.url.removeprefix("unix://")).stat().st_mode & 0o777 == 0o600


def test_only_its_owner_can_read_the_stored_jobs(tmp_path):
    with EmbeddedServer(tmp_path, durable=True):
        assert {file.stat().st_mode & 0o777 for file in tmp_path.glob("appendonlydir/*")} == {0o600}


def test_the_stand_in_folder_for_a_socket_goes_with_the_server(tmp_path):
    with EmbeddedServer(tmp_path / "with space") as server:
        stand_in = Path(server.url.removeprefix("unix://")).parent
        assert stand_in.stat().st_mode & 0o777 == 0o700
    assert not stand_in.exists()


def test_a_second_server_on_one_folder_is_refused_and_harms_nothing(server):
    with pytest.raises(EmbeddedError, match="already using"):
        EmbeddedServer(server.folder).start()
    assert ask(server, "PING")


def test_a_server_that_cannot_start_says_why(tmp_path):
    (tmp_path / "appendonly.aof").write_text("*not what a server wrote\r\n")
    with pytest.raises(EmbeddedError, match=r"(?s)exited with status 1.*append only file"):
        EmbeddedServer(tmp_path, durable=True).start()


def test_a_server_outlives_the_thread_that_started_it(tmp_path):
    server = EmbeddedServer(tmp_path)
    thread = threading.Thread(target=server.start)
    thread.start()
    thread.join()
    try:
        assert ask(server, "PING")
    finally:
        server.stop()


def test_a_child_that_ignores_sigterm_is_killed_with_its_own_children(tmp_path):
    child = Child("sleeper", ["sh", "-c", "trap '' TERM; sleep 60 & wait"], log=tmp_path / "log")
    (grandchild,) = wait_until(psutil.Process(child.pid).children)
    child.stop(grace=0.05)
    with pytest.raises(EmbeddedError, match="signal 9"):
        child.check()
    wait_until(lambda: not grandchild.is_running() or grandchild.status() == psutil.STATUS_ZOMBIE, seconds=10)
