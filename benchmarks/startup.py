"""How long the command takes as a whole process, and how closely solving keeps its time limit."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.instances import made_up
from benchmarks.targets import judge
from splitroute.core import Instance, read_instance
from splitroute.producer import Client
from splitroute.producer.embedded import LocalCluster

_ROOT = Path(__file__).parents[1]
_PROGRAM = Path(sys.executable).with_name("splitroute")
_PAPER_EXAMPLE = _ROOT / "tests" / "cases" / "paper-example.json"
_PATIENCE_SECONDS = 300


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.startup", description=__doc__)
    parser.add_argument("--repeats", type=int, default=5, help="runs of which the median is taken")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 3, 10], help="time limits to try")
    parser.add_argument("--skip-first-run", action="store_true", help="do not compile the kernels afresh")
    arguments = parser.parse_args()
    for name in [name for name in os.environ if name.startswith("SPLITROUTE_")]:
        del os.environ[name]

    met = [judge("--help", statistics.median(_run("--help")[0] for _ in range(arguments.repeats)), most=0.4)]
    if not arguments.skip_first_run:
        with tempfile.TemporaryDirectory() as empty:
            met.append(judge("first solve of the paper's example", _solve(NUMBA_CACHE_DIR=empty), most=40))
    _solve()  # in case the usual cache is not filled
    warm = statistics.median(_solve() for _ in range(arguments.repeats))
    met.append(judge("warm solve of the paper's example", warm, most=4))

    with LocalCluster() as cluster, Client(cluster.url) as client:
        for instance in (read_instance(_ROOT / "examples" / "city.json"), made_up(1000)):
            for limit in arguments.limits:
                seconds = _solving_seconds(client, instance, limit, cluster.workers)
                label = f"{len(instance.customers)} customers, --time-limit {limit:g}"
                met.append(judge(label, seconds, most=limit + max(0.05 * limit, 0.5)))
    return 0 if all(met) else 1


def _run(*arguments: str | Path, **variables: str) -> tuple[float, bytes]:
    began = time.perf_counter()
    environment = os.environ | variables
    run = subprocess.run(
        [_PROGRAM, *arguments], capture_output=True, env=environment, timeout=_PATIENCE_SECONDS
    )
    if run.returncode:
        sys.exit(run.stderr.decode())
    return time.perf_counter() - began, run.stdout


def _solve(**variables: str) -> float:
    seconds, output = _run("solve", _PAPER_EXAMPLE, "--json", **variables)
    assert json.loads(output)["cost"] == 181
    return seconds


def _solving_seconds(client: Client, instance: Instance, limit: float, searches: int) -> float:
    """From the start of the first stage until the caller holds the plan, by the clock and not by the plan."""
    job = client.submit(instance, time_limit=limit, searches=searches)
    job.result(timeout=limit + _PATIENCE_SECONDS)
    ended, began = time.time(), job.status().started_at
    assert began is not None
    return ended - began.timestamp()


if __name__ == "__main__":
    sys.exit(main())
