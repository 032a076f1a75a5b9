"""What is guessed of a column, and the columns of the night that a guess may draw on."""

from typing import NamedTuple

from ..headers.fields import FIELDS
from ..headers.measures import measure_of
from ..table import Table
from .contents import Contents

# The targets of one or more columns.
Reading = dict[Contents, str]

OPPOSITE = {"orders": "vehicles", "vehicles": "orders", "depots": ""}
_MOST_COLUMNS = 200


class Guess(NamedTuple):
    holds: str  # what kind of values the column has
    readings: list[Reading]  # the likeliest first
    samples: list[str] | None = None  # if some values are more telling than the first


class NightColumns:
    """By kind of table. A table that the night lacks has no columns."""

    def __init__(self, tables: dict[str, Table]) -> None:
        self._unused = {kind: free_columns(table) for kind, table in tables.items()}
        self._used = {
            kind: {key: Contents(table, column.index) for key, column in table.used.items()}
            for kind, table in tables.items()
        }

    def unused(self, kind: str) -> list[Contents]:
        return self._unused.get(kind, [])

    def used(self, kind: str, field: str) -> list[Contents]:
        return [column for key, column in self._used.get(kind, {}).items() if key.partition("#")[0] == field]


def free_columns(table: Table) -> list[Contents]:
    """The unused columns that have no target in the mapping, and no role such as joining two tables."""
    spoken_for = table.columns.mapped | table.columns.roles
    unmapped = [index for index in table.unused() if index not in spoken_for]
    return [Contents(table, index) for index in unmapped[:_MOST_COLUMNS]]


def read_alone(column: Contents, *targets: str) -> list[Reading]:
    """One reading for each target that the column's table has a field for."""
    return [
        {column: target}
        for target in targets
        if target.partition(" ")[0].rstrip("_123456789") in FIELDS[column.kind] or measure_of(target).is_usual
    ]
