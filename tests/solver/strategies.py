"""Made-up instances from a seed, small enough for the oracle."""

import random
from contextlib import suppress

from splitroute.core.model import InputError, Route, check_plan, parse_instance
from splitroute.core.model.check import complete_plan

PLAIN = frozenset({"matrix", "types", "counts", "own_roads", "decimals", "rounding", "pass_through"})
LINEAR = PLAIN | {"costs", "max_visits", "min_delivery", "lots", "loads", "trips"}
ALL_RULES = LINEAR | {"no_road", "windows", "shifts", "service", "durations", "open"}

# These three hold only their own rules, to be joined with others, as in `ALL_RULES | DAY`.
DAY = frozenset(
    {"wages", "flat_rate", "max_duration", "max_distance", "max_stops", "skills", "breaks", "depot_hours"}
    | {"priorities", "penalties", "several_windows", "unit_times", "setup", "release", "pickups"}
)
DEPOTS = frozenset({"depots", "stock", "end_depot", "own_depots"})
REPLANNING = frozenset({"earlier_plan", "locks", "withdrawn", "now", "change_cost", "stale"})
EVERY_RULE = ALL_RULES | DAY | DEPOTS | REPLANNING


def random_instance(seed, customers=4, rules=ALL_RULES):
    """Each of `rules` is in about four instances of ten, and then applies to some customers or vehicles.

    Any rule of DEPOTS but stock brings several depots, and any of REPLANNING an earlier plan.
    """
    maker = _Maker(seed, customers, rules)
    data = maker.instance()
    if maker.rules - ALL_RULES:
        maker.add_day_and_depots(data)
    if maker.rules & REPLANNING:
        data["earlier_plan"] = maker.earlier_plan(data)
    return parse_instance(data)


def random_plan(instance, seed):
    """A right plan, and a poor one: random trips, of which those are kept that break no rule."""
    draw, routes = random.Random(seed), []
    left = {customer.id: customer.demand for customer in instance.customers}
    step = 10**-instance.decimals
    for _ in range(6 + 2 * len(left)):
        if not (wanting := [name for name in left if left[name]]):
            break
        vehicle = draw.choice(instance.vehicles)
        unit = draw.randint(1, 1 + len(left) // 3 if vehicle.count is None else max(vehicle.count, 1))
        trip = 1 + sum((route.vehicle, route.unit) == (vehicle.id, unit) for route in routes)
        stops = [
            {"customer": name, "quantity": min(left[name], round(draw.randint(1, 5) * step, 6))}
            for name in draw.sample(wanting, draw.randint(1, min(3, len(wanting))))
        ]
        route = Route(vehicle=vehicle.id, unit=unit, trip=trip, distance=0, load=0, stops=stops)
        if (
            trip <= vehicle.max_trips
            and not check_plan(instance, complete_plan(instance, [*routes, route])).faults
        ):
            routes.append(route)
            left.update(
                {stop.customer: round(left[stop.customer] - stop.quantity, 6) for stop in route.stops}
            )
    return complete_plan(instance, routes)


def with_pins(instance, seed, orders=2):
    """The instance with pins on up to so many orders, which may not fit, and at times a vehicle away."""
    draw, step = random.Random(seed), 10**-instance.decimals
    earlier = instance.earlier_plan.model_dump() if instance.earlier_plan else {}
    vehicles = [
        {"vehicle": vehicle.id, "unit": unit + 1}
        for vehicle in instance.vehicles
        for unit in range(1 + orders if vehicle.count is None else vehicle.count)
    ]
    additions = []
    if draw.random() < 0.4 and (instance.has_times or not earlier):  # the oracle needs locked trips' times
        additions.append(("away", draw.choice(vehicles) | {"until": draw.randint(0, 60)}))
    for customer in draw.sample(instance.customers, orders):
        for _ in range(draw.choice([1, 1, 2])):
            part = round(draw.randint(1, max(round(customer.demand / step), 1)) * step, 6)
            pin = {"customer": customer.id, "quantity": draw.choice([None, part, part])}
            additions.append(("pins", draw.choice(vehicles) | pin))
    for field, entry in additions:
        with suppress(InputError):  # it contradicts a lock or another pin
            extended = earlier | {field: [*earlier.get(field, ()), entry]}
            instance, earlier = parse_instance(dict(instance, earlier_plan=extended)), extended
    return instance


class _Maker:
    def __init__(self, seed, customers, rules):
        self.random = random.Random(seed)
        self.name = f"random-{seed}"
        self.size = customers
        self.rules = {rule for rule in sorted(rules) if self.random.random() < 0.4}
        self.units_in_one = 10 if "decimals" in self.rules else 1
        self.depots = ["depot"]
        if self.rules & DEPOTS - {"stock"}:
            self.depots += ["east", "west"][: self.random.choice([1, 1, 2])]

    def instance(self):
        types = max(1 + ("types" in self.rules), len(self.depots))
        data = {
            "name": self.name,
            "depot": self.place("depot"),
            "customers": [self.customer(f"c{number}") for number in range(1, self.size + 1)],
            "vehicles": [self.vehicle(name) for name in ["truck", "van", "lorry"][:types]],
            "rounding": "nearest" if "rounding" in self.rules else "none",
            # With both, a leg would have a short way and a quick way, and the solver considers only one.
            "pass_through": "pass_through" in self.rules and "durations" not in self.rules,
        }
        if self.rules & {"matrix", "no_road"}:
            data["distances"] = self.matrix()
        if "durations" in self.rules:
            data["durations"] = self.matrix()
        return data

    def place(self, name):
        return {"id": name, "x": self.random.randint(-15, 15), "y": self.random.randint(-15, 15)}

    def customer(self, name):
        draw, opens = self.random.randint, self.random.randint(0, 60)
        return {
            **self.place(name),
            "demand": self.quantity(1, 6) if self.random.random() < 0.95 else 0,
            **self.sometimes("max_visits", max_visits=draw(1, 2)),
            **self.sometimes("min_delivery", min_delivery=self.quantity(2, 4)),
            **self.sometimes("lots", lot_size=self.quantity(2, 3)),
            **self.sometimes("loads", load_per_unit={"kg": draw(1, 5) * self.units_in_one, "m3": draw(0, 2)}),
            **self.sometimes("service", service_time=draw(1, 15)),
            **self.sometimes("windows", time_window=[opens, opens + draw(0, 50)]),
        }

    def vehicle(self, name):
        draw, starts = self.random.randint, self.random.randint(0, 20)
        return {
            "id": name,
            "capacity": self.quantity(3, 9),
            **({"count": draw(1, 2 + self.size // 4)} if "counts" in self.rules else {}),
            **self.sometimes("costs", fixed_cost=draw(0, 40), cost_per_distance=draw(1, 4) / 2),
            **self.sometimes("own_roads", distances=self.matrix()),
            **self.sometimes("loads", max_load={"kg": draw(4, 20), "m3": draw(3, 9) / self.units_in_one}),
            **self.sometimes("shifts", shift=[starts, starts + draw(30, 120)], speed=draw(4, 8) * 10),
            **self.sometimes("trips", max_trips=2, reload_time=draw(0, 10)),
            **self.sometimes("open", return_to_depot=False),
        }

    def add_day_and_depots(self, data):
        depots = [data.pop("depot"), *map(self.place, self.depots[1:])]
        for depot in depots:
            opens = self.random.randint(0, 25)
            depot |= self.sometimes(
                "depot_hours", time_window=self.period(opens, self.random.randint(50, 130))
            )
            depot |= self.sometimes("stock", stock=self.quantity(0, 2 * self.size + 2))
        data |= {"depots": depots} if len(depots) > 1 else {"depot": depots[0]}
        for index, customer in enumerate(data["customers"]):
            self.add_to_customer(customer)
            if index and "setup" in self.rules and self.random.random() < 0.5:
                self.share_place(data, index, self.random.randrange(index))
        for index, vehicle in enumerate(data["vehicles"]):
            self.add_to_vehicle(vehicle)
            if len(depots) > 1:
                vehicle["depot"] = self.depots[index] if self.random.random() < 0.85 else self.depots[0]
                if vehicle.get("return_to_depot", True):
                    vehicle |= self.sometimes("end_depot", end_depot=self.random.choice(self.depots))

    def add_to_customer(self, customer):
        draw, sample = self.random.randint, self.random.sample
        customer |= {
            **(
                self.sometimes("penalties", 0.5, unserved_penalty=draw(0, 30) / 2 * self.units_in_one)
                or self.sometimes("priorities", priority=draw(-1, 2))
            ),
            **self.sometimes("unit_times", 0.4, service_time_per_unit=draw(1, 5) * self.units_in_one),
            **self.sometimes("setup", setup_time=draw(1, 12)),
            **self.sometimes("release", 0.4, release_time=draw(0, 45)),
            **self.sometimes("skills", 0.4, skills=sample(["lift", "cold"], draw(1, 4) // 4 + 1)),
            **self.sometimes("pickups", 0.45, kind="pickup"),
            **self.sometimes(
                "own_depots", 0.5, depots=sample(self.depots, draw(1, max(len(self.depots) - 1, 1)))
            ),
        }
        windows = [self.period(draw(0, 100), draw(0, 20)) for _ in range(draw(2, 3))]
        if self.sometimes("several_windows", time_windows=windows):
            customer.pop("time_window", None)
            customer["time_windows"] = windows

    def add_to_vehicle(self, vehicle):
        draw = self.random.randint
        vehicle |= {
            **self.sometimes("wages", 0.8, cost_per_hour=draw(1, 8) * 15),
            **self.sometimes("flat_rate", 0.4, fixed_cost=draw(1, 5) * 10, cost_per_distance=0),
            **self.sometimes("max_duration", max_duration=draw(35, 110)),
            **self.sometimes("max_distance", max_distance=draw(25, 90)),
            **self.sometimes("max_stops", max_stops=draw(1, 3 + self.size // 8)),
            **self.sometimes("skills", 0.8, skills=self.random.sample(["lift", "cold"], draw(1, 2))),
            **self.sometimes("breaks", 0.8, breaks=self.breaks()),
        }

    def breaks(self):
        """One or two, whose windows may overlap or nest, but that can be taken in their order."""
        draw = self.random.randint
        opens, duration = draw(5, 50), draw(3, 20)
        breaks = [{"duration": duration, "time_window": [opens, opens + draw(0, 35)]}]
        if self.random.random() < 0.4:
            later = opens + draw(1, 50)
            closes = max(later, opens + duration) + draw(0, 15)
            breaks.append({"duration": draw(3, 15), "time_window": [later, closes]})
        return self.random.sample(breaks, len(breaks))

    def period(self, opens, length):
        """Now and then with an open end."""
        return [None if self.random.random() < 0.08 else end for end in (opens, opens + length)]

    def share_place(self, data, index, other):
        customers, row, model = data["customers"], len(self.depots) + index, len(self.depots) + other
        customers[index] |= {"x": customers[other]["x"], "y": customers[other]["y"]}
        for owner in data, *data["vehicles"]:
            for matrix in filter(None, (owner.get("distances"), owner.get("durations"))):
                matrix[row] = matrix[model].copy()
                for cells in matrix:
                    cells[row] = cells[model]
                matrix[row][model] = matrix[model][row] = 0

    def earlier_plan(self, data):
        """Only leading trips are locked. With "stale", some of the others no longer fit."""
        draw, chance = self.random.randint, self.random.random
        earlier = {"now": 0} if "now" in self.rules else {}
        plan = random_plan(parse_instance(data | {"earlier_plan": earlier}), chance())
        earlier |= self.sometimes("now", 1, now=draw(0, 45))
        earlier |= self.sometimes("change_cost", 1, change_cost=draw(1, 20))
        routes = [route.model_dump(exclude_none=True) for route in plan.routes]
        units = sorted({(route["vehicle"], route["unit"]) for route in routes} | {("truck", 1)})
        locked_trips = {unit: draw(0, 2) * ("locks" in self.rules) for unit in units}
        for route in routes:
            if route["trip"] <= locked_trips[route["vehicle"], route["unit"]]:
                route["locked"] = True
            elif "stale" in self.rules and route.get("start", 0) >= earlier.get("now", 0) and chance() < 0.7:
                changes = [{"customer": "cancelled"}, {"quantity": self.quantity(1, 12)}, {"customer": "c1"}]
                self.random.choice(route["stops"]).update(self.random.choice(changes))
        if "stale" in self.rules:
            routes.append({"vehicle": "sold", "unit": 1, "stops": [{"customer": "c1", "quantity": 1}]})
        if "withdrawn" in self.rules:
            vehicle, unit = self.random.choice(units)
            earlier["withdrawn"] = [{"vehicle": vehicle, "unit": unit}]
        return earlier | {"routes": routes}

    def sometimes(self, rule, chance=0.65, **fields):
        return fields if rule in self.rules and self.random.random() < chance else {}

    def quantity(self, low, high):
        return self.random.randint(low, high) / self.units_in_one

    def matrix(self):
        """Neither symmetric nor metric."""
        closed, places = 0.2 * ("no_road" in self.rules), range(self.size + len(self.depots))
        return [
            [None if self.random.random() < closed else self.random.randint(1, 30) for _ in places]
            for _ in places
        ]
