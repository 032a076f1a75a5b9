"""What a second worker gives, what the pipeline costs, and what a job asks of Redis."""

import argparse
import os
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psutil
import redis

from benchmarks.targets import judge
from splitroute.core import solve
from splitroute.producer.embedded import EmbeddedServer
from tests.cluster.rig import REAL_WORKER, Rig, town

_PATIENCE_SECONDS = 600
_FLAT = 1.2


@contextmanager
def _cluster(workers: int, durable: bool = False) -> Iterator[tuple[Rig, list[psutil.Process]]]:
    """Warm workers of one process, each on a core of its own, and their processes."""
    with (
        tempfile.TemporaryDirectory() as folder,
        EmbeddedServer(folder, durable=durable) as server,
        Rig(server.url, Path(folder)) as rig,
    ):
        parents = [psutil.Process(rig.start_worker(command=REAL_WORKER).pid) for _ in range(workers)]
        for parent, core in zip(parents, sorted(os.sched_getaffinity(0)), strict=False):
            parent.cpu_affinity([core])
        rig.wait_for_worker(workers)
        rig.client.submit_batch([town(customers=50)] * workers, time_limit=0.5).wait(_PATIENCE_SECONDS)
        yield rig, [process for parent in parents for process in (parent, *parent.children())]


def _seconds_of(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def _drain(rig: Rig, jobs: int, customers: int, **options: float) -> float:
    """Seconds from queueing the jobs to the end of the last. It waits for one at a time, to weigh little."""
    batch = rig.client.submit_batch([town(customers=customers)] * jobs, **options)
    statuses = [job.status(wait=_PATIENCE_SECONDS) for job in reversed(batch.jobs)]
    assert all(status.state == "done" for status in statuses)
    return (max(status.finished_at for status in statuses) - statuses[0].submitted_at).total_seconds()


def second_worker(arguments: argparse.Namespace) -> bool:
    seconds = []
    for workers in (1, 2):
        with _cluster(workers) as (rig, _):
            seconds.append(_drain(rig, arguments.jobs, customers=100, time_limit=2))
            plans = [rig.client.job(job.id).plan() for job in rig.client.jobs(arguments.jobs).jobs]
        # Jobs that end by the clock would scale even on one core, so the work in each is shown too.
        work = statistics.mean(plan.stats.iterations for plan in plans)
        print(f"{arguments.jobs} jobs of 2 s on {workers}: {seconds[-1]:.1f} s, {work:.0f} iterations each")
    return judge("speed of two workers to one", seconds[0] / seconds[1], least=1.8)


def overhead(arguments: argparse.Namespace) -> bool:
    towns = (town(customers=customers) for customers in count(50))
    instance = next(it for it in towns if solve(it, iterations=0).stats.vehicles >= 20)
    with _cluster(1) as (rig, _):
        added = [
            _seconds_of(lambda: rig.client.submit(instance, iterations=100).result(_PATIENCE_SECONDS))
            - _seconds_of(lambda: solve(instance, iterations=100))
            for _ in range(arguments.jobs)
        ]
    return judge("seconds added to a 20-vehicle job", statistics.median(added), most=0.3)


def long_queue(arguments: argparse.Namespace) -> bool:
    figures = []
    with _cluster(1) as (rig, processes):
        for jobs in (arguments.queue // 10, arguments.queue):
            each = _drain(rig, jobs, customers=12, time_limit=0.01) / jobs
            memory = sum(process.memory_info().rss for process in processes) / 2**20
            print(f"{jobs} queued jobs: {each * 1000:.1f} ms each, worker at {memory:.0f} MiB")
            figures.append((each, memory))
    time_ratio, memory_ratio = (after / before for before, after in zip(*figures, strict=True))
    flat_time = judge("time per job, long queue to short", time_ratio, most=_FLAT)
    return judge("worker memory, long queue to short", memory_ratio, most=_FLAT) and flat_time


def load_on_redis(_arguments: argparse.Namespace) -> bool:
    jobs = 2
    with _cluster(1, durable=True) as (rig, _), redis.from_url(rig.url) as raw:
        before = raw.info("all")
        _drain(rig, jobs, customers=200, time_limit=10)
        after = raw.info("all")
        job = rig.client.job(rig.client.jobs(1).jobs[0].id)
        names = [f"splitroute:job:{job.id}{part}" for part in ("", ":instance", ":plan")]
        record, instance, plan = (raw.memory_usage(name, samples=0) for name in names)
        print(f"one job of 200 customers, {job.plan().stats.vehicles} vehicles and 10 s:")

    def used(*counters: str) -> float:
        return sum(after[counter] - before[counter] for counter in counters) / jobs

    print(f"  {used('total_writes_processed'):.0f} requests, {used('total_commands_processed'):.0f} commands")
    print(f"  {used('total_net_input_bytes', 'total_net_output_bytes') / 1000:.0f} kB of traffic")
    print(f"  {used('aof_current_size') / 1000:.0f} kB appended to the log on disk")
    print(f"  {used('used_cpu_sys', 'used_cpu_user') * 1000:.0f} ms of the server's processor time")
    print(f"  {(record + instance) / 1000:.0f} kB held while queued, {plan / 1000:.0f} kB more when done")
    return True


def main() -> int:
    parts = {part.__name__: part for part in (second_worker, overhead, long_queue, load_on_redis)}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scaling", description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--jobs", type=int, default=16, help="for the second worker and the overhead")
    parser.add_argument("--queue", type=int, default=1000, help="jobs in the long queue")
    arguments = parser.parse_args()
    met = [part(arguments) for name, part in parts.items() if arguments.only in (None, name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
