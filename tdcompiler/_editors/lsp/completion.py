"""Completion in the cells of a blueprint's text, quoted for the file."""

from collections.abc import Iterable

from lsprotocol import types

from tdcompiler._check import keywords
from tdcompiler._diagnostics.rule import Edit, Refusal
from tdcompiler._editors.completion import Offer, OfferKind, condition_offers
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import Cell, Row

TRIGGERS = [*"\"'`(,= "]
_KEYWORDS: dict[str, Iterable[str]] = {
    "TYPE": sorted(keywords.TYPE_WORDS, key=lambda word: word != keywords.TYPE_WORDS[word].name),
    "WHAT": keywords.WHAT_WORDS,
    "ONOFF": keywords.ONOFF_WORDS,
}
_ITEM_KINDS = {
    OfferKind.KEYWORD: types.CompletionItemKind.Keyword,
    OfferKind.COLUMN: types.CompletionItemKind.Field,
    OfferKind.FUNCTION: types.CompletionItemKind.Function,
    OfferKind.VALUE: types.CompletionItemKind.Value,
}


def completions(draft: Draft, position: types.Position) -> types.CompletionList | None:
    offset = draft.positions.offset(position)
    row = draft.sheet.row_at(offset)
    if row is None:
        return None
    cell = draft.sheet.rejoined(row, offset) or row.cell_at(offset)
    if cell is None or not cell.field.offset(0) <= offset <= cell.field.offset(len(cell.field.value)):
        return None
    offers = _offers(draft, row, cell, cell.field.place(offset))
    items = [_item(draft, cell, offer, rank) for rank, offer in enumerate(offers)]
    # Values are picked by what has been typed, and the client must ask again as that changes.
    is_incomplete = any(offer.kind is OfferKind.VALUE for offer in offers)
    return types.CompletionList(is_incomplete=is_incomplete, items=[item for item in items if item])


def _offers(draft: Draft, row: Row, cell: Cell, cursor: int) -> list[Offer]:
    if cell.column != "CONDITION":
        words = _KEYWORDS.get(cell.column, ())
        return [Offer(word, OfferKind.KEYWORD, Edit(0, len(cell.field.value), word)) for word in words]
    try:
        row_type = keywords.read_type(row.value("TYPE")).name
    except Refusal:
        row_type = None
    # In a cell without quotes of its own, single ones spare us from rewriting all of it.
    quote = '"' if cell.field.body else "'"
    return condition_offers(cell.field.value, cursor, draft.scope(row).units, row_type, quote)


def _item(draft: Draft, cell: Cell, offer: Offer, rank: int) -> types.CompletionItem | None:
    (start, end), text = draft.sheet.replacement(cell.field, offer.edit)
    where = draft.positions.between(start, end)
    if where.start.line != where.end.line:  # the protocol allows no such completion
        return None
    return types.CompletionItem(
        label=offer.label,
        kind=_ITEM_KINDS[offer.kind],
        detail=offer.detail,
        documentation=offer.documentation,
        sort_text=f"{rank:06}",
        # Clients match this against all that the edit replaces, which is the whole cell if that gains quotes.
        filter_text=draft.positions.text[start : cell.field.offset(offer.edit.start)] + offer.label,
        text_edit=types.TextEdit(where, text),
    )
