"""How many forms can draw on a few units, if any two may share only so many of them.

The pooled relaxation limits the average overlap. It misses that 9 items have only 36 different pairs.
"""

import numpy as np

from tdcompiler._arrays import Mask, mask_of
from tdcompiler._blueprint.blueprint import TOLERANCE
from tdcompiler._blueprint.requirements import Overlap
from tdcompiler._lower.linear import Row
from tdcompiler._lower.programme import ColumnLimit, Programme


def can_be_packed(forms: int, each: int, units: int, most_shared: int) -> bool:
    """False if it is certain that these forms cannot each take so many of the units (Johnson's bound).

    The forms that hold one unit take one unit fewer from the others, and may share one fewer of those.
    """
    if each > units:
        return False
    if each <= most_shared:
        return True
    most_forms = 1
    for in_common in range(most_shared, -1, -1):
        most_forms = most_forms * (units - in_common) // (each - in_common)
    return forms <= most_forms


def is_overcrowded(programme: Programme) -> bool:
    """Whether one row and one limit on overlap prove that the forms do not exist."""
    overlaps = [limit for limit in programme.limits if limit.shape is Overlap]
    return any(_crowds(programme, limit) for limit in overlaps if 0 <= limit.upper < len(limit.columns))


def _crowds(programme: Programme, limit: ColumnLimit) -> bool:
    is_counted = mask_of(limit.columns, programme.width)
    for block in programme.blocks:
        forms = {group[0] for group in block.groups if len(group) == 1}.intersection(limit.forms)
        if len(forms) < 2:
            continue
        is_usable = _usable_in(programme, forms)
        for row in block.rows:
            if row.price is None and row.lower > 0:
                each, units = _least_drawn(row, is_usable, is_counted)
                if not can_be_packed(len(forms), each, units, int(limit.upper)):
                    return True
    return False


def _usable_in(programme: Programme, forms: set[int]) -> Mask:
    """The columns that no row keeps out of all these forms."""
    is_usable = np.ones(programme.width, bool)
    for block in programme.blocks:
        if forms <= {form for group in block.groups for form in group}:
            for row in block.rows:
                if row.price is None and row.coefficients is None and row.upper == 0:
                    is_usable[row.columns] = False
    return is_usable


def _least_drawn(row: Row, is_usable: Mask, is_counted: Mask) -> tuple[int, int]:
    """The fewest counted columns with which a form reaches the row's lower bound, and how many there are to take."""
    helps = (row.values > 0) & is_usable[row.columns]
    counts = is_counted[row.columns]
    rest = row.lower - 2 * TOLERANCE - row.values[helps & ~counts].sum()
    largest_first = np.sort(row.values[helps & counts])[::-1]
    if rest <= 0:
        return 0, len(largest_first)
    return int((largest_first.cumsum() < rest).sum()) + 1, len(largest_first)
