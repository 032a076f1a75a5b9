"""From a table's rows to the model's depots, customers and vehicles."""

from collections.abc import Callable, Sequence
from typing import Any

from pydantic import BaseModel, ValidationError

from ....model import Customer, Depot, Vehicle
from ....model.parsing import cause_of
from ..columns import END_OF_BREAK
from ..headers.fields import AXES, LIMITS, POINTS
from ..loads import MOST, PER_UNIT, TOTAL
from ..table import Row, Table
from ..times import DAY
from .periods import PERIODS, ContradictionError, take_breaks, take_periods

_MODELS: dict[str, type[BaseModel]] = {"depots": Depot, "orders": Customer, "vehicles": Vehicle}
# The columns that a field of the model is made from, where they are not just the one of its name.
_SOURCES = {
    **dict.fromkeys(("time_window", "time_windows"), ("time_window", "window_end", "window_start")),
    **{axis: (axis, *POINTS) for axis in AXES},
    "shift": ("shift", "shift_end", "shift_start"),
    "breaks": ("breaks", "break_duration", "break_start", "break_end", "break_window"),
    "kind": ("kind", "is_pickup"),
}

_Fields = dict[str, Any]


class Entries:
    """Makes one table's entries. `skills` has, for all tables, the first spelling of each."""

    def __init__(self, table: Table, skills: dict[str, str], *, has_matrix: bool) -> None:
        self.table, self._skills = table, skills
        self._validate = _MODELS[table.kind].__pydantic_validator__.validate_python
        self._needs_place = table.kind != "vehicles" and not has_matrix
        self._loads = [key for key in table.used if " " in key]
        self._suffixes = sorted({"", *(key[key.index("#") :] for key in table.used if "#" in key)})
        # A table pays only for the columns that it has.
        fields = {key.partition("#")[0] for key in table.used}
        self._has_one_window = (
            table.kind == "orders" and self._suffixes == [""] and "time_window" not in fields
        )
        steps: list[tuple[Callable[[_Fields], None], Sequence[str]]] = [
            (self._fold_windows, _SOURCES["time_window"]),
            (self._fold_shift, _SOURCES["shift"]),
            (self._fold_breaks, _SOURCES["breaks"]),
            (self._fold_skills, ["skills"]),
            (self._fold_limits, list(LIMITS)),
            (self._fold_loads, self._loads),
            (_fold_flags, ["is_pickup", "may_split", "available", "unavailable", "depots"]),
        ]
        self._steps = [step for step, keys in steps if not fields.isdisjoint(keys)]

    def of(self, row: Row) -> Any:
        """The row as a Depot, Customer or Vehicle, or None, with everything that is wrong in `row.faults`."""
        if "" in row.faults:
            return None
        if self._needs_place:
            self._require_coordinates(row)
        fields = row.values.copy()
        fields.pop("depot", None)
        try:
            for step in self._steps:
                step(fields)
            entry = self._validate(fields)
        except ContradictionError as error:
            mended = self._reject(row, list(error.keys), str(error))
        except ValidationError as error:
            causes = [
                (detail["loc"], "is empty" if detail["type"] == "missing" else cause_of(detail))
                for detail in error.errors(include_url=False)
            ]
            mended = any(self.blame(row, where, cause, fatal=False) for where, cause in causes)
            for where, cause in [] if mended else causes:
                self.blame(row, where, cause)
        else:
            return None if row.faults else entry
        return self.of(row) if mended else None

    def blame(self, row: Row, where: tuple[str | int, ...], cause: str, *, fatal: bool = True) -> bool:
        """Lay a fault of the model on its cells. True if they were left out, so that the row may do now."""
        name, inner = str(where[0]) if where else "", where[1:]
        names = [f"{prefix}{load}" for load in inner[:1] for prefix in (PER_UNIT, TOTAL, MOST)]
        names += [PERIODS[name][0]] if name in PERIODS and inner == (0,) else []
        names += _SOURCES.get(name, (name,))
        keys = [key for each in names for key in self.table.used if key.partition("#")[0] == each]
        return self._reject(row, keys or [name], cause, fatal=fatal)

    def _reject(self, row: Row, keys: list[str], cause: str, *, fatal: bool = True) -> bool:
        used, given = self.table.used, [key for key in keys if key in row.values]
        lenient = [key for key in given if key in used and not used[key].strict]
        for key in lenient:
            self.table.reject(row, key, cause)
        if fatal and not lenient:
            row.faults.setdefault((given or keys)[0], cause)
        return bool(lenient)

    def _require_coordinates(self, row: Row) -> None:
        values, used = row.values, self.table.used
        if ("x" in values and "y" in values) or ("lat" in values and "lon" in values):
            return
        on_globe = "lat" in used and "lon" in used and "x" not in values and "y" not in values
        for key in [key for key in POINTS if key in used] or (("lat", "lon") if on_globe else ("x", "y")):
            if key not in values:
                row.faults.setdefault(key, "is empty")

    def _fold_windows(self, fields: _Fields) -> None:
        if self._has_one_window:  # the usual case, the quick way
            start, end = fields.get("window_start", 0), fields.get("window_end")
            if end is not None and start <= end:
                fields["time_window"] = fields.pop("window_start", 0), fields.pop("window_end")
                return
        windows = take_periods(fields, "time_window", self._suffixes)
        if self.table.kind == "depots":
            if len(windows) > 1:
                raise ContradictionError("a depot has one span of opening hours", *self._keys("time_window"))
            # Open around the clock, it must not send a night shift home at midnight.
            windows = [
                (start, end)
                for start, end in windows
                if start != end and not (start == 0 and DAY - 1 <= end <= DAY)
            ]
        if len(windows) > 1:
            fields["time_windows"] = windows
        elif windows:
            fields["time_window"] = windows[0]

    def _fold_shift(self, fields: _Fields) -> None:
        shifts = take_periods(fields, "shift", [""])
        if len(shifts) > 1:
            raise ContradictionError("must be one span; a pause in it is a break", "shift")
        if shifts:
            fields["shift"] = shifts[0]

    def _fold_breaks(self, fields: _Fields) -> None:
        ending = {key for key, column in self.table.used.items() if column.detail == END_OF_BREAK}
        fields["breaks"] = take_breaks(fields, self._suffixes, ending)

    def _fold_skills(self, fields: _Fields) -> None:
        names = (name for suffix in self._suffixes for name in fields.pop(f"skills{suffix}", ()))
        fields["skills"] = list(
            dict.fromkeys(self._skills.setdefault(name.casefold(), name) for name in names)
        )

    def _fold_limits(self, fields: _Fields) -> None:
        for limit in LIMITS:
            keys = [key for key in self._keys(limit) if key in fields]
            if wrong := [key for key in keys if fields[key] <= 0 and not self.table.used[key].strict]:
                raise ContradictionError("must be more than 0", *wrong)
            if keys:
                fields[limit] = min([fields.pop(key) for key in keys])

    def _fold_loads(self, fields: _Fields) -> None:
        for key in self._loads:
            if key in fields:
                units = abs(fields.get("demand") or 1) if key.startswith(TOTAL) else 1
                loads = fields.setdefault("max_load" if key.startswith(MOST) else "load_per_unit", {})
                loads[key.partition(" ")[2]] = fields.pop(key) / units

    def _keys(self, field: str) -> list[str]:
        return [key for key in self.table.used if key.partition("#")[0] in _SOURCES.get(field, (field,))]


def _fold_flags(fields: _Fields) -> None:
    fields.pop("depots", None)  # which depot plans an order is settled before it is an entry
    if fields.pop("is_pickup", False):
        fields["kind"] = "pickup"
    if not fields.pop("may_split", True):
        fields["max_visits"] = 1
    if not fields.pop("available", True):
        fields["count"] = 0
