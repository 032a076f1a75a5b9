"""Made-up instances from a seed, small enough for the oracle."""

import random

from splitroute.core.model import parse_instance

PLAIN = frozenset({"matrix", "types", "counts", "own_roads", "decimals", "rounding", "pass_through"})
LINEAR = PLAIN | {"costs", "max_visits", "min_delivery", "lots", "loads", "trips"}
ALL_RULES = LINEAR | {"no_road", "windows", "shifts", "service", "durations", "open"}


def random_instance(seed, customers=4, rules=ALL_RULES):
    """Each of `rules` is in about four instances of ten, and then applies to some customers or vehicles."""
    return parse_instance(_Maker(seed, customers, rules).instance())


class _Maker:
    def __init__(self, seed, customers, rules):
        self.random = random.Random(seed)
        self.name = f"random-{seed}"
        self.size = customers
        self.rules = {rule for rule in sorted(rules) if self.random.random() < 0.4}
        self.units_in_one = 10 if "decimals" in self.rules else 1

    def instance(self):
        data = {
            "name": self.name,
            "depot": self.place("depot"),
            "customers": [self.customer(f"c{number}") for number in range(1, self.size + 1)],
            "vehicles": [self.vehicle(name) for name in ["truck", "van"][: 1 + ("types" in self.rules)]],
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

    def sometimes(self, rule, **fields):
        return fields if rule in self.rules and self.random.random() < 0.65 else {}

    def quantity(self, low, high):
        return self.random.randint(low, high) / self.units_in_one

    def matrix(self):
        """Neither symmetric nor metric."""
        closed, places = 0.2 * ("no_road" in self.rules), range(self.size + 1)
        return [
            [None if self.random.random() < closed else self.random.randint(1, 30) for _ in places]
            for _ in places
        ]
