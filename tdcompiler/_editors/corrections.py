"""The text that each faulty cell of a blueprint should have, once all of its mistakes are corrected."""

from collections import defaultdict
from collections.abc import Iterable

from tdcompiler._diagnostics.record import Diagnostic
from tdcompiler._diagnostics.rule import Edit
from tdcompiler._editors.banks import with_own_checker
from tdcompiler._pipeline import Analysis
from tdcompiler._read.table import Table

_MOST_PASSES = 6

# A row as a spreadsheet numbers it, and a column from 0.
CellPlace = tuple[int, int]


def corrected_cells(analysis: Analysis) -> dict[CellPlace, str]:
    """Correcting one mistake can bring the next to light, so the corrected table is checked again."""
    table = analysis.table
    corrected: dict[CellPlace, str] = {}
    if table is None:
        return corrected
    loaded = with_own_checker(analysis.loaded)
    found = analysis.remarks
    for _ in range(_MOST_PASSES):
        texts = _with_edits_made(found, table)
        if not texts:
            break
        corrected |= texts
        table = table.with_cells({(table.record_at(row), column): text for (row, column), text in texts.items()})
        found = []
        loaded.check(table, analysis.sources, found)
    return corrected


def _with_edits_made(diagnostics: Iterable[Diagnostic], table: Table) -> dict[CellPlace, str]:
    """The cells of the table's records that have edits, each with its new text."""
    edits_of: defaultdict[CellPlace, list[Edit]] = defaultdict(list)
    for found in diagnostics:
        is_in_table = (found.path, found.sheet) == (table.grid.path, table.grid.sheet)
        if found._edit and found.constraints and is_in_table and found.row and found._column is not None:
            edits_of[found.row, found._column].append(Edit(*found._edit))
    return {
        (row, column): _edited(table.cell(table.record_at(row), column), edits)
        for (row, column), edits in edits_of.items()
    }


def _edited(text: str, edits: list[Edit]) -> str:
    """The edits are made from right to left. One that touches another is left for the next pass."""
    edited_from = len(text) + 1
    for edit in sorted(edits, reverse=True):
        if edit.end < edited_from:
            text = text[: edit.start] + edit.text + text[edit.end :]
            edited_from = edit.start
    return text
