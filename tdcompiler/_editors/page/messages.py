"""Diagnostics as the page shows them."""

from tdcompiler._diagnostics.record import Diagnostic, Excerpt
from tdcompiler._editors.places import place_of
from tdcompiler._read.table import Grid

Json = dict[str, object]

_BEFORE_MARK = 60  # characters of a long cell that are shown
_MARKED = 200
_AFTER_MARK = 60
_MOST_LISTED = 12


def message(diagnostic: Diagnostic, grid: Grid | None) -> Json:
    """A diagnostic as JSON. `grid` is the blueprint's. Rows count from 1, as in a spreadsheet, and columns from 0."""
    is_in_grid = lies_in(diagnostic, grid)
    related = diagnostic._related
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "help": diagnostic.help,
        "place": place_of(diagnostic, with_file=not is_in_grid),
        "row": diagnostic.row if is_in_grid else None,
        "column": diagnostic._column if is_in_grid else None,
        "rows": rows_together(diagnostic, grid),
        "listed": [[row.constraint, *row.summary] for row in related[:_MOST_LISTED]],
        "unlisted": len(related[_MOST_LISTED:]),
        "excerpt": _pieces(diagnostic._excerpt) if diagnostic._excerpt and not related else None,
        "corrected": _corrected(diagnostic),
    }


def lies_in(diagnostic: Diagnostic, grid: Grid | None) -> bool:
    if grid is None or diagnostic.row is None:
        return False
    return (diagnostic.path, diagnostic.sheet) == (grid.path, grid.sheet)


def rows_together(diagnostic: Diagnostic, grid: Grid | None) -> list[int]:
    """The rows of the blueprint that a diagnostic is about, if they are several."""
    if grid is None:
        return []
    # The bounds in a stimulus table are related too, and may be in the same file, but have no constraint ID.
    named = set(diagnostic.constraints)
    return [row.row for row in diagnostic._related if row.path == grid.path and row.constraint in named]


def _pieces(excerpt: Excerpt) -> tuple[str, str, str] | None:
    """The text before the fault, the fault, and the text after it."""
    if not excerpt.text.strip():
        return None
    before = excerpt.text[: excerpt.start]
    if len(before) > _BEFORE_MARK:
        before = "…" + before[-_BEFORE_MARK:]
    marked = excerpt.text[excerpt.start : excerpt.end]
    return before, shortened(marked, _MARKED), shortened(excerpt.text[excerpt.end :], _AFTER_MARK)


def _corrected(diagnostic: Diagnostic) -> str | None:
    """The whole cell as it should be. Where a CSV file lacks quotation marks, it is the text for that file."""
    if diagnostic._edit and diagnostic._excerpt:
        start, end, replacement, _ = diagnostic._edit
        text = diagnostic._excerpt.text
        return text[:start] + replacement + text[end:]
    return diagnostic.fix.text if diagnostic.fix else None


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else text[:most] + "…"
