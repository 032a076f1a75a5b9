"""Which row of a sheet is its header."""

import re
from collections.abc import Callable, Collection, Sequence
from functools import partial

from ..notation import readings
from .mapping import ColumnMapping
from .names import squeezed
from .translation import is_known, known_abroad

HEADER_WITHIN_ROWS = 100
_MOST_CELLS = 200  # that are looked at in a row
_LONGEST_HEADER = 200
_WORDS = re.compile(r"\s*[^\W\d][^;|\t]{0,60}")

Likeness = Callable[[Sequence[object]], int]


def likeness_to_header(cells: Sequence[object], mapped: Collection[str] = ()) -> int:
    """How many headers that are understood a row has. `mapped` are the planner's own, squeezed."""
    texts = {cell[:_LONGEST_HEADER] for cell in cells[:_MOST_CELLS] if isinstance(cell, str)}
    known = {squeezed(text) for text in texts if any(map(str.isalpha, text)) and is_known(text)}
    known |= {squeezed(text) for text in texts if mapped and squeezed(text) in mapped}
    if len(known) < 3 and any(map(_is_number, cells[:_MOST_CELLS])):
        return 0  # a row of data may well hold a word such as `Depot` or `van`
    wordy = [text for text in texts if _WORDS.fullmatch(text)]
    if len(known) < 3 and len(wordy) > 2 and (abroad := known_abroad(wordy)) > 2:
        return abroad
    return len(known)


def header_likeness(mapping: ColumnMapping) -> Likeness:
    names = {squeezed(name) for pairs in mapping.headers.values() for pair in pairs.items() for name in pair}
    return partial(likeness_to_header, mapped=names - {""})


def best_row(rows: Sequence[Sequence[object]], likeness: Likeness) -> tuple[tuple[int, int], int]:
    """A score, and the row's index. If hardly a header is understood, the widest row of words wins."""
    scores = []
    for row in rows[:HEADER_WITHIN_ROWS]:
        known, filled = likeness(row), [cell for cell in row[:_MOST_CELLS] if str(cell).strip()]
        wordy = len(filled) > 1 and not any(map(_is_number, filled))
        scores.append((known if known > 1 else 0, 0 if known > 1 else len(filled) * wordy or known))
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def _is_number(cell: object) -> bool:
    return isinstance(cell, float) or bool(readings(str(cell)[:_LONGEST_HEADER].strip()))
