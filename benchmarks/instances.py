"""The instances that benchmarks run on: files in a folder, with their best known costs, or made-up ones."""

import csv
import random
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

from splitroute.core import Instance, parse_instance, read_instance

CAPACITY = 100
_REFERENCES = "best-known.csv"


class Case(NamedTuple):
    name: str
    instance: Instance
    best_known: float | None = None
    max_visits: int | None = None


def cases_in(folder: Path, patterns: list[str], subset: str | None) -> Iterator[Case]:
    """The files that `best-known.csv` lists, under the conventions that it states, or else every file."""
    rows = [{"file": path.name} for path in sorted(folder.iterdir()) if path.is_file()]
    if (folder / _REFERENCES).exists():
        rows = list(csv.DictReader((folder / _REFERENCES).read_text().splitlines()))
    for row in rows:
        if any(fnmatch(row["file"], pattern) for pattern in patterns) and subset in (None, row.get("subset")):
            meaning = row.get("meaning", "")
            yield Case(
                name=Path(row["file"]).stem,
                instance=read_instance(
                    folder / row["file"], rounding="none" if "unrounded" in meaning else None
                ),
                best_known=float(row["cost"]) * (100 if "x100" in meaning else 1) if "cost" in row else None,
                max_visits=1 if "no splits" in meaning else None,
            )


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
