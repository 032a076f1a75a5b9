"""What must hold of every revision."""

from collections import Counter, defaultdict
from functools import cached_property

from splitroute.core import check_plan
from splitroute.producer.night.model import Unit
from splitroute.producer.night.results import report_of
from splitroute.producer.report.night import depot_report
from tests.night.sequences.expected import clock, name_in, name_of
from tests.night.sequences.steps import Trip
from tests.report.page_text import sheet_texts, verdict_on


class Stored:
    """A revision as the service has it, beside what is expected of it and the sheets that drivers held."""

    def __init__(self, service, revision_id, expected, handed_out, planned_for=None):
        self.id, self.expected, self.handed_out = revision_id, expected, handed_out
        self.revision, self.view = service.revision(revision_id), service.view(revision_id)
        self.night = self.revision.planned_night()
        self.planned_for = expected if all(job.plan for job in self.revision.jobs) else planned_for
        self.folder = None
        self.is_dispatched = False

    @cached_property
    def trips(self):
        return [
            Trip(
                tuple(vehicle),
                trip.trip,
                trip.start,
                [(name_of(stop.customer, vehicle.depot), stop.quantity) for stop in trip.stops],
                [stop.start for stop in trip.stops],
                trip.locked,
            )
            for vehicle, day in self.night.days.items()
            for trip in day
        ]

    @cached_property
    def fleet(self):
        return {
            (*key, unit)
            for key in self.night.vehicles
            for unit in (1, 2, 3)
            if self.night.has(Unit(*key, unit))
        }

    @cached_property
    def keys(self):
        return {name_of(key.id, key.depot): key for key in self.night.all_orders}

    @cached_property
    def pages(self):
        report = report_of(self.revision)
        return {depot.name: depot_report(report, depot) for depot in report.depots if depot.shown}

    @cached_property
    def sheets(self):
        """Where a depot has no plan, its drivers keep what they had."""
        return (self.handed_out or {}) | {depot: sheet_texts(page) for depot, page in self.pages.items()}


def check_orders(stored):
    """Each order is as its rows say, and is served, short with a reason or without a plan, exactly once."""
    expected, night, revision = stored.expected, stored.night, stored.revision
    assert Counter(name_of(key.id, key.depot) for key in night.all_orders) == Counter(
        list(expected.all_orders)
    )
    for name, row in expected.all_orders.items():
        key = stored.keys[name]
        order = night.all_orders[key]
        window = "-".join(map(clock, order.time_window or ()))
        found = key.depot, order.x, order.demand, order.kind, window, order.info.get("address", "")
        cells = row["x"], row["demand"], row["kind"] or "delivery", row["time_window"], row["address"]
        assert found == (row["depot"] or key.depot, *cells), name
    cancelled = [name_of(entry["order"], entry["depot"]) for entry in stored.view["cancelled"]]
    assert sorted(cancelled) == sorted(expected.cancelled & expected.all_orders.keys())

    late = [name_of(entry["order"], entry["depot"]) for entry in stored.view["late_orders"]]
    assert sorted(late) == sorted(set(map(name_in, expected.late)))

    accounted, sums = Counter(), Counter()
    for job in revision.jobs:
        names = {order: name_of(key.id, key.depot) for order, key in job.group.order_keys.items()}
        if job.plan:
            assert check_plan(job.instance, job.plan).faults == []
            assert all(entry.reason for entry in job.plan.unserved)
            shares = [(stop.customer, stop.quantity, None) for trip in job.plan.routes for stop in trip.stops]
            shares += [(entry.customer, entry.quantity, "unserved") for entry in job.plan.unserved]
        else:
            shares = [(order.id, order.demand, "unserved") for order in job.instance.customers]
        for order, quantity, fate in shares:
            accounted[names[order]] += quantity
            sums[fate or ("collected" if expected.orders[names[order]]["kind"] else "delivered")] += quantity
    assert accounted == Counter({name: row["demand"] for name, row in expected.orders.items()})
    totals = stored.view["totals"]
    assert Counter({fate: totals[fate] for fate in ("delivered", "collected", "unserved")}) == sums
    assert (totals["demand"], totals["orders"]) == (sums.total(), len(expected.orders))

    is_green = not (sums["unserved"] or expected.left_out) and all(job.plan for job in revision.jobs)
    assert stored.view["verdict"]["is_green"] == is_green, stored.view["verdict"]
    assert (
        "Every order planned" in (labels := [it["text"] for it in stored.view["verdict"]["labels"]])
    ) == is_green
    assert all(verdict_on(page) == labels for page in stored.pages.values())


def check_trips(stored, step):
    """Trips that are locked or have left lose only what is struck out. All others keep to the clock."""
    expected, rest = stored.expected, list(stored.trips)
    wanted = {name for name, row in expected.orders.items() if row["demand"]}
    altered = {trip.vehicle for trip in step.trips if any(name not in wanted for name, _ in trip.stops)}
    for trip in step.trips:
        stops = [stop for stop in trip.stops if stop[0] in wanted]
        if stops and (trip.locked or step.has_left(trip)):
            alike = [other for other in rest if (other.vehicle, other.stops) == (trip.vehicle, stops)]
            assert alike, f"{trip} is lost"
            kept = min(alike, key=lambda other: (other.locked != trip.locked, abs(other.start - trip.start)))
            rest.remove(kept)
            assert kept.locked == trip.locked, trip
            if step.has_left(trip) or trip.vehicle not in altered:
                assert kept.start == trip.start, trip
            if trip.vehicle not in altered and step.answer == "accepted":
                assert kept.times == trip.times, trip
    for trip in rest:
        assert not trip.locked, trip
        assert not step.has_left(trip), trip
        assert trip.vehicle not in expected.withdrawn or trip.vehicle[0] not in stored.pages, trip
    if any(not row["depot"] for row in expected.tables["vehicles"]) and expected.fleet == "vehicles":
        # The one van without a depot goes where it is needed, and is withdrawn there.
        van = next(vehicle for vehicle in stored.fleet if vehicle[1] == "van")
        expected.withdrawn = {
            van if unit[1] == "van" else unit: done for unit, done in expected.withdrawn.items()
        }
    assert {tuple(vehicle): done for vehicle, done in stored.night.withdrawn} == expected.withdrawn
    assert (stored.night.now, stored.night.change_cost) == (expected.now, expected.change_cost)


def check_pins(stored, step):
    """A pin lapses only if its order or its vehicle can no longer keep it."""
    expected, night, before = stored.expected, stored.night, step.parent.expected.all_orders
    orders = expected.all_orders
    for (name, vehicle), quantity in list(expected.pins.items()):
        demand = orders[name]["demand"] if name in orders else 0
        if (
            not demand
            or (quantity and demand < before[name]["demand"])
            or vehicle in expected.withdrawn
            or vehicle not in stored.fleet
            or stored.keys[name] not in night.group_of[vehicle[0]].order_ids
        ):
            del expected.pins[name, vehicle]
            assert name not in expected.orders or "pin_lapsed" in [notice.code for notice in night.notices]
    if step.moved:
        name, to, off, share = step.moved
        expected.pins = {
            pin: quantity
            for pin, quantity in expected.pins.items()
            if pin[0] != name or (off and pin[1] != off)
        }
        expected.pins[name, to] = None if share == orders[name]["demand"] else share
    pins = {
        (name_of(order.id, order.depot), tuple(vehicle)): quantity for order, vehicle, quantity in night.pins
    }
    assert pins == expected.pins
    carried = defaultdict(Counter)
    for trip in stored.trips:
        for name, quantity in trip.stops:
            carried[name][trip.vehicle] += quantity
    for (name, vehicle), quantity in pins.items():
        if name in expected.orders and vehicle[0] in stored.pages:
            demand, own = orders[name]["demand"], carried[name][vehicle]
            assert carried[name].total() - own <= demand - (quantity or demand), name
            if step.moved and step.moved[:2] == (name, vehicle):
                assert own >= (quantity or demand), name


def check_sheets(stored):
    """A sheet is listed exactly when its text differs from the one that was handed out."""
    for depot in (depot for depot in stored.view["depots"] if depot["name"] in stored.pages):
        old, new = stored.handed_out.get(depot["name"], {}), stored.sheets[depot["name"]]
        listed = {change["vehicle"]: change["sheet"] for change in depot["changes"]}
        to_print = {label for label, advice in listed.items() if advice != "take back"}
        assert to_print == {label for label in new if new[label] != old.get(label)}, depot["name"]
        # The only vehicle of a type has no number, so a sheet may be printed again under another label.
        renamed = sum(listed[label] == "print again" for label in to_print - old.keys())
        assert listed.keys() - to_print <= old.keys() - new.keys()
        assert len(listed.keys() - to_print) + renamed == len(old.keys() - new.keys())


def comparable(revision):
    """The planned night without what only tells of the latest run. Each job's plan has its own figures."""
    night = revision.planned_night()
    fields = night.model_dump(mode="json", exclude={"notices", "files", "groups"})
    for group in night.groups:
        fields |= {(*group.depots, name): value for name, value in group.instance}
        fields[*group.depots, "origins"] = group.members.orders, group.members.vehicles
    return fields
