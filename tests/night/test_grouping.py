"""Which depots become one job, and the instance that they make."""

import random

import pytest

from splitroute.core.model import Options, limits
from splitroute.producer.night import grouping
from splitroute.producer.night.joint import groups_of_reading
from splitroute.producer.night.keys import job_keys
from splitroute.producer.night.model import Night
from splitroute.producer.night.reading import with_reading
from splitroute.producer.night.sentences import worded
from tests.formats.nights import small_night, sole_instance

ORDERS = "id,depot,x,y,demand,skills,window_end\n"
VANS = "id,depot,capacity,count,skills,shift\n"


def joined(folder, ties=(), **tables):
    reading = small_night(folder, {"joint": True}, **tables)
    jobs, findings = groups_of_reading(reading, with_reading(Night(), reading, {}).groups, ties)
    return [*map(worded, findings)], jobs


def groups(folder, ties=(), **tables):
    return ["".join(job.depots) for job in joined(folder, ties, **tables)[1]]


def test_neighbours_become_one_job_and_far_groups_stay_apart(tmp_path):
    depots = "id,x,y\nA,0,0\nC,900,0\nB,30,0\nD,930,0\nE,400,0"
    orders = ORDERS + "a,,12,0,1\nb,,25,5,1\nc,,914,0,1\ne,,405,0,1"
    assert groups(tmp_path, depots=depots, orders=orders) == ["AB", "CD", "E"]


@pytest.mark.parametrize(
    ("order", "vans", "expected"),
    [
        ("a,,1,0,9", "van,A,10,1\nvan,B,10,1", ["A", "B"]),
        ("a,,1,0,15", "van,A,10,1\nvan,B,10,1", ["AB"]),
        ("a,A,1,0,15", "van,A,10,1\nvan,B,10,1", ["A", "B"]),
        ("a,,1,0,15\nb,,99,0,10", "van,A,10,1\nvan,B,10,1", ["A", "B"]),
        ("a,,1,0,15", "van,A,10,1\nvan,B,10,1,,8:00-9:00", ["A", "B"]),
        ("a,,1,0,1,fridge", "van,A,10,1\nvan,B,10,1,fridge", ["AB"]),
        ("a,,1,0,1,,7:00", "van,A,10,1,,8:00-16:00\nvan,B,10,1,,4:00-12:00", ["AB"]),
    ],
)
def test_a_distant_depot_joins_only_if_it_is_needed_and_can_help(tmp_path, order, vans, expected):
    tables = {"depots": "id,x,y\nA,0,0\nB,100,0", "orders": ORDERS + order, "vehicles": VANS + vans}
    assert groups(tmp_path, **tables) == expected


def test_a_depot_short_of_stock_is_joined_and_so_are_two_that_shared_an_order_before(tmp_path):
    tables = {"orders": ORDERS + "a,,1,0,9"}
    assert groups(tmp_path, depots="id,x,y,stock\nA,0,0,5\nB,100,0,", **tables) == ["AB"]
    assert groups(tmp_path, [("B", "A")], depots="id,x,y\nA,0,0\nB,100,0", **tables) == ["AB"]


def test_the_joint_instance_keeps_each_order_and_vehicle_with_the_depots_that_it_names(tmp_path):
    notes, [job] = joined(
        tmp_path,
        depots="id,x,y\nA,0,0\nB,10,0\nUnused,4,0\nEnd,50,0",
        orders="id,depot,depots,x,y,demand\n1,A,,4,0,1\n1,B,,6,0,1\nfree,,,4,1,1\nsome,,B;End,4,2,1",
        vehicles="id,depot,capacity,end_depot\nvan,A,9,\nvan,B,9,\ntruck,B,20,End",
    )
    assert [depot.id for depot in job.instance.depots] == ["A", "B", "End"]
    assert {it.id: it.depots for it in job.instance.customers} == {
        "A:1": ["A"],
        "free": ["A", "B"],
        "B:1": ["B"],
        "some": ["B"],
    }
    assert {it.id: it.depot for it in job.instance.vehicles} == {"A:van": "A", "B:van": "B", "truck": "B"}
    assert "planned together: 'A', 'B'" in notes


def test_the_one_listed_van_serves_both_depots_under_its_own_id(tmp_path):
    tables = {"depots": "id,x,y\nA,0,0\nB,100,0", "orders": ORDERS + "a,,1,0,5\nb,,99,0,4"}
    _, [job] = joined(tmp_path, vehicles="id,capacity,plate\nvan,10,AB 1", **tables)
    assert [(it.id, it.depot, it.count) for it in job.instance.vehicles] == [("van", "A", 1)]


def test_a_joint_job_gets_its_matrix_from_the_nights_table(tmp_path):
    distances = "from,to,km\nA,B,9\nA,a,4\nB,a,5\nA,b,7\nB,b,3\na,b,2"
    _, [job] = joined(tmp_path, depots="id\nA\nB", orders="id,demand\nb,1\na,1", distances=distances)
    assert list(job.instance.distances) == [[0, 9, 4, 7], [9, 0, 5, 3], [4, 5, 0, 2], [7, 3, 2, 0]]


@pytest.mark.parametrize("vans", ["van,,10,", "".join(f"van,{k},10,{0 if k else 999}\n" for k in range(12))])
def test_a_night_of_overlapping_regions_still_spreads_and_passes_no_limit(tmp_path, monkeypatch, vans):
    monkeypatch.setattr(grouping, "USUAL_ORDERS", 100)
    monkeypatch.setattr(limits, "MAX_MATRIX_PLACES", 150)
    draw = random.Random(0).uniform
    _, jobs = joined(
        tmp_path,
        depots="id,x,y\n" + "".join(f"{k},{k % 4 * 10},{k // 4 * 10}\n" for k in range(12)),
        orders=ORDERS + "".join(f"o{k},,{draw(-5, 35):.1f},{draw(-5, 25):.1f},1\n" for k in range(240)),
        vehicles=VANS + vans,
    )
    assert 2 <= len(jobs) <= 6
    assert max(len(job.instance.customers) + len(job.depots) for job in jobs) <= 150
    assert sorted(it.id for job in jobs for it in job.instance.customers) == sorted(
        f"o{k}" for k in range(240)
    )


def test_a_job_that_the_first_release_submitted_is_found_although_its_tables_now_give_info(tmp_path):
    night = small_night(
        tmp_path,
        depots="id,x,y,Address\nD,0,0,1 Park",
        orders="id,x,y,demand,window_start,kg_per_unit,Phone\nA,3,4,1.5,8:00,2,555",
        vehicles="id,capacity,count,shift,max_kg\nvan,10,2,6:00-14:00,90",
    )
    own, earlier = job_keys("D", sole_instance(night), Options(), None, None)
    assert own != earlier == "night-11ffc535b6ee5783956d23d5169010f68192a07d89d2145297e74b8405b9854c"
