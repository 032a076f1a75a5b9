"""The real worker, with a witness around each stage that also does what the job's name asks for.

A name is "<fault> <stage>". Faults last while the file `faults` exists in the folder that the rig names.
"""

import json
import os
import signal
import sys
import time
from pathlib import Path

from celery import current_task
from kombu.transport.redis import Channel

from splitroute.core.model import SplitrouteError
from splitroute.core.solver import stages
from splitroute.producer.client import Client
from splitroute.worker.__main__ import main

FOLDER = Path(os.environ["SPLITROUTE_WITNESS_FOLDER"])
FUNCTIONS = {
    "allocate": "allocate",
    "tour": "solve_tour",
    "assemble": "assemble",
    "search": "search",
    "finish": "finish",
}

client = Client()


def fault_of(job_id, stage):
    try:
        fault, _, where = client.job(job_id).status().name.partition(" ")
    except SplitrouteError:  # the job was deleted, or Redis is away
        return None
    return fault if where in (stage, "all") and (FOLDER / "faults").exists() else None


def witnessed(stage, function):
    def run(*arguments):
        job_id, index = current_task.request.args
        event = {"job": job_id, "stage": stage, "index": index, "pid": os.getpid()}
        event["in_chord"] = current_task.request.chord is not None
        if stage == "search":
            event |= {"start": arguments[2].cost, "progress": arguments[6]}
        fault = fault_of(job_id, stage)
        with (FOLDER / "events").open("a") as events:
            events.write(json.dumps(event) + "\n")
        while fault == "hold" and (FOLDER / "faults").exists():
            time.sleep(0.02)
        if fault == "kill":
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "raise":
            raise ZeroDivisionError("made up")
        return function(*arguments)

    return run


def put(channel, queue, message, real_put=Channel._put, **options):
    """Queue a message of a chord twice, or not at all."""
    copies = {"double": 2, "drop": 0}.get(fault_of(message["headers"]["job"], queue), 1)
    for _ in range(copies):
        real_put(channel, queue, message, **options)


if __name__ == "__main__":
    for stage, name in FUNCTIONS.items():
        setattr(stages, name, witnessed(stage, getattr(stages, name)))
    Channel._put = put
    sys.exit(main())
