"""Completion in the cells of a blueprint's text, quoted for the file."""

from lsprotocol import types

from tdcompiler._editors.completion import Completion, CompletionKind, condition_completions
from tdcompiler._editors.lsp import cell_completions
from tdcompiler._editors.lsp.csv_blueprint import CsvCell, CsvRow
from tdcompiler._editors.lsp.document import Snapshot

TRIGGERS = [*"\"'`(,=+ "]
_OFTEN_LEFT_BLANK = ("ONOFF", "FORM")
_ITEM_KINDS = {
    CompletionKind.KEYWORD: types.CompletionItemKind.Keyword,
    CompletionKind.COLUMN: types.CompletionItemKind.Field,
    CompletionKind.FUNCTION: types.CompletionItemKind.Function,
    CompletionKind.VALUE: types.CompletionItemKind.Value,
    CompletionKind.KIND: types.CompletionItemKind.EnumMember,
}


def completions(snapshot: Snapshot, position: types.Position, trigger: str | None) -> types.CompletionList | None:
    """What can be written at a position. `trigger` is the character that made the editor ask, if the user did not."""
    offset = snapshot.positions.offset(position)
    row = snapshot.csv.row_at(offset)
    if row is None:
        return None
    cell = snapshot.csv.rejoined(row, offset) or row.cell_at(offset)
    if cell is None or not cell.has_in_value(offset):
        return None
    if trigger == "," and cell.column in _OFTEN_LEFT_BLANK:
        return None  # the Enter that is to end the row would accept the first one
    found = _completions(snapshot, row, cell, cell.field.place(offset))
    items = [_item(snapshot, cell, completion, rank) for rank, completion in enumerate(found)]
    # Values are picked by what has been typed, and the client must ask again as that changes.
    is_incomplete = any(completion.kind is CompletionKind.VALUE for completion in found)
    return types.CompletionList(is_incomplete=is_incomplete, items=[item for item in items if item])


def _completions(snapshot: Snapshot, row: CsvRow, cell: CsvCell, cursor: int) -> list[Completion]:
    match cell.column:
        case "TYPE":
            return cell_completions.type_completions(row)
        case "WHAT":
            return cell_completions.what_completions(row)
        case "ONOFF":
            return cell_completions.onoff_completions(row)
        case "FORM":
            return cell_completions.kind_completions(row, cell.field.value, cursor, snapshot.kinds)
        case "CONDITION":
            # In a cell without quotes of its own, single ones spare us from rewriting all of it.
            quote = '"' if cell.field.body else "'"
            row_type = row.type.name if row.type else None
            return condition_completions(cell.field.value, cursor, snapshot.units(row, cursor), row_type, quote)
    return []


def _item(snapshot: Snapshot, cell: CsvCell, completion: Completion, rank: int) -> types.CompletionItem | None:
    (start, end), text = snapshot.csv.replacement(cell.field, completion.edit)
    where = snapshot.positions.between(start, end)
    if where.start.line != where.end.line:  # the protocol allows no such completion
        return None
    return types.CompletionItem(
        label=completion.label,
        kind=_ITEM_KINDS[completion.kind],
        detail=completion.detail,
        documentation=completion.documentation,
        sort_text=f"{rank:06}",
        # Clients match this against all that the edit replaces, which is the whole cell if that gains quotes.
        filter_text=snapshot.positions.text[start : cell.field.offset(completion.edit.start)] + completion.label,
        text_edit=types.TextEdit(where, text),
    )
