"""Every kind of change. Each adds to a request, and notes what it should do to the night."""

from collections import defaultdict
from typing import NamedTuple

from tests.night.sequences.expected import (
    SHARED,
    clock,
    name_in,
    random_order,
    random_vehicle,
    random_window,
)


class Trip(NamedTuple):
    vehicle: tuple  # depot, type and unit
    number: int
    start: float
    stops: list  # each order's name and quantity
    times: list
    locked: bool


def named(vehicle):
    return dict(zip(("depot", "vehicle", "unit"), vehicle, strict=True))


class Step:
    """One request. `kinds` says what is in it, and `answer` is "accepted", "refused" or "either"."""

    def __init__(self, draw, parent, *, may_mend):
        self.draw, self.parent, self.night = draw, parent, parent.expected.copy()
        self.changes, self.tables, self.late_files, self.edits = {}, set(), [], []
        self.kinds, self.answer, self.moved = [], "accepted", None
        # After a failed job, a withdrawn vehicle's open trips are nobody's.
        self.trips = [
            trip
            for trip in parent.trips
            if trip.vehicle not in self.night.withdrawn or trip.locked or self.has_left(trip)
        ]
        self.fleet = parent.fleet
        makers = [maker for maker in WEIGHTS if may_mend or maker is not Step.mend]
        chosen = draw.choices(makers, [WEIGHTS[maker] for maker in makers], k=draw.choice([1, 1, 1, 2, 2, 3]))
        for maker in makers:
            if maker in chosen and (kind := maker(self)):
                self.kinds.append(kind)
        if self.answer == "accepted" and self._may_break_a_fixed_trip():
            self.answer = "either"

    def __str__(self):
        tables = {kind: self.night.tables[kind] for kind in self.tables}
        return f"{self.kinds} {self.changes} {self.late_files} {self.edits} {tables}"

    def has_left(self, trip):
        return self.night.now is not None and trip.start < self.night.now

    def _may_break_a_fixed_trip(self):
        """After a failed job, the trips are still those that were planned for an earlier revision."""
        after = self.night
        fixed = [trip for trip in (*self.trips, *self.parent.trips) if trip.locked or self.has_left(trip)]
        if fixed and ({"fleet changed", "stock changed", "joint off"} & set(self.kinds)):
            return True
        if fixed and self.parent.planned_for.tables != self.parent.expected.tables:
            return True
        now = after.orders
        for name in {name for trip in fixed for name, _ in trip.stops} - after.cancelled:
            if name not in now or not now[name]["demand"]:
                if "lock" in self.changes:
                    return True
            elif any(
                now[name] | {"address": ""} != night.all_orders.get(name, {}) | {"address": ""}
                for night in (self.parent.expected, self.parent.planned_for)
            ):
                return True
        return False

    def _pick(self, among):
        return self.draw.choice(sorted(among)) if among else None

    def _named_order(self, name):
        depot, _, order = name.rpartition(":")
        return {"order": order, "depot": depot} if depot else {"order": order}

    def _new_id(self, prefix):
        return f"{prefix}{self.draw.randrange(10**6)}"

    def _other_cell(self):
        column = self.draw.choice(["demand", "demand", "address", "address", "time_window", "x"])
        return column, {
            "demand": self.draw.randint(1, 9),
            "address": f"{self.draw.randint(1, 99)} Oak Lane",
            "time_window": random_window(self.draw, self.night.opens),
            "x": self.draw.randint(-25, 25),
        }[column]

    def _keeps_an_order(self):
        """A night without any order is another matter."""
        return len(self.night.all_orders) > 3 and len(self.night.tables["orders"]) > 3

    def undo(self):
        night = self.night
        names = {*night.cancelled, *map(name_in, night.late), *(name for name, _ in night.pins)}
        if name := self._pick(names & (night.all_orders.keys() | night.cancelled)):
            self.changes["undo"] = [self._named_order(name)]
            night.cancelled.discard(name)
            night.late = [row for row in night.late if name_in(row) != name]
            night.pins = {pin: quantity for pin, quantity in night.pins.items() if pin[0] != name}
            return "undo"
        return None

    def joint(self):
        self.night.joint = not self.night.joint
        return "joint on" if self.night.joint else "joint off"

    def orders(self):
        draw, night = self.draw, self.night
        rows = [dict(row) for row in night.tables["orders"]]
        draw.shuffle(rows)
        touched = {
            *night.cancelled,
            *map(name_in, night.late),
            *(name for name, _ in (*night.mends, *night.pins)),
        }
        row = draw.choice([row for row in rows if name_in(row) in touched or row["id"] == SHARED] + rows[:2])
        kind = draw.choice(["order added", "order dropped", "order changed", "order rehomed"])
        if kind == "order dropped" and self._keeps_an_order():
            rows.remove(row)
        elif kind == "order changed":
            row.update([self._other_cell()])
        elif kind == "order rehomed" and row["id"] != SHARED:
            row["depot"] = draw.choice(night.depots)
        else:
            kind = "order added"
            rows.append(random_order(draw, self._new_id("T"), draw.choice(night.depots), night.opens))
        night.replace_orders(rows)
        self.tables.add("orders")
        return kind

    def vehicles(self):
        draw, rows = self.draw, self.night.tables["vehicles"]
        self.tables.add("vehicles")
        row, roll = draw.choice(rows), draw.random()
        if roll < 0.25:
            row["driver"] = self._new_id("Driver ")
            return "driver changed"
        if roll < 0.45:
            rows.append(
                random_vehicle(draw, self._new_id("hire"), draw.choice(self.night.depots), self.night.opens)
            )
            return "vehicle added"
        if roll < 0.8 and (extras := [row for row in rows if row["id"] != "truck" and row["depot"]]):
            return self._without_or_elsewhere(draw.choice(extras))
        row |= (
            {"count": draw.randint(0, 3)}
            if row["depot"] and roll < 0.9
            else {"capacity": draw.randint(8, 12)}
        )
        if row["count"] == 0:
            self.answer = "either"  # its depot may have no other
        return "fleet changed"

    def _without_or_elsewhere(self, row):
        night, rows = self.night, self.night.tables["vehicles"]
        if row["count"] != 1 or sum(other["id"] == row["id"] for other in rows) > 1:
            rows.remove(row)
            self.answer = "either" if any(other["count"] == 0 for other in rows) else self.answer
        else:
            was, row["depot"] = (row["depot"], row["id"], 1), self.draw.choice(night.depots)
            self.fleet = self.fleet - {was}
            if was in night.withdrawn:
                night.withdrawn[row["depot"], row["id"], 1] = night.withdrawn.pop(was)
        return "fleet changed"

    def depots(self):
        self.tables.add("depots")
        row = self.draw.choice(self.night.tables["depots"])
        if self.draw.random() < 0.5:
            row["address"] = f"{self.draw.randint(2, 99)} Dock Lane"
            return "depot changed"
        row["stock"] = self.draw.choice(["", 15, 30])
        return "stock changed"

    def mend(self):
        night, rows = self.night, self.night.tables["orders"]
        name, (column, value) = name_in(self.draw.choice(rows)), self._other_cell()
        roll, edit = self.draw.random(), {"table": "orders"}
        if roll < 0.25 and night.mends:
            name, column = self.draw.choice(list(night.mends))
            del night.mends[name, column]
            kind, edit["undo"] = "mend undone", True
        elif roll < 0.6 and self._keeps_an_order():
            kind, column = "row left out", None
            night.mends[name, None] = ""
        else:
            kind, edit["value"] = "cell mended", str(value)
            night.mends[name, column] = value
        edit["row"] = [*map(name_in, rows)].index(name) + 2
        self.edits.append(edit | ({"column": list(rows[0]).index(column) + 1} if column else {}))
        return kind

    def late_row(self):
        draw, night = self.draw, self.night
        known = night.all_orders[self._pick(night.all_orders)]
        row = {"id": known["id"]} | ({"depot": known["depot"]} if known["id"] == SHARED else {})
        kind = draw.choice(["new", "new", "partial", "partial", "emptied", "elsewhere", "zero", "in doubt"])
        if kind == "partial":
            row.update([self._other_cell()])
        elif kind == "emptied":
            row[draw.choice(["time_window", "address"])] = ""
        elif kind == "elsewhere" and known["id"] != SHARED:
            row["depot"] = draw.choice(night.depots)
        elif kind == "zero":
            row["demand"] = 0
        elif kind == "in doubt" and sum(row["id"] == SHARED for row in night.all_orders.values()) > 1:
            self.late_files.append([{"id": SHARED, "demand": 2}])
            self.answer = "refused"
            return "late row in doubt"
        else:
            kind, row = (
                "new",
                random_order(draw, self._new_id("L"), draw.choice([*night.depots, ""]), night.opens),
            )
        night.late.append(row)
        self.late_files.append([row])
        return f"late row {kind}"

    def second_late_file(self):
        return self.late_row() and self.late_row() and "two late files"

    def cancel(self):
        on_the_road = [
            name for trip in self.trips if trip.locked or self.has_left(trip) for name, _ in trip.stops
        ]
        names = [name for name in (*self.night.orders, *on_the_road) if name in self.night.orders]
        if name := self._pick(names):
            self.changes["cancel"] = [self._named_order(name)]
            self.night.cancelled.add(name)
            return "cancel on the road" if name in on_the_road else "cancel"
        return None

    def now(self):
        draw, night = self.draw, self.night
        if night.now and night.now > night.opens + 20 and draw.random() < 0.25:
            night.now = draw.randrange(night.opens, night.now)
            self.changes |= {"now": clock(night.now), "rewind": draw.random() < 0.6}
            self.answer = self.answer if self.changes["rewind"] else "refused"
            return "rewind" if self.changes["rewind"] else "clock runs back"
        night.now = min((night.now or night.opens) + draw.choice([1, 20, 45, 90, 130]), night.opens + 470)
        self.changes["now"] = clock(night.now)
        return "now after midnight" if night.now >= 1440 else "now"

    def lock(self):
        open_trips = [trip for trip in self.trips if not trip.locked]
        locked = [trip for trip in self.trips if trip.locked]
        if locked and self.draw.random() < 0.4:
            kind = "unlock"
            locked.remove(self.draw.choice(locked))
        elif open_trips:
            kind = "lock"
            locked.append(self.draw.choice(open_trips))
        else:
            return None
        self.changes["lock"] = [named(trip.vehicle) | {"trip": trip.number} for trip in locked]
        broken = {vehicle for vehicle, stops in self.night.withdrawn.items() if stops is not None}
        self.trips = [
            trip._replace(locked=trip in locked or (trip.locked and trip.vehicle in broken))
            for trip in self.trips
        ]
        return kind

    def withdraw(self):
        withdrawn, roll = self.night.withdrawn, self.draw.random()
        under_way = {trip.vehicle: trip for trip in self.trips if self.has_left(trip)}
        if (
            roll < 0.3
            and "fleet changed" not in self.kinds
            and (back := self._pick(withdrawn.keys() & self.fleet))
        ):
            kind = "brought back"
            del withdrawn[back]
        elif roll < 0.75 and (vehicle := self._pick(under_way.keys() - withdrawn.keys())):
            kind, broken = "breakdown", under_way[vehicle]
            done = withdrawn[vehicle] = self.draw.randint(0, len(broken.stops))
            driven = [trip for trip in self.trips if trip.vehicle == vehicle and trip.number < broken.number]
            driven += [broken._replace(stops=broken.stops[:done], times=broken.times[:done])] * bool(done)
            self.trips = [trip for trip in self.trips if trip.vehicle != vehicle]
            self.trips += [trip._replace(locked=True) for trip in driven]
        elif vehicle := self._pick(self.fleet - withdrawn.keys()):
            kind, withdrawn[vehicle] = "withdraw", None
        else:
            return None
        self.changes["withdraw"] = [
            named(vehicle) | {"stops_done": done} for vehicle, done in withdrawn.items()
        ]
        return kind

    def move(self):
        shares = defaultdict(lambda: defaultdict(int))
        for trip in self.trips:
            for name, quantity in trip.stops:
                shares[name][trip.vehicle] += quantity
        split = [name for name in shares if len(shares[name]) > 1]
        name = self._pick([name for name in (*shares, *split * 3) if name in self.night.orders])
        if not name:
            return None
        off = self._pick(shares[name])
        near = [
            vehicle
            for vehicle in self.fleet
            if vehicle[0] == off[0] or (self.night.joint and ":" not in name)
        ]
        if not (to := self._pick(set(near) - {off})):
            return None
        self.answer = "refused" if self.answer == "refused" or to in self.night.withdrawn else "either"
        self.changes["moves"] = [{"order": name.rpartition(":")[2], "to": named(to)}]
        is_share = name in split and not self.kinds
        if is_share:
            self.changes["moves"][0]["off"] = named(off)
        share = shares[name][off] + shares[name].get(to, 0)
        self.moved = name, to, off if is_share else None, share if is_share else None
        return "share moved" if is_share else "move"

    def change_cost(self):
        self.night.change_cost = self.changes["change_cost"] = self.draw.choice([0, 5, 100])
        return "change cost"

    def only_changed(self):
        self.changes["only_changed"] = True
        return "only changed"

    def nothing(self):
        return "nothing"


# In the order in which the changes of one request are made.
WEIGHTS = {
    Step.undo: 3,
    Step.joint: 1,
    Step.orders: 4,
    Step.vehicles: 2,
    Step.depots: 1,
    Step.mend: 6,
    Step.late_row: 5,
    Step.second_late_file: 1,
    Step.cancel: 4,
    Step.now: 6,
    Step.lock: 3,
    Step.withdraw: 5,
    Step.move: 6,
    Step.change_cost: 1,
    Step.only_changed: 2,
    Step.nothing: 1,
}
