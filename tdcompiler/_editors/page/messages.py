"""Diagnostics and errors as the page shows them: with the labels of its fields for the command line's flags."""

import re
import traceback

from tdcompiler._diagnostics.record import BlueprintError, Diagnostic, Excerpt, UsageError, errors
from tdcompiler._diagnostics.remedy import Remedy
from tdcompiler._editors.places import place_of
from tdcompiler._options.errors import OptionError
from tdcompiler._options.job import OPTIONS, options_of
from tdcompiler._pipeline import Analysis
from tdcompiler._read.delimited import cell_name
from tdcompiler._read.table import Grid
from tdcompiler._solve.solvers.solver import SolverError

Json = dict[str, object]

_BEFORE_MARK = 60  # characters of a long cell that are shown
_MARKED = 200
_AFTER_MARK = 60
_MOST_LISTED = 12
_FLAG = re.compile(r"(?<![\w-])--[a-z]+(?:-[a-z]+)*")
_NAME_OF_FLAG = {option.flag: option.name for option in options_of("assemble")}


def message(diagnostic: Diagnostic, analysis: Analysis) -> Json:
    """A diagnostic as JSON. Rows count from 1, as in a spreadsheet, and columns from 0."""
    grid = None if analysis.table is None else analysis.table.grid
    is_in_grid = lies_in(diagnostic, grid)
    related = diagnostic._related
    remarks, other_advice = _split_help(diagnostic)
    return {
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": with_labels(diagnostic.message),
        "help": with_labels(other_advice),
        "remedies": [_remedy(remedy, remarks.get(remedy), analysis) for remedy in diagnostic.remedies],
        "place": place_of(diagnostic, with_file=not is_in_grid),
        "row": diagnostic.row if is_in_grid else None,
        "column": diagnostic._column if is_in_grid else None,
        "rows": rows_together(diagnostic, grid),
        "listed": [[with_labels(row.constraint), *row.summary] for row in related[:_MOST_LISTED]],
        "unlisted": len(related[_MOST_LISTED:]),
        "excerpt": _pieces(diagnostic._excerpt) if diagnostic._excerpt and not related else None,
        "corrected": _corrected(diagnostic),
    }


def error_message(problem: Exception) -> str:
    """What to tell the user about an exception. One that nothing should have raised is also printed in full."""
    if isinstance(problem, OptionError):
        return problem.worded(_label_of)
    if isinstance(problem, BlueprintError):
        return with_labels(errors(problem.diagnostics)[0].message)
    if isinstance(problem, UsageError | SolverError | OSError):
        return with_labels(str(problem))
    if isinstance(problem, MemoryError):
        return "there is not enough memory for this input"
    traceback.print_exception(problem)
    return f"this is a fault in tdcompiler, and the terminal has the details: {problem!r}"


def with_labels(text: str) -> str:
    """The text with the label of its field in the place of each flag, such as `--max-use`."""

    def label(flag: re.Match[str]) -> str:
        return _label_of(_NAME_OF_FLAG[flag[0]]) if flag[0] in _NAME_OF_FLAG else flag[0]

    return _FLAG.sub(label, text)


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


def _label_of(option_name: str) -> str:
    return f"“{OPTIONS[option_name].label}”"


def _split_help(diagnostic: Diagnostic) -> tuple[dict[Remedy, str | None], str]:
    """The help starts with the remedies, which are shown by themselves. Gives its remark on each, and the rest."""
    rest = diagnostic.help or ""
    remarks = {}
    for remedy in diagnostic.remedies:
        if start := re.match(rf"(?:or )?{re.escape(str(remedy))}(?: \(([^()]*)\))?(?:[,.] |$)", rest):
            remarks[remedy] = start[1]
            rest = rest[start.end() :]
    return remarks, rest


def _remedy(remedy: Remedy, remark: str | None, analysis: Analysis) -> Json:
    """A remedy in words, with the text for each cell that it changes."""
    columns = analysis.blueprint.columns if analysis.blueprint else {}
    edits = []
    for change in remedy.changes:
        column = columns.get(change.field)
        if change.row is not None and column is not None:
            place = f"cell {cell_name(change.row - 1, column)}"
            edits.append({"place": place, "row": change.row, "column": column, "text": change.text, "rows": []})
    promise = "The solver has found forms with this." if remedy.gives_forms else "Checked by counting only."
    return {"words": f"{remedy} ({remark})" if remark else str(remedy), "edits": edits, "promise": promise}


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
