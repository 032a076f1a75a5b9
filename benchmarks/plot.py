"""Draw the mean gap against time from the results that `benchmarks.compare --csv` has collected."""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from matplotlib.figure import Figure

_LABELS = {"splitroute": "splitroute", "alkaid": "Alkaid-SDVRP", "pyvrp": "PyVRP, orders cut beforehand"}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.plot", description=__doc__)
    parser.add_argument("results", type=Path)
    parser.add_argument("picture", type=Path)
    arguments = parser.parse_args()
    gaps = defaultdict(dict)
    for name, solver, seconds, searches, cost, best in csv.reader(arguments.results.read_text().splitlines()):
        if solver in _LABELS and searches == "1" and best:
            gaps[solver, float(seconds)][name] = 100 * (float(cost) / float(best) - 1)
    common = set.intersection(*(set(by_name) for by_name in gaps.values()))

    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for solver, label in _LABELS.items():
        limits = sorted(seconds for name, seconds in gaps if name == solver)
        means = [fmean(gaps[solver, seconds][name] for name in common) for seconds in limits]
        axes.loglog(limits, means, marker="o", label=label)
        for point in zip(limits, means, strict=True):
            axes.annotate(f"{point[1]:.2f}", point, xytext=(4, 5), textcoords="offset points", fontsize=9)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.set_xticks(sorted({seconds for _, seconds in gaps}))
    axes.set(xlabel="seconds on one core", ylabel="mean gap to the best known, %")
    axes.set_title(f"{len(common)} split-delivery instances; lower is better")
    axes.margins(0.08)
    axes.grid(alpha=0.3)
    axes.legend(loc="upper right", fontsize=9)
    figure.savefig(arguments.picture, dpi=110)


if __name__ == "__main__":
    main()
