"""What a depot is called where it has no id of its own."""

from ..headers.language import name_in_english
from ..headers.phrases import parts_of

DEPOT = "Depot"  # the id of one that has none
_DEPOT_WORDS = {"depot", "depots", "warehouse", "hub", "dc", "yard", "base", "origin", "start"}
_BEFORE_THOSE = {"main", "central", "the", "our"}


def is_called_depot(text: str) -> bool:
    """`Depot`, `Main warehouse` and `Depot North` are. The shop `Home Depot` is not."""
    parts = [part for part in parts_of(name_in_english(text[:100])) if part not in _BEFORE_THOSE]
    return 0 < len(parts) <= 3 and parts[0].rstrip("0123456789") in _DEPOT_WORDS
