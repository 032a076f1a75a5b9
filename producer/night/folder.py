"""The output folder. Every file in it is written atomically."""

from pathlib import Path

from ...core.formats import write_plan
from ...core.formats.atomic import write_atomically
from ...core.formats.night import Night
from ...core.formats.tables.sources import table_files
from ...core.model import Fault, InputError
from ..report import render_report
from .outcome import Outcome, State, outcomes_of
from .summary import night_files

_STALE = ".stale"


class OutputFolder:
    def __init__(self, path: Path, night: Night) -> None:
        self.path = path
        self.night = night
        self.outcomes = outcomes_of(night)

    def check(self, source: Path) -> None:
        """Refuse a folder where plans would replace instance files, or be taken for some the next night."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError([Fault("--out", f"{self.path} is a file, not a folder")])
        if self.path.exists() and self.path.samefile(source) and len(table_files([*source.iterdir()])) < 3:
            raise InputError(
                [Fault("--out", f"{self.path} holds the input; take another, such as {self.path / 'plans'}")]
            )

    def begin(self) -> None:
        """Show that the night is under way, and learn that the folder is writable before time is spent."""
        (self.path / "reports").mkdir(parents=True, exist_ok=True)
        self._summarise()
        # A plan with a report beside it was written by an earlier night, for a depot that may be gone.
        expected = {outcome.stem for outcome in self.outcomes if outcome.state is State.WAITING}
        for report in sorted(self.path.glob("reports/*.html")):
            earlier = Outcome(report.stem, report.stem, None)
            if earlier.stem not in expected and (self.path / earlier.plan_file).is_file():
                self._set_aside(earlier)

    def record(self, outcome: Outcome) -> None:
        """Write a depot's plan and report or, if it has none, set aside those of an earlier night."""
        if outcome.instance and outcome.plan:
            try:
                write_atomically(
                    self.path / outcome.report_file, render_report(outcome.instance, outcome.plan)
                )
                write_plan(outcome.plan, self.path / outcome.plan_file)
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
        self._summarise()

    def _summarise(self) -> None:
        for name, content in night_files(self.night, self.outcomes).items():
            write_atomically(self.path / name, content)

    def _set_aside(self, outcome: Outcome) -> None:
        for name in (outcome.plan_file, outcome.report_file):
            if (self.path / name).is_file():
                (self.path / name).replace(self.path / (name + _STALE))
