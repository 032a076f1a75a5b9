"""How long it takes to read a night's made-up orders, and whether that grows in step with the rows.

With --against, the same files are also read by another installation, such as an earlier release.
"""

import argparse
import csv
import random
import subprocess
import sys
import tempfile
from pathlib import Path

TARGET_SECONDS_PER_ROW = 10 / 200_000
TARGET_SHARE = 1.2  # of the time of 0.2.0, which judges no column by its values
TARGET_GROWTH = 13  # for ten times the rows
ORDERS_PER_DEPOT = 200

Rows = list[list[object]]


def made_up_tables(orders: int) -> dict[str, Rows]:
    """A tenth of the orders leave their depot to be found."""
    draw = random.Random(0)
    depots = [(f"D{k}", draw.uniform(45, 55), draw.uniform(5, 15)) for k in range(orders // ORDERS_PER_DEPOT)]
    rows: Rows = [["id", "depot", "lat", "lon", "demand", "service_time", "window_start", "window_end"]]
    for number in range(orders):
        depot, *centre = depots[number % len(depots)]
        point = [round(degrees + draw.uniform(-0.2, 0.2), 5) for degrees in centre]
        named = depot if draw.random() < 0.9 else None
        rows.append([f"{number:07}", named, *point, draw.randint(1, 80) / 2, 10, "08:00", "16:30"])
    return {
        "depots": [["id", "lat", "lon"], *map(list, depots)],
        "orders": rows,
        "vehicles": [["id", "depot", "capacity"], *(["truck", depot, 100] for depot, _, _ in depots)],
    }


def save_with_commas(tables: dict[str, Rows], folder: Path, delimiter: str = ",") -> None:
    for kind, rows in tables.items():
        with (folder / f"{kind}.csv").open("w", newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)


def save_with_decimal_commas(tables: dict[str, Rows], folder: Path) -> None:
    save_with_commas(tables, folder, ";")
    for file in folder.iterdir():
        file.write_text(file.read_text().replace(".", ","))


def save_as_workbook(tables: dict[str, Rows], folder: Path) -> None:
    import openpyxl

    book = openpyxl.Workbook(write_only=True)
    for kind, rows in tables.items():
        sheet = book.create_sheet(kind)
        for row in rows:
            sheet.append(row)
    book.save(folder / "night.xlsx")


FORMS = {"csv": save_with_commas, "decimal-commas": save_with_decimal_commas, "xlsx": save_as_workbook}


READ = """
import sys, time
from splitroute.core.formats.night import read_night
start = time.process_time()
night = read_night(sys.argv[1])
print(time.process_time() - start, sum(len(it.instance.customers) for it in night.depots if it.instance))
"""


def seconds_to_read(form: str, orders: int, pythons: list[str], repeats: int) -> list[float]:
    """For each installation, the least CPU time of a fresh process. They take turns."""
    with tempfile.TemporaryDirectory() as folder:
        FORMS[form](made_up_tables(orders), Path(folder))

        def once(python: str) -> float:
            seconds, read = subprocess.check_output([python, "-c", READ, folder], text=True).split()
            if int(read) != orders:
                sys.exit(f"{form}: not every order was read")
            return float(seconds)

        return list(
            map(min, zip(*([once(python) for python in pythons] for _ in range(repeats)), strict=True))
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=200_000)
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=list(FORMS))
    parser.add_argument("--against", metavar="PYTHON", help="the other installation's interpreter")
    parser.add_argument("--repeats", type=int, default=1)
    arguments = parser.parse_args()
    rows, all_met = arguments.rows, True
    pythons = [sys.executable, *filter(None, [arguments.against])]
    for form in arguments.forms:
        [tenth] = seconds_to_read(form, rows // 10, pythons[:1], arguments.repeats)
        full, *other = seconds_to_read(form, rows, pythons, arguments.repeats)
        most = other[0] * TARGET_SHARE if other else rows * TARGET_SECONDS_PER_ROW
        met = full <= most and full / tenth <= TARGET_GROWTH
        all_met &= met
        against = f", {full / other[0]:.2f} of the other's {other[0]:.2f} s" if other else ""
        print(
            f"{form:15} {rows // 10:,} rows {tenth:.2f} s, {rows:,} rows {full:.2f} s of CPU time, "
            f"{full / tenth:.1f} times as long{against}: {'met' if met else 'MISSED'}",
            flush=True,
        )
    sys.exit(not all_met)


if __name__ == "__main__":
    main()
