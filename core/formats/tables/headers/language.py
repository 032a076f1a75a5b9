"""Other languages, as their words for the English ones that are understood. Each is a file in `languages`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

from .words import DEGREES, LENGTH, MONEY, SPEED, TIME, VOLUME, WEIGHT, words

Glossary = Mapping[str, str]  # the English for each spelling, as `spelling` gives it

_LONGEST_TEXT = 100
_LONGEST_SPELLING = 40
_INTERNATIONAL = {*TIME, *LENGTH, *SPEED, *WEIGHT, *VOLUME, *MONEY, *DEGREES}
_INTERNATIONAL |= {"id", "x", "y", "lat", "lon", "lng", "gps", "max", "cm", "mm", "hh"}
_ACCENT = re.compile("[\u0300-\u036f]")
_TOKEN = re.compile(r"[dc]?m3|wgs84|[0-9]+|[a-z]+|[^\W_a-z0-9]+")
_BRACKET_OR_SIGN = re.compile(r"([(\[][^()\[\]]*[)\]]|[/#№$€£₩])")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


class Translation(NamedTuple):
    text: str
    is_whole: bool  # whether the language has every word


def tokens(text: str) -> list[str]:
    """The words and numbers, without case or accents."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[Nn])\.?[°º]", "o ", text[:_LONGEST_TEXT]))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _ACCENT.sub("", text))
    return _TOKEN.findall(unicodedata.normalize("NFC", text).casefold().replace("œ", "oe"))


def spelling(text: str) -> str:
    return "".join(tokens(text))


class Language:
    """The sections of its file are described in docs/reference/headers.md."""

    def __init__(self, data: dict[str, Any]) -> None:
        self.name: str = data["name"]
        self._data = data
        self._compounds: bool = data.get("compounds", False)
        self._endings = ["", *_spellings(data.get("endings", ""))]
        self._joining = set(_spellings(data.get("joining", "")))
        self.also_english = set(_spellings(data.get("also_english", "")))
        self._glossaries: dict[tuple[str, ...], Glossary] = {}

    def listed(self, key: str) -> list[str]:
        """A list at the top of the file, in lower case but otherwise as it is written."""
        return [each.strip().casefold() for each in self._data.get(key, "").split(",") if each]

    def glossary(self, *sections: str) -> Glossary:
        """The words of these sections, such as `cells.flag`. A later one overrules an earlier one."""
        if sections not in self._glossaries:
            merged: dict[str, str] = {}
            for section in sections:
                group, _, topic = section.partition(".")
                entries = self._data.get(group, {}).get(topic, {}) if topic else self._data.get(group, {})
                merged |= {own: english for english, each in entries.items() for own in _spellings(each)}
            self._glossaries[sections] = merged
        return self._glossaries[sections]

    def translate(self, text: str, section: str) -> Translation:
        """A header of that kind of table, or a name of `files`. Brackets and unknown words stay."""
        pieces, is_whole = [], len(text) <= _LONGEST_TEXT
        for index, part in enumerate(_BRACKET_OR_SIGN.split(text[:_LONGEST_TEXT])):
            if index % 2 == 0:
                english, is_known = self._in_english(tokens(part), self.glossary("units", "words", section))
                is_whole &= is_known
            elif len(part) > 1:
                glossary = self.glossary("words", section, "units")
                inside = (self._in_english(tokens(each), glossary)[0] for each in part.split("/"))
                english = f"({'/'.join(inside)})"
            else:
                english = part
            pieces.append(english)
        return Translation(" ".join(filter(None, pieces)), is_whole)

    def _in_english(self, parts: list[str], glossary: Glossary) -> tuple[str, bool]:
        """The reading with the fewest unknown words and then the fewest words, and whether all are known."""
        letters = "".join(parts)
        starts, position = {}, 0
        for part in parts:
            starts[position] = part
            position += len(part)
        # By how far it has got: its unknown words, its cost and its English.
        best: dict[int, tuple[int, int, tuple[str, ...]]] = {0: (0, 0, ())}
        for start in range(len(letters)):
            if start not in best:
                continue
            steps = []
            if part := starts.get(start, ""):
                end = start + len(part)
                if part in self._joining and end < len(letters):
                    steps.append((end, 0, 1, ""))
                steps.append((end, int(part not in _INTERNATIONAL and not part.isdecimal()), 3, part))
            for stop in range(start + 1, min(start + _LONGEST_SPELLING, len(letters)) + 1):
                if letters[start:stop] not in glossary:
                    continue
                for ending in self._endings:
                    end = stop + len(ending)
                    may_end = self._compounds or end in starts or end == len(letters)
                    if may_end and letters.startswith(ending, stop) and not (ending and stop in starts):
                        steps.append((end, 0, 2 + bool(ending), glossary[letters[start:stop]]))
            unknown, cost, before = best[start]
            for end, is_unknown, price, english in steps:
                way = unknown + is_unknown, cost + price, (*before, english)
                if end not in best or way[:2] < best[end][:2]:
                    best[end] = way
        unknown, _, found = best[len(letters)]
        return " ".join(filter(None, found)), not unknown


def _spellings(listed: str) -> list[str]:
    """`Kapazität` is also typed `Kapazitaet`."""
    both = f"{listed},{listed.lower().translate(_UMLAUTS)}" if re.search("(?i)[äöü]", listed) else listed
    return [own for each in both.split(",") if (own := spelling(each))]


@cache
def languages() -> tuple[Language, ...]:
    """They are read when the first word is met that English does not explain."""
    found = sorted(files(__package__).joinpath("languages").iterdir(), key=lambda file: file.name)
    texts = (file.read_text(encoding="utf-8") for file in found if file.name.endswith(".toml"))
    return tuple(Language(tomllib.loads(text)) for text in texts)


@cache
def in_any_language(section: str) -> Glossary:
    return {own: english for each in languages() for own, english in each.glossary(section).items()}


@lru_cache(maxsize=4096)
def cell_in_english(topic: str, text: str) -> str:
    """The English for a whole cell, by the section `cells.<topic>` of any language, or else the cell."""
    if len(text) > _LONGEST_SPELLING or not text[:1].isalpha():
        return text
    return in_any_language(f"cells.{topic}").get(spelling(text), text)


@lru_cache(maxsize=4096)
def marks_under(header: str) -> Glossary:
    """The signs, in lower case, that say yes or no where a header has their language's script."""
    signs = (sign for sign in header[:_LONGEST_TEXT] if not sign.isascii())
    scripts = {unicodedata.name(sign, "").partition(" ")[0].casefold() for sign in signs}
    return {
        mark: word
        for language in (languages() if scripts else ())
        if not scripts.isdisjoint(language.listed("script"))
        for word in ("yes", "no")
        for mark in language.listed(f"{word}_marks")
    }


@lru_cache(maxsize=4096)
def unit_in_english(text: str) -> str:
    """`Std.` is `hours`. Any other text stays as it is."""
    return text if text in _INTERNATIONAL else in_any_language("units").get(spelling(text), text)


@lru_cache(maxsize=1024)
def name_in_english(name: str) -> str:
    """The name of a file or a sheet, in the language that has a table's name in it and most of its words."""
    own, found = {word + ending for word in words(name) for ending in ("", "s")}, []
    for language in languages():
        english = language.translate(name, "files").text
        tables = set(language.glossary("files").values())
        if not tables.isdisjoint(set(english.split()) - own):
            found.append((len(own.intersection(english.split())), english))
    return min(found)[1] if found else name
