"""Child processes and folders that do not outlive this process, however it ends.

Each has a guard: a shell that waits on a pipe which only this process holds open. The pipe closes even at
SIGKILL, and the guard acts even while the child is deep in compiled code.
"""

import os
import select
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...core.model import SplitrouteError

_SECONDS_TO_DIE = 5
_LOG_LINES_SHOWN = 5


class EmbeddedError(SplitrouteError):
    """A process of the embedded cluster cannot start, or has died."""


class Child:
    """A command in a process group of its own, which a terminal's Ctrl-C does not reach.

    Its output goes to `log`, or without one where this process's goes.
    """

    def __init__(
        self,
        name: str,
        command: Sequence[str | Path],
        *,
        log: Path | None = None,
        environment: Mapping[str, str] | None = None,
        inherited_files: Sequence[int] = (),
        umask: int = -1,
    ) -> None:
        self.name = name
        self._log = log
        self._guard = _start_guard("kill -s KILL 0")
        # Every descendant inherits the writing end, so the pipe closes once the last of them is gone.
        self._all_gone, alive = os.pipe()
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600) if log else None
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                env=environment,
                pass_fds=(alive, *inherited_files),
                process_group=self._guard.pid,
                umask=umask,
            )
        except OSError as error:
            self._guard.communicate()
            os.close(self._all_gone)
            raise EmbeddedError(f"cannot start the {name}, {command[0]}: {error.strerror}") from error
        finally:
            os.close(alive)
            if output is not None:
                os.close(output)

    @property
    def pid(self) -> int:
        return self._process.pid

    def check(self) -> None:
        """Raise EmbeddedError, with the last words of the process, if it has ended."""
        status = self._process.poll()
        if status is None:
            return
        how = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
        lines = []
        if self._log and status >= 0:
            lines = self._log.read_text(errors="replace").strip().splitlines()[-_LOG_LINES_SHOWN:]
        raise EmbeddedError("\n  ".join([f"the {self.name} {how}", *lines]))

    def stop(self, grace: float) -> None:
        """Ask the process to end, and kill what is left of it after `grace` seconds."""
        try:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(grace)
        finally:
            self.kill()

    def kill(self) -> None:
        """End the process and all its descendants at once. They are gone when this returns."""
        if self._guard.returncode is not None:
            return
        # The group's id cannot have been reused, since the guard that leads it has not been waited for.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        self._guard.communicate()
        self._process.wait()
        ending = select.poll()
        ending.register(self._all_gone)
        ending.poll(_SECONDS_TO_DIE * 1000)
        os.close(self._all_gone)


@contextmanager
def removed_afterwards(folder: Path) -> Iterator[Path]:
    """Remove a folder with all in it when the block or this process ends."""
    guard = _start_guard('rm -rf -- "$1"', folder)
    try:
        yield folder
    finally:
        guard.communicate()


def _start_guard(script: str, *arguments: Path) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        ["/bin/sh", "-c", f"trap '' HUP INT TERM; read -r _; {script}", "splitroute-guard", *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={"PATH": os.defpath},
        process_group=0,
    )
