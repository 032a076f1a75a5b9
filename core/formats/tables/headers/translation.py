"""A table's headers in English. Its language is the one that most of its headers are in."""

from collections.abc import Sequence
from functools import lru_cache

from .fields import AXES, KINDS, POINTS
from .language import Language, languages, spelling
from .measures import measure_of
from .names import named
from .phrases import meanings, parts_of
from .programs import in_plain_words
from .words import words

_MOST_HEADERS = 200
_LONGEST_KNOWN = 100


@lru_cache(maxsize=4096)
def is_known(text: str) -> bool:
    """Whether some table understands this header in English."""
    if len(text) > _LONGEST_KNOWN or not any(map(str.isalpha, text)):
        return False
    return measure_of(text).is_usual or any(named(kind, text) or meanings(kind, text) for kind in KINDS)


def known_abroad(texts: Sequence[str]) -> int:
    """How many of these headers are understood, in the language that explains the most."""
    return max(
        sum(is_known(text) or is_known(_translated(language, "orders", text)[0]) for text in texts)
        for language in languages()
    )


def is_complete(kind: str, names: Sequence[str]) -> bool:
    """Whether English headers give the id and the amount that a table must have."""
    fields = {_field(kind, name) for name in names}
    if kind != "depots" and fields.isdisjoint(("demand", "capacity")):
        return "id" in fields and any(measure_of(name).is_usual for name in names)
    return "id" in fields


def in_english(kind: str, header: Sequence[str], *, is_complete: bool) -> list[str]:
    """Each header in the English that is understood, or else as it is typed."""
    names = _from_abroad(kind, header, is_complete)
    given = {_role(kind, name) for name in names[:_MOST_HEADERS]}
    for index, name in enumerate(names[:_MOST_HEADERS]):
        plain = in_plain_words(kind, name)
        # A program's header only fills a gap: beside `qty`, a `size` is no demand.
        if _role(kind, plain) not in {*given, "", "id"} and not _role(kind, name):
            names[index] = plain
    return names


def _role(kind: str, name: str) -> str:
    """The field, with one name for all that give the amount or the place, and the number of a window."""
    field = _field(kind, name)
    if field in ("demand", "capacity") or (not field and kind != "depots" and measure_of(name).is_usual):
        return "amount"
    if field in (*AXES, *POINTS):
        return "place"
    return field + "".join(str(each.number) for each in meanings(kind, name)[:1] if each.number > 1)


def _from_abroad(kind: str, header: Sequence[str], is_complete: bool) -> list[str]:
    """A table that `is_complete` without a translation gets one only if most of it is in that language."""
    texts = [text for text in header[:_MOST_HEADERS] if any(map(str.isalpha, text))]
    strange = [text for text in texts if not is_known(text)]
    if not strange:
        return [*header]

    def merit(language: Language) -> tuple[int, int, bool]:
        votes = sum(_speaks_for(language, kind, text, is_complete) for text in strange)
        names = _all_translated(language, kind, texts) if votes else []
        fields = {_field(kind, name) for name in names} - {""}
        return votes, len(fields), "id" in fields

    language = max(languages(), key=merit)
    english = sum(is_known(text) and not _translated(language, kind, text)[1] for text in texts)
    names = [*_all_translated(language, kind, header[:_MOST_HEADERS]), *header[_MOST_HEADERS:]]
    if is_complete:  # `Client` stays the id that it is in English
        names = [text if named(kind, text) else name for text, name in zip(header, names, strict=True)]
    gained = {_role(kind, name) for name in names[:_MOST_HEADERS]} - {_role(kind, text) for text in texts}
    return (
        names if merit(language)[0] > (english if is_complete and "place" not in gained else 0) else [*header]
    )


@lru_cache(maxsize=4096)
def header_in_english(kind: str, text: str) -> str:
    """A single header in any language that has all its words, for what is only asked or shown."""
    if is_known(text):
        return text
    spoken = (language for language in languages() if _speaks_for(language, kind, text, is_complete=True))
    return next((_translated(language, kind, text)[0] for language in spoken), text)


def _speaks_for(language: Language, kind: str, text: str, is_complete: bool) -> bool:
    english, is_whole = _translated(language, kind, text)
    shared = language.also_english if is_complete else set()
    own = {
        word.removesuffix("s") for word in words(text) if shared.isdisjoint((word, word.removesuffix("s")))
    }
    return is_whole and not own <= {word.removesuffix("s") for word in words(english)}


@lru_cache(maxsize=8192)
def _translated(language: Language, kind: str, text: str) -> tuple[str, bool]:
    english, is_whole = language.translate(text, kind)
    if words(english) == words(text) or (is_known(text) and not is_whole):
        return text, is_whole
    # `Número de pedido` gives `no order`, which is known by name the other way round.
    phrase, bracket, unit = english.partition(" (")
    turned = " ".join(reversed(phrase.split())) + bracket + unit
    return turned if named(kind, turned) and not named(kind, english) else english, is_whole


def _all_translated(language: Language, kind: str, header: Sequence[str]) -> list[str]:
    """What a word means `alone` holds unless another column is that field: `Breite` may be a width."""
    names = [_translated(language, kind, text)[0] for text in header]
    alone = [language.glossary("alone").get(spelling(text)) for text in header]
    others = [name for name, meaning in zip(names, alone, strict=True) if not meaning]
    taken = {_field(kind, name) for name in others}
    if not taken.isdisjoint((*AXES, "lat_lon", "lon_lat")) or any(
        "height" in parts_of(name) for name in others
    ):
        taken |= {*AXES, *POINTS}
    return [
        meaning if meaning and _field(kind, meaning) not in taken else name
        for name, meaning in zip(names, alone, strict=True)
    ]


def _field(kind: str, name: str) -> str:
    match = named(kind, name) or next(iter(meanings(kind, name)), None)
    return match.field if match else ""
