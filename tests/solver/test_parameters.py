"""Which constants an instance gets."""

from itertools import product

import pytest

from splitroute.core.solver.search.parameters import parameters_for
from splitroute.core.solver.search.state.setup import outset
from tests.solver.examples import problem_of


def parameters_with(skill_of, *more_vehicles):
    customers = [
        {"x": 10 + number, "demand": 1, "time_window": [0, 500], "skills": skill_of(number)}
        for number in range(60)
    ]
    vehicles = [{"capacity": 10, "count": 5, "skills": [skill]} for skill in ("cold", "crane")]
    return outset(problem_of(customers, [*vehicles, *more_vehicles]), 0, seed=1).parameters


@pytest.mark.parametrize(
    ("skill_of", "looks_farther"),
    [
        pytest.param(lambda number: ["cold" if number % 2 else "crane"], True, id="mixed"),
        pytest.param(lambda number: ["cold" if number < 30 else "crane"], False, id="by district"),
        pytest.param(lambda number: ["cold"] if number == 30 else [], False, id="one order"),
    ],
)
def test_the_search_looks_farther_only_where_neighbours_need_other_vehicles(skill_of, looks_farther):
    usual = parameters_with(lambda _: [])
    assert (parameters_with(skill_of).near_orders > usual.near_orders) == looks_farther


@pytest.mark.parametrize(("count", "looks_farther"), [(1, True), (50, False), (None, False)])
def test_a_few_specialists_in_a_fleet_that_can_do_everything_change_nothing(count, looks_farther):
    all_rounders = {"capacity": 10, "count": count, "skills": ["cold", "crane"]}
    mixed = parameters_with(lambda number: ["cold" if number % 2 else "crane"], all_rounders)
    assert (mixed.near_orders > parameters_with(lambda _: []).near_orders) == looks_farther


def test_every_cooling_begins_hotter_than_it_ends():
    rules = "closed_roads", "shiftable", "windowed", "penalties"
    for orders, barred, *flags in product((10, 200, 5000), (0, 0.5), *[(False, True)] * len(rules)):
        it = parameters_for(orders, orders, barred, **dict(zip(rules, flags, strict=True)))
        starts = it.start_temperature, it.child_temperature, it.recombined_temperature
        assert min(it.single_start_temperature, *starts) > it.end_temperature, (orders, barred, flags)
