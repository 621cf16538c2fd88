"""The limits on counts that position rows imply. They let a selection mind the order without position variables."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import Position, Shift
from tdcompiler._lower.linear import Row
from tdcompiler._positions.rules import PositionRules, most_that_fit


def implied_rows(rules: PositionRules) -> Iterator[Row]:
    """Each holds of every form that has an order, and that is no longer than the rows on its length allow."""
    for row, spacing in rules.spacing_parts:
        yield from _at_most(rules, row, spacing.units, most_that_fit(spacing, rules.longest))
    for row, window in rules.window_parts:
        for items in _sharing_positions(rules, window):
            yield from _at_most(rules, row, items, rules.windows.take(items).capacity(range(rules.longest + 1)))


def _sharing_positions(rules: PositionRules, need: Position | Shift) -> Iterator[Indexes]:
    """All the items of a row, and those of them that no form has a position for."""
    if len(need.units):
        yield need.units
    first, last, least_from_end, most_from_end = rules.windows.take(need.units)
    is_too_late = first + least_from_end - 1 > rules.longest
    homeless = need.units[(first > last) | (least_from_end > most_from_end) | is_too_late]
    if 0 < len(homeless) < len(need.units):
        yield homeless


def _at_most(rules: PositionRules, source: Constraint, items: Indexes, most: int) -> Iterator[Row]:
    if most < min(len(items), rules.longest):
        yield Row("", items.astype(np.int32), None, -math.inf, most, (source,))
