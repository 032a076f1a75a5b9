"""Opening users' files, and refusing them by name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ..model import Fault, InputError
from ..model.findings import FindingsError
from ..model.limits import MAX_FILE_BYTES

FilePath = str | os.PathLike[str]


def refusal(cause: str, place: str = "") -> InputError:
    """An error with one fault. `naming` adds the file."""
    return InputError([Fault(place, cause)])


def printable(name: FilePath) -> str:
    """A name as it is, but for control characters and stray bytes, which are spelt out."""
    return "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in os.fspath(name))


@contextmanager
def naming(source: FilePath) -> Iterator[None]:
    """Put the file's name on whatever goes wrong while it is read."""
    try:
        yield
    except FindingsError as error:
        error.source = error.source or printable(source)
        error.args = error.faults, error.source
        error.findings = tuple(
            found.at(source=found.where.source or error.source) for found in error.findings
        )
        raise
    except InputError as error:
        raise InputError(error.faults, error.source or printable(source)) from None
    except OSError as error:
        raise InputError([Fault("", f"cannot be read: {error.strerror}")], printable(source)) from None


def read_bytes(path: FilePath) -> bytes:
    with open(path, "rb") as file:
        # A pipe has no size to ask for, so the reading itself is bounded too.
        if os.fstat(file.fileno()).st_size <= MAX_FILE_BYTES:
            data = file.read(MAX_FILE_BYTES + 1)
            if len(data) <= MAX_FILE_BYTES:
                return data
    raise refusal(f"is larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
