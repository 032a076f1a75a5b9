"""A revision in a folder, beside its pages and tables. Every file in it is written atomically."""

import re
from dataclasses import replace
from pathlib import Path

from ...core.formats.atomic import write_atomically
from ...core.formats.exports.workbook_writer import is_foreign_workbook
from ...core.formats.files import naming, refusal
from ...core.formats.plans import read_plan, write_instance, write_plan
from ...core.model.findings import TEXT, error, warning
from ..report.night import depot_report, night_files
from ..report.sources import MapSources
from . import migration
from .jobs import NightJob, State
from .model import Night
from .results import remarks_on, report_of, result_of
from .revision import Revision
from .storage import Storage, packed, unpacked

_WORKBOOK, _SPARE_WORKBOOK = "plan.xlsx", "plan-splitroute.xlsx"
_STALE = ".stale"
_INSTANCE = ".instance.json"
_DIGEST = re.compile("[0-9a-f]{64}")


class FolderStorage(Storage):
    """A run calls `begin`, then `record` as each job ends, and `save` at its end."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._record = path / "revision" / "record"
        self._sources = MapSources()

    @property
    def has_record(self) -> bool:
        """A folder of an earlier release has none, or one that is not of its plans."""
        return self._record.is_file() and not migration.is_old_folder(self.path)

    @property
    def workbook(self) -> str:
        return _SPARE_WORKBOOK if is_foreign_workbook(self.path / _WORKBOOK) else _WORKBOOK

    def load(self, fresh: Night | None = None) -> Revision:
        """The plans are read from their files, as those are what drivers and programs were given.

        What the folder of an earlier release does not tell is taken from `fresh`, the night that follows it.
        """
        with naming(self.path):
            if not (self.path / "summary.csv").is_file():
                raise refusal(
                    "must be the folder that an earlier `splitroute batch` wrote, with its summary.csv"
                )
            if not self.has_record:
                return migration.from_folder(self.path, fresh)
            # All parts are read at once, since the next revision may be written to the same folder.
            parts = {file.name: file.read_bytes() for file in self._part_files()}
            try:
                revision = unpacked(self._record.read_bytes(), parts.__getitem__)
                if not packed(revision)[1].keys() <= parts.keys():
                    raise ValueError("a part is missing")
            except (ValueError, TypeError):
                raise refusal("is damaged; without it, only the plans are used", "revision/") from None
        self.read_plans(revision)
        revision.is_finished = True
        return revision

    def read_plans(self, revision: Revision) -> None:
        """Give each job that has not failed its plan from the folder, or the reason why it has none."""
        for job in (job for job in revision.jobs if not job.failure):
            file = self.plan_file(revision, job)
            if not revision.is_finished:
                job.give_up(State.INTERRUPTED, error("run_ended"))
            elif file.is_file():
                job.plan = read_plan(file)
            else:
                job.give_up(State.FAILED, error("plan_missing", file=file.name))

    def plan_file(self, revision: Revision, job: NightJob) -> Path:
        """A joint job's whole plan is under its first depot's name, as a share alone cannot be verified."""
        stem = revision.depots[job.group.depots[0]].stem
        return self.path / ("joint" if len(job.group.depots) > 1 else "") / f"{stem}.json"

    def begin(self, revision: Revision) -> None:
        """Show that the night is under way, and learn that the folder is writable before time is spent."""
        (self.path / "reports").mkdir(parents=True, exist_ok=True)
        if self.workbook != _WORKBOOK:  # it may be the night's own input
            revision.night = revision.night.telling(
                warning("foreign_workbook", name=_WORKBOOK, spare=_SPARE_WORKBOOK)
            )
        self._report = report_of(revision)
        self._summarise(revision)
        # A plan with a report beside it was written by an earlier night, for a depot that may be gone.
        expected = {depot.stem for depot in self._report.depots if depot.state == State.WAITING}
        for report in sorted(self.path.glob("reports/*.html")):
            if report.stem not in expected and (self.path / f"{report.stem}.json").is_file():
                self._set_aside(report.stem)

    def record(self, revision: Revision, job: NightJob) -> None:
        """Write a job's plans and reports or, if it has none, set aside those of an earlier night."""
        outcomes = list(revision.outcomes_of(job))
        try:
            for outcome in outcomes if job.plan else ():
                assert outcome.shown
                for text in self._sources.roads([outcome.shown]).warnings:
                    if warning(TEXT, text=text) not in job.findings:
                        job.findings.append(warning(TEXT, text=text))
                if not revision.is_finished:  # `save` writes the reports with the whole night's verdict
                    report = depot_report(self._report, result_of(outcome), self._sources)
                    write_atomically(self._current(f"reports/{outcome.depot.stem}.html"), report)
                write_plan(outcome.shown.plan, self._current(f"{outcome.depot.stem}.json"))
            if job.plan and len(outcomes) > 1:
                file = self.plan_file(revision, job)
                file.parent.mkdir(exist_ok=True)
                write_instance(job.instance, self._current(file.with_suffix(_INSTANCE)))
                write_plan(job.plan, self._current(file))
        except OSError as cause:
            job.give_up(State.FAILED, error("plan_not_written", cause=str(cause)))
        if not job.plan:
            for outcome in outcomes:
                self._set_aside(outcome.depot.stem)

    def save(self, revision: Revision) -> None:
        """Write all of the revision's files, and set aside those of depots that have no plan in it."""
        (self.path / "reports").mkdir(parents=True, exist_ok=True)
        for job in revision.jobs:
            self.record(revision, job)
        report = report_of(revision)
        for depot in report.depots:
            if depot.shown:
                write_atomically(self._current(depot.report_file), depot_report(report, depot, self._sources))
            else:
                self._set_aside(depot.stem)
        plans = {self.plan_file(revision, job) for job in revision.jobs if job.plan}
        instances = {plan.with_suffix(_INSTANCE) for plan in plans}
        for file in set(self.path.glob("joint/*.json")) - plans - instances:
            file.replace(file.with_name(file.name + _STALE))
        self._report = report
        self._summarise(revision)

    def _summarise(self, revision: Revision) -> None:
        record, parts = packed(revision)
        self._record.parent.mkdir(exist_ok=True)
        for digest in parts.keys() - {file.name for file in self._part_files()}:
            write_atomically(self._record.with_name(digest), parts[digest].content)
        write_atomically(self._record, record)
        for file in self._part_files():
            if file.name not in parts:
                file.unlink()
        files = night_files(self._report, self.workbook, self._sources)
        # Scripts around the command read this one, so it may name the command's flags.
        for_scripts = replace(self._report, remarks=remarks_on(revision, revision.outcomes(), "terminal"))
        for name, make in (files | {"summary.csv": night_files(for_scripts)["summary.csv"]}).items():
            write_atomically(self.path / name, make())

    def _part_files(self) -> list[Path]:
        return [file for file in self._record.parent.iterdir() if _DIGEST.fullmatch(file.name)]

    def _current(self, name: str | Path) -> Path:
        """Give the path of a file that is about to be written, whose stale copy is of no more use."""
        file = self.path / name if isinstance(name, str) else name
        file.with_name(file.name + _STALE).unlink(missing_ok=True)
        return file

    def _set_aside(self, stem: str) -> None:
        for file in self.path / f"{stem}.json", self.path / "reports" / f"{stem}.html":
            if file.is_file():
                file.replace(file.with_name(file.name + _STALE))
