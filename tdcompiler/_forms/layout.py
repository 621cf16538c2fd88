"""Finds out how a table lays out its forms: a row for each item of each form, or a column for each form."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from tdcompiler import _limits
from tdcompiler._read.bank import Units
from tdcompiler._read.key_names import item_id_columns
from tdcompiler._read.table import Grid, Table
from tdcompiler._read.text import clean, column_key, to_number

# These are matched against the key of a column, which is its name in capitals with dots for spaces.
_POSITION_KEY = re.compile(r"POSITION|POS|SEQ|SEQUENCE|ORDER|SLOT|NO\.?|X\.")  # X. is the key of #
_LABEL_KEY = re.compile(r"(?:FORM|BOOKLET)[._]?(?:ID|NAME|NUMBER|NO\.?|CODE|LABEL)?")
_FORM_KEY = re.compile(r"(?:FORM|BOOKLET|BLOCK|TEST)(?:[._]\w+|\d+|[A-Z])|[FVX]\d+")  # X1 is the key of 1
REMARK_KEY = re.compile(r"(?:NOTE|COMMENT|REMARK)S?")

_TICKS = frozenset(["1", "1.0", "x", "true", "yes"])
_NO_TICKS = frozenset(["", "0", "0.0", "-0", "false", "no", "na"])


class FormEntry(NamedTuple):
    """A cell that puts an item in a form."""

    label: str | None  # None where the table has no labels
    record: int
    column: int
    position: int | None  # the column of its position


class FormLayout(NamedTuple):
    table: Table
    entries: list[FormEntry]
    columns: list[int]  # all that are read
    label_column: int | None = None


def find_layout(grid: Grid, items: Units, form_names: Sequence[str]) -> FormLayout | None:
    """The layout of a grid without a column called ID. None if no column has another name for that, or any IDs."""
    head = grid.rows[: _limits.ROWS_ABOVE_HEADER + 1]
    own_key = _own_id_key(items)
    for number, row in enumerate(head):
        keys = [column_key(cell) for cell in row]
        if any(_is_id(cell, items) for cell in row):
            break
        named = [at for at, key in enumerate(keys) if key == own_key]
        plain = next(iter(item_id_columns(row)), [])
        if named or len(plain) == 1:
            return by_id_column(Table(grid, number), (named or plain)[0], items, form_names)
    return _side_by_side(grid, items)


def by_id_column(table: Table, ids: int, items: Units, form_names: Sequence[str]) -> FormLayout:
    """A row for each item. Its form is given by a label, by a mark in a column for each form, or not at all."""
    position = table.index.get("POSITION")
    columns = [ids] if position is None else [ids, position]
    records = range(len(table))
    labels = _label_column(table, items)
    if labels is not None:
        entries = [FormEntry(clean(table.cell(record, labels)), record, ids, position) for record in records]
        return FormLayout(table, entries, [labels, *columns], labels)
    marked = _columns_of_marks(table, items, form_names)
    if not marked:
        return FormLayout(table, [FormEntry(None, record, ids, position) for record in records], columns)
    entries = []
    for column in marked:
        holds_positions = any(map(_is_mark, _marks(table, column) - _TICKS))
        for record in records:
            mark = clean(table.cell(record, column)).casefold()
            if mark in _TICKS and not holds_positions:
                entries.append(FormEntry(table.names[column], record, ids, position))
            elif mark not in _NO_TICKS:
                entries.append(FormEntry(table.names[column], record, ids, column))
    return FormLayout(table, entries, [*columns, *marked])


def _label_column(table: Table, items: Units) -> int | None:
    """FORM, or else a column such as `Form ID` that is not one of the items' attributes."""
    if "FORM" in table.index:
        return table.index["FORM"]
    usual = (at for at, key in enumerate(table.keys) if key not in items.keys and _LABEL_KEY.fullmatch(key))
    return next(usual, None)


def _columns_of_marks(table: Table, items: Units, form_names: Sequence[str]) -> list[int]:
    """The columns that are named like forms, and hold ticks or positions. A stray cell in them is reported later."""
    declared = {column_key(name) for name in form_names}
    columns = []
    for column, key in enumerate(table.keys):
        is_named_like_form = key not in items.keys and (key in declared or _FORM_KEY.fullmatch(key))
        if is_named_like_form and any(map(_is_mark, _marks(table, column))):
            columns.append(column)
    # One such column may well be a remark, such as TEST_OK.
    if len(columns) == 1 and not table.keys[columns[0]].startswith("FORM") and table.keys[columns[0]] not in declared:
        return []
    return columns


def _marks(table: Table, column: int) -> set[str]:
    return {clean(cell).casefold() for cell in table.stream(column)} - _NO_TICKS


def _is_mark(text: str) -> bool:
    number = to_number(text)
    return text in _TICKS or (number is not None and number >= 1 and number.is_integer())


def _side_by_side(grid: Grid, items: Units) -> FormLayout | None:
    """A column of IDs for each form, under its label or under nothing."""
    table = _table_above_ids(grid, items)
    if table is None:
        return None
    position = next((at for at, key in enumerate(table.keys) if _POSITION_KEY.fullmatch(key)), None)
    forms = [column for column in range(len(table.names)) if column != position and _lists_items(table, column, items)]
    if len(forms) == 1 and table.header_row >= 0:
        return by_id_column(table, forms[0], items, ())
    entries = [
        FormEntry(table.names[column] or str(number), record, column, position)
        for number, column in enumerate(forms, 1)
        for record in range(len(table))
        if _is_filled(table.cell(record, column), items)
    ]
    return FormLayout(table, entries, forms) if entries else None


def _table_above_ids(grid: Grid, items: Units) -> Table | None:
    """The table whose header is the row above the first ID. A first row of 1, 2, 3 is a header in any case."""
    rows = grid.rows[: _limits.ROWS_ABOVE_HEADER + 2]
    for number, row in enumerate(rows):
        cells = [cell for cell in map(clean, row) if cell]
        counts_up = len(cells) > 1 and cells == [str(n) for n in range(1, len(cells) + 1)]
        if (number == 0 and counts_up) or not any(_is_id(cell, items) for cell in cells):
            continue
        header = next((above for above in reversed(range(number)) if any(map(clean, rows[above]))), -1)
        return Table(grid, header, [""] * max(map(len, grid.rows)) if header < 0 else None)
    return None


def _lists_items(table: Table, column: int, items: Units) -> bool:
    """Whether a column is meant as a form. One with wrong IDs still is, so that they are reported and not dropped."""
    key = table.keys[column]
    cells = [clean(cell) for cell in table.stream(column) if clean(cell)]
    is_attribute = key in items.keys and key != "ID" and not any(cell in items.position for cell in cells)
    if not cells or is_attribute or _LABEL_KEY.fullmatch(key) or REMARK_KEY.fullmatch(key):
        return False
    is_row_numbers = not key and cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
    return not is_row_numbers


def _is_id(cell: str, items: Units) -> bool:
    return clean(cell) in items.position


def _is_filled(cell: str, items: Units) -> bool:
    """Shorter forms are padded with blanks, or by R with NA."""
    return _is_id(cell, items) or clean(cell) not in ("", "NA")


def _own_id_key(items: Units) -> str:
    """What the bank calls its column of IDs."""
    assert items.table
    return column_key(items.table.names[items.table.index["ID"]])
