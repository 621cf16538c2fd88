"""The one record behind every output format."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import attrs

from tdcompiler._diagnostics.remedy import Remedy


class Severity(StrEnum):
    """How much a diagnostic matters. An `ERROR` stops the work, a `WARNING` is a likely mistake, a `NOTE` is advice.

    >>> tdcompiler.Severity.ERROR == "error"
    True
    """

    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@attrs.frozen(order=True)
class Span:
    """A range in a text file, from `line` and `column` to just before `end_line` and `end_column`.

    Lines and columns count characters from 1.

    >>> span = tdcompiler.Span(line=3, column=16, end_line=3, end_column=21)
    >>> span.end_column - span.column
    5
    """

    line: int
    column: int
    end_line: int
    end_column: int


@attrs.frozen
class Fix:
    """A change to a CSV file that mends a diagnostic.

    Attributes:
        title: What the change does, for a menu.
        safe: Whether the text has no other reading. If not, the fix is a guess.
        span: The characters of the file to replace.
        text: What to put there, already quoted for the file.

    >>> fix = tdcompiler.Fix("Write ==", True, tdcompiler.Span(1, 5, 1, 6), "==")
    >>> line = "DOK = 2"
    >>> line[: fix.span.column - 1] + fix.text + line[fix.span.end_column - 1 :]
    'DOK == 2'
    """

    title: str
    safe: bool
    span: Span
    text: str


class Excerpt(NamedTuple):
    """A cell's text and the part of it to underline."""

    text: str
    start: int
    end: int


class Related(NamedTuple):
    """One of the blueprint rows that a diagnostic is about."""

    constraint: str
    row: int
    summary: tuple[str, ...]
    path: str
    span: Span | None


@attrs.frozen(kw_only=True)
class Diagnostic:
    """A mistake or a piece of advice, with its place. `str` of it is what the command line prints.

    Attributes:
        code: The rule's name, which `tdcompiler rule CODE` explains. It stays the same in later versions.
        severity: "error", "warning" or "note".
        message: What is wrong.
        help: What to do about it, if that is known.
        path: The file, or a name such as "<blueprint>" for a table that was given in Python.
        sheet: The sheet, in a workbook.
        row: The row as a spreadsheet numbers it, from 1.
        field: The column's canonical name, such as "CONDITION".
        cell: The cell's address, such as "D3".
        constraints: The IDs of the blueprint rows that are involved.
        span: The characters at fault, in a text file.
        fix: A change to that file that mends it, if one is known.
        remedies: Each `Remedy` that is known to end it, the likeliest first. `help` is written from them.

    >>> rows = [{"TYPE": "Number", "WHAT": "Item", "CONDITION": "DOK = 2", "LB": 1, "UB": 2}]
    >>> found = next(d for d in tdcompiler.lint(rows) if d.severity == "error")
    >>> found.code, found.field, found.help
    ('wrong-operator', 'CONDITION', 'write ==')
    """

    code: str
    severity: Severity
    message: str
    help: str | None = None
    path: str
    sheet: str | None = None
    row: int | None = None
    field: str | None = None
    cell: str | None = None
    constraints: tuple[str, ...] = ()
    span: Span | None = None
    fix: Fix | None = None
    remedies: list[Remedy] = attrs.field(factory=list, hash=False)
    # What the renderers need beyond the public fields.
    _column: int | None = attrs.field(default=None, repr=False)
    _excerpt: Excerpt | None = attrs.field(default=None, repr=False)
    _edit: tuple[int, int, str, bool] | None = attrs.field(default=None, repr=False, eq=False)  # to the excerpt's text
    _related: tuple[Related, ...] = attrs.field(default=(), repr=False)

    def __str__(self) -> str:
        from tdcompiler._diagnostics.render import full

        return full(self)


class UsageError(ValueError):
    """A wrong call. The command line shows this, and no other ValueError, as the user's mistake."""


class BlueprintError(ValueError):
    """The input has errors. `str` of it shows them as the command line does.

    Attributes:
        diagnostics: All the errors, with the warnings and notes.

    >>> try:
    ...     tdcompiler.match("DOC > 1", [{"ID": "a", "DOK": 2}])
    ... except tdcompiler.BlueprintError as error:
    ...     print(error.diagnostics[0].help)
    did you mean DOK?
    """

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n\n".join(str(d) for d in errors(self.diagnostics))


def errors(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [d for d in diagnostics if d.severity is Severity.ERROR]


def in_order(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Sort by file, in order of first appearance, then by row and column."""
    found = list(diagnostics)
    files = {file: n for n, file in enumerate(dict.fromkeys((d.path, d.sheet) for d in found))}
    return sorted(found, key=lambda d: (files[d.path, d.sheet], d.row or 0, d._column or 0))
