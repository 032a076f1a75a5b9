"""What was decided of one depot's order or vehicle never passes to another depot's of the same id."""

from splitroute.producer.night.api import Changes, night_from_rows
from splitroute.producer.night.apply import apply

DEPOTS = [{"id": "North", "x": 0, "y": 20}, {"id": "South", "x": 0, "y": -20}]
ORDERS = [
    {"id": order, "depot": depot["id"], "x": 5, "y": depot["y"], "demand": 3}
    for order in "SA"
    for depot in DEPOTS
]
VEHICLES = [
    {"id": vehicle, "depot": depot["id"], "count": 1, "capacity": 9}
    for vehicle in ("van", "truck")
    for depot in DEPOTS
]
WITHOUT_NORTHS = {"files": {"orders.csv": ORDERS[1:], "vehicles.csv": VEHICLES[1:]}}
LATE = {"late_orders": [{"id": "S", "depot": "North", "demand": 7}]}


def after(*changes):
    night = night_from_rows(depots=DEPOTS, orders=ORDERS, vehicles=VEHICLES)
    for change in changes:
        night = apply(night, Changes(**change))
    return night


def demands(night):
    return {key.depot: order.demand for key, order in night.orders.items() if key.id == "S"}


def test_a_cancellation_stays_with_an_order_that_the_table_has_dropped():
    assert demands(after({"cancel": [{"order": "S", "depot": "North"}]}, WITHOUT_NORTHS, {})) == {"South": 3}


def test_a_withdrawal_stays_with_a_vehicle_that_the_table_has_dropped():
    night = after({"withdraw": [{"depot": "North", "vehicle": "van"}]}, WITHOUT_NORTHS, {})
    assert list(dict(night.withdrawn)) == [("North", "van", 1)]


def test_a_late_row_lapses_with_its_own_order():
    night = after(LATE, WITHOUT_NORTHS)
    assert demands(night) == {"South": 3}
    assert "late_rows_lapsed" in [notice.code for notice in night.notices]


def test_a_mend_lapses_with_its_own_order():
    night = after({"edits": [{"table": "orders", "row": 2, "column": 5, "value": "7"}]}, WITHOUT_NORTHS)
    assert demands(night) == {"South": 3}
    assert "mended_row_gone" in [notice.code for notice in night.notices]


def test_only_the_order_that_a_late_row_names_is_late():
    assert after(LATE).late_orders == [("North", "S")]
