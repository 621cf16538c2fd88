"""Applies the fixes of diagnostics to the text of a CSV file."""

from collections.abc import Callable, Iterable

from tdcompiler._diagnostics.record import Diagnostic, Fix
from tdcompiler._read.delimited import Lines

_MOST_PASSES = 20


def fixed_text(text: str, check: Callable[[str], Iterable[Diagnostic]], unsafe: bool = False) -> tuple[str, int]:
    """The text once no fix is left, and how many were applied. `check` gives the diagnostics of that text alone.

    Mending one mistake can bring the next to light, so the text is checked again after each pass.
    """
    applied = 0
    for _ in range(_MOST_PASSES):
        fixes = [d.fix for d in check(text) if d.fix and (unsafe or d.fix.safe)]
        if not fixes:
            break
        text, made = _apply(text, fixes)
        applied += made
    return text, applied


def _apply(text: str, fixes: list[Fix]) -> tuple[str, int]:
    """Apply those that do not touch an earlier one."""
    lines = Lines(text)
    pieces = []
    copied_to = 0
    applied = 0
    for fix in sorted(fixes, key=lambda fix: fix.span):
        start, end = lines.offsets(fix.span)
        if applied and start <= copied_to:
            continue
        pieces += [text[copied_to:start], fix.text]
        copied_to = end
        applied += 1
    return "".join(pieces) + text[copied_to:], applied
