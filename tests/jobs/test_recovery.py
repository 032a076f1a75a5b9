"""What sweeps find, and what they leave alone."""

import time

import msgpack

from splitroute.core.jobs.record import Stage
from tests.jobs.acting import (
    OUTPUT,
    QUICK,
    claim,
    empty_queues,
    plan,
    run,
    run_until_search,
    submission,
    sweep_for,
    sweep_until_recovery,
    waiting,
)


def test_jobs_that_only_wait_are_left_alone(open_store, raw):
    jobs, work = open_store(**QUICK)
    begun = jobs.submit(submission()).id
    run(work, begun, "allocate")
    queued = [jobs.submit(submission()).id for _ in range(20)]
    assert sweep_for(work, 0.5) == []
    assert waiting(raw, "allocate")[1:] == [(job_id, 0) for job_id in queued]
    assert waiting(raw, "assemble") == [(begun, 0)]


def test_a_job_whose_message_is_gone_gets_its_place_back_once(open_store, raw):
    jobs, work = open_store(**QUICK)
    lost = jobs.submit(submission()).id
    time.sleep(0.002)
    later = jobs.submit(submission()).id
    raw.rpop("splitroute:queue:allocate")
    assert sweep_until_recovery(work) == [(lost, "its message was lost")]
    assert sweep_for(work, 0.3) == []
    assert waiting(raw, "allocate") == [(lost, 0), (later, 0)]
    assert (jobs.status(lost).recoveries, jobs.overview().recoveries) == (1, 1)


def test_lost_messages_cost_no_attempts_and_only_undone_tasks_are_sent(open_store, raw):
    jobs, work = open_store(max_attempts=1, **QUICK)
    job_id = jobs.submit(submission()).id
    work.complete(ticket := claim(work, job_id, "allocate"), OUTPUT, fan_out=3, requests=[OUTPUT] * 3)
    work.release(ticket)
    run(work, job_id, "tour", 1)
    for _ in range(3):
        empty_queues(raw)
        sweep_until_recovery(work)
        assert waiting(raw, "tour") == [(job_id, 0), (job_id, 2)]


def test_a_passed_lease_goes_to_another_and_its_old_holder_is_shut_out(open_store, raw):
    jobs, work = open_store(**QUICK)
    job_id = jobs.submit(submission()).id
    frozen = claim(work, job_id, "allocate")
    sweep_until_recovery(work)
    assert waiting(raw, "ahead") == [(job_id, 0)]
    assert claim(work, job_id, "allocate", holder="two/1")
    assert (work.renew(frozen), work.complete(frozen, OUTPUT)) == ("lost", False)
    assert jobs.status(job_id).seconds < 0.1, "the time lost is given back"


def test_a_renewed_lease_outlasts_its_first_term(open_store):
    jobs, work = open_store(**QUICK)
    ticket = claim(work, jobs.submit(submission()).id, "allocate")
    _, renewer = open_store(lease_seconds=60)
    assert renewer.renew(ticket) == "go_on"
    assert sweep_for(work, 0.4) == []


def test_a_silent_timed_search_is_not_awaited_for_a_whole_lease_once_another_has_ended(open_store, raw):
    def term_of(ticket):
        lease = msgpack.unpackb(raw.hget(f"splitroute:job:{job_id}:leases", f"search:{ticket.position}"))
        return round((lease["expires"] - lease["since"]) / 1000)

    jobs, work = open_store(lease_seconds=4000)
    job_id = jobs.submit(submission()).id
    run_until_search(work, job_id, searches=5)
    first, second, silent, living, counting = (claim(work, job_id, "search", index) for index in range(5))
    for ticket in silent, living:
        work.renew(ticket, [Stage.SEARCH])
    work.renew(counting)
    for ticket in first, second:
        work.complete(ticket, OUTPUT)
    work.renew(living, [Stage.SEARCH])
    assert [term_of(ticket) for ticket in (silent, living, counting)] == [1, 4, 4]


def test_the_first_sweep_after_an_outage_lets_the_living_renew(open_store):
    jobs, work = open_store(**QUICK)
    work.sweep()
    ticket = claim(work, jobs.submit(submission()).id, "allocate")
    time.sleep(0.3)
    assert (work.sweep(), work.renew(ticket)) == ([], "go_on")


def test_a_worker_that_dies_before_sending_its_chord_is_covered(open_store, raw):
    jobs, work = open_store(**QUICK)
    job_id = jobs.submit(submission()).id
    work.complete(claim(work, job_id, "allocate"), OUTPUT, fan_out=2, requests=[OUTPUT] * 2)
    sweep_until_recovery(work)
    assert waiting(raw, "tour") == [(job_id, 0), (job_id, 1)]
    run(work, job_id, "tour", 0)
    run(work, job_id, "tour", 1)
    assert waiting(raw, "assemble") == [(job_id, 0)]


def test_a_task_that_is_lost_every_time_fails_its_job_with_the_cause(open_store):
    jobs, work = open_store(max_attempts=3, **QUICK)
    job_id = jobs.submit(submission()).id
    states = []
    while claim(work, job_id, "allocate"):
        sweep_until_recovery(work)
        states.append(jobs.status(job_id).state)
    assert states == ["running", "running", "failed"]
    expected = (
        "the allocate stage failed in 3 attempts, the last time because its worker died or froze (one/1)"
    )
    assert jobs.status(job_id).error == expected


def test_a_search_that_is_given_up_lets_the_job_finish_with_its_best_plan(open_store, raw):
    jobs, work = open_store(max_attempts=1)
    job_id = jobs.submit(submission()).id
    run_until_search(work, job_id)
    ticket = claim(work, job_id, "search")
    work.publish(ticket, plan(25))
    work.report_death(ticket, "it broke")
    status = jobs.status(job_id)
    assert (status.state, status.stage, status.cost) == ("running", "finish", 25)
    assert "it broke" in status.error
    assert waiting(raw, "finish") == [(job_id, 0)]


def test_a_job_that_kills_whole_workers_does_not_use_up_its_neighbours_attempts(open_store, raw):
    jobs, work = open_store(max_attempts=4, **QUICK)
    neighbour, poison = (jobs.submit(submission()).id for _ in range(2))
    while jobs.status(poison).state != "failed":
        for job_id in (neighbour, poison):
            if (job_id, 0) in waiting(raw, "allocate") + waiting(raw, "ahead"):
                claim(work, job_id, "allocate")
                time.sleep(0.002)
        empty_queues(raw)
        time.sleep(QUICK["lease_seconds"])
        sweep_until_recovery(work)
    assert jobs.status(neighbour).state == "running"


def test_a_worker_that_leaves_hands_back_its_own_work_at_no_cost(open_store, raw):
    jobs, work = open_store(max_attempts=1)
    job_id = jobs.submit(submission()).id
    run_until_search(work, job_id, searches=2)
    work.announce("one", ["search"], 1, compiling=False)
    claim(work, job_id, "search", 0, holder="one/7")
    other = claim(work, job_id, "search", 1, holder="one-more/7")
    work.leave("one")
    assert waiting(raw, "search") == [(job_id, 0)]
    assert (work.renew(other), jobs.status(job_id).error, jobs.overview().workers) == ("go_on", None, [])
