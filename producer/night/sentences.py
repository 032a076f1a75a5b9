"""A night's findings in words, for the terminal and for pages."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...core.formats.tables.sentences import SENTENCES as OF_TABLES
from ...core.formats.tables.sentences import depot_label
from ...core.formats.tables.sentences import worded as as_read
from ...core.formats.views.wording import decimal, listed
from ...core.model import Fault, InputError
from ...core.model.check.sentences import SENTENCES as OF_RULES
from ...core.model.findings import Audience, ByAudience, Finding, Sentences, findings_of, in_words, sentence
from ...core.model.wording import quoted
from .days import SENTENCES as OF_DAYS

_MOST_NAMED = 5


def worded(finding: Finding, audience: Audience = "page") -> str:
    """Give the finding with its file, row and column. Its depot is named beside it."""
    if depot_label(finding):
        return in_words(finding, SENTENCES, audience)
    return as_read(finding, audience, SENTENCES)


def line_of(finding: Finding, audience: Audience) -> str:
    """Give the finding as a line of its own, which names its depot unless it names a file."""
    depot, text = finding.where.depot, worded(finding, audience)
    if depot and (depot_label(finding) or not finding.where.source):
        return f"depot {quoted(depot)}: {text}"
    return text


def without_flags(refusal: InputError) -> InputError:
    """Give the refusal for those who have no command line. Each fault names its file."""
    faults = []
    for finding in findings_of(refusal):
        place = finding.where.source, finding.where.within_source() or depot_label(finding)
        faults.append(Fault(": ".join(filter(None, place)) or "files", sentence(finding, SENTENCES, "page")))
    return InputError(faults)


@contextmanager
def no_command_line() -> Iterator[None]:
    """Word any refusal within the block `without_flags`."""
    try:
        yield
    except InputError as refusal:
        raise without_flags(refusal) from None


def _move_refused(order: str, vehicle: str, rules: list[dict[str, Any]]) -> str:
    return f"{quoted(order)} cannot go on {vehicle}: {'; '.join(worded(Finding(**rule)) for rule in rules)}"


def _mend_lapsed(id: str, row: int, header: str | None, value: str) -> str:
    subject = quoted(id) if id else f"row {row}"
    if header is None:
        return f"{subject} is no longer left out, as its row has changed"
    return f"the mend of {subject} has lapsed, as the new table has {quoted(value)} under {quoted(header)}"


def _row_used_again(uses: list[tuple[str, int]], remedy: str) -> str:
    return (
        f"the night uses {listed([f'{quoted(name)} {count:,} times' for name, count in uses], _MOST_NAMED)}: "
        "without a count, a row of the fleet is a type with as many vehicles as are needed; "
        f"add a count, or say {remedy}"
    )


def _idle_elsewhere(depots: list[str], is_free: bool, remedy: str) -> str:
    condition = "" if is_free else ", for orders whose depot is left empty"
    others = listed(depots, _MOST_NAMED, quoted)
    return f"orders went unserved while {others} had vehicles to spare; {remedy}{condition}"


def _decisions_kept(cancelled: list[str], late: list[str]) -> str:
    kinds = ("the cancellation of", cancelled), ("the late rows of", late)
    kept = [f"{what} {listed(orders, 20, quoted)}" for what, orders in kinds if orders]
    return f"kept from the earlier run: {'; '.join(kept)}"


def _locks_with_room(rooms: list[tuple[str, float]]) -> str:
    trips = listed([f"{label} with room for {decimal(room)}" for label, room in rooms], _MOST_NAMED)
    return f"orders went unserved while trips are locked: {trips}; unlocking may help"


SENTENCES: Sentences = {
    **OF_TABLES,
    **OF_RULES,
    **OF_DAYS,
    # Mends and late rows
    "no_such_row": "{file} has only {rows:,} rows",
    "cell_mended": "row {row} was mended by hand with {value:quoted}",
    "row_left_out": "row {row} was left out by hand: {cells:names}",
    "mend_lapsed": _mend_lapsed,
    "mended_row_gone": "the mend of {id:quoted}, once in row {row}, has lapsed, as that row is gone",
    "no_such_table": lambda table, file: (
        f"the night has no table of {table}" + (file and f" from {quoted(file)}")
    ),
    "needs_tables": "can be added only to tables, not to instance files",
    "late_header": "needs the column {header:quoted}, named as in {file}",
    "whole_rows": "its rows replace all earlier rows of their orders",
    "late_file_is_empty": "has no orders",
    "late_row_is_broken": "has more cells than the header, or a quotation mark that is not closed",
    "late_row_in_doubt": "several depots have an order {order:quoted}, and this row names none of them",
    "late_lines_differ": "replaces an order's {lines} lines, so it needs the column {header:quoted} too",
    "late_rows_change": "its rows change the orders {orders:names}",
    "late_rows_lapsed": "the late rows of {orders:names} have lapsed, as the new table no longer has them",
    "late_rows_prevail": "late rows overrule the new table for {orders:names}; undo them to follow it",
    "late_row_of_cancelled": "{orders:names}: still cancelled in spite of a late row; undo that to plan it",
    # Changes
    "no_such_order": "the night has no order {order:quoted}",
    "order_in_doubt": "the depots {depots:names} each have an order {order:quoted}; name its depot",
    "no_such_vehicle": "the night has no vehicle {vehicle:quoted} with unit {unit}",
    "vehicle_in_doubt": "{depots:,} depots have a {vehicle:quoted}; name its `depot`",
    "vehicle_lacks_trip": "{vehicle} has no such trip",
    "move_refused": _move_refused,
    "order_is_cancelled": "it is cancelled",
    "order_of_another_depot": "its depot was not planned with that order",
    "vehicle_is_withdrawn": "it is withdrawn",
    "vehicle_lacks_order": "{vehicle} does not carry it",
    "order_has_left": "it is on trip {trip} of {vehicle}, which has left",
    "order_is_locked": "it is on trip {trip} of {vehicle}, which is locked",
    "fixed_order_moved": "{order:quoted} cannot go to {depot:quoted}: its trip on {vehicle} is locked or has "
    "left; unlock the trip, or cancel the order and add it under a new id",
    "struck_out": "{orders:names}: struck out of a trip of {vehicle} that is locked or has left",
    "pin_lapsed": "{order:quoted} is no longer pinned to {vehicle}, as the order or the vehicle has changed",
    "withdrawn_not_in_fleet": "{vehicle} is withdrawn, and the fleet no longer has it",
    "now_after_midnight": "the time {asked:clock} was read as {now:clock}, as the night runs past midnight",
    "now_in_doubt": "{now:clock} was taken for the first day's; after midnight it is written {later:clock}",
    "withdrawn_at_gone_depot": "{vehicle} of {depot:quoted} was withdrawn, but the tables no longer have "
    "that depot; if it has another name now, withdraw the vehicle again",
    "late_rows_undone": "the late rows of {orders:names} are undone: each is as the table has it, or gone",
    "pickup_stays": "{orders:names}: still to be collected; cancel the pickup too if it is not wanted",
    "depots_unreadable": "some of {depots:names} is unknown until the bad rows there are mended",
    "fixed_trips_stay": "a trip that is locked or has left can only lose stops: unlock it, leave its orders "
    "and its vehicle as they were, or cancel the order and add it under a new id",
    "clock_runs_back": ByAudience(
        "{now:clock} is before {was:clock}, the earlier plan's time; --rewind turns the clock back",
        "{now:clock} is before {was:clock}, the earlier plan's time; turning the clock back needs `rewind`",
    ),
    "clock_unset": "it was {was:clock} already in the earlier plan; turning the clock back needs `rewind`",
    # Revisions
    "passed_over": "this builds on an older revision, and lacks the changes of revision {revisions:listed}",
    "depot_loses_plan": lambda depot, cause: worded(Finding(**cause)),
    "fixed_depot_gone": "has a locked trip, but is not in the new tables",
    "depots_gone": "the earlier plans of {depots:names} were not used, as the night has no such depot",
    "orders_gone": "orders of the earlier plan that the new tables lack: {orders:names}",
    "distances_gone": "the earlier plan's table of distances is no longer used",
    "planned_afresh": "the earlier run has no plan for it, so it is planned afresh",
    "another_night": "the earlier run was for {date}, so only its routes were taken over",
    "no_order_matches": "no order has an id that the earlier run had, so this is planned as a new night",
    "decisions_kept": _decisions_kept,
    "undated_run": "the earlier run has no date and this one has, so only its routes were taken over",
    "other_orders": "most orders differ from the earlier run's, so only its routes were taken over",
    "run_repeated": "the earlier run was interrupted, so sheets are compared with those from before it",
    "clock_kept": ByAudience(
        "it is still {now:clock}, as in the earlier run; --now sets the time, and --rewind alone clears it",
        "it is still {now:clock}, as in the earlier run",
    ),
    "locks_not_kept": ByAudience(
        "the earlier run's locks and withdrawals of {vehicles:listed} were not kept; --keep-locks keeps them",
        "the earlier run's locks and withdrawals of {vehicles:listed} were not kept",
    ),
    # Nights of earlier releases
    "upload_unreadable": lambda cause: (
        f"its files can no longer be read, so give them anew: {worded(Finding(**cause))}"
    ),
    "old_folder": "the earlier run's folder is from an older release, and does not tell all that its sheets "
    "said; if a depot's details, a capacity or a weight has changed at {depots:names}, print them again",
    "only_routes_compared": "the earlier run's folder does not tell what the sheets of {depots:names} said "
    "of addresses and windows, so only their routes are compared",
    "locks_not_stored": "the earlier run's folder does not tell the locks and withdrawals of {depots:names}, "
    "so name them again",
    "stale_plan": "the earlier run has set {file} aside; if that is today's plan, rename it",
    # Joint nights
    "joint_changes_nothing": ByAudience(
        "every order has its depot, so --joint changes nothing",
        "every order has its depot, so letting depots share orders changes nothing",
    ),
    "joint_refused": "the depots {depots:names} are each planned alone: {cause}",
    "planned_together": "planned together: {depots:names}",
    "nothing_to_share": "no two depots could usefully share orders, so each is planned alone",
    "no_longer_joint": ByAudience(
        "the earlier plan was made with --joint; without that, shared orders move",
        "the earlier plan was made by depots that share orders; without that, shared orders move",
    ),
    # Jobs
    "job_gone": "its job was deleted, or Redis has lost it",
    "job_cancelled_without_plan": "its job was cancelled before it had a plan",
    "job_cancelled": "its job was cancelled; this is the best plan until then",
    "job_running": "planning has not finished; this is the best plan so far",
    "stopped_for_deadline": "the search was stopped to keep the deadline",
    "run_interrupted": "the run was interrupted; this is the best plan until then",
    "run_ended": "the run ended before this depot had a plan",
    "plan_not_written": "its plan could not be written: {cause}",
    "plan_missing": "its plan {file} is missing",
    "foreign_workbook": "{name} is not splitroute's and is kept; see {spare}",
    "row_used_again": ByAudience(
        lambda uses: _row_used_again(uses, "what a row is with --fleet vehicles or --fleet types"),
        lambda uses: _row_used_again(uses, "whether each row is one vehicle or a type"),
    ),
    "idle_elsewhere": ByAudience(
        lambda depots, is_free: _idle_elsewhere(depots, is_free, "--joint lets depots share orders"),
        lambda depots, is_free: _idle_elsewhere(depots, is_free, "let depots share orders"),
    ),
    "locks_with_room": _locks_with_room,
}
