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
    if isinstance(case.query, dict) and "wait" in case.query:
        case.query["wait"] = shortened(case.query["wait"])


def shortened(wait):
    if isinstance(wait, list):
        return [shortened(each) for each in wait]
    try:
        return min(float(wait), 0.01)
    except (TypeError, ValueError, OverflowError):
        return wait
