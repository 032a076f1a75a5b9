"""`splitroute serve`."""

from typing import Annotated

import typer

Host = Annotated[
    str, typer.Option("--host", metavar="H", help="Any address but loopback needs SPLITROUTE_API_TOKEN.")
]
Port = Annotated[int, typer.Option("--port", metavar="P", min=0, max=65535, help="0 takes a free one.")]
Redis = Annotated[
    str | None,
    typer.Option("--redis", metavar="URL", envvar="SPLITROUTE_REDIS_URL", help="The cluster's Redis."),
]


def serve(host: Host = "127.0.0.1", port: Port = 8000, redis: Redis = None) -> None:
    """Take jobs over HTTP, and show a status page and metrics."""
    from ..service.address import listen
    from ..service.settings import ServiceSettings

    settings = ServiceSettings()
    with listen(host, port, has_token=settings.api_token is not None) as listener:
        from ..service.server import run

        run(listener, redis, settings)
