import signal
import sys
from typing import NamedTuple

import pytest

from splitroute.producer.cli import main
from tests.cli.shell import Shell


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def shell(tmp_path_factory):
    with Shell(tmp_path_factory.mktemp("shell")) as shell:
        yield shell


@pytest.fixture
def splitroute(monkeypatch, capsys, tmp_path):
    """Run a command in this process, for tests that are not about processes."""
    monkeypatch.chdir(tmp_path)
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["splitroute", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Outcome(ending.value.code, *capsys.readouterr())

    yield run
    for number, handler in handlers.items():
        signal.signal(number, handler)
