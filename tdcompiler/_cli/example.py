"""`tdcompiler example`."""

import csv
import datetime
import io
import re
from argparse import Namespace
from pathlib import Path

from tdcompiler._cli.show import say
from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import replacing
from tdcompiler._read.text import to_number
from tdcompiler._spreadsheet import write_sheet

_EXAMPLES = Path(__file__).parents[1] / "_examples"
_DESCRIPTIONS = {
    "math": "a mathematics bank, in TestDesign's three tables",
    "reading": "a reading bank with passages",
    "export": "a bank as a programme exports it: one sheet with IDs, attributes and IRT parameters",
    "multistage": "a blueprint for a multistage test",
    "licensure": "a licensure exam with pretest items, enemy pairs and last year's form to match",
}
_EXPORT = Path("export", "items.csv")  # kept as text, and written as a workbook
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def run(arguments: Namespace) -> int:
    folder = Path(arguments.folder)
    files = {folder / name: content for name, content in _example_files().items()}
    for path, content in files.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != content):
            raise UsageError(f"{path} exists and would be overwritten: choose another folder")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(content)
    for name, description in _DESCRIPTIONS.items():
        if (_EXAMPLES / name).is_dir():
            say(f"Wrote {folder / name}: {description}")
    say(f"Next: tdcompiler assemble {folder / 'math' / 'constraints.csv'} --max-info -1,0,1")
    return 0


def _example_files() -> dict[Path, bytes]:
    """The content of each file, by its path within the folder."""
    sources = [file for name in _DESCRIPTIONS for file in sorted((_EXAMPLES / name).glob("*.*"))]
    files = {file.relative_to(_EXAMPLES): file.read_bytes() for file in sources}
    files[_EXPORT.with_suffix(".xlsx")] = _as_workbook(files.pop(_EXPORT).decode())
    return files


def _as_workbook(text: str) -> bytes:
    """One sheet, with numbers and dates in cells of those types. The bytes are the same each time."""
    import xlsxwriter

    rows = list(csv.reader(text.splitlines()))
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": datetime.datetime(2024, 9, 1)})
        sheet = write_sheet(workbook, "Item Export", [list(map(_number_or_text, row)) for row in rows])
        as_date = workbook.add_format({"num_format": "yyyy-mm-dd"})
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if _DATE.fullmatch(cell):
                    sheet.write_datetime(row, column, datetime.date.fromisoformat(cell), as_date)
    return content.getvalue()


def _number_or_text(cell: str) -> float | str:
    number = to_number(cell)
    return cell if number is None else number
