"""The instances that benchmarks run on: files in a folder, with their best known costs, or made-up ones."""

import csv
import random
from collections.abc import Collection, Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from splitroute.core import Instance, parse_instance, read_instance

CAPACITY = 100


class Case(NamedTuple):
    name: str
    instance: Instance
    best_known: float | None = None
    max_visits: int | None = None
    file: Path | None = None
    kind: str = ""
    pieces: tuple[
        int, ...
    ] = ()  # in hundredths of a vehicle: how orders are cut for solvers that cannot split


def cases_in(
    folder: Path, patterns: list[str], subset: str | None, unrounded: bool = False
) -> Iterator[Case]:
    """The files that `best-known.csv` lists, under the conventions that it states, or else every file."""
    references = folder / ("unrounded.csv" if unrounded else "best-known.csv")
    rows = [{"file": path.name} for path in sorted(folder.iterdir()) if path.is_file()]
    if references.exists():
        rows = list(csv.DictReader(references.read_text().splitlines()))
    for row in rows:
        if any(fnmatch(row["file"], pattern) for pattern in patterns) and subset in (None, row.get("subset")):
            meaning = "unrounded" if unrounded else row.get("meaning", "")
            rounding = (
                "none" if "unrounded" in meaning else "tenth_down" if "one decimal" in meaning else None
            )
            yield Case(
                name=Path(row["file"]).stem + "-unrounded" * unrounded,
                instance=read_instance(folder / row["file"], rounding=rounding),
                file=folder / row["file"],
                kind=Path(row["file"]).parent.name,
                best_known=float(row["cost"]) * (100 if "x100" in meaning else 1) if "cost" in row else None,
                max_visits=1 if "no splits" in meaning else None,
            )


def shuffled(case: Case, seed: int) -> Case:
    """The same places and demands, paired at random: an instance of that kind on which nothing was tuned."""
    fields = case.instance.model_dump(mode="json", exclude_defaults=True)
    demands = [customer.demand for customer in case.instance.customers]
    random.Random(f"{case.name} {seed}").shuffle(demands)
    for customer, demand in zip(fields["customers"], demands, strict=True):
        customer["demand"] = demand
    return Case(f"{case.name}-shuffled", parse_instance(fields), max_visits=case.max_visits, kind=case.kind)


def made_up(customers: int, seed: int = 0, orders: tuple[int, int] = (10, 70)) -> Instance:
    """Customers spread evenly over a square around the depot, and vehicles of one size.

    A seed gives the same places at every size of order.
    """
    draw = random.Random(f"{customers} {seed}")
    places = [{"id": n, "x": draw.randint(-500, 500), "y": draw.randint(-500, 500)} for n in range(customers)]
    return parse_instance(
        {
            "name": f"made-up-{customers}-{seed}",
            "depot": {"id": "depot", "x": 0, "y": 0},
            "customers": [{**place, "demand": draw.randint(*orders)} for place in places],
            "vehicles": [{"id": "truck", "capacity": CAPACITY}],
            "rounding": "nearest",
        }
    )


def made_up_day(orders: int, seed: int, rules: Collection[str], largest: int = 30) -> Instance:
    """A town of 60 by 60 km, vans that hold 100, and whole minutes and kilometres.

    `rules` may hold "wages", "pickups", "windows", "two windows", "breaks" and "large orders": then one order
    in five fills 30 to 130% of a van.
    """
    draw = random.Random(f"day {orders} {seed}")
    customers = []
    for number in range(orders):
        customer = {"id": number, "x": draw.randint(-30, 30), "y": draw.randint(-30, 30)}
        customer |= {"demand": draw.randint(1, largest), "service_time": draw.randint(3, 12)}
        opens, is_pickup, has_window = 60 * draw.randint(8, 14), draw.random() < 0.3, draw.random() < 0.6
        if is_pickup and "pickups" in rules:
            customer["kind"] = "pickup"
        if has_window and "two windows" in rules and opens < 60 * 12:
            customer["time_windows"] = [[opens, opens + 90], [opens + 240, opens + 330]]
        elif has_window and ("windows" in rules or "two windows" in rules):
            customer["time_window"] = [opens, opens + 150]
        customers.append(customer)
    for customer in customers[::5] if "large orders" in rules else []:
        customer["demand"] = draw.randint(30, 130)
    van = {"id": "van", "capacity": CAPACITY, "fixed_cost": 60, "shift": ["07:00", "18:00"]}
    if "wages" in rules:
        van["cost_per_hour"] = 30
    if "breaks" in rules:
        van["breaks"] = [{"duration": 45, "time_window": ["11:30", "13:30"]}]
    depot = {"id": "depot", "x": 0, "y": 0}
    name = f"day-{orders}-{seed}"
    return parse_instance(
        {"name": name, "depot": depot, "customers": customers, "vehicles": [van], "rounding": "nearest"}
    )
