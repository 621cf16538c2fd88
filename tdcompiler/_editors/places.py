"""Where a diagnostic is, in a spreadsheet's terms."""

from pathlib import PurePath

from tdcompiler._diagnostics.record import Diagnostic


def place_of(diagnostic: Diagnostic, with_file: bool = True) -> str:
    """Word a diagnostic's place, as in "bank.xlsx, sheet Items, cell A4"."""
    parts = []
    if with_file and not diagnostic.path.startswith("<"):
        parts.append(PurePath(diagnostic.path).name)
        if diagnostic.sheet:
            parts.append(f"sheet {diagnostic.sheet}")
    if diagnostic.cell:
        parts.append(f"cell {diagnostic.cell}")
    elif diagnostic.row:
        parts.append(f"row {diagnostic.row}")
    return ", ".join(parts)
