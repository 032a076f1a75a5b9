"""`splitroute up`."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from ..figures import counted
from . import options as flag
from .interrupts import Interrupted
from .serve import Host, Port
from .terminal import say, warn

_TEND_EVERY_SECONDS = 0.2

_Data = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="FOLDER",
        file_okay=False,
        help="Where jobs are kept.  [default: SPLITROUTE_HOME, or ~/.local/state/splitroute]",
    ),
]


def up(
    concurrency: flag.Concurrency = None, host: Host = "127.0.0.1", port: Port = 8000, data: _Data = None
) -> None:
    """Run a lasting server, workers and the HTTP service here.

    The other commands find it without a URL. It keeps its jobs across restarts, and runs until Ctrl-C or
    SIGTERM.
    """
    from ...core.jobs.settings import Settings
    from ..embedded import usable_cores
    from ..embedded.home import home_folder, refuse_if_running
    from ..embedded.lasting import LastingCluster
    from ..service.address import listen, url_of

    settings = Settings()
    refuse_if_running()
    # A service that cannot listen is refused here, rather than started again for ever.
    with listen(host, port, has_token=settings.api_token is not None) as trial:
        port, service_url = trial.getsockname()[1], url_of(trial)
    folder, workers = data or home_folder(), concurrency or usable_cores()
    with suppress(Interrupted), LastingCluster(folder, workers, host, port) as cluster:
        say(f"Jobs are kept in {folder}\nRedis: {cluster.url}\nHTTP service and status page: {service_url}")
        say(f"The planner's page: {service_url}/plan")
        say(f"Starting {counted(workers, 'worker')}. Ctrl-C stops everything.")
        if settings.redis_url not in (None, cluster.url):
            warn(["SPLITROUTE_REDIS_URL is set: commands that see it will go there, not here"])
        while True:
            time.sleep(_TEND_EVERY_SECONDS)
            cluster.tend(lambda news: warn([news]))
