"""A revision comes back from a folder and from Redis as it was saved."""

import pytest

from splitroute.core.model import Plan
from splitroute.producer import Changes, Client, night_from_rows
from splitroute.producer.night.apply import apply
from splitroute.producer.night.cluster import RedisStorage
from splitroute.producer.night.folder import FolderStorage
from splitroute.producer.night.planning import first_revision
from splitroute.producer.night.storage import packed, unpacked


@pytest.fixture(params=["folder", "redis"])
def storage(request, tmp_path):
    if request.param == "folder":
        yield FolderStorage(tmp_path)
        return
    with Client(request.getfixturevalue("redis_url")) as client:
        yield RedisStorage(client._backend)


@pytest.fixture
def revision():
    night = night_from_rows(
        depots=[{"id": "Yard", "x": 0, "y": 0}],
        orders=[{"id": "A", "x": 3, "y": 4, "demand": 1}, {"id": "B", "x": -3, "y": 4, "demand": 6}],
        vehicles=[{"id": "van", "capacity": 7, "count": 3}],
        name="Monday",
    )
    changes = Changes(
        cancel=[{"order": "A"}],
        withdraw=[{"vehicle": "van", "unit": 2}],
        late_orders=[{"id": "L", "x": 0, "y": 5, "demand": 2}],
    )
    return first_revision(apply(night, changes))


def test_a_saved_revision_is_loaded_whole(storage, revision):
    storage.save(revision)
    loaded = storage.load()
    assert (loaded.night, loaded.number) == (revision.night, 1)
    assert [order.id for order in loaded.night.orders] == ["B", "L"]
    assert [job.instance for job in loaded.jobs] == [job.instance for job in revision.jobs]


@pytest.mark.parametrize("with_plans", [False, True])
def test_a_record_holds_plans_only_if_asked(revision, with_plans):
    plan = Plan(status="complete", cost=10, distance=10, routes=[])
    revision.jobs[0].id, revision.jobs[0].plan = "job", plan
    record, parts = packed(revision, with_plans=with_plans)
    [job] = unpacked(record, lambda digest: parts[digest].content).jobs
    assert (job.id, job.plan) == ("job", plan if with_plans else None)
