"""Waiting for what other processes do, on a machine that may be busy."""

import time


def wait_until(condition, seconds=60):
    """Give the condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition.__qualname__} was not met within {seconds} s"
        time.sleep(0.02)
    return value


def wait_for_workers(client, count=1, check=lambda: None):
    """The first worker after an install compiles the solver, hence the patience."""

    def ready():
        check()
        return sum(not worker.compiling for worker in client.overview().workers) >= count

    wait_until(ready, seconds=170)
