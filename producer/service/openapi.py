"""The OpenAPI document. Routes read and write their own bodies, so they name their models here."""

from datetime import UTC, datetime
from typing import Any

from fastapi import FastAPI, Request
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from ...core.jobs.record import JobState, JobStatus, Stage
from ...core.model import Instance, Options
from ..backend import MAX_KEY_LENGTH
from ..http_protocol import JSON, KINDS, MSGPACK, ErrorReply
from .bodies import FORM
from .settings import ServiceSettings

_SCHEMAS = "#/components/schemas/"
_ERRORS_OF_GUARDED_ROUTES = ("unauthorized", "forbidden", "unavailable", "newer_format")
_ERRORS_OF_BODIES = ("bad_input", "too_slow", "too_large", "wrong_media_type")
_RETRY_AFTER = {"Retry-After": {"description": "Seconds.", "schema": {"type": "integer"}}}
_LOCATION = {"Location": {"description": "Where to follow it.", "schema": {"type": "string"}}}
_KEY_HEADER = "Idempotency-Key"
_KEY_MEANING = "Makes it safe to send the request again. The same as `key` in the body."
_KEY_PARAMETER = {
    "name": _KEY_HEADER,
    "in": "header",
    "required": False,
    "description": _KEY_MEANING,
    "schema": {
        "anyOf": [{"type": "string"}, {"type": "null"}],
        "minLength": 1,
        "maxLength": MAX_KEY_LENGTH,
        "title": _KEY_HEADER,
        "description": _KEY_MEANING,
    },
}
_STATUS_EXAMPLE = JobStatus(
    id="b7cee7de4c4fad5cab2d",
    name="north",
    state=JobState.RUNNING,
    stage=Stage.SEARCH,
    cost=20,
    unserved=0,
    options=Options(time_limit=5),
    customers=1,
    submitted_at=datetime(2026, 3, 2, 1, 0, 7, tzinfo=UTC),
    started_at=datetime(2026, 3, 2, 1, 0, 8, tzinfo=UTC),
)

_named_models: dict[type[BaseModel], JsonSchemaMode] = {}


def described(
    answer: type[BaseModel] | str | None,
    *codes: str,
    body: type[BaseModel] | None = None,
    form: dict[str, Any] | None = None,
    is_stored: bool = True,
    is_probe: bool = False,
) -> dict[str, Any]:
    """A route's arguments. It answers with a model, text of a media type, nothing, or one of the errors.

    It takes a `body`, or a `form` of that schema, and accepts it for later unless it is not `is_stored`.
    """
    operation: dict[str, Any] = {}
    accepts = bool(body or form) and is_stored
    success: dict[str, Any] = {"description": "Accepted." if accepts else "Done."}
    if answer:
        text = isinstance(answer, str)
        success["content"] = {answer: {"schema": {"type": "string"}}} if text else _content(answer)
    if body or form:
        content = {FORM: {"schema": form}} if form else _content(body, "validation")
        operation["requestBody"] = {"required": True, "content": content}
        codes += _ERRORS_OF_BODIES
    if accepts:
        operation["parameters"] = [_KEY_PARAMETER]
        success["headers"] = _LOCATION
    if is_probe:
        operation["security"] = []
    else:
        codes += _ERRORS_OF_GUARDED_ROUTES
    status = 202 if accepts else 200 if answer else 204
    responses = {status: success} | _error_responses(codes)
    return {"status_code": status, "responses": responses, "openapi_extra": operation}


def key_of(request: Request) -> str | None:
    """Every route that accepts something takes a key. FastAPI would inspect its type anew at each request."""
    return request.headers.get(_KEY_HEADER)


def json_part(model: type[BaseModel], description: str) -> dict[str, Any]:
    """The schema of a form's part that holds a model as JSON."""
    _named_models[model] = "validation"
    held = {"contentMediaType": JSON, "contentSchema": {"$ref": _SCHEMAS + model.__name__}}
    return {"type": "string", "description": description, **held}


def _error_responses(codes: tuple[str, ...]) -> dict[int, dict[str, Any]]:
    responses: dict[int, dict[str, Any]] = {}
    for status in sorted({KINDS[code].status for code in codes}):
        meanings = [f"`{code}`: {KINDS[code].meaning}" for code in codes if KINDS[code].status == status]
        responses[status] = {"description": " ".join(meanings), "content": _content(ErrorReply)}
        if status in (429, 503):
            responses[status]["headers"] = _RETRY_AFTER
    return responses


def _content(model: Any, mode: JsonSchemaMode = "serialization") -> dict[str, Any]:
    # An instance that is fetched can be submitted again, so one schema serves both ways.
    _named_models[model] = "validation" if model is Instance else mode
    return {name: {"schema": {"$ref": _SCHEMAS + model.__name__}} for name in (JSON, MSGPACK)}


def document_of(app: FastAPI, settings: ServiceSettings) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, summary=app.summary, routes=app.routes)
    references, found = models_json_schema(list(_named_models.items()), ref_template=_SCHEMAS + "{model}")
    schemas = found["$defs"]
    # A model that is both read and written gets two names, and the routes know it by neither.
    for (model, _), reference in references.items():
        schemas.setdefault(model.__name__, reference)
    schemas["JobStatus"]["examples"] = [_STATUS_EXAMPLE.model_dump(mode="json")]
    for name, cap in settings.option_caps.items():
        option = schemas["Options-Input"]["properties"][name]
        option.get("anyOf", [option])[0]["maximum"] = cap
    document["components"] = {
        "schemas": schemas,
        "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
    }
    document["security"] = [{"token": []}] if settings.api_token else []
    for path in document["paths"].values():
        for operation in path.values():
            # FastAPI gives every route with a parameter a 422 of its own shape.
            if operation["responses"].get("422", {}).get("description") == "Validation Error":
                del operation["responses"]["422"]
    return document
