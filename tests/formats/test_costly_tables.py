"""Input that would cost much is refused before it is built. `benchmarks.refusals` measures how quickly."""

from pathlib import Path

import pytest

from splitroute.core.formats.night import parse_files, parse_late_orders, parse_replacements, read_night
from splitroute.core.formats.tables import package
from splitroute.core.formats.tables.headers.mapping import ColumnMapping
from splitroute.core.model import InputError, limits
from splitroute.producer.night.changes import Changes
from splitroute.producer.service.nights.preview import preview_of
from tests.formats.nights import small_night
from tests.formats.test_table_forms import SHEET, rewritten
from tests.formats.test_table_shapes import read, saved

STYLES, TEXTS = "xl/styles.xml", "xl/sharedStrings.xml"
FAR_RIGHT = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (k, k) for k in range(9, 999))
MERGED = b"<mergeCells>" + b'<mergeCell ref="A2:XFD1048576"/>' * 50 + b"</mergeCells>"


def before(tag, more):
    return lambda xml: xml.replace(tag, more + tag)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({SHEET: lambda xml: xml + b" " * 2**24}, "8 MiB for a workbook of its size"),
        ({STYLES: before(b"</cellXfs>", b"<xf/>" * 500_000)}, "more styles than the limit"),
        ({TEXTS: lambda _: b"<sst>" + b"<si/>" * 101 + b"</sst>"}, "more different texts than the limit"),
        ({"xl/workbook.xml": before(b"</sheets>", b"<sheet/>" * 2000)}, "2,003 sheets; the limit"),
        ({SHEET: before(b"</sheetData>", FAR_RIGHT)}, "more empty cells in its rows than the limit"),
        ({SHEET: before(b"</worksheet>", MERGED)}, "merged cells overlap"),
        ({SHEET: before(b"</sheetData>", b"<row/>" * 500_000)}, "more rows and cells than the limit"),
        ({"content.xml": lambda _: b""}, "save it as .xlsx or CSV"),
    ],
)
def test_a_small_workbook_that_would_cost_much_is_refused(tmp_path, monkeypatch, changes, message):
    monkeypatch.setattr(package, "_MOST_TEXTS", 100)
    with pytest.raises(InputError, match=f"night.xlsx.*{message}"):
        read_night(rewritten(tmp_path / "night.xlsx", changes))


def test_a_cell_in_the_far_corner_of_the_older_format_is_refused():
    with pytest.raises(InputError, match=r"spans 16,777,2\d\d cells, past the limit"):
        read_night(Path(__file__).parents[1] / "cases" / "workbooks" / "far-corner.xls")


@pytest.fixture
def files(monkeypatch):
    """A night of 1,000 rows, where a depot may have 100 orders."""
    monkeypatch.setattr(limits, "MAX_CUSTOMERS", 100)

    def make(header, row, depots=1):
        texts = {
            "depots.csv": "id,x,y\n" + "".join(f"D{k},{k},0\n" for k in range(depots)),
            "orders.csv": f"id,x,y,demand{header}\n" + "".join(f"{row(k)}\n" for k in range(1000)),
            "vehicles.csv": "id,capacity\nvan,10",
        }
        return {name: text.encode() for name, text in texts.items()}

    return make


@pytest.mark.parametrize(
    ("header", "cell", "depots", "message"),
    [
        (",depot", ",D0", 20, "more than 200 orders for the depot 'D0'; the limit is 100"),
        ("", "", 1, "more than 200 orders; the limit is 100"),
        ("", "", 5, "more than 500 orders; the limit is 100"),
    ],
)
def test_far_too_many_orders_are_refused_unread_and_still_described(files, header, cell, depots, message):
    night = files(header, lambda k: f"o{k},1,1,1{cell}", depots)
    with pytest.raises(InputError, match=f"orders.csv: has {message}"):
        parse_files(night, None, ColumnMapping())
    preview = preview_of(Changes().model_copy(update={"files": [*night.items()]}))
    [orders] = [table for table in preview.tables if table.table == "orders"]
    assert message in preview.refusals[0]
    assert (orders.rows, orders.columns[3].field) == (1000, "demand")


@pytest.mark.parametrize("name", ["orders.xlsx", "night.xlsx"])
def test_far_too_many_orders_in_a_workbook_are_refused(files, name):
    night = files(",depot", lambda k: f"o{k},1,1,1,D0")
    held = ["orders"] if name == "orders.xlsx" else ["depots", "orders", "vehicles"]
    night[name] = saved(**{kind: night.pop(f"{kind}.csv").decode() for kind in held})
    with pytest.raises(InputError, match=f"{name}.*more than 200 orders for the depot 'D0'"):
        parse_files(night, None, ColumnMapping())


def test_masses_of_rows_that_name_an_unknown_depot_are_one_error():
    orders = "id,x,y,demand,depot\n" + "".join(f"o{k},1,1,1,{'Q' if k else 'D'}\n" for k in range(10_100))
    with pytest.raises(InputError, match=r"row 3.*there is no depot 'Q'") as refusal:
        read(orders=orders)
    assert len(refusal.value.faults) == 1


def test_far_too_many_late_orders_are_refused(files):
    late = files(",depot", lambda k: f"o{k},1,1,1,D0")["orders.csv"]
    with pytest.raises(InputError, match="more than 200 orders"):
        parse_late_orders("late.csv", late, None, ColumnMapping())


@pytest.mark.parametrize(
    ("header", "row", "depots"),
    [
        ("", lambda k: f"o{k % 90},1,1,1", 1),
        (",depot", lambda k: f"o{k},1,1,1,D{k % 10}", 10),
        ("", lambda k: f"o{k},{k % 11},1,1", 11),
        (",delivery date", lambda k: f"o{k},1,1,1,2031-05-{10 + k % 10}", 1),
    ],
    ids=["lines of few orders", "spread over depots", "for the nearest depots", "spread over days"],
)
def test_many_rows_within_the_limits_are_read(files, header, row, depots):
    sheet = parse_files(files(header, row, depots), None, ColumnMapping()).tables["orders"]
    assert sum(map(any, sheet.rows)) == 1001


@pytest.mark.parametrize("above", [b"", b"a title\n" * 9000])
def test_a_very_wide_row_is_refused(above):
    with pytest.raises(InputError, match="limit of 20,000 cells"):
        parse_late_orders("late.csv", b"id,x,y,demand\n" + above + b"," * 20_000, None, ColumnMapping())


@pytest.mark.parametrize(
    ("row", "cause"), [("B,1,1,", "'demand': is empty"), ("B,far,1,1", "'x': must be a")]
)
def test_a_table_of_bad_rows_is_refused_with_the_first(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"row 3, column {cause}.*limit of 10,000 bad rows"):
        small_night(tmp_path, orders="id,x,y,demand\nA,1,1,1\n" + f"{row}\n" * 10_001)


def test_orders_are_counted_against_the_depots_that_the_night_has_elsewhere(files):
    night = files("", lambda k: f"o{k},{k % 11},1,1", 11)
    orders, mapping = {"orders.csv": night["orders.csv"]}, ColumnMapping()
    assert parse_replacements(orders, None, mapping, parse_files(night, None, mapping)).tables["orders"].rows
    with pytest.raises(InputError, match="more than 200 orders"):
        parse_files(orders | {"vehicles.csv": night["vehicles.csv"]}, None, mapping)
