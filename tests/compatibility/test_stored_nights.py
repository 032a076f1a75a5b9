"""The nights that release 0.2.0 left in Redis, through today's service."""

import json
from collections import Counter

import pytest
import redis

from splitroute.core.jobs.settings import Settings
from splitroute.core.model import Fault, InputError
from splitroute.core.model.earlier_plan import EarlierPlan
from splitroute.producer.client import Client
from splitroute.producer.embedded import EmbeddedServer, LocalCluster
from splitroute.producer.night.api import Changes, Night, Nights, write_night
from splitroute.producer.night.apply import apply
from splitroute.producer.night.cluster import RedisStorage, change_night
from splitroute.producer.night.migration import attachments
from splitroute.producer.night.reading import joint_reading
from splitroute.producer.redis_backend import RedisBackend
from splitroute.producer.service.nights.view import night_view
from tests.compatibility.stored import ORDERS, STORED, TABLES, restore, send
from tests.night.folders import summary
from tests.service.nights import carrier, finished, loads, post_form, sheets_of
from tests.service.running import refusal, serving
from tests.waiting import wait_for_workers

ANSWERS = json.loads((STORED / "answers.json").read_text())
IDS = {name: answer["reply"]["id"] for name, answer in ANSWERS.items()}
CHAIN = ["first", "locked", "moved", "late", "replaced", "now", "branch", "queued"]


def restored(url):
    with redis.Redis.from_url(url) as raw:
        restore(raw)
    return url


@pytest.fixture(scope="module")
def idle(tmp_path_factory):
    """A service on the stored nights, which its tests only look at."""
    folder = tmp_path_factory.mktemp("stored")
    with EmbeddedServer(folder) as server, serving(restored(server.url), folder) as service:
        yield service


@pytest.fixture(scope="module")
def working(tmp_path_factory):
    with LocalCluster(workers=1) as cluster, Client(restored(cluster.url)) as client:
        wait_for_workers(client, check=cluster.check)
        with serving(cluster.url, tmp_path_factory.mktemp("working")) as service:
            yield service


@pytest.fixture
def backend(redis_url):
    backend = RedisBackend(restored(redis_url), Settings())
    yield backend
    backend.close()


def view(service, name):
    reply = service.http.get(f"/v1/nights/{IDS[name]}")
    assert reply.status_code == 200, reply.text
    return reply.json()


def changed(service, name, **form):
    return finished(service, post_form(service, f"/v1/nights/{IDS[name]}/replan", **form))


def cut_to(new, old):
    """`new` without the fields that `old` lacks."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: cut_to(value, old[key]) for key, value in new.items() if key in old}
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old):
        return [*map(cut_to, new, old)]
    return new


def vehicles(night):
    return {vehicle["label"]: vehicle for depot in night["depots"] for vehicle in depot["vehicles"]}


def fixed(night):
    """The stops of each locked trip, and the withdrawn vehicles."""
    locked = {
        label: [stop["order"] for stop in trip["stops"]]
        for label, vehicle in vehicles(night).items()
        for trip in vehicle["trips"]
        if trip["locked"]
    }
    return locked, [label for label, vehicle in vehicles(night).items() if vehicle["withdrawn"]]


def orders(night, depot=0):
    return night["depots"][depot]["orders"]


@pytest.mark.parametrize("name", ANSWERS)
def test_a_night_shows_what_it_showed(idle, name):
    old, new = ANSWERS[name]["view"], view(idle, name)
    for old_depot, new_depot in zip(old["depots"], new["depots"], strict=True):
        assert new_depot["orders"].keys() == old_depot["orders"].keys()
        if not old_depot["order_count"]:  # the orders of a depot without a job were not counted
            new_depot["order_count"] = 0
    # A night did not tell its time and its price until it had a plan.
    untold = {"remarks": None} | ({"now": 365, "change_cost": 6} if name == "queued" else {})
    assert cut_to(new, old) | {"remarks": None} == old | untold
    errors = [{it["depot"] for it in night["remarks"] if it["kind"] == "error"} for night in (old, new)]
    assert errors[0] == errors[1]
    assert not any("--" in remark["text"] for remark in new["remarks"])


@pytest.mark.parametrize("name", [name for name in ANSWERS if name != "queued"])
def test_its_files_and_pages_open(idle, name, tmp_path):
    path, depots = f"/v1/batches/{IDS[name]}", ANSWERS[name]["view"]["depots"]
    assert idle.http.get(f"{path}/stops.csv").text == ANSWERS[name]["stops"]
    reports = [depot["report"] for depot in depots if depot["report"]]
    for page in "report", "map", "summary.csv", "unserved.csv", *reports:
        assert idle.http.get(f"{path}/{page}").status_code == 200, page
    assert sheets_of(idle.http.get(f"{path}/workbook").content)
    with Client(idle.url) as client:
        revision = Nights(client).revision(IDS[name])
    assert revision.totals.cost == ANSWERS[name]["view"]["totals"]["cost"]
    write_night(revision, tmp_path)
    assert summary("status", tmp_path).items() >= {depot["name"]: depot["state"] for depot in depots}.items()


@pytest.mark.parametrize("name", ANSWERS)
def test_its_jobs_are_the_ones_that_were_planned(backend, name):
    alive = {job.id for job in backend.batch_status(IDS[name]).jobs}
    jobs = [job for job in RedisStorage(backend, IDS[name]).load().jobs if job.id in alive]
    assert len(jobs) == len(alive)
    for job in jobs:
        stored = backend.instance(job.id, with_matrices=name != "roads")
        assert (job.instance.earlier_plan or EarlierPlan()) == (stored.earlier_plan or EarlierPlan())
        assert dict(job.instance, earlier_plan=None) == dict(stored, earlier_plan=None)


@pytest.mark.parametrize("name", [name for name in ANSWERS if not name.startswith("instances")])
def test_its_tables_still_mean_those_orders_and_vehicles(backend, name):
    night = RedisStorage(backend, IDS[name]).load().planned_night()
    no_edit = {"table": "depots", "row": 1, "undo": True}
    again = apply(night, Changes(edits=[no_edit]))
    assert again.groups is not night.groups
    assert (again.orders, again.vehicles) == (night.orders, night.vehicles)


@pytest.mark.parametrize(
    ("late", "demands"),
    [
        ("a,N,1,1,9", {"N": 9, "S": 4}),
        ("a,,1,1,9", {"N": 9}),
        ("a,W,50,1,9", {"N": 2, "S": 4, "W": 9}),  # a line without a depot was replaced from anywhere
        ("a,W,50,1,9\na,,50,1,1", {"W": 10}),
    ],
)
def test_a_stored_late_row_replaces_the_rows_that_it_replaced(late, demands):
    header = "id,depot,x,y,demand\n"
    files = {
        "depots.csv": "id,x,y\nN,0,0\nS,0,50\nW,50,0\n",
        "orders.csv": f"{header}a,N,1,1,2\na,,,,3\na,S,1,49,4\n",
        "vehicles.csv": "id,capacity\nvan,10\n",
    }
    mend = {"table": "orders", "row": 2, "column": 3, "value": "2"}
    upload = attachments.Upload(
        files=files, options={}, edits=[mend], late_orders=[("late.csv", header + late)]
    )
    night = attachments.read_upload(Night(), upload)
    assert {key.depot: order.demand for key, order in night.orders.items()} == demands
    assert night.notices == []
    assert (
        apply(night, Changes(files={"orders.csv": f"{files['orders.csv']}\n\n".encode()})).orders
        == night.orders
    )


def test_its_mends_count_when_its_depots_are_read_together(backend):
    north = joint_reading(RedisStorage(backend, IDS["first"]).load().night).depots[0]
    assert (north.errors, north.orders[-1].id) == ([], "G")


def test_a_revision_that_the_earlier_release_adds_later_is_the_newest(backend, redis_url):
    with redis.Redis.from_url(redis_url) as raw:
        raw.zrem("splitroute:batches", IDS["queued"])
        own = change_night(backend, IDS["now"], Changes(), None).id
        assert RedisStorage(backend, own).load().newest == own
        raw.zadd("splitroute:batches", {IDS["queued"]: 9999999999})
    assert RedisStorage(backend, own).load().newest == IDS["queued"]


def test_a_chain_is_one_night_with_numbered_revisions(idle):
    assert [view(idle, name)["revision"] for name in reversed(CHAIN)] == [*range(len(CHAIN), 0, -1)]
    assert view(idle, "first")["newest"] == IDS["queued"]
    assert view(idle, "branch")["compared_with"] == {"revision": 1, "dispatched": False}
    names = {night: name for name, night in IDS.items()}
    assert [names[night["id"]] for night in idle.http.get("/v1/nights").json()["nights"]] == [
        *("queued", "roads", "deleted", "matrix", "instances_changed", "stationed_changed", "joint_changed")
    ]


def test_a_night_outlives_its_parent(backend):
    for job in backend.batch_status(IDS["joint"]).jobs:
        backend.delete(job.id)
    night, old = (
        night_view(RedisStorage(backend, IDS["joint_changed"]).load()),
        ANSWERS["joint_changed"]["view"],
    )
    assert (night.revision, night.compared_with.revision) == (2, 1)
    assert cut_to(night.earlier.model_dump(), old["earlier"]) == old["earlier"]


def test_a_night_whose_files_are_now_refused_opens_with_its_plans(backend, monkeypatch):
    def refuse(*_):
        raise InputError([Fault("orders.csv", "is no table")])

    monkeypatch.setattr(attachments, "parse_files", refuse)
    night, old = night_view(RedisStorage(backend, IDS["now"]).load()), ANSWERS["now"]["view"]
    assert cut_to(night.model_dump()["depots"], old["depots"]) == old["depots"]
    assert "upload_unreadable" in {remark.code for remark in night.remarks}


def test_opening_changes_nothing_that_the_earlier_release_reads(backend, redis_url):
    with redis.Redis.from_url(redis_url) as raw:
        before = {night: raw.hgetall(f"splitroute:batch:{night}") for night in IDS.values()}
        for night in IDS.values():
            RedisStorage(backend, night).load()
        assert before == {night: raw.hgetall(f"splitroute:batch:{night}") for night in IDS.values()}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_repeat_under_its_key_gets_the_first_answer(idle, name):
    reply, first = send(idle, ANSWERS[name]["request"], key=name), ANSWERS[name]["reply"]
    assert reply.status_code == 202, reply.text
    assert (reply.json()["id"], reply.json().get("errors")) == (first["id"], first.get("errors"))


TRUCK = {"vehicle": "truck", "unit": 5}


@pytest.mark.parametrize(
    ("name", "other"),
    [
        ("first", {"edits": []}),
        ("first", {"options": {"iterations": 301, "max_visits": 2}}),
        ("deleted", {"files": TABLES | {"orders.csv": ORDERS.replace("Elm", "Ash")}}),
        ("instances", {"files": {"one.json": ANSWERS["instances"]["request"]["files"]["one.json"]}}),
        ("first", ANSWERS["locked"]["request"] | {"files": None, "edits": [], "options": {}}),
        ("locked", {"path": f"/v1/nights/{IDS['moved']}/replan"}),
        *(
            ("locked", {"changes": ANSWERS["locked"]["request"]["changes"] | changes})
            for changes in (
                {"lock": []},
                {"lock": None},
                {"withdraw": [TRUCK]},
                {"withdraw": None},
                {"change_cost": 6},
                {"now": "06:05"},
                {"cancel": [{"order": "A"}]},
                {"moves": [{"order": "E", "to": TRUCK}]},
            )
        ),
        ("moved", {"changes": {}}),
        ("moved", {"changes": {"moves": [{"order": "A", "to": TRUCK}]}}),
        ("late", {"late_orders": None}),
        ("late", {"changes": {}}),
        ("late", {"late_orders": {"late.csv": "id,depot,x,y,demand\nM,North,1,1,1\n"}}),
        ("replaced", {"files": None, "changes": {}}),
        ("replaced", {"options": {"seed": 3}}),
        ("now", {"changes": {}}),
    ],
)
def test_another_request_under_its_key_is_a_conflict(idle, name, other):
    assert refusal(send(idle, ANSWERS[name]["request"] | other, key=name))[:2] == (409, "key_conflict")


def test_a_change_is_repeated_after_its_parent_was_deleted(working):
    for job in ANSWERS["stationed"]["reply"]["jobs"]:
        assert working.http.delete(f"/v1/jobs/{job['id']}").is_success
    request = ANSWERS["stationed_changed"]["request"]
    assert send(working, request, key="stationed_changed").json()["id"] == IDS["stationed_changed"]


def test_all_that_was_decided_lasts_through_further_changes(working):
    old = ANSWERS["now"]["view"]
    night = changed(
        working,
        "now",
        files={"orders.csv": ANSWERS["first"]["request"]["files"]["orders.csv"] + "N,South,6,-100,1,,\n"},
    )
    assert fixed(night) == fixed(old)
    assert fixed(night)[0]["truck #5"] == ["E"]  # the move
    assert (night["now"], night["change_cost"], night["options"]["max_visits"]) == (365, 5, 2)
    assert cut_to(orders(night), orders(old)) == orders(old)
    assert (orders(night)["B"]["info"], orders(night)["G"]["demand"]) == ({"note": "ring"}, 1)
    assert ("H" in orders(night), night["rows_left_out"], set(orders(night, 1))) == (False, 1, {"S", "N"})
    assert night["late_orders"] == [{"order": order, "depot": "North"} for order in "BLS"]
    assert (night["earlier"]["id"], night["revision"] > len(CHAIN)) == (IDS["now"], True)


def test_a_new_late_row_changes_only_its_columns_and_one_sheet(working):
    night = changed(
        working,
        "late",
        late_orders={"more.csv": "id,address\nB,9 New Road\n"},
        changes={"only_changed": True},
    )
    assert (orders(night)["B"]["demand"], orders(night)["B"]["info"]) == (
        3,
        {"address": "9 New Road", "note": "ring"},
    )
    [change] = [change for depot in night["depots"] for change in depot["changes"]]
    assert "B" in loads(night)[change["vehicle"]]


def test_a_stored_late_row_can_be_undone(working):
    night = changed(working, "late", changes={"undo": [{"order": "B"}, {"order": "S", "depot": "North"}]})
    assert (orders(night)["B"]["demand"], orders(night)["B"]["info"]) == (4, {"address": "2 Elm Road"})
    assert ("L" in orders(night), "S" in orders(night), "S" in orders(night, 1)) == (True, False, True)


def test_a_joint_night_is_planned_again_with_its_renamed_ids(working):
    old = ANSWERS["joint_changed"]["view"]
    night = changed(working, "joint_changed", changes={"cancel": [{"order": "own", "depot": "B"}]})
    assert night["depots"][0]["job"] == night["depots"][1]["job"] != night["depots"][2]["job"]
    assert (
        cut_to(night["depots"][0]["vehicles"], old["depots"][0]["vehicles"]) == old["depots"][0]["vehicles"]
    )
    assert [it["unit"] for it in night["depots"][1]["vehicles"] if it["withdrawn"]] == [1]
    assert set(orders(night, 1)) == {"big", "late"}


@pytest.mark.parametrize("name", ["instances_changed", "matrix", "deleted", "roads"])
def test_every_kind_of_night_is_planned_again(working, name):
    night, old = changed(working, name, changes={}), ANSWERS[name]["view"]
    # The deleted job is planned anew, and this service has no road server to refuse a depot.
    states = Counter(depot["state"] for depot in night["depots"])
    assert states == Counter(
        complete=len(old["depots"]) - (name == "instances_changed"), invalid=name == "instances_changed"
    )
    assert fixed(night) == fixed(old)


def test_the_requests_of_the_earlier_page_still_work(working):
    night = view(working, "first")
    changes = {"lock": [carrier(night, "C")], "withdraw": [], "moves": [], "now": None, "change_cost": 0}
    draft = working.http.post(f"/v1/nights/{IDS['first']}/draft", json=changes)
    assert fixed(draft.json())[0] == fixed(changed(working, "first", changes=changes))[0] != {}
    assert fixed(changed(working, "first", changes=changes | {"lock": [], "only_changed": True})) == ({}, [])
    late = post_form(working, f"/v1/nights/{IDS['first']}/replan", changes={"expect_newest": True})
    assert refusal(late)[0] == 409


def test_a_night_that_waited_through_the_upgrade_is_planned(working):
    for job in ANSWERS["queued"]["reply"]["jobs"]:
        assert working.http.get(f"/v1/jobs/{job['id']}", params={"wait": 60}).json()["state"] == "done"
    assert fixed(view(working, "queued")) == fixed(ANSWERS["now"]["view"])
