"""Opening a night's folder, and checking the plans in it: what `verify` does, and `report` first."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...core.formats import read_plan
from ...core.formats.files import naming, printable, refusal
from ...core.formats.night import files_in, mapping_of
from ...core.formats.views.derived import total
from ...core.jobs.settings import Settings
from ...core.model import Instance, Plan, check_plan
from ...core.model.findings import error
from ...core.model.wording import quoted
from ..figures import amount, counted, number
from ..night.changes import Changes
from ..night.differences import differences
from ..night.folder import FolderStorage
from ..night.jobs import NightJob, State
from ..night.model import Night
from ..night.planning import first_revision
from ..night.reading import read_into
from ..night.revision import Revision, totals_of
from ..night.sentences import line_of, worded
from ..osrm import with_roads
from . import options as flag
from .exits import Status
from .plan_view import cost_lines
from .terminal import plain, warn

_DIFFERENCES = {"added": "was not in the night", "cancelled": "is no longer there", "changed": "has changed"}


@dataclass(frozen=True)
class Tables:
    """The tables that are given beside a night's folder, if any are, and the flags on how to read them."""

    path: Path | None = None
    encoding: str | None = None
    columns: Path | None = None
    fleet: str | None = None

    def __post_init__(self) -> None:
        if self.path is None:
            flag.refuse(flag.ONLY_FOR_TABLES, encoding=self.encoding, columns=self.columns, fleet=self.fleet)

    def read_into(self, night: Night) -> Night:
        """Give the night with these tables for its own. They are read alike, unless a flag says otherwise."""
        assert self.path
        mapping = mapping_of(self.columns) if self.columns else night.columns
        given = {"encoding": self.encoding, "fleet": self.fleet}
        options = {name: value for name, value in given.items() if value}
        contents, changes = files_in(self.path, self.columns), Changes(columns=mapping, options=options)
        return read_into(night, contents, changes, self.path, printable(self.columns or ""))[0]


def open_night(folder: Path, tables: Tables) -> Revision:
    """Load the folder's revision. An earlier release kept no tables, so it takes those that are given."""
    storage = FolderStorage(folder)
    with naming(folder):
        if folder.is_file():
            raise refusal("is not the folder of a night; a single plan needs its instance before it")
        stored = storage.load()
        if storage.has_record:
            return stored
        if tables.path is None:
            raise refusal("was written by an earlier release, which kept no tables; name those before it")
    # The routes say where vehicles were stationed, and which depots shared orders.
    earlier = Night(routes=stored.planned_night().routes)
    joint = earlier.options.model_copy(update={"joint": any(folder.glob("joint/*.json"))})
    revision = first_revision(tables.read_into(earlier.replace(options=joint)).replace(routes={}))
    revision.is_finished = True
    storage.read_plans(revision)
    return revision


def measured(job: NightJob, folder: Path) -> Instance:
    """Give the job's instance, with the distances that its plan was made on."""
    if not (job.plan and job.plan.distance_source):
        return job.instance
    if not Settings().osrm_url:
        with naming(folder):
            raise refusal("was planned on road distances; set SPLITROUTE_OSRM_URL to that road server")
    return with_roads(job.instance, Settings())[0]


def visit_limit(night: Night, asked: int | None) -> int | None:
    return min(filter(None, [night.options.max_visits, asked]), default=None)


def plan_faults(revision: Revision, folder: Path, max_visits: int | None) -> list[str]:
    """List the folder's faults. A job whose plan is wrong loses it, so that no verdict counts on it."""
    storage, faults = FolderStorage(folder), list[str]()
    if not storage.has_record:
        warn([f"{folder} has no record of locks, withdrawals or a price of change, so none was checked"])
    for job in revision.jobs:
        wrong = [worded(finding) for finding in job.findings if finding.code == "plan_missing"]
        if job.plan:
            plan = job.plan if storage.has_record else _without_changes(job.plan, job.instance)
            wrong = check_plan(measured(job, folder), plan, visit_limit(revision.night, max_visits)).faults
            wrong = wrong or [*_share_faults(revision, job, storage)]
        if wrong:
            job.give_up(State.FAILED)
            names = ", ".join(quoted(revision.depots[key].name) for key in job.group.depots)
            noun = "depots" if len(job.group.depots) > 1 else "depot"
            faults += [f"{noun} {names}: {fault}" for fault in wrong]
    return faults


def _without_changes(plan: Plan, instance: Instance) -> Plan:
    """What a re-plan paid for changes cannot be recomputed without the plan before it."""
    costs = plan.stats.costs
    if instance.earlier_plan or not (costs and costs.changes):
        return plan
    stats = plan.stats.model_copy(update={"costs": costs.model_copy(update={"changes": 0}), "rank": None})
    figures = {name: total([getattr(plan, name), -costs.changes]) for name in ("cost", "penalty")}
    return plan.model_copy(update=figures | {"stats": stats})


def _share_faults(revision: Revision, job: NightJob, storage: FolderStorage) -> Iterator[str]:
    if len(job.group.depots) == 1:
        return
    fields = {"status", "distance", "routes", "unserved"}
    if storage.has_record:  # without one, a share's part of the price of change is not known
        fields |= {"cost", "penalty"}
    for outcome in revision.outcomes_of(job):
        assert outcome.shown
        file = storage.path / f"{outcome.depot.stem}.json"
        share = outcome.shown.plan.model_dump(include=fields)
        if not file.is_file():
            yield worded(error("plan_missing", file=file.name))
        elif read_plan(file).model_dump(include=fields) != share:
            yield f"{file.name} is not that depot's share of joint/{storage.plan_file(revision, job).name}"


def table_faults(night: Night, folder: Path, tables: Tables) -> list[str]:
    """List how the tables differ from those planned. Late rows, mends and cancellations do not count."""
    if not (tables.path and FolderStorage(folder).has_record):
        return []
    given = tables.read_into(night)
    if given.bad_rows > night.bad_rows:
        return [line_of(finding, "terminal") for finding in given.all_findings if finding.severity == "error"]
    faults = []
    for found in differences(night, given):
        details = [f"{cell.field} {quoted(cell.before)} to {quoted(cell.after)}" for cell in found.details]
        subject = f"{found.table.removesuffix('s')} {quoted(found.id)} of {quoted(found.depot)}"
        fault = f"{subject} {_DIFFERENCES[found.kind]}"
        faults.append(f"{fault}: {', '.join(details)}" if details else fault)
    if given.matrices != night.matrices:
        faults.append("the distances or durations are not those that were planned with")
    if not (faults or given.tables) and set(given.groups) != set(night.groups):
        faults.append("the instance files are not those that were planned")
    return faults


def verify_night(folder: Path, tables: Tables, max_visits: int | None) -> Status:
    revision = open_night(folder, tables)
    faults, unlike = plan_faults(revision, folder, max_visits), table_faults(revision.night, folder, tables)
    outcomes = revision.outcomes()
    plans = [outcome.shown.plan for outcome in outcomes if outcome.shown]
    errors = [line_of(finding, "terminal") for finding in revision.findings if finding.severity == "error"]
    totals, verdict = totals_of(outcomes), revision.verdict_on(outcomes)
    served = [f"{amount(getattr(totals, word))} {word}" for word in ("delivered", "collected", "unserved")]
    lines = [
        *errors,
        *faults,
        *unlike,
        f"{len(plans):,} of {counted(len(outcomes), 'depot')} with a valid plan, "
        f"at a cost of {number(totals.running_cost)}.",
        *cost_lines(*(plan.stats.costs for plan in plans)),
        f"{counted(totals.orders, 'order')} for {amount(totals.demand)}: {', '.join(served)}.",
        f"{verdict}, but for other tables than those in {tables.path}." if unlike else f"{verdict}.",
    ]
    print(*map(plain, lines), sep="\n", flush=True)
    return Status.FAILURE if unlike or len(plans) < len(outcomes) else Status.COMPLETE
