"""Form files: a row for each item, with the columns FORM, POSITION and ID, and then the item's attributes."""

import csv
import io
import math
from collections.abc import Iterator
from pathlib import Path

from tdcompiler._diagnostics.record import Diagnostic, UsageError, errors
from tdcompiler._diagnostics.rule import Finding, error
from tdcompiler._diagnostics.wording import clip, quoted
from tdcompiler._files import StrPath, replacing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.labels import GivenForms
from tdcompiler._read.bank import BLANK_ID, MOST_OF_A_KIND, Units, long_rows, required_column_faults
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.table import Table
from tdcompiler._read.text import clean, keeps_spelling, number_text, to_number
from tdcompiler._spreadsheet import Cell, write_sheet, writing_workbook

BAD_FORM_ROW = error(
    "bad-form-row",
    "{problem}",
    doc="Each row of a form names an item of the bank, once. Its POSITION, if given, is a number of its own.",
)

_OWN_COLUMNS = ("FORM", "POSITION", "ID")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def check_form_name(path: StrPath) -> None:
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise UsageError(f"the name of a form file must end in .csv or .xlsx, and {path} does not")


def write_forms(path: StrPath, audit: Audit) -> None:
    check_form_name(path)
    rows = list(_rows(audit))
    if Path(path).suffix.lower() == ".xlsx":
        with writing_workbook(path) as workbook:
            write_sheet(workbook, "Forms", rows)
        return
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(
        [_defused(cell) if isinstance(cell, str) else number_text(cell) for cell in row] for row in rows
    )
    # Excel needs the byte order mark to read accents.
    with replacing(path) as file:
        file.write(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig", "replace"))


def _rows(audit: Audit) -> Iterator[list[Cell]]:
    items = audit.blueprint.units("item")
    table = items.table
    assert table
    shown = [at for at, key in enumerate(table.keys) if key and at != table.index["ID"]]
    numeric = {
        at: column
        for at in shown
        if (column := items.column(table.keys[at])) and column.origin == (table, at) and column.kind is Kind.NUMBER
    }
    yield [*_OWN_COLUMNS, *(table.names[at] + " (bank)" * (table.keys[at] in _OWN_COLUMNS) for at in shown)]
    for place, form in audit.forms.items():
        name = audit.names[place]
        label = int(name) if name == str(place + 1) else name
        for position, item in enumerate(form, 1):
            cells = (_typed(clean(table.cell(item, at)), numeric.get(at), item) for at in shown)
            yield [label, position, items.ids[item], *cells]


def _typed(text: str, column: Column | None, item: int) -> Cell:
    """A number if its column holds numbers, unless that would lose its spelling."""
    value = float(column.values[column.codes[item]]) if column else math.nan
    return value if keeps_spelling(value, text) else text


def _defused(text: str) -> str:
    """An apostrophe keeps a spreadsheet from running the text as a formula."""
    return f"'{text}" if text.startswith(_FORMULA_STARTS) and to_number(text) is None else text


def read_forms(table: Table, items: Units, found: list[Diagnostic]) -> GivenForms | None:
    columns = {name: table.index[name] for name in _OWN_COLUMNS if name in table.index}
    faults = [*long_rows(table), *(fault for at in columns.values() for fault in required_column_faults(table, at))]
    forms: dict[str, dict[int, float]] = {}
    taken: set[tuple[str, float]] = set()
    for record in range(0 if errors(faults) else len(table)):
        cells = {name: clean(table.cell(record, at)) for name, at in columns.items()}
        label, name = cells.get("FORM", "1"), cells["ID"]
        if table.separator and name[1:] in items.position and _defused(name[1:]) == name:
            name = name[1:]
        form = forms.setdefault(label, {})
        position = to_number(cells["POSITION"]) if "POSITION" in cells else record
        fault: tuple[str, Finding]
        if not name or not label:
            fault = ("FORM" if name else "ID"), BLANK_ID(key="FORM" if name else "ID")
        elif name not in items.position:
            advice = _guess(name, items) if len(faults) < MOST_OF_A_KIND else None
            fault = "ID", BAD_FORM_ROW(problem=f"the bank has no item {quoted(name)}", help=advice)
        elif items.position[name] in form:
            fault = "ID", BAD_FORM_ROW(problem=f"the item {clip(name)} is already in this form", help="list it once")
        elif position is None or (label, position) in taken:
            problem = "POSITION must be a number" if position is None else "another item of this form has this POSITION"
            fault = "POSITION", BAD_FORM_ROW(problem=problem, help="number the items of each form 1, 2, 3 and so on")
        else:
            form[items.position[name]] = position
            taken.add((label, position))
            continue
        faults.append(table.report(fault[1], record, columns[fault[0]]))
    found += faults
    if errors(faults):
        return None
    given = {label if "FORM" in columns else "": sorted(form, key=form.__getitem__) for label, form in forms.items()}
    return GivenForms(table.grid.path, given, ordered="POSITION" in columns)


def _guess(name: str, items: Units) -> str | None:
    key, value = items.column("ID"), to_number(name)
    if key and value is not None and (same := key.find(value)):
        return f"the bank has {quoted(items.ids[same[0]])}; a spreadsheet may have read it as a number"
    folded = name.casefold()
    near = next((known for known in items.ids if known.casefold() == folded), None)
    return near and f"the bank has {quoted(near)}, and letter case counts"
