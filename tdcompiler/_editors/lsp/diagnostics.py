"""The linter's diagnostics in the protocol's terms.

All are shown in the blueprint. Those of the bank and the settings stand at its header, with a link to their own
file, which may be a workbook and is seldom open.
"""

from pathlib import Path

from lsprotocol import types

from tdcompiler._diagnostics.record import Diagnostic, Severity, Span
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._irt.lazy_pool import MISSING_TABLE
from tdcompiler._project import SETTINGS

SOURCE = "tdcompiler"
_MOST_SHOWN = 1000
_MOST_LINKS = 50
_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.NOTE: types.DiagnosticSeverity.Hint,
}
_NO_BANK = (
    "no item table was found, so columns, values and counts are not checked\n"
    f"help: save it beside this file as items.csv, or name it in {SETTINGS}"
)


def published(draft: Draft) -> list[types.Diagnostic]:
    found = draft.diagnostics
    shown = found if len(found) <= _MOST_SHOWN else sorted(found, key=lambda d: _SEVERITIES[d.severity])[:_MOST_SHOWN]
    result = [converted(draft, diagnostic) for diagnostic in shown]
    if hidden := len(found) - len(shown):
        result.append(_information(draft, f"not shown: {count(hidden, 'more message')}; tdcompiler lint lists all"))
    if draft.bank.sources.items is None and not draft.bank.faults:
        result.append(_information(draft, _NO_BANK, MISSING_TABLE.code))
    return result


def failure(problem: Exception) -> types.Diagnostic:
    """Stands in for the diagnostics of a check that broke down, so that the file does not pass for sound."""
    message = f"this file was not checked, because of a fault in tdcompiler: {problem!r}"
    return types.Diagnostic(_line(0), message, types.DiagnosticSeverity.Error, source=SOURCE)


def converted(draft: Draft, diagnostic: Diagnostic) -> types.Diagnostic:
    message = diagnostic.message + (f"\nhelp: {diagnostic.help}" if diagnostic.help else "")
    links = [
        _link(draft, row.path, row.span, row.row, "  ".join(filter(None, (row.constraint, *row.summary))))
        for row in diagnostic._related[: _MOST_LINKS + 1]
        if (row.path, row.row) != (diagnostic.path, diagnostic.row)
    ]
    if diagnostic.path != draft.path:
        place = _place(diagnostic)
        message = f"{place}: {message}"
        links.insert(0, _link(draft, diagnostic.path, diagnostic.span, diagnostic.row, place))
    return types.Diagnostic(
        range=range_of(draft, diagnostic),
        message=message,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source=SOURCE,
        related_information=links or None,
    )


def range_of(draft: Draft, diagnostic: Diagnostic) -> types.Range:
    if diagnostic.path == draft.path and diagnostic.span:
        return draft.positions.range(diagnostic.span)
    return draft.positions.between(*draft.sheet.header)


def _information(draft: Draft, message: str, code: str | None = None) -> types.Diagnostic:
    header = draft.positions.between(*draft.sheet.header)
    return types.Diagnostic(header, message, types.DiagnosticSeverity.Information, code, source=SOURCE)


def _place(diagnostic: Diagnostic) -> str:
    sheet, cell, row = diagnostic.sheet, diagnostic.cell, diagnostic.row
    details = f"sheet {sheet}" if sheet else "", f"cell {cell}" if cell else f"row {row}" if row else ""
    return ", ".join(filter(None, [Path(diagnostic.path).name, *details]))


def _link(draft: Draft, path: str, span: Span | None, row: int | None, text: str) -> types.DiagnosticRelatedInformation:
    if path == draft.path and span:
        return types.DiagnosticRelatedInformation(types.Location(draft.uri, draft.positions.range(span)), text)
    line = (span.line if span else row or 1) - 1
    return types.DiagnosticRelatedInformation(types.Location(Path(path).resolve().as_uri(), _line(line)), text)


def _line(line: int) -> types.Range:
    return types.Range(types.Position(line, 0), types.Position(line + 1, 0))
