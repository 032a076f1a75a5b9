"""A night as the planner's page lists it: each depot's vehicles, trips and stops."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any, Literal
from urllib.parse import quote

from pydantic import BaseModel, Field

from ....core.formats.views.changes import VehicleChange
from ....core.formats.views.derived import VehicleKey, cargo_of, days, distance_unit
from ....core.formats.views.totals import NightVerdict, Totals
from ....core.formats.views.wording import periods, stated_windows
from ....core.model import Route, Unserved
from ...night.changes import NamedOrder, NamedTrip, NamedVehicle, WithdrawnVehicle
from ...night.differences import Difference, differences
from ...night.jobs import State
from ...night.model import CellEdit, Night, NightOptions, Unit
from ...night.planning import as_drafted
from ...night.results import report_of
from ...night.revision import EarlierVersion, Revision, totals_of
from ...night.sentences import worded
from ...night.trips import label_of
from ...report.colours import vehicle_colours
from ...report.night import DepotResult, distinct_remarks
from .preview import Question

_MOST_DIFFERENCES = 500


class StopView(BaseModel):
    order: str
    quantity: float
    start: float | None
    pinned: bool = Field(description="A move has pinned the order to this vehicle.")


class TripView(BaseModel):
    trip: int
    locked: bool
    has_left: bool = Field(description="Before the night's `now`, which locks it too.")
    has_moved_order: bool = Field(description="In a draft: a move has put an order on it.")
    load: float
    distance: float
    start: float | None
    end: float | None
    stops: list[StopView]


class VehicleView(BaseModel):
    """One that drives, has driven or is withdrawn, or the next free one of its type."""

    vehicle: str
    unit: int
    label: str
    colour: int | None = Field(description="Its number in the maps' palette.")
    capacity: float
    withdrawn: bool
    stops_done: int | None = Field(description="Null unless it has broken down.")
    rearranged: bool = Field(description="In a draft: a move has changed its day.")
    trips: list[TripView]


class OrderView(BaseModel):
    depot: str = Field(description="Its own, which `cancel` and `undo` take.")
    demand: float
    is_pickup: bool
    windows: str
    info: dict[str, str]


class SheetChange(BaseModel):
    vehicle: str = Field(description="Its label.")
    sheet: str = Field(description="What to do with the driver's sheet.")
    details: list[str]


class DepotView(BaseModel):
    name: str
    state: State
    job: str | None = Field(description="The depots of a joint job have the same.")
    report: str | None = Field(default=None, description="Its path under the batch's.")
    order_count: int
    totals: Totals
    vehicles: list[VehicleView] = []
    orders: dict[str, OrderView] = Field(default={}, description="Those that it serves or leaves short.")
    unserved: list[Unserved] = []
    changes: list[SheetChange] = Field(default=[], description="Against the sheets of `compared_with`.")


class RemarkView(BaseModel):
    depot: str
    kind: str = Field(description="error, warning or note.")
    text: str
    code: str
    is_question: bool = Field(description="`questions` has it too, with its answers.")


class TakenBack(SheetChange):
    depot: str


class PinView(NamedOrder):
    to: NamedVehicle
    label: str = Field(description="The vehicle's.")
    quantity: float | None = Field(description="Null for all of the order.")


class ComparedWith(BaseModel):
    revision: int
    dispatched: bool


class NightEntry(BaseModel):
    id: str = Field(description="The revision's.")
    name: str
    date: datetime.date | None
    revision: int
    files: list[str]
    state: Literal["planning", "complete", "partial"] = Field(
        description="`complete` if the verdict is green."
    )
    verdict: NightVerdict
    totals: Totals


class NightPage(BaseModel):
    nights: list[NightEntry]
    next: str | None = Field(description="The `after` of the next page; null on the last.")


class NightView(NightEntry):
    finished: bool
    newest: str = Field(description="The id of the night's newest revision.")
    newest_revision: int
    dispatched: bool = Field(description="Its sheets were handed out.")
    rows_left_out: int = Field(description="By `edits`.")
    options: NightOptions | None = Field(description="Null for a batch that was not made from files.")
    columns: dict[str, Any] = Field(description="The mapping, which a form's `columns` replaces whole.")
    now: float | None
    change_cost: float
    suggested_change_cost: float = Field(description="A price that leaves uninvolved drivers alone.")
    distance_unit: str
    earlier: EarlierVersion | None
    compared_with: ComparedWith | None
    depots: list[DepotView]
    taken_back: list[TakenBack] = Field(description="The sheets of depots that are gone.")
    lock: list[NamedTrip] = Field(description="As `changes` takes it, with the depots that lack a plan.")
    withdraw: list[WithdrawnVehicle] = Field(description="Likewise.")
    cancelled: list[NamedOrder]
    late_orders: list[NamedOrder] = Field(description="Those that late rows have added or changed.")
    pins: list[PinView]
    mends: list[CellEdit]
    read_back: list[str] = Field(description="What there is to plan and what with, in a few sentences.")
    questions: list[Question]
    remarks: list[RemarkView]


class NightDraft(NightView):
    """A revision with changes made to it, before any search."""

    differences: list[Difference] = Field(description=f"The first {_MOST_DIFFERENCES}.")
    difference_counts: dict[str, int] = Field(description="How many are `added`, `changed` and `cancelled`.")
    replaced: list[str] = Field(description="The tables that the form's `files` replace.")


def night_entry(revision: Revision) -> NightEntry:
    outcomes = revision.outcomes()
    return NightEntry(**_heading(revision, revision.verdict_on(outcomes), totals_of(outcomes)))


def _heading(revision: Revision, verdict: NightVerdict, totals: Totals) -> dict[str, Any]:
    state = "complete" if verdict.is_green else "partial"
    return {
        "id": revision.id,
        "name": revision.night.name,
        "date": revision.night.date,
        "revision": revision.number,
        "files": revision.night.files,
        "state": state if revision.is_finished else "planning",
        "verdict": verdict,
        "totals": totals,
    }


def night_view(revision: Revision, before: Night | None = None) -> NightView:
    """Describe a revision for the page. For a draft, `before` is the night that it was made from."""
    report, night = report_of(revision), revision.planned_night()
    shown = [depot.shown for depot in report.depots if depot.shown]
    colours, changes, handout = iter(vehicle_colours(shown)), report.changes or {}, revision.handout
    depots = [
        _depot(
            night, before or night, depot, next(colours) if depot.shown else {}, changes.get(depot.key, [])
        )
        for depot in report.depots
    ]
    units = {distance_unit(plan.instance, plan.plan) for plan in shown}
    terms = next((job.instance.earlier_plan for job in revision.jobs if job.instance.earlier_plan), night)
    asked = {*map(worded, night.questions)}
    return NightView(
        **_heading(revision, report.verdict, report.totals),
        finished=revision.is_finished,
        newest=revision.newest,
        newest_revision=revision.newest_number,
        dispatched=revision.dispatched,
        rows_left_out=sum(finding.code == "row_left_out" for finding in night.findings),
        options=night.options if night.files else None,
        columns=night.columns,
        now=terms.now,
        change_cost=terms.change_cost,
        # Hardly any exchange of stops saves as much as a whole trip costs.
        suggested_change_cost=float(f"{report.totals.running_cost / max(report.totals.routes, 1):.1g}"),
        distance_unit=units.pop() if len(units) == 1 else "",
        earlier=revision.parent,
        compared_with=ComparedWith.model_validate(handout, from_attributes=True) if handout else None,
        depots=depots,
        taken_back=[
            TakenBack(depot=depot, **dict(change))
            for depot in sorted(changes.keys() - revision.depots.keys())
            for change in _sheet_changes(changes[depot])
        ],
        lock=[
            NamedTrip(**_named(night, vehicle), trip=trip.trip)
            for vehicle, day in night.days.items()
            for trip in day
            if trip.locked and night.has(vehicle)
        ],
        withdraw=[
            WithdrawnVehicle(**_named(night, vehicle), stops_done=stops_done)
            for vehicle, stops_done in night.withdrawn
            if night.has(vehicle)
        ],
        cancelled=[
            NamedOrder(order=order, depot=depot)
            for depot, order in night.cancelled
            if (depot, order) in night.all_orders
        ],
        late_orders=[NamedOrder(order=order, depot=depot) for depot, order in night.late_orders],
        pins=[
            PinView(
                order=order.id,
                depot=order.depot,
                to=NamedVehicle(**to._asdict()),
                label=label_of(night, to),
                quantity=quantity,
            )
            for order, to, quantity in night.pins
            if order in night.orders
        ],
        mends=night.mends,
        read_back=report.read_back,
        questions=[*map(Question.of, night.questions)],
        remarks=[
            RemarkView(**remark._asdict(), is_question=remark.text in asked)
            for remark in distinct_remarks(report)
        ],
    )


def _named(night: Night, vehicle: Unit) -> dict[str, Any]:
    """Name the vehicle as its depot's view does."""
    depot = next(depot.name for depot in night.depots if depot.key == vehicle.depot)
    return {"depot": depot, "vehicle": night.vehicles[vehicle.type].id, "unit": vehicle.unit}


def draft_view(parent: Revision, before: Night, revision: Revision) -> NightDraft:
    found, night = differences(before, revision.night), revision.night
    counts = Counter(difference.kind for difference in found)
    return NightDraft(
        **dict(night_view(as_drafted(parent, revision), before)),
        differences=found[:_MOST_DIFFERENCES],
        difference_counts={kind: counts[kind] for kind in ("added", "changed", "cancelled")},
        replaced=[kind for kind, table in night.tables.items() if table != before.tables.get(kind)],
    )


def _depot(
    night: Night,
    before: Night,
    depot: DepotResult,
    colours: Mapping[VehicleKey, int],
    changes: list[VehicleChange],
) -> DepotView:
    view = DepotView(
        name=depot.name,
        state=State(depot.state),
        job=depot.job_id,
        order_count=len(depot.orders),
        totals=Totals.of([depot.shown], []) if depot.shown else Totals.of([], depot.orders),
    )
    if not depot.shown:
        return view
    plan, group = depot.shown.plan, night.group_of[depot.key]
    withdrawn, driven = dict(night.withdrawn), days(plan.routes)
    view.report, view.unserved = quote(depot.report_file), plan.unserved
    view.changes = list(_sheet_changes(changes))
    for vehicle in _listed_vehicles(night, depot.key, [*night.days, *before.days, *withdrawn]):
        kind = night.vehicles[vehicle.type]
        was, now = ([cargo_of(trip) for trip in each.days.get(vehicle, [])] for each in (before, night))
        view.vehicles.append(
            VehicleView(
                vehicle=kind.id,
                unit=vehicle.unit,
                label=label_of(night, vehicle),
                colour=colours.get((kind.id, vehicle.unit)),
                capacity=kind.capacity,
                withdrawn=vehicle in withdrawn,
                stops_done=withdrawn.get(vehicle),
                rearranged=was != now,
                trips=list(_trips(night, before, vehicle, driven.get((kind.id, vehicle.unit), []))),
            )
        )
    named = {stop.customer for route in plan.routes for stop in route.stops}
    named |= {entry.customer for entry in plan.unserved}
    view.orders = {
        order.id: OrderView(
            depot=group.order_keys[order.id].depot,
            demand=order.demand,
            is_pickup=order.kind == "pickup",
            windows=periods(stated_windows(order)),
            info=order.info,
        )
        for order in depot.shown.instance.customers
        if order.id in named
    }
    return view


def _trips(night: Night, before: Night, vehicle: Unit, routes: Sequence[Route]) -> Iterator[TripView]:
    order_ids = night.group_of[vehicle.depot].order_ids
    pins = [pin for pin in night.pins if pin.vehicle == vehicle]
    pinned = {order_ids.get(pin.order) for pin in pins}
    moved = {order_ids.get(pin.order) for pin in pins if pin not in before.pins}
    for route, trip in zip(routes, night.days.get(vehicle, []), strict=True):
        stops = [
            StopView(
                order=stop.customer, quantity=stop.quantity, start=stop.start, pinned=stop.customer in pinned
            )
            for stop in route.stops
            if stop.quantity
        ]
        yield TripView(
            **route.model_dump(include={"trip", "load", "distance", "start", "end"}),
            locked=trip.locked,
            has_left=night.has_left(trip),
            has_moved_order=any(stop.customer in moved for stop in route.stops),
            stops=stops,
        )


def _listed_vehicles(night: Night, depot: str, busy: list[Unit]) -> Iterator[Unit]:
    for key in (key for key in night.group_of[depot].vehicle_ids if key.depot == depot):
        units = {vehicle.unit for vehicle in busy if vehicle.type == key}
        units.add(next(unit for unit in count(1) if unit not in units))
        yield from filter(night.has, (Unit(*key, unit) for unit in sorted(units)))


def _sheet_changes(changes: list[VehicleChange]) -> Iterator[SheetChange]:
    for change in changes:
        if change.state != "unchanged":
            yield SheetChange(vehicle=change.label, sheet=change.sheet, details=change.details)
