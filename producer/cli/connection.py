"""The cluster that a command works with: the one at a URL, or a private one."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..embedded import LocalCluster

if TYPE_CHECKING:
    from ..client import Client

_LOOK_EVERY_SECONDS = 0.5
_COMPILING = "Compiling the solver: about half a minute, on first use only. It is not part of the time limit."
_NO_WORKER = "warning: no worker is alive, so nothing is solved; start one with `splitroute worker`"


class Cluster:
    """A Client, and what someone who waits for it should know."""

    def __init__(self, client: "Client", private: LocalCluster | None = None) -> None:
        self.client = client
        self.private = private
        self._looked = -math.inf
        self._note = ""

    def watch(self) -> str:
        """Why no work is being done, if there is a reason. Raises EmbeddedError if a private process died."""
        from ...core.jobs.errors import UnavailableError

        if self.private:
            self.private.check()
        if time.monotonic() - self._looked >= _LOOK_EVERY_SECONDS:
            try:
                workers = self.client.overview().workers
            except UnavailableError as error:
                self._note = f"Waiting for the cluster: {error}"
            else:
                if workers:
                    self._note = _COMPILING if all(worker.compiling for worker in workers) else ""
                else:
                    self._note = "" if self.private else _NO_WORKER
            self._looked = time.monotonic()
        return self._note


@contextmanager
def cluster_for(url: str | None, workers: int | None = None) -> Iterator[Cluster]:
    """The cluster at `url` or, without one, a private cluster that ends with the block."""
    if url:
        with _connect(url) as client:
            yield Cluster(client)
    else:
        with LocalCluster(workers) as private, _connect(private.url) as client:
            yield Cluster(client, private)


def _connect(url: str | None) -> "Client":
    # Imported this late so that a private cluster's worker starts meanwhile.
    from ..client import Client

    return Client(url)
