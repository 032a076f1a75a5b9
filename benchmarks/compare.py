"""Costs at equal time, side by side with other solvers, over a folder of instances or made-up ones."""

import argparse
import csv
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import fmean, geometric_mean

from benchmarks.instances import Case, cases_in, made_up, made_up_day, shuffled
from benchmarks.runs import Run, run_all

_SOLVERS = ["splitroute", "no-passing", "no-splits", "paper", "earlier", "alkaid", "pyvrp", "vroom"]


def main() -> None:
    arguments = _arguments()
    cases = []
    if arguments.folder:
        cases += cases_in(arguments.folder, arguments.files, arguments.subset, arguments.unrounded)
    if arguments.shuffled is not None:
        cases = [shuffled(case, arguments.shuffled) for case in cases]
    for instance in (made_up(size, seed) for size in arguments.made_up for seed in range(2)):
        cases.append(Case(instance.name, instance))
    for instance in (made_up_day(200, seed, arguments.days) for seed in range(4) if arguments.days):
        cases.append(Case(instance.name, instance))
    if len({case.name for case in cases}) < len(cases):
        cases = [case._replace(name=f"{case.kind}-{case.name}") for case in cases]
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    runs = [
        Run(case, solver, arguments.seconds, seed)
        for seed, case, solver in product(seeds, cases, arguments.solvers)
    ]
    costs, iterations = defaultdict(list), defaultdict(list)
    for run, (cost, steps) in zip(runs, run_all(runs, arguments.searches, arguments.earlier), strict=True):
        costs[run.case.name, run.solver].append(cost)
        iterations[run.solver].append(steps)
    means = {key: fmean(values) for key, values in costs.items()}
    _print_table(cases, arguments.solvers, means)
    if iterations["splitroute"] and iterations["earlier"]:
        pairs = zip(iterations["splitroute"], iterations["earlier"], strict=True)
        print(
            f"iterations against the earlier release's: {geometric_mean(new / old for new, old in pairs):.0%}"
        )
    if arguments.csv:
        with arguments.csv.open("a", newline="") as file:
            csv.writer(file).writerows(
                (
                    case.name,
                    solver,
                    arguments.seconds,
                    arguments.searches,
                    means[case.name, solver],
                    case.best_known,
                )
                for case, solver in product(cases, arguments.solvers)
            )


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="instance files, and perhaps best-known.csv")
    parser.add_argument("--files", nargs="+", default=["*"], help="patterns, such as 'dimacs/*'")
    parser.add_argument("--subset", help="a value of the column `subset`, such as quick")
    parser.add_argument("--unrounded", action="store_true", help="exact distances, against unrounded.csv")
    parser.add_argument("--shuffled", type=int, metavar="SEED", help="deal each file's demands out anew")
    parser.add_argument("--made-up", type=int, nargs="+", default=[], metavar="CUSTOMERS", help="two of each")
    parser.add_argument(
        "--days", nargs="+", metavar="RULE", help="four made-up days of 200 orders with these"
    )
    parser.add_argument(
        "--earlier", type=Path, metavar="PYTHON", help="that of an earlier release, as a solver"
    )
    parser.add_argument("--solvers", nargs="+", choices=_SOLVERS, default=["splitroute"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=1, help="runs of which the mean is taken")
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument(
        "--searches", type=int, default=1, help="parallel searches, and so cores, for each run"
    )
    parser.add_argument("--csv", type=Path, help="a file to append the results to, for benchmarks.plot")
    return parser.parse_args()


def _print_table(cases: list[Case], solvers: list[str], costs: dict[tuple[str, str], float]) -> None:
    """Gaps are to the best known cost or, where there is none, to that of the last solver named."""
    print(f"| instance | reference | {' | '.join(solvers)} |\n{'|---' * (2 + len(solvers))}|")
    gaps = defaultdict(list)
    for case in cases:
        reference = case.best_known or costs[case.name, solvers[-1]]
        for solver in solvers:
            gaps[solver].append(costs[case.name, solver] / reference - 1)
        cells = (f"{costs[case.name, solver]:.10g} ({gaps[solver][-1]:z.2%})" for solver in solvers)
        print(f"| {case.name} | {reference:.10g} | {' | '.join(cells)} |")
    for kind in dict.fromkeys(case.kind for case in cases) if len({case.kind for case in cases}) > 1 else []:
        means = (
            fmean(gap for gap, case in zip(gaps[it], cases, strict=True) if case.kind == kind)
            for it in solvers
        )
        print(f"| {kind} | | {' | '.join(f'{mean:z.3%}' for mean in means)} |")
    print(f"| mean gap | | {' | '.join(f'{fmean(gaps[solver]):z.3%}' for solver in solvers)} |")
    for peer in solvers[1:]:
        excess, name = max((costs[c.name, solvers[0]] / costs[c.name, peer] - 1, c.name) for c in cases)
        print(f"{solvers[0]} against {peer}, at worst: {excess:+.2%} on {name}")


if __name__ == "__main__":
    main()
