"""The limits on counts that position rows imply. They let a selection mind the order without position variables."""

import math
from collections.abc import Iterator

import numpy as np

from tdcompiler._arrays import Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._lower.linear import Row
from tdcompiler._positions.room import (
    confined_groups,
    most_that_fit,
    most_together,
    rival_sets,
    whole_stimuli,
    window_rows_of,
)
from tdcompiler._positions.rules import PositionRules


def implied_rows(rules: PositionRules) -> Iterator[Row]:
    """Each holds of every form that has an order, and that is no longer than the rows on its length allow."""
    seen = set()
    for source, items, most in _limits(rules):
        columns = items.astype(np.int32)
        if most < min(len(items), rules.longest) and (columns.tobytes(), most) not in seen:
            seen.add((columns.tobytes(), most))
            yield Row("", columns, None, -math.inf, most, (source,))


def _limits(rules: PositionRules) -> Iterator[tuple[Constraint, Indexes, float]]:
    """A row, some items, and the most of them that it has room for."""
    for row, spacing in rules.spacing_parts:
        yield row, spacing.units, most_that_fit(spacing, rules.longest)
    for (row, spacing), _, items, width in confined_groups(rules):
        yield row, items, most_that_fit(spacing, width)
    for (row, spacing), stimuli in whole_stimuli(rules):
        for stimulus in stimuli.tolist():
            yield row, np.flatnonzero(rules.stimulus_of == stimulus).astype(np.int32), most_together(spacing)
    for row, window in rules.window_parts:
        yield row, window.units, rules.windows.take(window.units).capacity(rules.longest)
    for items in rival_sets(rules):
        yield window_rows_of(rules, items)[-1], items, rules.windows.take(items).capacity(rules.longest)
