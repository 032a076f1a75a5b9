"""The store's tests run on the embedded Valkey and, where it is installed, on Redis itself."""

import shutil

import pytest
import redis

from splitroute.core.jobs.settings import Settings
from splitroute.core.jobs.work import WorkStore
from splitroute.producer.embedded import EmbeddedServer
from splitroute.producer.redis_backend import RedisBackend


@pytest.fixture(scope="module", params=["valkey", "redis"])
def either_server(request, tmp_path_factory):
    binary = shutil.which("redis-server") if request.param == "redis" else None
    if request.param == "redis" and not binary:
        pytest.skip("redis-server is not installed")
    with EmbeddedServer(tmp_path_factory.mktemp("store"), binary=binary) as server:
        yield server


@pytest.fixture
def raw(either_server):
    """The emptied server, without the store in between."""
    with redis.from_url(either_server.url, protocol=2) as raw:
        raw.flushall()
        yield raw
        raw.config_set("maxmemory", 0, "maxmemory-policy", "noeviction")


@pytest.fixture
def open_store(either_server, raw):
    """Gives the producers' and the workers' side of the store, with the settings asked for."""
    backends = []

    def open_store(**settings):
        backends.append(RedisBackend(either_server.url, Settings(**settings)))
        return backends[-1], WorkStore(backends[-1]._connection)

    yield open_store
    for backend in backends:
        backend.close()
