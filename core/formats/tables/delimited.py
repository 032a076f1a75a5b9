"""Tables saved as text, with commas, semicolons, tabs or bars between the cells."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from ...model.findings import Where, warning
from ..files import refusal
from ..text import decode
from .headers.header import HEADER_WITHIN_ROWS, Likeness, best_row, likeness_to_header
from .sheet import Sheet, check_size

_DELIMITERS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_SPACE_AFTER_QUOTE = re.compile(r'" +')
_SAMPLE_LENGTH = 100_000
_MOST_COLUMNS = 20_000  # Excel has 16,384


def read_sheet(
    data: bytes, source: str, encoding: str | None, likeness: Likeness = likeness_to_header
) -> Sheet:
    text, delimiter, guessed = text_of(data, encoding, likeness)
    sheet = Sheet(source, [], delimiter)
    for cells, flaw in _records(text.split("\n"), delimiter):
        if flaw:
            sheet.flaws[len(sheet.rows)] = flaw
        sheet.rows.append(cells)
    if guessed:
        sheet.warnings.append(warning("guessed_encoding", Where(source=source), encoding=guessed))
    return sheet


def text_of(data: bytes, encoding: str | None, likeness: Likeness) -> tuple[str, str, str | None]:
    """The rows' text, their delimiter, and the code page if guessed. Raises InputError past a limit."""
    text, guessed = decode(data, encoding)
    if hint := _EXCEL_HINT.match(text):
        text, delimiter = text[hint.end() :], hint[1]
    else:
        delimiter = _delimiter(text, likeness)
    check_size(text.count("\n"), text.count(delimiter))
    end = -1
    while end < len(text):  # only a line that is this long can be too wide
        start = text.rfind("\n", end + 1, end + 1 + _MOST_COLUMNS) + 1 or end + 1
        end = text.find("\n", start) % (len(text) + 1)
        if text.count(delimiter, start, end) >= _MOST_COLUMNS:
            raise refusal(f"has a row with more than the limit of {_MOST_COLUMNS:,} cells")
    return text, delimiter, guessed


def loose_rows(text: str, delimiter: str) -> Iterator[list[Any]]:
    """The rows one at a time, to be counted. Stray quotes are not looked for, and may end them early."""
    with suppress(csv.Error):
        yield from _reader((line[0] for line in re.finditer(".+\n?|\n", text)), delimiter)


def _delimiter(text: str, likeness: Likeness) -> str:
    """The one that yields the best header. Counting them would be misled by titles and decimal commas."""
    lines = text[:_SAMPLE_LENGTH].split("\n")[:HEADER_WITHIN_ROWS]
    return max(
        _DELIMITERS,
        key=lambda delimiter: best_row([cells for cells, _ in _records(lines, delimiter)], likeness)[0],
    )


def _records(lines: list[str], delimiter: str) -> Iterator[tuple[list[Any], str]]:
    """Each row's cells, and its flaw. A quote that is never closed costs its own row and no other."""
    start = 0
    while start < len(lines):
        origin = start
        reader = _reader((f"{lines[index]}\n" for index in range(origin, len(lines))), delimiter)
        try:
            for cells in reader:
                end = origin + reader.line_num
                if cells and (end > start + 1 or "\n" in cells[-1]):
                    _check_quotes(lines[start:end], delimiter)
                yield cells, ""
                start = end
        except csv.Error:
            yield (
                _told_apart(lines[start], delimiter),
                'has a quotation mark (") that is not closed, or a cell that is far too long',
            )
            start += 1


def _told_apart(line: str, delimiter: str) -> list[str]:
    """The cells of a line with a stray quote. Those that are quoted properly stay whole."""
    mark = re.escape(delimiter)
    found = re.findall(f' *(?:"((?:[^"]|"")*+)" *|([^{mark}]*)){mark}', line + delimiter)
    return [whole.replace('""', '"') or bare.strip('" ') for whole, bare in found]


def _check_quotes(lines: list[str], delimiter: str) -> None:
    list(_reader((_SPACE_AFTER_QUOTE.sub('"', line) for line in lines), delimiter, strict=True))


def _reader(lines: Iterator[str], delimiter: str, *, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
