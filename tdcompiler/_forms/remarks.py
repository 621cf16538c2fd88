"""Finds the columns of a form file that are its own, and that nothing else reads: notes, initials, dates."""

from collections.abc import Mapping

from tdcompiler._forms.layout import REMARK_KEY, FormLayout
from tdcompiler._forms.table import BANK_MARK, undefuse
from tdcompiler._read.bank import Units
from tdcompiler._read.text import clean, column_key

_UNNAMED = "Remark"


def remark_columns(layout: FormLayout, items: Units) -> dict[int, str]:
    """The heading of each, by its place. A copy of a column of the bank is none of them."""
    table = layout.table
    read = {*layout.columns, *(entry.position for entry in layout.entries)}
    assert items.table
    copied_keys = {column_key(f"{name}{BANK_MARK}") for name in items.table.names}
    headings = {}
    for column in range(max([len(table.names), *table.widths])):
        name = table.names[column] if column < len(table.names) else ""
        if column in read or column_key(name) in copied_keys:
            continue
        if name and not _is_copy(layout, column, items):
            headings[column] = cell_text(layout, name)
        # Before the IDs, a column without a heading has the row numbers of R or pandas.
        elif not name and column > min(layout.columns) and any(map(clean, table.stream(column))):
            headings[column] = _UNNAMED
    return headings


def remarks_in(layout: FormLayout, columns: Mapping[int, str], record: int) -> list[str]:
    return [cell_text(layout, layout.table.cell(record, column)) for column in columns]


def cell_text(layout: FormLayout, cell: str) -> str:
    return undefuse(cell.strip()) if layout.table.separator else cell.strip()


def _is_copy(layout: FormLayout, column: int, items: Units) -> bool:
    """Whether the bank has the column. Notes that differ from the bank's are the file's own all the same."""
    table, bank = layout.table, items.table
    assert bank
    key = table.keys[column]
    if key not in bank.index:
        return False
    if column_key(f"{table.names[column]}{BANK_MARK}") in table.index:
        return False
    if not REMARK_KEY.fullmatch(key):
        return True
    for entry in layout.entries:
        item = items.position.get(clean(table.cell(entry.record, entry.column)))
        note = clean(cell_text(layout, table.cell(entry.record, column)))
        if item is not None and note and note != clean(bank.cell(item, bank.index[key])):
            return False
    return True
