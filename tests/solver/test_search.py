"""The search as a stage: its budget, its line to the job, and what it makes of large or odd instances."""

import numpy as np
import pytest

from benchmarks.instances import made_up
from splitroute.core import Options, parse_instance, solve
from splitroute.core.model.objective import rank_of
from splitroute.core.solver import stages
from splitroute.core.solver.plans import build_plan
from splitroute.core.solver.problem import Delivery, VehicleSchedule, prepare, roads
from splitroute.core.solver.search import exchange, run
from splitroute.core.solver.search.annealer import Annealer
from splitroute.core.solver.search.rows import to_rows, to_schedules
from splitroute.core.solver.search.state.neighbours import nearest_places
from splitroute.core.solver.search.strategy.budget import Count
from tests.solver.examples import case, instance_of


class Recorder:
    """A job that keeps what it is given, has `rival` as its best plan, and stops after so many looks."""

    def __init__(self, looks=10**9, rival=None):
        self.looks, self.rival, self.published = looks, rival, []

    def should_stop(self):
        self.looks -= 1
        return self.looks < 0

    def publish(self, plan):
        self.published.append(plan)

    def better_than(self, rank):
        return self.rival if self.rival and rank_of(self.rival) < rank else None


def searched(instance, link, seconds=600, progress=0, **options):
    first = solve(instance, iterations=0)
    options = Options(**options)
    return first, stages.search(prepare(instance, options), options, first, 0, seconds, link, progress)


def test_a_seed_and_iterations_give_the_same_plan_and_another_seed_gives_another():
    instance = made_up(60)
    plans = [solve(instance, iterations=60_000, seed=seed, searches=2).routes for seed in (1, 1, 2)]
    assert plans[0] == plans[1] != plans[2]


def test_a_counted_search_ends_with_the_same_plan_however_often_it_has_published(monkeypatch):
    """Its best cost is reached early, and later again by plans that differ in sequence or direction."""
    monkeypatch.setattr(exchange, "_SHARE_FOR_EXCHANGES", 1)
    plans = []
    for pause in 0, 3600:
        monkeypatch.setattr(exchange, "SECONDS_BETWEEN_EXCHANGES", pause)
        plans.append(searched(made_up(20), Recorder(), iterations=60_000)[1].plan)
    assert plans[0].routes == plans[1].routes


def test_a_counted_search_takes_exactly_its_iterations_and_beats_the_first_plan():
    plan = solve(made_up(60), iterations=12_345)
    assert (plan.stats.iterations, plan.stats.stages["search"].ended) == (12_345, "iteration_limit")
    assert plan.cost < 0.95 * plan.stats.first_plan_cost


def test_a_tiny_instance_stops_long_before_its_limit():
    plan = solve(case("paper-example"), time_limit=3600)
    assert (plan.cost, plan.stats.stages["search"].ended) == (181, "stalled")


def test_a_search_that_is_told_to_stop_has_published_ever_better_plans(monkeypatch):
    monkeypatch.setattr(exchange, "SECONDS_BETWEEN_EXCHANGES", 0)
    link, instance = Recorder(looks=30), made_up(80)
    first, result = searched(instance, link)
    costs = [first.cost, *(plan.cost for plan in link.published)]
    assert result.report.ended == "cancelled"
    assert len(costs) > 1 and costs == sorted(set(costs), reverse=True)
    assert result.plan.cost <= costs[-1]


def test_a_search_with_no_time_left_returns_its_start():
    first, result = searched(made_up(30), Recorder(), progress=1)
    assert (result.plan, result.iterations) == (first, 0)


@pytest.mark.parametrize("progress", [0.9, 0.99, 0.999, 0.9999, 0.99999])
def test_a_search_that_starts_at_the_last_moment_ends_in_good_order(progress):
    first, result = searched(made_up(30), Recorder(), seconds=1, progress=progress)
    assert result.plan.cost <= first.cost


def test_a_search_takes_over_the_better_plan_of_another(monkeypatch):
    monkeypatch.setattr(exchange, "SECONDS_BETWEEN_EXCHANGES", 0)
    monkeypatch.setattr(exchange, "_WRITING_SECONDS_A_STOP", 0)
    monkeypatch.setattr(run, "Clock", lambda seconds, progress: Count(5000))
    instance = made_up(300)
    rival = solve(instance, iterations=100_000)
    alone, helped = (searched(instance, Recorder(rival=plan), searches=2)[1] for plan in (None, rival))
    assert helped.plan.cost <= rival.cost < alone.plan.cost


def test_an_order_of_thousands_of_truckloads_is_planned():
    plan = solve(instance_of([{"demand": 5000}, {"demand": 1}], [{"capacity": 1}]), iterations=200)
    assert (plan.status, plan.cost) == ("complete", 5000 * 20 + 40)


@pytest.mark.parametrize("rounding", ["none", "nearest", "tenth_down"])
@pytest.mark.parametrize("axes", [("x", "y"), ("lat", "lon")])
def test_distances_computed_on_demand_are_those_of_the_table(monkeypatch, axes, rounding):
    points = np.random.default_rng(0).uniform(10, 50, (81, 2)).tolist()
    depot, *places = ({"id": n, **dict(zip(axes, point, strict=True))} for n, point in enumerate(points))
    customers = [{**place, "demand": 3} for place in places]
    instance = parse_instance(
        {
            "depot": depot,
            "customers": customers,
            "vehicles": [{"id": "v", "capacity": 10}],
            "rounding": rounding,
        }
    )
    tabled = prepare(instance, Options())
    monkeypatch.setattr(roads, "MOST_PLACES_FOR_TABLE", 0)
    computed = prepare(instance, Options())
    annealer = Annealer(computed, to_rows([]), [0])
    annealer.run(2000, 0, 0)
    assert not computed.network.tabled
    assert annealer.best_rank[:2] == (
        0,
        pytest.approx(build_plan(tabled, Options(), to_schedules(annealer.best())).cost),
    )

    orders, table = np.arange(1, 81), tabled.fleet[0].roads
    by_scan, by_table = (orders[nearest_places(it, it.place_of[orders], 9)] for it in (computed, tabled))
    assert table.distances(orders[:, None], by_scan) == pytest.approx(
        table.distances(orders[:, None], by_table)
    )


@pytest.mark.parametrize("own_roads_first", [True, False])
def test_a_type_with_its_own_matrix_drives_beside_one_without_on_a_large_instance(
    monkeypatch, own_roads_first
):
    monkeypatch.setattr(roads, "MOST_PLACES_FOR_TABLE", 0)
    fleet = [{"capacity": 1, "count": 1, "distances": [[0, 1, 99], [1, 0, 99], [99, 99, 0]]}, {"capacity": 1}]
    plan = solve(instance_of([{"demand": 1}] * 2, fleet if own_roads_first else fleet[::-1]), iterations=2000)
    assert plan.cost == 2 + 40


def test_a_route_passes_a_customer_where_that_is_shorter():
    instance = case("empty-order-is-no-shortcut").model_copy(update={"pass_through": True})
    plan = solve(instance, iterations=100)
    assert plan.cost == 4
    assert [(stop.customer, stop.quantity) for stop in plan.routes[0].stops] == [("A", 0), ("B", 2), ("A", 0)]


def test_a_shorter_way_is_not_taken_where_it_is_too_slow():
    instance = instance_of(
        [{"demand": 0}, {"demand": 1, "time_window": [0, 15]}],
        [{"capacity": 5}],
        distances=[[0, 1, 10], [1, 0, 1], [10, 1, 0]],
        durations=[[0, 30, 10], [2, 0, 30], [10, 2, 0]],
        pass_through=True,
    )
    (route,) = solve(instance, iterations=100).routes
    assert [(stop.customer, stop.arrival) for stop in route.stops] == [("2", 10), ("1", 12)]
    assert (route.distance, route.end) == (12, 14)


def test_a_vehicle_leaves_no_earlier_than_it_needs_to():
    windows = [{"demand": 1, "time_window": [50, 200]}, {"demand": 1, "time_window": [300, 320]}]
    (route,) = solve(instance_of(windows, [{"capacity": 5, "shift": [0, 900]}]), iterations=100).routes
    assert (route.start, route.end) == (190, 320)
    assert [(stop.arrival, stop.start) for stop in route.stops] == [(200, 200), (210, 300)]


def test_a_first_plan_is_repaired_where_its_tours_break_a_window():
    windows = [{"demand": 1, "time_window": [10 * n, 10 * n], "service_time": 5} for n in (1, 2, 3)]
    plan = solve(instance_of(windows, [{"capacity": 5}]), method="paper", iterations=0)
    assert (plan.status, plan.cost, plan.stats.stages["repair"].ended) == ("complete", 120, "heuristic")


def test_a_ring_of_one_way_roads_is_found():
    size = 6
    ring = [
        [1 if target == (origin + 1) % size else None for target in range(size)] for origin in range(size)
    ]
    plan = solve(instance_of([{"demand": 2}] * (size - 1), [{"capacity": 10}], distances=ring))
    assert (plan.status, plan.cost) == ("complete", size)


@pytest.mark.parametrize(
    ("order", "loaded"),
    [
        ({}, [4, 3]),
        ({"max_visits": 1}, [4]),
        ({"lot_size": 3}, [4, 3]),
        ({"lot_size": 5}, [2]),
        ({"min_delivery": 4}, [4]),
    ],
)
def test_a_loaded_plan_loses_what_breaks_the_rules_of_its_orders(order, loaded):
    problem = prepare(instance_of([{"demand": 7, **order}], [{"capacity": 9}]), Options())
    annealer = Annealer(
        problem, to_rows([VehicleSchedule(0, [[Delivery(1, 4)]], unit) for unit in (7, 8, 9)]), [0]
    )
    best = annealer.best()
    assert (best["quantity"].tolist(), best["unit"].tolist()) == (loaded, [7, 8][: len(loaded)])


def test_a_large_fleet_shares_its_tour_tasks():
    options = Options(iterations=0)
    allocation, requests = stages.allocate(prepare(made_up(2000), options), options)
    assert (
        len(requests)
        == stages.MOST_TOUR_TASKS
        < sum(len(it.trips) for it in requests)
        <= len(allocation.shifts)
    )


@pytest.mark.parametrize("kg", [0.3, 40, 1 / 3])
@pytest.mark.parametrize(("count", "limit"), [(0, 999_999), (1, 24_000), (1, 10**9)])
def test_a_load_may_reach_its_limit_exactly_beside_a_far_larger_vehicle(kg, count, limit):
    van = {"capacity": 99, "count": 1, "max_load": {"kg": 30 * kg}}
    lorry = {"capacity": 99, "count": count, "max_load": {"kg": limit}, "fixed_cost": 1000}
    plan = solve(
        instance_of([{"demand": 1, "load_per_unit": {"kg": kg}}] * 30, [van, lorry]), iterations=3000
    )
    assert (plan.status, plan.cost) == ("complete", 600)


def test_a_depot_without_stock_beside_one_with_some_raises_no_warning():
    depots = [{"id": "empty", "x": 0, "y": 0, "stock": 0}, {"id": "full", "x": 5, "y": 0}]
    customers = [{"demand": 2, "depots": ["empty"]}, {"demand": 2, "depots": ["full"]}]
    vehicles = [{"capacity": 5, "depot": depot["id"]} for depot in depots]
    plan = solve(instance_of(customers, vehicles, depot=None, depots=depots), iterations=100)
    assert [(entry.customer, entry.code) for entry in plan.unserved] == [("1", "stock")]


def test_thousands_of_stops_that_a_first_plan_drops_are_put_back():
    customers = [{"x": n % 50, "y": n // 50, "demand": 1, "service_time": 5} for n in range(2000)]
    plan = solve(instance_of(customers, [{"capacity": 10**6, "shift": [0, 480]}]), iterations=0)
    assert plan.status == "complete"
