"""Headers such as `% Correct` or `Time (s)`, which a condition must put between backticks."""

import re

from tdcompiler._diagnostics.rule import Edit, Finding, Refusal
from tdcompiler._diagnostics.wording import clip
from tdcompiler._expr.names import UNKNOWN_COLUMN, Scope
from tdcompiler._parse.nodes import Call, Node
from tdcompiler._parse.parser import parse
from tdcompiler._parse.syntax_errors import SYNTAX, UNBALANCED

_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|`[^`]*+`""", re.DOTALL)
_BEFORE_OPERATOR = r"(?=\s*+(?:[<>+*/)]|[=!]=|%in%))"
_LONGEST = 10_000


def parse_in_scope(text: str, scope: Scope) -> Node | None:
    """As `parse`, but a header that lacks its backticks is blamed as that. Raises Refusal."""
    if "#" in text and (finding := _header_as_comment(text, scope)):  # `# Words > 3` would parse, as a comment
        raise Refusal(finding)
    try:
        return parse(text)
    except Refusal as refusal:
        if refusal.finding.rule not in (SYNTAX, UNBALANCED):
            raise
        raise Refusal(_header_at_fault(text, scope, refusal.finding) or refusal.finding) from None


def header_as_call(call: Call, scope: Scope) -> Finding | None:
    """`Time (s)`, which parses as a call of an unknown function."""
    for header in _headers(scope):
        if "".join(header.split()).casefold() == "".join(str(call).split()).casefold():
            assert scope.units is not None
            edit = Edit(*call.span, f"`{header}`")
            advice = f"put that column's header between backticks: {clip(edit.text)}"
            return UNKNOWN_COLUMN(call.span, noun=scope.units.noun, name=clip(call.function), help=advice, edit=edit)
    return None


def _headers(scope: Scope) -> list[str]:
    """The longest comes first, as it may hold a shorter one."""
    if scope.units is None or scope.units.table is None:
        return []
    tables = [scope.units.table, *(joined.table for joined in scope.units.joined)]
    names = [name for table in tables for name in table.names if name and "`" not in name]
    return sorted(names, key=len, reverse=True)


def _header_at_fault(text: str, scope: Scope, fault: Finding) -> Finding | None:
    start, end = fault.where or (0, 0)
    for header in _headers(scope):
        # A spreadsheet's formulas put a header in square brackets.
        bracketed = re.search(rf"\[@?{re.escape(header)}\]", text[:_LONGEST], re.IGNORECASE)
        if bracketed and bracketed.start() == start:
            edit = Edit(*bracketed.span(), f"`{header}`")
            advice = f"put the column's header between backticks: {clip(edit.text)}"
            return SYNTAX(bracketed.span(), problem="square brackets do not name a column", help=advice, edit=edit)
        if re.fullmatch(r"[^\W\d_][\w.]*", header):
            continue
        for found in _bare_uses(header, text):
            # After `Correct %`, the grammar may stop only at the next sign.
            if found.start() < end and not text[found.end() : start].strip():
                return _needs_backticks(found, "is not read as one name")
    return None


def _header_as_comment(text: str, scope: Scope) -> Finding | None:
    comment = _without_quoted(text).find("#")
    for header in _headers(scope):
        if "#" in header:
            is_whole_cell = text.strip().casefold() == header.casefold()
            for found in _bare_uses(header, text, "" if is_whole_cell else _BEFORE_OPERATOR):
                if found.start() <= comment < found.end():
                    return _needs_backticks(found, "is not read as a name, because # starts a comment")
    return None


def _bare_uses(header: str, text: str, followed_by: str = r"(?!\w)") -> list[re.Match[str]]:
    if len(text) > _LONGEST:
        return []
    return list(re.finditer(rf"(?<![\w.]){re.escape(header)}{followed_by}", _without_quoted(text), re.IGNORECASE))


def _without_quoted(text: str) -> str:
    """The text with the same positions, in which nothing that is quoted can be found."""
    return _QUOTED.sub(lambda found: "\0" * len(found[0]), text)


def _needs_backticks(found: re.Match[str], problem: str) -> Finding:
    edit = Edit(*found.span(), f"`{found[0]}`")
    advice = f"put the column's header between backticks: {clip(edit.text)}"
    return SYNTAX(found.span(), problem=f"{clip(found[0])} {problem}", help=advice, edit=edit)
