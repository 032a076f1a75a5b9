"""A night as the planner's page lists it: each depot's vehicles, trips and stops."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from urllib.parse import quote

from pydantic import BaseModel, Field

from ....core.formats.views.derived import VehicleKey, days, distance_unit
from ....core.formats.views.shares import DepotPlan
from ....core.formats.views.wording import periods, stated_windows
from ....core.model import Plan, Route, Unserved
from ...night.changes import Changes
from ...night.draft import Draft, JobDraft
from ...night.outcome import State
from ...night.summary import depot_plans, own_orders, remarks_on
from ...redis_backend import RedisBackend
from ...report.colours import vehicle_colours
from ..bodies import Body
from .forms import NightOptions, parsed
from .record import EarlierVersion, StoredNight, Totals


class StopView(BaseModel):
    order: str
    quantity: float
    start: float | None


class TripView(BaseModel):
    trip: int
    locked: bool
    has_left: bool = Field(description="Before the night's `now`, which locks it too.")
    has_moved_order: bool = Field(description="In a draft: the re-plan will lock it.")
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
    rearranged: bool = Field(description="In a draft: a move has changed its day.")
    trips: list[TripView]


class OrderView(BaseModel):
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
    changes: list[SheetChange] = Field(default=[], description="Since the earlier night.")


class RemarkView(BaseModel):
    depot: str
    kind: str = Field(description="error, warning or note.")
    text: str


class NightView(BaseModel):
    id: str
    finished: bool
    files: list[str]
    rows_left_out: int = Field(description="By `edits`.")
    options: NightOptions | None = Field(description="Null for a batch that was not made from files.")
    now: float | None
    change_cost: float
    distance_unit: str
    totals: Totals
    earlier: EarlierVersion | None
    depots: list[DepotView]
    remarks: list[RemarkView]


def night_view(backend: RedisBackend, night_id: str, changes: Body | None = None) -> NightView:
    """With `changes` it is a draft: they are made, but nothing is searched or stored."""
    stored = StoredNight.load(backend, night_id, with_roads=changes is not None)
    record, draft, for_sheets = stored.record, Draft(stored.outcomes), stored.for_sheets()
    shown, orders = depot_plans(for_sheets), own_orders(for_sheets)
    colours = dict(zip(shown, vehicle_colours([*shown.values()]), strict=True))
    if changes:
        stored.require_its_end()
        draft.apply(
            parsed(Changes, changes.decode(), "changes"), (record.options or NightOptions()).max_visits
        )
    plans = {job: job.as_plan() for job in set(draft.jobs.values())}
    depots, drafted = [], []
    for outcome, printed in zip(stored.outcomes, for_sheets, strict=True):
        drafted.append(now := replace(outcome))
        if (job := draft.jobs.get(outcome)) and job.rearranged:
            now.accept(plans[job])
        view = DepotView(
            name=now.name,
            state=now.state,
            job=now.job_id,
            order_count=len(orders[printed]),
            totals=Totals.of([now]),
        )
        if job and now.plan:
            view.report = quote(now.report_file)
            _describe(view, now.plan, job, draft.fleets[outcome], shown[printed], colours[printed])
        depots.append(view)
    terms = next(iter(draft.jobs.values()), Changes())
    units = {distance_unit(job.instance, job.plan) for job in plans}
    return NightView(
        id=night_id,
        finished=stored.batch.finished,
        files=record.files,
        rows_left_out=record.rows_left_out,
        options=record.options,
        now=terms.now,
        change_cost=terms.change_cost,
        distance_unit=units.pop() if len(units) == 1 else "",
        totals=Totals.of(drafted),
        earlier=record.earlier,
        depots=depots,
        remarks=[RemarkView(**it._asdict()) for it in remarks_on(record.night(), stored.outcomes)],
    )


def _describe(
    view: DepotView,
    plan: Plan,
    job: JobDraft,
    fleet: dict[str, int | None],
    printed: DepotPlan,
    colours: dict[VehicleKey, int],
) -> None:
    label, driven = printed.labels(), days(plan.routes)
    capacities = {vehicle.id: vehicle.capacity for vehicle in job.instance.vehicles}
    view.vehicles = [
        VehicleView(
            vehicle=key[0],
            unit=key[1],
            label=label(key),
            colour=colours.get(key),
            capacity=capacities[key[0]],
            withdrawn=key in job.withdrawn,
            rearranged=key in job.rearranged,
            trips=[_trip(route, job) for route in driven.get(key, [])],
        )
        for key in _listed_vehicles(fleet, {*driven, *job.days, *job.withdrawn})
    ]
    named = {stop.customer for route in plan.routes for stop in route.stops}
    named |= {entry.customer for entry in plan.unserved}
    view.orders = {
        it.id: OrderView(
            demand=it.demand, is_pickup=it.kind == "pickup", windows=periods(stated_windows(it)), info=it.info
        )
        for it in job.instance.customers
        if it.id in named
    }
    view.unserved = plan.unserved
    view.changes = [
        SheetChange(vehicle=it.label, sheet=it.sheet, details=it.details)
        for it in printed.changes()
        if it.state != "unchanged"
    ]


def _listed_vehicles(fleet: dict[str, int | None], busy: set[VehicleKey]) -> Iterator[VehicleKey]:
    for vehicle, most in fleet.items():
        units = {unit for name, unit in busy if name == vehicle}
        free = next(unit for unit in count(1) if unit not in units)
        yield from ((vehicle, unit) for unit in sorted({*units, free}) if most is None or unit <= most)


def _trip(route: Route, job: JobDraft) -> TripView:
    key = route.vehicle, route.unit, route.trip
    return TripView(
        **route.model_dump(include={"trip", "load", "distance", "start", "end"}),
        locked=key in job.locked,
        has_left=job.has_left(route),
        has_moved_order=key in job.received,
        stops=[
            StopView(order=it.customer, quantity=it.quantity, start=it.start)
            for it in route.stops
            if it.quantity
        ],
    )
