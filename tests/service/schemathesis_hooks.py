"""Teaches schemathesis msgpack, and to leave long waits to other tests."""

import msgpack
import schemathesis


@schemathesis.serializer("application/msgpack")
def as_msgpack(_context, value):
    try:
        return msgpack.packb(value)
    except (OverflowError, TypeError, UnicodeError):
        return repr(value).encode()


@schemathesis.deserializer("application/msgpack")
def from_msgpack(_context, response):
    return msgpack.unpackb(response.content)


@schemathesis.hook
def before_call(_context, case, _arguments):
    if case.path_parameters and isinstance(case.query, dict) and "wait" in case.query:
        try:
            case.query["wait"] = min(float(case.query["wait"]), 0.01)
        except (TypeError, ValueError, OverflowError):
            return
