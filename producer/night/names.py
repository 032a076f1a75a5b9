"""File names for depots: safe on Linux, macOS and Windows, and never the same for two."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence

_MAX_BYTES = 120
_FORBIDDEN = frozenset('/\\:*?"<>|')
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


def file_stems(names: Sequence[str]) -> list[str]:
    """Keep each name where possible. A changed one ends in a digest, so it is the same every night."""
    stems, taken = [""] * len(names), set()
    # Names that need no change choose first, so that no changed name can take their place.
    for index, name in sorted(enumerate(names), key=lambda entry: (_safe(entry[1]) != entry[1], entry[1])):
        safe = _safe(name)
        marked = f"{safe}-{hashlib.sha256(name.encode(errors='surrogatepass')).hexdigest()[:6]}"
        stem, repeat = (name if safe == name else marked), 1
        while _folded(stem) in taken:
            stem = marked if repeat == 1 else f"{marked}-{repeat}"
            repeat += 1
        taken.add(_folded(stem))
        stems[index] = stem
    return stems


def _safe(name: str) -> str:
    safe = "".join(char if char.isprintable() and char not in _FORBIDDEN else "_" for char in name)
    safe = safe.encode()[:_MAX_BYTES].decode(errors="ignore")
    # A leading dot hides a file, a dash reads as a flag, and the rest would start a formula in the summary.
    safe = safe.lstrip(". -=+@").rstrip(". ") or "depot"
    return f"_{safe}" if _DEVICE.match(safe) else safe


def _folded(stem: str) -> str:
    """Give what is left of a name on a file system that ignores letter case and how accents are composed."""
    return unicodedata.normalize("NFD", stem.upper().casefold())
