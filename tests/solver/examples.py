"""Small instances that several test files use."""

from pathlib import Path

from splitroute.core import Options, parse_instance, read_instance
from splitroute.core.solver.problem import prepare

CASES = Path(__file__).parent.parent / "cases"


def case(name):
    return read_instance(CASES / f"{name}.json")


def instance_of(customers, vehicles, **fields):
    """Numbers the customers from 1 and, unless they say otherwise, lines them up 10 apart."""
    return parse_instance(
        {
            "depot": {"id": "depot", "x": 0, "y": 0},
            "customers": [{"id": n, "x": 10 * n, "y": 0, **own} for n, own in enumerate(customers, 1)],
            "vehicles": [{"id": f"type-{n}", **own} for n, own in enumerate(vehicles)],
            **fields,
        }
    )


def problem_of(customers, vehicles, **fields):
    return prepare(instance_of(customers, vehicles, **fields), Options())
