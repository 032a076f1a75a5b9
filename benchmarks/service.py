"""How many submissions the HTTP service takes, and how quickly it answers while clients wait.

    python -m benchmarks.service [--submissions 3000] [--waiters 200] [--looks 3000]

One service process on loopback, with a token, on a Redis that writes every change to disk. No worker runs.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from pathlib import Path

import psutil

from splitroute.producer.embedded import EmbeddedServer
from tests.service.running import TOKEN, RunningService, instance_of, serving

SUBMISSIONS_A_SECOND = 200
STATUS_MILLISECONDS = 50
SUBMITTERS = 16
MATRIX_PLACES = 1500
HEADERS = {"Authorization": f"Bearer {TOKEN}", "Content-Type": "application/json"}


def connect(service: RunningService) -> closing[HTTPConnection]:
    """The lightest client there is, since it shares the machine with what it measures."""
    return closing(HTTPConnection("127.0.0.1", service.port, timeout=120))


def answer(connection: HTTPConnection, expected: int) -> dict[str, str]:
    reply = connection.getresponse()
    content: dict[str, str] = json.load(reply)
    if reply.status != expected:
        sys.exit(f"the service answered {reply.status}: {content}")
    return content


def submit(service: RunningService, body: bytes, keys: range) -> list[str]:
    """The paths of the new jobs."""
    paths = []
    with connect(service) as connection:
        for key in keys:
            connection.request("POST", "/v1/jobs", body, HEADERS | {"Idempotency-Key": str(key)})
            paths.append(f"/v1/jobs/{answer(connection, 202)['id']}")
    return paths


def look(connection: HTTPConnection, path: str) -> float:
    """The milliseconds that one status takes."""
    began = time.perf_counter()
    connection.request("GET", path, headers=HEADERS)
    answer(connection, 200)
    return 1000 * (time.perf_counter() - began)


def measure_submissions(service: RunningService, count: int) -> tuple[bool, list[str]]:
    body = json.dumps({"instance": instance_of(100)}).encode()
    process = psutil.Process(service.child.pid)
    began, used = time.perf_counter(), sum(process.cpu_times()[:2])
    with ThreadPoolExecutor(SUBMITTERS) as pool:
        shares = pool.map(
            lambda first: submit(service, body, range(first, count, SUBMITTERS)), range(SUBMITTERS)
        )
        paths = [path for share in shares for path in share]
    rate = len(set(paths)) / (time.perf_counter() - began)
    cpu = 1000 * (sum(process.cpu_times()[:2]) - used) / count
    met = rate >= SUBMISSIONS_A_SECOND
    print(
        f"submissions of 100 customers: {rate:.0f} a second, {cpu:.1f} ms of the service's CPU each", end=""
    )
    print(f" (at least {SUBMISSIONS_A_SECOND}: {'met' if met else 'MISSED'})")
    return met, paths


def measure_statuses(service: RunningService, paths: list[str], waiters: int, looks: int) -> bool:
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
    parser.add_argument("--submissions", type=int, default=3000)
    parser.add_argument("--waiters", type=int, default=200)
    parser.add_argument("--looks", type=int, default=3000)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        EmbeddedServer(folder, durable=True) as server,
        serving(server.url, Path(folder), api_token=TOKEN, max_queued=arguments.submissions + 1) as service,
    ):
        fast, paths = measure_submissions(service, arguments.submissions)
        prompt = measure_statuses(service, paths, arguments.waiters, arguments.looks)
    sys.exit(0 if fast and prompt else 1)


if __name__ == "__main__":
    main()
