"""A copy of a blueprint as a workbook, with its faulty cells coloured and commented."""

from collections.abc import Sequence

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.record import Diagnostic, Severity
from tdcompiler._diagnostics.render import printable
from tdcompiler._diagnostics.wording import clip
from tdcompiler._files import StrPath
from tdcompiler._read.table import Table
from tdcompiler._read.text import keeps_spelling, to_number
from tdcompiler._spreadsheet import Cell, write_sheet, writing_workbook

_COLOURS = {Severity.ERROR: "#FFC7CE", Severity.WARNING: "#FFEB9C", Severity.NOTE: "#DDEBF7"}
_MATCHES = "MATCHES"
_LONGEST_COMMENT = 4000


def annotate(path: StrPath, table: Table, blueprint: Blueprint | None, diagnostics: Sequence[Diagnostic]) -> None:
    """Messages about other files, or about no one row, go on a second sheet."""
    grid = table.grid
    at_cell: dict[tuple[int, int], list[Diagnostic]] = {}
    elsewhere = []
    for diagnostic in diagnostics:
        if (diagnostic.path, diagnostic.sheet) != (grid.path, grid.sheet) or diagnostic.row is None:
            elsewhere.append(diagnostic)
            continue
        at_cell.setdefault((diagnostic.row - 1, diagnostic._column or 0), []).append(diagnostic)
        for other in diagnostic._related:
            if other.path == grid.path and other.row != diagnostic.row and other.constraint in diagnostic.constraints:
                at_cell.setdefault((other.row - 1, 0), []).append(diagnostic)
    worst = {cell: min((d.severity for d in found), key=list(Severity).index) for cell, found in at_cell.items()}
    with writing_workbook(path) as workbook:
        colours = {cell: _COLOURS[severity] for cell, severity in worst.items()}
        sheet = write_sheet(workbook, "Blueprint", _copy(table, blueprint), table.header_row, colours)
        for (row, column), found in at_cell.items():
            text = "\n\n".join(map(_comment, found))[:_LONGEST_COMMENT]
            size = {"width": 380, "height": min(40 + 17 * (len(text) // 50 + text.count("\n")), 600)}
            sheet.write_comment(row, column, text, size | {"author": "tdcompiler", "font_size": 10})
        if elsewhere:
            lines = [[d.severity.value, d.path, d.cell or "", d.message, d.help or ""] for d in elsewhere]
            write_sheet(workbook, "Other messages", [["Severity", "File", "Cell", "Message", "Help"], *lines])


def _copy(table: Table, blueprint: Blueprint | None) -> list[list[Cell]]:
    """The cells as they are, and a column for the number of units that each row matches."""
    width = max(map(len, table.grid.rows))
    counted = table.index.get(_MATCHES, width)
    # The column is reused only where an earlier annotation made it.
    if counted != width - 1 or not all(cell.isdigit() or not cell for cell in table.cells(counted)):
        counted = width
    rows: list[list[Cell]] = [[*row, *[""] * (counted + 1 - len(row))] for row in table.grid.rows]
    rows[table.header_row] = [*table.names, *[""] * (counted + 1 - len(table.names))]
    for record in range(len(table)):
        row = rows[table.grid_row(record)]
        row[counted] = ""
        for at in (table.index[name] for name in ("LB", "UB") if name in table.index):
            value = to_number(text := table.cell(record, at).strip(), table.uses_decimal_commas)
            if value is not None and keeps_spelling(value, text):
                row[at] = value
    rows[table.header_row][counted] = _MATCHES
    for constraint in blueprint.constraints if blueprint else ():
        if constraint.record is not None and constraint.matches is not None:
            rows[table.grid_row(constraint.record)][counted] = constraint.matches
    return rows


def _comment(diagnostic: Diagnostic) -> str:
    lines = [f"{diagnostic.severity.title()}: {diagnostic.message}", diagnostic.help and f"Help: {diagnostic.help}"]
    return "\n".join(printable(clip(line, 1000)) for line in lines if line) + f"\n({diagnostic.code})"
