"""Cells that were mended by hand, and rows that were left out."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ...core.formats.tables.cells import as_shown
from ...core.formats.tables.headers.mapping import ColumnMapping
from ...core.formats.tables.shapes.keys import key_of, successor
from ...core.formats.tables.shapes.night import table_of
from ...core.formats.tables.sheet import Sheet
from ...core.formats.tables.table import Table
from ...core.model.findings import Finding, FindingsError, Where, error, note, warning
from .model import CellEdit
from .sentences import SENTENCES


def with_edits(
    mends: Sequence[CellEdit], edits: Sequence[CellEdit], tables: Mapping[str, Sheet]
) -> list[CellEdit]:
    """Give the mends after these further edits, each of which replaces an earlier one of its cell."""
    by_cell = {(mend.table, mend.source, mend.row, mend.column): mend for mend in mends}
    for index, edit in enumerate(edits):
        key = key_of(tables, edit.table, edit.source)
        if key is None and tables and not edit.undo:
            found = error("no_such_table", Where(field=f"edits[{index}]"), table=edit.table, file=edit.source)
            raise FindingsError([found], SENTENCES)
        if key and edit.row > len(tables[key].rows):
            where, sheet = Where(field=f"edits[{index}].row"), tables[key]
            found = error("no_such_row", where, file=sheet.source, rows=len(sheet.rows))
            raise FindingsError([found], SENTENCES)
        mend = _in(edit, key, tables) if key else edit
        by_cell.pop((mend.table, mend.source, mend.row, mend.column), None)
        if key and not edit.undo:
            by_cell[mend.table, mend.source, mend.row, mend.column] = mend
    return list(by_cell.values())


def _in(mend: CellEdit, key: str, tables: Mapping[str, Sheet]) -> CellEdit:
    """Only a mend of a further file of orders keeps its source."""
    return mend.model_copy(update={"source": "" if key == mend.table else tables[key].source})


def mend_cells(tables: Mapping[str, Sheet], mends: Sequence[CellEdit]) -> Iterator[Finding]:
    """Write the mended cells into the sheets, and tell of each."""
    for mend in mends:
        if mend.column is not None:
            sheet = tables[key_of(tables, mend.table, mend.source) or mend.table]
            sheet.mend(mend.row - 1, mend.column - 1, mend.value)
            where = Where(table=mend.table, source=sheet.source)
            yield warning("cell_mended", where, row=mend.row, value=mend.value)


def leave_out_rows(tables: Mapping[str, Sheet], mends: Sequence[CellEdit]) -> Iterator[Finding]:
    """Empty the rows that are left out, and tell of each. One that a late row has corrected is back in.

    The orders have been gathered in one sheet, which lacks the rows of other dates.
    """
    rows = {place: row for row, place in tables["orders"].origins.items()} if mends else {}
    for mend in (mend for mend in mends if mend.column is None):
        sheet = tables[mend.table]
        row = rows.get((mend.source, mend.row)) if mend.source else mend.row
        if row and sheet.rows[row - 1] and (mend.source or row not in sheet.origins):
            beginning = [*filter(None, map(as_shown, sheet.rows[row - 1]))][:2]
            sheet.write(row, [])
            sheet.flaws.pop(row - 1, None)
            where = Where(table=mend.table, source=mend.source or sheet.source)
            yield warning("row_left_out", where, row=mend.row, cells=beginning)


def in_new_tables(
    mends: Sequence[CellEdit], old: Mapping[str, Sheet], new: Mapping[str, Sheet], mapping: ColumnMapping
) -> tuple[list[CellEdit], list[Finding]]:
    """Give the mends in the sheets that replace theirs, and a note on each that lapses."""
    kept, notes = [], []
    for key, sheet in old.items():
        own = [mend for mend in mends if key_of(old, mend.table, mend.source) == key]
        if own and (heir := successor(key, old, new)):
            if new[heir] != sheet:
                own, lapsed = _followed(own, *(table_of(key, each, mapping) for each in (sheet, new[heir])))
                notes += lapsed
            kept += [_in(mend, heir, new) for mend in own]
    return kept, notes


def _followed(mends: Sequence[CellEdit], old: Table, new: Table) -> tuple[list[CellEdit], list[Finding]]:
    """Give the mends with their rows in a table that replaces `old`, and a note on each that lapses.

    A mend follows its row's id while the new table has the same in its cell or, for a row that is left out,
    in all of its cells.
    """
    old_rows, new_rows = _rows_by_id(old), _rows_by_id(new)
    kept, notes = [], []
    for mend in mends:
        was, name = _cells(old, mend.row), old.text(mend.row, "id")
        header = None if mend.column is None else _header(old, mend.column)
        depot = old.text(mend.row, "depot")
        others = {old.text(row, "depot") for row in old_rows[name]} - {depot, ""} if depot else set()
        rows = [row for row in new_rows[name] if new.text(row, "depot") not in others]
        row = _same_row(was, old_rows[name].index(mend.row), new, rows, depot)
        now = _cells(new, row) if row else {}
        if row and header is None and now == was:
            kept.append(mend.model_copy(update={"row": row}))
        elif row and header in new.header and now.get(header) == was.get(header) and (name or now == was):
            kept.append(mend.model_copy(update={"row": row, "column": new.header.index(header) + 1}))
        else:
            code = "mend_lapsed" if row else "mended_row_gone"
            values = {"id": name, "row": mend.row, "header": header, "value": now.get(header or "", "")}
            notes.append(note(code, Where(table=mend.table, source=new.source), **values))
    return kept, notes


def _same_row(was: dict[str, str], position: int, new: Table, rows: list[int], depot: str) -> int | None:
    """Choose among the rows of an id: one that is as it was, else one of the depot, else by position."""
    unchanged = [row for row in rows if _cells(new, row) == was]
    at_depot = [row for row in rows if new.text(row, "depot") == depot]
    in_place = rows[position : position + 1]
    for fitting in unchanged, at_depot, in_place:
        if fitting:
            return in_place[0] if in_place and in_place[0] in fitting else fitting[0]
    return None


def _rows_by_id(table: Table) -> dict[str, list[int]]:
    rows = defaultdict(list)
    for number in range(1, len(table.sheet.rows) + 1):
        rows[table.text(number, "id")].append(number)
    return rows


def _header(table: Table, column: int) -> str:
    return table.header[column - 1] if column <= len(table.header) else ""


def _cells(table: Table, row: int) -> dict[str, str]:
    texts = zip(table.header, map(as_shown, table.sheet.rows[row - 1]), strict=False)
    return {header: text for header, text in texts if text}
