"""Routes that are reached past FastAPI's layers."""

import asyncio

import httpx
import pytest
from fastapi import APIRouter, Depends, FastAPI, Request, Response

from splitroute.producer.service.shortcuts import Shortcuts

router = APIRouter(prefix="/v1")


def told(request):
    return Response("long" if "route" in request.scope else "short")


@router.post("/bare")
@router.post("/named/{name}")
@router.post("/guarded", dependencies=[Depends(lambda: None)])
async def take_the_request(request: Request) -> Response:
    return told(request)


@router.get("/bare")
async def take_a_query(request: Request, limit: int = 1) -> Response:
    return told(request)


@router.post("/blocking")
def block(request: Request) -> Response:
    return told(request)


@pytest.mark.parametrize(
    ("method", "path", "way"),
    [
        ("POST", "/v1/bare", "short"),
        ("GET", "/v1/bare", "long"),
        ("POST", "/v1/named/{name}", "long"),
        ("POST", "/v1/guarded", "long"),
        ("POST", "/v1/blocking", "long"),
    ],
)
def test_only_a_route_that_needs_nothing_of_fastapi_goes_the_short_way(method, path, way):
    app = FastAPI()
    app.include_router(router)
    app.add_middleware(Shortcuts, router.routes)
    client = httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://localhost")
    assert asyncio.run(client.request(method, path)).text == way
