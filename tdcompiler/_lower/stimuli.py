"""The rows that tie stimuli to their items."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tdcompiler._arrays import Floats, Indexes
from tdcompiler._blueprint.blueprint import Constraint
from tdcompiler._blueprint.requirements import PerStimulus
from tdcompiler._lower.linear import FIRST_LESS_SECOND, Row


class StimulusRows:
    """Most of these rows total the items of a stimulus, less a multiple of the stimulus's own variable."""

    def __init__(self, items_of: Sequence[Indexes], first: int) -> None:
        """`items_of` has the items of each stimulus, and `first` is the column of the first stimulus."""
        own_columns = np.arange(first, first + len(items_of), dtype=np.int32).reshape(-1, 1)
        self._columns = [np.concatenate(pair) for pair in zip(items_of, own_columns, strict=True)]
        self._coefficients: dict[tuple[int, float], Floats] = {}
        self._first = first

    def links(self, stimulus_of: Indexes, item_names: list[str], stimulus_names: list[str]) -> Iterator[Row]:
        """A stimulus is selected exactly when one of its items is.

        One row for a whole stimulus could say that its items need it. But then a fraction of the stimulus would buy
        its best item, and solvers would take several times as long. So each item has a row of its own.
        """
        for name, columns in zip(stimulus_names, self._columns, strict=True):
            yield Row(f"link_{name}.some", columns, self._items_less(1, len(columns) - 1), 0, math.inf, ())
        items = np.flatnonzero(stimulus_of >= 0)
        pairs = np.column_stack([items, stimulus_of[items] + self._first]).astype(np.int32)
        for item, pair in zip(items.tolist(), pairs, strict=True):
            yield Row(f"link_{item_names[item]}.needs", pair, FIRST_LESS_SECOND, -math.inf, 0, ())

    def sizes(self, constraint: Constraint, need: PerStimulus, has_slack: bool) -> Iterator[Row]:
        """The rows of a `Per Stimulus` requirement, as yet without names."""
        for stimulus in need.units.tolist():
            columns = self._columns[stimulus]
            size = len(columns) - 1
            if need.lower > 1:
                # Any minimum above the size rules the stimulus out, so a small one serves for a huge one.
                fewest = need.lower if has_slack else min(need.lower, size + 1)
                yield Row.of(constraint, need, columns, self._items_less(fewest, size), 0, math.inf)
            if need.upper == 0 and not has_slack:
                yield Row.of(constraint, need, columns[-1:], None, -math.inf, 0)
            elif need.upper < (math.inf if has_slack else size):
                yield Row.of(constraint, need, columns, self._items_less(need.upper, size), -math.inf, 0)

    def _items_less(self, multiple: float, size: int) -> Floats:
        """The coefficients of such a row, for a stimulus with `size` items. Thousands of rows share a few."""
        if (size, multiple) not in self._coefficients:
            self._coefficients[size, multiple] = np.append(np.ones(size), -multiple)
        return self._coefficients[size, multiple]
