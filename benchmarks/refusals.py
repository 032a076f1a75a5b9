"""The time and memory that it takes to refuse input past each limit, or to read costly input. Linux only."""

import io
import json
import multiprocessing
import random
import re
import string
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl
import xlsxwriter

from splitroute.core.collector import collector_paused
from splitroute.core.formats import read_instance
from splitroute.core.formats.night import read_night
from splitroute.core.model import InputError, limits
from splitroute.producer.service.bodies import Body
from splitroute.producer.service.nights.forms import NIGHT_PARTS, Form
from splitroute.producer.service.nights.preview import preview_of

TARGET_SECONDS = 2
TARGET_MIB = 300
MERGED = '<mergeCells><mergeCell ref="D2:XFD1048576"/></mergeCells>'


def instance(demand: int = 1, customers: int = 1, vehicles: int = 1, **fields: object) -> str:
    return json.dumps(
        {
            "depot": {"id": "D", "x": 0, "y": 0},
            "customers": [{"id": k, "x": k, "y": 1, "demand": demand} for k in range(customers)],
            "vehicles": [{"id": k, "capacity": 1} for k in range(vehicles)],
            **fields,
        }
    )


def text(make: Callable[[], str]) -> Callable[[Path], Path]:
    def write(folder: Path) -> Path:
        (folder / "instance").write_text(make())
        return folder / "instance"

    return write


def huge_file(folder: Path) -> Path:
    with (folder / "instance").open("wb") as sparse:
        sparse.truncate(8 * 2**30)
    return folder / "instance"


def long_table(folder: Path) -> Path:
    (folder / "depots.csv").write_text("id,x,y\nD,0,0")
    (folder / "vehicles.csv").write_text("id,capacity\ntruck,1")
    (folder / "orders.csv").write_text("id,x,y,demand\n" + "A,1,1,1\n" * (2 * limits.MAX_TABLE_ROWS))
    return folder


def zip_bomb(folder: Path) -> Path:
    with (
        zipfile.ZipFile(folder / "night.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(1024):
            member.write(b" " * 2**20)
    return folder


def far_cell(folder: Path) -> Path:
    book = openpyxl.Workbook()
    for kind in ("depots", "orders", "vehicles"):
        sheet = book.create_sheet(kind)
        sheet["A1"] = sheet["XFD1048576"] = "id"
    book.save(folder / "night.xlsx")
    return folder


def tables(orders: Callable[[], str], depots: int = 1) -> Callable[[Path], Path]:
    def write(folder: Path) -> Path:
        (folder / "depots.csv").write_text("id,x,y\n" + "".join(f"D{k},{k},0\n" for k in range(depots)))
        (folder / "vehicles.csv").write_text("id,capacity\ntruck,10")
        (folder / "orders.csv").write_text(orders())
        return folder

    return write


def million_orders(depot: str = "") -> str:
    rows = (f"order {k},{k % 997}.5,{k % 991}.25,{1 + k % 7}{depot}\n" for k in range(10**6))
    return f"id,x,y,demand{depot and ',depot'}\n" + "".join(rows)


def workbook(
    part: str, before: str, more: Callable[[], str], *, padded: bool = False
) -> Callable[[Path], Path]:
    """A small night with more XML in one part. Padding hides how well the rest packs."""

    def write(folder: Path) -> Path:
        with xlsxwriter.Workbook(file := io.BytesIO()) as book:
            for kind, last in ("orders", "demand"), ("depots", "stock"), ("vehicles", "capacity"):
                sheet = book.add_worksheet(kind)
                sheet.write_row(0, 0, ["id", "x", "y", last])
                sheet.write_row(1, 0, ["A", 1, 1, 1])
        with (
            zipfile.ZipFile(file) as old,
            zipfile.ZipFile(folder / "night.xlsx", "w", zipfile.ZIP_DEFLATED) as new,
        ):
            for name in old.namelist():
                xml = old.read(name).decode()
                new.writestr(name, xml.replace(before, more() + before, 1) if part in name else xml)
            new.writestr("padding", random.Random(0).randbytes(3 * 2**20 * padded))
        return folder

    return write


def stray(*cells: str, part: str = "sheet1.xml") -> Callable[[Path], Path]:
    rows = [
        f'<row r="{cell.lstrip(string.ascii_uppercase)}"><c r="{cell}"><v>1</v></c></row>' for cell in cells
    ]
    return workbook(part, "</sheetData>", lambda: "".join(rows))


def many_sheets(count: int) -> Callable[[Path], Path]:
    def write(folder: Path) -> Path:
        tables(str)(folder).joinpath("orders.csv").unlink()
        with xlsxwriter.Workbook(folder / "orders.xlsx", {"in_memory": True}) as book:
            for _ in range(count):
                sheet = book.add_worksheet()
                sheet.write_row(0, 0, ["id", "x", "y", "demand"])
                sheet.write_row(1, 0, ["A", 1, 1, 1])
        return folder

    return write


def repeated_rows(folder: Path) -> Path:
    tables(str)(folder).joinpath("orders.csv").unlink()
    cell = (
        '<table:table-cell table:number-columns-repeated="1024" office:value-type="float" office:value="1"/>'
    )
    row = f'<table:table-row table:number-rows-repeated="1048576">{cell}</table:table-row>'
    with zipfile.ZipFile(folder / "orders.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="orders">{row}</table:table>')
    return folder


def wide_header(columns: int) -> str:
    return "id,x,y,demand," + ",".join(f"c{k}" for k in range(columns)) + "\nA,1,1,1"


CASES: dict[str, Callable[[Path], Path]] = {
    "a billion units on trucks of one": text(lambda: instance(demand=10**9)),
    "a million customers": text(lambda: instance(customers=10**6)),
    "100,000 vehicle types": text(lambda: instance(vehicles=10**5)),
    "a matrix of 6,000 rows": text(lambda: instance(distances=[[0] * 6000] * 6000).replace(" ", "")),
    "a million brackets": text(lambda: "[" * 10**6),
    "VRPLIB with a billion nodes": text(lambda: "DIMENSION: 1000000000\nEDGE_WEIGHT_TYPE: EXPLICIT"),
    "a file of 8 GiB": huge_file,
    "a table of two million rows": long_table,
    "a workbook that unpacks to 1 GiB": zip_bomb,
    "a sheet with a cell in its far corner": far_cell,
    "a million orders for one depot": tables(lambda: million_orders(",D0"), depots=3),
    "a million orders that name no depot": tables(million_orders),
    "a million orders for five depots": tables(million_orders, depots=5),
    "a header of a million columns": tables(lambda: wide_header(10**6)),
    "20 million shared strings": workbook("shared", "</sst>", lambda: "<si><t/></si>" * 20_000_000),
    "20 million shared strings, padded": workbook(
        "shared", "</sst>", lambda: "<si><t/></si>" * 20_000_000, padded=True
    ),
    "5 million styles": workbook("styles", "</cellXfs>", lambda: "<xf/>" * 5_000_000, padded=True),
    "300,000 bad rows": tables(lambda: "id,x,y,demand\n" + "a\n" * 300_000),
    "80,000 bad rows in a workbook": workbook(
        "sheet1.xml", "</sheetData>", lambda: "<row><c><v>1</v></c></row>" * 80_000
    ),
    "2 million empty cells": workbook(
        "sheet1.xml", "</sheetData>", lambda: f"<row>{'<c/>' * 1000}</row>" * 2000
    ),
    "5,000 sheets": many_sheets(5_000),
    "1,000 rows with a cell in the last column": stray(*(f"XFD{k}" for k in range(3, 1003))),
}
# These are past no limit, and may as well be read.
COSTLY: dict[str, Callable[[Path], Path]] = {
    "a stray cell in the last row": stray("S1048576"),
    "such a cell in every sheet": stray("S1048576", part="worksheets/"),
    "a stray cell in the last column": stray("XFD1200"),
    "a million empty lines": tables(lambda: "id,x,y,demand" + "\n" * 10**6 + "A,1,1,1"),
    "a header of 19,000 columns": tables(lambda: wide_header(19_000)),
    "1.49 million shared strings": workbook(
        "shared", "</sst>", lambda: "<si><t>a</t></si>" * 1_490_000, padded=True
    ),
    "490,000 styles": workbook("styles", "</cellXfs>", lambda: "<xf/>" * 490_000),
    "2,000 sheets": many_sheets(2_000),
    "a declared size of the whole sheet": workbook(
        "sheet1.xml", "<dimension", lambda: '<dimension ref="A1:XFD1048576"/>'
    ),
    "a cell merged over the whole sheet": workbook("sheet1.xml", "<pageMargins", lambda: MERGED),
    "100,000 such merged cells": workbook("sheet1.xml", "<pageMargins", lambda: MERGED * 100_000),
    "an .ods file that repeats a row": repeated_rows,
}


def measured(work: Callable[[Path], str], path: Path) -> tuple[str, float, float]:
    """Why it was refused, if it was, the CPU seconds, and the peak memory of the whole process in MiB."""
    start = time.process_time()
    cause = work(path)
    [peak] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return cause, time.process_time() - start, int(peak) / 1024


def read(path: Path) -> str:
    try:
        read_night(path) if path.is_dir() else read_instance(path)
    except InputError as error:
        return str(error)
    return ""


def preview(folder: Path) -> str:
    """What a helper process of the service does for POST /v1/night-previews."""
    content = bytearray()
    for file in folder.iterdir():
        content += (
            b'--part\r\nContent-Disposition: form-data; name="files"; filename="%s"\r\n\r\n'
            % file.name.encode()
        )
        content += file.read_bytes() + b"\r\n"
    content += b"--part--\r\n"
    with collector_paused():
        form = Form(Body(content, "multipart/form-data; boundary=part"), NIGHT_PARTS)
        return "\n".join(preview_of(form.changes({})).refusals)


def main() -> None:
    """An argument chooses the cases that have it in their name."""
    all_met = True
    for name, write in (CASES | COSTLY).items():
        if not all(word in name for word in sys.argv[1:]):
            continue
        with tempfile.TemporaryDirectory() as folder:
            path = write(Path(folder))
            for work in (read, preview) if path.is_dir() else (read,):
                with multiprocessing.get_context("spawn").Pool(1) as fresh:
                    cause, seconds, mebibytes = fresh.apply(measured, [work, path])
                is_right = name in COSTLY or bool(re.search("limit|too deeply", cause))
                met = is_right and seconds <= TARGET_SECONDS and mebibytes <= TARGET_MIB
                all_met &= met
                outcome = f"{'refused' if cause else 'read':7} {seconds:5.2f} s {mebibytes:5.0f} MiB"
                print(f"{name:42} {work.__name__:7} {outcome}  {'met' if met else 'MISSED'}", flush=True)
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
