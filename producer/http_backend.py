"""The cluster behind an HTTP service."""

import re
import secrets
import time
from collections.abc import Sequence
from typing import Any, TypeVar

import httpx
import msgpack
from pydantic import BaseModel, ValidationError

from ..core.jobs.errors import JobNotFoundError, UnavailableError
from ..core.jobs.record import BatchStatus, JobPage, JobStatus, Overview
from ..core.model import Fault, InputError, Instance, Plan, SplitrouteError
from .backend import MAX_KEY_LENGTH, Submission
from .http_protocol import MSGPACK, ErrorReply, clean_token

_Reply = TypeVar("_Reply", bound=BaseModel)

_CONNECT_SECONDS = 5
_REPLY_SECONDS = 30
_LONGEST_TURN_SECONDS = 25  # of a wait: some load balancers end a request after 30 s of silence
# A large instance takes a while to check or to send, and much longer if its roads are fetched.
_INSTANCE_SECONDS = 1800


Form = list[tuple[str, tuple[str | None, bytes]]]  # each part's name, its file's name if any, and its content


class _Accepted(BaseModel):
    id: str


class HttpBackend:
    def __init__(self, url: str, token: str | None) -> None:
        headers = {"Accept": MSGPACK, "Content-Type": MSGPACK}
        if token:
            headers["Authorization"] = f"Bearer {clean_token(token, 'token')}"
        self._url = _parse_url(url)
        # Every waiting thread holds a connection.
        unlimited = httpx.Limits(max_connections=None)
        self._http = httpx.Client(base_url=self._url, headers=headers, limits=unlimited)

    def submit(self, submission: Submission) -> JobStatus:
        body = msgpack.packb(_plain(submission))
        return self._ask(JobStatus, "POST", "/v1/jobs", _INSTANCE_SECONDS, content=body)

    def submit_batch(self, submissions: Sequence[Submission], key: str | None = None) -> BatchStatus:
        body = msgpack.packb(
            {"jobs": [_plain(submission) for submission in submissions], "key": _sendable(key)}
        )
        return self._ask(BatchStatus, "POST", "/v1/batches", _INSTANCE_SECONDS, content=body)

    def status(self, job_id: str, wait: float = 0) -> JobStatus:
        deadline = time.monotonic() + wait
        while True:
            # The service answers early when it stops, and after its own longest wait.
            turn = min(max(0, deadline - time.monotonic()), _LONGEST_TURN_SECONDS)
            path = _job_path(job_id)
            status = self._ask(JobStatus, "GET", path, turn + _REPLY_SECONDS, params={"wait": turn})
            if status.state.finished or not time.monotonic() < deadline:
                return status

    def find(self, key: str) -> JobStatus | None:
        return next(iter(self._ask(JobPage, "GET", "/v1/jobs", params={"key": _sendable(key)}).jobs), None)

    def batch_status(self, batch_id: str) -> BatchStatus:
        return self._ask(BatchStatus, "GET", f"/v1/batches/{_path_step(batch_id, 'batch')}")

    def jobs(self, limit: int, after: str | None = None) -> JobPage:
        params = {"limit": limit} if after is None else {"limit": limit, "after": _sendable(after)}
        return self._ask(JobPage, "GET", "/v1/jobs", params=params)

    def plan(self, job_id: str) -> Plan:
        return self._ask(Plan, "GET", f"{_job_path(job_id)}/plan")

    def instance(self, job_id: str) -> Instance:
        return self._ask(Instance, "GET", f"{_job_path(job_id)}/instance", _INSTANCE_SECONDS)

    def cancel(self, job_id: str) -> JobStatus:
        return self._ask(JobStatus, "POST", f"{_job_path(job_id)}/cancel")

    def retry(self, job_id: str) -> JobStatus:
        return self._ask(JobStatus, "POST", f"{_job_path(job_id)}/retry")

    def set_time_limit(self, job_id: str, seconds: float) -> JobStatus:
        return self._ask(JobStatus, "POST", f"{_job_path(job_id)}/time-limit", params={"seconds": seconds})

    def delete(self, job_id: str) -> None:
        response = self._send("DELETE", _job_path(job_id), _REPLY_SECONDS)
        if response.status_code != httpx.codes.NO_CONTENT:
            raise self._error_in(response)

    def overview(self) -> Overview:
        return self._ask(Overview, "GET", "/v1/overview")

    def submit_night(self, parts: Form, key: str | None, parent: str | None = None) -> BatchStatus:
        """Send the form of a night or, with a `parent`, of changes to that revision."""
        path = "/v1/nights" if parent is None else f"{_night_path(parent)}/replan"
        headers: dict[str, Any] = {"Content-Type": f"multipart/form-data; boundary={secrets.token_hex(16)}"}
        if key is not None:
            headers["Idempotency-Key"] = (_sendable(key) or "").encode()
        return self._ask(BatchStatus, "POST", path, _INSTANCE_SECONDS, files=parts, headers=headers)

    def night_archive(self, revision_id: str) -> bytes:
        response = self._send("GET", f"{_night_path(revision_id)}/archive", _INSTANCE_SECONDS)
        if not response.is_success:
            raise self._error_in(response)
        return response.content

    def dispatch_night(self, revision_id: str) -> None:
        self._ask(_Accepted, "POST", f"{_night_path(revision_id)}/dispatch", _INSTANCE_SECONDS)

    def close(self) -> None:
        self._http.close()

    def _ask(
        self, model: type[_Reply], method: str, path: str, seconds: float = _REPLY_SECONDS, **request: Any
    ) -> _Reply:
        response = self._send(method, path, seconds, **request)
        if not response.is_success:
            raise self._error_in(response)
        return self._read(model, response)

    def _send(self, method: str, path: str, seconds: float, **request: Any) -> httpx.Response:
        timeout = httpx.Timeout(seconds, connect=_CONNECT_SECONDS)
        try:
            return self._http.request(method, path, timeout=timeout, **request)
        except httpx.HTTPError as error:
            raise UnavailableError(f"cannot reach the service at {self._url}: {error}") from None

    def _error_in(self, response: httpx.Response) -> SplitrouteError:
        try:
            error = self._read(ErrorReply, response).error
        except UnavailableError as foreign:
            return self._error_of_a_proxy(response) or foreign
        if response.status_code == httpx.codes.UNAUTHORIZED:
            advice = "give its token (`token=`, SPLITROUTE_API_TOKEN)"
            return UnavailableError(f"the service at {self._url} refuses this client: {advice}")
        return error.as_exception()

    def _error_of_a_proxy(self, response: httpx.Response) -> SplitrouteError | None:
        proxy = f"a proxy in front of {self._url}"
        match response.status_code:
            case httpx.codes.REQUEST_ENTITY_TOO_LARGE:
                size = f"{len(response.request.content):,} bytes"
                cause = (
                    f"has {size}, which is more than {proxy} takes; raise its limit (client_max_body_size)"
                )
                return InputError([Fault("body", cause)])
            case httpx.codes.REQUEST_URI_TOO_LONG:
                return InputError([Fault("key", f"makes a longer address than {proxy} takes")])
            case httpx.codes.GATEWAY_TIMEOUT:
                advice = "the request may still take effect; raise the proxy's timeout (proxy_read_timeout)"
                return UnavailableError(f"{proxy} has stopped waiting for the service: {advice}")
        return None

    def _read(self, model: type[_Reply], response: httpx.Response) -> _Reply:
        try:
            return model.model_validate(msgpack.unpackb(response.content))
        except (ValidationError, ValueError):
            answer = f"{response.status_code} {response.reason_phrase}"
            raise UnavailableError(
                f"{self._url} answers {answer}, and not as a splitroute service would"
            ) from None


def _parse_url(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
    except httpx.InvalidURL:
        url = httpx.URL()
    if not url.host or url.userinfo or url.query:
        cause = "must be like https://host:port, with the token apart (`token=`, SPLITROUTE_API_TOKEN)"
        raise InputError([Fault("the service's URL", cause)])
    return url


def _plain(submission: Submission) -> dict[str, object]:
    # The key goes in the body, since a header cannot carry every text.
    return {
        "instance": submission.instance.model_dump(mode="json", exclude_defaults=True),
        "options": submission.options.model_dump(mode="json", exclude_defaults=True),
        "key": _sendable(submission.key),
    }


def _sendable(text: str | None) -> str | None:
    """A key may come from a file name that is not Unicode, or be too long for a URL as well as for a key."""
    return text and text[: MAX_KEY_LENGTH + 1].encode(errors="backslashreplace").decode()


def _job_path(job_id: str) -> str:
    return f"/v1/jobs/{_path_step(job_id, 'job')}"


def _night_path(revision_id: str) -> str:
    return f"/v1/nights/{_path_step(revision_id, 'batch')}"


def _path_step(name: str, noun: str) -> str:
    """No id has other characters, and some of them would lead to another route."""
    if not re.fullmatch(r"[0-9A-Za-z_-]{1,100}", name):
        raise JobNotFoundError(f"there is no {noun} {name[:60]!r}")
    return name
