"""Nights and their revisions in the store, which knows them only as bytes."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
import redis

from splitroute.core import InputError
from splitroute.core.jobs import errors
from splitroute.core.jobs.connection import Connection
from splitroute.core.jobs.instances import Upload
from splitroute.core.jobs.nights import NewRevision
from splitroute.producer.http_protocol import KINDS, Error
from tests.jobs.acting import QUICK, real_servers_only, run_to_end, submission
from tests.waiting import wait_until

TABLES = {"aa": lambda: b"tables"}


@pytest.fixture
def store(open_store):
    return open_store()[0]


def submit(store, parent=None, *, jobs=1, record=b"record", parts=TABLES, **fields):
    new_jobs = [store.new_job(submission()) for _ in range(jobs)]
    return store.nights.submit(new_jobs, NewRevision(record, parts, parent and parent.id, **fields))


def old_night(store, raw, key=None):
    """A night as releases without revisions store it."""
    batch = store.submit_batch([submission()], key)
    raw.hset(f"splitroute:batch:{batch.id}", mapping={"attached:night": "old", "attached:upload": "files"})
    raw.zadd("splitroute:batches", {batch.id: raw.zscore("splitroute:batches:2", batch.id)})
    raw.zrem("splitroute:batches:2", batch.id)
    return batch


def delete(store, *batches):
    for batch in batches:
        for job in batch.jobs:
            store.delete(job.id)


def expire(raw, *batches):
    """The jobs go without any script seeing it."""
    raw.delete(*(f"splitroute:job:{job.id}" for batch in batches for job in batch.jobs))


def night_keys(raw):
    kinds = ("batch", "night", "revision", "part", "attached")
    return sorted(name for kind in kinds for name in raw.keys(f"splitroute:{kind}*"))


def listed(store):
    return store.nights.newest(100, None)[0]


def at_once(action, count=6):
    """What each of several threads returns or raises."""
    barrier = Barrier(count)

    def act():
        barrier.wait()
        return action()

    with ThreadPoolExecutor(count) as pool:
        futures = [pool.submit(act) for _ in range(count)]
    return [future.exception() or future.result() for future in futures]


def test_revisions_are_numbered_and_know_the_newest_and_what_they_pass_over(store):
    first = submit(store, jobs=2, record=bytes(range(256)) * 10_000)
    second = submit(store, first, expect_newest=True)
    third = submit(store, second)
    fourth = submit(store, first)
    store.delete(first.jobs[0].id)
    entries = [store.nights.entry(batch.id) for batch in (first, second, third, fourth)]
    assert [(entry.number, entry.passed_over) for entry in entries] == [
        (1, []),
        (2, []),
        (3, []),
        (4, [2, 3]),
    ]
    assert {(entry.night, entry.newest, entry.newest_number) for entry in entries} == {
        (entries[0].night, fourth.id, 4)
    }
    assert (entries[0].job_ids, entries[0].batch.jobs) == ([job.id for job in first.jobs], first.jobs[1:])
    assert entries[0].record == bytes(range(256)) * 10_000
    assert entries[0].created_at == pytest.approx(first.jobs[0].submitted_at.timestamp(), abs=0.002)


def test_a_plain_batch_is_its_own_night_and_is_neither_listed_nor_a_parent(store):
    batch = store.submit_batch([submission()])
    store.nights.adopt(batch.id, None)
    created = batch.jobs[0].submitted_at.timestamp()
    expected = (batch.id, batch, [batch.jobs[0].id], None, batch.id, 1, batch.id, 1, [], False, None, None)
    assert store.nights.entry(batch.id) == (*expected, pytest.approx(created, abs=0.002))
    store.nights.dispatch(batch.id, b"sheets")
    assert store.nights.entry(batch.id).dispatched_at >= created
    assert listed(store) == store.nights.unadopted() == []
    with pytest.raises(errors.JobStateError, match="not a revision"):
        submit(store, batch)


@real_servers_only
def test_of_those_who_change_the_newest_at_once_exactly_one_wins(store):
    first = submit(store)
    results = at_once(lambda: submit(store, first, expect_newest=True))
    (winner,) = [result for result in results if not isinstance(result, errors.OutdatedError)]
    assert all(f"is 2 ({winner.id})" in str(result) for result in results if result is not winner)
    others = at_once(lambda: submit(store, first))
    assert sorted(store.nights.entry(batch.id).number for batch in others) == [3, 4, 5, 6, 7, 8]


@real_servers_only
def test_repeats_that_race_get_one_revision_and_are_not_outdated(store):
    first = submit(store)
    results = at_once(lambda: submit(store, first, expect_newest=True, key="k", request="r"))
    assert len({batch.id for batch in results}) == 1
    assert (store.nights.entry(first.id).newest_number, len(store.jobs(10).jobs)) == (2, 2)


def test_outdated_is_a_409_of_its_own():
    error = Error.of(errors.OutdatedError("newer"))
    assert (error.code, KINDS[error.code].status) == ("outdated", 409)
    assert isinstance(error.as_exception(), errors.OutdatedError)


def test_a_key_stands_for_the_request_alone_also_after_the_parent_is_deleted(store):
    first = submit(store)
    assert store.nights.repeated("k", "r") is None
    second = submit(store, first, key="k", request="r", answer=b"first answer")
    delete(store, first)
    assert submit(store, first, jobs=2, record=b"other", key="k", request="r", answer=b"other") == second
    assert store.nights.repeated("k", "r") == (second, b"first answer")
    store.submit_batch([submission()], "plain")
    for conflict in (
        lambda: store.nights.repeated("k", "other"),
        lambda: submit(store, key="k", request="other"),
        lambda: store.submit_batch([submission()], "k"),
        lambda: store.nights.repeated("plain", "r"),
        lambda: submit(store, key="plain", request="r"),
    ):
        with pytest.raises(errors.KeyConflictError):
            conflict()


@pytest.mark.parametrize("as_revision", [True, False])
def test_a_key_that_is_free_again_inherits_nothing(store, raw, as_revision):
    first = submit(store, key="k", request="r", parts={"bb": lambda: b"own"})
    second = submit(store, first)
    store.nights.dispatch(first.id, b"sheets")
    expire(raw, first)
    assert store.nights.repeated("k", "other") is None
    again = (
        submit(store, key="k", request="other") if as_revision else store.submit_batch([submission()], "k")
    )
    entry = store.nights.entry(again.id)
    assert (again.id, entry.number, entry.newest, entry.dispatched_at) == (first.id, 1, again.id, None)
    assert entry.night != store.nights.entry(second.id).night
    assert raw.keys("*part:bb*") == []


def test_a_refusal_leaves_nothing_behind(open_store, raw):
    store, _ = open_store(max_queued=3)
    first, gone = submit(store, key="k", request="r"), submit(store)
    delete(store, gone)
    submit(store, first)
    before = sorted(raw.keys())
    for error, parent, fields in [
        (errors.OutdatedError, first, {"expect_newest": True}),
        (errors.JobNotFoundError, gone, {}),
        (errors.QueueFullError, first, {"jobs": 2}),
        (errors.KeyConflictError, first, {"key": "k", "request": "other"}),
        (InputError, first, {"jobs": 0}),
        (InputError, first, {"jobs": 4}),
        (InputError, first, {"key": "", "request": "r"}),
        (ValueError, first, {"key": "without a request"}),
    ]:
        with pytest.raises(error):
            submit(store, parent, parts=TABLES | {"bb": lambda: b"new"}, **fields)
        assert sorted(raw.keys()) == before
    assert raw.ttl("splitroute:part:aa") == -1
    assert store.nights.entry(submit(store, first).id).number == 3


@real_servers_only
def test_a_full_redis_refuses_a_revision_but_lets_nights_be_read_and_deleted(store, raw):
    first = submit(store)
    raw.config_set("maxmemory", 100_000)
    with pytest.raises(errors.StoreFullError):
        submit(store, first)
    assert (listed(store), store.nights.entry(first.id).newest) == ([first.id], first.id)
    delete(store, first)
    assert night_keys(raw) == []


def test_commands_whose_answer_is_lost_take_effect_once(store, monkeypatch):
    evaluate = Connection._evaluate

    def lose_the_first_answer(connection, command, arguments, is_repeat):
        answer = evaluate(connection, command, arguments, is_repeat)
        if not is_repeat:
            raise redis.ConnectionError
        return answer

    monkeypatch.setattr(Connection, "_evaluate", lose_the_first_answer)
    first = submit(store)
    store.nights.dispatch(first.id, b"sheets")
    entry = store.nights.entry(submit(store, first, expect_newest=True).id)
    assert (entry.number, entry.handout, len(store.jobs(10).jobs)) == (2, (1, b"sheets"), 2)


@pytest.mark.parametrize("lost", ["part:*", "attached:*"])
def test_what_a_failover_loses_of_the_upload_is_sent_again(store, raw, monkeypatch, lost):
    send, losses = Upload.send, [f"splitroute:{lost}"]

    def send_and_lose(upload):
        send(upload)
        if losses:
            raw.delete(*raw.keys(losses.pop()))

    monkeypatch.setattr(Upload, "send", send_and_lose)
    assert (store.nights.entry(submit(store).id).record, store.nights.part("aa")) == (b"record", b"tables")


def test_a_part_is_sent_once_and_lasts_as_long_as_a_revision_names_it(store, raw):
    first = submit(store, parts=TABLES | {"bb": lambda: b"own"})
    other_night = submit(store, parts={"aa": lambda: pytest.fail("Redis has this part")})
    delete(store, first)
    assert (store.nights.part("aa"), raw.ttl("splitroute:part:aa")) == (b"tables", -1)
    for digest in ("bb", "aa:holders", ""):
        with pytest.raises(errors.JobNotFoundError):
            store.nights.part(digest)
    delete(store, other_night)
    assert night_keys(raw) == []


def test_a_part_outlives_its_last_revision_while_the_next_is_on_its_way(store):
    first = submit(store)
    submit(
        store, parts={"aa": lambda: pytest.fail("it was there"), "bb": lambda: delete(store, first) or b""}
    )
    assert (store.nights.part("aa"), store.nights.part("bb")) == (b"tables", b"")


@pytest.mark.parametrize("expires", [True, False])
def test_a_revision_goes_with_its_last_job_and_its_number_is_not_used_again(store, raw, expires):
    def remove(*batches):
        return expire(raw, *batches) if expires else delete(store, *batches)

    first, other = submit(store), submit(store)
    second = submit(store, first, jobs=2)
    assert listed(store) == [second.id, other.id]
    remove(second)
    assert listed(store) == [other.id, first.id]
    third = submit(store, first, expect_newest=True)
    assert store.nights.entry(third.id).number == 3
    remove(third)
    assert store.nights.entry(first.id).newest == first.id
    remove(first, other)
    for ask in (store.nights.entry, lambda gone: store.nights.dispatch(gone, b"")):
        with pytest.raises(errors.JobNotFoundError):
            ask(first.id)
    assert listed(store) == night_keys(raw) == []


def test_a_job_that_two_revisions_share_takes_both_along(store, raw):
    job = store.new_job(submission(key="shared"))
    first = store.nights.submit([job], NewRevision(b"", TABLES))
    assert store.nights.submit([job], NewRevision(b"", TABLES, first.id)).jobs == first.jobs
    delete(store, first)
    assert night_keys(raw) == []


@pytest.mark.parametrize("after_an_earlier_release", [False, True])
def test_the_sweep_clears_away_what_has_expired(open_store, raw, after_an_earlier_release):
    store, work = open_store(retention_seconds=0.3, **QUICK)
    waiting = submit(store)
    kept = night_keys(raw)
    old = old_night(store, raw)
    store.nights.adopt(old.id, None)
    new = submit(store, old, parts=TABLES | {"bb": lambda: b"own"})
    store.nights.dispatch(new.id, b"sheets")
    for batch in old, new:
        run_to_end(work, batch.jobs[0].id)
    if after_an_earlier_release:
        wait_until(lambda: not raw.exists(f"splitroute:job:{new.jobs[0].id}"))
        raw.delete(f"splitroute:batch:{old.id}", f"splitroute:batch:{new.id}", "splitroute:batches")
    wait_until(lambda: work.sweep() == [] and night_keys(raw) == kept)
    assert (store.nights.entry(waiting.id).record, store.nights.part("aa")) == (b"record", b"tables")


def test_the_handout_is_the_last_one_of_a_lower_number_even_if_that_is_deleted(store, raw):
    first = submit(store)
    second = submit(store, first)
    third = submit(store, second)

    def handouts(*batches):
        return [store.nights.entry(batch.id).handout for batch in batches]

    store.nights.dispatch(second.id, b"two")
    assert handouts(first, second, third) == [None, None, (2, b"two")]
    assert [bool(store.nights.entry(batch.id).dispatched_at) for batch in (first, second)] == [False, True]
    store.nights.dispatch(first.id, b"one")
    assert handouts(first, second, third) == [None, (1, b"one"), (1, b"one")]
    store.nights.dispatch(second.id, b"two again")
    delete(store, first, second)
    assert handouts(third) == [(2, b"two again")]
    assert {raw.ttl(name) for name in night_keys(raw)} == {-1}
    delete(store, third)
    assert night_keys(raw) == []


def test_only_a_batch_with_an_unfinished_job_counts_as_stopped(open_store):
    store, work = open_store()
    waiting, done = submit(store), submit(store)
    run_to_end(work, done.jobs[0].id)
    assert [store.nights.entry(store.stop_batch(batch.id).id).stopped for batch in (waiting, done)] == [
        True,
        False,
    ]


def test_nights_are_listed_in_pages(store, raw):
    ids = [batch.id for batch in reversed([submit(store) for _ in range(4)])]
    expire(raw, submit(store))
    page, cursor = store.nights.newest(2, None)
    assert (page, store.nights.newest(2, cursor)) == (ids[:2], (ids[2:], None))
    for limit, after in (0, None), (1001, None), (1, ""), (1, "x"):
        with pytest.raises(InputError):
            store.nights.newest(limit, after)


def test_old_nights_are_adopted_in_their_own_place(store, raw):
    first = old_night(store, raw, "k")
    second, third = old_night(store, raw), old_night(store, raw)
    new = submit(store)
    assert store.nights.repeated("k", "anything") == (first, b"")
    assert store.nights.unadopted() == [first.id, second.id, third.id]
    for too_early in (lambda: store.nights.adopt(second.id, first.id), lambda: submit(store, first)):
        with pytest.raises(errors.JobStateError, match=first.id):
            too_early()
    for _ in range(2):
        for batch, parent in (first, None), (second, first.id), (third, first.id):
            store.nights.adopt(batch.id, parent)
    entry = store.nights.entry(third.id)
    assert (entry.number, entry.newest_number, entry.passed_over, entry.record) == (3, 3, [2], None)
    assert (listed(store), store.nights.unadopted()) == ([new.id, third.id], [])
    assert store.attachment(first.id, "upload")[1] == b"files"
    assert store.nights.repeated("k", "anything") == (first, b"")
    delete(store, first, second, third, new)
    assert night_keys(raw) == []


@pytest.mark.parametrize("was_adopted", [False, True])
def test_the_children_of_a_deleted_parent_share_a_night(store, raw, was_adopted):
    parent, one, other = (old_night(store, raw) for _ in range(3))
    if was_adopted:
        store.nights.adopt(parent.id, None)
        store.nights.adopt(one.id, parent.id)
    delete(store, parent)
    for batch_id in store.nights.unadopted():
        store.nights.adopt(batch_id, parent.id)
    entry = store.nights.entry(one.id)
    assert (entry.number, entry.newest, listed(store)) == (2, other.id, [other.id])


def test_each_batch_of_an_earlier_release_is_searched_for_a_night_only_once(store, raw):
    raw.zadd("splitroute:batches", {f"{number:020x}": number for number in range(1100)})
    first = old_night(store, raw)
    assert store.nights.unadopted() == [first.id]
    store.submit_batch([submission()])
    assert (raw.zcard("splitroute:batches"), raw.zcard("splitroute:batches:2")) == (0, 1102)
    later = old_night(store, raw)
    assert store.nights.unadopted() == [first.id, later.id]
