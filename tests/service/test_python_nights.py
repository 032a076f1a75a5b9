"""The Python interface to nights, through Redis, over HTTP and on the fake cluster."""

import datetime
import re
from pathlib import Path

import msgpack
import pytest

from splitroute.core import InputError
from splitroute.core.formats.tables import sentences as of_tables
from splitroute.core.model.check import sentences as of_rules
from splitroute.producer import (
    Changes,
    Client,
    Nights,
    OutdatedError,
    night_from_files,
    night_from_rows,
    write_night,
)
from splitroute.producer.night import days, sentences
from splitroute.producer.night.folder import FolderStorage
from splitroute.producer.night.planning import first_revision
from splitroute.producer.night.storage import archived
from splitroute.producer.testing import FakeCluster
from tests.service.nights import TABLES
from tests.service.running import TOKEN, refusal

ROWS = {
    "depots": [{"id": "Yard", "x": 0, "y": 0}],
    "orders": [
        {
            "id": "A",
            "x": 3,
            "y": 4,
            "demand": 1.234,
            "window_end": datetime.time(9),
            "skills": ["cold", "lift"],
        },
        {"id": "B", "x": -3, "y": 4, "demand": 6, "address": 'The "Mill", Upton'},
    ],
    "vehicles": [{"id": "van", "capacity": 7, "count": 3, "skills": "cold; lift"}],
}


@pytest.fixture(params=["redis", "http", "fake"])
def nights(request):
    if request.param == "fake":
        with FakeCluster() as cluster:
            yield Nights(cluster.client)
        return
    service = request.getfixturevalue("working")
    with Client(service.url if request.param == "http" else service.redis_url, token=TOKEN) as client:
        yield Nights(client)


def served(revision):
    return {stop.customer: stop.quantity for route in revision.plans["Yard"].routes for stop in route.stops}


def test_a_night_from_rows_is_planned_changed_and_written(nights, tmp_path):
    night = night_from_rows(**ROWS, name="Monday", date="2031-05-05")
    assert (night.orders["Yard", "A"].skills, night.orders["Yard", "A"].time_window) == (
        ["cold", "lift"],
        (0, 540),
    )
    first = nights.plan(night, iterations=50)
    assert (served(first), first.verdict.is_green, first.sheet_changes) == ({"A": 1.234, "B": 6}, True, None)

    nights.dispatch(first)
    late = [{"id": "L", "x": 0, "y": 5, "demand": 2}, {"id": "B", "demand": 5}]
    changes = Changes(cancel=[{"order": "A"}], late_orders=late, expect_newest=True)
    second = nights.change(first, changes, key=first.id)
    assert (second.number, served(second), second.night.name) == (2, {"B": 5, "L": 2}, "Monday")
    assert second.night.orders["Yard", "B"].info == {"address": 'The "Mill", Upton'}
    assert nights.change(first, changes, key=first.id).id == nights.revision(first.id).newest == second.id
    with pytest.raises(OutdatedError):
        nights.change(first.id, changes)
    with pytest.raises(InputError, match=r"changes.cancel\[0\]: the night has no order 'Z'"):
        nights.change(second, Changes(cancel=[{"order": "Z"}]))

    write_night(second, tmp_path)
    written = FolderStorage(tmp_path).load()
    assert (written.night, written.plans, written.sheet_changes) == (
        second.night,
        second.plans,
        second.sheet_changes,
    )


def test_tables_are_replaced_by_paths_or_rows(nights, tmp_path):
    first = nights.plan(night_from_rows(**ROWS), iterations=50)
    (tmp_path / "orders.csv").write_text("id,x,y,demand\nA,3,4,2\n")
    assert served(nights.change(first, Changes(files=[tmp_path / "orders.csv"]))) == {"A": 2}
    bikes = nights.change(
        first, Changes(files={"vehicles.csv": [{"id": "bike", "capacity": 9}]}, options={"seed": 3})
    )
    assert (served(bikes), bikes.night.options.seed, bikes.verdict.is_green) == ({"B": 6}, 3, False)


def test_rows_may_hold_windows_as_an_instance_does():
    order = {"x": 1, "y": 1, "demand": 1}
    windows = {"A": ["08:00", "12:00"], "B": [["08:00", "09:00"], ["14:00", "15:00"]]}
    night = night_from_rows(
        **ROWS | {"orders": [order | {"id": name, "time_window": it} for name, it in windows.items()]}
    )
    assert [order.windows for order in night.orders.values()] == [[(480, 720)], [(480, 540), (840, 900)]]
    assert Changes(late_orders={"l.csv": "id\nA"}).late_orders == [("l.csv", b"id\nA")]
    with pytest.raises(InputError, match="'info': holds a mapping"):
        night_from_rows(**ROWS | {"orders": [order | {"id": "A", "info": {"gate": 1}}]})


def test_a_night_that_is_no_night_is_refused(idle):
    whole = archived(first_revision(night_from_files({name: text.encode() for name, text in TABLES.items()})))
    record, parts = msgpack.unpackb(whole)
    swapped = dict(zip(parts, [b"junk"] * len(parts), strict=True))
    for content in b"junk", whole[:-9], msgpack.packb([record, {}]), msgpack.packb([record, swapped]):
        reply = idle.http.post("/v1/nights", files={"night": ("night", content)})
        assert refusal(reply) == (422, "bad_input", ["night"])


def test_every_code_has_one_sentence_and_only_the_terminal_is_told_of_flags():
    folder = Path(sentences.__file__).parent
    own = set(re.findall(r'^    "(\w+)":', Path(sentences.__file__).read_text("utf-8"), re.MULTILINE))
    borrowed = [*of_tables.SENTENCES, *of_rules.SENTENCES, *days.SENTENCES]
    assert len({*own, *borrowed}) == len(own) + len(borrowed)
    source = "".join(file.read_text("utf-8") for file in folder.parent.rglob("*.py"))
    used = set(re.findall(r'\b(?:error|warning|note|_refuse)\(\s*"(\w+)"[,)]', source))
    assert len(used) > 30 and used <= sentences.SENTENCES.keys()
    for template in sentences.SENTENCES.values():
        page = getattr(template, "page", template)
        assert callable(page) or "--" not in page
