"""Fixtures for all tests. Each process of a parallel run gets servers and workers of its own."""

import os

import pytest
from hypothesis import HealthCheck, settings

from splitroute.producer.client import Client
from splitroute.producer.embedded import EmbeddedServer, LocalCluster
from tests.waiting import wait_for_workers

settings.register_profile(
    "repeatable",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("repeatable")


@pytest.fixture(scope="session", autouse=True)
def no_real_cluster(tmp_path_factory):
    """Keep the tests away from any cluster that whoever runs them has configured or started."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith(("SPLITROUTE_", "CELERY_")):
                patch.delenv(name)
        patch.setenv("SPLITROUTE_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture
def server(tmp_path_factory):
    """An empty server for one test."""
    with EmbeddedServer(tmp_path_factory.mktemp("server")) as server:
        yield server


@pytest.fixture
def redis_url(server):
    """An empty server without a worker, where jobs stay queued."""
    return server.url


@pytest.fixture(scope="session")
def cluster_url(no_real_cluster):
    """A server with a worker of two processes. Tests share it, so none may leave a long job running."""
    with LocalCluster(workers=2) as cluster, Client(cluster.url) as client:
        wait_for_workers(client, check=cluster.check)
        yield cluster.url


@pytest.fixture
def client(cluster_url):
    with Client(cluster_url) as client:
        yield client
