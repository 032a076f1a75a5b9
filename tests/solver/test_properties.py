"""Whole solves of made-up instances, against the check, the exact model and the oracle."""

import pytest

from splitroute.core import check_plan, solve
from tests.solver.oracle import optimum
from tests.solver.strategies import ALL_RULES, PLAIN, random_instance

ITERATIONS = 20_000


@pytest.mark.parametrize(
    ("method", "customers", "rules", "seeds"),
    [
        ("search", 30, ALL_RULES, range(60)),
        ("paper", 8, ALL_RULES, range(30)),
        ("exact", 3, ALL_RULES - {"trips"}, range(100, 130)),
    ],
    ids=["search", "paper", "exact"],
)
def test_every_plan_passes_the_check(method, customers, rules, seeds):
    for seed in seeds:
        instance, max_visits = random_instance(seed, customers, rules), [None, None, 1, 2][seed % 4]
        plan = solve(instance, method=method, iterations=500, seed=seed, max_visits=max_visits)
        assert check_plan(instance, plan, max_visits).faults == [], seed


@pytest.mark.parametrize("seed", range(12))
def test_the_search_matches_the_exact_model(seed):
    instance = random_instance(seed, customers=5, rules=PLAIN)
    proved = solve(instance, method="exact", iterations=0)
    assert proved.stats.stages["exact"].ended == "optimal"
    assert solve(instance, iterations=ITERATIONS).rank == pytest.approx(proved.rank)


@pytest.mark.parametrize("seed", range(150))
def test_the_search_reaches_the_optimum_under_any_mix_of_rules(seed):
    instance = random_instance(seed)
    assert solve(instance, iterations=ITERATIONS).rank == pytest.approx(optimum(instance)[:2])


def test_what_is_called_impossible_is_impossible():
    """The plans are first plans, so that some fall short of what can be done."""
    kinds = set()
    for seed in range(150, 300):
        instance = random_instance(seed)
        plan = solve(instance, iterations=0)
        demands = {customer.id: customer.demand for customer in instance.customers}
        best = optimum(instance) if plan.unserved else None
        for entry in plan.unserved:
            kinds.add(entry.reason.partition(":")[0].partition(",")[0])
            if entry.reason.startswith("impossible") and entry.reason.endswith(" ordered"):
                assert plan.rank[0] == pytest.approx(best.unserved), seed
            elif entry.reason.startswith("impossible"):
                delivered = demands[entry.customer] - entry.quantity
                assert delivered == pytest.approx(best.most_for[entry.customer]), seed
    assert kinds == {"impossible", "not found in the time"}
