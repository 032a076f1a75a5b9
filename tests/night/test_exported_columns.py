"""Exports whose columns were once passed over, from the tables to the night's cost."""

import re
from pathlib import Path

import pytest

from tests.cli.shell import CASES
from tests.night.folders import plans

# The column that is asked about, the cost without an answer, and the cost with the first answer.
EXPECTED = {
    "open-to-is-dropped": (None, 220, None),
    "window-columns-unwarned": (None, 220, None),
    "skills-under-other-names": (None, 70, None),
    "two-skill-columns": (None, 70, None),
    "priority-one-is-first": ("priority", 40, 60),
    "priority-letter-c": (None, 60, None),
    "cancelled-at-is-delivered": ("Financial Status", 80, 20),
    "day-columns-called-dates": (None, 40, None),
}


def cost():
    return sum(plan.cost for plan in plans().values())


@pytest.mark.parametrize("case", EXPECTED)
def test_a_column_is_read_or_asked_about(batch, case):
    column, unanswered, answered = EXPECTED[case]
    told = batch(folder=CASES / "exports" / case).err
    assert cost() == pytest.approx(unanswered)
    questions = re.findall("^question: .*", told, re.MULTILINE)
    if column is None:
        assert questions == [] and "dates" not in told.replace(case, "")
        return
    assert repr(column) in questions[0]
    Path("columns.toml").write_text(re.search(r"--columns:\n((?:    .*\n)+)", told)[1])
    again = batch("--columns", "columns.toml", folder=CASES / "exports" / case)
    assert cost() == pytest.approx(answered)
    assert repr(column) not in again.err and "left out" not in again.out
