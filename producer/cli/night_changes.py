"""From the flags of `splitroute batch` to a night, its Changes, and the revision that is to be planned."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from itertools import product
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from ...core.formats import json_file
from ...core.formats.files import naming, printable, read_bytes
from ...core.formats.night import NightFiles, files_in, mapping_of
from ...core.formats.text import decode
from ...core.formats.views.derived import cargo_of
from ...core.jobs.settings import Settings
from ...core.model import Fault, InputError, Instance, faults_of
from ...core.model.findings import Finding, FindingsError, Where, note, warning
from ...core.model.parsing import quoted
from ..night import migration
from ..night.apply import apply
from ..night.changes import Changes, NamedOrder, NamedTrip, WithdrawnVehicle, parse_changes
from ..night.folder import FolderStorage
from ..night.jobs import State, routes_in_job
from ..night.model import Night, NightOptions, Unit
from ..night.parts import qualified
from ..night.planning import first_revision, next_revision
from ..night.reading import read_into
from ..night.revision import Revision
from ..night.sentences import SENTENCES, line_of
from ..night.trips import label_of
from .replanning import Replanning

_INTERRUPTED = ("run_interrupted", "run_ended")
_FEWEST_TO_JUDGE_BY = 5  # orders


@dataclass
class NightFlags:
    """Making it checks the flags, before a cluster is started."""

    options: dict[str, Any]
    replanning: Replanning
    start_from: Path | None
    cancel: list[str]
    late_orders: list[Path]
    changes_file: Path | None
    _: KW_ONLY
    keep_locks: bool
    rewind: bool
    dispatch: bool

    def __post_init__(self) -> None:
        try:
            NightOptions(**self.options)
        except ValidationError as error:
            raise InputError(Fault(f"--{place}", cause) for place, cause in faults_of(error)) from None
        of_same_day = {
            "--cancel": self.cancel,
            "--late-orders": self.late_orders,
            "--changes": self.changes_file,
            "--keep-locks": self.keep_locks,
            "--rewind": self.rewind,
            "--dispatch": self.dispatch,
        }
        of_replans = {"--change-cost": self.replanning.terms.get("change_cost")} | of_same_day
        # A run without any of these may be another day's.
        self._is_bare = "now" not in self.replanning.terms and not any(of_same_day.values())
        if self.start_from is None and any(of_replans.values()):
            raise InputError(Fault(flag, "needs --start-from") for flag, value in of_replans.items() if value)
        self._asked = Changes()
        if self.changes_file:
            with naming(self.changes_file):
                self._asked = parse_changes(json_file.load(decode(read_bytes(self.changes_file)).content))

    def revision(self, folder: Path, columns: Path | None, out: Path) -> Revision:
        """Give the revision that is to be planned. Raises InputError before anything is written."""
        tables = Changes(columns=mapping_of(columns), options=self.options)
        fresh, files = read_into(Night(), files_in(folder, columns), tables, folder, printable(columns or ""))
        tables = tables.model_copy(update={"files": files})
        _check_out(out, folder, files)
        if self.start_from is None:
            return first_revision(self._changed(fresh, fresh, Changes()))
        parent = FolderStorage(self.start_from).load(fresh)
        is_in_place = out.exists() and out.samefile(self.start_from)
        # An interrupted run has replaced the one that it started from, whose sheets are those that count.
        is_repeat = is_in_place and any(finding.code in _INTERRUPTED for finding in parent.job_findings())
        parent.dispatched |= self.dispatch and not is_repeat
        before = parent.planned_night()
        if another := _why_another_night(before, fresh, is_bare=self._is_bare):
            before = _with_routes_of(before, fresh)
        night = self._changed(before, fresh, tables)
        planned = set(parent.plans)
        afresh = [key for key in night.group_of if key not in before.routes and key not in planned]
        night = night.telling(
            *another,
            *migration.caveats(parent, keep_locks=self.keep_locks),
            *(warning("planned_afresh", Where(depot=key)) for key in afresh),
        )
        if another:  # every driver needs a sheet for the new day
            revision = first_revision(night)
        else:
            revision = next_revision(parent, before, night, only_changed=self._asked.only_changed)
        if is_repeat and not another:
            revision.handout = parent.handout
            revision.night = revision.night.telling(warning("run_repeated"))
        if is_in_place:
            _keep_driven_plans(planned, revision)
        return revision

    def _changed(self, before: Night, fresh: Night, tables: Changes) -> Night:
        """Make all the changes that the flags and the file of changes ask. `fresh` is the tables alone."""
        asked, terms = self._asked, self.replanning.terms
        locks, withdrawn = self._kept(before, fresh)
        for flag, trip in self._named_vehicles(before, fresh):
            if flag == "--lock":
                locks.append(trip)
            else:
                withdrawn.append(WithdrawnVehicle(**trip.model_dump(exclude={"trip"})))
        fields = {
            **{name: getattr(tables, name) for name in tables.model_fields_set},
            "lock": [*(asked.lock or ()), *locks],
            "withdraw": [*(asked.withdraw or ()), *withdrawn],
            "cancel": [*asked.cancel, *(_named_order(text, before, fresh) for text in self.cancel)],
            "late_orders": [(path.name, _content(path)) for path in self.late_orders],
        }
        if self.rewind:
            fields |= {"rewind": True, "now": asked.now}
        if not self.keep_locks:
            fields["change_cost"] = asked.change_cost
        changes = asked.model_copy(update=fields | terms)
        flags = {"changes.now": "--now"} if "now" in terms else {}
        for index in range(len(asked.cancel), len(changes.cancel)):
            flags[f"changes.cancel[{index}]"] = "--cancel"
        with _naming_flags(flags):
            night = apply(before, changes, _on_roads)
        if night.now is not None and "now" not in changes.model_fields_set:
            night = night.telling(warning("clock_kept", now=night.now))
        cancelled = [order.id for order in night.cancelled if order in before.cancelled]
        late = [order.id for order in night.late_orders if order in before.late_orders]
        if cancelled or late:
            night = night.telling(note("decisions_kept", cancelled=cancelled, late=late))
        # A list in the file of changes frees vehicles on purpose.
        freed = set() if asked.withdraw is not None else dict(before.withdrawn).keys() - dict(night.withdrawn)
        if asked.lock is None:
            freed |= _locked(before.replace(now=night.now)) - _locked(night)
        if freed and not self.keep_locks:
            names = [f"{vehicle.depot}:{label_of(before, vehicle)}" for vehicle in sorted(freed)]
            night = night.telling(warning("locks_not_kept", vehicles=names))
        return night

    def _kept(self, before: Night, fresh: Night) -> tuple[list[NamedTrip], list[WithdrawnVehicle]]:
        """Give the locks and withdrawals that last unasked: breakdowns, and an instance file's own."""
        own = {cargo_of(trip) for day in fresh.days.values() for trip in day if trip.locked}
        locks = [
            NamedTrip(**vehicle._asdict(), trip=trip.trip)
            for vehicle, day in before.days.items()
            for trip in day
            if (self.keep_locks and trip.locked and self._asked.lock is None) or cargo_of(trip) in own
        ]
        earlier = before.withdrawn if self._asked.withdraw is None else []
        kept = [entry for entry in earlier if self.keep_locks or entry.stops_done is not None]
        return locks, [WithdrawnVehicle(**vehicle._asdict()) for vehicle, _ in (*fresh.withdrawn, *kept)]

    def _named_vehicles(self, before: Night, fresh: Night) -> Iterator[tuple[str, NamedTrip]]:
        """Find what --lock and --withdraw name, in the earlier run's fleet or else in the new one."""
        for night in before, fresh:
            names = {depot.key: depot.name for depot in night.depots}
            for group, flag in product(night.groups, ("--lock", "--withdraw")):
                routes, depots = routes_in_job(before, group), [names[key] for key in group.depots]
                for name, unit, trip in self.replanning.matches(flag, group.instance, routes, depots):
                    depot, vehicle = group.vehicle_keys[name]
                    yield flag, NamedTrip(depot=depot, vehicle=vehicle, unit=unit, trip=trip)
            self.replanning.settle()
        self.replanning.refuse_unmatched()


def _locked(night: Night) -> set[Unit]:
    """Give the vehicles with a locked trip that has yet to leave."""
    days = night.days.items()
    return {vehicle for vehicle, day in days if any(trip.locked and not night.has_left(trip) for trip in day)}


def _why_another_night(before: Night, fresh: Night, *, is_bare: bool) -> list[Finding]:
    """Yesterday's folder is a start for today's routes, but its clock and its late orders are yesterday's."""
    # A date that was given by hand may differ from the tables' own, so like is compared with like.
    was = before.date if fresh.options.date else before.tables_date
    if was and fresh.date and was != fresh.date:
        return [warning("another_night", date=str(was))]
    served = {stop.customer for day in before.days.values() for trip in day for stop in trip.stops}
    known = served | before.namesakes.keys()
    if known and fresh.namesakes and known.isdisjoint(fresh.namesakes):
        return [warning("no_order_matches")]
    if is_bare and (before.now is not None or before.cancelled or before.late_orders or before.pins):
        if fresh.options.date and not before.date:
            return [warning("undated_run")]
        shared = before.all_orders.keys() & fresh.all_orders.keys()
        alike = sum(before.all_orders[key].demand == fresh.all_orders[key].demand for key in shared)
        if len(shared) >= _FEWEST_TO_JUDGE_BY and 2 * alike < len(shared):
            return [warning("other_orders")]
    return []


def _with_routes_of(other: Night, night: Night) -> Night:
    depots = {depot.key for depot in night.depots}
    days = {
        vehicle: [trip.model_copy(update={"locked": False}) for trip in day]
        for vehicle, day in other.days.items()
        if vehicle.depot in depots
    }
    return night.with_days(days)


def _named_order(text: str, *nights: Night) -> NamedOrder:
    """An id may itself hold a colon, so the text is a depot and an order only if it is no id."""
    keys = [key for night in nights for key in night.all_orders]
    if all(key.id != text for key in keys):
        for key in keys:
            if text == qualified(*key):
                return NamedOrder(order=key.id, depot=key.depot)
    return NamedOrder.model_construct(order=text)


def _content(path: Path) -> bytes:
    with naming(path):
        return read_bytes(path)


def _on_roads(instance: Instance) -> Instance:
    from ..osrm import with_roads  # loads an HTTP client

    return with_roads(instance, Settings())[0]


@contextmanager
def _naming_flags(flags: dict[str, str]) -> Iterator[None]:
    """A change that came from a flag is refused under that flag's name."""
    try:
        yield
    except FindingsError as refusal:
        findings = (
            finding.at(field=flags.get(finding.where.field, finding.where.field))
            for finding in refusal.findings
        )
        raise FindingsError(findings, SENTENCES) from None


def _check_out(out: Path, source: Path, files: NightFiles) -> None:
    """Refuse a folder where plans would replace instance files, or be taken for some the next night."""
    if out.exists() and not out.is_dir():
        raise InputError([Fault("--out", f"{out} is a file, not a folder")])
    if out.exists() and out.samefile(source) and (files.workbook or not files.tables):
        raise InputError([Fault("--out", f"{out} holds the input; take another, such as {out / 'plans'}")])


def _keep_driven_plans(planned: set[str], revision: Revision) -> None:
    """A depot without a new plan has its old one set aside, though its drivers are on the road with it."""
    for outcome in revision.outcomes():
        if outcome.state is State.INVALID and outcome.depot.key in planned:
            errors = [finding for finding in revision.findings if finding.severity == "error"]
            causes = [finding for finding in errors if finding.where.depot == outcome.depot.key]
            cause = f"depot {quoted(outcome.depot.name)} would lose its plan, so nothing was changed"
            advice = Fault("--out", f"{cause}; mend its input, or write to another folder")
            raise InputError([*(Fault("", line_of(finding, "terminal")) for finding in causes), advice])
