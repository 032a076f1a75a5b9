"""Which drivers' sheets are to be printed again: exactly those on which something else is printed now.

The revision, the sheet's number, the badge of its change and its links do not count.
"""

import hashlib
import zlib
from collections.abc import Collection, Iterator, Mapping

from pydantic import BaseModel, ConfigDict
from pydantic_core import to_json

from ...core.collector import collector_paused
from ...core.formats.views.changes import DayOutline, NightVehicle, VehicleChange, differences, sheet_state
from ...core.formats.views.derived import VehicleKey, days
from ...core.formats.views.shares import DepotPlan
from ...core.formats.views.wording import clock, listed
from ...core.model import Route
from .sheets import DriverSheet, driver_sheets

_MOST_NAMED = 5  # orders


class PrintedSheet(BaseModel):
    """What one driver was handed. `digest` says whether another sheet differs, and the rest says how."""

    model_config = ConfigDict(frozen=True)

    vehicle: str  # its id in the tables
    unit: int
    label: str
    digest: str
    depot: str = ""  # the name at its top
    trips: list[list[tuple[str, float]]] = []  # each stop's order and quantity
    leaves: str = ""
    # Checksums of what it says of the times, the vehicle, the depots and each order.
    times: int = 0
    of_vehicle: int = 0
    of_depots: int = 0
    of_orders: dict[str, int] = {}
    ordered: dict[str, str] = {}  # the whole quantity of each order that it serves in part


def printed_sheets(shown: DepotPlan) -> list[PrintedSheet]:
    """The sheets that this plan's report prints."""
    driven, vehicles = days(shown.plan.routes), {vehicle.id: vehicle for vehicle in shown.instance.vehicles}
    with collector_paused():  # saves a third of the time
        return [
            _printed(sheet, shown.in_tables(key), driven[key], vehicles[key[0]].capacity)
            for key, sheet in driver_sheets(shown).items()
        ]


def _printed(sheet: DriverSheet, vehicle: VehicleKey, day: list[Route], capacity: float) -> PrintedSheet:
    rows = [row for trip in sheet.trips for row in trip.rows]
    served = [row for row in rows if row.number]
    depots = {(row.name, *row.info.items()) for row in rows if row.kind == "depot"}
    return PrintedSheet(
        vehicle=vehicle[0],
        unit=vehicle[1],
        label=sheet.label,
        digest=hashlib.blake2b(to_json(sheet.printed()), digest_size=12).hexdigest(),
        depot=sheet.depot,
        trips=[[(stop.customer, stop.quantity) for stop in route.stops] for route in day],
        leaves=clock(day[0].start),
        times=_checksum([(row.arrive, row.wait_to, row.leave) for row in rows if row.arrive or row.leave]),
        of_vehicle=_checksum([sheet.label, sheet.info, float(capacity)]),
        of_depots=_checksum([sheet.depot, sorted(entry for entry in depots if entry[1:])]),
        of_orders={row.name: _checksum((row.kind, row.windows, row.position, row.info)) for row in served},
        ordered={row.name: row.ordered for row in served if row.ordered},
    )


def _checksum(text: object) -> int:
    return zlib.crc32(to_json(text))


def sheet_changes(
    before: Mapping[str, list[PrintedSheet]],
    after: Mapping[str, list[PrintedSheet]],
    withdrawn: Collection[NightVehicle],
) -> dict[str, list[VehicleChange]]:
    """For each depot of either side, what to do with the sheet of each vehicle of either side, and why.

    Vehicles go by their ids in the tables, also in `withdrawn`, where each follows its depot's key.
    """
    old, new = (
        {(depot, sheet.vehicle, sheet.unit): sheet for depot, sheets in side.items() for sheet in sheets}
        for side in (before, after)
    )
    latest = old | new

    def name(vehicle: NightVehicle, depot: str) -> str:
        sheet = latest[vehicle]
        return sheet.label if vehicle[0] == depot else f"{sheet.label} at {sheet.depot}"

    changes: dict[str, list[VehicleChange]] = {depot: [] for depot in (*after, *before)}
    for key, details in differences(_outlines(old), _outlines(new), name).items():
        differs = key in old and key in new and old[key].digest != new[key].digest
        if differs:
            details = [*details, *_other_details(old[key], new[key])] or [
                "its load, distance or sketch differs"
            ]
        state = sheet_state(had_one=key in old, has_one=key in new, differs=differs)
        reasons = ["withdrawn"] * (key in withdrawn) + details * (state != "unchanged")
        changes[key[0]].append(VehicleChange(key[1:], latest[key].label, state, reasons))
    return changes


def _outlines(sheets: Mapping[NightVehicle, PrintedSheet]) -> dict[NightVehicle, DayOutline]:
    return {key: DayOutline(sheet.trips, sheet.leaves, sheet.times) for key, sheet in sheets.items()}


def _other_details(old: PrintedSheet, new: PrintedSheet) -> Iterator[str]:
    """What differs beside the stops and their times."""
    same_stops = {stop for trip in old.trips for stop in trip} & {stop for trip in new.trips for stop in trip}
    same_shares = {order for order, _ in same_stops}
    orders = [
        order
        for order, checksum in new.of_orders.items()
        if old.of_orders.get(order, checksum) != checksum
        or (order in same_shares and old.ordered.get(order) != new.ordered.get(order))
    ]
    if orders:
        yield f"the details of {listed(orders, _MOST_NAMED)} have changed"
    if old.of_vehicle != new.of_vehicle:
        yield "the vehicle's details have changed"
    if old.of_depots != new.of_depots:
        yield "the depot's details have changed"
