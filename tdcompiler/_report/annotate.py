"""A copy of a blueprint as a workbook, with its faulty cells coloured and commented."""

from collections.abc import Sequence

from tdcompiler._blueprint.blueprint import Blueprint
from tdcompiler._diagnostics.record import Diagnostic, Severity
from tdcompiler._diagnostics.render import printable
from tdcompiler._diagnostics.wording import clip
from tdcompiler._files import StrPath
from tdcompiler._read.table import Table
from tdcompiler._read.text import keeps_spelling, to_number
from tdcompiler._spreadsheet import CellNote, CellValue, write_sheet, writing_workbook

# From the gravest down.
_COLOURS = {Severity.ERROR: "#FFC7CE", Severity.WARNING: "#FFEB9C", Severity.NOTE: "#DDEBF7"}
_MATCHES = "MATCHES"
_LONGEST_COMMENT = 4000

# A row and a column of the sheet, both counted from 0.
Place = tuple[int, int]


def annotate(path: StrPath, table: Table, blueprint: Blueprint | None, diagnostics: Sequence[Diagnostic]) -> None:
    """Messages about other files, or about no one row, go on a second sheet."""
    at_cell: dict[Place, list[Diagnostic]] = {}
    elsewhere = []
    for diagnostic in diagnostics:
        places = _places(diagnostic, table)
        for place in places:
            at_cell.setdefault(place, []).append(diagnostic)
        if not places:
            elsewhere.append(diagnostic)
    notes = {place: _note(found) for place, found in at_cell.items()}
    with writing_workbook(path) as workbook:
        write_sheet(workbook, "Blueprint", _copy(table, blueprint), table.header_row, notes)
        if elsewhere:
            header = ["Severity", "File", "Cell", "Message", "Help"]
            write_sheet(workbook, "Other messages", [header, *map(_message_row, elsewhere)])


def _places(diagnostic: Diagnostic, table: Table) -> list[Place]:
    """A diagnostic's cell, and the first cell of each other row in it. Empty if it is about no row of this table."""
    grid = table.grid
    if (diagnostic.path, diagnostic.sheet) != (grid.path, grid.sheet) or diagnostic.row is None:
        return []
    places = [(diagnostic.row - 1, diagnostic._column or 0)]
    for other in diagnostic._related:
        if other.path == grid.path and other.row != diagnostic.row and other.constraint in diagnostic.constraints:
            places.append((other.row - 1, 0))
    return places


def _note(diagnostics: Sequence[Diagnostic]) -> CellNote:
    """The colour of the gravest of one cell's diagnostics, and the text of all."""
    severities = {diagnostic.severity for diagnostic in diagnostics}
    colour = next(colour for severity, colour in _COLOURS.items() if severity in severities)
    return CellNote(colour, "\n\n".join(map(_comment, diagnostics))[:_LONGEST_COMMENT])


def _copy(table: Table, blueprint: Blueprint | None) -> list[list[CellValue]]:
    """The cells as they are, and a column for the number of units that each row matches."""
    matches_column = _matches_column(table)
    bound_columns = [table.index[name] for name in ("LB", "UB") if name in table.index]
    rows = [_padded(row, matches_column + 1) for row in table.grid.rows]
    rows[table.header_row] = _padded(table.names, matches_column + 1)
    rows[table.header_row][matches_column] = _MATCHES
    for record in range(len(table)):
        row = rows[table.grid_row(record)]
        row[matches_column] = ""
        for column in bound_columns:
            text = table.cell(record, column).strip()
            value = to_number(text, table.uses_decimal_commas)
            if value is not None and keeps_spelling(value, text):
                row[column] = value
    if blueprint:
        for constraint in blueprint.constraints:
            if constraint.record is not None and constraint.matches is not None:
                rows[table.grid_row(constraint.record)][matches_column] = constraint.matches
    return rows


def _matches_column(table: Table) -> int:
    """A new last column, or the one that an earlier annotation made."""
    last = max(map(len, table.grid.rows)) - 1
    is_ours = table.index.get(_MATCHES) == last and all(cell.isdigit() or not cell for cell in table.cells(last))
    return last if is_ours else last + 1


def _padded(cells: Sequence[str], width: int) -> list[CellValue]:
    return [*cells, *[""] * (width - len(cells))]


def _comment(diagnostic: Diagnostic) -> str:
    lines = [f"{diagnostic.severity.title()}: {diagnostic.message}"]
    if diagnostic.help:
        lines.append(f"Help: {diagnostic.help}")
    lines.append(f"({diagnostic.code})")
    return "\n".join(printable(clip(line, 1000)) for line in lines)


def _message_row(diagnostic: Diagnostic) -> list[str]:
    severity = diagnostic.severity.value
    return [severity, diagnostic.path, diagnostic.cell or "", diagnostic.message, diagnostic.help or ""]
