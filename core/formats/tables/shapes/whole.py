"""A sheet of orders that takes in the cells of other tables, in its own columns and units."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace

from .. import cells
from ..columns import INFO, Column
from ..headers.fields import AXES, POINTS, Value
from ..headers.names import named, squeezed
from ..loads import PER_UNIT
from ..remarks import target_of
from ..sheet import Assembly, Piece, Sheet, Unreadable
from ..table import Row, Table
from ..times import Calendar, numbers_among
from .rows import filled_rows

PLACE_KEYS = (*AXES, *POINTS)
_NUMBERS = (Value.NUMBER, Value.DURATION, Value.PRICE)
_TIMES = (Value.TIME_OF_DAY, Value.PERIODS)
_QUANTITIES = ("demand", "pickup_quantity", "min_delivery", "lot_size")
_PER_QUANTITY = ("service_time_per_unit", "unserved_penalty", PER_UNIT)
_AXES_OF = {"x_y": ("x", "y"), "lon_lat": ("lon", "lat"), "lat_lon": ("lat", "lon")}


class Whole:
    """`sheet` is a copy of the table's own, which it may change."""

    def __init__(self, table: Table, sheet: Sheet) -> None:
        self.table, self.sheet = table, sheet
        self.header, self.used = [*table.header], dict(table.used)
        parts = vars(sheet.assembly or Assembly())
        self.assembly = sheet.assembly = Assembly(**{name: copy(part) for name, part in parts.items()})
        own = {index: (index, header) for index, header in enumerate(self.header)}
        self.assembly.pieces.setdefault(sheet.source, Piece("orders", own))
        self.assembly.english |= zip(table.header, table.english, strict=False)
        if "id" in table.used:  # no column that is added may take its place
            self.assembly.pairs[table.used["id"].header] = "id"

    def column_for(self, piece: Table, index: int, key: str | None, taken: Collection[int]) -> int:
        """The column that takes the piece's. It is added if there is none."""
        twin = self._twin(key, piece.used[key]) if key else None
        if key and twin and twin.detail == piece.used[key].detail:
            return twin.index
        header, target = piece.header[index], piece.columns.mapped.get(index)
        spellings, used = [*map(_spelling, self.header)], {column.index for column in self.used.values()}
        own = spellings.index(_spelling(header)) if _spelling(header) in spellings else None
        if own is not None and (own in used or own in taken):
            header, own = f"{header} ({len(self.header) + 1})", None
            target = target_of(key, piece.used[key]) if key else INFO
        elif (
            not key
            and (match := named("orders", piece.english[index]))
            and match.field in (*self.used, "demand")
        ):
            target = target or INFO
        if own is None:
            own = len(self.header)
            self.header.append(header)
            self.assembly.english[header] = piece.english[index]
            if target:
                self.assembly.pairs[header] = target
        if key:
            self.used.setdefault(key, replace(piece.used[key], index=own))
        return own

    def add_span(self, key: str) -> None:
        """Add an empty column for a field of periods."""
        header = f"{key} ({len(self.header) + 1})"
        self.used[key] = Column(len(self.header), header, Value.PERIODS, strict=True)
        self.header.append(header)
        self.assembly.pairs[header] = key

    def widen(self) -> None:
        """Give the sheet the columns that were added. A row with too many cells still has too many."""
        width, rows = len(self.table.header), self.sheet.rows
        if (added := len(self.header) - width) == 0:
            return
        for number, line in filled_rows(self.table):
            if rows[number - 1]:
                rows[number - 1] = [
                    *line[:width],
                    *[""] * (width + added - min(len(line), width)),
                    *line[width:],
                ]
        header = rows[self.table.header_row - 1]
        rows[self.table.header_row :] = [
            [] if line == header else line for line in rows[self.table.header_row :]
        ]
        rows[self.table.header_row - 1] = [*header, *self.header[width:]]

    def _twin(self, key: str, column: Column) -> Column | None:
        """A weight in tonnes belongs with one in kg."""
        if key in self.used or " " not in key or not column.unit:
            return self.used.get(key)
        alike = (own for name, own in self.used.items() if name.startswith(key.partition(" ")[0] + " "))
        return next((own for own in alike if own.unit and own.unit.dimension == column.unit.dimension), None)


class Copier:
    """Gives a piece's rows as cells of the whole, so that each reads there as it does in its own table.

    `alike` has columns that are known to belong together, and `ratio` is how many units of the whole's
    quantities one of the piece's is.
    """

    def __init__(
        self, whole: Whole, piece: Table, kind: str, alike: dict[int, int | None], ratio: float = 1
    ) -> None:
        self._whole, self._piece, self._ratio = whole, piece, ratio
        self._keys = {column.index: key for key, column in piece.used.items()}
        self._own_place = [key for key in piece.used if key in PLACE_KEYS]
        has_place = any(key in whole.used for key in PLACE_KEYS)
        self.columns: dict[int, int] = {}  # by the whole's
        for index in sorted({*self._keys, *piece.unused(), *alike}):
            key = self._keys.get(index)
            if index in alike:
                if (own := alike[index]) is not None:
                    self.columns[own] = index
            elif piece.header[index] and not (has_place and key in PLACE_KEYS):
                self.columns[whole.column_for(piece, index, key, self.columns)] = index
        self.place = {key: whole.used[key] for key in PLACE_KEYS if key in whole.used and self._own_place}
        for key, column in self.place.items():
            self.columns[column.index] = piece.used.get(key, piece.used[self._own_place[0]]).index
        origins = {own: (index, piece.header[index]) for own, index in self.columns.items()}
        whole.assembly.pieces[piece.source] = Piece(kind, origins, piece.sheet.rows)
        whole.assembly.settled |= {squeezed(header) for header in piece.header}

    def cells_of(self, row: Row, dates: Mapping[tuple[int, object], str] | None = None) -> dict[int, object]:
        """The cells that are not empty, by the whole's column. `row` has its coordinates taken apart.

        `dates` has what stands for some cells, by the piece's column and the cell.
        """
        line, copied = self._piece.sheet.rows[row.number - 1], {}
        for own, index in self.columns.items():
            key = self._keys.get(index, "")
            if index < len(line) and cells.as_shown(line[index]) and key not in PLACE_KEYS:
                copied[own] = self._cell(row, key, own, line[index]) if key else line[index]
                if dates:
                    copied[own] = dates.get((index, line[index]), copied[own])
        return copied | self._units_of(copied) | self._place_of(row)

    def _units_of(self, copied: dict[int, object]) -> dict[int, object]:
        """Numbers were converted to the whole's units, so the columns of units must say those."""
        units: dict[int, object] = {}
        own_of = {index: own for own, index in self.columns.items()}
        for target in (each for each in self._whole.used.values() if each.index in copied):
            index = self.columns[target.index]
            holder = self._whole.table.columns.unit_columns.get(target.index)
            theirs = self._piece.columns.unit_columns.get(index)
            if holder or theirs:
                key = self._keys.get(index)
                unit = target.unit or (self._piece.used[key].unit if key else None)
                name = unit.name if unit and (target.unit or target.value is Value.NUMBER) else ""
                places = [holder.index if holder else None, own_of.get(theirs.index) if theirs else None]
                units |= {place: name for place in places if place is not None}
        return units

    def _cell(self, row: Row, key: str, own: int, cell: object) -> object:
        if key in row.faults:
            return Unreadable(row.faults[key])
        column, value = self._piece.used[key], row.values.get(key)
        target = next((each for each in self._whole.used.values() if each.index == own), column)
        # Its own column has told whether `8.30` is a time. Dates are left to the night's calendar.
        if value is not None and column.value in _TIMES and not Calendar([cell]).days:
            if column.strict and target.strict and not (column.unit or target.unit) and numbers_among([cell]):
                return cell  # minutes in both, which may yet be asked about
            if column.value is Value.TIME_OF_DAY:
                return clock(value)
            return "; ".join("-".join(map(clock, period)) for period in value)
        if column.value is Value.FLAG and value is not None:  # an `X` is no only in some languages
            return "yes" if value else "no"
        if column.value not in _NUMBERS or value is None:
            return cell
        if " " in key and column.unit and target.unit:
            value *= column.unit.size / target.unit.size
        if key in _QUANTITIES:
            value *= self._ratio
        elif key.startswith(_PER_QUANTITY):
            value /= self._ratio
        return float(round(value / target.scale, 9))

    def _place_of(self, row: Row) -> dict[int, object]:
        place: dict[int, object] = {}
        for key, column in self.place.items():
            axes, own = _AXES_OF.get(key, (key,)), self._piece.used.get(key)
            causes = [row.faults[name] for name in (*axes, *POINTS) if name in row.faults]
            if causes:
                place[column.index] = Unreadable(causes[0])
            elif all(axis in row.values for axis in axes):
                factor = 1 / own.scale if own else 1
                if own and own.unit and column.unit:
                    factor *= own.unit.size / column.unit.size
                numbers = [float(row.values[axis] * factor) for axis in axes]
                place[column.index] = numbers[0] if key in AXES else "; ".join(f"{n:.9f}" for n in numbers)
        if not place and not row.values.keys().isdisjoint(AXES) and self.place:
            cause = f"is another kind of coordinates than {self._whole.sheet.source} has"
            place[min(column.index for column in self.place.values())] = Unreadable(cause)
        return place


def clock(minutes: float | None) -> str:
    if minutes is None:
        return ""
    hours, seconds = divmod(round(minutes * 60), 3600)
    return f"{hours}:{seconds // 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def _spelling(header: str) -> str:
    return squeezed(header) or header
