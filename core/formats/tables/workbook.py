"""Tables saved by Excel, as .xlsx or the older .xls."""

import datetime
import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from xml.parsers.expat import ExpatError

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from ...model import InputError
from ...model.wording import quoted
from ..files import naming, refusal
from . import xls
from .merged import merges_in
from .package import Package
from .sheet import Position, Sheet
from .xlsx import SheetXml

_XLSX_MARK = b"PK\x03\x04"
_XLS_MARK = b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    EOFError,
    LookupError,
    ValueError,
    RuntimeError,
)
_LARGEST_EMPTY_BYTES = 2**16
_DAY_ZERO_OF_1904 = datetime.datetime(1904, 1, 1)
_DAY_ZERO = datetime.datetime(1899, 12, 31)

_Rows = list[list[Any]]


def recognises(data: bytes) -> bool:
    return data.startswith((_XLSX_MARK, _XLS_MARK))


def is_empty(data: bytes) -> bool:
    """Whether it is a file without bytes, or a workbook without cells."""
    if recognises(data) and len(data) <= _LARGEST_EMPTY_BYTES:
        with suppress(InputError):
            book = Workbook(data, "")
            return not any(map(book.is_filled, [*book.sheet_names, *book.hidden_names]))
    return not data


class Workbook:
    """`sheet_names` are the sheets of cells that its user sees, and `hidden_names` the other ones."""

    def __init__(self, data: bytes, source: str) -> None:
        self._source = source
        with _reading(source):
            self._package = Package(data) if data.startswith(_XLSX_MARK) else None
            hidden = [] if self._package else xls.inspect(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self._hidden_in_xls = dict(zip(self._book.sheet_names, hidden, strict=False))
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheet_names = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        self.hidden_names = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def source_of(self, name: str) -> str:
        return f"{self._source}, sheet {quoted(name)}"

    def is_filled(self, name: str) -> bool:
        """Whether any cell of the sheet holds something. It is much quicker than reading them."""
        with _reading(self.source_of(name)):
            if self._package is None:
                return self._book.get_sheet_by_name(name).height > 0
            xml = self._package.sheet_xml(name)
            return any(end in xml for end in (b"</v>", b":v>", b"is>", b"</f>", b":f>"))

    def sheet(self, name: str) -> Sheet:
        sheet = Sheet(self.source_of(name), [])
        with _reading(sheet.source):
            if self._package:
                self._read_xlsx(self._package, name, sheet)
            else:
                grid = self._book.get_sheet_by_name(name)
                sheet.rows = _without_1904([*map(list, grid.to_python(skip_empty_area=False))])
                sheet.merged = merges_in(sheet.rows, grid.merged_cell_ranges or [])
                hidden = self._hidden_in_xls.get(name, xls.Hidden())
                sheet.hidden_rows, sheet.hidden_columns = hidden.rows, hidden.columns
        sheet.hidden_rows = [index for index in sheet.hidden_rows if 0 <= index < len(sheet.rows)]
        return sheet

    def _read_xlsx(self, package: Package, name: str, sheet: Sheet) -> None:
        xml = SheetXml(package, name)
        rows: _Rows = []
        if packed := xml.packed():
            book = CalamineWorkbook.from_filelike(io.BytesIO(package.with_sheet_xml(name, packed[0])))
            cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for position, [cell] in zip(packed[1], cells, strict=False):
                if cell != "":
                    _put(rows, position, cell)
        else:
            rows = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for position, cell in xml.corrections():
            _put(rows, position, cell)
        sheet.rows = _without_1904(rows) if package.counts_from_1904 else rows
        sheet.merged = merges_in(rows, xml.merged())
        sheet.hidden_rows = xml.hidden_rows()
        sheet.hidden_columns = xml.hidden_columns()


def _put(rows: _Rows, position: Position, cell: object) -> None:
    row, column = position
    rows += [[]] * (row + 1 - len(rows))  # one list for all, as they may be a million
    line = rows[row] = rows[row] or []
    line += [""] * (column + 1 - len(line))
    line[column] = cell


def _without_1904(rows: _Rows) -> _Rows:
    """A time past 24:00 comes as one of its calendar's first days, and only the usual calendar is known."""
    for line in filter(None, rows):
        for column, cell in enumerate(line):
            if isinstance(cell, datetime.date) and (cell.year, cell.month) == (1904, 1):
                line[column] = _DAY_ZERO + (datetime.datetime.fromisoformat(str(cell)) - _DAY_ZERO_OF_1904)
    return rows


@contextmanager
def _reading(source: str) -> Iterator[None]:
    with naming(source):
        try:
            yield
        except InputError:
            raise
        except PasswordError:
            raise refusal("is protected by a password; save a copy without one") from None
        except _DAMAGE as error:
            raise refusal(f"is damaged, or is no Excel workbook: {quoted(str(error))}") from None
