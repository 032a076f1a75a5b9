"""The paper's three claims for splitting, by order size: lower cost, fewer vehicles, fuller vehicles.

The instances are made up: customers spread evenly over a square with the depot in its middle.
"""

import argparse
from statistics import fmean

from benchmarks.instances import CAPACITY, made_up
from splitroute.core import Plan, solve

ORDER_SIZES = [(1, 10), (10, 30), (10, 50), (10, 90), (30, 70), (51, 55), (60, 70), (70, 90)]


def means(plans: list[Plan]) -> tuple[float, float, float]:
    """Cost, vehicles and utilisation."""
    return (
        fmean(plan.cost for plan in plans),
        fmean(len(plan.routes) for plan in plans),
        fmean(fmean(route.load for route in plan.routes) / CAPACITY for plan in plans),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--customers", type=int, default=100)
    parser.add_argument("--instances", type=int, default=3, help="of each order size")
    parser.add_argument("--iterations", type=int, default=100_000)
    given = parser.parse_args()
    print("| orders, % of a vehicle | cost unsplit | split | saved | vehicles unsplit | split |", end="")
    print(" utilisation unsplit | split |\n" + "|---" * 8 + "|")
    for sizes in ORDER_SIZES:
        instances = [made_up(given.customers, seed, sizes) for seed in range(given.instances)]
        cost, vehicles, used = zip(
            means([solve(instance, iterations=given.iterations, max_visits=1) for instance in instances]),
            means([solve(instance, iterations=given.iterations) for instance in instances]),
            strict=True,
        )
        print(
            f"| {sizes[0]} to {sizes[1]} | {cost[0]:.0f} | {cost[1]:.0f} | {1 - cost[1] / cost[0]:z.1%} "
            f"| {vehicles[0]:.1f} | {vehicles[1]:.1f} | {used[0]:.0%} | {used[1]:.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
