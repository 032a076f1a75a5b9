import pytest

from splitroute.producer.embedded import EmbeddedServer
from tests.cluster.rig import QUICK_RECOVERY, Rig


@pytest.fixture
def rig(redis_url, tmp_path):
    """No worker yet. Those that the test starts recover quickly."""
    with Rig(redis_url, tmp_path, **QUICK_RECOVERY) as rig:
        yield rig
        print(rig.logs())


@pytest.fixture(scope="module")
def shared_rig(tmp_path_factory):
    """One worker of two processes, with the default leases."""
    folder = tmp_path_factory.mktemp("rig")
    with EmbeddedServer(folder) as server, Rig(server.url, folder, log_format="json") as rig:
        rig.start_worker(2)
        rig.wait_for_worker()
        yield rig
