"""Reading a night from memory: its files, its findings, and its sheets as they are stored."""

import ast
import copy
import datetime
import io
import json
import random
import re
from pathlib import Path

import pytest

from splitroute.core import formats
from splitroute.core.formats.night import (
    Depot,
    Sorting,
    files_in,
    interpret,
    mapping_of,
    parse_files,
    parse_late_orders,
    parse_replacements,
    read_night,
)
from splitroute.core.formats.tables.headers.mapping import ColumnMapping
from splitroute.core.formats.tables.sentences import SENTENCES, worded
from splitroute.core.formats.tables.sheet import (
    Merge,
    Sheet,
    Unreadable,
    pack_cells,
    pack_sheet,
    unpack_cells,
    unpack_sheet,
)
from splitroute.core.model import InputError
from splitroute.core.model.findings import ByAudience, FindingsError, Where, warning
from splitroute.producer.night.changes import Changes
from splitroute.producer.service.nights.preview import preview_of
from tests.formats.nights import TABLES, as_workbook, save
from tests.model.samples import small

PLAIN = ColumnMapping()
FLAG = re.compile(r"--[a-z]")
FILES = {
    "depots.csv": "id,x,y\nNorth,0,0\nSouth,0,-50",
    "orders.csv": "id,depot,x,y,demand\nA,North,3,4,1\n\nB,South,1,-49,2\nC,North,5,5,3",
    "vehicles.csv": "id,depot,capacity,count\nvan,South,10,1\ntruck,North,10,1",
}
NOT_UTF_8 = b"id,x,y,demand\n\xc6\xf3\xea\xee\xe2,1,1,1"  # a Russian name in cp1251


def as_bytes(files):
    return {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}


def files_with(**tables):
    return as_bytes(FILES | {f"{name}.csv": text for name, text in tables.items()})


def parsed(**tables):
    return parse_files(files_with(**tables), None, PLAIN)


def meaning(files):
    return interpret(files, PLAIN, Sorting())


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_folder_and_its_bytes_give_the_same_files(tmp_path):
    for name in ("remarks.pdf", ".hidden", "columns.toml"):
        (save(tmp_path) / name).write_text('[orders]\nkg_per_unit = "info"')
    files = files_in(tmp_path, tmp_path / "columns.toml")
    assert list(files) == ["depots.csv", "orders.csv", "remarks.pdf", "vehicles.csv"]
    assert mapping_of(tmp_path / "columns.toml") == {"orders": {"kg_per_unit": "info"}}
    night = parse_files(files, None, PLAIN, folder=str(tmp_path))
    assert night == parse_files({**files, "~$orders.csv": b""}, None, PLAIN)
    assert [sheet.source for sheet in night.tables.values()] == night.names
    assert night.findings == [warning("files_not_read", names=["remarks.pdf"])]


def test_only_a_refusal_names_the_path(tmp_path):
    (tmp_path / "night.xlsx").write_bytes(saved(as_workbook(TABLES | {"orders": [["id", "x", "y"]]})))
    for path in tmp_path, tmp_path / "night.xlsx":
        with pytest.raises(FindingsError) as refusal:
            read_night(path)
        assert refusal.value.source == f"{tmp_path}/night.xlsx, sheet 'orders'"
    with pytest.raises(InputError, match=f"^{tmp_path}/orders.csv: is empty$"):
        parse_files(files_with(orders=""), None, PLAIN, folder=str(tmp_path))
    with pytest.raises(InputError, match=f"^{tmp_path}: holds no instance files"):
        parse_files({}, None, PLAIN, folder=str(tmp_path))


def test_findings_have_their_place_and_are_with_their_depot_or_general():
    orders = (
        "id,depot,x,y,demand,Delivery priority,max speed\n"
        "A,North,3,4,1,soonish,5\nB,South,1,-49,many,1,\nC,West,5,5,3,1,\nD,South,1,-48,2,1,"
    )
    night = meaning(parsed(orders=orders))
    north, south = night.depots

    def at(**place):
        return Where(table="orders", source="orders.csv", **place)

    assert [(found.code, found.where) for found in north.findings] == [
        ("cell_left_out", at(depot="North", row=2, column=6, header="Delivery priority"))
    ]
    assert [found.where for found in south.findings] == [at(depot="South", row=3, column=5, header="demand")]
    assert [(found.code, found.where) for found in night.general] == [
        ("bad_row", at(row=4, column=2, header="depot")),
        ("column_unused", at(column=7, header="max speed")),
        ("columns_carried", at()),
    ]
    assert len(night.findings) == 5
    assert (south.instance, [order.id for order in south.orders], south.order_rows) == (None, ["D"], [5])


def test_orders_and_vehicles_know_their_rows():
    north, south = meaning(parsed()).depots
    assert (north.order_rows, north.vehicle_rows, south.order_rows, south.vehicle_rows) == (
        [2, 5],
        [3],
        [4],
        [2],
    )
    name, instance, errors = north
    assert Depot(name, instance, errors) == north
    assert north.orders == list(instance.customers)


def test_instance_files_of_one_name_keep_their_own_findings():
    files = parse_files(as_bytes({"a.json": json.dumps(small(name="b")), "b.json": "{"}), None, PLAIN)
    good, bad = meaning(files).depots
    assert (good.name, good.findings, good.order_rows) == ("b", [], [])
    assert [(found.severity, found.where.source, found.where.depot) for found in bad.findings] == [
        ("error", "b.json", "b")
    ]


def test_interpreting_leaves_the_sheets_as_they_are():
    orders = [["id", "depot", "x", "y", "demand"], ["A", "Bonn", 1, 1, 1], ["B", "", 2, 2, 2]]
    book = as_workbook(TABLES | {"orders": orders})
    book["orders"].merge_cells("B2:B3")
    files = parse_files({"night.xlsx": saved(book)}, None, PLAIN)
    before = copy.deepcopy(files)
    night = meaning(files)
    assert night.depots[1].order_rows == [2, 3]
    assert files == before
    assert meaning(files).findings == night.findings


def test_a_finding_on_a_late_row_names_its_own_file():
    files, late = parsed(), parse_late_orders("more.csv", b"id,x,y,demand\nE,1,1,1", None, PLAIN)
    sheet = files.tables["orders"]
    sheet.rows += [["E", "South", "1", "1", "lots"], ["A", "North", "9", "9", "1"]]
    sheet.origins = {6: (late.source, 2), 7: (late.source, 3)}
    sheet.warnings.append(warning("text", Where(row=6), text="was mended"))
    night = meaning(files)
    assert [worded(finding, "page") for finding in night.findings] == [
        "late orders more.csv: row 3, column 'id': "
        "'A' is already the id in row 2 of orders.csv, at another place",
        "late orders more.csv: row 2, column 'demand': must be a number, not 'lots'",
        "late orders more.csv: row 2: was mended",
    ]
    assert night.depots[0].errors[0].source == "late orders more.csv"


def test_a_matrix_that_cannot_be_parsed_stops_only_a_night_without_coordinates():
    [finding] = meaning(parsed(distances=NOT_UTF_8)).findings
    assert (finding.code, finding.where.source) == ("matrix_not_used", "distances.csv")
    assert "--encoding" in worded(finding, "terminal")
    assert not FLAG.search(worded(finding, "page"))
    with pytest.raises(FindingsError, match=r"^distances\.csv: line 2: is not UTF-8"):
        meaning(parsed(distances=NOT_UTF_8, depots="id\nNorth\nSouth"))


@pytest.mark.parametrize(
    ("header", "cells", "date"),
    [
        ("window_start", ["2031-05-07 8:00", "2031-05-06 22:00"], "2031-05-06"),
        ("Delivery date", ["2031-05-06", ""], "2031-05-06"),
        ("date", ["25.05.2031", "25.05.2031"], "2031-05-25"),
        ("Ship date", ["5/5/2031", "5 May 2031"], "2031-05-05"),
        ("Delivery date", ["05/06/2031", "05/06/2031"], None),
        ("Delivery date", ["2031-05-06", "2031-05-07"], None),
        ("Order date", ["2031-05-06", "2031-05-06"], None),
        ("Expiry date", ["2031-05-06", "2031-05-06"], None),
    ],
)
def test_the_tables_give_a_date_only_beyond_doubt(header, cells, date):
    night = meaning(parsed(orders=f"id,x,y,demand,{header}\nA,1,1,1,{cells[0]}\nB,2,2,2,{cells[1]}"))
    assert night.date == (date and datetime.date.fromisoformat(date))


@pytest.mark.parametrize(
    ("dropped", "tables", "matrices"),
    [
        (FILES, ["depots", "orders", "vehicles"], []),
        ({"night.xlsx": saved(as_workbook(TABLES))}, ["depots", "orders", "vehicles"], []),
        ({"Trucks.xlsx": saved(as_workbook({"Sheet1": TABLES["vehicles"]}))}, ["vehicles"], []),
        ({"orders 2.csv": "id,x,y", "distances.csv": ",A\nA,0"}, ["orders"], ["distances"]),
        ({"export (2).csv": FILES["orders.csv"], "a.csv": FILES["depots.csv"]}, ["depots", "orders"], []),
        ({"export.csv": "Demand;ID;X;Y;Depot;Note\n1;A;1;1;North;"}, ["orders"], []),
    ],
)
def test_dropped_files_replace_the_tables_of_their_names_or_headers(dropped, tables, matrices):
    files = parse_replacements(as_bytes(dropped), None, PLAIN, parsed())
    assert (sorted(files.tables), list(files.matrices), files.findings) == (tables, matrices, [])


@pytest.mark.parametrize(
    "dropped",
    [
        {"export.csv": "id,x,y,qty\nA,1,1,1"},
        {"export.csv": "id,x,y,demand,capacity\nA,1,1,1,1"},
        {"export.csv": "demand,remark\n1,a"},
        {"export.csv": ""},
        {"export.csv": FILES["orders.csv"], "orders.csv": FILES["orders.csv"]},
    ],
)
def test_a_dropped_file_that_is_not_clearly_one_table_is_refused(dropped):
    with pytest.raises(InputError, match=r"^files: the name 'export\.csv' does not say which table"):
        parse_replacements(as_bytes(dropped), None, PLAIN, parsed())


CELLS = [
    *("text", "\udc80", 1.0, 7, 10**30, True, Unreadable("holds the error '#N/A'")),
    *(datetime.date(2031, 5, 6), datetime.datetime(2031, 5, 6), datetime.time(8, 30, 1, 5)),
    datetime.timedelta(days=-40_000, microseconds=1),
]


def test_a_sheet_is_stored_with_every_kind_of_cell():
    told = [warning("guessed_encoding", Where(source="a"), encoding="cp1252")]
    sheet = Sheet(
        "a", [CELLS, []], ";", {1: "flaw"}, [Merge(0, 0, 1, 2, Unreadable("why"))], told, {2: ("late", 7)}
    )
    stored = unpack_sheet(pack_sheet(sheet))
    assert stored == sheet
    assert [*map(type, stored.rows[0])] == [*map(type, CELLS)]
    assert unpack_cells(pack_cells([{3: (CELLS, None)}])) == [{3: [CELLS, None]}]


def test_a_damaged_sheet_is_a_value_error():
    packed, draw, refused = pack_sheet(Sheet("a", [CELLS])), random.Random(0), 0
    for junk in b"", b"\xc1", b"\x91" * 5000, b"\x81\x90\x00", pack_cells([{}, [1]]), packed[:-1]:
        with pytest.raises(ValueError, match="damaged"):
            unpack_sheet(junk)
    for _ in range(2000):
        damaged = bytearray(packed)
        damaged[draw.randrange(len(packed))] = draw.randrange(256)
        try:
            unpack_sheet(bytes(damaged))
        except ValueError:
            refused += 1
    assert refused > 1000


def test_every_code_has_a_sentence_and_every_sentence_a_use():
    root = Path(formats.__file__).parent
    makers = {"error", "warning", "note", "refused", "_refuse", "question", "about_column"}
    codes, texts = set(), set()
    for file in root / "night.py", root / "text.py", *root.glob("tables/**/*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text())))
        keys = {key for node in nodes if isinstance(node, ast.Dict) for key in node.keys}
        texts.update(node.value for node in nodes if isinstance(node, ast.Constant) and node not in keys)
        for call in (node for node in nodes if isinstance(node, ast.Call)):
            if getattr(call.func, "id", getattr(call.func, "attr", "")) in makers:
                codes.update([each.value for each in call.args if isinstance(each, ast.Constant)][-1:])
    assert codes - set(SENTENCES) == set()
    assert set(SENTENCES) - texts == set()


def test_no_sentence_for_pages_names_a_flag():
    values = {
        "no_column": {"need": "id", "headers": ["a"], "addresses": True, "toml": "[orders]"},
        "matrix_not_used": {"code": "doubtful_encoding", "values": {}},
    }
    for code, template in SENTENCES.items():
        page = template.page if isinstance(template, ByAudience) else template
        if code in values:
            page = page(**values[code])
        assert not FLAG.search(page if isinstance(page, str) else repr(page.__code__.co_consts)), code


def preview(files):
    return preview_of(Changes(files=files))


@pytest.mark.parametrize(
    ("files", "refusal", "tables"),
    [
        (files_with(orders="id,x,y,Zahl\nA,1,1,1"), "orders.csv: row 1: no column for demand", 3),
        (files_with(orders=NOT_UTF_8, depots="id\nD"), "orders.csv: line 2: is not UTF-8", 2),
        (files_with(order=FILES["orders.csv"]), "orders.csv: this and order.csv could each be", 4),
        ({"a.pdf": b"%PDF"}, "holds no instance files", 0),
    ],
)
def test_a_refused_preview_names_no_flag_and_shows_what_it_can(files, refusal, tables):
    shown = preview(files)
    assert shown.refusals[-1].startswith(refusal)
    assert len(shown.tables) == tables
    assert not FLAG.search(shown.model_dump_json())


def test_a_preview_points_at_a_bad_cell():
    [problem] = preview(files_with(orders="id,depot,x,y,demand\nA,North,3,4,many")).problems
    assert (problem.depot, problem.table, problem.row, problem.column) == ("North", "orders", 2, 5)
    assert problem.cells == ["A", "North", "3", "4", "many"]
