"""A Redis server and workers on this machine, with nothing to install or configure."""

from ...core.jobs.cores import usable_cores
from .cluster import LocalCluster
from .home import find_running_url
from .processes import EmbeddedError
from .server import EmbeddedServer

__all__ = ["EmbeddedError", "EmbeddedServer", "LocalCluster", "find_running_url", "usable_cores"]
