"""What the HTTP service and its client agree on: media types, the token's form, and the shape of errors."""

import re
from typing import Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from ..core.jobs.errors import (
    JobNotFoundError,
    JobStateError,
    KeyConflictError,
    NewerFormatError,
    NoPlanYetError,
    OutdatedError,
    QueueFullError,
    UnavailableError,
)
from ..core.model import Fault, InputError, SplitrouteError

JSON = "application/json"
MSGPACK = "application/msgpack"
LONGEST_WAIT_SECONDS = 600
LONGEST_PROXIED_WAIT_SECONDS = 50  # nginx ends a request after 60 s of silence


class Kind(NamedTuple):
    """A kind of error: its status, what the Client raises for it, and the field that is always to blame."""

    status: int
    raises: type[SplitrouteError]
    meaning: str
    field: str = ""


# An exception is sent under the first code that raises it.
KINDS = {
    "bad_input": Kind(422, InputError, "The input cannot be used; `faults` names each field."),
    "not_found": Kind(404, JobNotFoundError, "There is no such job or batch.", "id"),
    "key_conflict": Kind(409, KeyConflictError, "The key already stands for other content.", "key"),
    "no_plan_yet": Kind(409, NoPlanYetError, "The job has no plan so far.", "id"),
    "outdated": Kind(409, OutdatedError, "The night has a newer revision, which the message names.", "id"),
    "wrong_state": Kind(409, JobStateError, "The job's state does not allow it.", "id"),
    "queue_full": Kind(429, QueueFullError, "The queue is at its limit; try again after `Retry-After`."),
    "unavailable": Kind(503, UnavailableError, "Redis, or the road server, is away or full."),
    "newer_format": Kind(503, NewerFormatError, "A later release stored the data."),
    "unauthorized": Kind(401, UnavailableError, "The bearer token is missing or wrong."),
    "forbidden": Kind(403, UnavailableError, "No token is set, and the request may be a foreign page's."),
    "no_such_route": Kind(404, UnavailableError, "The service has nothing at this path."),
    "wrong_method": Kind(405, UnavailableError, "The path takes the methods in `Allow`."),
    "too_slow": Kind(408, UnavailableError, "The body stopped arriving."),
    "too_large": Kind(413, InputError, "The body is past the limit."),
    "wrong_media_type": Kind(415, InputError, "The body is not declared as a type that the route takes."),
    "internal": Kind(500, SplitrouteError, "A fault in the service, which its log describes."),
}


class FieldFault(BaseModel):
    field: str = Field(description="A place in the body, a parameter or a header.")
    cause: str


class Error(BaseModel):
    code: Literal[tuple(KINDS)] = Field(description="For programs.")  # type: ignore[valid-type]
    message: str = Field(description="For people.")
    faults: list[FieldFault] = Field(description="Empty if no part of the request is to blame.")

    @classmethod
    def of(cls, error: SplitrouteError) -> Self:
        code = next((code for code, kind in KINDS.items() if isinstance(error, kind.raises)), "internal")
        if isinstance(error, InputError):
            # The message keeps the id that follows a place; programs want the bare path.
            faults = [(place.partition(" (id ")[0] or "body", cause) for place, cause in error.faults]
        else:
            faults = [(KINDS[code].field, str(error))] if KINDS[code].field else []
        listed = [FieldFault(field=field, cause=cause) for field, cause in faults]
        return cls(code=code, message=str(error), faults=listed)

    @classmethod
    def about(cls, code: str, field: str, cause: str) -> Self:
        return cls(code=code, message=f"{field}: {cause}", faults=[FieldFault(field=field, cause=cause)])

    def as_exception(self) -> SplitrouteError:
        raises = KINDS[self.code].raises
        if raises is InputError:
            return InputError(Fault(fault.field, fault.cause) for fault in self.faults)
        return raises(self.message)


class ErrorReply(BaseModel):
    """The body of every reply with a status of 400 or above."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"error": Error.about("bad_input", "instance.depot", "is missing").model_dump()},
            ]
        }
    )

    error: Error


def clean_token(token: str, place: str) -> str:
    """The token without the line end that a secret's file often has. It must be fit for a header."""
    token = token.strip()
    if not re.fullmatch(r"[!-~]([ -~]*[!-~])?", token):
        raise InputError([Fault(place, "must be made of ASCII letters, digits and punctuation")])
    return token
