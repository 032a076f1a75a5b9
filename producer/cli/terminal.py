"""Text on its way to a terminal."""

import json
import os
import re
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from pydantic import BaseModel

# Control characters steer the terminal, and the others reorder or break the line around them.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: str) -> str:
    """One line of users' text, with whatever a terminal would obey spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(message: str) -> None:
    """Tell the user something on standard error, which keeps standard output for results."""
    try:
        print("\n".join(map(plain, message.split("\n"))), file=sys.stderr, flush=True)
    except OSError:  # Ctrl-C also ends a `tee` that reads this, and the plan must still be written
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send what is written to a stream nowhere from now on, so that no later write or flush fails."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def print_json(model: "BaseModel", *, exclude_none: bool = False) -> None:
    """In ASCII, which means the same under every locale and steers no terminal."""
    print(json.dumps(model.model_dump(mode="json", exclude_none=exclude_none), indent=2), flush=True)
