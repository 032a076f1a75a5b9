"""Putting plans together from other plans."""

from dataclasses import replace

import numpy as np
import pytest

from splitroute.core.solver.problem import Delivery, VehicleSchedule
from splitroute.core.solver.search.annealer import Annealer
from splitroute.core.solver.search.rows import to_rows, to_schedules
from splitroute.core.solver.search.state import setup
from splitroute.core.solver.search.strategy import pool
from splitroute.core.solver.search.strategy.beam import partition
from splitroute.core.solver.search.strategy.columns import Columns
from splitroute.core.solver.search.strategy.crossover import cross
from splitroute.core.solver.search.strategy.pool import Pool
from splitroute.core.solver.search.strategy.population import Population
from tests.solver.examples import problem_of

# Two customers far to the east, and two far to the west.
PAIRS = [{"x": x, "demand": 5} for x in (100, 110, -100, -110)]


def plan_of(*routes):
    """Each route is a vehicle type and then its customers."""
    return to_rows(
        [VehicleSchedule(kind, [[Delivery(place, 5) for place in places]]) for kind, *places in routes]
    )


def recombined(problem, *plans):
    annealer = Annealer(problem, plans[0], [0])
    annealer.remember_clusters(True)
    for plan in plans:
        annealer.load(plan)
    keys = annealer.clusters_of_loaded_plan()
    rows = Pool(annealer, np.random.default_rng(0)).propose(keys, 100, lambda: False)
    return rows if rows is None else sorted(to_schedules(rows))


def test_the_good_halves_of_two_plans_make_a_better_one():
    problem = problem_of(PAIRS, [{"capacity": 10}])
    east, west = plan_of((0, 1, 2), (0, 3), (0, 4)), plan_of((0, 1), (0, 2), (0, 3, 4))
    assert recombined(problem, east, west) == to_schedules(plan_of((0, 1, 2), (0, 3, 4)))


def test_no_more_vehicles_are_used_than_there_are():
    problem = problem_of(PAIRS, [{"capacity": 5}, {"capacity": 10, "count": 1}])
    east, west = plan_of((1, 1, 2), (0, 3), (0, 4)), plan_of((0, 1), (0, 2), (1, 3, 4))
    assert recombined(problem, east, west) is None


@pytest.mark.parametrize(
    ("stock", "western_kind", "is_possible"),
    [(15, "delivery", False), (20, "delivery", True), (15, "pickup", True)],
)
def test_no_more_is_taken_from_a_depot_than_it_has(stock, western_kind, is_possible):
    """Each plan serves one pair from the near depot, and the other from the far one."""
    depots = [{"id": "near", "x": 0, "y": 0, "stock": stock}, {"id": "far", "x": 0, "y": 500}]
    customers = [*PAIRS[:2], *({**it, "kind": western_kind} for it in PAIRS[2:])]
    problem = problem_of(
        customers, [{"capacity": 10, "depot": it["id"]} for it in depots], depot=None, depots=depots
    )
    east, west = plan_of((0, 2, 3), (1, 4, 5)), plan_of((1, 2, 3), (0, 4, 5))
    both = to_schedules(plan_of((0, 2, 3), (0, 4, 5)))
    assert recombined(problem, east, west) == (both if is_possible else None)


def columns_of(table, costs, limits, orders):
    column, rows = np.nonzero(table)
    starts = np.searchsorted(column, np.arange(len(table) + 1))
    return Columns(costs, starts, rows, table[column, rows].astype(float), limits, np.arange(orders), 1.0)


def partitions(table, limits, chosen):
    use = table[chosen].sum(axis=0)
    if (use <= limits).all():
        if use[:6].all():
            yield sorted(chosen)
        else:
            for column in np.flatnonzero(table[:, use[:6].argmin()]).tolist():
                yield from partitions(table, limits, [*chosen, column])


@pytest.mark.bounds
def test_a_wide_beam_finds_what_enumeration_finds():
    """Six orders, and two types of which a column may take several vehicles."""
    solved = 0
    for seed in range(60):
        draw = np.random.default_rng(seed)
        table = np.hstack([draw.random((16, 6)) < 0.15, draw.integers(3, size=(16, 2)) * (seed % 3 > 0)])
        table[np.arange(16), np.arange(16) % 6] = 1
        costs, limits = draw.random(16), np.array([1.0] * 6 + [2 + seed % 3, 3])
        table[:, 6:] = np.minimum(table[:, 6:], limits[6:])
        right = list(partitions(table, limits, []))
        found = partition(columns_of(table, costs, limits, 6), costs, 6, 1000, draw, lambda: False)
        assert (found and sorted(found)) == min(right, key=lambda it: costs[it].sum(), default=None), seed
        solved += bool(right)
    assert 30 < solved < 60


@pytest.mark.bounds
def test_a_narrow_beam_makes_many_separate_choices_rightly():
    """Each of 70 pairs is served together or apart: 2 ** 70 plans, over several words."""
    draw = np.random.default_rng(0)
    table = np.kron(np.eye(70, dtype=int), [[1, 1], [1, 0], [0, 1]])[:, draw.permutation(140)]
    costs = draw.random(210)
    found = partition(columns_of(table, costs, np.ones(140), 140), costs, 99, 4, draw, lambda: False)
    assert costs[found].sum() == pytest.approx(np.minimum(costs[::3], costs[1::3] + costs[2::3]).sum())


def test_a_child_never_delivers_more_than_was_ordered():
    problem = problem_of([{"y": n * 7 % 40, "demand": 3 + n % 9} for n in range(40)], [{"capacity": 14}])
    parents = []
    for seed in (0, 1):
        annealer = Annealer(problem, to_rows([]), [seed])
        annealer.run(300, 0, 0)
        parents.append(annealer.best())
    for seed in range(50):
        child, region = cross(problem, *parents, np.random.default_rng(seed))
        short = problem.demand - np.bincount(child["order"], child["quantity"], problem.size)
        assert (short >= 0).all()
        assert set(np.flatnonzero(short)) <= set(region)


def test_of_two_alike_plans_only_the_better_stays():
    population = Population()
    population.size = 3
    paired, reversed_pairs = plan_of((0, 1, 2), (0, 3, 4)), plan_of((0, 2, 1), (0, 4, 3))
    for cost, rows in [(5, paired), (9, plan_of((0, 1, 3), (0, 2, 4))), (4, reversed_pairs), (6, paired)]:
        population.admit((0, cost), rows, least_difference=0.1)
    assert [member.rank for member in population.individuals] == [(0, 4), (0, 9)]


def test_good_clusters_outlast_a_flood_of_others(monkeypatch):
    """The annealer's table fills up several times, and the pool is thinned out, between the two halves."""
    monkeypatch.setattr(setup, "_POOL_SLOTS", 64)
    monkeypatch.setattr(pool, "MOST_STOPS", 60)
    crowd = [{"x": 0, "y": 200 + 9 * n, "demand": 5} for n in range(12)]
    problem = problem_of(PAIRS + crowd, [{"capacity": 10}])
    north = [(0, n, n + 1) for n in range(5, 17, 2)]
    apart, draw = [(0, n) for n in range(1, 5)], np.random.default_rng(0)
    annealer = Annealer(problem, plan_of(*apart, *north), [0])
    annealer.parameters = replace(annealer.parameters, most_columns=20)
    annealer.remember_clusters(True)
    clusters = Pool(annealer, draw)
    annealer.load(plan_of((0, 1, 2), (0, 3), (0, 4), *north))
    for _ in range(40):
        annealer.load(plan_of(*apart, *((0, *pair) for pair in draw.permutation(12).reshape(6, 2) + 5)))
        clusters.make_room(lambda: False)
        assert len(clusters._stops) <= 60
    annealer.load(plan_of((0, 1), (0, 2), (0, 3, 4), *north))
    rows = clusters.propose(annealer.clusters_of_loaded_plan(), 100, lambda: False)
    assert sorted(to_schedules(rows)) == to_schedules(plan_of((0, 1, 2), (0, 3, 4), *north))
