"""Whole solves of made-up instances, against the check, the exact model and the oracle."""

import pytest

from splitroute.core import Options, check_plan, solve
from splitroute.core.solver.plans import build_plan, schedules_of
from splitroute.core.solver.problem import prepare
from splitroute.core.solver.search.annealer import Annealer
from splitroute.core.solver.search.rows import to_rows, to_schedules
from splitroute.core.solver.search.strategy import phases
from tests.solver.oracle import optimum
from tests.solver.strategies import (
    ALL_RULES,
    DAY,
    DEPOTS,
    EVERY_RULE,
    PLAIN,
    random_instance,
    random_plan,
    with_pins,
)

ITERATIONS = 20_000


def as_good_as(plan, rank):
    return plan.stats.rank == pytest.approx(list(rank), abs=1e-4)


def is_no_worse(plan, other):
    """In what is unserved at each priority, and then in cost."""
    return [round(it, 6) for it in plan.stats.rank[:-3]] <= [round(it, 6) for it in other.stats.rank[:-3]]


@pytest.mark.bounds
@pytest.mark.parametrize(
    ("method", "customers", "rules", "seeds"),
    [
        ("search", 30, ALL_RULES, range(40)),
        ("search", 30, ALL_RULES | DAY | DEPOTS, range(30)),
        ("search", 20, EVERY_RULE, range(30)),
        ("paper", 8, ALL_RULES, range(20)),
        ("paper", 8, ALL_RULES | DAY | DEPOTS, range(30)),
        ("exact", 3, ALL_RULES - {"trips"}, range(100, 130)),
    ],
    ids=["search", "search-days", "search-again", "paper", "paper-days", "exact"],
)
def test_every_plan_passes_the_check_and_delivers(method, customers, rules, seeds):
    """The yardstick is a plan that is right but made at random."""
    delivered = by_chance = 0
    for seed in seeds:
        instance = random_instance(seed, customers, rules)
        max_visits = None if instance.earlier_plan else [None, None, 1, 2][seed % 4]
        plan = solve(instance, method=method, iterations=500, seed=seed, max_visits=max_visits)
        assert check_plan(instance, plan, max_visits).faults == [], seed
        if not max_visits:
            needed = {it.id for it in instance.customers if it.unserved_penalty is None}
            own, poor = (
                sum(stop.quantity for route in routes for stop in route.stops if stop.customer in needed)
                for routes in (
                    plan.routes,
                    [] if instance.earlier_plan else random_plan(instance, seed).routes,
                )
            )
            assert own > 0 or not poor, seed
            delivered, by_chance = delivered + own, by_chance + poor
    assert delivered >= max(by_chance, len(seeds))


@pytest.mark.bounds
@pytest.mark.parametrize("seed", range(60))
def test_the_running_figures_stay_true_under_every_rule(seed):
    problem = prepare(random_instance(seed, 25, ALL_RULES | DAY | DEPOTS), Options())
    annealer = Annealer(problem, to_rows([]), [seed])
    annealer.run(3000, 20, 1)
    plan = build_plan(problem, Options(), to_schedules(annealer.best()))
    assert annealer.best_rank[-4:] == pytest.approx(plan.stats.rank[-4:])
    assert build_plan(problem, Options(), schedules_of(problem, plan)) == plan


@pytest.mark.bounds
def test_crossed_and_recombined_plans_obey_every_rule(monkeypatch):
    """Each is checked as it is loaded, before annealing could hide a fault."""
    made, loaded, load = {}, {"cross": [], "propose": []}, Annealer.load

    def witnessed(name, function):
        def call(*arguments):
            result = function(*arguments)
            made[name] = result[0] if name == "cross" else result
            return result

        return call

    def checked_load(annealer, rows):
        load(annealer, rows)
        for name in (
            name for name in loaded if made.get(name) is rows and annealer.problem.instance is instance
        ):
            if annealer.problem.demand.tolist() == prepare(instance, Options()).demand.tolist():
                plan = build_plan(annealer.problem, Options(), to_schedules(annealer.best()))
                loaded[name].append(annealer.best()["quantity"].sum() / max(rows["quantity"].sum(), 1))
                assert check_plan(instance, plan).faults == []

    for owner, name in (phases, "cross"), (phases.Pool, "propose"):
        monkeypatch.setattr(owner, name, witnessed(name, getattr(owner, name)))
    monkeypatch.setattr(Annealer, "load", checked_load)
    for seed in range(9):
        instance = random_instance(seed, 16, ALL_RULES | DAY | DEPOTS if seed % 2 else ALL_RULES)
        instance = with_pins(instance, seed, 4) if seed >= 6 else instance
        assert is_no_worse(solve(instance, iterations=70_000, seed=seed), solve(instance, iterations=0)), seed
    for name, shares in loaded.items():
        assert shares and sum(shares) / len(shares) > 0.8, name


@pytest.mark.parametrize("seed", range(12))
def test_the_search_matches_the_exact_model(seed):
    instance = random_instance(seed, customers=5, rules=PLAIN)
    proved = solve(instance, method="exact", iterations=0)
    assert proved.stats.stages["exact"].ended == "optimal"
    assert solve(instance, iterations=ITERATIONS).rank == pytest.approx(proved.rank)


@pytest.mark.parametrize("rules", [ALL_RULES, ALL_RULES | DAY, EVERY_RULE], ids=["fleets", "days", "all"])
@pytest.mark.parametrize("first_seed", range(0, 100, 10))
def test_the_search_reaches_the_optimum_and_its_tie_breaks_under_any_mix_of_rules(first_seed, rules):
    for seed in range(first_seed, first_seed + 10):
        instance = random_instance(seed, rules=rules)
        assert as_good_as(solve(instance, iterations=ITERATIONS), optimum(instance).rank), seed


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
