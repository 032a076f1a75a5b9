"""The FastAPI application."""

from collections.abc import Mapping
from functools import cache, partial
from importlib.metadata import version
from typing import Any, NoReturn

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.routing import Match

from ...core.model import Fault, InputError
from ...core.model.parsing import cause_of, quoted
from . import job_routes, operator_routes, planner_routes
from .errors import RefusedError
from .gateway import Gateway
from .guard import Guard
from .nights import routes as night_routes
from .openapi import document_of
from .service import Service
from .shortcuts import Shortcuts

_METHODS = ("GET", "HEAD", "POST", "DELETE")
_UNPARSED: Mapping[str, str] = {"float_parsing": "float_type", "int_parsing": "int_type"}


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="splitroute",
        summary="Plans vehicle routes on which an order may be split among several vehicles.",
        version=version("splitroute"),
        docs_url=None,  # these two pages load their scripts from elsewhere
        redoc_url=None,
        redirect_slashes=False,
        default_response_class=Response,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={404: _no_route, 405: _wrong_method, RequestValidationError: _bad_parameters},
    )
    app.state.service = service
    routers = job_routes.router, night_routes.router, planner_routes.router, operator_routes.router
    for router in routers:
        app.include_router(router)
    app.add_middleware(Shortcuts, [route for router in routers for route in router.routes])
    app.add_middleware(Gateway, Guard(service.settings))  # the last to be added is the first to be passed
    app.openapi = cache(partial(document_of, app, service.settings))  # type: ignore[method-assign]
    return app


# The framework's own errors are raised again as the service's, which the Gateway puts in their one shape.


async def _no_route(request: Request, _error: Any) -> NoReturn:
    cause = f"there is nothing at {quoted(request.scope['path'])}; /openapi.json lists the routes"
    raise RefusedError("no_such_route", "path", cause)


async def _wrong_method(request: Request, _error: Any) -> NoReturn:
    # The framework names only the methods of the path's first route.
    allowed = ", ".join(
        method
        for method in _METHODS
        if any(
            route.matches({**request.scope, "method": method})[0] is Match.FULL
            for route in request.app.routes
        )
    )
    raise RefusedError("wrong_method", "method", f"this path takes {allowed}", {"Allow": allowed})


async def _bad_parameters(_request: Request, error: RequestValidationError) -> NoReturn:
    details = [{**detail, "type": _UNPARSED.get(detail["type"], detail["type"])} for detail in error.errors()]
    raise InputError(Fault(detail["loc"][-1], cause_of(detail)) for detail in details)  # type: ignore[arg-type]
