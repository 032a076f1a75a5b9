"""Making a first plan obey the rules that the allocation cannot see."""

from ...model import Options
from ..problem import Problem, Shift
from .annealer import Annealer, to_rows, to_shifts

_ITERATIONS_AT_ONCE = 25
# Iterations that may pass without delivering more. A search that follows has far more of them.
_PATIENCE = {"search": 250, "paper": 5000, "exact": 0}


def repair(problem: Problem, options: Options, shifts: list[Shift]) -> list[Shift] | None:
    """Take out the stops that break a rule, and deliver what is missing. None if there is nothing to mend."""
    rows = to_rows(shifts)
    annealer = Annealer(problem, rows, [options.seed])
    intact, missing_at_first = len(annealer.best()) == len(rows), annealer.best_rank[0]
    fruitless = 0
    while not annealer.delivers_all_it_can and fruitless < _PATIENCE[options.method]:
        missing = annealer.best_rank[0]
        annealer.run(_ITERATIONS_AT_ONCE, 0, 0)
        fruitless = 0 if annealer.best_rank[0] < missing else fruitless + _ITERATIONS_AT_ONCE
    return None if intact and annealer.best_rank[0] == missing_at_first else to_shifts(annealer.best())
