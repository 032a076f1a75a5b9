"""The parts of an upload, and what each may hold."""

import asyncio
import re
from collections.abc import AsyncGenerator, Collection, Mapping
from typing import Annotated, Any
from urllib.parse import unquote_to_bytes

from pydantic import Field, RootModel, model_validator
from python_multipart.multipart import parse_options_header
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartException, MultiPartParser

from ....core.formats import json_file
from ....core.formats.night import mapping_of
from ....core.formats.tables.headers.mapping import parse_toml
from ....core.formats.text import decode
from ....core.model import Fault, InputError
from ....core.model.findings import FindingsError, findings_of
from ....core.model.parsing import quoted
from ...night import model
from ...night.changes import Changes, NamedFiles, parse_changes, parsed
from ...night.sentences import SENTENCES
from ..bodies import Body
from ..submissions import within_caps

NIGHT_PARTS = ("files", "options", "columns", "edits")
REPLAN_PARTS = ("changes", "late_orders", *NIGHT_PARTS)

_MOST_FILES = 1000
_MOST_TEXT_BYTES = 2**23
_CHUNK_BYTES = 2**20
_MOST_EDITS = 10_000
_LONGEST_NAME_BYTES = 250
_EXTENDED_NAME = re.compile(rb"""(?i); *filename\* *= *"?([\w-]*)'[\w-]*'([^;"]*)""")


class NightOptions(model.NightOptions):
    """How a night is read and planned. `time_limit` and `iterations` are for each depot."""

    _within_caps = model_validator(mode="before")(within_caps)


class CellEdits(RootModel[Annotated[list[model.CellEdit], Field(max_length=_MOST_EDITS)]]):
    """Mends rows without another export."""


class Form:
    """Any part may come as a file or as plain text, but the tables need their files' names."""

    def __init__(self, body: Body, known: Collection[str]) -> None:
        self._parts = asyncio.run(_parts_of(body))
        if unknown := dict.fromkeys(name for name, _, _ in self._parts if name not in known):
            cause = f"is no part of this form; known are {', '.join(known)}"
            raise InputError(Fault(quoted(name), cause) for name in unknown)

    def files(self, part: str) -> NamedFiles:
        """Only late orders may have one name twice, as each of those files adds to the ones before."""
        files: NamedFiles = []
        for name, path, content in self._parts:
            if name != part or not (path or content):  # a browser sends an empty part for no choice
                continue
            file = _file_name(path or "")
            if not file:
                raise InputError([Fault(part, "needs each file's name; with curl, write files=@orders.csv")])
            if part != "late_orders" and any(file.casefold() == other.casefold() for other, _ in files):
                raise InputError([Fault(part, f"has two files named {quoted(file)}")])
            files.append((file, content))
        return files

    def changes(self, caps: Mapping[str, int]) -> Changes:
        """Give all of the form's parts as changes. Raises InputError."""
        given = self.data("options")
        options = parsed(NightOptions, {} if given is None else given, "options", caps)
        parts = {
            "options": options.model_dump(mode="json", exclude_unset=True),
            "files": self.files("files"),
            "late_orders": self.files("late_orders"),
            "columns": self._columns(),
            "edits": parsed(CellEdits, self.data("edits") or [], "edits").root,
        }
        return parse_changes(self.data("changes") or {}).model_copy(update=parts)

    def data(self, part: str) -> Any:
        """Give a part's JSON, or None if the part is missing or empty."""
        text = self._text(part)
        try:
            return json_file.load(text) if text else None
        except InputError as error:
            raise InputError([Fault(part, f"must be JSON: {error.faults[0]}")]) from None

    def _columns(self) -> dict[str, Any] | None:
        """Give the mapping of headers, as TOML or as JSON."""
        if not (text := self._text("columns")):
            return None
        if text.startswith("{"):
            return mapping_of(self.data("columns"))
        try:
            columns = parse_toml(text)
        except (ValueError, RecursionError) as error:
            cause = f'is neither TOML nor JSON: {error}; a line is written like "Menge" = "demand"'
            raise InputError([Fault("columns", cause)]) from None
        return mapping_of(columns)

    def _text(self, part: str) -> str:
        contents = [content for name, _, content in self._parts if name == part]
        if len(contents) > 1:
            raise InputError([Fault(part, "is given more than once")])
        if contents and len(contents[0]) > _MOST_TEXT_BYTES:
            raise InputError([Fault(part, f"is larger than the limit of {_MOST_TEXT_BYTES // 2**20} MiB")])
        try:
            return decode(contents[0]).content.strip() if contents and contents[0].strip() else ""
        except InputError as error:
            raise FindingsError([found.at(source=part) for found in findings_of(error)], SENTENCES) from None


class _Parser(MultiPartParser):
    """Some clients name a file only by `filename*`, which the standard parser takes for no name."""

    def on_headers_finished(self) -> None:
        part = self._current_part
        disposition = part.content_disposition or b""
        extended = _EXTENDED_NAME.search(disposition)
        if extended and b"filename" not in parse_options_header(disposition)[1]:
            charset = "latin-1" if extended[1].lower() == b"iso-8859-1" else "utf-8"
            name = _file_name(unquote_to_bytes(extended[2]).decode(charset, "replace")).replace('"', '\\"')
            part.content_disposition = b'%s; filename="%s"' % (disposition, name.encode())
        super().on_headers_finished()


async def _parts_of(body: Body) -> list[tuple[str, str | None, bytes]]:
    """Each part's name, its file's name if it has one, and its content."""

    async def stream() -> AsyncGenerator[bytes, None]:
        for start in range(0, len(body.content), _CHUNK_BYTES):  # so that the body is not copied whole
            yield bytes(body.content[start : start + _CHUNK_BYTES])

    # The parser would take a body that is cut short for a shorter table.
    boundary = parse_options_header(body.media_type)[1].get(b"boundary", b"")
    if b"--%s--" % boundary not in body.content:
        raise InputError([Fault("body", "is not a whole multipart form")])
    headers = Headers({"content-type": body.media_type})
    parser = _Parser(headers, stream(), max_files=_MOST_FILES, max_part_size=_MOST_TEXT_BYTES)
    try:
        form = await parser.parse()
    except (MultiPartException, ValueError) as error:
        raise InputError([Fault("body", f"is not a form that can be read: {error}")]) from None
    try:
        return [
            (name, None, part.encode()) if isinstance(part, str) else (name, part.filename, await part.read())
            for name, part in form.multi_items()
        ]
    finally:
        await form.close()


def _file_name(path: str) -> str:
    """Give the last part of a path, made fit to name a file."""
    name = path.replace("\\", "/").rpartition("/")[2]
    name = "".join(sign if sign.isprintable() and sign != ":" else "_" for sign in name)
    return name.encode()[-_LONGEST_NAME_BYTES:].decode(errors="ignore") if name.strip(". ") else ""
