"""The number of matching units, after each condition."""

from lsprotocol import types

from tdcompiler._editors.lsp.document import Snapshot


def inlay_hints(snapshot: Snapshot, shown: types.Range) -> list[types.InlayHint]:
    if snapshot.analysis.blueprint is None:  # every row would be evaluated anew at each key, until the cell is closed
        return []
    hints = []
    for row in snapshot.csv.rows(shown.start.line, shown.end.line):
        field = row.cells.get("CONDITION")
        if field is None:
            continue
        position = snapshot.positions.position(field.end)
        if not shown.start <= position <= shown.end:
            continue
        matches = snapshot.matches(row)
        if matches:
            # Without brackets, `PTBIS < 0.2` and its 7 items read as "0.27 items": the padding is a hair's width.
            hints.append(types.InlayHint(position, f"({matches.label})", padding_left=True))
    return hints
