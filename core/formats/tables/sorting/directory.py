"""The depots table, and the depot that a cell of another table names."""

from collections import Counter, defaultdict
from itertools import islice

from ....model import limits
from ....model.wording import quoted, suggestion
from ...files import naming, refusal
from .. import cells
from ..headers.phrases import parts_of
from ..places import located
from ..sentences import refused
from ..table import MOST_BAD_ROWS, Row, Table
from .entries import Entries
from .share import Share

_MOST_SUGGESTIONS = 20


class Directory:
    def __init__(self, entries: Entries) -> None:
        self.shares: dict[str, Share] = {}
        self.strays = Share()  # the rows that belong to no depot
        self._aliases: dict[str, set[str]] = defaultdict(set)
        self._hints: dict[str, str] = {}
        table = entries.table
        with naming(table.source):
            for row in located(table):
                name = row.values.get("id")
                share = self.strays if name is None else self.shares.setdefault(name, Share(name))
                share.add(table, row, entries.of(row))
                if len(self.shares) > limits.MAX_DEPOTS:
                    raise refusal(f"has more than the limit of {limits.MAX_DEPOTS:,} depots")
            if not self.shares:
                raise refusal("has no depot with an id")
        for name in self.shares:
            self._aliases[name.casefold()].add(name)
        ids, english = set(self._aliases), dict(zip(table.header, table.english, strict=True))
        for name, share in self.shares.items():  # other tables may call a depot by its name
            for header, text in (item for depot in share.entries["depots"] for item in depot.info.items()):
                if "name" in parts_of(english.get(header, header)) and text.casefold() not in ids:
                    self._aliases[text.casefold()].add(name)

    def home(self, table: Table, row: Row) -> Share | None:
        """The depot that a row names, or the strays if that is no depot. None if it names none."""
        if "depot" in row.faults:
            return next(iter(self.shares.values())) if len(self.shares) == 1 else self.strays
        if "depot" not in row.values:
            return None
        if name := self.known(row.values["depot"]):
            return self.shares[name]
        return None if table.reject(row, "depot", self.no_such_depot(row.values["depot"])) else self.strays

    def refuse_masses_of_strays(self, table: Table) -> None:
        """Raises InputError if most rows of a large table name no known depot."""
        column, lines = table.used.get("depot"), table.sheet.rows
        if not (column and column.strict and len(lines) > MOST_BAD_ROWS):
            return
        if not any(
            self._is_stray(cell)
            for line in lines[table.header_row :: 97]
            for cell in line[column.index :][:1]
        ):
            return
        counts = Counter(table.cells(column.index))
        strays = {
            cell: count
            for cell, count in islice(counts.items(), MOST_BAD_ROWS)
            if cell != column.header and self._is_stray(cell)
        }
        if sum(strays.values()) > max(MOST_BAD_ROWS, len(lines) // 2):
            cell = max(strays, key=strays.__getitem__)
            row = next(number for number, line in enumerate(lines, 1) if cell in line[column.index :][:1])
            cause = self.no_such_depot(cells.as_shown(cell))
            raise refused("too_many_bad_rows", table.at(column.index, row), cause=cause, most=MOST_BAD_ROWS)

    def _is_stray(self, cell: object) -> bool:
        name = cells.as_shown(cell)
        return not (self.known(name) or all(map(self.known, cells.as_names(name))))

    def known(self, name: str) -> str | None:
        if name in self.shares:
            return name
        return min(alike) if len(alike := self._aliases.get(name.casefold(), set())) == 1 else None

    def no_such_depot(self, name: str) -> str:
        if name not in self._hints and len(self._hints) < _MOST_SUGGESTIONS:
            self._hints[name] = suggestion(name, self.shares)
        return f"there is no depot {quoted(name)}{self._hints.get(name, '')}"
