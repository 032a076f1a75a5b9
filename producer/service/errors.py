"""Errors that only the service has."""

from collections.abc import Mapping

from ..http_protocol import Error


class RefusedError(Exception):
    """A request that is turned away before it reaches the backend."""

    def __init__(self, code: str, field: str, cause: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(code, field, cause, headers)
        self.error = Error.about(code, field, cause)
        self.headers = headers or {}
