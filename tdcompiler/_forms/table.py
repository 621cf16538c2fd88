"""Writes form files: a row for each item, with FORM, POSITION and ID, any remarks, and the item's attributes."""

import codecs
import csv
import functools
import io
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import StrPath, replacing
from tdcompiler._forms.audit import Audit
from tdcompiler._forms.record import JobRecord, record_sheet
from tdcompiler._forms.score_tables import score_sheets
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Kind
from tdcompiler._read.noun import Noun
from tdcompiler._read.text import clean, column_key, keeps_spelling, number_text, to_number
from tdcompiler._spreadsheet import CellValue, write_sheet, writing_workbook

BANK_MARK = " (bank)"  # after the name of a column of the bank, where the file has one of its own by that name
_OWN_COLUMNS = ("FORM", "POSITION", "ID")
_ROWS_IN_A_SHEET = 2**20
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_LINES_IN_A_CHUNK = 10_000

_RowValues = tuple[CellValue, ...]


def check_form_name(path: StrPath) -> None:
    if Path(path).suffix.lower() not in (".csv", ".xlsx"):
        raise UsageError(f"the name of a form file must end in .csv or .xlsx, and {path} does not")


def write_forms(path: StrPath, audit: Audit, record: Callable[[], JobRecord] | None = None) -> None:
    """Write a form file. Only a workbook has room for the record."""
    check_form_name(path)
    if Path(path).suffix.lower() == ".xlsx":
        if sum(map(len, audit.forms.values())) >= _ROWS_IN_A_SHEET:
            raise UsageError(f"cannot write {path}: a sheet holds {_ROWS_IN_A_SHEET:,} rows; write a .csv file")
        with writing_workbook(path) as workbook:
            write_sheet(workbook, "Forms", (list(itertools.chain(*runs)) for runs in _rows(audit)))
            for name, rows in score_sheets(audit).items():
                write_sheet(workbook, name, rows)
            if record:
                write_sheet(workbook, "Record", record_sheet(record()))
        return
    spelled = functools.cache(_csv_cells)
    lines = ("".join(map(spelled, runs))[:-1] + "\r\n" for runs in _rows(audit))
    chunks = list(iter(lambda: "".join(itertools.islice(lines, _LINES_IN_A_CHUNK)), ""))
    with replacing(path) as file:
        if not all(map(str.isascii, chunks)):
            file.write(codecs.BOM_UTF8)  # Excel needs it to read accents
        file.writelines(chunk.encode("utf-8", "replace") for chunk in chunks)


def _csv_cells(cells: _RowValues) -> str:
    """Each cell, followed by a comma."""
    texts = [defuse(cell) if isinstance(cell, str) else number_text(cell) for cell in cells]
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\r\n").writerow([*texts, ""])
    return buffer.getvalue().removesuffix("\r\n") if cells else ""


def defuse(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if text.startswith(_FORMULA_STARTS) and to_number(text) is None:
        return f"'{text}"
    return text


def undefuse(text: str) -> str:
    """The text before `defuse`."""
    return text[1:] if text.startswith("'") and defuse(text[1:]) == text else text


def _rows(audit: Audit) -> Iterator[tuple[_RowValues, ...]]:
    """Each row in runs of cells. The same runs come again and again, so a writer needs to spell each only once."""
    items = audit.blueprint.units(Noun.ITEM)
    table = items.table
    assert table
    shown = [column for column, key in enumerate(table.keys) if key and column != table.index["ID"]]
    details = audit.details
    header: list[CellValue] = [*_OWN_COLUMNS, *details.headings]
    own_keys = {*_OWN_COLUMNS, *map(column_key, details.headings)}
    for column in shown:
        name = table.names[column]
        header.append(name + BANK_MARK if table.keys[column] in own_keys else name)
    yield (tuple(header),)

    used = {item for form in audit.forms.values() for item in form}
    attributes = {item: tuple(_attribute(items, item, column) for column in shown) for item in used}
    for place, form in audit.forms.items():
        label = (audit.label_of(place),)
        for position, item in zip(details.positions_in(place, form), form, strict=True):
            remarks = tuple(map(_remark, details.remarks_on(place, item))) if details.headings else ()
            yield label, (position,), (items.ids[item],), remarks, attributes[item]


def _remark(text: str) -> CellValue:
    """A number stays one, unless that would change its spelling."""
    value = to_number(text)
    return value if value is not None and "," not in text and keeps_spelling(value, text) else text


def _attribute(items: Units, item: int, place: int) -> CellValue:
    """A cell of the bank. It is a number if its column holds numbers, unless that would lose its spelling."""
    table = items.table
    assert table
    text = clean(table.cell(item, place))
    column = items.column(table.keys[place])
    if column is None or column.origin != (table, place) or column.kind is not Kind.NUMBER:
        return text
    value = float(column.values[column.codes[item]])
    return value if keeps_spelling(value, text) else text
