"""Completion in the cells of a blueprint's text, quoted for the file."""

from lsprotocol import types

from tdcompiler._editors.completion import Offer, OfferKind, condition_offers
from tdcompiler._editors.lsp import cell_offers
from tdcompiler._editors.lsp.document import Draft
from tdcompiler._editors.lsp.sheet import SheetCell, SheetRow

TRIGGERS = [*"\"'`(,=+ "]
_OFTEN_LEFT_BLANK = ("ONOFF", "FORM")
_ITEM_KINDS = {
    OfferKind.KEYWORD: types.CompletionItemKind.Keyword,
    OfferKind.COLUMN: types.CompletionItemKind.Field,
    OfferKind.FUNCTION: types.CompletionItemKind.Function,
    OfferKind.VALUE: types.CompletionItemKind.Value,
    OfferKind.KIND: types.CompletionItemKind.EnumMember,
}


def completions(draft: Draft, position: types.Position, trigger: str | None) -> types.CompletionList | None:
    """`trigger` is the character that made the editor ask, if the user did not."""
    offset = draft.positions.offset(position)
    row = draft.sheet.row_at(offset)
    if row is None:
        return None
    cell = draft.sheet.rejoined(row, offset) or row.cell_at(offset)
    if cell is None or not cell.has_in_value(offset):
        return None
    if trigger == "," and cell.column in _OFTEN_LEFT_BLANK:
        return None  # the Enter that is to end the row would accept the first offer
    offers = _offers(draft, row, cell, cell.field.place(offset))
    items = [_item(draft, cell, offer, rank) for rank, offer in enumerate(offers)]
    # Values are picked by what has been typed, and the client must ask again as that changes.
    is_incomplete = any(offer.kind is OfferKind.VALUE for offer in offers)
    return types.CompletionList(is_incomplete=is_incomplete, items=[item for item in items if item])


def _offers(draft: Draft, row: SheetRow, cell: SheetCell, cursor: int) -> list[Offer]:
    match cell.column:
        case "TYPE":
            return cell_offers.type_offers(row)
        case "WHAT":
            return cell_offers.what_offers(row)
        case "ONOFF":
            return cell_offers.onoff_offers(row)
        case "FORM":
            return cell_offers.kind_offers(row, cell.field.value, cursor, draft.kinds)
        case "CONDITION":
            # In a cell without quotes of its own, single ones spare us from rewriting all of it.
            quote = '"' if cell.field.body else "'"
            row_type = row.type.name if row.type else None
            return condition_offers(cell.field.value, cursor, draft.units(row), row_type, quote)
    return []


def _item(draft: Draft, cell: SheetCell, offer: Offer, rank: int) -> types.CompletionItem | None:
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
