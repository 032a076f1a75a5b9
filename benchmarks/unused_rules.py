"""What the fleet rules cost an instance that has none, against the same search compiled without them."""

import importlib
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import splitroute.core
from benchmarks.instances import made_up
from benchmarks.targets import judge

_ROUNDS, _ITERATIONS = 25, 20_000
_SETUP = r"(?:state\.setup\[0\]|setup)\."
# Each test for a rule becomes a constant, and the compiler drops the code behind it.
_WITHOUT_RULES = {
    _SETUP + r"(?:audited|timed|multi_trip)\b": "False",
    _SETUP + r"(?:plain_roads|tabled|symmetric)\b": "True",
    _SETUP + r"load_count\b": "0",
    _SETUP + r"type_count\b": "1",
    r"(?:state\.customers\[[\w.]+\]|customer)\.divisible\b": "True",
    r"(?<=if )route\.open_ended\b": "False",
}


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        _copy_without_rules(Path(folder, "ruleless", "core"))
        sys.path.insert(0, folder)
        met = []
        for orders in [(1, 20), (10, 70)]:
            whole, bare = (_annealer(package, orders) for package in ("splitroute", "ruleless"))
            speed = median(_seconds(bare) / _seconds(whole) for _ in range(_ROUNDS))
            label = f"iterations a second with orders of {orders[0]} to {orders[1]}%, as a share"
            met.append(judge(label, speed, least=0.9))
    return 0 if all(met) else 1


def _copy_without_rules(copy: Path) -> None:
    shutil.copytree(Path(splitroute.core.__file__).parent, copy, ignore=shutil.ignore_patterns("__pycache__"))
    for pattern, constant in _WITHOUT_RULES.items():
        replaced = 0
        for source in (copy / "solver" / "search").glob("*.py"):
            text, count = re.subn(pattern, constant, source.read_text())
            source.write_text(text)
            replaced += count
        assert replaced, f"the search no longer tests {pattern}"


def _annealer(package: str, orders: tuple[int, int]):
    core, problem, search = (
        importlib.import_module(f"{package}.core{module}")
        for module in ("", ".solver.problem", ".solver.search.annealer")
    )
    instance = core.parse_instance(made_up(200, orders=orders).model_dump(exclude_none=True))
    annealer = search.Annealer(problem.prepare(instance, core.Options()), search.to_rows([]), [0])
    annealer.run(_ITERATIONS, 0, 0)
    return annealer


def _seconds(annealer) -> float:
    temperature, began = 0.15 * annealer.cost_scale(), time.process_time()
    annealer.run(_ITERATIONS, temperature, temperature)
    return time.process_time() - began


if __name__ == "__main__":
    sys.exit(main())
