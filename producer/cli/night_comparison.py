"""`splitroute compare` for nights' folders, each of which becomes one plan for all of its depots."""

from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

from ...core.formats.files import naming, refusal
from ...core.formats.routes import GivenRoutes
from ...core.formats.views.derived import VehicleKey, total
from ...core.formats.views.totals import Totals
from ...core.formats.views.wording import Labeller, listed, vehicle_label, vehicle_labels
from ...core.model import Costs, Instance, Plan, Stats, Unserved
from ...core.model.wording import quoted
from ..night.folder import FolderStorage
from ..night.jobs import State, renamed, without_orders
from ..night.joint import as_one_instance
from ..night.model import Night
from ..night.parts import Key, qualified
from ..night.reading import joint_reading
from ..night.revision import Revision
from ..report.comparison import Comparison, Side, reckon
from .night_check import Tables, measured, open_night, visit_limit
from .terminal import say, warn
from .verify import on_roads, routes_in

_MOST_NAMED = 10


class _Names(NamedTuple):
    """What orders and types of vehicle are called where all depots stand together."""

    order: Callable[[Key], str]
    vehicle: Callable[[Key], str]


def compare_nights(folders: tuple[Path, Path], max_visits: int | None) -> tuple[Comparison, Labeller]:
    """Each night is judged by its own orders, rates and locks, so its totals are those of its folder."""
    if files := [folder for folder in folders if folder.is_file()]:
        with naming(files[0]):
            raise refusal("is not the folder of a night; other plans need their instance or tables first")
    revisions = [FolderStorage(folder).load() for folder in folders]
    a, b = (revision.night for revision in revisions)
    names = _Names(_naming(a.all_orders, b.all_orders), _naming(a.vehicles | b.vehicles))
    counts = {names.vehicle(key): kind.count for key, kind in (a.vehicles | b.vehicles).items()}

    def label(vehicle: VehicleKey) -> str:
        return vehicle_label(*vehicle, counts.get(vehicle[0]))

    sides = (_own_side(*night, names, max_visits) for night in zip(folders, revisions, strict=True))
    return Comparison(*sides), label


def _naming(*nights: Iterable[Key]) -> Callable[[Key], str]:
    shared = {name for keys in nights for name, uses in Counter(key.id for key in keys).items() if uses > 1}
    return lambda key: qualified(*key) if key.id in shared else key.id


def _own_side(folder: Path, revision: Revision, names: _Names, max_visits: int | None) -> Side:
    stated, limit = _one_plan(revision, names), visit_limit(revision.night, max_visits)
    broken_rules, wrong = [], []
    can_check = FolderStorage(folder).has_record
    if not can_check:
        warn([f"{folder} was written by an earlier release, which kept no tables, so it was not checked"])
    for job in revision.jobs:
        if job.plan and can_check:
            side = reckon(measured(job, folder), "", GivenRoutes(job.plan.routes, job.plan, []), limit)
            job.plan = side.plan
            broken_rules += [f"{job.group.depots[0]}: {rule}" for rule in side.broken_rules]
            if side.broken_rules:
                wrong.append(job)
    plan, orders = _one_plan(revision, names), revision.night.orders.values()
    for job in wrong:
        job.give_up(State.FAILED)
    given, demand = GivenRoutes(stated.routes, stated, []), total(order.demand for order in orders)
    return Side(str(folder), given, plan, broken_rules, len(orders), demand, revision.verdict)


def compare_on_tables(
    tables: Tables, paths: tuple[Path, Path], max_visits: int | None
) -> tuple[Comparison, Labeller]:
    """Both are judged by the tables, with the late rows and the cancellations of the folder among them."""
    sides, folders = {}, [path for path in dict.fromkeys(paths) if path.is_dir()]
    for folder in folders:
        revision = open_night(folder, tables)
        night = tables.read_into(revision.planned_night())
        with naming(tables.path or ""):
            if not night.tables:
                raise refusal("must be tables of depots, orders and vehicles, as a plan is a night's folder")
            whole = as_one_instance(joint_reading(night))
        names = _names_in(whole)
        cancelled = {names.order(key) for key in night.cancelled}
        _tell_of_changes(folder, night, names)
        instance = on_roads(without_orders(whole, cancelled))
        plan = _one_plan(revision, names)
        given = {path: routes_in(path, whole, tables.encoding) for path in paths if path not in folders}
        for path, routes in (given | {folder: GivenRoutes(plan.routes, plan, [])}).items():
            sides[path] = reckon(instance, str(path), routes, visit_limit(night, max_visits), cancelled)
    return Comparison(*(sides[path] for path in paths)), vehicle_labels(instance)


def _names_in(instance: Instance) -> _Names:
    def among(ids: set[str]) -> Callable[[Key], str]:
        return lambda key: qualified(*key) if qualified(*key) in ids else key.id

    orders, vehicles = ({entry.id for entry in own} for own in (instance.customers, instance.vehicles))
    return _Names(among(orders), among(vehicles))


def _tell_of_changes(folder: Path, night: Night, names: _Names) -> None:
    for keys, text in (night.late_orders, "late rows count"), (night.cancelled, "cancellations count"):
        if keys:
            say(f"note: {folder}: its {text}: {listed([*map(names.order, keys)], _MOST_NAMED, quoted)}")


def _one_plan(revision: Revision, names: _Names) -> Plan:
    """Add up the jobs' plans. The orders of a depot without a plan are unserved."""
    plans, routes, short = [], [], []
    for job in revision.jobs:
        if job.plan is None:
            continue
        orders = {name: names.order(key) for name, key in job.group.order_keys.items()}
        vehicles = {name: names.vehicle(key) for name, key in job.group.vehicle_keys.items()}
        plans.append(job.plan)
        short += [(orders.get(entry.customer, entry.customer), entry.quantity) for entry in job.plan.unserved]
        routes += renamed(job.plan.routes, vehicles, orders)
    planned = {depot for job in revision.jobs if job.plan for depot in job.group.depots}
    unplanned = [(key, order) for key, order in revision.night.orders.items() if key.depot not in planned]
    short += [(names.order(key), order.demand) for key, order in unplanned if order.demand]
    totals, costs = Totals.of_plans(plans), [plan.stats.costs for plan in plans if plan.stats.costs]
    hours = [plan.stats.working_time for plan in plans if plan.stats.working_time is not None]
    parts = {part: total(getattr(own, part) for own in costs) for part in Costs.model_fields}
    stats = Stats(
        vehicles=totals.vehicles,
        working_time=total(hours) if hours else None,
        costs=Costs(**parts) if len(costs) == len(plans) else None,  # release 0.1.0 stated none
    )
    return Plan(
        status="partial" if short else "complete",
        routes=routes,
        unserved=[Unserved(customer=order, quantity=quantity, reason="") for order, quantity in short],
        stats=stats,
        **totals.model_dump(include={"cost", "penalty", "distance"}),
    )
