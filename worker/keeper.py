"""What every worker does for the cluster beside its tasks: say that it lives, and look for lost work."""

import logging
import os
import threading

from ..core.model import SplitrouteError
from .member import Member

_log = logging.getLogger(__name__)


class Keeper(threading.Thread):
    """A thread in the worker's parent, so it runs also while all processes are busy or Celery reconnects."""

    def __init__(self, member: Member, concurrency: int) -> None:
        super().__init__(name="keeper", daemon=True)
        self._member = member
        self._concurrency = concurrency
        self._compiling = False
        self._stopping = False
        self._server_checked = False
        self._trouble: str | None = None
        self._wake = threading.Event()
        # A process forked in the middle of a round would inherit whatever locks the round holds.
        self._in_round = lock = threading.Lock()
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)

    def set_compiling(self, compiling: bool) -> None:
        self._compiling = compiling
        self._wake.set()

    def run(self) -> None:
        while True:
            self._wake.clear()
            with self._in_round:
                if self._stopping:
                    return
                self._round()
            self._wake.wait(self._member.settings.sweep_seconds)

    def leave(self) -> None:
        """Hand back what the worker's processes hold. They must have ended."""
        with self._in_round:
            self._stopping = True
            try:
                self._member.store.leave(self._member.name)
            except SplitrouteError as error:
                _log.warning("any work goes back only when its lease has passed, because %s", error)

    def _round(self) -> None:
        trouble = None
        try:
            if heartbeat := self._member.settings.heartbeat_file:
                heartbeat.touch()
        except OSError as error:
            trouble = f"the heartbeat file cannot be written: {error}"
        try:
            self._tend_store()
        except SplitrouteError as error:
            trouble = str(error)
        if trouble != self._trouble:
            _log.log(logging.ERROR if trouble else logging.INFO, "%s", trouble or "all is well again")
        self._trouble = trouble

    def _tend_store(self) -> None:
        member = self._member
        member.store.announce(member.name, member.stages, self._concurrency, self._compiling)
        if not self._server_checked:
            for risk in member.connection.risks():
                _log.warning("%s", risk)
            self._server_checked = True
        for job_id, cause in member.store.sweep():
            _log.warning("recovered, because %s", cause, extra={"job_id": job_id})
