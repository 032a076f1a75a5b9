"""JSON, DIMACS and Solomon files, and what all formats share: encodings, line ends and limits."""

import json

import pytest

from splitroute.core.formats import read_instance, read_plan, write_plan
from splitroute.core.formats.atomic import write_atomically
from splitroute.core.model import InputError, limits, parse_plan
from tests.model.samples import shuttles, small

DIMACS = "2 10\n7 12\n0 0\n3 4\n-6 8.5\n"
SOLOMON = """made up

VEHICLE
NUMBER     CAPACITY
  3         50

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      10         20          0          0       900          0
    1      15         28         12        100       160         30
"""
VRPLIB = "DIMENSION : 2\nCAPACITY : 5\nEDGE_WEIGHT_TYPE : EUC_2D\n"
VRPLIB += "NODE_COORD_SECTION\n1 0 0\n2 3 4\nDEMAND_SECTION\n1 0 2 3"


def named(name):
    return json.dumps(small({"id": name}), indent=1, ensure_ascii=False)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (path := tmp_path / "north.data").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_instance(path, **options)

    return read


def test_a_dimacs_file_has_numbered_customers_rounding_and_pass_through(read):
    instance = read(DIMACS)
    assert [(c.id, c.x, c.y, c.demand) for c in instance.customers] == [("1", 3, 4, 7), ("2", -6, 8.5, 12)]
    assert (instance.name, instance.rounding, instance.pass_through) == ("north", "nearest", True)
    assert [(vehicle.capacity, vehicle.count) for vehicle in instance.vehicles] == [(10, None)]
    assert read(DIMACS.replace("\n", " ")) == instance


def test_a_solomon_file_has_windows_and_the_depots_hours_as_the_shift(read):
    instance = read(SOLOMON)
    [customer], [vehicle] = instance.customers, instance.vehicles
    assert (customer.id, customer.demand, customer.time_window, customer.service_time) == (
        "1",
        12,
        (100, 160),
        30,
    )
    assert (vehicle.count, vehicle.capacity, vehicle.shift) == (3, 50, (0, 900))
    assert (instance.name, instance.depot.x, instance.rounding) == ("made up", 10, "tenth_down")


@pytest.mark.parametrize("text", [DIMACS, SOLOMON, VRPLIB, json.dumps(small(rounding="nearest"))])
def test_the_callers_rounding_replaces_the_files(read, text):
    assert read(text, rounding="none").rounding == "none"


@pytest.mark.parametrize(
    "text", [DIMACS, SOLOMON, VRPLIB, named("Café 서울")], ids=["sd", "txt", "vrp", "json"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_every_format_is_read_in_every_unicode_encoding_with_any_line_end(read, text, encoding, line_end):
    assert read(text.replace("\n", line_end).encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [(name, "cp1252") for name in ("Müller", "Größe", "CONCEIÇÃO", "Ärzte", "Ørsted", "L\u2019Été", "Peñón")]
    + [(name, "cp949") for name in ("서울상회", "김밥 2호점", "GS25 강남", "㈜한빛 물류")],
)
def test_western_and_korean_code_pages_are_told_apart(read, name, encoding):
    assert read(named(name).encode(encoding)).customers[0].id == name


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Пекарня", "cp1251"), ("東京商店", "shift_jis"), ("Łódź", "cp1250"), ("A동", "euc-kr")],
)
def test_a_doubtful_code_page_is_refused_until_it_is_named(read, name, encoding):
    with pytest.raises(InputError, match=r"north.data: line 9: .*--encoding"):
        read(named(name).encode(encoding))
    assert read(named(name).encode(encoding), encoding=encoding).customers[0].id == name


def test_a_named_code_page_does_not_garble_unicode(read):
    assert read(named("Müller"), encoding="cp1252").customers[0].id == "Müller"
    assert read(named("Müller").encode("utf-16"), encoding="cp949").customers[0].id == "Müller"
    assert read(named("치킨").encode("cp949"), encoding="cp949").customers[0].id == "치킨"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "is empty"),
        (bytes(range(256)), "is not a text file"),
        ("id,x,y\n", "is not a JSON, DIMACS, VRPLIB or Solomon instance"),
        ('{"depot": {"id": "D",\n}}', "line [12], column [0-9]+: is not valid JSON"),
        ('{"depot": {"id": "D", "x": 1, "x": 2}}', "'x' is given more than once in the object with id 'D'"),
        ("[" * 100_000, "nested too deeply"),
        ("[" + "9" * 5000 + "]", "thousands of digits"),
        ("[1]", "must be an object"),
        ("[" + '{"demand":1},' * 50_001, "the limit is 50,000"),
        ('{"distances": [[' + "0," * 5001, "distances: has 5,002 columns; the limit is 5,001"),
        (DIMACS[:-4], "expected 10 numbers .*, but found 9"),
        (DIMACS + "1", "but found more"),
        (DIMACS.replace("3 4", "3 four"), "line 4: expected a number, not 'four'"),
        ("999999999999 10 1 2", "the limit is 50,000"),
        (SOLOMON.replace("160", ""), "line 11: expected 7 numbers"),
        (SOLOMON.replace("900          0", "900 5"), "no demand or service time"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_file_is_refused_with_its_name_place_and_cause(read, content, message):
    with pytest.raises(InputError, match=f"north.data: .*{message}"):
        read(content)


@pytest.mark.parametrize("encoding", ["klingon", "zip"])
def test_an_unknown_encoding_is_refused(read, encoding):
    with pytest.raises(InputError, match="unknown encoding"):
        read(DIMACS, encoding=encoding)


def test_a_missing_file_and_a_huge_one_are_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"huge\.json: cannot be read: No such file"):
        read_instance(tmp_path / "huge.json")
    with (tmp_path / "huge.json").open("wb") as sparse:
        sparse.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 256 MiB"):
        read_instance(tmp_path / "huge.json")


def test_a_written_plan_is_read_back_the_same(tmp_path):
    plan = parse_plan(shuttles(8, 4, name="서울"))
    write_plan(plan, tmp_path / "plan.json")
    assert read_plan(tmp_path / "plan.json") == plan


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_atomically(path := tmp_path / "plan.json", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(OSError, match=r"plan\.json"):
        write_atomically(path, "new")
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]
