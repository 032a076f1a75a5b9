"""Where `splitroute up` leaves its address for the other commands."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .locks import read_if_locked, take_lock
from .processes import EmbeddedError

_ADDRESS_FILE = "up.url"


def home_folder() -> Path:
    if chosen := os.environ.get("SPLITROUTE_HOME"):
        return Path(chosen)
    return Path(os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state"), "splitroute")


def find_running_url() -> str | None:
    """The Redis URL of this user's `splitroute up`, if it is running."""
    return read_if_locked(home_folder() / _ADDRESS_FILE) or None


def refuse_if_running() -> None:
    if find_running_url():
        raise EmbeddedError(_refusal())


@contextmanager
def announced(url: str) -> Iterator[None]:
    """Be the one that `find_running_url` finds, or raise EmbeddedError if there is another."""
    home = home_folder()
    home.mkdir(mode=0o700, parents=True, exist_ok=True)
    with take_lock(home / _ADDRESS_FILE, _refusal()) as file:
        file.truncate(0)
        file.write(url)
        file.flush()
        yield


def _refusal() -> str:
    return f"`splitroute up` is already running in {home_folder()}; a second needs its own SPLITROUTE_HOME"
