from tests.cli.conftest import splitroute as splitroute
from tests.night.conftest import batch as batch
