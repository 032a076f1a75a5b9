"""The same field of many models at once."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel


class Columns(dict[str, list[Any]]):
    """Each field's values in the models' order, gathered when they are first asked for.

    A loop over the models is several times as slow, since Python has no fast path to pydantic's attributes.
    """

    def __init__(self, models: Sequence[BaseModel]) -> None:
        self._rows = [model.__dict__ for model in models]
        # Any other field has its default throughout, as most do.
        self.given: set[str] = set().union(*[model.__pydantic_fields_set__ for model in models])

    def __missing__(self, field: str) -> list[Any]:
        if field in self.given:
            self[field] = [row[field] for row in self._rows]
        else:
            self[field] = [row[field] for row in self._rows[:1]] * len(self._rows)
        return self[field]
