"""The rows of a slot model that limit what its slots share with each other and with the fixed forms."""

import itertools
import math
from collections.abc import Sequence
from functools import reduce

import numpy as np

from tdcompiler._blueprint.requirements import Common, Overlap
from tdcompiler._read.column import Floats, Mask
from tdcompiler._solve.search.limits import SharedUnits, UseLimits
from tdcompiler._solve.search.models.builder import Builder
from tdcompiler._solve.search.models.slot import Placed
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.sparse import Places

# Beyond this many uses, the pairs that a column makes are counted in steps that grow by this factor.
_EXACT_USES = 4
_STEP = 1.4


def add_sharing(builder: Builder, problem: Problem, fixed: Forms, slots: Sequence[Placed]) -> None:
    """`fixed` has None for the forms of the slots, as well as for those that are absent."""
    for use in problem.uses:
        _Covered(builder, use.covers, problem, fixed, slots).limit_use(use)
    blocks: list[tuple[Mask, Places]] = []
    for shared in problem.shared:
        covered = _Covered(builder, shared.covers, problem, fixed, slots)
        if shared.limit.shape is Common and covered.slots:
            blocks.append((shared.covers, covered.limit_common(shared)))
    for shared in problem.shared:
        covered = _Covered(builder, shared.covers, problem, fixed, slots)
        if shared.limit.shape is Overlap and covered.slots:
            covering = [variable_of for covers, variable_of in blocks if covers[shared.covers].all()]
            covered.limit_overlap(shared, covering[0] if covering else None)


class _Covered:
    """The forms of one limit: some in slots, some fixed, and some absent."""

    def __init__(self, builder: Builder, covers: Mask, problem: Problem, fixed: Forms, slots: Sequence[Placed]) -> None:
        self._builder = builder
        self._problem = problem
        self._size = problem.columns.width + 1
        self.slots = [slot for slot in slots if covers[slot.forms[0]]]
        self._fixed = [columns for form in covers.nonzero()[0].tolist() if (columns := fixed[form]) is not None]
        self._in_slots = sum(len(slot.forms) for slot in self.slots)
        self._absent = int(covers.sum()) - self._in_slots - len(self._fixed)
        self._fixed_columns = np.concatenate([np.empty(0, np.int64), *self._fixed])
        self._fixed_uses = np.bincount(self._fixed_columns, minlength=self._size)

    def limit_use(self, use: UseLimits) -> None:
        rows = self._builder.add_rows(
            self._size, use.lower - self._fixed_uses - self._absent, use.upper - self._fixed_uses
        )
        for slot in self.slots:
            self._builder.add_entries(rows[slot.columns], slot.variables)

    def limit_common(self, shared: SharedUnits) -> Places:
        """Gives, for each column, the variable that says whether all these forms hold it, or -1."""
        upper = math.inf if self._absent else shared.limit.upper
        units = shared.units * (self._fixed_uses == len(self._fixed))
        return self._limit_held_by_all(self.slots, units, shared.limit.lower, upper)

    def limit_overlap(self, shared: SharedUnits, in_block: Places | None) -> None:
        """`in_block` has the variables of a Common limit on at least these forms."""
        lower, upper = shared.limit.lower, shared.limit.upper
        owners = np.repeat(np.arange(len(self._fixed)), [len(columns) for columns in self._fixed])
        for slot in self.slots:
            rows = self._builder.add_rows(len(self._fixed), lower * len(slot.forms), upper * len(slot.forms))
            is_candidate = slot.variable_of[self._fixed_columns] >= 0
            columns = self._fixed_columns[is_candidate]
            self._builder.add_entries(rows[owners[is_candidate]], slot.variable_of[columns], shared.units[columns])
        whole_forms = [slot for slot in self.slots if slot.is_one_form]
        for pair in itertools.combinations(whole_forms, 2):
            self._limit_held_by_all(pair, shared.units, lower, upper)
        if len(whole_forms) < len(self.slots) and self._in_slots > 1:
            self._limit_pairs(shared, in_block)

    def _limit_held_by_all(self, slots: Sequence[Placed], units: Floats, lower: float, upper: float) -> Places:
        """Bound the units that all forms of these slots hold, with a variable for each column that they might."""
        builder = self._builder
        columns = reduce(np.intersect1d, [slot.columns for slot in slots])
        columns = columns[units[columns] > 0]
        is_pooled = any(len(slot.forms) > 1 for slot in slots)
        held = builder.add_variables(len(columns), 1.0, whole=is_pooled and any(slot.is_whole for slot in slots))
        builder.add_entries(builder.add_rows(1, lower, upper), held, units[columns])
        if upper < units[columns].sum():
            rows = builder.add_rows(len(columns), -math.inf, sum(len(slot.forms) for slot in slots) - 1)
            builder.add_entries(rows, held, -1.0)
            for slot in slots:
                builder.add_entries(rows, slot.variable_of[columns])
        if lower > 0:
            for slot in slots:
                rows = builder.add_rows(len(columns), 0, math.inf)
                builder.add_entries(rows, slot.variable_of[columns])
                builder.add_entries(rows, held, -float(len(slot.forms)))
        variable_of = np.full(self._size, -1)
        variable_of[columns] = held
        return variable_of

    def _limit_pairs(self, shared: SharedUnits, in_block: Places | None) -> None:
        """Bound the overlap of all pairs of forms together, without a variable for each pair.

        A column in u forms is shared by u (u - 1) / 2 pairs: its second use adds one pair, its third two, and so
        on. That is convex, so a variable for each range of uses prices it, never too high.
        """
        builder = self._builder
        forms = self._in_slots
        pairs = forms * (forms - 1) / 2
        columns = np.unique(np.concatenate([slot.columns for slot in self.slots]))
        columns = columns[shared.units[columns] > 0]
        units = shared.units[columns]
        row_of = np.full(self._size, -1)
        row_of[columns] = builder.add_rows(len(columns), -math.inf, 1)
        # Nor is any column shared by more than u (forms - 1) / 2 pairs.
        enough = builder.add_rows(1, shared.limit.lower * pairs, math.inf)
        for slot in self.slots:
            own = slot.columns[row_of[slot.columns] >= 0]
            builder.add_entries(row_of[own], slot.variable_of[own])
            builder.add_entries(enough, slot.variable_of[own], shared.units[own] * (forms - 1) / 2)

        at_most = builder.add_rows(1, -math.inf, shared.limit.upper * pairs)
        most_uses = min([forms, *(use.upper[columns].max(initial=0) for use in self._uses_over(shared))])
        for pairs_added, uses in ranges_of_uses(int(most_uses)):
            further_uses = builder.add_variables(len(columns), uses)
            builder.add_entries(row_of[columns], further_uses, -1.0)
            builder.add_entries(at_most, further_uses, pairs_added * units)
        if in_block is not None:
            common = columns[in_block[columns] >= 0]
            builder.add_entries(row_of[common], in_block[common], 1.0 - forms)
            builder.add_entries(at_most, in_block[common], pairs * shared.units[common])

    def _uses_over(self, shared: SharedUnits) -> list[UseLimits]:
        return [use for use in self._problem.uses if use.covers[shared.covers].all()]


def ranges_of_uses(most: int) -> list[tuple[int, float]]:
    """After a column's first use: the pairs that each use in a range is charged for, and the length of the range."""
    ranges = []
    pairs_added = 1
    start = 1.0
    while start < most:
        following = pairs_added + 1 if pairs_added < _EXACT_USES else math.ceil(pairs_added * _STEP)
        # The tangents with these two slopes meet here.
        end = (pairs_added + following + 1) / 2
        ranges.append((pairs_added, end - start))
        pairs_added = following
        start = end
    return ranges
