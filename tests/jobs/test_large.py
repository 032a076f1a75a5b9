"""Matrices and large instances, which are stored apart from their jobs."""

import msgpack
import numpy as np
import pytest

from splitroute.core.jobs import errors, matrices
from splitroute.core.jobs.codec import fingerprint, pack
from splitroute.core.jobs.instances import Upload
from splitroute.core.jobs.matrix_file import MatrixFile
from splitroute.core.model import InputError, Options, parse_instance
from splitroute.core.model.matrix import Matrix
from splitroute.producer import Submission
from splitroute.producer.service.replies import encode
from tests.jobs import acting
from tests.jobs.acting import run_to_end, submission
from tests.model.samples import small
from tests.solver.strategies import EVERY_RULE, random_instance
from tests.waiting import wait_until

PLACES = 400  # two blocks


def roads(seed=1, places=PLACES, decimals=3):
    cells = np.round(np.random.default_rng(seed).random((places, places)) * 300, decimals)
    cells[1, 0] = np.nan
    np.fill_diagonal(cells, 0)
    return Matrix(cells)


def mapped(name="north", places=PLACES, vehicle=(), **fields):
    data = {
        "name": name,
        "depot": {"id": "D"},
        "customers": [{"id": place, "demand": 1} for place in range(1, places)],
        "vehicles": [{"id": "van", "capacity": 9, **dict(vehicle)}],
        "distances": roads(places=places),
    }
    return parse_instance(data | fields)


def stored_matrices(raw):
    return [key for key in raw.keys("splitroute:matrix:*") if not key.endswith(b":holders")]


def format_of(raw, job):
    return int(raw.hget(f"splitroute:job:{job.id}", "format"))


@pytest.mark.parametrize(("decimals", "width"), [(0, 2), (2, 2), (3, 4), (6, 4), (7, 8), (15, 8)])
def test_cells_are_stored_as_narrowly_as_gives_them_back_exactly(decimals, width):
    matrix = roads(decimals=decimals)
    blocks = list(matrices.to_blocks(matrix))
    assert sum(map(len, blocks)) == width * PLACES**2 + 2 * len(blocks)
    np.testing.assert_array_equal(matrices.from_blocks(PLACES, blocks), matrix)


@pytest.mark.parametrize("cell", [65534, 65535, 2**32 - 2, 2**32 - 1, 10**12, 5e-324, 0.1 + 0.2])
def test_a_cell_at_the_edge_of_a_width_is_not_taken_for_another_or_for_no_road(cell):
    matrix = Matrix.of([[0, cell], [None, 0]])
    assert matrices.from_blocks(2, matrices.to_blocks(matrix)) == [[0, cell], [None, 0]]


def test_jobs_share_a_matrix_and_it_goes_with_the_last_of_them(open_store, raw):
    jobs, work = open_store()
    instances = [mapped("north"), mapped("south", vehicle={"durations": roads(), "distances": roads(2)})]
    north, south = (jobs.submit(Submission(instance)) for instance in instances)
    assert [jobs.instance(north.id), work.instance(south.id)] == instances
    assert [raw.ttl(key) for key in stored_matrices(raw)] == [-1, -1]
    jobs.delete(south.id)
    assert (len(stored_matrices(raw)), jobs.instance(north.id)) == (1, instances[0])
    jobs.delete(north.id)
    assert raw.keys("splitroute:matrix:*") == []


def test_a_worker_keeps_a_large_matrix_in_a_file_if_it_can_write_one(open_store, monkeypatch, tmp_path):
    monkeypatch.setattr("splitroute.core.jobs.instances._MOST_PLACES_IN_MEMORY", PLACES - 1)
    jobs, work = open_store()
    job_id, expected = jobs.submit(Submission(mapped())).id, roads()
    matrix = work.instance(job_id).distances
    assert (type(matrix), matrix) == (MatrixFile, expected)
    assert (matrix[1][0], matrix[-1][-2], matrix[7][399]) == (None, expected[-1][-2], expected[7][399])
    np.testing.assert_array_equal(np.asarray(matrix), np.asarray(expected))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    matrix = work.instance(job_id).distances
    assert (type(matrix), matrix) == (Matrix, expected)


def test_a_matrix_expires_only_when_every_job_that_has_it_has(open_store, raw):
    (jobs, work), (lasting, _) = open_store(retention_seconds=0.3), open_store(retention_seconds=1000)
    done, retried = (jobs.submit(Submission(mapped())) for _ in range(2))
    (key,) = stored_matrices(raw)
    run_to_end(work, done.id)
    assert raw.ttl(key) == -1
    lasting.cancel(retried.id)
    assert 900 < raw.ttl(key) <= 1001
    jobs.retry(retried.id)
    assert raw.ttl(key) == -1
    run_to_end(work, retried.id)
    wait_until(lambda: not raw.keys("splitroute:matrix:*") and not jobs.jobs(5).jobs)


def bulky(number):
    """Of about 200 kB, and in the first release's format."""
    return mapped(f"town {number}", places=100, durations=roads(number, 100))


def test_a_large_batch_is_stored_whole_and_a_refused_one_leaves_nothing(open_store, raw):
    jobs, _ = open_store(max_queued=12)
    submissions = [Submission(bulky(number), key=str(number)) for number in range(9)]
    batch = jobs.submit_batch(submissions)
    assert [jobs.instance(job.id) for job in batch.jobs] == [it.instance for it in submissions]
    assert {format_of(raw, job) for job in batch.jobs} == {1}
    assert jobs.submit_batch(submissions).jobs == batch.jobs
    with pytest.raises(errors.QueueFullError):
        jobs.submit_batch([Submission(mapped()), *(Submission(bulky(number)) for number in range(9))])
    assert [raw.ttl(key) for key in raw.keys("splitroute:job:*:instance")] == [-1] * 9
    assert raw.keys("splitroute:matrix:*") == []


def test_an_upload_that_redis_has_lost_is_sent_again(open_store, raw, monkeypatch):
    losses, send = [raw.flushall], Upload.send
    monkeypatch.setattr(Upload, "send", lambda upload: send(upload) or (losses and losses.pop()()))
    jobs, _ = open_store()
    assert jobs.instance(jobs.submit(Submission(mapped())).id) == mapped()
    assert not losses


@acting.real_servers_only
def test_what_could_never_fit_is_bad_input_and_what_could_is_told_that_redis_is_full(open_store, raw):
    jobs, _ = open_store()
    raw.config_set("maxmemory", room := raw.info("memory")["used_memory"] + 2_000_000)
    too_many = [Submission(mapped(distances=roads(seed))) for seed in range(room // 600_000 + 2)]
    with pytest.raises(InputError, match=r"takes \d+ MB in Redis, whose maxmemory is \d+ MB"):
        jobs.submit_batch(too_many)
    assert raw.keys("splitroute:matrix:*") == []
    with pytest.raises(errors.UnavailableError, match="is full"):
        for each in too_many:
            jobs.submit(each)


def test_lists_that_a_copy_has_put_in_are_checked_and_stored(open_store):
    jobs, _ = open_store()
    rows = roads().tolist()
    copy = mapped().model_copy(update={"distances": rows})
    assert jobs.instance(jobs.submit(Submission(copy)).id) == mapped()
    rows[3][4] = -1
    with pytest.raises(InputError, match=r"distances\[3\]\[4\]"):
        jobs.submit(Submission(copy))


def test_the_quick_dump_of_customers_is_pydantics():
    for seed in range(60):
        instance = random_instance(seed, 6, EVERY_RULE)
        assert msgpack.unpackb(pack(instance)) == msgpack.unpackb(
            pack(instance.model_dump(exclude_defaults=True))
        )


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"service_time": 0, "load_per_unit": {}, "lat": None},
        {"time_windows": [[60, 90], [0, None]], "skills": ["tail lift", "chilled"]},
        {"load_per_unit": {"m3": 1, "kg": 2}, "info": {"gate": "north", "address": "1 Mill Lane"}},
    ],
)
def test_the_quick_fingerprint_of_customers_is_that_of_their_plain_data(fields):
    orders = [{"id": "A", "x": 1, "y": 2, "demand": 3}, {"y": 0, "x": 0, "demand": 0, "id": "B"} | fields]
    instance = parse_instance(small() | {"customers": orders})
    assert fingerprint(instance) == fingerprint(instance.model_dump(exclude_defaults=True))


def test_packing_by_rows_gives_the_bytes_that_whole_lists_do():
    instance = mapped(places=20, vehicle={"durations": roads(2, 20, decimals=0)})
    assert fingerprint(instance, Options()) == fingerprint(instance.model_dump(exclude_defaults=True), {})
    whole = msgpack.packb(instance.model_dump(mode="json", exclude_none=True))
    assert encode(instance, "application/msgpack") == whole


ONE_VAN = {"customers": [{"id": "A", "demand": 1}], "vehicles": [{"id": "van", "capacity": 1}]}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, 1),
        ({"customers": [{"id": "A", "demand": 1, "time_window": [0, 60], "priority": 0}]}, 1),
        ({"customers": [{"id": "A", "demand": 1, "time_window": [0, None]}]}, 2),
        ({"customers": [{"id": "A", "demand": 1, "priority": 1}]}, 2),
        ({"vehicles": [{"id": "van", "capacity": 1, "shift": [None, 60]}]}, 2),
        ({"vehicles": [{"id": "van", "capacity": 1, "max_stops": 3}]}, 2),
        ({"depot": {"id": "D", "stock": 5}}, 2),
        ({"depot": None, "depots": [{"id": "D"}]}, 2),
        ({"distances": None, "durations": [[0, 1], [1, 0]]}, 2),
        ({"earlier_plan": {"now": 60, "pins": [], "away": []}}, 2),
        (ONE_VAN | {"earlier_plan": {"pins": [{"customer": "A", "vehicle": "van", "unit": 1}]}}, 3),
        (ONE_VAN | {"earlier_plan": {"away": [{"vehicle": "van", "unit": 1, "until": 60}]}}, 3),
    ],
)
def test_a_job_has_the_first_releases_format_unless_that_release_would_refuse_it(
    open_store, raw, change, expected
):
    instance = mapped(places=2, **change)
    assert format_of(raw, open_store()[0].submit(Submission(instance))) == expected
    assert raw.get("splitroute:format") == b"1"


def test_jobs_of_both_formats_are_listed_in_order_and_the_first_releases_list_has_only_its_own(
    open_store, raw
):
    jobs, _ = open_store()
    ids = [jobs.submit(each).id for each in [submission(), Submission(mapped())] * 2 + [submission()]]
    first = jobs.jobs(3)
    rest = jobs.jobs(3, first.next)
    assert ([job.id for job in first.jobs + rest.jobs], rest.next) == (ids[::-1], None)
    assert [it.decode() for it in raw.zrange("splitroute:jobs", 0, -1)] == ids[::2]
