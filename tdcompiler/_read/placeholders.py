"""Words such as TBD, which stand among numbers or dates for units that will never be selected."""

import numpy as np

from tdcompiler._arrays import Mask
from tdcompiler._read.borrowed_column import BorrowedColumn
from tdcompiler._read.column import Column, Kind
from tdcompiler._read.measures.dates import read_date
from tdcompiler._read.measures.durations import read_duration
from tdcompiler._read.text import LOGICALS, is_missing, to_number, to_percentage


def without_placeholders(column: Column, excluded: Mask) -> Column:
    """The column with blanks for the words that only `excluded` units have, if the others hold values and not text."""
    if column.kind is not Kind.TEXT or column.is_id:
        return column
    only_excluded = np.setdiff1d(column.codes[excluded], column.codes[~excluded]).tolist()
    placeholders = {level for level in only_excluded if not _is_value(column.levels[level])}
    if not placeholders:
        return column
    cells = ["" if level in placeholders else cell for level, cell in enumerate(column.levels)]
    by_unit = [cells[level] for level in column.codes.tolist()]
    if isinstance(column, BorrowedColumn):
        blanked: Column = BorrowedColumn(column.source, by_unit)
    else:
        blanked = Column(column.name, by_unit, column.origin)
    holds_values = blanked.kind in (Kind.NUMBER, Kind.LOGICAL) or blanked.stray or blanked.reading
    return blanked if holds_values else column


def _is_value(cell: str) -> bool:
    is_number = to_number(cell, decimal_comma=True) is not None or to_percentage(cell) is not None
    return is_number or is_missing(cell) or cell in LOGICALS or bool(read_date(cell) or read_duration(cell))
