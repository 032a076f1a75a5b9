"""Which constants an instance gets."""

import pytest

from splitroute.core.solver.search.state.setup import outset
from tests.solver.examples import problem_of


def parameters_with(skill_of):
    customers = [
        {"x": 10 + number, "demand": 1, "time_window": [0, 500], "skills": skill_of(number)}
        for number in range(60)
    ]
    vehicles = [{"capacity": 10, "skills": [skill]} for skill in ("cold", "crane")]
    return outset(problem_of(customers, vehicles), 0, seed=1).parameters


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
