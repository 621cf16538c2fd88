"""Writes .xlsx workbooks in which text stays text: nothing becomes a formula, a link or a date."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from tdcompiler._diagnostics.record import UsageError
from tdcompiler._files import StrPath, replacing

Cell = str | float
_LONGEST_CELL = 32_767
_WIDEST = 60


@contextmanager
def writing_workbook(path: StrPath) -> Iterator[Any]:
    import xlsxwriter

    with replacing(path) as file:
        workbook = xlsxwriter.Workbook(file, {"in_memory": True})
        yield workbook
        workbook.close()


def write_sheet(
    workbook: Any,
    name: str,
    rows: Sequence[Sequence[Cell]],
    header_row: int = 0,
    colours: Mapping[tuple[int, int], str] | None = None,
) -> Any:
    """Add a sheet. `colours` gives the background of some cells, by row and column."""
    sheet = workbook.add_worksheet(name)
    formats: dict[tuple[bool, bool, str | None], Any] = {}
    widths: dict[int, int] = {}
    for r, row in enumerate(rows):
        for c, cell in enumerate(row):
            is_text, colour = isinstance(cell, str), (colours or {}).get((r, c))
            if (key := (is_text, r == header_row, colour)) not in formats:
                look = {"num_format": "@" if is_text else "General", "bold": r == header_row}
                formats[key] = workbook.add_format(look | ({"bg_color": colour} if colour else {}))
            if not isinstance(cell, str):
                failed = sheet.write_number(r, c, cell, formats[key])
            elif cell.startswith("<r>") and cell.endswith("</r>") and len(cell) <= _LONGEST_CELL:
                # XlsxWriter would copy such a text into the file as markup.
                failed = sheet.write_rich_string(r, c, cell[0], cell[1], cell[2:], formats[key])
            else:
                failed = (
                    sheet.write_string(r, c, cell, formats[key]) if cell else sheet.write_blank(r, c, "", formats[key])
                )
            if failed:
                raise UsageError(
                    f"row {r + 1} does not fit in a workbook, whose cells hold {_LONGEST_CELL:,} characters"
                )
            if r >= header_row:
                widths[c] = max(widths.get(c, 6), min(len(str(cell)) + 2, _WIDEST))
    for c, width in widths.items():
        sheet.set_column(c, c, width)
    sheet.freeze_panes(header_row + 1, 0)
    return sheet
