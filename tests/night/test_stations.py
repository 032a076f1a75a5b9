"""Where a vehicle without a depot is stationed when a night's tables are read again."""

from splitroute.producer.night.api import Changes, night_from_rows
from splitroute.producer.night.apply import apply

DEPOTS = [{"id": "North", "x": 0, "y": 20}, {"id": "South", "x": 0, "y": -20}]
ORDERS = [
    {"id": "A", "depot": "North", "x": 5, "y": 20, "demand": 3},
    {"id": "B", "depot": "South", "x": 5, "y": -20, "demand": 2},
]
VEHICLES = [{"id": "van", "capacity": 9}]


def station(night):
    return [key.depot for key, vehicle in night.vehicles.items() if vehicle.count]


def test_an_idle_vehicle_changes_its_depot_only_when_the_tables_change():
    night = night_from_rows(depots=DEPOTS, orders=ORDERS, vehicles=VEHICLES, fleet="vehicles")
    busier = [ORDERS[0], ORDERS[1] | {"demand": 8}]
    night = apply(night, Changes(withdraw=[{"depot": "North", "vehicle": "van"}]))
    night = apply(apply(night, Changes(files={"orders.csv": busier})), Changes(withdraw=[]))
    assert station(apply(night, Changes(files={"orders.csv": busier}))) == station(night) == ["North"]
    assert station(apply(night, Changes(late_orders=[{"id": "B", "demand": 9}]))) == ["South"]
