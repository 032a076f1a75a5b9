"""Jobs on default settings, while workers and Redis are killed: none may be lost, doubled or wrong."""

import argparse
import random
import re
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.targets import judge
from splitroute.core import check_plan
from splitroute.producer import Batch, JobStatus
from splitroute.producer.embedded import EmbeddedServer
from tests.cluster.rig import REAL_WORKER, Rig, town

_LONGEST_STANDSTILL = 60
_OUTAGE_SECONDS = 2


class Watch:
    """What the statuses show over time: how long a running job stands still, and when each one ends."""

    def __init__(self, batch: Batch) -> None:
        self.longest_standstill = 0.0
        self.endings: set[tuple[str, object]] = set()
        self._batch = batch
        self._moved: dict[str, tuple[object, float]] = {}

    def look(self) -> list[JobStatus]:
        jobs, now = self._batch.status().jobs, time.monotonic()
        for job in jobs:
            position = job.state, job.stage, job.seconds
            last_position, since = self._moved.get(job.id, (None, now))
            if position != last_position:
                self._moved[job.id] = position, now
            elif job.state == "running":
                self.longest_standstill = max(self.longest_standstill, now - since)
            if job.finished_at:
                self.endings.add((job.id, job.finished_at))
        return jobs


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.chaos", description=__doc__)
    parser.add_argument("--jobs", type=int, default=200)
    parser.add_argument("--workers", type=int, default=3, help="of one process each")
    parser.add_argument("--kill-every", type=float, default=4, help="least seconds between two kills")
    parser.add_argument("--patience", type=float, default=400, help="seconds after which the rest are lost")
    arguments = parser.parse_args()

    with (
        tempfile.TemporaryDirectory() as folder,
        EmbeddedServer(folder, durable=True) as server,
        Rig(server.url, Path(folder)) as rig,
    ):
        instances = [town(f"town {n}", customers=20 + n % 40) for n in range(arguments.jobs)]
        batch = rig.client.submit_batch(instances, time_limit=0.7, searches=2)
        watch = Watch(batch)
        _wreak_havoc(rig, server, watch, arguments)
        done = [job.id for job in watch.look() if job.state == "done"]
        jobs = map(rig.client.job, done)
        wrong = sum(bool(check_plan(job.instance(), job.plan()).faults) for job in jobs)
        overview = rig.client.overview()
        # Three witnesses: the statuses, the workers' logs, and the store's count of finish stages.
        twice = _repeats([job_id for job_id, _ in watch.endings])
        twice += _repeats(re.findall(r"job (\w+): done", rig.logs()))
        twice += overview.durations["finish"].count - len(done)

    print(f"lost work was sent again {overview.recoveries} times")
    figures = [
        ("jobs not done", arguments.jobs - len(done), 0),
        ("jobs finished twice", twice, 0),
        ("wrong plans", wrong, 0),
        ("longest standstill of a begun job, s", round(watch.longest_standstill, 1), _LONGEST_STANDSTILL),
    ]
    met = [judge(label, figure, most=most) for label, figure, most in figures]
    return 0 if all(met) else 1


def _wreak_havoc(rig: Rig, server: EmbeddedServer, watch: Watch, arguments: argparse.Namespace) -> None:
    chance = random.Random(1)
    workers = [rig.start_worker(command=REAL_WORKER) for _ in range(arguments.workers)]
    rig.wait_for_worker(arguments.workers)
    began, workers_killed, servers_killed = time.monotonic(), 0, 0
    next_kill = arguments.kill_every
    while (seconds := time.monotonic() - began) < arguments.patience:
        finished = sum(job.state.finished for job in watch.look()) / arguments.jobs
        if finished == 1:
            break
        if servers_killed < 3 and finished >= (servers_killed + 1) / 4:
            server.kill()
            time.sleep(_OUTAGE_SECONDS)
            server.start()
            servers_killed += 1
        # On a busy machine, kills that outpace the starts would leave no worker that ever works.
        if seconds >= next_kill and rig.logs().count(" is ready ") == len(workers) + workers_killed:
            next_kill = seconds + arguments.kill_every
            workers.pop(chance.randrange(len(workers))).kill()
            workers.append(rig.start_worker(command=REAL_WORKER))
            workers_killed += 1
        time.sleep(0.25)
    for worker in workers:
        worker.kill()  # so that all counts are of the same moment
    print(f"in {seconds:.0f} s, {workers_killed} workers were killed, and Redis {servers_killed} times")


def _repeats(job_ids: list[str]) -> int:
    return sum(count > 1 for count in Counter(job_ids).values())


if __name__ == "__main__":
    sys.exit(main())
