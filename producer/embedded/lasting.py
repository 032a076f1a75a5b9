"""The cluster behind `splitroute up`: it keeps its jobs on disk, and starts again whatever dies."""

import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Protocol, Self

from .cluster import environment_for, module_command, worker_command
from .home import announced
from .processes import Child, EmbeddedError
from .server import EmbeddedServer

_SECONDS_TO_HAND_BACK = 12
_LONGEST_PAUSE_SECONDS = 30


class _Part(Protocol):
    def start(self) -> object: ...
    def check(self) -> None: ...


class _Program:
    """A command that can be started again."""

    def __init__(self, name: str, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._launch = partial(Child, name, command, environment=environment)
        self._child: Child | None = None

    def start(self) -> None:
        self.stop()
        self._child = self._launch()

    def check(self) -> None:
        if self._child:
            self._child.check()

    def stop(self) -> None:
        if self._child:
            self._child.stop(_SECONDS_TO_HAND_BACK)


class _Keeper:
    """Restarts one part, after a pause that grows for as long as it keeps dying young."""

    def __init__(self, part: _Part) -> None:
        self._part = part
        self._started = time.monotonic()
        self._pause = 0.0
        self._restart_at: float | None = None

    def tend(self, report: Callable[[str], None]) -> None:
        now = time.monotonic()
        try:
            if self._restart_at is None:
                self._part.check()
            elif now >= self._restart_at:
                self._started, self._restart_at = now, None
                self._part.start()
        except (EmbeddedError, OSError) as error:
            if now - self._started > _LONGEST_PAUSE_SECONDS:
                self._pause = 0
            report(f"{error}\nstarting it again" + (f" in {self._pause:g} s" if self._pause else ""))
            self._restart_at = now + self._pause
            self._pause = min(2 * self._pause or 1, _LONGEST_PAUSE_SECONDS)


class LastingCluster:
    """A durable server in `folder`, `workers` worker processes, and the HTTP service."""

    def __init__(self, folder: Path, workers: int, host: str, port: int) -> None:
        self._server = EmbeddedServer(folder, durable=True)
        environment = environment_for(self._server.url)
        serve = module_command("splitroute.producer.cli", "serve", "--host", host, "--port", str(port))
        self._programs = [
            _Program("worker", worker_command(workers), environment),
            _Program("HTTP service", serve, environment),
        ]

    @property
    def url(self) -> str:
        return self._server.url

    def tend(self, report: Callable[[str], None]) -> None:
        """Restart what has died, and tell `report` of it. Call this a few times a second."""
        for keeper in self._keepers:
            keeper.tend(report)

    def __enter__(self) -> Self:
        # They stop in reverse order, so the worker can still hand its work back to the server.
        with ExitStack() as held:
            held.enter_context(self._server)
            held.enter_context(announced(self.url))
            for program in self._programs:
                held.callback(program.stop)
                program.start()
            self._keepers = [_Keeper(self._server), *map(_Keeper, self._programs)]
            self._held = held.pop_all()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._held.close()
