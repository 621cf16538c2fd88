"""A model of some forms, while the others are fixed or absent. Every model of the search is one of these.

A slot is one form, or a pool of alike forms. It has a variable for each of its candidate columns: the number of its
forms that hold the column. A pool only asks that its forms meet the rows on average, so it is a relaxation.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdcompiler._blueprint.plan import FormGroup
from tdcompiler._read.column import Floats, Mask
from tdcompiler._solve.search.models.builder import Builder
from tdcompiler._solve.search.models.scale import Scale
from tdcompiler._solve.search.models.sharing import add_sharing
from tdcompiler._solve.search.models.slot import Placed, Slot
from tdcompiler._solve.search.problem import Forms, Problem
from tdcompiler._solve.search.rows import RowSet
from tdcompiler._solve.search.sparse import Entries, Places


class _Pattern(NamedTuple):
    """What a group of forms consists of. Groups with the same pattern have the same rows."""

    slots: tuple[int, ...]
    fixed: FormGroup


class SlotModel:
    """Forms outside the slots are as in `forms`. Rows on a path through an absent form are left out.

    Without a `scale`, the model only asks for valid forms. With one, it minimises their cost, in units. Terms
    without a part in any slot are left out, and `least_worst` may stand in for them.
    """

    def __init__(
        self, problem: Problem, forms: Forms, slots: Sequence[Slot], scale: Scale | None, least_worst: float = -math.inf
    ) -> None:
        self._problem = problem
        self._scale = scale
        self.builder = Builder()
        self.slots = [self._place(slot) for slot in slots]
        self._slot_of = {form: place for place, slot in enumerate(slots) for form in slot.forms}
        self._fixed: Forms = [None if form in self._slot_of else columns for form, columns in enumerate(forms)]
        self._least_worst = least_worst
        self._worst: Places | None = None  # the variable for the cost of the worst term
        self._entries = [problem.rows.by_column.take(slot.columns) for slot in slots]

        for row_set in problem.rows.sets:
            for pattern, copies in self._patterns(row_set).items():
                self._add_rows(row_set, pattern, copies)
        if problem.columns.stimuli:
            for slot in self.slots:
                self._add_stimulus_rows(slot)
        add_sharing(self.builder, problem, self._fixed, self.slots)
        self._add_joint_row()

    @property
    def bounds_the_cost(self) -> bool:
        """Whether its cost is that of its forms. Without any of the terms, which may be negative, it is not."""
        return self._scale is not None and (self._worst is not None or not self._problem.has_terms)

    def start_from(self, forms: Forms) -> Floats:
        """The values that these forms give the slots' variables. The solver works out the others."""
        start = np.full(self.builder.variable_count, np.nan)
        for slot in self.slots:
            start[slot.variables] = 0
            for form in slot.forms:
                if (columns := forms[form]) is not None:
                    start[slot.variable_of[columns]] += 1
        return start

    def forms_from(self, values: Floats) -> Forms:
        """The fixed forms, and those of the slots that are one whole form."""
        forms = list(self._fixed)
        for slot in self.slots:
            if slot.is_one_form:
                forms[slot.forms[0]] = slot.columns[values[slot.variables] > 0.5]
        return forms

    def forbid(self, forms: Forms, group: FormGroup) -> None:
        """Rule out that the slots of this group hold just what they hold in `forms`."""
        values = self.start_from(forms)
        slots = [slot for slot in self.slots if slot.is_one_form and slot.forms[0] in group]
        variables = np.concatenate([slot.variables for slot in slots])
        is_held = values[variables] > 0
        row = self.builder.add_rows(1, -math.inf, float(is_held.sum() - 1))
        self.builder.add_entries(row, variables, np.where(is_held, 1.0, -1.0))

    def _place(self, slot: Slot) -> Placed:
        variables = self.builder.add_variables(len(slot.columns), len(slot.forms), whole=slot.is_whole)
        variable_of = np.full(self._problem.columns.width + 1, -1)
        variable_of[slot.columns] = variables
        return Placed(slot.forms, slot.columns, slot.is_whole, variables, variable_of)

    def _patterns(self, row_set: RowSet) -> Counter[_Pattern]:
        patterns: Counter[_Pattern] = Counter()
        for group in row_set.groups:
            slots = tuple(self._slot_of[form] for form in group if form in self._slot_of)
            if slots:
                fixed = tuple(form for form in group if form not in self._slot_of)
                if all(self._fixed[form] is not None for form in fixed):
                    patterns[_Pattern(slots, fixed)] += 1
        return patterns

    def _add_rows(self, row_set: RowSet, pattern: _Pattern, copies: int) -> None:
        """The rows of `copies` groups, added together."""
        rows = self._problem.rows
        numbers = row_set.rows
        if self._scale is None:
            numbers = numbers[rows.is_hard[numbers]]
        if not len(numbers):
            return
        taken = np.zeros(len(numbers))
        for form in pattern.fixed:
            columns = self._fixed[form]
            assert columns is not None
            taken += rows.by_column.total(columns)[numbers]
        lower = (rows.lower[numbers] - taken) * copies
        upper = (rows.upper[numbers] - taken) * copies

        line_of = np.full(len(rows.lower), -1)
        line_of[numbers] = np.arange(len(numbers))
        parts = []
        for place in pattern.slots:
            slot = self.slots[place]
            candidates, their_rows, values = self._entries[place].where(line_of[self._entries[place].places] >= 0)
            parts.append(Entries(line_of[their_rows], slot.variables[candidates], values * copies / len(slot.forms)))
        entries = Entries(*map(np.concatenate, zip(*parts, strict=True)))

        if rows.is_term[numbers[0]]:
            self._add_term(entries, float(lower[0]), float(upper[0]), copies)
            return
        is_soft = rows.is_soft[numbers]
        if pattern.fixed:
            # What the fixed forms take was rounded.
            lower -= rows.rounding[numbers] * (taken != np.rint(taken))
            upper += rows.rounding[numbers] * (taken != np.rint(taken))
        added = self.builder.add_rows(
            len(numbers), np.where(is_soft, -math.inf, lower), np.where(is_soft, math.inf, upper)
        )
        self.builder.add_entries(added[entries.lines], entries.places, entries.values)
        if is_soft.any():
            self._add_soft_side(entries, is_soft & np.isfinite(lower), lower, rows.price[numbers], sign=-1)
            self._add_soft_side(entries, is_soft & np.isfinite(upper), upper, rows.price[numbers], sign=1)

    def _add_soft_side(self, entries: Entries, has_side: Mask, bounds: Floats, prices: Floats, sign: int) -> None:
        """sign * total - slack <= sign * bound, for the lines that have this side."""
        assert self._scale
        count = int(has_side.sum())
        added = self.builder.add_rows(count, -math.inf, sign * bounds[has_side])
        slack = self.builder.add_variables(count, math.inf, cost=prices[has_side] / self._scale.unit)
        self.builder.add_entries(added, slack, -1.0)
        lines, variables, values = entries.where(has_side[entries.lines])
        self.builder.add_entries(added[has_side.cumsum()[lines] - 1], variables, sign * values)

    def _add_term(self, entries: Entries, lower: float, upper: float, copies: int) -> None:
        """The worst term costs at least as much as this one does on average."""
        assert self._scale
        unit, cap = self._scale
        if self._worst is None:
            least = max(self._least_worst, 0.0) if self._problem.has_targets else self._least_worst
            self._worst = self.builder.add_variables(1, math.inf, lower=least / unit, cost=1.0)
        for bound, sign in ((lower, -1), (upper, 1)):
            if math.isfinite(bound):
                row = self.builder.add_rows(1, -math.inf, sign * bound / unit)
                self.builder.add_entries(row, entries.places, np.minimum(sign * entries.values, cap) / unit)
                self.builder.add_entries(row, self._worst, -float(copies))

    def _add_joint_row(self) -> None:
        joint_row = self._problem.joint_row
        if joint_row is None:
            return
        room = joint_row.room_for({slot.forms[0] for slot in self.slots}, self._fixed)
        row = self.builder.add_rows(1, -math.inf, room)
        for slot in self.slots:
            self.builder.add_entries(row, slot.variables, joint_row.coefficients[slot.forms[0]][slot.columns])

    def _add_stimulus_rows(self, slot: Placed) -> None:
        """An item needs its stimulus, and a selected stimulus gives from its fewest to its most items."""
        columns = self._problem.columns
        rules = self._problem.rules_of(slot.forms[0])
        builder = self.builder
        pieces = slot.columns[columns.stimulus_of[slot.columns] < columns.width]
        needs = builder.add_rows(len(pieces), -math.inf, 0)
        builder.add_entries(needs, slot.variable_of[pieces])
        builder.add_entries(needs, slot.variable_of[columns.stimulus_of[pieces]], -1.0)

        stimuli = slot.columns[slot.columns >= columns.pieces]
        line_of_piece = stimuli.searchsorted(columns.stimulus_of[pieces])
        items = columns.item_count[pieces]
        available = np.bincount(line_of_piece, items, len(stimuli))
        at_least = builder.add_rows(len(stimuli), 0, math.inf)
        at_most = builder.add_rows(len(stimuli), -math.inf, np.where(rules.most[stimuli] < available, 0, math.inf))
        for added, multiples in (
            (at_least, rules.fewest[stimuli]),
            (at_most, np.minimum(rules.most[stimuli], available)),
        ):
            builder.add_entries(added[line_of_piece], slot.variable_of[pieces], items)
            builder.add_entries(added, slot.variable_of[stimuli], -multiples)
