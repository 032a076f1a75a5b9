"""Handing over a plan: to files, to standard output, and as an exit status."""

import os
import tempfile
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from pathlib import Path

from ...core.formats.plans import write_instance
from ...core.formats.views.totals import NightVerdict
from ...core.model import Fault, InputError, Instance, Plan
from ..report import check_target, save_plan
from .exits import Status
from .plan_view import plan_lines
from .tables import row_limit
from .terminal import print_json, say, warn


@dataclass(frozen=True)
class Output:
    """What `--out`, `--out-instance` and `--json` ask for."""

    plan_file: Path | None
    instance_file: Path | None
    as_json: bool

    @property
    def _files(self) -> list[Path]:
        return [path for path in (self.plan_file, self.instance_file) if path]

    def check(self, instance: Instance, source: Path | None = None) -> None:
        """Refuse now what would fail after the wait, or overwrite the instance's own file."""
        taken = [source] if source else []
        for path in self._files:
            check_writable(path, keep=taken)
            taken.append(path)
        if self.plan_file:
            check_target(instance, self.plan_file)

    def deliver(
        self, instance: Instance, plan: Plan, told: Collection[str] = (), job_state: str = "done"
    ) -> Status:
        """Files come first, in case nobody reads the output; if they fail, the plan is still printed.

        `told` are the warnings that the user has been given already.
        """
        verdict = NightVerdict.of_plan(plan, job_state)
        try:
            if self.plan_file:
                warn(save_plan(instance, plan, self.plan_file, verdict))
            if self.instance_file:
                write_instance(instance, self.instance_file)
        finally:
            if self.as_json:
                print_json(plan, exclude_none=True)
            else:
                print(*plan_lines(instance, plan, row_limit(), verdict), sep="\n", flush=True)
        warn(warning for warning in plan.warnings if warning not in told)
        for path in self._files:
            say(f"Wrote {path}")
        return Status.PARTIAL if plan.unserved else Status.COMPLETE


def check_writable(path: Path, keep: Iterable[Path] = ()) -> None:
    """Raise InputError unless a file can be written at `path` without replacing one of `keep`."""
    if cause := _obstacle(path, keep):
        raise InputError([Fault("", f"cannot be written: {cause}")], str(path))


def _obstacle(path: Path, keep: Iterable[Path]) -> str | None:
    try:
        if path.is_dir():
            return "it is a folder"
        if path.exists() and not os.access(path, os.W_OK):
            return "it is read-only"
        if path.exists() and not path.is_file():  # a device or a pipe
            return None
        if any(os.path.realpath(path) == os.path.realpath(other) for other in keep):
            return "this command also uses it for something else"
        if not path.parent.is_dir():
            return f"there is no folder {path.parent}"
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        return error.strerror
    return None
