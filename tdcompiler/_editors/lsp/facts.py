"""What the bank holds for a row or a column: hovers and inlay hints."""

from collections.abc import Iterator

import numpy as np
from lark import Token
from lsprotocol import types

from tdcompiler._blueprint.blueprint import Constraint, Shape, units_of
from tdcompiler._check.standalone import matching
from tdcompiler._diagnostics.rule import Refusal
from tdcompiler._diagnostics.wording import count, listing, number, plural, quoted
from tdcompiler._editors.lsp.caret import NAMES, end_of, name_of
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import LONGEST_DECORATED, Cell, Row
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._parse.nodes import Restricted
from tdcompiler._parse.parser import parse, tokens
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Indexes, Kind

_MOST_VALUES = 12
_KINDS = {Kind.LOGICAL: "TRUE or FALSE", Kind.NUMBER: "numbers", Kind.TEXT: "text", Kind.ANY: "no values"}


def hover(draft: Draft, position: types.Position) -> types.Hover | None:
    """About the name under the cursor, if there is one, and then about the whole condition."""
    offset = draft.positions.offset(position)
    row = draft.sheet.row_at(offset)
    if row is None or (cell := row.cell_at(offset)) is None or cell.column != "CONDITION":
        return None
    where, parts = (cell.field.start, cell.field.end), []
    at = cell.place(offset)
    token = next((token for token in tokens(cell.value) if at < end_of(token)), None)
    if token and (start := end_of(token) - len(token)) <= at and (text := _about_name(draft, row, cell, token)):
        where, parts = (cell.offset(start), cell.offset(end_of(token))), [text]
    if matches := _matches(draft, row):
        parts.append(_about_matches(*matches))
    if not parts:
        return None
    # Plain text, so that nothing in the bank is taken for markup.
    content = types.MarkupContent(types.MarkupKind.PlainText, "\n\n".join(parts))
    return types.Hover(content, draft.positions.between(*where))


def inlay_hints(draft: Draft, shown: types.Range) -> list[types.InlayHint]:
    if draft.analysis.blueprint is None:  # every row would be evaluated anew at each key, until the cell is closed
        return []
    hints = []
    for row in draft.sheet.rows(shown.start.line, shown.end.line):
        if (cell := row.cells.get("CONDITION")) and (matches := _matches(draft, row)):
            units, matched, groups = matches
            label = count(len(matched), units.noun) + (f" in {count(groups, 'group')}" if groups else "")
            position = draft.positions.position(cell.field.end)
            if shown.start <= position <= shown.end:
                hints.append(types.InlayHint(position, label, padding_left=True))
    return hints


def _matches(draft: Draft, row: Row) -> tuple[Units, Indexes, int] | None:
    """The table, the units that match, and the number of groups that they fall into, if any."""
    if constraint := draft.constraints.get(row.index):
        return _required(draft, constraint)
    # The row is off, or has a mistake that may lie in another cell.
    scope, text = draft.scope(row), row.value("CONDITION")
    if scope.units is None or len(text) > LONGEST_DECORATED:
        return None
    try:
        tree = parse(text)
    except Refusal:
        return None
    if tree is None or scope.column(tree):
        return None
    matched = matching(text[slice(*tree.condition.span)] if type(tree) is Restricted else text, scope, [])
    return None if matched is None else (scope.units, matched, 0)


def _required(draft: Draft, constraint: Constraint) -> tuple[Units, Indexes, int] | None:
    blueprint, parts = draft.analysis.blueprint, constraint.requirements
    if blueprint is None or not parts or parts[0].shape is Shape.ORDER:
        return None
    groups = 0 if len(parts) == 1 and parts[0].group is None else len(parts)
    return blueprint.units(parts[0].noun), units_of(parts), groups


def _about_matches(units: Units, matched: Indexes, groups: int) -> str:
    if not len(matched):
        return f"No {units.noun} matches"
    verb = f"fall into {count(groups, 'group')}" if groups else "matches" if len(matched) == 1 else "match"
    return f"{len(matched)} of {count(len(units), units.noun)} {verb}: {units.names(matched)}"


def _about_name(draft: Draft, row: Row, cell: Cell, token: Token) -> str | None:
    if token.type not in NAMES:
        return None
    if cell.value[end_of(token) :].lstrip().startswith("("):
        function = FUNCTIONS.get(token)
        return f"{function.usage}\n{function.summary}" if function else None
    units = draft.scope(row).units
    if units is None or (column := units.column(name_of(token))) is None:
        return None
    return "\n".join(_about_column(column, units))


def _about_column(column: Column, units: Units) -> Iterator[str]:
    yield f"{column.name}: a column of the {units.noun} table that holds {_KINDS[column.kind]}"
    if column.stray:
        yield f"It is not read as numbers because of {quoted(column.stray.text)} in {column.stray.place}"
    present = np.delete(column.codes, column.missing)
    if column.kind is Kind.TEXT:
        sizes = np.bincount(present)
        common = np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)]
        shown = [f"{quoted(column.levels[level])} ({sizes[level]})" for level in common[:_MOST_VALUES]]
        if shown:
            yield f"Values: {listing(shown + [''] * (len(common) - len(shown)), _MOST_VALUES)}"
    elif len(present):
        values, sizes = np.unique(column.values[present], return_counts=True)
        if column.kind is Kind.NUMBER:
            yield f"Range: {number(values[0])} to {number(values[-1])}"
        if len(values) <= _MOST_VALUES:
            names = (str(bool(value)).upper() if column.kind is Kind.LOGICAL else number(value) for value in values)
            shown = [f"{name} ({size})" for name, size in zip(names, sizes, strict=True)]
            yield f"Values: {listing(shown, _MOST_VALUES)}"
    yield f"Missing: {len(column.missing)} of {len(units)} {plural(units.noun)}"
