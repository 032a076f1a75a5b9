"""The input of a re-plan: the earlier night's, with whatever the form gives anew."""

from collections.abc import Mapping, Set
from contextlib import suppress
from pathlib import Path

from ....core.formats.tables import cells
from ....core.formats.tables.headers.fields import KINDS
from ....core.formats.tables.sheet import Sheet
from ....core.formats.tables.sources import TABLE_SUFFIXES, matrix_files, table_files
from ....core.model import Fault, InputError
from ....core.model.wording import quoted
from .forms import Files, Form, NightOptions, parsed
from .upload import Upload, tables_of


def next_upload(earlier: Upload, form: Form, caps: Mapping[str, int]) -> Upload:
    """A table keeps its edits, and the orders their late ones, for as long as its cells stay the same."""
    given, columns = form.data("options") or {}, form.columns()
    options = earlier.options.model_dump() | given if isinstance(given, dict) else given
    upload = earlier.model_copy(update={"options": parsed(NightOptions, options, "options", caps)})
    upload.columns = earlier.columns if columns is None else columns
    if files := form.files("files"):
        upload = _with_files(upload, files)
        amended = {edit.table for edit in earlier.edits} | ({"orders"} if earlier.late_orders else set())
        same = _unchanged(amended, earlier, upload) if amended else set()
        upload.edits = [edit for edit in earlier.edits if edit.table in same]
        upload.late_orders = earlier.late_orders if "orders" in same else []
    upload.edits = [*upload.edits, *form.edits()]
    upload.late_orders = [*upload.late_orders, *form.files("late_orders").items()]
    return upload


def _with_files(upload: Upload, files: Files) -> Upload:
    """Files that make a night by themselves replace all. Others replace the tables of their names."""
    roads, old_roads = (_matrix_names(it, upload) for it in (files, upload.files))
    kept = {} if roads else {name: upload.files[name] for name in old_roads}
    whole = upload.model_copy(update={"files": kept | files, "replacements": {}})
    if _has_tables(whole) or not any(Path(name).suffix.lower() in TABLE_SUFFIXES for name in files):
        return whole
    named = {kind: file.name for kind, file in table_files([*map(Path, files)], upload.mapping).items()}
    if len(named) == len(KINDS) or not _has_tables(upload):  # bad tables, or instance files in .txt
        return whole
    if unnamed := [name for name in files if name not in (*named.values(), *roads)]:
        cause = (
            f"the name {quoted(unnamed[0])} does not say which table it replaces; "
            "name it orders, vehicles or depots, or give all three"
        )
        raise InputError([Fault("files", cause)])
    replacements = upload.replacements | {kind: (name, files[name]) for kind, name in named.items()}
    others = {name: it for name, it in upload.files.items() if name not in old_roads}
    kept |= others | {name: files[name] for name in roads}
    return upload.model_copy(update={"files": kept, "replacements": replacements})


def _matrix_names(files: Files, upload: Upload) -> list[str]:
    """Those of distances and driving times."""
    paths = [*map(Path, files)]
    with suppress(InputError):
        paths = [it for it in paths if it not in table_files(paths, upload.mapping).values()]
    return [file.name for file in matrix_files(paths, upload.mapping).values()]


def _has_tables(upload: Upload) -> bool:
    with tables_of(upload) as tables:
        return bool(tables)


def _unchanged(kinds: Set[str], earlier: Upload, upload: Upload) -> set[str]:
    # A table that cannot be read is told of when it is read for the plan.
    with tables_of(earlier) as before, tables_of(upload) as after, suppress(InputError):
        both = kinds & before.keys() & after.keys()
        return {kind for kind in both if _filled(before[kind]()) == _filled(after[kind]())}
    return set()


def _filled(sheet: Sheet) -> dict[tuple[int, int], str]:
    """By row and column, since files differ in how many empty cells they end with."""
    return {
        (row, column): text
        for row, line in enumerate(sheet.rows)
        for column, text in enumerate(map(cells.as_shown, line))
        if text
    }
