"""What the editor shows when one points at the header, a keyword, a kind of form, a share or a condition."""

import contextlib
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol import types

from tdcompiler._blueprint.row_type import RowType
from tdcompiler._check import keywords
from tdcompiler._check.kinds import name_key
from tdcompiler._diagnostics.rule import Refusal, Where
from tdcompiler._diagnostics.wording import count, listing, plural, quoted
from tdcompiler._editors import glossary
from tdcompiler._editors.caret import NAMES, Word, words
from tdcompiler._editors.column_facts import column_facts
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.kinds import DeclaredKind, names_and_pluses
from tdcompiler._editors.lsp.sheet import SheetCell, SheetRow
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.text import clean, to_percentage


class _Explanation(NamedTuple):
    text: str
    about: Where | None = None  # a part of the cell's value, or None for the whole cell


def hover(draft: Draft, position: types.Position) -> types.Hover | None:
    offset = draft.positions.offset(position)
    start, end = draft.sheet.header
    if start <= offset <= end:
        return _shown(draft, "\n".join(_about_bank(draft)), start, end)
    row = draft.sheet.row_at(offset)
    cell = row.cell_at(offset) if row else None
    if row is None or cell is None:
        return None
    field = cell.field
    explanation = _about_cell(draft, row, cell, field.place(offset))
    if explanation is None:
        return None
    if explanation.about is None:
        return _shown(draft, explanation.text, field.start, field.end)
    start, end = map(field.offset, explanation.about)
    return _shown(draft, explanation.text, start, end)


def _shown(draft: Draft, text: str, start: int, end: int) -> types.Hover | None:
    if not text:
        return None
    # Plain text, so that nothing in the bank is taken for markup.
    return types.Hover(types.MarkupContent(types.MarkupKind.PlainText, text), draft.positions.between(start, end))


def _wrap(prose: str) -> str:
    """VS Code would break a long line of plain text in the middle of a word."""
    return textwrap.fill(prose, width=90)


def _about_bank(draft: Draft) -> Iterator[str]:
    """Which bank the blueprint is checked against, and how its columns and parameters were recognised."""
    loaded = draft.analysis.loaded
    if loaded.bank is None:
        return
    yield f"Checked against {count(len(loaded.bank.items), 'item')} in {draft.bank.sources.items}"
    yield from loaded.recognised(with_parameters=True)


def _about_cell(draft: Draft, row: SheetRow, cell: SheetCell, cursor: int) -> _Explanation | None:
    value = cell.field.value
    match cell.column:
        case "TYPE" if row.type:
            return _Explanation(_wrap(f"{row.type.name}: {glossary.type_meaning(row.type)}"))
        case "WHAT":
            return _about_keyword(value, cell.column, glossary.WHAT_MEANINGS)
        case "ONOFF" if value.strip():
            first_word = value.split()[0]
            return _about_keyword(first_word, cell.column, glossary.ONOFF_MEANINGS)
        case "LB" | "UB" if to_percentage(clean(value)) is not None:
            return _about_bound(draft, row, cell)
        case "FORM" if draft.kinds:
            return _about_form_cell(value, cursor, draft.kinds)
        case "CONDITION":
            return _about_condition(draft, row, cursor)
    return None


def _about_keyword(text: str, column: str, meanings: dict[str, str]) -> _Explanation | None:
    with contextlib.suppress(Refusal):
        word = keywords.read_word(text, column, meanings, choices="")
        return _Explanation(_wrap(f"{word}: {meanings[word]}"))
    return None


def _about_bound(draft: Draft, row: SheetRow, cell: SheetCell) -> _Explanation | None:
    """Only in a Number row is a percentage a share of the form."""
    if row.type is None or row.type.name != RowType.NUMBER:
        return None
    return _Explanation(glossary.share_meaning(clean(cell.field.value), plural(draft.scope(row).noun)))


def _about_form_cell(value: str, cursor: int, kinds: dict[str, DeclaredKind]) -> _Explanation | None:
    if not value.strip():
        return _Explanation(glossary.BLANK_FORM_MEANING)
    for piece in names_and_pluses(value):
        if not piece.start() <= cursor < piece.end():
            continue
        if piece[0] == "+":
            return _Explanation(_wrap(glossary.PATH_MEANING), piece.span())
        kind = kinds.get(name_key(piece[0]))
        if kind:
            size = f", with {kind.size}" if kind.size else ""
            return _Explanation(f"{kind.name}: a kind of form{size}", piece.span())
    return None


def _about_condition(draft: Draft, row: SheetRow, cursor: int) -> _Explanation | None:
    """About the name under the cursor, if there is one, and then about the whole condition."""
    paragraphs = []
    about = None
    word = _word_at(row.value("CONDITION"), cursor)
    about_name = _about_name(draft, row, word) if word else None
    if word and about_name:
        paragraphs.append(about_name)
        about = (word.start, word.end)
    matches = draft.matches(row)
    if matches:
        paragraphs.append(matches.sentence)
    return _Explanation("\n\n".join(paragraphs), about)


def _word_at(text: str, cursor: int) -> Word | None:
    for word in words(text):
        if cursor < word.end:
            return word if word.start <= cursor else None
    return None


def _about_name(draft: Draft, row: SheetRow, word: Word) -> str | None:
    if word.type not in NAMES:
        return None
    is_called = row.value("CONDITION")[word.end :].lstrip().startswith("(")
    if is_called:
        function = FUNCTIONS.get(word.text)
        return f"{function.usage}\n{_wrap(function.summary)}" if function else None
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
        if facts.distinct > len(shown):
            shown.append(f"{facts.distinct - len(shown):,} more")
        yield f"Values: {listing(shown, len(shown))}"
    yield f"Missing: {facts.missing} of {count(len(units), units.noun)}"
