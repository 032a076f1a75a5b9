"""The same field of many models at once."""

from collections.abc import Mapping, Sequence
from operator import countOf, itemgetter
from typing import Any

from pydantic import BaseModel


class Columns(dict[str, list[Any]]):
    """Each field's values in the models' order, gathered when they are first asked for.

    A loop over the models is several times as slow, since Python has no fast path to pydantic's attributes.
    """

    def __init__(self, models: Sequence[BaseModel]) -> None:
        self._models = models
        self._rows = [model.__dict__ for model in models]

    def __missing__(self, field: str) -> list[Any]:
        column = self[field] = [row[field] for row in self._rows]
        return column

    def in_use(self, defaults: Mapping[str, Any]) -> set[str]:
        """Some of these fields. Each of the others has its default throughout, as most do."""
        given = set().union(*[model.__pydantic_fields_set__ for model in self._models])
        # Pydantic does not know of a default that was changed in place, or that a subclass has replaced.
        if unset := [field for field in defaults if field not in given]:
            values_of = itemgetter(*unset)
            if countOf(map(values_of, self._rows), values_of(defaults)) < len(self._rows):
                return set(defaults)
        return defaults.keys() & given
