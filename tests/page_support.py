"""What the tests of the live page share."""

import csv
import io

import openpyxl

from tdcompiler._editors.page.saves import SaveWatcher
from tdcompiler._project import sources_for


def typed(**options):
    """A request as the page sends it. An option is the text of its one box, or else its rows of texts."""
    return {"fields": {name: rows if isinstance(rows, list) else [[str(rows)]] for name, rows in options.items()}}


def watcher_of(blueprint, **options):
    """A watcher as `tdcompiler watch` makes it, with these options on the command line."""
    return SaveWatcher(str(blueprint), lambda path, typed: sources_for(path, "assemble", {**options, **typed}))


def workbook(*tables, change=("", "")):
    """The bytes of a workbook with a sheet for each CSV file. `change` replaces some text in the first."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for table in tables:
        text = table.read_text(encoding="utf-8")
        sheet = book.create_sheet(table.stem)
        for row in csv.reader(io.StringIO(text.replace(*change) if table is tables[0] else text)):
            sheet.append(row)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
