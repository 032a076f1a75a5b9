"""From an upload to a night's jobs in the store."""

from collections.abc import Mapping

from pydantic import Field

from ....core.formats.night import Night, NightFiles
from ....core.jobs.record import BatchStatus
from ....core.jobs.store import NewJob
from ....core.model import Fault, InputError
from ....core.model.findings import TEXT, note, warning
from ....core.model.parsing import quoted
from ...backend import Submission
from ...night.jobs import job_options
from ...night.joint import join
from ...night.outcome import NightJob, Outcome, State, jobs_of, outcomes_of
from ...redis_backend import RedisBackend
from ..bodies import Body
from ..submissions import one_key
from .forms import Form
from .preview import Preview, preview_of
from .record import NightRecord, StoredDepot
from .upload import Upload, UploadReader, located, upload_of

PARTS = ("files", "options", "columns", "edits")


class AcceptedNight(BatchStatus):
    errors: list[str] = Field(
        default=[],
        exclude_if=lambda errors: not errors,
        description="Why some rows or depots are in none of the jobs. Left out if all are planned.",
    )


class NewNight:
    """A night that has been read. If one depot cannot be planned, the others still are."""

    def __init__(self, backend: RedisBackend, upload: Upload, night: Night, key: str | None) -> None:
        self._backend, self._upload, self._night, self._key = backend, upload, night, one_key(None, key)
        self.outcomes = outcomes_of(night)
        self._jobs: list[NewJob] = []
        self._positions: dict[Outcome, int] = {}

    def add(self, job: NightJob, caps: Mapping[str, int], *, search: bool = True) -> int:
        """Gives the job's place in the batch. Raises InputError for what only its roads show."""
        options = job_options(self._upload.options, len(job.outcomes), caps)
        options = options if search else options.model_copy(update={"iterations": 0, "searches": 1})
        self._jobs.append(self._backend.new_job(Submission(job.instance, options), self._key is not None))
        self._positions |= dict.fromkeys(job.outcomes, len(self._jobs) - 1)
        return len(self._jobs) - 1

    def record(self) -> NightRecord:
        night, upload = self._night, self._upload
        return NightRecord(
            depots=[
                StoredDepot(
                    name=it.name,
                    job=self._positions.get(it),
                    depot_id=it.depot_id,
                    refusal="\n".join(it.notes),
                )
                for it in self.outcomes
            ],
            options=upload.options,
            files=[
                *upload.files,
                *(name for name, _ in (*upload.replacements.values(), *upload.late_orders)),
            ],
            rows_left_out=sum(edit.column is None for edit in upload.edits),
            faults=[*map(str, night.faults)],
            warnings=night.warnings,
            notes=night.notes,
            columns=night.columns,
            assumed_types=[(*vehicle, row) for vehicle, row in night.assumed_types.items()],
            free_orders={depot: dict(orders) for depot, orders in night.free_orders.items()},
        )

    def store(self, record: NightRecord) -> AcceptedNight:
        if not self._jobs:
            raise self._why_nothing_is_planned()
        batch = self._backend.submit_attached(self._jobs, self._key, record.attachments(self._upload))
        refused = [f"depot {quoted(it.name)}: {it.refusal}" for it in record.depots if it.job is None]
        return AcceptedNight(**dict(batch), errors=[*record.faults, *refused])

    def _why_nothing_is_planned(self) -> InputError:
        errors = [*self._night.faults, *(error for depot in self._night.depots for error in depot.errors)]
        errors += (
            InputError([Fault(f"depot {quoted(it.name)}", it.notes[0])])
            for it in self.outcomes
            if it.instance
        )
        return located(*errors) if errors else InputError([Fault("files", "hold nothing to plan")])


def submit_night(backend: RedisBackend, body: Body, key: str | None, caps: dict[str, int]) -> AcceptedNight:
    upload = upload_of(Form(body, PARTS), caps)
    night = UploadReader(upload).read()
    new = NewNight(backend, upload, night, key)
    if upload.options.joint:
        join(night, new.outcomes)
    for job in jobs_of(new.outcomes):
        try:
            new.add(job, caps)
        except InputError as error:
            for outcome in job.outcomes:
                outcome.give_up(State.INVALID, str(error))
    return new.store(new.record())


def preview_night(_backend: RedisBackend, body: Body, caps: dict[str, int]) -> Preview:
    upload = upload_of(Form(body, PARTS), caps)

    def read(files: NightFiles) -> tuple[NightFiles, Night]:
        files, night = UploadReader(upload).revised(files)
        if upload.options.joint:
            night.warnings, night.notes = [], []
            join(night, outcomes_of(night))
            night.findings += [warning(TEXT, text=text) for text in night.warnings]
            night.findings += [note(TEXT, text=text) for text in night.notes]
        return files, night

    return preview_of(upload.files, upload.options.encoding, upload.mapping, read)
