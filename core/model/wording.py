"""The words that messages about bad input are made of."""

from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches

from .values import whole

Location = tuple[str | int, ...]
Objections = Iterator[tuple[Location, str]]

LONGEST_QUOTE = 60
# Words that spelling alone would not lead to the right field.
_SYNONYMS = {
    "quantity": "demand",
    "qty": "demand",
    "latitude": "lat",
    "longitude": "lon",
    "lng": "lon",
    "name": "id",
    "orders": "customers",
    "fleet": "vehicles",
    "matrix": "distances",
    "penalty": "unserved_penalty",
    "type": "kind",
    "start_depot": "depot",
    "wage": "cost_per_hour",
    "range": "max_distance",
}


def quoted(value: object) -> str:
    """A user's value, short and with no control characters, for a message."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int) and abs(value) > 10**LONGEST_QUOTE:
        return "so long a number"
    text = repr(whole(value) if isinstance(value, float) else value)
    return text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, if any is near."""
    by_folded = {name.casefold(): name for name in known}
    word = word[:LONGEST_QUOTE].casefold()
    nearest = get_close_matches(_SYNONYMS[word] if _SYNONYMS.get(word) in by_folded else word, by_folded, n=1)
    return f"; did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""
