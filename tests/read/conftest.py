"""Ways to save a table and read it back."""

import csv
import datetime
import io
import itertools
import zipfile

import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

from tdcompiler._read.bank import read_bank
from tdcompiler._read.reader import Reader
from tdcompiler._read.roles import Role


class Files:
    """Writes files into a test's folder."""

    def __init__(self, folder):
        self.folder = folder
        self._numbers = itertools.count()

    def raw(self, content, suffix="csv"):
        path = self.folder / f"table{next(self._numbers)}.{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def csv(self, rows, encoding="utf-8", **dialect):
        buffer = io.StringIO()
        csv.writer(buffer, **dialect).writerows(rows)
        return self.raw(buffer.getvalue().encode(encoding))

    def workbook(self, suffix, sheets, hidden=(), merges=()):
        """`merges` holds (top, left, bottom, right) for each sheet.

        A cell that is None is left out, and one that is a pair is a value and its number format.
        """
        buffer = io.BytesIO()
        {"xlsx": _xlsx, "xls": _xls, "ods": _ods}[suffix](buffer, sheets, hidden, merges)
        return self.raw(buffer.getvalue(), suffix)

    def patched(self, path, part, old, new):
        """A copy of a zipped workbook with one change to a part."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                content = source.read(name)
                if name == part:
                    assert old.encode() in content
                    content = content.replace(old.encode(), new.encode(), 1)
                target.writestr(name, content)
        return self.raw(buffer.getvalue(), path.suffix[1:])

    def xlsx_with(self, xml):
        """An item table headed ID and X, with these rows below the header."""
        path = self.workbook("xlsx", {"Items": [["ID", "X"]]})
        return self.patched(path, "xl/worksheets/sheet1.xml", "</sheetData>", f"{xml}</sheetData>")

    def ods_with(self, xml):
        """An item table headed ID and X, with these rows below the header."""
        path = self.workbook("ods", {"Items": [["ID", "X"]]})
        path = self.patched(path, "content.xml", "<table:table ", '<table:table xmlns:calcext="urn:calcext" ')
        return self.patched(path, "content.xml", "</table:table>", f"{xml}</table:table>")


def _cells(rows):
    return ((r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value is not None)


def _xlsx(buffer, sheets, hidden, merges):
    with xlsxwriter.Workbook(buffer, {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(*merge, "")
            for row, column, value in _cells(rows):
                if isinstance(value, tuple):
                    sheet.write(row, column, value[0], book.add_format({"num_format": value[1]}))
                else:
                    sheet.write(row, column, value)
            if name in hidden:
                sheet.hide()


def _xls(buffer, sheets, hidden, merges):
    book, dates = xlwt.Workbook(), xlwt.easyxf(num_format_str="d-mmm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for top, left, bottom, right in merges:
            sheet.merge(top, bottom, left, right)
        for row, column, value in _cells(rows):
            if isinstance(value, tuple):
                sheet.write(row, column, value[0], xlwt.easyxf(num_format_str=value[1]))
            elif isinstance(value, datetime.date):
                sheet.write(row, column, value, dates)
            else:
                sheet.write(row, column, value)
    book.save(buffer)


def _ods(buffer, sheets, hidden, merges):
    book = opendocument.OpenDocumentSpreadsheet()
    unseen = style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    spans = {
        (top, left): {"numberrowsspanned": bottom - top + 1, "numbercolumnsspanned": right - left + 1}
        for top, left, bottom, right in merges
    }
    for name, rows in sheets.items():
        sheet = table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        book.spreadsheet.addElement(sheet)
        for r, values in enumerate(rows):
            sheet.addElement(row := table.TableRow())
            for c, value in enumerate(values or [None]):
                row.addElement(cell := table.TableCell(**_ods_value(value), **spans.get((r, c), {})))
                if value is not None:
                    cell.addElement(text.P(text=str(value[0] if isinstance(value, tuple) else value)))
    book.write(buffer)


def _ods_value(value):
    if isinstance(value, tuple):
        plain = _ods_value(value[0])
        is_percentage = "value" in plain and value[1].endswith("%")
        return plain | {"valuetype": "percentage"} if is_percentage else plain
    if isinstance(value, bool):
        return {"valuetype": "boolean", "booleanvalue": str(value).lower()}
    if isinstance(value, int | float):
        return {"valuetype": "float", "value": repr(value)}
    if isinstance(value, datetime.date):
        return {"valuetype": "date", "datevalue": value.isoformat()}
    return {} if value is None else {"valuetype": "string"}


class Reading:
    """Reads tables. `found` holds the diagnostics of the latest reading."""

    def bank(self, items, stimuli=None, encoding=None):
        self.found = []
        return read_bank(Reader(encoding), items, stimuli, self.found)

    def table(self, source, role=Role.ITEMS):
        self.found = []
        return Reader().table(source, role, self.found)

    def values(self, items, encoding=None):
        """The typed values of every named column of a bank that must give no diagnostic. None is missing."""
        bank = self.bank(items, encoding=encoding)
        assert self.found == []
        columns = {key: bank.items.column(key) for key in bank.items.table.index}
        return {key: [v if v == v else None for v in c.values[c.codes].tolist()] for key, c in columns.items()}

    def refusal(self, items, stimuli=None, encoding=None):
        """The one error that a bank must give."""
        assert self.bank(items, stimuli, encoding) is None
        (diagnostic,) = self.found
        return diagnostic


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture
def read():
    return Reading()
