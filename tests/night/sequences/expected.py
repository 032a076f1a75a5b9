"""A small random night, and what it should be after changes. None of this asks the product."""

import copy
from dataclasses import dataclass, field

SHARED = "S"  # the one id that several depots use
PLACES = {"North": (0, 20), "South": (0, -20), "East": (30, 0)}


def clock(minutes):
    return f"{int(minutes) // 60 % 24:02}:{int(minutes) % 60:02}"


def name_of(order, depot):
    """What an order is known by, wherever it goes."""
    return f"{depot}:{order}" if order == SHARED else order


def name_in(row):
    return name_of(row["id"], row.get("depot"))


@dataclass
class Expected:
    opens: int
    tables: dict
    joint: bool
    fleet: str  # what a row without a count is
    mends: dict = field(default_factory=dict)  # by order and column, which is None for a row that is left out
    late: list = field(default_factory=list)
    cancelled: set = field(default_factory=set)
    withdrawn: dict = field(default_factory=dict)  # each vehicle's stops done
    pins: dict = field(default_factory=dict)  # by order and vehicle, the quantity or None for all
    now: int | None = None
    change_cost: float = 0

    def copy(self):
        return copy.deepcopy(self)

    @property
    def depots(self):
        return [row["id"] for row in self.tables["depots"]]

    @property
    def left_out(self):
        return {name for name, column in self.mends if column is None} - set(map(name_in, self.late))

    @property
    def all_orders(self):
        rows = {name_in(row): dict(row) for row in self.tables["orders"]}
        for (name, column), value in self.mends.items():
            rows[name] |= {column: value} if column else {}
        for row in self.late:
            rows[name_in(row)] = rows.get(name_in(row), {}) | row
        return {name: row for name, row in rows.items() if name not in self.left_out}

    @property
    def orders(self):
        return {name: row for name, row in self.all_orders.items() if name not in self.cancelled}

    def replace_orders(self, rows):
        old, new = ({name_in(row): row for row in table} for table in (self.tables["orders"], rows))
        self.tables["orders"] = rows
        self.late = [row for row in self.late if name_in(row) in new or name_in(row) not in old]
        self.mends = {
            (name, column): value
            for (name, column), value in self.mends.items()
            if name in new and (new[name][column] == old[name][column] if column else new[name] == old[name])
        }


def random_window(draw, opens):
    start = opens + draw.randrange(0, 240, 30)
    return f"{clock(start)}-{clock(start + draw.choice([60, 120, 240]))}"


def random_order(draw, order, depot, opens):
    x, y = PLACES.get(depot, (5, 0))
    return {
        "id": order,
        "depot": depot,
        "x": x + draw.randint(-25, 25),
        "y": y + draw.randint(-25, 25),
        "demand": draw.choice([1, 2, 3, 4, 5, 6, 7, 13]),
        "kind": "pickup" if draw.random() < 0.15 else "",
        "time_window": random_window(draw, opens) if draw.random() < 0.3 else "",
        "service_time": draw.choice([5, 10, 20]),
        "address": f"{draw.randint(1, 99)} Elm Road",
    }


def random_vehicle(draw, vehicle, depot, opens):
    pause = f"30 min {clock(opens + 90)}-{clock(opens + 210)}"
    return {
        "id": vehicle,
        "depot": depot,
        "count": draw.randint(1, 3 if vehicle == "truck" else 2) if depot else "",
        "capacity": draw.choice([8, 10, 12]),
        "speed": 40,
        "shift": f"{clock(opens)}-{clock(opens + 480)}",
        "fixed_cost": draw.choice([0, 30]),
        "max_trips": draw.randint(1, 3),
        "reload_time": 15,
        "breaks": pause if draw.random() < 0.3 else "",
        "driver": "Kim",
    }


def random_night(draw):
    opens, depots = draw.choice([360, 360, 1320]), list(PLACES)[: draw.randint(1, 3)]
    homes = [*depots, *[""] * (draw.random() < 0.5)]
    orders = [(f"{depot[0]}{number}", depot) for depot in depots for number in range(2)]
    orders += [(f"A{number}", draw.choice(homes)) for number in range(draw.randint(2, 6))]
    orders += [(SHARED, depot) for depot in depots[:2] if len(depots) > 1] * (draw.random() < 0.5)
    vehicles = [("truck", depot) for depot in depots]
    vehicles += [("van", depot) for depot in draw.choice([[], [""], depots[-1:], depots[:2]])]
    tables = {
        "depots": [
            {"id": depot, "x": x, "y": y, "stock": draw.choice(["", "", 15, 30]), "address": "1 Dock Lane"}
            for depot, (x, y) in PLACES.items()
            if depot in depots
        ],
        "orders": [random_order(draw, *order, opens) for order in orders],
        "vehicles": [random_vehicle(draw, *vehicle, opens) for vehicle in vehicles],
    }
    return Expected(opens, tables, joint=draw.random() < 0.4, fleet=draw.choice(["types", "vehicles"]))
