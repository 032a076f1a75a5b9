"""The time and memory that it takes to refuse input past each limit. Linux only."""

import json
import multiprocessing
import re
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

import openpyxl

from splitroute.core.formats import read_instance
from splitroute.core.formats.night import read_night
from splitroute.core.model import InputError, limits

TARGET_SECONDS = 2
TARGET_MIB = 300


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
}


def refuse(path: Path) -> tuple[bool, float, float]:
    """Whether it was refused, the CPU seconds, and the peak memory of the whole process in MiB."""
    start, refused = time.process_time(), False
    try:
        read_night(path) if path.is_dir() else read_instance(path)
    except InputError as error:
        refused = bool(re.search("limit|too deeply", str(error)))
    [peak] = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return refused, time.process_time() - start, int(peak) / 1024


def main() -> None:
    all_met = True
    for name, write in CASES.items():
        with tempfile.TemporaryDirectory() as folder, multiprocessing.get_context("spawn").Pool(1) as fresh:
            refused, seconds, mebibytes = fresh.apply(refuse, [write(Path(folder))])
        met = refused and seconds <= TARGET_SECONDS and mebibytes <= TARGET_MIB
        all_met &= met
        print(f"{name:40} {seconds:5.2f} s {mebibytes:5.0f} MiB  {'met' if met else 'MISSED'}")
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
