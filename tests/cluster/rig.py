"""A cluster of real processes that a test can watch and break."""

import json
import random
import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

from splitroute.core.model import check_plan, parse_instance
from splitroute.producer.client import Client
from splitroute.producer.embedded.cluster import environment_for, module_command
from splitroute.producer.embedded.processes import Child
from tests.waiting import wait_for_workers, wait_until

FAULTY_WORKER = [sys.executable, "-P", Path(__file__).with_name("faulty_worker.py")]
REAL_WORKER = module_command("splitroute.worker")
QUICK_RECOVERY = {"lease_seconds": 3, "sweep_seconds": 0.2}
REPEATABLE = {"iterations": 200, "searches": 2}


def town(name="town", customers=12):
    """A made-up instance, for about a third as many vehicles as customers."""
    draw = random.Random(customers).randint
    orders = [
        {"id": n, "x": draw(-99, 99), "y": draw(-99, 99), "demand": draw(1, 5)} for n in range(customers)
    ]
    depot, vehicles = {"id": "depot", "x": 0, "y": 0}, [{"id": "van", "capacity": 10}]
    return parse_instance({"name": name, "depot": depot, "customers": orders, "vehicles": vehicles})


def right_plan(job):
    """Wait for the job, and give its plan if it is done and passes the check."""
    plan = job.result(timeout=100)
    assert (job.status().state, check_plan(job.instance(), plan).faults) == ("done", [])
    return plan


class Rig(ExitStack):
    """Workers for the Redis at `url`. `settings` are theirs."""

    def __init__(self, url, folder, **settings):
        super().__init__()
        self.client = self.enter_context(Client(url))
        self.url = url
        self._folder = folder
        self._settings = {"redis_url": url, "witness_folder": folder, **settings}
        self._workers = []
        (folder / "events").touch()
        self.start_faults()

    def start_worker(self, concurrency=1, *arguments, command=FAULTY_WORKER, **settings):
        variables = {
            f"SPLITROUTE_{name.upper()}": str(it) for name, it in (self._settings | settings).items()
        }
        worker = Child(
            "worker",
            [*command, "--concurrency", str(concurrency), *arguments],
            log=self._folder / f"worker-{len(self._workers)}.log",
            environment=environment_for("") | variables,
        )
        self.callback(worker.kill)
        self._workers.append(worker)
        return worker

    def wait_for_worker(self, count=1):
        wait_for_workers(self.client, count, check=self._workers[-1].check)

    def start_faults(self):
        (self._folder / "faults").touch()

    def end_faults(self):
        (self._folder / "faults").unlink()

    def logs(self):
        return "".join(path.read_text() for path in sorted(self._folder.glob("worker-*.log")))

    def events(self, job=None, stage=None):
        """Each call of a stage function so far."""
        *lines, _unfinished = (self._folder / "events").read_text().split("\n")
        events = map(json.loads, lines)
        return [it for it in events if (not job or it["job"] == job.id) and stage in (None, it["stage"])]

    def runs(self, job):
        """How often each task of the job has begun."""
        return Counter((event["stage"], event["index"]) for event in self.events(job))

    def wait_for_run(self, job, stage, count=1):
        return wait_until(lambda: self.events(job, stage)[count - 1 :], seconds=170)[0]
