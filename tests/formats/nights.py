"""A made-up night, and ways to save it."""

import csv
import io
import re

import openpyxl

from splitroute.core.formats.night import read_night

TABLES = {
    "depots": [["id", "x", "y"], ["Köln", 0, 0], ["Bonn", 100.5, 0]],
    "orders": [
        ["id", "depot", "x", "y", "demand", "window_start", "window_end", "kg_per_unit"],
        ["007", "Köln", 3, 4.25, 1200, "08:00", "14:30", 1.5],
        ["Café; Müller, Sohn", "Bonn", 90, -1, 12.5, "", "", 2],
        ["C", "", 80, 5, 3, "00:15", "12:00", ""],
    ],
    "vehicles": [
        ["id", "depot", "capacity", "count", "shift_start", "shift_end", "max_kg", "return_to_depot"],
        ["truck", "Köln", 2000, 3, "06:00", "18:00", 3500, "yes"],
        ["van", "Bonn", 1500, "", "", "", 900, "no"],
    ],
}


def as_csv(rows, delimiter=",", line_end="\n"):
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end).writerows(rows)
    return text.getvalue()


def as_workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    return book


def save(folder, **contents):
    """The three tables as CSV files, with the given text or bytes in place of the usual."""
    for kind, rows in TABLES.items():
        content = contents.get(kind, as_csv(rows))
        (folder / f"{kind}.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return folder


def night_with(folder, **contents):
    return read_night(save(folder, **contents))


def messages(night):
    """Every fault, without the folder's name."""
    errors = [*(error for depot in night.depots for error in depot.errors), *night.faults]
    return [f"{error.source.rpartition('/')[2]}: {fault}" for error in errors for fault in error.faults]


def small_night(folder, how=None, **tables):
    """One depot, one order and one van, but for the tables that are given."""
    usual = {"depots": "id,x,y\nD,0,0", "orders": "id,x,y,demand\nA,3,4,1", "vehicles": "id,capacity\nvan,10"}
    for name, text in (usual | tables).items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_night(folder, **(how or {}))


def sole_instance(night):
    assert messages(night) == []
    [depot] = night.depots
    return depot.instance


def said(remarks):
    """Warnings or notes as one text, without the folder's name."""
    return re.sub(r"/\S*/", "", "\n".join(remarks))


def answered(folder, *answers, **how):
    """The night in the folder, read with the mapping that these answers give."""
    columns = {}
    for answer in answers:
        for kind, lines in answer.columns.items():
            columns.setdefault(kind, {}).update(lines)
    return read_night(folder, columns=columns, **how)


def asked_about(night):
    """The table and header of every column that a question names."""
    columns = {(question.where.table, question.where.header) for question in night.questions}
    return columns | {
        tuple(other) for question in night.questions for other in question.values.get("others", [])
    }
