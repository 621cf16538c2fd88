"""Completion of keywords, columns, functions and the values that a column holds."""

import heapq
from collections.abc import Iterable, Iterator

import attrs
import numpy as np
from lsprotocol import types
from lsprotocol.types import CompletionItemKind

from tdcompiler._check import keywords
from tdcompiler._diagnostics.rule import Edit, Refusal
from tdcompiler._diagnostics.wording import count
from tdcompiler._editors.lsp.caret import Caret
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import Cell, Row
from tdcompiler._expr.functions import FUNCTIONS
from tdcompiler._parse.nodes import name_literal, text_literal
from tdcompiler._read.bank import Units
from tdcompiler._read.column import Column, Kind

TRIGGERS = [*"\"'`(,= "]
_MOST_VALUES = 200
_KEYWORDS: dict[str, Iterable[str]] = {
    "TYPE": sorted(keywords.TYPE_WORDS, key=lambda word: word != keywords.TYPE_WORDS[word].name),
    "WHAT": keywords.WHAT_WORDS,
    "ONOFF": keywords.ONOFF_WORDS,
}


@attrs.frozen
class _Offer:
    label: str
    kind: CompletionItemKind
    edit: Edit
    detail: str | None = None
    documentation: str | None = None


def completions(draft: Draft, position: types.Position) -> types.CompletionList | None:
    offset = draft.positions.offset(position)
    if (row := draft.sheet.row_at(offset)) is None:
        return None
    cell = draft.sheet.rejoined(row, offset) or row.cell_at(offset)
    if cell is None or not cell.offset(0) <= offset <= cell.offset(len(cell.value)):
        return None
    if cell.column == "CONDITION":
        offers = _in_condition(draft, row, cell, cell.place(offset))
    else:
        words = _KEYWORDS.get(cell.column, ())
        offers = [_Offer(word, CompletionItemKind.Keyword, Edit(0, len(cell.value), word)) for word in words]
    items = [item for n, offer in enumerate(offers) if (item := _item(draft, cell, offer, n))]
    # Values are picked by what has been typed, and the client must ask again as that changes.
    return types.CompletionList(
        is_incomplete=any(offer.kind is CompletionItemKind.Value for offer in offers), items=items
    )


def _item(draft: Draft, cell: Cell, offer: _Offer, rank: int) -> types.CompletionItem | None:
    start, end, text = draft.sheet.rewrite(cell, offer.edit)
    where = draft.positions.between(start, end)
    if where.start.line != where.end.line:  # the protocol allows no such completion
        return None
    return types.CompletionItem(
        label=offer.label,
        kind=offer.kind,
        detail=offer.detail,
        documentation=offer.documentation,
        sort_text=f"{rank:06}",
        # Clients match this against all that the edit replaces, which is the whole cell if that gains quotes.
        filter_text=draft.positions.text[start : cell.offset(offer.edit.start)] + offer.label,
        text_edit=types.TextEdit(where, text),
    )


def _in_condition(draft: Draft, row: Row, cell: Cell, cursor: int) -> list[_Offer]:
    if (caret := Caret.at(cell.value, cursor)) is None:
        return []
    units = draft.scope(row).units
    if caret.follows_operand:
        return list(_phrases(row, cell, caret))
    if caret.quote == "`":
        return list(_columns(units, caret))
    name, listed = caret.comparison() or ("", set())
    if units is not None and name and (column := units.column(name)):
        # In a cell without quotes of its own, single ones spare us from rewriting all of it.
        quote = caret.quote or ('"' if cell.field.body else "'")
        if offers := list(_values(column, units.noun, caret, listed, quote)):
            return offers
    return [] if caret.quote else [*_columns(units, caret), *_phrases(row, cell, caret), *_functions(caret)]


def _columns(units: Units | None, caret: Caret) -> Iterator[_Offer]:
    if units is not None:
        for key in units.keys:
            edit = Edit(caret.start, caret.end, f"{key}`" if caret.quote else name_literal(key))
            yield _Offer(key, CompletionItemKind.Field, edit, f"{units.noun} column")


def _functions(caret: Caret) -> Iterator[_Offer]:
    for name, function in FUNCTIONS.items():
        edit = Edit(caret.start, caret.end, name)
        yield _Offer(name, CompletionItemKind.Function, edit, function.usage, function.summary)


def _phrases(row: Row, cell: Cell, caret: Caret) -> Iterator[_Offer]:
    """What can only be the whole condition, and only in rows of one TYPE."""
    try:
        row_type = keywords.read_type(row.value("TYPE")).name
    except Refusal:
        return
    typed = cell.value[: caret.start] + caret.typed
    for phrase in {"Number": ["Per Stimulus", "Per Test"], "Enemy": ["listed_in"]}.get(row_type, []):
        if phrase.casefold().startswith(typed.casefold()):
            yield _Offer(phrase, CompletionItemKind.Keyword, Edit(0, caret.end, phrase))


def _values(column: Column, noun: str, caret: Caret, listed: set[str], quote: str) -> Iterator[_Offer]:
    """The first values that hold what has been typed. Those that start with it come before the others."""
    typed, levels, values, missing = caret.typed.casefold(), column.levels, column.values, set(column.na_levels)
    is_text = column.kind is Kind.TEXT
    spellings = (level.casefold() if is_text else level.casefold().replace(",", ".") for level in levels)
    fitting = (
        (not spelling.startswith(typed), spelling if is_text else values[n], n)
        for n, spelling in enumerate(spellings)
        if spelling and typed in spelling and n not in missing and levels[n] not in listed
    )
    sizes = np.bincount(column.codes)
    offered = set(listed)
    for *_, level in heapq.nsmallest(_MOST_VALUES, fitting):
        value = values[level]
        # Only in quotation marks is 1.10 another code than 1.1.
        if is_text or caret.quote or value in column.twins:
            label, size = levels[level], sizes[level]
            text = _in_marks(label, quote)[len(caret.quote) :]
        else:
            label = text = str(bool(value)).upper() if column.kind is Kind.LOGICAL else _number(value)
            size = sizes[list(column.find(value))].sum()
        if label not in offered:
            offered.add(label)
            yield _Offer(label, CompletionItemKind.Value, Edit(caret.start, caret.end, text), count(size, noun))


def _in_marks(text: str, quote: str) -> str:
    literal = text_literal(text)
    return literal if quote == '"' else "'" + literal[1:-1].replace("'", "\\'") + "'"


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0").replace("inf", "Inf")
