"""The linter's fixes and remedies as code actions."""

from collections.abc import Iterator, Sequence

from lsprotocol import types

from tdcompiler._diagnostics.record import Diagnostic, Fix
from tdcompiler._diagnostics.remedy import BoundChange, Remedy
from tdcompiler._diagnostics.rule import Edit
from tdcompiler._diagnostics.wording import clip
from tdcompiler._editors.lsp.diagnostics import to_protocol
from tdcompiler._editors.lsp.document import Snapshot
from tdcompiler._editors.lsp.positions import Positions
from tdcompiler._read.delimited import Field

QUICK_FIX = "quickfix"
FIX_ALL = "source.fixAll.tdcompiler"


def code_actions(snapshot: Snapshot, selection: types.Range, only: Sequence[str] | None) -> list[types.CodeAction]:
    """The fixes for the selected lines, and then the one that makes all safe fixes in the file."""
    actions: list[types.CodeAction] = []
    if _is_wanted(QUICK_FIX, only):
        actions += _quick_fixes(snapshot, selection)
    if _is_wanted(FIX_ALL, only) and snapshot.fixed != snapshot.positions.text:
        edit = types.WorkspaceEdit({snapshot.uri: _changes(snapshot.positions, snapshot.fixed)})
        actions.append(types.CodeAction("Make all safe fixes", FIX_ALL, edit=edit))
    return actions


def _is_wanted(kind: str, only: Sequence[str] | None) -> bool:
    """Whether the editor asked for this kind of action. `source.fixAll` includes the kinds below it."""
    if not only:
        return True
    return any(kind == asked or kind.startswith(f"{asked}.") for asked in only)


def _quick_fixes(snapshot: Snapshot, selection: types.Range) -> list[types.CodeAction]:
    """The fixes and remedies in the selected lines, with those under the cursor first."""
    under_cursor = []
    beside_cursor = []
    for diagnostic in snapshot.diagnostics:
        if diagnostic.span is None or diagnostic.path != snapshot.path:
            continue
        where = snapshot.positions.range(diagnostic.span)
        changed_lines = [_line_of(snapshot, change) for remedy in diagnostic.remedies for change in remedy.changes]
        is_in_its_lines = selection.start.line <= where.end.line and where.start.line <= selection.end.line
        if not is_in_its_lines and not any(selection.start.line <= at <= selection.end.line for at in changed_lines):
            continue
        actions = list(_fixes(snapshot, diagnostic))
        actions += [_remedy(snapshot, diagnostic, remedy) for remedy in diagnostic.remedies if _is_an_edit(remedy)]
        if where.start <= selection.start <= where.end:
            under_cursor += actions
        else:
            beside_cursor += actions
    return under_cursor + beside_cursor


def _fixes(snapshot: Snapshot, diagnostic: Diagnostic) -> Iterator[types.CodeAction]:
    """The diagnostic's own fix, and where its cell has further mistakes, one that corrects them all."""
    if diagnostic.fix is None:
        return
    yield _quick_fix(snapshot, diagnostic, diagnostic.fix)
    if not (diagnostic._edit and diagnostic.row and diagnostic._column is not None):
        return
    corrected = snapshot.corrected_cells.get((diagnostic.row, diagnostic._column))
    cell = snapshot.csv.row(diagnostic.row - 1).cells.get(diagnostic.field or "")
    start, end, text, _ = diagnostic._edit
    if cell and corrected and corrected != cell.value[:start] + text + cell.value[end:]:
        title = f"Change the whole cell to {clip(corrected)} (a guess)"
        yield _action(snapshot, diagnostic, title, [_new_text(snapshot, cell, corrected)])


def _is_an_edit(remedy: Remedy) -> bool:
    """Whether all that it changes is in the blueprint."""
    return remedy.forms is None and all(change.row is not None for change in remedy.changes)


def _cell_of(snapshot: Snapshot, change: BoundChange) -> Field:
    assert change.row is not None
    return snapshot.csv.row(change.row - 1).cells[change.field]


def _line_of(snapshot: Snapshot, change: BoundChange) -> int:
    return snapshot.positions.line_of(_cell_of(snapshot, change).start)


def _remedy(snapshot: Snapshot, diagnostic: Diagnostic, remedy: Remedy) -> types.CodeAction:
    edits = [_new_text(snapshot, _cell_of(snapshot, change), change.text or "") for change in remedy.changes]
    words = str(remedy)
    return _action(snapshot, diagnostic, words[0].upper() + words[1:], edits)


def _quick_fix(snapshot: Snapshot, diagnostic: Diagnostic, fix: Fix) -> types.CodeAction:
    edit = types.TextEdit(snapshot.positions.range(fix.span), fix.text)
    title = fix.title if fix.safe else f"{fix.title} (a guess)"
    return _action(snapshot, diagnostic, title, [edit], is_preferred=fix.safe)


def _new_text(snapshot: Snapshot, cell: Field, text: str) -> types.TextEdit:
    where, quoted = snapshot.csv.replacement(cell, Edit(0, len(cell.value), text))
    return types.TextEdit(snapshot.positions.between(*where), quoted)


def _action(
    snapshot: Snapshot, diagnostic: Diagnostic, title: str, edits: list[types.TextEdit], is_preferred: bool = False
) -> types.CodeAction:
    return types.CodeAction(
        title=title,
        kind=QUICK_FIX,
        diagnostics=[to_protocol(snapshot, diagnostic)],
        is_preferred=is_preferred,
        edit=types.WorkspaceEdit({snapshot.uri: edits}),
    )


def _changes(old: Positions, text: str) -> list[types.TextEdit]:
    """An edit for each line that differs, so that the cursor and the line ends stay as they are."""
    new = Positions(text, "utf-32")
    if new.line_count != old.line_count:
        return [types.TextEdit(old.between(0, len(old.text)), text)]
    edits = []
    for line in range(old.line_count):
        if new.line_text(line) != old.line_text(line):
            edits.append(types.TextEdit(old.between(*old.line(line)), new.line_text(line)))
    return edits
