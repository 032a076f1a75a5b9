"""A sheet is to be printed again exactly when what is printed on it differs."""

import random
from collections import Counter

import pytest

from splitroute.core.formats.views.shares import DepotPlan, depot_share
from splitroute.core.model import Route, parse_instance
from splitroute.core.model.check import complete_plan
from splitroute.producer.report import render_report
from splitroute.producer.report.dispatch import PrintedSheet, printed_sheets, sheet_changes
from tests.report import samples
from tests.report.page_text import sheet_texts


class Day:
    """An instance and its routes as plain data, to be changed in place. Vans a and b share the order S."""

    def __init__(self, seed=0, *, timed=True, matrix=False):
        draw = random.Random(seed)
        self.orders = {
            name: {
                "id": name,
                "lat": round(60 + draw.random() / 5, 5),
                "lon": round(10 + draw.random() / 5, 5),
            }
            | {"demand": 2, "info": {"address": f"{name} Street"}}
            for name in "ABCDEFS"
        }
        self.orders["S"]["demand"] = 4
        self.vans = {name: {"id": name, "capacity": 20, "count": 1, "max_trips": 2} for name in "abcd"}
        for van in self.vans.values() if timed else ():
            van["shift"] = [360, 1200]
        self.depot = {"id": "Yard", "lat": 60, "lon": 10}
        self.trips = {
            "a": [{"A": 2, "B": 2, "S": 1}],
            "b": [{"S": 3, "C": 2}, {"D": 2}],
            "c": [{"E": 2, "F": 2}],
        }
        self.matrix = matrix

    def planned(self, nudge=0):
        """`nudge` puts off van a's first arrival by so many minutes, and nothing else."""
        fields = {
            "depot": self.depot,
            "customers": [*self.orders.values()],
            "vehicles": [*self.vans.values()],
        }
        if self.matrix:
            places = range(len(self.orders) + 1)
            fields["distances"] = [[7 * (one != other) for other in places] for one in places]
        instance = parse_instance(fields)
        days = [(van, 1, *filter(None, trips)) for van, trips in self.trips.items()]
        plan = complete_plan(instance, [Route(**route) for route in samples.bare_routes(*days)])
        stops = plan.routes[0].stops
        if stops[0].arrival is not None:
            stops[0] = stops[0].model_copy(update={"arrival": stops[0].arrival + nudge})
        return DepotPlan.whole(instance, plan)


def move_a_stop(day, draw):
    trips = [trip for own in day.trips.values() for trip in own]
    giver = draw.choice([trip for trip in trips if trip])
    order = draw.choice([*giver])
    quantity, taker = giver.pop(order), draw.choice([*trips, day.trips.setdefault("d", [{}])[0]])
    taker[order] = taker.get(order, 0) + quantity


def lose_position(day, draw):
    if day.matrix:
        day.orders[draw.choice("ACE")].update(lat=None, lon=None)


def shift_position(order, degrees):
    if order["lat"] is not None:
        order["lat"] += degrees


def order_of(day, draw):
    return day.orders[draw.choice([*day.orders])]


def van_of(day, draw):
    return day.vans[draw.choice([*day.vans])]


MUTATIONS = {
    "address": lambda day, draw: order_of(day, draw)["info"].update(address=f"{draw.randrange(2)} Mill Lane"),
    "phone": lambda day, draw: order_of(day, draw)["info"].update(
        phone=draw.choice(["", "+44 20 7946 0001"])
    ),
    "driver": lambda day, draw: van_of(day, draw).update(info={"driver": draw.choice(["", "Kim", "Ali"])}),
    "gate": lambda day, draw: day.depot.update(info={"gate": draw.choice(["", "2"])}),
    "position": lambda day, draw: shift_position(order_of(day, draw), draw.choice([1e-10, 1e-4, 0.02])),
    "depot's position": lambda day, draw: shift_position(day.depot, draw.choice([1e-10, 0.02])),
    "no position": lose_position,
    "window": lambda day, draw: order_of(day, draw).update(time_window=[draw.choice([0, 0.2, 500]), 1100]),
    "split demand": lambda day, draw: day.orders["S"].update(demand=draw.choice([4, 5, 6])),
    "capacity": lambda day, draw: van_of(day, draw).update(capacity=draw.choice([20, 21])),
    "weight": lambda day, draw: order_of(day, draw).update(
        load_per_unit={"kg": draw.choice([1, 1.00001, 2])}
    ),
    "limit": lambda day, draw: van_of(day, draw).update(max_load={"kg": 900}),
    "pickup": lambda day, draw: order_of(day, draw).update(kind="pickup"),
    "service": lambda day, draw: order_of(day, draw).update(service_time=draw.choice([0.01, 0.3, 5])),
    "shift": lambda day, draw: van_of(day, draw).update(shift=[360 + draw.choice([0.01, 0.3, 5]), 1200]),
    "break": lambda day, draw: van_of(day, draw).update(breaks=[{"duration": 9, "time_window": [365, 375]}]),
    "open end": lambda day, draw: van_of(day, draw).update(return_to_depot=False),
    "count": lambda day, draw: van_of(day, draw).update(count=2),
    "price": lambda day, draw: van_of(day, draw).update(fixed_cost=draw.randrange(99)),
    "priority": lambda day, draw: order_of(day, draw).update(priority=2),
    "stop": move_a_stop,
}


def compared(before, after, withdrawn=()):
    sides = [{"": printed_sheets(shown)} for shown in (before, after)]
    return sheet_changes(*sides, withdrawn)[""]


@pytest.mark.parametrize("seed", range(8))
def test_a_sheet_is_listed_exactly_when_its_rendered_text_differs(seed):
    def by_van(shown):
        texts = sheet_texts(render_report(shown.instance, shown.plan))
        return {label[0]: text for label, text in texts.items()}

    draw, day, seen = random.Random(seed), Day(seed, timed=seed % 4 > 0, matrix=seed % 2 == 1), Counter()
    before = day.planned()
    old = by_van(before)
    for name in draw.sample([*MUTATIONS] * 2, 2 * len(MUTATIONS)):
        MUTATIONS[name](day, draw)
        after = day.planned(nudge=draw.choice([0, 0, 0, 0.01, 2]))
        new = by_van(after)
        expected = {van: "changed" if old[van] != new[van] else "unchanged" for van in old.keys() & new}
        expected |= dict.fromkeys(old.keys() - new, "idle") | dict.fromkeys(new.keys() - old, "new")
        changes = compared(before, after)
        assert {change.vehicle[0]: change.state for change in changes} == expected, name
        assert all(bool(change.details) == (change.state != "unchanged") for change in changes), name
        seen.update(expected.values())
        before, old = after, new
    assert min(seen["changed"], seen["unchanged"]) > 15


@pytest.mark.parametrize(
    ("change", "details"),
    [
        (lambda day: day.orders["A"].update(info={"address": "1 New Road"}), "the details of A have changed"),
        (lambda day: day.orders["B"].update(time_window=[0, 1100]), "the details of B have changed"),
        (lambda day: day.orders["A"].update(demand=3), "the details of A have changed"),
        (lambda day: day.vans["a"].update(info={"driver": "Kim"}), "the vehicle's details have changed"),
        (lambda day: day.vans["a"].update(capacity=21), "the vehicle's details have changed"),
        (lambda day: day.vans["a"].update(shift=[370, 1200]), "leaves at 06:10 (was 06:00)"),
        (lambda day: day.orders["B"].update(service_time=5), "the same stops at other times"),
        (lambda day: day.orders["B"].update(load_per_unit={"kg": 5}), "its load, distance or sketch differs"),
    ],
)
def test_a_change_reaches_only_the_sheet_that_shows_it_and_is_named(change, details):
    day = Day()
    before = day.planned()
    change(day)
    assert [each.details for each in compared(before, day.planned())] == [[details], [], []]


def test_another_trucks_order_without_a_position_leaves_a_sheet_its_positions_and_sketch():
    day = Day(matrix=True)
    before = day.planned()
    day.orders["E"].update(lat=None, lon=None)
    assert [change.state for change in compared(before, day.planned())] == [
        "unchanged",
        "unchanged",
        "changed",
    ]


def depot(name, *days):
    """Each day is a unit of the depot's trucks, and its orders' quantities."""
    names = {order for _, stops in days for order in stops}
    customers = [{"id": order, "x": 3, "y": 4, "demand": 4} for order in sorted(names)]
    fields = {"name": name, "depot": {"id": name, "x": 0, "y": 0}, "customers": customers}
    sample = samples.completed(
        fields | {"vehicles": [{"id": "truck", "capacity": 20}]}, *(("truck", *day) for day in days)
    )
    return printed_sheets(DepotPlan.whole(*sample))


def in_words(changes):
    return {key: [(each.label, each.sheet, *each.details) for each in own] for key, own in changes.items()}


def test_an_order_is_followed_to_another_depot_and_a_depot_that_is_gone_hands_its_sheets_back():
    before = {"n": depot("North", (2, {"A": 4})), "s": depot("South", (1, {"B": 4}))}
    after = {"s": depot("South", (1, {"B": 4}), (2, {"A": 4}))}
    assert in_words(sheet_changes(before, after, {("n", "truck", 2)})) == {
        "s": [("truck #1", "keep"), ("truck #2", "print", "gets A (4) from truck #2 at North")],
        "n": [("truck #2", "take back", "withdrawn", "loses A (4) to truck #2 at South")],
    }


def test_orders_of_one_id_at_two_depots_are_not_taken_for_one():
    before, after = ({name: depot(name, (unit, {"A": 4})) for name in "NS"} for unit in (1, 2))
    assert in_words(sheet_changes(before, after, ())) == {
        name: [
            ("truck #1", "take back", "loses A (4) to truck #2"),
            ("truck #2", "print", "gets A (4) from truck #1"),
        ]
        for name in "NS"
    }


def test_a_sheet_stays_when_its_depot_joins_another_and_its_vehicle_is_renamed():
    instance, _ = samples.two_depots()
    days = ("North:truck", 1, {"A": 2}), ("van", 1, {"B": 3})
    instance, plan = samples.completed(instance.model_dump(), *days)
    share = depot_share(instance, plan, "North")
    joint = DepotPlan("North", instance, share, "North", plan, {"North:truck": "truck"})
    fields = {"name": "North", "depot": instance.all_depots[0], "customers": instance.customers[:1]}
    fields["vehicles"] = [{"id": "truck", "capacity": 8, "count": 1, "cost_per_hour": 6}]
    alone = DepotPlan.whole(*samples.completed(fields, ("truck", 1, {"A": 2})))
    changes = compared(alone, joint)
    assert changes == [(("truck", 1), "truck", "unchanged", [])]
    assert [change.vehicle for change in joint._replace(sheet_changes=changes).changes()] == [
        ("North:truck", 1)
    ]


def test_sheets_are_stored_as_plain_data():
    sheets = printed_sheets(DepotPlan.whole(*samples.working_day()))
    assert [PrintedSheet.model_validate_json(sheet.model_dump_json()) for sheet in sheets] == sheets
    # Stored digests are compared with new ones, so any change to them has every sheet printed again.
    assert [sheet.digest for sheet in sheets] == ["543937b61ed312a707d24cd5"]
