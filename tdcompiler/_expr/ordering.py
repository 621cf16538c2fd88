"""Puts the cells of a column in order."""

import numpy as np

from tdcompiler._diagnostics.rule import Where
from tdcompiler._expr.operators import collation_key
from tdcompiler._read.column import Column, Floats, Kind
from tdcompiler._read.text import to_number


def ranks(column: Column, where: Where) -> Floats:
    """For each unit, a number that sorts as its cell does, or NaN if the cell is missing. Raises Refusal."""
    by_level = column.values
    if column.kind is Kind.TEXT:
        numbers = [to_number(level) for level in column.levels] if column.is_id else [None]
        keys = [collation_key(level) for level in column.levels]
        rank_of = {key: n for n, key in enumerate(sorted(set(keys)))}
        by_level = np.array([rank_of[key] for key in keys] if None in numbers else numbers, np.float64)
    by_unit = by_level[column.codes]
    by_unit[column.missing] = np.nan
    return by_unit
