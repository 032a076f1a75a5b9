"""A planner's own word on what the headers and files are, as `--columns` gives it."""

import json
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ....model import Fault, InputError
from ....model.wording import quoted, suggestion
from ...files import FilePath, naming, read_bytes, refusal
from ...text import decode
from .fields import KINDS
from .names import squeezed

_FILES = (*KINDS, "customers", "distances", "durations")
# What the section `night` settles, which concerns no single column.
NIGHT, FURTHER_ORDERS, STRANDED_ORDERS, ADD_UP = "night", "further_orders", "stranded_orders", "add up"
_CHOICES = {
    FURTHER_ORDERS: ("read", "ignore", ADD_UP),
    "customers": ("ignore",),
    STRANDED_ORDERS: ("nearest depot", "unplanned"),
}
FAR_ORDER, HOWEVER_FAR = "order ", "however far"  # as in `"order B at 5.02, 10" = "however far"`
HIDDEN_ROWS = "hidden rows"  # stands in place of a header, with "read" or "ignore"
_SECTION = re.compile(r"""(?m)^[ \t]*(\[[\w \t"'-]+\])""")


@dataclass(frozen=True)
class ColumnMapping:
    """`headers` has, for each table, pairs of a header and its field. Those under "" are for every table."""

    headers: dict[str, dict[str, str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)  # the file or sheet that holds a table
    source: str = ""
    hidden_rows: dict[str, str] = field(default_factory=dict)  # by table, as `headers`
    choices: dict[str, str] = field(default_factory=dict)  # the section `night`

    def extended(self, kind: str, pairs: dict[str, str], settled: Collection[str]) -> "ColumnMapping":
        """With further lines for a table. Those for the `settled` headers need no column in it."""
        own = self.headers.get(kind, {})
        quiet = {left: right for left, right in own.items() if {squeezed(left), squeezed(right)} & {*settled}}
        strict = {left: right for left, right in own.items() if left not in quiet}
        headers = {"": self.headers.get("", {}) | quiet, kind: strict | pairs}
        return replace(self, headers=self.headers | headers)

    def pairs(self, kind: str) -> dict[str, str]:
        return self.headers.get("", {}) | self.headers.get(kind, {})

    def hidden_rows_of(self, kind: str) -> str:
        return self.hidden_rows.get(kind) or self.hidden_rows.get("", "")


def parse_toml(text: str) -> dict[str, Any]:
    """TOML in which a section may come again, as in pasted answers. A later section's line wins.

    Raises ValueError or RecursionError for other text.
    """
    data = tomllib.loads(_SECTION.sub(r"[\1]", text))  # as arrays of tables, which may repeat
    for name, sections in data.items():
        if isinstance(sections, list) and {*map(type, sections)} == {dict}:
            data[name] = {key: value for section in sections for key, value in section.items()}
    return data


def read_toml(path: FilePath) -> dict[str, object]:
    with naming(path):
        text = decode(read_bytes(path)).content
        try:
            return parse_toml(text)
        except (ValueError, RecursionError) as error:
            raise refusal(f'is not TOML: {error}; a line is written like "Menge" = "demand"') from None


def parse_mapping(data: Mapping[str, object], source: str = "") -> ColumnMapping:
    mapping, faults = ColumnMapping(source=source), []
    for name, section in data.items():
        if not isinstance(section, Mapping):
            name, section = "", {name: section}
        elif name not in (*_FILES, "files", NIGHT):
            hint = suggestion(name, [*_FILES, "files"]) or f"; known are {', '.join(_FILES)} and files"
            faults.append(Fault(quoted(name), f"is no table{hint}"))
            continue
        for key, value in section.items():
            place = f"[{name}] {quoted(key)}" if name else quoted(key)
            if not isinstance(value, str):
                faults.append(Fault(place, f"must be text in quotation marks, not {quoted(value)}"))
            elif name == NIGHT:
                mapping.choices[key] = value
                allowed = (HOWEVER_FAR,) if key.startswith(FAR_ORDER) else _CHOICES.get(key, ())
                if value not in allowed:
                    known = map(_string, allowed or _CHOICES)
                    faults.append(Fault(place, f"must be one of {', '.join(known)}"))
            elif name != "files" and key == HIDDEN_ROWS:
                mapping.hidden_rows[name] = value
                if value not in ("read", "ignore"):
                    faults.append(Fault(place, f'must be "read" or "ignore", not {quoted(value)}'))
            elif name != "files":
                mapping.headers.setdefault(name, {})[key] = value
            elif key in _FILES or value in _FILES:
                mapping.files.update({value: key} if value in _FILES and key not in _FILES else {key: value})
            else:
                faults.append(Fault(place, f"must be one of {', '.join(_FILES)}"))
    if faults:
        raise InputError(faults, source)
    return mapping


def as_toml(kind: str, fields: dict[str, str]) -> str:
    """A section that maps each header to its field."""
    lines = [f"{_string(header)} = {_string(name)}" for header, name in fields.items()]
    return "\n".join([f"[{kind}]", *lines])


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=not text.isprintable())
