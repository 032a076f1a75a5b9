"""A look inside an .xlsx file for what the Excel reader does not tell.

The reader unpacks a sheet into a full grid, so one stray cell or a zip bomb could exhaust memory. It also
shows #N/A as an empty cell, and a number formatted as 007 as 7.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

from ...model import limits
from ..files import refusal
from .sheet import Unreadable, check_size

Position = tuple[int, int]  # row and column, from 0

# Measuring is slow, and a sheet whose cells are all plainly within A1:Z699999 is within the limits.
_NEEDS_MEASURING = (
    re.compile(rb'<c(?! r="[A-Z](?:[0-9]{1,5}|[1-6][0-9]{5})")[\s>]'),
    re.compile(rb":c[\s>]"),
)
_CELL = rb"<(?:\w+:)?c"
_FILLED_CELL_AT = re.compile(_CELL + rb"""\s[^>]*?\br=["']([A-Za-z]+)([0-9]+)["'][^>]*+(?<!/)>""")
_CELL_WITHOUT_ADDRESS = re.compile(_CELL + rb"(?=[\s>])(?![^>]*\br=)")
_ROW_NUMBER = re.compile(rb"""<(?:\w+:)?row\s[^>]*?\br=["']([0-9]+)""")
_SHARED_TEXT = re.compile(rb"""t=["']s["'][^>]*>\s*<(?:\w+:)?v>([0-9]+)""")
_ERROR = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]{,20})')
_BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"(?![^>]* t="str")[^>]*><f[^>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_STYLED_INTEGER = re.compile(rb'<c r="([A-Z]+)([0-9]+)" s="([0-9]+)"(?: t="n")?><v>([0-9]+)</v>')


class Package:
    def __init__(self, data: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in self._archive.infolist()) > limits.MAX_FILE_BYTES:
            raise refusal(f"unpacks to more than the limit of {limits.MAX_FILE_BYTES // 2**20} MiB")
        self._members = {name.lower(): name for name in self._archive.namelist()}
        if "xl/workbook.xml" not in self._members:
            raise refusal("is not an Excel workbook; save it as .xlsx or CSV")
        texts = re.split(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>", self._part("xl/sharedStrings.xml"))
        self._text_lengths = dict(enumerate(map(len, texts)))

    def inspect(self, sheet_name: str) -> dict[Position, str]:
        """Refuse a sheet that is too large. Returns the cells that the reader will get wrong."""
        xml = self._part(self._sheet_path(sheet_name))
        if any(pattern.search(xml) for pattern in _NEEDS_MEASURING):
            rows, columns = _extent(xml)
            check_size(rows, rows * columns)
        if self._repeats_too_much_text(xml):
            raise refusal(f"holds more text than the limit of {limits.MAX_FILE_BYTES // 2**20} MiB")
        cells: dict[Position, str] = {}
        if widths := self._padded_styles():
            for cell in _STYLED_INTEGER.finditer(xml):
                if width := widths.get(int(cell[3])):
                    cells[_position(cell)] = cell[4].decode().zfill(width)
        if b' t="e"' in xml:
            for cell in _ERROR.finditer(xml):
                cells[_position(cell)] = Unreadable(f"holds the error {cell[3].decode()!r}")
        if b"<f" in xml:
            for cell in _BARE_FORMULA.finditer(xml):
                cells[_position(cell)] = Unreadable("is a formula with no result; open and save it in Excel")
        return cells

    def _repeats_too_much_text(self, xml: bytes) -> bool:
        """A text is stored once, but unpacked for each cell that shows it."""
        lengths = self._text_lengths
        if max(lengths.values()) * xml.count(b"v>") <= limits.MAX_FILE_BYTES:
            return False
        return sum(lengths.get(int(use[1]), 0) for use in _SHARED_TEXT.finditer(xml)) > limits.MAX_FILE_BYTES

    def _part(self, path: str) -> bytes:
        member = self._members.get(path.lower())
        return self._archive.read(member) if member else b""

    def _elements(self, path: str, pattern: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(self._part(path) or b"<none/>").findall(pattern)

    def _sheet_path(self, name: str) -> str:
        links = self._elements("xl/_rels/workbook.xml.rels", "*")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        sheets = {sheet.get("name"): sheet for sheet in self._elements("xl/workbook.xml", "{*}sheets/*")}
        [target] = [targets[link] for key, link in sheets[name].items() if key.endswith("}id")]
        return f"xl/{target.lstrip('/').removeprefix('xl/')}"

    def _padded_styles(self) -> dict[int, int]:
        """The styles that show a number with leading zeros, and with how many digits."""
        formats = self._elements("xl/styles.xml", "{*}numFmts/*")
        codes = {entry.get("numFmtId"): entry.get("formatCode", "") for entry in formats}
        styles = self._elements("xl/styles.xml", "{*}cellXfs/*")
        return {
            index: len(code)
            for index, style in enumerate(styles)
            if re.fullmatch("0{2,30}", code := codes.get(style.get("numFmtId"), ""))
        }


def _extent(xml: bytes) -> tuple[int, int]:
    """The rows and columns up to the last cell that holds something."""
    letters, rows = {b""}, 0
    for cell in _FILLED_CELL_AT.finditer(xml):
        letters.add(cell[1])
        rows = max(rows, int(cell[2]))
    columns = max(map(_column_number, letters))
    if _CELL_WITHOUT_ADDRESS.search(xml):  # such cells follow one another, so they are counted
        lines = re.split(rb"<(?:\w+:)?row\b", xml, maxsplit=limits.MAX_TABLE_ROWS + 1)
        rows = max(rows, len(lines) - 1, *(int(row[1]) for row in _ROW_NUMBER.finditer(xml)))
        columns = max(columns, *(len(re.findall(_CELL + rb"\b", line)) for line in lines))
    return rows, columns


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, _column_number(cell[1]) - 1
