"""The few sentences that say what a night holds."""

from pathlib import Path

from splitroute.core.formats.views.read_back import in_sentences
from splitroute.producer.night.api import Changes, night_from_files
from splitroute.producer.night.apply import apply
from splitroute.producer.night.planning import first_revision
from splitroute.producer.night.storage import archived, from_archive
from tests.night.folders import write_tables

TABLES = {
    "depots": "id,lat,lon\nYard,50,10",
    "orders": "id,lat,lon,Weight (kg),window,service_time\n"
    "Baker,50.1,10,400,08:00-12:00,10\nInn,50.5,10,900,09:00-17:00,20\nMill,50.2,10,50.5,,10",
    "vehicles": "id,count,Payload (t),shift\nvan,2,1,06:00-14:00\ntruck,1,3.5,07:00-18:00",
}
SAID = [
    "3 orders, with 1,350.5 kg to deliver.",
    "The fleet is 3 vehicles; a trip carries 1,000 to 3,500 kg.",
    "Windows run from 08:00 to 17:00 (1 order without one); shifts run from 06:00 to 18:00.",
    "Serving an order takes 10 to 20 min.",
    "The farthest order, 'Inn', is 55.6 km from 'Yard' in a straight line.",
]


def night_of(**tables):
    return night_from_files({f"{name}.csv": text.encode() for name, text in (TABLES | tables).items()})


def test_a_night_is_read_back_also_once_it_was_stored():
    night = night_of()
    assert in_sentences(night.read_back) == SAID
    assert in_sentences(from_archive(archived(first_revision(night))).night.read_back) == SAID


def test_it_speaks_of_the_night_as_it_is_now():
    late = [("late.csv", b"id,lat,lon,Weight (kg)\nFarm,50.3,10,100")]
    changes = Changes(cancel=[{"order": "Inn"}], withdraw=[{"vehicle": "truck"}], late_orders=late)
    assert in_sentences(apply(night_of(), changes).read_back) == [
        "3 orders, with 550.5 kg to deliver.",
        "The fleet is 2 vehicles; a trip carries 1,000 kg. 1 is withdrawn.",
        "Windows run from 08:00 to 12:00 (2 orders without one); shifts run from 06:00 to 14:00.",
        "Serving an order takes 0 to 10 min.",
        "The farthest order, 'Farm', is 33.36 km from 'Yard' in a straight line.",
    ]


def test_it_names_no_capacity_that_the_tables_do_not_give():
    orders = "id,lat,lon,qty,total_kg\nA,50.1,10,4,100"
    said = in_sentences(night_of(orders=orders, vehicles="id,max_kg\nvan,900").read_back)
    assert said[:2] == [
        "1 order, with a quantity of 4 to deliver (100 kg in all).",
        "The fleet is as many vehicles as needed of 1 type; a trip carries 900 kg.",
    ]


def test_bad_rows_are_not_taken_for_no_orders():
    night = night_of(orders="id,lat,lon,demand\nA,50.1,10,many")
    assert in_sentences(night.read_back) == ["Nothing can be planned until the errors are mended."]


def test_the_command_and_its_report_read_the_night_back(batch):
    write_tables(**TABLES)
    assert "\n".join(SAID) in batch().err
    assert SAID[1] in Path("out/index.html").read_text(encoding="utf-8")
