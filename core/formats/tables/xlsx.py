"""A look inside a sheet of an .xlsx file for what the Excel reader does not tell.

The reader unpacks a sheet into a full grid, so one stray cell could exhaust memory. It shows #N/A as an empty
cell and a number formatted as 007 as 7, and says nothing of hidden rows and columns.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from ..files import refusal
from .package import Package
from .sheet import Position, Unreadable, check_size

_HARMLESS_CELLS = 500_000  # that a grid may span, however few are filled
_MOST_CELLS_PER_FILLED = 10
_WIDEST_SHEET = 16_384
_NO_RESULT = Unreadable("is a formula with no result; open and save it in Excel")

_PREFIX = re.compile(rb"(</?)[\w.-]+:")
_UNUSUAL = (
    re.compile(rb'<c(?! r="[A-Z]{1,3}[1-9][0-9]{0,8}")[\s>/]'),
    re.compile(rb'<row(?! r="[0-9]{1,9}")[\s>/]'),
)
_ROW_OR_CELL = re.compile(rb"<(row|c)(?=[\s>/])([^<>]*)>")
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]{1,18})["']""")
_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^<>]*+(?<!/)>(?!</c>)')
_ERROR = re.compile(rb'<c r="([A-Z]+)([0-9]+)"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>(?:[^<]*</f>)?)?<v>([^<]{,20})')
_DOUBTFUL_FORMULA = re.compile(
    rb'<c r="([A-Z]+)([0-9]+)"([^<>]*+)>\s*<f[^<>]*+>(?:[^<]*+</f>)?\s*(<v ?/>|<v>(0|0\.0+)?</v>)?\s*</c>'
)
_STYLED_INTEGER = re.compile(rb'<c r="([A-Z]+)([0-9]+)" s="([0-9]+)"(?: t="n")?><v>([0-9]+)</v>')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+)([1-9][0-9]{0,8}):([A-Z]+)([1-9][0-9]{0,8})"')
_HIDDEN = rb'[^<>]*? (?:hidden="(?:1|true)"|%s="0(?:\.0+)?")'
_HIDDEN_ROW = re.compile(rb'<row r="([0-9]+)"' + _HIDDEN % b"ht" + rb"[^<>]*+(?<!/)>")
_HIDDEN_COLUMNS = re.compile(
    rb'<col(?=[^<>]* min="([0-9]{1,9})")(?=[^<>]* max="([0-9]{1,9})")' + _HIDDEN % b"width"
)


class SheetXml:
    """Raises InputError if the sheet is past a limit."""

    def __init__(self, package: Package, name: str) -> None:
        self._package, self._xml = package, _in_usual_spelling(package.sheet_xml(name))
        package.refuse_repeated_text(self._xml)

    def packed(self) -> tuple[bytes, list[Position]] | None:
        """If the cells lie far apart: XML that has them one below the other, and where each belongs."""
        xml, filled = self._xml, self._xml.count(b"</c>")
        harmless = max(_HARMLESS_CELLS, _MOST_CELLS_PER_FILLED * filled)
        if not _beyond(min(harmless // 26, 700_000)).search(xml):  # measuring is slow
            return None
        last_row = max((int(cell[2]) for cell in self._cells()), default=0)
        columns = {letters: _column_number(letters) for letters in {cell[1] for cell in self._cells()}}
        span = last_row * max(columns.values(), default=0)
        check_size(last_row, span)
        if span <= harmless:
            return None
        positions, pieces = [], [b"<worksheet><sheetData>"]
        for number, cell in enumerate(self._cells(), 1):
            positions.append((int(cell[2]) - 1, columns[cell[1]] - 1))
            content = xml[cell.end(2) : xml.index(b"</c>", cell.end())]
            if b"<c " in content:
                raise ValueError("a cell is not closed")
            pieces.append(b'<row><c r="A%d%s</c></row>' % (number, content))
        if sum(dict(sorted(positions)).values()) > 4 * harmless:  # up to the last cell of each row
            raise refusal("has more empty cells in its rows than the limit; delete what is far to the right")
        return b"".join([*pieces, b"</sheetData></worksheet>"]), positions

    def corrections(self) -> Iterator[tuple[Position, str]]:
        """The cells that the reader gets wrong."""
        xml = self._xml
        if widths := self._package.padded_styles:
            for cell in _STYLED_INTEGER.finditer(xml):
                if width := widths.get(int(cell[3])):
                    yield _position(cell), cell[4].decode().zfill(width)
        if b' t="e"' in xml:
            for cell in _ERROR.finditer(xml):
                yield _position(cell), Unreadable(f"holds the error {cell[3].decode()!r}")
        if b"<f" in xml:
            for cell in _DOUBTFUL_FORMULA.finditer(xml):
                is_zero, is_empty_text = cell[5], cell[4] and b't="str"' in cell[3]
                if not (is_zero or is_empty_text) or self._package.is_uncomputed:
                    yield _position(cell), _NO_RESULT

    def hidden_rows(self) -> list[int]:
        """By a filter or by hand. Their indices."""
        if b"hidden=" not in self._xml and b' ht="0' not in self._xml:
            return []
        return [int(number) - 1 for number in _HIDDEN_ROW.findall(self._xml)]

    def hidden_columns(self) -> list[tuple[int, int]]:
        """Ranges of their indices."""
        spans = _HIDDEN_COLUMNS.findall(self._xml, 0, max(self._xml.find(b"<sheetData"), 0))
        return [(int(first) - 1, int(last)) for first, last in spans[:_WIDEST_SHEET]]

    def merged(self) -> list[tuple[Position, Position]]:
        """The first and the last cell of each merged range."""
        start = max(self._xml.rfind(b"</sheetData>"), 0)
        return [
            ((int(top) - 1, _column_number(left) - 1), (int(bottom) - 1, _column_number(right) - 1))
            for left, top, right, bottom in _MERGED.findall(self._xml, start)
        ]

    def _cells(self) -> Iterator[re.Match[bytes]]:
        return _FILLED_CELL.finditer(self._xml)


def _beyond(rows: int) -> re.Pattern[bytes]:
    """Finds a cell past column Z or past that many rows, rounded down to their first digit."""
    digits = str(rows)
    within = f"[0-9]{{1,{len(digits) - 1}}}|[0-{int(digits[0]) - 1}][0-9]{{{len(digits) - 1}}}"
    return re.compile(f'<c r="(?![A-Z](?:{within})")'.encode())


def _in_usual_spelling(xml: bytes) -> bytes:
    """As Excel writes it: without prefixes, and with its address first in each row and cell."""
    if b":c>" in xml or b":sheetData" in xml:
        xml = _PREFIX.sub(rb"\1", xml)
    if not any(pattern.search(xml) for pattern in _UNUSUAL):
        return xml
    row = column = 0

    def addressed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given, rest = _ADDRESS.search(tag[2]), _ADDRESS.sub(b"", tag[2]).replace(b"'", b'"')
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, 0
            return b'<row r="%d"%s>' % (row, rest)
        column = _column_number(given[1]) if given else column + 1
        return b'<c r="%s%d"%s>' % (_letters(column), int(given[2]) if given else row, rest)

    return _ROW_OR_CELL.sub(addressed, xml)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + letter - ord("A") + 1
    return number


@lru_cache(maxsize=_WIDEST_SHEET)
def _letters(number: int) -> bytes:
    return _letters((number - 1) // 26) + bytes([ord("A") + (number - 1) % 26]) if number else b""


def _position(cell: re.Match[bytes]) -> Position:
    return int(cell[2]) - 1, _column_number(cell[1]) - 1
