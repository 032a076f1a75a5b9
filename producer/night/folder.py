"""The output folder. Every file in it is written atomically."""

from pathlib import Path

from ...core.formats.atomic import write_atomically
from ...core.formats.exports.workbook_writer import is_foreign_workbook
from ...core.formats.night import Night
from ...core.formats.plans import write_instance, write_plan
from ...core.formats.tables.sources import table_files
from ...core.model import Fault, InputError, Plan
from ..report.night import NightReport, depot_report
from ..report.sources import MapSources
from .outcome import Outcome, State, outcomes_of
from .summary import WORKBOOK, depot_plan, is_replan, night_files, night_report

_SPARE_WORKBOOK = "plan-splitroute.xlsx"
_STALE = ".stale"
_INSTANCE = ".instance.json"


class OutputFolder:
    def __init__(self, path: Path, night: Night) -> None:
        self.path = path
        self.night = night
        self.outcomes = outcomes_of(night)
        self._joint_plans: dict[Path, Plan] = {}  # those that this run has written
        self._is_replan = False
        self._workbook = WORKBOOK
        self._sources = MapSources()

    def check(self, source: Path) -> None:
        """Refuse a folder where plans would replace instance files, or be taken for some the next night."""
        if is_foreign_workbook(self.path / WORKBOOK):  # it may be the night's own input
            self._workbook = _SPARE_WORKBOOK
            self.night.warnings.append(f"{WORKBOOK} is not splitroute's and is kept; see {_SPARE_WORKBOOK}")
        if self.path.exists() and not self.path.is_dir():
            raise InputError([Fault("--out", f"{self.path} is a file, not a folder")])
        if self.path.exists() and self.path.samefile(source) and len(table_files([*source.iterdir()])) < 3:
            raise InputError(
                [Fault("--out", f"{self.path} holds the input; take another, such as {self.path / 'plans'}")]
            )

    def begin(self) -> None:
        """Show that the night is under way, and learn that the folder is writable before time is spent."""
        (self.path / "reports").mkdir(parents=True, exist_ok=True)
        self._is_replan = is_replan(self.outcomes)
        self._summarise()
        # A plan with a report beside it was written by an earlier night, for a depot that may be gone.
        expected = {outcome.stem for outcome in self.outcomes if outcome.state is State.WAITING}
        for report in sorted(self.path.glob("reports/*.html")):
            earlier = Outcome(report.stem, report.stem, None)
            if earlier.stem not in expected and (self.path / earlier.plan_file).is_file():
                self._set_aside(earlier)

    def record(self, outcome: Outcome) -> None:
        """Write a depot's plan and report or, if it has none, set aside those of an earlier night."""
        if shown := depot_plan(outcome, replan=self._is_replan):
            outcome.notes += [it for it in self._sources.roads([shown]).warnings if it not in outcome.notes]
            try:
                self._write_report(night_report(self.night, self.outcomes), self.outcomes.index(outcome))
                self._record_joint_job(outcome)
                write_plan(shown.plan, self.path / outcome.plan_file)
            except OSError as error:
                outcome.give_up(State.FAILED, f"its plan could not be written: {error}")
        if outcome.plan:
            for name in (outcome.plan_file, outcome.report_file):
                (self.path / (name + _STALE)).unlink(missing_ok=True)
        else:
            self._set_aside(outcome)

    def end(self) -> None:
        """Sum the night up. Depots that still wait will get no plan from this run."""
        for outcome in self.outcomes:
            if outcome.state is State.WAITING:
                outcome.give_up(State.INTERRUPTED, "the run ended before this depot had a plan")
            if not outcome.plan:
                self._set_aside(outcome)
        current = {*self._joint_plans, *(file.with_suffix(_INSTANCE) for file in self._joint_plans)}
        for file in set(self.path.glob("joint/*.json")) - current:
            file.replace(file.with_name(file.name + _STALE))
        report = night_report(self.night, self.outcomes)
        for index, outcome in enumerate(self.outcomes):
            if outcome.plan:  # its report was written before the night had its verdict
                self._write_report(report, index)
        self._summarise()

    def _write_report(self, report: NightReport, index: int) -> None:
        depot = report.depots[index]
        write_atomically(self.path / depot.report_file, depot_report(report, depot, self._sources))

    def _record_joint_job(self, outcome: Outcome) -> None:
        """The whole plan and its instance, under the first depot's name: a share alone cannot be verified."""
        if outcome.instance is None or outcome.joint_plan is None:
            return
        stem = next(each.stem for each in self.outcomes if each.instance is outcome.instance)
        plan_file = self.path / "joint" / f"{stem}.json"
        if self._joint_plans.get(plan_file) is not outcome.joint_plan:
            plan_file.parent.mkdir(exist_ok=True)
            write_instance(outcome.instance, plan_file.with_name(stem + _INSTANCE))
            write_plan(outcome.joint_plan, plan_file)
            self._joint_plans[plan_file] = outcome.joint_plan
            for name in (plan_file.name, stem + _INSTANCE):
                plan_file.with_name(name + _STALE).unlink(missing_ok=True)

    def _summarise(self) -> None:
        for name, make in night_files(self.night, self.outcomes, self._workbook, self._sources).items():
            write_atomically(self.path / name, make())

    def _set_aside(self, outcome: Outcome) -> None:
        for name in (outcome.plan_file, outcome.report_file):
            if (self.path / name).is_file():
                (self.path / name).replace(self.path / (name + _STALE))
