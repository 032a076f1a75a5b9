"""A short way to the routes that take nothing but the request, such as those that submit."""

import inspect
from collections.abc import Iterable

from fastapi import Request
from fastapi.routing import APIRoute
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Receive, Scope, Send


class Shortcuts:
    """FastAPI has no parameter to find for them, yet its layers would take a tenth of a submission's time."""

    def __init__(self, app: ASGIApp, routes: Iterable[BaseRoute]) -> None:
        self._app = app
        self._endpoints = {
            (method, route.path): route.endpoint
            for route in routes
            if isinstance(route, APIRoute) and _takes_only_the_request(route)
            for method in route.methods or ()
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if endpoint := self._endpoints.get((scope["method"], scope["path"])):
            response = await endpoint(Request(scope, receive, send))
            await response(scope, receive, send)
        else:
            await self._app(scope, receive, send)


def _takes_only_the_request(route: APIRoute) -> bool:
    return (
        inspect.iscoroutinefunction(route.endpoint)
        and list(inspect.signature(route.endpoint).parameters) == ["request"]
        and not (route.param_convertors or route.dependencies)
    )
