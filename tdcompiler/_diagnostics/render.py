"""Diagnostics as text: `full`, `concise`, `github` and the fields of `json`."""

import re
import unicodedata
from collections.abc import Sequence

import attrs

from tdcompiler._diagnostics.record import Diagnostic, Excerpt, Severity

_COLOURS = {Severity.ERROR: "1;31", Severity.WARNING: "1;33", Severity.NOTE: "1;36"}
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_EXCERPT_WIDTH = 100
_MOST_RELATED = 12


def printable(text: str) -> str:
    """Keep a user's text on one line and from steering the terminal."""
    return _CONTROL.sub(" ", text)


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Lay out rows of cells in columns."""
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(printable(cell) + " " * (w - _width(cell)) for cell, w in zip(row, widths, strict=True)).rstrip()
        for row in rows
    ]


def full(diagnostic: Diagnostic, colour: bool = False) -> str:
    def paint(text: str) -> str:
        return f"\x1b[{_COLOURS[diagnostic.severity]}m{text}\x1b[0m" if colour else text

    lines = [
        f"{paint(f'{diagnostic.severity}[{diagnostic.code}]')}: {printable(diagnostic.message)}",
        f" --> {printable(_place(diagnostic))}",
    ]
    if related := diagnostic._related:
        lines += [f"  {line}" for line in aligned([(r.constraint, *r.summary) for r in related[:_MOST_RELATED]])]
        if len(related) > _MOST_RELATED:
            lines.append(printable(f"  and {', '.join(r.constraint for r in related[_MOST_RELATED:])}"))
    elif diagnostic._excerpt and diagnostic._excerpt.text.strip():
        text, marks = _underlined(diagnostic._excerpt)
        lines += ["  |", f"  | {text}", f"  | {paint(marks)}"]
    if diagnostic.help:
        lines.append(f"  = help: {printable(diagnostic.help)}")
    return "\n".join(lines)


def concise(diagnostic: Diagnostic) -> str:
    line, column = _line_and_column(diagnostic)
    head = f"{diagnostic.path}:{line}:{column}: {diagnostic.severity}[{diagnostic.code}]"
    return printable(f"{head}: {_sentence(diagnostic)}")


def github(diagnostic: Diagnostic) -> str:
    """A workflow command that GitHub Actions shows beside the line."""

    def escape(text: object, special: str) -> str:
        return re.sub(f"[{special}]", lambda found: f"%{ord(found[0]):02X}", printable(str(text)))

    line, column = _line_and_column(diagnostic)
    properties = {"file": diagnostic.path, "line": line, "col": column}
    if span := diagnostic.span:
        properties |= {"endLine": span.end_line, "endColumn": span.end_column}
    properties["title"] = diagnostic.code
    level = "notice" if diagnostic.severity is Severity.NOTE else diagnostic.severity
    listed = ",".join(f"{key}={escape(value, '%:,')}" for key, value in properties.items())
    return f"::{level} {listed}::{escape(_sentence(diagnostic), '%')}"


def fields(record: attrs.AttrsInstance) -> dict[str, object]:
    """The public fields, ready for JSON."""
    return attrs.asdict(record, filter=lambda field, _: not field.name.startswith("_"))


def _line_and_column(diagnostic: Diagnostic) -> tuple[int, int]:
    span = diagnostic.span
    return (span.line, span.column) if span else (diagnostic.row or 1, (diagnostic._column or 0) + 1)


def _sentence(diagnostic: Diagnostic) -> str:
    sheet = f"sheet {diagnostic.sheet}, cell {diagnostic.cell}: " if diagnostic.sheet and diagnostic.cell else ""
    return sheet + diagnostic.message + (f" (help: {diagnostic.help})" if diagnostic.help else "")


def _place(diagnostic: Diagnostic) -> str:
    span = diagnostic.span
    details = [
        f"constraint {diagnostic.constraints[0]}"
        if len(diagnostic.constraints) == 1 and not diagnostic._related
        else None,
        f"sheet {diagnostic.sheet}" if diagnostic.sheet else None,
        f"cell {diagnostic.cell}" if diagnostic.cell else None,
        f"row {diagnostic.row}" if diagnostic.row and not diagnostic.cell else None,
    ]
    place = f"{diagnostic.path}:{span.line}:{span.column}" if span else diagnostic.path
    return f"{place} ({', '.join(filter(None, details))})" if any(details) else place


def _underlined(excerpt: Excerpt) -> tuple[str, str]:
    text, start, end = excerpt
    first = max(0, min(start - _EXCERPT_WIDTH // 3, len(text) - _EXCERPT_WIDTH))
    last = first + _EXCERPT_WIDTH
    before = printable(("..." if first else "") + text[first:start])
    marked = printable(text[start : min(end, last)])
    after = printable(text[end:last] + ("..." if last < len(text) else ""))
    return (before + marked + after).rstrip(), " " * _width(before) + "^" * max(1, _width(marked))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = [c for c in text if not unicodedata.combining(c)]
    wide = [c for c in spacing if unicodedata.east_asian_width(c) in ("W", "F")]
    return len(spacing) + len(wide)
