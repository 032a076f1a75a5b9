"""A late row changes an order only if it says something else."""

from pathlib import Path

import pytest

from splitroute.producer.night.apply import apply
from splitroute.producer.night.changes import Changes
from splitroute.producer.night.reading import read
from splitroute.producer.service.planner import workbooks

EXAMPLE = Path(workbooks.__file__).with_name("tables") / "example"
FILES = {file.name: file.read_bytes() for file in EXAMPLE.iterdir()}


@pytest.mark.parametrize("files", [FILES, {"example.xlsx": workbooks.offered_workbook("example")}])
@pytest.mark.parametrize(("latitude", "changed"), [(b"50.963", []), (b"50.964", ["5028"])])
def test_only_an_order_whose_numbers_differ_is_called_changed(files, latitude, changed):
    late = FILES["deliveries.csv"].replace(b"50.963,", latitude + b",")
    night = apply(read(files, Changes()), Changes().model_copy(update={"late_orders": [("late.csv", late)]}))
    notices = [notice for notice in night.notices if notice.code == "late_rows_change"]
    assert [order for notice in notices for order in notice.values["orders"]] == changed
