"""A table's cells as a file holds them, before any has a meaning."""

from dataclasses import dataclass, field

from ...model import limits
from ..files import refusal


@dataclass
class Sheet:
    source: str
    rows: list[list[object]]  # with the empty ones, so that an index gives the row's number
    delimiter: str = ""  # of a text file
    flaws: dict[int, str] = field(default_factory=dict)  # why a row could not be split, by index
    merged: list[tuple[int, range]] = field(default_factory=list)  # a column, and rows that share a cell
    warnings: list[str] = field(default_factory=list)


class Unreadable(str):
    """A cell with no value to use, such as #N/A. The text says why."""


def check_size(rows: int, cells: int) -> None:
    if rows > limits.MAX_TABLE_ROWS:
        raise refusal(f"has {rows:,} rows; the limit is {limits.MAX_TABLE_ROWS:,}")
    if cells > limits.MAX_TABLE_CELLS:
        raise refusal(f"spans {cells:,} cells; the limit is {limits.MAX_TABLE_CELLS:,}")
