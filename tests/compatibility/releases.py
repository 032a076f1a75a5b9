"""An earlier release's own code, taken from the history."""

import json
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path

import pytest

FIRST, SECOND = "1a6a8cd", "c945f43"  # 0.1.0 and 0.2.0
PRODUCER = """
import json, sys
from splitroute.core import check_plan, parse_instance
from splitroute.producer import Client

url, instance, options, waits = json.load(sys.stdin)
with Client(url) as client:
    job = client.submit(parse_instance(instance), **options)
    if waits:
        plan = job.result(timeout=150)
        assert plan.status == "complete" and not check_plan(job.instance(), plan).faults
        assert job.id in [it.id for it in client.jobs().jobs] and client.overview().workers
    print(job.id)
"""


class Release:
    def __init__(self, commit, folder):
        git = ["git", "-C", Path(__file__).parents[2], "archive", commit, "core", "producer", "worker"]
        archive = subprocess.run(git, capture_output=True)
        if archive.returncode:
            pytest.skip("this checkout has no history")
        with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
            files.extractall(folder / "splitroute", filter="data")
        # As a regular package it comes before the installed one.
        (folder / "splitroute" / "__init__.py").touch()
        # Its workers leave a temporary folder behind when they are killed.
        self._python = ["env", f"PYTHONPATH={folder}", f"TMPDIR={folder}", sys.executable, "-P"]
        self.worker = [*self._python, "-m", "splitroute.worker"]
        self.command = [*self._python, "-m", "splitroute.producer.cli"]
        assert self.run("import splitroute.core as core; print(core.__file__)").startswith(str(folder))

    def run(self, program, given=None):
        ran = subprocess.run(
            [*self._python, "-c", program], input=json.dumps(given), capture_output=True, text=True
        )
        assert ran.returncode == 0, ran.stderr
        return ran.stdout.strip()

    def submit(self, url, instance, *, waits=False, **options):
        return self.run(PRODUCER, [url, instance.model_dump(mode="json", exclude_none=True), options, waits])
