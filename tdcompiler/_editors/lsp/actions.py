"""The linter's fixes as code actions."""

from collections.abc import Iterator, Sequence

from lsprotocol import types

from tdcompiler._editors.lsp.diagnostics import converted
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.positions import Positions

QUICK_FIX = "quickfix"
FIX_ALL = "source.fixAll.tdcompiler"


def code_actions(draft: Draft, selection: types.Range, only: Sequence[str] | None) -> list[types.CodeAction]:
    """The fixes for the selected lines, and then the one that makes all safe fixes in the file."""

    def wanted(kind: str) -> bool:
        return not only or any(f"{kind}.".startswith(f"{asked}.") for asked in only)

    actions = list(_quick_fixes(draft, selection)) if wanted(QUICK_FIX) else []
    if wanted(FIX_ALL) and (edits := _changes(draft.positions, draft.fixed)):
        edit = types.WorkspaceEdit({draft.uri: edits})
        actions.append(types.CodeAction("Make all safe fixes", FIX_ALL, edit=edit))
    return actions


def _quick_fixes(draft: Draft, selection: types.Range) -> Iterator[types.CodeAction]:
    here = []
    for diagnostic in draft.diagnostics:
        fix, span = diagnostic.fix, diagnostic.span
        is_selected = span and span.line - 1 <= selection.end.line and selection.start.line <= span.end_line - 1
        if fix and is_selected and diagnostic.path == draft.path:
            here.append((converted(draft, diagnostic), fix))
    here.sort(key=lambda pair: not pair[0].range.start <= selection.start <= pair[0].range.end)
    for shown, fix in here:
        yield types.CodeAction(
            title=fix.title if fix.safe else f"{fix.title} (a guess)",
            kind=QUICK_FIX,
            diagnostics=[shown],
            is_preferred=fix.safe,
            edit=types.WorkspaceEdit({draft.uri: [types.TextEdit(draft.positions.range(fix.span), fix.text)]}),
        )


def _changes(old: Positions, text: str) -> list[types.TextEdit]:
    """An edit for each line that differs, so that the cursor and the line ends stay as they are."""
    if text == old.text:
        return []
    new = Positions(text, "utf-32")
    if len(new.lines.starts) != len(old.lines.starts):
        return [types.TextEdit(old.between(0, len(old.text)), text)]
    lines = ((old.line(n), text[slice(*new.line(n))]) for n in range(len(old.lines.starts)))
    return [types.TextEdit(old.between(*where), line) for where, line in lines if old.text[slice(*where)] != line]
