"""The linter's diagnostics in the protocol's terms.

All are shown in the blueprint. Those of the bank and the settings stand at its header, with a link to their own
file, which may be a workbook and is seldom open.
"""

from pathlib import Path

from lsprotocol import types

from tdcompiler._diagnostics.record import Diagnostic, Severity, Span
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.lsp.document import Snapshot
from tdcompiler._editors.places import place_of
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


def to_publish(snapshot: Snapshot) -> list[types.Diagnostic]:
    """All that the editor is to show for a snapshot."""
    found = snapshot.diagnostics
    if len(found) > _MOST_SHOWN:
        found = sorted(found, key=lambda diagnostic: _SEVERITIES[diagnostic.severity])
    shown = [to_protocol(snapshot, diagnostic) for diagnostic in found[:_MOST_SHOWN]]
    hidden = len(found) - len(shown)
    if hidden:
        shown.append(_information(snapshot, f"not shown: {count(hidden, 'more message')}; tdcompiler lint lists all"))
    if snapshot.bank.sources.options.bank.items is None and not snapshot.bank.faults:
        shown.append(_information(snapshot, _NO_BANK, MISSING_TABLE.code))
    return shown


def failure(problem: Exception) -> types.Diagnostic:
    """The one diagnostic of a check that broke down, so that the file does not pass for sound."""
    message = f"this file was not checked, because of a fault in tdcompiler: {problem!r}"
    return types.Diagnostic(_whole_line(0), message, types.DiagnosticSeverity.Error, source=SOURCE)


def to_protocol(snapshot: Snapshot, diagnostic: Diagnostic) -> types.Diagnostic:
    message = diagnostic.message
    if diagnostic.help:
        message += f"\nhelp: {diagnostic.help}"
    links = _links_to_other_rows(snapshot, diagnostic)
    if diagnostic.path != snapshot.path:
        place = place_of(diagnostic)
        message = f"{place}: {message}"
        location = _location(snapshot, diagnostic.path, diagnostic.span, diagnostic.row)
        links.insert(0, types.DiagnosticRelatedInformation(location, place))
    return types.Diagnostic(
        range=_range(snapshot, diagnostic),
        message=message,
        severity=_SEVERITIES[diagnostic.severity],
        code=diagnostic.code,
        source=SOURCE,
        related_information=links or None,
    )


def _range(snapshot: Snapshot, diagnostic: Diagnostic) -> types.Range:
    if diagnostic.path == snapshot.path and diagnostic.span:
        return snapshot.positions.range(diagnostic.span)
    return snapshot.positions.between(*snapshot.csv.header)


def _information(snapshot: Snapshot, message: str, code: str | None = None) -> types.Diagnostic:
    header = snapshot.positions.between(*snapshot.csv.header)
    return types.Diagnostic(header, message, types.DiagnosticSeverity.Information, code, source=SOURCE)


def _links_to_other_rows(snapshot: Snapshot, diagnostic: Diagnostic) -> list[types.DiagnosticRelatedInformation]:
    links = []
    for other in diagnostic._related[: _MOST_LINKS + 1]:
        if other.path == diagnostic.path and other.row == diagnostic.row:
            continue
        text = "  ".join(cell for cell in (other.constraint, *other.summary) if cell)
        links.append(types.DiagnosticRelatedInformation(_location(snapshot, other.path, other.span, other.row), text))
    return links


def _location(snapshot: Snapshot, path: str, span: Span | None, row: int | None) -> types.Location:
    """The target of a link. In another file it is a whole line, as the editor may decode that file differently."""
    if path == snapshot.path and span:
        return types.Location(snapshot.uri, snapshot.positions.range(span))
    line = span.line if span else row or 1
    return types.Location(Path(path).resolve().as_uri(), _whole_line(line - 1))


def _whole_line(line: int) -> types.Range:
    return types.Range(types.Position(line, 0), types.Position(line + 1, 0))
