from tests.cli.conftest import shell, splitroute  # noqa: F401
