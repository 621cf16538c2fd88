"""The one record behind every output format."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

import attrs


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@attrs.frozen(order=True)
class Span:
    """A range in a text file. Lines and columns count characters from 1; the end is exclusive."""

    line: int
    column: int
    end_line: int
    end_column: int


@attrs.frozen
class Fix:
    """Put `text`, already quoted for the file, in the place of `span`. A fix that is not `safe` is a guess."""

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
    """A mistake or a piece of advice, with its place."""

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
    """The input has errors. `diagnostics` holds all of them, with the warnings and notes."""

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
