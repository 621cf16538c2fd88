"""Hovers and inlay hints."""

from collections.abc import Iterator

from lsprotocol import types

from tdcompiler._diagnostics.wording import count, listing, quoted
from tdcompiler._editors.caret import NAMES, Word, words
from tdcompiler._editors.column_facts import column_facts
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import LONGEST_DECORATED, Cell, Row
from tdcompiler._editors.row_facts import Matches, condition_matches, row_matches
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind


def hover(draft: Draft, position: types.Position) -> types.Hover | None:
    """About the name under the cursor, if there is one, and then about the whole condition."""
    offset = draft.positions.offset(position)
    row = draft.sheet.row_at(offset)
    cell = row.cell_at(offset) if row else None
    if row is None or cell is None or cell.column != "CONDITION":
        return None
    where = draft.positions.between(cell.field.start, cell.field.end)
    paragraphs = []
    word = _word_at(cell.field.value, cell.field.place(offset))
    if word and (about_name := _about_name(draft, row, cell, word)):
        where = draft.positions.between(cell.field.offset(word.start), cell.field.offset(word.end))
        paragraphs.append(about_name)
    if matches := _matches(draft, row):
        paragraphs.append(matches.sentence)
    if not paragraphs:
        return None
    # Plain text, so that nothing in the bank is taken for markup.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, "\n\n".join(paragraphs)), where)


def inlay_hints(draft: Draft, shown: types.Range) -> list[types.InlayHint]:
    if draft.analysis.blueprint is None:  # every row would be evaluated anew at each key, until the cell is closed
        return []
    hints = []
    for row in draft.sheet.rows(shown.start.line, shown.end.line):
        field = row.cells.get("CONDITION")
        if field is None:
            continue
        position = draft.positions.position(field.end)
        if shown.start <= position <= shown.end and (matches := _matches(draft, row)):
            hints.append(types.InlayHint(position, matches.label, padding_left=True))
    return hints


def _matches(draft: Draft, row: Row) -> Matches | None:
    constraint = draft.constraints.get(row.number)
    if constraint and draft.analysis.blueprint:
        return row_matches(draft.analysis.blueprint, constraint)
    condition = row.value("CONDITION")
    if len(condition) > LONGEST_DECORATED:
        return None
    return condition_matches(condition, draft.scope(row))


def _word_at(text: str, at: int) -> Word | None:
    for word in words(text):
        if at < word.end:
            return word if word.start <= at else None
    return None


def _about_name(draft: Draft, row: Row, cell: Cell, word: Word) -> str | None:
    if word.type not in NAMES:
        return None
    if cell.field.value[word.end :].lstrip().startswith("("):
        function = FUNCTIONS.get(word.text)
        return f"{function.usage}\n{function.summary}" if function else None
    units = draft.scope(row).units
    if units is None:
        return None
    column = units.column(word.name)
    return "\n".join(_about_column(column, units)) if column else None


def _about_column(column: Column, units: Units) -> Iterator[str]:
    facts = column_facts(column)
    yield f"{facts.name}: a column of the {units.noun} table that holds {facts.holds}"
    if facts.remark:
        yield facts.remark
    if facts.range:
        yield f"Range: {facts.range[0]} to {facts.range[1]}"
    if facts.values:
        spell = quoted if column.kind is Kind.TEXT else str
        shown = [f"{spell(value)} ({size})" for value, size in facts.values]
        unnamed = [""] * (facts.distinct - len(shown))
        yield f"Values: {listing(shown + unnamed, len(shown))}"
    yield f"Missing: {facts.missing} of {count(len(units), units.noun)}"
