"""How fast the HTTP service and the Client submit, and how quickly the service answers while clients wait.

    python -m benchmarks.service [--earlier PYTHON] [--submissions 3000] [--waiters 200] [--looks 3000]

One service process on loopback, with a token, on a Redis that writes every change to disk. No worker runs.
An earlier release gets a service and a Redis of its own, and the two releases take turns in short rounds.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

import psutil
import redis

from splitroute.producer.embedded import EmbeddedServer
from tests.service.running import TOKEN, RunningService, instance_of, serving

STATUS_MILLISECONDS = 50
SUBMITTERS = 16
SUBMISSIONS_A_ROUND = 96
CUSTOMERS = 100
MATRIX_PLACES = 1500
HEADERS = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}


class Way(NamedTuple):
    """One release's way to submit. `process` does its work, and `send` makes a job for each number."""

    process: psutil.Process
    server: EmbeddedServer
    send: Callable[[range], object]


class Cost(NamedTuple):
    """Of one submission."""

    seconds: float
    own_cpu: float
    redis_cpu: float
    round_trips: float

    @property
    def cpu(self) -> float:
        return self.own_cpu + self.redis_cpu


def connect(service: RunningService) -> closing[HTTPConnection]:
    """The lightest client there is, since it shares the machine with what it measures."""
    return closing(HTTPConnection("127.0.0.1", service.port, timeout=120))


def answer(connection: HTTPConnection, expected: int) -> dict[str, str]:
    reply = connection.getresponse()
    content: dict[str, str] = json.load(reply)
    if reply.status != expected:
        sys.exit(f"the service answered {reply.status}: {content}")
    return content


def submit(service: RunningService, body: bytes, keys: range) -> None:
    with connect(service) as connection:
        for key in keys:
            connection.request("POST", "/v1/jobs", body, HEADERS | {"Idempotency-Key": str(key)})
            answer(connection, 202)


def look(connection: HTTPConnection, path: str) -> float:
    """The milliseconds that one status takes."""
    began = time.perf_counter()
    connection.request("GET", path, headers=HEADERS)
    answer(connection, 200)
    return 1000 * (time.perf_counter() - began)


def over_http(service: RunningService, server: EmbeddedServer) -> Way:
    body = json.dumps({"instance": instance_of(CUSTOMERS)}).encode()

    def send(keys: range) -> None:
        with ThreadPoolExecutor(SUBMITTERS) as pool:
            list(pool.map(lambda first: submit(service, body, keys[first::SUBMITTERS]), range(SUBMITTERS)))

    return Way(psutil.Process(service.child.pid), server, send)


@contextmanager
def by_client(python: Path, server: EmbeddedServer, *, keyed: bool) -> Iterator[Way]:
    """From one thread, with an instance that has been parsed."""
    command = [python, "-P", Path(__file__).with_name("submitter.py"), server.url]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:

        def send(keys: range) -> None:
            named = [f"client-{key}" if keyed else None for key in keys]
            print(json.dumps(named), file=process.stdin, flush=True)
            if not process.stdout.readline():
                sys.exit(f"the client of {python} has failed")

        print(json.dumps(instance_of(CUSTOMERS)), file=process.stdin)
        yield Way(psutil.Process(process.pid), server, send)


def cost_of(way: Way, keys: range) -> Cost:
    processes = way.process, psutil.Process(way.server.pid)
    with redis.from_url(way.server.url) as server:

        def counters() -> list[float]:
            replies = server.info("stats")["total_writes_processed"]
            return [time.perf_counter(), *(sum(process.cpu_times()[:2]) for process in processes), replies]

        before = counters()
        way.send(keys)
        return Cost(*((end - start) / len(keys) for start, end in zip(before, counters(), strict=True)))


def measure_submissions(name: str, ways: list[Way], rounds: int) -> bool:
    """`ways` are this release's and perhaps an earlier one's. A further round warms them up."""
    costs = defaultdict(list)
    for number in range(1 + rounds):
        keys = range(number * SUBMISSIONS_A_ROUND, (number + 1) * SUBMISSIONS_A_ROUND)
        for way in ways if number % 2 else reversed(ways):
            costs[way].append(cost_of(way, keys))
    means = [Cost(*map(statistics.fmean, zip(*costs[way][1:], strict=True))) for way in ways]
    print(f"submissions of {CUSTOMERS} customers {name}")
    for release, cost in zip(("this release", "the earlier"), means, strict=False):
        print(
            f"  {release}: {1 / cost.seconds:.0f} a second; each takes {1000 * cost.own_cpu:.2f} ms of CPU, "
            f"{1000 * cost.redis_cpu:.2f} ms of Redis's, and {cost.round_trips:.1f} round trips"
        )
    if len(ways) == 1:
        return True
    ours, earlier = means
    # Round by round, so that a moment's load on the machine decides nothing.
    turns = zip(*(costs[way][1:] for way in ways), strict=True)
    rate = statistics.median(old.seconds / new.seconds for new, old in turns)
    met = rate >= 1
    print(
        f"  against the earlier: {ours.cpu / earlier.cpu:.0%} of the CPU, "
        f"{rate:.0%} of the rate in the median round (at least 100%: {'met' if met else 'MISSED'})"
    )
    return met


def measure_statuses(service: RunningService, waiters: int, looks: int) -> bool:
    paths = [f"/v1/jobs/{job['id']}" for job in service.http.get("/v1/jobs?limit=1000").json()["jobs"]]
    matrix = [[1 + (row + column) % 97 for column in range(MATRIX_PLACES)] for row in range(MATRIX_PLACES)]
    large = json.dumps({"instance": instance_of(MATRIX_PLACES - 1) | {"distances": matrix}}).encode()
    with ExitStack() as stack, connect(service) as connection, ThreadPoolExecutor(1) as pool:
        for index in range(waiters):
            waiting = stack.enter_context(connect(service))
            waiting.request("GET", f"{paths[index % len(paths)]}?wait=600", headers=HEADERS)
        look(connection, f"{paths[0]}?wait=0.5")  # by its end the others have settled down
        calm = [look(connection, paths[index % len(paths)]) for index in range(looks)]

        upload = pool.submit(submit, service, large, range(-1, 0))
        busy = [look(connection, paths[0]) for _ in range(2)]
        while not upload.done():
            busy.append(look(connection, paths[0]))
        upload.result()
    verdicts = [
        judge_statuses(f"while {waiters} clients wait", calm),
        judge_statuses(f"while {len(large) / 1e6:.0f} MB are submitted as well", busy),
    ]
    return all(verdicts)


def judge_statuses(circumstance: str, milliseconds: list[float]) -> bool:
    percentiles = statistics.quantiles(milliseconds, n=100, method="inclusive")
    met = percentiles[98] < STATUS_MILLISECONDS
    print(
        f"status {circumstance}: median {percentiles[49]:.1f} ms, worst {max(milliseconds):.1f} ms, "
        f"p99 {percentiles[98]:.1f} ms (under {STATUS_MILLISECONDS}: {'met' if met else 'MISSED'})"
    )
    return met


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--earlier", type=Path, metavar="PYTHON", help="that of a release to compare with")
    parser.add_argument("--submissions", type=int, default=3000, help="each way, rounded up to whole rounds")
    parser.add_argument("--waiters", type=int, default=200)
    parser.add_argument("--looks", type=int, default=3000, help="0: measure only the submissions")
    arguments = parser.parse_args()
    rounds = math.ceil(arguments.submissions / SUBMISSIONS_A_ROUND)
    # The three ways share a queue.
    os.environ["SPLITROUTE_MAX_QUEUED"] = str(3 * (1 + rounds) * SUBMISSIONS_A_ROUND + 1)
    services, http, keyed, unkeyed = [], [], [], []
    with ExitStack() as stack:
        for python in filter(None, (Path(sys.executable), arguments.earlier)):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            server = stack.enter_context(EmbeddedServer(folder, durable=True))
            program = [python, "-P", "-m", "splitroute.producer.cli"]
            services.append(stack.enter_context(serving(server.url, folder, program, api_token=TOKEN)))
            http.append(over_http(services[-1], server))
            keyed.append(stack.enter_context(by_client(python, server, keyed=True)))
            unkeyed.append(stack.enter_context(by_client(python, server, keyed=False)))
        verdicts = [
            measure_submissions("over HTTP, with keys", http, rounds),
            measure_submissions("by Client.submit, with keys", keyed, rounds),
            measure_submissions("by Client.submit, without", unkeyed, rounds),
            not arguments.looks or measure_statuses(services[0], arguments.waiters, arguments.looks),
        ]
    sys.exit(0 if all(verdicts) else 1)


if __name__ == "__main__":
    main()
