"""The output folder, from plans worked out by hand."""

import openpyxl
import pytest

from splitroute.core import check_plan, read_instance, read_plan
from splitroute.core.formats.night import Depot, Night
from splitroute.core.model.check import complete_plan
from splitroute.producer.cli.night_view import print_summary
from splitroute.producer.night.folder import OutputFolder
from tests.night.folders import summary
from tests.report import samples


def write_night(path, plans, *, joint=False, warnings=(), notes=()):
    night = Night([Depot(name, plans[name][0], []) for name in plans], [], list(warnings), list(notes))
    folder = OutputFolder(path, night)
    folder.check(path.parent)
    folder.begin()
    for outcome in folder.outcomes:
        outcome.depot_id = outcome.name if joint else None
        instance, plan = plans[outcome.name]
        outcome.accept(plan.model_copy(update={"stats": complete_plan(instance, plan.routes).stats}))
        folder.record(outcome)
    folder.end()
    return folder


@pytest.fixture
def joint_night(tmp_path):
    write_night(tmp_path, dict.fromkeys(["North", "South"], samples.two_depots()), joint=True)
    return tmp_path


def test_the_whole_joint_plan_can_be_verified_until_a_later_night_sets_it_aside(joint_night):
    instance = read_instance(joint_night / "joint" / "North.instance.json")
    assert check_plan(instance, read_plan(joint_night / "joint" / "North.json")) == ([], 153)
    write_night(joint_night, {"North": samples.corner()})
    assert {file.suffix for file in (joint_night / "joint").iterdir()} == {".stale"}


def test_a_replanned_night_says_which_sheets_to_print_also_for_a_new_depot(tmp_path, capsys):
    print_summary(write_night(tmp_path, {"old": samples.replanned(), "new": samples.long_day()}))
    assert summary("print_again", tmp_path) == {"old": "truck #2, truck #3, truck #5", "new": "truck"}
    assert "Sheets to print: old:truck #2, old:truck #3, old:truck #5, new:truck\n" in capsys.readouterr().out
    assert "loses E (5) to truck #5" in (tmp_path / "index.html").read_text("utf-8")


def test_a_planners_own_workbook_is_never_replaced(tmp_path):
    openpyxl.Workbook().save(tmp_path / "plan.xlsx")
    before = (tmp_path / "plan.xlsx").read_bytes()
    write_night(tmp_path, {"north": samples.corner()})
    assert (tmp_path / "plan.xlsx").read_bytes() == before

    (tmp_path / "plan-splitroute.xlsx").replace(tmp_path / "plan.xlsx")
    write_night(tmp_path, {"south": samples.long_day()})
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"]["A2"].value == "south"
