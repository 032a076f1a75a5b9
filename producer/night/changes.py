"""What a dispatcher asks of a night. Flags, JSON, forms and the page all build this one type."""

import csv
import io
import os
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, InstanceOf, ValidationError
from pydantic.json_schema import SkipJsonSchema

from ...core.formats.night import NightFiles, files_in
from ...core.model import Fault, InputError, faults_of, limits
from ...core.model.values import WHOLE_NUMBER, Amount, Count, Flag, Id, Minutes, UnitNumber
from ...core.model.wording import quoted
from .model import CellEdit

_Model = TypeVar("_Model", bound=BaseModel)

Rows = Iterable[Mapping[str, object]]
NamedFiles = list[tuple[str, bytes]]

_MOST_MOVES = 200
# The fields that a form has as parts of its own, and that the JSON of `changes` therefore lacks.
FORM_PARTS = ("files", "late_orders", "edits", "columns", "options")


def as_csv(rows: Rows) -> bytes:
    """Write rows in memory as a file, so that they are read by the same rules."""
    records = [{name: _as_cell(name, value) for name, value in row.items()} for row in rows]
    text = io.StringIO()
    writer = csv.DictWriter(text, {name: None for record in records for name in record})
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode()


def _as_cell(header: str, value: object) -> object:
    """A list is several names or periods, unless it is the two ends of a window or a shift."""
    if isinstance(value, Mapping):
        raise InputError([Fault(quoted(header), "holds a mapping; give each of its entries a column")])
    if not isinstance(value, list | tuple):
        return value
    if len(value) == 2 and header.endswith(("window", "shift")) and not isinstance(value[0], list | tuple):
        return "-".join("" if end is None else str(end) for end in value)
    return "; ".join(str(_as_cell("window", entry)) for entry in value)


def _content(file: Any) -> bytes:
    if isinstance(file, str):
        return file.encode()
    return file if isinstance(file, bytes) else as_csv(file)


def named_files(given: Any) -> NamedFiles:
    """Take a path, a mapping of names to contents or rows, or a list of paths, pairs or rows of orders."""
    if isinstance(given, str | os.PathLike):
        return list(files_in(given).items())
    if isinstance(given, Mapping):
        return [(name, _content(file)) for name, file in given.items()]
    files: NamedFiles = []
    # Rows with other keys are another file: a missing key leaves a value alone, and an empty cell clears it.
    for keys, alike in groupby(given, key=_keys_of):
        entries = list(alike)
        if keys:
            files.append(("orders.csv", as_csv(entries)))
        else:
            for entry in entries:
                files += [entry] if isinstance(entry, tuple) else named_files(entry)
    return files


def _keys_of(entry: Any) -> set[str]:
    return set(entry) if isinstance(entry, Mapping) else set()


_Files = Annotated[NamedFiles, BeforeValidator(named_files)]


class _Asked(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class NamedOrder(_Asked):
    order: Id
    depot: Id | None = Field(default=None, description="Needed only if several depots have such an order.")


class NamedVehicle(_Asked):
    depot: Id | None = Field(default=None, description="Needed only if several depots have such a vehicle.")
    vehicle: Id = Field(description="The id of the vehicle's type, as the plan has it.")
    unit: UnitNumber = Field(default=1, description="Which vehicle of that type, from 1.")


class NamedTrip(NamedVehicle):
    trip: Count | None = Field(default=None, description="Which of its trips; without it, all.")


class WithdrawnVehicle(NamedVehicle):
    stops_done: Annotated[int, Field(ge=0, le=limits.MAX_CUSTOMERS), WHOLE_NUMBER] | None = Field(
        default=None, description="It broke down after so many stops of its trip. The rest are planned anew."
    )


class OrderMove(_Asked):
    """The order goes where it adds least distance and breaks no rule, and is pinned to that vehicle."""

    order: Id
    to: NamedVehicle
    off: NamedVehicle | None = Field(
        default=None, description="Moves only this vehicle's share of a split order."
    )


class Changes(_Asked):
    """What to change in a night. All that earlier changes decided stays, unless it is given anew."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"withdraw": [{"vehicle": "truck", "unit": 2}], "change_cost": 20}]}
    )

    lock: list[NamedTrip] | None = Field(
        default=None, max_length=limits.MAX_TRIPS, description="All trips that stay exactly as they are."
    )
    withdraw: list[WithdrawnVehicle] | None = Field(
        default=None, max_length=limits.MAX_TRIPS, description="All vehicles that drive only locked trips."
    )
    moves: list[OrderMove] = Field(default=[], max_length=_MOST_MOVES, description="Made in this order.")
    cancel: list[NamedOrder] = Field(
        default=[], max_length=limits.MAX_CUSTOMERS, description="Orders that are no longer wanted."
    )
    undo: list[NamedOrder] = Field(
        default=[],
        max_length=limits.MAX_CUSTOMERS,
        description="Takes back each order's cancellation, pins and late rows, before all other changes.",
    )
    now: Minutes | None = Field(
        default=None, description="Trips that left before it are locked, and no other leaves before it."
    )
    rewind: Flag = Field(default=False, description="Allows a `now` before the night's.")
    change_cost: Amount = Field(default=0, description="Paid for each stop that goes to another vehicle.")
    only_changed: Flag = Field(
        default=False, description="Search again only at the depots whose orders, fleet or trips change."
    )
    expect_newest: Flag = Field(default=False, description="Refuse to change any but the newest revision.")

    files: SkipJsonSchema[InstanceOf[NightFiles] | _Files] = Field(
        default=[], description="Tables that replace the night's: paths, or names with bytes or rows."
    )
    late_orders: SkipJsonSchema[_Files] = Field(default=[], description="Late rows, or files of them.")
    edits: SkipJsonSchema[list[CellEdit]] = Field(default=[], description="Cells to mend, rows to leave out.")
    columns: SkipJsonSchema[dict[str, Any] | None] = Field(default=None, description="Another mapping.")
    options: SkipJsonSchema[dict[str, Any]] = Field(default={}, description="Those options that change.")


def parse_changes(data: object) -> Changes:
    """Parse the JSON of `changes`, or raise InputError. It may name no file, so none is read."""
    if isinstance(data, dict) and (misplaced := [name for name in FORM_PARTS if name in data]):
        raise InputError(
            Fault(f"changes.{name}", "is given beside `changes`, not in it") for name in misplaced
        )
    return parsed(Changes, data, "changes")


def parsed(model: type[_Model], data: object, part: str, context: object = None) -> _Model:
    """Validate one part of a request. Raises InputError, with `part` in front of each place."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        faults = faults_of(error, data)
    fields = [name for name in model.model_fields if name not in FORM_PARTS]
    known = f"unknown field; known are {', '.join(fields)}"
    raise InputError(
        Fault(
            f"{part}.{place}".replace(".[", "[", 1) if place else part,
            known if cause == "unknown field" and "." not in place else cause,
        )
        for place, cause in faults
    )
