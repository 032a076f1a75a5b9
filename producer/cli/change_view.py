"""What a re-plan has changed, for people to read."""

from collections.abc import Iterator, Sequence

from ...core.formats.views.changes import VehicleChange
from ...core.formats.views.wording import listed
from ..figures import counted
from . import tables
from .terminal import plain

_MOST_NAMED = 30


def change_section(changes: Sequence[VehicleChange]) -> tables.Section:
    rows: list[tables.Row] = [
        [it.label, it.sheet, "; ".join(it.details)] for it in changes if it.state != "unchanged"
    ]
    return ["Changed", "Sheet", "What changed"], rows


def reprint_lines(changes: Sequence[VehicleChange]) -> Iterator[str]:
    """Nothing for a plan that started from none."""
    if not changes:
        return
    unchanged = sum(change.state == "unchanged" for change in changes)
    if unchanged == len(changes):
        yield "No sheet has changed since the earlier plan."
        return
    for words, labels in (
        ("Sheets to print", [change.label for change in changes if change.needs_printing]),
        ("Sheets to take back", [change.label for change in changes if change.state == "idle"]),
    ):
        if labels:
            yield f"{words}: {plain(listed(labels, _MOST_NAMED))}"
    yield f"{counted(unchanged, 'sheet')} unchanged"
