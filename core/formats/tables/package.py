"""The parts of an .xlsx file, which is refused before the Excel reader sees it if it would fill memory."""

import io
import re
import zipfile
from array import array
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from xml.parsers import expat

from ...model import limits
from ..files import refusal

_MOST_SHEETS = 2_000
_MOST_TEXTS = 1_500_000
_MOST_ELEMENTS = 500_000  # of the styles, or of the list of sheets and names
_MOST_ELEMENTS_BYTES = 32 * 2**20
_MOST_TIMES_PACKED = 100  # real workbooks unpack to about ten times their size
_HARMLESS_BYTES = 8 * 2**20
_MOST_TAGS_PER_BYTE = 20  # real sheets have about one
_HARMLESS_TAGS = 500_000
_CHUNK_BYTES = 2**20

_BOOK, _LINKS, _STYLES = "xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml"
_TEXTS = "xl/sharedstrings.xml"
_OTHER_FORMATS = ("content.xml", "xl/workbook.bin")  # the reader would fall back on .ods or .xlsb
_TEXT_START = re.compile(rb"<(?:[\w.-]{1,20}:)?si[\s/>]")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^<>]*>\s*<v>([0-9]{1,9})""")
_YES = ("1", "true")

_Elements = dict[str, list[dict[str, str]]]


class Package:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        self._most_bytes = min(limits.MAX_FILE_BYTES, max(_HARMLESS_BYTES, _MOST_TIMES_PACKED * len(data)))
        if sum(member.file_size for member in self._archive.infolist()) > self._most_bytes:
            raise refusal(f"unpacks to more than {self._limit}")
        self._most_tags = max(_HARMLESS_TAGS, _MOST_TAGS_PER_BYTE * len(data))
        self._members = {name.lower(): name for name in self._archive.namelist()}
        if _BOOK not in self._members or not self._members.keys().isdisjoint(_OTHER_FORMATS):
            raise refusal("is not an Excel workbook; save it as .xlsx or CSV")
        self._refuse_many_texts()
        self._styles = self._bounded(_STYLES, "styles")
        book = _elements(self._bounded(_BOOK, "sheets and names"))
        self._paths = self._sheet_paths(book["sheets/sheet"])
        self.counts_from_1904 = any(each.get("date1904") in _YES for each in book["workbook/workbookPr"])
        # A program that cannot compute formulas leaves that to Excel, and stores 0 for each meanwhile.
        self.is_uncomputed = any(
            each.get("fullCalcOnLoad") in _YES or each.get("calcOnSave") in ("0", "false")
            for each in book["workbook/calcPr"]
        )

    def sheet_xml(self, name: str) -> bytes:
        xml = self._part(self._paths[name])
        if xml.count(b"<") > self._most_tags:
            raise refusal("has more rows and cells than the limit for a workbook of its size")
        return xml

    def with_sheet_xml(self, name: str, xml: bytes) -> bytes:
        """A workbook in which that sheet has other XML, and no other sheet can be read."""
        with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
            archive.writestr(self._members[self._paths[name]], xml)
            for path in self._members.keys() & {"_rels/.rels", _BOOK, _LINKS, _STYLES, _TEXTS}:
                archive.writestr(self._members[path], self._part(path))
        return file.getvalue()

    def refuse_repeated_text(self, xml: bytes) -> None:
        """A text is stored once, but unpacked for each cell that shows it."""
        lengths = self._text_lengths
        if max(lengths, default=0) * xml.count(b"<v>") > self._most_bytes:
            uses = (int(use[1]) for use in _SHARED_TEXT.finditer(xml))
            if sum(lengths[index] for index in uses if index < len(lengths)) > self._most_bytes:
                raise refusal(f"holds more text than {self._limit}")

    @cached_property
    def padded_styles(self) -> dict[int, int]:
        """The styles that show a number with leading zeros, and with how many digits."""
        if not re.search(rb"""formatCode=["']00+["']""", self._styles):
            return {}
        styles = _elements(self._styles)
        codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles["numFmts/numFmt"]}
        return {
            index: len(code)
            for index, style in enumerate(styles["cellXfs/xf"])
            if re.fullmatch("0{2,30}", code := codes.get(style.get("numFmtId"), ""))
        }

    @property
    def _limit(self) -> str:
        of_size = " for a workbook of its size" * (self._most_bytes < limits.MAX_FILE_BYTES)
        return f"the limit of {self._most_bytes // 2**20} MiB{of_size}"

    def _part(self, path: str) -> bytes:
        return self._archive.read(self._members[path]) if path in self._members else b""

    def _bounded(self, path: str, subject: str) -> bytes:
        if (
            path in self._members
            and self._archive.getinfo(self._members[path]).file_size > _MOST_ELEMENTS_BYTES
        ):
            raise refusal(f"has more {subject} than the limit of {_MOST_ELEMENTS_BYTES // 2**20} MiB")
        xml = self._part(path)
        if xml.count(b"<") - xml.count(b"</") > _MOST_ELEMENTS:
            raise refusal(f"has more {subject} than the limit of {_MOST_ELEMENTS:,} entries")
        return xml

    def _text_chunks(self) -> Iterator[bytes]:
        if _TEXTS in self._members:
            with self._archive.open(self._members[_TEXTS]) as part:
                yield from iter(partial(part.read, _CHUNK_BYTES), b"")

    def _refuse_many_texts(self) -> None:
        count = 0
        for chunk in self._text_chunks():
            count += len(_TEXT_START.findall(chunk)) if b":si" in chunk else chunk.count(b"<si")
            if count > _MOST_TEXTS:
                raise refusal(f"holds more different texts than the limit of {_MOST_TEXTS:,}")

    @cached_property
    def _text_lengths(self) -> Sequence[int]:
        """The bytes that each shared text takes."""
        lengths, tail = array("i", [0]), b""  # the first is of what comes before any text
        for chunk in self._text_chunks():
            xml = tail + chunk
            pieces = _TEXT_START.split(xml) if b":si" in xml else xml.split(b"<si")
            lengths[-1] += len(pieces[0]) - len(tail)
            lengths.extend(map(len, pieces[1:]))
            tail = pieces[-1][-24:]  # may hold the beginning of a tag
        return lengths[1:]

    def _sheet_paths(self, sheets: list[dict[str, str]]) -> dict[str, str]:
        if len(sheets) > _MOST_SHEETS:
            raise refusal(f"has {len(sheets):,} sheets; the limit is {_MOST_SHEETS:,}")
        links = _elements(self._bounded(_LINKS, "parts"))["Relationships/Relationship"]
        targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
        paths = {
            sheet["name"]: f"xl/{targets[link].lstrip('/').removeprefix('xl/')}"
            for sheet in sheets
            for key, link in sheet.items()
            if key.endswith(":id") and link in targets
        }
        if len(set(paths.values())) < len(paths):
            raise ValueError("two sheets are stored in one place")
        return paths


def _elements(xml: bytes) -> _Elements:
    """The attributes of all elements, by the parent's name and their own, as in `sheets/sheet`."""
    found: _Elements = defaultdict(list)
    path = [""]

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition(":")[2])
        found[f"{path[-2]}/{path[-1]}"].append(attributes)

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, lambda _: path.pop()
    parser.Parse(xml or b"<none/>", True)
    return found
