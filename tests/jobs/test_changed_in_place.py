"""Models are frozen, but their lists and dicts are not. What a program puts into them counts."""

import pytest

from splitroute.core import read_instance
from splitroute.core.formats.plans import read_plan, write_instance, write_plan
from splitroute.core.jobs.codec import fingerprint, pack, plain, unpack
from splitroute.core.jobs.formats import format_of
from splitroute.core.model import (
    Customer,
    InputError,
    Options,
    Plan,
    StageReport,
    Vehicle,
    parse_instance,
    parse_plan,
)
from splitroute.core.model.limits import MAX_TRIPS
from splitroute.producer import Submission
from splitroute.producer.night.keys import job_keys


def untouched():
    return parse_instance(
        {
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [{"id": name, "x": 1, "y": 1, "demand": 1} for name in "ABC"],
            "vehicles": [{"id": "van", "capacity": 4}],
        }
    )


# Each change, and the store's format that it needs.
CHANGES = {
    "first load": (lambda it: it.customers[0].load_per_unit.update(kg=2.0), 1),
    "later load": (lambda it: it.customers[2].load_per_unit.update(m3=1.0, kg=2.0), 1),
    "max_load": (lambda it: it.vehicles[0].max_load.update(kg=9.0), 1),
    "forced": (lambda it: object.__setattr__(it.customers[1], "service_time", 5.0), 1),
    "info": (lambda it: it.customers[1].info.update(gate="north"), 2),
    "skills": (lambda it: it.customers[1].skills.append("chilled"), 2),
    "windows": (lambda it: it.customers[1].time_windows.append((60.0, 90.0)), 2),
    "vehicle's skills": (lambda it: it.vehicles[0].skills.append("chilled"), 2),
    "depot's info": (lambda it: it.depot.info.update(gate="south"), 2),
}


@pytest.mark.parametrize(("change", "job_format"), CHANGES.values(), ids=CHANGES)
def test_a_changed_default_is_written_stored_and_part_of_the_key(change, job_format, open_store, tmp_path):
    change(instance := untouched())
    write_instance(instance, tmp_path / "changed.json")
    written = read_instance(tmp_path / "changed.json")
    assert written.model_dump(exclude={"name"}) == instance.model_dump(exclude={"name"})
    given = written.model_copy(update={"name": ""})
    assert pack(instance) == pack(given)
    assert fingerprint(instance) == fingerprint(given) != fingerprint(untouched())
    assert job_keys("D", instance, Options(), None, None) == job_keys("D", given, Options(), None, None)
    assert format_of(plain(instance), matrices_apart=False) == job_format
    jobs, _ = open_store()
    assert jobs.instance(jobs.submit(Submission(instance)).id).model_dump() == instance.model_dump()


@pytest.mark.parametrize(
    ("field", "entry"),
    [("customers", {"id": "N", "x": 3, "y": 4, "demand": 2}), ("vehicles", {"id": "truck", "capacity": 8})],
)
def test_dicts_that_a_copy_has_put_in_are_checked_and_stored(field, entry, open_store):
    def copy_with(added):
        return untouched().model_copy(update={field: [*getattr(untouched(), field), added]})

    jobs, _ = open_store()
    for key in None, "monday":
        job = jobs.submit(Submission(copy_with(entry), key=key))
        assert jobs.instance(job.id) == parse_instance(dict(copy_with(entry)))
    as_the_first_release = fingerprint(copy_with(entry).model_dump(exclude_defaults=True, warnings=False), {})
    assert jobs.new_job(Submission(copy_with(entry), key="monday")).fingerprint == as_the_first_release
    with pytest.raises(InputError, match=rf"{field}\[\d]\.colour"):
        jobs.submit(Submission(copy_with(entry | {"colour": "red"})))


def test_a_list_of_the_instance_itself_is_dumped():
    instance = untouched()
    instance.depots.append(instance.depot)
    assert plain(instance)["depots"] == [{"id": "D", "x": 0, "y": 0}]


def test_the_default_of_a_subclass_is_dumped():
    class Slow(Customer):
        service_time: float = 30

    instance = untouched()
    instance.customers.append(Slow(id="S", x=2, y=2, demand=1))
    assert [it.get("service_time") for it in plain(instance)["customers"]] == [None, None, None, 30]


def test_changed_defaults_are_checked():
    timed = Customer(id="T", x=2, y=2, demand=1, time_window=(0, 60))
    timed.time_windows.append((90, 120))
    with pytest.raises(InputError, match=r"customers\[1\].time_windows.*beside time_window"):
        parse_instance(dict(untouched(), customers=[untouched().customers[0], timed]))
    heavy = untouched()
    heavy.customers.append(Customer(id="H", x=2, y=2, demand=2 * MAX_TRIPS))
    heavy.vehicles[0] = Vehicle(id="van", capacity=MAX_TRIPS, max_load={"kg": 1})
    parse_instance(dict(heavy))
    heavy.customers[-1].load_per_unit["kg"] = 1
    with pytest.raises(InputError, match="trips"):
        parse_instance(dict(heavy))


def test_a_plan_keeps_its_changed_defaults(tmp_path):
    plan = parse_plan({"status": "complete", "cost": 0, "distance": 0, "routes": []})
    plan.warnings.append("look")
    plan.stats.stages["search"] = StageReport(ended="cancelled")
    write_plan(plan, tmp_path / "plan.json")
    for kept in read_plan(tmp_path / "plan.json"), unpack(Plan, pack(plan)):
        assert (kept.warnings, kept.stats.stages) == (["look"], plan.stats.stages)
