"""Nights for Python programs: reading one, planning and changing it through a Client, writing its files."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.formats.files import FilePath
from ...core.formats.night import Columns, files_in, mapping_of
from ...core.model import parse_options
from ...core.model.findings import Finding
from ..client import Client
from ..http_backend import Form, HttpBackend
from ..redis_backend import RedisBackend
from . import cluster
from .changes import FORM_PARTS, Changes, Rows, as_csv, parsed
from .folder import FolderStorage
from .model import Night, NightOptions
from .planning import first_revision
from .reading import read
from .revision import Revision
from .sentences import no_command_line
from .storage import archived, from_archive

__all__ = [
    "Changes",
    "Finding",
    "Night",
    "Nights",
    "Revision",
    "night_from_files",
    "night_from_rows",
    "write_night",
]


@no_command_line()
def night_from_files(
    files: FilePath | Mapping[str, bytes], *, columns: Columns = None, **options: Any
) -> Night:
    """Read a night from a folder, a workbook, or the contents of files by name.

    `columns` maps headers to fields: a TOML file, or what one holds. `options` are a job's, which count for
    each depot, and `name`, `date`, `depot`, `joint`, `fleet` and `encoding`. A bad row costs its own depot a
    plan and is among the revision's findings. Raises InputError for what concerns every depot.
    """
    given = Changes(columns=mapping_of(columns), options=options)
    if isinstance(files, Mapping):
        return read(files, given)
    return read(files_in(files, columns), given, os.fspath(files))


def night_from_rows(
    *,
    depots: Rows | None = None,
    orders: Rows,
    vehicles: Rows,
    customers: Rows | None = None,
    columns: Columns = None,
    **options: Any,
) -> Night:
    """Read a night from rows in memory, each a mapping of headers to cells, as `night_from_files` does."""
    tables = {"depots": depots, "orders": orders, "vehicles": vehicles, "customers": customers}
    files = {f"{kind}.csv": as_csv(rows) for kind, rows in tables.items() if rows is not None}
    return night_from_files(files, columns=columns, **options)


def write_night(revision: Revision, folder: FilePath) -> None:
    """Write the files of `splitroute batch`. Its `--start-from`, `verify` and `report` take that folder."""
    storage = FolderStorage(Path(folder))
    storage.begin(revision)
    storage.save(revision)


class Nights:
    """The nights of a Client's cluster, through Redis or over HTTP. The planner's page shows them too.

    Each method gives a revision once it is planned. With `wait=False` it gives it as it stands.
    """

    def __init__(self, client: Client) -> None:
        self._client = client
        backend = client._backend
        assert isinstance(backend, RedisBackend | HttpBackend)
        self._backend = backend

    @no_command_line()
    def plan(self, night: Night, *, key: str | None = None, wait: bool = True, **options: Any) -> Revision:
        """Plan a night as its first revision. `options` are a job's, in place of those that it was read with.

        The same `key` and night give the same revision. Raises InputError if no depot can be planned.
        """
        parse_options(options)
        night = night.replace(options=parsed(NightOptions, night.options.model_dump() | options, "options"))
        if isinstance(self._backend, RedisBackend):
            return self.revision(cluster.submit_night(self._backend, night, key).id, wait=wait)
        form: Form = [("night", ("night", archived(first_revision(night))))]
        return self.revision(self._backend.submit_night(form, key).id, wait=wait)

    @no_command_line()
    def change(
        self, revision: Revision | str, changes: Changes, *, key: str | None = None, wait: bool = True
    ) -> Revision:
        """Apply changes to a revision, or to the one of that id, and plan the next.

        Raises InputError for a change that breaks a rule, OutdatedError if `expect_newest` does not hold, and
        JobStateError while the revision is still being planned.
        """
        parent = revision if isinstance(revision, str) else revision.id
        if isinstance(self._backend, RedisBackend):
            return self.revision(cluster.change_night(self._backend, parent, changes, key).id, wait=wait)
        return self.revision(self._backend.submit_night(_form_of(changes), key, parent).id, wait=wait)

    def dispatch(self, revision: Revision | str) -> None:
        """Note that its sheets are handed out. Later revisions say what to print again against them."""
        revision_id = revision if isinstance(revision, str) else revision.id
        if isinstance(self._backend, RedisBackend):
            cluster.dispatch_night(self._backend, revision_id)
        else:
            self._backend.dispatch_night(revision_id)

    def revision(self, revision_id: str, *, wait: bool = True) -> Revision:
        """Give a stored revision. Raises JobNotFoundError."""
        if wait:
            self._client.batch(revision_id).wait()
        if isinstance(self._backend, RedisBackend):
            return cluster.RedisStorage(self._backend, revision_id).load()
        return from_archive(self._backend.night_archive(revision_id))


def _form_of(changes: Changes) -> Form:
    assert isinstance(changes.files, list)
    texts = changes.model_dump(mode="json", include={"edits", "columns", "options"}, exclude_defaults=True)
    texts["changes"] = changes.model_dump(mode="json", exclude=set(FORM_PARTS), exclude_unset=True)
    return [
        *(("files", file) for file in changes.files),
        *(("late_orders", file) for file in changes.late_orders),
        *((name, (None, json.dumps(content).encode())) for name, content in texts.items()),
    ]
